"""What one heading, title or row label says about a series of rates, and which of its words are left unexplained."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

from addin.tables.layout.series import LONGEST_TENOR, Family
from addin.tables.text.units import squeeze
from addin.tables.vocabulary.terms import section
from pricing.dates import parse_tenor
from pricing.errors import PricingError

STRANGE = "?"
"""Marks a variant that is not a known agency or side."""


class Said(NamedTuple):
    tenor: float | None
    families: frozenset[Family]
    is_change: bool
    is_other_measure: bool
    """A price, a volume, a day's high: something other than the closing yield."""
    variant: str
    """Whose quote it is, or which side: an agency, a bid."""
    unexplained: str
    """The words that may be an issuer's name."""
    is_known: bool
    """Whether the vocabulary has all its words, those of an issuer included."""
    without_tenor: str

    @property
    def is_plain(self) -> bool:
        return not (self.unexplained or self.is_change or self.is_other_measure)


@cache
def terms(name: str) -> re.Pattern[str]:
    """One of the vocabulary's lists under `series`, as a pattern for text in lower case."""
    words, whole = (section("series", name).get(key, "").split() for key in ("words", "whole"))
    alone = [rf"(?<![a-z])(?:{'|'.join(whole)})(?![a-z])"] if whole else []
    return re.compile("|".join([*alone, *sorted(words, key=len, reverse=True)]))


def heads(kind: str, heading: str) -> bool:
    """Whether the heading is of this kind, which is a key of the vocabulary's `series_headings`."""
    return bool(re.search(section("series_headings")[kind], squeeze(heading)))


_TICKERS = {
    re.compile(pattern): meaning
    for pattern, meaning in {
        r"(?:gvsk|gtkrw)(\d+)(?:(y)r?|(m)(?:on?)?)(?: (?:index|govt))?": r"ktb \1\2\3",
        r"\bkr(\d+[ym])t=\w+": r"ktb \1",
        r"kwswo(\d+)(?: \w+)? curncy": r"irs \1y",
        r"(?<![a-z\d])(m(?!_?[12]\b)|y)_?(\d{1,3})(?![a-z\d.])": r"\2\1",  # M2 is the money supply
        r"^(국고채?|국|ktb|irs|통안채?)[ _]?(\d\d?(?:\.\d+)?)$": r"\1 \2y",
        r"^국 (?=\d)": "국고 ",
        r"(?<![a-z\d])\d+[ym]x?\d+y(?![a-z])": "forward",
        r"_val_?1$": "",
        r"lst_ord_bas_yd|clsprc_yd|clprbnfrt": "yield",
        r"(?<![a-z])(cd\D{0,8}91)(?![\d일d])물?": r"\1d",
    }.items()
}
_NO_TENOR = re.compile(
    # dates, times, numbered items and ranges of maturities, and set phrases in which a term means something else
    r"(?:19|20)\d\d\s*(?:년(?:\s*\d\d?\s*월(?:\s*\d\d?\s*일)?)?|[-./]\d\d?(?:[-./]\d\d?)?)|\d\d?월 \d\d?일|\d\d?:\d\d"
    r"|\{date\}|'\d\d\.\d\d?\.\d\d?~?|^(?:\d+\.)+ |\d[\d.년개월일ymd]*\s*~\s*\d[\d.년개월일ymd]*"
    r"|양곡\W*외평\W*재정|국채관리기금채[^)]*|(?:원화|국내|한국)채권?(?!평가)|\d\s?개?사|(?:last|mid) price|현재가격"
    r"|\b(?:the|of) future\b|[가-힣a-z]+선물(?= \w*(?:팀|센터|본부)(?!\w))"
)
_COUNT = r"\d+(?:\.\d+)?[\s_-]*"
_MONTHS = rf"{_COUNT}(?:months?|mo|m|개월|월)"
_TENOR = re.compile(
    rf"(?<![\d.])(?:{_COUNT}(?:years?|yrs?|y|년)(?:\s*{_MONTHS})?|{_MONTHS}|{_COUNT}(?:weeks?|w|주|days?|d|일))"
    r"(?:(?![a-z])|(?=ktb|yield|rate|irs|ytm))물?(?: ?이하)?"
)
_FAMILIES = (Family.OTHER, Family.OIS, Family.KOFR, Family.IRS, Family.MSB, Family.CD, Family.CALL, Family.KTB)
_CODE = re.compile(r"[a-z]{0,3}\d[a-z\d]*|[a-z]")


@lru_cache(maxsize=16_384)
def said_by(text: str) -> Said:
    """Finds the tenor, and then each kind of known word. The words that are left are unexplained.

    >>> said = said_by("KEPCO AAA 1년6월")
    >>> said.tenor, said.without_tenor, said_by("국고채 3년 (bid)").variant
    (1.5, 'kepco aaa', 'bid')
    """
    tenor, rest = _split_tenor(text.casefold())
    without_tenor = re.sub(r"\(\s*\)", "", rest).strip(" _")
    variant = " ".join(terms("variant").findall(rest))
    rest, families = terms("variant").sub(" ", rest), set()
    for family in _FAMILIES:
        rest, count = terms(family).subn(" ", rest)
        if count:
            families.add(family)
    rest, treasuries = terms("treasury").subn(" ", rest)
    if terms("issuer").search(rest) or terms("some_issuer").search(rest):
        families.add(Family.SECTOR)
    is_change = bool(terms("change").search(rest))
    is_other_measure = bool(terms("other_quote").search(rest) or terms("no_rate").search(rest))
    unexplained, is_known = _unexplained(rest), not _unexplained(terms("issuer").sub(" ", rest))
    if treasuries and not unexplained:
        families.add(Family.KTB)
    if not (tenor or families or treasuries) and _CODE.fullmatch(unexplained):
        variant, unexplained = STRANGE + unexplained, ""
    return Said(tenor, frozenset(families), is_change, is_other_measure, variant, unexplained, is_known, without_tenor)


def _unexplained(text: str) -> str:
    return re.sub(r"[\W_]+", "", terms("neutral").sub(" ", text))


def _split_tenor(text: str) -> tuple[float | None, str]:
    """The tenor, if it has just one, and the other words."""
    for ticker, meaning in _TICKERS.items():
        text = ticker.sub(meaning, text)
    text = _NO_TENOR.sub(" ", text)
    tenors = set(map(_years, _TENOR.findall(text)))
    if len(tenors) != 1 or None in tenors:
        return None, text
    return tenors.pop(), _TENOR.sub(" ", text)


def _years(text: str) -> float | None:
    with suppress(PricingError):
        years = parse_tenor(re.sub(r"[_-]|이하", "", text))
        return years if 0 < years <= LONGEST_TENOR else None
    return None


def names_a_series(text: str) -> bool:
    """Whether it has a tenor or the name of a curve."""
    return bool(said_by(text).tenor or said_by(text).families)


def is_average(text: str) -> bool:
    """Whether it names the average of the agencies' quotes."""
    return bool(terms("average").search(text.casefold())) and not said_by(text).variant


def heads_names(heading: str) -> bool:
    return heads("name", heading) and not heads("code", heading)


def heads_dates(heading: str) -> bool:
    """Whether the heading is one for the dates of quotes."""
    return heads("date", heading) and not heads_other_dates(heading)


def heads_other_dates(heading: str) -> bool:
    """Whether its dates are of something else, such as a maturity or a download."""
    return bool(re.search(section("series_headings")["other_date"], heading.casefold()))
