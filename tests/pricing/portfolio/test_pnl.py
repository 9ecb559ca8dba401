"""Which part of a bond's move is the curve's, and which is its own."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from pricing.bonds import Bond, parse_bond
from pricing.portfolio import explain_pnl

DAY = date(2025, 12, 17)
KTBS = [parse_bond(name) for name in ("25-4", "25-3", "25-5", "25-2")]


def parts(changes_bp, others=(), faces=()):
    bonds = [*KTBS, *(Bond(0.03, date.fromisoformat(maturity), 4) for maturity in others)]
    return explain_pnl(bonds, [1e10] * 4 + [*faces], DAY, 0.03, DAY, 0.03 + np.array(changes_bp) / 1e4)


@pytest.mark.parametrize("curve_bp", [[1, 1, 1, 1], [5, 3, -1, -4]])
@pytest.mark.parametrize(
    ("maturities", "faces", "own_bp"),
    [
        (["2026-12-29"], [5e8], [-30]),
        (["2026-06-01"], [1e10], [-30]),
        (["2072-09-10"], [5e8], [-30]),
        (["2030-01-01"], [1e10], [50]),
        (["2029-01-01", "2031-01-01"], [1e10, -1e10], [50, 45]),
    ],
)
def test_a_bonds_own_move_is_not_the_curves(curve_bp, maturities, faces, own_bp):
    alone, beside = np.array(parts(curve_bp)), parts([*curve_bp, *own_bp], maturities, faces)
    assert np.array(beside)[:, :4] == approx(alone, abs=1)
    assert beside.specific[4:] == approx(beside.total[4:], rel=0.25)


def test_a_steep_twist_is_the_curves_though_most_bonds_are_short():
    maturities = [f"{year}-09-10" for year in (2027, 2028, 2029, 2030, 2045)]
    days = [bond.maturity for bond in KTBS] + [date.fromisoformat(day) for day in maturities]
    twisted = parts([(day - DAY).days / 200 for day in days], maturities, [1e10] * 5)
    assert np.abs([twisted.curvature, twisted.specific]).max() < 1


def test_a_bond_loses_its_say_by_degrees():
    levels = [parts([1, 1, 1, 1, own], ["2032-01-01"], [1e10]).level[3] for own in np.arange(1, 30, 0.125)]
    assert np.abs(np.diff(levels)).max() < 0.06 * np.ptp(levels)
    assert levels[-1] == approx(levels[0])
