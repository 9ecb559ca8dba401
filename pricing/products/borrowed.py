"""A borrowed bond (채권차입). It must be given back, so it has no value or risk. A short sale is its own row."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from pricing.bonds import IssueTable, parse_bond
from pricing.bonds.spelling import compact
from pricing.errors import PricingError
from pricing.market import Day, StaticData
from pricing.market.descriptions import Description
from pricing.market.marks import Source
from pricing.numeric import Floats
from pricing.products.priced import Carried, Ends, Priced
from pricing.products.product import Product, words_of
from pricing.products.rows import Dealt, Legs, Period, Rows, pick

_PREFIX = "borrowed "


@dataclass(frozen=True)
class Borrowed:
    bond: str
    fee: float | None = None
    """A yearly rate on the face, Act/365F."""

    def __str__(self) -> str:
        return _PREFIX + self.bond


class BorrowedProduct(Product[Borrowed]):
    name, terms, point_value, interest_part = "borrowed", Borrowed, 0.0, "funding"
    words = words_of("채권차입|차입채권", "borrowed")

    def parse(self, text: str, issues: IssueTable | None) -> Borrowed | None:
        return Borrowed(text.removeprefix(_PREFIX)) if text.startswith(_PREFIX) else None

    def from_row(self, row: Description, static: StaticData) -> Borrowed:
        name = row.name.removeprefix(_PREFIX) or row.isin
        with suppress(PricingError):
            name = str(parse_bond(name, static.issues))
        return Borrowed(name, row.fee)

    def quantity(self, terms: Borrowed, row: Description, size: float, value: float, day: date | None) -> float:
        """A list that has no faces values it at nothing. With no fee, its face then changes no figure."""
        return 0.0 if np.isnan(size) and value == 0 and terms.fee is None else size

    def identity(self, terms: Borrowed) -> Hashable:
        return _PREFIX, compact(terms.bond)

    def mark(self, rows: Rows[Borrowed], day: Day) -> Priced:
        priced = Priced.blank(rows.quantities)
        priced.sources[:] = Source.BORROWED
        return priced

    def trade_cost(
        self, trades: Rows[Borrowed], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        return Dealt.blank(dates)

    def mark_ends(self, legs: Legs[Borrowed], period: Period) -> Ends:
        """Charges the fee. A table may show borrowing with either sign, and a trade with the position's sign borrows
        more.
        """
        rows, fees = legs.rows, _fees(legs.rows)
        fees = np.where(np.isnan(fees), pick(fees, legs.position_of), fees)
        faces = rows.quantities * np.where(pick(rows.quantities, legs.position_of) < 0, -1, 1)
        years = np.array([(period.end.today - day).days for day in legs.since]) / 365
        marks = self.mark(legs.held, period.start), self.mark(rows, period.end)
        return Ends(*marks, -np.nan_to_num(fees) * faces * years, legs.dealt.costs[legs.count :])

    def carry_forward(self, held: Rows[Borrowed], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        fees = np.nan_to_num(_fees(held)) * np.abs(held.quantities) * (period.end.today - period.start.today).days / 365
        return Carried(self.mark(held, period.end), -fees, np.zeros(len(held)))

    def terms_columns(self, terms: Borrowed, static: StaticData) -> dict[str, object]:
        return {} if terms.fee is None else {"fee": terms.fee}


def _fees(rows: Rows[Borrowed]) -> Floats:
    return np.array([terms.fee for terms in rows.terms], dtype=np.float64)[rows.codes]
