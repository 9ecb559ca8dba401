"""Finds the settlement date of prices quoted on the last business day before a coupon.

A price for same-day settlement includes the coupon, and a price for the next day does not.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.bonds import Bond, BondKind, accrued_interest, yield_from_dirty_price
from pricing.dates import Calendar
from pricing.errors import PricingError, Unreadable
from pricing.findings import Finding, some, warning
from pricing.market.market import Quote
from pricing.market.tables import Entry, Venue
from pricing.messages import tr

_NEAR_DAYS = 10
_NOISE = 0.001
"""How far a bond's yield may lie from a neighbour's."""
_DRIFT = 0.0005
"""The extra tolerance for each year between maturities, or for the square root of the days between quotes."""
_SLOPE = 0.003
"""The extra tolerance for each year beyond the end of a curve."""
_BELIEVABLE = (0.0, 0.2)
_EXCHANGE_TICK = 0.5


class Placed(NamedTuple):
    entries: list[Entry]
    findings: list[Finding]
    checks: list[str]


def with_settlements(
    entries: Sequence[Entry],
    every_day: Iterable[Entry],
    curve: Mapping[float, float],
    settle: date,
    has_date: bool,
    calendar: Calendar,
) -> Placed:
    """Sets each such price's settlement date from the other quotes. If they do not determine it, the quote is an error.

    `has_date` is whether the market's own date was given, and not settlement alone.
    """
    entries = list(entries)
    open_ = {index: readings for index, entry in enumerate(entries) if len(readings := _readings(entry, calendar)) == 2}
    if not open_:
        return Placed(entries, [], [])
    days = {day for index in open_ if (day := entries[index].day)}
    known = [
        (entry.held, entry.day or min(days), min(found.values()))
        for entry in every_day
        if isinstance(entry.held, Bond)
        and any(abs(((entry.day or day) - day).days) <= _NEAR_DAYS for day in days)
        and len(found := _yields(entry, settle, calendar)) == 1
    ]
    shown = {index: _likely_settlement(entries[index], readings, known, curve) for index, readings in open_.items()}
    habits: dict[tuple[str, date | None], set[date]] = {}
    for index, day in shown.items():
        habits.setdefault((entries[index].table, entries[index].day), set()).update([day] if day else [])
    proved, assumed = list[object](), list[object]()
    for index, readings in open_.items():
        entry = entries[index]
        assert isinstance(entry.quote, Quote)
        habit = habits[entry.table, entry.day]
        if day := shown[index] or (min(habit) if len(habit) == 1 else None):
            proved.append(entry.held)
        elif not habit and (entry.day == settle or (not has_date and entry.quote.price % _EXCHANGE_TICK == 0)):
            day = entry.day  # same-day settlement, as in the exchange's general market
            assumed.append(entry.held)
        entries[index] = entry._replace(
            quote=entry.quote._replace(settle=day) if day else _ambiguous_price(entry, readings)
        )
    placed = Placed(entries, [], [])
    if proved:
        placed.checks.append(
            tr("prices on the day before a coupon against other yields ({bonds})", bonds=some(proved, 3))
        )
    if assumed:
        note = tr(
            "The prices of {bonds} are assumed to include the coupon that is about to be paid; "
            "if they are for the next day's settlement, say so in a column headed settle.",
            bonds=some(assumed, 3),
        )
        placed.findings.append(warning(note))
    return placed


def _readings(entry: Entry, calendar: Calendar) -> dict[date, float]:
    """The yield for each possible settlement date, if a coupon falls between the dates and the row does not
    say which.
    """
    bond, day, quote = entry.held, entry.day, entry.quote
    if not (isinstance(bond, Bond) and isinstance(quote, Quote) and quote.price > 0 and day and calendar.knows(day)):
        return {}
    following = calendar.add_business_days(day, 1)
    if quote.settle or entry.venue is not Venue.UNNAMED or bond.maturity <= following:
        return {}
    try:
        if accrued_interest(bond, following) >= accrued_interest(bond, day):
            return {}
        return {each: yield_from_dirty_price(bond, each, quote.price) for each in (day, following)}
    except PricingError:
        return {}


def _yields(entry: Entry, settle: date, calendar: Calendar) -> dict[date, float]:
    """The quote's yield by settlement date: none if it is unreadable, two if it is ambiguous, and otherwise one."""
    bond, quote, day = entry.held, entry.quote, entry.day or settle
    if not (isinstance(bond, Bond) and isinstance(quote, Quote)):
        return {}
    if not math.isnan(quote.ytm):
        return {day: quote.ytm}
    try:
        day = calendar.add_business_days(day, 1) if entry.venue is Venue.DEALERS else day
        return _readings(entry, calendar) or {day: yield_from_dirty_price(bond, quote.settle or day, quote.price)}
    except PricingError:
        return {}


def _likely_settlement(
    entry: Entry, readings: dict[date, float], known: Sequence[tuple[Bond, date, float]], curve: Mapping[float, float]
) -> date | None:
    """The settlement date whose yield is near comparable yields while the other's is far from them, or None."""
    bond, day = entry.held, min(readings)
    assert isinstance(bond, Bond)
    guides = [(ytm, _NOISE + _DRIFT * abs((when - day).days) ** 0.5) for held, when, ytm in known if held == bond]
    if bond.kind is BondKind.COUPON:
        believable = [each for each, ytm in readings.items() if _BELIEVABLE[0] < ytm < _BELIEVABLE[1]]
        if len(believable) == 1:
            return believable[0]
        peers = [(held, ytm) for held, when, ytm in known if when == day and held.kind is BondKind.COUPON]
        if points := {**curve, **{(held.maturity - day).days / 365: ytm for held, ytm in peers}}:
            years, tenors = (bond.maturity - day).days / 365, sorted(points)
            ytm = float(np.interp(years, tenors, [points[tenor] for tenor in tenors]))
            drift = _DRIFT if tenors[0] <= years <= tenors[-1] else _SLOPE
            guides.append((ytm, _NOISE + drift * min(abs(years - tenor) for tenor in tenors)))
    verdicts = set()
    for guide, noise in guides:
        (near, best), (far, _) = sorted((abs(ytm - guide), each) for each, ytm in readings.items())
        if far > max(noise, 2 * near):
            verdicts.add(best)
    return verdicts.pop() if len(verdicts) == 1 else None


def _ambiguous_price(entry: Entry, readings: dict[date, float]) -> Unreadable:
    (day, with_coupon), (following, without) = readings.items()
    reason = tr(
        "the price of {bond} implies a yield of {with_coupon:.3%} if it settles on {day}, and {without:.3%} if on "
        "{following}, after its coupon; give its yield, or the date in a column headed settle",
        bond=entry.held,
        with_coupon=with_coupon,
        day=day,
        without=without,
        following=following,
    )
    return Unreadable(entry.place, reason)
