"""The theoretical price, beside the same steps on QuantLib bonds built beforehand."""

import math
from datetime import date

import numpy as np

from addin import call
from pricing.bonds import parse_bond
from tests.benchmarks.harness import Job
from tests.peers import ql_bond, ql_date, ql_fair, ql_twin
from tests.support import serial
from workbooks import market


def jobs():
    names, yields = zip(*market.BASKET, strict=True)
    funding = [rate for _, rate in market.FUNDING]
    cells = [tuple((cell,) for cell in column) for column in (names, yields, funding)]
    today, expiry = market.FUTURES_DATE, date(2026, 3, 17)
    basket = [ql_twin(parse_bond(name), today) for name in names]
    notional, days, day = (
        ql_bond(0.05, date(2029, 3, 17), since=expiry),
        (ql_date(today), ql_date(expiry)),
        serial(today),
    )

    def theirs():
        mean, price = ql_fair(basket, notional, *days, yields, funding)
        return price(math.trunc(mean * 1e5) / 1e5)

    def same(ours, theirs):
        np.testing.assert_allclose(ours[0][0], theirs, atol=1e-9)

    return [
        Job(
            "KTBF_FAIR",
            "the steps on QuantLib",
            3,
            lambda: call("KTBF_FAIR", market.CONTRACT, day, *cells),
            theirs,
            same,
        )
    ]
