"""KOFR, the overnight repo rate, compounded over a period as its published index is."""

from collections.abc import Mapping
from datetime import date
from typing import TypeAlias, overload

import numpy as np

from pricing.curves.slips import NEAR_DAYS, misplaced_points
from pricing.dates import KRW, Calendar, Dates, day_numbers, to_date
from pricing.errors import Impossible, Missing, require
from pricing.messages import tr
from pricing.numeric import Floats, Wholes, as_values
from pricing.swaps.open_days import open_days

MAX_LOOKBACK = 20

Fixings: TypeAlias = Mapping[date, float]
"""Decimals, by the day on which each overnight period begins. Each is published on the next business day."""


@overload
def compounded_kofr(fixings: Fixings, start: date, end: date, lookback: int = 0, calendar: Calendar = KRW) -> float: ...
@overload
def compounded_kofr(
    fixings: Fixings, start: Dates, end: Dates, lookback: int = 0, calendar: Calendar = KRW
) -> float | Floats: ...
def compounded_kofr(
    fixings: Fixings, start: Dates, end: Dates, lookback: int = 0, calendar: Calendar = KRW
) -> float | Floats:
    """The simple Act/365F rate that KOFR compounds to from `start` up to `end`, as a decimal.

    With a `lookback`, each day takes the fixing of that many business days earlier, and keeps its own weight.
    A fixing that is needed and is not in `fixings` raises `Missing`, which names its date. So does one with a
    misplaced decimal point.

    >>> friday, monday = date(2026, 1, 9), date(2026, 1, 12)
    >>> round(compounded_kofr({friday: 0.025, monday: 0.026}, friday, date(2026, 1, 13)), 7)
    0.0252513
    """
    if not 0 <= lookback <= MAX_LOOKBACK:
        reason = tr("{days} is out of range; give 0 to {most} business days", days=lookback, most=MAX_LOOKBACK)
        raise Impossible("lookback", reason)
    starts, ends = np.broadcast_arrays(day_numbers(start, "start"), day_numbers(end, "end"))
    calendar.require_known(starts, "start")
    calendar.require_known(ends, "end")
    require(starts < ends, "end", _describe_order, starts, ends)
    growth, missing = kofr_growth(fixings, starts.ravel(), ends.ravel(), calendar, lookback)
    require_fixings(missing.reshape(starts.shape), fixings)
    return as_values((growth.reshape(starts.shape) - 1) * 365 / (ends - starts))


def kofr_growth(
    fixings: Fixings, starts: Wholes, ends: Wholes, calendar: Calendar, lookback: int = 0
) -> tuple[Floats, Wholes]:
    """The growth of one won in each period, and the first day whose fixing is missing, or 0 if none is.

    An empty period needs no fixings. On a holiday the index accrues simple interest from the last business day. A
    fixing with a misplaced decimal point counts as missing.
    """
    growth, missing, live = np.ones(len(starts)), np.zeros(len(starts), np.int64), starts < ends
    if not live.any():
        return growth, missing
    starts, ends = starts[live], ends[live]
    days = open_days(int(starts.min()), int(ends.max()), calendar)
    fixed_on, days = days[: len(days) - lookback], days[lookback:]
    rates = np.array([fixings.get(day) for day in fixed_on.astype("datetime64[D]").tolist()], dtype=np.float64)
    known = np.flatnonzero(~np.isnan(rates))
    rates[known[misplaced_points(fixed_on[known], rates[known], NEAR_DAYS)]] = np.nan
    gaps, daily = np.flatnonzero(np.isnan(rates)), np.nan_to_num(rates) / 365
    log_index = np.append(0.0, np.cumsum(np.log1p(daily[:-1] * np.diff(days))))
    first, last = np.searchsorted(days, starts, "right") - 1, np.searchsorted(days, ends) - 1
    broken = (1 + daily[last] * (ends - days[last])) / (1 + daily[first] * (starts - days[first]))
    growth[live] = np.exp(log_index[last] - log_index[first]) * broken
    next_gap = np.append(gaps, len(days) - 1)[np.searchsorted(gaps, first)]
    missing[live] = np.where(next_gap <= last, fixed_on[next_gap], 0)
    return growth, missing


def require_fixings(missing: Wholes, fixings: Fixings) -> None:
    require(missing == 0, "fixings", lambda day: _describe_missing(to_date(day), fixings), missing, error=Missing)


def _describe_missing(day: date, fixings: Fixings) -> str:
    if not np.isnan(rate := fixings.get(day, np.nan)):
        return tr(
            "the KOFR fixing of {day}, {rate:.3%}, is far from those of the days around it; correct it",
            day=day,
            rate=rate,
        )
    return tr("the KOFR fixing of {day} is missing; add a dated KOFR rate for each business day", day=day)


def _describe_order(start: int, end: int) -> str:
    return tr("{maturity} is not after the start, {start}; check both", maturity=to_date(end), start=to_date(start))
