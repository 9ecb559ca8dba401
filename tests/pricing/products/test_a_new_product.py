"""A product that exists only here: one line registers it, and then every measure of a book takes it."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pricing import book
from pricing.market import KTB, YieldLine
from pricing.market.shifts import Moving
from pricing.products import CashFlows, Holdings, Priced, Product, register, registry
from tests.book_tables import JAN_4, JAN_5, market, rows

DUE, YEARS = date(2027, 1, 3), 3.0


@dataclass(frozen=True)
class Promise:
    """One won on a date, discounted continuously at the KTB yield."""

    due: date

    def __str__(self):
        return f"promise {self.due}"


class PromiseProduct(Product[Promise]):
    name, terms = "promise", Promise

    def parse(self, text, issues):
        return Promise(date.fromisoformat(text[8:])) if text.startswith("promise ") else None

    def mark(self, rows, day):
        years = np.array([(each.due - day.today).days / 365 for each in rows.terms])
        yields, priced = YieldLine.of(day.market.curve(KTB)).at(years), Priced.blank(rows.quantities)

        def values(which, scenarios):
            moved = yields[which, None] + scenarios.at(Moving.KTB, years[which])
            return np.exp(-moved * years[which, None]) * (years[which, None] > 0)

        priced.hold(Holdings.of(values, np.arange(len(rows)), rows.codes, Moving.KTB))
        priced.sources[:] = "curve"
        return priced

    def cash_flows(self, rows, day):
        due = [
            (row, each.due, 0.0, size) for row, (each, size) in enumerate(zip(rows.each, rows.quantities, strict=True))
        ]
        return CashFlows.of([payment for payment in due if payment[1] > day.today])


@pytest.fixture
def measure(measure, monkeypatch):
    monkeypatch.setattr(registry, "_PRODUCTS", dict(registry._PRODUCTS))
    register(PromiseProduct())
    return measure


HELD, FLAT = rows("instrument quantity", (f"promise {DUE}", 1e10)), market({"1Y": 0.03, "10Y": 0.03})
VALUE = 1e10 * math.exp(-0.03 * YEARS)


def test_it_has_a_value_and_risk(measure):
    [found] = measure("value", HELD, JAN_4, FLAT).itertuples()
    assert (found.kind, found.value, found.dv01) == ("promise", approx(VALUE), approx(VALUE * YEARS / 1e4))
    assert measure("risk", HELD, JAN_4, FLAT)["3Y"][0] == approx(found.dv01)
    assert measure("scenario", HELD, JAN_4, FLAT, ["3Y"], [100])["1"][0] == approx(VALUE * math.expm1(-0.01 * YEARS))


def test_it_has_a_value_at_risk(measure):
    history = pd.DataFrame({"date": pd.bdate_range(end=JAN_4, periods=11), "3Y": [0.03] * 5 + [0.032] * 6})
    found = measure("var", HELD, JAN_4, FLAT, history, 0.9, 1, 10)
    assert found["var"][0] == approx(-VALUE * math.expm1(-0.002 * YEARS))


def test_it_has_cash_flows_and_a_pnl_with_trades(measure):
    assert measure("cashflows", HELD, JAN_4).principal.tolist() == [1e10]
    trade, left = rows("date instrument quantity price", (JAN_5, f"promise {DUE}", 1e9, 0.91)), YEARS - 1 / 365
    [found] = measure("pnl", HELD, JAN_4, FLAT, JAN_5, market({"1Y": 0.031, "10Y": 0.031}), trade).itertuples()
    carried, moved = (math.exp(-rate * left) for rate in (0.03, 0.031))
    assert (found.carry, found.level, found.trading) == approx(
        (1e10 * carried - VALUE, 1e10 * (moved - carried), 1e9 * (moved - 0.91))
    )
    assert measure("pnl", HELD, JAN_4, FLAT, date(2027, 1, 5), FLAT).total[0] == approx(1e10 - VALUE)
    assert measure("positions", trade, JAN_5).cost.tolist() == [0.91]


def test_a_product_that_is_not_registered_is_an_error_and_never_worth_nothing():
    held = book.Positions.of([Promise(DUE), book.CASH], [1e10, 5])
    found = book.book_value(held, JAN_4, FLAT)
    assert math.isnan(found.value[0]) and "not a registered product" in found.error[0] and found.value[1] == 5
    assert math.isnan(book.book_pnl(held, JAN_4, FLAT, JAN_5, FLAT).total[0])
    with pytest.raises(ValueError, match="not a registered product"):
        book.book_cashflows(held, JAN_4)
