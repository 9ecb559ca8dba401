"""Rich and cheap, tests of a series, and the butterfly in swap spreads."""

import math
import random
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from addin import call
from pricing.bonds import dirty_price_from_yield, parse_bond
from pricing.curves.outliers import out_of_line
from pricing.swaps import irs_curve, swap_value
from pricing.swaps.terms import parse_swap
from tests.benchmarks.rich_cheap import FILES, real_days, slips_found_alone
from tests.support import error, market_history, pairs, succeeded, table
from workbooks import made_up, market


def rich_cheap(yields=market.YIELDS, names=market.NAMES, curve=None, cutoff=None):
    return table("NSS_RICH_CHEAP", names, list(yields), market.SETTLE, None, curve, cutoff)


def test_within_the_band_is_hold():
    assert (
        rich_cheap(market.YIELDS[:4] + market.YIELDS[7:9], market.NAMES[:4] + market.NAMES[7:9])["signal"]
        == ["hold"] * 6
    )
    assert rich_cheap()["signal"] == ["hold"] * 4 + ["buy", "sell"] + ["hold"] * 4
    assert rich_cheap(cutoff="4bp")["signal"] == ["hold"] * 4 + ["buy"] + ["hold"] * 5
    assert "hold" not in rich_cheap(cutoff=0)["signal"]
    assert error("NSS_RICH_CHEAP", market.NAMES, market.YIELDS, market.SETTLE, None, None, -1).startswith(
        "#NUM! cutoff"
    )


@pytest.mark.parametrize("slip", [0.01, -0.01, 0.3])
@pytest.mark.parametrize("row", range(10))
def test_a_slip_alone_is_checked_and_moves_no_other_row(row, slip):
    slipped = np.add(market.YIELDS, slip * (np.arange(10) == row)).tolist()
    found = rich_cheap(slipped)
    assert (found["signal"][row], found["weight"][row]) == ("check", 0)
    assert found["rich_bp"][row] == approx(-slip * 1e4, abs=15)
    without = rich_cheap(*(column[:row] + column[row + 1 :] for column in (market.YIELDS, market.NAMES)))
    for label in ("rich_bp", "weight", "signal"):
        assert found[label][:row] + found[label][row + 1 :] == approx(without[label])
    if abs(slip) < 0.1:
        bent = rich_cheap(slipped, curve=succeeded("NSS_FIT", market.NAMES, slipped, market.SETTLE))["signal"]
        assert [signal == "check" for signal in bent] == [each == row for each in range(10)]


def test_two_slips_few_bonds_and_mixed_credits():
    assert np.flatnonzero(
        np.array(rich_cheap([0.04336, *market.YIELDS[1:-1], 0.02178])["signal"]) == "check"
    ).tolist() == [0, 9]
    for count in (4, 5, 6):
        signals = rich_cheap([0.04336, *market.YIELDS[1:count]], market.NAMES[:count])["signal"]
        assert signals[0] == "check" and "check" not in signals[1:]
    curve = succeeded("NSS_FIT", market.NAMES, market.YIELDS, market.SETTLE)
    assert rich_cheap([0.04336, 0.0332], market.NAMES[:2], curve)["signal"] == ["check", "buy"]
    draw = np.random.default_rng(1)
    assert not out_of_line(draw.uniform(1, 10, 60), draw.uniform(0.035, 0.045, 60)).any()


@pytest.mark.parametrize("name", FILES)
def test_real_days_seldom_raise_check_and_slips_nearly_always_do(name):
    days = list(real_days(name))
    assert np.mean([out_of_line(tenors, yields).any() for _, tenors, yields in days]) < 0.02
    sample = random.Random(1).sample(days, 15)
    assert (
        np.mean(np.concatenate([slips_found_alone(*day[1:], slip) for day in sample for slip in (0.01, -0.01)])) > 0.97
    )


