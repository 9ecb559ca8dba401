"""The desk's corrections to the calendars."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from addin.cells.kinds import DATE, TEXT, option
from addin.desk.subject import Entries, Placed, Subject, at, field
from pricing.dates import Calendar
from pricing.errors import Impossible, Unreadable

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


def _parse(records: Placed) -> Entries:
    holidays: dict[tuple[date, str], Holiday] = {}
    for place, record in records:
        with at(place):
            day, market = field(record, "date", DATE, required=True), field(record, "market", _MARKET) or "both"
            if not 2000 <= day.year <= 2100:
                raise Impossible("date", f"{day} is outside the calendars; give a date from 2000 to 2100")
            note = " ".join((field(record, "note", TEXT) or "").split())
            note = note[1:] if note[:2] in ("'=", "'+", "'-", "'@") else note  # as it was before it was stored
            holiday = Holiday(day, market, field(record, "status", _STATUS) or "closed", note)
            if holidays.setdefault((day, market), holiday).status != holiday.status:
                raise Unreadable("status", f"{day} is given as both open and closed; keep one of them")
    return holidays


def _rows(holidays: Entries) -> list[list[Any]]:
    return [[str(holiday.day), *holiday[1:]] for holiday in sorted(holidays.values())]


HOLIDAYS = Subject(
    "holidays",
    ("date", "market", "status", "note"),
    {
        "date": "date day holiday 날짜 일자 휴일 휴장일 공휴일 일자및요일",
        "market": "market calendar 시장",
        "status": "status 상태",
        "note": "note reason memo 비고 사유 메모 > name 이름 명칭 휴일명",
    },
    lambda roles: "date" in roles,
    _parse,
    _rows,
)
