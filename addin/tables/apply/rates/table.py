"""Pages and a layout make the series and the quotes of a market or a history."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from addin.cells.errors import InheritedError, error_name
from addin.cells.futures import FUTURES_PRICE
from addin.cells.grid import Cell
from addin.cells.labels import is_missing
from addin.files.pages import OVERFULL, Page
from addin.files.settings import FileOptions
from addin.tables.apply.columns import figures_in
from addin.tables.apply.cutting import missing_headings, refuse_several_sheets
from addin.tables.apply.rates.parts import cell_place, lists_instruments
from addin.tables.apply.rates.quotes import quote_entries
from addin.tables.apply.rates.raw_series import Melted, RawSeries, melt
from addin.tables.grouping import grouped
from addin.tables.layout.series import Family, Series, series_named
from addin.tables.layout.value import IGNORE, Layout, SeriesRule, TableKind
from addin.tables.text.instruments import quotable
from addin.tables.text.rates import Numbers, ReadRates, read_rates
from addin.tables.text.units import RATE_UNITS
from pricing.bonds import Bond
from pricing.errors import PricingError, Unreadable
from pricing.futures import Contract
from pricing.market import Entry, Quote
from pricing.messages import tr
from pricing.numeric import Floats

TOLERANCE = 1e-12
_CLEAR_OF_ZERO = 0.003


class Rates(NamedTuple):
    """A raw series, what the layout says that it is, and its rates once they are read."""

    rule: SeriesRule
    series: Series
    raw: RawSeries
    values: Floats = np.empty(0)
    """Decimals, and NaN in a gap."""
    zeros: int = 0
    """How many zeros stood for no quote."""
    problem: PricingError | None = None
    """Its first cell that cannot be read."""


def _read_all(unread: Sequence[Rates], options: FileOptions) -> list[Rates]:
    """Reads the series and keeps their order. The single figures of one curve in one unit are judged together."""

    def pool_key(each: Rates) -> Hashable:
        is_point = len(each.raw.rows) == 1 and each.series.tenor
        return (each.series.curve, each.rule.unit, id(each.raw.body.header)) if is_point else id(each)

    read = {id(each.raw): each for pool in grouped(unread, pool_key).values() for each in _read_pool(pool, options)}
    return [read[id(each.raw)] for each in unread]


def read_cells(raw: RawSeries, cells: Sequence[Cell], unit: str, options: FileOptions) -> ReadRates:
    """Reads a raw series' own cells, or those of a pool that it is the first of."""
    numbers = Numbers.of(cells, options)
    is_decimal = RATE_UNITS.get(unit) == -2 and raw.body.is_shown_as_percent(raw.columns[0], numbers.typical)
    return read_rates(cells, numbers, "decimal" if is_decimal else unit or "percent", options)


def _read_pool(pool: Sequence[Rates], options: FileOptions) -> Iterator[Rates]:
    """A pool is one raw series, or several that have one cell each."""
    first = pool[0]
    cells = first.raw.cells if len(pool) == 1 else [each.raw.cells[0] for each in pool]
    read = read_cells(first.raw, cells, first.rule.unit, options)
    reasons = (read.doubtful if first.series.family is Family.KTB or len(pool) > 1 else {}) | read.problems
    are_zeros_gaps = first.series.family is not Family.OTHER and bool((read.values > _CLEAR_OF_ZERO).any())
    for start, each in enumerate(pool):
        values = read.values[start : start + len(each.raw.cells)]
        zeros = int((values == 0).sum()) if are_zeros_gaps else 0
        problem = None if options.has_flags else _inherited(each.raw, values)
        if not problem and (bad := [at for at in reasons if start <= at < start + len(values)]):
            problem = Unreadable(f"{each.raw.place(min(bad) - start)} ({each.rule})", reasons[min(bad)])
        values = np.where(values == 0, np.nan, values) if zeros else values
        yield each._replace(values=values, zeros=zeros, problem=problem)


def _inherited(raw: RawSeries, values: Floats) -> PricingError | None:
    """The first Excel error in a range. In a series of many dates, #N/A is only how a feed marks a gap."""
    for index in np.flatnonzero(np.isnan(values)).tolist():
        name = error_name(raw.cells[index])
        if name and (name != "#N/A" or len(values) == 1):
            return InheritedError(name, raw.place(index))
    return None


