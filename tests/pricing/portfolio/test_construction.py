import math
from datetime import date
from itertools import product

import numpy as np
import pytest
import QuantLib as ql
from scipy.interpolate import CubicSpline
from scipy.optimize import linprog

from pricing import Impossible, Missing, Unreadable
from pricing.curves import History, ZeroCurve
from pricing.models.dns import clear_dns_cache, fit_dns
from pricing.portfolio.construction import Mandate, Universe, allocate, backtest, cash_flow_map, optimal_weights
from tests.dns_peer import market, nelson_siegel, rows_of, simulated

TENORS = [1, 3, 5, 7, 10]


def test_the_cashflow_mapping_of_the_papers_example():
    flows = cash_flow_map([1, 3, 5], [0.04, 0.06, 0.10], mapping="cashflow")
    assert flows.times.tolist() == [half / 2 for half in range(1, 11)]
    expected = [0.029946, 0.126100, *[0.028023] * 3, 0.239887, *[0.021667] * 3, 0.455]
    np.testing.assert_allclose(flows.spread([0.1, 0.25, 0.65]), expected, atol=5e-7)


@pytest.mark.parametrize(("years", "coupon", "frequency"), [(3, 0.03, 2), (30, 0.05, 2), (5, 0.08, 4), (7, -0.002, 1)])
def test_the_pv_mapping_has_quantlibs_macaulay_duration(years, coupon, frequency):
    start, basis = ql.Date(10, 6, 2025), ql.Thirty360(ql.Thirty360.BondBasis)
    schedule = ql.MakeSchedule(start, start + ql.Period(years, ql.Years), ql.Period(12 // frequency, ql.Months))
    bond, rate = ql.FixedRateBond(0, 100, schedule, [coupon], basis), ql.InterestRate(coupon, basis, 1, frequency)
    expected = ql.BondFunctions.duration(bond, rate, ql.Duration.Macaulay, start)
    assert cash_flow_map([years], [coupon], frequency).durations[0] == pytest.approx(expected, abs=1e-10)


def test_a_curve_discounts_and_an_odd_period_comes_first():
    flows = cash_flow_map([0.75], [0.04], curve=ZeroCurve([0.25, 0.75], [0.02, 0.06]))
    values = np.array([0.01 * math.exp(-0.005), 1.02 * math.exp(-0.045)])
    assert flows.times.tolist() == [0.25, 0.75]
    np.testing.assert_allclose(flows.shares[:, 0], values / values.sum())


def by_enumeration(mean, covariance, durations, mandate, previous):
    """The best feasible point among the optima of every choice of bonds held and of duration bound met."""
    count, (low, high) = len(mean), mandate.duration_bounds

    def cost(x):
        penalties = mandate.concentration * x @ x + mandate.turnover * (x - previous) @ (x - previous)
        return x @ covariance @ x - x @ mean / mandate.risk_aversion + penalties

    hessian = 2 * (covariance + (mandate.concentration + mandate.turnover) * np.eye(count))
    pull = mean / mandate.risk_aversion + 2 * mandate.turnover * previous
    candidates = []
    for held, bound in product(product([False, True], repeat=count), {None, *filter(math.isfinite, (low, high))}):
        held = np.array(held)
        levels = [1] if bound is None else [1, bound]
        rows = np.array([np.ones(count), durations])[: len(levels), held]
        if held.sum() >= len(levels):
            system = np.block([[hessian[np.ix_(held, held)], rows.T], [rows, np.zeros((len(levels),) * 2)]])
            x = np.zeros(count)
            x[held] = np.linalg.solve(system, np.r_[pull[held], levels])[: held.sum()]
            if x.min() > -1e-12 and low - 1e-10 < x @ durations < high + 1e-10:
                candidates.append(x)
    return min(candidates, key=cost)


def random_problem(rng, count, noise):
    durations = np.sort(rng.choice(np.arange(1, 81) / 4, count, replace=False))
    exposures = nelson_siegel(durations, 0.6) * [0.002, 0.003, 0.006]
    covariance = np.outer(durations, durations) * (exposures @ exposures.T + noise * np.eye(count))
    span = np.sort(rng.uniform(durations[0], durations[-1], 2))
    duration = [None, span[0], span, rng.choice(durations)][rng.integers(4)]
    penalties = rng.choice([0, 0, 1e-4, 0.1], 2)
    mandate = Mandate(rng.choice([1e-4, 0.1, 1, 10, 100, math.inf]), duration, *penalties)
    return 0.002 + durations * rng.normal(0, 3e-4, count), covariance, durations, mandate, rng.dirichlet([1] * count)


def assert_feasible(weights, durations, mandate):
    low, high = mandate.duration_bounds
    assert weights.min() >= 0 and abs(weights.sum() - 1) < 1e-9 and low - 1e-9 < weights @ durations < high + 1e-9


def test_weights_agree_with_an_exhaustive_search():
    rng = np.random.default_rng(1)
    for _ in range(200):
        problem = random_problem(rng, rng.integers(2, 7), noise=1e-7)
        weights = optimal_weights(*problem)
        np.testing.assert_allclose(weights, by_enumeration(*problem), atol=1e-6)
        assert_feasible(weights, *problem[2:4])


def test_a_singular_covariance_still_gives_an_optimum():
    """A convex problem is solved where no feasible point lies downhill, which a linear programme can tell."""
    rng = np.random.default_rng(2)
    for _ in range(100):
        mean, covariance, durations, mandate, previous = problem = random_problem(rng, rng.integers(5, 16), noise=0)
        x = optimal_weights(*problem)
        assert_feasible(x, durations, mandate)
        penalties = mandate.concentration * x + mandate.turnover * (x - previous)
        slope = 2 * (covariance @ x + penalties) - mean / mandate.risk_aversion
        slope /= np.abs(slope).max()
        low, high = np.clip(mandate.duration_bounds, 0, 99)
        lowest = linprog(slope, [durations, -durations], [high, -low], [np.ones(len(x))], [1])
        assert slope @ x - lowest.fun < 1e-6


def test_an_infeasible_duration_gives_a_range_whose_ends_are_feasible():
    problem = [0.002, 0.003], np.diag([1e-4, 3e-4]), [0.98765432, 8.12349]
    for duration in (9, 0.5, (8.2, 12)):
        with pytest.raises(Impossible, match=r"duration: .* is infeasible; these bonds give 0\.9877 to 8\.1234 years"):
            optimal_weights(*problem, Mandate(10, duration))
    assert optimal_weights(*problem, Mandate(10, 8.1234))[1] > 0.9999
    assert optimal_weights(*problem, Mandate(10, (0, 0.98765432))).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("attempt", "kind", "message"),
    [
        (lambda: Mandate(0), Impossible, "risk_aversion: 0 is out of range"),
        (lambda: Mandate(math.nan), Impossible, "risk_aversion: nan"),
        (lambda: Mandate(1, (8, 6)), Impossible, "lower bound first"),
        (lambda: Mandate(1, (1, 2, 3)), Unreadable, "3 values"),
        (lambda: Mandate(1, turnover=-1), Impossible, "turnover: -1"),
        (lambda: optimal_weights([0, 0], [[1, 2], [2, 1]], [1, 2], Mandate(1)), Impossible, "semidefinite"),
        (lambda: optimal_weights([0, 0], np.eye(3), [1, 2], Mandate(1)), Unreadable, "give 2 by 2"),
        (lambda: optimal_weights([0, math.nan], np.eye(2), [1, 2], Mandate(1)), Missing, "mean, row 2"),
        (lambda: optimal_weights([0, 0], np.eye(2), [1, 2], Mandate(1, turnover=1)), Missing, "weights now held"),
        (lambda: optimal_weights([0, 0], np.eye(2), [1, 2], Mandate(1), [40, 60]), Impossible, "40 is not a weight"),
        (lambda: optimal_weights([0, 0], np.eye(2), [1, 2], Mandate(1), [0.9, 0.9]), Impossible, "add up to 1.8"),
        (lambda: Universe([1, 3, 1]), Unreadable, "tenors, row 3: 1 appears twice"),
        (lambda: Universe([1], [0.05]), Impossible, "strips, row 1: 0.05 years cannot be held"),
        (lambda: Universe([1, 3], [3], "zero"), Unreadable, "zeros already"),
        (lambda: Universe([1], mapping="flat"), Unreadable, "use pv, cashflow, zero"),
        (lambda: cash_flow_map([1, 2], [0.03]), Unreadable, "par_yields: 1 given for 2 bonds"),
        (lambda: cash_flow_map([1], [3.25]), Impossible, "reads as 325%"),
        (lambda: cash_flow_map([10], [-0.2], mapping="cashflow"), Impossible, "add up to zero"),
    ],
)
def test_refusals(attempt, kind, message):
    with pytest.raises(kind, match=message):
        attempt()


def spline(history, row):
    return CubicSpline(history.tenors, history.rates[row], bc_type="natural")


def par_bond(curve, years):
    times = np.arange(1, 2 * years + 1) / 2
    discounts = np.exp(-curve(times) * times)
    return times, (1 - discounts[-1]) / discounts.sum() + (times == years), discounts


@pytest.mark.parametrize("mapping", ["pv", "cashflow", "zero"])
def test_an_allocation_is_the_optimum_over_bonds_and_strips_mapped_by_hand(mapping):
    history, grid = simulated(60), np.arange(1, 31) / 2
    fit, shares = fit_dns(history, "zero"), np.zeros((30, 5))
    for column, years in enumerate([10, 1, 5]):
        times, amounts, discounts = par_bond(spline(history, -1), years)
        values = {"pv": amounts * discounts, "cashflow": amounts, "zero": times == years}[mapping]
        shares[: len(times), column] = values / values.sum()
    shares[29, 3] = shares[5, 4] = 1
    mean, covariance = fit.zero_returns(grid)
    problem = mean @ shares, shares.T @ covariance @ shares, grid @ shares
    mandate, previous = Mandate(10, (6, 8), 1e-4, 2e-4), np.array([0.5, 0.2, 0.3, 0, 0])
    expected = by_enumeration(*problem, mandate, previous)

    found = allocate(fit, Universe([10, 1, 5], [15, 3], mapping), mandate, previous)
    np.testing.assert_allclose(found.weights, expected, atol=1e-6)
    figures = 12 * expected @ problem[0], math.sqrt(12 * expected @ problem[1] @ expected), expected @ problem[2], ""
    assert found[1:] == pytest.approx(figures)


@pytest.mark.parametrize("window", [0, 36])
def test_each_month_holds_what_allocate_gives_on_the_history_known_then(window):
    history, universe = simulated(41), Universe(TENORS, [15])
    result = backtest(history, universe, Mandate(10, 6, 1e-4, 1e-3), window)
    assert (result.dates == history.dates[35:]).all()
    previous = None
    for known, weights in enumerate(result.models[0].weights, start=36):
        clear_dns_cache()
        fit = fit_dns(rows_of(history, slice(known - window if window else 0, known)))
        previous = allocate(fit, universe, Mandate(10, 6, 1e-4, 0 if previous is None else 1e-3), previous).weights
        np.testing.assert_array_equal(weights, previous)


@pytest.mark.parametrize("window", [0, 36])
def test_later_data_changes_no_earlier_weight(window):
    daily = market("ktb_par_daily.csv")
    later = daily.dates > np.datetime64("2019-06-30")
    rates = np.column_stack([daily.rates, np.full(len(later), np.nan)])
    rates[later, -1] = rates[later, -2]  # a 50-year appears, the 4-year goes, and the market leaps
    rates[later, 8] = np.nan
    rates[later] = rates[later] * 9 + np.random.default_rng(0).normal(0, 1e-4, rates[later].shape)
    rates[later, -3:] = rates[later, -4:-3]
    changed = History(daily.dates, np.append(daily.tenors, 50), rates)

    def weights(history):
        clear_dns_cache()
        return backtest(history, Universe(TENORS), Mandate(10, (3, 5), 1e-4, 1e-4), window).models[0].weights

    before, after = weights(daily), weights(changed)
    np.testing.assert_array_equal(before[:7], after[:7])  # chosen from 2018-12 to 2019-06
    assert np.abs(before[7] - after[7]).max() > 0.01
    np.testing.assert_array_equal(weights(rows_of(daily, daily.dates < np.datetime64("2019-08-01"))), before[:7])


def test_returns_are_those_of_repricing_the_bonds_and_the_statistics_follow():
    history = simulated(48)
    result = backtest(history, Universe([1, 10]), Mandate(10, 5), 36, "zero")
    returns = {years: [] for years in (1, 10, 20)}
    for row, years in product(range(35, 47), returns):
        times, amounts, _ = par_bond(spline(history, row), years)
        returns[years].append(math.log(amounts @ np.exp(-spline(history, row + 1)(times - 1 / 12) * (times - 1 / 12))))
    short, long, longest = map(np.array, returns.values())
    [model], tracks = result.models, {track.name: track for track in result.benchmarks}
    expected = {
        "bullet_1Y": short,
        "bullet_10Y": long,
        "barbell_1Y_20Y": (short + longest) / 2,
        "ladder": (short + long) / 2,
    }
    assert list(tracks) == list(expected)
    for name, values in expected.items():  # a mean of logs falls short of the log of a mean, by half the variance
        np.testing.assert_allclose(tracks[name].returns, values, atol=4e-4 if "20Y" in name else 1.5e-4)

    held = model.weights[:, 0] * tracks["bullet_1Y"].returns + model.weights[:, 1] * tracks["bullet_10Y"].returns
    excess, stdev = 12 * held.mean() - history.rates[35:47, 0].mean(), math.sqrt(12) * held.std(ddof=1)
    assert (model.mean, model.excess, model.stdev) == pytest.approx((12 * held.mean(), excess, stdev))
    assert (model.sharpe, model.duration, model.cumulative[-1]) == pytest.approx(
        (excess / stdev, 5, np.exp(held).prod() - 1)
    )
    assert model.turnover == pytest.approx(12 * np.abs(np.diff(model.weights[:, 0])).mean())


def test_zero_returns_of_2016_to_2020_are_near_those_that_lee_ki_and_choi_publish():
    period = {"start": date(2016, 1, 1), "end": date(2020, 12, 1)}
    result = backtest(market("ktb_par_monthly.csv"), Universe(TENORS, mapping="zero"), Mandate(math.inf), 0, **period)
    assert (str(result.dates[0]), str(result.dates[-1]), len(result.dates)) == ("2015-12-30", "2020-12-31", 61)
    means, stdevs = np.transpose([(100 * track.mean, 100 * track.stdev) for track in result.benchmarks[:5]])
    np.testing.assert_allclose(stdevs, [0.31, 1.09, 2.26, 3.40, 5.11], rtol=0.02)
    np.testing.assert_allclose(means[:3], [1.75, 2.12, 2.62], atol=0.1)
    np.testing.assert_allclose(means, [1.71, 2.04, 2.66, 2.73, 2.78], atol=0.015)  # by a not-a-knot spline on this file
    assert result.models[0].weights[:, 0].min() > 0.999  # the published minimum variance is the 1-year, too


def test_an_unfinished_last_month_is_not_held_but_months_dated_by_their_first_day_are():
    history = simulated(39)

    def last_held(dates):
        result = backtest(History(dates, history.tenors, history.rates), Universe([1]), Mandate(1), 36, "zero")
        return str(result.dates[-1])

    assert last_held(np.append(history.dates[:-1], np.datetime64("2025-12-10"))) == "2025-11-30"
    assert last_held(np.append(history.dates[:-1], np.datetime64("2025-12-26"))) == "2025-12-26"
    assert last_held(history.dates.astype("datetime64[M]").astype("datetime64[D]")) == "2025-12-01"


def test_a_narrow_history_shortens_the_barbell_and_is_warned_of():
    history = simulated(38)
    narrow = History(history.dates, history.tenors[3:11], history.rates[:, 3:11])
    result = backtest(narrow, Universe(TENORS), [Mandate(1), Mandate(math.inf)], 36, "zero")
    assert [track.name for track in result.models] == ["model_1", "model_inf"]
    assert result.benchmarks[-2].name == "barbell_1Y_10Y"
    assert "10Y is the history's longest tenor" in result.warning and "extrapolated from 1Y" in result.warning


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 120}, "window: fitting on 120 of the 40 months leaves none to hold"),
        ({"window": 5}, "give 12 or more whole months, or 0"),
        (
            {"start": date(2024, 1, 1)},
            "start: only 16 months come before 2024-01, and 36 are needed; start in 2025-09 or later",
        ),
        ({"start": date(2026, 1, 1)}, "past the last whole month, 2025-12"),
        ({"start": date(2025, 11, 1), "end": date(2025, 10, 1)}, "end: 2025-10-01 is before the start"),
        ({"mandates": Mandate(1, 12)}, "duration: on 2025-08-31, 12 is infeasible; these bonds give 0.9"),
        ({"universe": Universe([30])}, "the longest rate on 2025-08-31 is 20Y, too short to value 30Y"),
        ({"history": rows_of(simulated(40), np.arange(40) != 37)}, "0 rates on 2025-10-31 are too few"),
    ],
)
def test_backtests_that_cannot_run(options, message):
    usual = {"history": simulated(40), "universe": Universe(TENORS), "mandates": Mandate(1), "window": 36}
    with pytest.raises(ValueError, match=message):
        backtest(**usual | options)
