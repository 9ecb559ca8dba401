"""A contract's risk through its basket, from its price alone.

A forward yield moves more than today's, since the funding does not move with it. So a contract is riskier than its
notional bond: by a tenth, for the 3-year just after the roll. That gap hardly depends on the basket's yields or coupons
or on the funding rate, so the future's own yield serves for them, and a par bond for an issue that is not known.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import overload

import numpy as np

from pricing.bonds import Bond, IssueTable
from pricing.bonds.discounting import checked_yield
from pricing.dates import KRX, Calendar, Dates, day_numbers, to_date
from pricing.errors import Impossible, PricingError, Unreadable
from pricing.futures.baskets import BasketTable
from pricing.futures.contracts import POINT_VALUE, Contract
from pricing.futures.designation import BasketSource, basket_for_risk
from pricing.futures.fair import BasketMarket, Rounding, carry, checked_expiry, fair_value, forward_betas
from pricing.futures.funding import FundingCurve
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Numbers, Values, as_values


@dataclass(frozen=True)
class BasketRisk:
    """How a contract's price answers to the quoted yields of its basket, with funding unchanged.

    >>> risk = BasketRisk.of(Contract(3, 2026, 3), date(2026, 1, 9), 105.65)
    >>> round(risk.dv01, -2), round(float(risk.prices([0.001, 0.001, 0.001])), 2)
    (31800.0, 105.33)
    """

    market: BasketMarket
    """The basket, with each bond at the future's own yield."""
    price: float
    source: BasketSource

    @classmethod
    def of(
        cls,
        contract: Contract,
        today: date,
        price: float,
        issues: IssueTable | None = None,
        baskets: BasketTable | None = None,
        calendar: Calendar = KRX,
    ) -> "BasketRisk":
        ytm = contract.yield_from_price(float(price))
        bonds, source = basket_for_risk(contract, ytm, issues, baskets, calendar)
        return cls(BasketMarket.of(contract, today, bonds, [ytm] * len(bonds), calendar), float(price), source)

    @property
    def bonds(self) -> tuple[Bond, ...]:
        return tuple(self.market.bonds)

    @property
    def years(self) -> Floats:
        """To each bond's maturity, from today."""
        return np.array([leg.today.years for leg in self.market.legs])

    @cached_property
    def dv01s(self) -> Floats:
        """Won that a contract gains when each bond's yield falls a basis point."""
        forwards = fair_value(self.market, self._funding, Rounding.NONE).forwards
        betas = np.array(forward_betas(self.market, self._funding, forwards))
        return self.market.contract.dv01_from_price(self.price) * betas / len(betas)

    @property
    def dv01(self) -> float:
        return float(self.dv01s.sum())

    def prices(self, shifts: Numbers | Sequence[Numbers]) -> Floats:
        """The unrounded price after each row of shifts, which are decimals with a column for each bond."""
        moves, legs = np.asarray(shifts, dtype=np.float64), self.market.legs
        if moves.shape[-1:] != (len(legs),):
            raise Unreadable(
                "shifts", tr("the basket has {bonds} bonds; give a column of shifts for each", bonds=len(legs))
            )
        # The first row is no shift. Measuring from it, in the same arithmetic, makes a zero shift exactly no change.
        rows = np.vstack([np.zeros(len(legs)), moves.reshape(-1, len(legs))])
        ytm, funding = self.market.yields[0], self._funding
        try:
            forward = sum(
                carry(
                    leg, checked_yield(leg.today, ytm + move), funding, funding.growth(self.market.days)
                ).forward_yield
                for leg, move in zip(legs, rows.T, strict=True)
            ) / np.full(len(rows), len(legs))
            prices = self.market.contract.price_from_yield(ytm + (forward - forward[0]))
        except PricingError:
            raise Impossible(
                "shifts",
                tr(
                    "they move the basket of {contract} outside the range of valid yields; give smaller shifts",
                    contract=self.market.contract,
                ),
            ) from None
        return (self.price + (prices[1:] - prices[0])).reshape(moves.shape[:-1])

    @property
    def _funding(self) -> FundingCurve:
        return FundingCurve.flat(self.market.yields[0])


@overload
def basket_duration(  # type: ignore[overload-overlap]  # one date and price give a float; any batch gives a batch
    contract: Contract,
    today: date,
    price: float,
    issues: IssueTable | None = ...,
    baskets: BasketTable | None = ...,
    calendar: Calendar = ...,
) -> float: ...
@overload
def basket_duration(
    contract: Contract,
    today: Dates,
    price: Values,
    issues: IssueTable | None = ...,
    baskets: BasketTable | None = ...,
    calendar: Calendar = ...,
) -> Floats: ...
def basket_duration(
    contract: Contract,
    today: Dates,
    price: Values,
    issues: IssueTable | None = None,
    baskets: BasketTable | None = None,
    calendar: Calendar = KRX,
) -> float | Floats:
    """A contract's DV01 through its basket as a modified duration, to use in the place of its notional bond's."""
    checked_expiry(contract, today, calendar)
    days, prices = np.broadcast_arrays(day_numbers(today, "today"), as_values(price))
    rows = list(zip(days.ravel().tolist(), prices.ravel().tolist(), strict=True))
    dv01s = {
        (day, quote): BasketRisk.of(contract, to_date(day), quote, issues, baskets, calendar).dv01
        for day, quote in set(rows)
    }
    return as_values(np.reshape([dv01s[row] for row in rows], prices.shape) / (prices * POINT_VALUE * BASIS_POINT))
