"""A series of rates, and the standard name by which a layout refers to it."""

from contextlib import suppress
from enum import Enum, StrEnum, auto
from functools import lru_cache
from typing import NamedTuple

from addin.tables.layout.value import TableKind
from pricing.dates import format_tenor, parse_tenor
from pricing.errors import PricingError
from pricing.market.sectors import with_rating_in_capitals

LONGEST_TENOR = 50


class Family(StrEnum):
    KTB = "KTB"
    IRS = "IRS"
    OIS = "OIS"
    MSB = "MSB"
    CD = "CD"
    CD_1M = "CD 1M"
    CALL = "call"
    KOFR = "KOFR"
    SECTOR = "sector"
    OTHER = "other"
    """A rate that marks no won book, such as another currency's or the base rate."""


FIXING_TENORS = {Family.CD: 91 / 365, Family.CD_1M: 1 / 12, Family.CALL: 1 / 365, Family.KOFR: 1 / 365}
"""The families that are a single rate, and so are named without a tenor."""
OF_NO_KNOWN_CURVE = (Family.OTHER, Family.SECTOR)
_SECTOR_PARTS = " / "


class Series(NamedTuple):
    family: Family
    tenor: float | None = None
    """In years."""
    sector: tuple[str, ...] = ()
    """Each label that describes a sector, from the general to the particular."""

    @property
    def curve(self) -> str:
        return " ".join(self.sector) if self.family is Family.SECTOR else str(self.family)

    @property
    def name(self) -> str:
        """The standard name, which `series_named` reads back."""
        if self.family in FIXING_TENORS or not self.tenor:
            return self.curve
        return f"{with_rating_in_capitals(_SECTOR_PARTS.join(self.sector)) or self.family} {format_tenor(self.tenor)}"

    def __str__(self) -> str:
        return self.name.removeprefix("KTB ").replace(_SECTOR_PARTS, " ")


OTHER = Series(Family.OTHER)
_SINGLE = {family.casefold(): Series(family, tenor) for family, tenor in FIXING_TENORS.items()} | {"other": OTHER}
_CURVES = {"": Family.KTB} | {each.casefold(): each for each in (Family.KTB, Family.IRS, Family.OIS, Family.MSB)}


@lru_cache(maxsize=4096)
def series_named(name: str) -> Series | None:
    """The series with this standard name, or None if it is not one.

    >>> [str(series_named(name)) for name in ("KTB 3Y", "ois 3m", "CD 1M", "회사채 / AA- 3Y", "three years")]
    ['3Y', 'OIS 3M', 'CD 1M', '회사채 AA- 3Y', 'None']
    """
    name = name.casefold().strip()
    if name in _SINGLE:
        return _SINGLE[name]
    curve, _, tenor = name.rpartition(" ")
    with suppress(PricingError):
        if 0 < (years := parse_tenor(tenor)) <= LONGEST_TENOR:
            if curve in _CURVES:
                return Series(_CURVES[curve], years)
            if curve == "cd":
                return _SINGLE["cd"] if abs(years - FIXING_TENORS[Family.CD]) < 0.005 else None
            return Series(Family.SECTOR, years, tuple(curve.split(_SECTOR_PARTS)))
    return None


class Purpose(Enum):
    """What a table of rates is read for, which decides the series that matter."""

    MARKET = auto()
    EVERY_SERIES = auto()
    KTB_HISTORY = auto()
    CURVE_HISTORIES = auto()

    @property
    def table(self) -> TableKind:
        return TableKind.MARKET if self is Purpose.MARKET else TableKind.HISTORY

    def wants(self, series: Series) -> bool:
        if self is Purpose.CURVE_HISTORIES:
            return series.family not in (Family.OTHER, Family.CALL, Family.KOFR, Family.CD_1M)
        return self.needs(series) or (self is Purpose.MARKET and series != OTHER)

    def needs(self, series: Series) -> bool:
        """Whether a fault in it stops the run. A fault in a series that is only wanted leaves its curve out."""
        return self is Purpose.EVERY_SERIES or series.family is Family.KTB
