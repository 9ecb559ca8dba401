"""KOFR, its swaps, and the path of the policy rate that they price."""

from collections.abc import Callable
from datetime import date

import numpy as np

from addin.cells.grid import Grid
from addin.cells.kinds import DATE, DATE_OR_TENOR, RATE, TENOR, whole
from addin.cells.results import Table, with_gaps
from addin.desk import in_force
from addin.engine.declaration import Gives, Reader, Takes, Text, along, each, listed, ranged
from addin.engine.registry import formula
from addin.functions.arguments import CURVE, TODAY
from addin.functions.curves import knots_table
from addin.functions.swaps import FIXED, MATURITY, NOTIONAL, START, swap_tenor
from addin.tables.layout.series import Family
from addin.tables.ranges.histories import read_dated_series
from addin.tables.ranges.parameters import OIS_QUOTE
from pricing import swaps
from pricing.curves import Curve
from pricing.dates import Dates
from pricing.errors import Unreadable
from pricing.messages import tr
from pricing.numeric import Floats, Operand
from pricing.swaps.kofr import MAX_LOOKBACK, Fixings
from pricing.swaps.ois_curve import doubt_about_left_out, standard_tenors, tenor_label
from pricing.swaps.reach import doubt_about_reach, quoted_tenors
from pricing.swaps.schedule import payment_dates
from workbooks import made_up, market


def _read_fixings(grid: Grid, label: str) -> Fixings:
    """A blank rate is a missing fixing."""
    if (grid := grid.trimmed()).width != 2:
        raise Unreadable("", tr("{size} is not a table of fixings; give dates beside rates", size=grid.size))
    if grid.height == 1:  # two cells side by side would be read as a list, so a heading is added
        grid = Grid.of([["date", "kofr"], list(grid.cells)])
    dates, rates = read_dated_series(grid, label, RATE)
    return {} if dates is None else dict(zip(dates[~np.isnan(rates)].tolist(), rates[~np.isnan(rates)], strict=True))


_FIXINGS = ranged(
    "fixings",
    Reader("dates and rates", _read_fixings),
    "Two columns: dates, and the KOFR of each business day",
    "두 열: 날짜와 영업일별 KOFR",
)
_CURVE = CURVE.but(help=Text("All four columns that OIS_CURVE spilled", "OIS_CURVE의 결과 범위(네 열 모두)"))
_MATURITY = MATURITY.but(kind=DATE_OR_TENOR)  # with no end-of-month rule


def _example_curve() -> list[list[object]]:
    tenors = np.array(list(map(TENOR.parse, made_up.OIS_TENORS)))
    columns = ois_curve(tenors, np.array(made_up.OIS_RATES), market.TRADE_DATE).columns
    return [list(columns), *map(list, zip(*(np.array(each).tolist() for each in columns.values()), strict=True))]


@formula(
    "KOFR compounded daily from start up to end, as a simple Act/365 rate. A missing fixing is an error.",
    "시작일부터 종료일까지 일복리로 계산한 KOFR(Act/365 연율). 빠진 날의 금리가 있으면 오류입니다.",
    _FIXINGS,
    each("start", DATE, "The period's first day", "기간의 시작일"),
    each("end_at", DATE, "The day that it ends, whose own fixing is not used", "종료일(이 날의 금리는 쓰지 않음)"),
    each(
        "lookback",
        whole(0, MAX_LOOKBACK),
        "Each day takes the fixing of this many business days earlier; default 0",
        "각 날짜에 적용할 금리를 앞당기는 영업일 수(기본값 0)",
        0,
    ),
    gives=Gives.CELLS,
    example=([list(row) for row in made_up.KOFR_FIXINGS], made_up.KOFR_FIXINGS[0][0], market.TRADE_DATE),
)
def kofr_compound(fixings: Fixings, start: Dates, end_at: Dates, lookback: int) -> Operand:
    return swaps.compounded_kofr(fixings, start, end_at, lookback, in_force.bond_calendar())


