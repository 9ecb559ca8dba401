"""A history of fits: as good as separate ones, steadier, and the same however it was come by."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from addin import call
from pricing.curves import History, fit_svensson, fit_svensson_history, par_yield
from pricing.curves.fitting import series as fitting
from pricing.curves.fitting.pivoting import minimise_each
from pricing.curves.svensson import PARAMETERS
from pricing.errors import PricingError
from pricing.quadratic import minimise_quadratic
from tests.benchmarks.nss_history import HISTORIES, RELEASED_ERRORS, separate_fits
from tests.pricing.curves.svensson_checks import assert_within_constraints
from tests.support import market_history, table


@pytest.fixture(autouse=True)
def nothing_remembered():
    fitting.remembered_days.clear()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "days"), list(zip(HISTORIES, (983, 1229), strict=True)))
def test_a_history_is_fitted_every_day_and_steadier_than_separate_fits(name, days):
    history = market_history(name, HISTORIES[name])
    series, alone = table("NSS_HISTORY", history, None, None, "off"), separate_fits(history, "off")
    assert len(series["date"]) == days
    assert np.subtract(series["rmse_bp"], alone["rmse_bp"]).max() < 0.3
    for parameter in PARAMETERS:
        steady, jumpy = (np.abs(np.diff(fits[parameter])).mean() for fits in (series, alone))
        assert steady < jumpy / 2, parameter
    errors = series["rmse_bp"]
    assert (np.round([np.mean(errors), np.median(errors), max(errors)], 2) <= RELEASED_ERRORS[name]).all()
    for day in range(0, days, 7):
        assert_within_constraints([series[parameter][day] for parameter in PARAMETERS], series["longest"][day])
    fitting.remembered_days.clear()
    assert table("NSS_HISTORY", history[:30], None, None, "off")["tau1"] == series["tau1"][:29]


def test_a_day_with_too_few_quotes_fails_alone():
    full = [0.02, 0.025, 0.028, 0.03, 0.031]
    rows = call("NSS_HISTORY", [["", 1, 2, 3, 5, 10], [46031, *full], [46032, 0.02, *[None] * 4], [46033, *full]])
    assert rows[2][1].startswith("#NUM! history: on 2026-01-10")
    assert rows[3][1:] == approx(rows[1][1:], abs=0.02)


def rough_history(seed, days=24):
    """Gaps, odd tenors, rates that cross zero, a slip and an absurd row."""
    draw = np.random.default_rng(seed)
    tenors = np.sort(draw.choice([0.08, 0.25, 0.75, 1, 1.3, 2, 3, 5, 7, 10, 15, 20, 30], draw.integers(5, 13), False))
    level, slope = draw.choice([0.004, 0.03, 0.12]), draw.uniform(-0.004, 0.01)
    walks = draw.normal(0, 6e-4, (2, days, 1)).cumsum(axis=1)
    rates = level + walks[0] + (slope + walks[1]) * np.exp(-tenors / 3) + draw.normal(0, 1e-4, (days, len(tenors)))
    rates[draw.random(rates.shape) < 0.03] = np.nan
    rates[5], rates[11, 2], rates[17, 1] = np.nan, level + 0.01, 0.95
    return History.of(np.datetime64("2024-01-01") + np.arange(days), tenors, rates)


@pytest.mark.parametrize("quote", ["yield", "zero", "spread"])
@pytest.mark.parametrize(("seed", "smoothing"), list(product(range(4), ("off", "on", "auto"))))
def test_rough_histories_are_fitted_as_well_as_each_day_alone(seed, smoothing, quote):
    history, model = rough_history(seed), "ns" if seed == 3 else "nss"
    for rates, fit in zip(history.rates, fit_svensson_history(history, quote, model, smoothing), strict=True):
        tenors, rates = history.tenors[~np.isnan(rates)], rates[~np.isnan(rates)]
        try:
            alone = fit_svensson(tenors, rates, None, quote, model, 2, smoothing)
        except PricingError:
            assert isinstance(fit, PricingError)
            continue
        assert fit.rmse_bp < alone.rmse_bp * 1.01 + 0.3 or fit.smoothing or alone.smoothing
        if smoothing == "on":  # the penalty may be traded for error, so it is the curves that must agree
            assert fit.errors_bp == approx(alone.errors_bp, abs=2 + alone.rmse_bp / 5)
        read_off = par_yield(fit.curve, tenors) if quote == "yield" else fit.curve.zero(tenors)
        assert fit.errors_bp == approx(1e4 * (read_off - rates), abs=1e-5)
        if quote != "spread" and rates.min() > 0:
            assert_within_constraints([getattr(fit.curve, name) for name in PARAMETERS], tenors[-1])


def first_days(history, count):
    return History(history.dates[:count], history.tenors, history.rates[:count])


@pytest.mark.parametrize(("quote", "smoothing"), [*product(("yield", "zero"), ("off", "on")), ("yield", "auto")])
@pytest.mark.parametrize("source", [0, 1, "ktb_kofia_daily.csv", "ktb_par_daily.csv"])
def test_a_day_at_a_time_gives_the_very_bits_of_one_cold_call(source, quote, smoothing):
    if source in HISTORIES:
        header, *rows = market_history(source, HISTORIES[source])
        history = History.of(
            [np.datetime64(row[0]) for row in rows[300:360]], header[1:], [row[1:] for row in rows[300:360]]
        )
    else:
        history = rough_history(source)
    cold = fitting.fit_series(history, quote, "nss", smoothing)
    fitting.remembered_days.clear()
    for count in range(1, len(history.dates) + 1):
        warm = fitting.fit_series(first_days(history, count), quote, "nss", smoothing)
    for ours, theirs in zip(warm[:4], cold[:4], strict=True):
        np.testing.assert_array_equal(ours, theirs)
    assert list(map(str, warm.failures.values())) == list(map(str, cold.failures.values()))


def test_only_days_from_a_change_on_are_fitted_again_and_memory_is_bounded(monkeypatch):
    header, *rows = market_history("ktb_par_daily.csv")[:41]
    followed, follow = [], fitting.follow
    monkeypatch.setattr(fitting, "follow", lambda *args: followed.append(1) or follow(*args))
    before = call("NSS_HISTORY", [header, *rows])
    rows[36][3] += 1e-4
    followed.clear()
    after = call("NSS_HISTORY", [header, *rows])
    assert len(followed) == 4 and after[:37] == before[:37] and after[37] != before[37]
    assert call("NSS_HISTORY", [header, *rows], "zero") != after != call("NSS_HISTORY", [header, *rows], None, "ns")
    fitting.remembered_days.clear()
    monkeypatch.setattr(fitting.remembered_days, "max_bytes", 5000)
    for model in (None, "nss"):
        assert call("NSS_HISTORY", [header, *rows], "yield", model) == after
        assert 0 < fitting.remembered_days.held_bytes <= 5000


@pytest.mark.parametrize("slots", [1, 7])
def test_a_batch_of_quadratic_programmes_agrees_with_the_general_solver(slots):
    draw = np.random.default_rng(0)
    roots, linears, rows = draw.normal(size=(60, 6, 6)), draw.normal(size=(60, 6)), draw.normal(size=(60, 20, 6))
    hessians, limits = roots @ roots.swapaxes(1, 2) + 0.01 * np.eye(6), draw.uniform(0, 1, (60, 20))
    rows[:, 0], limits[:, 0] = 0, 0
    guesses = np.zeros((60, slots), np.intp)
    guesses[:, 0] = draw.integers(0, 20, 60)
    found = minimise_each(hessians, linears, rows, limits, guesses)
    for point, hessian, linear, its_rows, upper in zip(found, hessians, linears, rows, limits, strict=True):
        assert point == approx(minimise_quadratic(hessian, linear, its_rows, upper - np.inf, upper).point, abs=1e-8)
