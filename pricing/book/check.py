"""Every finding about a book and its market, as one table."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from pricing.book.marked import MarkedBook
from pricing.book.report import Failure, Report, names_of
from pricing.book.var import VarSettings, history_findings
from pricing.errors import PricingError
from pricing.findings import Finding, Severity, detail, in_order, some
from pricing.market.history import Histories
from pricing.messages import tr

_PARTICULARS = re.compile(r"(?<![A-Za-z])'[^']*'|-?\d[\d,.]*")
"""A quoted cell or a number, in the cause of a failure."""

Placer = Callable[[str, Sequence[int]], str]
"""Describes where some entries of a table are, as the lines of a file or the rows of a range."""


def in_rows(table: str, rows: Sequence[int]) -> str:
    return tr("{table}, row {row}", table=table, row=some([row + 1 for row in rows]))


def on_lines(file: str, lines: Iterable[int]) -> str:
    if len(distinct := list(dict.fromkeys(lines))) == 1:
        return tr("{file}, line {line}", file=file, line=distinct[0])
    return tr("{file}, lines {lines}", file=file, lines=some(distinct))


def book_findings(book: MarkedBook, histories: Histories | None = None, place: Placer = in_rows) -> list[Finding]:
    """All of a book's findings, errors first. With `histories`, also what a VaR of up to 500 days would leave out."""
    failures = book.failures(book.marks.problems).values()
    findings = [*grouped_errors(failures, {"positions": names_of(book.positions)}, place), *book.findings]
    if histories:
        try:
            findings += history_findings(book, moves := VarSettings().moves(book, histories, or_fewer=True))
            if moves.window < VarSettings().window:
                message = tr(
                    "The history has only {count:,} changes. Use a VaR window of that size or smaller.",
                    count=moves.window,
                )
                findings.append(detail(message, "history"))
        except PricingError as problem:
            findings.append(as_finding(problem))
    counts = {"marked": len(book.positions) - len(failures), "count": len(book.positions), "today": book.day.today}
    return in_order([*findings, detail(tr("{marked:,} of {count:,} positions are marked for {today}.", **counts))])


def check_report(findings: Sequence[Finding]) -> Report:
    severities = [each.severity.value for each in findings]
    return Report(
        {
            "severity": severities,
            "where": [each.where for each in findings],
            "message": [each.message for each in findings],
        }
    )


def as_finding(problem: PricingError) -> Finding:
    """An error that stopped a whole table from being read."""
    return Finding(Severity.ERROR, problem.reason, problem.place(problem.argument))


def grouped_errors(failures: Iterable[Failure], names: Mapping[str, Sequence[str]], place: Placer) -> list[Finding]:
    """Failures that differ only in their instrument and its figures are one finding, with a count and a few places."""
    alike: dict[tuple[str, str], list[Failure]] = {}
    for failure in failures:
        name = names[failure.table][failure.row] if failure.table in names else ""
        wording = _PARTICULARS.sub("", failure.cause.replace(name, "") if name else failure.cause)
        alike.setdefault((failure.table, wording), []).append(failure)
    findings = []
    for (table, _), (first, *others) in alike.items():
        rows = tuple(each.row for each in (first, *others))
        message = tr("{cause} ({count:,} rows have this problem)", cause=first.cause, count=len(rows))
        findings.append(Finding(Severity.ERROR, message if others else first.cause, place(table, rows), table, rows))
    return findings
