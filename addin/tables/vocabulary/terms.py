"""What the vocabulary makes of a cell or a title: a side, a status or a product."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import filterfalse, pairwise
from pathlib import Path
from typing import Any

from addin.cells.labels import label_of
from addin.tables.grouping import unique
from addin.tables.text.units import squeeze

_LONGEST_TITLE = 80  # anything longer is a disclaimer


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def section(*path: str) -> Mapping[str, Any]:
    """A table of the file, such as `section("sides")`."""
    found = _vocabulary()
    for name in path:
        found = found[name]
    return found


@cache
def meanings(*path: str) -> Mapping[str, str]:
    """For a table whose values are words with spaces between them: the key that each word stands under.

    >>> meanings("sides")["매도"]
    'short'
    """
    return {word: meaning for meaning, words in section(*path).items() for word in words.split()}


def tokens(text: str) -> list[str]:
    """
    >>> tokens("[ShortSell] 23-6은 매 도")
    ['short', 'sell', '은', '매도']
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<![가-힣])매 +(?=[수도입각])", "매", label_of(text)))
    return re.findall(r"[a-z]+(?:-[a-z]+)*|[^\W\d_a-z]+", text.casefold())


@cache
def _pattern(name: str) -> re.Pattern[str]:
    return re.compile("|".join(section("terms")[name].split()))


def has_term(text: str, name: str) -> bool:
    """Whether the text, without its spaces and punctuation, holds one of a list under [terms]."""
    return bool(_pattern(name).search(squeeze(text[:200])))


@lru_cache(maxsize=4096)
def side_of(text: str) -> str:
    """`long` or `short`, if that is all that the text says, give or take a word such as 장외 or position.

    >>> [side_of(text) for text in ("장외매수", "■ Short positions", "대차매도", "매도가능증권", "Short-term")]
    ['long', 'short', 'short', '', '']
    """
    words = [word for each in tokens(text) if (word := _beside_a_side().sub("", each))]
    sides = {meanings("sides").get(word, "") for word in words}
    return sides.pop() if len(sides) == 1 else ""


@cache
def _beside_a_side() -> re.Pattern[str]:
    words = section("terms")["beside_a_side"].split()
    korean, english = "|".join(filterfalse(str.isascii, words)), "|".join(filter(str.isascii, words))
    return re.compile(f"^(?:{english})$|^(?:{korean})+|(?:{korean})+$")


def status_of(text: str) -> str:
    """The word of a status, if the text is one or begins with one that stands apart."""
    words = tokens(text)
    first = words[0] if 0 < len(words) < 3 else ""
    return next((word for word in (squeeze(text), first) if word in meanings("statuses")), "")


def product_named(text: str) -> str:
    return meanings("products").get(squeeze(text), "")


@lru_cache(maxsize=4096)
def sales_and_statuses(text: str, is_title: bool = True) -> tuple[str, ...]:
    """The sales and statuses that a text speaks of. A cell must be just that; a title may hold one among other words.

    >>> [sales_and_statuses(text) for text in ("* 23-6은 매도", "Short Duration Fund", "관심종목 (미보유)")]
    [('매도',), (), ('관심종목', '미보유')]
    """
    if not is_title:
        return (squeeze(text),) if side_of(text) == "short" or status_of(text) else ()
    if len(text) > _LONGEST_TITLE or has_term(text, "signs"):
        return ()
    words = tokens(text)
    is_a_name = has_term(text, "groups") and not any(side_of(part) for part in re.split(r"[-:/()\[\]|]", text))
    pairs = ["".join(pair) for pair in pairwise(words)]
    sales = [] if is_a_name else [word for word in words if side_of(word) == "short"]
    return unique([*sales, *(word for word in (*words, *pairs) if word in meanings("statuses"))])
