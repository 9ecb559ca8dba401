"""The desk's additions to the Bank of Korea's rate-setting meetings, and its cancellations of those that we ship."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

from addin.cells.kinds import DATE, option
from addin.desk.holidays import refuse_outside_calendars
from addin.desk.subject import Entries, Placed, Subject, at, field
from pricing.dates import Calendar
from pricing.errors import Impossible, Unreadable
from pricing.messages import tr
from pricing.swaps.meetings import CLOSEST_MEETINGS, shipped_meetings

_STATUS = option(
    {"held": "held", "cancelled": "cancelled"},
    {"canceled": "cancelled", "scheduled": "held", "예정": "held", "개최": "held", "취소": "cancelled"},
)


class Meeting(NamedTuple):
    day: date
    status: str


def corrected(shipped: Iterable[date], meetings: Iterable[Meeting]) -> tuple[date, ...]:
    status = dict.fromkeys(shipped, "held") | dict(meetings)
    return tuple(sorted(day for day in status if status[day] == "held"))


def refuse_impossible_meetings(new: Entries, old: Entries, calendar: Calendar) -> None:
    for day, status in (meeting for meeting in new.values() if meeting not in old.values()):
        if status == "held" and not calendar.is_likely_open(day):
            raise Impossible("date", tr("{day} is not a business day, so no meeting is held; check the date", day=day))
        if status == "cancelled" and day not in (known := (*shipped_meetings(), *old)):
            nearest = min(known, key=lambda each: abs(each - day))
            reason = tr(
                "no meeting is listed on {day}, and the nearest is on {nearest}; check the date",
                day=day,
                nearest=nearest,
            )
            raise Impossible("date", reason)


def doubts_about_meetings(new: Entries, own: Entries) -> Iterator[str]:
    for first, second in pairwise(corrected(shipped_meetings(), own.values())):
        if (second - first).days < CLOSEST_MEETINGS and (first in new or second in new):
            yield tr(
                "WARNING: the meetings of {first} and {second} are close together; if one has moved, run: "
                "ktb data add-meeting {old} --cancelled",
                first=first,
                second=second,
                old=first if second in new else second,
            )


def look_like_meetings(days: Collection[date]) -> bool:
    """Known meetings, or Thursdays and Fridays that are one to two months apart, as the Bank's schedule is."""
    gaps = [(second - first).days for first, second in pairwise(sorted(days))]
    is_schedule = gaps and all(day.weekday() in (3, 4) for day in days) and all(28 <= gap <= 70 for gap in gaps)
    return bool(is_schedule or (days and set(days) <= set(shipped_meetings())))


def as_shown(meetings: Entries, today: date) -> Entries:
    return {
        day: (day, "scheduled" if day > today and status == "held" else status) for day, status in meetings.values()
    }


def _parse(records: Placed) -> Entries:
    meetings: dict[date, Meeting] = {}
    for place, record in records:
        with at(place):
            day = field(record, "date", DATE, required=True)
            refuse_outside_calendars(day)
            meeting = Meeting(day, field(record, "status", _STATUS) or "held")
            if meetings.setdefault(day, meeting) != meeting:
                raise Unreadable("status", tr("{day} is given as both held and cancelled; keep one of them", day=day))
    return meetings


def _rows(meetings: Entries) -> list[list[Any]]:
    return [[str(day), status] for day, status in sorted(meetings.values())]


MEETINGS = Subject("meetings", ("date", "status"), _parse, _rows)
