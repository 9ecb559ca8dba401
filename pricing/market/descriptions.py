"""What a table's row, or the desk's security master, says that an instrument is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple, Protocol

from pricing.bonds import BondKind, Doubt


class OwnQuote(NamedTuple):
    """A row's yield beside its dirty price, which together tell how often a bond pays."""

    ytm: float
    price: float
    settles: tuple[date, ...] = ()
    """The settlement dates that the price may be for, if the table has a date of its own."""


@dataclass(frozen=True)
class Description:
    """An instrument's terms. Rates are decimals. A term that is not given is None, or empty if it is text."""

    name: str
    isin: str = ""
    product: str = ""
    """The name of a registered product, where the table declares one."""
    label: str = ""
    """The table's own word for the product, such as RP매도."""
    coupon: float | None = None
    issue: date | None = None
    maturity: date | None = None
    frequency: int | None = None
    """Payments a year."""
    kind: BondKind | None = None
    index: str = ""
    margin_bp: float | None = None
    call: date | None = None
    fee: float | None = None
    delivery: date | None = None
    strike: float | None = None
    lacks_forward_term: bool | None = None
    """Whether the table has columns for both `delivery` and `strike`, and the row fills only one."""
    sector: str = ""
    has_value: bool = False
    """Whether the row has a valuation of its own."""
    quote: OwnQuote | None = None
    settle: date | None = None
    """The settlement date on which the table is valued."""
    coupons: tuple[tuple[date, float], ...] = ()
    """A floater's coupons from the security master, each with a date on which it applied."""
    doubts: frozenset[Doubt] = frozenset()

    def completed_by(self, other: "Description | None") -> "Description":
        """A copy whose missing terms are filled in from `other`."""
        blanks = [term for term, own in vars(self).items() if own is None or own == ""]
        return replace(self, **{term: getattr(other, term) for term in blanks}) if other else self


def half_filled(deliveries: Sequence[date | None], strikes: Sequence[float | None]) -> list[bool]:
    return [(delivery is None) != (strike is None) for delivery, strike in zip(deliveries, strikes, strict=True)]


class SecurityMaster(Protocol):
    def find(self, key: str) -> Description | None:
        """The issue with that ISIN or compact name."""

    def __hash__(self) -> int:
        """A master is immutable, so lookups in it can be cached."""
