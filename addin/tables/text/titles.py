"""The dates that titles carry."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from addin.cells.text import checked_date, tidy
from addin.tables.text.dates import MONTH_NAMES

_MONTH = rf"(?P<name>{'|'.join(MONTH_NAMES)})[a-z]*\.?"
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_SPELLINGS = (
    rf"(?<!\d){_YEAR}\s*[-./년]\s*(?P<month>\d\d?)\s*[-./월]\s*(?P<day>\d\d?)(?!\d)",
    rf"(?<![\w,.]){_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?!,?\d)",
    r"(?<!\d)'?(?P<year>\d\d)년\s*(?P<month>\d\d?)월\s*(?P<day>\d\d?)일",
    rf"(?<!\d)(?P<day>\d\d?)[-\s]*{_MONTH}[-\s,]*{_YEAR}",
    rf"{_MONTH}\s*(?P<day>\d\d?),?\s+{_YEAR}",
)
_WEEKDAY_AND_TIME = r"(?:\s*일|\.)?(?:\s*\([월화수목금토일]\))?(?:\s+\d\d?:\d\d(?::\d\d)?)?"
_WITH_TIMES = [re.compile(spelling + _WEEKDAY_AND_TIME, re.IGNORECASE) for spelling in _SPELLINGS]
_AS_OF = re.compile(r"기준|평가일|현재|종가|잔고일|as of|as at|valuation")
_OTHER_DATE = re.compile(
    r"(?:출력|인쇄|작성|생성|다운로드|만기|발행|설정|상장|개설|print|creat|generat|download|refresh|matur|issue|inception)\D{0,12}$"
)
_OTHER_DATE_AFTER = re.compile(r"[\d\s./년월일:-]+(?:출력|인쇄|작성|만기|발행|설정)(?![일자])")


def dates_in(text: str) -> list[date]:
    """
    >>> dates_in("민평금리 (기준일: 2023-10-04)"), dates_in("as of Jan 4, 2024")
    ([datetime.date(2023, 10, 4)], [datetime.date(2024, 1, 4)])
    """
    return [day for _, day in _placed_dates(tidy(text).casefold())]


def with_dates_as(text: str, mark: str) -> str:
    """With the mark in place of each date, and of its weekday and time.

    >>> with_dates_as("국고 3년 (2026.01.09(금) 16:30)", "*")
    '국고 3년 (*)'
    """
    for spelling in _WITH_TIMES if re.search(r"\d\d", text) else ():
        text = spelling.sub(mark, text)
    return text


def stated_date(texts: Iterable[str]) -> date | None:
    """The date that titles say the figures are of: the last of a period, and never the day of printing."""
    found = []
    for text in (tidy(text).casefold() for text in texts):
        for start, day in _placed_dates(text):
            if not _OTHER_DATE.search(text[:start]) and not _OTHER_DATE_AFTER.match(text, start):
                label = re.split(r"\d", text[max(start - 14, 0) : start])[-1]
                found.append((bool(_AS_OF.search(label)), "결제" not in label, bool(_AS_OF.search(text)), day))
    return max(found)[-1] if found else None


def _placed_dates(text: str) -> list[tuple[int, date]]:
    found = []
    for spelling in _SPELLINGS if re.search(r"\d\d", text) else ():
        for match in re.finditer(spelling, text):
            parts = match.groupdict()
            month = MONTH_NAMES.index(parts["name"]) + 1 if "name" in parts else int(parts["month"])
            year = int(parts["year"]) + 2000 * (len(parts["year"]) == 2)
            with suppress(ValueError):
                found.append((match.start(), checked_date(date(year, month, int(parts["day"])))))
    return sorted(found)
