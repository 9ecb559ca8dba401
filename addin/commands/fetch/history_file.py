"""Bringing a history up to date cell by cell, so that whatever else the file holds stays in it."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.cells.text import parse_rate
from addin.commands.fetch.central_bank import loosely, series_key
from addin.files.settings import FileOptions
from addin.tables.apply.rates.parts import label_columns
from addin.tables.check.rates import misplaced_point
from addin.tables.layout.series import Purpose, Series
from addin.tables.rate_reader import rate_reader
from addin.tables.text.dates import is_month, read_dates
from addin.tables.text.figures import scaled
from addin.tables.text.rates import SMALL, Numbers
from addin.tables.text.units import RATE_UNITS
from pricing.errors import Impossible, PricingError
from pricing.findings import some
from pricing.messages import tr

_STALE_DAYS = 31


class _Column(NamedTuple):
    position: int
    power: int
    """The power of ten that converts a decimal to the column's unit."""
    rates: dict[date, float]


class HistoryFile(NamedTuple):
    headings: list[Cell]
    rows: dict[date, list[Cell]]
    """In the file's order."""
    date_column: int
    columns: dict[Series, _Column]

    @classmethod
    def at(cls, path: Path) -> "HistoryFile":
        if not path.exists() or not path.stat().st_size:
            return cls(["date"], {}, 0, {})
        try:
            if found := cls._read(path):
                return found
            cause = tr("it is not a plain table with one heading row and one row for each day")
        except PricingError as problem:
            cause = str(problem)
        reason = tr(
            "it cannot be added to, and is unchanged ({cause}); choose another name, or make a plain copy first with"
            " 'ktb history FILE -o COPY.csv'",
            cause=cause,
        )
        raise Impossible(str(path), reason)

    @classmethod
    def _read(cls, path: Path) -> "HistoryFile | None":
        options = FileOptions(has_flags=False)
        table = rate_reader(Purpose.EVERY_SERIES).read(path, options).table[0]
        page, [body, *others] = table.melted.page, [part.body for part in table.melted.parts]
        is_plain = list(body.rows) == list(range(1, len(page.rows))) and not others and not label_columns(body)
        if page.fields is None or not is_plain or len(body.playing("date")) != 1:
            return None
        [date_column] = body.playing("date")
        cells = [row[date_column] for row in page.rows[1:]]
        days = read_dates(cells, None, lambda at: page.place(at + 1), has_flags=True)
        if any(map(is_month, cells)) or len(set(days)) < len(days):
            return None
        columns: dict[Series, _Column] = {}
        for each in (each for each in table.rates if each.series.tenor):
            is_small = Numbers.of(each.raw.cells, options).typical <= SMALL
            power = 0 if is_small and "%" not in each.raw.column else -RATE_UNITS[each.rule.unit]
            rates = {day: rate for day, rate in zip(days, each.values.tolist(), strict=True) if rate == rate}
            columns.setdefault(loosely(each.series), _Column(each.raw.columns[0], power, rates))
        return cls(page.rows[0], dict(zip(days, page.rows[1:], strict=True)), date_column, columns)

    def resumes_on(self, headings: Iterable[str]) -> date | None:
        """The date to fetch from: the earliest last date among the series that are still being updated."""
        columns = filter(None, (self.columns.get(series_key(heading)) for heading in headings))
        ends = [max(column.rates) for column in columns if column.rates]
        if not ends:
            return min(self.rows, default=None)
        return min(end for end in ends if (max(ends) - end).days <= _STALE_DAYS)

    def updated(self, fetched: Mapping[str, Mapping[date, float]]) -> tuple[list[list[Cell]], list[str]]:
        """The file's rows with the fetched rates in its own units, and notes on what changed."""
        headings, rows, revised = (
            list(self.headings),
            {day: list(map(_kept, row)) for day, row in self.rows.items()},
            [],
        )
        usual = max((column.power for column in self.columns.values() if column.power <= 2), default=0)
        for heading, rates in fetched.items():
            if not (column := self.columns.get(series_key(heading))):
                column = _Column(len(headings), usual, {})
                headings.append(heading + " (%)" * (usual == 2))
            _refuse_misplaced_point(heading, column.rates, rates)
            for day, rate in rates.items():
                row = rows.setdefault(day, [])
                row += [None] * (len(headings) - len(row))
                if abs((old := column.rates.get(day, rate)) - rate) > 1e-12:
                    revised.append(
                        tr("{series} on {day} from {old:.3%} to {new:.3%}", series=heading, day=day, old=old, new=rate)
                    )
                row[column.position] = scaled(rate, column.power)
        is_newest_first = len(self.rows) > 1 and list(self.rows) == sorted(self.rows, reverse=True)
        table = [headings]
        for day in sorted(rows, reverse=is_newest_first):
            table.append(rows[day] + [None] * (len(headings) - len(rows[day])))
            table[-1][self.date_column] = str(day)
        notes = [tr("Replaced by the Bank's figures: {changes}.", changes=some(revised))] if revised else []
        added = len(rows) - len(self.rows)
        span = tr(
            "Dates: {count:,}, {first} to {last}; {added:,} are new.",
            count=len(rows),
            first=min(rows),
            last=max(rows),
            added=added,
        )
        return table, [*notes, span]


def _refuse_misplaced_point(heading: str, stored: Mapping[date, float], fetched: Mapping[date, float]) -> None:
    """Raises for a fetched rate with a misplaced decimal point, since reading the file would later refuse it."""
    rates = dict(sorted({**stored, **fetched}.items()))
    days = list(rates)
    if (slip := misplaced_point(days, np.array(list(rates.values())))) is not None and days[slip] in fetched:
        reason = tr(
            "{series} on {day} is {rate:.3%}, far from the days around it, so nothing was written; try again later",
            series=heading,
            day=days[slip],
            rate=rates[days[slip]],
        )
        raise Impossible("ECOS", reason)


def _kept(cell: Cell) -> Cell:
    """A stored cell as it is written back. Signed text becomes a number, since the CSV writer would escape
    it as text.
    """
    text = label_of(cell)
    if not text.startswith(("-", "+")):
        return cell
    number = parse_rate(text)
    return None if is_missing(cell) else cell if number is None else number
