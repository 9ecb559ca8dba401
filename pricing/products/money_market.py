"""Commercial paper and 전단채, which are quoted at a discount rate, and CDs, which are quoted at a simple yield.

Each pays its face at maturity. Days run from settlement, Act/365F.
"""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import TypeVar

import numpy as np

from pricing.bonds import FACE, Bond, BondArray, BondKind, IssueTable
from pricing.bonds.spelling import compact
from pricing.dates import Dates, day_numbers
from pricing.errors import Missing, Unreadable, require
from pricing.market import Day, StaticData
from pricing.market.bond_quotes import Convention
from pricing.market.descriptions import Description
from pricing.market.shifts import Moving
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats
from pricing.products.bond import BondsAtYields
from pricing.products.priced import Holdings, Screen
from pricing.products.product import words_of
from pricing.products.quoted_at_yield import QuotedAtYield
from pricing.products.rows import Rows

_DATED_NAME = r"(?<!\d)(20\d{6})-(\d{1,3})-\d+"
"""`issuer 20260722-51-2` was issued on that date for 51 days."""
CD_WORDS = words_of(r"\(CD\)|양도성")


@dataclass(frozen=True)
class Paper:
    """Commercial paper or a short-term bond (전단채)."""

    name: str
    maturity: date
    isin: str = ""

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Certificate(Paper):
    """A certificate of deposit."""


Bill = TypeVar("Bill", bound=Paper)


def _years(bills: BondArray, settle: Dates) -> Floats:
    days = bills.terms.maturity - day_numbers(settle)
    require(days > 0, "settle", lambda bill: tr("{bond} has matured by settlement; check the date", bond=bill), bills)
    return np.asarray(days / 365)


DISCOUNT_RATE = Convention(
    lambda bills, settle, rate: FACE * (1 - rate * _years(bills, settle)),
    lambda bills, settle, price: (1 - price / FACE) / _years(bills, settle),
)
SIMPLE_YIELD = Convention(
    lambda bills, settle, ytm: FACE / (1 + ytm * _years(bills, settle)),
    lambda bills, settle, price: (FACE / price - 1) / _years(bills, settle),
)


class _MoneyMarket(QuotedAtYield[Bill]):
    def from_row(self, row: Description, static: StaticData) -> Bill:
        name, named = " ".join(row.name.split()) or row.isin, _maturity_in(row.name)
        if named and row.maturity and named != row.maturity:
            reason = tr("{maturity} contradicts the name {bond}; check both", maturity=row.maturity, bond=name)
            raise Unreadable("maturity", reason)
        if not (maturity := named or row.maturity):
            reason = tr(
                "'{name}' is in no table, so its {term} is needed; give it in a column", name=name, term="maturity"
            )
            raise Missing("maturity", reason)
        return self.terms(name, maturity, compact(row.isin))

    def identity(self, terms: Bill) -> tuple[str, date]:
        return compact(terms.name), terms.maturity

    def bond_of(self, terms: Bill) -> Bond:
        return _discount_bond(terms)

    def holdings(self, rows: Rows[Bill], yields: Floats, day: Day) -> Holdings:
        bills = BondsAtYields(self.bonds(rows), yields, day.settle, rows.own.sectors, self.convention)
        every = np.arange(len(rows))
        exact = Holdings.of(bills.values, every, every, Moving.KTB)
        return bills.holdings(exact.worth, exact.dv01s[Moving.KTB])

    def dealt_price(self, exact: Floats) -> Floats:
        """The price is not truncated, since the amount is calculated on the whole face."""
        return exact

    def screen(self, rows: Rows[Bill], yields: Floats, day: Day) -> Screen:
        priced = self.holdings(rows, yields, day)
        durations = priced.dv01s[Moving.KTB] / priced.worth / BASIS_POINT
        convexities = 2 * durations**2 * (self.convention is SIMPLE_YIELD)
        return Screen(priced.worth, np.zeros(len(rows)), durations, convexities, yields)

    def terms_columns(self, terms: Bill, static: StaticData) -> dict[str, object]:
        return {"maturity": terms.maturity}


class PaperProduct(_MoneyMarket[Paper]):
    name, terms, convention = "paper", Paper, DISCOUNT_RATE
    words = words_of(f"전단채|전자단기사채|기업어음|{_DATED_NAME}", "CP", "ABCP", "ABSTB")

    def parse(self, text: str, issues: IssueTable | None) -> Paper | None:
        return Paper(" ".join(text.split()), due) if (due := _maturity_in(text)) else None


class CertificateProduct(_MoneyMarket[Certificate]):
    name, terms, convention, words = "cd", Certificate, SIMPLE_YIELD, CD_WORDS

    def parse(self, text: str, issues: IssueTable | None) -> Certificate | None:
        return (
            Certificate(" ".join(text.split()), due) if CD_WORDS.search(text) and (due := _maturity_in(text)) else None
        )


@lru_cache(maxsize=8192)
def _discount_bond(bill: Paper) -> Bond:
    return Bond(0.0, bill.maturity, 1, None, BondKind.DISCOUNT, bill.name, bill.isin)


def _maturity_in(name: str) -> date | None:
    if not (found := re.search(_DATED_NAME, name)):
        return None
    try:
        return date.fromisoformat(found[1]) + timedelta(days=int(found[2]))
    except ValueError:
        reason = tr("'{text}' holds a date that does not exist; check its digits", text=name)
        raise Unreadable("instrument", reason) from None
