"""A book's P&L between two days, explained by repricing it one step at a time."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Indexes
from pricing.book.deals import Deals, deals_between
from pricing.book.groups import By, Groups, with_groups_of
from pricing.book.legs import findings_of_trades, legs_by_product, legs_table
from pricing.book.marked import MarkedBook
from pricing.book.report import Failure, Report, findings_from
from pricing.errors import Impossible, Missing
from pricing.findings import Finding, detail, warning
from pricing.market import Day, Shifts
from pricing.market.bond_curves import with_the_same_tenors
from pricing.market.marks import RowNotes
from pricing.market.two_days import ktb_move
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products import product_of
from pricing.products.positions import Positions, Trades, joined
from pricing.products.priced import Priced
from pricing.products.rows import Period

PARTS = ("carry", "level", "curve", "spread", "trading", "funding")


class CarryBasis(StrEnum):
    """What stays unchanged while time passes."""

    CURVE = "curve"
    YIELD = "yield"


class ExplainedPnl(NamedTuple):
    report: Report
    failures: list[Failure]
    """Every row that failed."""
    opening: MarkedBook
    closing: MarkedBook
    """The positions, and then the period's trades."""
    trades_outside: list[int]


class _Steps(NamedTuple):
    """The book at each repricing step, and amounts in won for each row: the positions, and then the trades."""

    opening: MarkedBook
    carried: MarkedBook
    closing: MarkedBook
    paid: Floats
    paid_if_unchanged: Floats
    costs: Floats
    funded: Floats
    """The amount funded, in won times years."""
    interest_parts: NDArray[np.object_]
    """For a row whose whole P&L is interest, the part that it belongs to."""


def explain_pnl(
    positions: Positions,
    start: Day,
    end: Day,
    trades: Trades | None = None,
    funding: float = 0.0,
    by: By = None,
    carry: CarryBasis = CarryBasis.CURVE,
    closing: Positions | None = None,
) -> ExplainedPnl:
    """The P&L by cause of `positions`, held at the start's close, and of the trades after that up to the end.

    `closing` is the table of positions at the end, which is read only for its marks. When it is given, each undated
    table is assumed to be of its own day, so that its marks take priority over a curve.
    """
    _check_dates(positions, start, end, closing)
    if closing is not None:
        positions = replace(positions, day=positions.day or start.today)
        closing = replace(closing, day=closing.day or end.today)
    count, listed = len(positions), len(trades.deals) if trades else 0
    trades = trades and with_groups_of(trades, by, positions, *filter(None, [closing]))
    opened, with_opened = _opened_in(closing, positions, trades, start, end)
    deals = deals_between(with_opened, start.today, end.today, start.static)
    groups = Groups.by(by, positions=positions, trades=deals.positions)
    days = with_the_same_tenors(*(replace(day, held_since=start.today) for day in (start, end)))
    period = Period(*days, rolls_down=carry is CarryBasis.CURVE)
    steps = _mark_steps(positions, deals, closing or Positions.of([], []), groups.of, period)
    move = ktb_move(period.start, period.end, period.rolls_down)
    sums = [groups.with_total(groups.add_up(part).round(4)) for part in _parts(steps, move, funding)]

    problems = steps.carried.marks.problems | steps.closing.marks.problems | steps.opening.marks.problems
    places = [("positions", row) for row in range(count)]
    places += [("trades", row) if row < listed else ("closing", opened[row - listed]) for row in deals.rows]
    failures = {row: Failure(*places[row], problem) for row, problem in sorted(problems.items())}
    findings = [*_table_findings(positions, deals, closing, period), *_unseen_trades(positions, trades, start)]
    findings += findings_from(
        [*steps.opening.marks.remarks, *steps.closing.marks.remarks],
        steps.closing.positions,
        steps.opening.marks.values,
    )
    if move is None:
        findings.append(detail(tr("A market has no KTB curve, so every move in yields is counted under spread.")))
    report = groups.report({**dict(zip(PARTS, sums, strict=True)), "total": np.sum(sums, axis=0)}, failures, findings)
    outside = sorted(set(range(listed)) - set(deals.rows))
    return ExplainedPnl(report, list(failures.values()), steps.opening, steps.closing, outside)


def _opened_in(
    closing: Positions | None, positions: Positions, trades: Trades | None, start: Day, end: Day
) -> tuple[list[int], Trades]:
    """The rows of `closing` that began within the period, as a new repo does; and the trades with those added."""
    trades, begun = trades or Trades.none(), dict[int, date]()
    known = {*positions.instruments, *trades.deals.instruments} if closing else set()
    for row, held in enumerate(closing.instruments if closing else ()):
        day = product.opened_on(held) if (product := product_of(held)) else None
        if day and start.today < day <= end.today and held not in known:
            begun[row] = day
    if not closing or not begun:
        return [], trades
    deals = replace(joined(trades.deals, closing.take(list(begun))), findings=trades.deals.findings)
    return list(begun), Trades(deals, [*trades.dates, *begun.values()], [*trades.settles, *[None] * len(begun)])


