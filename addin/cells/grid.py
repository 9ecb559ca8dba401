"""A range's cells, in the few types that the readers know."""

import math
import numbers
import operator
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from addin.cells.errors import COM_ERROR_BASE, ERROR_NAMES, OMITTED
from pricing.errors import Impossible, Unreadable
from pricing.messages import tr

MAX_ROWS = 200_000
MAX_CELLS = 5_000_000


class Foreign(NamedTuple):
    """A value that no argument accepts, such as TRUE."""

    shown: str


Cell: TypeAlias = float | str | date | Foreign | None
"""None is a blank. An error is its text."""

_READY = frozenset({float, str, date, type(None)})
_ROW_TYPES = (list, tuple)
_COM_ERRORS = range(COM_ERROR_BASE + 2000, COM_ERROR_BASE + 2100)


def to_cell(value: Any) -> Cell:
    if type(value) in _READY:
        return value
    if isinstance(value, date):  # a datetime's time zone is only a label that xlwings puts on it
        return date(value.year, value.month, value.day) if value == value else None
    if isinstance(value, bool | np.bool_):
        return Foreign(str(value).upper())
    if isinstance(value, int):  # Excel sends every real number as a float, so these ints are never amounts
        if value == OMITTED:
            return None
        if value in _COM_ERRORS:
            return ERROR_NAMES.get(value - COM_ERROR_BASE, "#VALUE!")
    if isinstance(value, np.datetime64):
        return to_cell(value.astype("datetime64[D]").item())
    if isinstance(value, str):
        return str(value)
    if isinstance(value, numbers.Real | Decimal):
        try:
            return float(value)
        except (OverflowError, ValueError, TypeError):
            return math.nan
    return Foreign(tr("a {type}", type=type(value).__name__))


def is_blank(cell: Cell) -> bool:
    return cell is None or (type(cell) is str and not cell.strip())


def is_range(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


class Grid(NamedTuple):
    """Cells, row by row."""

    cells: list[Cell]
    height: int
    width: int
    all_floats: bool = False

    @classmethod
    def of(cls, value: Any) -> "Grid":
        """From a scalar or from rows. A flat list is a column."""
        if isinstance(value, np.ndarray):
            value = value.astype("datetime64[D]").tolist() if value.dtype.kind == "M" else value.tolist()
        if not isinstance(value, _ROW_TYPES):
            return cls([to_cell(value)], 1, 1)
        nested = bool(value) and isinstance(value[0], _ROW_TYPES)
        height, width = len(value), len(value[0]) if nested else 1
        if max(height, width) > MAX_ROWS:
            reason = tr(
                "{count:,} rows is past the limit of {limit:,} for a range; select the rows, not the column",
                count=max(height, width),
                limit=MAX_ROWS,
            )
            raise Impossible("", reason)
        if height * width > MAX_CELLS:
            raise Impossible(
                "",
                tr(
                    "{height:,} cells is past the limit of {max_cells:,}; select a smaller range",
                    height=height * width,
                    max_cells=MAX_CELLS,
                ),
            )
        if height * width == 0:
            return cls([None], 1, 1)
        cells = _flatten(value, width) if nested else list(value)
        types = set(map(type, cells))
        if not types <= _READY:
            cells = [cell if type(cell) in _READY else to_cell(cell) for cell in cells]
        return cls(cells, height, width, types == {float})

    @property
    def is_list(self) -> bool:
        return self.height == 1 or self.width == 1

    @property
    def size(self) -> str:
        if not self.is_list:
            return tr("{height}x{width} cells", height=self.height, width=self.width)
        return tr("{count:,} cells", count=len(self.cells)) if len(self.cells) > 1 else tr("1 cell")

    def rows(self) -> list[list[Cell]]:
        return list(map(list, zip(*[iter(self.cells)] * self.width, strict=True)))

    def column(self, index: int) -> list[Cell]:
        return self.cells[index :: self.width]

    def trimmed(self) -> "Grid":
        """Without the blank rows at the bottom and blank columns at the right."""
        end = len(self.cells)
        while end > 1 and is_blank(self.cells[end - 1]):
            end -= 1
        height, width = -(-end // self.width), self.width
        cells = self.cells[: height * self.width]
        while width > 1 and all(map(is_blank, cells[width - 1 :: self.width])):
            width -= 1
        if width < self.width:
            cells = [cell for start in range(0, len(cells), self.width) for cell in cells[start : start + width]]
        return Grid(cells, height, width, self.all_floats)

    def position(self, index: int) -> str:
        """`, row 7`, to follow an argument's name; nothing for a single cell."""
        return self.places("*", [index])[0][1:]

    def places(self, label: str, indexes: Sequence[int]) -> list[str]:
        """`yield, row 7` for each of those cells."""
        if len(self.cells) == 1:
            return [label] * len(indexes)
        start = f"{label}, " if label else ""
        if self.is_list:
            place = tr("row {row}", row="\0") if self.width == 1 else tr("column {column}", column="\0")
            before, _, after = (start + place).rpartition("\0")
            return [f"{before}{index + 1}{after}" for index in indexes]
        cells = (divmod(index, self.width) for index in indexes)
        return [start + tr("row {row}, column {column}", row=row + 1, column=column + 1) for row, column in cells]


def _flatten(rows: Sequence[Any], width: int) -> list[Any]:
    with suppress(TypeError, ValueError):
        if width == 1:
            return [cell for (cell,) in rows]
        if all(issubclass(kind, _ROW_TYPES) for kind in set(map(type, rows))) and set(map(len, rows)) == {width}:
            return reduce(operator.iadd, rows, [])
    raise Unreadable("", tr("its rows differ in length; give a rectangular range"))
