"""A measure's table, with its failures kept beside it as values; and rows gathered into groups."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pricing.batches import Indexes, factorize
from pricing.errors import Missing, PricingError
from pricing.findings import Finding, Severity, in_order, some
from pricing.market.marks import Remark
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products import kind_of
from pricing.products.positions import Positions, heading_key

if TYPE_CHECKING:
    from pandas import DataFrame

TOTAL = "total"
NOTE = "note"
BLANK_GROUP = "(blank)"
_LONGEST_NOTE = 255  # characters, which is all that a cell of an array holds

Columns = Mapping[str, Floats | Sequence[object]]
By = str | tuple[str, str] | None
"""A heading to group by, or two for groups and their subgroups."""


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
    """A result that has no groups, and that a failed row therefore fails whole."""

    def __init__(self, failure: Failure) -> None:
        super().__init__("", str(failure))
        self.failure = failure


def require_all(failures: Mapping[int, Failure]) -> None:
    if failures:
        raise AggregateFailed(failures[min(failures)])


@dataclass(frozen=True)
class Report:
    """An array is a column of figures. A NaN in it is an error in a row that has failed, and elsewhere a blank."""

    columns: Columns
    failures: Mapping[int, Failure] = field(default_factory=dict)
    """By the report's own row: the first failure that it includes."""
    findings: Sequence[Finding] = ()
    """Warnings and details, in that order."""
    warnings: Mapping[int, Sequence[str]] = field(default_factory=dict)
    """By the report's own row: the text of each warning that bears on its figures."""

    @classmethod
    def by_row(cls, columns: Columns, failures: Mapping[int, Failure], findings: Iterable[Finding]) -> "Report":
        """For a table with no total, whose rows are those of the findings. Its first row has the other warnings."""
        findings, warnings = in_order(findings), dict[int, list[str]]()
        for each in filter(_is_for_a_note, findings):
            for row in each.rows or (0,):
                warnings.setdefault(row, []).append(each.message if each.rows else str(each))
        return cls(columns, failures, findings, warnings)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def noted_columns(self) -> Columns:
        """With a last one, `note`, if a warning bears on any row."""
        if not self.warnings or not len(self):
            return self.columns
        notes = {tuple(each): _note(each) for each in set(map(tuple, self.warnings.values()))} | {(): ""}
        return {**self.columns, NOTE: [notes[tuple(self.warnings.get(row, ()))] for row in range(len(self))]}

    def to_frame(self) -> "DataFrame":
        """With a last column, `error`, if any row has failed. `attrs["findings"]` has the warnings and the details."""
        import pandas as pd

        frame = pd.DataFrame(dict(self.noted_columns))
        if self.failures:
            frame["error"] = [str(self.failures.get(row, "")) for row in range(len(self))]
        frame.attrs["findings"] = list(self.findings)
        return frame


def _is_for_a_note(finding: Finding) -> bool:
    return finding.severity is Severity.WARNING and finding.in_note


def _note(warnings: Sequence[str]) -> str:
    """Where they do not all fit, the remedies go first, and then the last warnings."""
    if len(whole := " ".join(warnings)) <= _LONGEST_NOTE:
        return whole
    if len(warnings) == 1:
        return whole[: _LONGEST_NOTE - 3] + "..."
    facts = [each.partition(". ")[0].removesuffix(".") + "." for each in warnings]
    for kept in range(len(facts), 0, -1):
        more = " " + tr("({count} more)", count=len(facts) - kept) if kept < len(facts) else ""
        if len(note := " ".join(facts[:kept])) + len(more) <= _LONGEST_NOTE:
            break
    return note[: _LONGEST_NOTE - len(more)] + more


