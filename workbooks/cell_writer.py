"""Writes cells and remembers them, so that a formula's saved result comes from the very cells that it names."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import count, takewhile
from typing import Any, Protocol, TypeAlias

from workbooks import styles
from workbooks.built_in import Failed
from workbooks.ranges import Evaluate, Range, Surface
from workbooks.tails import Tail, to_serial
from workbooks.worksheet import Worksheet, style_index

Formats: TypeAlias = str | Sequence[str] | Mapping[str, str]
"""One number format; one for each column; or formats by a table's heading or a row's label, `*` being the rest."""
Rows: TypeAlias = Sequence[Sequence[Any]]

_FIRST_STREAMED_ROW = 100


class Owner(Protocol):
    """What a sheet needs of its workbook."""

    evaluate: Evaluate
    is_live: bool
    writer: Any

    def format(self, role: str, number_format: str, is_text: bool = False) -> Any: ...


class CellWriter(Surface):
    def __init__(self, workbook: Owner, name: str, is_long: bool) -> None:
        """With `is_long`, tables are streamed from row 101 down. Nothing else may be there, and no chart
        can read it.
        """
        super().__init__(name, workbook.evaluate)
        self.workbook = workbook
        self.worksheet = workbook.writer.add_worksheet(name, Worksheet)
        self.widths: dict[int, float] = {}
        """The widest value in each column."""
        self._is_long = is_long
        self._roles: dict[tuple[int, int], tuple[str, bool]] = {}
        """Each cell's role, and whether it is formatted as text."""

    def widen(self, column: int, width: float) -> None:
        """To leave room for what the user will type, or a formula will come to."""
        self.widths[column] = max(self.widths.get(column, 0.0), width)

    def _write_block(self, target: Range, rows: Rows, formats: Formats, role: str, header: bool, formula: str) -> None:
        """`formula`, if there is one, spills over the block."""
        top, left = target.corners[:2]
        kept = max(1, _FIRST_STREAMED_ROW - top) if self._is_long else len(rows)
        spills = bool(formula) and self.workbook.is_live
        for down, row in enumerate(rows[:kept]):
            for across, value in enumerate(row):
                cell_role, number_format = _look(rows, down, across, formats, role, header)
                look = self._write(top + down, left + across, value, number_format, cell_role)
                if spills and not (down or across):
                    self.worksheet.write_spill(target.corners, formula, look, value)
                elif spills and value == "":
                    self.worksheet.write_result(top + down, left + across, "", look)
        if len(rows) > kept:
            looks = [_look(rows, kept, across, formats, role, header) for across in range(len(target.columns))]
            self._add_tail(target[kept:], rows[kept:], looks, spills)
        if header and any("\n" in str(label) for label in rows[0]):
            self.worksheet.set_row(top, 30)

    def _add_tail(self, target: Range, rows: Rows, looks: Sequence[tuple[str, str]], spills: bool) -> None:
        indexes = []
        for across, (role, number_format) in enumerate(looks):
            cells = [row[across] for row in rows]
            numbers = [cell for cell in cells if isinstance(cell, float)] or [0.0]
            texts = {cell for cell in cells if isinstance(cell, str)}
            for value in () if role in styles.OVERFLOWING else (min(numbers), max(numbers), *texts):
                self.widen(target.columns[across], styles.shown_width(value, number_format))
            for_numbers = self.workbook.format(role, number_format, number_format == styles.TEXT)
            indexes.append((style_index(for_numbers), style_index(self.workbook.format(role, number_format, True))))
        self.tails.append(Tail(target.rows[0], target.columns, rows, indexes, spills))

    def _write(self, row: int, column: int, value: Any, number_format: str, role: str) -> Any:
        """Gives the cell's format."""
        if (row, column) in self.cells or (self._is_long and row >= _FIRST_STREAMED_ROW):
            raise ValueError(f"{Range(self, range(row, row + 1), range(column, column + 1)).address()} is not free")
        if isinstance(value, date):
            value, number_format = to_serial(value), styles.DATE
        is_text = number_format == styles.TEXT or (isinstance(value, str) and value != "")
        look = self.workbook.format(role, number_format, is_text)
        if value is None or value == "":
            self.worksheet.write_blank(row, column, None, look)
        elif isinstance(value, Failed):
            self.worksheet.write_result(row, column, value, look)
        elif isinstance(value, str):
            self.worksheet.write_string(row, column, value, look)
        else:
            value = float(value)
            self.worksheet.write_number(row, column, value, look)
        self.cells[row, column], self._roles[row, column] = value, (role, is_text)
        if role not in styles.OVERFLOWING:
            self.widen(column, 1.0 if value is None else styles.shown_width(value, number_format) or 1.0)
        return look

    def _align_headings(self) -> None:
        """Aligns each heading like the first entry under it: left over text, and right over figures."""
        for (top, column), (role, _) in self._roles.items():
            if role == "header":
                below = takewhile(self._roles.__contains__, ((row, column) for row in count(top + 1)))
                entries = (at for at in below if self._roles[at][0] != "header" and _is_entry(self.cells[at]))
                is_text = next((self._roles[at][1] for at in entries), False)
                self.worksheet.restyle(top, column, self.workbook.format(role, styles.GENERAL, is_text))


def _is_entry(value: Any) -> bool:
    return value not in (None, "") and not isinstance(value, Failed)


def _look(rows: Rows, down: int, across: int, formats: Formats, role: str, header: bool) -> tuple[str, str]:
    """A cell's role and number format."""
    if header and down == 0:
        return "header", styles.GENERAL
    if isinstance(formats, str):
        return role, formats
    if not isinstance(formats, Mapping):
        return role, formats[across]
    if not header and across == 0 and len(rows[0]) > 1:
        return "label", styles.GENERAL
    by_heading = formats.get(rows[0][across]) if header else None
    by_label = formats.get(rows[down][0]) if across else None
    return role, by_label or by_heading or formats.get("*", styles.GENERAL)
