"""Mean-variance weights and their backtest."""

from typing import Any

from addin.cells.kinds import FREQUENCY, RATE, TENOR
from addin.cells.results import Table, with_gaps
from addin.engine.declaration import listed, one
from addin.engine.registry import formula
from addin.functions.arguments import CURVE, HISTORY
from addin.functions.portfolios.shared import (
    DURATION,
    EXAMPLE_TENORS,
    MAPPING,
    PENALTY,
    QUOTE_ARG,
    RISK_AVERSION,
    TENORS,
    WINDOW,
    on_simulated_history,
    warned,
)
from addin.tables.ranges.histories import FIGURE
from pricing.curves import Curve, History, Quote
from pricing.models.dns import fit_dns
from pricing.numeric import Floats
from pricing.portfolio.construction import (
    Backtest,
    CashFlowMapping,
    Mandate,
    Universe,
    backtest,
    cash_flow_map,
)
from pricing.portfolio.construction.allocation import ComingMonth

_AVERSION = one(
    "risk_aversion",
    RISK_AVERSION,
    "Higher is more cautious; inf gives the minimum variance",
    "위험회피계수. 클수록 보수적이며 inf는 최소분산",
)
_DURATION = listed(
    "duration", DURATION, "A target in years, or two cells of bounds", "목표 듀레이션(년), 또는 하한과 상한 두 칸", None
)
_CONCENTRATION = one(
    "concentration",
    PENALTY,
    "Penalty on the sum of squared weights. Default 0",
    "비중 제곱합에 대한 집중 페널티. 기본값 0",
    0.0,
)
_TURNOVER = one(
    "turnover",
    PENALTY,
    "Penalty on the sum of squared changes in the weights. Default 0",
    "비중 변화 제곱합에 대한 회전율 페널티. 기본값 0",
    0.0,
)
_STRIPS = listed("strips", TENOR, "Tenors of STRIPS that may be bought as well", "함께 편입할 스트립 만기 목록", None)
_MAPPING = one(
    "mapping",
    MAPPING,
    "Shares a bond among its payments by pv (default) or cashflow; zero holds it as a zero-coupon bond",
    "현금흐름 배분: pv(현재가치, 기본값), cashflow(할인 전 금액), zero(무이표채로 취급)",
    CashFlowMapping.PV,
)


@formula(
    "A portfolio of par bonds as weights in zero-coupon bonds: tenor, weight.",
    "액면가 이표채 포트폴리오를 무이표채 비중으로 분해합니다: 만기, 비중.",
    TENORS,
    listed("weights", FIGURE, "A weight for each tenor", "만기별 비중"),
    listed("par_yields", RATE, "A par yield, which is the coupon, for each tenor", "만기별 액면수익률(표면금리)"),
    one("frequency", FREQUENCY, "Coupons a year. Default 2", "연간 이자 지급 횟수. 기본값 2", 2),
    _MAPPING,
    CURVE.but(default=None),
    example=([1.0, 3.0, 5.0], [0.1, 0.25, 0.65], [0.04, 0.06, 0.10], 2, "cashflow"),
)
def portfolio_cashflows(
    tenors: Floats, weights: Floats, par_yields: Floats, frequency: int, mapping: CashFlowMapping, curve: Curve | None
) -> Table:
    flows = cash_flow_map(tenors, par_yields, frequency, mapping, curve)
    return Table({"tenor": flows.times, "weight": flows.spread(weights)})


