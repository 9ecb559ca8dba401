"""Historical value at risk."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from pricing.book.groups import By, Groups
from pricing.book.marked import MarkedBook
from pricing.book.report import Report, findings_from
from pricing.book.risk import scenario_pnl
from pricing.curves import History
from pricing.dates import format_tenor
from pricing.errors import Impossible
from pricing.findings import Finding, detail
from pricing.market import IRS, KTB, OIS, sector_key
from pricing.market.history import Histories, Moves, historical_moves
from pricing.market.marks import RowNotes
from pricing.market.shifts import Moving
from pricing.messages import tr
from pricing.numeric import Floats

_DECAY = 0.94
_SEED_DAYS = 30
_SHORT_END, _LONG_END = 1.5, 20.0  # years; a history that spans these tenors is wide enough
_MOST_MISSING = 0.1  # the share of a series' days that may be missing without a warning
_RUN_UP = 300  # days before the window, after which the seed weighs under 1e-8
# A floor on volatility, as a share of the whole period's, so that a flat series cannot scale a move without limit.
_VOLATILITY_FLOOR = 0.05


class VarMethod(StrEnum):
    PLAIN = "plain"
    SCALED = "scaled"
    """Each day's P&L is scaled from the volatility of its time to today's."""


class VarSettings(NamedTuple):
    confidence: float = 0.99
    days: int = 1
    window: int = 500
    method: VarMethod = VarMethod.PLAIN

    def moves(
        self, book: MarkedBook, histories: History | Histories, findings: Sequence[Finding] = (), or_fewer: bool = False
    ) -> Moves:
        """The history's changes as scenarios. `findings` are those from reading the histories."""
        run_up = _RUN_UP if self.method is VarMethod.SCALED else 0
        today, calendar = book.day.today, book.day.static.bond_calendar
        moves = historical_moves(histories, today, calendar, self.days, self.window, or_fewer, run_up)
        return moves._replace(findings=[*moves.findings, *findings])


def var_report(book: MarkedBook, moves: Moves, settings: VarSettings, by: By = None) -> Report:
    """VaR by group. The tail is the worst n(1 - confidence) of n scenarios, rounded up.

    `var` is the smallest loss in the tail, and `es` is the tail's mean.
    """
    tail_size, groups = _tail_size(moves.window, settings.confidence), Groups.by(by, positions=book.positions)
    pnl = scenario_pnl(book, moves.scenarios, groups, "history")
    if settings.method is VarMethod.SCALED:
        pnl = scaled_to_today(pnl, moves.days)
    pnl, dates = pnl[:, -moves.window :], moves.dates[-moves.window :]
    worst_days, has_risk = pnl.argmin(axis=1).tolist(), np.count_nonzero(pnl, axis=1).tolist()
    tail = -np.sort(pnl, axis=1)[:, :tail_size]
    columns: dict[str, Floats | list[date | None]] = {
        "var": tail[:, -1],
        "es": tail.mean(axis=1),
        "worst": tail[:, 0],
        "worst_date": [dates[day] if moved else None for day, moved in zip(worst_days, has_risk, strict=True)],
    }
    method = tr(
        "VaR is {method}, at {confidence:.6g}%, from {count:,} {days}-day changes, {first} to {last}.",
        method=settings.method,
        confidence=100 * settings.confidence,
        count=len(dates),
        days=moves.days,
        first=dates[0],
        last=dates[-1],
    )
    return book.risk_report(groups, columns, [*history_findings(book, moves), detail(method)])


def scaled_to_today(pnl: Floats, days: int = 1) -> Floats:
    """Rescales `pnl[group, day]` by today's EWMA volatility over the volatility just before that day's change."""
    squares = np.square(pnl.T)
    variances = np.empty((len(squares) + 1, len(pnl)))
    variances[0] = squares[:_SEED_DAYS].mean(axis=0)
    for day, square in enumerate(squares):
        variances[day + 1] = _DECAY * variances[day] + (1 - _DECAY) * square
    deviations = np.sqrt(np.maximum(variances, _VOLATILITY_FLOOR**2 * squares.mean(axis=0))).T
    before = deviations[:, np.maximum(np.arange(len(squares)) + 1 - days, 0)]
    return pnl * np.divide(deviations[:, -1:], before, out=np.ones(pnl.shape), where=before > 0)


