import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from pricing import Impossible, Missing, Unreadable
from pricing.curves import History, zero_history
from pricing.models.dns import (
    DnsFit,
    DnsParameters,
    SplineCurve,
    ascent,
    clear_dns_cache,
    estimation,
    fit_dns,
    monthly_zeros,
    realised_zero_returns,
)
from pricing.models.dns.information import observed_information
from pricing.models.dns.likelihood import Likelihood
from pricing.models.dns.parameters import to_coordinates
from tests.dns_peer import Peer, market, nelson_siegel, rows_of, simulated
from workbooks.simulated import DECAY, EPS_PERCENT, ETA_PERCENT, MU_PERCENT, A

PUBLISHED = DnsParameters(
    np.array(A), *(np.array(part) / 100 for part in (MU_PERCENT, ETA_PERCENT, EPS_PERCENT)), DECAY
)


def with_rates(history, rates):
    return History(history.dates, history.tenors, rates)


def holed(history):
    """A fifth of the cells gone at random, a whole month gone, a month of two quotes, and a tenor that starts late."""
    rates = np.where(np.random.default_rng(0).random(history.rates.shape) < 0.2, np.nan, history.rates)
    rates[20], rates[31, 2:], rates[:25, -1], rates[-1] = np.nan, np.nan, np.nan, history.rates[-1]
    return with_rates(history, rates)


def oracle(history):
    return Peer(history.tenors, history.rates, collapsed=False)


def test_a_cold_start_gives_table_2_of_lee_ki_and_choi():
    clear_dns_cache()
    fit = fit_dns(market("ktb_spot_monthly.csv", 120), "zero")
    printed = np.r_[[1] * 3, [100] * 19, 1]
    assert len(printed) == 23
    np.testing.assert_allclose(fit.parameters.vector * printed, PUBLISHED.vector * printed, atol=0.001)
    errors = fit.standard_errors
    published = [0.012, 0.021, 0.045, 1.038, 0.639, 0.390, 0.014]
    np.testing.assert_allclose([*errors.a, *100 * errors.mu, errors.decay], published, atol=0.001)
    assert fit.loglik == pytest.approx(9000.06, abs=0.005)
    assert (fit.aic, fit.bic) == pytest.approx((-18000.12 + 46, -18000.12 + 23 * np.log(1560)), abs=0.01)


@pytest.mark.parametrize("spoil", [lambda history: history, holed])
def test_the_likelihood_its_gradient_and_the_filtered_factors_agree_with_statsmodels(spoil):
    history = spoil(simulated(60))
    fit, peer = DnsFit(PUBLISHED, history), oracle(history)
    assert fit.loglik == pytest.approx(peer.loglik(PUBLISHED.vector), abs=1e-6)
    np.testing.assert_allclose(fit.factors, peer.filter(PUBLISHED.vector).filtered_state.T / 100, atol=1e-10)
    in_logs = approx_fprime(np.zeros(23), lambda x: peer.loglik(PUBLISHED.vector * np.exp(x)), 1e-5, centered=True)
    gradient = Likelihood(history.tenors, history.rates).with_gradient(PUBLISHED.vector)[1]
    np.testing.assert_allclose(gradient * PUBLISHED.vector, in_logs, atol=1e-3, rtol=1e-5)


def test_the_gradient_in_the_coordinates_of_the_search():
    history = holed(simulated(40))
    objective, point = Likelihood(history.tenors, history.rates).at_coordinates, to_coordinates(PUBLISHED.vector)
    differences = approx_fprime(point, lambda x: objective(x)[0], 1e-6, centered=True)
    np.testing.assert_allclose(objective(point)[1], differences, atol=1e-4, rtol=1e-6)


def test_a_fit_with_gaps_has_statsmodels_optimum_and_standard_errors():
    history = holed(market("ktb_spot_monthly.csv", 72))
    fit, peer = fit_dns(history, "zero"), oracle(history)
    assert fit.loglik > peer.loglik(peer.maximise()) - 1e-4
    hessian = approx_hess3(fit.parameters.vector, peer.loglik, 1e-3 * np.abs(fit.parameters.vector))
    np.testing.assert_allclose(fit.standard_errors.vector, np.sqrt(np.diag(np.linalg.inv(-hessian))), rtol=0.002)
    assert fit.bic == pytest.approx(23 * np.log(np.isfinite(history.rates).sum()) - 2 * fit.loglik)


