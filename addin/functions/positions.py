"""Bond positions: a blotter of positions, its totals, key rates, scenarios, P&L and carry."""

import math
from collections.abc import Callable
from datetime import date
from typing import Any

from addin.cells.columns import read_matrix
from addin.cells.errors import error_text
from addin.cells.grid import Grid
from addin.cells.kinds import BASIS_POINTS, DATE, DATE_OR_TENOR, RATE, TENOR, option
from addin.cells.results import Rows, Table
from addin.engine.declaration import Gives, Reader, Text, each, listed, one, ranged
from addin.engine.registry import formula
from addin.functions.arguments import (
    BONDS,
    CURVE,
    EACH_BOND,
    EACH_YIELD,
    EXAMPLE_CURVE,
    FACES,
    ONE_SETTLE,
    YIELDS,
)
from pricing import portfolio
from pricing.bonds import Bonds
from pricing.curves import Curve
from pricing.errors import Impossible
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.portfolio import KEY_TENORS, Carry, PnlParts, PositionRisk

MAX_SCENARIOS = 2000

_BOOK = (BONDS, ONE_SETTLE, YIELDS, FACES)
_NAMES = ["국고03875-2612(23-10)", "국고03500-2809(23-6)", "국고04125-3312(23-11)"]
_SETTLE, _YIELDS, _FACES = date(2024, 1, 5), [0.03224, 0.03252, 0.03285], ["300억", "-150억", "100억"]
_EXAMPLE = (_NAMES, _SETTLE, _YIELDS, _FACES)


@formula(
    "A row for each position: price, clean and accrued per 10,000 face; value; modified duration; convexity; DV01.",
    "포지션별 단가, 경과이자를 뺀 단가, 경과이자, 평가금액, 수정 듀레이션, 볼록성, DV01.",
    *_BOOK,
    gives=Gives.ROWS,
    columns=("bond", *PositionRisk._fields),
    example=_EXAMPLE,
)
def ktb_blotter(bonds: Bonds, settle: date, yields: Floats, faces: Floats) -> PositionRisk:
    return portfolio.position_risk(bonds, settle, yields, faces)


@formula(
    "A book's value, duration, convexity, DV01 and yield. Averages are weighted by value; "
    "the yield leaves out linkers unless there is nothing else.",
    "포지션 전체의 평가금액, 듀레이션, 볼록성, DV01, 수익률. 평균은 평가금액 가중이며, "
    "명목채가 있으면 수익률에서 물가채는 뺍니다.",
    *_BOOK,
    strict=True,
    example=_EXAMPLE,
)
def ktb_portfolio(bonds: Bonds, settle: date, yields: Floats, faces: Floats) -> dict[str, Any]:
    labels = ("value", "duration", "convexity", "dv01", "yield")
    figures = zip(labels, portfolio.book_risk(bonds, settle, yields, faces), strict=True)
    netted = Impossible("", tr("the value that it is weighted by nets to zero; use dv01, which is still valid"))
    hedged = Impossible(
        "",
        tr(
            "the net value is under a tenth of the gross, so a yield weighted by it is meaningless; "
            "calculate the longs and the shorts separately"
        ),
    )
    return {
        label: error_text(hedged if label == "yield" else netted, label) if math.isnan(figure) else figure
        for label, figure in figures
    }


KEY_TENORS_ARG = listed(
    "tenors",
    TENOR,
    "The key tenors. Default 3M, 6M, and 1, 2, 3, 5, 7, 10, 20, 30 and 50 years",
    "기준 만기 목록. 기본값 3개월, 6개월, 1, 2, 3, 5, 7, 10, 20, 30, 50년",
    KEY_TENORS,
)


@formula(
    "A book's DV01 by tenor, in won. They add up to its DV01. Each cash flow counts at its own date; BOOK_RISK puts "
    "all of a bond's at its maturity.",
    "만기 구간별 DV01(원). 합계는 포지션 전체의 DV01과 같습니다. "
    "현금흐름별로 배분하며, BOOK_RISK는 채권의 만기에 모두 배분합니다.",
    *_BOOK,
    KEY_TENORS_ARG,
    strict=True,
    example=(*_EXAMPLE, ["1Y", "3Y", "5Y", "10Y"]),
)
def ktb_keyrates(bonds: Bonds, settle: date, yields: Floats, faces: Floats, tenors: Floats) -> Table:
    return Table({"tenor": tenors, "dv01": portfolio.key_rate_dv01s(bonds, settle, yields, faces, tenors)})


def _read_shifts(grid: Grid, label: str) -> Floats:
    grid = grid.trimmed()
    if max(grid.height, grid.width) > MAX_SCENARIOS:
        raise Impossible(
            "",
            tr(
                "{size} is past the limit of {max_scenarios:,} rows or columns; give fewer",
                size=grid.size,
                max_scenarios=MAX_SCENARIOS,
            ),
        )
    return read_matrix(BASIS_POINTS, grid, label)


def is_transposed_list(shifts_bp: Floats, tenors: Floats) -> bool:
    """Whether the shifts are one scenario across its tenors, or parallel shifts down a column."""
    return len(shifts_bp) != len(tenors) == shifts_bp.shape[1] and 1 in shifts_bp.shape


