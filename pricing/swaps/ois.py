"""KOFR swaps: quarterly on both legs, Act/365F, against compounded KOFR, and paid two business days later."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.batches import Indexes
from pricing.curves import Curve
from pricing.dates import KRW, Calendar, day_numbers, to_date
from pricing.errors import PricingError, require
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Values, Wholes
from pricing.swaps.irs import ShiftedCurve, SwapValue
from pricing.swaps.kofr import Fixings, kofr_growth, require_fixings
from pricing.swaps.ois_schedule import OisPeriods
from pricing.swaps.reach import longest_quote, require_reach
from pricing.swaps.terms import Ois


class OisValues(NamedTuple):
    """For each of many KOFR swaps: its value in won, its par rate as a decimal, and its DV01 in won."""

    value: Floats
    par_rate: Floats
    dv01: Floats


class OisLegs(NamedTuple):
    """The unpaid periods of many swaps, end to end. Every swap has at least one."""

    times: Floats
    """The distinct times, in years from today, at which a discount factor is needed."""
    time_of: Indexes
    """`[3, period]`: where the part that is yet to fix begins and ends, and where the period is paid."""
    bounds: Indexes
    """Swap i's periods lie from `bounds[i]` up to `bounds[i + 1]`."""
    accruals: Floats
    growth: Floats
    """The growth of one won over the part of each period that has already fixed."""

    @classmethod
    def of(cls, periods: OisPeriods, today: date, fixings: Fixings, calendar: Calendar) -> "OisLegs":
        """Fixings are needed up to yesterday's. From today on, the curve gives the rate."""
        now, unfixed, count = day_numbers(today), day_numbers(calendar.following(today)), periods.swap[-1] + 1
        periods = periods.where(periods.payments > now)
        growth = growth_until(periods, unfixed, count, fixings, calendar)
        days = (
            np.array([np.maximum(periods.starts, unfixed), np.maximum(periods.ends, unfixed), periods.payments]) - now
        )
        days = days.astype(np.intp)
        is_used = np.bincount(days.ravel()) > 0
        time_of, bounds = (np.cumsum(is_used, dtype=np.intp) - 1)[days], np.searchsorted(periods.swap, range(count + 1))
        return cls(np.flatnonzero(is_used) / 365, time_of, bounds, periods.accruals, growth)

    def valued(self, discounts: Floats, which: slice = slice(None)) -> tuple[Floats, Floats]:
        """The fixed leg for a rate of one, and the floating leg, as `[swap, curve]` from `discounts[time, curve]`."""
        starts = self.bounds[:-1][which]
        theirs = slice(starts[0], self.bounds[1:][which][-1])
        begins, ends, paid = discounts.take(self.time_of[:, theirs], axis=0)
        fixed, floating = self.accruals[theirs, None] * paid, (self.growth[theirs, None] * begins / ends - 1) * paid
        return np.add.reduceat(fixed, starts - starts[0]), np.add.reduceat(floating, starts - starts[0])


def growth_until(periods: OisPeriods, day: int, count: int, fixings: Fixings, calendar: Calendar) -> Floats:
    """The growth of one won in each period up to `day`. A swap that lacks fixings fails, naming the first of them."""
    growth, missing = kofr_growth(fixings, periods.starts, np.minimum(periods.ends, day), calendar)
    lacking, first = np.unique(periods.swap[missing > 0], return_index=True)
    by_swap = np.zeros(count, dtype=np.int64)
    by_swap[lacking] = missing[missing > 0][first]
    require_fixings(by_swap, fixings)
    return growth


def require_within_reach(ends: Wholes, today: date, longest: float, argument: str) -> None:
    require_reach((ends - day_numbers(today)) / 365, longest, argument, "OIS")


def ois_values(
    curve: Curve,
    today: date,
    swaps: Sequence[Ois],
    notionals: Values,
    fixings: Fixings | None = None,
    calendar: Calendar = KRW,
) -> OisValues:
    """The value in won, the par rate and the DV01 of each swap. A positive notional receives fixed.

    `fixings` must hold KOFR for each business day before `today` of any period that is not yet paid.
    """
    if not len(swaps):
        return OisValues(*np.empty((3, 0)))
    periods = OisPeriods.of(swaps, calendar)
    last = periods.last
    require(
        last.payments > day_numbers(today),
        "maturity",
        lambda day: tr("the swap ended on {end}; give a maturity after {today}", end=to_date(day), today=today),
        last.payments,
    )
    require_within_reach(last.ends, today, longest_quote(curve), "curve")
    legs, fixed = OisLegs.of(periods, today, fixings or {}, calendar), np.array([each.fixed for each in swaps])
    curves = ShiftedCurve(curve, -BASIS_POINT), curve, ShiftedCurve(curve, BASIS_POINT)
    annuities, floating = legs.valued(np.column_stack([each.discount(legs.times) for each in curves]))
    down, now, up = (fixed[:, None] * annuities - floating).T * np.asarray(notionals, dtype=np.float64)
    return OisValues(now, floating[:, 1] / annuities[:, 1], (down - up) / 2)


def ois_value(
    curve: Curve,
    today: date,
    start: date,
    maturity: date,
    fixed: float,
    notional: float,
    fixings: Fixings | None = None,
    calendar: Calendar = KRW,
) -> SwapValue:
    """The value and DV01 in won, and the par rate, of one KOFR swap from `start` to `maturity`, on `curve` as of
    `today`.

    `fixed` is a decimal, and `notional` is won, positive to receive fixed. A swap that has begun needs its
    `fixings` by date.
    """
    try:
        figures = ois_values(curve, today, [Ois(start, maturity, fixed)], notional, fixings, calendar)
    except PricingError as problem:
        raise problem.about(problem.argument) from None  # one swap has no row to name
    return SwapValue(*(float(each[0]) for each in figures))
