"""Pages and a layout make a table of positions or of trades."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np

from addin.cells.grid import MAX_ROWS, Cell
from addin.cells.labels import is_missing, label_of
from addin.desk import in_force
from addin.files.pages import Page
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context, next_business_day
from addin.tables.apply.books.days import Days, days_held, of_one_day, stated_settlement, trade_days
from addin.tables.apply.books.entries import Entries, entries_of, joined
from addin.tables.apply.books.marks import Pricer, one_mark_each, placed_on_a_coupons_eve, pricer_for_positions
from addin.tables.apply.books.rows import book_bodies
from addin.tables.apply.books.sums import group_totals, nameless_totals
from addin.tables.apply.books.valuations import signed_by_valuations, with_marks
from addin.tables.apply.columns import failing
from addin.tables.layout.roles import KEYS
from addin.tables.layout.value import SECTION, SHEET, Layout
from addin.tables.text.figures import with_blanks
from addin.tables.text.instruments import is_the_whole_fund
from addin.tables.text.kinds import folded
from pricing.batches import Problems
from pricing.book import Positions
from pricing.errors import Impossible, Missing, Unreadable
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products import Description
from pricing.products.identity import described, quantities_of
from pricing.products.unsized import stand_ins

_LARGEST_FACE = 1e14
_FIELDS = ("spread_bp", "index_ratio", "fixing")
_CARRIED = ("note", "ticket", "cost", "cost_price", "realised", "upfront", "trades_to", "currency", "duration")


class Book(NamedTuple):
    layout: Layout
    context: Context
    every: Entries
    """The entries of every date, as they were before any was set aside: what the totals add up."""
    entries: Entries
    clean_prices: Floats
    whole_fund: float = np.nan
    """The valuation of the row of an ETF's list that repeats the whole fund."""
    day: date | None = None
    stated_settlement: date | None = None
    priced_for: date | None = None
    dealt: Days = ()
    settles: Days = ()


def apply_positions(pages: Sequence[Page], layout: Layout, context: Context) -> Book:
    every, whole = _entries(pages, layout, context)
    entries, day = of_one_day(every, days_held(every, layout.undated, context), context)
    stated = stated_settlement(entries, day, context)
    pricer = pricer_for_positions(entries, day, stated, context)
    prices_day = pricer.settles[0][0].item() if pricer.settles and len(entries) else None
    marked = with_marks(entries, pricer, context)
    if day and prices_day != context.settle and not stated:
        marked = placed_on_a_coupons_eve(marked, pricer, day, context)
    marked = _finished(marked, pricer, [day or context.today or context.settle] * len(marked), context)
    is_priced = ~np.isnan(marked.prices) & marked.holdings.bonds
    priced_for = prices_day if prices_day != context.settle and is_priced.any() else None
    if priced_for:
        note = tr("Its prices are for {day}, and their yields are carried to settlement.", day=priced_for)
        marked = marked.with_detail(note)
    clean_prices = np.where(is_priced & marked.is_clean, entries.prices, np.nan)
    return Book(layout, context, every, marked, clean_prices, whole, day, stated, priced_for)


def apply_trades(pages: Sequence[Page], layout: Layout, context: Context) -> Book:
    every, _ = _entries(pages, layout, context)
    dealt, settles, problems = trade_days(every, context)
    pricer = pricer_for_trades(every, dealt, settles)
    entries = _finished(with_marks(every.failed(problems), pricer, context), pricer, dealt, context)
    return Book(layout, context, every, entries, np.empty(0), dealt=dealt, settles=settles)


def pricer_for_trades(entries: Entries, dealt: Days, settles: Days) -> Pricer:
    if np.isnan(entries.prices).all() and "value" not in entries.figures:
        return Pricer(entries.holdings, [])
    usual = cache(next_business_day)
    likeliest = [usual(day) if day and not settle else settle for day, settle in zip(dealt, settles, strict=True)]
    return Pricer(entries.holdings, [np.array(days, dtype="datetime64[D]") for days in (likeliest, dealt)])


def _entries(pages: Sequence[Page], layout: Layout, context: Context) -> tuple[Entries, float]:
    """The entries, except unlabelled totals and an ETF's row for the whole fund; and that row's valuation."""
    if names := {folded(own): name for own, name in layout.names.items()}:
        read = context.instrument
        context = replace(context, instrument=cache(lambda cell: read(names.get(folded(cell), cell))))
    bodies = book_bodies(pages, layout, context)
    if sum(len(body.rows) for body in bodies) > MAX_ROWS:
        raise Impossible(pages[0].name, tr("it is past the limit of {max_rows:,} rows; split it", max_rows=MAX_ROWS))
    entries = joined([entries_of(body, context).failed(_undeclared_totals(body, context)) for body in bodies])
    if "value" in entries.figures and not context.is_trades:  # a trade's amount is signed as its cash is
        entries = signed_by_valuations(entries)
    totals, wholes = nameless_totals(entries, context.options), []
    for entry in np.flatnonzero(entries.holdings.cash).tolist():
        if any(is_the_whole_fund(entries.body_of(entry).cell(entries.row(entry), key)) for key in KEYS):
            wholes.append(entry)
    if not totals and not wholes:
        return entries, np.nan
    if totals:
        entries = entries.with_checks(tr("the rows with the total on line {lines}", lines=entries.lines(totals)))
    if wholes:
        note = tr("Line {lines} is the whole fund again, and is set aside.", lines=entries.lines(wholes))
        entries = entries.with_detail(note)
    whole = float(entries.figure("value")[wholes[0]]) if len(wholes) == 1 else np.nan
    return entries.take(np.delete(np.arange(len(entries)), totals + wholes)), whole