SHIFT_TENORS = listed("tenors", TENOR, "The tenors at which shifts are given", "변동폭을 지정할 만기 목록")
SHIFTS = ranged(
    "shifts_bp",
    Reader("basis points", _read_shifts),
    "Shifts in bp: a row for each tenor and a column for each scenario. Linear between tenors, flat beyond",
    "금리 변동폭(bp): 행은 만기, 열은 시나리오. 만기 사이는 선형 보간, 바깥은 끝값",
)


@formula(
    "A book's P&L in won, fully repriced: one figure for each column of shifts. It shifts each cash flow at its own "
    "date, not the bond's quoted yield. BOOK_SCENARIO shifts quotes, so their results for a twist can differ greatly.",
    "금리 시나리오별 손익(원, 완전 재평가). 변동폭의 열마다 하나씩 나옵니다. 종목의 호가 수익률이 아니라 현금흐름별 "
    "할인율을 움직입니다. 호가 수익률을 움직이는 BOOK_SCENARIO와는 기울기 변화에서 몇 배씩 다를 수 있습니다.",
    *_BOOK,
    SHIFT_TENORS,
    SHIFTS,
    strict=True,
    example=(*_EXAMPLE, ["3Y", "10Y"], [[25.0, -10.0], [25.0, 10.0]]),
)
def ktb_scenario(bonds: Bonds, settle: date, yields: Floats, faces: Floats, tenors: Floats, shifts_bp: Floats) -> Rows:
    if is_transposed_list(shifts_bp, tenors):
        return [[pnl] for pnl in portfolio.scenario_pnl(bonds, settle, yields, faces, tenors, shifts_bp.T)]
    return [list(portfolio.scenario_pnl(bonds, settle, yields, faces, tenors, shifts_bp))]


@formula(
    "Each position's P&L in won between two dates, coupons and maturities included: "
    "carry, the curve's level, slope and curvature, the bond's own move, and their total. "
    "The total is BOOK_PNL's, but the curve is fitted to these bonds alone.",
    "두 날짜 사이의 포지션별 손익(원, 이자와 만기 상환 포함): 캐리, 금리 수준, 기울기, 곡률, 종목 고유 요인, 합계. "
    "합계는 BOOK_PNL과 같지만, 곡선은 이 종목들만으로 추정합니다.",
    BONDS,
    FACES,
    one("start", DATE, "The first settlement date", "시작 결제일"),
    YIELDS.but(name="start_yields", help=Text("A yield for each bond at the start", "시작일의 종목별 수익률")),
    one("end_at", DATE, "The last settlement date", "종료 결제일"),
    YIELDS.but(
        name="end_yields",
        help=Text(
            "A yield for each bond at the end; may be blank for one that has matured",
            "종료일의 종목별 수익률(만기가 지난 종목은 빈칸 가능)",
        ),
    ),
    one(
        "fit",
        option({"material": False, "all": True}),
        "Which bonds measure the curve's move: material (default), which omits tiny positions, bonds about to mature "
        "and outliers; or all",
        "곡선 변화 추정에 쓸 종목: material(기본값)은 소액, 만기 임박, 홀로 움직인 종목 제외, all은 전 종목",
        False,
    ),
    gives=Gives.ROWS,
    columns=("bond", *PnlParts._fields),
    gaps=("end_yields",),
    example=(_NAMES, _FACES, _SETTLE, _YIELDS, date(2024, 4, 5), [0.033, 0.0335, 0.034]),
)
def ktb_pnl(
    bonds: Bonds, faces: Floats, start: date, start_yields: Floats, end_at: date, end_yields: Floats, fit: bool
) -> PnlParts:
    return portfolio.explain_pnl(bonds, faces, start, start_yields, end_at, end_yields, every_bond=fit)


@formula(
    "For each bond, bought and funded to a horizon: carry, roll-down and break-even, in won per 10,000 face and in bp. "
    "A linker's carry is before inflation, and it has no roll-down.",
    "종목별 보유기간 캐리, 롤다운, 손익분기(액면 10,000원당 금액과 bp). 물가채는 물가 상승분과 롤다운을 뺀 값입니다.",
    EACH_BOND,
    ONE_SETTLE,
    EACH_YIELD,
    one("horizon", DATE_OR_TENOR, "The last settlement date, or a span such as 3M", "종료 결제일 또는 기간(예: 3M)"),
    each("repo", RATE, "The funding rate, simple Act/365", "조달 금리(단리, Act/365)"),
    CURVE.but(
        default=None,
        help=Text(
            "The curve to roll down, as NSS_FIT or CURVE_BOOTSTRAP spilled it. Without one, roll-down is zero",
            "롤다운에 쓸 곡선(NSS_FIT 또는 CURVE_BOOTSTRAP의 결과). 없으면 롤다운은 0",
        ),
    ),
    gives=Gives.ROWS,
    columns=("bond", *Carry._fields),
    example=(_NAMES, _SETTLE, _YIELDS, "3M", 0.035, EXAMPLE_CURVE),
)
def ktb_carry(
    bond: Bonds, settle: date, ytm: Floats, horizon: Callable[[date], date], repo: Floats, curve: Curve | None
) -> Carry:
    return portfolio.carry_and_roll(bond, settle, ytm, horizon(settle), repo, curve)