def history_findings(book: MarkedBook, moves: Moves) -> list[Finding]:
    """What the history lacks: days, or a series for something that the book holds."""
    notes = RowNotes()
    for rows, name, series in _series_needed(book):
        if not series:
            notes.remark(
                rows, tr("Its credit spread is left out of the VaR. Give its row a sector that the history has.")
            )
        elif name not in moves.series:
            notes.remark(rows, tr("Its spread is left out of the VaR. Add {series} to the history.", series=series))
        elif moves.series[name].missing > _MOST_MISSING:
            message = tr(
                "Its spread is left out of the VaR on {share:.0%} of the days. Fill in {series} in the history.",
                share=moves.series[name].missing,
                series=series,
            )
            notes.remark(rows, message)
    for curve, name in ((Moving.KTB, KTB), (Moving.IRS, IRS), (Moving.KOFR, OIS)):
        if name in moves.series and any(curve in each.dv01s for each in book.holdings):
            _remark_on_tenors(book, curve, name, moves.series[name].tenors, notes)
    notes.withdraw_remarks(book.marks.has_failed | (book.positions.quantities == 0))
    return [*findings_from(notes.remarks, book.positions), *moves.findings]


def _remark_on_tenors(book: MarkedBook, curve: Moving, name: str, tenors: Floats, notes: RowNotes) -> None:
    """Warns of rows whose risk lies mostly beyond the history's tenors, where their moves are extrapolated."""
    shortest, longest = float(tenors[0]), float(tenors[-1])
    if shortest <= _SHORT_END and longest >= _LONG_END:
        return
    points = np.unique([0.0 if shortest > _SHORT_END else shortest, shortest, longest, min(2 * longest + 1, 1e3)])
    count = len(book.positions)
    risk = np.abs(book.ladders(points, np.arange(count, dtype=np.intp), count, curve))
    beyond = risk[:, (points < shortest) | ((points > longest) & (longest < _LONG_END))].sum(axis=1)
    message = tr(
        "Its risk lies beyond the history's {curve} tenors, {first} to {last}. Add a tenor nearer to its maturity.",
        curve=name,
        first=format_tenor(shortest),
        last=format_tenor(longest),
    )
    notes.remark(beyond > 0.5 * risk.sum(axis=1), message)


def _series_needed(book: MarkedBook) -> Iterator[tuple[np.ndarray, str, str]]:
    """For each series that the VaR needs: the rows that it moves, its key, and its heading in a history."""
    for each in book.holdings:
        for curve, name in ((Moving.IRS, IRS), (Moving.KOFR, OIS)):
            if curve in each.dv01s:
                yield each.rows, name, f"'{name} 3Y'"
        if Moving.CREDIT in each.dv01s:
            is_credit = (each.dv01s[Moving.CREDIT] != 0)[each.held]
            sectors = np.array(each.sectors or [""] * len(each.worth), dtype=object)[each.held]
            for sector in dict.fromkeys(sectors[is_credit].tolist()):
                yield each.rows[is_credit & (sectors == sector)], sector_key(sector), sector and f"'{sector} 3Y'"


def _tail_size(count: int, confidence: float) -> int:
    if not 0.5 <= confidence < 1:
        raise Impossible("confidence", tr("{value:g} is out of range; give a decimal such as 0.99", value=confidence))
    if (share := round(count * (1 - confidence), 9)) < 1:
        reason = tr(
            "{count:,} changes are too few for {confidence:.6g}%; give at least {least:,}, or a lower confidence",
            count=count,
            confidence=100 * confidence,
            least=math.ceil(round(1 / (1 - confidence), 6)),
        )
        raise Impossible("window", reason)
    return math.ceil(share)