def _undeclared_totals(body: Body, context: Context) -> Problems:
    reason = tr("it is the sum of the rows beside it and seems to be a total; list it under `totals` in the layout")
    return failing((entry for entry in group_totals(body, context) if body.keys[entry]), Unreadable("bond", reason))


def by_their_products(entries: Entries, days: Days, may_stand_in: bool = False) -> Entries:
    """Each product's own reading of a size and a valuation, such as a repo's cash or a swap's side."""
    holdings, values = entries.holdings, entries.figure("value")
    stated = stand_ins(holdings.each, entries.sizes, values, days) if may_stand_in else {}
    stated = {row: each for row, each in stated.items() if row not in entries.problems}
    if stated:
        holdings = holdings.with_rows(stated)
        entries = replace(entries, holdings=holdings)
    elif not any(holdings.descriptions):
        return entries
    named = Description("")
    rows, problems = [holdings.descriptions[code] or named for code in holdings.codes.tolist()], Problems()
    values = np.where(entries.signs < 0, -np.abs(values), values)
    sizes = quantities_of(holdings.each, rows, entries.sizes, values, days, problems)
    return replace(entries, sizes=sizes).failed(problems)


def _sectors(entries: Entries) -> list[str]:
    """The row's own, or else the security master's."""
    sectors, holdings = texts_of(entries, "sector"), entries.holdings
    if blanks := set(filter(is_missing, set(sectors) - {""})):
        sectors = ["" if sector in blanks else sector for sector in sectors]
    static = in_force.static_data()
    if not static.master:
        return sectors
    mastered = [described(each, static).sector if each else "" for each in holdings.descriptions]
    return [sector or mastered[code] for sector, code in zip(sectors, holdings.codes.tolist(), strict=True)]


def _finished(entries: Entries, pricer: Pricer, days: Days, context: Context) -> Entries:
    def too_large(row: int) -> Impossible:
        reason = tr("it comes to {won:.3g} won, which is too large; check it and its unit", won=entries.sizes[row])
        return Impossible("face", reason)

    blank = Missing("face", tr("it is blank, and a blank is never read as zero; fill it in"))
    entries = by_their_products(entries, days, "value" in entries.figures and not context.is_trades)
    is_large = np.abs(entries.sizes) > _LARGEST_FACE
    entries = entries.failed(failing(is_large, too_large) | failing(np.isnan(entries.sizes), blank))
    sizes = np.where(is_large, np.nan, entries.sizes + 0.0)  # Adding zero turns a short of -0.0 into 0.0.
    return one_mark_each(replace(entries, sizes=sizes), pricer, context)


def texts_of(entries: Entries, role: str) -> list[str]:
    if not any(body.has(role) for body in entries.bodies):
        return [""] * len(entries)
    return [cell if type(cell) is str else label_of(cell) if cell is not None else "" for cell in entries.cells(role)]


def lines_of(entries: Entries) -> list[int]:
    return list(entries.gather([body.of_entries(body.page.lines) for body in entries.bodies]))


def positions_of(book: Book) -> tuple[Positions, list[str]]:
    """The positions, and the headings of the columns that they can be grouped by."""
    entries = book.entries
    names = texts_of(entries, "instrument")
    if not all(names):
        names = [name or code for name, code in zip(names, texts_of(entries, "isin"), strict=True)]
    columns = _columns(entries)
    used = {body.heading(role) for body in entries.bodies for role in body.block.columns if role not in _CARRIED}
    positions = Positions(
        entries.holdings.each,
        names,
        entries.sizes,
        entries.yields,
        entries.prices,
        entries.figure("spread_bp"),
        entries.figure("index_ratio"),
        entries.figure("fixing"),
        _sectors(entries),
        columns | _parsed_columns(entries),
        dict(sorted(entries.problems.items())),
        book.priced_for,
    )
    spread = {heading for block in book.layout.all_blocks for each in block.columns.values() for heading in each.each}
    return positions, [heading for heading in columns if heading not in (used - {SECTION, SHEET}) | spread]


def _columns(entries: Entries) -> dict[str, Sequence[object]]:
    """Every column under its own heading, and those that the table's shape gives: a section, a sheet or a fund."""
    bodies = entries.bodies
    columns: dict[str, Sequence[object]] = dict(entries.columns)
    starts = set()
    for body in bodies:
        starts |= {(body.page.name, section.start, body.header.span) for section in body.sections if section.entries}
    if len(starts) > 1 and any(titles := entries.gather(list(map(_titles, bodies)))):
        columns.setdefault(SECTION, titles)
    if len({body.page.name for body in bodies}) > 1:
        columns.setdefault(SHEET, entries.gather([body.under(SHEET) for body in bodies]))
    for group in {body.group[0] for body in bodies if body.group}:
        columns[group] = entries.gather([[body.group[1] if body.group else None] * len(body.rows) for body in bodies])
    return columns


def _titles(body: Body) -> list[Cell]:
    return [each.texts[-1] if each.texts else None for each in body.sections for _ in each.entries]


def _parsed_columns(entries: Entries) -> dict[str, Sequence[object]]:
    """The roles that the book and its products read by name."""
    figures = {role: each for role, each in entries.figures.items() if role not in _FIELDS}
    columns: dict[str, Sequence[object]] = {role.removesuffix("_price"): with_blanks(figures[role]) for role in figures}
    if any(body.has("index") for body in entries.bodies):
        columns["index"] = [text or None for text in texts_of(entries, "index")]
    return columns
