"""Bonds, beside QuantLib with its bonds and dates built beforehand."""

import numpy as np
import QuantLib as ql

from addin import call
from pricing.bonds import BondArray, parse_bond, risk_from_yield, yield_from_dirty_price
from tests.benchmarks.harness import Job
from tests.peers import ISMA, MARKET, ql_date, ql_price, ql_risk, ql_twin, ql_yield
from tests.support import market_rows, serial
from workbooks.market import SETTLE

ROWS, BONDS = 10_000, 60


def live_names():
    issues = market_rows("ktb_issues.csv")
    return [r["name"] for r in issues if r["kind"] == "nominal" and r["issue"] < str(SETTLE) < r["maturity"]][:BONDS]


def book(rows):
    """Names, yields and faces, each as the tuple of rows that Excel sends."""
    draw, names = np.random.default_rng(0), live_names()
    columns = (
        [names[index] for index in draw.integers(len(names), size=rows)],
        draw.uniform(0.028, 0.038, rows).tolist(),
        (draw.integers(-50, 200, rows) * 1e8).tolist(),
    )
    return [tuple((cell,) for cell in column) for column in columns]


def _same_risk(price, duration, convexity, theirs):
    """QuantLib's are the exact derivatives, which the market's figures differ from by design."""
    their_price, their_duration, their_convexity = np.transpose(theirs)
    np.testing.assert_allclose(price, their_price, rtol=1e-11)
    np.testing.assert_allclose(duration, their_duration, atol=0.01)
    np.testing.assert_allclose(convexity, their_convexity, atol=0.2)


def jobs():
    names, yields, faces = book(ROWS)
    bonds = {name: parse_bond(name) for name in live_names()}
    assert len(bonds) == BONDS
    twins = {name: ql_twin(bond, SETTLE) for name, bond in bonds.items()}
    peers, day, settle = [twins[name] for (name,) in names], ql_date(SETTLE), serial(SETTLE)
    batch, rates = BondArray.of(bonds[name] for (name,) in names), np.ravel(yields)
    rate_list = rates.tolist()
    prices = risk_from_yield(batch, SETTLE, rates).price
    price_list, price_cells = prices.tolist(), tuple((price,) for price in prices.tolist())

    def their_risk():
        return [
            (ql_price(bond, day, ytm), *ql_risk(bond, day, ytm)) for bond, ytm in zip(peers, rate_list, strict=True)
        ]

    def their_yields():
        return [ql_yield(bond, day, price, accuracy=1e-10) for bond, price in zip(peers, price_list, strict=True)]

    def same_yields(ours, theirs):
        np.testing.assert_allclose(np.ravel(ours), theirs, atol=1e-9)

    ten_year, issued, due = "국고04125-3312(23-11)", ql.Date(10, 12, 2023), ql.Date(10, 12, 2033)
    rules = (
        ql.Period(6, ql.Months),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        False,
    )

    def their_one_duration():
        bond = ql.FixedRateBond(0, 100.0, ql.Schedule(issued, due, *rules), [0.04125], ISMA)
        return ql.BondFunctions.duration(bond, 0.03285, ISMA, MARKET, 2, ql.Duration.Modified, day)

    return [
        Job(
            "pricing: price, duration, convexity, 10,000 rows",
            "QuantLib",
            200,
            lambda: risk_from_yield(batch, SETTLE, rates),
            their_risk,
            lambda ours, theirs: _same_risk(ours.price, ours.modified, ours.convexity, theirs),
        ),
        Job(
            "pricing: yield, 10,000 rows",
            "QuantLib",
            200,
            lambda: yield_from_dirty_price(batch, SETTLE, prices),
            their_yields,
            same_yields,
        ),
        Job(
            "KTB_BLOTTER, 10,000 rows",
            "QuantLib",
            15,
            lambda: call("KTB_BLOTTER", names, settle, yields, faces),
            their_risk,
            lambda ours, theirs: _same_risk(*([row[column] for row in ours[1:]] for column in (1, 5, 6)), theirs),
        ),
        Job(
            "KTB_YIELD, 10,000 rows",
            "QuantLib",
            50,
            lambda: call("KTB_YIELD", names, settle, price_cells),
            their_yields,
            same_yields,
        ),
        Job(
            "KTB_DURATION, one cell",
            "QuantLib, building it",
            2,
            lambda: call("KTB_DURATION", ten_year, settle, 0.03285, "exact"),
            their_one_duration,
            lambda ours, theirs: np.testing.assert_allclose(ours[0][0], theirs, rtol=1e-10),
        ),
    ]
