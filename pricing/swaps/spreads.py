"""Bonds against swaps."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import overload

import numpy as np

from pricing.bonds import FACE, Bond, BondArray, Bonds, dirty_price_from_yield
from pricing.curves import Curve, dirty_price_from_curve
from pricing.dates import KRW, Calendar, Dates, add_months, day_numbers, to_date, year_fraction
from pricing.numeric import Floats, Numbers, Values
from pricing.swaps.reach import longest_quote, require_reach


@overload
def asset_swap_spread(curve: Curve, bond: Bond, settle: date, ytm: float, calendar: Calendar = KRW) -> float: ...
@overload
def asset_swap_spread(curve: Curve, bond: Bonds, settle: Dates, ytm: Numbers, calendar: Calendar = KRW) -> Floats: ...
@overload
def asset_swap_spread(
    curve: Curve, bond: Iterable[Bond], settle: Dates, ytm: Values, calendar: Calendar = KRW
) -> Floats: ...
@overload
def asset_swap_spread(
    curve: Curve, bond: Bonds, settle: Dates, ytm: Values, calendar: Calendar = KRW
) -> float | Floats: ...
def asset_swap_spread(
    curve: Curve, bond: Bonds, settle: Dates, ytm: Values, calendar: Calendar = KRW
) -> float | Floats:
    """The margin over CD 91 of a par asset swap: negative for a bond that yields less than swaps.

    The floating leg's quarters run back from the bond's maturity, modified following.
    """
    bonds = bond if isinstance(bond, Bond) else BondArray.of(bond)
    cheapness = dirty_price_from_curve(curve, bonds, settle) - dirty_price_from_yield(bonds, settle, ytm)
    maturities, days = bonds.terms.maturity, day_numbers(settle)
    calendar.require_known(days, "settle")
    calendar.require_known(maturities, "bond")
    require_reach((maturities - days) / 365, longest_quote(curve), "curve")

    @cache
    def annuity(maturity: int, day: int) -> float:
        times = year_fraction(to_date(day), _floating_dates(to_date(day), to_date(maturity), calendar))
        return float(np.diff(times, prepend=0.0) @ curve.discount(times))

    return cheapness / FACE / np.vectorize(annuity, otypes=[float])(maturities, days)


def _floating_dates(settle: date, maturity: date, calendar: Calendar) -> list[date]:
    quarters = (maturity.year - settle.year + 1) * 4
    rolls = (add_months(maturity, -3 * quarter) for quarter in range(quarters, -1, -1))
    return [day for roll in rolls if roll > settle and (day := calendar.modified_following(roll)) > settle] or [
        maturity
    ]