def by_day(quotes: Sequence[Rates]) -> dict[date | None, float]:
    """One series from all its raw series. Equal copies are one, and a date with two different figures is an error."""
    joined: dict[date | None, float] = {}
    for rates in quotes:
        if rates.problem:
            raise rates.problem
        days, values = rates.raw.days, rates.values.tolist()
        if not joined and len(own := dict(zip(days, values, strict=True))) == len(days):
            joined = own
            continue
        for index, (day, value) in enumerate(zip(days, values, strict=True)):
            if abs(joined.get(day, math.nan) - value) > TOLERANCE:
                raise _quoted_twice(quotes, rates, index)
            if day not in joined or not math.isnan(value):
                joined[day] = value
    return joined


def _quoted_twice(quotes: Sequence[Rates], rates: Rates, index: int) -> Unreadable:
    raw, day = rates.raw, rates.raw.days[index]
    if day and day in raw.days[:index]:
        [column, *_] = raw.body.playing("date") or [raw.columns[index]]
        reason = tr("{day} appears twice with different figures; keep one row or column for each date", day=day)
        return Unreadable(cell_place(raw.body.page, raw.rows[index], column), reason)
    other = next(each.raw for each in quotes if day in each.raw.days)
    name, place = rates.series if rates.series.tenor else rates.rule, other.place(other.days.index(day))
    reason = tr("{series} is quoted twice, differently, here and in {place}; keep one quote", series=name, place=place)
    return Unreadable(raw.place(index), reason)


class RateTable(NamedTuple):
    """What one page holds."""

    layout: Layout
    options: FileOptions
    melted: Melted
    rates: list[Rates]
    entries: list[Entry]


def apply_rates(
    pages: Sequence[Page], layout: Layout, options: FileOptions, is_wanted: Callable[[Series], bool]
) -> list[RateTable]:
    """One for each page that has any of the layout's tables. A series that is not wanted is not read."""
    found = [melted for page in pages if (melted := melt(page, layout, options)).bodies]
    present = {id(body.block) for melted in found for body in melted.bodies}
    if absent := [block for block in layout.all_blocks if id(block) not in present]:
        raise missing_headings(pages, absent[0], layout)
    refuse_several_sheets([melted.page for melted in found], layout)
    return [_table(melted, layout, options, is_wanted) for melted in found]


def _table(melted: Melted, layout: Layout, options: FileOptions, is_wanted: Callable[[Series], bool]) -> RateTable:
    wanted, entries, taken = list[Rates](), list[Entry](), set[tuple[int, int]]()
    for raw, rule in zip(melted.raw_series, melted.rules, strict=True):
        if rule and lists_instruments(raw.body):
            taken.update((id(raw.body.block), row) for row in raw.rows)
        if rule is None or rule.name == IGNORE:
            continue
        if held := quotable(rule.name):
            entries += _entries_of(raw, rule, held, options)
        elif not (series := series_named(rule.name)):
            reason = tr("'{name}' is not a series, a bond or a future; use a name such as KTB 3Y", name=rule.name)
            raise Unreadable(tr("{file}, key '{key}'", file=layout.name, key="series.name"), reason)
        elif is_wanted(series):
            wanted.append(Rates(rule, series, raw))
    for part in melted.parts:
        if layout.table is TableKind.MARKET and lists_instruments(part.body):
            # A row that is not in a series may be a bond that a position knows by its terms.
            kept = [(id(part.body.block), row) not in taken for row in part.body.rows]
            if any(kept):
                entries += quote_entries(part if all(kept) else part.only(kept), options)
    rates = _read_all(wanted, options)
    overfull = {part.body.rows[entry] for part in melted.parts for entry in part.body.overfull()}
    for index, each in enumerate(rates):  # A row with too many fields fails each series that it has.
        if overfull and (rows := overfull.intersection(each.raw.rows)):
            rates[index] = each._replace(problem=Unreadable(melted.page.place(min(rows)), tr(OVERFULL)))
    return RateTable(layout, options, melted, rates, entries)


def _entries_of(raw: RawSeries, rule: SeriesRule, held: Bond | Contract, options: FileOptions) -> Iterator[Entry]:
    """A series that is named as a bond holds its yields, and one named as a contract its prices."""
    if isinstance(held, Contract):
        prices, _, failed = figures_in(raw.cells, "price", options, FUTURES_PRICE)
        quotes = [Quote(price=price) for price in prices.tolist()]
        reasons = {at: problem.reason for at, problem in failed.items() if not is_missing(raw.cells[at])}
    else:
        yields, reasons, _ = read_cells(raw, raw.cells, rule.unit, options)
        quotes = list(map(Quote, yields.tolist()))
    page = raw.body.page
    for at, (quote, day, place) in enumerate(zip(quotes, raw.days, page.places(raw.rows), strict=True)):
        yield Entry(held, Unreadable(raw.place(at), reasons[at]) if at in reasons else quote, day, page.name, place)
