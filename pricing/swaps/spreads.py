"""Bonds against swaps."""

from datetime import date

import numpy as np

from pricing.bonds import FACE, Bond, dirty_price_from_yield
from pricing.curves import Curve, dirty_price_from_curve
from pricing.dates import KRW, Calendar, add_months, year_fraction


def asset_swap_spread(curve: Curve, bond: Bond, settle: date, ytm: float, calendar: Calendar = KRW) -> float:
    """The margin over CD 91 of a par asset swap: negative for a bond that yields less than swaps.

    The floating leg's quarters run back from the bond's maturity, modified following.
    """
    cheapness = dirty_price_from_curve(curve, bond, settle) - dirty_price_from_yield(bond, settle, ytm)
    quarters = (bond.maturity.year - settle.year + 1) * 4
    rolls = (add_months(bond.maturity, -3 * quarter) for quarter in range(quarters, 0, -1))
    payments = [day for roll in rolls if roll > settle and (day := calendar.modified_following(roll)) > settle]
    last = calendar.modified_following(bond.maturity)
    times = year_fraction(settle, [*payments, last if last > settle else bond.maturity])
    return float(cheapness / FACE / (np.diff(times, prepend=0.0) @ curve.discount(times)))
