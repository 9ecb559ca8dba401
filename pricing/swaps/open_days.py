"""Business-day arithmetic on arrays of day numbers, for work that touches every day of many periods."""

from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from pricing.dates import Calendar, day_numbers, to_date
from pricing.dates.days import day_in_month, month_of
from pricing.numeric import Wholes

_MARGIN_DAYS = 60  # enough for any payment lag or lookback


def open_days(first: int, last: int, calendar: Calendar) -> Wholes:
    """The business days from well before `first` to well after `last`, in order."""
    years = range(to_date(first - _MARGIN_DAYS).year, to_date(last + _MARGIN_DAYS).year + 1)
    return np.concatenate([_open_in(year, calendar) for year in years])


@lru_cache(maxsize=512)
def _open_in(year: int, calendar: Calendar) -> Wholes:
    """The business days of a year. A year outside the calendar is only ever a margin, so its weekdays are used."""
    first = date(year, 1, 1)
    days = (first + timedelta(count) for count in range((date(year + 1, 1, 1) - first).days))
    is_open = [calendar.is_likely_open(day) for day in days]
    return day_numbers(first) + np.flatnonzero(is_open).astype(np.int64)


def modified_following(days: Wholes, business_days: Wholes) -> Wholes:
    """The place among `business_days` of the day that each of `days` moves to."""
    places = np.searchsorted(business_days, days)
    month_starts = day_in_month(month_of(business_days), 1)
    return places - (days < month_starts[places])
