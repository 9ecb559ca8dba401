"""Dates as cells and titles write them. Unlike one cell, a column can often show whether day or month comes first."""

import calendar
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from addin.cells.grid import Cell
from addin.cells.kinds import DATE
from addin.cells.labels import label_of
from addin.cells.text import FIRST_DATE, LAST_DATE, checked_date, serial_zero, show, tidy
from addin.files.settings import DateOrder
from pricing.errors import PricingError, Unreadable
from pricing.messages import tr, tr_later

STALE_DAYS = 10  # longer than any closure
MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?P<name>{'|'.join(MONTH_NAMES)})[a-z]*\.?"
_TIME = r"(?:\s+\d{1,2}:\d\d(?::\d\d)?\s*(?:[ap]m)?)?"
_MONTH_ALONE = re.compile(r"((?:19|20)\d\d)(?:\s*[-./년m]\s*(\d\d?)|(\d\d))\s*[월.]?")
_NAMED_MONTH = re.compile(rf"(?:(\d\d?)[-\s/]*)?{_NAME}[-\s/]*(?:(\d\d?)(?:,\s*|\s+))?(\d{{4}}|\d\d){_TIME}")
_THREE_PARTS = re.compile(rf"'?(\d\d?)\s*([-./년])\s*(\d\d?)\s*[-./월]\s*(\d{{4}}|\d\d?)[.일]?{_TIME}")
_FIRST_SERIAL, _LAST_SERIAL = 25_569, 73_051  # 1970 and 2100
_LAST_SAFE_SERIAL = _LAST_SERIAL - 1462  # A workbook may count its days from 1904.
_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_YEAR_ALONE = re.compile(r"((?:19[5-9]|20\d)\d)(?:\.0| ?년)?")
_QUARTER = re.compile(r"((?:19|20)\d\d)[-./년\s]*(?:q([1-4])|([1-4])(?:q|/4|분기))")
_HAS_TWO_DIGITS = re.compile(r"\d\d")
_PROVISIONAL = re.compile(r"\s*\(?[pe]\)$")
_NO_DATE = tr_later("{value} is not a date; type one such as 2026-01-09")
_NOT_IN_ORDER = tr_later("{value} is not a date in the order {order}; correct it, or check --dates")
_IN_ANOTHER_ORDER = tr_later(
    "{value} has its day, month and year in another order than the dates above; correct it, or check --dates"
)
_AMBIGUOUS = tr_later("{value} could be {one} or {other}; give one of {flags}")
_AMBIGUOUS_IN_RANGE = tr_later("{value} could be {one} or {other}; put the full year first")
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_SPELLINGS = (
    rf"(?<!\d){_YEAR}\s*[-./년]\s*(?P<month>\d\d?)\s*[-./월]\s*(?P<day>\d\d?)(?!\d)",
    rf"(?<![\w,.]){_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?!,?\d)",
    r"(?<!\d)'?(?P<year>\d\d)년\s*(?P<month>\d\d?)월\s*(?P<day>\d\d?)일",
    rf"(?<!\d)(?P<day>\d\d?)[-\s]*{_NAME}[-\s,]*{_YEAR}",
    rf"{_NAME}\s*(?P<day>\d\d?),?\s+{_YEAR}",
)
_WEEKDAY_AND_TIME = r"(?:\s*일|\.)?(?:\s*\([월화수목금토일]\))?(?:\s+\d\d?:\d\d(?::\d\d)?)?"
_WITH_TIMES = [re.compile(spelling + _WEEKDAY_AND_TIME, re.IGNORECASE) for spelling in _SPELLINGS]
_AS_OF = re.compile(r"기준|평가일|현재|종가|잔고일|as of|as at|valuation")
_OTHER_DATE = re.compile(
    r"(?:출력|인쇄|작성|생성|다운로드|만기|발행|설정|상장|개설|print|creat|generat|download|refresh|matur|issue|inception)\D{0,12}$"
)
_OTHER_DATE_AFTER = re.compile(r"[\d\s./년월일:-]+(?:출력|인쇄|작성|만기|발행|설정)(?![일자])")


