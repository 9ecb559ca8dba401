"""Hedging bonds with futures."""

from collections.abc import Mapping, Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple, overload

import numpy as np

from pricing.bonds import FACE, Bond, Bonds
from pricing.dates import add_months
from pricing.errors import Impossible, Unreadable, require
from pricing.futures import POINT_VALUE, BasketMarket, BasketRisk, Contract, FundingCurve, implied_repo, spot_dv01s
from pricing.messages import tr
from pricing.numeric import Floats, Operand, Values, as_values
from pricing.portfolio import KEY_TENORS, book_risk, key_rate_dv01s, key_rate_dv01s_by_bond
from pricing.strategies.ladders import check_hedging_contracts, hedge_ladder


class CurveTradeMethod(StrEnum):
    DV01 = "dv01"
    DURATION = "duration"


class BookHedge(NamedTuple):
    contracts: Floats
    """Whole numbers, in the order of the contracts; negative sells."""
    contract_dv01s: Floats
    """Won for one contract of each."""
    through_basket: list[bool]
    """Whether each was repriced through its basket, or taken as its notional bond."""
    tenors: tuple[float, ...]
    before: Floats
    """The book's DV01 at each tenor."""
    after: Floats


@overload
def hedge_contracts(  # type: ignore[overload-overlap]  # all floats give a float; any batch gives a batch
    contract: Contract,
    price: float,
    value: float,
    duration: float,
    target: float = ...,
    futures_duration: float | None = ...,
) -> float: ...
@overload
def hedge_contracts(
    contract: Contract,
    price: Values,
    value: Values,
    duration: Values,
    target: Values = ...,
    futures_duration: Values | None = ...,
) -> Floats: ...
def hedge_contracts(
    contract: Contract,
    price: Values,
    value: Values,
    duration: Values,
    target: Values = 0.0,
    futures_duration: Values | None = None,
) -> float | Floats:
    """Contracts, unrounded, that bring `value` won of bonds to the `target` duration. Negative sells.

    >>> round(hedge_contracts(Contract(5, 2003, 9), 116.847, 10_361e6, 4.1269, futures_duration=4.2630), 2)
    -85.84
    """
    years = as_values(contract.duration_from_price(price) if futures_duration is None else futures_duration)
    _require_positive(years, "futures_duration")
    return (as_values(target) - as_values(duration)) * as_values(value) / (as_values(price) * POINT_VALUE * years)


def curve_trade_contracts(
    contracts: Sequence[Contract],
    prices: Sequence[float],
    size: float,
    method: CurveTradeMethod = CurveTradeMethod.DV01,
    durations: Sequence[float] | None = None,
) -> float:
    """Contracts of the second leg, unrounded and of the other sign, against `size` of the first."""
    if len(contracts) != 2 or len(prices) != 2 or (durations is not None and len(durations) != 2):
        raise Unreadable(
            "contracts",
            tr(
                "{count} are given; a curve trade needs two contracts, each with its own price and any duration",
                count=len(contracts),
            ),
        )
    if durations is None:
        durations = [contract.duration_from_price(price) for contract, price in zip(contracts, prices, strict=True)]
    _require_positive(np.asarray(durations), "durations")
    by_price = prices[0] / prices[1] if CurveTradeMethod(method) is CurveTradeMethod.DV01 else 1.0
    return float(-size * by_price * durations[0] / durations[1])


def hedge_book(
    bonds: Bonds,
    settle: date,
    ytm: Values,
    faces: Values,
    contracts: Sequence[Contract],
    prices: Sequence[float],
    baskets: Mapping[Contract, BasketMarket | BasketRisk] | None = None,
    funding: FundingCurve | None = None,
    target: float = 0.0,
) -> BookHedge:
    """The whole numbers of contracts that leave the least key-rate risk, at the `target` duration.

    `hedge_ladder` chooses them. A contract goes through what `baskets` holds for it, and is otherwise its notional
    bond. A basket with yields of its own is carried at `funding`, or else at the repo rate that the price implies.
    """
    if len(prices) != len(contracts) or not len(contracts):
        raise Unreadable(
            "prices",
            tr(
                "{prices} prices for {contracts} contracts; give one for each",
                prices=len(prices),
                contracts=len(contracts),
            ),
        )
    check_hedging_contracts(contracts)
    markets = [(baskets or {}).get(contract) for contract in contracts]
    futures = np.array(
        [
            _through_basket(market, price, funding) if market else _as_notional(contract, price, settle)
            for contract, price, market in zip(contracts, prices, markets, strict=True)
        ]
    )
    before = key_rate_dv01s(bonds, settle, ytm, faces)
    unwanted = before
    if target:
        duration = book_risk(bonds, settle, ytm, faces).duration
        if not duration:
            raise Impossible("target", tr("the book has no duration to bring to a target; leave it out"))
        unwanted = before * (1 - target / duration)
    counts = hedge_ladder(unwanted, contracts, futures)
    return BookHedge(
        counts, futures.sum(axis=1), [bool(m) for m in markets], KEY_TENORS, before, before + counts @ futures
    )


def _as_notional(contract: Contract, price: float, settle: date) -> Floats:
    notional = Bond(contract.coupon, add_months(settle, 12 * contract.years), contract.frequency)
    shares = key_rate_dv01s([notional], settle, contract.yield_from_price(price), FACE)
    return np.asarray(shares / shares.sum() * contract.dv01_from_price(price))


def _through_basket(basket: BasketMarket | BasketRisk, price: float, funding: FundingCurve | None) -> Floats:
    if isinstance(basket, BasketRisk):
        market, dv01s = basket.market, basket.dv01s
    else:  # on the last day nothing is carried, so any rate serves
        funding = funding or FundingCurve.flat(implied_repo(basket, price) if basket.days else 0.0)
        market, dv01s = basket, np.array(spot_dv01s(basket, funding))
    shares = key_rate_dv01s_by_bond(market.bonds, market.today, market.yields, FACE)
    return np.asarray(dv01s / shares.sum(axis=1) @ shares)


def _require_positive(duration: Operand, argument: str) -> None:
    require(
        duration >= 0.01,
        argument,
        lambda years: tr("{years:g} cannot be a future's duration; give years", years=years),
        duration,
    )
