"""Results whose size follows the user's data, and safe ways to read them.

Excel 2016 and 2019 fix an array at its saved size, cut a longer result without a word and repeat a lone error all over
it. Later versions leave the cells beside that error empty, which a plain link would show as zero.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pricing.messages import tr
from workbooks import styles
from workbooks.formulas import Call, If, Op, Why
from workbooks.ranges import Range
from workbooks.sheet import Place, Sheet

PNL_COLUMNS = ("group", "carry", "level", "curve", "spread", "trading", "funding", "total", "note")
"""The last column is present only when a figure depends on an assumption."""
SPARE_GROUPS = 500


class Array(NamedTuple):
    cells: Range
    header: Sequence[str]

    @classmethod
    def add(
        cls,
        sheet: Sheet,
        at: Place,
        call: Call,
        header: Sequence[str],
        formats: Mapping[str, str] | None = None,
        height: int = 2,
        spare: int = 0,
        role: str = "result",
    ) -> "Array":
        """`header` is what the formula gives when it works. Figures are in won, but for `formats`.

        The row above it is for its captions.
        """
        formats = {header[0]: styles.GENERAL, **(formats or {})}
        looks = [formats.get(label, styles.WON) for label in header]
        room = spare if sheet.workbook.is_live else 0
        spilled = sheet.spill(at, call, [*looks, styles.GENERAL], role=role, spare=room, least=(height, len(header)))
        cells = spilled[:, : len(header)]  # any measure of a book may add a note, in the column that is left free
        sheet.caption(cells, header)
        for column, look in zip(cells.columns, looks, strict=True):
            sheet.widen(column, 12 if look == styles.WON else 8)
        if "note" in header:  # a fixed array fills it with #N/A when there is none; `note` shows it elsewhere
            sheet.hidden.add(cells.columns[header.index("note")])
        return cls(cells, header)

    def checked(self, value: Any) -> Call:
        """The value, or the error that the whole formula has failed with."""
        return If(Op(self.cells[0, 0], "=", self.header[0]), value, Call("NA"))

    def column(self, label: str) -> Range:
        return self.cells[1:, self.header.index(label)]

    def figure(self, label: str, row: int = 0) -> Call:
        """A cell as a number or an error. It is never text, which a sum would skip."""
        return self.checked(Op(self.column(label)[row], "+", 0))

    def if_failed(self, label: str, preface: str, otherwise: Any = "") -> Call:
        """The reason why the first row has no figure, after `preface`; or `otherwise` if it has one."""
        corner = self.cells[0, 0]
        reason = If(Call("ISERROR", corner), Why(corner), Why(self.column(label)[0]))
        return If(Call("ISNUMBER", self.figure(label)), otherwise, Op(preface + " ", "&", reason))

    @property
    def note(self) -> Call:
        """The first row's note, if any."""
        return Call("IFERROR", Op(self.column("note")[0], "&", ""), "")

    @property
    def has_failed(self) -> Call:
        """Whether the whole formula has failed."""
        return Call("ISERROR", self.checked(0))

    @property
    def total_row(self) -> Call:
        """The total's row in a table of groups, counted from 1 under the header. It is an error if the table is cut
        short.
        """
        return Call("MATCH", "total", self.column("group").to_the_bottom(), 0)

    def if_ungrouped(self, otherwise: Any) -> Call:
        reason = Op(tr("No groups:") + " ", "&", Why(self.cells[0, 0]))
        return If(self.has_failed, reason, otherwise)

    @property
    def if_cut(self) -> Call:
        return If(self.has_failed, "", Call("ISERROR", self.total_row), cut_warning(), "")


def cut_warning() -> str:
    return tr(
        "This list is cut short; the totals are complete. "
        "To see it all, select it with more rows below, press F2 and then Ctrl+Shift+Enter."
    )
