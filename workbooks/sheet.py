"""A sheet: constants, formulas with their values, and charts."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from xlsxwriter.utility import xl_cell_to_rowcol

from pricing.messages import tr, tr_later
from workbooks import styles
from workbooks.built_in import as_shown
from workbooks.captions import heading_caption
from workbooks.cell_writer import CellWriter, Formats, Owner, Rows
from workbooks.charts import Chart
from workbooks.formulas import Call
from workbooks.ranges import Range

Place: TypeAlias = str | tuple[int, int]
"""B4, or a row and column counted from 0."""

FROZEN = tr_later("Values only: changing a yellow cell does not recalculate anything.")

_CHART_GAP = 12
_NARROWEST, _WIDEST = 9.0, 70.0
_ROW_PIXELS, _PAGE_PIXELS = 20, 1045
_PAGE_SHAPE = 0.65  # height over width, with a little to spare for another font


class Sheet(CellWriter):
    def __init__(self, workbook: Owner, name: str, is_long: bool = False) -> None:
        super().__init__(workbook, name, is_long)
        self.title: Range | None = None
        self.hidden: set[int] = set()
        """The hidden columns."""
        self.page_lefts: list[int] = []
        """The columns that start a page, on a sheet that is too wide for one."""
        self._charts: list[tuple[int, int, int, Chart]] = []

    def put(self, at: Place, value: Any, number_format: str = styles.GENERAL, role: str = "result") -> Range:
        """A constant. Text stays text, whatever it begins with."""
        self._write(*_locate(at), value, number_format, role)
        return self.range(at)

    def section(self, at: Place, text: str) -> None:
        self.put(at, text, role="section")

    def note(self, at: Place, text: str) -> None:
        self.put(at, text, role="note")

    def field(self, at: Place, label: str, value: Any, number_format: str = styles.GENERAL) -> Range:
        """A label, and to its right an input, or a `Call`'s one result. Gives that cell."""
        row, column = _locate(at)
        self.put(at, label, role="label")
        if isinstance(value, Call):
            return self.cell((row, column + 1), value, number_format)
        return self.put((row, column + 1), value, number_format, "input")

    def table(
        self,
        at: Place,
        header: Sequence[Any] | None,
        rows: Rows,
        formats: Formats = styles.GENERAL,
        role: str = "input",
        spare: int = 0,
    ) -> Range:
        """Constants under a header, with `spare` empty rows to grow into. The range includes both."""
        width = len(header or rows[0])
        block = [*([header] if header else []), *rows, *[[None] * width] * spare]
        target = self.range(at, len(block), width)
        self._write_block(target, block, formats, role, header is not None, "")
        return target

    def spill(
        self,
        at: Place,
        call: Call,
        formats: Formats = styles.GENERAL,
        header: bool = True,
        role: str = "result",
        spare: int = 0,
        least: tuple[int, int] = (1, 1),
    ) -> Range:
        """A live formula with its values. Give `header=False` for pairs, whose labels are styled, and bare values.

        Excel 2016 and 2019 fix an array at its saved size. So it is saved `spare` rows longer than its result, and with
        no fewer rows and columns than `least`, even if it is one error.
        """
        rows = [list(map(as_shown, row)) if _has_error(row) else row for row in call.evaluate(self)]
        height, width = max(len(rows) + spare, least[0]), max(len(rows[0]), least[1])
        if width > len(rows[0]):
            rows = [[*row, *[None] * (width - len(row))] for row in rows]
        block = rows + [[None] * width] * (height - len(rows))
        target = self.range(at, height, width)
        self._write_block(target, block, formats, role, header and height > 1, "=" + call.text(self))
        if spare and self.workbook.is_live:  # a fixed array pads a shorter result with #N/A
            first = target[1, 0].address(self).replace("$", "")
            self.highlight(target[1:], f"ISNA(${first})", {"font_color": "#FFFFFF"})
        return target

    def cell(self, at: Place, call: Call, number_format: str = styles.GENERAL, role: str = "result") -> Range:
        """A formula with one result."""
        if call.needs_add_in:
            return self.spill(at, call, number_format, False, role)
        return self.formula(at, "=" + call.text(self), call.evaluate(self)[0][0], number_format, role)

    def formula(
        self, at: Place, text: str, value: Any, number_format: str = styles.GENERAL, role: str = "result"
    ) -> Range:
        """One of Excel's own formulas as text, with the value that it has."""
        look = self._write(*_locate(at), value, number_format, role)
        if self.workbook.is_live:
            self.worksheet.write_formula(*_locate(at), text, look, value)
        return self.range(at)

    def link(self, at: Place, source: Range, number_format: str = styles.GENERAL, role: str = "result") -> Range:
        """A cell that repeats another."""
        return self.formula(at, "=" + source.address(self), source.value, number_format, role)

    def pick(self, at: Place, call: Call, label: str, number_format: str = styles.GENERAL) -> Range:
        """One figure out of a formula's pairs."""
        labels, values = zip(*call.evaluate(self), strict=True)
        index, target = labels.index(label), self.range(at)
        text = f"=INDEX({call.text(self)},{index + 1},2)"
        self._write_block(target, [[values[index]]], number_format, "result", False, text)
        return target

    def headings(self, at: Place, *labels: str) -> Range:
        return self.table(at, labels, [])

    def caption(self, table: Range, header: Sequence[str]) -> None:
        """A formula's headings are the same in every language, so the row above translates them, where it can."""
        for column, caption in zip(table.columns, map(heading_caption, header), strict=False):
            if caption:
                self.put((table.rows[0] - 1, column), caption, role="header")

    def choices(self, cell: Range, options: Sequence[str]) -> Range:
        """Give an input a drop-down list."""
        self.worksheet.data_validation(*cell.corners, {"validate": "list", "source": list(options)})
        return cell

    def highlight(self, cells: Range, test: str, look: dict[str, Any]) -> None:
        """`test` is a formula, as it is for the first cell."""
        rule = {"type": "formula", "criteria": "=" + test, "format": self.workbook.writer.add_format(look)}
        self.worksheet.conditional_format(*cells.corners, rule)

    def freeze(self, rows: int, columns: int) -> None:
        """Those rows hold the headings, which stay in sight on the screen and are on every printed page."""
        self.worksheet.freeze_panes(rows, columns)
        self.worksheet.repeat_rows(0, rows - 1)

    def chart(self, at: Place, *charts: Chart) -> None:
        """Charts side by side."""
        offset = 0
        for chart in charts:
            self._charts.append((*_locate(at), offset, chart))
            offset += chart.width + _CHART_GAP

    def range(self, at: Place, height: int = 1, width: int = 1) -> Range:
        row, column = _locate(at)
        return Range(self, range(row, row + height), range(column, column + width))

    def finish(self) -> None:
        """Size the columns, and then place the charts, whose anchors depend on them."""
        self._align_headings()
        self._warn_if_values_only()
        edges = [0.0]  # of the columns, in pixels
        for column in range(self.extent[1]):
            width = self.widths.get(column)
            fitted = min(max(width * 1.1 + 3, _NARROWEST), _WIDEST) if width else 2.5 if column else 1.5
            self.worksheet.set_column(column, column, fitted, None, {"hidden": column in self.hidden})
            edges.append(edges[-1] + (7 * fitted + 5) * (column not in self.hidden))
        self._place_charts()
        self.worksheet.set_landscape()
        self.worksheet.set_paper(9)
        self.worksheet.set_margins(0.4, 0.4, 0.4, 0.4)
        if self.page_lefts:
            self.worksheet.set_print_scale(45)
            self.worksheet.set_v_pagebreaks(self.page_lefts[1:])
        else:
            self.worksheet.fit_to_pages(1, 0)
            self.worksheet.set_h_pagebreaks(self._page_tops(max(edges[-1], _PAGE_PIXELS)))

    def _page_tops(self, width: float) -> list[int]:
        """A section that would run off its page starts the next, so that no chart is printed in halves."""
        if self.worksheet.print_area_range:  # the sheet has laid out its own page
            return []
        used = {row for row, _ in self.cells}
        for row, _, _, chart in self._charts:
            used.update(range(row, row + math.ceil(chart.height / _ROW_PIXELS)))
        sections = {row for (row, _), (role, _) in self._roles.items() if role == "section" and row - 1 not in used}
        tops, room = [0], width * _PAGE_SHAPE / _ROW_PIXELS
        for top, end in pairwise([*sorted(sections), max(used, default=0) + 1]):
            if end - tops[-1] > room and top - tops[-1] > room / 4:
                tops.append(top)
        return tops[1:]

    def _place_charts(self) -> None:
        for row, column, offset, chart in self._charts:
            self.worksheet.insert_chart(
                row, column, chart.build(self.workbook.writer), {"object_position": 2, "x_offset": offset}
            )

    def _warn_if_values_only(self) -> None:
        """Warns beside the title that the sheet holds values only, since changing a yellow cell would have
        no effect.
        """
        has_inputs = any(role == "input" for role, _ in self._roles.values())
        if self.title is not None and not self.workbook.is_live and has_inputs:
            title, warning = (self.workbook.format(role, styles.GENERAL) for role in ("title", "warning"))
            parts = title, self.title.value, warning, "   " + tr(FROZEN)
            self.worksheet.write_rich_string(*self.title.corners[:2], *parts, title)


def _locate(at: Place) -> tuple[int, int]:
    return xl_cell_to_rowcol(at) if isinstance(at, str) else at


def _has_error(row: Sequence[Any]) -> bool:
    return any(type(value) is str and value[:1] == "#" for value in row)
