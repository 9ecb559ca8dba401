"""What to tell the user of a book: its reports, its marks and its failures."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from addin.cells.errors import error_text
from addin.cells.results import with_gaps
from addin.commands.findings import Checks, conclude
from addin.commands.output import Amounts, Format, print_amounts
from pricing.book import Day, Positions
from pricing.book.check import grouped_errors, on_lines
from pricing.book.groups import By, headings_of
from pricing.book.report import Failure, Report, names_of
from pricing.errors import PricingError
from pricing.findings import Finding, Severity, warning
from pricing.messages import tr
from pricing.products.positions import heading_key
from workbooks.captions import cell_caption


class Filed(NamedTuple):
    """A table's entries, and where each stands in its file."""

    name: str
    lines: Sequence[int]
    positions: Positions

    def place(self, rows: Sequence[int]) -> str:
        return on_lines(self.name, (self.lines[row] for row in rows))


Tables: TypeAlias = Mapping[str, Filed]
"""By the names that failures use: `positions` and `trades`."""


def report_rows(report: Report, cause_of: Callable[[Failure], str]) -> list[list[Any]]:
    """A report as rows under a header. A failed row has errors for figures, and a last column gives the cause."""
    columns = [with_gaps(column) if isinstance(column, np.ndarray) else column for column in report.columns.values()]
    rows = [[*row, *[""] * bool(report.failures)] for row in zip(*columns, strict=True)]
    for number, failure in report.failures.items():
        figures = (error_cell(failure) if cell is None else cell for cell in rows[number][1:-1])
        rows[number][1:] = [*figures, cause_of(failure)]
    return [[*report.columns, *["error"] * bool(report.failures)], *rows]


def show_report(report: Report, unit: Amounts = Amounts.WON, hide_zeros: bool = False, by: By = None) -> None:
    """Prints a report without the causes of failures. `hide_zeros` also hides the tenors that have no risk."""
    rows = report_rows(report, lambda _: "")
    columns = [column for column in zip(*rows, strict=True) if column[0] != "error"]
    for level, heading in enumerate(headings_of(by)):
        columns[level] = tuple(cell_caption(heading_key(heading), cell) for cell in columns[level])
    if hide_zeros:
        columns = [column for column in columns if not column[0][0].isdigit() or any(map(_rounds_to_nonzero, column))]
    print_amounts(list(zip(*columns, strict=True)), rows[0], unit)


def _rounds_to_nonzero(cell: object) -> bool:
    return isinstance(cell, float) and bool(round(cell))


def closed_days(day: Day, *dates: date) -> list[Finding]:
    calendar = day.static.bond_calendar
    closed = [each for each in dates if calendar.knows(each) and not calendar.is_business_day(each)]
    return [warning(tr("{day} is not a business day.", day=each)) for each in closed]


def error_cell(failure: Failure) -> str:
    """`#N/A`, as a sheet would show it."""
    return error_text(failure.problem, "").partition(" ")[0]


def failure_line(failure: Failure, tables: Tables) -> str:
    return f"{tables[failure.table].place([failure.row])}: {failure.cause}"


def finish(
    findings: Iterable[Finding],
    failures: Iterable[Failure],
    tables: Tables,
    rows: int,
    checks: Checks,
    form: Format,
    output: Path | None = None,
) -> None:
    """Ends a command on a book of that many `rows`. Similar failures share one line, unless `--verbose` is given."""
    failed = list(failures)
    if checks.verbose:
        errors = [Finding(Severity.ERROR, failure_line(failure, tables)) for failure in failed]
    else:
        names = {table: names_of(filed.positions) for table, filed in tables.items()} if failed else {}
        errors = grouped_errors(failed, names, lambda table, entries: tables[table].place(entries))
    verdict = tr("{failed:,} of {rows:,} rows failed, so the totals are incomplete", failed=len(failed), rows=rows)
    conclude([*errors, *findings], checks, form, output, verdict if failed else "")


@contextmanager
def as_flags(**flags: str) -> Iterator[None]:
    """Renames the argument in an error from `pricing` to the flag that supplied it."""
    flags |= {name: f"--{name}" for name in ("by", "where", "window", "days", "confidence", "history", "closing")}
    try:
        yield
    except PricingError as problem:
        raise problem.about(flags.get(problem.argument, problem.argument)) from None
