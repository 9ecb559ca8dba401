"""The quote that belongs to a bond, as a yield."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.batches import Problems, attempt
from pricing.bonds import Bond, BondArray, BondKind, dirty_price_from_yield, is_government, yield_from_dirty_price
from pricing.bonds.spelling import compact
from pricing.dates import Dates
from pricing.errors import Missing, PricingError
from pricing.futures import Contract
from pricing.market.market import Market, Quote
from pricing.messages import tr
from pricing.numeric import Floats


class Convention(NamedTuple):
    """The functions that convert between a quoted yield and a price per 10,000 face, given bonds and
    settlement dates.
    """

    price: Callable[[BondArray, Dates, Floats], Floats]
    ytm: Callable[[BondArray, Dates, Floats], Floats]


ORDINARY = Convention(dirty_price_from_yield, yield_from_dirty_price)


class QuotedYields(NamedTuple):
    yields: Floats
    """NaN where a bond has no quote."""
    days: list[date | None]
    """The date of each quote that is older than the market's own."""
    problems: Problems


def years_left(bonds: Sequence[Bond], settle: date) -> Floats:
    """Years to each maturity, Act/365F. Curves and shifts are read at this tenor."""
    return np.array([(bond.maturity - settle).days for bond in bonds], dtype=np.float64) / 365


def quoted_yields(
    bonds: Sequence[Bond], market: Market, settle: date, convention: Convention = ORDINARY
) -> QuotedYields:
    """Each bond's quoted yield. A quoted price is converted on its own settlement date."""
    yields, prices = np.full((2, len(bonds)), np.nan)
    settles, problems = np.full(len(bonds), np.datetime64(settle, "D")), Problems()
    found = _quotes_of(bonds, market)
    for index, (_, quote) in enumerate(found):
        if isinstance(quote, PricingError):
            problems[index] = quote
        elif quote:
            yields[index], prices[index] = quote.ytm, quote.price
            if quote.settle:
                settles[index] = quote.settle
    batch, priced = BondArray.of(bonds), np.flatnonzero(np.isnan(yields) & ~np.isnan(prices))
    priced, solved = attempt(lambda at: convention.ytm(batch[at], settles[at], prices[at]), priced, problems)
    if solved is not None:
        yields[priced] = solved
    days = [market.quoted_on.get(key) for key, _ in found] if market.quoted_on else [None] * len(found)
    return QuotedYields(yields, list(days), problems)


def _quotes_of(
    bonds: Sequence[Bond], market: Market
) -> list[tuple[Bond | Contract | str, Quote | PricingError | None]]:
    """Each bond's quote, with its key in the market: by the bond itself, its ISIN, its name, or else its terms."""
    found: list[tuple[Bond | Contract | str, Quote | PricingError | None]]
    found = [(bond, market.quotes.get(bond)) for bond in bonds]
    unquoted = [index for index, (_, quote) in enumerate(found) if quote is None]
    by_terms: dict[tuple[object, ...], list[Bond]] = {}
    for quoted in market.quotes if unquoted else ():
        if isinstance(quoted, Bond):
            by_terms.setdefault(_terms(quoted), []).append(quoted)
    for index in unquoted:
        bond = bonds[index]
        names = (
            [name for name in (bond.isin, compact(bond.name)) if name in market.unclaimed] if market.unclaimed else []
        )
        alike = [other for other in by_terms.get(_terms(bond), ()) if _may_share_issuer(bond, other)]
        if names:
            found[index] = names[0], market.unclaimed[names[0]]
        elif len(alike) == 1:
            found[index] = alike[0], market.quotes[alike[0]]
        elif alike:
            reason = tr(
                "{market} quotes several bonds that match {bond}; give its full name or ISIN",
                market=market.name,
                bond=bond,
            )
            found[index] = bond, Missing("bond", reason)
    return found


def _terms(bond: Bond) -> tuple[object, ...]:
    """A key that is equal for two spellings of one bond, but differs between principal and coupon STRIPS."""
    stem = bond.name.partition("(")[0] if bond.kind is BondKind.DISCOUNT else ""
    return bond.coupon, bond.maturity, bond.frequency, bond.kind, stem


def _may_share_issuer(one: Bond, other: Bond) -> bool:
    if not one.name or not other.name or (is_government(one) and is_government(other)):
        return True
    return compact(one.name) == compact(other.name) or bool(one.isin and one.isin == other.isin)
