"""Dates as whole numbers of days since 1970-01-01, and months since January 1900, so that batches stay in numpy."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from typing import Any, TypeAlias, overload

import numpy as np

from pricing.errors import Unreadable, require
from pricing.messages import tr
from pricing.numeric import ArrayOf, Floats, Operand, Wholes, ops_for

OneDate: TypeAlias = date | np.datetime64 | str
"""Text is ISO."""
Dates: TypeAlias = OneDate | Sequence[OneDate] | ArrayOf
"""One date, or a list, array or Series of them."""

FIRST_DATE, LAST_DATE = date(1950, 1, 1), date(2199, 12, 31)
MONTH_END = 31

_IN_EVERY_MONTH = 28
_EPOCH = date(1970, 1, 1).toordinal()
_FIRST_DAY, _LAST_DAY = FIRST_DATE.toordinal() - _EPOCH, LAST_DATE.toordinal() - _EPOCH
_MONTH_STARTS = np.arange("1900-01", "2302-01", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
_MONTH_START_LIST: list[int] = _MONTH_STARTS.tolist()


@overload
def day_numbers(dates: OneDate, argument: str = ...) -> int: ...  # type: ignore[overload-overlap]
@overload
def day_numbers(dates: Dates, argument: str = ...) -> Wholes: ...
def day_numbers(dates: Dates, argument: str = "date") -> int | Wholes:
    """Days since 1970-01-01: an int for one date, else an array."""
    if type(dates) is date and FIRST_DATE <= dates <= LAST_DATE:
        return dates.toordinal() - _EPOCH
    days: Operand
    if isinstance(dates, date) and dates == dates:  # pandas' NaT is a date that differs from itself
        days = dates.toordinal() - _EPOCH
    else:
        array = np.asarray(dates)
        if array.size and array.dtype.kind not in "MOU":
            raise Unreadable(argument, tr("{number} is a number; give a date", number=array.flat[0]))
        try:
            days = array.astype("datetime64[D]", copy=False).view(np.int64)
        except (ValueError, TypeError) as problem:
            reason = tr("it is not a date ({problem}); give a date, or text such as 2026-01-09", problem=problem)
            raise Unreadable(argument, reason) from None
        days = days if days.ndim else int(days)
    require((days >= _FIRST_DAY) & (days <= _LAST_DAY), argument, _describe_out_of_range, days)
    return days


def _describe_out_of_range(day: int) -> str:
    return tr(
        "{day} is out of range; give a date from {first_date} to {last_date}",
        day=np.datetime64(int(day), "D"),
        first_date=FIRST_DATE,
        last_date=LAST_DATE,
    )


def to_date(day: int) -> date:
    return date.fromordinal(int(day) + _EPOCH)


def month_of(days: Operand) -> Operand:
    """The month, counted from January 1900, that holds each day."""
    if type(days) is int:
        return bisect_right(_MONTH_START_LIST, days) - 1
    return np.searchsorted(_MONTH_STARTS, days, side="right") - 1


def day_in_month(month: Operand, day: Operand) -> Operand:
    """The day number of that day of the month, or of the month's last day where it is shorter."""
    starts: Any = _MONTH_START_LIST if type(month) is int else _MONTH_STARTS
    if type(day) is int and day <= _IN_EVERY_MONTH:
        return starts[month] + day - 1
    return ops_for(month).minimum(starts[month] + day, starts[month + 1]) - 1


def roll_day(day: date) -> int:
    """The day of the month on which a schedule through `day` falls: `MONTH_END` if it is its month's last."""
    return MONTH_END if date.fromordinal(day.toordinal() + 1).day == 1 else day.day


def add_months(day: date, months: int, end_to_end: bool = False) -> date:
    """The same day, some months on. With `end_to_end`, a month's last day goes to a month's last day.

    >>> add_months(date(2024, 2, 29), 6), add_months(date(2024, 2, 29), 6, end_to_end=True)
    (datetime.date(2024, 8, 29), datetime.date(2024, 8, 31))
    """
    return to_date(day_in_month(month_of(day_numbers(day)) + months, roll_day(day) if end_to_end else day.day))


@overload
def year_fraction(start: OneDate, end: OneDate) -> float: ...  # type: ignore[overload-overlap]
@overload
def year_fraction(start: Dates, end: Dates) -> Floats: ...
def year_fraction(start: Dates, end: Dates) -> float | Floats:
    """Act/365F, the time of every curve."""
    return (day_numbers(end) - day_numbers(start)) / 365


def iso_date(text: str, argument: str) -> date:
    """The date written as 2026-01-05 within an instrument's name."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        reason = tr("{given} is not a valid date; type the year, month and day in that order", given=text)
        raise Unreadable(argument, reason) from None
