"""Curves through time."""

import math

import numpy as np

from addin.cells.errors import error_text
from addin.cells.kinds import TENOR, option, whole
from addin.cells.results import Rows, Table, with_gaps
from addin.engine.declaration import Text, one
from addin.engine.registry import formula
from addin.functions.arguments import HISTORY
from addin.functions.curves import CUTOFF, MODEL, SMOOTHING
from addin.tables.ranges.histories import MAX_SERIES
from addin.tables.ranges.parameters import FIT_LABELS
from pricing import curves
from pricing.curves import CurveFactors, CurveModel, History, Quote, Smoothing
from pricing.curves.factors import CUTOFF_BP
from pricing.curves.fitting.series import fit_series
from pricing.errors import Missing
from pricing.messages import tr
from workbooks import made_up

_NO_VARIANCE = 1e-12  # the loadings of a component with no more of a share are rounding noise


@formula(
    "NSS_FIT for each date, with parameters that do not jump between equally good fits. Unless smoothing is off, "
    "a last column gives its weight.",
    "날짜별 NSS 추정 결과. 적합도가 비슷한 해 사이를 오가지 않아 시계열로 읽을 수 있습니다. "
    "smoothing이 off가 아니면 마지막 열에 평활화 강도가 나옵니다.",
    HISTORY,
    one(
        "quote",
        option({quote.value: quote for quote in Quote if quote is not Quote.PRICE}),
        "yield (default; par yields), zero (continuous) or spread",
        "yield(액면수익률, 기본값), zero(연속복리 현물금리), spread",
        Quote.YIELD,
    ),
    MODEL,
    SMOOTHING.but(
        default=Smoothing.ON,
        help=Text(
            "on (default) keeps the level near the long yield; auto smooths only days that swing; off never smooths",
            "on(기본값)은 level을 장기 금리 가까이에 둡니다. "
            "auto는 곡선이 출렁이는 날만 평활화하고, off는 하지 않습니다",
        ),
    ),
    example=lambda: (made_up.history(4),),
)
def nss_history(history: History, quote: Quote, model: CurveModel, smoothing: Smoothing) -> Table:
    found = fit_series(history, quote, model, smoothing)
    figures = [*found.parameters.T, found.rmse_bp, found.max_error_bp, found.points, *found.ranges.T, found.smoothing]
    columns = np.nan_to_num(figures).astype(object if found.failures else np.float64)
    for row, problem in found.failures.items():
        columns[:, row] = error_text(problem, "history")
    labels = FIT_LABELS if smoothing is Smoothing.OFF else (*FIT_LABELS, "smoothing")
    return Table({"date": history.dates} | dict(zip(labels, columns, strict=False)))


@formula(
    "Level, slope and curvature by date, as decimals, with the curve's shape and the trade that they suggest. "
    "The signal is for yields: on IRS - KTB spreads, bought by paying fixed, it reverses.",
    "날짜별 수준, 기울기, 곡률(소수)과 곡선 형태, 매매 신호. 신호는 금리 기준이므로 "
    "고정 지급이 매수인 IRS - 국고 스프레드에서는 반대로 읽으십시오.",
    HISTORY,
    one("short", TENOR, "The short tenor. Default 1 year", "단기 만기. 기본값 1년", 1.0),
    one("mid", TENOR, "The middle tenor. Default 3 years", "중기 만기. 기본값 3년", 3.0),
    one("long_leg", TENOR, "The long tenor. Default 10 years", "장기 만기. 기본값 10년", 10.0),
    one(
        "cutoff_bp",
        CUTOFF,
        "A slope or curvature within this many bp of zero suggests no trade. Default 1",
        "기울기나 곡률이 이 폭(bp) 이내면 신호 없음. 기본값 1",
        CUTOFF_BP,
    ),
    example=lambda: (made_up.history(4),),
)
def curve_factors(history: History, short: float, mid: float, long_leg: float, cutoff_bp: float) -> Rows:
    rows: Rows = [["date", *CurveFactors._fields]]
    for day, *figures in zip(
        history.dates, *curves.curve_factors(history, short, mid, long_leg, cutoff_bp), strict=True
    ):
        if math.isnan(figures[0]):
            gap = Missing(
                "",
                tr(
                    "{day} lacks a rate at {short:g}, {mid:g} or {long:g} years; fill it in, or use other tenors",
                    day=day,
                    short=short,
                    mid=mid,
                    long=long_leg,
                ),
            )
            figures = [error_text(gap, "history")] * len(figures)
        rows.append([day, *figures])
    return rows


@formula(
    "Principal components of the changes: loadings by tenor, then variance shares, and the number of changes used.",
    "금리 변화의 주성분: 만기별 적재값, 분산 비중, 사용한 관측치 수.",
    HISTORY,
    one("components", whole(1, MAX_SERIES), "How many. Default 3", "주성분 개수. 기본값 3", 3),
    example=lambda: (made_up.history(20),),
)
def curve_pca(history: History, components: int) -> Table:
    found = curves.principal_components(history, components)
    loadings = np.where(found.shares > _NO_VARIANCE, found.loadings, np.nan)
    columns = {
        f"pc{k + 1}": [*with_gaps(loadings[:, k]), found.shares[k], found.observations] for k in range(components)
    }
    return Table({"tenor": [*history.tenors, "share", "observations"], **columns})
