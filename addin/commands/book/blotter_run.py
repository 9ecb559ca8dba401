"""What `ktb blotter` does, apart from its flags."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import typer

from addin.commands.book import reading, reporting
from addin.commands.book.blotter_rows import FIGURES, Blotter
from addin.commands.book.flags import Files
from addin.commands.book.reading import FiledBook
from addin.commands.book.runs import BlotterRun, Var, VarFlags
from addin.commands.output import Amounts, Format, note, print_amounts
from addin.files.atomic import is_workbook, write_atomically
from addin.files.csv_text import csv_chunks, csv_lines
from addin.tables.histories import read_curve_histories
from addin.tables.market import Markets, market_of, read_markets
from pricing.book import MarkedBook, risk
from pricing.book.comparison import before_and_after
from pricing.book.groups import By, headings_of, labels_of
from pricing.book.report import Report
from pricing.book.var import var_report
from pricing.errors import PricingError
from pricing.findings import detail
from pricing.market.marks import Source
from pricing.messages import tr
from pricing.products.positions import heading_key

_FORMATS = dict.fromkeys(("price", "clean", "accrued", "convexity"), ",.2f")
_FORMATS |= {"duration": ".4f", "yield": ".3%", "contracts": ",.8g"}
_AMOUNTS = ("value", "dv01", "face")
_PAGE = 20_001  # rows under one heading, since a table is laid out in memory


def run_blotter(
    file: Path,
    trades: Path | None,
    today: date | None,
    settle: date | None,
    markets: Sequence[Path],
    by: By,
    var: VarFlags | None,
    files: Files,
    output: Path | None,
    values: bool,
    form: Format,
    unit: Amounts,
) -> None:
    inputs = [file, *markets, *filter(None, (trades, var and var.history))]
    as_workbook = output is not None and is_workbook(output, inputs)
    found = read_markets(markets, files.options("market")) if markets else None
    today = today or (None if settle else _market_date(found))
    day = reading.day_of(today, settle)
    quotes = market_of(found, day.settle, today) if found else None
    before = reading.read_book(file, day, quotes, files, today is None, trades)
    book = before.after_trades()
    blotter = Blotter.of(book)
    findings = [*book.marked.findings, *reporting.closed_days(day, *filter(None, (today, settle)))]
    if "yield" in blotter.total and blotter.total["yield"] is None:
        findings.append(detail(tr("The total has no yield, as the longs and the shorts nearly cancel.")))
    with reporting.as_flags():
        ladders = risk.risk_report(book.marked, by) if by else None
        at_risk = _value_at_risk(book, var, by, files) if var else None
        compared = None
        if trades:
            compared = _compared(before.marked, ladders or risk.risk_report(book.marked), at_risk, by)
    findings += at_risk.report.findings if at_risk else ()
    run = BlotterRun(book, blotter, by, ladders, at_risk, compared, inputs, findings)

    if output and as_workbook:
        from addin.commands.book.workbooks import blotter_workbook

        write_atomically(output, blotter_workbook(run, values).write, inputs)
    elif output:
        write_atomically(output, csv_chunks(_csv_rows(run)), inputs)
    if form is Format.CSV:
        for line in csv_lines(_csv_rows(run)):
            print(line, end="")
    else:
        _show(run, unit, total_only=bool(output))
        note(tr("For settlement on {day}.", day=book.marked.day.settle) + " " + unit.sentence())
    count = len(book.marked.positions)
    reporting.finish(run.findings, blotter.failures.values(), book.tables, count, files.checks, form, output)


def _market_date(markets: Markets | None) -> date:
    if not (day := reading.last_date(markets)):
        raise typer.BadParameter(
            tr("give the market's date, or --settle and the settlement date."), param_hint="--date"
        )
    return day


def _value_at_risk(book: FiledBook, var: VarFlags, by: By, files: Files) -> Var:
    histories, findings = read_curve_histories(var.history, files.options("history"))
    try:
        moves = var.settings.moves(book.marked, histories, findings, var.allows_short_history)
    except PricingError as problem:
        raise problem.about(var.history.name) from None
    report = var_report(book.marked, moves, var.settings, by)
    return Var(var.settings._replace(window=moves.window), histories, moves, report)


def _compared(before: MarkedBook, ladders: Report, var: Var | None, by: By) -> Report:
    """The risk before and after the trades. `ladders` and `var` are the results after them."""
    earlier = risk.risk_report(before, by)
    if not var:
        return before_and_after(earlier, ladders)
    at_risk = var_report(before, var.moves, var.settings, by)
    return before_and_after(_with_var(earlier, at_risk), _with_var(ladders, var.report))


def _with_var(ladders: Report, at_risk: Report) -> Report:
    return replace(ladders, columns={**ladders.columns, **{key: at_risk.columns[key] for key in ("var", "es")}})


def _csv_rows(run: BlotterRun) -> Iterable[Sequence[Any]]:
    """One table: the risk before and after any trades, else any groups, else the positions. VaR is at its right."""
    rows_of = partial(reporting.report_rows, cause_of=partial(reporting.failure_line, tables=run.book.tables))
    if run.compared:
        return rows_of(run.compared)
    if run.ladders:
        var = run.var.report.columns if run.var else {}
        return rows_of(replace(run.ladders, columns={**run.ladders.columns, **var}))
    if run.var:
        labels, total = rows_of(run.var.report)
        figures = {label: cell for label, cell in zip(labels, total, strict=True) if label not in ("group", "error")}
        return run.blotter.with_total(figures).rows()
    return run.blotter.rows()


def _show(run: BlotterRun, unit: Amounts, total_only: bool) -> None:
    """Prints the blotter for a person, without empty columns or the causes of failures, which are listed below it."""
    blotter = run.blotter
    order = ("bond", "face", "contracts", "yield", *FIGURES, "source", "note")
    if total_only:
        labels = [label for label in order if blotter.total.get(label) is not None]
        print_amounts([labels, [blotter.total[label] for label in labels]], _AMOUNTS, unit, _FORMATS)
    else:
        labels = [label for label in order if label in blotter.columns and blotter.has(label, but=Source.YIELD)]
        by = [each for each in headings_of(run.by) if heading_key(each) not in (*order, "instrument")]
        groups = {each: labels_of(run.book.marked.positions, each, "positions") for each in by}
        labels = [*groups, *labels]
        rows = islice(replace(blotter, columns={**blotter.columns, **groups}).rows(labels), 1, None)
        while page := list(islice(rows, _PAGE)):
            print_amounts([labels, *page], _AMOUNTS, unit, _FORMATS)
    for report in [run.compared] if run.compared else filter(None, (run.ladders, run.var and run.var.report)):
        print()
        reporting.show_report(report, unit, hide_zeros=True, by=run.by)
