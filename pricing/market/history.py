"""Histories of rates as scenarios: what each curve did on each past day."""

import math
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pricing.curves import History
from pricing.dates import Calendar
from pricing.errors import Impossible, Missing
from pricing.findings import Finding, warning
from pricing.market.as_of import STALE_DAYS
from pricing.market.market import IRS, KTB, MSB, OIS
from pricing.market.sectors import MSB_AS_SECTOR, by_sector_key
from pricing.market.shifts import Moving, Scenarios, Shifts
from pricing.messages import tr
from pricing.numeric import Floats

Histories: TypeAlias = Mapping[str, History]
"""By curve: `KTB`, and any of `IRS`, `OIS`, `MSB` and the sectors."""
Days: TypeAlias = NDArray[np.datetime64]

_WILD_MOVE = 0.05  # a larger daily move can only be a typo or a wrong unit
_LONGEST_GAP = 3  # business days that may be missing between two rows


class Coverage(NamedTuple):
    tenors: Floats
    missing: float
    """The share of the window's days on which it has no change."""


class Moves(NamedTuple):
    """A history's changes as scenarios, each dated by its last day."""

    scenarios: Scenarios
    dates: list[date]
    window: int
    """The number of recent changes in the VaR window. Earlier changes are used only to estimate volatility."""
    days: int
    series: Mapping[str, Coverage]
    """The coverage of each curve that has its own series in the history."""
    findings: list[Finding]


def historical_moves(
    histories: History | Histories,
    today: date,
    calendar: Calendar,
    days: int = 1,
    window: int = 500,
    or_fewer: bool = False,
    run_up: int = 0,
) -> Moves:
    """The last `window` changes over `days` rows up to today, and up to `run_up` earlier ones.

    A shorter history is refused, unless `or_fewer`. A tenor that is blank at either end of a change moves as its
    neighbours do. A curve with no series moves as the KTBs do, and so does any curve beyond its own tenors.
    """
    for name, count in (("days", days), ("window", window)):
        if count < 1:
            raise Impossible(name, tr("{count} is too few; give 1 or more", count=count))
    histories = {KTB: histories} if isinstance(histories, History) else histories
    ktb = histories[KTB]
    rows = ktb.dates[(ktb.dates <= np.datetime64(today)) & ~np.isnan(ktb.rates).all(axis=1)]
    spans = np.column_stack([rows[:-days], rows[days:]])
    spans = spans[~np.isnan(_changes(ktb, spans)).all(axis=1)]
    if len(spans) < (1 if or_fewer else window):
        reason = tr(
            "it has {count:,} changes up to {today}, fewer than the window of {window:,}; "
            "add dates, or give a smaller window",
            count=len(spans),
            today=today,
            window=window,
        )
        raise Missing("history", reason)
    spans, window = spans[-window - run_up :], min(window, len(spans))
    moves = Shifts(ktb.tenors, _filled(_believable(_changes(ktb, spans), spans, days), ktb.tenors).T)

    spreads, series = dict[str, Shifts](), {KTB: Coverage(ktb.tenors, 0.0)}
    for name, history in _by_key(histories).items():
        changes = _believable(_changes(history, spans), spans, days)
        spreads[name] = _spread_moves(changes, history.tenors, moves)
        series[name] = Coverage(history.tenors, float(np.isnan(changes[-window:]).all(axis=1).mean()))
    curves = {curve: _added(moves, spreads.pop(name, None)) for curve, name in ((Moving.IRS, IRS), (Moving.KOFR, OIS))}
    findings = list(_doubts(rows[rows >= spans[-window, 0]], today, calendar))
    return Moves(
        Scenarios({Moving.KTB: moves, **curves}, spreads), spans[:, 1].tolist(), window, days, series, findings
    )


