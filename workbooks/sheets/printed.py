"""A sheet that is one upright A4 page. It is filled from the top down, on a grid of equal columns."""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from workbooks import styles
from workbooks.built_in import Failed
from workbooks.charts import Chart
from workbooks.sheet import Sheet
from workbooks.workbook import Workbook

COLUMNS = 36
COLUMN_PIXELS = 23
ROW_POINTS = 16.5
_PIXELS_A_LETTER = 6.4  # of 9-point text, on the wide side
_LINE_POINTS = 13

Look = Mapping[str, Any]
"""XlsxWriter's format properties."""


class Cell(NamedTuple):
    value: Any
    width: int
    """Columns of the grid."""
    look: Look = MappingProxyType({})


class PrintedPage(Sheet):
    def __init__(self, workbook: Workbook, name: str) -> None:
        super().__init__(workbook, name)
        self.row = 0
        """The next free row."""
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self.worksheet.set_column_pixels(0, COLUMNS - 1, COLUMN_PIXELS)

    @classmethod
    def added_to(cls, workbook: Workbook, name: str) -> "PrintedPage":
        page = workbook.sheets[name] = cls(workbook, name)
        return page

    def line(self, cells: Sequence[Cell], look: Look | None = None, points: float = ROW_POINTS) -> int:
        """A row of cells, whose own looks add to the row's. Gives its number. Text stays text."""
        row, column, sheet = self.row, 0, self.worksheet
        sheet.set_row(row, points)
        for value, width, own in cells:
            form = self._format({**(look or {}), **own})
            if width > 1:
                sheet.merge_range(row, column, row, column + width - 1, "", form)
            if isinstance(value, Failed):
                sheet.write_result(row, column, value, form)
            elif isinstance(value, str) and value:
                sheet.write_string(row, column, value, form)
            elif value not in (None, ""):
                sheet.write_number(row, column, value, form)
            self.cells[row, column], column = value, column + width
        self.row += 1
        return row

    def paragraph(self, text: str, look: Look | None = None, most_lines: int = 3) -> None:
        """Across the page. Excel does not fit a merged row to its text, so its height is worked out here."""
        room = COLUMNS * COLUMN_PIXELS / _PIXELS_A_LETTER
        if (width := styles.shown_width(text, styles.TEXT)) > most_lines * room:
            text = text[: int(len(text) * most_lines * room / width) - 8] + "…"
        lines = min(max(math.ceil(width / room), 1), most_lines)
        self.line([Cell(text, COLUMNS)], {"text_wrap": True, "valign": "top", **(look or {})}, lines * _LINE_POINTS + 2)

    def gap(self, points: float = 7) -> None:
        self.line([], points=points)

    def charts(self, *charts: Chart) -> None:
        """Side by side, in one row that is as high as they are."""
        self.chart((self.line([], points=0.75 * max(chart.height for chart in charts) + 2), 0), *charts)

    def finish(self) -> None:
        sheet = self.worksheet
        self._place_charts()
        sheet.hide_gridlines(2)
        sheet.set_portrait()
        sheet.set_paper(9)
        sheet.set_margins(0.45, 0.45, 0.45, 0.45)
        sheet.center_horizontally()
        sheet.print_area(0, 0, self.row - 1, COLUMNS - 1)
        sheet.fit_to_pages(1, 1)

    def _format(self, look: Look) -> Any:
        if (key := tuple(sorted(look.items()))) not in self._formats:
            plain = styles.FONT | {"font_size": 9, "valign": "vcenter"}
            self._formats[key] = self.workbook.writer.add_format(plain | dict(look))
        return self._formats[key]
