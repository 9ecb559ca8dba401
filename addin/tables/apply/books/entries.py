"""The entries of every body as one table, a column for each field."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from addin.cells.futures import FUTURES_PRICE
from addin.cells.grid import Cell
from addin.cells.kinds import AMOUNT, BASIS_POINTS, LOWEST_PRICE, PRICE, Kind, number
from addin.cells.labels import is_missing, label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context, next_business_day
from addin.tables.apply.books.holdings import PARSED_ROLES, Holdings, holdings_of
from addin.tables.apply.books.sizes import in_won, power_of, powers_of, sides_of, sizes_of
from addin.tables.apply.columns import (
    Mask,
    bad_dates,
    days_in,
    errors_in,
    failing,
    failing_cells,
    figures_in,
    first_problems,
    overfull_entries,
    prices_at,
    rates_in,
)
from addin.tables.text.dates import stated_date
from addin.tables.text.figures import numbers_in, with_blanks
from addin.tables.text.kinds import folded
from addin.tables.text.units import is_foreign
from pricing.batches import Indexes, Problems
from pricing.bonds import FACE
from pricing.errors import PricingError, Unreadable
from pricing.findings import Finding, detail, some
from pricing.market.descriptions import OwnQuote, half_filled
from pricing.messages import tr, tr_later
from pricing.numeric import Floats

_NUMBERS: Mapping[str, Kind] = {
    "spread_bp": BASIS_POINTS,
    "margin_bp": BASIS_POINTS,
    "index_ratio": number(0.5, 5, "index ratio"),
    "duration": number(-100, 100, "duration"),
}
_AMOUNTS = ("value", "realised", "upfront")
_RATES = ("fixing", "fee", "strike")
_DATES = ("delivery", "call", "trades_to")


@dataclass(frozen=True)
class Entries:
    """Each array has an item for each entry, and a number that is not given is NaN."""

    bodies: Sequence[Body]
    holdings: Holdings
    body: Indexes
    index: Indexes
    """Which body each entry is of, and which of that body's entries it is."""
    sizes: Floats
    signs: Floats
    """As `sides_of` gives them. They are in `sizes` already, and wait here for a face that a valuation will give."""
    written: Floats
    powers: Indexes
    yields: Floats
    prices: Floats
    """A bond's per 10,000, and clean where `is_clean`."""
    is_clean: Mask
    figures: Mapping[str, NDArray[Any]]
    """The other roles that are parsed, where some body has them: amounts in won, rates as decimals, and dates."""
    problems: Problems
    doubts: Problems
    """The problems of yields and prices, which fail their rows only where no market will mark them."""
    findings: Sequence[Finding] = ()
    checks: Sequence[str] = ()
    """What was compared and agreed."""

    def __len__(self) -> int:
        return len(self.sizes)

    def figure(self, role: str) -> Floats:
        return self.figures[role] if role in self.figures else np.full(len(self), np.nan)

    @property
    def sound(self) -> Mask:
        sound = np.ones(len(self), dtype=bool)
        sound[list(self.problems)] = False
        return sound

    @property
    def name(self) -> str:
        return self.bodies[0].page.name

    def in_a_body_with(self, rows: Mask) -> Mask:
        return np.isin(self.body, self.body[rows])

    def cells(self, role: str) -> Sequence[Cell]:
        return self.gather([body.cells(role) for body in self.bodies])

    def body_of(self, entry: int) -> Body:
        return self.bodies[self.body[entry]]

    def row(self, entry: int) -> int:
        return self.body_of(entry).rows[self.index[entry]]

    def place(self, entry: int) -> str:
        return self.body_of(entry).page.place(self.row(entry))

    def lines(self, rows: Mask | Sequence[int]) -> str:
        at = np.flatnonzero(rows).tolist() if isinstance(rows, np.ndarray) else rows
        return some([self.body_of(entry).page.lines[self.row(entry)] for entry in at])

    def has(self, role: str) -> Mask:
        return np.array([body.has(role) for body in self.bodies], dtype=bool)[self.body]

    def gather(self, of_bodies: Sequence[Sequence[Any]]) -> Sequence[Any]:
        """Makes a list with an item for each entry, from such a list for each body."""
        if len(of_bodies) == 1 and len(of_bodies[0]) == len(self):
            return of_bodies[0]
        return [of_bodies[body][index] for body, index in zip(self.body.tolist(), self.index.tolist(), strict=True)]

    @cached_property
    def columns(self) -> dict[str, Sequence[Cell]]:
        """Every headed column of every body. An entry whose body lacks one is blank there."""
        headed = [{body.header.names[column]: column for column in body.header.parts} for body in self.bodies]
        if len(headed) == 1:
            return {heading: self.gather([self.bodies[0].at(column)]) for heading, column in headed[0].items()}
        columns: dict[str, list[Cell]] = {folded(heading): [None] * len(self) for each in headed for heading in each}
        for entry, (which, index) in enumerate(zip(self.body.tolist(), self.index.tolist(), strict=True)):
            for heading, column in headed[which].items():
                columns[folded(heading)][entry] = self.bodies[which].at(column)[index]
        return {heading: columns[folded(heading)] for each in headed for heading in each}

    def failed(self, problems: Problems) -> "Entries":
        return replace(self, problems=first_problems(self.problems, problems)) if problems else self

    def noting(self, *findings: Finding) -> "Entries":
        return replace(self, findings=[*self.findings, *findings])

    def doubting(self, doubts: Problems) -> "Entries":
        return replace(self, doubts=first_problems(self.doubts, doubts))

    def with_checks(self, *checks: str) -> "Entries":
        return replace(self, checks=[*self.checks, *checks])

    def with_detail(self, message: str) -> "Entries":
        return self.noting(detail(message, self.name))

    def take(self, at: Indexes) -> "Entries":
        place = dict(zip(at.tolist(), range(len(at)), strict=True)) if self.problems or self.doubts else {}
        return replace(
            self,
            holdings=self.holdings.at(at),
            figures={role: each[at] for role, each in self.figures.items()},
            problems={place[row]: each for row, each in self.problems.items() if row in place},
            doubts={place[row]: each for row, each in self.doubts.items() if row in place},
            **{name: getattr(self, name)[at] for name in _ARRAYS},
        )


