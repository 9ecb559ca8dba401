"""A bond for later delivery: the contract, what is owed for it, and its fair price."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Indexes, Problems, attempt
from pricing.bonds import (
    FACE,
    Bond,
    BondArray,
    cash_flows,
    dirty_price_from_yield,
    dv01_from_yield,
    yield_from_dirty_price,
)
from pricing.curves import Curve
from pricing.curves.rates import checked_decimal
from pricing.curves.slips import are_far_apart
from pricing.curves.valuation import require_nominal
from pricing.errors import Impossible, Missing, PricingError
from pricing.messages import tr
from pricing.numeric import MAX_RATE, Floats, as_percent
from pricing.swaps.reach import longest_quote, reach_of

_NEAR_YEARS = 0.25


@dataclass(frozen=True)
class Forward:
    """The purchase of `bond` on `delivery`, at the ordinary price for the yield `strike`."""

    bond: Bond
    delivery: date
    strike: float
    price: float = field(init=False, compare=False, repr=False)
    """Dirty, per 10,000 face."""

    def __post_init__(self) -> None:
        _require_deliverable(self.bond, self.delivery)
        checked_decimal(self.strike, "strike")
        object.__setattr__(self, "strike", round(self.strike, 12))  # 2.93 / 100 is not 0.0293
        try:
            object.__setattr__(self, "price", dirty_price_from_yield(self.bond, self.delivery, self.strike))
        except PricingError as problem:
            raise problem.about("delivery") from None

    def __str__(self) -> str:
        return f"Forward {self.bond} for {self.delivery} at {as_percent(self.strike)}"


class ForwardPrice(NamedTuple):
    """A bond's forward price with its yield and risk. Prices are per 10,000 face, and the yield is a decimal."""

    price: float
    """Dirty, paid on delivery."""
    ytm: float
    """The yield at which the ordinary formula gives that price on delivery."""
    dv01: float
    """The change in that price for a basis point of that yield."""
    discount: float
    """What a won on delivery is worth at settlement."""


def forward_price(bond: Bond, settle: date, ytm: float, delivery: date, funding: float | Curve) -> ForwardPrice:
    """The spot price at `ytm`, less the present value of the coupons up to delivery, carried to that date.

    `funding` is a semiannual yield over Act/365 years, or a curve whose tenors count from `settle`. A coupon on the
    delivery date is the seller's.

    >>> from pricing.bonds import parse_bond
    >>> round(forward_price(parse_bond("24-2"), date(2024, 8, 29), 0.0298, date(2029, 8, 29), 0.02997).ytm, 5)
    0.02974
    """
    _require_deliverable(bond, delivery)
    spot = dirty_price_from_yield(bond, settle, ytm)
    if delivery < settle:
        reason = tr("{delivery} is before settlement, on {settle}; give a later date", delivery=delivery, settle=settle)
        raise Impossible("delivery", reason)
    if not isinstance(funding, Curve):
        checked_decimal(funding, "funding")
    years = (delivery - settle).days / 365
    if isinstance(funding, Curve) and years > reach_of(longest := longest_quote(funding)):
        reason = tr(
            "its rates end at {longest:.3g} years, over a year before delivery in {years:.1f}; add a longer tenor",
            longest=longest,
            years=years,
        )
        raise Missing("funding", reason)
    if not isinstance(funding, Curve) and funding < 0 and are_far_apart(funding, ytm):
        reason = tr("{rate:.3%} is negative, though the bond yields {ytm:.3%}; check its sign", rate=funding, ytm=ytm)
        raise Impossible("funding", reason)
    _, times, owed = owed_for(BondArray.of(bond), settle, np.array([delivery], dtype="datetime64[D]"), np.zeros(1))
    discounts = _discounts(funding, times)
    price = float((spot - owed @ discounts) / discounts[-1])
    lowest, highest = (dirty_price_from_yield(bond, delivery, each) for each in (MAX_RATE, -MAX_RATE))
    if not lowest <= price <= highest:
        reason = tr(
            "the forward price comes to {price:,.1f}, whose yield is past the limit of {max_rate:.0%}; "
            "check the funding, or deliver earlier",
            price=price,
            max_rate=MAX_RATE,
        )
        raise Impossible("delivery", reason)
    forward = yield_from_dirty_price(bond, delivery, price)
    return ForwardPrice(price, forward, dv01_from_yield(bond, delivery, forward, FACE), float(discounts[-1]))


def owed_for(
    bonds: BondArray, settle: date, deliveries: NDArray[np.datetime64], strikes: Floats
) -> tuple[Indexes, Floats, Floats]:
    """The seller's coupons and then the strikes' prices: whose each payment is, its years, and its amount."""
    flows = cash_flows(bonds, settle)
    is_sellers = flows.dates <= deliveries[flows.row]
    return (
        np.append(flows.row[is_sellers], np.arange(len(bonds))),
        np.append(flows.years[is_sellers], years_to(deliveries, settle)),
        np.append(flows.amounts[is_sellers], strikes),
    )


def years_to(deliveries: NDArray[np.datetime64], settle: date) -> Floats:
    return np.maximum((deliveries - np.datetime64(settle)).astype(np.float64), 0) / 365


def forward_yields(bonds: BondArray, deliveries: NDArray[np.datetime64], prices: Floats) -> Floats:
    """NaN for a price that has no yield."""
    yields, every = np.full(len(prices), np.nan), np.arange(len(prices))
    solved, found = attempt(lambda at: yield_from_dirty_price(bonds[at], deliveries[at], prices[at]), every, Problems())
    if found is not None:
        yields[solved] = found
    return yields


def doubt_about_funding(funding: float | Curve, ytm: float, years: float) -> str:
    """A warning for a forward that is delivered in so many years, or nothing."""
    if isinstance(funding, Curve):
        if years > longest_quote(funding) + _NEAR_YEARS:
            return tr("Delivery is after the funding curve ends, so it is extrapolated. Add a longer tenor.")
    elif are_far_apart(funding, ytm):
        return tr("The funding is far from the bond's yield. Check both.")
    return ""


def _require_deliverable(bond: Bond, delivery: date) -> None:
    """A linker's forward price would need a forecast of inflation."""
    require_nominal(bond)
    if delivery >= bond.maturity:
        reason = tr(
            "{bond} is repaid on {maturity}, and cannot be delivered on {delivery}; give an earlier date",
            bond=bond,
            maturity=bond.maturity,
            delivery=delivery,
        )
        raise Impossible("delivery", reason)


def _discounts(funding: float | Curve, years: Floats) -> Floats:
    return funding.discount(years) if isinstance(funding, Curve) else (1 + funding / 2) ** (-2 * years)