def is_date(cell: Cell) -> bool:
    """Whether it is written as a date, in any order."""
    return bool(_readings(cell))


def is_month(cell: Cell) -> bool:
    return "month" in _readings(cell)


def is_year(cell: Cell) -> bool:
    return bool(_year_end(cell))


def read_dates(
    cells: Sequence[Cell], order: DateOrder | None, place: Callable[[int], str], has_flags: bool, years: bool = False
) -> list[date]:
    """A month stands for its last day, and so does a year if `years` allows them. `place` names a cell."""
    if serials := serial_dates(cells):
        return serials
    readings = {cell: _readings(cell) or (_year_end(cell) if years else {}) for cell in dict.fromkeys(cells)}
    orders = [order] if order else list(DateOrder)

    def refusal(cell: Cell, with_flags: str, for_range: str, **values: object) -> Unreadable:
        reason = tr(with_flags if has_flags else for_range, value=show(cell or ""), **values)
        return Unreadable(place(cells.index(cell)), reason)

    for cell, reading in readings.items():
        if not reading:
            raise refusal(cell, _NO_DATE, _NO_DATE)
        if not reading.keys() & {"any", "month", "year"}:
            orders = [each for each in orders if each in reading]
            if not orders:
                raise refusal(cell, _NOT_IN_ORDER if order else _IN_ANOTHER_ORDER, _NO_DATE, order=order)
    for cell, reading in readings.items():
        if len(days := sorted({reading[each] for each in orders if each in reading})) > 1:
            flags = ", ".join(f"--dates {each}" for each in orders)
            raise refusal(cell, _AMBIGUOUS, _AMBIGUOUS_IN_RANGE, one=days[0], other=days[1], flags=flags)
    chosen = {cell: reading.get(orders[0]) or next(iter(reading.values())) for cell, reading in readings.items()}
    return [chosen[cell] for cell in cells]


def serial_dates(cells: Sequence[Cell]) -> list[date]:
    """The dates, if the cells are all dates or all Excel's serials, as a range's are. Otherwise the list is empty."""
    if days := [cell for cell in cells if type(cell) is date]:
        return days if len(days) == len(cells) and min(days) >= FIRST_DATE and max(days) <= LAST_DATE else []
    serials = [int(cell) for cell in cells if type(cell) is float and _FIRST_SERIAL <= cell < _LAST_SAFE_SERIAL]
    zero = serial_zero.get().toordinal()
    return [date.fromordinal(zero + serial) for serial in serials] if len(serials) == len(cells) else []


def _year_end(cell: Cell) -> dict[str, date]:
    match = _YEAR_ALONE.fullmatch(_PROVISIONAL.sub("", label_of(cell)))
    return {"year": date(int(match[1]), 12, 31)} if match else {}


def _readings(cell: Cell) -> dict[str, date]:
    """The day that the cell is, under each order that it allows; or under `any` or `month` if it needs no order."""
    if type(cell) is float and _FIRST_SERIAL <= cell < _LAST_SAFE_SERIAL:
        return {"any": serial_zero.get() + timedelta(int(cell))}
    if type(cell) is str and _ISO.fullmatch(cell):
        return _day("any", *map(int, cell.split("-")))
    return _parsed(cell)


@lru_cache(maxsize=4096)
def _parsed(cell: Cell) -> dict[str, date]:
    if isinstance(cell, float):
        if 1900 < cell < 2100 and round(cell % 1, 2) == 0.1:  # a sheet drops the zero of October's 2012.10
            return _month_end(int(cell), 10)
        cell = show(cell) if cell % 1 == 0 or not 1900 < cell < 2100 else f"{cell:.2f}"
    if not isinstance(cell, str):
        return _day("any", cell.year, cell.month, cell.day) if isinstance(cell, date) else {}
    text = _PROVISIONAL.sub("", tidy(cell[:60]))
    if not _HAS_TWO_DIGITS.search(text):
        return {}
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and not _FIRST_SERIAL <= float(text) < _LAST_SERIAL:
        return {}
    try:
        return {"any": day} if (day := DATE.read(text.removesuffix(".0"))) else {}
    except PricingError:
        return _other_spellings(text.casefold())


