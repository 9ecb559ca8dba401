"""Raw series as rates in the layout's units, and one series joined from all the raw series that quote it."""

import math
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from addin.cells.errors import InheritedError, error_name
from addin.cells.grid import Cell
from addin.files.settings import FileOptions
from addin.tables.apply.rates.parts import cell_place
from addin.tables.apply.rates.raw_series import RawSeries
from addin.tables.grouping import grouped
from addin.tables.layout.series import Family, Series
from addin.tables.layout.value import SeriesRule
from addin.tables.text.rates import Numbers, ReadRates, read_rates
from addin.tables.text.units import RATE_UNITS
from pricing.errors import PricingError, Unreadable
from pricing.messages import tr
from pricing.numeric import Floats

TOLERANCE = 1e-12
_CLEAR_OF_ZERO = 0.003


class Ruled(NamedTuple):
    """A raw series, and what the layout says that it is."""

    rule: SeriesRule
    series: Series
    raw: RawSeries


class Rates(NamedTuple):
    """A raw series as its rule reads it."""

    rule: SeriesRule
    series: Series
    raw: RawSeries
    values: Floats
    """Decimals, and NaN in a gap."""
    zeros: int = 0
    """How many zeros stood for no quote."""
    problem: PricingError | None = None
    """Its first cell that cannot be read."""

    def fault(self, index: int, reason: str) -> Unreadable:
        return Unreadable(f"{self.raw.place(index)} ({self.rule})", reason)


def rates_of(ruled: Sequence[Ruled], options: FileOptions) -> list[Rates]:
    """In the same order. The single figures of one curve in one unit are judged together."""

    def pool_key(each: Ruled) -> Hashable:
        is_point = len(each.raw.rows) == 1 and each.series.tenor
        return (each.series.curve, each.rule.unit, id(each.raw.body.header)) if is_point else id(each)

    read = {id(each.raw): each for pool in grouped(ruled, pool_key).values() for each in _read_pool(pool, options)}
    return [read[id(each.raw)] for each in ruled]


def read_cells(raw: RawSeries, cells: Sequence[Cell], unit: str, options: FileOptions) -> ReadRates:
    """Its own cells, or those of a pool that it is the first of."""
    numbers = Numbers.of(cells, options)
    is_decimal = RATE_UNITS.get(unit) == -2 and raw.body.is_shown_as_percent(raw.columns[0], numbers.typical)
    return read_rates(cells, numbers, "decimal" if is_decimal else unit or "percent", options)


def _read_pool(pool: Sequence[Ruled], options: FileOptions) -> Iterator[Rates]:
    rule, series, raw = pool[0]
    read = read_cells(raw, raw.cells if len(pool) == 1 else [each.raw.cells[0] for each in pool], rule.unit, options)
    reasons = (read.doubtful if series.family is Family.KTB or len(pool) > 1 else {}) | read.problems
    are_zeros_gaps = series.family is not Family.OTHER and bool((read.values > _CLEAR_OF_ZERO).any())
    for start, each in enumerate(pool):  # one raw series, or a cell for each
        values = read.values[start : start + len(each.raw.cells)]
        zeros = int((values == 0).sum()) if are_zeros_gaps else 0
        rates = Rates(*each, np.where(values == 0, np.nan, values) if zeros else values, zeros)
        bad = min((at for at in reasons if start <= at < start + len(values)), default=None)
        problem = _inherited(rates, options) or (None if bad is None else rates.fault(bad - start, reasons[bad]))
        yield rates._replace(problem=problem)


def _inherited(rates: Rates, options: FileOptions) -> PricingError | None:
    """An Excel error in a range. But #N/A in a series of many dates is how a feed marks a day with no quote."""
    for index in np.flatnonzero(np.isnan(rates.values)).tolist() if not options.has_flags else ():
        name = error_name(rates.raw.cells[index])
        if name and (name != "#N/A" or len(rates.values) == 1):
            return InheritedError(name, rates.raw.place(index))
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