_ARRAYS = [each.name for each in fields(Entries) if each.type in (Floats, Indexes, Mask)]


def entries_of(body: Body, context: Context) -> Entries:
    powers, unitless = powers_of(body)
    figures, bad_figures = _other_figures(body, powers, context)
    holdings, unknown = holdings_of(body, context, _terms(body, figures, powers, context))
    sized = sizes_of(body, holdings, powers, context.options)
    signs, sideless = sides_of(body, holdings, sized.sizes)
    sizes = np.where(signs == 0, sized.sizes, signs * np.abs(sized.sizes))
    damaged = overfull_entries(body)
    sizes[list(damaged)] = np.nan
    yields, bad_yields = _by_side(body, "yield", sizes, holdings, context)
    prices, bad_prices = _by_side(body, "price" if body.has("price") else "clean", sizes, holdings, context)
    repeated = tr("it repeats a row above, ticket and all; delete one, or put `skip_repeats = true` in the layout")
    damaged |= failing(body.repeats(), Unreadable("ticket", repeated))
    return Entries(
        bodies=[body],
        holdings=holdings,
        body=np.zeros(len(sizes), dtype=np.intp),
        index=np.arange(len(sizes)),
        sizes=sizes,
        signs=signs,
        written=sized.written,
        powers=powers,
        yields=yields,
        prices=prices,
        is_clean=holdings.bonds & (not body.has("price")),
        figures=figures,
        problems=first_problems(damaged, unknown, _foreign(body), unitless, sized.problems, sideless, bad_figures),
        doubts={row: each for row, each in bad_prices.items() if np.isnan(yields[row])} | bad_yields,
    )