def _other_spellings(text: str) -> dict[str, date]:
    if match := _MONTH_ALONE.fullmatch(text):
        return _month_end(int(match[1]), int(match[2] or match[3]))
    if match := _QUARTER.fullmatch(text):
        return _month_end(int(match[1]), 3 * int(match[2] or match[3]))
    if match := _NAMED_MONTH.fullmatch(text):
        day, month, year = match[1] or match[3], MONTH_NAMES.index(match[2]) + 1, _full_year(match[4])
        return _day("any", year, month, int(day)) if day else _month_end(year, month)
    if not (match := _THREE_PARTS.fullmatch(text)):
        return {}
    first, mark, second, third = match.groups()
    year_first = _day(DateOrder.YMD, _full_year(first), int(second), int(third)) if len(first) == 2 else {}
    if mark == "년" or len(third) == 1:
        return year_first
    year = _full_year(third)
    year_last = _day(DateOrder.DMY, year, int(second), int(first)) | _day(DateOrder.MDY, year, int(first), int(second))
    return year_first | year_last


def _full_year(digits: str) -> int:
    century = 1900 if int(digits) >= 80 else 2000
    return int(digits) if len(digits) == 4 else century + int(digits)


def _month_end(year: int, month: int) -> dict[str, date]:
    return _day("month", year, month, calendar.monthrange(year, month)[1]) if 1 <= month <= 12 and year else {}


def _day(key: str, year: int, month: int, day: int) -> dict[str, date]:
    try:
        return {key: checked_date(date(year, month, day))}
    except ValueError:
        return {}


def readings_of(cells: Sequence[Cell]) -> dict[DateOrder, list[date]]:
    """The dates in each order that can read them all."""
    found = {}
    for order in DateOrder:
        with suppress(PricingError):
            found[order] = read_dates(cells, order, str, has_flags=True)
    return found


def dates_in(text: str) -> list[date]:
    """
    >>> dates_in("민평금리 (기준일: 2023-10-04)"), dates_in("as of Jan 4, 2024"), dates_in("99년 1월 5일")
    ([datetime.date(2023, 10, 4)], [datetime.date(2024, 1, 4)], [datetime.date(1999, 1, 5)])
    """
    return [day for _, day in _placed_dates(tidy(text).casefold())]


def with_dates_as(text: str, mark: str) -> str:
    """With the mark in place of each date, and of its weekday and time.

    >>> with_dates_as("국고 3년 (2026.01.09(금) 16:30)", "*")
    '국고 3년 (*)'
    """
    if _HAS_TWO_DIGITS.search(text):
        for spelling in _WITH_TIMES:
            text = spelling.sub(mark, text)
    return text


def stated_date(texts: Iterable[str]) -> date | None:
    """The date that titles say the figures are of: the last of a period, and never the day of printing."""
    found = []
    for title in texts:
        text = tidy(title).casefold()
        for start, day in _placed_dates(text):
            if not _OTHER_DATE.search(text[:start]) and not _OTHER_DATE_AFTER.match(text, start):
                label = re.split(r"\d", text[max(start - 14, 0) : start])[-1]
                rank = bool(_AS_OF.search(label)), "결제" not in label, bool(_AS_OF.search(text))
                found.append((rank, day))
    return max(found)[1] if found else None


def _placed_dates(text: str) -> list[tuple[int, date]]:
    if not _HAS_TWO_DIGITS.search(text):
        return []
    found = []
    for spelling in _SPELLINGS:
        for match in re.finditer(spelling, text):
            parts = match.groupdict()
            month = MONTH_NAMES.index(parts["name"]) + 1 if "name" in parts else int(parts["month"])
            with suppress(ValueError):
                found.append((match.start(), checked_date(date(_full_year(parts["year"]), month, int(parts["day"])))))
    return sorted(found)
