"""What the daily report shows. Amounts are won, a blank is None, and a figure that failed is an error value."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from pricing.messages import tr, tr_later

SPANS = {"pnl": tr_later("Day"), "mtd": tr_later("Month to date"), "ytd": tr_later("Year to date")}
PARTS = (
    *(tr_later("Carry"), tr_later("Level"), tr_later("Curve"), tr_later("Spread")),
    *(tr_later("Trading"), tr_later("Funding"), tr_later("Total")),
)
CARRY_PARTS = tr_later("Carry"), tr_later("Roll-down"), tr_later("Funding"), tr_later("Total")
HEADINGS = {
    "value": tr_later("Value"),
    "dv01": tr_later("DV01"),
    "credit": tr_later("Credit DV01"),
    "duration": tr_later("Duration"),
    "var": tr_later("VaR"),
    "es": tr_later("ES"),
    "pnl": tr_later("Day P&L"),
    "mtd": tr_later("Month P&L"),
    "ytd": tr_later("Year P&L"),
}
LIMIT_HEADINGS = (
    *(tr_later("Group"), tr_later("Measure"), tr_later("Current"), tr_later("Limit")),
    *(tr_later("Headroom"), tr_later("Limit used"), tr_later("Status")),
)
_STATUSES = {
    "breached": tr_later("BREACHED"),
    "unmeasured": tr_later("NOT MEASURED"),
    "near": tr_later("Near"),
    "kept": tr_later("Within"),
}


class LimitLine(NamedTuple):
    group: str
    measure: str
    figure: float | None
    most: float | None
    room: float | None
    use: float | None
    status: str
    is_in_years: bool

    @property
    def cells(self) -> list[Any]:
        """Under `LIMIT_HEADINGS`."""
        return [*self[:6], tr(_STATUSES[self.status])]


class GroupLine(NamedTuple):
    name: str
    depth: int
    """0 for the whole book."""
    figures: Mapping[str, Any]
    """By the keys of `HEADINGS`, and by tenor."""
    pnl: Mapping[str, Sequence[float | None]]
    """`PARTS`, for each of `SPANS`."""
    carry: Mapping[date, Sequence[Any]]
    """`CARRY_PARTS`, up to the next business day and up to a month from today."""


class Daily(NamedTuple):
    title: str
    day: date
    basis: str
    """The assumptions behind the figures."""
    verdict: str
    limits: Sequence[LimitLine]
    """The most pressing first."""
    groups: Sequence[GroupLine]
    """The whole book is last."""
    tenors: Sequence[str]
    hedged: Sequence[float]
    """The DV01 at each tenor after the orders. It is empty with no hedge."""
    orders: Sequence[Sequence[Any]]
    """Rows of the contract, the number of contracts, the price and the DV01 per contract."""
    days: Sequence[Sequence[Any]]
    """The date and `PARTS`, for each day of the year."""
    checks: Sequence[str]
    """How much of the book has a risk figure, what marks it, and whether it is reconciled."""
    positions: Sequence[Sequence[Any]]
    trades: Sequence[Sequence[Any]]
    differences: Sequence[Sequence[Any]]
    errors: Sequence[str]
    warnings: Sequence[str]
    details: Sequence[str]

    @property
    def total(self) -> GroupLine:
        return self.groups[-1]
