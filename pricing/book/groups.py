"""Rows gathered into groups, and groups within groups, as a fund's bonds are within the fund."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.batches import Indexes, factorize
from pricing.book.report import TOTAL, WHOLE_BOOK, Columns, Failure, Group, Report, is_for_a_note, kinds_of, names_of
from pricing.errors import Missing
from pricing.findings import Finding, in_order
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products.positions import Positions, Trades, heading_key
from pricing.products.registry import product_of

BLANK_GROUP = "(blank)"

By = str | Sequence[str] | None
"""A heading to group by, or one for each level."""


def headings_of(by: By) -> Sequence[str]:
    return [by] if isinstance(by, str) else by or []


class Groups(NamedTuple):
    """Row i belongs to group `of[i]` of the narrowest level, which has `size` groups."""

    of: Indexes
    size: int
    levels: int
    members: Mapping[Group, list[int]]
    """For each of a report's rows, which of those groups it adds up."""

    @classmethod
    def by(cls, by: By, **tables: Positions) -> "Groups":
        """Groups the tables' concatenated rows, in order of first appearance, with each subtotal below its parts."""
        if not (headings := headings_of(by)):
            return cls(np.zeros(sum(map(len, tables.values())), dtype=np.intp), 1, 1, {WHOLE_BOOK: [0]})
        names, of = factorize(each for name, table in tables.items() for each in _paths(table, headings, name))
        size, members = max(len(names), 1), dict[Group, list[int]]()
        for number, group in enumerate(map(Group, names)):
            for each in group.with_parents[1:]:
                members.setdefault(each, []).append(number)
        members[WHOLE_BOOK] = list(range(size))
        return cls(of, size, len(headings), {each: members[each] for each in in_outline_order(members, True)})

    def add_up(self, figures: Floats) -> Floats:
        return np.bincount(self.of, np.nan_to_num(figures), self.size).astype(np.float64)

    def with_total(self, figures: Floats) -> Floats:
        """Adds subtotals and the total to figures that have a row for each of the narrowest groups."""
        return np.array([figures[at].sum(axis=0) if at[1:] else figures[at[0]] for at in self.members.values()])

    def report(
        self,
        columns: Columns,
        failures: Mapping[int, Failure],
        findings: Iterable[Finding] = (),
        unmeasured: Mapping[int, Failure] | None = None,
    ) -> Report:
        """A report of `columns`, whose last row is the total.

        Failures and findings are keyed by the original row, and apply to every sum that includes it. An `unmeasured`
        row fails all its group's figures except the value.
        """
        lines, lines_of = list(self.members), [list[int]() for _ in range(self.size)]
        for line, groups in enumerate(self.members.values()):
            for group in groups:
                lines_of[group].append(line)
        failed = self._first_failures(failures, lines_of)
        lacking = self._first_failures(unmeasured or {}, lines_of) | failed
        names = [(*group, TOTAL, *[""] * self.levels) for group in lines]
        shown: dict[str, Floats | Sequence[object]] = {
            "sub" * level + "group": [each[level] for each in names] for level in range(self.levels)
        }
        for label, column in columns.items():
            is_lost = np.isin(np.arange(len(lines)), list(failed if label == "value" else lacking))
            if isinstance(column, np.ndarray):
                shown[label] = np.where(is_lost, np.nan, column + 0.0)
            else:
                shown[label] = [None if lost else cell for cell, lost in zip(column, is_lost.tolist(), strict=True)]
        findings, warnings = in_order(findings), dict[int, list[str]]()
        for each in filter(is_for_a_note, findings):
            reached = (lines_of[group] for group in set(self.of[list(each.rows)].tolist()))
            for line in {len(lines) - 1}.union(*reached):
                warnings.setdefault(line, []).append(str(each))
        return Report(shown, lacking, findings, warnings, lines)

    def _first_failures(self, failures: Mapping[int, Failure], lines_of: Sequence[Sequence[int]]) -> dict[int, Failure]:
        """The first failure in each of the report's rows."""
        reached: dict[int, Failure] = {}
        for row in sorted(failures):
            for line in lines_of[self.of[row]]:
                reached.setdefault(line, failures[row])
        return reached


def in_outline_order(groups: Iterable[Group], parts_first: bool = False) -> list[Group]:
    """In order of first appearance, with each group above its own parts or else below them, and the whole book last."""
    places: dict[tuple[str, ...], tuple[float, ...]] = {(): ()}
    for group in groups:
        for depth in range(len(group)):
            places.setdefault(group[: depth + 1], (*places[group[:depth]], len(places)))
    ordered = sorted(filter(None, places), key=lambda each: (*places[each], math.inf if parts_first else 0))
    return [*map(Group, ordered), WHOLE_BOOK]


def groups_of(positions: Positions, by: Sequence[str], table: str = "positions") -> list[Group]:
    return list(map(Group, _paths(positions, by, table))) if by else [WHOLE_BOOK] * len(positions)


def _paths(positions: Positions, by: Sequence[str], table: str) -> Iterator[tuple[str, ...]]:
    return zip(*(labels_of(positions, heading, table) for heading in by), strict=True)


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
                "'{by}' is not a heading of {table}; use {headings}",
                by=by,
                table=table,
                headings=", ".join(dict.fromkeys(["instrument", "kind", *positions.columns])),
            ),
        )
    labels = {cell: _label(cell) for cell in set(cells)}
    return list(map(labels.__getitem__, cells))


def is_own_grouping(by: str) -> bool:
    """Whether `by` is a property of the instrument itself, and so needs no column."""
    return heading_key(by) in ("instrument", "kind")


def _label(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, date) else ("" if cell is None else str(cell).strip()) or BLANK_GROUP


def with_groups_of(trades: Trades, by: By, *held: Positions) -> Trades:
    """Fills in a missing `by` column of the trades from the position with the same instrument and other groups.

    A trade fails if there is no such position, or if there are several that differ.
    """
    deals, headings = trades.deals, headings_of(by) if len(trades.deals) else []
    given = [heading for heading in headings if _has_column(deals, heading)]
    for heading in (each for each in headings if each not in given):
        known, problems = dict[Hashable, set[str]](), dict(deals.problems)
        for table in (each for each in held if _has_column(each, heading)):
            for key, label in zip(_keys(table, given), labels_of(table, heading, "positions"), strict=True):
                known.setdefault(key, set()).add(label)
        found = [known.get(key, set()) for key in _keys(deals, given)]
        reason = tr(
            "this trade's {heading} cannot be determined from the positions; add that column to the trades",
            heading=heading,
        )
        problems = {row: Missing("", reason) for row, labels in enumerate(found) if len(labels) != 1} | problems
        column = [min(labels) if len(labels) == 1 else BLANK_GROUP for labels in found]
        deals = replace(deals, columns={**deals.columns, heading: column}, problems=problems)
    return replace(trades, deals=deals)


def _has_column(table: Positions, heading: str) -> bool:
    return is_own_grouping(heading) or table.column(heading) is not None


def _keys(table: Positions, by: Sequence[str]) -> Iterator[Hashable]:
    for group, each in zip(groups_of(table, by), table.instruments, strict=True):
        yield group, (product := product_of(each)) and (product.name, product.identity(each))
