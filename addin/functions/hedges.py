"""Hedges with futures."""

from datetime import date
from typing import Any

from addin.cells.futures import CONTRACT, FUTURES_PRICE
from addin.cells.kinds import AMOUNT, NUMBER, number, option
from addin.cells.results import Rows
from addin.desk import in_force
from addin.engine.declaration import Gives, Reader, Takes, Text, along, each, listed, one, ranged
from addin.engine.registry import formula
from addin.functions.arguments import BONDS, FACES, ONE_SETTLE, YIELDS
from addin.functions.futures import (
    EACH_CONTRACT,
    EACH_PRICE,
    FUNDING,
    THROUGH_BASKET,
    named_market,
)
from addin.tables.ranges.baskets import basket_note, basket_tables, read_baskets
from pricing import strategies
from pricing.bonds import Bond, BondArray
from pricing.dates import Dates, format_tenor
from pricing.errors import Impossible, Unreadable
from pricing.futures import BasketMarket, BasketRisk, Contract, FundingCurve, basket_duration
from pricing.messages import tr
from pricing.numeric import Floats, Operand
from pricing.strategies import CurveTradeMethod
from workbooks import market

DURATION = number(-1000, 1000, "years")

_CLOSES_EXAMPLE = tuple(map(list, zip(*market.FUTURES_CLOSES, strict=True)))


@formula(
    "Contracts, unrounded, that bring a position to a target duration. Negative sells.",
    "목표 듀레이션에 맞추는 선물 계약 수(반올림 전). 음수는 매도입니다.",
    EACH_CONTRACT,
    EACH_PRICE,
    each("value", AMOUNT, "The position's value in won; negative is short", "현물 평가금액(원, 매도는 음수)"),
    each("duration", DURATION, "Its modified duration", "현물의 수정 듀레이션"),
    each("target", DURATION, "The duration wanted. Default 0", "목표 듀레이션. 기본값 0", 0.0),
    each(
        "futures_duration", DURATION, "Default: the notional bond's", "선물 듀레이션. 기본값은 표준물의 듀레이션", None
    ),
    THROUGH_BASKET,
    gives=Gives.CELLS,
    example=("5TB309", 116.847, 10_361e6, 4.1269, 0, 4.263),
)
def ktbf_hedge(
    contract: Contract,
    price: Operand,
    value: Operand,
    duration: Operand,
    target: Operand,
    futures_duration: Operand,
    today: Dates | None,
) -> Operand:
    if today is not None:
        _refuse_both(futures_duration, "futures_duration")
        futures_duration = basket_duration(contract, today, price, *basket_tables())
    return strategies.hedge_contracts(contract, price, value, duration, target, futures_duration)


def _refuse_both(durations: Operand, argument: str) -> None:
    if durations is not None:
        raise Unreadable(
            argument,
            tr("it cannot be given together with today, which uses the basket's duration; leave one of them out"),
        )


