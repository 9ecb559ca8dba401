"""KRX's theoretical price: carry each basket bond to expiry, and price the notional at their mean forward yield."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from pricing.bonds import Bond, truncate_yield
from pricing.bonds.discounting import checked_yield, discount
from pricing.bonds.price import solve_yield
from pricing.bonds.schedule import Schedule, schedule_of
from pricing.dates import KRX, Calendar, Dates
from pricing.dates.days import day_in_month, day_numbers, to_date
from pricing.errors import Impossible, PricingError, Unreadable, require
from pricing.futures.baskets import check_basket
from pricing.futures.contracts import POINT_VALUE, Contract
from pricing.futures.funding import FundingCurve
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Operand, round_half_up

MAX_DAYS_TO_EXPIRY = 366  # a contract is listed for six months
YIELD_DIGITS = 3


class Rounding(StrEnum):
    """Of the mean forward yield, to 3 places of a percent. The choice is worth up to a tick."""

    TRUNCATE = "truncate"
    ROUND = "round"
    """Half up, as KRX does (Annex 9 of its derivatives enforcement rules)."""
    NONE = "none"


class Leg(NamedTuple):
    """A basket bond, from today to expiry."""

    bond: Bond
    today: Schedule
    at_expiry: Schedule
    coupon_days: tuple[int, ...]
    """From today to each coupon paid up to expiry."""


class Forward(NamedTuple):
    price: float
    coupon_pv: float
    forward_price: float
    forward_yield: float


class FairValue(NamedTuple):
    price: float
    mean_yield: float
    forwards: list[Forward]


class BasketMarket(NamedTuple):
    """A contract with its basket's yields today, for settlement T+0. `BasketMarket.of` checks it."""

    contract: Contract
    today: date
    expiry: date
    days: int
    legs: tuple[Leg, ...]
    yields: list[float]

    @classmethod
    def of(
        cls, contract: Contract, today: date, basket: Iterable[Bond], yields: Iterable[float], calendar: Calendar = KRX
    ) -> "BasketMarket":
        bonds, yields = tuple(basket), list(map(float, yields))
        if len(yields) != len(bonds):
            raise Unreadable(
                "yields",
                tr(
                    "{yields} yields for a basket of {bonds} bonds; give one for each",
                    yields=len(yields),
                    bonds=len(bonds),
                ),
            )
        today, expiry, days, legs = _lay_out(contract, today, bonds, calendar)
        first = legs[0].today
        return cls(contract, today, expiry, days, legs, [checked_yield(first, ytm) for ytm in yields])

    @property
    def bonds(self) -> list[Bond]:
        return [leg.bond for leg in self.legs]


def fair_value(market: BasketMarket, funding: FundingCurve, rounding: Rounding = Rounding.ROUND) -> FairValue:
    """The theoretical price, with its steps.

    >>> from pricing.bonds import parse_bond
    >>> basket = map(parse_bond, ["국고02875-2712", "국고02250-2806", "국고02500-3009"])
    >>> market = BasketMarket.of(Contract(3, 2026, 3), date(2026, 1, 9), basket, [0.0286, 0.02956, 0.03165])
    >>> round(fair_value(market, FundingCurve.from_money_market(0.02544, 0.027, 0.02521)).price, 4)
    105.6501
    """
    growth, forwards, total = funding.growth(market.days), [], 0.0
    for leg, ytm in zip(market.legs, market.yields, strict=True):
        try:
            forward = carry(leg, ytm, funding, growth)
        except PricingError:
            raise Impossible(
                "yields",
                tr("{bond} has no forward yield from {ytm:.3%}; check it and the rate", bond=leg.bond, ytm=ytm),
            ) from None
        forwards.append(forward)
        total += forward.forward_yield
    mean = total / len(forwards)
    if rounding == Rounding.ROUND:
        mean = round_yield(mean)
    elif Rounding(rounding) is Rounding.TRUNCATE:
        mean = truncate_yield(mean, YIELD_DIGITS)
    return FairValue(market.contract.price_from_yield(mean), mean, forwards)


