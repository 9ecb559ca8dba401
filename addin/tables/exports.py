"""A user's file of any kind, read into a standard table: for the ribbon's imports, and to show what a layout does."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from addin.desk.master_changes import findings_of
from addin.desk.master_entries import listed_product
from addin.files.selection import Selection
from addin.files.settings import FileOptions
from addin.tables.apply.books.context import Context, next_business_day
from addin.tables.desk_data import ISSUES_READER, read_issues
from addin.tables.flow import Reader
from addin.tables.grouping import unique
from addin.tables.histories import read_rate_file
from addin.tables.layout.roles import TERMS
from addin.tables.layout.value import TableKind
from addin.tables.market import read_markets
from addin.tables.positions import book_reader, read_positions, read_trades
from addin.tables.rate_reader import HISTORY_READER, MARKET_READER
from addin.tables.standard import books, markets
from addin.tables.standard.table import table_of
from pricing.bonds.names import NotABond
from pricing.book import Positions
from pricing.book.check import grouped_errors, on_lines
from pricing.book.report import failures_of, kinds_of, names_of
from pricing.errors import Missing, PricingError
from pricing.findings import Finding, detail, some, warning
from pricing.messages import tr, tr_later
from pricing.products.unsized import lack_faces
from workbooks.captions import cell_caption
from workbooks.sheets.pasted import Table

_MOST_LISTED = 20
_OTHER_READERS: Sequence[Reader[Any]] = (MARKET_READER, HISTORY_READER, ISSUES_READER)


class AsRead(NamedTuple):
    table: Table
    findings: list[Finding]
    """With an error for each kind of row that failed. A quote that failed fails only its holders, and is a warning."""
    failed: int
    """How many of the table's rows did."""
    totals: list[str]
    """A line or a few, by which a person can tell that it was understood."""


class Export(NamedTuple):
    """A file, with what the user has said of it. With neither date, nothing is checked that needs a price."""

    path: Path | Selection
    options: FileOptions
    today: date | None = None
    settle: date | None = None
    ktb_only: bool = False
    """Whether a history that has KTB tenors loses its other series, which the curve formulas would refuse."""

    @property
    def settlement(self) -> date | None:
        return self.settle or (self.today and next_business_day(self.today))

    def reader(self, kind: TableKind) -> Reader[Any]:
        if kind is TableKind.POSITIONS:
            return book_reader(Context(self.options, needs_marks=False, settle=self.settlement, today=self.today))
        if kind is TableKind.TRADES:
            return book_reader(Context(self.options, is_trades=True, today=self.today))
        return {reader.kind: reader for reader in _OTHER_READERS}[kind]

    def read(self, kind: TableKind) -> AsRead:
        return _READ[kind](self)


def _positions(export: Export) -> AsRead:
    read = read_positions(export.path, export.options, quoted=False, settle=export.settlement, today=export.today)
    positions = replace(read.positions, day=read.day, priced_for=read.stated_settlement)
    groups = books.groups_among(positions, read.others)
    table = books.positions_table(positions, groups, read.clean_prices)
    left_out = [heading for heading in read.others if heading not in groups]
    message = tr("Left out, as a formula would not take them for groups: {columns}.", columns=some(left_out, 20))
    findings = [*read.findings, detail(message)] if left_out else read.findings
    waiting = np.flatnonzero(lack_faces(positions)).tolist()
    reason = tr("The row has a valuation but no size, so it has risk only in a command that is given its market.")
    problems, failed = _problems(positions, read.name, read.lines, waiting, reason)
    return AsRead(table, [*problems, *findings], failed, _totals(positions))


def _trades(export: Export) -> AsRead:
    read = read_trades(export.path, export.options, today=export.today)
    deals, reason = read.trades.deals, tr("No table knows the instrument, so its terms must come from the positions.")
    waiting = [row for row, problem in deals.problems.items() if _lacks_terms(problem)]
    problems, failed = _problems(deals, read.name, read.lines, waiting, reason)
    return AsRead(books.trades_table(read.trades), [*problems, *read.findings], failed, _totals(deals))


