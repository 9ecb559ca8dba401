"""Floating-rate notes. A quoted yield gives a price by the ordinary formula, with every coupon at the current rate.

Rate risk runs to the next reset, which is the next coupon date, and credit risk to maturity. A coupon is the index of
the business day before its period, plus the margin. On KOFR it compounds in arrears, and resets every day.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from pricing.batches import Flags
from pricing.bonds import Bond, risk_from_yield
from pricing.bonds.schedule import schedule_of
from pricing.bonds.spelling import compact
from pricing.errors import Missing
from pricing.market import KOFR, Day, StaticData
from pricing.market.bond_quotes import ORDINARY
from pricing.market.descriptions import Description
from pricing.market.marks import Marks, RowNotes, Source
from pricing.market.policy import YieldMarks
from pricing.market.shifts import Moving, Scenarios
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats
from pricing.products.bond import BondsAtYields
from pricing.products.bond_terms import bond_columns
from pricing.products.floater_margins import index_rates, later_coupons, rates_at_yields, yields_at_margin
from pricing.products.floater_resets import aged_to, with_kofr_coupons
from pricing.products.floater_terms import Floater, current_coupons, floater_from_row, lacking_coupons
from pricing.products.kofr_fixings import end_with_fixings
from pricing.products.priced import Carried, CashFlows, Ends, Holdings, Priced, Screen
from pricing.products.product import words_of
from pricing.products.quoted_at_yield import QuotedAtYield, mark_trades
from pricing.products.rows import Dealt, Legs, Period, Rows, pick


class FloaterProduct(QuotedAtYield[Floater]):
    name, terms, on_curves, takes_stated_duration = "floater", Floater, False, False
    words = words_of(r"\(변\)|변동", "FRN", "floater")

    def from_row(self, row: Description, static: StaticData) -> Floater:
        return floater_from_row(row, static)

    def bond_of(self, terms: Floater) -> Bond:
        return terms.bond

    def identity(self, terms: Floater) -> Hashable:
        return compact(terms.bond.name), terms.bond.maturity

    def mark(self, rows: Rows[Floater], day: Day) -> Priced:
        notes = RowNotes()
        priced = super().mark(with_kofr_coupons(rows, day, notes), day)
        priced.problems |= notes.problems
        priced.remarks += notes.remarks
        priced.remark_on_basis_points(
            np.array([each.margin or 0 for each in rows.terms])[rows.codes] / BASIS_POINT, "margin_bp", 1
        )
        return priced

    def yield_marks(self, rows: Rows[Floater], ratios: Floats, day: Day) -> YieldMarks:
        """Marks the floaters. A row with no quote uses its `spread_bp` as a discount margin over today's index."""
        marks = super().yield_marks(rows, ratios, day)
        wanted, rates = marks.waiting & ~np.isnan(rows.own.spreads_bp), index_rates(rows, day)
        for row in np.flatnonzero(wanted & np.isnan(rates)).tolist():
            index = rows.terms[rows.codes[row]].fixes_on
            reason = tr(
                "a discount margin is over the floater's index; add a row for {index} to the market", index=index
            )
            marks.marks.problems[row], marks.waiting[row] = Missing("market", reason), False
        if (wanted := wanted & marks.waiting).any():
            yields, some = np.full(len(rows), np.nan), rows[wanted]
            discount_rates = rates[wanted] + some.own.spreads_bp * BASIS_POINT
            yields[wanted] = yields_at_margin(
                self.bonds(some), day.settle, later_coupons(some, rates[wanted]), discount_rates
            )
            marks.mark(yields, Source.MARGIN)
        return marks

    def holdings(self, rows: Rows[Floater], yields: Floats, day: Day) -> Holdings:
        bonds = self.bonds(rows)
        fixed, schedule = BondsAtYields(bonds, yields, day.settle, rows.own.sectors), schedule_of(bonds, day.settle)
        to_reset = (schedule.broken + schedule.waiting) / schedule.frequency
        to_reset = np.where(np.array([each.index == KOFR for each in rows.terms])[rows.codes], 1 / 365, to_reset)
        risk, growth = risk_from_yield(bonds, day.settle, yields), 1 + yields * to_reset

        def values(which: slice, scenarios: Scenarios) -> Floats:
            spreads, prices = fixed.spread_moves(which, scenarios), risk.price[which, None]
            if np.ndim(spreads):
                prices = ORDINARY.price(bonds[which].compacted(), day.settle, yields[which] + np.transpose(spreads)).T
            moves = scenarios.at(Moving.KTB, to_reset[which]) * to_reset[which, None]
            return prices * growth[which, None] / (growth[which, None] + moves)

        dv01s = {Moving.KTB: risk.price * to_reset / growth * BASIS_POINT, Moving.CREDIT: risk.dv01 * fixed.is_credit}
        return fixed.holdings(risk.price, risk.dv01)._replace(values=values, dv01s=dv01s)

    def screen(self, rows: Rows[Floater], yields: Floats, day: Day) -> Screen:
        rows = with_kofr_coupons(rows, day, RowNotes())
        risk = risk_from_yield(self.bonds(rows), day.settle, yields)
        durations = self.holdings(rows, yields, day).dv01s[Moving.KTB] / risk.price / BASIS_POINT
        return Screen(risk.clean, risk.accrued, durations, 2 * durations**2, yields)

    def cash_flows(self, rows: Rows[Floater], day: Day) -> CashFlows:
        notes = RowNotes()
        rows = with_kofr_coupons(rows, day, notes, day.today) if day.market else rows
        reason = tr("a floater on KOFR with no coupon needs the fixings; give a market, or fill in the row's coupon")
        flows = super().cash_flows(rows, day)
        notes.fail(lacking_coupons(rows) & np.isin(np.arange(len(rows)), flows.rows), Missing("market", reason))
        flows.notes.absorb(notes, np.arange(len(rows)))
        message = tr("The coupon of a floater on KOFR is an estimate until its period ends.")
        flows.notes.remark(np.array([each.index == KOFR for each in rows.terms])[rows.codes], message)
        is_unfixed = np.bincount(rows.codes[flows.rows], minlength=len(rows.terms))[rows.codes] > 1
        flows.notes.remark(is_unfixed, tr("The floater's later coupons are projected at its current rate."))
        return flows

    def trade_cost(
        self, trades: Rows[Floater], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        dealt = super().trade_cost(trades, dates, settles, static)
        reason = tr(
            "a trade in a floater cannot be priced without its coupon; give the coupon that applied on the trade date"
        )
        dealt.notes.fail(lacking_coupons(trades), Missing("coupon", reason))
        return dealt

    def mark_ends(self, legs: Legs[Floater], period: Period) -> Ends:
        """With no quote at the end, it keeps its discount margin."""
        start, end, notes = period.start, end_with_fixings(period), RowNotes()
        opening, no_ratios = self.mark(legs.held, start), np.full(len(legs.rows), np.nan)
        stated = legs.from_closing(current_coupons(legs.closing))
        aged = aged_to(legs.rows, legs.dealt.settles.tolist(), stated, end, notes)
        at_end = replace(self.own_rows_at_end(legs), terms=aged.rows.terms, codes=aged.rows.codes)
        compounds = np.array([each.compounds for each in at_end.terms])[at_end.codes]
        compounds &= legs.from_closing(lacking_coupons(legs.closing).astype(np.float64)) != 1
        at_end = at_end.with_own(yields=at_end.own.yields + np.where(compounds, current_coupons(at_end) - stated, 0))
        after = self.yield_marks(at_end, no_ratios, end)

        first = np.append(opening.yields, np.full(len(legs.rows) - legs.count, np.nan))
        by_margin = (after.marks.sources == Source.MARGIN) & (
            pick(opening.sources == Source.MARGIN, legs.position_of) == 0
        )
        keeps = (after.waiting | by_margin) & ~np.isnan(first)
        kept = after.mark_again(keeps, self._keeping_margin(legs.rows, aged.rows, first, keeps, period), Source.MARGIN)
        message = tr(
            "It has no quote for {day}, so it keeps its discount margin. Add the quote, or the closing positions.",
            day=end.today,
        )
        after.marks.remark(kept, message)
        dealt = legs.dealt._replace(yields=legs.dealt.yields + current_coupons(at_end) - current_coupons(legs.rows))
        mark_trades(replace(legs, dealt=dealt), after)
        after.marks.withdraw_remarks(legs.is_closed)
        after.marks.absorb(notes, np.arange(len(legs.rows)))
        closing = self.price(at_end, after.finished(), end)
        return Ends(opening, closing, aged.paid * closing.units, legs.dealt.costs[legs.count :])

    def carry_forward(self, held: Rows[Floater], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        unchanged = replace(period, end=period.unchanged)
        aged = aged_to(held, [period.start.settle] * len(held), np.full(len(held), np.nan), unchanged.end, RowNotes())
        is_alive = np.array([each.bond.maturity > period.end.settle for each in held.terms])[held.codes]
        marks = Marks.blank(opening.units)
        marks.yields[:] = self._keeping_margin(
            held, aged.rows, opening.yields, is_alive & ~np.isnan(opening.yields), unchanged
        )
        return Carried(self.price(aged.rows, marks, period.end), aged.paid * marks.units, np.zeros(len(held)))

    def _keeping_margin(
        self, first: Rows[Floater], last: Rows[Floater], yields: Floats, wanted: Flags, period: Period
    ) -> Floats:
        """The yields at an unchanged discount margin: later coupons and the discount rate both move with the index."""
        kept = np.full(len(first), np.nan)
        if wanted.any():
            first, last = with_kofr_coupons(first[wanted], period.start, RowNotes()), last[wanted]
            rates = index_rates(first, period.start)
            moves, later = np.nan_to_num(index_rates(first, period.end) - rates), later_coupons(first, rates)
            discount_rates = rates_at_yields(self.bonds(first), period.start.settle, later, yields[wanted])
            kept[wanted] = yields_at_margin(self.bonds(last), period.end.settle, later + moves, discount_rates + moves)
        return kept

    def terms_columns(self, terms: Floater, static: StaticData) -> dict[str, object]:
        margin = {} if terms.margin is None else {"margin_bp": round(terms.margin / BASIS_POINT, 9)}
        columns = {
            key: term for key, term in bond_columns(terms.bond).items() if key != "coupon" or not terms.lacks_coupon
        }
        return columns | ({"index": terms.index} if terms.index else {}) | margin
