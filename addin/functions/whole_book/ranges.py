"""Converts ranges into a book for the `BOOK_` formulas, and their reports back into tables."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from addin.cells.errors import InheritedError, error_name, error_text
from addin.cells.grid import Grid
from addin.cells.results import Table
from addin.desk import in_force
from addin.engine.declaration import Reader
from addin.engine.memory import read_once
from addin.files.pages import Page
from addin.tables.books import isins_of, names_in, on_market, read_dealt, read_held
from addin.tables.market import ReadMarket, read_markets
from addin.tables.positions import ReadPositions
from addin.tables.source import RANGE_OPTIONS, page_of
from pricing.bonds import Bond
from pricing.book import Day, MarkedBook, mark_book
from pricing.book.legs import after_trades
from pricing.book.report import Failure, Report
from pricing.findings import some
from pricing.messages import tr
from pricing.products.unsized import lack_faces

Lines = Mapping[str, Sequence[int]]
"""For each table, the row of the range that each entry came from."""

_TEXTS_OF_A_RESULT = ("source", "worst_date")
_TEXTS_OF_A_NAME = ("instrument", "kind")


def _page(grid: Grid, label: str) -> Page:
    page = page_of(grid, label)
    if page.rows and (name := error_name(page.rows[0][0])):
        raise InheritedError(name)
    return page


TABLE = Reader("table", _page)
MARKET = TABLE._replace(may_be_blank=True)


def day_from(today: date) -> Day:
    return Day.of(today, None, in_force.static_data())


def quotes_from(market: Page | None, day: Day, same_day: bool = False) -> ReadMarket | None:
    """The market for `day`, or None if the range is absent or has only headings."""
    if market is None or len(market.rows) < 2:
        return None
    return read_once(_market_as_of, market, day.settle, day.today, same_day)


def _market_as_of(market: Page, settle: date, today: date, same_day: bool) -> ReadMarket:
    return read_markets([market], RANGE_OPTIONS).as_of(settle, today, same_day)


def positions_from(positions: Page, today: date, market: Page | None) -> tuple[ReadPositions, Day]:
    """The positions are read again for a new market only if they need its prices to work out their faces."""
    quotes = quotes_from(market, day := day_from(today))
    day, isins = on_market(day, quotes), isins_of(quotes)
    read = read_once(_held, positions, today, tuple(isins.items()), quotes is None, bytes_a_cell=100)
    if quotes and lack_faces(read.positions).any():
        read = read_held(positions, RANGE_OPTIONS, day, isins)
    return read, day


def _held(positions: Page, today: date, isins: tuple[tuple[str, Bond], ...], needs_marks: bool) -> ReadPositions:
    return read_held(positions, RANGE_OPTIONS, day_from(today), dict(isins), needs_marks)


def book_from(positions: Page, today: date, market: Page | None, trades: Page | None) -> tuple[MarkedBook, Lines]:
    read, day = positions_from(positions, today, market)
    book = mark_book(read.positions, day)
    if trades is None:
        return book, {"positions": read.lines}
    dealt = read_dealt(trades, RANGE_OPTIONS, names_in(read.positions), book.day.today)
    return after_trades(book, dealt.trades), {"positions": read.lines, "trades": dealt.lines}


def place_in(lines: Lines, table: str, rows: Sequence[int]) -> str:
    return tr("{table}, row {row}", table=table, row=some([lines[table][row] for row in rows]))


def failure_text(failure: Failure, lines: Lines) -> str:
    return error_text(failure.problem, place_in(lines, failure.table, [failure.row]), failure.cause)


def as_table(report: Report, lines: Lines) -> Table:
    """A report as cells. A failed row shows its error in place of each missing figure, and of a name that
    was an error.
    """
    errors = {row: failure_text(failure, lines) for row, failure in report.failures.items()}
    valued = report.columns.get("source", ())
    unvalued = {row: error for row, error in errors.items() if not (len(valued) and valued[row])}
    unnamed = {row: errors[row] for row, failure in report.failures.items() if _is_an_error_for_a_name(failure)}
    columns: dict[str, object] = {}
    for label, column in report.noted_columns.items():
        if isinstance(column, np.ndarray) and np.isnan(column).any():
            columns[label] = [errors.get(row) if math.isnan(cell) else cell for row, cell in enumerate(column.tolist())]
        elif instead := unvalued if label in _TEXTS_OF_A_RESULT else unnamed if label in _TEXTS_OF_A_NAME else None:
            columns[label] = [instead.get(row, cell) for row, cell in enumerate(column)]
        else:
            columns[label] = column
    return Table(columns)


def _is_an_error_for_a_name(failure: Failure) -> bool:
    return isinstance(failure.problem, InheritedError) and failure.problem.argument in ("instrument", "bond")
