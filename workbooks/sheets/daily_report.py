"""The daily report's workbook: one page for the head of the desk, and then the detail. It holds values alone."""

import math
from collections.abc import Sequence
from itertools import accumulate, dropwhile
from typing import Any, NoReturn

from pricing.messages import tr, tr_later
from workbooks import styles
from workbooks.charts import Series
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.sheets.daily_figures import CARRY_PARTS, HEADINGS, LIMIT_HEADINGS, PARTS, SPANS, Daily
from workbooks.sheets.daily_page import STATUS_LOOKS, fill_page
from workbooks.sheets.printed import PrintedPage
from workbooks.workbook import Workbook

_TEXT, _WON = styles.GENERAL, styles.WON
_LETTERS_A_LINE = 68


def daily_workbook(daily: Daily) -> Workbook:
    workbook = Workbook(_no_formulas, is_live=False)
    page = PrintedPage.added_to(workbook, tr("Report"))
    _limits(workbook, daily)
    ladders = _risk(workbook, daily)
    _pnl(workbook, daily)
    running = _days(workbook, daily)
    _holdings(workbook, daily)
    _findings(workbook, daily)
    fill_page(page, daily, running, ladders)
    return workbook


def _no_formulas(*args: Any) -> NoReturn:
    raise TypeError("the daily report holds no formulas")


def _sheet(workbook: Workbook, name: str, daily: Daily, about: str = "", is_long: bool = False) -> Sheet:
    basis = tr("At the close of {day}. Amounts are won.", day=daily.day)
    return workbook.sheet(name, name, f"{basis} {about}".rstrip(), is_long=is_long)


def _limits(workbook: Workbook, daily: Daily) -> None:
    sheet = _sheet(workbook, tr("Limits"), daily, tr("A duration is in years."))
    sheet.headings("B4", *map(tr, LIMIT_HEADINGS))
    for row, line in enumerate(daily.limits, start=4):
        amounts = [styles.DECIMAL_2 if line.is_in_years else _WON] * 3
        sheet.table((row, 1), None, [line.cells], [_TEXT, _TEXT, *amounts, styles.SHARE, _TEXT], "result")
        sheet.highlight(sheet.range((row, len(LIMIT_HEADINGS))), "TRUE", STATUS_LOOKS[line.status])


def _with_total(sheet: Sheet, row: int, header: Sequence[str], rows: Sequence[Sequence[Any]], formats: Any) -> Range:
    table = sheet.table((row, 1), header, rows[:-1], formats, "result")
    return table.through(sheet.table((table.rows.stop, 1), None, rows[-1:], formats, "total"))


def _risk(workbook: Workbook, daily: Daily) -> list[Series]:
    """Gives the ladder before and after the hedge."""
    sheet, labels = _sheet(workbook, tr("Risk"), daily), ("value", "dv01", "credit", "duration", "var", "es")
    rows = [[line.name, *(line.figures[label] for label in labels)] for line in daily.groups]
    formats = [_TEXT, *(styles.DECIMAL_2 if label == "duration" else _WON for label in labels)]
    top = _with_total(sheet, 3, [tr("Group"), *(tr(HEADINGS[label]) for label in labels)], rows, formats).rows.stop + 1

    sheet.section((top, 1), tr("DV01 by tenor"))
    rows = [[line.name, *(line.figures[tenor] for tenor in daily.tenors)] for line in daily.groups]
    ladder = _with_total(sheet, top + 1, [tr("Group"), *daily.tenors], rows, _WON)
    series = [Series(tr("Now"), ladder[0, 1:], ladder[len(rows), 1:])]
    if daily.hedged:
        after = sheet.table((ladder.rows.stop, 1), None, [[tr("After the hedge"), *daily.hedged]], _WON, "result")
        series.append(Series(tr("After the hedge"), ladder[0, 1:], after[0, 1:]))
        sheet.section((after.rows.stop + 1, 1), tr("Futures that would make the book flat"))
        header = [tr("Instrument"), tr("Contracts"), tr("Price"), tr("DV01 each")]
        sheet.table((after.rows.stop + 2, 1), header, daily.orders, [_TEXT, _WON, styles.PRICE, _WON], "result")
    return series