@formula(
    "The KOFR swap curve: tenor, discount, zero, and the quote behind each knot. Other curve formulas take its result.",
    "KOFR와 OIS 금리로 만든 곡선: 만기, 할인계수, 제로금리, 각 점의 호가 만기. 결과 범위를 다른 곡선 함수에 넣습니다.",
    along(
        "tenors",
        swap_tenor(Family.KOFR, Family.OIS),
        "1D for KOFR, 1W to 3W, or whole months",
        "만기 목록(KOFR는 1D, 그 밖에 1W~3W 또는 개월 단위)",
    ),
    along("rates", RATE, "The latest KOFR, and a par OIS rate for each other tenor", "최근 KOFR와 만기별 OIS 금리"),
    TODAY,
    example=(made_up.OIS_TENORS, made_up.OIS_RATES, market.TRADE_DATE),
)
def ois_curve(tenors: Floats, rates: Floats, today: date) -> Table:
    curve = swaps.ois_curve(tenors, rates, today, in_force.bond_calendar())
    labels = [tenor_label(tenor) if tenor else None for tenor in with_gaps(curve.quoted)]
    doubt = doubt_about_left_out(standard_tenors(tenors), curve.quoted_tenors)
    notes = {"note": [doubt, *[None] * (len(labels) - 1)]} if doubt else {}
    return Table({**knots_table(curve).columns, OIS_QUOTE: labels, **notes})


@formula(
    "A KOFR swap's value, par_rate and dv01, and a warning if no tenor is near. A positive notional receives fixed.",
    "KOFR OIS의 평가금액, 시장 금리, DV01. 가까운 만기의 호가가 없으면 경고가 붙습니다. "
    "명목금액이 양수면 고정금리 수취입니다.",
    _CURVE,
    TODAY,
    START,
    _MATURITY,
    FIXED,
    NOTIONAL,
    _FIXINGS.but(
        help=Text(
            "Once the swap has started: dates beside KOFR, up to the previous business day",
            "개시된 스왑에 필요: 날짜와 KOFR(전 영업일까지)",
        ),
        default=None,
    ),
    example=lambda: (_example_curve(), market.TRADE_DATE, market.SETTLE, "1Y", 0.036, "100억"),
)
def ois_value(
    curve: Curve,
    today: date,
    start: date,
    maturity: Callable[[date], date],
    fixed: float,
    notional: float,
    fixings: Fixings | None,
) -> dict[str, float | str]:
    end = maturity(start)
    figures = swaps.ois_value(curve, today, start, end, fixed, notional, fixings, in_force.bond_calendar())._asdict()
    if isinstance(curve, swaps.OisCurve):
        doubt = doubt_about_reach((end - today).days / 365, quoted_tenors(curve), "OIS")
    else:
        doubt = tr("The curve is not OIS_CURVE's, so it may not be KOFR's. Select all four columns of that result.")
    return figures | ({"warning": doubt} if doubt else {})


@formula(
    "A KOFR swap as text, for the instrument column of a book's positions or trades.",
    "KOFR OIS의 조건을 나타내는 문자열. 포지션이나 거래 표의 종목 열에 넣습니다.",
    *(arg.but(takes=Takes.EACH) for arg in (START, _MATURITY, FIXED)),
    gives=Gives.CELLS,
    one_by_one=True,
    example=(market.SETTLE, "1Y", 0.036),
)
def ois_swap(start: date, maturity: Callable[[date], date], fixed: float) -> str:
    swap = swaps.Ois(start, maturity(start), fixed)
    payment_dates(swap.start, swap.maturity, in_force.bond_calendar())  # refuses what no book could value
    return str(swap)


@formula(
    "The overnight rate that KOFR swaps price after each Bank of Korea meeting: date, rate, change_bp, and error_bp, "
    "the worst miss among the quotes that end before the next one.",
    "OIS 금리에 반영된 금통위 회의별 익일물 금리: 날짜, 금리, 변동폭, 다음 회의 전에 끝나는 호가와의 최대 오차(bp).",
    _CURVE,
    TODAY,
    listed(
        "meetings",
        DATE,
        "Meeting dates to use instead of those shipped and the desk's own",
        "기본 일정과 데스크 일정 대신 쓸 회의 날짜 목록",
        None,
    ),
    example=lambda: (_example_curve(), market.TRADE_DATE),
)
def ois_meetings(curve: Curve, today: date, meetings: np.ndarray | None) -> Table:
    days = in_force.meetings() if meetings is None else meetings
    path = swaps.policy_path(curve, today, days, in_force.bond_calendar())
    columns = {"date": path.dates, "rate": path.rates, "change_bp": path.changes_bp}
    return Table(columns | {"error_bp": with_gaps(path.errors_bp)} | ({"note": path.notes} if any(path.notes) else {}))
