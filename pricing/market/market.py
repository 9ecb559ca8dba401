"""One day's market, as one value: quotes, named curves and fixings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, TypeAlias

import numpy as np

from pricing.bonds import Bond
from pricing.bonds.spelling import compact
from pricing.errors import PricingError
from pricing.findings import Finding
from pricing.futures import Contract
from pricing.numeric import Floats

KTB, MSB, IRS, OIS = "KTB", "MSB", "IRS", "OIS"
"""The names of curves. Any other curve is a sector's, and is named by its `sector_key`."""
CD, CD_1M, CALL, KOFR = "CD", "CD 1M", "call", "KOFR"
"""The names of rates that have no tenor. `CD` is the 91-day rate."""
SHORT_RATES = (CD, CD_1M, CALL, KOFR)
CD_TENOR = 0.25
LOWEST_PRICE = 250.0  # per 10,000; no price per 100 is as high, and a 50-year STRIP is above it up to 7.6%

Rates: TypeAlias = Mapping[float, float]
"""Decimals by tenor in years."""


class Quote(NamedTuple):
    """A yield, or else a price: dirty per 10,000 for a bond, per 100 for a future. The other is NaN."""

    ytm: float = math.nan
    price: float = math.nan
    settle: date | None = None
    """The settlement date of a bond's price, if it is known. For another date, the yield that it implies is used."""


class YieldLine(NamedTuple):
    """Yields by years to maturity: linear between the points, and flat beyond them."""

    tenors: Floats
    yields: Floats

    @classmethod
    def of(cls, rates: Rates) -> "YieldLine":
        tenors = sorted(rates)
        return cls(np.array(tenors, dtype=np.float64), np.array([rates[tenor] for tenor in tenors], dtype=np.float64))

    def at(self, years: Floats) -> Floats:
        return np.interp(years, self.tenors, self.yields)


@dataclass(frozen=True)
class Market:
    """One day's quotes of bonds and futures, and its curves as decimal rates by tenor in years.

    A quote that could not be read is kept as its error, so that only the positions that need it fail.
    """

    name: str = "market"
    """The name that messages use."""
    quotes: Mapping[Bond | Contract, Quote | PricingError] = field(default_factory=dict)
    ktb: Rates = field(default_factory=dict)
    irs: Rates = field(default_factory=dict)
    msb: Rates = field(default_factory=dict)
    sectors: Mapping[str, Rates] = field(default_factory=dict)
    """By `sector_key`."""
    cd: float | None = None
    call: float | None = None
    day: date | None = None
    """The date of the quotes, where it is known."""
    fixings: Mapping[date, float] = field(default_factory=dict)
    """CD 91 by date, for swaps whose rows give no fixing."""
    index_ratios: Mapping[Bond, float] = field(default_factory=dict)
    """Each linker's index ratio for this day's settlement."""
    ois: Rates = field(default_factory=dict)
    other_rates: Mapping[str, float] = field(default_factory=dict)
    """The latest `KOFR` and `CD 1M`."""
    other_fixings: Mapping[str, Mapping[date, float]] = field(default_factory=dict)
    """The same rates by date."""
    unclaimed: Mapping[str, Quote | PricingError] = field(default_factory=dict)
    """Quotes of unknown instruments, by compact name and by ISIN. A position that gives its own terms can use them."""
    quoted_on: Mapping[Bond | Contract | str, date] = field(default_factory=dict)
    """The date of each quote and curve that is older than `day`."""
    earlier: Mapping[date, "Market"] = field(default_factory=dict, repr=False)
    """The market on the dates of those quotes, so that each can be moved with its curve."""
    filled: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """By curve, the tenors that were not quoted on this day, and are moved from another."""
    faults: Mapping[str, PricingError] = field(default_factory=dict)
    """The error of each curve or short rate that could not be read. Any position that needs it fails with
    that error.
    """
    findings: tuple[Finding, ...] = field(default=(), compare=False, repr=False)

    def curve(self, name: str) -> Rates:
        """`KTB`, `MSB`, `IRS`, `OIS` or a sector's key. It is empty if the market lacks it."""
        return self.curves.get(name, {})

    @property
    def curves(self) -> dict[str, Rates]:
        named = {**self.sectors, KTB: self.ktb, MSB: self.msb, IRS: self.irs, OIS: self.ois}
        return {name: rates for name, rates in named.items() if rates}

    def with_curves(self, curves: Mapping[str, Rates]) -> "Market":
        sectors = self.curves | dict(curves)
        ktb, msb, irs, ois = (sectors.pop(name, {}) for name in (KTB, MSB, IRS, OIS))
        return replace(self, ktb=ktb, msb=msb, irs=irs, ois=ois, sectors=sectors)

    def rate(self, name: str) -> float | None:
        """The latest `CD`, `CD 1M`, `call` or `KOFR`. The 3-month swap rate is CD 91 under another name."""
        if name == CD:
            return self.irs.get(CD_TENOR) if self.cd is None else self.cd
        return self.call if name == CALL else self.other_rates.get(name)

    def fixings_of(self, name: str) -> Mapping[date, float]:
        return self.fixings if name == CD else self.other_fixings.get(name, {})

    def with_fixings(self, name: str, fixings: Mapping[date, float]) -> "Market":
        if name == CD:
            return replace(self, fixings=fixings)
        return replace(self, other_fixings={**self.other_fixings, name: fixings})

    def date_of(self, subject: Bond | Contract | str) -> date | None:
        """The date of an instrument's quote, or of a curve."""
        return self.quoted_on.get(subject, self.day)


def sector_key(sector: str) -> str:
    """A key that is the same for each spelling of a sector's name, whatever its case and spaces.

    >>> sector_key("회사채 aa-") == sector_key("회사채AA-")
    True
    """
    return compact(sector)


def with_tenors_of(own: Rates, other: Rates, only_beyond: bool = False) -> Rates:
    """`own`, with the tenors of `other` added at the spread that the two have at the nearest shared tenors."""
    guide = YieldLine.of(other)
    shared = own.keys() if only_beyond else own.keys() & other.keys() or own.keys()
    spread = YieldLine.of({tenor: own[tenor] - float(guide.at(np.array(tenor))) for tenor in shared})
    wanted = (tenor for tenor in other if not (only_beyond and min(own) <= tenor <= max(own)))
    return dict(
        sorted(({tenor: other[tenor] + float(spread.at(np.array(tenor))) for tenor in wanted} | dict(own)).items())
    )