class Groups(NamedTuple):
    """Row i belongs to group `of[i]`. Ungrouped, all belong to group 0, which has no name.

    With two levels `names` are the subgroups', and each has its group's name in `above`.
    """

    names: Sequence[str]
    of: Indexes
    above: Sequence[str] | None = None

    @classmethod
    def by(cls, by: By, **tables: Positions) -> "Groups":
        """Of the tables' rows laid end to end, in order of first appearance."""
        if by is None:
            return cls([], np.zeros(sum(map(len, tables.values())), dtype=np.intp))

        def labels(heading: str) -> Iterator[str]:
            return (label for name, table in tables.items() for label in labels_of(table, heading, name))

        if isinstance(by, str):
            return cls(*factorize(labels(by)))
        pairs, of = factorize(zip(*map(labels, by), strict=True))
        return cls([name for _, name in pairs], of, [name for name, _ in pairs])

    @property
    def size(self) -> int:
        return max(len(self.names), 1)

    def add_up(self, figures: Floats) -> Floats:
        return np.bincount(self.of, np.nan_to_num(figures), self.size).astype(np.float64)

    def with_total(self, figures: Floats) -> Floats:
        """From a row for each group to the report's rows."""
        if self.above is None:
            return np.concatenate([figures[: len(self.names)], figures.sum(axis=0, keepdims=True)])
        return np.array([figures[groups].sum(axis=0) for _, groups in self._lines()])

    def report(
        self,
        columns: Columns,
        failures: Mapping[int, Failure],
        findings: Iterable[Finding] = (),
        unmeasured: Mapping[int, Failure] | None = None,
    ) -> Report:
        """`columns` end in the total. A failure or a finding is by the grouped row, and reaches each sum that holds it.

        A row that is `unmeasured` fails every figure of its group but the value.
        """
        lines, lines_of = self._lines(), [list[int]() for _ in range(self.size)]
        for line, (_, groups) in enumerate(lines):
            for group in groups:
                lines_of[group].append(line)
        failed = self._reached(failures, lines_of)
        lacking = self._reached(unmeasured or {}, lines_of) | failed
        shown: dict[str, Floats | Sequence[object]] = {"group": [names[0] for names, _ in lines]}
        if self.above is not None:
            shown["subgroup"] = [names[1] for names, _ in lines]
        for label, column in columns.items():
            is_lost = np.isin(np.arange(len(lines)), list(failed if label == "value" else lacking))
            if isinstance(column, np.ndarray):
                shown[label] = np.where(is_lost, np.nan, column + 0.0)
            else:
                shown[label] = [None if lost else cell for cell, lost in zip(column, is_lost.tolist(), strict=True)]
        findings, warnings = in_order(findings), dict[int, list[str]]()
        for each in filter(_is_for_a_note, findings):
            reached = (lines_of[group] for group in set(self.of[list(each.rows)].tolist()))
            for line in {len(lines) - 1}.union(*reached):
                warnings.setdefault(line, []).append(str(each))
        return Report(shown, lacking, findings, warnings)

    def _lines(self) -> list[tuple[tuple[str, str], list[int]]]:
        """Each of the report's rows: its names, and the groups that it adds up."""
        total = ((TOTAL, ""), list(range(self.size)))
        if self.above is None:
            return [*(((name, ""), [group]) for group, name in enumerate(self.names)), total]
        members: dict[str, list[int]] = {}
        for group, name in enumerate(self.above):
            members.setdefault(name, []).append(group)
        lines = []
        for name, groups in members.items():
            lines += [*(((name, self.names[group]), [group]) for group in groups), ((name, TOTAL), groups)]
        return [*lines, total]

    def _reached(self, failures: Mapping[int, Failure], lines_of: Sequence[Sequence[int]]) -> dict[int, Failure]:
        """The first failure in each of the report's rows."""
        reached: dict[int, Failure] = {}
        for row in sorted(failures):
            for line in lines_of[self.of[row]]:
                reached.setdefault(line, failures[row])
        return reached


def findings_from(remarks: Iterable[Remark], positions: Positions, values: Floats | None = None) -> list[Finding]:
    """One for each message, which names the first few of its instruments. `values` are the positions' in won."""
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
        findings.append(Finding(severity, message, some(held, 2), "positions", tuple(ordered)))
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


def labels_of(positions: Positions, by: str, table: str) -> Sequence[str]:
    """Each row's group."""
    if not len(positions):
        return []
    if heading_key(by) == "instrument":
        return [name or BLANK_GROUP for name in names_of(positions)]
    if heading_key(by) == "kind":
        return kinds_of(positions)
    if (cells := positions.column(by)) is None:
        raise Missing(
            "by",
            tr(
                "'{by}' is no heading of {table}; use {headings}",
                by=by,
                table=table,
                headings=", ".join(dict.fromkeys(["instrument", "kind", *positions.columns])),
            ),
        )
    labels = {cell: _label(cell) for cell in set(cells)}
    return list(map(labels.__getitem__, cells))


def is_own_grouping(by: str) -> bool:
    """Whether `by` is told by the instrument itself, and needs no column."""
    return heading_key(by) in ("instrument", "kind")


def _label(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, date) else ("" if cell is None else str(cell).strip()) or BLANK_GROUP
