"""A book's tables, read in the light of each other. Formulas, commands and the ribbon all read them through here."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import cache

from addin.files.settings import FileOptions
from addin.tables.market import ReadMarket
from addin.tables.positions import ReadPositions, ReadTrades, read_positions, read_trades
from addin.tables.source import Source
from pricing.bonds import Bond
from pricing.bonds.spelling import compact
from pricing.book import Day, Positions, mark_book


def on_market(day: Day, quotes: ReadMarket | None) -> Day:
    return day.on(quotes.market) if quotes else day


def read_held(
    source: Source,
    options: FileOptions,
    day: Day,
    known: Mapping[str, Bond],
    needs_marks: bool = False,
    by_settlement: bool = False,
) -> ReadPositions:
    """Positions for that day, which carry the table's date and its findings into every measure.

    `needs_marks` where there is no market. `by_settlement` where only that date was given: what is dated on it then
    counts too. A range may be empty, and a file may not.
    """
    read = read_positions(
        source,
        options,
        needs_marks,
        known,
        settle=day.settle,
        today=None if by_settlement else day.today,
        price_of=price_finder(day),
        allow_empty=not options.has_flags,
    )
    return read._replace(positions=replace(read.positions, day=read.day, findings=read.findings))


def read_dealt(
    source: Source, options: FileOptions, known: Mapping[str, Bond], today: date | None = None
) -> ReadTrades:
    read = read_trades(source, options, known, today)
    deals = replace(read.trades.deals, findings=read.findings)
    return read._replace(trades=replace(read.trades, deals=deals))


def price_finder(day: Day) -> Callable[[Bond], float] | None:
    """A bond's dirty price on the day's market, or NaN, for a reader to check a table's units against."""

    @cache
    def price_of(bond: Bond) -> float:
        return float(mark_book(Positions.of([bond], [1.0]), day).marks.prices[0])

    return price_of if day.market else None


def isins_of(*markets: ReadMarket | None) -> dict[str, Bond]:
    return {isin: bond for market in markets if market for isin, bond in market.isins.items()}


def names_in(positions: Positions | None) -> dict[str, Bond]:
    """Its bonds by name and ISIN, so that a trade need not repeat the terms of one that no table knows."""
    bonds = [each for each in positions.distinct[0] if isinstance(each, Bond)] if positions else []
    named: dict[str, list[Bond]] = {}
    for bond in bonds:
        for name in {compact(bond.name), bond.isin} - {""}:
            named.setdefault(name, []).append(bond)
    return {name: alike[0] for name, alike in named.items() if len(alike) == 1}
