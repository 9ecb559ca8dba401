"""Small tables of positions and quotes for the tests of a book, and QuantLib's price of a bond by its name."""

from datetime import date

import pandas as pd

from pricing.bonds import parse_bond
from tests.peers import ql_date, ql_price, ql_twin

JAN_4, JAN_5, JAN_8, JAN_9 = (date(2024, 1, day) for day in (4, 5, 8, 9))
COMPANY = "Bond 5.5% 2027-01-15 quarterly"
SWAP = "IRS 2023-10-10 to 2026-10-10 at 3.9%"
SWAP_RATES = {"CD": 0.038, "IRS 1Y": 0.0355, "IRS 3Y": 0.0325}
TENORS = {"1Y": 0.0345, "3Y": 0.0323, "10Y": 0.0329}
SECTOR = {"회사채 AA- 1Y": 0.04, "회사채 AA- 5Y": 0.044}


def rows(headings, *body):
    return pd.DataFrame(body, columns=headings.split())


def market(*quotes):
    merged = {name: quote for each in quotes for name, quote in each.items()}
    body = [(name, *((quote, None) if quote < 1 else (None, quote))) for name, quote in merged.items()]
    return rows("instrument yield price", *body)


def price(name, settle, ytm):
    bond = parse_bond(name)
    return ql_price(ql_twin(bond, settle), ql_date(settle), ytm, bond.frequency)


def clean(name, settle, dirty):
    return dirty - 100 * ql_twin(parse_bond(name), settle).accruedAmount(ql_date(settle))


def raised(rates, move):
    return {name: rate + move for name, rate in rates.items()}
