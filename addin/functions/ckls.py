"""The CKLS short-rate model, and futures under it."""

from dataclasses import fields
from datetime import date

from addin.cells.grid import Grid
from addin.cells.kinds import RATE, TENOR, number, option, whole
from addin.cells.results import Rows, with_gaps
from addin.engine.declaration import Gives, Reader, each, one, ranged
from addin.engine.registry import formula
from addin.functions.futures import BASKET_ARGS, BASKET_EXAMPLE, basket_market
from addin.tables.ranges.baskets import basket_note
from addin.tables.ranges.histories import Series, read_dated_series
from addin.tables.ranges.parameters import read_parameters
from pricing.bonds import BondArray
from pricing.futures import Contract
from pricing.messages import tr
from pricing.models.ckls import Calibration, Ckls, ckls_fair_value, fit_ckls, sampling_of
from pricing.models.ckls.tree import MAX_STEPS
from pricing.numeric import Floats, Operand
from workbooks import made_up, market

_WEEKLY = 52.0
_NAMES = [field.name for field in fields(Ckls)]
_EXAMPLE = [value for _, value in market.CKLS]


def _read_model(grid: Grid, label: str) -> Ckls:
    return Ckls(
        *read_parameters(grid, label, _NAMES, (4, 5), tr("select what CKLS_FIT spilled, or those four numbers"))
    )


_PARAMS = ranged(
    "params",
    Reader("params", _read_model),
    "The table that CKLS_FIT spilled, or alpha, beta, sigma and gamma",
    "CKLS_FIT의 결과 범위, 또는 alpha, beta, sigma, gamma",
)


@formula(
    "CKLS parameters by GMM, with standard errors. A note follows if there is no mean reversion or gamma is negative.",
    "GMM으로 추정한 CKLS 모수와 표준오차. 평균회귀가 없거나 gamma가 음수면 아래 행에 알립니다.",
    ranged(
        "rates",
        Reader("series", lambda grid, label: read_dated_series(grid, label, RATE)),
        "A short rate such as CD 91: one column, oldest first; or dates beside rates",
        "CD 91일물 등 단기금리: 오래된 값부터 적은 한 열, 또는 날짜와 금리의 두 열",
    ),
    one(
        "periods_per_year",
        number(1, 366),
        "Observations a year. Default: as the dates show, or 52 without dates",
        "연간 관측 횟수. 기본값은 날짜의 간격에 따르며, 날짜가 없으면 52",
        None,
    ),
    one(
        "spread",
        RATE,
        "The series less the true short rate. Default 0",
        "이 금리와 순간 단기금리의 차이. 기본값 0",
        0.0,
    ),
    example=lambda: (made_up.short_rates(),),
)
def ckls_fit(series: Series, periods_per_year: float | None, spread: float) -> Rows:
    rates, periods, breaks = series.values, periods_per_year or _WEEKLY, 0
    if series.dates is not None:
        rates, periods, breaks = sampling_of(series.dates, rates, periods_per_year)
    fit = fit_ckls(rates, periods, spread)
    notes = fit.warnings
    if periods_per_year is None and periods != _WEEKLY:
        notes.append(
            tr("the dates show {periods:.0f} observations a year, and the fit uses that frequency", periods=periods)
        )
    if breaks:
        notes.append(tr("changes across gaps in the dates are left out (gaps: {breaks})", breaks=breaks))
    figures = zip([*_NAMES, "mean"], with_gaps(fit.estimates), with_gaps(fit.standard_errors), strict=True)
    return [["parameter", "estimate", "se"], *map(list, figures), *(["note", text, None] for text in notes)]


@formula(
    "A zero-coupon price under CKLS. It is an approximation unless gamma is 0: trust it to about 10 years.",
    "CKLS 모형의 할인계수. gamma가 0이 아니면 근사식이므로 약 10년까지 쓰십시오.",
    _PARAMS,
    each("short_rate", RATE, "Today's short rate", "현재 단기금리"),
    each("tenor", TENOR, "Years, or text such as 3M", "만기(년 단위 숫자 또는 3M)"),
    gives=Gives.CELLS,
    example=(_EXAMPLE, 0.045, 3),
)
def ckls_discount(params: Ckls, short_rate: Operand, tenor: Operand) -> Operand:
    return params.discount(short_rate, tenor)


@formula(
    "A future's value on a CKLS tree calibrated to its basket: fair, short_rate, alpha, beta, fit_bp, the "
    "calibration used, and misfit_ticks.",
    "바스켓에 맞춘 CKLS 이항 트리로 구한 선물 이론가, 보정된 모수, 실제로 쓴 보정 방법, 적합 오차가 차지하는 틱 수.",
    *BASKET_ARGS,
    _PARAMS,
    one(
        "calibrate",
        option(Calibration),
        "What moves beside the short rate: alpha (default), speed, or rate for nothing else. "
        "If the basket cannot identify two parameters, rate is used",
        "단기금리와 함께 보정할 대상: alpha(기본값), speed(평균회귀 속도), rate(단기금리만). "
        "바스켓으로 두 모수를 식별할 수 없으면 rate를 씁니다",
        Calibration.ALPHA,
    ),
    one("steps", whole(1, MAX_STEPS, "steps"), "Steps in the tree. Default 100", "트리의 단계 수. 기본값 100", 100),
    strict=True,
    example=(*BASKET_EXAMPLE, _EXAMPLE),
)
def ktbf_fair_ckls(
    contract: Contract, today: date, basket: BondArray, yields: Floats, params: Ckls, calibrate: Calibration, steps: int
) -> dict[str, float | str]:
    value = ckls_fair_value(basket_market(contract, today, basket, yields), params, calibrate, steps)
    return value._asdict() | basket_note(contract, basket)
