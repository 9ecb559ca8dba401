"""Trading: brokers' quotes, switches and forwards."""

from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from addin.cells.grid import Grid
from addin.cells.kinds import AMOUNT, DATE_OR_TENOR, RATE, Filled, Kind, option, whole
from addin.cells.results import Table
from addin.cells.text import show
from addin.engine.declaration import Gives, Reader, Text, each, one, ranged
from addin.engine.registry import formula
from addin.functions.arguments import CURVE, EACH_BOND, EACH_SETTLE, ONE_BOND, ONE_SETTLE, ONE_YIELD
from pricing import strategies
from pricing.batches import Indexes
from pricing.bonds import Bond, Bonds
from pricing.curves import Curve
from pricing.dates import Dates
from pricing.errors import Unreadable
from pricing.messages import tr
from pricing.numeric import Operand
from pricing.strategies import BrokerQuote, SwitchMethod
from pricing.strategies.forwards import doubt_about_funding


def _read_quote(cell: Filled) -> BrokerQuote:
    if isinstance(cell, str):
        return strategies.parse_quote(cell)
    reason = tr(
        "{cell} has no unit, and Excel drops a typed plus; format the cell as text, and type +2원, -4bp or 4.05%",
        cell=show(cell),
    )
    raise Unreadable("", reason)


def _pack_quotes(quotes: Sequence[BrokerQuote], rows: Indexes) -> BrokerQuote:
    sizes, in_won, is_outright = np.array(quotes, dtype=np.float64).reshape(-1, 3)[rows].T
    return BrokerQuote(sizes, in_won > 0, is_outright > 0)


def _read_funding(grid: Grid, label: str) -> float | Curve:
    funding: float | Curve = RATE.read(grid.cells[0]) if len(grid.cells) == 1 else CURVE.kind.read(grid, label)
    return funding


_MARK = Text("The pricing agencies' yield, as 3.25% or 0.0325", "민평 수익률(3.25% 또는 0.0325)")
_THREE_YEAR, _TEN_YEAR, _SETTLE = "국고03875-2612(23-10)", "국고04125-3312(23-11)", date(2024, 1, 5)


@formula(
    "The yield of a broker's quote against the agencies' yield. "
    "A quote in won is added to their price, truncated to the won.",
    "민평 대비 호가의 수익률. 원 단위 호가는 원 미만을 절사한 민평 단가에 더합니다.",
    EACH_BOND,
    EACH_SETTLE,
    each("mark", RATE, *_MARK),
    each(
        "quote",
        Kind("quote", _read_quote, pack=_pack_quotes),
        "Text: +2원 or -0.5원 on the price; 오버2, 언더3 or -4bp on the yield",
        "텍스트로 입력한 호가: 단가 기준 +2원, -0.5원, 수익률 기준 오버2, 언더3, -4bp",
    ),
    gives=Gives.CELLS,
    example=(_THREE_YEAR, _SETTLE, 0.03224, "+2원"),
)
def ktb_quote(bond: Bonds, settle: Dates, mark: Operand, quote: BrokerQuote) -> Operand:
    return strategies.yield_from_quote(bond, settle, mark, quote)


@formula(
    "Quotes by half won around the agencies' price: won, price, yield, and change_bp from their yield.",
    "민평 단가 위아래의 0.5원 간격 호가표: 원, 단가, 수익률, 민평 대비 bp.",
    ONE_BOND,
    ONE_SETTLE,
    ONE_YIELD.but(help=_MARK),
    one(
        "steps",
        whole(0, 1000),
        "Half-won steps on each side. Default 10",
        "위아래 각각의 호가 수(0.5원 간격). 기본값 10",
        10,
    ),
    example=(_THREE_YEAR, _SETTLE, 0.03224, 4),
)
def ktb_ladder(bond: Bond, settle: date, ytm: float, steps: int) -> Table:
    ladder = strategies.quote_ladder(bond, settle, ytm, steps)
    return Table(dict(zip(("won", "price", "yield", "change_bp"), ladder, strict=True)))


@formula(
    "Selling one bond for another: the face to buy, the cash left over, the yield picked up in bp, and the DV01 added.",
    "교체매매: 매수할 액면, 남는 현금(부족하면 음수), 수익률 차이(매수-매도, bp), DV01 증감.",
    ONE_BOND.but(name="sell", help=Text("The bond to sell", "매도 종목")),
    ONE_BOND.but(name="buy", help=Text("The bond to buy", "매수 종목")),
    ONE_SETTLE,
    one("sell_yield", RATE, "The yield of the sale", "매도 수익률"),
    one("buy_yield", RATE, "The yield of the purchase", "매수 수익률"),
    one("face", AMOUNT, "The face to sell, in won, without a sign", "매도 액면금액(원, 부호 없이)"),
    one(
        "method",
        option(SwitchMethod),
        "What stays unchanged: dv01 (default), cash or face",
        "중립 기준: dv01(기본값), cash(금액), face(액면)",
        SwitchMethod.DV01,
    ),
    one(
        "lot",
        AMOUNT,
        "Round the face bought to a multiple of this, such as 10억. Default: no rounding",
        "매수 액면을 반올림할 거래 단위(예: 10억). 기본값은 반올림하지 않음",
        None,
    ),
    example=(_THREE_YEAR, _TEN_YEAR, _SETTLE, 0.03224, 0.03285, "300억"),
)
def ktb_switch(
    sell: Bond,
    buy: Bond,
    settle: date,
    sell_yield: float,
    buy_yield: float,
    face: float,
    method: SwitchMethod,
    lot: float | None,
) -> dict[str, float]:
    return strategies.switch(sell, buy, settle, sell_yield, buy_yield, face, method, lot)._asdict()


@formula(
    "A bond forward per 10,000 face: the fair price and yield on delivery, the DV01 there, and the discount to it.",
    "채권선도(액면 10,000원당): 인도일의 이론 단가와 선도 수익률, 인도일 기준 DV01, 인도일까지의 할인계수.",
    ONE_BOND,
    ONE_SETTLE,
    ONE_YIELD.but(help=Text("The spot yield, as 3.25% or 0.0325", "현물 수익률(3.25% 또는 0.0325)")),
    one("delivery", DATE_OR_TENOR, "The delivery date, or a span such as 5Y", "인도일 또는 기간(예: 5Y)"),
    ranged(
        "funding",
        Reader("rate or curve", _read_funding),
        "A semiannual yield to delivery, or the table that NSS_FIT, CURVE_BOOTSTRAP or IRS_CURVE spilled",
        "인도일까지의 조달금리(6개월 복리) 또는 NSS_FIT, CURVE_BOOTSTRAP, IRS_CURVE의 결과 범위",
    ),
    example=("국고03250-5403(24-2)", date(2024, 8, 29), 0.0298, date(2029, 8, 29), 0.02997),
)
def ktb_forward(
    bond: Bond, settle: date, ytm: float, delivery: Callable[[date], date], funding: float | Curve
) -> dict[str, float | str]:
    day = delivery(settle)
    forward = strategies.forward_price(bond, settle, ytm, day, funding)
    figures = dict(zip(("price", "yield", "dv01", "discount"), forward, strict=True))
    doubt = doubt_about_funding(funding, ytm, (day - settle).days / 365)
    return figures | ({"warning": doubt} if doubt else {})
