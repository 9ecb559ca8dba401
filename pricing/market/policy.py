"""Which quote marks a bond. It takes the first of these that it has:

1. the market's quote of today;
2. its row's own yield or price, if the table is dated today;
3. an older quote, moved with its curve;
4. its sector's curve, the MSBs' or the KTBs', plus any `spread_bp`;
5. its row's own yield or price, of whatever date.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from enum import IntEnum

import numpy as np

from pricing.batches import Flags, Problems, attempt, factorize
from pricing.bonds import Bond, BondArray, BondKind, is_government, years_to_maturity
from pricing.bonds.discounting import HIGHEST_YIELD, LOWEST_YIELD
from pricing.errors import Impossible, Missing
from pricing.findings import Severity
from pricing.market.bond_curves import bond_curve, curve_changes, curve_names, rows_by_curve
from pricing.market.bond_quotes import ORDINARY, Convention, quoted_yields, years_left
from pricing.market.day import Day
from pricing.market.market import KTB, MSB, Market, YieldLine
from pricing.market.marks import Marks, OwnMarks, Source
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats

_NEAR = 0.25  # years beyond a curve's end that need no warning
_REACH = 2.0  # years beyond its ends that a curve of bonds may be used: a few quotes say little about other maturities
_LONG_END = 20.0  # years beyond which a curve is treated as flat
_PLAIN_YEARS = 50
WIDEST_GAP = 3 * BASIS_POINT  # a larger gap between the curve's mark and the row's own gets a warning


class Rank(IntEnum):
    """How specific a mark is to its bond. A higher rank is better."""

    NONE = 0
    BARE = 1
    """The KTB curve, for a bond that is not known to trade at KTB yields."""
    KTB = 2
    SECTOR = 3
    OWN = 4
    """A quote, or the row's own figure."""


