"""What `ktb pnl` does, apart from its flags."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from addin.commands.book import reading, reporting
from addin.commands.book.flags import Files
from addin.commands.book.runs import PnlRun
from addin.commands.book.selecting import chosen, selection_of
from addin.commands.output import Amounts, Format, note, print_table
from addin.files.atomic import is_workbook, write_atomically
from addin.files.csv_text import csv_chunks
from addin.tables.books import names_in, on_market, read_held
from addin.tables.market import Markets, ReadMarket, market_of, read_markets
from addin.tables.positions import ReadTrades
from pricing.book import Day
from pricing.book.groups import By
from pricing.book.pnl import CarryBasis, ExplainedPnl, explain_pnl
from pricing.errors import Impossible, Missing
from pricing.findings import Finding, detail, some
from pricing.messages import tr


def run_pnl(
    file: Path,
    start: date,
    end: date,
    markets: Sequence[Path],
    trades: Path | None,
    closing: Path | None,
    funding: float,
    carry: CarryBasis,
    by: By,
    files: Files,
    output: Path | None,
    values: bool,
    form: Format,
    unit: Amounts,
) -> None:
    inputs = [file, *markets, *filter(None, (trades, closing))]
    as_workbook = output is not None and is_workbook(output, inputs)
    if end <= start:
        raise Impossible("--to", tr("{end} is not after --from, {start}; check both", end=end, start=start))
    first, last = reading.day_of(start, None), reading.day_of(end, None)
    before, after = _read_both(markets, first, last, files)
    isins = after.isins | before.isins
    book = reading.read_book(file, first, before._replace(isins=isins), files, trades=trades, over_days=True)
    dealt, last, at_end = book.dealt, on_market(last, after), None
    if closing:
        at_end = read_held(closing, files.options(), last, names_in(book.read.positions) | isins).positions
        at_end = chosen(at_end, selection_of(files.where), closing.name)[1] if files.where else at_end
    with reporting.as_flags(positions=file.name):
        pnl = explain_pnl(
            book.read.positions, book.marked.day, last, dealt and dealt.trades, funding, by, carry, at_end
        )
    findings = [*pnl.report.findings, *reporting.closed_days(first, start, end), *_left_out(pnl, dealt, start, end)]
    run = PnlRun(book, last, funding, by, carry, at_end, pnl, inputs, findings)

    cause_of = partial(reporting.failure_line, tables=book.tables)
    rows = reporting.report_rows(pnl.report, cause_of)
    if output and as_workbook:
        from addin.commands.book.workbooks import pnl_workbook

        write_atomically(output, pnl_workbook(run, values).write, inputs)
    elif output:
        write_atomically(output, csv_chunks(rows), inputs)
    if form is Format.CSV:
        print_table(rows, form=form)
    else:
        reporting.show_report(pnl.report, unit, by=by)
        settlement = {"first": book.marked.day.settle, "last": last.settle}
        carried = tr("Bonds carry from settlement on {first} to settlement on {last}.", **settlement)
        note(f"{unit.sentence()} {carried}")
    reporting.finish(run.findings, pnl.failures, book.tables, len(pnl.closing.positions), files.checks, form, output)


def _read_both(markets: Sequence[Path], first: Day, last: Day, files: Files) -> tuple[ReadMarket, ReadMarket]:
    """The markets of the two days, chosen by date. Two undated files are taken as the two days, in order."""

    options, days = files.options("market"), (first, last)
    found = read_markets(markets, options)
    if not (undated := [source.name for source in found.sources if not any(source.days)]):
        before, after = (market_of(found, day.settle, day.today, same_day=True) for day in days)
        return before, after
    if len(markets) != 2 or len(undated) < len(found.sources):
        raise Missing(
            undated[0],
            tr("its quotes have no date; add a date column, or give just two undated files, the earlier first"),
        )
    each = (read_markets([path], options) for path in markets)
    before, after = (_taken_for(day, found, path) for found, day, path in zip(each, days, markets, strict=True))
    return before, after


def _taken_for(day: Day, undated: Markets, path: Path) -> ReadMarket:
    quotes = undated.as_of(day.settle)
    taken = detail(tr("{file} has no date, and is assumed to be for {day}.", file=path.name, day=day.today))
    return quotes._replace(market=replace(quotes.market, findings=(*quotes.market.findings, taken)))


def _left_out(pnl: ExplainedPnl, trades: ReadTrades | None, start: date, end: date) -> Iterator[Finding]:
    if trades and pnl.trades_outside:
        message = tr(
            "{file}: trades outside the period (after {start}, up to {end}) are left out: line {lines}.",
            file=trades.name,
            start=start,
            end=end,
            lines=some([trades.lines[row] for row in pnl.trades_outside]),
        )
        yield detail(message)
