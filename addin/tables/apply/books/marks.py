"""A table's own yields and prices. Each is checked against the other, and one of them is kept for each row."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from addin.desk import in_force
from addin.files.settings import FileOptions
from addin.tables.apply.books.context import Context, next_business_day
from addin.tables.apply.books.entries import Entries
from addin.tables.apply.books.holdings import Holdings
from addin.tables.apply.columns import Mask, failing
from addin.tables.grouping import unique
from pricing.batches import Indexes, Problems, attempt
from pricing.bonds import (
    FACE,
    Bond,
    BondArray,
    accrued_interest,
    dirty_price_from_yield,
    years_to_maturity,
    yield_from_dirty_price,
)
from pricing.book import Quote
from pricing.errors import Missing, PricingError, Unreadable
from pricing.findings import Finding, Severity, warning
from pricing.market.coupon_eve import with_settlements
from pricing.market.tables import Entry
from pricing.messages import tr, tr_later
from pricing.numeric import BASIS_POINT, Floats

Dates: TypeAlias = NDArray[np.datetime64]

_DAYS_OF_CARRY = 5  # a price may be for the trade date or for settlement, with a weekend between
_LONGEST_DURATION = 25
_DAYS_SEARCHED = {1: 10, 2: 45}  # by the number of bonds: few can agree on some far day by chance
_MOST_DAYS_SEARCHED = 800
_BONDS_SEARCHED = 6
NEAR_BP = 2.0
"""A yield this near its price's differs only by a convention or a rounding."""


class Fit(NamedTuple):
    """The rows whose price is the yield's dirty price, and those whose price is its clean one."""

    dirty: Mask
    clean: Mask

    @property
    def either(self) -> Mask:
        return self.dirty | self.clean


class Pricer(NamedTuple):
    """Prices a table's bonds. A row that cannot be priced is NaN, and whoever values it says why."""

    holdings: Holdings
    settles: Sequence[Dates]
    """The settlement dates that each row's price may be for, the likeliest first."""

    def price(self, rows: Mask, yields: Floats, settles: Dates | None = None) -> Floats:
        return self._for_rows(dirty_price_from_yield, rows & ~np.isnan(yields), settles, yields)

    def accrued(self, rows: Mask, settles: Dates | None = None) -> Floats:
        return self._for_rows(accrued_interest, rows, settles)

    def fit(self, rows: Mask, yields: Floats, prices: Floats, slack: Floats | float = 0.0, bp: float = 0.0) -> Fit:
        """On any of the dates, within `slack` won and `bp` of yield. A row that cannot be priced agrees."""
        dirty, clean, priced = (np.zeros(len(rows), dtype=bool) for _ in range(3))
        for settles in self.settles:
            left = rows & ~dirty & ~clean
            own, years = self.price(left, yields, settles), self._for_rows(years_to_maturity, left, settles)
            carry = own * np.abs(yields) * _DAYS_OF_CARRY / 365
            room = slack + carry + _rounding(own, years, yields[rows], bp)
            dirty |= np.abs(own - prices) <= room
            clean |= np.abs(own - self.accrued(left, settles) - prices) <= room
            priced |= ~np.isnan(own)
        return Fit(dirty | (rows & ~priced), clean | (rows & ~priced))

    def day_of_agreement(self, rows: Mask, yields: Floats, prices: Floats, slack: Floats | float = 0.0) -> object:
        """The nearest day on which the yields give the prices, as they do in an old file that has no date; or None."""
        _, first_of_each_bond = np.unique(self.holdings.codes[rows], return_index=True)
        chosen = np.flatnonzero(rows)[first_of_each_bond[:_BONDS_SEARCHED]]
        reach = _DAYS_SEARCHED.get(len(chosen), _MOST_DAYS_SEARCHED)
        days = self.settles[0][chosen[0]] + np.array(sorted(range(-reach, reach + 1), key=abs))
        every_day = dirty = clean = np.ones(len(days), dtype=bool)
        for row in chosen.tolist():
            daily = Pricer(self.holdings.at(np.full(len(days), row)), [days])  # It holds this bond once for each day.
            own = daily.price(every_day, np.full(len(days), yields[row]))
            years = daily._for_rows(years_to_maturity, every_day, days)
            room = np.broadcast_to(slack, rows.shape)[row] + _rounding(own, years, yields[rows])
            dirty = dirty & (np.abs(own - prices[row]) <= room)
            clean = clean & (np.abs(own - daily.accrued(every_day) - prices[row]) <= room)
        return days[(dirty | clean).argmax()] if (dirty | clean).any() else None

    def _for_rows(self, function: Callable[..., Any], rows: Mask, settles: Dates | None, *columns: Floats) -> Floats:
        """The function's result for each of these rows that is a bond and that it accepts, and NaN for the others."""
        results = np.full(len(rows), np.nan)
        if not self.settles or not rows.any():
            return results
        days = self.settles[0] if settles is None else settles

        def work(at: Indexes) -> Any:
            held = self.holdings.at(at)
            bonds = BondArray([bond for bond in held.distinct if isinstance(bond, Bond)], held.codes)
            return function(bonds, days[at], *(column[at] for column in columns))

        accepted, found = attempt(work, np.flatnonzero(rows & ~np.isnat(days) & self.holdings.bonds), {})
        results[accepted] = found
        return results


