"""A fit is held flat beyond its instruments, and is untouched among them."""

import random

import numpy as np
import pytest
from pytest import approx

from pricing.curves import fit_svensson, par_yield
from tests.benchmarks.nss_history import HISTORIES
from tests.benchmarks.rich_cheap import real_days
from tests.pricing.curves.brute_svensson import zeros
from tests.support import error, market_history, pairs, succeeded, table, value
from workbooks import market

KOFIA = "ktb_kofia_daily.csv"


@pytest.fixture(scope="module")
def fit():
    return succeeded("NSS_FIT", market.NAMES, market.YIELDS, market.SETTLE)


def test_the_range_is_the_last_two_rows_and_beyond_it_the_ends_rate_is_held(fit):
    shortest, longest = 614 / 365, 10841 / 365
    assert fit[9:] == [["shortest", approx(shortest)], ["longest", approx(longest)]]
    numbers = [number for _, number in fit]
    expected = zeros(numbers[:6], np.array([shortest, shortest, 5, longest]))
    for form in (fit, fit[::-1], list(zip(*fit, strict=True)), numbers, ["estimate", *numbers]):
        assert np.ravel(succeeded("CURVE_ZERO", form, [0, 0.25, 5, 50])) == approx(expected, abs=1e-15)
    terms = table("NSS_COMPONENTS", fit, [0.25, 50])
    assert np.sum([terms[label] for label, _ in fit[:4]], axis=0) == approx(expected[[0, 3]])
    assert value("CURVE_FORWARD", fit, 35, 45) == approx(expected[3])


def test_a_saved_range_of_nine_rows_and_bare_parameters_keep_their_meaning(fit):
    numbers = [number for _, number in fit]
    for form in (fit[:9], fit[:6], numbers[:9], numbers[:6], [numbers[:6]]):
        assert np.ravel(succeeded("CURVE_ZERO", form, [0.25, 50])) == approx(zeros(numbers[:6], np.array([0.25, 50])))
    assert value("CURVE_ZERO", fit[:10], 50) == value("CURVE_ZERO", fit[:9], 50)
    assert "tau2" in error("CURVE_ZERO", fit[:5], 4)
    assert "shorter tenor first" in error("CURVE_ZERO", [*numbers[:9], 30, 1], 5)
    assert "cannot be" in error("CURVE_ZERO", [0.5, *numbers[:9]], 5)


def test_inside_the_range_nothing_moves_though_coupons_fall_before_it(fit):
    for name, *args in (
        ("CURVE_PAR", [2, 3, 10, 29]),
        ("CURVE_PRICE", market.NAMES, market.SETTLE),
        ("CURVE_ZSPREAD", market.NAMES, market.SETTLE, market.YIELDS),
    ):
        assert np.ravel(succeeded(name, fit, *args)) == approx(np.ravel(succeeded(name, fit[:6], *args)), abs=1e-11)


def test_on_real_days_rates_beyond_the_range_stay_by_the_ends_and_do_not_jump():
    for day, tenors, yields in random.Random(5).sample(list(real_days(KOFIA)), 25):
        curve = fit_svensson(tenors, yields).curve
        assert par_yield(curve, [0.25, 0.5, 0.75]) == approx(yields[0], abs=8e-4), day
        assert par_yield(curve, 70) == approx(yields[-1], abs=12e-4), day
        assert par_yield(curve, [1 - 1e-6, 50 + 1e-6]) == approx(par_yield(curve, [1, 50]), abs=1e-7), day


def test_a_short_bond_does_not_roll_down_a_slope_that_no_quote_shows():
    [(_, tenors, yields)] = [day for day in real_days(KOFIA) if day[0] == "2023-08-09"]
    fit = succeeded("NSS_FIT", tenors.tolist(), yields.tolist())
    assert value("CURVE_PAR", fit, "3M") == approx(yields[0], abs=3e-4)
    rolled, still = (table("KTB_CARRY", "21-4", "2023-08-10", 0.035, "3M", 0.036, curve) for curve in (fit, None))
    assert [rolled[label] for label in list(rolled)[-3:]] == [approx(still[label], abs=1) for label in list(still)[-3:]]


def test_a_row_of_a_history_of_fits_is_a_curve_with_that_days_range():
    history = market_history(KOFIA, HISTORIES[KOFIA])[:3]
    history[2][-1] = None
    header, first, second = succeeded("NSS_HISTORY", history, None, None, "off")
    assert (header[-2:], first[-2:], second[-2:]) == (["shortest", "longest"], [1, 50], [1, 30])
    assert header[1:] == list(pairs("NSS_FIT", [1, 2, 3, 5], [0.03] * 4))
    for form in ([second[1:]], [header, second]):
        assert value("CURVE_ZERO", form, 50) == approx(zeros(second[1:7], np.array([30.0]))[0])
