"""KRX's treasury futures: their terms, their names and the price of the notional bond."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import overload

from pricing.bonds.discounting import checked_yield, discount
from pricing.bonds.price import solve_yield
from pricing.bonds.schedule import Schedule
from pricing.dates import KRX, Calendar
from pricing.errors import Impossible, PricingError, Unreadable
from pricing.futures.spelling import PRODUCT_CODES, short_code, split_contract
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Numbers, Values, as_values

POINT_VALUE = 1_000_000.0
CONTRACT_FACE = 100_000_000.0

_FIRST_MONTHS = {3: (2000, 3), 5: (2003, 9), 10: (2010, 12), 30: (2024, 3)}
_FIRST_5_PERCENT = (2011, 6)  # assumed
_FIRST_SEMIANNUAL_3_YEAR = (2004, 3)  # assumed
_LISTED_MONTHS = 2


@dataclass(frozen=True)
class Contract:
    """A cash-settled future on a notional bond of `years` years, expiring in that month.

    >>> contract = parse_contract("3년국채 F 202603")
    >>> str(contract), contract.last_trading_day(), round(contract.price_from_yield(0.03016), 4)
    ('KTB3F2603', datetime.date(2026, 3, 17), 105.6501)
    """

    years: int
    year: int
    month: int

    def __post_init__(self) -> None:
        if self.years not in PRODUCT_CODES:
            raise Unreadable("contract", tr("there is no {years}-year future; use 3, 5, 10 or 30", years=self.years))
        if self.month not in (3, 6, 9, 12):
            raise Unreadable(
                "contract", tr("there is no contract for month {month}; use 03, 06, 09 or 12", month=self.month)
            )
        first = _FIRST_MONTHS[self.years]
        if not first <= (self.year, self.month) <= (2099, 12):
            raise Impossible(
                "contract",
                tr(
                    "{years}-year contracts are covered from {first} to 2099, not in {month}; check the month",
                    years=self.years,
                    first="{}-{:02d}".format(*first),
                    month=f"{self.year}-{self.month:02d}",
                ),
            )

    def __str__(self) -> str:
        return f"KTB{self.years}F{self.year % 100:02d}{self.month:02d}"

    @property
    def coupon(self) -> float:
        return 0.08 if self.years <= 5 and (self.year, self.month) < _FIRST_5_PERCENT else 0.05

    @property
    def frequency(self) -> int:
        return 4 if self.years == 3 and (self.year, self.month) < _FIRST_SEMIANNUAL_3_YEAR else 2

    @property
    def tick(self) -> float:
        return 0.02 if self.years == 30 else 0.01

    @property
    def code(self) -> str | None:
        """KRX's short code, where its form is known."""
        return short_code(self.years, self.year, self.month)

    def last_trading_day(self, calendar: Calendar = KRX) -> date:
        """The third Tuesday, or the business day before it."""
        return _last_trading_day(self.year, self.month, calendar)

    def designation_day(self, calendar: Calendar = KRX) -> date:
        """The eve of its listing, by which its basket's bonds are issued: the last day of the contract it replaces."""
        return _last_trading_day(self.year - (self.month <= 6), (self.month + 5) % 12 + 1, calendar)

    def following(self) -> "Contract":
        return Contract(self.years, self.year + self.month // 12, self.month % 12 + 3)

    @cached_property
    def _notional(self) -> Schedule:
        return Schedule(
            100 * self.coupon / self.frequency, 100.0, self.frequency, self.years * self.frequency, 1.0, 0.0
        )

    @overload
    def price_from_yield(self, ytm: float) -> float: ...
    @overload
    def price_from_yield(self, ytm: Numbers) -> Floats: ...
    def price_from_yield(self, ytm: Values) -> float | Floats:
        """The notional bond's price, per 100."""
        return discount(self._notional, checked_yield(self._notional, ytm)).price

    @overload
    def yield_from_price(self, price: float) -> float: ...
    @overload
    def yield_from_price(self, price: Numbers) -> Floats: ...
    def yield_from_price(self, price: Values) -> float | Floats:
        return solve_yield(self._notional, price)

    @overload
    def duration_from_yield(self, ytm: float) -> float: ...
    @overload
    def duration_from_yield(self, ytm: Numbers) -> Floats: ...
    def duration_from_yield(self, ytm: Values) -> float | Floats:
        """The notional bond's modified duration."""
        return discount(self._notional, checked_yield(self._notional, ytm), moments=1).duration

    @overload
    def duration_from_price(self, price: float) -> float: ...
    @overload
    def duration_from_price(self, price: Numbers) -> Floats: ...
    def duration_from_price(self, price: Values) -> float | Floats:
        return self.duration_from_yield(self.yield_from_price(price))

    @overload
    def dv01_from_price(self, price: float) -> float: ...
    @overload
    def dv01_from_price(self, price: Numbers) -> Floats: ...
    def dv01_from_price(self, price: Values) -> float | Floats:
        """Won a contract, for a basis point of the notional's yield."""
        return self.duration_from_price(price) * as_values(price) * POINT_VALUE * BASIS_POINT


def _last_trading_day(year: int, month: int, calendar: Calendar) -> date:
    fifteenth = date(year, month, 15)
    tuesday = fifteenth + timedelta(days=(1 - fifteenth.weekday()) % 7)
    return calendar.preceding(tuesday) if calendar.knows(tuesday) else tuesday


def parse_contract(text: str) -> Contract:
    """From KTB3F2603, 3Y 2603, 3년국채 F 202603, A6563000, KR4165N30007, KTB309 and their like."""
    parts = split_contract(text)
    if not parts:
        raise Unreadable(
            "contract", tr("'{text}' is not a contract; type one such as KTB3F2703, 3Y 2703 or A6573000", text=text)
        )
    try:
        return Contract(*parts)
    except PricingError as problem:
        raise problem.restated("contract", f"'{text}': {problem.reason}") from None


def listed_contract(years: int, today: date, position: int = 1, calendar: Calendar = KRX) -> Contract:
    """The front contract, through its last trading day; or with `position` 2, the next."""
    if not 1 <= position <= _LISTED_MONTHS:
        raise Impossible(
            "n",
            tr("there is no contract number {position}, as only two months are listed; give 1 or 2", position=position),
        )
    contract = Contract(years, today.year, (today.month + 2) // 3 * 3)
    if today > contract.last_trading_day(calendar):
        contract = contract.following()
    return contract if position == 1 else contract.following()
