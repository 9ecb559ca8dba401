"""Sheets that hold one table from A1 and nothing else. Formulas read their whole columns, so it may be any length."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pricing.messages import tr, tr_later
from workbooks import styles
from workbooks.formulas import Call, If, Op
from workbooks.ranges import Range
from workbooks.sheet import FROZEN
from workbooks.workbook import Workbook

_COLUMNS = 26
_WHAT_GOES_IN = {
    "Positions": tr_later(
        "Positions: instrument, and quantity (won of face, notional or cash; contracts for a future). "
        "A short, or a swap that pays fixed, is negative. Add any other column, such as a fund."
    ),
    "Market": tr_later(
        "Today's quotes: instrument, with yield or price. Bonds, futures, KTB tenors such as 3Y, CD, "
        "swap rates such as IRS 3Y, and sectors such as 회사채 AA- 3Y."
    ),
    "Previous": tr_later("The quotes of the day that the P&L starts from, laid out as on the Market sheet."),
    "Yields": tr_later(
        "Daily rates for the VaR: a column of dates, a column for each KTB tenor, and any such as IRS 3Y."
    ),
    "Closing": tr_later("The positions at the end, which are read only for their own yields, prices and valuations."),
    "Trades": tr_later("The period's trades: date, instrument, quantity, and yield or price. A sale is negative."),
}


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Sequence[str]
    origin: str = ""
    """For a sample, a note on which figures are real."""


class Pasted(NamedTuple):
    columns: Range

    @property
    def name(self) -> str:
        return self.columns.sheet.name

    @property
    def is_too_wide(self) -> Call:
        """Whether the table is wider than the columns that are read, judged by its first rows."""
        wider = Range(self.columns.sheet, range(50), range(self.columns.columns.stop + 50))
        return Op(Call("COUNTA", wider), ">", Call("COUNTA", self.columns[:50]))

    @property
    def is_untouched(self) -> Call:
        """Whether the sample is unchanged, judged by the sum of its numbers."""
        total = Call("SUM", self.columns)
        drift = Call("ABS", Op(total, "-", round(total.evaluate(self.columns.sheet)[0][0], 6)))
        return Op(Call("IFERROR", drift, 1), "<", 1e-5)


def add(workbook: Workbook, name: str, table: Table) -> Pasted:
    sheet = workbook.bare_sheet(name, is_long=True)
    cells = sheet.table("A1", table.header, table.rows, table.formats)
    sheet.freeze(1, 0)
    sheet.worksheet.set_tab_color("#FFD966")
    how = tr(
        "To use your own, select the whole sheet and press Delete, then paste at A1, headings and all. "
        "Any number of rows will do. Do not cut cells or delete columns."
    )
    texts = [tr(_WHAT_GOES_IN[name]), table.origin, how if workbook.is_live else tr(FROZEN)]
    look = {"font": {"name": styles.FONT["font_name"], "size": 9, "color": styles.GREY}, "line": {"color": "#D9D9D9"}}
    place = {"width": 380, "height": 230, "x_offset": 40, "object_position": 3}
    sheet.worksheet.insert_textbox(1, len(cells.columns), "\n\n".join(filter(None, texts)), look | place)
    return Pasted(sheet.range("A1", 1, max(_COLUMNS, len(table.header))).to_the_bottom())


def unless_too_wide(tables: Sequence[Pasted], otherwise: Any) -> Call:
    """A warning if a table runs past the columns that are read."""
    warning = tr_later("The table on {sheet} runs past the columns that are read: paste fewer columns.")
    cases = (part for table in tables for part in (table.is_too_wide, tr(warning, sheet=table.name)))
    return If(*cases, otherwise)
