"""Steps through a year's files. Each is read once, and only two closes are held in memory at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from addin.files.protection import UnderDrm
from addin.files.settings import FileOptions
from addin.report.folder import Folder
from addin.report.settings import STAMP, place_of
from addin.tables.books import isins_of, names_in, on_market, read_dealt, read_held
from addin.tables.grouping import grouped
from addin.tables.market import Markets, read_markets
from addin.tables.propose.proposal import OpenQuestions
from pricing.bonds import Bond
from pricing.book import Day, Positions, Trades
from pricing.book.check import as_finding, grouped_errors, on_lines
from pricing.book.daily import DayPnl, day_pnl
from pricing.book.groups import groups_of, with_groups_of
from pricing.book.report import Failure, names_of
from pricing.errors import Impossible, PricingError, Unreadable
from pricing.findings import Finding, Severity, detail
from pricing.messages import tr
from pricing.products.positions import joined

Places = Sequence[tuple[str, int]]
"""The file and line of each of a table's rows."""


class Close(NamedTuple):
    day: Day
    """The day, with only its own quotes."""
    markets: Markets
    positions: Positions
    places: Places
    names: Mapping[str, Bond]
    """Its bonds by name and ISIN, for a trade that does not repeat their terms."""


class Dealt(NamedTuple):
    trades: Trades
    places: Places


class Step(NamedTuple):
    """What the report keeps of a day."""

    pnl: DayPnl
    findings: Sequence[Finding]
    close: Close | None = None
    dealt: Dealt | None = None
    """`close` and `dealt` are kept only for the report's own day."""


def walk(folder: Folder, days: Iterable[date]) -> Iterator[Step]:
    """A step for each of the folder's `days`. The first is only the opening close, and has no P&L."""
    reader = _Reader(folder)
    today, before = reader.close(folder.today), None  # read first, so that an error in it is reported at once
    for day in days:
        close, dealt, pnl, findings = None, None, DayPnl(day), list[Finding]()
        try:
            close = today if day == folder.today else None if folder.lacking(day) else reader.close(day)
            if before and close:
                dealt = reader.trades(before, close)
                pnl, findings = _explained(folder, before, close, dealt)
        except PricingError as problem:
            findings = [as_finding(_about_settings(problem))]
        yield Step(pnl, findings, close, dealt) if day == folder.today else Step(pnl, findings)
        before = close


def row_errors(failures: Iterable[Failure], tables: Mapping[str, tuple[Positions, Places]]) -> list[Finding]:
    """One error for each kind of failure, naming its file and lines."""

    def place(table: str, rows: Sequence[int]) -> str:
        by_file = grouped((tables[table][1][row] for row in rows), itemgetter(0))
        return "; ".join(on_lines(file, (line for _, line in places)) for file, places in by_file.items())

    failed = list(failures)
    names = {name: names_of(table) for name, (table, _) in tables.items() if failed}
    return [replace(each, table="", rows=()) for each in grouped_errors(failed, dict(names), place)]


def _explained(folder: Folder, before: Close, close: Close, dealt: Dealt) -> tuple[DayPnl, list[Finding]]:
    settings = folder.settings
    ends = before.positions, before.day, close.positions, close.day
    pnl = day_pnl(*ends, dealt.trades, settings.funding, settings.by, settings.carry)
    tables = {
        "positions": (before.positions, before.places),
        "trades": (dealt.trades.deals, dealt.places),
        "closing": (close.positions, close.places),
    }
    said = [each for each in pnl.findings if each.severity is not Severity.DETAIL or pnl.day == folder.today]
    said = [each for each in said if each.where != "closing"]  # a row that fails is an error of its own file
    failures = [
        each._replace(problem=each.problem.about(close.places[0][0])) if each.problem.argument == "closing" else each
        for each in pnl.failures
    ]
    findings = [*row_errors(failures, tables), *(replace(each, table="", rows=()) for each in said)]
    return pnl._replace(failures=(), findings=()), findings


def _about_settings(problem: PricingError) -> PricingError:
    return problem.about(place_of("by")) if problem.argument == "by" else problem