class YieldMarks:
    """The yields of some rows of bonds on one day. A row still `waiting` when `finished` is called fails.

    `marks.units` are each row's units of 10,000 face. `on_curves` is whether a curve may mark these instruments.
    """

    def __init__(
        self,
        bonds: BondArray,
        own: OwnMarks,
        day: Day,
        marks: Marks,
        convention: Convention = ORDINARY,
        on_curves: bool = True,
    ) -> None:
        self.bonds, self.own, self.day, self.marks, self.convention = bonds, own, day, marks, convention
        self.years = years_left(bonds.distinct, day.settle)[bonds.codes]
        is_owed = day.counts_maturing & (self.years > (day.today - day.settle).days / 365)
        self.has_ended: Flags = (self.years <= 0) & (is_owed | (day.held_since is not None))
        self.waiting: Flags = ~self.has_ended & ~marks.has_failed
        self.ranks = np.zeros(len(bonds), dtype=np.intp)
        self.curves = np.full(len(bonds), "", dtype=object)
        """The name of the curve that marks each row, if one does."""
        marks.sources[self.has_ended] = Source.MATURING
        self._fail_bonds(_unschedulable(bonds.distinct, day.settle))
        if day.market:
            self._mark_by_quotes(day.market)
            if on_curves and self.waiting.any():
                self._mark_by_curves(day.market)
        self._mark_by_own_figures()

    def mark(self, yields: Floats, source: Source, rank: Rank = Rank.OWN) -> Flags:
        """Marks the waiting rows whose yield is not NaN, and returns a flag for each row that it marked."""
        taken = self.waiting & ~np.isnan(yields)
        self.marks.yields[taken], self.marks.sources[taken], self.ranks[taken] = yields[taken], source, rank
        self.waiting &= ~taken
        return taken

    def mark_again(self, rows: Flags, yields: Floats, source: Source) -> Flags:
        """Like `mark`, but replaces any mark and remarks that those rows already have."""
        rows = rows & ~np.isnan(yields)
        self.marks.withdraw_remarks(rows)
        self.waiting |= rows
        self.curves[rows] = ""
        return self.mark(np.where(rows, yields, np.nan), source)

    def finished(self) -> Marks:
        left = np.flatnonzero(self.waiting)
        has_spread = (~np.isnan(self.own.spreads_bp[left])).tolist()
        cases, case_of = factorize(
            zip(self.bonds.codes[left].tolist(), self.own.sectors[left], has_spread, strict=True)
        )
        reasons = [_what_to_add(self.bonds.distinct[code], sector, has, self.day.market) for code, sector, has in cases]
        problems = [Missing("yield", reason) for reason in reasons]
        self._fail_rows(dict(zip(left.tolist(), map(problems.__getitem__, case_of.tolist()), strict=True)))
        yields = self.marks.yields
        for row in np.flatnonzero((yields < LOWEST_YIELD) | (yields > HIGHEST_YIELD)).tolist():
            reason = tr(
                "it works out at {ytm:.0%}, which is out of range; check the yield and any spread_bp", ytm=yields[row]
            )
            self._fail_rows({row: Impossible("yield", reason)})
        yields[list(self.marks.problems)] = np.nan
        return self.marks

    def having(self, test: Callable[[Bond], bool]) -> Flags:
        return np.array(list(map(test, self.bonds.distinct)), dtype=bool)[self.bonds.codes]

    def _fail_bonds(self, problems: Problems) -> None:
        failed = np.flatnonzero(self.waiting & np.isin(self.bonds.codes, list(problems)))
        self._fail_rows(dict(zip(failed.tolist(), map(problems.__getitem__, self.bonds.codes[failed]), strict=True)))

    def _fail_rows(self, problems: Problems) -> None:
        self.marks.problems = problems | self.marks.problems
        self.waiting[list(problems)] = False

    def _mark_by_quotes(self, market: Market) -> None:
        quoted = quoted_yields(self.bonds.distinct, market, self.day.settle, self.convention)
        self._fail_bonds(quoted.problems)
        days, day_of = factorize(quoted.days)
        yields, day_of = quoted.yields[self.bonds.codes], day_of[self.bonds.codes]
        is_market_old = bool(market.day and market.day < self.day.last_open)
        if None in days and not is_market_old:
            self.mark(np.where(day_of == days.index(None), yields, np.nan), Source.MARKET)
        if self.own.are_of(self.day):
            self._mark_by_own_figures()
        for index, day in enumerate(days):
            taken = self.mark(np.where(day_of == index, yields, np.nan), Source.MARKET)
            if day and taken.any():
                taken &= ~self._move_with_curves(taken, day, market)
                if self.day.held_since:  # in a P&L, a stale quote would look like an unchanged yield
                    dropped = taken & ~self.bonds.is_kind(BondKind.LINKER)
                    self.marks.yields[dropped], self.ranks[dropped], self.waiting[dropped] = np.nan, Rank.NONE, True
                    taken &= ~dropped
            self.marks.remark_if_old(taken, day or market.day, self.day)

    def _move_with_curves(self, rows: Flags, quoted_on: date, market: Market) -> Flags:
        """Moves stale quotes by their curve's change since they were quoted, and returns the rows that it
        could move.
        """
        moved = np.zeros(len(rows), dtype=bool)
        if not (before := self.day.earlier(quoted_on)):
            return moved
        bonds, sectors = self.bonds[rows], self.own.sectors[rows]
        changes = curve_changes(bonds, sectors, before, self.day)
        is_newer = [
            (market.date_of(name) or date.min) > quoted_on
            for name in curve_names(bonds, sectors, before.market, market)
        ]
        moved[rows] = ~np.isnan(changes) & ~bonds.is_kind(BondKind.LINKER) & np.array(is_newer, dtype=bool)
        self.marks.yields[moved] += changes[moved[rows]]
        self.marks.remark_moved(moved, quoted_on, self.day)
        return moved

    def _mark_by_curves(self, market: Market) -> None:
        self._fail_on_faulty_curves(market)
        own, before = self.own, self.waiting.copy()
        names, is_nominal = curve_names(self.bonds, own.sectors, market), ~self.bonds.is_kind(BondKind.LINKER)
        has_sector, has_spread = own.sectors.astype(bool), ~np.isnan(own.spreads_bp)
        of_government, has_own = self.having(is_government), ~np.isnan(own.yields) | ~np.isnan(own.prices)
        is_bare = self.having(lambda bond: not bond.name) & ~(of_government | has_sector | has_spread | has_own)
        over_ktbs = has_spread & ~(has_sector & bool(market.sectors))  # a sector that the market lacks may be misspelt
        wanted = self.waiting & is_nominal & ((names != KTB) | of_government | over_ktbs | is_bare)
        for name, rows in rows_by_curve(names, wanted):
            self._mark_on(name, rows, market)

        taken, on_ktbs = before & (self.curves != ""), before & (self.curves == KTB)
        self.ranks[on_ktbs & is_bare] = Rank.BARE
        no_spread = tr("It is assumed to have no spread over KTBs. Give its row a sector, a spread_bp or a yield.")
        self.marks.remark(on_ktbs & is_bare, no_spread, "no spread")
        no_sector = tr(
            "The market has no sectors, so its spread_bp is assumed to be over KTBs. Add its sector's yields."
        )
        self.marks.remark(on_ktbs & has_sector & ~of_government, no_sector, "over KTBs")
        self.marks.remark(taken, tr("With no quote of its own, it is marked off a curve."), severity=Severity.DETAIL)
        if not own.are_purchases:
            self._compare_with_own_figures(taken & has_own)

    def _fail_on_faulty_curves(self, market: Market) -> None:
        """Fails the rows whose own curve could not be read, so that they do not fall back to the KTB curve."""
        if market.faults:
            msb = {1.0: 0.0} if MSB in market.faults else market.msb
            as_if_read = replace(market, msb=msb, sectors={**market.sectors, **{name: {} for name in market.faults}})
            for name, rows in rows_by_curve(curve_names(self.bonds, self.own.sectors, as_if_read), self.waiting):
                if name in market.faults:
                    self._fail_rows(dict.fromkeys(np.flatnonzero(rows).tolist(), market.faults[name]))

    def _mark_on(self, name: str, rows: Flags, market: Market) -> None:
        if not (curve := bond_curve(name, self.day)):
            return
        if name == KTB and not curve.is_par:
            at_long_end = np.minimum(self.years, curve.line.tenors[-1]) >= _LONG_END
            rows = rows & (len(curve.line.tenors) > 1) & (~self._is_beyond(curve.line, _REACH) | at_long_end)
        yields, problems = np.full(len(rows), np.nan), Problems()
        yields[rows] = curve.yields(self.bonds[rows], self.day, problems)
        self._fail_rows(dict(zip(np.flatnonzero(rows)[list(problems)].tolist(), problems.values(), strict=True)))
        source, rank = Source.CURVE if name in (KTB, MSB) else Source.SECTOR, Rank.KTB if name == KTB else Rank.SECTOR
        taken = self.mark(yields + np.nan_to_num(self.own.spreads_bp) * BASIS_POINT, source, rank)
        self.curves[taken] = name
        flat = tr("It lies beyond the ends of its curve, which is extended flat. Add a quote, or a nearer tenor.")
        self.marks.remark(taken & self._is_beyond(curve.line, _NEAR), flat, "flat beyond")
        self.marks.remark_on_curve(taken, name, self.day)

    def _is_beyond(self, line: YieldLine, margin: float) -> Flags:
        return (self.years < line.tenors[0] - margin) | (self.years > line.tenors[-1] + margin)

    def _own_yields(self, rows: Flags, problems: Problems) -> Floats:
        """The rows' own yields, or else the yields of their own prices."""
        own, settle = self.own, self.own.priced_for or self.day.settle
        yields = np.where(rows, own.yields, np.nan)
        priced = np.flatnonzero(rows & np.isnan(own.yields) & ~np.isnan(own.prices))
        priced, solved = attempt(
            lambda at: self.convention.ytm(self.bonds[at], settle, own.prices[at]), priced, problems
        )
        if solved is not None:
            yields[priced] = solved
        return yields

    def _mark_by_own_figures(self) -> None:
        own, problems = self.own, Problems()
        yields = self._own_yields(self.waiting, problems)
        self._fail_rows(problems)
        taken = self.mark(own.yields, Source.YIELD) | self.mark(yields, Source.PRICE)
        self.marks.remark_if_own_is_old(taken, own, self.day)

    def _compare_with_own_figures(self, rows: Flags) -> None:
        own, marked, settle = self._own_yields(rows, Problems()), self.marks.yields, self.day.settle

        def gaps(at: np.ndarray) -> Floats:
            on_curve, on_own = (self.convention.price(self.bonds[at], settle, each[at]) for each in (marked, own))
            return (on_curve - on_own) * self.marks.units[at]

        apart, won = attempt(gaps, np.flatnonzero(np.abs(marked - own) > WIDEST_GAP + 1e-12), Problems())
        if won is not None:
            message = tr(
                "The curve's mark is up to {gap:.1f} bp from the row's own, a difference of {won:+,.0f} won. "
                "The row's own is used if the table is dated today.",
                gap=np.abs(marked - own)[apart].max() / BASIS_POINT,
                won=np.nansum(won),
            )
            self.marks.remark(apart, message)


