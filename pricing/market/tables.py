"""All that one table quotes, on every date that it has. `market_as_of` makes one day's market of such tables."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from enum import IntEnum
from types import MappingProxyType
from typing import NamedTuple

from pricing.bonds import Bond
from pricing.dates import format_tenor
from pricing.errors import PricingError
from pricing.findings import Finding
from pricing.futures import Contract
from pricing.market.market import KTB, SHORT_RATES, Quote
from pricing.market.sectors import with_rating_in_capitals


class Venue(IntEnum):
    """Where a quote was made. The lower value takes priority, except that `UNNAMED` and `DEALERS` rank equally."""

    UNNAMED = 0
    DEALERS = 1
    GENERAL = 2
    NIGHT = 3


class Entry(NamedTuple):
    """One row's quote of a bond or a contract."""

    held: Bond | Contract | None
    """None for an unknown bond. A position that gives its own terms can still match it by `names`."""
    quote: Quote | PricingError
    day: date | None = None
    table: str = ""
    place: str = ""
    """The table's name, and the row's place in words."""
    names: tuple[str, ...] = ()
    """Its name and its code, each made `compact`."""
    venue: Venue = Venue.UNNAMED
    second_price: float = math.nan
    """The price given beside a yield, which is used to check it."""
    index_ratio: float | str | None = None
    """A linker's index ratio, or the cell's text if that is not a number."""

    @property
    def is_quoted(self) -> bool:
        quote = self.quote
        return not (isinstance(quote, Quote) and math.isnan(quote.ytm) and math.isnan(quote.price))


class RateSeries(NamedTuple):
    """One point of a curve, or one short rate, by date."""

    curve: str
    """`KTB`, `MSB`, `IRS`, `OIS`, one of `SHORT_RATES`, or a sector's labels joined by spaces."""
    tenor: float
    """Years. It is 0 for a short rate."""
    by_day: Mapping[date | None, float]
    """Decimals, with NaN in a gap. The key is None where the table has no date."""
    labels: tuple[str, ...] = ()
    """A sector's labels one by one, where the table gave several."""

    def __str__(self) -> str:
        if self.curve in SHORT_RATES:
            return self.curve
        tenor = format_tenor(self.tenor)
        return tenor if self.curve == KTB else f"{with_rating_in_capitals(self.curve)} {tenor}"


class QuoteTable(NamedTuple):
    """The quotes and rates that one file or range holds, on any number of dates. A day's `Market` is chosen from one
    or more of these.
    """

    name: str
    entries: Sequence[Entry] = ()
    rates: Sequence[RateSeries] = ()
    findings: Sequence[Finding] = ()
    """What was found in reading the table. A market that uses any of its quotes reports these too."""
    checks: Sequence[str] = ()
    """What was reconciled, a few words each."""
    isins: Mapping[str, Bond] = MappingProxyType({})
    """The ISINs that it gives beside a name."""
    faults: Mapping[str, PricingError] = MappingProxyType({})
    """The error of each curve that is left out of `rates`. Any position that needs the curve fails with it."""

    @property
    def days(self) -> set[date | None]:
        return {entry.day for entry in self.entries} | {day for each in self.rates for day in each.by_day}
