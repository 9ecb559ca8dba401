"""Bonds' payments, and who receives them. A payment due on or before a trade's settlement goes to the seller."""

from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Problems, attempt, distinct_pairs
from pricing.bonds import FACE, BondArray
from pricing.bonds.cashflows import flows_in_blocks
from pricing.bonds.schedule import schedule_of
from pricing.dates import Calendar
from pricing.market import Day
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products.positions import TRADES_TO
from pricing.products.priced import CashFlows
from pricing.products.rows import Rows, Terms

UNSETTLED = "unsettled"
"""The heading of the net face that was bought too late for the next payment."""

_LONGEST_CLOSURE = timedelta(days=14)
_LATEST_SPOT = np.timedelta64(31, "D")
_SETTLED_ON = ("settle", "결제일", "결제일자", "매입결제일")
_BOUGHT_ON = ("bought", "매입일", "매입일자", "매수일", "취득일", "체결일", "체결일자")


def still_to_pay(bonds: BondArray, settles: NDArray[np.datetime64]) -> Floats:
    """All that each bond pays after its settlement date, per 10,000 face. It is NaN for one that has no schedule."""
    first, pair_of = distinct_pairs(bonds.codes, settles.astype(np.float64))
    pairs, days, sums = bonds[first], settles[first], np.zeros(len(first))
    alive = np.flatnonzero(pairs.terms.maturity > days.astype("datetime64[D]").astype(np.int64))
    sums[alive] = np.nan
    alive, schedule = attempt(lambda at: schedule_of(pairs[at], days[at]), alive, Problems())
    if schedule is not None:
        sums[alive] = schedule.left
    return sums[pair_of]


def paid_between(bonds: BondArray, settles: NDArray[np.datetime64], last: date) -> Floats:
    """The payments per 10,000 face after each settlement date and up to `last`; negative if settlement is
    after `last`.
    """
    return still_to_pay(bonds, settles) - still_to_pay(bonds, np.full(len(bonds), np.datetime64(last)))


def bond_cash_flows(
    rows: Rows[Terms],
    bonds: BondArray,
    ratios: Floats,
    day: Day,
    notes: RowNotes,
    owned_from: NDArray[np.datetime64] | None = None,
) -> CashFlows:
    """Bonds' payments by business day. Rows of one bond are netted, unless they were bought too late for a payment.

    `owned_from` gives each row's settlement date. By default that is read from the table.
    """
    calendar = day.static.bond_calendar
    since = day.last_open  # payments that fell due on holidays since then are still to be paid
    owned_from = _first_days_owned(rows, bonds, day, notes) if owned_from is None else owned_from
    late = np.nan_to_num(rows.numbers(UNSETTLED))
    starts = np.concatenate(
        [np.maximum(owned_from, np.datetime64(since)), np.full(len(rows), np.datetime64(day.settle))]
    )
    sizes = np.concatenate([rows.quantities - late, late]) * np.tile(ratios, 2) / FACE
    row_of = np.tile(np.arange(len(rows)), 2)
    maturities = np.array([bond.maturity for bond in bonds.distinct], dtype="datetime64[D]")[bonds.codes[row_of]]
    lots = np.flatnonzero((sizes != 0) & (maturities > starts))
    first, pair_of = distinct_pairs(bonds.codes[row_of[lots]], starts[lots].astype(np.float64))
    held, first, problems = np.bincount(pair_of, sizes[lots]), lots[first], Problems()
    pairs, days = bonds[row_of[first]], starts[first]
    sound, _ = attempt(lambda at: next(flows_in_blocks(pairs[at], days[at])), np.arange(len(first)), problems)
    for failed, problem in problems.items():
        notes.fail(row_of[lots[pair_of == failed]], problem)

    parts = [CashFlows.of([])[:4]]
    for some, flows in flows_in_blocks(pairs[sound], days[sound]) if len(sound) else ():
        pair, is_last = sound[some][flows.row], np.append(np.diff(flows.row) != 0, True)
        amounts = held[pair] * (flows.amounts - FACE * is_last), held[pair] * FACE * is_last
        parts.append((row_of[first[pair]], payment_days(flows.dates, calendar), *amounts))
    payers, dates, interest, principal = map(np.concatenate, zip(*parts, strict=True))
    return CashFlows(payers, dates, interest, principal, notes)


def payment_days(due: NDArray[np.datetime64], calendar: Calendar) -> NDArray[np.datetime64]:
    """The following business day of each date, as far ahead as the holidays are known."""
    days, day_of = np.unique(due, return_inverse=True)
    paid = [calendar.following(each) if calendar.knows(each + _LONGEST_CLOSURE) else each for each in days.tolist()]
    return np.array(paid, dtype="datetime64[D]")[day_of]


def remark_on_late_settlements(rows: Rows[Terms], bonds: BondArray, day: Day, notes: RowNotes) -> None:
    """A purchase that settles long after today, and not on the bond's issue date, is probably a forward."""
    if rows.table.column(*_SETTLED_ON) is None:
        return
    settles = np.array([each or date.min for each in rows.dates(*_SETTLED_ON)], dtype="datetime64[D]")
    issues = np.array([bond.issue or date.min for bond in bonds.distinct], dtype="datetime64[D]")[bonds.codes]
    latest = np.maximum(issues, np.datetime64(day.settle)) + _LATEST_SPOT
    message = tr(
        "It settles over a month from now, but is valued as held today. "
        "If it is a forward, give its delivery and strike."
    )
    notes.remark(settles > latest, message)


def _first_days_owned(rows: Rows[Terms], bonds: BondArray, day: Day, notes: RowNotes) -> NDArray[np.datetime64]:
    """The day on which each row's purchase settles, where the table shows it."""
    settles, bought = rows.dates(*_SETTLED_ON), rows.dates(*_BOUGHT_ON)
    if len(set(settles)) == 1 and len(rows.terms) > 1 and not any(bought):
        settles = [None] * len(rows)  # a date shared by every bond is the date of their prices
    usual = {each: day.static.settlement(each) for each in set(bought) if each and day.static.bond_calendar.knows(each)}
    owned_from = [settle or (each and usual.get(each)) for settle, each in zip(settles, bought, strict=True)]
    if rows.table.column(TRADES_TO) is None:
        is_due = paid_between(bonds, np.full(len(rows), np.datetime64(day.last_open)), day.settle) > 0
        message = tr(
            "A payment due by {settle} is counted, though it belongs to the seller if the bond was bought today. "
            "Give a purchase's date in a column headed settle.",
            settle=day.settle,
        )
        notes.remark(is_due & np.array([each is None for each in owned_from]) & (rows.quantities != 0), message)
    return np.array([each or date.min for each in owned_from], dtype="datetime64[D]")
