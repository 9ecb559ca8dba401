"""A column's cells as numbers, rates, dates or meanings. Each distinct text is parsed once."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from addin.cells.errors import InheritedError, error_name
from addin.cells.grid import Cell
from addin.cells.kinds import AMOUNT, FREQUENCY, Kind
from addin.cells.labels import is_missing, label_of
from addin.cells.text import show
from addin.files.pages import OVERFULL
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body, listed_in
from addin.tables.grouping import Item, Key, unique
from addin.tables.layout.value import Column
from addin.tables.text.dates import STALE_DAYS, is_date, read_dates, readings_of
from addin.tables.text.figures import plain_numbers, respelled, unread_cells
from addin.tables.text.rates import (
    Numbers,
    ReadRates,
    has_decimal_commas,
    likely_unit,
    not_a_rate,
    read_rates,
    unit_remedy,
)
from addin.tables.text.units import RATE_UNITS
from pricing.batches import Problems
from pricing.errors import Missing, PricingError, Unreadable
from pricing.findings import some
from pricing.messages import tr, tr_later
from pricing.numeric import Floats

Mask: TypeAlias = NDArray[np.bool_]
_OWN_UNIT = re.compile("[조억만천백십원₩]")
_MONTHS = re.compile(r"(1|3|6|12) ?(?:개월|M|$)", re.IGNORECASE)


def failing(rows: Mask | Iterable[int], problem: PricingError | Callable[[int], PricingError]) -> Problems:
    at = np.flatnonzero(rows).tolist() if isinstance(rows, np.ndarray) else rows
    return {row: problem if isinstance(problem, PricingError) else problem(row) for row in at}


def first_problems(*found: Mapping[int, PricingError]) -> Problems:
    """A row keeps the first problem that is found."""
    return {row: problem for each in reversed(found) for row, problem in each.items()}


def by_cell(read: Callable[[Key], Item], cells: Sequence[Key]) -> list[Item]:
    """What `read` makes of each cell. Each distinct cell is read once."""
    results = {cell: read(cell) for cell in set(cells)}
    return list(map(results.__getitem__, cells))


def failing_cells(cells: Sequence[Cell], problems: Mapping[Cell, PricingError]) -> Problems:
    """Gives each row the problem of its cell, if that has one."""
    return {row: problems[cell] for row, cell in enumerate(cells) if cell in problems} if problems else {}


def errors_in(cells: Sequence[Cell], rows: Mask, role: str) -> Problems:
    """Excel's errors among those rows."""
    names = ((row, error_name(cells[row])) for row in np.flatnonzero(rows).tolist() if cells[row] is not None)
    return {row: InheritedError(name, role) for row, name in names if name}


def overfull_entries(body: Body) -> Problems:
    return failing(body.overfull(), Unreadable("", tr(OVERFULL)))


class Figures(NamedTuple):
    numbers: Floats
    """NaN where a cell is blank or bad."""
    in_won: Mask
    """The cells that carry a unit of their own, as 150억 does."""
    problems: Problems


def figures_in(cells: Sequence[Cell], role: str, options: FileOptions, kind: Kind = AMOUNT) -> Figures:
    numbers, in_won = plain_numbers(cells, options), np.zeros(len(cells), dtype=bool)
    if kind.plain and kind is not AMOUNT:
        numbers[(numbers < kind.plain[0]) | (numbers > kind.plain[1])] = np.nan
    problems = Problems()
    for cell, rows in unread_cells(cells, numbers).items():
        try:
            number = None if is_blank(cell) else kind.read(respelled(cell, options) if isinstance(cell, str) else cell)
        except PricingError as problem:
            problems |= failing(rows, problem.about(role))
        else:
            numbers[rows], in_won[rows] = np.nan if number is None else number, bool(_OWN_UNIT.search(str(cell)))
    return Figures(numbers, in_won, problems)


def is_blank(cell: Cell) -> bool:
    """Whether it is empty or a mark such as a dash. One of Excel's errors is not blank."""
    return is_missing(cell) and not error_name(cell)


def prices_at(cells: Sequence[Cell], rows: Mask, options: FileOptions, kind: Kind) -> tuple[Floats, Problems]:
    """A price for each of the chosen rows. The problems are numbered as all the rows are."""
    chosen = np.flatnonzero(rows).tolist()
    found = figures_in([cells[row] for row in chosen], "price", options, kind)
    return found.numbers, {chosen[index]: problem for index, problem in found.problems.items()}