def _mark_steps(positions: Positions, deals: Deals, closing: Positions, group_of: Indexes, period: Period) -> _Steps:
    table, notes = legs_table(positions, deals), RowNotes()
    paid, paid_if_unchanged, costs, funded = np.zeros((4, len(table)))
    interest_parts = np.full(len(table), "", dtype=object)
    opening, carried, at_end = (list[tuple[Indexes, Priced]]() for _ in range(3))
    for product, legs in legs_by_product(table, deals, closing, group_of, period.start, notes):
        at, held = legs.rows.at, legs.rows.at[: legs.count]
        ends = product.mark_ends(legs, period)
        paid[at], costs[at] = ends.paid, np.append(ends.opening.values, ends.costs)
        funded[at] = product.funded(legs.rows, costs[at], legs.dealt.settles, period)
        interest_parts[at] = product.interest_part
        at_end.append((at, ends.closing))
        if legs.count:
            unchanged = product.carry_forward(legs.held, ends.opening, period, ends.closing)
            paid_if_unchanged[held] = unchanged.paid
            opening.append((held, ends.opening))
            carried.append((held, unchanged.priced))
    first = MarkedBook.of(positions, period.start, notes, opening)
    later = MarkedBook.of(positions, period.end, notes, carried), MarkedBook.of(table, period.end, notes, at_end)
    return _Steps(first, *later, paid, paid_if_unchanged, costs, funded, interest_parts)


def _parts(steps: _Steps, move: Shifts | None, funding: float) -> Floats:
    """Each row's P&L by cause, as `[part, row]`."""
    opening, carried, closing, paid, paid_if_unchanged, costs, won_years, interest_parts = steps
    count = len(opening.positions)
    moved = carried.changes(move, np.arange(count, dtype=np.intp), count) if move and count else np.zeros((count, 2))
    parts = np.zeros((len(PARTS), len(paid)))
    carry, level, curve, spread, trading, funded = parts
    carry[:count] = carried.worth - opening.worth + paid_if_unchanged[:count]
    level[:count], curve[:count] = moved[:, 0], moved[:, 1] - moved[:, 0]
    spread[:count] = (closing.worth + paid - paid_if_unchanged)[:count] - carried.worth - moved[:, 1]
    trading[count:] = (closing.worth + paid - costs)[count:]
    for part in set(interest_parts.tolist()) - {""}:
        rows = interest_parts == part
        parts[:, rows] = parts[:, rows].sum(axis=0) * (np.array(PARTS) == part)[:, None]
    funded -= funding * won_years
    return parts


def _check_dates(positions: Positions, start: Day, end: Day, closing: Positions | None) -> None:
    if end.today < start.today:
        raise Impossible("end", tr("{end} is before the start, {start}; swap them", end=end.today, start=start.today))
    for day in (start, end):
        # It would look like a market that had not moved.
        if day.market and day.market.day and day.market.day < day.last_open:
            reason = tr(
                "it has no quotes for {day}; add them, or use {quoted}, the last quoted date before it",
                day=day.last_open,
                quoted=day.market.day,
            )
            raise Missing(day.market.name, reason)
    if (held_on := positions.held_on) and held_on > start.today:
        reason = tr(
            "they are dated {day}, which is after the start, {start}; "
            "give the positions at the close of the start date, and give these as closing",
            day=held_on,
            start=start.today,
        )
        raise Impossible("positions", reason)
    if closing and (held_on := closing.held_on) and not end.last_open <= held_on <= end.today:
        reason = tr("they are dated {day}, not {end}; give the positions at the end date", day=held_on, end=end.today)
        raise Impossible("closing", reason)


def _table_findings(positions: Positions, deals: Deals, closing: Positions | None, period: Period) -> Iterator[Finding]:
    yield from positions.findings
    yield from findings_of_trades(positions, deals)
    for day in (period.start, period.end):
        yield from day.market.findings if day.market else ()
    if closing:
        yield from (replace(each, rows=()) for each in closing.findings)
        for row, problem in closing.problems.items():
            if closing.instruments[row] is None:
                yield warning(
                    tr("This row's marks are not used. {cause}", cause=Failure("closing", row, problem)), "closing"
                )


def _unseen_trades(positions: Positions, trades: Trades | None, start: Day) -> Iterator[Finding]:
    held_on: date | None = positions.held_on
    if held_on and held_on < start.last_open:
        between = sum(bool(day and held_on < day <= start.today) for day in (trades.dates if trades else ()))
        message = tr(
            "The positions are dated {day}, before the start, and {count:,} trades in between are left out. "
            "Give the positions at the close of the start date.",
            day=held_on,
            count=between,
        )
        yield warning(message, "positions")
