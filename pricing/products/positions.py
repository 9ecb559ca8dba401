"""A book's positions and trades, with a column for each field."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from pricing.batches import Indexes, factorize_shared
from pricing.errors import PricingError, Unreadable
from pricing.findings import Finding
from pricing.market.marks import OwnMarks
from pricing.messages import tr
from pricing.numeric import Floats, Numbers

FIGURES = ("quantities", "yields", "prices", "spreads_bp", "index_ratios", "fixings")
TRADES_TO = "trades_to"
"""The heading of the column that gives the date of the last trades included in the positions."""

_SERIAL_ZERO = date(1899, 12, 30)
_WRITTEN_DATE = re.compile(r"(\d{4})[-./]? ?(\d\d?)[-./]? ?(\d\d?)(?:\.0?)?(?:[ T].*)?")


@dataclass(frozen=True)
class Positions:
    """A table of positions, with a column for each field. A number that is not given is NaN, and a row in `problems`
    cannot be valued.
    """

    instruments: Sequence[Hashable | None]
    """The terms of each row's product, or None where they could not be read."""
    texts: Sequence[str]
    """Each instrument as it was written."""
    quantities: Floats
    """Won of face, notional or cash; for a future, contracts. Negative when short or paying fixed."""
    yields: Floats
    prices: Floats
    """A bond's dirty price per 10,000 face, only where it has no yield; or a future's."""
    spreads_bp: Floats
    index_ratios: Floats
    fixings: Floats
    sectors: Sequence[str]
    """Empty where there is none."""
    columns: Mapping[str, Sequence[object]] = field(default_factory=dict)
    """The table's columns by their headings as written, to group by. None is a blank."""
    problems: Mapping[int, PricingError] = field(default_factory=dict)
    priced_for: date | None = None
    """The settlement date that the bonds' own prices belong to, where the table gives it."""
    day: date | None = None
    """The table's own date, where it has one."""
    findings: Sequence[Finding] = ()
    """What was found in reading the table."""

    def __len__(self) -> int:
        return len(self.instruments)

    @classmethod
    def of(cls, instruments: Sequence[Hashable], quantities: Numbers, prices: Numbers | None = None) -> "Positions":
        """Positions from instruments and quantities, and optionally prices, with no other columns."""
        blank = np.full(len(instruments), np.nan)
        sizes, priced = (np.asarray(blank if each is None else each, dtype=np.float64) for each in (quantities, prices))
        names = list(map(str, instruments))
        return cls(instruments, names, sizes, blank, priced, blank, blank, blank, [""] * len(instruments))

    def take(self, rows: Sequence[int]) -> "Positions":
        """Those rows, in that order."""
        at, places = np.array(rows, dtype=np.intp), {row: index for index, row in enumerate(rows)}
        moved = ((each, tuple(places[row] for row in each.rows if row in places)) for each in self.findings)
        figures: dict[str, Any] = {name: getattr(self, name)[at] for name in FIGURES}
        return replace(
            self,
            instruments=[self.instruments[row] for row in rows],
            texts=[self.texts[row] for row in rows],
            **figures,
            sectors=[self.sectors[row] for row in rows],
            columns={heading: [cells[row] for row in rows] for heading, cells in self.columns.items()},
            problems={index: self.problems[row] for index, row in enumerate(rows) if row in self.problems},
            findings=[replace(each, rows=kept) for each, kept in moved if kept or not each.rows],
        )

    @cached_property
    def distinct(self) -> tuple[Sequence[Hashable | None], Indexes]:
        """Each instrument once, in order of first appearance, and each row's place among them."""
        return factorize_shared(self.instruments)

    @property
    def own(self) -> OwnMarks:
        figures = self.yields, self.prices, self.spreads_bp, self.index_ratios, self.fixings
        are_purchases = self.column(TRADES_TO) is not None
        return OwnMarks(*figures, np.array(self.sectors, dtype=object), self.day, self.priced_for, are_purchases)

    @property
    def trades_to(self) -> date | None:
        days = set(self.dates(TRADES_TO)) - {None} if self.column(TRADES_TO) else set()
        if len(days) > 1:
            raise Unreadable(TRADES_TO, tr("it holds several dates; give every row the same one"))
        return days.pop() if days else None

    @property
    def held_on(self) -> date | None:
        """The day at whose close these are the positions."""
        return self.trades_to or self.day

    def column(self, *headings: str) -> Sequence[object] | None:
        """The first of those columns that the table has, ignoring case and spaces, or None."""
        by_key = {heading_key(name): cells for name, cells in self.columns.items()}
        found = (self.columns.get(heading, by_key.get(heading_key(heading))) for heading in headings)
        return next((cells for cells in found if cells is not None), None)

    def numbers(self, heading: str, blank: float = math.nan, rows: Sequence[int] | None = None) -> Floats:
        """A column as numbers, optionally for some rows only. A cell that is not a number gives NaN."""
        rows, cells = range(len(self)) if rows is None else rows, self.column(heading)
        if cells is None:
            return np.full(len(rows), blank)
        cells = [cells[row] for row in rows]
        if set(map(type, cells)) <= {float, type(None)}:  # the usual case for a table that was read from a file
            return np.nan_to_num(np.fromiter(cells, np.float64, len(cells)), nan=blank)
        return np.array([_number(cell, blank) for cell in cells], dtype=np.float64)

    def dates(self, *headings: str, rows: Sequence[int] | None = None) -> list[date | None]:
        """A column as dates, from year-first text or Excel serial numbers. Any other cell gives None."""
        rows, cells = range(len(self)) if rows is None else rows, self.column(*headings)
        if cells is None:
            return [None] * len(rows)
        days = {cell: _date(cell) for cell in {cells[row] for row in rows}}
        return [days[cells[row]] for row in rows]