def carry(leg: Leg, ytm: Operand, funding: FundingCurve, growth: float) -> Forward:
    """One bond to expiry, by when a won has grown to `growth`. An array of yields gives arrays."""
    price, coupon_pv = discount(leg.today, ytm).price, 0.0
    for days in leg.coupon_days:
        coupon_pv += leg.today.payment / funding.growth(days)
    forward_price = (price - coupon_pv) * growth
    return Forward(price, coupon_pv, forward_price, solve_yield(leg.at_expiry, forward_price, ytm))


def round_yield(ytm: float) -> float:
    return float(round_half_up(ytm, YIELD_DIGITS + 2))


def spot_dv01s(market: BasketMarket, funding: FundingCurve) -> list[float]:
    """Won that a contract gains when each basket bond's yield falls a basis point today, unrounded."""
    fair = fair_value(market, funding, Rounding.NONE)
    per_mean_yield = fair.price * market.contract.duration_from_yield(fair.mean_yield) * POINT_VALUE * BASIS_POINT
    return [per_mean_yield * beta / len(market.legs) for beta in forward_betas(market, funding, fair.forwards)]


def forward_betas(market: BasketMarket, funding: FundingCurve, forwards: Iterable[Forward]) -> list[float]:
    """How far each bond's forward yield moves for a move of its yield today."""
    growth = funding.growth(market.days)
    return [
        growth * price_slope(leg.today, ytm) / price_slope(leg.at_expiry, forward.forward_yield)
        for leg, ytm, forward in zip(market.legs, market.yields, forwards, strict=True)
    ]


def implied_repo(market: BasketMarket, price: float) -> float:
    """The one funding rate at which the unrounded fair value is `price`."""
    if not market.days:
        raise Impossible(
            "today",
            tr("there is no implied repo on the last trading day, as no days of carry remain; give an earlier date"),
        )

    def miss(rate: float) -> float:
        return fair_value(market, FundingCurve.flat(rate), Rounding.NONE).price - price

    rate, last_rate, last_miss = 0.04, 0.03, miss(0.03)
    for _ in range(30):  # the secant method, on what is nearly a straight line
        this_miss = miss(rate)
        if abs(this_miss) < 1e-11:
            return rate
        if this_miss == last_miss:
            break
        step = this_miss * (rate - last_rate) / (this_miss - last_miss)
        rate, last_rate, last_miss = min(max(rate - step, -0.8), 0.8), rate, this_miss
    raise Impossible(
        "price", tr("no repo rate within 80% gives {price:g}; check the price, the basket and its yields", price=price)
    )


def price_slope(schedule: Schedule, ytm: float) -> float:
    """-dP/dy."""
    discounted = discount(schedule, ytm, moments=1)
    return float(discounted.price * discounted.duration)


@lru_cache(maxsize=256)
def _lay_out(
    contract: Contract, today: date, bonds: tuple[Bond, ...], calendar: Calendar
) -> tuple[date, date, int, tuple[Leg, ...]]:
    """Today, expiry, the days between, and the legs: all that stays put through the day while yields tick."""
    today = to_date(day_numbers(today, "today"))
    expiry = checked_expiry(contract, today, calendar)
    check_basket(contract, bonds)
    return today, expiry, (expiry - today).days, tuple(_leg(bond, today, expiry) for bond in bonds)


def checked_expiry(contract: Contract, today: Dates, calendar: Calendar) -> date:
    """The last trading day of a contract that can be valued today."""
    expiry, day = contract.last_trading_day(calendar), day_numbers(today, "today")

    def describe(day: int) -> str:
        if to_date(day) > expiry:
            return tr(
                "{contract} last traded on {expiry}, before {today}; use a later contract",
                contract=contract,
                expiry=expiry,
                today=to_date(day),
            )
        return tr(
            "{today} is over a year before {contract} expires; check the date and contract",
            today=to_date(day),
            contract=contract,
        )

    days = day_numbers(expiry) - day
    require((days >= 0) & (days <= MAX_DAYS_TO_EXPIRY), "today", describe, day)
    return expiry


def _leg(bond: Bond, today: date, expiry: date) -> Leg:
    now, later = schedule_of(bond, today, "today"), schedule_of(bond, expiry, "today")
    terms, months = bond.terms, 12 // bond.frequency
    before_maturity = range(now.payments - 1, later.payments - 1, -1)
    days = (day_in_month(terms.maturity_month - n * months, terms.roll) - day_numbers(today) for n in before_maturity)
    return Leg(bond, now, later, tuple(days))