def _pnl(workbook: Workbook, daily: Daily) -> None:
    sheet, top = _sheet(workbook, tr("P&L"), daily), 3
    for span, name in SPANS.items():
        sheet.section((top, 1), tr(name))
        rows = [[line.name, *line.pnl[span]] for line in daily.groups]
        top = _with_total(sheet, top + 1, [tr("Group"), *map(tr, PARTS)], rows, _WON).rows.stop + 1
    titles = tr_later("Carry to {day}, on unchanged curves"), tr_later("Carry to {day}, with repo rolled at its rate")
    for title, horizon in zip(titles, daily.total.carry, strict=True):
        sheet.section((top, 1), tr(title, day=horizon))
        rows = [[line.name, *line.carry[horizon]] for line in daily.groups]
        top = _with_total(sheet, top + 1, [tr("Group"), *map(tr, CARRY_PARTS)], rows, _WON).rows.stop + 1


def _days(workbook: Workbook, daily: Daily) -> list[Series]:
    """Gives the year's running total, as far as it is known; or else each day's P&L."""
    sheet, totals = _sheet(workbook, tr("Daily P&L"), daily), [row[-1] for row in daily.days]
    running = list(accumulate(totals, lambda so_far, made: None if None in (so_far, made) else so_far + made))
    rows = [[*row, so_far] for row, so_far in zip(daily.days, running, strict=True)]
    rows = list(dropwhile(lambda row: row[-2] is None, rows))  # the days before the files begin
    table = sheet.table("B4", [tr("Date"), *map(tr, PARTS), tr("Year to date")], rows, _WON, "result")
    sheet.freeze(4, 2)
    if len(rows) < 2:
        return []
    if running[-1] is None:
        return [Series(tr("Day"), table[1:, 0], table[1:, len(PARTS)], "points")]
    return [Series(tr("Year to date"), table[1:, 0], table[1:, len(PARTS) + 1])]


def _holdings(workbook: Workbook, daily: Daily) -> None:
    names, marks = [tr("Group"), tr("Instrument"), tr("Kind")], [_WON, styles.PERCENT, styles.PRICE]
    tables = {
        tr("Positions"): (
            [*names, tr("Quantity"), tr("Mark yield"), tr("Price"), tr("Value"), tr("DV01"), tr("Source")],
            daily.positions,
            [*[_TEXT] * 3, *marks, _WON, _WON, _TEXT],
        ),
        tr("Today's trades"): (
            [tr("Date"), *names, tr("Quantity"), tr("Yield"), tr("Price")],
            daily.trades,
            [styles.DATE, *[_TEXT] * 3, *marks],
        ),
        tr("Reconciliation"): (
            [tr("Date"), *names, tr("Last close"), tr("Traded"), tr("This close"), tr("Difference")],
            daily.differences,
            [styles.DATE, *[_TEXT] * 3, *[_WON] * 4],
        ),
    }
    for name, (header, rows, formats) in tables.items():
        sheet = _sheet(workbook, name, daily, tr("A future is counted in contracts."), is_long=True)
        sheet.table("B4", header, rows, formats, "result")
        sheet.freeze(4, 0)
        if not rows:
            sheet.note("B5", daily.checks[-1] if name == tr("Reconciliation") else tr("There is nothing to list."))


def _findings(workbook: Workbook, daily: Daily) -> None:
    sheet = _sheet(workbook, tr("Findings"), daily)
    kinds = {tr("Error"): daily.errors, tr("Warning"): daily.warnings, tr("Detail"): daily.details}
    rows = [[kind, text] for kind, texts in kinds.items() for text in texts]
    if rows:
        sheet.table("B4", None, rows, role="wrapped")
    for row, (_, text) in enumerate(rows, start=3):  # not every reader fits a row to its text
        sheet.worksheet.set_row(row, 4 + 14 * math.ceil(styles.shown_width(text, _TEXT) / _LETTERS_A_LINE))
