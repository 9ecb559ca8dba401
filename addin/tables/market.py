"""Market files and ranges: bonds, contracts, curves and money-market rates, from any number of sources."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

from addin.desk import in_force
from addin.files.settings import FileOptions
from addin.tables.apply.rates.table import RateTable
from addin.tables.layout.series import FIXING_TENORS, Purpose
from addin.tables.propose.rates.naming import NoSuchSeries
from addin.tables.rate_reader import MARKET_READER, join_series
from addin.tables.source import Source
from pricing.bonds import Bond
from pricing.bonds.spelling import ISIN, compact
from pricing.errors import PricingError
from pricing.findings import Finding
from pricing.futures import Contract
from pricing.market import Market, Quote, QuoteTable, RateSeries, market_as_of
from pricing.messages import tr

__all__ = ["Markets", "ReadMarket", "market_of", "read_market", "read_markets"]


class ReadMarket(NamedTuple):
    """One day's market, with what its files say besides their quotes."""

    market: Market
    isins: dict[str, Bond]
    """The ISINs that the file gives beside a name."""
    notes: list[str]
    """Each of its findings as text. The last says what was reconciled."""
    unclaimed: Mapping[str, Quote | PricingError] = MappingProxyType({})
    """The quotes of bonds that no table knows, by compact name and ISIN."""

    @property
    def findings(self) -> list[Finding]:
        return list(self.market.findings)

    def with_bonds(self, held: Iterable[object]) -> "ReadMarket":
        """With the quotes for those bonds of a book that are known only by their terms, found by ISIN or name."""
        bonds = {each for each in held if isinstance(each, Bond)} if self.unclaimed else ()
        named = ((bond, self.unclaimed.get(bond.isin) or self.unclaimed.get(compact(bond.name))) for bond in bonds)
        claimed: dict[Bond | Contract, Quote | PricingError] = {bond: quote for bond, quote in named if quote}
        return self._replace(market=replace(self.market, quotes=claimed | dict(self.market.quotes)))


class Markets(NamedTuple):
    """Every quote of some files or ranges, on all their dates."""

    sources: list[QuoteTable]
    options: FileOptions

    def as_of(self, settle: date, today: date | None = None, same_day: bool = False) -> ReadMarket:
        """One day's market, as `pricing.market.market_as_of` chooses it on the desk's own calendars."""
        market = market_as_of(self.sources, settle, today, same_day, in_force.static_data())
        isins = {isin: bond for source in self.sources for isin, bond in source.isins.items()}
        return ReadMarket(market, isins, list(map(str, market.findings)), market.unclaimed)


def read_markets(sources: Sequence[Source], options: FileOptions | None = None) -> Markets:
    """Every quote of the sources, read once, from which `Markets.as_of` takes the market of any day.

    Each source is a file's path or a range's page, and `options` apply to all of them. A table that cannot be read, or
    that has open questions, raises a `PricingError`. A bond's bad quote fails only that bond.
    """
    options = options or FileOptions()
    return Markets([each for source in sources for each in _read_source(source, options, len(sources) == 1)], options)


def _read_source(source: Source, options: FileOptions, is_alone: bool) -> list[QuoteTable]:
    """A table for each sheet that is read. A --series that is not there may be meant for another of the files."""
    try:
        tables, _, findings = MARKET_READER.read(source, options)
    except NoSuchSeries as problem:
        if is_alone:
            raise
        others = [text for text in options.series or () if text != problem.text]
        return _read_source(source, options._replace(series=others), is_alone)
    return [_quote_table(table, findings) for table in tables]


def _quote_table(table: RateTable, findings: list[Finding]) -> QuoteTable:
    name, joined = table.melted.page.name, join_series(table.rates, Purpose.MARKET)
    rates = [
        RateSeries(series.curve, 0 if series.family in FIXING_TENORS else series.tenor or 0, by_day, series.sector)
        for _, series, by_day in joined.series
    ]
    sound = {each.names: each.held for each in table.entries if isinstance(each.quote, Quote)}
    bonds = {names: held for names, held in sound.items() if isinstance(held, Bond)}
    isins = {code: bond for names, bond in bonds.items() for code in names if ISIN.fullmatch(code)}
    checks = [tr("names against codes ({count:,} in {name})", count=len(isins), name=name)] if isins else []
    return QuoteTable(name, table.entries, rates, [*findings, *joined.findings], checks, isins, joined.inherited)


def market_of(markets: Markets, settle: date, today: date | None, same_day: bool = False) -> ReadMarket:
    """The same as `markets.as_of`."""
    return markets.as_of(settle, today, same_day)


def read_market(
    sources: Sequence[Source],
    settle: date,
    options: FileOptions | None = None,
    *,
    today: date | None = None,
    same_day: bool = False,
) -> ReadMarket:
    """The market for settlement on `settle`, with rates as decimals and bonds' prices per 10,000 of face.

    `sources` and `options` are as in `read_markets`, and `today` and `same_day` as in `pricing.market.market_as_of`.
    """
    return read_markets(sources, options).as_of(settle, today, same_day)
