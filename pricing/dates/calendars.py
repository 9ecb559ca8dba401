"""Korean business days."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Literal

from pricing.dates.days import day_numbers, to_date
from pricing.errors import require
from pricing.messages import tr
from pricing.numeric import Wholes

_KNOWN_YEARS = range(2000, 2101)  # both of the holidays library's Korean calendars cover these


@cache
def _closures(market: str, year: int) -> frozenset[date]:
    import holidays

    if market == "KRX":
        return frozenset(holidays.financial_holidays("XKRX", years=year))
    return frozenset(holidays.country_holidays("KR", years=year, categories=("public", "bank")))


def _describe_unknown(day: int) -> str:
    return tr(
        "holidays are not known for {day}; give a date from {first_year} to {last_year}",
        day=to_date(day),
        first_year=_KNOWN_YEARS[0],
        last_year=_KNOWN_YEARS[-1],
    )


@dataclass(frozen=True)
class Calendar:
    """A market's business days. `closed` and `opened` are corrections, which win over the published holidays.

    >>> KRW.add_business_days(date(2026, 6, 2), 1)  # over an election day
    datetime.date(2026, 6, 4)
    """

    market: Literal["KRW", "KRX"]
    closed: frozenset[date] = frozenset()
    opened: frozenset[date] = frozenset()

    def knows(self, day: date) -> bool:
        """Whether that year's holidays are known."""
        return day.year in _KNOWN_YEARS

    def require_known(self, days: int | Wholes, argument: str) -> None:
        """Refuse day numbers for which the holidays are not known."""
        first, last = date(_KNOWN_YEARS[0], 1, 1), date(_KNOWN_YEARS[-1], 12, 31)
        known = (days >= day_numbers(first)) & (days <= day_numbers(last))
        require(known, argument, _describe_unknown, days)

    def is_business_day(self, day: date) -> bool:
        day = date(day.year, day.month, day.day)  # a datetime equals no date
        if not self.knows(day):
            self.require_known(day_numbers(day), "date")
        if day in self.closed:
            return False
        return day in self.opened or (day.weekday() < 5 and day not in _closures(self.market, day.year))

    def is_likely_open(self, day: date) -> bool:
        """In a year whose holidays are not known, every weekday counts."""
        return self.is_business_day(day) if self.knows(day) else day.weekday() < 5

    def following(self, day: date) -> date:
        return day if self.is_business_day(day) else self.add_business_days(day, 1)

    def preceding(self, day: date) -> date:
        return day if self.is_business_day(day) else self.add_business_days(day, -1)

    def modified_following(self, day: date) -> date:
        following = self.following(day)
        return following if following.month == day.month else self.preceding(day)

    def add_business_days(self, day: date, days: int) -> date:
        """T+`days`. T+0 from a closed day is the next open one."""
        if days == 0:
            return self.following(day)
        step = timedelta(days=1 if days > 0 else -1)
        for _ in range(abs(days)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day


KRW = Calendar("KRW")
"""Bonds and swaps: public and bank holidays."""
KRX = Calendar("KRX")
"""Futures: the exchange also closes on the year's last business day."""
