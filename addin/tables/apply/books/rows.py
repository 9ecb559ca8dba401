"""Which rows of a book are entries, and which are totals or words. A row that may be a position is always an entry."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from itertools import compress

import numpy as np

from addin.cells.errors import error_name
from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.files.pages import Page
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.columns import Mask, is_blank
from addin.tables.apply.cutting import Row, bodies_of
from addin.tables.layout.roles import KEYS, SIZES
from addin.tables.layout.value import Column, Layout
from addin.tables.text.dates import dates_in
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import has_the_shape_of_one, is_cash, may_name_instruments
from addin.tables.text.kinds import folded
from addin.tables.text.units import is_summary, unit_in
from pricing.book import Cash
from pricing.errors import PricingError

_FIGURES = (*SIZES, "value", "yield", "price", "clean", "futures_price")
_TOTAL = re.compile(r"\W*(?:[합소총누]? ?계|(?:sub|grand)?[ -]?total)\W*|.{0,20}\W계", re.IGNORECASE)
_SUM = re.compile(r"^\W*[합소총]계|(?:[합소총누]계|총합|totals?)\W*$", re.IGNORECASE)
_MOST_LABELS = 2000


def book_bodies(pages: Sequence[Page], layout: Layout, context: Context) -> list[Body]:
    bodies = bodies_of(pages, layout, lambda body: _Sorter(body, layout, context).kinds())
    return [part for body in bodies for part in _by_column(body)]


class _Sorter:
    def __init__(self, body: Body, layout: Layout, context: Context) -> None:
        self.body, self.instrument, self.totals = body, context.instrument, set(map(folded, layout.totals))
        self.keys, self.figures = body.playing(*KEYS), body.playing(*_FIGURES)
        self.sizes = body.playing(*SIZES, "value")

    def kinds(self) -> dict[int, Row]:
        """Names and sizes repeat, so each is looked at once, and few rows are left for a closer look."""
        doubtful = unnamed = ~self._where(self.keys, self._names_a_security)
        if unnamed.any():  # a bond that no table knows has a name and a size
            is_plain = self._where(self.keys, lambda cell: isinstance(cell, str)) & self._where(self.sizes, _is_a_size)
            doubtful = unnamed & (~is_plain | self._where(self.keys, self._may_be_a_label))
        kinds = {row: kind for row in compress(self.body.rows, doubtful.tolist()) if (kind := self._kind(row))}
        return kinds | dict.fromkeys(self._labelled(~unnamed), Row.TOTAL)

    def _where(self, columns: Iterable[int], test: Callable[[Cell], bool]) -> Mask:
        """The rows in which any of these columns has a cell that passes."""
        found = np.zeros(len(self.body.rows), dtype=bool)
        for cells in map(self.body.at, columns):
            distinct = set(cells)
            passed = set(filter(test, distinct))
            if passed == distinct:
                found[:] = True
            elif passed:
                found |= np.fromiter(map(passed.__contains__, cells), bool, len(cells))
        return found

    def _names_one(self, cell: Cell) -> bool:
        """An instrument or a mistyped one, as against a total's label or a remark."""
        if not isinstance(cell, str):
            return cell is not None and not isinstance(cell, date)
        if not isinstance(self.instrument(cell), PricingError) or (cell[0] == "#" and error_name(cell)):
            return True
        return has_the_shape_of_one(cell) and not self._is_total(cell)

    def _names_a_security(self, cell: Cell) -> bool:
        return self._names_one(cell) and not isinstance(self.instrument(cell), Cash)

    def _is_total(self, cell: Cell) -> bool:
        return isinstance(cell, str) and (_is_a_summary(cell) or self._is_declared(cell))

    def _is_declared(self, label: str) -> bool:
        return bool(self.totals) and folded(label) in self.totals

    def _may_be_a_label(self, cell: Cell) -> bool:
        return self._is_total(cell) or (isinstance(cell, str) and len(cell) < 5 and is_missing(cell))

    def _labelled(self, is_named: Mask) -> list[int]:
        """Totals that name an instrument and have their label elsewhere. Some other row must hold the same one."""

        def is_label(cell: Cell) -> bool:
            return isinstance(cell, str) and (_is_plain_total(cell) or self._is_declared(cell))

        body = self.body
        columns = [column for column in body.others() if 1 < len(set(body.at(column))) <= _MOST_LABELS]
        labelled = is_named & self._where(columns, is_label)
        if not labelled.any():
            return []
        named = list(map(self.instrument, body.at(self.keys[0])))
        held = set(compress(named, ~labelled))
        return [body.rows[entry] for entry in np.flatnonzero(labelled).tolist() if named[entry] in held]

    def _kind(self, row: int) -> Row | None:
        """None for an entry."""
        body = self.body
        filled = {column: cell for column in body.header.span if (cell := body.page.rows[row][column]) is not None}
        if all(isinstance(cell, str) and not cell.strip("-=_*─━ ") for cell in filled.values()):
            return Row.BLANK
        if len(filled) == 1 and all(_is_a_date(cell) or is_cash(cell) for cell in filled.values()):
            return Row.WORDS
        names = [filled[column] for column in self.keys if not is_blank(filled.get(column))]
        is_described = says_what_it_is(body, row) and self.totals.isdisjoint(map(folded, names))
        if any(map(self._names_one, names)) or (is_described and any(map(_is_a_size, map(filled.get, self.sizes)))):
            return None
        words = [cell for column, cell in filled.items() if not is_figure(cell) and column != body.index("note")]
        if len(filled) > 1 and any(not (is_cash(name) or self._is_total(name)) for name in may_name_instruments(words)):
            return Row.TOTAL if any(map(_is_plain_total, map(label_of, names))) else None  # it has slipped sideways
        if any(map(self._is_total, names or words[:3])):
            return Row.TOTAL if any(map(is_figure, filled.values())) else Row.WORDS
        return None if self._has_substance(filled, bool(names), words) else Row.WORDS

    def _has_substance(self, filled: Mapping[int, Cell], is_named: bool, words: Sequence[Cell]) -> bool:
        """Whether a row that names no known instrument may yet be a position, and so must be read or fail."""
        if any(_is_a_size(cell) or error_name(cell) for cell in map(filled.get, self.figures)):
            return True
        if is_named and any(_is_a_size(cell) and not _is_a_date(cell) for cell in filled.values()):
            return True
        sizes = [label_of(cell) for cell in map(filled.get, self.sizes) if not is_missing(cell)]
        are_headings = len(words) >= min(len(self.body.header.parts), 3)  # of another table, not to be read under these
        return are_headings and any(not is_figure(size) and not unit_in(size) for size in sizes)