def _by_key(histories: Histories) -> dict[str, History]:
    named = {name: history for name, history in histories.items() if name in (IRS, OIS, MSB)}
    sectors: dict[tuple[str, ...], History]
    sectors = {(name,): history for name, history in histories.items() if name not in (KTB, *named)}
    if MSB in named:
        sectors.update(dict.fromkeys(MSB_AS_SECTOR, named[MSB]))
    return by_sector_key(sectors) | named


def _changes(history: History, spans: Days) -> Floats:
    """`[span, tenor]`, which is NaN where either date has no quote."""
    places = np.searchsorted(history.dates, spans).clip(max=len(history.dates) - 1)
    rates = np.where((history.dates[places] == spans)[..., None], history.rates[places], np.nan)
    return rates[:, 1] - rates[:, 0]


def _believable(changes: Floats, spans: Days, days: int) -> Floats:
    sizes = np.nan_to_num(np.abs(changes)).max(axis=1)
    if sizes.max() > _WILD_MOVE * math.sqrt(days):
        reason = tr(
            "a yield moves by {move:.1%} on {day}; check that row, and that the rates are decimals",
            move=sizes.max(),
            day=spans[sizes.argmax(), 1],
        )
        raise Impossible("history", reason)
    return changes


def _filled(changes: Floats, tenors: Floats) -> Floats:
    """Fills each blank by interpolating its neighbours' changes. A row of blanks becomes zeros."""
    changes = np.where(np.isnan(changes).all(axis=1, keepdims=True), 0.0, changes)
    for row in np.flatnonzero(np.isnan(changes).any(axis=1)):
        quoted = ~np.isnan(changes[row])
        changes[row] = np.interp(tenors, tenors[quoted], changes[row, quoted])
    return changes


def _spread_moves(changes: Floats, tenors: Floats, ktb: Shifts) -> Shifts:
    """The moves in the spread over KTBs, such that KTB move plus spread move is linear between the series' tenors."""
    base = ktb.at(tenors)
    own = Shifts(tenors, base + _filled(changes - base.T, tenors).T)
    grid = np.union1d(tenors, ktb.tenors[(ktb.tenors > tenors[0]) & (ktb.tenors < tenors[-1])])
    return Shifts(grid, own.at(grid) - ktb.at(grid))


def _added(ktb: Shifts, spread: Shifts | None) -> Shifts:
    if spread is None:
        return ktb
    grid = np.union1d(ktb.tenors, spread.tenors)
    return Shifts(grid, ktb.at(grid) + spread.at(grid))


def _doubts(rows: Days, today: date, calendar: Calendar) -> Iterator[Finding]:
    last, gaps = rows[-1].item(), np.diff(rows).astype(np.intp)
    if (today - last).days > STALE_DAYS:
        yield warning(
            tr("It ends on {last}, {age:,} days ago. Add the later days.", last=last, age=(today - last).days),
            "history",
        )
    if np.median(gaps) > 1:
        message = tr(
            "Its rows are about {gap:.0f} days apart, so the changes are not daily. Give daily rates.",
            gap=np.median(gaps),
        )
        yield warning(message, "history")
        return
    if np.mean(~np.is_busday(rows)) > 0.1:
        yield warning(
            tr("It has rows for weekends, when rates do not change, which lowers the VaR. Keep only business days."),
            "history",
        )
    long = [(rows[at].item(), rows[at + 1].item()) for at in np.flatnonzero(gaps > _LONGEST_GAP + 1)]
    if holes := [(first, then) for first, then in long if _business_days_between(first, then, calendar) > _LONGEST_GAP]:
        first, then = max(holes, key=lambda hole: hole[1] - hole[0])
        message = tr(
            "It has a gap from {first} to {then}, which counts as one day's change. Add the missing days.",
            first=first,
            then=then,
        )
        yield warning(message, "history")


def _business_days_between(first: date, last: date, calendar: Calendar) -> int:
    days = (first + timedelta(days=count) for count in range(1, (last - first).days))
    return sum(calendar.is_likely_open(day) for day in days)
