"""Finding the rows of headings on a page, by the roles that they can play."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.layout.headers import TOP_ROWS, Header, has_merged_cells, is_number, possible_headers
from addin.tables.layout.roles import KEYS
from addin.tables.layout.value import Block, Column
from addin.tables.propose.draft import Candidates
from addin.tables.text.dates import dates_in
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import may_name_instruments
from addin.tables.text.kinds import ANY_DATE, TEXT, kind_of, quoted
from addin.tables.text.units import heading_of, is_summary, is_units_line, unit_in
from addin.tables.vocabulary.roles import Roles, is_of_another_kind, match_roles, roles_of
from pricing.errors import Unreadable
from pricing.findings import some
from pricing.messages import tr, tr_later

_MOST_ROWS = 3


class Found(NamedTuple):
    header: Header
    candidates: Candidates

    def block(self, roles: Collection[str]) -> Block:
        """With each of those roles given to its first candidate."""
        columns = {role: Column(headings[0]) for role, headings in self.candidates.items() if role in roles}
        return self.header.block(columns=columns)


@dataclass(frozen=True)
class Finder:
    page: Page
    roles: Roles
    is_enough: Callable[[Collection[str]], bool]
    """Whether headings with these roles make a table."""
    chosen: Mapping[str, str]
    """What --column says."""

    def headers(self) -> list[Found]:
        """From the top and from the left."""
        found, floor = list[Found](), 0
        for row in possible_headers(self.page, range(len(self.page.rows[0]))):
            if row >= floor and (band := self.band_at(row, floor, found[-1] if found else None)):
                found += band
                floor = max(each.header.rows.stop for each in band)
        return found

    def band_at(self, row: int, floor: int, above: Found | None) -> list[Found]:
        """The tables whose headings are in this row. They reach no higher than `floor`."""
        cells = self.page.rows[row]
        has_numbers = any(map(is_number, cells))
        if has_numbers and ((above and not self._repeats_a_key(row, above)) or may_name_instruments(cells)):
            return []  # an entry, though one of its words may be a heading too
        # --column may name a heading that the vocabulary lacks. A column's letter counts only for the first table.
        is_named = any(len(text) > 3 or not text.isascii() or not floor for text in self.chosen.values() if text)
        if not is_named and not any(roles_of(cell, self.roles) for cell in cells):
            return []
        for spans in (self._side_by_side(row), [range(len(cells))]):
            found = [each for span in spans if (each := self.with_neighbours(row, floor, span))]
            if spans and len(found) == len(spans):
                return found
        return []

    def _repeats_a_key(self, row: int, above: Found) -> bool:
        columns = above.header.named(heading for key in KEYS for heading in above.candidates.get(key, ()))
        cells = (self.page.rows[row][column] for column in columns)
        return any(not any(map(str.isdigit, label_of(cell))) and self._is_a_key(cell) for cell in cells)

    def _is_a_key(self, cell: Cell) -> bool:
        return any(role in KEYS for role in roles_of(cell, self.roles))

    def _side_by_side(self, row: int) -> list[range]:
        """Where a key's heading comes again, another table begins: after a gap, or where all the headings repeat."""
        cells = self.page.rows[row]
        played = [roles_of(cell, self.roles) for cell in cells]
        for role in KEYS:
            if len(keys := [column for column, roles in enumerate(played) if role in roles]) > 1:
                break
        else:
            return []
        names = [roles or heading_of(cell).name for cell, roles in zip(cells, played, strict=True)]
        margin = min(self._filled(row, range(len(cells))))
        nearby, cuts = self.page.rows[row : row + _MOST_ROWS], [0]
        for before, key in pairwise(keys):
            gaps = [column for column in range(before + 1, key) if all(each[column] is None for each in nearby)]
            start = key - (keys[0] - margin)
            width = start - max(cuts[-1], margin)
            if not gaps and (start <= before or names[start - width : start] != names[start : start + width]):
                return []  # nothing shows which table the columns between the keys belong to
            cuts.append(gaps[-1] + 1 if gaps else start)
        return [range(start, stop) for start, stop in pairwise([*cuts, len(cells)])]

    def with_neighbours(self, row: int, floor: int, span: range) -> Found | None:
        """The row with those above and below that go with it, or failing that with fewer."""
        top, stop = row, row + 1
        while stop - top < _MOST_ROWS and self._is_lower(row, stop, span):
            stop += 1
        while stop - top < _MOST_ROWS and top > floor and self._is_upper(top - 1, span):
            top -= 1
        if stop > row + 1 and self._is_a_title(row, range(row + 1, stop), span):
            return None
        found = self.match(range(top, stop), span)
        return found if found or top == row else self.match(range(row, stop), span)

    def match(self, rows: range, span: range) -> Found | None:
        """None unless these rows head a table."""
        candidates = match_roles(header := Header(self.page, rows, span), self.roles, self.chosen)
        dated = [name for name in header.names.values() if ANY_DATE in name]  # such as 민평(12/16)
        yields = [name for name in dated if "yield" in roles_of(re.sub(rf"{ANY_DATE}|#\d+$", "", name), self.roles)]
        if yields and not {*candidates, *self.chosen} & {"yield", "price"}:
            candidates["yield"] = yields
        return Found(header, candidates) if self.is_enough(candidates) else None

    def _is_a_title(self, row: int, below: range, span: range) -> bool:
        """Such as 잔고, or 기준일: 2024-01-04, over the real headings."""
        own = self._filled(row, span)
        if len(own) == 1 and min(own) == min(min(self._filled(each, span)) for each in below):
            return True
        return (len(own) == 1 or any(":" in label_of(cell) for cell in own.values())) and bool(self.match(below, span))

    def _filled(self, row: int, span: range) -> dict[int, Cell]:
        return {column: cell for column in span if (cell := self.page.rows[row][column]) is not None}

    def _is_upper(self, row: int, span: range) -> bool:
        """Whether it heads groups of the columns below. A title has one cell, or a date, a unit or a colon."""
        page, filled, below = self.page, self._filled(row, span), self._filled(row + 1, span)
        texts = list(map(label_of, filled.values()))
        if not filled or not below or page.lines[row + 1] - page.lines[row] > 1 or is_units_line(texts):
            return False
        if any(is_figure(text) or is_summary(text) or ":" in text or dates_in(text) for text in texts):
            return False
        if len(filled) > 1:
            return min(filled) > min(below) or not any(re.search(r"\d{4}", text) for text in texts)
        has_repeats = len(set(below.values())) < len(below)
        return min(filled) > min(below) and (has_merged_cells(page, row) or is_of_another_kind(texts[0]) or has_repeats)

    def _is_lower(self, first: int, row: int, span: range) -> bool:
        """Whether it holds units, the headings again in another language, or the parts of a heading above."""
        page = self.page
        if row >= len(page.rows) or page.lines[row] - page.lines[row - 1] > 1:
            return False
        filled, above = self._filled(row, span), self._filled(row - 1, span)
        if not filled or any(map(is_figure, filled.values())) or is_summary(filled[min(filled)]):
            return False
        keys = [column for column, cell in self._filled(first, span).items() if self._is_a_key(cell)]
        if all(unit_in(label_of(cell)) or is_missing(cell) for cell in filled.values()):
            is_a_title = is_units_line(list(filled.values())) and min(filled) <= min(above, default=0)
            return not is_a_title and not filled.keys() <= set(keys)  # a column of names has no unit
        return self._continues(filled, above, keys) and (len(filled) > 1 or not self.match(range(first, row), span))

    def _continues(self, filled: dict[int, Cell], above: dict[int, Cell], keys: Sequence[int]) -> bool:
        """Whether the cells are known headings, or divide a heading above into its parts."""
        known = [column for column, cell in filled.items() if roles_of(cell, self.roles)]
        if any(column in filled and column not in known and filled[column] != above.get(column) for column in keys):
            return len(known) > 1  # else it is an entry, or a section's title
        is_split = any(column not in above or above[column] == above.get(column - 1) for column in filled)
        return not any(map(is_missing, filled.values())) and (bool(known) or (is_split and len(filled) > 1))


