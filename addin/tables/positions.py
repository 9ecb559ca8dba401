"""A table of positions or of trades, from a file or a range."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from addin.files.settings import FileOptions
from addin.tables.apply.books.book import Book, apply_positions, apply_trades, lines_of, positions_of, texts_of
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.days import are_undated
from addin.tables.check.books import check_book
from addin.tables.flow import Reader
from addin.tables.layout.value import Layout, TableKind
from addin.tables.propose.books.proposing import propose_book
from addin.tables.source import Source
from pricing.bonds import Bond
from pricing.book import Positions, Trades
from pricing.errors import Missing
from pricing.findings import Finding
from pricing.messages import tr
from pricing.numeric import Floats


class ReadPositions(NamedTuple):
    positions: Positions
    name: str
    lines: list[int]
    remarks: list[str]
    """Each row's own note."""
    findings: list[Finding]
    """Warnings, then details. The last says what was reconciled."""
    others: list[str]
    """The headings of `positions.columns` that say nothing of what is held, as a fund's does."""
    clean_prices: Floats
    """Per 10,000, as the table gave it; NaN unless the row's price was made from a clean one."""
    day: date | None
    stated_settlement: date | None
    """The table's own date, and its own settlement date."""
    layout: Layout


class ReadTrades(NamedTuple):
    trades: Trades
    name: str
    lines: list[int]
    remarks: list[str]
    findings: list[Finding]
    others: list[str]
    layout: Layout


def book_reader(context: Context) -> Reader[Book]:
    """For positions, or for trades if the context says so. Its `proposal` gives a layout and every open question."""
    kind, apply = (TableKind.TRADES, apply_trades) if context.is_trades else (TableKind.POSITIONS, apply_positions)
    return Reader(
        kind,
        lambda pages, options: propose_book(pages, kind, replace(context, options=options)),
        lambda pages, layout, options: apply(pages, layout, replace(context, options=options)),
        check_book,
    )


def read_positions(
    source: Source,
    options: FileOptions | None = None,
    quoted: bool = True,
    known_isins: Mapping[str, Bond] | None = None,
    *,
    settle: date | None = None,
    today: date | None = None,
    price_of: Callable[[Bond], float] | None = None,
    allow_empty: bool = False,
) -> ReadPositions:
    """Every row is a position, a problem or listed in the findings.

    `quoted` says that there is no market, so that the table's own yields and prices must be sound. `price_of` gives a
    market's dirty price, or NaN, from which a face can be worked where a list has only valuations.
    """
    options = options or FileOptions()
    context = Context(options, known_isins or {}, needs_marks=quoted, settle=settle, today=today, price_of=price_of)
    book, layout, findings = book_reader(context).read(source, options)
    entries = book.entries
    if not len(entries) and not allow_empty:
        remedy = options.remedy(tr("export it again"), tr("select the rows too"))
        raise Missing(source.name, tr("there are headings but no positions; {remedy}", remedy=remedy))
    bonds = entries.holdings.bonds & entries.sound
    has_marks = entries.has("yield") | entries.has("price") | entries.has("clean") | ~np.isnan(entries.prices)
    if quoted and bonds.any() and not has_marks[bonds].any():
        remedy = options.remedy(
            tr("add one headed 수익률 or 단가, or give --column yield=HEADING or --market FILE"),
            tr("add one headed yield or price, or give a market"),
        )
        place = entries.bodies[0].page.place(entries.bodies[0].header.rows[-1])
        raise Missing(place, tr("there is no column of yields or prices; {remedy}", remedy=remedy))
    positions, others = positions_of(book)
    lines, remarks, dates = lines_of(entries), texts_of(entries, "note"), (book.day, book.stated_settlement)
    return ReadPositions(positions, source.name, lines, remarks, findings, others, book.clean_prices, *dates, layout)


def read_trades(
    source: Source,
    options: FileOptions | None = None,
    known_isins: Mapping[str, Bond] | None = None,
    today: date | None = None,
) -> ReadTrades:
    """As positions are read, except that every date counts. Headings with no rows under them are no trades.

    Given `today`, a table with no dates is of that day.
    """
    context = Context(options or FileOptions(), known_isins or {}, is_trades=True, today=today)
    book, layout, findings = book_reader(context).read(source, context.options)
    (deals, others), entries = positions_of(book), book.entries
    trades = Trades(deals, list(book.dealt), list(book.settles), bool(today) and are_undated(entries))
    return ReadTrades(trades, source.name, lines_of(entries), texts_of(entries, "note"), findings, others, layout)
