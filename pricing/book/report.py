"""A measure's table, with its failures kept beside it as values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pricing.errors import PricingError
from pricing.findings import Finding, Severity, in_order, some
from pricing.market.marks import Remark
from pricing.messages import tr
from pricing.messages.titles import title_of
from pricing.numeric import Floats
from pricing.products import kind_of
from pricing.products.positions import Positions

if TYPE_CHECKING:
    from pandas import DataFrame

TOTAL = "total"
NOTE = "note"
_LONGEST_NOTE = 255  # the most characters that a cell of an array formula can hold

Columns = Mapping[str, Floats | Sequence[object]]


class Group(tuple[str, ...]):
    """A group's label at each level, from the widest down. With no labels it is the whole book."""

    def __str__(self) -> str:
        return " / ".join(self) or TOTAL

    @property
    def with_parents(self) -> list["Group"]:
        return [Group(self[:depth]) for depth in range(len(self) + 1)]


WHOLE_BOOK = Group()


class Failure(NamedTuple):
    """A row of the `positions`, `trades` or `opening`, counted from 0, and why it failed."""

    table: str
    row: int
    problem: PricingError

    def __str__(self) -> str:
        return tr("{table}, row {row}: {problem}", table=self.table, row=self.row + 1, problem=self.cause)

    @property
    def cause(self) -> str:
        argument, reason = self.problem.argument, self.problem.reason
        return f"{argument}: {reason}" if argument else reason


class AggregateFailed(PricingError):
    """A row failed, and the result has no groups, so the whole result fails."""

    def __init__(self, failure: Failure) -> None:
        super().__init__("", str(failure))
        self.failure = failure


def require_all(failures: Mapping[int, Failure]) -> None:
    if failures:
        raise AggregateFailed(failures[min(failures)])


@dataclass(frozen=True)
class Report:
    """A measure's table. In a column of figures, NaN is an error if its row has failed, and otherwise a blank."""

    columns: Columns
    failures: Mapping[int, Failure] = field(default_factory=dict)
    """The first failure that each of the report's rows includes."""
    findings: Sequence[Finding] = ()
    """Warnings and details, in that order."""
    warnings: Mapping[int, Sequence[str]] = field(default_factory=dict)
    """The warnings that affect each of the report's rows."""
    groups: Sequence[Group] = ()
    """Each row's group, in a table by group."""

    @classmethod
    def by_row(cls, columns: Columns, failures: Mapping[int, Failure], findings: Iterable[Finding]) -> "Report":
        """A report with no total, whose rows match the findings' rows. Warnings about no particular row go on the
        first.
        """
        findings, warnings = in_order(findings), dict[int, list[str]]()
        for each in filter(is_for_a_note, findings):
            for row in each.rows or (0,):
                warnings.setdefault(row, []).append(each.message if each.rows else str(each))
        return cls(columns, failures, findings, warnings)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def by_group(self, labels: Sequence[str]) -> dict[Group, Floats]:
        """Each group's figures in those columns."""
        figures = np.column_stack([np.asarray(self.columns[label], dtype=np.float64) for label in labels])
        return dict(zip(self.groups, figures, strict=True))

    @property
    def noted_columns(self) -> Columns:
        """The columns, with a last column `note` if any row has a warning."""
        if not self.warnings or not len(self):
            return self.columns
        notes = {tuple(each): _note(each) for each in set(map(tuple, self.warnings.values()))} | {(): ""}
        return {**self.columns, NOTE: [notes[tuple(self.warnings.get(row, ()))] for row in range(len(self))]}

    def to_frame(self) -> "DataFrame":
        """The table as a DataFrame, with a column `error` if any row failed, and the findings in
        `attrs["findings"]`.
        """
        import pandas as pd

        frame = pd.DataFrame(dict(self.noted_columns))
        if self.failures:
            frame["error"] = [str(self.failures.get(row, "")) for row in range(len(self))]
        frame.attrs["findings"] = list(self.findings)
        return frame


def is_for_a_note(finding: Finding) -> bool:
    return finding.severity is Severity.WARNING and finding.in_note


def _note(warnings: Sequence[str]) -> str:
    """Joins warnings into one note. If it is too long, their last sentences are dropped, and then whole warnings."""
    if len(whole := " ".join(warnings)) <= _LONGEST_NOTE:
        return whole
    if len(warnings) == 1:
        return whole[: _LONGEST_NOTE - 3] + "..."
    facts = [each.removesuffix(".") + "." for each in warnings]
    while len(" ".join(facts)) > _LONGEST_NOTE and (longer := [each for each in facts if ". " in each]):
        longest = max(longer, key=lambda each: each.count(". "))
        facts[facts.index(longest)] = longest.rpartition(". ")[0] + "."
    for kept in range(len(facts), 0, -1):
        more = " " + tr("({count} more)", count=len(facts) - kept) if kept < len(facts) else ""
        if len(note := " ".join(facts[:kept])) + len(more) <= _LONGEST_NOTE:
            break
    return note[: _LONGEST_NOTE - len(more)] + more


def findings_from(remarks: Iterable[Remark], positions: Positions, values: Floats | None = None) -> list[Finding]:
    """One finding for each message, naming its first few instruments. `values` are the positions' values in won."""
    rows_of: dict[tuple[Severity, str, bool], set[int]] = {}
    for remark in remarks:
        rows_of.setdefault((remark.severity, remark.message, remark.tells_share), set()).update(remark.rows.tolist())
    findings = []
    for (severity, message, tells_share), rows in rows_of.items():
        ordered = sorted(rows)
        if tells_share and values is not None:
            part, whole = np.nansum(np.abs(values[ordered])), np.nansum(np.abs(values))
            message = tr(message, share=tr("{share:.1%} ({won:,.0f} won)", share=part / (whole or 1), won=part))
        instruments, codes = positions.distinct
        held = [instruments[code] for code in dict.fromkeys(codes[ordered].tolist())]
        named = some([*(title_of(str(each)) for each in held[:2]), *held[2:]], 2)
        findings.append(Finding(severity, message, named, "positions", tuple(ordered)))
    return findings


def failures_of(table: str, problems: Mapping[int, PricingError]) -> dict[int, Failure]:
    return {row: Failure(table, row, problems[row]) for row in sorted(problems)}


def names_of(positions: Positions) -> list[str]:
    """Each instrument's own name, or what was written where it could not be read."""
    instruments, codes = positions.distinct
    names = [str(each) if each else "" for each in instruments]
    return [names[code] or text for code, text in zip(codes.tolist(), positions.texts, strict=True)]


def kinds_of(positions: Positions) -> list[str]:
    instruments, codes = positions.distinct
    return list(map([kind_of(each) for each in instruments].__getitem__, codes.tolist()))
