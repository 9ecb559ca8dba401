"""The entries of every body as one table, a column for each field."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from itertools import chain, compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from addin.cells.futures import FUTURES_PRICE
from addin.cells.grid import Cell
from addin.cells.kinds import BASIS_POINTS, LOWEST_PRICE, PRICE, Kind, number
from addin.cells.labels import is_missing, label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.holdings import Holdings, holdings_of
from addin.tables.apply.books.sizes import in_won, power_of, powers_of, sides_of, sizes_of
from addin.tables.apply.columns import (
    Indexes,
    Mask,
    Problems,
    bad_dates,
    days_in,
    errors_in,
    failing,
    figures_in,
    first_problems,
    overfull_entries,
    rates_in,
)
from addin.tables.text.figures import numbers_in, with_blanks
from addin.tables.text.kinds import folded
from pricing.bonds import FACE
from pricing.errors import PricingError, Unreadable
from pricing.findings import Finding, some
from pricing.market.descriptions import OwnQuote, half_filled
from pricing.messages import tr
from pricing.numeric import Floats

_NUMBERS: Mapping[str, Kind] = {
    "spread_bp": BASIS_POINTS,
    "margin_bp": BASIS_POINTS,
    "index_ratio": number(0.5, 5, "index ratio"),
    "duration": number(-100, 100, "duration"),
}
_TERMS = ("margin_bp", "call", "fee", "delivery", "strike")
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
    """Of yields and prices, which fail their rows only where no market will mark them."""
    findings: Sequence[Finding] = field(default=())
    checks: Sequence[str] = field(default=())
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
        """From an item for each entry of each body."""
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
        [body],
        holdings,
        np.zeros(len(sizes), dtype=np.intp),
        np.arange(len(sizes)),
        sizes,
        signs,
        sized.written,
        powers,
        yields,
        prices,
        holdings.bonds & (not body.has("price")),
        figures,
        first_problems(damaged, unknown, _foreign(body), unitless, sized.problems, sideless, bad_figures),
        {row: each for row, each in bad_prices.items() if np.isnan(yields[row])} | bad_yields,
    )


def _terms(body: Body, figures: Mapping[str, NDArray[Any]], powers: Indexes, context: Context) -> dict[str, list[Any]]:
    """What else tells the products which instrument a row holds."""
    terms = {role: with_blanks(figures[role]) for role in _TERMS if role in figures}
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
    prices = numbers_in(body.cells("price"), options) if body.has("price") else np.nan
    prices = np.where(
        np.isnan(prices),
        np.abs(values / in_won(figures_in(body.cells(body.size), "face", options), powers)) * FACE,
        prices,
    )
    rows = np.flatnonzero(np.isfinite(prices)).tolist()
    yields, frequencies, months = body.cells("yield"), body.cells("frequency"), body.cells("months")
    rows = [row for row in rows if yields[row] is not None and is_missing(frequencies[row]) and is_missing(months[row])]
    quotes: list[OwnQuote | None] = [None] * len(yields)
    rates = rates_in(body, "yield", yields, options).values if rows else prices
    for row in (row for row in rows if not np.isnan(rates[row])):
        quotes[row] = OwnQuote(float(rates[row]), float(prices[row]))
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
    values, rows = np.full(len(body.rows), np.nan), ~holdings.futures & ~holdings.cash
    if not body.has(role) or not rows.any():
        return values, {}
    at, cells = np.flatnonzero(rows), body.cells(role)
    try:
        rates = rates_in(body, role, cells if rows.all() else list(compress(cells, rows.tolist())), context.options)
    except PricingError as problem:
        if context.needs_marks:
            raise
        return values, failing(rows, problem)
    linkers = holdings.linkers
    reasons = rates.problems | {row: reason for row, reason in rates.doubtful.items() if not linkers[at[row]]}
    values[at] = rates.values
    values[at[list(reasons)]] = np.nan
    bad = {int(at[row]): Unreadable("yield", reason) for row, reason in reasons.items()}
    return values, {**bad, **errors_in(cells, rows & np.isnan(values), "yield")}


def _prices(body: Body, role: str, holdings: Holdings, context: Context) -> tuple[Floats, Problems]:
    prices, bad, futures = np.full(len(body.rows), np.nan), Problems(), holdings.futures
    if body.has(role):
        cells, rows = body.cells(role), ~futures & ~holdings.cash
        prices = numbers_in(cells, context.options) * (100 if body.block.columns[role].unit == "100" else 1)
        at = np.flatnonzero(holdings.bonds & ~(prices >= LOWEST_PRICE) & (prices != 0)).tolist()
        failed = figures_in([cells[row] for row in at], "price", context.options, PRICE).problems
        bad = {at[index]: problem for index, problem in failed.items()}
        prices[~rows | ~(prices > 0) | (holdings.bonds & (prices < LOWEST_PRICE))] = np.nan
    at = np.flatnonzero(futures).tolist()
    for each in filter(body.has, ("clean", role, "futures_price") if at else ()):
        cells = body.cells(each)
        found = figures_in([cells[row] for row in at], "price", context.options, FUTURES_PRICE)
        prices[at] = np.where(np.isnan(found.numbers), prices[at], found.numbers)
        bad |= {at[index]: problem for index, problem in found.problems.items()}
    return prices, {row: problem for row, problem in bad.items() if np.isnan(prices[row])}


def _other_figures(body: Body, powers: Indexes, context: Context) -> tuple[dict[str, NDArray[Any]], Problems]:
    figures: dict[str, NDArray[Any]] = {}
    problems: Problems = {}
    for role in filter(body.has, (*_NUMBERS, *_AMOUNTS, *_RATES, *_DATES, "cost_price")):
        figures[role], bad = _parsed(body, role, powers, context)
        problems |= {} if role in ("value", "duration") else bad  # these two may be wanted on only some rows
        if role == "value":
            problems |= errors_in(body.cells(role), np.isnan(figures[role]) & (not body.size), role)
    return figures, problems


def _parsed(body: Body, role: str, powers: Indexes, context: Context) -> tuple[NDArray[Any], Problems]:
    cells, column, options = body.cells(role), body.block.columns[role], context.options
    if role in _RATES:
        rates = rates_in(body, role, cells, options)
        reasons = rates.problems | ({} if role == "fee" else rates.doubtful)  # a fee may well be 0.05%
        bad: Problems = {row: Unreadable(role, reason) for row, reason in reasons.items()}
        return rates.values, bad | errors_in(cells, np.isnan(rates.values), role)
    if role in _DATES:
        days = days_in(body, role, options, context.settle)
        return np.array(days, dtype=object), bad_dates(cells, days, role)
    if role in _NUMBERS:
        found = figures_in(cells, role, options, _NUMBERS[role])
        return found.numbers, found.problems
    found = figures_in(cells, role, options)
    if role == "cost_price":
        return found.numbers * (100 if column.unit == "100" else 1), found.problems
    follows_the_size = body.has("unit") and not column.unit and not body.amount_unit(body.index(role))
    return in_won(found, powers if follows_the_size else power_of(body, role)), found.problems


def _foreign(body: Body) -> Problems:
    if not body.has("currency"):
        return {}
    cells = body.cells("currency")
    foreign = {cell for cell in set(cells) if is_foreign(label_of(cell))}

    def problem(row: int) -> PricingError:
        reason = tr("it is in {currency}, and only won can be valued; leave the row out", currency=cells[row])
        return Unreadable("currency", reason)

    return failing((row for row, cell in enumerate(cells) if cell in foreign), problem)


def is_foreign(currency: str) -> bool:
    is_code = len(currency) == 3 and currency.isascii() and currency.isalpha()
    return currency.upper() not in ("KRW", "WON") and (is_code or currency in ("달러", "엔", "유로", "위안"))


def joined(pieces: Sequence[Entries]) -> Entries:
    """In the order of the pages' rows."""
    if len(pieces) == 1:
        return pieces[0]
    starts = np.cumsum([0, *map(len, pieces)]).tolist()
    firsts = np.cumsum([0, *(len(each.holdings.distinct) for each in pieces)]).tolist()
    placed = list(zip(pieces, starts, firsts, strict=False))
    arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in pieces]) for name in _ARRAYS}
    arrays["body"] = np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
    whole = Entries(
        [each.bodies[0] for each in pieces],
        Holdings(
            list(chain.from_iterable(each.holdings.distinct for each in pieces)),
            np.concatenate([each.holdings.codes + first for each, _, first in placed]),
            list(chain.from_iterable(each.holdings.descriptions for each in pieces)),
        ),
        figures={role: _joined_figure(pieces, role) for role in {role for each in pieces for role in each.figures}},
        problems={start + row: problem for each, start, _ in placed for row, problem in each.problems.items()},
        doubts={start + row: problem for each, start, _ in placed for row, problem in each.doubts.items()},
        **arrays,
    )
    offsets = zip(whole.bodies, page_offsets(whole.bodies), strict=True)
    return whole.take(
        np.concatenate([np.array(body.rows, np.int64) + offset for body, offset in offsets]).argsort(kind="stable")
    )


def _joined_figure(pieces: Sequence[Entries], role: str) -> NDArray[Any]:
    blank: date | float | None = None if role in _DATES else np.nan
    return np.concatenate([each.figures.get(role, np.full(len(each), blank)) for each in pieces])


def page_offsets(bodies: Sequence[Body]) -> list[int]:
    """For each body, what to add to a row of its page to number the rows of all pages as one."""
    offsets: dict[str, int] = {}
    return [offsets.setdefault(body.page.name, len(offsets) << 32) for body in bodies]
