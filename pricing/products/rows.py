"""The rows of a table that hold one product, in the form that the product receives them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Flags, Indexes
from pricing.market import CD, CD_1M, KOFR, Day
from pricing.market.marks import OwnMarks, RowNotes
from pricing.numeric import Floats
from pricing.products.positions import Positions

Terms = TypeVar("Terms")


@dataclass(frozen=True)
class Rows(Generic[Terms]):
    """Row i holds `quantities[i]` of `terms[codes[i]]`, and is row `at[i]` of `table`."""

    terms: Sequence[Terms]
    codes: Indexes
    quantities: Floats
    own: OwnMarks
    table: Positions
    at: Indexes

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Indexes | Flags | slice) -> Self:
        """Those rows, with only the terms that they hold."""
        codes = self.codes[rows]
        is_used = np.bincount(codes, minlength=len(self.terms)) > 0
        terms = self.terms if is_used.all() else [self.terms[code] for code in np.flatnonzero(is_used).tolist()]
        codes = (np.cumsum(is_used, dtype=np.intp) - 1)[codes]
        return type(self)(terms, codes, self.quantities[rows], self.own[rows], self.table, self.at[rows])

    @property
    def each(self) -> list[Terms]:
        """The terms of each row."""
        return [self.terms[code] for code in self.codes.tolist()]

    def with_own(self, **marks: np.ndarray) -> Self:
        return replace(self, own=replace(self.own, **marks))  # type: ignore[arg-type]

    def numbers(self, heading: str, blank: float = np.nan) -> Floats:
        """A column of the table as numbers. A cell that is not a number gives NaN."""
        return self.table.numbers(heading, blank, self.at.tolist())

    def dates(self, *headings: str) -> list[date | None]:
        return self.table.dates(*headings, rows=self.at.tolist())


class Dealt(NamedTuple):
    """The cost and price of each trade in one product. A figure that does not apply to the product is NaN."""

    costs: Floats
    """Won paid; for a future, its price in won."""
    prices: Floats
    clean_prices: Floats
    """The prices that go into a position's average cost."""
    yields: Floats
    settles: NDArray[np.datetime64]
    realised: Floats
    """Won that the trade itself realises, as a swap's upfront does."""
    notes: RowNotes

    @classmethod
    def blank(cls, dates: Sequence[date]) -> "Dealt":
        """Trades that cost nothing, and settle on their trade dates."""
        costs, realised = np.zeros((2, len(dates)))
        prices, clean_prices, yields = np.full((3, len(dates)), np.nan)
        return cls(costs, prices, clean_prices, yields, np.array(dates, dtype="datetime64[D]"), realised, RowNotes())


@dataclass(frozen=True)
class Period:
    """The two days of a P&L."""

    start: Day
    end: Day
    rolls_down: bool = True
    """Whether time passes on unchanged curves, or else at unchanged yields and futures prices."""

    @cached_property
    def unchanged(self) -> Day:
        """The end's dates with the start's market. Each index keeps fixing at its starting rate."""
        if not (market := self.start.market):
            return self.end.on(None)
        first, last = self.start.today.toordinal(), self.end.today.toordinal()
        for index in (CD, CD_1M, KOFR):
            if (rate := market.rate(index)) is not None:
                later = dict.fromkeys(map(date.fromordinal, range(first, last + 1)), rate)
                market = market.with_fixings(index, later | dict(market.fixings_of(index)))
        return self.end.on(replace(market, day=None, quoted_on={}))


@dataclass(frozen=True)
class Legs(Generic[Terms]):
    """One product's part of a P&L: the positions at the start, and then the period's trades."""

    rows: Rows[Terms]
    count: int
    """How many of the rows are positions."""
    since: Sequence[date]
    """The start, or the date of a trade."""
    dealt: Dealt
    """The cost of every row. For a position, only the start's settlement date is filled in."""
    position_of: Indexes
    """For a trade, the row of a position in its instrument; for a position, its own row. It is -1 with none."""
    last_trade_of: Indexes
    """The row of the latest trade in each row's instrument, or -1."""
    is_closed: Flags
    """Whether the row's group holds none of its instrument at the end."""
    closing: Rows[Terms]
    closing_of: Indexes
    """The product's rows in the closing table, and the matching row for each leg, or -1."""

    @property
    def held(self) -> Rows[Terms]:
        return self.rows[: self.count]

    @property
    def is_held(self) -> Flags:
        return np.arange(len(self.rows)) < self.count

    def from_closing(self, column: Floats) -> Floats:
        """A column of `closing`, for each leg."""
        return pick(column, self.closing_of)

    def at_end(self) -> Rows[Terms]:
        """The rows with the closing table's marks. The start's yields and prices are dropped, but not its sectors or
        spreads.
        """
        own, closing = self.rows.own, self.closing.own
        sectors = np.append(closing.sectors, "")[self.closing_of]
        spreads, ratios = self.from_closing(closing.spreads_bp), self.from_closing(closing.index_ratios)
        marks = replace(
            closing,
            yields=self.from_closing(closing.yields),
            prices=self.from_closing(closing.prices),
            spreads_bp=np.where(np.isnan(spreads), own.spreads_bp, spreads),
            index_ratios=ratios,
            fixings=self.from_closing(closing.fixings),
            sectors=np.where(sectors.astype(bool), sectors, own.sectors),
        )
        return replace(self.rows, own=marks)


def pick(column: Floats, rows: Indexes) -> Floats:
    """`column[rows]`, with NaN for a row of -1."""
    return np.append(column, np.nan)[rows]
