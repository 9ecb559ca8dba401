"""A swap's terms, which are passed between cells as text."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import ClassVar, TypeVar

from pricing.bonds.spelling import compact
from pricing.errors import Impossible, Unreadable
from pricing.messages import tr
from pricing.numeric import as_percent

_IN_WORDS = re.compile(r"(IRS|OIS)(\d{4}-\d\d-\d\d)TO(\d{4}-\d\d-\d\d)AT(-?\d+(?:\.\d+)?)%")


@dataclass(frozen=True)
class _FixedForFloating:
    start: date
    maturity: date
    fixed: float
    prefix: ClassVar[str]

    def __post_init__(self) -> None:
        if self.maturity <= self.start:
            raise Impossible(
                "maturity",
                tr("{maturity} is not after the start, {start}; check both", maturity=self.maturity, start=self.start),
            )

    def __str__(self) -> str:
        return f"{self.prefix} {self.start} to {self.maturity} at {as_percent(self.fixed)}"


@dataclass(frozen=True)
class Swap(_FixedForFloating):
    """A KRW swap against CD 91. A positive notional receives `fixed`.

    >>> str(parse_swap("irs 2026-01-12 to 2029-01-12 at 3.25%"))
    'IRS 2026-01-12 to 2029-01-12 at 3.25%'
    """

    prefix = "IRS"


@dataclass(frozen=True)
class Ois(_FixedForFloating):
    """A KRW swap against compounded KOFR. A positive notional receives `fixed`.

    >>> str(parse_ois("ois 2026-01-12 to 2027-01-12 at 2.6%"))
    'OIS 2026-01-12 to 2027-01-12 at 2.6%'
    """

    prefix = "OIS"


_Terms = TypeVar("_Terms", bound=_FixedForFloating)


def parse_swap(text: str) -> Swap:
    """The swap that `text` describes, in the form that `str(Swap(...))` gives. Other text raises `Unreadable`."""
    return _parse(Swap, text)


def parse_ois(text: str) -> Ois:
    """The KOFR swap that `text` describes, in the form that `str(Ois(...))` gives. Other text raises `Unreadable`."""
    return _parse(Ois, text)


def _parse(terms: type[_Terms], text: str) -> _Terms:
    try:
        if (match := _IN_WORDS.fullmatch(compact(text))) and match[1] == terms.prefix:
            return terms(date.fromisoformat(match[2]), date.fromisoformat(match[3]), float(Decimal(match[4]) / 100))
    except Impossible:
        raise
    except ValueError:
        pass
    reason = tr(
        "'{text}' is not a swap; write it with {formula}(start, maturity, fixed)",
        text=text,
        formula=f"{terms.prefix}_SWAP",
    )
    raise Unreadable("swap", reason)
