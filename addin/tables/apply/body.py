"""The entries under one set of headings, however often those are repeated down a page."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.files.pages import Page
from addin.tables.grouping import Item, grouped, unique
from addin.tables.layout.headers import Header
from addin.tables.layout.roles import SIZES
from addin.tables.layout.value import SECTION, SHEET, Block
from addin.tables.text.figures import is_figure
from addin.tables.text.kinds import folded
from addin.tables.text.units import AMOUNT_UNITS, heading_of, is_units_line, stated_units, unit_in
from pricing.messages import tr

_OF_THE_FACE = re.compile(r"(?:액면|수량|face|par|notional|nominal|quantity)[^,;/()]*", re.IGNORECASE)


class Section(NamedTuple):
    """Rows of words: the titles over a run of entries, or a footer."""

    rows: tuple[int, ...]
    texts: tuple[str, ...]
    entries: range
    """Which of the body's entries stand under it. A footer has none."""
    start: int
    """The page's row at which it begins."""


@dataclass(frozen=True, eq=False)
class Body:
    page: Page
    block: Block
    header: Header
    rows: Sequence[int]
    """The page's rows that are entries."""
    sections: Sequence[Section] = ()
    totals: Sequence[int] = ()
    skipped: Sequence[int] = ()
    group: tuple[str, str] | None = None
    """For one of a size's several columns: the heading of the column that names them, and this one's name."""
    _columns: dict[int, list[Cell]] = field(default_factory=dict, repr=False)

    def with_rows(self, rows: Sequence[int], **changes: Any) -> "Body":
        return replace(self, rows=rows, _columns={}, **changes)

    def only(self, kept: Sequence[bool]) -> "Body":
        """With some of its entries."""
        sections, count = [], 0
        for section in self.sections:
            size = sum(kept[section.entries.start : section.entries.stop])
            if size or not section.entries:
                sections.append(section._replace(entries=range(count, count + size)))
            count += size
        return self.with_rows(list(compress(self.rows, kept)), sections=sections)

    def of_entries(self, of_rows: list[Item]) -> list[Item]:
        """Picks out the entries' items from a list that has one for each row of the page."""
        rows = self.rows
        return of_rows[rows.start : rows.stop] if isinstance(rows, range) else [of_rows[row] for row in rows]

    @cached_property
    def _cells(self) -> list[list[Cell]]:
        return self.of_entries(self.page.rows)

    def at(self, column: int) -> list[Cell]:
        """The entries' cells in one of the page's columns. The list is shared, and is not to be changed."""
        if column not in self._columns:
            self._columns[column] = [cells[column] for cells in self._cells]
        return self._columns[column]

    def under(self, heading: str) -> list[Cell]:
        """The entries' cells under a heading, which may be `section` or `sheet`."""
        if (column := self.header.index(heading)) is not None:
            return self.at(column)
        if heading == SECTION:
            titles: list[Cell] = []
            for section in self.sections:
                titles += ["\n".join(section.texts) or None] * len(section.entries)
            return titles
        return [self.page.sheet if heading == SHEET and self.page.sheet else None] * len(self.rows)

    def heading(self, role: str) -> str:
        return self.block.columns[role].column if role in self.block.columns else ""

    def index(self, role: str) -> int | None:
        return self.header.index(self.block.columns[role].column) if role in self.block.columns else None

    def has(self, role: str) -> bool:
        return self.index(role) is not None or self.heading(role) in (SECTION, SHEET)

    def cells(self, role: str) -> list[Cell]:
        """All blank if no column has the role."""
        return self.under(self.heading(role))

    @property
    def keys(self) -> list[Cell]:
        """The entries' names, or else their codes."""
        return self.cells("instrument" if self.has("instrument") else "isin")

    def cell(self, row: int, role: str) -> Cell:
        """A role's cell in any of the page's rows, whether or not that is an entry."""
        return None if (column := self.index(role)) is None else self.page.rows[row][column]

    def playing(self, *roles: str) -> list[int]:
        """The columns that have any of these roles, in the roles' order."""
        columns = self.block.columns
        headings = [heading for role in roles if role in columns for heading in columns[role].headings]
        return [column for column in map(self.header.index, headings) if column is not None]

    @cached_property
    def size(self) -> str:
        """The role of the column that gives the faces, if any does."""
        return next(filter(self.has, SIZES), "")

    def others(self) -> list[int]:
        """The columns that have no role and are not empty."""
        taken = set(self.playing(*self.block.columns))
        spare = [column for column in self.header.span if column not in taken]
        return [column for column in spare if self.at(column).count(None) < len(self.rows)]

    def repeats(self) -> list[int]:
        """The entries that have a ticket and are, cell for cell, an entry above."""
        if not self.has("ticket"):
            return []
        numbered = [entry for entry, ticket in enumerate(self.cells("ticket")) if not is_missing(ticket)]
        copies = grouped(numbered, lambda entry: tuple(self.line(self.rows[entry])))
        return sorted(entry for alike in copies.values() for entry in alike[1:])

    def overfull(self) -> list[int]:
        """The entries that have too many fields, as when a number's commas are not in quotes."""
        if not self.page.fields or not self.header.rows:
            return []
        widest = max(self.header.rows, key=self.page.fields.__getitem__)
        return [bisect_left(self.rows, row) for row in self.page.overfull(widest, self.rows)]

    def line(self, row: int) -> list[Cell]:
        return self.page.rows[row][self.header.span.start : self.header.span.stop]

    def texts(self, row: int) -> list[str]:
        return [label_of(cell) for cell in self.line(row) if cell is not None]

    def place(self, heading: str) -> str:
        return tr("{name}, column '{heading}'", name=self.page.name, heading=heading)

    def own_unit(self, column: int | None) -> str:
        """The unit that a column's heading states. A lower part of the heading wins over an upper one."""
        parts = reversed(self.header.parts.get(column, ())) if column is not None else ()
        return next(filter(None, (unit_in(part) or heading_of(part).unit for part in parts)), "")

    def amount_unit(self, column: int | None) -> str:
        """A heading's unit is that of the figures as they are shown, which a number format may have scaled."""
        unit, formats = self.own_unit(column), self.page.formats
        unit = unit if unit in AMOUNT_UNITS else ""
        if column is not None and formats and (shown := formats.of_amounts(self.page.left + column)):
            return unit_of_power(max(AMOUNT_UNITS.get(shown.unit or unit, 0) - shown.hidden, 0)) or unit
        return unit

    def is_shown_as_percent(self, column: int | None, typical: float) -> bool:
        """A cell that shows 3.25% holds 0.0325. Formats are slow to read, so only those of small figures are."""
        formats = self.page.formats
        return bool(0 < typical < 1 and formats and column is not None and formats.is_percent(self.page.left + column))

    def units_in(self, rows: Sequence[int]) -> list[str]:
        """The units of amounts in some rows of words. One that is said of the face, or stands over it, wins."""
        phrases = [phrase for row in rows for phrase in _OF_THE_FACE.findall(", ".join(self.texts(row)))]
        named = [unit_in(word) for phrase in phrases for word in re.split(r"[\s:=]+", phrase)[1:]]
        over = [unit_in(label_of(self.cell(row, self.size))) for row in rows if not is_units_line(self.line(row))]
        return amount_units(named) or amount_units(over) or amount_units(stated_units(map(self.line, rows)))

    def titled_units(self) -> Sequence[str]:
        """The units of amounts in its titles and footers, or else in its sheet's name, its headings or its totals."""
        if units := unique(unit for section in self.sections for unit in self.units_in(section.rows)):
            return units
        loose = [[cell] for row in self.header.rows for cell in self.page.rows[row] if is_units_line([cell])]
        labels = [[text for text in self.texts(row) if not is_figure(text)] for row in self.totals[:20]]
        return amount_units(stated_units([[self.page.sheet.replace("_", " ")], *loose, *labels]))


def amount_units(units: Iterable[str]) -> list[str]:
    return [unit for unit in unique(units) if unit in AMOUNT_UNITS]


def unit_of_power(power: int) -> str:
    return next((word for word, each in AMOUNT_UNITS.items() if each == power), "")


def listed_in(codes: Sequence[str], cells: Iterable[Cell], heading: str) -> set[Cell]:
    """Those of the cells that are one of the codes. A title may have a date or a unit too, so part of it will do."""
    keys = set(map(folded, codes))
    if heading != SECTION:
        return {cell for cell in set(cells) if folded(cell) in keys}
    titles = {cell: [label_of(line).casefold() for line in str(cell or "").split("\n")] for cell in set(cells)}
    whole = {folded(line) for lines in titles.values() for line in lines}
    parts = [f" {label_of(code).casefold()} " for code in codes if code and folded(code) not in whole]

    def is_listed(line: str) -> bool:
        return folded(line) in keys or any(part in f" {line} " for part in parts)

    return {cell for cell, lines in titles.items() if any(map(is_listed, lines))}
