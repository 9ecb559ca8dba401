"""Quotes turned into what a curve must match: payments, and what they are worth today."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pricing.bonds import FACE, Bond, BondArray, cash_flows
from pricing.bonds.price import solve_yield
from pricing.bonds.risk import price_and_macaulay
from pricing.curves.curve import Curve, Quote
from pricing.curves.rates import checked_tenor, coupon_grid
from pricing.curves.valuation import require_nominal
from pricing.dates import parse_tenor, year_fraction
from pricing.errors import Impossible, Missing, Unreadable, require
from pricing.messages import tr
from pricing.numeric import Floats, Numbers

MAX_POINTS = 2000

Instruments: TypeAlias = Iterable[Bond | float | str]
"""All bonds, or all tenors as years or as text such as 3M."""


@dataclass(frozen=True, eq=False)
class QuotedRates:
    """Continuous zero rates, or spreads, which a curve matches as they are."""

    tenors: Floats
    rates: Floats

    def errors(self, curve: Curve) -> Floats:
        return np.asarray(curve.zero(self.tenors) - self.rates)


@dataclass(frozen=True, eq=False)
class QuotedPrices:
    """Instruments that pay `amounts` at `times`, end to end as `row` says, and cost `prices` per 10,000 face."""

    tenors: Floats
    rates: Floats
    """The quoted yields."""
    prices: Floats
    macaulay: Floats
    row: NDArray[np.intp]
    times: Floats
    amounts: Floats
    yields_on: Callable[[Floats], Floats]
    """The yields, as quoted, given a discount factor for each payment."""

    def model_prices(self, curve: Curve) -> Floats:
        return np.asarray(np.bincount(self.row, self.amounts * self._discounts(curve)), dtype=np.float64)

    def errors(self, curve: Curve) -> Floats:
        return self.yields_on(self._discounts(curve)) - self.rates

    def _discounts(self, curve: Curve) -> Floats:
        return curve.payment_discounts(self.times, self.tenors[self.row])


Quoted = QuotedRates | QuotedPrices


def quoted_instruments(
    instruments: Instruments,
    quotes: Numbers,
    settle: date | None = None,
    quote: Quote = Quote.YIELD,
    frequency: int = 2,
    coupons: Numbers | None = None,
) -> Quoted:
    """`instruments` are all bonds or all tenors. A tenor is a bond issued today, at par unless `coupons` are given."""
    quote, listed = Quote(quote), list(instruments)
    quotes = np.asarray(quotes, dtype=np.float64)
    if len(listed) > MAX_POINTS:
        raise Impossible(
            "instruments",
            tr(
                "{count:,} is past the limit of {max_points:,} points; give fewer",
                count=len(listed),
                max_points=MAX_POINTS,
            ),
        )
    if quotes.shape != (len(listed),) or not listed:
        raise Unreadable(
            "quotes",
            tr(
                "{quotes} quotes for {instruments} instruments; give one for each",
                quotes=quotes.size,
                instruments=len(listed),
            ),
        )
    require(
        np.isfinite(quotes),
        "quotes",
        lambda value: tr("{value} is not a quote; leave the row out", value=value),
        quotes,
    )
    if quote is not Quote.PRICE:
        require(
            np.abs(quotes) < 0.9,
            "quotes",
            lambda rate: tr("{rate:g} reads as {rate:.0%}; give decimals", rate=rate),
            quotes,
        )
    is_bond = np.array([isinstance(instrument, Bond) for instrument in listed])
    require(
        is_bond == is_bond[0],
        "instruments",
        lambda: tr("bonds and tenors are mixed; give only bonds or only tenors"),
        error=Unreadable,
    )
    if coupons is not None and (is_bond[0] or quote in (Quote.ZERO, Quote.SPREAD)):
        raise Unreadable("coupons", tr("they apply only to tenors quoted by yield or price; leave them out"))
    if is_bond[0]:
        return _from_bonds(BondArray.of(each for each in listed if isinstance(each, Bond)), quotes, settle, quote)
    tenors = checked_tenor([parse_tenor(t) if isinstance(t, str) else t for t in listed], "instruments")
    if quote in (Quote.ZERO, Quote.SPREAD):
        return QuotedRates(tenors, quotes)
    return _from_tenors(tenors, quotes, quote, frequency, coupons)


def _from_bonds(bonds: BondArray, quotes: Floats, settle: date | None, quote: Quote) -> Quoted:
    if settle is None:
        raise Missing("settle", tr("bonds cannot be placed on a curve without this date; give the settlement date"))
    require_nominal(bonds)
    flows = cash_flows(bonds, settle)
    tenors = year_fraction(settle, bonds.terms.maturity.astype("datetime64[D]"))
    if quote in (Quote.ZERO, Quote.SPREAD):
        return QuotedRates(tenors, quotes)
    yields = solve_yield(flows.schedule, quotes) if quote is Quote.PRICE else quotes
    dirty, macaulay = price_and_macaulay(flows.schedule, yields)

    def yields_on(discounts: Floats) -> Floats:
        return np.asarray(solve_yield(flows.schedule, flows.sum_by_bond(flows.amounts * discounts), yields))

    prices = quotes if quote is Quote.PRICE else dirty
    return QuotedPrices(tenors, yields, prices, macaulay, flows.row, flows.years, flows.amounts, yields_on)


def _from_tenors(tenors: Floats, quotes: Floats, quote: Quote, frequency: int, coupons: Numbers | None) -> QuotedPrices:
    if frequency not in (1, 2, 4, 12):
        raise Unreadable(
            "frequency", tr("{frequency} is not a number of payments a year; use 1, 2, 4 or 12", frequency=frequency)
        )
    if quote is Quote.PRICE and coupons is None:
        raise Missing("quote", tr("a price at a tenor cannot be used without a coupon; give bonds, yields or coupons"))
    rates = quotes if coupons is None else np.asarray(coupons, dtype=np.float64)
    if rates.shape != tenors.shape:
        raise Unreadable(
            "coupons",
            tr("{coupons} coupons for {tenors} tenors; give one for each", coupons=rates.size, tenors=tenors.size),
        )
    row, times, accruals = coupon_grid(tenors, frequency)
    counts = np.bincount(row)
    last = np.cumsum(counts) - 1
    first = last - counts + 1
    amounts = FACE * rates[row] * accruals
    amounts[last] += FACE

    def present_values(yields: Floats) -> Floats:
        whole_periods = np.exp(-(times - times[first][row]) * frequency * np.log1p(yields / frequency)[row])
        return amounts * whole_periods / (1 + yields * times[first])[row]

    def par_yields_on(discounts: Floats) -> Floats:
        return (1 - discounts[last]) / np.bincount(row, accruals * discounts)

    yields = quotes if quote is Quote.YIELD else np.zeros(len(tenors))
    values = present_values(yields)
    totals = np.asarray(np.bincount(row, values), dtype=np.float64)
    prices = quotes if quote is Quote.PRICE else totals
    macaulay = np.bincount(row, values * times) / totals
    return QuotedPrices(tenors, yields, prices, macaulay, row, times, amounts, par_yields_on)