def test_an_error_variance_may_go_to_zero():
    history = rows_of(market("ktb_spot_monthly.csv"), slice(60, 120))
    fit, peer = fit_dns(history, "zero"), oracle(history)
    vanished = fit.parameters.eps < 1e-6
    assert history.tenors[vanished].tolist() == [0.75, 20]
    assert (np.isnan(fit.standard_errors.eps) == vanished).all()
    assert np.isfinite(fit.standard_errors.mu).all()
    at_zero = np.where(np.r_[[False] * 9, vanished, False], 0, fit.parameters.vector)
    assert fit.loglik == pytest.approx(peer.loglik(at_zero), abs=1e-3)
    assert fit.loglik > peer.loglik(peer.maximise()) - 1e-3
    np.testing.assert_allclose(fit.factors, peer.filter(at_zero).filtered_state.T / 100, atol=1e-7)


def test_the_higher_of_two_peaks_is_found():
    history = rows_of(market("ktb_par_monthly.csv"), slice(90, 150))
    peer = oracle(history)
    peaks = [peer.loglik(peer.maximise(np.r_[peer.start_params[:-1], decay])) for decay in (0.15, 0.7)]
    assert abs(peaks[0] - peaks[1]) > 5
    assert fit_dns(history, "zero").loglik > max(peaks) - 1e-3


def test_a_long_simulation_returns_its_own_parameters():
    fit = fit_dns(simulated(600), "zero")
    assert np.abs((fit.parameters.vector - PUBLISHED.vector) / fit.standard_errors.vector).max() < 3.5


def test_a_search_that_stops_short_is_an_error_and_is_not_kept(monkeypatch):
    clear_dns_cache()
    monkeypatch.setattr(ascent, "_MOST_STEPS", 5)
    with pytest.raises(Impossible, match="history: the fit did not converge"):
        fit_dns(simulated(60), "zero")
    assert not estimation._cache


@pytest.mark.parametrize(
    ("spoil", "kind", "message"),
    [
        (lambda h: rows_of(h, slice(11)), Impossible, "rates in 11 months are too few; give at least 12"),
        (lambda h: History(h.dates, h.tenors[:3], h.rates[:, :3]), Impossible, "too few tenors"),
        (lambda h: with_rates(h, h.rates * 100), Impossible, r"at 3M on 2023-01-31 reads as \d+%"),
        (lambda h: with_rates(h, h.rates * 0 + h.rates[0]), Impossible, "the rates never change"),
        (lambda h: with_rates(h, h.rates * np.nan), Missing, "it holds no rates"),
        (lambda h: History.of(["1950-01-31", "2050-01-31"], [1], [[0.03]] * 2), Impossible, "limit of 1,200"),
    ],
)
def test_histories_that_cannot_be_fitted(spoil, kind, message):
    with pytest.raises(kind, match=message):
        fit_dns(spoil(simulated(36)), "zero")


def test_refused_quotes_and_parameters():
    history = simulated(36)
    with pytest.raises(Unreadable, match="use yield or zero"):
        fit_dns(history, "price")
    with pytest.raises(Impossible, match="under 1"):
        DnsFit(DnsParameters.from_vector(np.r_[1.0, PUBLISHED.vector[1:]]), history)
    with pytest.raises(Unreadable, match="13 of eps"):
        DnsFit(DnsParameters.from_vector(np.delete(PUBLISHED.vector, 12)), history)
    with pytest.raises(Unreadable, match="consecutive months"):
        DnsFit(PUBLISHED, rows_of(history, slice(0, None, 2)))


def test_a_tenor_that_is_hardly_quoted_is_left_out_of_the_model():
    history = simulated(36)
    rates = history.rates.copy()
    rates[:-5, 4] = np.nan
    fit = fit_dns(with_rates(history, rates), "zero")
    without = fit_dns(History(history.dates, np.delete(history.tenors, 4), np.delete(rates, 4, axis=1)), "zero")
    assert np.isnan(fit.parameters.eps[4])
    assert (fit.loglik, fit.aic) == (without.loglik, without.aic)


def test_daily_par_yields_are_taken_at_month_ends_and_bootstrapped():
    import pandas as pd

    daily = market("ktb_par_daily.csv")
    ends = pd.DataFrame(daily.rates, pd.DatetimeIndex(daily.dates), daily.tenors)
    ends = History.from_frame(ends.groupby(ends.index.to_period("M")).tail(1))
    monthly = monthly_zeros(daily)
    assert len(monthly.dates) == 48 and (monthly.dates == ends.dates).all()
    np.testing.assert_array_equal(monthly.rates, zero_history(ends).rates)


def test_a_blank_last_row_does_not_stand_for_its_month():
    monthly = monthly_zeros(History.of(["2024-01-30", "2024-01-31"], [1], [[0.03], [np.nan]]), "zero")
    assert (str(monthly.dates[0]), monthly.rates.tolist()) == ("2024-01-30", [[0.03]])