def _terms(body: Body, figures: Mapping[str, NDArray[Any]], powers: Indexes, context: Context) -> dict[str, list[Any]]:
    """What else tells the products which instrument a row holds."""
    terms = {role: with_blanks(figures[role]) for role in PARSED_ROLES if role in figures}
    if "delivery" in terms and "strike" in terms:
        terms["lacks_forward_term"] = [each or None for each in half_filled(terms["delivery"], terms["strike"])]
    if "value" in figures:
        terms["has_value"] = (~np.isnan(figures["value"])).tolist()
    if body.has("maturity") and body.has("yield") and (body.has("price") or "value" in figures):
        with suppress(PricingError), np.errstate(all="ignore"):
            terms["quote"] = _own_quotes(body, figures.get("value", np.nan), powers, context.options)
    return terms


def _own_quotes(body: Body, values: Floats | float, powers: Indexes, options: FileOptions) -> list[OwnQuote | None]:
    """Where a row gives no frequency, its yield beside its price shows one."""
    faces = in_won(figures_in(body.cells(body.size), "face", options), powers)
    prices = numbers_in(body.cells("price"), options) if body.has("price") else np.nan
    prices = np.where(np.isnan(prices), np.abs(values / faces) * FACE, prices)
    yields, frequencies, months = body.cells("yield"), body.cells("frequency"), body.cells("months")
    rows = np.flatnonzero(np.isfinite(prices)).tolist()
    rows = [row for row in rows if yields[row] is not None and is_missing(frequencies[row]) and is_missing(months[row])]
    quotes: list[OwnQuote | None] = [None] * len(yields)
    if rows:
        rates, days = rates_in(body, "yield", yields, options).values, days_in(body, "date", options)
        titled = stated_date(text for section in body.sections for text in section.texts)
        settles = {day: (next_business_day(day), day) for day in {*days, titled} if day}
        for row in (row for row in rows if not np.isnan(rates[row])):
            day = days[row] or titled
            quotes[row] = OwnQuote(float(rates[row]), float(prices[row]), settles[day] if day else ())
    return quotes


def _by_side(body: Body, role: str, sizes: Floats, holdings: Holdings, context: Context) -> tuple[Floats, Problems]:
    """Yields or prices. Sales may have a column of their own."""
    read, sales = _yields if role == "yield" else _prices, f"sale_{role}"
    values, bad = read(body, role, holdings, context)
    if not body.has(sales):
        return values, bad
    sold, bad_sales = read(body, sales, holdings, context)
    bad = {row: each for row, each in bad.items() if not sizes[row] < 0}
    return np.where(sizes < 0, sold, values), bad | {row: each for row, each in bad_sales.items() if sizes[row] < 0}


def _yields(body: Body, role: str, holdings: Holdings, context: Context) -> tuple[Floats, Problems]:
    """What a future or cash has in this column is ignored."""
    rows, cells = ~holdings.futures & ~holdings.cash, body.cells(role)
    if not body.has(role) or not rows.any():
        return np.full(len(rows), np.nan), {}
    if not rows.all():
        cells = [cell if counts else None for cell, counts in zip(cells, rows.tolist(), strict=True)]
    try:
        rates = rates_in(body, role, cells, context.options)
    except PricingError as problem:
        if context.needs_marks:
            raise
        return np.full(len(rows), np.nan), failing(rows, problem)
    bad = rates.errors("yield", may_be_low=holdings.linkers)
    rates.values[list(bad)] = np.nan
    return rates.values, bad | errors_in(cells, rows & np.isnan(rates.values), "yield")


def _prices(body: Body, role: str, holdings: Holdings, context: Context) -> tuple[Floats, Problems]:
    prices, bad, futures = np.full(len(body.rows), np.nan), Problems(), holdings.futures
    if body.has(role):
        cells = body.cells(role)
        prices = numbers_in(cells, context.options) * (100 if body.block.columns[role].unit == "100" else 1)
        is_odd = holdings.bonds & ~(prices >= LOWEST_PRICE)
        _, bad = prices_at(cells, is_odd & (prices != 0), context.options, PRICE)
        prices[is_odd | futures | holdings.cash | (prices <= 0)] = np.nan
    for each in ("clean", role, "futures_price"):  # A future's price may be in any of these, and the last one wins.
        if futures.any() and body.has(each):
            found, failed = prices_at(body.cells(each), futures, context.options, FUTURES_PRICE)
            prices[futures] = np.where(np.isnan(found), prices[futures], found)
            bad |= failed
    return prices, {row: problem for row, problem in bad.items() if np.isnan(prices[row])}


