"""What all products that are quoted at a yield share: how they are marked, traded, carried and paid."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Flags, Indexes, attempt, distinct_pairs, factorize
from pricing.bonds import (
    FACE,
    Bond,
    BondArray,
    BondKind,
    Doubt,
    accrued_interest,
    is_government,
    shipped_issues,
    truncate_price,
)
from pricing.bonds.spelling import compact
from pricing.errors import Impossible, Missing, PricingError
from pricing.findings import Severity
from pricing.market import Day, StaticData
from pricing.market.bond_curves import roll_downs
from pricing.market.bond_quotes import ORDINARY, Convention, years_left
from pricing.market.market import LOWEST_PRICE
from pricing.market.marks import Marks, RowNotes, Source
from pricing.market.policy import Rank, YieldMarks
from pricing.market.shifts import Moving
from pricing.market.two_days import keep_spreads
from pricing.messages import tr, tr_later
from pricing.numeric import BASIS_POINT, Floats
from pricing.products.bond_payments import bond_cash_flows, paid_between, remark_on_late_settlements, still_to_pay
from pricing.products.durations import are_recent, differ, holdings_by_duration
from pricing.products.index_ratios import checked_ratios, quoted_ratios
from pricing.products.priced import Carried, CashFlows, Ends, Holdings, Priced
from pricing.products.product import Product
from pricing.products.rows import Dealt, Legs, Period, Rows, Terms, pick

_FREQUENCY_DOUBTS = frozenset({Doubt.FREQUENCY, Doubt.FREQUENCY_FITTED})
_DOUBTS = {
    Doubt.FREQUENCY: tr_later("It is assumed to pay quarterly. Give its frequency."),
    Doubt.PAYMENTS: tr_later(
        "Its name suggests a floating, compound or discount bond, but it is valued as a fixed-rate one. "
        "Give its product or its bond_kind."
    ),
    Doubt.CALLABLE: tr_later("It may be called, but is valued to its maturity. Give its call date, or a duration."),
    Doubt.COUPON: tr_later(
        "The security master's coupon for this floater is for another period, so it may be wrong. "
        "Import the master for this date, or give the row its coupon."
    ),
    Doubt.NOT_THE_MASTERS: tr_later(
        "Its coupon, maturity or frequency differs from the security master's, and the row's value is used. Check both."
    ),
}


class QuotedAtYield(Product[Terms]):
    """A quantity is face in won, and a price is dirty per 10,000 face."""

    point_value = 1 / FACE
    convention: Convention = ORDINARY
    may_be_stated = True
    on_curves = True
    """Whether an unquoted instrument may be marked off a curve."""
    takes_stated_duration = True
    """Whether the table's own duration replaces ours when the two are far apart."""

    @abstractmethod
    def bond_of(self, terms: Terms) -> Bond:
        """The fixed-rate bond with the same name and payments."""

    @abstractmethod
    def holdings(self, rows: Rows[Terms], yields: Floats, day: Day) -> Holdings:
        """The holdings of rows that have not matured, each of which is a distinct instrument at its yield."""

    def bonds(self, rows: Rows[Terms]) -> BondArray:
        return BondArray(list(map(self.bond_of, rows.terms)), rows.codes)

    def mark(self, rows: Rows[Terms], day: Day) -> Priced:
        ratios = quoted_ratios(self.bonds(rows), rows.own.index_ratios, day.market)
        marks = self.yield_marks(self.with_valuations(rows), ratios, day).finished()
        return self.with_stated_terms(rows, self.price(rows, marks, day), day)

    def with_valuations(self, rows: Rows[Terms]) -> Rows[Terms]:
        """Derives a missing price from the row's `value`. If a term was assumed, a price takes priority
        over a yield.
        """
        own, bonds = rows.own, self.bonds(rows)
        is_assumed = np.array([not _FREQUENCY_DOUBTS.isdisjoint(bond.doubts) for bond in bonds.distinct], dtype=bool)
        wants_price = np.isnan(own.yields) | is_assumed[rows.codes]
        if not wants_price.any() or (not is_assumed.any() and rows.table.column("value") is None):
            return rows
        faces = np.abs(rows.quantities) * np.where(own.index_ratios > 0, own.index_ratios, 1) / FACE
        implied = np.divide(np.abs(rows.numbers("value")), faces, out=np.full(len(rows), np.nan), where=faces > 0)
        prices = np.where(np.isnan(own.prices) & wants_price & (implied > 0), implied, own.prices)
        return rows.with_own(prices=prices, yields=np.where(wants_price & ~np.isnan(prices), np.nan, own.yields))

    def own_rows_at_end(self, legs: Legs[Terms]) -> Rows[Terms]:
        return replace(legs, closing=self.with_valuations(legs.closing)).at_end()

    def with_stated_terms(self, rows: Rows[Terms], priced: Priced, day: Day) -> Priced:
        """Checks each duration against the table's own, and warns of any terms that were assumed."""
        stated, ours, bonds = rows.numbers("duration"), _durations(priced), self.bonds(rows)
        if (apart := differ(stated, ours)).any():
            used = self._takes_duration(rows, stated, ours, day)
            if used.any():
                [held] = priced.holdings
                priced.holdings = [held._replace(rows=held.rows[~used[held.rows]], held=held.held[~used[held.rows]])]
                some = np.flatnonzero(used)
                priced.hold(
                    holdings_by_duration(some, priced.prices[some], stated[some], used[some], rows.own.sectors[some])
                )
            message = tr(
                "The table's duration is used, though it is far from the one that the terms give. "
                "If it is a floater or a callable, give its product or its call date."
            )
            priced.remark(used, message, "stated duration")
            message = tr("The table's duration is not used, as it is far from the one that the terms give. Check both.")
            priced.remark(apart & ~used, message)
        priced.remark_on_basis_points(rows.own.spreads_bp, "spread_bp", 0.1)
        remark_on_late_settlements(rows, bonds, day, priced)
        raised = {doubt for bond in bonds.distinct for doubt in bond.doubts}
        for doubt in filter(raised.__contains__, _DOUBTS):
            doubtful = np.array([doubt in bond.doubts for bond in bonds.distinct], dtype=bool)[rows.codes]
            priced.remark(doubtful & (np.isnan(stated) | (doubt is not Doubt.CALLABLE)), tr(_DOUBTS[doubt]))
        return priced

    def _takes_duration(self, rows: Rows[Terms], stated: Floats, ours: Floats, day: Day) -> Flags:
        """The rows whose stated duration replaces ours. It never does for an issue whose terms are certain."""
        if not (self.takes_stated_duration and are_recent(rows.own, day)):
            return np.zeros(len(rows), dtype=bool)
        bonds, shipped = map(self.bond_of, rows.terms), shipped_issues()
        is_certain = np.array([is_government(bond) or shipped.find(compact(bond.name)) == bond for bond in bonds])
        return differ(stated, ours) & (stated > 0) & ~is_certain[rows.codes]

    def yield_marks(self, rows: Rows[Terms], ratios: Floats, day: Day) -> YieldMarks:
        bonds, marks = self.bonds(rows), Marks.blank(rows.quantities / FACE)
        marks.units *= checked_ratios(bonds, ratios, marks)
        return YieldMarks(bonds, rows.own, day, marks, self.convention, self.on_curves)

    def price(self, rows: Rows[Terms], marks: Marks, day: Day) -> Priced:
        """Prices the rows at the yields of `marks`, which may have further rows. Each distinct mark is priced once."""
        count, bonds = len(rows), self.bonds(rows)
        priced = Priced.blank(marks.units[:count])
        priced.absorb(marks, np.arange(count))
        priced.yields[:], priced.sources[:] = marks.yields[:count], marks.sources[:count]
        if (owed := priced.sources == Source.MATURING).any() and day.held_since is None:  # a P&L counts it as paid
            priced.prices[owed] = still_to_pay(bonds[owed], np.full(owed.sum(), np.datetime64(day.today)))
            priced.values[owed] = priced.prices[owed] * priced.units[owed]
            message = tr("It is repaid by the settlement date, and is counted at what it pays.")
            priced.remark(owed, message, severity=Severity.DETAIL)
        if len(live := np.flatnonzero(~np.isnan(priced.yields))):
            first, held = distinct_pairs(self.risk_codes(rows)[live], priced.yields[live])
            holdings = self.holdings(rows[live[first]], priced.yields[live[first]], day)
            priced.hold(holdings._replace(rows=live, held=held))
            priced.prices[live] = holdings.worth[held]
        return priced

    def risk_codes(self, rows: Rows[Terms]) -> Indexes:
        """A number for each row, which is the same for rows whose risk is the same at one yield."""
        if not rows.own.sectors.any():
            return rows.codes
        return factorize(zip(rows.codes.tolist(), rows.own.sectors.tolist(), strict=True))[1]

    def mark_ends(self, legs: Legs[Terms], period: Period) -> Ends:
        rows, bonds, is_held, at_end = legs.rows, self.bonds(legs.rows), legs.is_held, self.own_rows_at_end(legs)
        own = self.with_valuations(rows).own
        at_start = rows.with_own(
            yields=np.where(is_held, own.yields, np.nan), prices=np.where(is_held, own.prices, np.nan)
        )
        first_ratios, last_ratios, is_unindexed = _ratios_on_both_days(legs, bonds, at_end, period)
        before = self.yield_marks(at_start, first_ratios, period.start)
        after = self.yield_marks(at_end, last_ratios, period.end)
        keep_spreads(before, after, is_held, legs.is_closed, self._betas(legs.held, before.marks, period.start))
        mark_trades(legs, after)
        after.marks.withdraw_remarks(legs.is_closed)
        message = tr("The linker's inflation is left out. Give both markets an index_ratio column.")
        after.marks.remark(is_unindexed, message)

        closing = self.price(at_end, after.finished(), period.end)
        paid = paid_between(bonds, legs.dealt.settles, period.end.settle) * closing.units
        own_units = self.point_values(rows) * rows.quantities
        costs = legs.dealt.prices * np.where(np.isnan(own_units), closing.units, own_units)
        opening = self.with_stated_terms(
            legs.held, self.price(legs.held, before.finished(), period.start), period.start
        )
        return Ends(opening, closing, paid, costs[legs.count :])

    def _betas(self, held: Rows[Terms], marks: Marks, day: Day) -> Floats:
        """Each row's share of its curve's move: the stated duration over ours where the stated one is used,
        or else 1.
        """
        betas, stated = np.ones(len(marks.units)), held.numbers("duration")
        if not np.isnan(stated).all():
            ours = _durations(self.price(held, marks, day))
            used = np.flatnonzero(self._takes_duration(held, stated, ours, day))
            betas[used] = stated[used] / ours[used]
        return betas

    def carry_forward(self, held: Rows[Terms], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        bonds, end = self.bonds(held), period.end
        marks = Marks.blank((closing or opening).units[: len(held)])  # so a linker's inflation is carry
        is_alive = (years_left(bonds.distinct, end.settle)[bonds.codes] > 0) & ~np.isnan(opening.yields)
        marks.yields[is_alive] = opening.yields[is_alive]
        roll_down = np.zeros(len(held))
        if period.rolls_down and self.on_curves and is_alive.any():
            alive, unchanged = bonds[is_alive], opening.yields[is_alive]
            betas = self._betas(held, opening, period.start)[is_alive]
            marks.yields[is_alive] += betas * roll_downs(alive, held.own.sectors[is_alive], period.start, end)
            rolled, still = (
                self.convention.price(alive, end.settle, ytm) for ytm in (marks.yields[is_alive], unchanged)
            )
            roll_down[is_alive] = (rolled - still) * marks.units[is_alive]
        paid = paid_between(bonds, np.full(len(held), np.datetime64(period.start.settle)), end.settle)
        priced = self.with_stated_terms(held, self.price(held, marks, end), end)
        priced.remarks.clear()
        return Carried(priced, paid * marks.units, roll_down)

    def years_funded(self, rows: Rows[Terms], settles: NDArray[np.datetime64], end: Day) -> Floats:
        maturities = np.array([self.bond_of(each).maturity for each in rows.terms], dtype="datetime64[D]")[rows.codes]
        return (np.minimum(np.datetime64(end.settle), maturities) - settles).astype(np.float64) / 365

    def cash_flows(self, rows: Rows[Terms], day: Day) -> CashFlows:
        bonds, notes = self.bonds(rows), RowNotes()
        return bond_cash_flows(rows, bonds, checked_ratios(bonds, rows.own.index_ratios, notes), day, notes)

    def trade_cost(
        self, trades: Rows[Terms], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        """A trade at a yield costs its price truncated to the won."""
        trades = self.with_valuations(trades)
        dealt, bonds, given = Dealt.blank(dates), self.bonds(trades), trades.own.yields
        days, prices, problems, usual = dealt.settles, dealt.prices, dealt.notes.problems, cache(static.settlement)
        for row, (day, settle) in enumerate(zip(dates, settles, strict=True)):
            try:
                days[row] = settle or usual(day)
            except PricingError as problem:
                problems[row] = problem
            if settle and settle < day:
                reason = tr("{settle} is before the trade, on {day}; check both", settle=settle, day=day)
                problems[row] = Impossible("settle", reason)
        prices[:] = trades.own.prices
        reason = tr("the trade has no yield or price, and a blank is never read as zero; fill one in")
        dealt.notes.fail(np.isnan(prices) & np.isnan(given), Missing("price", reason))
        at_yield = np.setdiff1d(np.flatnonzero(np.isnan(prices)), list(problems)).astype(np.intp)
        at_yield, exact = attempt(lambda at: self.convention.price(bonds[at], days[at], given[at]), at_yield, problems)
        if exact is not None:
            prices[at_yield] = self.dealt_price(exact)
        priced = np.flatnonzero(~np.isnan(prices))
        priced, solved = attempt(lambda at: self.convention.ytm(bonds[at], days[at], prices[at]), priced, problems)
        if solved is not None:
            dealt.yields[priced] = solved
            dealt.clean_prices[priced] = prices[priced] - accrued_interest(bonds[priced], days[priced])
        return dealt._replace(costs=prices * trades.quantities / FACE)

    def dealt_price(self, exact: Floats) -> Floats:
        return truncate_price(exact, 0)

    def refuse_price(self, price: float) -> PricingError | None:
        reason = tr("it is too low for a bond; give the dirty price per 10,000 face")
        return Impossible("price", reason) if price < LOWEST_PRICE else None

    def mark_columns(self, rows: Rows[Terms], yields: Floats, since: Sequence[date], day: Day) -> Mapping[str, Floats]:
        """The yield is kept only for a non-government bond, which may have no other mark."""
        of_government = np.array([is_government(self.bond_of(each)) for each in rows.terms], dtype=bool)[rows.codes]
        return {"index_ratio": rows.own.index_ratios, "yield": np.where(of_government, np.nan, yields)}

    def point_values(self, rows: Rows[Terms]) -> Floats:
        ratios = rows.own.index_ratios
        return np.where(self.bonds(rows).is_kind(BondKind.LINKER) & (ratios > 0), ratios / FACE, np.nan)

    def final_price(self, terms: Terms, day: Day) -> float | None:
        bond = self.bond_of(terms)
        return bond.terms.redemption if bond.maturity <= day.today else None

    def explains_change(self, terms: Terms, expected: float, found: float, start: Day, end: Day) -> bool:
        """A table may drop a bond once it is repaid by the settlement date."""
        return not found and self.bond_of(terms).maturity <= end.settle

    def pays_before_settling(self, terms: Terms, today: date, settle: date) -> bool:
        bonds = BondArray.of(self.bond_of(terms))
        return bool(paid_between(bonds, np.array([today], dtype="datetime64[D]"), settle)[0] > 0)


def _durations(priced: Priced) -> Floats:
    durations = np.full(len(priced.units), np.nan)
    for each in priced.holdings:
        durations[each.rows] = (each.dv01s[Moving.KTB] / each.worth)[each.held] / BASIS_POINT
    return durations


def _ratios_on_both_days(
    legs: Legs[Terms], bonds: BondArray, at_end: Rows[Terms], period: Period
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """The index ratios at the start and at the end, and the linkers for which one ratio must serve both days.

    A position with no ratio at the start gets none at the end, or its whole indexation would count as profit.
    """
    has_position = legs.position_of >= 0
    first = quoted_ratios(bonds, legs.rows.own.index_ratios, period.start.market)
    first = np.where(has_position, pick(first, legs.position_of), first)
    last = quoted_ratios(bonds, at_end.own.index_ratios, period.end.market)
    stays = np.isnan(last) | (first == 1) | (np.isnan(first) & has_position)
    last = np.where(stays, first, last)
    return np.where(has_position, first, last), last, stays & bonds.is_kind(BondKind.LINKER)


def mark_trades(legs: Legs[Terms], after: YieldMarks) -> None:
    """A trade takes its instrument's end mark from any group, or else the yield of its last trade."""
    marks, is_trade = after.marks, ~legs.is_held
    is_open = ~after.has_ended & ~marks.has_failed
    is_quoted = (marks.sources == Source.MARKET) | (legs.closing_of >= 0) & (after.ranks == Rank.OWN)
    after.mark_again(is_trade & is_open & ~is_quoted, pick(marks.yields, legs.position_of), Source.CURVE)
    is_new = is_trade & (legs.position_of < 0) & ~after.having(is_government)
    last_yields = pick(legs.dealt.yields, legs.last_trade_of)
    after.mark_again(is_open & legs.is_closed & after.waiting, last_yields, Source.YIELD)
    taken = after.mark_again(is_open & is_new & (after.ranks <= Rank.BARE), last_yields, Source.YIELD)
    marks.remark(taken, tr("It is marked at the yield of its last trade. Add its quote to the market."))
