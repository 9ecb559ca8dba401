"""A swap's payment and fixing dates."""

from bisect import bisect_left, bisect_right
from calendar import monthrange
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from pricing.dates import KRW, MAX_YEARS, Calendar, add_months
from pricing.dates.days import MONTH_END
from pricing.errors import Impossible
from pricing.messages import tr

SPOT_DAYS = 1
FIXING_DAYS = 1
_PERIOD_MONTHS = 3


def swap_maturity(start: date, months: int, calendar: Calendar = KRW) -> date:
    """By the end-of-month rule, a swap that starts on a month's last business day ends on one.

    >>> swap_maturity(date(2026, 2, 27), 3), swap_maturity(date(2026, 2, 26), 3)
    (datetime.date(2026, 5, 29), datetime.date(2026, 5, 26))
    """
    day = add_months(start, months)
    return _month_end(day, calendar) if _ends_month(start, calendar) else day


def swap_dates(start: date, maturity: date, calendar: Calendar = KRW) -> list[date]:
    """The start and each payment date, modified following. Quarters run from the start, any odd one last.

    A swap from one month's last business day to another's pays on such days throughout.
    """
    return list(payment_dates(start, maturity, calendar))


@lru_cache(maxsize=4096)
def payment_dates(start: date, maturity: date, calendar: Calendar) -> tuple[date, ...]:
    if not start < maturity or maturity.year - start.year > MAX_YEARS:
        raise Impossible(
            "maturity",
            tr(
                "{maturity} is not within {max_years} years after the start, {start}; check both",
                maturity=maturity,
                max_years=MAX_YEARS,
                start=start,
            ),
        )
    first, end = calendar.modified_following(start), calendar.modified_following(maturity)
    if first >= end:
        raise Impossible(
            "maturity",
            tr(
                "{maturity} is not at least one business day after the start, {start}; give a later date",
                maturity=maturity,
                start=start,
            ),
        )
    end_to_end = _ends_month(start, calendar) and _ends_month(maturity, calendar)
    roll, months = MONTH_END if end_to_end else start.day, list[list[date]]()
    for year in range(start.year, end.year + 1):
        months += _rolls(calendar, year)
    rolls = [month[roll - 1] for month in months[start.month - 1 + _PERIOD_MONTHS :: _PERIOD_MONTHS]]
    return (first, *rolls[: bisect_left(rolls, end)], end)


@lru_cache(maxsize=256)
def _rolls(calendar: Calendar, year: int) -> list[list[date]]:
    """For each month, the adjusted business day for each of days 1 to 31. It is cached, as a large book
    repeats them.
    """
    months = []
    for month in range(1, 13):
        days = [date(year, month, day) for day in range(1, monthrange(year, month)[1] + 1)]
        open_days = list(filter(calendar.is_business_day, days)) or [calendar.preceding(days[0])]
        later = (bisect_left(open_days, days[min(index, len(days) - 1)]) for index in range(MONTH_END))
        months.append([open_days[min(place, len(open_days) - 1)] for place in later])
    return months


def dates_from(dates: Sequence[date], today: date) -> Sequence[date]:
    """The dates from the start of the current period, or of the first. A payment that falls today counts as paid."""
    return dates[max(bisect_right(dates, today) - 1, 0) :]


def fixing_date(period_start: date, calendar: Calendar) -> date:
    return calendar.add_business_days(period_start, -FIXING_DAYS)


def _month_end(day: date, calendar: Calendar) -> date:
    return calendar.preceding(day.replace(day=monthrange(day.year, day.month)[1]))


def _ends_month(day: date, calendar: Calendar) -> bool:
    return day.day > 15 and day >= _month_end(day, calendar)
