"""Bonds on a market's curves: the yield that a curve gives each, and how that changes between two days."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Flags, Problems, attempt, factorize
from pricing.bonds import Bond, BondArray, BondKind, Listing, is_nominal_ktb, yield_from_dirty_price
from pricing.curves import Curve, bootstrap_par, dirty_price_from_curve
from pricing.errors import PricingError
from pricing.market.bond_quotes import quoted_yields, years_left
from pricing.market.day import Day
from pricing.market.market import KTB, MSB, Market, YieldLine, sector_key, with_tenors_of
from pricing.numeric import Floats


class BondCurve(NamedTuple):
    """A curve of yields. KTB par yields are bootstrapped so that coupons count; any other curve is interpolated."""

    line: YieldLine
    is_par: bool = False

    def yields(self, bonds: BondArray, day: Day, problems: Problems | None = None) -> Floats:
        """Each bond's yield on the curve, for settlement on `day.settle`.

        A row that cannot be priced is NaN, and its error is added to `problems`.
        """
        if not self.is_par:
            return self.line.at(years_left(bonds.distinct, day.settle)[bonds.codes])
        zeros, every, settle = self.zeros(), bonds.each_once(), day.settle
        by_bond, failed = np.full(len(every), np.nan), Problems()
        solved, found = attempt(
            lambda at: yield_from_dirty_price(every[at], settle, dirty_price_from_curve(zeros, every[at], settle)),
            np.unique(bonds.codes),
            failed,
        )
        if found is not None:
            by_bond[solved] = found
        if problems is not None and failed:
            problems.update({row: failed[code] for row, code in enumerate(bonds.codes.tolist()) if code in failed})
        return by_bond[bonds.codes]

    def zeros(self) -> Curve:
        return _bootstrapped(tuple(self.line.tenors.tolist()), tuple(self.line.yields.tolist()))


@lru_cache(maxsize=8)
def _bootstrapped(tenors: tuple[float, ...], yields: tuple[float, ...]) -> Curve:
    try:
        return bootstrap_par(tenors, yields)
    except PricingError as problem:
        raise problem.about("market") from None


def bond_curve(name: str, day: Day) -> BondCurve | None:
    """The curve with that name, or None. The KTB curve uses the market's KTB tenors, or else its nominal coupon KTBs.

    The MSB curve is short, so beyond its ends it keeps its spread to the KTB tenors.
    """
    if not (market := day.market):
        return None
    if name == KTB:
        line = YieldLine.of(market.ktb) if market.ktb else _line_through(_curve_bonds(day), day)
        return BondCurve(line, bool(market.ktb)) if line else None
    if not (rates := market.curve(name)):
        return None
    if name == MSB and market.ktb:
        return BondCurve(YieldLine.of(with_tenors_of(rates, market.ktb, only_beyond=True)))
    return BondCurve(YieldLine.of(rates))


def curve_names(bonds: BondArray, sectors: NDArray[np.object_], *markets: Market | None) -> NDArray[np.object_]:
    """The name of each row's curve: its sector's or the MSB curve if every market has it, and otherwise the
    KTB curve.
    """
    known = [market or Market() for market in markets]
    distinct, sector_of = factorize(sectors.tolist())
    keys = [sector_key(sector) for sector in distinct]
    is_known = [all(key in each.sectors or (key == MSB and each.msb) for each in known) for key in keys]
    names = np.array([key if has else KTB for key, has in zip(keys, is_known, strict=True)], dtype=object)[sector_of]
    if all(each.msb for each in known):
        is_msb = np.array([Listing.MSB.holds(bond) for bond in bonds.distinct], dtype=bool)[bonds.codes]
        names[is_msb & (names == KTB)] = MSB
    return names


def rows_by_curve(names: NDArray[np.object_], wanted: Flags) -> Iterator[tuple[str, Flags]]:
    return ((name, wanted & (names == name)) for name in dict.fromkeys(names[wanted].tolist()))


def curve_changes(bonds: BondArray, sectors: NDArray[np.object_], before: Day, after: Day) -> Floats:
    """The change in the yield of a bond that keeps its spread to its curve; NaN if the two days share no curve.

    A linker's yield is real, and does not change.
    """
    is_linker = bonds.is_kind(BondKind.LINKER)
    changes = np.where(is_linker, 0.0, np.nan)
    for name, rows in rows_by_curve(curve_names(bonds, sectors, before.market, after.market), ~is_linker):
        if curves := curves_on_both_days(name, before, after):
            changes[rows] = curves[1].yields(bonds[rows], after) - curves[0].yields(bonds[rows], before)
    return changes


def roll_downs(bonds: BondArray, sectors: NDArray[np.object_], start: Day, end: Day) -> Floats:
    """The change in yield as each bond shortens along the start's curve. It is 0 with no curve, and for a linker."""
    changes, is_alive = np.zeros(len(bonds)), years_left(bonds.distinct, end.settle)[bonds.codes] > 0
    rolling = is_alive & ~bonds.is_kind(BondKind.LINKER)
    for name, rows in rows_by_curve(curve_names(bonds, sectors, start.market), rolling):
        if curve := bond_curve(name, start):
            changes[rows] = curve.yields(bonds[rows], end) - curve.yields(bonds[rows], start)
    return np.nan_to_num(changes)