def says_what_it_is(body: Body, row: int) -> bool:
    """Whether a row has a product or a code by its name. Only a label like 소계 or RP계 then makes it a total."""
    cells = (body.cell(row, role) for role in ("instrument", "isin", "product"))
    name, code, product = ("" if is_missing(cell) else label_of(cell) for cell in cells)
    labels = (name, code, product, name.casefold().replace(product.casefold(), ""))
    is_a_sum = any(_is_plain_total(label) or _SUM.search(label) for label in labels)
    return bool(name and (product or any(map(str.isdigit, code)))) and not is_a_sum


def _is_a_size(cell: Cell) -> bool:
    return cell != 0 if type(cell) is float else is_figure(cell) and bool(label_of(cell).strip("0.,"))


@lru_cache(maxsize=8192)
def _is_a_summary(text: str) -> bool:
    return is_summary(text) or _is_plain_total(label_of(text))


def _is_plain_total(text: str) -> bool:
    return len(text) < 30 and bool(_TOTAL.fullmatch(text))


def _is_a_date(cell: Cell) -> bool:
    text = label_of(cell)
    return isinstance(cell, date) or (len(text) <= 20 and bool(dates_in(text)) and not re.search("[A-Z]{3}", text))


def _by_column(body: Body) -> list[Body]:
    """A size with a column for each fund makes a body for each. A row with no size at all fails in the first."""
    role, column = next(((role, each) for role, each in body.block.columns.items() if each.each), ("", Column()))
    if not column.each:
        return [body]
    filled = [[not is_blank(cell) for cell in body.under(heading)] for heading in column.each]
    filled[0] = [first or not any(rest) for first, *rest in zip(*filled, strict=True)]
    bodies = []
    for heading, kept in zip(column.each, filled, strict=True):
        block = body.block.with_columns(**{role: Column(heading, column.unit)})
        bodies.append(replace(body.only(kept), block=block, group=(column.group or "fund", heading)))
    return bodies
