"""A sheet, or a text file, as rows of cells; and the limits on its size."""

import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from addin.cells.grid import MAX_CELLS, MAX_ROWS, Cell, Grid, to_cell
from addin.files.number_formats import NumberFormats
from pricing.errors import Impossible
from pricing.messages import tr, tr_later

MAX_BYTES = 100_000_000
MAX_LINES = MAX_ROWS + 100  # with room for titles and totals


_SHARED_TEXTS = 20_000


class Merged(NamedTuple):
    """Cells merged into one, whose value is in the first."""

    lines: range
    columns: range


class Page(NamedTuple):
    name: str
    """For messages: the file, and the sheet where there are several."""
    rows: list[list[Cell]]
    """All of one length. Empty rows are left out, and an empty cell is None."""
    lines: list[int]
    """Each row's line in the file, from 1."""
    fields: list[int] | None = None
    """In delimited text, how many fields each row had."""
    merged: Sequence[Merged] = ()
    left: int = 0
    """How many columns a range has cut off."""
    sheet: str = ""
    """A workbook's own title for it."""
    formats: NumberFormats | None = None
    hidden: Sequence[str] = ()
    """The titles of its workbook's hidden sheets."""
    stem: str = ""
    """The name of its file, without the folder and the ending."""

    @classmethod
    def of(cls, name: str, numbered: Iterable[tuple[int, Sequence[Any]]], delimited: bool = False) -> "Page":
        rows, lines, fields, width = list[list[Cell]](), [], [], 0
        text = _Texts()
        tidied = text.__getitem__
        for line, values in numbered:
            row: list[Cell] = (
                list(map(tidied, values))
                if delimited
                else [
                    text[v] if type(v) is str else v if v is None or type(v) is float else _other_cell(v)
                    for v in values
                ]
            )
            count = len(row)
            if count > width:
                while len(row) > width and row[-1] is None:
                    row.pop()
                width = len(row)
                refuse_large_table(name, len(rows) + 1, width)
            if any(row) or 0.0 in row:
                rows.append(row)
                lines.append(line)
                fields.append(count)
                if not len(rows) % 100:
                    refuse_large_table(name, len(rows), width)
        refuse_large_table(name, len(rows), width)
        for row in rows:
            if len(row) < width:
                row.extend([None] * (width - len(row)))
        return cls(name, rows, lines, fields if delimited else None)

    @classmethod
    def of_grid(cls, name: str, grid: Grid) -> "Page":
        """As `of` its rows, but quicker, since they are cells already and all of one length."""
        text = _Texts()
        cells = [text[cell] if type(cell) is str else cell for cell in grid.cells]
        rows, blank = grid._replace(cells=cells).rows(), [None] * grid.width
        if blank not in rows:
            return cls(name, rows, list(range(1, len(rows) + 1)))
        lines = [line for line, row in enumerate(rows, start=1) if row != blank]
        return cls(name, [rows[line - 1] for line in lines], lines)

    def place(self, row: int) -> str:
        return tr("{name}, line {line}", name=self.name, line=self.lines[row])

    def places(self, rows: Iterable[int]) -> list[str]:
        """As `place`, for many rows."""
        before, _, after = tr("{name}, line {line}", name=self.name, line="\0").rpartition("\0")
        return [f"{before}{self.lines[row]}{after}" for row in rows]

    def letter(self, column: int) -> str:
        return column_letters(self.left + column)

    def spread(self, row: int) -> list[Cell]:
        """The row, with a merged cell's value in each cell that it covers."""
        cells = list(self.rows[row])
        for lines, columns in self.merged:
            if self.lines[row] in lines and columns.start < len(cells):
                first = bisect_left(self.lines, lines.start)
                for column in range(columns.start, min(columns.stop, len(cells))):
                    cells[column] = self.rows[first][columns.start]
        return cells

    def overfull(self, header: int, body: Sequence[int] | None = None) -> list[int]:
        """The rows below the header that have too many fields, as when a number's commas are not in quotes."""
        if not self.fields or max(self.fields) <= self.fields[header]:
            return []
        body = range(header + 1, len(self.rows)) if body is None else body
        counts = Counter(map(self.fields.__getitem__, body))
        named, usual = self.fields[header], max(counts, key=counts.__getitem__, default=0)
        return [
            row
            for row in body
            if self.fields[row] > named and (self.fields[row] > usual or any(self.rows[row][named:]))
        ]


OVERFULL = tr_later("the row has more fields than there are headings; put quotes around any value that holds a comma")


class _Texts(dict[str, str | None]):
    """Tidied texts. A name that fills a column is tidied once, and kept in memory once."""

    def __missing__(self, value: str) -> str | None:
        text = value.strip().strip("\0\ufeff\u200b")
        tidied = (text if text.isascii() else unicodedata.normalize("NFC", text)) or None
        if len(self) > _SHARED_TEXTS:
            self.clear()
        self[value] = tidied
        return tidied


def _other_cell(value: Any) -> Cell:
    return float(value) if type(value) is int and abs(value) < 1e300 else to_cell(value)


def refuse_large_table(name: str, rows: int, columns: int) -> None:
    if rows > MAX_LINES:
        raise Impossible(
            name,
            tr("it is past the limit of {max_rows:,} rows; split it, or delete what is not needed", max_rows=MAX_ROWS),
        )
    if rows * columns > MAX_CELLS:
        raise Impossible(
            name,
            tr("it is past the limit of {max_cells:,} cells; delete what lies outside the table", max_cells=MAX_CELLS),
        )


def refuse_large_file(name: str, size: int, unpacked: bool = False) -> None:
    if size > MAX_BYTES:
        reason = (
            tr_later("it unpacks to {size:,.0f} MB, past the limit of {limit} MB; split it")
            if unpacked
            else tr_later("it is {size:,.0f} MB, past the limit of {limit} MB; split it")
        )
        raise Impossible(name, tr(reason, size=size / 1e6, limit=MAX_BYTES // 10**6))


def column_letters(index: int) -> str:
    """As a spreadsheet names the column, counted from 0.

    >>> column_letters(0), column_letters(27)
    ('A', 'AB')
    """
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1])) - 1