def no_headings(pages: Sequence[Page], wanted: str, role: str, options: FileOptions) -> Unreadable:
    """`wanted` says what the headings should be for, and `role` is the likeliest to be given by a flag."""
    page, flag = pages[0], f"{options.prefix}column {role}=HEADING"
    nearest = quoted(fullest_header(page).block().headings, 12)
    by_flag = tr("head the columns so, or give {flag}", flag=flag)
    remedy = options.remedy(by_flag, tr("head the columns so, and select the heading row too"))
    if options.has_flags and page.fields and not nearest.isascii():
        remedy += "; " + tr("if they are garbled, give {prefix}encoding", prefix=options.prefix)
    if len(sheets := [*(each.sheet for each in pages), *page.hidden]) > 1:
        remedy += "; " + tr("its sheets are {sheets}", sheets=some(sheets, 20))
    reason = tr_later("no row has headings for {wanted} (the nearest has {headings}); {remedy}")
    return Unreadable(page.name, tr(reason, wanted=wanted, headings=nearest, remedy=remedy))


def fullest_header(page: Page) -> Header:
    """The top row with the most words, which is the likeliest to hold the headings."""
    row = max(range(min(TOP_ROWS, len(page.rows))), key=lambda row: list(map(kind_of, page.rows[row])).count(TEXT))
    return Header(page, range(row, row + 1))