def curves_on_both_days(name: str, before: Day, after: Day) -> tuple[BondCurve, BondCurve] | None:
    """The curve on each day, built from the same points, so that a new or missing quote is not mistaken for a move.

    It is None if the days have no points in common, as when one has only KTB tenors and the other only bonds.
    """
    if not (before.market and after.market):
        return None
    if name == KTB and not (before.market.ktb and after.market.ktb):
        first, last = _curve_bonds(before), _curve_bonds(after)
        shared = [bond for bond in first if bond in last and bond not in after.market.quoted_on]
        start, end = (
            _line_through({x: quoted[x] for x in shared}, day) for quoted, day in ((first, before), (last, after))
        )
        return (BondCurve(start), BondCurve(end)) if start and end else None
    one, other = (bond_curve(name, day) for day in with_the_same_tenors(before, after))
    return (one, other) if one and other else None


def is_same_ktb_curve(before: Day, after: Day) -> bool:
    """Whether both days build the KTB curve from tenors, or both from the same bonds."""
    first, last = before.market or Market(), after.market or Market()
    if first.ktb or last.ktb:
        return bool(first.ktb and last.ktb)
    return {bond for bond in _curve_bonds(before) if bond.maturity > after.settle} == _curve_bonds(after).keys()


def with_the_same_tenors(before: Day, after: Day) -> tuple[Day, Day]:
    """Both days, each with the other's extra tenors filled in at an unchanged spread to the shared tenors."""
    return _filled_from(before, after), _filled_from(after, before)


def _filled_from(day: Day, other: Day) -> Day:
    own, theirs = (each.market.curves if each.market else {} for each in (day, other))
    lacking = {name: sorted(theirs[name].keys() - rates.keys()) for name, rates in own.items() if name in theirs}
    if not day.market or not (lacking := {name: tenors for name, tenors in lacking.items() if tenors}):
        return day
    market = day.market.with_curves({name: with_tenors_of(own[name], theirs[name]) for name in lacking})
    return day.on(replace(market, filled={**market.filled, **lacking}))


def _curve_bonds(day: Day) -> dict[Bond, float]:
    """The yields of the nominal coupon KTBs of the latest day that has any."""
    market = day.market or Market()
    bonds = [each for each in market.quotes if isinstance(each, Bond) and each.maturity > day.settle]
    bonds = list(filter(is_nominal_ktb, bonds))
    if market.quoted_on and (latest := max(filter(None, map(market.date_of, bonds)), default=None)):
        bonds = [bond for bond in bonds if market.date_of(bond) == latest]
    yields = quoted_yields(bonds, market, day.settle).yields.tolist()
    return {bond: ytm for bond, ytm in zip(bonds, yields, strict=True) if not np.isnan(ytm)}


def _line_through(yields: dict[Bond, float], day: Day) -> YieldLine | None:
    """A line through the bonds' yields by maturity. Bonds with the same maturity are averaged."""
    if not yields:
        return None
    tenors, point = np.unique(years_left(list(yields), day.settle), return_inverse=True)
    return YieldLine(tenors, np.bincount(point, list(yields.values())) / np.bincount(point))