def _rounding(prices: Floats, years: Floats, yields: Floats, bp: float = 0.0) -> Floats:
    """How far a price may be off because it is cut to the won, and its yield is rounded as the column's are."""
    places = next((places for places in (3, 4) if np.allclose(yields, yields.round(places), rtol=0, atol=1e-9)), 5)
    half_a_digit = max(0.6 * 10.0**-places, 0.15 * BASIS_POINT)
    return 1 + prices * np.minimum(years, _LONGEST_DURATION) * (half_a_digit + bp * BASIS_POINT)


def made_dirty(entries: Entries, pricer: Pricer, context: Context) -> Entries:
    """With no settlement date a clean price stays as it is, which will do only where no mark is needed."""
    rows = entries.is_clean & ~np.isnan(entries.prices)
    if context.needs_marks and not pricer.settles and (rows & np.isnan(entries.yields)).any():
        reason = tr("it is a clean price, whose accrued interest needs a settlement date; give one")
        raise Missing(entries.place(int(rows.argmax())), reason)
    return replace(entries, prices=entries.prices + np.nan_to_num(pricer.accrued(rows))) if rows.any() else entries


def nominal_bonds(entries: Entries) -> Mask:
    """A linker's price may or may not be indexed, so it proves nothing."""
    return entries.holdings.bonds & ~entries.holdings.linkers & ~entries.holdings.lack_a_frequency & entries.sound


def compared(
    entries: Entries, pricer: Pricer, prices: Floats, role: str, context: Context, slack: Floats | float = 0.0
) -> Entries:
    """The yields against `prices`, which come from the role `price` or `value`. A row where they differ is in doubt."""
    yields = entries.yields
    rows = ~np.isnan(yields) & ~np.isnan(prices)
    if not pricer.settles or not rows.any() or not (rows := rows & nominal_bonds(entries)).any():
        return entries
    off = rows & ~pricer.fit(rows, yields, prices, slack).either
    if not off.any():
        check = tr("the yields with the prices") if role == "price" else tr("the yields with the valuations")
        return entries.with_checks(check)
    is_general = 2 * off.sum() >= rows.sum() and not context.is_trades
    if is_general and (day := pricer.day_of_agreement(rows, yields, prices, slack)):
        message = tr("Its prices agree with its yields as of about {day}; the yields are used.", day=day)
        return entries.noting(warning(message, entries.name))
    near = off & pricer.fit(off, yields, prices, slack, NEAR_BP).either
    own = pricer.price(off, yields)
    entries = with_conflicts(entries, off & ~near, {"yield": own, role: prices}, context.options)
    return _by_their_prices(entries, near, own, prices, context) if near.any() else entries


def _by_their_prices(entries: Entries, rows: Mask, own: Floats, prices: Floats, context: Context) -> Entries:
    """The price is what the table's own valuation rests on."""
    message = tr_later(
        "On line {lines} the yield and the price differ by under {bp:g} bp, or {won:,.0f} won in all."
        " The price is used."
    )
    won = np.nansum(np.abs((own - prices) * entries.sizes)[rows]) / FACE
    message = tr(message, lines=entries.lines(rows), bp=NEAR_BP, won=won)
    table = "trades" if context.is_trades else "positions"
    finding = warning(message, entries.name, table, np.flatnonzero(rows).tolist())
    yields, prices = np.where(rows, np.nan, entries.yields), np.where(rows, prices, entries.prices)
    return replace(entries, yields=yields, prices=prices).noting(finding)


