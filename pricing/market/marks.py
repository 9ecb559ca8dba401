"""The result of marking: each row's yield, price and source, or its failure, and the assumptions that were made."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Flags, Indexes, Problems
from pricing.dates import format_tenor
from pricing.errors import PricingError
from pricing.findings import Severity, some
from pricing.market.day import Day
from pricing.messages import tr, tr_later
from pricing.numeric import Floats


class Source(StrEnum):
    """Where a row's mark came from."""

    MARKET = "market"
    CURVE = "curve"
    SECTOR = "sector"
    YIELD = "yield"
    PRICE = "price"
    IRS = "irs"
    OIS = "ois"
    CASH = "cash"
    MARGIN = "margin"
    """A floater's discount margin."""
    ACCRUED = "accrued"
    """A loan's principal and its interest so far."""
    BORROWED = "borrowed"
    STATED = "stated"
    """The table's own valuation."""
    MATURING = "maturing"
    """It is repaid by the settlement date, and is worth what it will pay."""
    SETTLED = "settled"
    """A future on its last trading day."""
    CLOSED = "closed"
    """Nothing is held, so no mark is needed."""


@dataclass(frozen=True)
class OwnMarks:
    """The marks that rows give for themselves. A missing number is NaN, and a missing sector is empty."""

    yields: Floats
    prices: Floats
    spreads_bp: Floats
    index_ratios: Floats
    fixings: Floats
    sectors: NDArray[np.object_]
    day: date | None = None
    """The date of the table, where it has one."""
    priced_for: date | None = None
    """The settlement date that the prices belong to, where it is not the usual one."""
    are_purchases: bool = False
    """Whether the yields are those at which the rows were dealt, as in the result of BOOK_POSITIONS."""

    def __getitem__(self, rows: Indexes | Flags | slice) -> Self:
        fields: list[Any] = [each[rows] if isinstance(each, np.ndarray) else each for each in vars(self).values()]
        return type(self)(*fields)

    def are_of(self, day: Day) -> bool:
        return bool(self.day and not self.are_purchases and day.last_open <= self.day <= day.latest)


class Remark(NamedTuple):
    """An assumption behind some rows' figures. The message's first sentence states it, and any other is the remedy."""

    rows: Indexes
    message: str
    label: str = ""
    """A few words that follow the source of the mark, in brackets."""
    severity: Severity = Severity.WARNING
    tells_share: bool = False
    """Whether the message is still a template, whose `share` is those rows' part of the book's gross value."""


