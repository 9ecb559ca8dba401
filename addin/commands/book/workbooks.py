"""The workbooks of `ktb blotter` and `ktb pnl`.

A live sheet must give the command's own figures. Where its formulas would not, the figures are written alone.
"""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from addin.commands.book.blotter_rows import HEADER
from addin.commands.book.reporting import failure_line, report_rows
from addin.commands.book.runs import BlotterRun, PnlRun
from addin.commands.findings import lines_of
from addin.engine.dispatch import call
from addin.engine.memory import forgetting
from addin.tables.standard import books, markets
from pricing.book import Positions, risk
from pricing.book.hedge import usual_contracts
from pricing.book.report import Report
from pricing.findings import detail, listed
from pricing.messages import tr, tr_later
from workbooks.sheets import blotter, pnl, reports
from workbooks.sheets.morning import MorningSheet
from workbooks.sheets.morning_inputs import Morning, VarInputs
from workbooks.sheets.pasted import Table
from workbooks.workbook import Workbook

_NOT_LIVE = tr_later("The workbook holds values only, as its formulas cannot take all the information in the files.")
_TOO_LONG = tr_later("The workbook holds values only, as Excel would be slow with more than {most:,} positions.")
_MOST_LIVE_POSITIONS = 20_000


def blotter_workbook(run: BlotterRun, values: bool) -> Workbook:
    """A plain book of bonds gets a row of prices and risk for each; any other gets the morning sheet."""
    book, cause_of = run.book, partial(failure_line, tables=run.book.tables)
    origin = tr("From {name}.", name=_names(run.inputs))
    with forgetting():  # each formula is called once, and its result may be large
        if _is_plain_bonds(run):
            workbook = Workbook(call, is_live=not values)
            blotter.add(workbook, book.marked.day.settle, _bond_rows(run), origin)
            reports.add_notes(workbook, lines_of(run.findings))
            return workbook
        if not _is_too_long(book.marked.positions) and (morning := _morning(run, origin)):
            workbook = Workbook(call, is_live=not values)
            MorningSheet(workbook, morning)
        else:
            run.findings.append(detail(_why_not_live(book.marked.positions)))
            workbook = _blotter_figures(run, origin)
    if run.compared:
        compared = report_rows(run.compared, cause_of)
        reports.add_table(workbook, "Change", tr("Risk before and after the trades"), [origin], compared)
    reports.add_notes(workbook, [*map(cause_of, run.blotter.failures.values()), *lines_of(run.findings)])
    return workbook


def pnl_workbook(run: PnlRun, values: bool) -> Workbook:
    cause_of, held = partial(failure_line, tables=run.book.tables), run.book.read.positions
    origin, days = tr("From {name}.", name=_names(run.inputs)), (run.book.marked.day.today, run.end.today)
    by = run.by  # a formula groups by one level only
    if isinstance(by, str | None) and not _is_too_long(held) and (tables := _pnl_tables(run, by)):
        workbook = Workbook(call, is_live=not values)
        pnl.add(workbook, tables, days, run.funding, by, str(run.carry), origin)
    else:
        run.findings.append(detail(_why_not_live(held)))
        workbook = Workbook(call, is_live=False)
        pnl.add_figures(workbook, report_rows(run.pnl.report, cause_of), days, origin)
    reports.add_notes(workbook, [*map(cause_of, run.pnl.failures), *lines_of(run.findings)])
    return workbook


def _pnl_tables(run: PnlRun, by: str | None) -> dict[str, Table] | None:
    """The inputs of a live sheet, or None if BOOK_PNL would not give the command's figures from them."""
    start, trades = run.book.marked.day, run.book.dealt.trades if run.book.dealt else None
    before, after = (markets.market_table(day.market, run.pnl.closing.positions) for day in (start, run.end))
    closing = run.closing and books.positions_table(run.closing, _heading(run.closing, by))
    dealt = books.trades_table(trades, _heading(trades.deals, by) if trades else [])
    positions = _positions_table(run.book.read.positions, run.book.read.others, by)
    settings = run.funding, by, str(run.carry), closing and _cells(closing)
    ends = start.today, _cells(before), run.end.today, _cells(after)
    if not _agrees(run.pnl.report, call("BOOK_PNL", _cells(positions), *ends, _cells(dealt), *settings)):
        return None
    tables = {"Positions": positions, "Previous": before, "Market": after, "Trades": dealt}
    return tables | ({"Closing": closing} if closing else {})


