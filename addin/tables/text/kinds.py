"""What kind of thing a cell is, and the form in which its text is compared with a layout's."""

import re
from collections.abc import Iterable
from functools import lru_cache

from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.cells.text import parse_number
from addin.tables.text.dates import is_date, is_year, with_dates_as
from addin.tables.text.figures import is_figure
from pricing.findings import listed, some

ANY_DATE = "{date}"
"""Stands for a date in a heading, a label or a title, as in `금리({date})`."""

# A kind is one letter, so that a row's kinds are a string that can be counted and searched.
BLANK, MISSING, TEXT, FIGURE, DATE = ".-TFD"
DATE_OR_FIGURE, YEAR_OR_FIGURE = "dy"
"""Such as 202601 or an Excel serial, and 2026. Their neighbours decide which they are."""
FIGURES = FIGURE + DATE_OR_FIGURE + YEAR_OR_FIGURE
DATES = DATE + DATE_OR_FIGURE + YEAR_OR_FIGURE
_SMALL_NUMBER = re.compile(r"-?\d{1,3}(?:\.\d*)?%?")
_SHORT_NUMBER = re.compile(r"\d{4,6}(?:\.\d+)?")
_SURELY_WORDS = re.compile(r"[가-힣]|\d+[A-Za-z]$|[A-Za-z]+ \d+[A-Za-z]$")


def kind_of(cell: Cell) -> str:
    if type(cell) is float:
        if cell < 1900:
            return FIGURE
        if 25_569 <= cell < 70_000:  # Excel's serials from 1970 on
            return DATE_OR_FIGURE
    elif cell is None:
        return BLANK
    elif type(cell) is str and _SMALL_NUMBER.fullmatch(cell):
        return FIGURE
    return _closer_look(cell)


@lru_cache(maxsize=16_384)
def _closer_look(cell: Cell) -> str:
    if is_missing(cell):
        return MISSING
    if type(cell) is str and _SURELY_WORDS.match(cell):
        return TEXT
    if is_date(cell):
        is_figure_too = cell < 1e6 if type(cell) is float else _SHORT_NUMBER.fullmatch(label_of(cell))
        return DATE_OR_FIGURE if is_figure_too else DATE
    if is_year(cell):
        return YEAR_OR_FIGURE
    return FIGURE if is_figure(cell) else TEXT


@lru_cache(maxsize=8192)
def undated(cell: Cell) -> str:
    """The cell's text as a layout holds it, so that tomorrow's file has the same headings and titles.

    >>> undated("민평 (2026.01.09)")
    '민평 ({date})'
    """
    return with_dates_as(label_of(cell), ANY_DATE)


def line_of(cells: Iterable[Cell]) -> str:
    """A row's words and dates as one text, without its figures."""
    return " ".join(label_of(cell) for cell in cells if kind_of(cell) not in (BLANK, MISSING, FIGURE))


@lru_cache(maxsize=16_384)
def folded(cell: Cell) -> str:
    """A heading or a code, whatever its case and spacing. Numbers are equal as numbers, since Excel turns 01 into 1.

    >>> folded(" 액면\\n(KRW) "), folded("'=A1"), folded("01") == folded(1.0)
    ('액면(krw)', '=a1', True)
    """
    text = label_of(cell).removeprefix("'")
    number = cell if type(cell) is float else parse_number(text)
    return text.casefold().replace(" ", "") if number is None else repr(number)


def quoted(texts: Iterable[object], most: int = 6) -> str:
    """A short list of a table's own words, for a message."""
    items = [f"'{str(text)[:60]}'" for text in dict.fromkeys(texts)]
    return some(items, most) if len(items) > most else listed(items)
