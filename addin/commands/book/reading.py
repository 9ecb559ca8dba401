"""A book from its files, marked."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from addin.commands.book.flags import Files
from addin.commands.book.reporting import Filed
from addin.commands.book.selecting import selected
from addin.desk import in_force
from addin.tables.books import isins_of, names_in, on_market, read_dealt, read_held
from addin.tables.market import Markets, ReadMarket
from addin.tables.positions import ReadPositions, ReadTrades
from pricing.book import Day, MarkedBook, mark_book
from pricing.book.legs import after_trades
from pricing.errors import Impossible
from pricing.messages import tr


class FiledBook(NamedTuple):
    marked: MarkedBook
    read: ReadPositions
    dealt: ReadTrades | None = None

    @property
    def tables(self) -> dict[str, Filed]:
        tables, dealt = {"positions": Filed(self.read.name, self.read.lines, self.read.positions)}, self.dealt
        return tables | ({"trades": Filed(dealt.name, dealt.lines, dealt.trades.deals)} if dealt else {})

    def after_trades(self) -> "FiledBook":
        """With its day's trades as its last rows."""
        return self._replace(marked=after_trades(self.marked, self.dealt.trades)) if self.dealt else self


def day_of(today: date | None, settle: date | None) -> Day:
    """The valuation day, from either date. If both are given, bonds settle on `settle`, which allows
    same-day trades.
    """
    static = in_force.static_data()  # a broken desk file is one error, not one for each row
    if today is None:
        assert settle
        return Day.settling(settle, None, static)
    if settle and settle < today:
        raise Impossible("--settle", tr("{settle} is before --date, {today}; check both", settle=settle, today=today))
    day = Day.of(today, None, static)
    return replace(day, settle=settle) if settle else day


def last_date(markets: Markets | None) -> date | None:
    """The latest date of any quote."""
    return max((day for source in (markets.sources if markets else ()) for day in source.days if day), default=None)


def read_book(
    file: Path,
    day: Day,
    quotes: ReadMarket | None,
    files: Files,
    by_settlement: bool = False,
    trades: Path | None = None,
    over_days: bool = False,
) -> FiledBook:
    """Reads and marks the positions. The trades are read, but not yet added.

    `by_settlement` means that only the settlement date was given, so tables with that date are accepted too. With
    `over_days`, every trade needs a date.
    """
    day, isins = on_market(day, quotes), isins_of(quotes)
    read = read_held(file, files.options(), day, isins, quotes is None, by_settlement)
    known, undated = names_in(read.positions) | isins, None if over_days else day.today
    dealt = read_dealt(trades, files.options("trades"), known, undated) if trades else None
    read, dealt = selected(read, dealt, files.where)
    return FiledBook(mark_book(read.positions, day), read, dealt)
