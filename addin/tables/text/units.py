"""The units that headings and titles state, and the labels of rows that only sum others up."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from addin.cells.grid import Cell
from addin.cells.labels import label_of

AMOUNT_UNITS = {
    word: power
    for power, words in {
        0: "원 won krw ₩",
        3: "천 千 1천 1000 1,000 k thousand thousands 000 000s",
        4: "만 萬 1만 10000 10,000",
        5: "십만 10만",
        6: "백만 百萬 1백만 100만 mio mln m mn mm mil million millions",
        7: "천만",
        8: "억 億 일억 1억 eok 100m 100mn 100mil 100million 01billion 01bn",
        9: "십억 10억 bn bil bln billion billions",
        10: "백억 100억",
        11: "천억",
        12: "조 tn trillion",
    }.items()
    for word in words.split()
}
"""Powers of ten of a won."""
RATE_UNITS = dict.fromkeys(("%", "연%", "연리%", "%pa", "%p", "pct", "percent", "퍼센트"), -2)
RATE_UNITS |= {"bp": -4, "bps": -4, "decimal": 0, "소수": 0}
FOREIGN_CURRENCY = re.compile(
    r"[$€¥£]|달러|미화|외화|유로|위안|엔화?(?![가-힣])|\b(?:usd|eur|jpy|cny)\b", re.IGNORECASE
)
_UNITS_LINE = re.compile(
    r"(?:(?<!설정)(?<!호가)(?<!거래)단위|(?<!business )(?<!creation )\bunits?\b(?! trust)|\bamounts? in\b)(.*)"
)
_WON_IN_WORDS = re.compile(
    r"(?<![\d.십백천만억조])(?<!\d )(?:(?:[십백천]만|[십백천]억|[천만억조]) ?(?:원(?![가-힣])|원?(?= ?단위)"
    r"|원(?=[으임입기]))"
    r"|(?:krw|₩) ?(?:mn|mm|mil|mio|mln|bn|bil|bln|millions?|billions?|thousands?|'?000)\b"
    r"|(?:millions?|billions?|thousands?)(?: of)? (?:won|krw)\b|(?<=\bin )(?:millions|billions|thousands)\b)"
)
_ENDING = re.compile(
    r"(.*?)(?:[\s_,/]+(?:in )?((?:krw )?[^\s_,/]+(?: won| krw)?)|\s*(%|(?:[십백천]만|[십백천]억|[천만억조])원"
    r"|백만|십억|(?<![십백천])억))"
)
_SUMMARY = re.compile(
    r".{0,20}(합계|소계|총계|누계|총합|total|totals)(incomplete)?|(총합계|합계|소계|총계|total|subtotal).{0,12}|계|총|전체|sum|net"
    r"|(기간)?(최고|최저|최대|최소|평균)(치|값|금리)?|high|low|max|min|maximum|minimum|average|avg|mean|건수|count"
)


class Heading(NamedTuple):
    name: str
    """In lower case, without its unit, spaces or punctuation."""
    unit: str = ""


@lru_cache(maxsize=4096)
def squeeze(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


@lru_cache(maxsize=4096)
def unit_in(text: str) -> str:
    """The key in `AMOUNT_UNITS` or `RATE_UNITS` that the whole text spells, if any."""
    word = re.sub(r"^(?:단위|units?|in\b)|(?:단위|기준)[)\]]?$|[\s:.'()\[\]]", "", text.casefold().strip("([ "))
    bare = re.sub(r"^(?:krw|₩)|(?:of)?(?:korean)?(?:원|won|krw|圓)$", "", word)
    return next((unit for unit in (word, bare) if unit in AMOUNT_UNITS or unit in RATE_UNITS), "")


@lru_cache(maxsize=4096)
def heading_of(cell: Cell) -> Heading:
    """
    >>> heading_of(" 액면\\n(억원)"), heading_of("Face_KRW_mn").unit, heading_of("YTM %")
    (Heading(name='액면', unit='억'), 'mn', Heading(name='ytm', unit='%'))
    """
    text = label_of(cell).casefold()
    for bracket in re.finditer(r"[(\[]([^()\[\]]*)[)\]]", text):
        if unit := unit_in(bracket[1]):
            return Heading(squeeze(text.replace(bracket[0], "")), unit)
    if (ending := _ENDING.fullmatch(text)) and (unit := unit_in(ending[2] or ending[3])):
        return Heading(squeeze(ending[1]).removesuffix("krw"), unit)
    for bracket in re.finditer(r"([(\[][^()\[\]]*[,/ ])([^()\[\],/ ]+)[)\]]", text):  # 액면(당일, 억원)
        if unit := unit_in(bracket[2]):
            return Heading(squeeze(text.replace(bracket[0], bracket[1])), unit)
    return Heading(squeeze(text))


def stated_units(rows: Iterable[Sequence[Cell]]) -> list[str]:
    """The units that lines such as (단위: 억원, %) name."""
    units = []
    for row in rows:
        text = ", ".join(label_of(cell) for cell in row if cell is not None).casefold()
        if line := _UNITS_LINE.search(text):
            units += [unit for part in re.split(r"[,/;:()\[\]]", line[1]) for unit in _units_among(part)]
        for bracket in re.findall(r"[(\[]([^()\[\]]*)[)\]]", text):
            units += map(unit_in, re.split(r"[,:]", bracket))
        units += [unit_in(match[0]) for match in _WON_IN_WORDS.finditer(text)]
    return list(dict.fromkeys(filter(None, units)))


def rate_unit_in(titles: Iterable[str]) -> str:
    """The unit of rates that the titles state, if they state just one."""
    units = [unit for unit in stated_units([title] for title in titles) if unit in RATE_UNITS]
    return units[0] if len(units) == 1 else ""


def is_units_line(row: Sequence[Cell]) -> bool:
    return any(_UNITS_LINE.search(label_of(cell).casefold()) for cell in row)


def _units_among(words: str) -> list[str]:
    return [unit] if (unit := unit_in(words)) else list(map(unit_in, words.split()))


def is_foreign(currency: str) -> bool:
    """Whether a cell names a currency other than the won."""
    is_code = len(currency) == 3 and currency.isascii() and currency.isalpha()
    return (is_code and currency.upper() not in ("KRW", "WON")) or bool(FOREIGN_CURRENCY.search(currency))


def is_summary(cell: Cell) -> bool:
    """Whether it labels a row of totals, highs or lows."""
    return isinstance(cell, str) and bool(_SUMMARY.fullmatch(squeeze(label_of(cell))))
