"""Converts between a floater's quoted yield and its discount margin, which assumes that coupons follow the index."""

from datetime import date

import numpy as np

from pricing.batches import Problems, attempt
from pricing.bonds import FACE, BondArray
from pricing.bonds.discounting import discount
from pricing.bonds.schedule import schedule_of
from pricing.market import Day
from pricing.market.bond_quotes import ORDINARY
from pricing.numeric import Floats
from pricing.products.floater_terms import Floater
from pricing.products.rows import Rows


def index_rates(rows: Rows[Floater], day: Day) -> Floats:
    """Each row's index rate, or NaN where the market lacks it."""
    rates = [day.market.rate(each.fixes_on) if day.market else None for each in rows.terms]
    return np.array(rates, dtype=np.float64)[rows.codes]


def later_coupons(rows: Rows[Floater], rates: Floats) -> Floats:
    """The index plus the margin. If either is not known, it is the current coupon."""
    margins, coupons = np.array([(each.margin, each.bond.coupon) for each in rows.terms], dtype=np.float64)[
        rows.codes
    ].T
    return np.where(np.isnan(rates + margins), coupons, rates + margins)


def _price_at_margin(bonds: BondArray, settle: date, later: Floats, rates: Floats) -> Floats:
    """The price at `rates`, with the next coupon at the bond's own rate and each later coupon at the rate `later`."""
    schedule = schedule_of(bonds, settle)
    payment, rate = FACE * later / schedule.frequency, rates / schedule.frequency
    first = (schedule.payment - payment) * (1 - schedule.short * (schedule.payments == 1))
    price: Floats = discount(schedule._replace(payment=payment), rates).price
    return price + first / ((1 + schedule.broken * rate) * (1 + schedule.waiting * rate))


def yields_at_margin(bonds: BondArray, settle: date, later: Floats, rates: Floats) -> Floats:
    """The yield that gives the same price by the ordinary formula."""
    yields, prices = np.full(len(bonds), np.nan), _price_at_margin(bonds, settle, later, rates)
    rows, solved = attempt(lambda at: ORDINARY.ytm(bonds[at], settle, prices[at]), np.arange(len(bonds)), Problems())
    yields[rows] = solved
    return yields


def rates_at_yields(bonds: BondArray, settle: date, later: Floats, yields: Floats) -> Floats:
    """The discount rate (index plus discount margin) that gives each floater the price of its quoted yield."""
    prices, rates = ORDINARY.price(bonds, settle, yields), yields.copy()
    for _ in range(4):  # Newton, from a start that is already close
        price, bumped = (_price_at_margin(bonds, settle, later, rates + bump) for bump in (0, 1e-7))
        rates += (prices - price) * 1e-7 / (bumped - price)
    return rates
