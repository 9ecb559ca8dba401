"""A bond's terms, validated once."""

import math
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Generic, NamedTuple

from pricing.dates.days import add_months, day_in_month, day_numbers, month_of, roll_day, to_date
from pricing.errors import Impossible, Missing, Unreadable
from pricing.messages import tr
from pricing.numeric import Number, Whole, as_percent

FACE = 10_000.0
ORIGINAL_TENORS = (50, 30, 20, 10, 5, 3, 2)
FREQUENCY_NAMES = {1: "annual", 2: "semiannual", 4: "quarterly", 12: "monthly"}

_LONG_AGO = -(10**6)
_SEOUL_COMPOUND_YEARS, _SEOUL_YEARS = 5, 7


class BondKind(StrEnum):
    COUPON = "coupon"
    DISCOUNT = "discount"
    """One payment of the face: STRIPS and discount MSBs."""
    COMPOUND = "compound"
    """One payment of the face with interest compounded yearly (국민주택1종, 지역개발), quarterly or monthly."""
    LINKER = "linker"
    """Quoted unindexed, as a coupon bond. Its yield is real."""
    SEOUL = "seoul"
    """Seoul's 7-year 도시철도: one payment, of five years' compound interest and two years' simple."""

    @property
    def pays_coupons(self) -> bool:
        return self in (BondKind.COUPON, BondKind.LINKER)


class Doubt(StrEnum):
    """What had to be assumed of a bond that a table describes."""

    FREQUENCY = "frequency"
    FREQUENCY_FITTED = "frequency fitted"
    """It was not given, but is the one that fits the row's price and yield."""
    PAYMENTS = "payments"
    """Its name has a mark that issuers use for a floating, compound or discount bond."""
    CALLABLE = "callable"
    COUPON = "coupon"
    """A floater's coupon is the security master's, and is of another period."""
    NOT_THE_MASTERS = "not the master's"
    """The row's own terms differ from those of the security master."""


class Terms(NamedTuple, Generic[Number, Whole]):
    """What the pricers need, as plain numbers for one bond or as arrays for many. Dates are day numbers."""

    payment: Number
    redemption: Number
    frequency: Whole
    maturity: Whole
    maturity_month: Whole
    """In which the last period ends, or would end if it were whole."""
    roll: Whole
    issue: Whole
    days_before_issue: Whole
    """The length of the period that ends on the issue date."""
    issued_after: Whole
    odd_days: Whole
    """The length of an odd last period, and zero if it is whole."""