@pytest.mark.parametrize("scale", [1, 100, 10_000])
@pytest.mark.parametrize("heading", [0.25, 1, 10, "10", "10Y"])
def test_a_tenor_that_heads_a_series_is_not_a_figure(heading, scale):
    dated = [[day, rate * scale] for day, rate in market_history("ktb_kofia_daily.csv", ["10Y"])[600:700]]
    figures = [rate for _, rate in dated]
    for form in ([heading, *figures], [["date", heading], *dated], [[None, heading], *dated[::-1]]):
        assert pairs("RV_BANDS", form) == pairs("RV_BANDS", figures)


def test_a_round_first_figure_is_kept_and_a_doubtful_one_is_refused():
    percents = [3.51, 3.52, 3.505, 3.49, 3.5, 3.52, 3.53, 3.51, 3.52, 3.54]
    for series in ([3.5, *percents], [10, 1, 2, 1, 2], [0.25, 0.19, 0.12, 0.15], [12, 9.1, 5.2, 6.3]):
        assert pairs("RV_BANDS", series)["mean"] == approx(np.mean(series))
    assert "may be a tenor" in error("RV_BANDS", [5, *percents])
    assert pairs("RV_BANDS", [["date", 3.5], *([46031 + n, rate] for n, rate in enumerate(percents))])[
        "mean"
    ] == approx(np.mean(percents))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("lags", [None, 0, 4])
@pytest.mark.parametrize("kind", ["level", "fly", "changes", "short"])
def test_diagnostics_agree_with_scipy_statsmodels_and_arch(kind, lags):
    from arch.unitroot import PhillipsPerron
    from scipy import stats
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.tsa.adfvalues import mackinnonp
    from statsmodels.tsa.stattools import acf, adfuller

    three, five, ten = np.array([row[1:] for row in market_history("ktb_par_daily.csv", ["3Y", "5Y", "10Y"])[1:]]).T
    series = {"level": ten, "fly": 1e4 * (2 * five - three - ten), "changes": np.diff(three), "short": ten[:30]}[kind]
    count = 10 if lags is None else lags
    adf, perron = adfuller(series, lags, autolag="AIC" if lags is None else None), PhillipsPerron(series, lags)
    expected = {
        "observations": [len(series), ""],
        "mean": [series.mean(), ""],
        "stdev": [stats.tstd(series), ""],
        "skewness": [stats.skew(series), ""],
        "kurtosis": [stats.kurtosis(series), ""],
        "jarque_bera": list(stats.jarque_bera(series)),
        **{f"acf_{k}": [acf(series, nlags=k)[k], acorr_ljungbox(series, [k]).iloc[0, 1]] for k in range(1, count + 1)},
        "adf": [adf[0], adf[1]],
        "phillips_perron": [perron.stat, mackinnonp(perron.stat)],
        "lags": [adf[2], ""],
    }
    header, *rows = succeeded("RV_DIAGNOSTICS", series.tolist(), lags)
    assert header == ["test", "statistic", "p"] and [row[0] for row in rows] == list(expected)
    for test, *figures in rows:
        assert figures == [each if each == "" else approx(each, rel=1e-7, abs=1e-12) for each in expected[test]], test
    assert rows[-2][2] == approx(perron.pvalue, abs=0.005)  # arch has simulated MacKinnon's table afresh


def test_diagnostics_refusals():
    wavy = np.sin(np.arange(20.0) ** 2).tolist()
    assert "at least 10" in error("RV_DIAGNOSTICS", wavy[:9])
    assert error("RV_DIAGNOSTICS", wavy, 9).startswith("#NUM! lags")
    assert "stays at" in error("RV_DIAGNOSTICS", [0.035] * 20)
    assert "regularly" in error("RV_DIAGNOSTICS", list(range(100, 120)))
    assert succeeded("RV_DIAGNOSTICS", ["spread", *wavy[:5], None, *wavy[5:]]) == succeeded("RV_DIAGNOSTICS", wavy)


FLY, _, FLY_YIELDS = map(list, zip(*market.BUTTERFLY, strict=True))
SWAP_TENORS, SWAP_RATES = [0.25, 1, 3, 5, 7, 10], np.array([0.0383, 0.0355, 0.0325, 0.0322, 0.0321, 0.032])