def test_the_cache_goes_by_content_is_bounded_and_changes_no_result(monkeypatch):
    searches, maximise = [], estimation._maximise
    monkeypatch.setattr(estimation, "_maximise", lambda likelihood: searches.append(1) or maximise(likelihood))
    clear_dns_cache()
    history = simulated(60)
    cold = fit_dns(history, "zero").parameters.vector
    monkeypatch.setattr(estimation._cache, "max_bytes", 2 * estimation._cache.held_bytes)
    fit_dns(simulated(60), "zero").parameters.a[:] = 0  # a caller's own copy
    assert (fit_dns(history, "zero").parameters.vector == cold).all() and len(searches) == 1

    nudged = history.rates.copy()
    nudged[30, 5] += 1e-5
    others = (with_rates(history, nudged), History(history.dates, history.tenors * 2, history.rates))
    for other, quote in ((others[0], "zero"), (others[1], "zero"), (history, "yield")):
        assert (fit_dns(other, quote).parameters.vector != cold).any()
    assert len(estimation._cache) == 2
    assert (fit_dns(history, "zero").parameters.vector == cold).all() and len(searches) == 5


@pytest.mark.parametrize("months", [1, 12])
def test_forecasts_and_their_bands_agree_with_statsmodels(months):
    history = holed(simulated(60))
    ours = DnsFit(PUBLISHED, history).forecast(history.tenors, months)
    theirs = oracle(history).filter(PUBLISHED.vector).get_forecast(months)
    np.testing.assert_allclose(ours.rate, theirs.predicted_mean[-1] / 100, atol=1e-10)
    np.testing.assert_allclose(np.r_[ours.lower, ours.upper], theirs.conf_int()[-1] / 100, atol=1e-9)


def test_the_moments_of_returns_follow_from_statsmodels_forecast():
    """Each bond ages onto a quoted tenor, where the forecast's covariance is statsmodels' own."""
    history = simulated(60)
    left = history.tenors[:-1]
    tenors = left + 1 / 12
    theirs = oracle(history).filter(PUBLISHED.vector).get_forecast(1)
    today = CubicSpline(history.tenors, history.rates[-1], bc_type="natural")(tenors)
    mean, covariance = DnsFit(PUBLISHED, history).zero_returns(tenors)
    np.testing.assert_allclose(mean, tenors * today - left * theirs.predicted_mean[0, :-1] / 100, atol=1e-10)
    np.testing.assert_allclose(covariance, np.outer(left, left) * theirs.var_pred_mean[0, :-1, :-1] / 1e4, rtol=1e-7)


def test_error_variances_stay_positive_between_tenors():
    eps = np.where(np.arange(13) % 3, 2e-5, 2e-3)  # a plain spline through these dips below zero
    history, tenors = simulated(36), np.linspace(0.2, 20, 300)
    assert CubicSpline(history.tenors, eps**2, bc_type="natural")(tenors).min() < 0
    fit = DnsFit(DnsParameters(PUBLISHED.a, PUBLISHED.mu, PUBLISHED.eta, eps, DECAY), history)
    assert np.linalg.eigvalsh(fit.zero_returns(tenors).covariance)[0] > 0


def test_an_unchanged_curve_earns_the_forward_rate_of_the_last_month():
    tenors = np.array([0.25, 1, 2, 3, 5, 7, 10, 20])
    curve = SplineCurve(tenors, 0.02 + 0.001 * tenors)
    held = np.array([1 / 24, 0.25, 4.0])
    expected = [(0.02 + 0.001 / 24) / 24, *(0.02 + 0.001 * (2 * held[1:] - 1 / 12)) / 12]
    np.testing.assert_allclose(realised_zero_returns(curve, curve, held), expected, atol=1e-15)


def test_rates_that_lie_on_nelson_siegel_curves_give_back_their_factors():
    history = simulated(48)
    factors = np.array([0.04, -0.01, 0.0]) + np.random.default_rng(2).normal(0, 0.002, (48, 3)).cumsum(axis=0)
    fit = fit_dns(with_rates(history, (factors @ nelson_siegel(history.tenors, 0.45).T).round(6)), "zero")
    assert fit.parameters.decay == pytest.approx(0.45, abs=1e-3)
    np.testing.assert_allclose(fit.factors, factors, atol=1e-5)


@pytest.mark.parametrize("least", [1e-4, 1e-7])
def test_the_hessian_is_statsmodels_away_from_the_peak_too(least):
    history, vector = holed(simulated(40)), PUBLISHED.vector
    vector[15] = least
    likelihood, kept = Likelihood(history.tenors, history.rates), np.abs(vector) > 1e-6
    found = observed_information(likelihood, vector, likelihood.smooth(vector), likelihood.with_gradient(vector)[1])
    expected = -approx_hess3(vector, oracle(history).loglik, np.minimum(1e-3 * np.abs(vector), 1e-4))[kept][:, kept]
    found = found[kept][:, kept]
    sizes = np.sqrt(np.abs(np.outer(expected.diagonal(), expected.diagonal())))
    np.testing.assert_allclose(found / sizes, expected / sizes, atol=1e-3)