def with_conflicts(entries: Entries, rows: Mask, prices: Mapping[str, Floats], options: FileOptions) -> Entries:
    """Puts these rows in doubt, since the `prices` that two roles give for them differ."""
    flags = tr_later("correct one, or ignore one with {prefix}column {first}= or {prefix}column {second}=")
    reason = tr_later("'{first}' gives a price of {own:,.2f}, but '{second}' gives {other:,.2f}; {remedy}")

    def conflict(row: int) -> Unreadable:
        body = entries.body_of(row)
        first, second = ("clean" if role == "price" and not body.has(role) else role for role in prices)
        own, other = (each[row] for each in prices.values())
        with_flags = tr(flags, prefix=options.prefix, first=first, second=second)
        remedy = options.remedy(with_flags, tr("correct one, or leave one of the two columns out"))
        headings = {"first": body.heading(first), "second": body.heading(second)}
        return Unreadable(first, tr(reason, **headings, own=own, other=other, remedy=remedy))

    return entries.doubting(failing(rows, conflict))


def one_mark_each(entries: Entries, pricer: Pricer, context: Context) -> Entries:
    """A price is kept where the row has no yield, or is a trade that paid it. A doubtful mark is never used."""
    has_both = ~np.isnan(entries.yields) & ~np.isnan(entries.prices) & entries.holdings.bonds
    unwanted = has_both & ~entries.holdings.lack_a_frequency
    if context.is_trades and has_both.any():
        unwanted &= ~pricer.fit(has_both & nominal_bonds(entries), entries.yields, entries.prices).dirty
    prices, yields = np.where(unwanted, np.nan, entries.prices), entries.yields.copy()
    doubtful = sorted(entries.doubts.keys() - entries.problems.keys())
    yields[doubtful] = prices[doubtful] = np.nan
    entries = replace(entries, yields=yields, prices=prices)
    if context.needs_marks or not doubtful:
        return entries.failed(entries.doubts)
    reason = tr_later("The yield or price on line {lines} is doubtful, and is not used ({problem}).")
    message = tr(reason, lines=entries.lines(doubtful), problem=entries.doubts[doubtful[0]].reason)
    return entries.noting(Finding(Severity.WARNING, message, entries.name, in_note=False))


def placed_on_a_coupons_eve(entries: Entries, pricer: Pricer, day: date, context: Context) -> Entries:
    """A price for that day holds the coupon, and one for the next does not. The other rows' yields show which."""
    bonds = entries.holdings.bonds & entries.sound
    priced = bonds & ~np.isnan(entries.prices) & ~entries.is_clean & np.isnan(entries.yields)
    following = np.full(len(priced), next_business_day(day), dtype="datetime64[D]")
    if not (pricer.accrued(priced) > pricer.accrued(priced, following)).any():
        return entries
    rows_of: dict[tuple[Bond, Quote], list[int]] = {}
    for row, held in enumerate(entries.holdings.each):
        if isinstance(held, Bond) and (priced[row] or (bonds[row] and not np.isnan(entries.yields[row]))):
            quote = Quote(price=float(entries.prices[row])) if priced[row] else Quote(float(entries.yields[row]))
            rows_of.setdefault((held, quote), []).append(row)
    quotes = [Entry(held, quote, day, place=entries.place(rows[0])) for (held, quote), rows in rows_of.items()]
    headings = [body.heading("price") for body in entries.bodies]
    is_dated = bool(context.today) or any(not each or re.search("평가|민평|eval", each.lower()) for each in headings)
    settle = context.settle or next_business_day(day)
    placed = with_settlements(quotes, quotes, {}, settle, is_dated, in_force.bond_calendar())
    yields, prices, doubts = entries.yields.copy(), entries.prices.copy(), Problems()
    for entry, ((bond, _), rows) in zip(placed.entries, rows_of.items(), strict=True):
        if isinstance(entry.quote, PricingError):
            doubts |= failing(rows, entry.quote.about("price"))
        elif entry.quote.settle and entry.quote.settle != day:
            yields[rows], prices[rows] = yield_from_dirty_price(bond, entry.quote.settle, entry.quote.price), np.nan
    entries = replace(entries, yields=yields, prices=prices).doubting(doubts)
    return entries.with_checks(*placed.checks).noting(*placed.findings)


def pricer_for_positions(entries: Entries, day: date | None, stated: date | None, context: Context) -> Pricer:
    """A price dated the day before settlement is the usual close for it, unless a coupon falls between the two."""

    def on(*days: date | None) -> Pricer:
        return Pricer(entries.holdings, [np.full(len(entries), each, "datetime64[D]") for each in unique(days)])

    own, settle = stated or day, context.settle
    if own and not stated and settle and next_business_day(own) == settle:
        both, bonds = on(own, settle), entries.holdings.bonds
        has_prices = not np.isnan(entries.prices[bonds]).all() or "value" in entries.figures
        if not has_prices or not (both.accrued(bonds) > both.accrued(bonds, both.settles[-1])).any():
            own = settle
    return on(own, day and next_business_day(day), day, settle)
