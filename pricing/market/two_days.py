"""Makes the marks of a P&L's two days consistent, so that a new or missing quote is not mistaken for a profit."""

import numpy as np

from pricing.batches import Flags
from pricing.errors import Missing
from pricing.market.bond_curves import bond_curve, curve_changes, curves_on_both_days, is_same_ktb_curve
from pricing.market.day import Day
from pricing.market.market import KTB
from pricing.market.marks import Source
from pricing.market.policy import WIDEST_GAP, Rank, YieldMarks
from pricing.market.shifts import Shifts
from pricing.messages import tr
from pricing.numeric import Floats

_LEVEL_TENORS = np.array([3.0, 10.0])


def keep_spreads(before: YieldMarks, after: YieldMarks, is_held: Flags, is_closed: Flags, betas: Floats) -> None:
    """A bond with a better mark on one day keeps that day's spread to its curve on the other.

    `is_held` flags the rows held at the start. `is_closed` flags those sold out by the end, whose end mark affects no
    total. `betas` are each row's share of its curve's move, which is under 1 if its duration is shorter than its
    maturity implies.
    """
    is_live = ~(before.marks.has_failed | after.marks.has_failed | before.has_ended | after.has_ended)
    forward, backward = is_live & (before.ranks > after.ranks), is_live & is_held & (after.ranks > before.ranks)
    on_ktbs = is_live & is_held & (before.curves == KTB) & (after.curves == KTB)
    if on_ktbs.any() and not is_same_ktb_curve(before.day, after.day):
        forward |= on_ktbs & ~backward
    _remark_on_unchanged_marks(before, after, is_live & is_held & ~is_closed)
    if not (rows := forward | backward).any():
        return
    changes = np.full(len(rows), np.nan)
    changes[rows] = curve_changes(before.bonds[rows], before.own.sectors[rows], before.day, after.day)
    for known, other, taken, sign in ((before, after, forward, 1), (after, before, backward, -1)):
        matters = ~is_closed if other is after else is_held
        _derive(known, other, taken, sign * changes * betas, matters)


def _remark_on_unchanged_marks(before: YieldMarks, after: YieldMarks, rows: Flags) -> None:
    """Warns of a row's own yield that is unchanged while its curve moved, since it was probably not updated."""
    rows = rows & (after.marks.sources == Source.YIELD) & (before.marks.yields == after.marks.yields)
    if rows.any():
        changes = curve_changes(before.bonds[rows].compacted(), before.own.sectors[rows], before.day, after.day)
        message = tr(
            "Its yield in the closing positions is the same as at the start, though its curve has moved. "
            "Check that it was updated."
        )
        after.marks.remark(np.flatnonzero(rows)[np.abs(changes) > WIDEST_GAP], message)


def _derive(known: YieldMarks, other: YieldMarks, rows: Flags, changes: Floats, matters: Flags) -> None:
    sources, yields, days = known.marks.sources, known.marks.yields, {"day": other.day.today, "known": known.day.today}
    is_own, has_curve = (sources == Source.YIELD) | (sources == Source.PRICE), ~np.isnan(changes)
    off_bonds = rows & (known.ranks == other.ranks)
    moved = other.mark_again(rows, yields + changes, Source.CURVE)
    unmoved = other.mark_again(rows & is_own & ~has_curve, yields, Source.YIELD)
    kept = tr(
        "It has no quote for {day}, so it keeps its spread to the curve of {known}. "
        "Add the quote, or the closing positions.",
        **days,
    )
    other.marks.remark(moved & matters & ~off_bonds, kept)
    other.marks.remark(
        matters & off_bonds,
        tr(
            "Its curve is built from different quotes on the two days, so it follows only the quotes that they "
            "share. Add KTB tenors."
        ),
    )
    other.marks.remark(
        unmoved & matters,
        tr(
            "It stays at its row's own yield, so its P&L is carry only. "
            "Add its quote, a KTB curve, or the closing positions."
        ),
    )
    reason = tr("the bond is quoted on only one of the two days, and they share no curve; add the other quote")
    other.marks.fail(
        rows & ~(moved | unmoved | off_bonds) & (other.ranks > Rank.NONE) & matters, Missing("yield", reason)
    )


def ktb_move(start: Day, end: Day, at_fixed_tenors: bool = True) -> Shifts | None:
    """Two scenarios: the KTB curve's move in level, and its whole move. It is None if either day has no curve.

    Unless `at_fixed_tenors`, each bond of a curve of bonds keeps its place on it as it ages.
    """
    first, last = curves_on_both_days(KTB, start, end) or (bond_curve(KTB, day) for day in (start, end))
    if not first or not last:
        return None
    before, after = first.line, last.line
    if not at_fixed_tenors and not first.is_par:
        before = before._replace(tenors=before.tenors - (end.settle - start.settle).days / 365)
    tenors, level = np.union1d(before.tenors, after.tenors), np.mean(after.at(_LEVEL_TENORS) - before.at(_LEVEL_TENORS))
    return Shifts(tenors, np.column_stack([np.full(len(tenors), level), after.at(tenors) - before.at(tenors)]))