def joined(first: Positions, second: Positions) -> Positions:
    """The rows of `first` followed by those of `second`, with the dates of `first`."""
    headings = {heading_key(name): name for name in (*second.columns, *first.columns)}.values()
    figures: dict[str, Any] = {name: np.append(getattr(first, name), getattr(second, name)) for name in FIGURES}
    return replace(
        first,
        instruments=[*first.instruments, *second.instruments],
        texts=[*first.texts, *second.texts],
        **figures,
        sectors=[*first.sectors, *second.sectors],
        columns={
            name: [cell for table in (first, second) for cell in table.column(name) or [None] * len(table)]
            for name in headings
        },
        problems={**first.problems, **{len(first) + row: problem for row, problem in second.problems.items()}},
        findings=(),
    )


@dataclass(frozen=True)
class Trades:
    """A table of trades: what was dealt, with each row's trade date and settlement date."""

    deals: Positions
    """What was bought or sold, at what yield or price."""
    dates: Sequence[date | None]
    """None only in a row that has a problem."""
    settles: Sequence[date | None]
    """None for the usual settlement."""
    are_undated: bool = False
    """Whether the table gave no dates. Its trades are then treated as proposed, and no positions include them yet."""

    @classmethod
    def none(cls) -> "Trades":
        return cls(Positions.of([], []), [], [])

    def take(self, rows: Sequence[int]) -> "Trades":
        dates, settles = ([column[row] for row in rows] for column in (self.dates, self.settles))
        return replace(self, deals=self.deals.take(rows), dates=dates, settles=settles)

    def rows_between(self, after: date, until: date) -> list[int]:
        """The rows dated after `after` and up to `until`. A row without a date may be one of them, and is included."""
        return [row for row, day in enumerate(self.dates) if day is None or after < day <= until]


def heading_key(heading: str) -> str:
    return "".join(heading.split()).casefold()


def _number(cell: object, blank: float) -> float:
    try:
        return blank if cell is None or cell == "" else float(str(cell).replace(",", ""))
    except ValueError:
        return math.nan


def _date(cell: object) -> date | None:
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    if 2e4 < (serial := _number(cell, math.nan)) < 1e5:
        return _SERIAL_ZERO + timedelta(days=int(serial))
    try:
        return date(*map(int, found.groups())) if (found := _WRITTEN_DATE.fullmatch(str(cell).strip())) else None
    except ValueError:
        return None
