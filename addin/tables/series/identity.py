"""Which series some labels name. It is a KTB tenor only if no word that could make it another is unexplained."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.cells.text import parse_number
from addin.tables.layout.series import FIXING_TENORS, LONGEST_TENOR, OF_NO_KNOWN_CURVE, OTHER, Family, Series
from addin.tables.series.words import STRANGE, Said, said_by

_KOREAN = re.compile(r"국고|한국|ktb|kor|kr|gvsk")
_FEW_DAYS = 0.007  # in years


class Identity(NamedTuple):
    series: Series
    variant: str = ""
    """Words that may tell it from another quote of the same rate. Of two, the one with none is meant."""


def identify(labels: Sequence[str], context: Sequence[str] = ()) -> Identity:
    """`labels` belong to this series alone, so a strange word in them may be its issuer. `context` is titles and the
    like, nearest first, where only a known word counts.

    >>> [str(identify(labels).series) for labels in (["국고채", "3년"], ["Acme", "3년"], ["KOFR swap 3M"], ["CD 30일"])]
    ['3Y', 'acme 3Y', 'OIS 3M', 'CD 1M']
    >>> str(identify(["3Y"], ["KRW swaps, daily"]).series)
    'IRS 3Y'
    """
    return _identify(tuple(labels), tuple(context))


@lru_cache(maxsize=4096)
def _identify(labels: tuple[str, ...], context: tuple[str, ...]) -> Identity:
    around = list(map(said_by, context))
    own = _with_context(labels, around)
    families, tenors = _families(own), {said.tenor for said in own if said.tenor}
    if len(tenors) > 1 or Family.OTHER in families or any(said.is_change or said.is_other_measure for said in own):
        return Identity(OTHER)
    tenor, family = next(iter(tenors), None), _family(families)
    variant = " ".join(filter(None, map(_variant, own)))
    if any(said.is_change for said in around):
        variant += " change"
    if family in FIXING_TENORS:
        is_strange = any(said.unexplained and said.families for said in own)
        return Identity(OTHER if is_strange else _fixing(family, tenor), variant)
    if not tenor:
        return Identity(OTHER)
    if family is Family.SECTOR or any(said.unexplained and (said.tenor or not family) for said in own):
        words = dict.fromkeys(said.without_tenor for said in own if said.unexplained or said.families)
        return Identity(Series(Family.SECTOR, tenor, tuple(words)), " ".join(said.variant for said in own).strip())
    return Identity(Series(family or Family.KTB, tenor), variant)


def _variant(said: Said) -> str:
    return said.variant + STRANGE + said.unexplained if said.unexplained else said.variant


def _with_context(labels: Sequence[str], around: Sequence[Said]) -> list[Said]:
    """What the labels say, and what the titles add where the labels leave the curve or the country open."""
    own = list(map(said_by, labels))
    if all(said.is_plain and not said.tenor and not said.families for said in own):
        own += [said for said in around if said.families and said.is_plain][:1]
    if not _families(own):
        is_strange = any(said.unexplained for said in own)  # and a title that says KTB does not explain it
        own += [said for said in _issuer_among(around) if not (is_strange and said.families == {Family.KTB})]
    elif _families(own) == {Family.KTB} and not _KOREAN.search(" ".join(labels).casefold()):
        own += [said for said in _issuer_among(around) if said.families == {Family.OTHER}]  # 국채 10년 under 미국
    return own


def _families(sayings: Sequence[Said]) -> set[Family]:
    return {family for said in sayings for family in said.families}


def _family(families: set[Family]) -> Family | None:
    """A swap on KOFR is an OIS. Any other pair of families can only be a sector's description."""
    if len(families) > 1:
        return Family.OIS if families <= {Family.OIS, Family.IRS, Family.KOFR} else Family.SECTOR
    return next(iter(families), None)


def _fixing(family: Family, tenor: float | None) -> Series:
    """KOFR with a longer tenor is a compounded average, and not the fixing."""
    for each in (family, Family.CD_1M) if family is Family.CD else (family,):
        if abs((tenor or FIXING_TENORS[each]) - FIXING_TENORS[each]) < _FEW_DAYS:
            return Series(each, FIXING_TENORS[each])
    return OTHER


def _issuer_among(around: Sequence[Said]) -> list[Said]:
    """Any other issuer above a bare tenor counts, unless the nearest title to name one plainly says KTB."""
    naming = [said._replace(tenor=None) for said in around if said.families]
    if naming and naming[0].families == {Family.KTB} and naming[0].is_plain:
        return naming[:1]
    return [said for said in naming if said.families != {Family.KTB}][:1]


def tenor_of_ktb(label: str) -> float | None:
    """The tenor in years, if the label is a KTB's tenor or a bare one.

    >>> [tenor_of_ktb(label) for label in ("국고채권 (3년)", "GVSK10YR Index", "10", "회사채 (3년) AA-", "MSB 1Y")]
    [3.0, 10.0, 10.0, None, None]
    """
    if (years := parse_number(label)) is not None:
        return years if 0 < years <= LONGEST_TENOR else None
    series = identify([label]).series
    return series.tenor if series.family is Family.KTB else None


def is_a_known_rate(name: Cell) -> bool:
    """Whether the name alone is that of a tenor of a curve that the vocabulary knows, or of a money-market rate."""
    return identify([label_of(name)]).series.family not in OF_NO_KNOWN_CURVE


def tenors_from_numbers(numbers: Sequence[float], heading: str = "") -> dict[float, str]:
    """Bare numbers as tenors: years, unless their heading or the set as a whole says months or days. Empty if unsure.

    >>> tenors_from_numbers([0.5, 3]), tenors_from_numbers([6, 36, 120]), tenors_from_numbers([91, 182])
    ({0.5: '0.5Y', 3: '3Y'}, {6: '6M', 36: '36M', 120: '120M'}, {})
    """
    longest, heading = max(numbers, default=0), heading.casefold()
    in_quarters = all(number % 3 == 0 or (number < 3 and longest > LONGEST_TENOR) for number in numbers)
    if re.search(r"month|개월|\(월\)|[_(]mm?\)?$", heading):
        unit = "M"
    elif re.search(r"days|일수|\(일\)", heading):
        unit = "D"
    elif in_quarters and {12, 36} & set(numbers) and not re.search(r"year|년", heading):
        unit = "M"
    else:
        unit = "Y" if longest <= LONGEST_TENOR else ""
    return {number: f"{number:.10g}{unit}" for number in numbers if unit and number > 0}