@dataclass
class RowNotes:
    """The failures of some rows, and the remarks on them. Rows are given as indexes or as a flag for each."""

    problems: Problems = field(default_factory=dict, kw_only=True)
    remarks: list[Remark] = field(default_factory=list, kw_only=True)
    unmeasured: Problems = field(default_factory=dict, kw_only=True)
    """Rows that have a value but no risk figure, and why."""

    def fail(self, rows: Indexes | Flags, problem: PricingError) -> None:
        for row in _indexes(rows).tolist():
            self.problems.setdefault(row, problem)

    def remark(
        self, rows: Indexes | Flags, message: str, label: str = "", severity: Severity = Severity.WARNING
    ) -> None:
        if len(rows := _indexes(rows)):
            self.remarks.append(Remark(rows, message, label, severity))

    def remark_on_basis_points(self, figures: Floats, column: str, least: float) -> None:
        """Warns of figures so small that they may be percentages: a cell that shows 0.20% holds 0.002."""
        message = tr(
            "Its {column} is under {least:g} bp, and may be a percentage. Type 20 for 0.20%.",
            column=column,
            least=least,
        )
        self.remark((figures != 0) & (np.abs(figures) < least - 1e-9), message)

    def remark_share(self, rows: Flags, template: str) -> None:
        if rows.any():
            self.remarks.append(Remark(np.flatnonzero(rows), template, tells_share=True))

    def leave_unmeasured(self, rows: Flags, problem: PricingError) -> None:
        self.unmeasured |= dict.fromkeys(np.flatnonzero(rows).tolist(), problem)
        template = tr_later(
            "{share} of the value has no risk figure. Give those rows face, coupon and maturity, or a duration, "
            "or store their terms with 'ktb data import'."
        )
        self.remark_share(rows, template)

    def remark_if_old(self, rows: Indexes | Flags, quoted_on: date | None, day: Day) -> None:
        if quoted_on and quoted_on < day.last_open:
            message = tr(
                "The market's quotes are dated {quoted}, not {today}. Add that day's quotes, or check the date.",
                quoted=quoted_on,
                today=day.last_open,
            )
            self.remark(rows, message, f"of {quoted_on}")

    def remark_on_curve(self, rows: Indexes | Flags, name: str, day: Day) -> None:
        """Warns the rows that are marked on that curve if it is stale or has filled-in tenors."""
        if day.market:
            self.remark_if_old(rows, day.market.date_of(name), day)
        if day.market and (tenors := day.market.filled.get(name)):
            message = tr(
                "The {curve} curve of {day} lacks {tenors}, so another day's rate is used, shifted with the rest of "
                "the curve. Add the missing rate.",
                curve=name,
                day=day.today,
                tenors=some(list(map(format_tenor, tenors))),
            )
            self.remark(rows, message)

    def remark_moved(self, rows: Flags, quoted_on: date, day: Day) -> None:
        message = tr(
            "The quote is dated {quoted}, and has been moved with its curve. Add a quote for {today}.",
            quoted=quoted_on,
            today=day.last_open,
        )
        self.remark(rows, message, f"of {quoted_on}, moved")

    def remark_if_own_is_old(self, rows: Flags, own: OwnMarks, day: Day) -> None:
        """Notes that rows are marked at their own yields or prices, with a warning if those are stale."""
        if own.are_purchases:
            self.remark(rows, tr("It is marked at the yield of its last trade. Add its quote to the market."))
        elif own.day and own.day < day.last_open:
            message = tr(
                "Its row's own mark is dated {quoted}, not {today}. Add its quote to the market.",
                quoted=own.day,
                today=day.last_open,
            )
            self.remark(rows, message, f"of {own.day}")
        elif day.market:
            message = tr("The market does not quote it, so its row's own yield or price is used.")
            self.remark(rows, message, severity=Severity.DETAIL)

    def withdraw_remarks(self, rows: Flags) -> None:
        kept = (each._replace(rows=each.rows[~rows[each.rows]]) for each in self.remarks)
        self.remarks = [each for each in kept if len(each.rows)]

    def absorb(self, part: "RowNotes", rows: Indexes) -> None:
        """Adds the notes of `part`, whose row i is row `rows[i]` here. Notes on any further rows are dropped."""
        places = rows.tolist()
        self.problems = {places[row]: each for row, each in part.problems.items() if row < len(rows)} | self.problems
        self.unmeasured |= {places[row]: each for row, each in part.unmeasured.items() if row < len(rows)}
        moved = (each._replace(rows=rows[each.rows[each.rows < len(rows)]]) for each in part.remarks)
        self.remarks += [each for each in moved if len(each.rows)]

    def partition_results(self, found: Sequence[object], wanted: type, found_for: Indexes) -> tuple[Indexes, Indexes]:
        """Returns the rows whose result is a `wanted`, and the index of each result among those of that type.

        A row's result is `found[found_for[row]]`. A row whose result is an error fails with it.
        """
        is_wanted = np.array([isinstance(each, wanted) for each in found], dtype=bool)
        for row in np.flatnonzero(~is_wanted[found_for]).tolist():
            if isinstance(problem := found[found_for[row]], PricingError):
                self.problems.setdefault(row, problem)
        rows = np.flatnonzero(is_wanted[found_for])
        return rows, (np.cumsum(is_wanted, dtype=np.intp) - 1)[found_for[rows]]


@dataclass
class Marks(RowNotes):
    """The marks of some rows, with one array for each field."""

    yields: Floats
    prices: Floats
    units: Floats
    """A bond's unit is 10,000 won of indexed face, a future's a contract, and a swap's one won."""
    values: Floats
    sources: NDArray[np.object_]

    @classmethod
    def blank(cls, units: Floats) -> Self:
        count = len(units)
        yields, prices = np.full((2, count), np.nan)
        return cls(yields, prices, units.astype(np.float64), np.zeros(count), np.full(count, None, dtype=object))

    @property
    def has_failed(self) -> Flags:
        failed = np.zeros(len(self.units), dtype=bool)
        failed[list(self.problems)] = True
        return failed


def _indexes(rows: Indexes | Flags) -> Indexes:
    return np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.intp)
