"""KRW swaps against CD 91. A quantity is a notional in won, which is positive when it receives fixed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise

import numpy as np

from pricing.batches import Indexes, distinct_pairs
from pricing.bonds import IssueTable
from pricing.bonds.spelling import compact
from pricing.curves.slips import require_in_line
from pricing.dates import Calendar
from pricing.errors import Impossible, Missing, PricingError
from pricing.market import CD, IRS, Day, Market, StaticData, YieldLine
from pricing.market.descriptions import Description
from pricing.market.market import CD_TENOR
from pricing.market.marks import RowNotes, Source
from pricing.market.shifts import Moving, Scenarios, Shifts
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products.priced import Carried, CashFlows, Ends, Holdings, Priced
from pricing.products.product import Product, words_of
from pricing.products.rows import Dealt, Legs, Period, Rows
from pricing.products.swap_curve import MarkedSwaps, Payments, Periods
from pricing.products.swap_fixings import fixings_between, periods_after, still_fixed
from pricing.products.swap_terms import notional_of, swap_from_row
from pricing.products.upfronts import require_upfronts, upfront_cost
from pricing.swaps import Swap, parse_swap
from pricing.swaps.reach import doubt_about_reach, require_reach
from pricing.swaps.schedule import fixing_date, payment_dates

_CD_ROUNDING = 5.1e-5  # it is published to two places of a percent


class SwapProduct(Product[Swap]):
    name, terms, point_value = "swap", Swap, 0.0
    words = words_of("이자율스[왑와]|금리스[왑와]", "IRS")

    def parse(self, text: str, issues: IssueTable | None) -> Swap | None:
        return parse_swap(text) if compact(text).startswith("IRS") else None

    def from_row(self, row: Description, static: StaticData) -> Swap:
        return swap_from_row(Swap, row, lambda: parse_swap(row.name), self.name)

    def quantity(self, terms: Swap, row: Description, size: float, value: float, day: date | None) -> float:
        return notional_of(row, size)

    def mark(self, rows: Rows[Swap], day: Day) -> Priced:
        priced, rates, fixings = Priced.blank(rows.quantities), _swap_rates(day.market), rows.own.fixings
        first, pair_of = distinct_pairs(rows.codes, fixings)
        found = [_periods(rows.terms[rows.codes[row]], float(fixings[row]), day, rates) for row in first.tolist()]
        priced.sources[:] = Source.IRS
        good, held = priced.partition_results(found, Periods, pair_of)
        periods = [each for each in found if isinstance(each, Periods)]
        if isinstance(rates, PricingError) or not periods or not day.market:
            return priced
        payments = Payments.of(periods, day.today)
        marked = MarkedSwaps(payments, rates, day)
        try:
            holdings = Holdings.of(marked.values, good, held, Moving.IRS)
        except PricingError as problem:
            priced.fail(good, problem.about("market"))
            return priced
        priced.hold(holdings)
        annuities = marked.discounted(slice(None), payments.accruals, Scenarios.of(Shifts.parallel(0)))[:, 0]
        priced.yields[good] = (np.array([swap.fixed for swap in periods]) - holdings.worth / annuities)[held]

        message = tr(
            "The swap's fixing differs from the market's CD rate for that date, and may be for an earlier period. "
            "Check it."
        )
        priced.remark(good[np.array([swap.is_doubtful for swap in periods])[held]], message, "fixing is not CD")
        years = [(swap.dates[-1] - day.today).days / 365 for swap in periods]
        remark_on_reach(priced, good, held, years, rates.tenors.tolist(), IRS)
        priced.remark_on_curve(good, IRS, day)
        return priced

    def cash_flows(self, rows: Rows[Swap], day: Day) -> CashFlows:
        """Only the net interest that is already fixed."""
        calendar, payments, notes = day.static.bond_calendar, [], RowNotes()
        for row, (swap, fixing, size) in enumerate(zip(rows.each, rows.own.fixings, rows.quantities, strict=True)):
            try:
                dates = periods_after(swap, day.today, calendar)
                fixed_on = fixing_date(dates[0], calendar)
                if len(dates) > 1 and (fixed_on < day.today or (fixed_on == day.today and not math.isnan(fixing))):
                    _, end, rate = next(_net_rates(swap, day.today, fixing, {}, calendar))
                    payments.append((row, end, rate * (end - dates[0]).days / 365 * size, 0.0))
            except PricingError as problem:
                notes.problems[row] = problem
        return CashFlows.of(payments, notes)

    def trade_cost(
        self, trades: Rows[Swap], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        return upfront_cost(trades, dates)

    def mark_ends(self, legs: Legs[Swap], period: Period) -> Ends:
        rows, notes = legs.rows, RowNotes()
        market = (period.end.market or Market()).with_fixings(CD, fixings_between(legs, period, notes))
        end, closing_fixings = period.end.on(market), legs.at_end().own.fixings
        fixings = np.where(np.isnan(closing_fixings), still_fixed(rows, legs.since, end), closing_fixings)
        closing = self.mark(rows.with_own(fixings=fixings), end)
        closing.absorb(notes, np.arange(len(rows)))
        require_upfronts(legs, closing)
        paid = self.paid(rows, legs.since, end, closing)
        return Ends(self.mark(legs.held, period.start), closing, paid, legs.dealt.costs[legs.count :])

    def carry_forward(self, held: Rows[Swap], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        """Its carry is the net interest that accrues, and the rest of its gain is roll-down."""
        since, day = [period.start.today] * len(held), period.unchanged
        priced = self.mark(held.with_own(fixings=still_fixed(held, since, day)), day)
        paid, accrued = (_interest(held, since, day, priced, accruing) for accruing in (False, True))
        priced.remarks.clear()
        return Carried(priced, paid, priced.values + paid - opening.values - accrued)

    def paid(self, rows: Rows[Swap], since: Sequence[date], end: Day, notes: RowNotes) -> Floats:
        return _interest(rows, since, end, notes, accruing=False)

    def mark_columns(self, rows: Rows[Swap], yields: Floats, since: Sequence[date], day: Day) -> Mapping[str, Floats]:
        return {"fixing": still_fixed(rows, since, day)}

    def final_price(self, terms: Swap, day: Day) -> float | None:
        with suppress(PricingError):
            if payment_dates(terms.start, terms.maturity, day.static.bond_calendar)[-1] <= day.today:
                return math.nan
        return None


def remark_on_reach(
    notes: RowNotes, rows: Indexes, held: Indexes, years: Sequence[float], tenors: Sequence[float], curve: str
) -> None:
    """Warns of swaps that end far from the curve's `tenors`. The swap of `rows[i]` has `years[held[i]]` left."""
    doubts = np.array([doubt_about_reach(each, tenors, curve) for each in years], dtype=object)[held]
    for doubt in filter(None, dict.fromkeys(doubts.tolist())):
        notes.remark(rows[doubts == doubt], doubt, "no near tenor")