@formula(
    "The whole contracts that leave a book the least key-rate risk, with their DV01; then the DV01 left by tenor.",
    "구간별 금리 위험을 가장 적게 남기는 선물 계약 수와 그 DV01, 이어서 만기별 잔여 DV01.",
    BONDS,
    ONE_SETTLE,
    YIELDS,
    FACES,
    listed("contracts", CONTRACT, "The contracts to use, one of each tenor at most", "헤지에 쓸 선물(만기별 하나씩)"),
    listed("prices", FUTURES_PRICE, "A price for each contract", "선물별 가격"),
    ranged(
        "baskets",
        Reader("table", read_baskets),
        "Three columns: contract, bond, yield. For a contract that is not in it, see dv01",
        "선물, 종목, 수익률의 세 열. 여기에 없는 선물은 dv01에 따라 계산",
        None,
    ),
    FUNDING.but(
        default=None,
        help=Text(
            "Funding for the baskets. Default: each one's implied repo", "바스켓의 조달 금리. 기본값은 내재 레포 금리"
        ),
    ),
    one(
        "dv01",
        option({"notional": False, "basket": True}),
        "For a contract not in baskets: notional (default), or basket for its true risk, with no yields to type",
        "baskets에 없는 선물의 DV01: notional(표준물, 기본값) 또는 basket(수익률 입력 없이 바스켓 기준의 실제 위험)",
        False,
    ),
    blames={"price": "prices", "today": "settle"},
    example=(market.NAMES[1:6:2], market.SETTLE, market.YIELDS[1:6:2], ["300억", "-50억", "100억"], *_CLOSES_EXAMPLE),
)
def ktbf_hedge_book(
    bonds: BondArray,
    settle: date,
    yields: Floats,
    faces: Floats,
    contracts: list[Contract],
    prices: Floats,
    baskets: dict[Contract, tuple[list[Bond], list[float]]] | None,
    rate: FundingCurve | None,
    through_basket: bool,
) -> Rows:
    for row, contract in enumerate(contracts):
        if (expiry := contract.last_trading_day(in_force.futures_calendar())) < settle:
            raise Impossible(
                "contracts",
                tr(
                    "{contract} last traded on {expiry}; use {following}",
                    contract=contract,
                    expiry=expiry,
                    following=contract.following(),
                ),
                [row],
            )
    used = {key: basket for key, basket in (baskets or {}).items() if key in contracts}
    markets: dict[Contract, BasketMarket | BasketRisk] = {
        key: named_market(key, settle, *basket, "baskets", "baskets") for key, basket in used.items()
    }
    for contract, price in zip(contracts, prices.tolist(), strict=False):  # hedge_book refuses unequal lists
        if through_basket and contract not in markets:
            markets[contract] = BasketRisk.of(contract, settle, price, *basket_tables())
    hedge = strategies.hedge_book(bonds, settle, yields, faces, contracts, prices.tolist(), markets, rate)
    bases = ["basket" if repriced else "notional" for repriced in hedge.through_basket]
    legs = zip(contracts, hedge.contracts, hedge.contracts * hedge.contract_dv01s, bases, strict=True)
    left = ([format_tenor(tenor), None, dv01, "left"] for tenor, dv01 in zip(hedge.tenors, hedge.after, strict=True))
    notes = ([label, None, None, text] for key in used for label, text in basket_note(key, used[key][0]).items())
    return [["contract", "contracts", "dv01", "of"], *map(list, legs), *left, *notes]


@formula(
    "Contracts of the second leg, unrounded, against size of the first. Negative sells.",
    "첫 번째 선물의 계약 수에 맞춘 두 번째 선물의 계약 수(반올림 전). 음수는 매도입니다.",
    along("contracts", CONTRACT, "Two contracts", "두 선물 종목"),
    along("prices", FUTURES_PRICE, "Their prices", "두 선물의 가격"),
    one("size", NUMBER, "Contracts of the first leg; negative sells", "첫 번째 선물의 계약 수(매도는 음수)"),
    one(
        "method",
        option(CurveTradeMethod),
        "dv01 (default) or duration",
        "dv01(기본값) 또는 duration",
        CurveTradeMethod.DV01,
    ),
    along(
        "durations",
        DURATION,
        "Their durations. Default: the notional bonds'",
        "두 선물의 듀레이션. 기본값은 표준물 기준",
        None,
    ),
    THROUGH_BASKET.but(takes=Takes.ONE),
    strict=True,
    example=(*_CLOSES_EXAMPLE, 100),
)
def ktbf_curve_trade(
    contracts: list[Contract], prices: Any, size: float, method: CurveTradeMethod, durations: Any, today: date | None
) -> float:
    if today is not None:
        _refuse_both(durations, "durations")
        durations = [
            basket_duration(each, today, price, *basket_tables()) for each, price in zip(contracts, prices, strict=True)
        ]
    return strategies.curve_trade_contracts(contracts, prices, size, method, durations)