@contextmanager
def _with_layout_hint() -> Iterator[None]:
    """Points to `ktb layout` in a reading error, whose remedy may be a flag that the report does not take."""
    try:
        yield
    except (OpenQuestions, UnderDrm):
        raise
    except Unreadable as problem:
        reason = tr(
            "{reason}. Give the file's flags to `ktb layout FILE`, and add --save NAME to keep them for the report.",
            reason=problem.reason.removesuffix("."),
        )
        raise problem.restated(problem.argument, reason) from None


class _Reader:
    """Reads each day's files. A file with no date in its name is used for every day, and so is cached."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._options = folder, FileOptions()
        standing = [folder.file(each) for each in folder.settings.market if STAMP not in each]
        self._standing = read_markets(standing, self._options).sources if standing else []
        self._all_trades: Dealt | None = None

    def close(self, today: date) -> Close:
        folder, settings = self._folder, self._folder.settings
        dated = [folder.file(each, today) for each in settings.market if STAMP in each]
        with _with_layout_hint():
            markets = read_markets(dated, self._options)
        markets = markets._replace(sources=[*markets.sources, *self._standing])
        day = Day.of(today, None, folder.static)
        quotes = markets.as_of(day.settle, today, same_day=True)
        day = on_market(day, quotes)
        with _with_layout_hint():
            read = read_held(folder.file(settings.positions, today), self._options, day, isins_of(quotes))
        if (held_on := read.positions.held_on) and held_on != today:
            reason = tr(
                "its contents are dated {day}, but its name says {named}; export it again", day=held_on, named=today
            )
            raise Impossible(read.name, reason)
        try:
            groups_of(read.positions, settings.by, read.name)
        except PricingError as problem:
            raise _about_settings(problem) from None
        places = [(read.name, line) for line in read.lines]
        positions = replace(read.positions, day=read.positions.day or today)  # its name dates it, and so its own marks
        return Close(day, markets, positions, places, names_in(read.positions) | isins_of(quotes))

    def trades(self, before: Close, close: Close) -> Dealt:
        """The trades after one close and up to the next. A trade may take a bond's terms from either day's
        positions.
        """
        start, end, found = before.day.today, close.day.today, Dealt(Trades.none(), [])
        for path, named_for in self._folder.trade_files(start, end).items():
            kept = self._all_trades and _between(self._all_trades, start, end)
            if not kept or kept.trades.deals.problems:
                whole = self._read_trades(path, named_for, {**close.names, **before.names})
                self._all_trades = None if named_for else whole
                kept = _between(whole, start, end)
            trades = with_groups_of(kept.trades, self._folder.settings.by, before.positions, close.positions)
            found = _together(found, Dealt(trades, kept.places))
        return found

    def _read_trades(self, path: Path, named_for: date | None, known: Mapping[str, Bond]) -> Dealt:
        with _with_layout_hint():
            read = read_dealt(path, self._options, known, named_for)
        return Dealt(read.trades, [(read.name, line) for line in read.lines])


def _between(dealt: Dealt, after: date, until: date) -> Dealt:
    """The trades dated after `after` and up to `until`. A row without a date is kept, and fails later."""
    trades = dealt.trades.take(rows := dealt.trades.rows_between(after, until))
    deals = trades.deals
    if others := len(dealt.places) - len(rows):
        message = tr("{count:,} of its trades are dated other days, and are not in this day's P&L.", count=others)
        deals = replace(deals, findings=[*deals.findings, detail(message, dealt.places[0][0])])
    return Dealt(replace(trades, deals=deals), [dealt.places[row] for row in rows])


def _together(first: Dealt, second: Dealt) -> Dealt:
    if not first.places:
        return second
    one, other = first.trades, second.trades
    findings = [replace(each, rows=()) for each in (*one.deals.findings, *other.deals.findings)]
    deals = replace(joined(one.deals, other.deals), findings=findings)
    trades = Trades(deals, [*one.dates, *other.dates], [*one.settles, *other.settles])
    return Dealt(trades, [*first.places, *second.places])