def _lacks_terms(problem: PricingError) -> bool:
    return isinstance(problem, NotABond) or (isinstance(problem, Missing) and problem.argument in TERMS)


def _problems(
    positions: Positions, name: str, lines: list[int], waiting: list[int], reason: str
) -> tuple[list[Finding], int]:
    """The findings, and how many rows failed. Rows that are `waiting` for another file only get a warning."""

    def place(_table: str, rows: Sequence[int]) -> str:
        return on_lines(name, (lines[row] for row in rows))

    failed = {row: positions.problems[row] for row in positions.problems.keys() - waiting}
    errors = grouped_errors(failures_of(name, failed).values(), {name: names_of(positions)}, place)
    warnings = [warning(reason, place(name, waiting))] if waiting else []
    return [*errors, *warnings], len(failed)


def _totals(positions: Positions) -> list[str]:
    """A line for each product, of the rows that have a size and did not fail."""
    kinds, lines = np.array(kinds_of(positions), dtype=object), []
    kinds[list(positions.problems)] = kinds[lack_faces(positions)] = ""
    text = tr_later("{kind}: long {long}, short {short}, net {net}. Rows: {count:,}.")
    for kind in unique(kinds):
        sizes = positions.quantities[kinds == kind]
        sums = {"long": sizes[sizes > 0].sum(), "short": sizes[sizes < 0].sum(), "net": sizes.sum()}
        figures = {side: f"{size:z,.2f}".removesuffix(".00") for side, size in sums.items()}  # contracts may be split
        lines.append(tr(text, kind=cell_caption("kind", kind), count=len(sizes), **figures))
    return lines


def _market(export: Export) -> AsRead:
    found = read_markets([export.path], export.options)
    days = sorted({day for source in found.sources for day in source.days if day})
    settle = export.settlement or next_business_day(days[-1] if days else date.today())
    latest = found.as_of(settle, export.today).market
    rows = markets.rows_of_every_day(found, settle, latest.day)
    failed = sum(isinstance(row.quote, PricingError) for row in rows)
    earlier = [row for row in rows if isinstance(row.quote, PricingError) and row.day != latest.day]
    findings = [*latest.findings, *(warning(str(row.quote), row.instrument) for row in earlier[:_MOST_LISTED])]
    names = list(dict.fromkeys(row.instrument for row in rows))
    totals = [tr("Quotes: {count:,}, of {names}.", count=len(rows), names=some(names, 20)), *_span(days)]
    return AsRead(markets.quotes_table(rows), findings, failed, totals)


def _history(export: Export) -> AsRead:
    found = read_rate_file(export.path, export.options)
    if export.ktb_only and any(found.tenors) and not all(found.tenors):
        found = read_rate_file(export.path, export.options, ktb_only=True)
    days = found.dates.tolist()
    totals = [tr("Series: {names}.", names=some(found.labels, 20)), *_span(days)]
    return AsRead(markets.rates_table(days, found.labels, found.rates), list(found.findings), 0, totals)


def _issues(export: Export) -> AsRead:
    listed = read_issues(export.path, export.options, export.today)
    terms = ("name", "isin", "product", "coupon", "issue", "maturity", "frequency", "call", "margin_bp", "sector")
    columns = {term: [getattr(row, term) or None for row in listed.rows] for term in terms}
    table = table_of(columns | {"product": list(map(listed_product, listed.rows))}, terms[:1])
    totals = [tr("Issues: {count:,}.", count=len(listed.rows))]
    return AsRead(table, *findings_of(listed), totals)


def _span(days: list[date]) -> list[str]:
    return [tr("Dates: {count:,}, {first} to {last}.", count=len(days), first=days[0], last=days[-1])] if days else []


_READ: Mapping[TableKind, Callable[[Export], AsRead]] = {
    TableKind.POSITIONS: _positions,
    TableKind.TRADES: _trades,
    TableKind.MARKET: _market,
    TableKind.HISTORY: _history,
    TableKind.ISSUES: _issues,
}
