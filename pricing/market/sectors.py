"""The names under which a sector's curve can be asked for."""

import re
from collections.abc import Mapping
from typing import TypeVar

from pricing.market.market import sector_key

_RATING = re.compile(r"(?<![a-z])(?:a{1,3}|b{1,3}|c{1,3})[+0-]?(?![a-z\d])")
_KIND = re.compile(r"[가-힣]+(?:채|증권)(?![가-힣])")
_SPECIAL = re.compile(r"사모|(?<!무)보증|후순위")

MSB_AS_SECTOR = (("통안증권",), ("통안채",), ("통안",))

Curve = TypeVar("Curve")


def with_rating_in_capitals(sector: str) -> str:
    """A sector's name as it is shown. Its labels are kept in lower case, so that all its spellings are equal.

    >>> with_rating_in_capitals("은행채 aaa"), with_rating_in_capitals("bank bb+")
    ('은행채 AAA', 'bank BB+')
    """
    return _RATING.sub(lambda rating: rating[0].upper(), sector)


def by_sector_key(curves: Mapping[tuple[str, ...], Curve]) -> dict[str, Curve]:
    """Each curve keyed by its labels as written, and also by each short name that it matches better than any other.

    >>> by_sector_key({("회사채 i(공모사채)", "무보증", "aa-"): {3: 0.035}})["회사채AA-"]
    {3: 0.035}
    """
    claims: dict[str, list[tuple[tuple[bool, int], Curve]]] = {}
    for labels, curve in curves.items():
        text = " ".join(labels)
        words = re.findall(r"[\w+-]+", text)
        ratings = _RATING.findall(text)[-1:] or [""]
        short = [
            kind + rating
            for kind in (*_KIND.findall(text), *labels[:2])
            for rating in ratings
            if rating not in kind or not rating
        ]
        flat = [
            rating.removesuffix("0") + "0" * (not rating.endswith("0")) for rating in ratings if rating[-1:] not in "+-"
        ]
        short += [name.removesuffix(ratings[0]) + other for name in short for other in flat]  # AA and AA0 are one
        for key in {sector_key(name) for name in ("".join(words), *short)}:
            claims.setdefault(key, []).append(((bool(_SPECIAL.search(text)), len(words)), curve))
    found: dict[str, Curve] = {}
    for key, claimed in claims.items():
        best = [curve for rank, curve in claimed if rank == min(rank for rank, _ in claimed)]
        found |= {key: best[0]} if len(best) == 1 else {}
    return found | {sector_key(" ".join(labels)): curve for labels, curve in curves.items()}
