"""The reference data in force: issues, baskets and holidays."""

from pricing.bonds import IssueTable, shipped_issues
from pricing.dates import KRW, KRX, Calendar
from pricing.futures import BasketTable, shipped_baskets


def issues() -> IssueTable:
    return shipped_issues()


def baskets() -> BasketTable:
    return shipped_baskets()


def bond_calendar() -> Calendar:
    return KRW


def futures_calendar() -> Calendar:
    return KRX
