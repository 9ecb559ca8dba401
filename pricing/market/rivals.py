"""Validates a day's quotes, and picks one for each instrument with its settlement date."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from pricing.bonds import FACE, Bond, BondArray, BondKind, accrued_interest, dirty_price_from_yield
from pricing.dates import Calendar
from pricing.errors import PricingError, Unreadable
from pricing.market.market import LOWEST_PRICE, Quote
from pricing.market.tables import Entry, Venue
from pricing.messages import tr

_YIELD_SLACK = 0.001  # a close's yield and price may come from different trades
_HIGHEST_KTB_YIELD = 0.2
_ODD_YIELD_DAYS = 30
_PRICE_SLACK = 10.0  # some days' interest, per 10,000


def best_quote(
    entries: Sequence[Entry], settle: date, has_date: bool, calendar: Calendar, checks: list[str]
) -> Quote | PricingError:
    """The best of one instrument's quotes. The dealers' market beats the general one, and the day session the night."""
    if len(entries) == 1 and isinstance(only := entries[0].quote, Quote) and math.isnan(only.price) and not only.settle:
        return only
    venue = max(min(entry.venue for entry in entries), Venue.DEALERS)
    rivals = [entry for entry in entries if entry.venue <= venue]
    for entry in rivals:
        if isinstance(entry.quote, PricingError):
            return entry.quote
    (first, quote), *others = ((entry, entry.quote) for entry in rivals if isinstance(entry.quote, Quote))
    for entry, other in others:
        if not np.array_equal(other[:2], quote[:2], equal_nan=True):
            reason = tr(
                "{instrument} is quoted twice, differently, here and in {place}; keep one quote",
                instrument=entry.held or entry.names[0],
                place=first.place,
            )
            return Unreadable(entry.place, reason)
        checks.append(tr("repeated quotes agree"))
    if math.isnan(quote.price) or not isinstance(first.held, Bond | None):
        return quote._replace(settle=None)
    belongs_to = quote.settle or _settlement_of(first, settle, has_date, calendar)
    return quote._replace(settle=None if belongs_to == settle else belongs_to)


def _settlement_of(entry: Entry, settle: date, has_date: bool, calendar: Calendar) -> date | None:
    """The dealers' market settles on the next business day, and the general market on the day itself.

    Any other price is for the next business day too where the market's own date is given (`has_date`), or where that
    day is the settlement date. Otherwise, or if a coupon falls between the two days, it belongs to its own date.
    """
    if entry.day is None or entry.venue is Venue.GENERAL or not calendar.knows(entry.day):
        return entry.day
    following = calendar.add_business_days(entry.day, 1)
    if entry.venue is Venue.DEALERS:
        return following
    if following != settle and not has_date:
        return entry.day
    if not isinstance(bond := entry.held, Bond) or bond.maturity <= following:
        return following
    return entry.day if accrued_interest(bond, following) < accrued_interest(bond, entry.day) else following


def checked(entries: Sequence[Entry], settle: date, checks: list[str]) -> list[Entry]:
    """Checks each yield against the price beside it, which may be dirty, clean or per 100. A conflict fails
    that bond.
    """
    entries, by_day = list(entries), dict[date, list[tuple[int, Bond, float]]]()
    for index, entry in enumerate(entries):
        bond, quote = entry.held, entry.quote
        if not (isinstance(bond, Bond) and isinstance(quote, Quote)):
            continue
        if _is_implausible_yield(bond, quote.ytm, entry.day or settle):
            reason = tr("{ytm:.3%} cannot be the yield of {bond}; fix it, or clear it", ytm=quote.ytm, bond=bond)
            entries[index] = entry._replace(quote=Unreadable(entry.place, reason))
        elif not math.isnan(quote.ytm) and entry.second_price > 0 and bond.kind is not BondKind.LINKER:
            day = quote.settle or entry.day or settle
            if bond.maturity > day:
                by_day.setdefault(day, []).append((index, bond, quote.ytm))
    agreed = 0
    for day, rows in by_day.items():
        indexes, bonds, yields = zip(*rows, strict=True)
        prices = np.array([entries[index].second_price for index in indexes])
        for index, bond, ytm, agrees in zip(indexes, bonds, yields, _agree(bonds, day, yields, prices), strict=True):
            agreed += agrees is True
            if agrees is False:
                entry = entries[index]
                reason = tr(
                    "the yield of {bond}, {ytm:.3%}, and its price, {price:,.2f}, do not agree; fix one of them,"
                    " or clear it",
                    bond=bond,
                    ytm=ytm,
                    price=entry.second_price,
                )
                entries[index] = entry._replace(quote=Unreadable(entry.place, reason))
    if agreed:
        checks.append(tr("yields against prices ({count:,})", count=agreed))
    return entries


def _is_implausible_yield(bond: Bond, ytm: float, day: date) -> bool:
    """Whether it is a zero that means no quote, or a KTB yield with a misplaced point. Any yield passes
    near maturity.
    """
    if bond.kind is BondKind.LINKER or (bond.maturity - day).days < _ODD_YIELD_DAYS:
        return False
    return ytm == 0 or (ytm > _HIGHEST_KTB_YIELD and bond.name.startswith("국고"))


def _agree(bonds: Sequence[Bond], day: date, yields: Sequence[float], prices: np.ndarray) -> list[bool | None]:
    """Whether each yield agrees with its price, or None where the bond cannot be priced."""
    try:
        batch, ytm = BondArray.of(bonds), np.array(yields)
        accrued = accrued_interest(batch, day)
        low = dirty_price_from_yield(batch, day, ytm + _YIELD_SLACK) - accrued
        high = dirty_price_from_yield(batch, day, ytm - _YIELD_SLACK) - accrued
    except PricingError:
        if len(bonds) == 1:
            return [None]
        return [_agree([bond], day, [yields[at]], prices[at : at + 1])[0] for at, bond in enumerate(bonds)]
    coupons = np.array([FACE * bond.coupon / bond.frequency * bond.kind.pays_coupons for bond in bonds])
    prices = np.where(prices < LOWEST_PRICE, prices * 100, prices)
    return list(map(bool, (prices >= low - _PRICE_SLACK) & (prices <= high + coupons + _PRICE_SLACK)))
