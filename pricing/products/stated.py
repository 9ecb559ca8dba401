"""Rows that keep the table's own valuation: those declared `other`, and any whose terms are not known.

Their only risk is that of the table's own modified duration. With none, they have no risk figure, which is not zero.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Flags
from pricing.bonds import FACE
from pricing.bonds.families import is_government_name
from pricing.bonds.spelling import compact
from pricing.errors import Missing
from pricing.market import Day, StaticData
from pricing.market.descriptions import Description
from pricing.market.marks import Source
from pricing.market.shifts import Scenarios
from pricing.market.two_days import ktb_move
from pricing.messages import tr, tr_later
from pricing.numeric import Floats
from pricing.products.durations import holdings_by_duration
from pricing.products.priced import Carried, CashFlows, Ends, Priced
from pricing.products.product import Product
from pricing.products.rows import Dealt, Legs, Period, Rows, pick

OTHER = "other"

_LEAST_COUPON = 0.005
"""As a share of a bond's value: a quarter of 2% a year."""


@dataclass(frozen=True)
class Stated:
    name: str
    product: str = OTHER
    """The product that it would be if its terms were known."""
    isin: str = field(default="", compare=False)
    due: date | None = field(default=None, compare=False)
    """The day of its one payment, where that is known, which gives its duration."""

    def __str__(self) -> str:
        return self.name

    @property
    def is_debt(self) -> bool:
        return self.product != OTHER


