"""Repo and deposits: cash that is lent or borrowed at simple interest, Act/365F, and is worth what has accrued.

A quantity is the principal, which is negative when it is borrowed. A repo's collateral is no part of it.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import ClassVar, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from pricing.bonds import IssueTable
from pricing.bonds.aliases import BEGINS_AS_A_BOND
from pricing.bonds.spelling import compact
from pricing.dates.days import iso_date
from pricing.errors import Impossible, Missing
from pricing.market import Day, StaticData
from pricing.market.descriptions import Description
from pricing.market.marks import RowNotes, Source
from pricing.market.shifts import Moving, Scenarios
from pricing.messages import tr
from pricing.numeric import Floats, as_percent
from pricing.products.priced import Carried, CashFlows, Ends, Holdings, Priced
from pricing.products.product import Product, words_of
from pricing.products.rows import Dealt, Legs, Period, Rows

_DAY = r"(\d{4}-\d\d-\d\d)"
_IN_WORDS = re.compile(rf"(RP|TERMDEPOSIT|CALLLOAN)(?:FROM{_DAY})?(?:TO{_DAY})?(?:AT(-?\d+(?:\.\d+)?)%)?")
_AT_CALL = words_of("콜론|콜머니", "call loans?", "call money")
_BORROWING = words_of("(?:RP|REPO|레포|환매조건부) ?(?:채권)?\\(?매[도각]|매도 ?(?:RP|REPO|레포)|콜머니", "call money")


@dataclass(frozen=True)
class Loan:
    """A term that is not known is None. With no start, interest runs from the table's date."""

    start: date | None
    maturity: date | None
    rate: float | None
    word: ClassVar[str]

    def __post_init__(self) -> None:
        if self.start and self.maturity and self.maturity <= self.start:
            reason = tr(
                "{maturity} is not after the start, {start}; check both", maturity=self.maturity, start=self.start
            )
            raise Impossible("maturity", reason)

    def __str__(self) -> str:
        percent = None if self.rate is None else as_percent(self.rate)
        terms = {"from": self.start, "to": self.maturity, "at": percent}
        return " ".join([self.word, *(f"{word} {term}" for word, term in terms.items() if term)])

    def growth(self, since: date, day: date) -> float:
        """The growth of one won up to `day`, or to maturity if that is earlier. `since` is used if the start is
        unknown.
        """
        return 1 + (self.rate or 0.0) * max((min(day, self.maturity or day) - (self.start or since)).days, 0) / 365


class Repo(Loan):
    word = "RP"


class Deposit(Loan):
    word = "term deposit"


class CallLoan(Deposit):
    """A call loan. With no maturity it can be called today, and so has no risk."""

    word = "call loan"


Lent = TypeVar("Lent", bound=Loan)


