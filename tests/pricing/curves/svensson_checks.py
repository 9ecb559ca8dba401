"""What the tests of Svensson fits share: the constraints, and real bonds as a market for the brute-force search."""

import numpy as np

from pricing.bonds import parse_bond, risk_from_yield
from tests.peers import py_date, ql_date, ql_twin, ql_yield
from tests.pricing.curves.brute_svensson import Prices, forwards


def assert_within_constraints(parameters, longest):
    assert max(map(abs, parameters[:4])) <= 1 and 0.1 <= min(parameters[4:]) <= max(parameters[4:]) <= 30
    assert parameters[0] >= 0 and parameters[0] + parameters[1] >= 0
    assert forwards(parameters, np.linspace(0, longest, 20_001)).min() >= -1e-12


def bond_market(names, settle, prices):
    """Payments from QuantLib, for the brute-force search."""
    bonds = [parse_bond(name) for name in names]
    twins = [ql_twin(bond, settle) for bond in bonds]
    flows = [[((py_date(f.date()) - settle).days / 365, 100 * f.amount()) for f in twin.cashflows()] for twin in twins]
    times = sorted({time for each in flows for time, _ in each if time > 0})
    payments = [[sum(amount for when, amount in each if when == time) for time in times] for each in flows]
    yields = [ql_yield(t, ql_date(settle), p, b.frequency) for b, t, p in zip(bonds, twins, prices, strict=True)]
    return Prices(times, payments, prices, risk_from_yield(bonds, settle, yields).macaulay, yields)
