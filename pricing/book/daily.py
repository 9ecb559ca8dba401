"""A desk's figures by group: its risk at a close, and its P&L for the day, the month and the year."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.book.carry import carry_report
from pricing.book.marked import MarkedBook
from pricing.book.pnl import PARTS, CarryBasis, explain_pnl
from pricing.book.reconcile import Difference, reconcile
from pricing.book.report import WHOLE_BOOK, Failure, Group
from pricing.book.risk import risk_report
from pricing.dates import add_months, format_tenor
from pricing.findings import Finding, Severity
from pricing.market import Day
from pricing.market.shifts import Moving
from pricing.numeric import BASIS_POINT, Floats
from pricing.portfolio import KEY_TENORS
from pricing.products.loans import Repo
from pricing.products.positions import Positions, Trades
from pricing.products.registry import Held

TENORS = tuple(map(format_tenor, KEY_TENORS))
PNL_PARTS = (*PARTS, "total")
CARRY_PARTS = ("carry", "roll_down", "funding", "total")
RISKS = ("value", "dv01", *TENORS, "credit")

ByGroup = Mapping[Group, Floats]
"""The figures of each group, of its parent groups and of the whole book. A figure that failed is NaN."""


class DayPnl(NamedTuple):
    """The P&L from the previous close to the close of `day`."""

    day: date
    parts: ByGroup | None = None
    """`PNL_PARTS` in won, or None if either close is not known."""
    differences: Sequence[Difference] = ()
    failures: Sequence[Failure] = ()
    findings: Sequence[Finding] = ()

    def of(self, group: Group) -> Floats:
        """A group's `PNL_PARTS`. They are zero for a group with no positions and no trades."""
        if self.parts is None:
            return np.full(len(PNL_PARTS), np.nan)
        return self.parts.get(group, np.zeros(len(PNL_PARTS)))


def day_pnl(
    opening: Positions,
    start: Day,
    closing: Positions,
    end: Day,
    trades: Trades | None,
    funding: float,
    by: Sequence[str],
    carry: CarryBasis = CarryBasis.CURVE,
) -> DayPnl:
    """BOOK_PNL's figures with `closing`, and the reconciliation of the two closes. The trades name their groups."""
    trades = trades or Trades.none()
    pnl = explain_pnl(opening, start, end, trades, funding, by, carry, closing)
    traded = trades.deals.take(sorted(set(range(len(trades.deals))) - set(pnl.trades_outside)))
    differences = reconcile(opening, traded, closing, start, end, by)
    return DayPnl(end.today, pnl.report.by_group(PNL_PARTS), differences, pnl.failures, pnl.report.findings)


def pnl_since(first: date, days: Iterable[DayPnl], group: Group) -> Floats:
    """The sum of `PNL_PARTS` over the days from `first` on. It is NaN if any day's P&L is unknown."""
    return sum((each.of(group) for each in days if each.day >= first), np.zeros(len(PNL_PARTS)))


def risks_by_group(book: MarkedBook, by: Sequence[str]) -> ByGroup:
    """`RISKS` in won. `credit` is the DV01 of the spreads."""
    rates, credit = risk_report(book, by).by_group(RISKS[:-1]), risk_report(book, by, curve=Moving.CREDIT)
    return {group: np.append(rates[group], dv01) for group, dv01 in credit.by_group(["dv01"]).items()}


def duration_of(value: float, dv01: float) -> float:
    """Duration in years: the DV01, including hedges, over the value. It is NaN for a group with risk but no value."""
    if abs(value) >= 1:
        return dv01 / value / BASIS_POINT
    return 0.0 if value == dv01 == 0 else math.nan


def carry_by_group(book: MarkedBook, funding: float, by: Sequence[str]) -> tuple[dict[date, ByGroup], list[Finding]]:
    """`CARRY_PARTS` in won, up to the next business day and up to a month from today.

    Over the month, repo is rolled at its own rate, since the bonds that it funds are still held. Other positions often
    end within a month, so assumptions that affect only that horizon are reported as details, not warnings.
    """
    held, day = book.positions, book.day
    horizons = day.settle, add_months(day.today, 1)
    rolled = replace(held, instruments=[_rolled(each, day.today, horizons[1]) for each in held.instruments])
    near, far = carry_report(held, day, horizons[0], funding, by), carry_report(rolled, day, horizons[1], funding, by)
    sums = near.by_group(CARRY_PARTS), far.by_group(CARRY_PARTS)
    assumed = (replace(each, severity=Severity.DETAIL) for each in far.findings if each not in near.findings)
    return dict(zip(horizons, sums, strict=True)), [*near.findings, *assumed]


def _rolled(held: Held | None, today: date, horizon: date) -> Held | None:
    if isinstance(held, Repo) and held.maturity and today < held.maturity < horizon:
        return replace(held, maturity=horizon)
    return held


class Coverage(NamedTuple):
    """How much of a book has a risk figure. Longs and shorts both count, at their absolute values in won."""

    gross: float
    unmeasured: float
    rows: int
    unmeasured_rows: int
    failed_rows: int
    """The number of rows that failed, and so have no value."""
    by_source: Mapping[str, float]
    """The gross value marked from each source."""

    @classmethod
    def of(cls, book: MarkedBook) -> "Coverage":
        marks, sizes = book.marks, np.nan_to_num(np.abs(book.marks.values))
        by_source: dict[str, float] = {}
        for source, size in zip(marks.sources.tolist(), sizes.tolist(), strict=True):
            if size:
                by_source[source] = by_source.get(source, 0.0) + size
        unmeasured = float(sizes[list(marks.unmeasured)].sum())
        return cls(float(sizes.sum()), unmeasured, len(sizes), len(marks.unmeasured), len(marks.problems), by_source)


class Standing(NamedTuple):
    """A desk's risk, carry and P&L at the close of `day`."""

    day: date
    risks: ByGroup
    var: ByGroup | None
    """None without a history."""
    carry: Mapping[date, ByGroup]
    """By horizon."""
    days: Sequence[DayPnl]
    """Every business day of the year so far."""

    @property
    def groups(self) -> list[Group]:
        """The groups that hold something now, and then those that did earlier in the year."""
        earlier = (group for each in reversed(self.days) for group in each.parts or ())
        return list(dict.fromkeys([*self.risks, *earlier, WHOLE_BOOK]))

    def pnl(self, group: Group) -> dict[str, Floats]:
        """`PNL_PARTS` of the day (`pnl`), the month (`mtd`) and the year (`ytd`)."""
        today = self.days[-1] if self.days else DayPnl(self.day)
        firsts = {"mtd": self.day.replace(day=1), "ytd": self.day.replace(month=1, day=1)}
        return {"pnl": today.of(group)} | {name: pnl_since(first, self.days, group) for name, first in firsts.items()}

    def figures(self, group: Group) -> dict[str, float]:
        """`RISKS`, duration, var, es, pnl, mtd and ytd. One that is not known is NaN."""
        figures = dict(zip(RISKS, self.risks.get(group, np.zeros(len(RISKS))).tolist(), strict=True))
        var, es = (math.nan, math.nan) if self.var is None else self.var.get(group, np.zeros(2)).tolist()
        figures |= {"duration": duration_of(figures["value"], figures["dv01"]), "var": var, "es": es}
        return figures | {name: float(parts[-1]) for name, parts in self.pnl(group).items()}
