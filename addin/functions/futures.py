"""Futures: terms, fair value, the notional bond and settlement."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from addin.cells.columns import read_matrix
from addin.cells.futures import CONTRACT, FUTURES_PRICE, read_funding
from addin.cells.kinds import DATE, NUMBER, RATE, TENOR, option, whole
from addin.cells.results import Rows
from addin.desk import in_force
from addin.engine.declaration import Gives, Reader, Takes, Text, each, one, ranged
from addin.engine.registry import formula
from addin.functions.arguments import BONDS, EACH_YIELD, TODAY, YIELDS
from addin.tables.ranges.baskets import basket_in_force, basket_note, basket_tables
from pricing import futures
from pricing.bonds import Bond
from pricing.dates import Dates
from pricing.errors import Missing, PricingError, Unreadable
from pricing.futures import CONTRACT_FACE, POINT_VALUE, BasketMarket, Contract, FundingCurve, Rounding
from pricing.futures.fair import Forward
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Operand
from workbooks import market

EACH_CONTRACT = each(
    "contract",
    CONTRACT,
    "A contract such as KTB3F2703, 3Y 2703 or A6573000",
    "선물 종목(KTB3F2703, 3년 2703, A6573000)",
)
ONE_CONTRACT = EACH_CONTRACT.but(takes=Takes.ONE)
EACH_PRICE = each("price", FUTURES_PRICE, "The futures price, per 100", "선물 가격(100 기준)")
FUNDING = ranged(
    "rate",
    Reader("funding", read_funding),
    "One funding rate; or call, CD 91 and the 1-year MSB; or two columns of days and rate",
    "조달 금리 하나, 또는 콜·CD 91일·통안 1년 세 금리, 또는 일수와 금리의 두 열",
)
THROUGH_BASKET = each(
    "today",
    DATE,
    "Give the date to go through the contract's basket, which is the true risk. Default: the notional bond",
    "기준일을 주면 실제 위험인 바스켓 기준으로 계산합니다. 기본값은 표준물 기준",
    None,
)
BASKET_ARGS = (
    ONE_CONTRACT,
    TODAY,
    BONDS.but(
        name="basket", help=Text("The basket's bonds, as KTBF_BASKET gives them", "바스켓 종목(KTBF_BASKET의 결과)")
    ),
    YIELDS,
)
BASKET_EXAMPLE = (market.CONTRACT, market.FUTURES_DATE, *map(list, zip(*market.BASKET, strict=True)))
FUNDING_EXAMPLE = [rate for _, rate in market.FUNDING]

_ROUNDING = one(
    "rounding",
    option(Rounding),
    "Of the mean yield: round (default, as KRX does), truncate or none",
    "평균 선도수익률의 처리: round(반올림, 기본값, 거래소 방식), truncate(절사), none",
    Rounding.ROUND,
)


def basket_market(contract: Contract, today: date, basket: Any, yields: Any) -> BasketMarket:
    return BasketMarket.of(contract, today, basket, yields, in_force.futures_calendar())


def named_market(
    contract: Contract, today: date, bonds: Any, yields: Any, bonds_label: str, yields_label: str
) -> BasketMarket:
    """For a formula with several baskets, whose errors must say which."""
    try:
        return basket_market(contract, today, bonds, yields)
    except PricingError as problem:
        label = {"basket": bonds_label, "yields": yields_label}.get(problem.argument, problem.argument)
        raise problem.about(label) from None


@formula(
    "The theoretical price of a treasury future, by KRX's method.",
    "거래소 방식의 국채선물 이론가.",
    *BASKET_ARGS,
    FUNDING,
    _ROUNDING,
    strict=True,
    short_lists=True,
    example=(*BASKET_EXAMPLE, FUNDING_EXAMPLE),
)
def ktbf_fair(
    contract: Contract, today: date, basket: Sequence[Bond], yields: Operand, rate: FundingCurve, rounding: Rounding
) -> float:
    return futures.fair_value(basket_market(contract, today, basket, yields), rate, rounding).price


@formula(
    "KTBF_FAIR step by step: each bond's price, coupon_pv, forward_price and forward_yield, then the mean yield. "
    "A note follows if the basket is not the contract's.",
    "이론가 계산 과정: 종목별 단가, 이자 현재가치, 선도가격, 선도수익률과 평균 선도수익률. "
    "바스켓이 지정 종목과 다르면 아래 행에 알립니다.",
    *BASKET_ARGS,
    FUNDING,
    _ROUNDING,
    strict=True,
    short_lists=True,
    example=(*BASKET_EXAMPLE, FUNDING_EXAMPLE),
)
def ktbf_steps(
    contract: Contract, today: date, basket: Sequence[Bond], yields: Operand, rate: FundingCurve, rounding: Rounding
) -> Rows:
    fair = futures.fair_value(basket_market(contract, today, basket, yields), rate, rounding)
    steps = [[bond, *forward] for bond, forward in zip(basket, fair.forwards, strict=True)]
    notes = [[*note, None, None, None] for note in basket_note(contract, basket).items()]
    return [["bond", *Forward._fields], *steps, ["mean", None, None, None, fair.mean_yield], *notes]


@formula(
    "A contract's terms and last trading day, and the source of its basket: confirmed, unconfirmed, rule or unknown.",
    "선물의 상품 명세, 최종거래일, 바스켓의 출처: confirmed(거래소 공지), unconfirmed(미확인), rule(규칙), unknown.",
    ONE_CONTRACT,
    example=("3년국채 F 202703",),
)
def ktbf_info(contract: Contract) -> dict[str, Any]:
    try:
        source: str = basket_in_force(contract).source
    except Missing:
        source = "unknown"
    return {
        "name": contract,
        **{term: getattr(contract, term) for term in ("code", "years", "coupon", "frequency", "tick")},
        "tick_value": contract.tick * POINT_VALUE,
        "face": CONTRACT_FACE,
        "last_trading_day": contract.last_trading_day(in_force.futures_calendar()),
        "basket": source,
    }


@formula(
    "The bonds in a contract's basket, as a column: from KRX's notice, or else by rule. KTBF_INFO says which.",
    "선물의 바스켓 종목(한 열). 거래소 공지가 없으면 규칙으로 정하며, 출처는 KTBF_INFO에 나옵니다.",
    ONE_CONTRACT,
    example=("KTB3F2703",),
)
def ktbf_basket(contract: Contract) -> Rows:
    return [[bond] for bond in basket_in_force(contract).bonds]


@formula(
    "The contract that is listed on a day: the front one, or the next.",
    "해당일에 상장된 최근월물 또는 차근월물.",
    one("years", TENOR, "3, 5, 10 or 30", "3, 5, 10 또는 30"),
    TODAY,
    one(
        "n", whole(1, 2), "1 (default) for the front contract, 2 for the next", "1은 최근월물(기본값), 2는 차근월물", 1
    ),
    blames={"contract": "today"},
    example=(3, market.FUTURES_DATE),
)
def ktbf_front(years: float, today: date, n: int) -> Contract:
    if years not in futures.PRODUCT_CODES:
        raise Unreadable("years", tr("there is no {years:g}-year future; use 3, 5, 10 or 30", years=years))
    return futures.listed_contract(int(years), today, n, in_force.futures_calendar())


@formula(
    "The notional bond's price at a yield, per 100.",
    "수익률에 해당하는 표준물 가격(100 기준).",
    EACH_CONTRACT,
    EACH_YIELD,
    gives=Gives.CELLS,
    example=(market.CONTRACT, 0.03016),
)
def ktbf_price(contract: Contract, ytm: Operand) -> Operand:
    return contract.price_from_yield(ytm)


@formula(
    "The notional bond's yield at a futures price.",
    "선물 가격에 해당하는 표준물 수익률.",
    EACH_CONTRACT,
    EACH_PRICE,
    gives=Gives.CELLS,
    example=(market.CONTRACT, market.FUTURES_PRICE),
)
def ktbf_yield(contract: Contract, price: Operand) -> Operand:
    return contract.yield_from_price(price)


@formula(
    "The notional bond's modified duration at a futures price.",
    "선물 가격에 해당하는 표준물의 수정 듀레이션.",
    EACH_CONTRACT,
    EACH_PRICE,
    gives=Gives.CELLS,
    example=(market.CONTRACT, market.FUTURES_PRICE),
)
def ktbf_duration(contract: Contract, price: Operand) -> Operand:
    return contract.duration_from_price(price)


@formula(
    "Won a contract, for a basis point of the notional bond's yield; or with today, of its basket's yields.",
    "표준물 수익률 1bp당 한 계약의 손익(원). today를 주면 바스켓 수익률 1bp당 손익입니다.",
    EACH_CONTRACT,
    EACH_PRICE,
    THROUGH_BASKET,
    gives=Gives.CELLS,
    example=(market.CONTRACT, market.FUTURES_PRICE),
)
def ktbf_dv01(contract: Contract, price: Operand, today: Dates | None) -> Operand:
    if today is None:
        return contract.dv01_from_price(price)
    return futures.basket_duration(contract, today, price, *basket_tables()) * price * POINT_VALUE * BASIS_POINT


@formula(
    "The final settlement price.",
    "최종결제가격.",
    ONE_CONTRACT,
    ranged(
        "yields",
        Reader("table", lambda grid, label: read_matrix(RATE, grid, label)),
        "The final yield; or a row for each bond and a column for each of 10:00, 10:30, 11:00 and 11:30",
        "최종결제수익률 하나, 또는 행은 종목이고 열은 10:00, 10:30, 11:00, 11:30인 표",
    ),
    example=("5TB309", 0.05),
)
def ktbf_settlement(contract: Contract, yields: Floats) -> float:
    return futures.settlement_price(contract, yields)


@formula(
    "A futures position's P&L in won.",
    "선물 포지션의 손익(원).",
    EACH_CONTRACT,
    each("contracts", NUMBER, "How many; negative is short", "계약 수(매도는 음수)"),
    each("entry", FUTURES_PRICE, "The price at entry", "진입 가격"),
    each("exit_price", FUTURES_PRICE, "The price at exit", "청산 가격"),
    gives=Gives.CELLS,
    example=("5TB309", 89, 115.26, 117.61),
)
def ktbf_pnl(contract: Contract, contracts: Operand, entry: Operand, exit_price: Operand) -> Operand:
    return futures.futures_pnl(contracts, entry, exit_price)
