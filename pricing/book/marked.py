"""A marked book: each row's mark, value and DV01, and the P&L of any group of rows under shifts."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pricing.batches import Indexes, Problems
from pricing.book.groups import Groups
from pricing.book.report import Columns, Failure, Report, findings_from
from pricing.errors import Impossible
from pricing.findings import Finding, warning
from pricing.market import Day
from pricing.market.marks import Marks, RowNotes, Source
from pricing.market.shifts import Moving, Scenarios, Shifts, slopes
from pricing.messages import tr
from pricing.numeric import Floats, Values
from pricing.products.positions import Positions
from pricing.products.priced import Holdings, Priced
from pricing.products.registry import by_product

MAX_RESULTS = 10_000_000
_CELLS = 100_000  # instruments times scenarios at once: it bounds the memory, and stays in the processor's cache


@dataclass(frozen=True, eq=False)
class MarkedBook:
    """Positions with their marks, values and DV01s in won. A row that failed is in `marks.problems`, and is NaN."""

    positions: Positions
    day: Day
    marks: Marks
    dv01s: Floats
    worth: Floats
    """The figure whose change is the P&L: the value, or for a future its price in won."""
    holdings: Sequence[Holdings]
    trade_rows: Sequence[int] = ()
    """If the last rows are a day's trades, the row of each in the table of trades."""

    @classmethod
    def of(
        cls, positions: Positions, day: Day, notes: RowNotes, parts: Iterable[tuple[Indexes, Priced]]
    ) -> "MarkedBook":
        """Assembles a book from each product's rows and marks. `notes` holds the rows that belong to no product."""
        marks, holdings = Priced.blank(positions.quantities), list[Holdings]()
        for rows, priced in parts:
            for column in ("yields", "prices", "units", "values", "sources"):
                getattr(marks, column)[rows] = getattr(priced, column)
            marks.absorb(priced, rows)
            holdings += [each._replace(rows=rows[each.rows]) for each in priced.holdings]
        is_empty = positions.quantities == 0
        for row in np.flatnonzero(is_empty & marks.has_failed).tolist():
            del marks.problems[row]
            marks.sources[row], marks.values[row], marks.units[row] = Source.CLOSED, 0.0, 0.0
        marks.problems |= {row: problem for row, problem in notes.problems.items() if row < len(positions)}
        marks.holdings, failed = holdings, marks.has_failed
        marks.withdraw_remarks(failed | is_empty)
        marks.unmeasured = {row: each for row, each in marks.unmeasured.items() if not (failed[row] or is_empty[row])}
        dv01s, worth = _dv01s(holdings, marks, Moving.ALL), marks.worth
        for figures in (marks.yields, marks.prices, marks.values, marks.units, worth):
            figures[failed] = np.nan
        marks.sources[failed] = None
        return cls(positions, day, marks, dv01s, worth, holdings)

    @property
    def findings(self) -> list[Finding]:
        """The findings about the table, the market and the marks. Failures are in `marks.problems`."""
        market, held_on = list(self.day.market.findings if self.day.market else ()), self.positions.held_on
        if held_on and held_on > self.day.latest:
            message = tr(
                "The positions are dated {day}, which is after {today}. Check the date.",
                day=held_on,
                today=self.day.today,
            )
            market.append(warning(message, "positions"))
        return [
            *self.positions.findings,
            *market,
            *findings_from(self.marks.remarks, self.positions, self.marks.values),
        ]

    def risk_report(self, groups: Groups, columns: Columns, findings: Iterable[Finding] = ()) -> Report:
        """A report by group. A group has no risk figure if any of its rows has none."""
        failed, unmeasured = self.failures(self.marks.problems), self.failures(self.marks.unmeasured)
        return groups.report(columns, failed, [*findings, *self.findings], unmeasured)

    def failures(self, problems: Problems) -> dict[int, Failure]:
        """The failures by the book's row, each with the table and the row that it came from."""
        count, dealt = len(self.positions) - len(self.trade_rows), self.trade_rows
        return {
            row: Failure("positions", row, problem) if row < count else Failure("trades", dealt[row - count], problem)
            for row, problem in sorted(problems.items())
        }

    def dv01s_for(self, curve: Moving) -> Floats:
        """Won that each row gains when that curve alone falls a basis point."""
        return self.dv01s if curve is Moving.ALL else _dv01s(self.holdings, self.marks, curve)

    def changes(self, shifts: Shifts | Scenarios, group_of: Indexes, groups: int) -> Floats:
        """Won gained, `[group, scenario]`, fully repriced. It is NaN for a group that has a row with no risk figure.

        Plain `Shifts` move every curve. Row i belongs to group `group_of[i]`, of `groups` in all.
        """
        scenarios = Scenarios.of(shifts)

        def gains(holdings: Holdings, which: slice) -> Floats:
            gained = holdings.values(which, scenarios) - holdings.worth[which, None]
            return np.where(scenarios.are_moves, gained, 0.0)

        return self._by_group(gains, self.holdings, len(scenarios), group_of, groups)

    def ladders(self, tenors: Values, group_of: Indexes, groups: int, curve: Moving = Moving.ALL) -> Floats:
        """DV01s in won, `[group, tenor]`: central differences, rescaled to add up to the market-convention DV01."""
        bumps = Scenarios.of(Shifts.nudges(tenors), curve)

        def ladder(holdings: Holdings, which: slice) -> Floats:
            parts = slopes(holdings.values(which, bumps))
            gap, sizes = holdings.dv01_for(curve)[which] - parts.sum(axis=1), np.abs(parts)
            return parts + sizes * (gap / np.maximum(sizes.sum(axis=1), 1e-100))[:, None]

        moved = [each for each in self.holdings if not each.dv01s.keys().isdisjoint(curve.curves)]
        return self._by_group(ladder, moved, len(bumps) // 2, group_of, groups)

    def _by_group(
        self,
        measure: Callable[[Holdings, slice], Floats],
        measured: Sequence[Holdings],
        width: int,
        group_of: Indexes,
        groups: int,
    ) -> Floats:
        """Rows are netted by instrument and group first, so that each instrument is priced once."""
        if groups * width > MAX_RESULTS:
            raise Impossible(
                "by",
                tr(
                    "{groups:,} groups of {width:,} figures exceed the limit of {most:,} figures; use fewer groups",
                    groups=groups,
                    width=width,
                    most=MAX_RESULTS,
                ),
            )
        totals, step = np.zeros((groups, width)), max(_CELLS // width, 1)
        for holdings in measured:
            pairs, pair_of = np.unique(holdings.held * groups + group_of[holdings.rows], return_inverse=True)
            units = np.bincount(pair_of, self.marks.units[holdings.rows])
            for start in range(0, len(pairs), step):
                held, group = np.divmod(pairs[start : start + step], groups)
                figures = measure(holdings, slice(held[0], held[-1] + 1))
                order = np.argsort(group, kind="stable")
                touched, starts = np.unique(group[order], return_index=True)
                weighted = figures[held[order] - held[0]] * units[start + order, None]
                totals[touched] += np.add.reduceat(weighted, starts)
        totals[group_of[[*self.marks.problems, *self.marks.unmeasured]]] = np.nan
        return totals


def mark_book(positions: Positions, day: Day) -> MarkedBook:
    """Gives each of `positions` its mark, value and DV01 on the market of `day`.

    It does not raise for a row that cannot be marked. That row's figures are NaN, and its error is in the result's
    `marks.problems`.
    """
    notes = RowNotes()
    parts = [(rows.at, product.mark(rows, day)) for product, rows in by_product(positions, notes)]
    return MarkedBook.of(positions, day, notes, parts)


def _dv01s(holdings: Sequence[Holdings], marks: Marks, curve: Moving) -> Floats:
    dv01s = np.zeros(len(marks.units))
    for each in holdings:
        dv01s[each.rows] = each.dv01_for(curve)[each.held] * marks.units[each.rows]
    dv01s[[*marks.problems, *marks.unmeasured]] = np.nan
    return dv01s