def _swap_rates(market: Market | None) -> YieldLine | PricingError:
    if market is None:
        return Missing("market", tr("a swap needs a market; give rows for CD, IRS 1Y, IRS 2Y and so on"))
    if fault := market.faults.get(IRS) or market.faults.get(CD):
        return fault
    if not market.irs:
        return Missing(market.name, tr("it has no swap rates; add rows for CD, IRS 1Y, IRS 2Y and so on"))
    if (cd := market.rate(CD)) is None:
        return Missing(market.name, tr("it has no CD 91 rate, with which the swap curve begins; add a row for CD"))
    try:
        require_in_line(*(line := YieldLine.of({**market.irs, CD_TENOR: cd})))
    except PricingError as problem:
        return problem.about(f"{market.name}, {IRS}")
    return line


def _periods(swap: Swap, fixing: float, day: Day, rates: YieldLine | PricingError) -> Periods | PricingError | None:
    """The swap's remaining periods, or its error. It is None for a swap that has made its last payment."""
    calendar, today, market = day.static.bond_calendar, day.today, day.market or Market()
    try:
        dates = periods_after(swap, today, calendar)
        fixed_on = fixing_date(dates[0], calendar)
        if len(dates) == 1:
            if day.held_since or dates[0] == today:
                return None
            return Impossible("instrument", tr("the swap ended on {end}; drop the row", end=dates[0]))
        if isinstance(rates, PricingError):
            return rates
        require_reach((dates[-1] - today).days / 365, float(rates.tenors[-1]), market.name, IRS)
    except PricingError as problem:
        return problem
    if fixed_on < today and math.isnan(fixing):
        latest = market.rate(CD) if fixed_on == day.last_open else None  # today is a closed day
        if (known := market.fixings.get(fixed_on, latest)) is None:
            return _unknown_fixing(dates[0], fixed_on)
        fixing = known
    is_doubtful = abs(fixing - market.fixings.get(fixed_on, math.nan)) > _CD_ROUNDING
    return Periods(dates, swap.fixed, math.nan if fixed_on > today else fixing, is_doubtful)


def _unknown_fixing(period_start: date, fixed_on: date) -> PricingError:
    reason = tr(
        "the period from {start} was fixed on {fixed_on}; give that day's CD 91 rate in a column headed fixing",
        start=period_start,
        fixed_on=fixed_on,
    )
    return Missing("fixing", reason)


def _net_rates(
    swap: Swap, since: date, fixing: float, fixings: Mapping[date, float], calendar: Calendar, until: date = date.max
) -> Iterator[tuple[date, date, float]]:
    """Each period that begins before `until`, with its fixed rate less CD. `fixing` is the one known on `since`."""
    for start, end in pairwise(periods_after(swap, since, calendar)):
        if start >= until:
            return
        fixed_on = fixing_date(start, calendar)
        rate = fixings.get(fixed_on) if math.isnan(fixing) or fixed_on > since else fixing
        if rate is None:
            raise _unknown_fixing(start, fixed_on)
        yield start, end, swap.fixed - rate
        fixing = math.nan


def _interest(rows: Rows[Swap], since: Sequence[date], day: Day, notes: RowNotes, accruing: bool) -> Floats:
    """Won of net interest that each row is paid after its own date and up to today; or that accrues between them."""
    won, known, today = np.zeros(len(rows)), day.market.fixings if day.market else {}, day.today
    for row, (swap, first, fixing) in enumerate(zip(rows.each, since, rows.own.fixings.tolist(), strict=True)):
        try:
            for start, end, rate in _net_rates(swap, first, fixing, known, day.static.bond_calendar, today):
                days = (min(end, today) - max(start, first)).days if accruing else (end - start).days * (end <= today)
                won[row] += rate * days / 365
        except PricingError as problem:
            notes.problems.setdefault(row, problem)
    return won * rows.quantities
