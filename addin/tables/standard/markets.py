"""A market as one table of quotes, and a history as a column for each series."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from addin.cells.results import with_gaps
from addin.desk import in_force
from addin.tables.apply.rates.quotes import FAILED_QUOTE
from addin.tables.market import Markets, ReadMarket
from addin.tables.standard.table import Columns, table_of
from pricing.book import Market, Positions, Quote
from pricing.errors import PricingError
from pricing.market import KTB, MSB, SHORT_RATES, Entry, RateSeries, Venue
from pricing.market.history import Histories
from pricing.market.rivals import best_quote, checked
from pricing.numeric import Floats
from workbooks import styles
from workbooks.sheets.pasted import Table


class QuoteRow(NamedTuple):
    instrument: str
    quote: Quote | PricingError
    day: date | None
    isin: str | None = None
    """Of a bond that no table knows, which a position with its terms may claim by this or by its name."""
    index_ratio: float | str | None = None


def quotes_table(rows: Sequence[QuoteRow]) -> Table:
    quotes = [row.quote if isinstance(row.quote, Quote) else None for row in rows]
    columns: Columns = {
        "instrument": [row.instrument for row in rows],
        "yield": [_figure(quote.ytm) if quote else FAILED_QUOTE for quote in quotes],
        "price": [_figure(quote.price) if quote else None for quote in quotes],
        "date": [row.day for row in rows],
        "settle": [quote and quote.settle for quote in quotes],
        "isin": [row.isin for row in rows],
        "index_ratio": [row.index_ratio for row in rows],
    }
    return table_of(columns, ("instrument", "yield", "price"))


def _figure(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def market_table(market: Market | None, *tables: Positions) -> Table:
    """One day's market, with the quotes of those bonds in `tables` that only their rows' terms describe."""
    if market and market.unclaimed:
        held = (each for table in tables for each in table.instruments)
        market = ReadMarket(market, {}, [], market.unclaimed).with_bonds(held).market
    rows: dict[tuple[str, date | None], QuoteRow] = {}
    for row in _rows_of_a_day(market) if market else ():
        rows.setdefault((row.instrument, row.day), row)
    return quotes_table(list(rows.values()))


def _rows_of_a_day(market: Market) -> Iterator[QuoteRow]:
    """With the earlier days that its old quotes are moved from, and its fixings."""
    ratios = {str(bond): ratio for bond, ratio in market.index_ratios.items()}
    for each in (market, *market.earlier.values()):
        for held, quote in each.quotes.items():
            yield QuoteRow(str(held), quote, each.date_of(held), index_ratio=ratios.get(str(held)))
        for name, curve in each.curves.items():
            if name in (KTB, MSB) or curve != each.msb:  # the MSB curve stands under its sector's names too
                for tenor, rate in curve.items():
                    yield QuoteRow(str(RateSeries(name, tenor, {})), Quote(ytm=rate), each.date_of(name))
    for name in SHORT_RATES:
        earlier = {day: rate for day, rate in market.fixings_of(name).items() if market.day and day < market.day}
        for day, short_rate in [(market.date_of(name), market.rate(name)), *earlier.items()]:
            if short_rate is not None:
                yield QuoteRow(name, Quote(ytm=short_rate), day)


def rows_of_every_day(markets: Markets, settle: date, latest: date | None) -> list[QuoteRow]:
    """Oldest first. Beside dated quotes, an undated one is of the `latest` day that is in use."""
    rates = (each for source in markets.sources for each in source.rates)
    rows = [
        QuoteRow(str(each), rate if isinstance(rate, PricingError) else Quote(ytm=rate), day)
        for each in rates
        for day, rate in each.by_day.items()
        if isinstance(rate, PricingError) or not math.isnan(rate)
    ]
    rows += _winning_quotes([entry for source in markets.sources for entry in source.entries], settle)
    if last := max(filter(None, (row.day for row in rows)), default=None):
        return sorted((row._replace(day=row.day or latest or last) for row in rows), key=attrgetter("day"))
    return rows


def _winning_quotes(entries: Iterable[Entry], settle: date) -> Iterator[QuoteRow]:
    """One for each instrument and day, from the venue that wins."""
    rivals: dict[tuple[tuple[str, ...], date | None], list[Entry]] = {}
    for entry in checked([entry for entry in entries if entry.is_quoted], settle, []):
        if names := (str(entry.held),) if entry.held else entry.names:
            rivals.setdefault((names, entry.day), []).append(entry)
    for ((name, *codes), day), quoted in rivals.items():
        quote = best_quote(quoted, date.max, False, in_force.bond_calendar(), [])
        first = min(quoted, key=lambda entry: entry.venue)
        if isinstance(quote, Quote) and isinstance(first.quote, Quote) and first.venue is Venue.UNNAMED:
            quote = quote._replace(settle=quote.settle and first.quote.settle)  # the reader decides again, by the date
        ratio = next((each.index_ratio for each in quoted if each.index_ratio), None)
        yield QuoteRow(name, quote, day, next(iter(codes), None), ratio)


def rates_table(days: Sequence[date], labels: Sequence[str], rates: Floats) -> Table:
    """From decimals by date and series."""
    rows = [(day, *with_gaps(row)) for day, row in zip(days, rates, strict=True)]
    return Table(["date", *labels], rows, [styles.DATE, *[styles.PERCENT] * len(labels)])


def history_table(histories: Histories) -> Table:
    """On the KTB's dates. A sector stands under several spellings, of which the last is its own."""
    days, labels, parts = histories[KTB].dates, list[str](), []
    for curve in {id(history): name for name, history in histories.items()}.values():
        history = histories[curve]
        places = np.searchsorted(history.dates, days).clip(max=len(history.dates) - 1)
        parts.append(np.where((history.dates[places] == days)[:, None], history.rates[places], np.nan))
        labels += [str(RateSeries(curve, tenor, {})) for tenor in history.tenors.tolist()]
    return rates_table(days.tolist(), labels, np.hstack(parts))
