"""The PnL sheet of `ktb pnl`: the total and its waterfall, then every group."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from pricing.messages import tr, tr_later
from workbooks import styles
from workbooks.charts import Chart
from workbooks.formulas import Call, If, Op
from workbooks.ranges import Range
from workbooks.sheets import pasted, reports, waterfall
from workbooks.sheets.arrays import PNL_COLUMNS, SPARE_GROUPS, Array
from workbooks.workbook import Workbook

_GROUPS = 30
"""A row, from 0."""
_LEGEND = tr_later(
    "Carry is the passage of time on unchanged curves or yields; level is the mean move of the 3 and 10-year; "
    "curve is the rest of the KTB curve's move; spread is each instrument's own move."
)


def add(
    workbook: Workbook,
    tables: Mapping[str, pasted.Table],
    days: tuple[date, date],
    funding: float,
    by: str | None,
    carry: str,
    origin: str,
) -> None:
    """`tables` are Positions, Previous, Market and Trades, and perhaps Closing."""
    sheet = workbook.sheet("PnL", tr("P&L explained, in won"), origin, tr(_LEGEND), is_long=True)
    labels = (tr("Group by"), tr("P&L since"), tr("Market date"), tr("Funding rate"), tr("Carry basis"))
    formats = (styles.TEXT, styles.DATE, styles.DATE, "0.00%", styles.TEXT)
    settings = sheet.table("B4", labels, [[by or "kind", *days, funding, carry]], formats)
    grouping, start, end, rate, basis = (settings[1, column] for column in range(len(labels)))
    ranges = {name: pasted.add(workbook, name, table) for name, table in tables.items()}
    too_wide = sheet.cell("B6", pasted.unless_too_wide(list(ranges.values()), ""), role="warning")
    positions, before, after, trades = (ranges[name].columns for name in ("Positions", "Previous", "Market", "Trades"))
    first_day = If(Op(too_wide, "=", ""), start, Call("NA"))
    closing = [ranges["Closing"].columns] if "Closing" in ranges else []

    def call_by(grouping: Range | None = None) -> Call:
        return Call("BOOK_PNL", positions, first_day, before, end, after, trades, rate, grouping, basis, *closing)

    total = Array.add(sheet, "B8", call_by(), PNL_COLUMNS, role="total")
    sheet.cell("B10", total.if_failed("total", tr("The totals are incomplete:"), total.note), role="warning")
    sheet.chart("B11", _waterfall(workbook, total))
    sheet.section((_GROUPS - 2, 1), tr("By group"))
    groups = Array.add(sheet, (_GROUPS, 1), call_by(grouping), PNL_COLUMNS, spare=SPARE_GROUPS)
    sheet.cell((_GROUPS - 3, 1), groups.if_ungrouped(groups.if_cut), role="warning")
    sheet.widen(1, 20)
    sheet.worksheet.print_area(0, 0, _GROUPS + sum(map(bool, groups.column("group").flat)), len(PNL_COLUMNS))


def add_figures(workbook: Workbook, table: Sequence[list[Any]], days: tuple[date, date], origin: str) -> None:
    """The same from BOOK_PNL's finished table, with no formulas."""
    period = tr("{origin} The period is {start} to {end}.", origin=origin, start=days[0], end=days[1])
    sheet = reports.add_table(workbook, "PnL", tr("P&L explained, in won"), [period, tr(_LEGEND)], table)
    labels = [label for label in table[0] if label != "error"]
    total = Array(sheet.range("B5", 2, len(labels)), labels)
    sheet.chart((4, len(table[0]) + 2), _waterfall(workbook, total))


def _waterfall(workbook: Workbook, total: Array) -> Chart:
    parts = {name: total.figure(label) for label, name in waterfall.part_names().items()}
    return waterfall.add(workbook.sheet("Workings", tr("Workings")), (3, 1), parts, width=900, height=330)