def rate_unit(body: Body, role: str, typical: float, options: FileOptions) -> tuple[str, str]:
    """The unit that the layout, the heading or the figures' size gives, and why it is in doubt if it is."""
    declared = body.block.columns[role].unit
    stated = declared or body.own_unit(body.index(role))
    if RATE_UNITS.get(stated) == -2 and body.is_shown_as_percent(body.index(role), typical):
        return "decimal", ""
    return (declared, "") if declared and options.rates else likely_unit(typical, stated, options)


def rates_in(body: Body, role: str, cells: Sequence[Cell], options: FileOptions) -> ReadRates:
    """Some of a role's cells, as decimals. A doubt about the whole column is raised."""
    numbers, place = Numbers.of(cells, options), body.place(body.heading(role))
    if (numbers.unreadable or numbers.typical > 100) and not options.decimal_comma and has_decimal_commas(cells):
        raise Unreadable(place, not_a_rate(next(cell for cell in cells if "," in str(cell)), options))
    unit, doubt = rate_unit(body, role, numbers.typical, options)
    if doubt:
        raise Unreadable(place, f"{doubt} {unit_remedy(options)}")
    return read_rates(cells, numbers, unit, options if body.block.columns[role].unit else options._replace(rates=None))


def days_in(body: Body, role: str, options: FileOptions, settle: date | None = None) -> list[date | None]:
    """None for a cell that is not a date. It is an error if neither the column nor `settle` shows the dates' order."""
    if not body.has(role):
        return [None] * len(body.rows)
    cells, place = body.cells(role), body.place(body.heading(role))
    distinct = [cell for cell in dict.fromkeys(cells) if is_date(cell)]
    try:
        days = read_dates(distinct, options.dates, lambda _: place, options.has_flags)
    except Unreadable:
        if options.dates or not settle:
            raise
        near = {tuple(each) for each in readings_of(distinct).values() if 0 <= (settle - max(each)).days <= STALE_DAYS}
        if len(near) != 1:
            raise
        days = list(near.pop())
    day_of = dict(zip(distinct, days, strict=True))
    return list(map(day_of.get, cells))


def bad_dates(cells: Sequence[Cell], days: Sequence[date | None], role: str) -> Problems:
    """The cells that are neither blank nor a date."""
    rows = [row for row, day in enumerate(days) if not day and cells[row] is not None]
    return {row: not_a_date(cells[row], role) for row in rows if not is_blank(cells[row])}


def not_a_date(cell: Cell, role: str) -> PricingError:
    if name := error_name(cell):
        return InheritedError(name, role)
    return Unreadable(role, tr("{value} is not a date; type one such as 2026-01-09", value=show(cell or "")))


def frequency_in(cell: Cell, is_months: bool) -> int:
    """Payments a year. A bare number under `months` is the months between them, and so is 3개월 이표채 anywhere."""
    text = re.sub(r"\.0+$", "", label_of(cell)).removeprefix("이표채").strip("( ")
    if (months := _MONTHS.match(text)) and (is_months or not text.isdigit()):
        return 12 // int(months[1])
    if is_months:
        raise Unreadable("frequency", tr("{cell} is not 1, 3, 6 or 12 months; correct it", cell=show(cell)))
    return int(FREQUENCY.read(cell))


def meanings_in(body: Body, role: str) -> tuple[list[str], Problems]:
    """What each entry's side or product means by the layout's codes, and "" with a problem where it is not listed."""
    column, cells = body.block.columns[role], body.cells(role)
    distinct = set(cells)
    listed = {meaning: listed_in(codes, distinct, column.column) for meaning, codes in column.codes.items()}
    default = next((meaning for meaning, codes in column.codes.items() if role == "product" and "*" in codes), "")

    def meaning_of(cell: Cell) -> str:
        found = [meaning for meaning in listed if cell in listed[meaning]] or [default]
        if len(found) > 1:  # A title may hold several codes, and then the one that says most wins.
            found = [each for each in found if each not in ("signed", "named")]
        return found[0] if len(found) == 1 else ""

    meant = {cell: meaning_of(cell) for cell in distinct}
    unlisted = {cell: _not_listed(column, role, cell) for cell in distinct if not meant[cell]}
    return list(map(meant.__getitem__, cells)), failing_cells(cells, unlisted)


def _not_listed(column: Column, role: str, cell: Cell) -> PricingError:
    if name := error_name(cell):
        return InheritedError(name, role)
    if cell is None:
        return Missing(role, tr("it is blank; fill it in"))
    reason = tr_later("{cell} is not one of the layout's codes ({known}); correct the cell, or add it to the layout")
    return Unreadable(role, tr(reason, cell=show(cell), known=some(unique(chain(*column.codes.values())), 12)))