class StatedProduct(Product[Stated]):
    name, terms = OTHER, Stated

    def kind(self, terms: Stated) -> str:
        return terms.product

    def from_row(self, row: Description, static: StaticData) -> Stated:
        return Stated(row.name or row.isin, OTHER, row.isin)

    def quantity(self, terms: Stated, row: Description, size: float, value: float, day: date | None) -> float:
        """A row with no size counts as one unit."""
        return math.copysign(1.0, value) if not math.isnan(value) and (size == 0 or math.isnan(size)) else size

    def identity(self, terms: Stated) -> Hashable:
        return compact(terms.name)

    def mark(self, rows: Rows[Stated], day: Day) -> Priced:
        durations = _durations(rows, day)
        priced = self._at(rows, _unit_values(rows), durations)
        priced.remark_if_own_is_old(~priced.has_failed, rows.own, day)
        if day.held_since is None:
            reason = tr("its terms or its face are not known, so its risk cannot be measured; give them, or a duration")
            priced.leave_unmeasured(np.isnan(durations), Missing("duration", reason))
        return priced

    def _at(self, rows: Rows[Stated], unit_values: Floats, durations: Floats) -> Priced:
        """The rows at those values per unit. A row whose duration is NaN gets no risk."""
        priced = Priced.blank(rows.quantities)
        priced.values[:], priced.sources[:] = unit_values * rows.quantities, Source.STATED
        priced.fail(np.isnan(unit_values), Missing("value", tr("the row needs its own valuation in won; fill it in")))
        if len(some := np.flatnonzero(~np.isnan(durations + unit_values))):
            is_credit = [each.is_debt and not is_government_name(each.name, each.isin) for each in rows.terms]
            credit = np.array(is_credit, dtype=bool)[rows.codes[some]] | rows.own.sectors[some].astype(bool)
            priced.hold(holdings_by_duration(some, unit_values[some], durations[some], credit, rows.own.sectors[some]))
        return priced

    def trade_cost(
        self, trades: Rows[Stated], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        dealt, prices = Dealt.blank(dates), _unit_values(trades)
        reason = tr("its terms are not known, so the trade needs a price or a value in won; fill one in")
        dealt.notes.fail(np.isnan(prices), Missing("price", reason))
        dealt.settles[:] = [settle or static.settlement(day) for day, settle in zip(dates, settles, strict=True)]
        return dealt._replace(costs=prices * trades.quantities, prices=prices, clean_prices=prices)

    def mark_ends(self, legs: Legs[Stated], period: Period) -> Ends:
        """The end value per unit is that in `closing`. Without one, the value moves by its duration, or else not at
        all.
        """
        opening, held, is_held = self.mark(legs.held, period.start), legs.held, legs.is_held
        stated, first = legs.from_closing(_unit_values(legs.closing)), _unit_values(held)
        is_single = (np.abs(legs.rows.quantities) == 1) & ~np.isnan(stated)
        is_unsized = is_single & _is_debt(legs.rows)  # a change in its value could equally be a purchase
        stated = np.where(is_unsized, np.nan, stated)
        durations = np.where(np.isnan(stated[: legs.count]), _durations(held, period.start), np.nan)
        by_duration, moved = self._at(held, first, durations), first.copy()
        has_moved = np.zeros(len(legs.rows), dtype=bool)
        if by_duration.holdings and (move := ktb_move(period.start, period.end, period.rolls_down)):
            [each] = by_duration.holdings
            moved[each.rows], has_moved[each.rows] = each.values(slice(None), Scenarios.of(move))[:, 1], True
        last = np.where(
            legs.position_of >= 0, pick(moved, legs.position_of), pick(legs.dealt.prices, legs.last_trade_of)
        )
        closing = self._at(legs.rows, np.where(np.isnan(stated), last, stated), np.full(len(stated), np.nan))
        closing.sources[has_moved] = Source.CURVE
        closing.remark(
            is_unsized,
            tr("It has no face, so a profit cannot be told from a purchase in the closing valuation. Give its face."),
        )
        closing.remark(
            is_single & ~is_unsized,
            tr("It is a single unit, so any purchase or sale counts as P&L. Give its quantity."),
        )
        closing.remark(
            _is_debt(legs.rows) & (stated < pick(first, legs.position_of) * (1 - _LEAST_COUPON)),
            tr("Its valuation fell, perhaps by a coupon, which is then counted as a loss. Give its terms."),
        )
        message = tr(
            "Its P&L is only its DV01 times the KTB curve's move. Give the closing positions, with its valuation."
        )
        closing.remark(has_moved & ~legs.is_closed & ~is_unsized, message)
        unknown = np.isnan(stated) & ~has_moved & ~legs.is_closed & ~is_unsized
        closing.remark(
            unknown & ~is_held, tr("It is valued at its last trade. Give the closing positions, with its valuation.")
        )
        closing.remark_share(
            unknown & is_held,
            tr_later("{share} of the value has no P&L. Give the closing positions, with their valuations."),
        )
        return Ends(opening, closing, np.zeros(len(stated)), legs.dealt.costs[legs.count :])

    def carry_forward(self, held: Rows[Stated], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        """A change in value that `closing` states is attributed to the row's own spread, and none of it to
        the curve.
        """
        by_duration = closing is not None and closing.sources[: len(held)] == Source.CURVE
        priced = self._at(held, _unit_values(held), np.where(by_duration, _durations(held, period.start), np.nan))
        if closing is None:
            priced.remark_share(
                ~priced.has_failed, tr_later("{share} of the value has no carry figure. Give those rows their terms.")
            )
        return Carried(priced, np.zeros(len(held)), np.zeros(len(held)))

    def cash_flows(self, rows: Rows[Stated], day: Day) -> CashFlows:
        flows = CashFlows.of([])
        flows.notes.remark(rows.quantities != 0, tr("Its payments are not known, and are left out. Give its terms."))
        return flows

    def years_funded(self, rows: Rows[Stated], settles: NDArray[np.datetime64], end: Day) -> Floats:
        return (np.datetime64(end.settle) - settles).astype(np.float64) / 365

    def mark_columns(self, rows: Rows[Stated], yields: Floats, since: Sequence[date], day: Day) -> Mapping[str, Floats]:
        return {"value": _unit_values(rows), "duration": _durations(rows, day)}


def _is_debt(rows: Rows[Stated]) -> Flags:
    return np.array([each.is_debt for each in rows.terms], dtype=bool)[rows.codes]


def _durations(rows: Rows[Stated], day: Day) -> Floats:
    """The table's own durations, or else the years to a single payment."""
    years = np.array([max((each.due - day.settle).days, 0) / 365 if each.due else math.nan for each in rows.terms])
    stated = rows.numbers("duration")
    return np.where(np.isnan(stated), years[rows.codes], stated)


def _unit_values(rows: Rows[Stated]) -> Floats:
    """Each row's value per unit, from its `value` (which may be unsigned) or else its price (per 10,000
    face for debt).
    """
    values, sizes = rows.numbers("value"), rows.quantities
    units = np.divide(values, sizes, out=np.where(np.isnan(values), np.nan, 0.0), where=sizes != 0)
    by_price = rows.own.prices / np.where(_is_debt(rows), FACE, 1)
    return np.where(np.isnan(values), by_price, np.where(sizes < 0, np.abs(units), units))