class _Loans(Product[Lent]):
    point_value = 0.0

    def parse(self, text: str, issues: IssueTable | None) -> Lent | None:
        found = _IN_WORDS.fullmatch(compact(text))
        kind = found and {"RP": Repo, "TERMDEPOSIT": Deposit, "CALLLOAN": CallLoan}[found[1]]
        if not found or not kind or not issubclass(kind, self.terms):
            return None
        start, maturity = (iso_date(day, "instrument") if day else None for day in found.group(2, 3))
        return cast(Lent, kind(start, maturity, float(Decimal(found[4]) / 100) if found[4] else None))

    def from_row(self, row: Description, static: StaticData) -> Lent:
        if (named := self.parse(row.name, None)) and (named.start or named.maturity or named.rate is not None):
            return named
        return self.terms(row.issue, row.maturity, row.coupon)

    def quantity(self, terms: Lent, row: Description, size: float, value: float, day: date | None) -> float:
        """The principal. A valuation is the principal plus the interest accrued to the table's date."""
        principal = size
        if not math.isnan(value) and self._needs_valuation(terms, size) and day:
            principal = (-abs(value) if size < 0 else value) / terms.growth(day, day)
        return -abs(principal) if _is_borrowing(row.name, row.label) else principal

    def _needs_valuation(self, terms: Lent, size: float) -> bool:
        return True

    def mark(self, rows: Rows[Lent], day: Day) -> Priced:
        priced, loans, since, today = Priced.blank(rows.quantities), rows.terms, _since(rows, day), day.today
        growths = np.array([loan.growth(since, today) for loan in loans])
        rates = np.array([math.nan if loan.rate is None else loan.rate for loan in loans])
        years = np.array([((loan.maturity or today) - max(today, loan.start or today)).days / 365 for loan in loans])
        has_ended = np.array([bool(loan.maturity and loan.maturity <= today) for loan in loans])[rows.codes]
        priced.yields[:], priced.sources[:] = rates[rows.codes], Source.ACCRUED
        priced.values[:] = growths[rows.codes] * rows.quantities
        if day.held_since:  # a P&L counts a repayment as paid, and takes no rate risk on what is held to maturity
            priced.values[has_ended] = 0.0
            priced.remark(
                np.isnan(priced.yields),
                tr("It has no rate, so its interest is left out. Give the rate in a column headed coupon."),
            )
            return priced
        priced.sources[has_ended] = Source.MATURING
        priced.remark(has_ended, tr("It has been repaid, and is counted at the amount repaid. Give today's positions."))
        is_open = np.array([loan.maturity is None and not isinstance(loan, CallLoan) for loan in loans])[rows.codes]
        self._remark_on_terms(rows, is_open, priced)
        years = np.maximum(years, 0)
        accrued = 1 + np.nan_to_num(rates) * years

        def values(which: slice, scenarios: Scenarios) -> Floats:
            moves = scenarios.at(Moving.KTB, years[which]) * years[which, None]
            return (growths * accrued)[which, None] / (accrued[which, None] + moves)

        priced.hold(Holdings.of(values, np.arange(len(rows)), rows.codes, Moving.KTB), has_value=False)
        return priced

    def _remark_on_terms(self, rows: Rows[Lent], has_no_maturity: NDArray[np.bool_], priced: Priced) -> None:
        reason = tr("its maturity is not known, so its risk cannot be measured; give the maturity")
        priced.leave_unmeasured(has_no_maturity, Missing("maturity", reason))

    def cash_flows(self, rows: Rows[Lent], day: Day) -> CashFlows:
        payments, notes, calendar = [], RowNotes(), day.static.bond_calendar
        for row, (loan, principal) in enumerate(zip(rows.each, rows.quantities.tolist(), strict=True)):
            if loan.maturity and loan.maturity > day.last_open:
                interest = _repayment(loan, principal, _since(rows, day)) - principal
                payments.append((row, calendar.following(loan.maturity), interest, principal))
        is_open = np.array([loan.maturity is None for loan in rows.terms])[rows.codes]
        notes.remark(is_open, tr("It has no maturity, so its repayment is left out. Give one."))
        return CashFlows.of(payments, notes)

    def trade_cost(
        self, trades: Rows[Lent], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        """A loan costs its principal plus accrued interest, and is funded from when a bond traded that day would
        settle.
        """
        growths = [loan.growth(day, day) for loan, day in zip(trades.each, dates, strict=True)]
        dealt = Dealt.blank(list(map(static.settlement, dates)))
        return dealt._replace(costs=trades.quantities * growths)

    def mark_ends(self, legs: Legs[Lent], period: Period) -> Ends:
        """A trade in a loan with no start earns from its own date."""
        rows, end, since = legs.rows, period.end, _since(legs.rows, period.start)
        closing, paid = self.mark(rows, end), np.zeros(len(rows))
        for row, (loan, size) in enumerate(zip(rows.each, rows.quantities.tolist(), strict=True)):
            first = since if row < legs.count else legs.since[row]
            if not loan.maturity or loan.maturity > end.today:
                closing.values[row] = size * loan.growth(first, end.today)
            elif loan.maturity > period.start.today:
                paid[row] = _repayment(loan, size, first)
            elif row >= legs.count:
                closing.problems[row] = Impossible(
                    "date", tr("{loan} had ended before the trade; check both", loan=loan)
                )
        return Ends(self.mark(legs.held, period.start), closing, paid, legs.dealt.costs[legs.count :])

    def carry_forward(self, held: Rows[Lent], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        priced, since = self.mark(held, period.end), _since(held, period.start)
        is_repaid = [bool(x.maturity and period.start.today < x.maturity <= period.end.today) for x in held.each]
        repaid = [_repayment(loan, size, since) for loan, size in zip(held.each, held.quantities.tolist(), strict=True)]
        if closing is None:
            ends_early = np.array([bool(x.maturity and x.maturity < period.end.today) for x in held.each])
            priced.remark(ends_early, tr("It is repaid before the horizon, and no rollover is assumed."))
        return Carried(priced, np.where(is_repaid, repaid, 0.0), np.zeros(len(held)))

    def years_funded(self, rows: Rows[Lent], settles: NDArray[np.datetime64], end: Day) -> Floats:
        """The years between settlement dates, to match the bonds that the loan funds."""
        last = [
            end.static.settlement(x.maturity) if x.maturity and x.maturity < end.today else end.settle
            for x in rows.terms
        ]
        return np.maximum((np.array(last, dtype="datetime64[D]")[rows.codes] - settles).astype(np.float64), 0) / 365

    def opened_on(self, terms: Lent) -> date | None:
        return terms.start

    def explains_change(self, terms: Lent, expected: float, found: float, start: Day, end: Day) -> bool:
        """True if the loan starts or ends in the period, is at call, or differs only by a valuation's rounding."""
        has_ended = terms.maturity is None or terms.maturity <= end.today
        has_begun = start.today < terms.start <= end.today if terms.start else not expected
        return has_ended or has_begun or math.isclose(expected, found, rel_tol=1e-6)

    def final_price(self, terms: Lent, day: Day) -> float | None:
        return math.nan if terms.maturity and terms.maturity <= day.today else None


class RepoProduct(_Loans[Repo]):
    name, terms, interest_part = "repo", Repo, "funding"
    words = words_of("레포(?![가-힣])|레포매[수도]|환매조건부", "RP(?! ?담보)", "repo(?! ?담보)")

    def _remark_on_terms(self, rows: Rows[Repo], has_no_maturity: NDArray[np.bool_], priced: Priced) -> None:
        priced.remark(
            has_no_maturity, tr("The repo has no maturity, and is assumed to be overnight. Give its maturity.")
        )
        names = [rows.table.texts[row] for row in rows.at.tolist()]
        if bonds := {name for name in set(names) if BEGINS_AS_A_BOND.match(compact(name))}:
            message = tr(
                "The repo's size is assumed to be its cash, not its collateral's face. "
                "Give the cash in a column headed value."
            )
            priced.remark(np.array([name in bonds for name in names]) & np.isnan(rows.numbers("value")), message)


class DepositProduct(_Loans[Deposit]):
    name, terms, interest_part = "deposit", Deposit, "carry"
    words = words_of("정기예금|콜론|콜머니", "term deposits?", "call loans?", "call money")

    def from_row(self, row: Description, static: StaticData) -> Deposit:
        terms = super().from_row(row, static)
        return (
            CallLoan(terms.start, terms.maturity, terms.rate) if _AT_CALL.search(f"{row.name} {row.label}") else terms
        )

    def _needs_valuation(self, terms: Deposit, size: float) -> bool:
        """Whether to derive the principal from the valuation, as when the size, the start or the rate is missing."""
        return size == 0 or math.isnan(size) or terms.start is None or terms.rate is None


@lru_cache(maxsize=1024)
def _is_borrowing(name: str, label: str) -> bool:
    """Whether the name or label means borrowing. It is cached, since thousands of repos share a few names."""
    return bool(_BORROWING.search(f"{name} {label}"))


def _since(rows: Rows[Lent], day: Day) -> date:
    return rows.own.day or day.held_since or day.today


def _repayment(loan: Loan, principal: float, since: date) -> float:
    """The principal plus interest at maturity, truncated to the won."""
    return math.copysign(math.floor(round(abs(principal) * loan.growth(since, loan.maturity or since), 4)), principal)
