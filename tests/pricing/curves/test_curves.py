"""Bootstrapped curves, the rates read off them, and statistics of a history."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from addin import call
from pricing.bonds import parse_bond
from pricing.curves import History, bootstrap_par, par_yield, zero_history
from tests.peers import ACT365, ql_curve, ql_date, ql_price, ql_twin
from tests.support import error, market_history, succeeded, table, value
from workbooks import made_up, market


def column(name, *args):
    return [cell for [cell] in succeeded(name, *args)]


def test_the_textbook_bootstrap():
    curve = succeeded(
        "CURVE_BOOTSTRAP", [0.5, 1, 1.5, 2], [9490, 9000, 9600, 10160], None, "price", 2, [0, 0, 0.08, 0.12]
    )
    assert [row[2] for row in curve[1:]] == approx([0.104693, 0.105361, 0.106809, 0.108080], abs=5e-7)
    for form in (curve, curve[1:]):
        assert value("CURVE_ZERO", form, 1.3) == approx(0.106230, abs=5e-7)
        assert value("CURVE_DISCOUNT", form, 1.3) == approx(0.8710, abs=5e-5)
    assert column("CURVE_ZERO", curve, [0.1, 40]) == approx([0.104693, 0.108080], abs=5e-7)


def test_annual_par_yields():
    curve = succeeded("CURVE_BOOTSTRAP", [4, 3, 2, 1], [0.045, 0.04, 0.035, 0.03], None, None, 1)
    assert column("CURVE_ZERO", curve, [1, 2, 3, 4], "annual") == approx([0.03, 0.035088, 0.040272, 0.045585], abs=5e-7)
    assert value("CURVE_FORWARD", curve, 1, 2, "annual") == approx(1.035088**2 / 1.03 - 1, abs=2e-6)


def test_a_tenor_under_one_period_takes_simple_interest():
    assert table("CURVE_BOOTSTRAP", ["3M"], [0.04])["discount"] == approx([1 / 1.01])


@given(st.lists(st.floats(-0.002, 0.002), min_size=9, max_size=9), st.floats(-0.01, 0.08), st.sampled_from([1, 2, 4]))
def test_every_par_yield_reprices(steps, start, frequency):
    tenors, yields = [0.25, 0.75, 1, 1.3, 2, 3, 5, 10, 20], start + np.cumsum(steps)
    assert par_yield(bootstrap_par(tenors, yields, frequency), tenors, frequency) == approx(yields, abs=1e-11)


def test_bonds_reprice_and_agree_with_quantlib_on_the_curve():
    curve = succeeded("CURVE_BOOTSTRAP", market.NAMES[::-1], market.PRICES[::-1], market.SETTLE, "price")
    assert column("CURVE_PRICE", curve, market.NAMES, market.SETTLE) == approx(market.PRICES, abs=1e-8)
    tenors, _, zeros = zip(*curve[1:], strict=True)
    theirs, day = ql_curve(market.SETTLE, tenors, zeros), ql_date(market.SETTLE)
    for name, ytm in (("20-4", 0.034), ("16-9", 0.031), ("22-7", 0.05), ("19-2", -0.001)):
        twin = ql_twin(parse_bond(name), market.SETTLE)
        assert value("CURVE_PRICE", curve, name, market.SETTLE) == approx(
            100 * ql.BondFunctions.dirtyPrice(twin, theirs, day)
        )
        price = ql.BondPrice(ql_price(twin, day, ytm) / 100, ql.BondPrice.Dirty)
        spread = ql.BondFunctions.zSpread(twin, price, theirs, ACT365, ql.Continuous, ql.Annual, day, 1e-13)
        assert value("CURVE_ZSPREAD", curve, name, market.SETTLE, ytm) == approx(spread, abs=1e-10)


@pytest.mark.parametrize(
    ("compounding", "theirs"),
    [
        ("continuous", (ql.Continuous,)),
        ("simple", (ql.Simple,)),
        ("annual", (ql.Compounded, ql.Annual)),
        ("semiannual", (ql.Compounded, ql.Semiannual)),
        ("quarterly", (ql.Compounded, ql.Quarterly)),
    ],
)
def test_compounding_agrees_with_quantlib(compounding, theirs):
    curve = succeeded("CURVE_BOOTSTRAP", [1, 3, 10], [0.02, 0.03, 0.035], None, "zero")
    peer = ql_curve(date(2026, 1, 9), [1, 3, 10], [0.02, 0.03, 0.035])
    assert value("CURVE_ZERO", curve, 2.4, compounding) == approx(peer.zeroRate(2.4, *theirs).rate(), abs=1e-12)
    assert value("CURVE_FORWARD", curve, 2, 7, compounding) == approx(
        peer.forwardRate(2.0, 7.0, *theirs).rate(), abs=1e-12
    )


def test_bootstrap_refusals():
    assert "row 2" in error("CURVE_BOOTSTRAP", ["23-11", "13-8"], [0.033, 0.033], market.SETTLE)
    assert error("CURVE_BOOTSTRAP", [10, 30], [0.01, 0.3]).startswith("#NUM! quotes, row 2")
    assert "coupon" in error("CURVE_BOOTSTRAP", [1, 2], [9700, 9400], None, "price")
    assert "disagree" in error("CURVE_ZERO", [[1, 0.97, 0.05], [2, 0.94, 0.03]], 1)
    assert error("CURVE_FORWARD", [0.03, 0, 0, 0, 1, 1], 3, 3).startswith("#NUM! end")
    assert "linker" in error("CURVE_PRICE", [0.03, 0, 0, 0, 1, 1], "22-6", market.SETTLE)


def test_a_history_of_par_yields_is_bootstrapped_around_its_gaps():
    frame = pd.DataFrame(
        {"1Y": [0.03, 0.03], "2Y": [0.035, None], "3Y": [0.04, 0.03]}, pd.to_datetime(["2026-01-05", "2026-01-06"])
    )
    zeros = zero_history(History.from_frame(frame), frequency=1).rates
    np.testing.assert_allclose(np.expm1(zeros), [[0.03, 0.035088, 0.040272], [0.03, np.nan, 0.03]], atol=5e-7)


@pytest.mark.parametrize(
    ("percent", "curvature", "shape", "signal"),
    [
        ((3, 3, 3), 0, "flat", "hold"),
        ((2, 2.2, 2.9), 0, "upward", "hold"),
        ((-0.1, -0.3, -1), 0, "downward", "buy short, sell long"),
        ((2, 3, 2.9), 0.016, "humped", "buy body, sell wings"),
        ((2, 2.1, 2.9), -0.002, "upward", "buy wings, sell body"),
    ],
)
def test_factors(percent, curvature, shape, signal):
    short, mid, long = (each / 100 for each in percent)
    [_, row] = succeeded("CURVE_FACTORS", [["date", 1, 3, 10], [46031, short, mid, long]])
    assert row[1:4] == approx([long, long - short, curvature]) and row[4:] == [shape, signal]


def test_factors_interpolate_between_columns_but_never_over_a_gap():
    history = [["date", 1, 2, 4, 10], [46031, 0.02, 0.02, 0.04, 0.02], [46032, 0.02, None, 0.04, 0.02]]
    _, first, second = call("CURVE_FACTORS", history)
    assert first[3] == approx(0.02) and second[0] == 46032 and second[1].startswith("#N/A history")
    assert error("CURVE_FACTORS", history, 1, 3, 30).startswith("#N/A long")


def test_pca_agrees_with_an_svd_and_keeps_its_signs():
    history = market_history("ktb_kofia_daily.csv", ["1Y", "2Y", "3Y", "5Y", "10Y", "20Y", "30Y"])
    for rows in (history[1:], history[1:400], history[:700:-1]):
        changes = pd.DataFrame(sorted(rows)).set_index(0).astype(float).diff().dropna().to_numpy()
        _, singular, vectors = np.linalg.svd(changes - changes.mean(axis=0), full_matrices=False)
        found = table("CURVE_PCA", [history[0], *rows])
        for k in range(3):
            *loadings, share, observations = found[f"pc{k + 1}"]
            assert abs(vectors[k] @ loadings) == approx(1, abs=1e-10)
            assert (share, observations) == (approx(singular[k] ** 2 / (singular**2).sum()), len(changes))
        assert (
            min(found["pc1"][:7]) > 0
            and found["pc2"][6] > 0 > found["pc2"][0]
            and found["pc3"][3] > 0 > found["pc3"][6]
        )


def test_correlations_agree_with_pandas_over_gaps():
    header, *rows = (list(row) for row in made_up.history())
    rows[5][2] = rows[20][4] = rows[21][4] = None
    expected = pd.DataFrame(rows, columns=header).set_index("date").astype(float).diff().corr()
    found = succeeded("RV_CORRELATION", [header, *rows[::-1]])
    assert found[0][1:] == header[1:]
    np.testing.assert_allclose([row[1:] for row in found[1:]], expected, atol=1e-12)
    still = call("RV_CORRELATION", [["", "a", "b"], *([46031 + n, n * n, 105.36] for n in range(6))])
    assert still[1][1] == approx(1) and still[1][2].startswith("#NUM!")


def test_factors_do_not_signal_on_noise():
    history = [["date", 1, 3, 10], [46031, 0.03, 0.03001, 0.02999]]
    assert table("CURVE_FACTORS", history)["signal"] == ["hold"]
    assert table("CURVE_FACTORS", history, 1, 3, 10, 0)["signal"] == ["buy short, sell long; buy body, sell wings"]
