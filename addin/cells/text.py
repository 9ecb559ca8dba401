"""Numbers, amounts and dates, as people type them."""

import re
import unicodedata
from contextvars import ContextVar
from datetime import date, timedelta
from decimal import Decimal

from pricing.dates.days import FIRST_DATE, LAST_DATE
from pricing.errors import Impossible, Unreadable
from pricing.messages import tr
from pricing.numeric import Floats

SERIAL_ZERO = date(1899, 12, 30)
serial_zero = ContextVar("serial_zero", default=SERIAL_ZERO)
"""The day that the calling workbook counts from, which is another in one that uses the 1904 date system."""

_DIGITS = r"(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)"
_NUMBER = re.compile(rf"[+-]?{_DIGITS}(?:[eE][+-]?\d{{1,3}})?", re.ASCII)
_UNDER_TEN_THOUSAND = re.compile(rf"(?:({_DIGITS})천)?(?:({_DIGITS})백)?(?:({_DIGITS})십)?({_DIGITS})?", re.ASCII)
_GROUPS = re.compile(r"(?:([^조억만]+)조)?(?:([^조억만]+)억)?(?:([^조억만]+)만)?([^조억만]+)?")
_TIME = r"(?:(?:T|\s+)(?:오전|오후)?\s*\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[AP]M|Z|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(
    rf"(\d{{4}})\s*[-./년]\s*(\d{{1,2}})\s*[-./월]\s*(\d{{1,2}})(?:\s*[.일])?(?:\s*\([월화수목금토일]\))?{_TIME}"
)
_SHORT_OR_LAST_YEAR = re.compile(r"\d{1,2}\s*[-./]\s*\d{1,2}\s*[-./]\s*\d{2,4}\.?")
_SIGNS = str.maketrans({"−": "-", "–": "-", "△": "-", "\u200b": None, "\ufeff": None})


def tidy(text: str) -> str:
    """With full-width forms made plain, and no space around it."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).translate(_SIGNS).strip()


def show(value: object) -> str:
    """A cell's value, for a message."""
    if isinstance(value, float):
        return f"{value + 0.0:.10g}"
    if isinstance(value, str):
        return f"'{value if len(value) <= 40 else value[:37] + '...'}'"
    return str(value)


def show_all(numbers: Floats) -> list[str]:
    """As `show`, in one pass."""
    return ("%.10g " * len(numbers) % tuple(numbers.tolist())).split()


def parse_number(text: str, exponent: int = 0) -> float | None:
    """The number times 10**exponent, or None. Commas must group thousands, so that 3,25 is never read as 325.

    >>> parse_number("10,162.5"), parse_number("3.25", -2), parse_number("3,25")
    (10162.5, 0.0325, None)
    """
    text = tidy(text)
    return float(Decimal(text.replace(",", "")).scaleb(exponent)) if _NUMBER.fullmatch(text) else None


def parse_rate(text: str) -> float | None:
    """A decimal, from a decimal or a percentage."""
    text = tidy(text)
    return parse_number(text[:-1], -2) if text.endswith("%") else parse_number(text)


def parse_amount(text: str) -> float | None:
    """Won, or None. Brackets mean a negative.

    >>> parse_amount("(50억)"), parse_amount("1조 2,500억원"), parse_amount("300백만")
    (-5000000000.0, 1250000000000.0, 300000000.0)
    """
    text = tidy(text)
    if re.search(r"\d\s+\d", text):
        return None
    text = "".join(text.split()).removesuffix("원")
    bracketed = text.startswith("(") and text.endswith(")")
    if bracketed:
        text = text[1:-1].removesuffix("원")
    text = text.removeprefix("₩")
    sign = -1 if bracketed or text.startswith("-") else 1
    if not bracketed and text.startswith(("-", "+")):
        text = text[1:].removeprefix("₩")
    if not text or text[0] in "+-":
        return None
    plain = parse_number(text)
    won = _korean_amount(text) if plain is None else plain
    return None if won is None else sign * won


def _korean_amount(text: str) -> float | None:
    groups = _GROUPS.fullmatch(text)
    if not groups:
        return None
    if groups[4] and not groups[3] and (groups[1] or groups[2]):
        return None  # in speech 1억5천 is 150 million; read strictly it is 100,005,000
    total = Decimal(0)
    for group, unit in zip(groups.groups(""), (10**12, 10**8, 10**4, 1), strict=True):
        parts = _UNDER_TEN_THOUSAND.fullmatch(group)
        if not parts:
            return None
        for digits, place in zip(parts.groups("0"), (1000, 100, 10, 1), strict=True):
            total += Decimal(digits.replace(",", "")) * place * unit
    return float(total)


def date_from_number(number: float) -> date:
    """From an Excel serial, or from eight digits such as 20260109."""
    if 10_000_000 <= number < 100_000_000:
        year, rest = divmod(int(number), 10_000)
        return _checked_date(number, year, *divmod(rest, 100))
    zero = serial_zero.get()
    if not (FIRST_DATE - zero).days <= number < (LAST_DATE - zero).days + 1:
        span = tr("{year} to {year2}", year=FIRST_DATE.year, year2=LAST_DATE.year)
        raise Impossible(
            "", tr("{number} is not a date from {span}; give a date such as 2026-01-09", number=show(number), span=span)
        )
    return zero + timedelta(days=int(number))


def parse_date(text: str) -> date:
    """A date whose year comes first, in full. The time of day is dropped.

    >>> {parse_date(text) for text in ("2026-01-09", "2026.1.9", "2026년 1월 9일", "20260109", "2026/01/09 15:30")}
    {datetime.date(2026, 1, 9)}
    """
    text = tidy(text)
    if match := _YEAR_FIRST.fullmatch(text):
        return _checked_date(text, *map(int, match.groups()))
    if re.fullmatch(r"\d{5}(?:\.\d+)?|\d{8}", text):
        return date_from_number(float(text))
    if _SHORT_OR_LAST_YEAR.fullmatch(text):
        raise Unreadable("", tr("{text} is ambiguous; put the full year first, as in 2026-01-09", text=show(text)))
    raise Unreadable("", tr("{text} is not a date; type one such as 2026-01-09", text=show(text)))


def _checked_date(given: object, year: int, month: int, day: int) -> date:
    try:
        return checked_date(date(year, month, day))
    except Impossible:
        raise
    except ValueError:
        raise Unreadable(
            "", tr("{given} is not a valid date; type the year, month and day in that order", given=show(given))
        ) from None


def checked_date(day: date) -> date:
    if not FIRST_DATE <= day <= LAST_DATE:
        raise Impossible(
            "",
            tr(
                "{day} is out of range; give a date from {year} to {year2}",
                day=day,
                year=FIRST_DATE.year,
                year2=LAST_DATE.year,
            ),
        )
    return day