@pytest.mark.parametrize("method", ["cash", "50:50", "maturity", "pca"])
def test_a_swap_spread_fly_repriced_in_full_feels_spreads_and_not_rates(method):
    today, history = market.TRADE_DATE, made_up.history(60) if method == "pca" else None
    curve = succeeded("IRS_CURVE", SWAP_TENORS, SWAP_RATES.tolist(), today)
    fly = table("BUTTERFLY_SWAP_SPREAD", FLY[::-1], today, FLY_YIELDS[::-1], curve, method, "-100억", None, history)
    cash = table("BUTTERFLY_WEIGHTS", FLY, market.SETTLE, FLY_YIELDS, method, "-100억", None, history)
    assert list(fly) == ["leg", "bond", "face", "swap", "notional", "dv01"]
    assert all(fly[label] == cash[label][:3] for label in ("leg", "bond", "face", "dv01"))
    assert np.sign(fly["notional"]).tolist() == [-1, 1, -1]
    bonds, swaps = list(map(parse_bond, FLY)), list(map(parse_swap, fly["swap"]))
    assert [(swap.start, swap.maturity) for swap in swaps] == [(market.SETTLE, bond.maturity) for bond in bonds]

    def swap_values(shift):
        moved = irs_curve(SWAP_TENORS, SWAP_RATES + shift, today)
        legs = zip(swaps, fly["notional"], strict=True)
        return np.array([swap_value(moved, today, s.start, s.maturity, s.fixed, size).value for s, size in legs])

    def bond_gains(shifts):
        before, after = (dirty_price_from_yield(bonds, market.SETTLE, np.add(FLY_YIELDS, each)) for each in (0, shifts))
        return (after - before) * fly["face"] / 1e4

    assert swap_values(0) == approx(0, abs=500)
    assert swap_values(10e-4) == approx(-bond_gains(10e-4), rel=0.01)
    assert bond_gains([0, 1e-4, 0]).sum() == approx(-fly["dv01"][1], rel=0.01)  # the middle IRS - KTB narrows
    assert fly["dv01"][1] < 0


def test_a_swap_spread_fly_settles_after_a_holiday_and_names_its_own_arguments():
    flat = [0.03, 0, 0, 0, 1, 1]
    assert parse_swap(table("BUTTERFLY_SWAP_SPREAD", FLY, "2024-02-08", FLY_YIELDS, flat)["swap"][0]).start == date(
        2024, 2, 13
    )
    assert "today" in error("BUTTERFLY_SWAP_SPREAD", FLY, "2027-01-04", FLY_YIELDS, flat)
    assert "three" in error("BUTTERFLY_SWAP_SPREAD", FLY[:2], "2024-01-04", FLY_YIELDS[:2], flat)


def test_bands_agree_with_pandas_and_a_fitted_ar1():
    series = pd.Series([row[5] - row[1] for row in made_up.history(100)[1:]])
    found, window = pairs("RV_BANDS", series.tolist(), 60, 1.5), series.rolling(60)
    mean, stdev = window.mean().iloc[-1], window.std().iloc[-1]
    persistence = np.polyfit(series[-60:-1], series[-59:], 1)[0]
    expected = [series.iloc[-1], mean, stdev, (series.iloc[-1] - mean) / stdev, mean - 1.5 * stdev, mean + 1.5 * stdev]
    assert list(found.values())[:7] == approx([*expected, math.log(0.5) / math.log(persistence)])


def test_band_signals_and_refusals():
    assert [pairs("RV_BANDS", [1, 2] * 5 + [last])["signal"] for last in (-9, 1, 9)] == ["buy", "hold", "sell"]
    assert dict(call("RV_BANDS", [1, 2, 4, 8, 16]))["half_life"].startswith("#N/A")
    assert error("RV_BANDS", [1, 2, 3], 10).startswith("#NUM! window")
    assert error("RV_BANDS", [0.1] * 7).startswith("#NUM! series")
