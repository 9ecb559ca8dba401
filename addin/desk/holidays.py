"""The desk's corrections to the calendars."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from addin.cells.kinds import DATE, TEXT, option
from addin.desk.subject import Entries, Placed, Subject, at, field
from pricing.dates import KRW, Calendar
from pricing.errors import Impossible, Unreadable
from pricing.messages import tr

_MARKETS = {"KRW": "bonds", "KRX": "futures"}
_MARKET = option(
    {market: market for market in ("both", *_MARKETS.values())},
    {"krw": "bonds", "krx": "futures", "all": "both", "채권": "bonds", "선물": "futures", "전체": "both"},
)
_STATUS = option(
    {"closed": "closed", "open": "open"}, {"휴장": "closed", "휴일": "closed", "개장": "open", "영업일": "open"}
)


class Holiday(NamedTuple):
    day: date
    market: str
    status: str
    note: str


def corrected(calendar: Calendar, holidays: Iterable[Holiday]) -> Calendar:
    """An entry for the one market wins over an entry for both."""
    own = [holiday for holiday in holidays if holiday.market in ("both", _MARKETS[calendar.market])]
    status = {holiday.day: holiday.status for holiday in sorted(own, key=lambda holiday: holiday.market != "both")}
    closed = frozenset(day for day in status if status[day] == "closed")
    return replace(calendar, closed=closed, opened=frozenset(status) - closed)


def refuse_outside_calendars(day: date) -> None:
    if not KRW.knows(day):
        raise Impossible("date", tr("{day} is outside the calendars; give a date from 2000 to 2100", day=day))


def _parse(records: Placed) -> Entries:
    holidays: dict[tuple[date, str], Holiday] = {}
    for place, record in records:
        with at(place):
            day, market = field(record, "date", DATE, required=True), field(record, "market", _MARKET) or "both"
            refuse_outside_calendars(day)
            note = " ".join((field(record, "note", TEXT) or "").split())
            note = note[1:] if note[:2] in ("'=", "'+", "'-", "'@") else note  # as it was before it was stored
            holiday = Holiday(day, market, field(record, "status", _STATUS) or "closed", note)
            if holidays.setdefault((day, market), holiday).status != holiday.status:
                raise Unreadable("status", tr("{day} is given as both open and closed; keep one of them", day=day))
    return holidays


def _rows(holidays: Entries) -> list[list[Any]]:
    return [[str(holiday.day), *holiday[1:]] for holiday in sorted(holidays.values())]


HOLIDAYS = Subject(
    "holidays",
    ("date", "market", "status", "note"),
    _parse,
    _rows,
)