def _other_figures(body: Body, powers: Indexes, context: Context) -> tuple[dict[str, NDArray[Any]], Problems]:
    figures: dict[str, NDArray[Any]] = {}
    problems: Problems = {}
    for role in filter(body.has, (*_NUMBERS, *_AMOUNTS, *_RATES, *_DATES, "cost_price")):
        figures[role], bad = _parsed(body, role, powers, context)
        if role == "value" and not body.size:
            problems |= errors_in(body.cells(role), np.isnan(figures[role]), role)
        elif role not in ("value", "duration"):  # These two may be wanted on only some rows.
            problems |= bad
    return figures, problems


def _parsed(body: Body, role: str, powers: Indexes, context: Context) -> tuple[NDArray[Any], Problems]:
    cells, column, options = body.cells(role), body.block.columns[role], context.options
    if role in _RATES:
        rates = rates_in(body, role, cells, options)
        bad = rates.errors(role, may_be_low=role == "fee")
        return rates.values, bad | errors_in(cells, np.isnan(rates.values), role)
    if role in _DATES:
        days = days_in(body, role, options, context.settle)
        return np.array(days, dtype=object), bad_dates(cells, days, role)
    found = figures_in(cells, role, options, _NUMBERS.get(role, AMOUNT))
    if role in _NUMBERS:
        return found.numbers, found.problems
    if role == "cost_price":
        return found.numbers * (100 if column.unit == "100" else 1), found.problems
    follows_the_size = body.has("unit") and not column.unit and not body.amount_unit(body.index(role))
    return in_won(found, powers if follows_the_size else power_of(body, role)), found.problems


def _foreign(body: Body) -> Problems:
    if not body.has("currency"):
        return {}
    cells = body.cells("currency")
    reason = tr_later("it is in {currency}, and only won can be valued; leave the row out")
    foreign = [cell for cell in set(cells) if is_foreign(label_of(cell))]
    return failing_cells(cells, {cell: Unreadable("currency", tr(reason, currency=cell)) for cell in foreign})


def joined(pieces: Sequence[Entries]) -> Entries:
    """The entries of several bodies as one table, in the order of the pages' rows."""
    if len(pieces) == 1:
        return pieces[0]
    problems, doubts, start = Problems(), Problems(), 0
    for piece in pieces:
        problems |= {start + row: problem for row, problem in piece.problems.items()}
        doubts |= {start + row: doubt for row, doubt in piece.doubts.items()}
        start += len(piece)
    bodies, holdings = [each.bodies[0] for each in pieces], Holdings.joined([each.holdings for each in pieces])
    roles = {role for each in pieces for role in each.figures}
    figures = {role: _joined_figure(pieces, role) for role in roles}
    arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in pieces]) for name in _ARRAYS}
    arrays["body"] = np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
    whole = Entries(bodies, holdings, figures=figures, problems=problems, doubts=doubts, **arrays)
    rows = [np.array(body.rows, np.int64) + offset for body, offset in zip(bodies, page_offsets(bodies), strict=True)]
    return whole.take(np.concatenate(rows).argsort(kind="stable"))


def _joined_figure(pieces: Sequence[Entries], role: str) -> NDArray[Any]:
    blank: date | float | None = None if role in _DATES else np.nan
    return np.concatenate([each.figures.get(role, np.full(len(each), blank)) for each in pieces])


def page_offsets(bodies: Sequence[Body]) -> list[int]:
    """For each body, what to add to a row of its page to number the rows of all pages as one."""
    offsets: dict[str, int] = {}
    return [offsets.setdefault(body.page.name, len(offsets) << 32) for body in bodies]
