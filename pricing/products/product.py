"""The interface of a product. Only `mark` is required; every other method has a default for a simple product."""

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from datetime import date
from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.batches import factorize
from pricing.bonds import IssueTable
from pricing.errors import Missing, PricingError, Unreadable
from pricing.market import Day, StaticData
from pricing.market.descriptions import Description
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products.priced import Carried, CashFlows, Ends, Priced, Screen
from pricing.products.rows import Dealt, Legs, Period, Rows, Terms


class Delivery(NamedTuple):
    """A position turns into the same quantity of another instrument on that day, bought at that clean price."""

    day: date
    instrument: Hashable
    price: float


class Product(ABC, Generic[Terms]):
    """One kind of instrument. `Terms` is a frozen value whose `str` is its name.

    Every method takes many rows at once, and fails a row through its result's notes, never by raising.
    """

    name: str
    """The `kind` that results show."""
    terms: type[Terms]
    face_per_unit: float = 1.0
    """The face in won of one unit of quantity. It is 1 unless the product is counted in contracts."""
    point_value: float = 1.0
    """Won that one unit of quantity gains when its price rises by 1."""
    words: re.Pattern[str] | None = None
    """The words in a name that identify this product, when a table does not declare it."""
    variety_of = ""
    """The broader product whose name a table may use for this one. `is_told_by` then tells them apart."""
    may_be_stated = False
    """Whether a row that lacks its terms keeps the table's own valuation."""
    interest_part = ""
    """`carry` or `funding` for a product whose whole P&L is interest, and belongs in that part."""

    def kind(self, terms: Terms) -> str:
        return self.name

    def parse(self, text: str, issues: IssueTable | None) -> Terms | None:
        """The instrument that a name stands for, or None if it is not of this product."""
        return None

    def is_told_by(self, row: Description) -> bool:
        """Whether a row's terms identify it as this product, whatever its name says."""
        return False

    def from_row(self, row: Description, static: StaticData) -> Terms:
        """The instrument of a row that is of this product. It raises `Missing` for a term that the row lacks."""
        if (terms := self.parse(row.name, static.issues)) is None:
            reason = tr(
                "'{name}' is not the name of a {product}; check the name and the product",
                name=row.name,
                product=self.name,
            )
            raise Unreadable("instrument", reason)
        return terms

    def quantity(self, terms: Terms, row: Description, size: float, value: float, day: date | None) -> float:
        """The row's quantity, from its signed size and its valuation in won on the table's `day`. A blank is NaN."""
        return size

    @abstractmethod
    def mark(self, rows: Rows[Terms], day: Day) -> Priced:
        """Each row's mark and value, and how to reprice it. In a P&L, a position that has ended is worth zero."""

    def cash_flows(self, rows: Rows[Terms], day: Day) -> CashFlows:
        """The payments after today that are already known."""
        return CashFlows.of([])

    def trade_cost(
        self, trades: Rows[Terms], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        """What each trade cost, in won. An entry of `settles` is None where the trade has the usual settlement."""
        dealt, prices = Dealt.blank(dates), trades.own.prices
        dealt.notes.fail(np.isnan(prices), Missing("price", tr("the trade has no price; fill it in")))
        return dealt._replace(costs=prices * trades.quantities * self.point_value, prices=prices, clean_prices=prices)

    def mark_ends(self, legs: Legs[Terms], period: Period) -> Ends:
        """The marks on the two days of a P&L, and what was paid in between."""
        closing = self.mark(legs.at_end(), period.end)
        paid = self.paid(legs.rows, legs.since, period.end, closing)
        return Ends(self.mark(legs.held, period.start), closing, paid, legs.dealt.costs[legs.count :])

    def carry_forward(self, held: Rows[Terms], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        """The positions at the period's end on an unchanged market. `closing` is None when projecting carry."""
        priced = self.mark(held, period.unchanged)
        paid = self.paid(held, [period.start.today] * len(held), period.unchanged, priced)
        return Carried(priced, paid, np.zeros(len(held)))

    def paid(self, rows: Rows[Terms], since: Sequence[date], end: Day, notes: RowNotes) -> Floats:
        """Won that each row is paid after its own date, up to the end."""
        paid, (days, day_of) = np.zeros(len(rows)), factorize(since)
        for index, day in enumerate(days):
            some = np.flatnonzero(day_of == index)
            flows = self.cash_flows(rows[some], Day.of(day, end.market, end.static))
            amounts = (flows.interest + flows.principal) * (flows.dates <= np.datetime64(end.today))
            paid[some] = np.bincount(flows.rows, amounts, len(some))
            notes.absorb(flows.notes, some)
        return paid

    def years_funded(self, rows: Rows[Terms], settles: NDArray[np.datetime64], end: Day) -> Floats:
        """The years for which a P&L's funding rate is charged on each row's cost."""
        return np.zeros(len(rows))

    def funded(self, rows: Rows[Terms], costs: Floats, settles: NDArray[np.datetime64], period: Period) -> Floats:
        """Won times years that the funding rate is charged on. `costs` are the start's values, or the trades' costs."""
        return costs * self.years_funded(rows, settles, period.end)

    def identity(self, terms: Terms) -> Hashable:
        """A key that is equal for rows of different tables that hold the same instrument."""
        return terms

    def opened_on(self, terms: Terms) -> date | None:
        """The trade date that its terms imply, if any. A P&L then needs no trade for it."""
        return None

    def refuse_price(self, price: float) -> PricingError | None:
        """An error if the figure is plainly in another unit than this product's prices."""
        return None

    def screen(self, rows: Rows[Terms], yields: Floats, day: Day) -> Screen:
        return Screen.blank(len(rows))

    def terms_columns(self, terms: Terms, static: StaticData) -> dict[str, object]:
        """The columns that a table needs beside the name, for the instrument to be read back."""
        return {}

    def mark_columns(self, rows: Rows[Terms], yields: Floats, since: Sequence[date], day: Day) -> Mapping[str, Floats]:
        """The figures from rows traded or held on earlier dates that are still useful for marking them on `day`.

        A `value` is that of one unit.
        """
        return {}

    def point_values(self, rows: Rows[Terms]) -> Floats:
        """Each row's own `point_value`, and NaN where it has none."""
        return np.full(len(rows), np.nan)

    def final_price(self, terms: Terms, day: Day) -> float | PricingError | None:
        """The clean price at which it ended, an error if that cannot be known, or None if it has not ended by today."""
        return None

    def explains_change(self, terms: Terms, expected: float, found: float, start: Day, end: Day) -> bool:
        """Whether its terms explain why the closing quantity differs from the opening quantity plus the trades."""
        return not found and self.final_price(terms, end) is not None

    def delivery(self, terms: Terms) -> Delivery | None:
        """What it becomes, if it ends in the delivery of another instrument."""
        return None

    def pays_before_settling(self, terms: Terms, today: date, settle: date) -> bool:
        """Whether a payment after today goes to the seller in a trade that settles on that date."""
        return False


def words_of(anywhere: str, *whole_words: str) -> re.Pattern[str]:
    """A pattern for `Product.words`. Each of `whole_words` must not touch another Latin letter."""
    alone = [rf"(?<![a-z]){word}(?![a-z])" for word in whole_words]
    return re.compile("|".join(filter(None, [anywhere, *alone])), re.IGNORECASE)