def _unschedulable(bonds: Sequence[Bond], settle: date) -> Problems:
    """The errors of bonds that have no schedule on `settle`. Bonds that are clearly outstanding are not tested."""
    doubtful = [
        code
        for code, bond in enumerate(bonds)
        if bond.issued_after
        or not (bond.issue or settle) <= settle < bond.maturity
        or bond.maturity.year - settle.year > _PLAIN_YEARS
    ]
    codes, problems = np.array(doubtful, dtype=np.intp), Problems()
    attempt(lambda at: years_to_maturity([bonds[code] for code in at.tolist()], settle), codes, problems)
    return problems


def _what_to_add(bond: Bond, sector: str, has_spread: bool, market: Market | None) -> str:
    if market is None:
        return tr("the row has no yield or price, and a blank is never read as zero; fill one in, or give a market")
    names = {"market": market.name, "bond": bond}
    if bond.kind is BondKind.LINKER:
        return tr("{market} does not quote {bond}, and a nominal curve cannot mark a linker; add it", **names)
    if sector and not is_government(bond):
        return tr(
            "{market} does not quote {bond} or its sector; add it, or rows such as '{sector} 3Y'",
            sector=sector,
            **names,
        )
    if is_government(bond) or has_spread or not bond.name:
        return tr(
            "{market} does not quote {bond}, and has no KTB curve that reaches it; add it, or KTB tenors", **names
        )
    return tr("{market} does not quote {bond}; add it, or give its row a sector, a spread_bp or a yield", **names)
