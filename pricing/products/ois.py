"""KOFR swaps. A quantity is a notional in won, which is positive when it receives fixed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from pricing.batches import Indexes, Problems, attempt
from pricing.bonds import IssueTable
from pricing.bonds.spelling import compact
from pricing.curves.slips import require_in_line
from pricing.dates import day_numbers, to_date
from pricing.errors import Impossible, Missing, PricingError, require
from pricing.market import KOFR, OIS, Day, Market, StaticData, YieldLine
from pricing.market.descriptions import Description
from pricing.market.marks import RowNotes, Source
from pricing.market.shifts import Moving, Scenarios
from pricing.messages import tr
from pricing.numeric import Floats, Wholes
from pricing.products.kofr_fixings import end_with_fixings, fixings_on
from pricing.products.priced import BUMPS, Carried, CashFlows, Ends, Holdings, Priced
from pricing.products.product import Product, words_of
from pricing.products.rows import Dealt, Legs, Period, Rows
from pricing.products.swap import SwapProduct, remark_on_reach
from pricing.products.swap_terms import notional_of, swap_from_row
from pricing.products.upfronts import require_upfronts, upfront_cost
from pricing.swaps import Ois, parse_ois
from pricing.swaps.ois import OisLegs, growth_until, require_within_reach
from pricing.swaps.ois_curve import (
    OVERNIGHT,
    OisKnots,
    doubt_about_left_out,
    log_discounts,
    par_ois_knots,
    standard_tenors,
)
from pricing.swaps.ois_schedule import OisPeriods

_CELLS = 200_000  # periods times scenarios at once


class OisProduct(Product[Ois]):
    name, terms, point_value = "ois", Ois, 0.0
    variety_of = SwapProduct.name
    words = words_of("KOFR.*(?:스[왑와]|swap)|(?:스[왑와]|swap).*KOFR", "OIS")

    def is_told_by(self, row: Description) -> bool:
        """Whether the row is called a swap, and its name or index says KOFR."""
        text = f"{row.name} {row.label}"
        is_a_swap = row.product == self.variety_of or SwapProduct.words.search(text)
        return bool(is_a_swap and (self.words.search(text) or KOFR in f"{text} {row.index}".upper()))

    def parse(self, text: str, issues: IssueTable | None) -> Ois | None:
        return parse_ois(text) if compact(text).startswith("OIS") else None

    def from_row(self, row: Description, static: StaticData) -> Ois:
        return swap_from_row(Ois, row, lambda: parse_ois(row.name), self.name)

    def quantity(self, terms: Ois, row: Description, size: float, value: float, day: date | None) -> float:
        return notional_of(row, size)

    def mark(self, rows: Rows[Ois], day: Day) -> Priced:
        priced, problems = Priced.blank(rows.quantities), Problems()
        priced.sources[:] = Source.OIS
        live = _unpaid(rows.terms, day, problems)
        live, marked = attempt(lambda at: _Marked.of([rows.terms[code] for code in at.tolist()], day), live, problems)
        _fail(priced, rows.codes, problems)
        if marked is None:
            return priced
        good = np.flatnonzero(np.isin(rows.codes, live))
        held = np.searchsorted(live, rows.codes[good])
        try:
            priced.hold(Holdings.of(marked.values, good, held, Moving.KOFR))
        except PricingError as problem:
            priced.fail(good, problem.about("market"))
            return priced
        priced.yields[good] = marked.par_rates()[held]
        remark_on_reach(priced, good, held, marked.years.tolist(), marked.quotes.tenors.tolist(), OIS)
        if doubt := doubt_about_left_out(marked.quotes.tenors, marked.knots.tenors):
            priced.remark(good, doubt, "quote left out")
        priced.remark_on_curve(good, OIS, day)
        fixed_on = (day.market or Market()).date_of(KOFR)
        if fixed_on and fixed_on < (due := day.static.bond_calendar.add_business_days(day.last_open, -1)):
            message = tr(
                "The latest KOFR is dated {quoted}, not {due}. Add the later fixings.", quoted=fixed_on, due=due
            )
            priced.remark(good, message, f"KOFR of {fixed_on}")
        return priced

    def cash_flows(self, rows: Rows[Ois], day: Day) -> CashFlows:
        """Only the net interest of a period that has ended, which is paid within two business days."""
        notes, now = RowNotes(), day_numbers(day.today)
        good, periods = _periods(rows, day, notes)
        if periods is None:
            return CashFlows.of([], notes)
        is_due = (periods.ends <= now) & (now < periods.payments)
        if not day.market:
            message = tr("An OIS payment that has been fixed is left out. Give a market with KOFR's dated fixings.")
            notes.remark(good[periods.swap[is_due]], message)
        message = tr("An OIS's coming payment is not known until its period ends, and is left out.")
        notes.remark(good[periods.swap[(periods.starts <= now) & (now < periods.ends)]], message)
        due = periods.where(is_due & bool(day.market))
        won = _interest(rows, good, due, now, day, notes)[good[due.swap]]
        return CashFlows(good[due.swap], due.payments.astype("datetime64[D]"), won, np.zeros(len(won)), notes)

    def trade_cost(
        self, trades: Rows[Ois], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        return upfront_cost(trades, dates)

    def mark_ends(self, legs: Legs[Ois], period: Period) -> Ends:
        ends = super().mark_ends(legs, replace(period, end=end_with_fixings(period)))
        require_upfronts(legs, ends.closing)
        return ends

    def carry_forward(self, held: Rows[Ois], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        """Its carry is the net interest that accrues, and the rest of its gain is roll-down."""
        priced, paid, _ = super().carry_forward(held, opening, period, closing)
        accrued, (good, periods) = np.zeros(len(held)), _periods(held, period.start, priced)
        if periods is not None:
            first, last = day_numbers(period.start.today), day_numbers(period.end.today)
            unpaid = periods.where(periods.payments > first)
            before, after = (_interest(held, good, unpaid, each, period.unchanged, priced) for each in (first, last))
            accrued = after - before
        priced.remarks.clear()
        return Carried(priced, paid, priced.values + paid - opening.values - accrued)

    def paid(self, rows: Rows[Ois], since: Sequence[date], end: Day, notes: RowNotes) -> Floats:
        (good, periods), now = _periods(rows, end, notes), day_numbers(end.today)
        if periods is None:
            return np.zeros(len(rows))
        after = day_numbers(list(since))[good[periods.swap]]
        return _interest(
            rows, good, periods.where((after < periods.payments) & (periods.payments <= now)), now, end, notes
        )

    def final_price(self, terms: Ois, day: Day) -> float | None:
        with suppress(PricingError):
            if terms.maturity < day.settle and _last_payments([terms], day)[0] <= day_numbers(day.today):
                return math.nan
        return None


@dataclass(frozen=True, eq=False)
class _Marked:
    """Swaps on the curve of a market's KOFR and OIS rates, which is built anew under each scenario."""

    legs: OisLegs
    fixed: Floats
    years: Floats
    quotes: YieldLine
    day: Day
    _curves: dict[Scenarios, OisKnots] = field(default_factory=dict)

    @classmethod
    def of(cls, swaps: Sequence[Ois], day: Day) -> "_Marked":
        quotes, calendar = _quotes(day.market), day.static.bond_calendar
        periods = OisPeriods.of(swaps, calendar)
        require_within_reach(periods.last.ends, day.today, float(quotes.tenors[-1]), (day.market or Market()).name)
        legs, fixed = OisLegs.of(periods, day.today, fixings_on(day), calendar), [each.fixed for each in swaps]
        return cls(legs, np.array(fixed), (periods.last.ends - day_numbers(day.today)) / 365, quotes, day)

    def values(self, which: slice, scenarios: Scenarios) -> Floats:
        knots, fixed = self._knots(scenarios), self.fixed[which, None]
        periods = int(np.diff(self.legs.bounds)[which].sum())
        values, step = np.empty((len(fixed), len(scenarios))), max(_CELLS // max(periods, len(self.legs.times)), 1)
        for some in (slice(start, start + step) for start in range(0, len(scenarios), step)):
            discounts = np.exp(log_discounts(knots.times, knots.logs[:, some], self.legs.times))
            annuities, floating = self.legs.valued(discounts, which)
            values[:, some] = fixed * annuities - floating
        return values

    @cached_property
    def knots(self) -> OisKnots:
        """The knots under the DV01 bumps. Their first curve is the unshifted market's."""
        return self._knots(BUMPS[Moving.KOFR])

    def par_rates(self) -> Floats:
        knots = self.knots
        annuities, floating = self.legs.valued(np.exp(log_discounts(knots.times, knots.logs[:, :1], self.legs.times)))
        return (floating / annuities)[:, 0]

    def _knots(self, scenarios: Scenarios) -> OisKnots:
        """The knots under each scenario. The latest result is cached, since a large book is valued in batches."""
        if scenarios not in self._curves:
            tenors, day = self.quotes.tenors, self.day
            rates = self.quotes.yields[:, None] + scenarios.at(Moving.KOFR, tenors)
            knots = par_ois_knots(tenors, rates, day.today, day.static.bond_calendar)
            if np.isnan(knots.logs).any():
                raise Impossible("shifts_bp", tr("no curve fits the swap rates; check them, and any shifts"))
            self._curves.clear()
            self._curves[scenarios] = knots
        return self._curves[scenarios]


def _quotes(market: Market | None) -> YieldLine:
    """The market's KOFR and OIS rates by tenor. A one-day OIS rate counts as KOFR."""
    if market is None:
        raise Missing("market", tr("an OIS needs a market; give rows for KOFR, OIS 3M, OIS 1Y and so on"))
    if fault := market.faults.get(OIS) or market.faults.get(KOFR):
        raise fault
    try:
        tenors = standard_tenors(np.array(list(market.ois), dtype=np.float64))
    except PricingError as problem:
        raise problem.about(market.name) from None
    rates = dict(zip(tenors.tolist(), market.ois.values(), strict=True))
    if not rates.keys() - {OVERNIGHT}:
        raise Missing(market.name, tr("it has no OIS rates; add rows for KOFR, OIS 3M, OIS 1Y and so on"))
    if (kofr := market.rate(KOFR)) is not None:
        rates.setdefault(OVERNIGHT, kofr)
    if OVERNIGHT not in rates:
        raise Missing(market.name, tr("it has no KOFR, with which the OIS curve begins; add a row for KOFR"))
    try:
        require_in_line(*(line := YieldLine.of(rates)))
    except PricingError as problem:
        raise problem.about(f"{market.name}, {OIS}") from None
    return line


def _last_payments(swaps: Sequence[Ois], day: Day) -> Wholes:
    return OisPeriods.of(swaps, day.static.bond_calendar).last.payments


def _unpaid(swaps: Sequence[Ois], day: Day, problems: Problems) -> Indexes:
    """The swaps with a payment still to come. A swap that ended before today is an error, except in a P&L."""
    now = day_numbers(day.today)

    def last_payments(at: Indexes) -> Wholes:
        last = _last_payments([swaps[code] for code in at.tolist()], day)
        require(
            (last >= now) | bool(day.held_since),
            "instrument",
            lambda end: tr("the swap ended on {end}; drop the row", end=to_date(end)),
            last,
        )
        return last

    is_unpaid = np.array([each.maturity >= day.today for each in swaps], bool)  # the last payment is after maturity
    matured, last = attempt(last_payments, np.flatnonzero(~is_unpaid), problems)
    is_unpaid[matured] = last is not None and last > now
    return np.flatnonzero(is_unpaid)


def _fail(notes: RowNotes, codes: Indexes, problems: Problems) -> None:
    """Fails each row whose instrument has failed."""
    for row in np.flatnonzero(np.isin(codes, list(problems))).tolist():
        notes.problems.setdefault(row, problems[codes[row]])


def _periods(rows: Rows[Ois], day: Day, notes: RowNotes) -> tuple[Indexes, OisPeriods | None]:
    """The rows that have a schedule, and their periods, in which `swap` is an index among those rows."""
    swaps, calendar, every = rows.each, day.static.bond_calendar, np.arange(len(rows), dtype=np.intp)
    return attempt(lambda at: OisPeriods.of([swaps[row] for row in at.tolist()], calendar), every, notes.problems)


def _interest(rows: Rows[Ois], good: Indexes, periods: OisPeriods, until: int, day: Day, notes: RowNotes) -> Floats:
    """For each row, the won of net interest that accrue in those periods up to a day."""
    periods, every = periods._replace(swap=good[periods.swap]), np.arange(len(rows), dtype=np.intp)
    fixed, fixings = np.array([each.fixed for each in rows.terms])[rows.codes], fixings_on(day)

    def net_rates(at: Indexes) -> Floats:
        own = periods.where(np.isin(periods.swap, at))
        places = own._replace(swap=np.searchsorted(at, own.swap))
        growth = growth_until(places, until, len(at), fixings, day.static.bond_calendar)
        years = (np.minimum(own.ends, until) - own.starts).clip(0) / 365
        return np.bincount(own.swap, fixed[own.swap] * years - (growth - 1), len(rows)).astype(np.float64)

    _, rates = attempt(net_rates, every, notes.problems)
    return np.zeros(len(rows)) if rates is None else rates * rows.quantities
