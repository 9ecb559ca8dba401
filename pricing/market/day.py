"""The day on which a book is valued: its dates, its market and its static data."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from pricing.bonds import IssueTable
from pricing.dates import KRW, KRX, Calendar, day_numbers, to_date
from pricing.futures import BasketTable
from pricing.market.descriptions import SecurityMaster
from pricing.market.market import Market


class StaticData(NamedTuple):
    """What a valuation needs beside the market: the tables of issues and baskets, and the calendars. A table that is
    None is the shipped one.
    """

    issues: IssueTable | None = None
    baskets: BasketTable | None = None
    bond_calendar: Calendar = KRW
    futures_calendar: Calendar = KRX
    master: SecurityMaster | None = None
    """The desk's own descriptions of issues, which complete a row's."""

    def settlement(self, day: date) -> date:
        """The settlement date of a bond traded on `day`, which is T+1."""
        return self.bond_calendar.add_business_days(day, 1)


SHIPPED = StaticData()


@dataclass(frozen=True)
class Day:
    """A market with the dates on which it values a book. Futures and swaps are valued as of `today`, and bonds for
    settlement on `settle`.
    """

    today: date
    settle: date
    market: Market | None
    static: StaticData = SHIPPED
    held_since: date | None = None
    """The start of the P&L period, if there is one. An expired position is then worth zero, and is not an error."""
    counts_maturing: bool = True
    """Whether a bond that is repaid after today, but by `settle`, is still held."""

    @property
    def last_open(self) -> date:
        """Today, or the previous business day if the market is closed. A quote of that day is not stale."""
        calendar = self.static.bond_calendar
        return calendar.preceding(self.today) if calendar.knows(self.today) else self.today

    @property
    def latest(self) -> date:
        """The latest date that this day's tables may have: today, or the settlement date if only that was given."""
        return self.today if self.counts_maturing else self.settle

    def on(self, market: Market | None) -> "Day":
        return replace(self, market=market)

    def earlier(self, day: date) -> "Day | None":
        """The earlier day with its market, for moving a stale quote with its curve; None if the market
        lacks that day.
        """
        market = self.market.earlier.get(day) if self.market else None
        return Day.of(day, market, self.static) if market else None

    @classmethod
    def of(cls, today: date, market: Market | None = None, static: StaticData = SHIPPED) -> "Day":
        today = plain_date(today, "today")
        static.bond_calendar.require_known(day_numbers(today), "today")
        return cls(today, static.settlement(today), market, static)

    @classmethod
    def settling(cls, settle: date, market: Market | None = None, static: StaticData = SHIPPED) -> "Day":
        """The day whose bonds settle on `settle`. Outside the calendar's years, the trade date is `settle` itself."""
        calendar = static.bond_calendar
        is_known = calendar.knows(settle) and calendar.knows(to_date(day_numbers(settle) - 10))
        today = calendar.add_business_days(settle, -1) if is_known else settle
        return cls(today, settle, market, static, counts_maturing=False)


def plain_date(day: date | str, argument: str) -> date:
    """A `date`, from a date, a pandas Timestamp or ISO text."""
    return to_date(day_numbers(day, argument))