@dataclass(frozen=True)
class Bond:
    """A bond. One that pays only at maturity is priced on annual periods, and its `frequency` is 1 unless it
    compounds quarterly or monthly. Where `issue` is off the cycle of `maturity`, the odd period is the last.

    >>> str(Bond(0.05, date(2030, 1, 1), frequency=1))
    'Bond 5% 2030-01-01 annual'
    """

    coupon: float
    maturity: date
    frequency: int = 2
    issue: date | None = None
    kind: BondKind = BondKind.COUPON
    name: str = ""
    isin: str = ""
    issued_after: date | None = field(default=None, compare=False, repr=False)
    """For a new KTB that is named without its serial, all that is known of its issue date."""
    resembles: str = field(default="", compare=False, repr=False)
    """For such a KTB, the known ones that its name may be a slip for."""
    doubts: frozenset[Doubt] = field(default=frozenset(), compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.kind not in tuple(BondKind):
            raise Unreadable(
                "kind", tr("'{kind}' is unknown; use one of {kinds}", kind=self.kind, kinds=", ".join(BondKind))
            )
        if self.frequency not in FREQUENCY_NAMES:
            raise Unreadable(
                "frequency",
                tr("{frequency} is not a number of payments a year; use 1, 2, 4 or 12", frequency=self.frequency),
            )
        kind = BondKind(self.kind)
        compounds_often = kind is BondKind.COMPOUND and self.frequency > 2
        if self.frequency > 2 and not (kind.pays_coupons or compounds_often):
            raise Impossible(
                "frequency",
                tr("{frequency} cannot apply to a {kind} bond; leave it out", frequency=self.frequency, kind=kind),
            )
        tidy = {
            "coupon": float(self.coupon) + 0.0,
            "maturity": to_date(day_numbers(self.maturity, "maturity")),
            "frequency": int(self.frequency) if kind.pays_coupons or compounds_often else 1,
            "issue": None if self.issue is None else to_date(day_numbers(self.issue, "issue")),
            "kind": kind,
        }
        for term, value in tidy.items():
            object.__setattr__(self, term, value)
        self._check()

    def _check(self) -> None:
        if not 0 <= self.coupon <= 1:
            raise Impossible(
                "coupon",
                tr("{coupon:g} is out of range; give a decimal from 0, as 0.0325 for 3.25%", coupon=self.coupon),
            )
        if self.issue and self.issue >= self.maturity:
            raise Impossible(
                "issue",
                tr(
                    "{issue} is not before maturity, {maturity}; check both dates",
                    issue=self.issue,
                    maturity=self.maturity,
                ),
            )
        if self.kind is BondKind.DISCOUNT and self.coupon:
            raise Impossible(
                "coupon", tr("{coupon:g} is given, but a discount bond pays none; give 0", coupon=self.coupon)
            )
        if self.kind in (BondKind.COMPOUND, BondKind.SEOUL):
            self._check_compounding()

    def _check_compounding(self) -> None:
        if not self.issue:
            raise Missing("issue", tr("a compound bond's interest runs from its issue date; give that date"))
        months, span = self._months, {"issue": self.issue, "maturity": self.maturity}
        if self.kind is BondKind.SEOUL and months != 12 * _SEOUL_YEARS:
            raise Impossible(
                "issue", tr("{issue} to {maturity} is not the 7 years of Seoul's 도시철도; check both dates", **span)
            )
        if not months or months % (12 // self.frequency):
            raise Impossible(
                "issue",
                tr(
                    "{issue} to {maturity} is not whole years, or whole periods of the frequency, as a compound bond "
                    "needs; check both dates, or give 4 as the frequency if it compounds quarterly",
                    **span,
                ),
            )

    @property
    def _months(self) -> int:
        return month_of(day_numbers(self.maturity)) - month_of(day_numbers(self.issue or self.maturity))

    @cached_property
    def terms(self) -> Terms[float, int]:
        maturity = day_numbers(self.maturity)
        frequency = self.frequency if self.kind.pays_coupons else 1
        issue, days_before_issue = _LONG_AGO, 1
        issued_after = day_numbers(self.issued_after) if self.issued_after else maturity
        if self.issue:
            issue = day_numbers(self.issue)
            days_before_issue = (self.issue - add_months(self.issue, -12 // frequency, end_to_end=True)).days
        elif self.issued_after:
            issue = issued_after + 1
        payment = FACE * self.coupon / frequency if self.kind.pays_coupons else 0.0
        month, roll, odd_days = self._cycle()
        return Terms(
            payment,
            self._redemption(),
            frequency,
            maturity,
            month,
            roll,
            issue,
            days_before_issue,
            issued_after,
            odd_days,
        )

    def _cycle(self) -> tuple[int, int, int]:
        """The month in which the last period would end if whole, the day of the month, and its days if odd."""
        maturity = day_numbers(self.maturity)
        month, roll, step = month_of(maturity), roll_day(self.maturity), 12 // self.frequency
        # Some lists date a KTB by its first auction or a reopening, and its coupons still run back from maturity.
        if not self.issue or not self.kind.pays_coupons or self.name.startswith(("국고", "물가")):
            return month, roll, 0
        months = self._months
        if not months % step:
            if day_in_month(month, self.issue.day) == maturity:
                return month, self.issue.day, 0
            if day_in_month(month - months, roll) == day_numbers(self.issue):  # from a month's end to a longer one's
                return month, roll, 0
        month, roll = month + -months % step, self.issue.day
        if day_in_month(month, roll) < maturity:
            month += step
        return month, roll, maturity - day_in_month(month - step, roll)

    def _redemption(self) -> float:
        rate = Decimal(repr(self.coupon))
        if self.kind is BondKind.COMPOUND:
            growth = (1 + rate / self.frequency) ** (self._months * self.frequency // 12)
        elif self.kind is BondKind.SEOUL:
            growth = (1 + rate) ** _SEOUL_COMPOUND_YEARS + (_SEOUL_YEARS - _SEOUL_COMPOUND_YEARS) * rate
        else:
            return FACE
        return float(math.floor(int(FACE) * growth))

    def __hash__(self) -> int:
        return hash(self.name or (self.maturity, self.coupon))  # enough to tell bonds apart, and quick

    def __str__(self) -> str:
        """The market's name, or else the terms in words. `parse_bond` reads either back."""
        return self.name or self.in_words

    @property
    def in_words(self) -> str:
        """The terms, as text that `parse_bond` reads back whatever the table holds."""
        words = [f"Bond {as_percent(self.coupon)} {self.maturity}"]
        if self.kind.pays_coupons or self.frequency > 1:
            words.append(FREQUENCY_NAMES[self.frequency])
        if self.kind is not BondKind.COUPON:
            words.append(self.kind)
        if self.issue:
            words.append(f"issued {self.issue}")
        return " ".join(words)
