"""A floater's coupon as time passes: set at each reset, or compounded from KOFR."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from pricing.batches import Problems, attempt, factorize
from pricing.bonds import FACE, cash_flows
from pricing.dates.days import add_months
from pricing.errors import PricingError
from pricing.market import KOFR, Day
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products.floater_terms import Floater, current_coupons, lacking_coupons
from pricing.products.kofr_coupons import compounded_index, period_of
from pricing.products.rows import Rows

_UNIT_COUPON = 0.01


class Aged(NamedTuple):
    """Floaters at the end of a period."""

    rows: Rows[Floater]
    """The rows, with the coupons that apply at the end."""
    paid: Floats
    """The amount paid in the period, per 10,000 face."""


def with_kofr_coupons(rows: Rows[Floater], day: Day, notes: RowNotes, within: date | None = None) -> Rows[Floater]:
    """The rows with each KOFR floater's compounded coupon, for the period that contains `within` or else settlement."""
    if not any(each.index == KOFR for each in rows.terms):
        return rows
    terms, problems = list(rows.terms), Problems()
    wanted = np.flatnonzero([each.compounds and each.bond.maturity > day.today for each in terms])
    wanted, coupons = attempt(
        lambda at: _kofr_coupons([(terms[code], within or day.settle) for code in at], day), wanted, problems
    )
    for code, coupon in zip(wanted.tolist(), coupons or (), strict=True):
        terms[code] = terms[code].paying(coupon)
    for code, problem in problems.items():
        notes.fail(rows.codes == code, problem)
    message = tr(
        "Its coupon comes from its row, and is not compounded from KOFR. Give margin_bp and the dated fixings."
    )
    notes.remark(np.array([each.index == KOFR and not each.compounds for each in terms])[rows.codes], message)
    compounded = replace(rows, terms=terms)
    moves = np.where(lacking_coupons(rows), 0, current_coupons(compounded) - current_coupons(rows))
    return compounded.with_own(yields=rows.own.yields + moves)


def _kofr_coupons(periods: Sequence[tuple[Floater, date]], day: Day) -> list[float]:
    """Each floater's coupon for the period that contains the date paired with it."""
    starts, ends = np.array([period_of(floater.bond, within) for floater, within in periods]).T
    margins = np.array([floater.margin for floater, _ in periods])
    return np.maximum(compounded_index(starts, ends, day) + margins, 0).tolist()


def aged_to(rows: Rows[Floater], settles: Sequence[date], stated: Floats, end: Day, notes: RowNotes) -> Aged:
    """The floaters at the end of a period, with their payments.

    The last reset uses the `stated` coupon if there is one. Otherwise a reset uses the fixing plus the margin, or
    failing that the previous coupon.
    """
    outcomes: dict[tuple[int, date, float], tuple[Floater, float, bool]] = {}
    cases = list(zip(rows.codes.tolist(), settles, np.nan_to_num(stated, nan=-1).tolist(), strict=True))
    for case in dict.fromkeys(cases):
        try:
            outcomes[case] = _after_resets(rows.terms[case[0]], case[1], case[2] if case[2] >= 0 else None, end)
        except PricingError as problem:
            outcomes[case] = rows.terms[case[0]], 0.0, False
            notes.fail(np.array([each == case for each in cases]), problem.about(problem.argument))
    terms, codes = factorize(outcomes[case][0] for case in cases)
    message = tr(
        "The floater's new coupon is not known, so the old one is used. "
        "Give the closing positions, or margin_bp and the fixing."
    )
    notes.remark(np.array([outcomes[case][2] for case in cases], dtype=bool), message)
    return Aged(replace(rows, terms=terms, codes=codes), np.array([outcomes[case][1] for case in cases]))


def _after_resets(floater: Floater, settle: date, stated: float | None, end: Day) -> tuple[Floater, float, bool]:
    """The floater at the end, what it has paid per 10,000 face, and whether a coupon had to be assumed."""
    bond, coupon, paid, is_assumed = floater.bond, floater.bond.coupon, 0.0, False
    try:
        flows = cash_flows(bond, min(settle, end.settle))
    except PricingError:  # it has matured, or marking reports the error
        return floater, 0.0, False
    due = list(zip(flows.dates.tolist(), flows.amounts.tolist(), strict=True))
    if floater.compounds:
        return (*_after_compounding(floater, due, settle, end), False)
    if settle > end.settle:  # a payment before a late settlement is the seller's
        return floater, -sum(amount for day, amount in due if day <= settle), False
    due = [(day, amount) for day, amount in due if day <= end.settle]
    for day, amount in due:
        principal = FACE * (day == bond.maturity)
        paid += principal + (amount - principal) * (coupon / bond.coupon if bond.coupon else 1)
        if not principal:
            reset = stated if stated is not None and day == due[-1][0] else _reset(floater, day, end)
            coupon, is_assumed = (coupon, True) if reset is None else (reset, is_assumed)
    return floater.paying(coupon) if due else floater, paid, is_assumed


def _after_compounding(
    floater: Floater, due: Sequence[tuple[date, float]], settle: date, end: Day
) -> tuple[Floater, float]:
    """A floater on KOFR at the end, and what it has paid. A payment before a late settlement is the seller's."""
    days = [day for day, _ in due if day <= max(settle, end.settle)]
    periods = [(floater, day - timedelta(1)) for day in days] + [(floater, end.settle)]
    *coupons, current = _kofr_coupons(periods, end)
    whole = cash_flows(replace(floater.bond, coupon=_UNIT_COUPON), min(settle, end.settle)).amounts[: len(days)]
    principal = FACE * np.array([day == floater.bond.maturity for day in days])
    paid = float(np.sum(principal + (whole - principal) * coupons / _UNIT_COUPON))
    return floater.paying(current), -paid if settle > end.settle else paid


def _reset(floater: Floater, day: date, end: Day) -> float | None:
    """The coupon set on `day`: the fixing plus the margin, or else the security master's coupon for that period."""
    ends = add_months(day, 12 // floater.bond.frequency)
    mastered = next((coupon for seen, coupon in floater.seen if day <= seen < ends), None)
    if floater.margin is None or not end.market:
        return mastered
    fixed_on = end.static.bond_calendar.add_business_days(day, -1)
    today = end.market.rate(floater.fixes_on) if fixed_on == end.last_open else None
    fixing = end.market.fixings_of(floater.fixes_on).get(fixed_on, today)
    return mastered if fixing is None else max(fixing + floater.margin, 0.0)
