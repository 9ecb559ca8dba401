"""Sheets of plain figures and notes."""

from collections.abc import Sequence
from typing import Any

from pricing.messages import tr
from workbooks import styles
from workbooks.built_in import as_shown
from workbooks.sheet import Sheet
from workbooks.workbook import Workbook

_FORMATS = dict.fromkeys(("price", "clean", "accrued"), styles.PRICE) | dict.fromkeys(
    ("yield", "fixing"), styles.PERCENT
)
_FORMATS |= {"duration": styles.DECIMAL_4, "convexity": styles.DECIMAL_2, "index_ratio": styles.DECIMAL_6}
_FORMATS |= {"contracts": styles.GENERAL, "worst_date": styles.DATE}
_TEXTS = ("bond", "group", "subgroup", "trades", "note", "error")


def add_table(workbook: Workbook, name: str, title: str, notes: Sequence[str], table: Sequence[list[Any]]) -> Sheet:
    """`table` has its header first and its total last. The total is shown first."""
    header, *rows, total = table
    figures = [index for index, label in enumerate(header) if label not in _TEXTS]
    for row in (total, *rows):
        for index in figures:
            row[index] = as_shown(row[index])
    sheet = workbook.sheet(name, title, *notes, is_long=True)
    formats = [_FORMATS.get(label, styles.WON) for label in header]
    sheet.caption(sheet.table("B5", header, [total], formats, "total"), header)
    if rows:
        sheet.table("B7", None, rows, formats, "result")
    sheet.freeze(6, 2)
    return sheet


def add_notes(workbook: Workbook, notes: Sequence[str]) -> None:
    if notes:
        sheet = workbook.sheet("Notes", tr("How the files were read"), is_long=True)
        sheet.table("B3", None, [[text] for text in notes], role="note")