def _is_too_long(positions: Positions) -> bool:
    return len(positions) > _MOST_LIVE_POSITIONS


def _why_not_live(positions: Positions) -> str:
    return tr(_TOO_LONG, most=_MOST_LIVE_POSITIONS) if _is_too_long(positions) else tr(_NOT_LIVE)


def _is_plain_bonds(run: BlotterRun) -> bool:
    """Whether KTB_BLOTTER can value every good row from its name and its yield."""
    marked = run.book.marked
    if tuple(run.blotter.columns) != HEADER or run.ladders or run.var or run.compared:
        return False
    without_yield = np.flatnonzero(np.isnan(marked.marks.yields)).tolist()
    return set(without_yield) <= set(run.blotter.failures) and not books.needs_terms(marked.positions)


def _bond_rows(run: BlotterRun) -> list[blotter.Position]:
    count = len(run.book.marked.positions)
    rows = islice(run.blotter.rows(("bond", "face", "yield", "source", "note")), 1, 1 + count)
    causes = {row: failure_line(failure, run.book.tables) for row, failure in run.blotter.failures.items()}
    return [blotter.Position._make([*cells, causes.get(row, "")]) for row, cells in enumerate(rows)]


def _morning(run: BlotterRun, origin: str) -> Morning | None:
    if not isinstance(by := run.by, str | None):
        return None
    marked, dealt = run.book.marked, run.book.dealt
    trades = dealt and books.trades_table(dealt.trades, _heading(dealt.trades.deals, by))
    later = [_cells(trades)] if trades else []
    today, market = marked.day.today, markets.market_table(marked.day.market, marked.positions)
    notes = [origin, tr("The yellow tabs hold the files as they were read. The Notes sheet says how they were read.")]
    contracts = [str(contract) for contract in usual_contracts(marked)] or ["3Y", "10Y"]
    var = run.var and VarInputs(markets.history_table(run.var.histories), *run.var.settings)
    expected = risk.value_report(marked)
    positions = _positions_table(run.book.read.positions, run.book.read.others, by)
    book = _cells(positions), today, _cells(market)
    is_same = _agrees(expected, call("BOOK_VALUE", *book, *later), ("value", "dv01"))
    if is_same and (not run.ladders or _agrees(run.ladders, call("BOOK_RISK", *book, by, None, None, *later))):
        return Morning(today, positions, market, notes, by, contracts, var, trades=trades)
    return None


def _blotter_figures(run: BlotterRun, origin: str) -> Workbook:
    workbook, cause_of = Workbook(call, is_live=False), partial(failure_line, tables=run.book.tables)
    notes = [origin, tr("For settlement on {day}. Amounts are won.", day=run.book.marked.day.settle)]
    reports.add_table(workbook, "Blotter", tr("Blotter"), notes, list(run.blotter.rows()))
    if run.ladders:
        reports.add_table(workbook, "Risk", tr("Book risk"), notes, report_rows(run.ladders, cause_of))
    if run.var:
        reports.add_table(workbook, "VaR", tr("Value at risk"), notes, report_rows(run.var.report, cause_of))
    return workbook


def _positions_table(positions: Positions, others: Sequence[str], by: str | None) -> Table:
    return books.positions_table(positions, [*_heading(positions, by), *books.groups_among(positions, others)])


def _heading(positions: Positions, by: str | None) -> list[str]:
    cells = positions.column(by) if by else None
    return [heading for heading, column in positions.columns.items() if column is cells][:1]


def _cells(table: Table) -> list[Sequence[Any]]:
    return [table.header, *table.rows]


def _agrees(report: Report, result: Sequence[Sequence[Any]], labels: Sequence[str] = ()) -> bool:
    """Whether a formula's result matches the report to the won, and fails in the same rows, in `labels` or
    all columns.
    """
    header, *rows = result
    if list(header[: len(report.columns)]) != list(report.columns) or len(rows) != len(report):
        return False
    for label in labels or list(report.columns)[1:]:
        index = header.index(label)
        found = [row[index] if isinstance(row[index], float) else math.nan for row in rows]
        if not np.allclose(found, np.asarray(report.columns[label], float), rtol=1e-12, atol=0.5, equal_nan=True):
            return False
    return True


def _names(inputs: Iterable[Path]) -> str:
    return listed(path.name for path in inputs)
