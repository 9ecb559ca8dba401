"""The Groups sheet: the arrays that the morning sheet reads, side by side, each with room to grow downwards.

Every total is a call of its own, with no grouping. Its size is fixed, so that no number of groups can cut it off.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from pricing.messages import tr
from workbooks import styles
from workbooks.formulas import Call, If
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.sheets.arrays import SPARE_GROUPS, Array
from workbooks.workbook import Workbook

TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "20Y", "30Y", "50Y")
RISK_COLUMNS = ("group", "value", "dv01", *TENORS)
VAR_COLUMNS = ("group", "var", "es", "worst", "worst_date")
GROUPS_SHOWN = 5
"""On the morning sheet."""

_TOP = 5
_SPARE_FINDINGS = 100
_PRINTED_ROWS = 70


class Measure(NamedTuple):
    total: Array
    groups: Array


class Groups:
    def __init__(self, workbook: Workbook, name: str) -> None:
        about = tr("Amounts are won. There is nothing to type here, and the cells below each list must stay empty.")
        about += " " + tr("Only the first {count} rows are printed.", count=_PRINTED_ROWS) if workbook.is_live else ""
        self.sheet: Sheet = workbook.sheet(name, tr("Every group, and the workings"), about, is_long=True)
        self._left = 1

    def place(self, width: int) -> tuple[int, int]:
        """The corner of the next block."""
        self.sheet.page_lefts.append(self._left)
        self._left += width + 1
        return _TOP, self._left - width - 1

    def measure(self, title: str, call_by: Callable[[Range | None], Call], by: Range, header: Sequence[str]) -> Measure:
        formats: Mapping[str, str] = {"worst_date": styles.DATE}
        top, left = self.place(len(header))
        self.sheet.section((top - 2, left), title)
        add = partial(Array.add, self.sheet, header=header, formats=formats)
        total = add((top, left), call_by(None), role="total")
        groups = add((top + 4, left), call_by(by), height=1 + GROUPS_SHOWN, spare=SPARE_GROUPS)
        self.sheet.cell((top + 2, left), groups.if_cut, role="warning")
        self.sheet.widen(left, 14)
        return Measure(total, groups)

    def findings(self, call: Call, least: int) -> Array:
        """Adds the findings. It must be the last block, since its messages are long."""
        header = ("severity", "where", "message")
        top, left = self.place(len(header))
        self.sheet.section((top - 2, left), tr("Findings"))
        formats = dict.fromkeys(header, styles.GENERAL)
        found = Array.add(self.sheet, (top, left), call, header, formats, height=1 + least, spare=_SPARE_FINDINGS)
        self.sheet.widen(left + 1, 30)
        if self.sheet.workbook.is_live:  # or the spare rows would print as dozens of empty pages
            self.sheet.worksheet.print_area(0, 0, _PRINTED_ROWS - 1, self._left)
        return found

    def name_scenarios(self, names: Range, *arrays: Array) -> None:
        """Writes the scenarios' names above the numbers that BOOK_SCENARIO uses as headings."""
        for array in arrays:
            for index, column in enumerate(array.cells.columns[1:]):
                self.sheet.link((array.cells.rows[0] - 1, column), names[0, index], role="header")

    def hedge(self, call: Call, most: int) -> tuple[Array, Range]:
        """BOOK_HEDGE's result; and its orders as a table of positions, with a blank row for each contract unused."""
        top, left = self.place(3)
        self.sheet.section((top - 2, left), tr("The hedge, and the DV01 left"))
        header = ("contract", "contracts", "dv01")
        hedge = Array.add(self.sheet, (top, left), call, header, height=1 + most + len(TENORS), spare=1)
        top += len(hedge.cells.rows) + 3
        self.sheet.section((top - 1, left), tr("The ticket as positions"))
        self.sheet.headings((top, left), "instrument", "contracts")
        for index in range(most):
            is_order = Call("ISNUMBER", hedge.column("contracts")[index])
            for across, label in enumerate(header[:2]):
                shown = hedge.checked(If(is_order, hedge.column(label)[index], ""))
                self.sheet.cell((top + 1 + index, left + across), shown)
        return hedge, self.sheet.range((top, left), 1 + most, 2)
