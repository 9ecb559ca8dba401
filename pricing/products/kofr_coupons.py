"""The coupon of a floater on KOFR, which compounds in arrears and so is known only as its period ends."""

from datetime import date

import numpy as np

from pricing.bonds import Bond
from pricing.dates import day_numbers
from pricing.dates.periods import coupon_period
from pricing.errors import Missing
from pricing.market import KOFR, Day
from pricing.messages import tr
from pricing.numeric import Floats, Wholes
from pricing.products.kofr_fixings import fixings_on
from pricing.swaps.kofr import kofr_growth, require_fixings

LOOKBACK = 2
"""The lookback in business days. It is an assumption, under which a coupon is known a day before it is paid."""


def period_of(bond: Bond, day: date) -> tuple[int, int]:
    """The day numbers of the start and end of the current coupon period, or of the first period before issue."""
    terms = bond.terms
    within = min(max(day_numbers(day), terms.issue), terms.maturity - 1)
    _, start, end = coupon_period(terms.maturity_month, terms.roll, 12 // terms.frequency, within)
    return max(start, terms.issue), min(end, terms.maturity)


def compounded_index(starts: Wholes, ends: Wholes, day: Day) -> Floats:
    """KOFR over each period: its fixings as far as they are published, and the latest rate for the other days."""
    calendar = day.static.bond_calendar
    known_to = np.clip(day_numbers(calendar.add_business_days(day.last_open, LOOKBACK)), starts, ends)
    growth, missing = kofr_growth(fixings := fixings_on(day), starts, known_to, calendar, LOOKBACK)
    require_fixings(missing, fixings)
    latest = day.market.rate(KOFR) if day.market else None
    if latest is None and (known_to < ends).any():
        reason = tr("a floater on KOFR needs the KOFR rate; add a row for it")
        raise Missing("market", reason, np.flatnonzero(known_to < ends).tolist())
    return (growth * (1 + (latest or 0.0) * (ends - known_to) / 365) - 1) * 365 / (ends - starts)