@formula(
    "Next month's mean-variance weight in each bond, then expected_return and risk (both annualised), duration, "
    "and static_return, the return if the curve does not move. "
    "The rest of expected_return is the model's bet on rates.",
    "다음 달의 평균-분산 최적 비중과 연환산 기대수익률, 위험, 듀레이션, 곡선이 그대로일 때의 수익률(static_return). "
    "기대수익률 중 이를 넘는 부분은 모형의 금리 전망입니다.",
    HISTORY,
    TENORS,
    _AVERSION,
    _DURATION,
    _CONCENTRATION,
    _TURNOVER,
    listed(
        "previous",
        FIGURE,
        "The weights now held, tenors and then STRIPS; needed with turnover",
        "현재 비중(이표채, 스트립 순). 회전율 페널티에 필요",
        None,
    ),
    _STRIPS,
    _MAPPING,
    QUOTE_ARG,
    example=on_simulated_history(EXAMPLE_TENORS, 10.0, 5.0, 0.001, None, None, None, None),
)
def portfolio_optimize(
    history: History,
    tenors: Floats,
    risk_aversion: float,
    duration: Floats | None,
    concentration: float,
    turnover: float,
    previous: Floats | None,
    strips: Floats | None,
    mapping: CashFlowMapping,
    quote: Quote,
) -> dict[str, Any]:
    universe, mandate = Universe(tenors, strips, mapping), Mandate(risk_aversion, duration, concentration, turnover)
    month = ComingMonth(fit_dns(history, quote), universe)
    figures = month.allocate(mandate, previous)._asdict()
    if not figures["warning"]:
        del figures["warning"]
    weights = figures.pop("weights")
    figures["static_return"] = month.static_return(weights)
    return dict(zip(universe.labels, weights, strict=True)) | figures


_BACKTEST = (
    HISTORY,
    TENORS,
    listed(
        "risk_aversion",
        RISK_AVERSION,
        "One, or a list to compare; inf gives the minimum variance",
        "위험회피계수 하나 또는 비교할 목록. inf는 최소분산",
    ),
    _DURATION,
    _CONCENTRATION,
    _TURNOVER,
    one(
        "window",
        WINDOW,
        "Months in each fit. Default 120; 0 expands from the first 36",
        "추정 기간(개월). 기본값 120, 0은 처음 36개월부터 누적",
        120,
    ),
    _STRIPS,
    _MAPPING,
    QUOTE_ARG,
)
_BACKTEST_EXAMPLE = on_simulated_history(EXAMPLE_TENORS, 10.0, 5.0, 0.001, 0.001, 36, None, None)


def _backtest(
    history: History,
    tenors: Floats,
    risk_aversion: list[float],
    duration: Floats | None,
    concentration: float,
    turnover: float,
    window: int,
    strips: Floats | None,
    mapping: CashFlowMapping,
    quote: Quote,
) -> Backtest:
    mandates = [Mandate(aversion, duration, concentration, turnover) for aversion in risk_aversion]
    return backtest(history, Universe(tenors, strips, mapping), mandates, window, quote)


@formula(
    "How PORTFOLIO_OPTIMIZE would have done, refitted each month, beside bullets, a barbell and a ladder; a year's "
    "mean, excess, stdev, sharpe, duration and turnover.",
    "매월 재추정한 최적 포트폴리오와 불릿, 바벨, 래더의 과거 성과: 연환산 평균, 초과수익, 표준편차, 샤프비율, "
    "듀레이션, 회전율.",
    *_BACKTEST,
    example=_BACKTEST_EXAMPLE,
)
def portfolio_backtest(*args: Any) -> list[list[Any]]:
    result = _backtest(*args)
    return warned(summary_rows(result), result.warning)


@formula(
    "The weights that PORTFOLIO_BACKTEST chose on each date and held for the next month: date, then a column for each "
    "bond. With several risk aversions, a last column names the strategy.",
    "PORTFOLIO_BACKTEST가 날짜마다 정해 한 달간 보유한 비중: 날짜와 종목별 비중. 위험회피계수가 여럿이면 마지막 열에 "
    "전략 이름이 나옵니다.",
    *_BACKTEST,
    example=_BACKTEST_EXAMPLE,
)
def portfolio_weights(*args: Any) -> list[list[Any]]:
    result = _backtest(*args)
    several = len(result.models) > 1
    body = [
        [day, *weights, *[track.name] * several]
        for track in result.models
        for day, weights in zip(result.dates[:-1].tolist(), track.weights.tolist(), strict=True)
    ]
    return warned([["date", *result.models[0].bonds, *["strategy"] * several], *body], result.warning)


def summary_rows(result: Backtest) -> list[list[Any]]:
    figures = ("mean", "excess", "stdev", "sharpe", "duration", "turnover")
    tracks = (*result.models, *result.benchmarks)
    body = [[track.name, *with_gaps([getattr(track, figure) for figure in figures])] for track in tracks]
    return [["strategy", *figures], *body]
