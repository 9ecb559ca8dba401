from dataclasses import astuple
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx
from scipy.optimize import brentq

from pricing.bonds import parse_bond
from pricing.futures import BasketMarket, basket_of, shipped_baskets
from pricing.models.ckls import Ckls, ckls_fair_value, fit_ckls
from tests.peers import py_date, ql_date, ql_twin, ql_yield
from tests.pricing.futures.published import BASKET, IN_2003, IN_2026, YIELDS
from tests.support import error, market_rows, pairs, succeeded, value

ARTICLE = [0.0019, -0.06, 0.131, 1.39]
TODAY, EXPIRY = date(2026, 1, 9), date(2026, 3, 17)


def simulate(model, start, years, steps, paths, seed=1):
    """Euler steps with antithetic draws: the last rates, and their integrals."""
    alpha, beta, sigma, gamma = model
    draw, step = np.random.default_rng(seed), years / steps
    rates, area = np.full(2 * paths, start), 0.0
    for _ in range(steps):
        noise = draw.standard_normal(paths)
        moved = (
            rates + (alpha + beta * rates) * step + sigma * abs(rates) ** gamma * step**0.5 * np.append(noise, -noise)
        )
        area, rates = area + (rates + moved) / 2 * step, moved
    return rates, area


def test_published_zero_prices():
    assert value("CKLS_DISCOUNT", [0.0032, -0.04, 0.05, 0.5], 0.05, 5) == approx(0.769718, abs=5e-7)
    assert value("CKLS_DISCOUNT", ARTICLE, 0.045, 3) == approx(0.876696, abs=5e-7)


@pytest.mark.parametrize("tenor", [0.1, 1, 5, 10])
def test_vasicek_and_cir(tenor):
    for speed in (0.01, 0.06, 1.5):
        vasicek = ql.Vasicek(-0.002, speed, 0.04, 0.012).discountBond(0, tenor, -0.002)
        assert Ckls(speed * 0.04, -speed, 0.012, 0).discount(-0.002, tenor) == approx(vasicek, rel=1e-10)
    cir = ql.CoxIngersollRoss(0.05, 0.08, 0.04, 0.05).discountBond(0, tenor, 0.05)
    assert Ckls(0.0032, -0.04, 0.05, 0.5).discount(0.05, tenor) == approx(cir, rel=8e-4 * (tenor / 10) ** 4)


@pytest.mark.parametrize("beta", [0, 1e-12, -1e-9])
def test_no_mean_reversion_is_mertons_model(beta):
    assert Ckls(0.002, beta, 0.01, 0).discount(0.03, 10) == approx(
        np.exp(-0.3 - 0.002 * 50 + 1e-4 * 1000 / 6), rel=1e-8
    )


def test_a_zero_price_far_from_the_truth_is_refused():
    cir, exact = [0.0032, -0.04, 0.05, 0.5], ql.CoxIngersollRoss(0.05, 0.08, 0.04, 0.05)
    assert value("CKLS_DISCOUNT", cir, 0.05, 30) == approx(exact.discountBond(0, 30, 0.05), rel=0.08)
    assert "fails at 50 years" in error("CKLS_DISCOUNT", cir, 0.05, 50)  # it would be 47% too high


def test_the_series_meets_the_closed_form():
    below, above = (Ckls(0.0019, -0.1 + nudge, 0.5, 1.39).discount(0.045, 5) for nudge in (1e-13, -1e-13))
    assert below == approx(above, rel=1e-12)


@pytest.mark.parametrize("model", [ARTICLE, [0.004, -0.1, 0.2, 1.0]])
def test_the_zero_price_matches_monte_carlo(model):
    assert Ckls(*model).discount(0.045, 3) == approx(
        np.exp(-simulate(model, 0.045, 3, 300, 20_000)[1]).mean(), abs=3e-5
    )


def notional_at_expiry(discount):
    """The 3-year notional, on the basket's yields by QuantLib, given discount factors by years from expiry."""
    yields = []
    for name in BASKET:
        twin = ql_twin(parse_bond(name), TODAY)
        flows = [((py_date(flow.date()) - EXPIRY).days / 365, 100 * flow.amount()) for flow in twin.cashflows()]
        yields.append(ql_yield(twin, ql_date(EXPIRY), sum(amount * discount(t) for t, amount in flows if t > 0)))
    growth = 1 + np.mean(yields) / 2
    return sum(2.5 / growth**k for k in range(1, 7)) + 100 / growth**6


@pytest.mark.parametrize(("sigma", "gamma"), [(0.012, 0), (0.07, 0.5), (0.4, 1), (1.5, 1.39), (0.131, 1.39)])
def test_the_tree_converges_and_agrees_with_monte_carlo(sigma, gamma):
    trees = [pairs("KTBF_FAIR_CKLS", *IN_2026, [0.0019, -0.06, sigma, gamma], None, steps) for steps in (10, 100, 2000)]
    coarse, usual, fine = (tree["fair"] for tree in trees)
    assert abs(usual - fine) < abs(coarse - fine) / 3 and abs(usual - fine) < 1e-3
    model = Ckls(trees[1]["alpha"], trees[1]["beta"], sigma, gamma)
    rates, _ = simulate(astuple(model), trees[1]["short_rate"], 67 / 365, 100, 20_000)
    grid = np.linspace(rates.min(), rates.max(), 60)
    prices = [notional_at_expiry(lambda years, rate=rate: float(model.discount(rate, years))) for rate in grid]
    assert usual == approx(np.interp(rates, grid, prices).mean(), abs=0.005)


@pytest.mark.parametrize("gamma", [0, 0.5, 1, 1.39])
def test_without_volatility_the_tree_gives_the_curves_forward_value(gamma):
    tree = pairs("KTBF_FAIR_CKLS", *IN_2026, [0.0019, -0.06, 1e-8, gamma])
    mean, beta = -tree["alpha"] / tree["beta"], tree["beta"]

    def discount(years):
        return np.exp(-mean * years - (tree["short_rate"] - mean) * np.expm1(beta * years) / beta)

    assert tree["fair"] == approx(
        notional_at_expiry(lambda years: discount(years + 67 / 365) / discount(67 / 365)), abs=1e-6
    )


def test_each_calibration_recovers_the_model_that_priced_the_basket():
    true = Ckls(0.01, -0.2, 0.131, 1.39)
    yields = []
    for name in BASKET:
        twin = ql_twin(parse_bond(name), TODAY)
        flows = [((py_date(flow.date()) - TODAY).days / 365, 100 * flow.amount()) for flow in twin.cashflows()]
        yields.append(
            ql_yield(twin, ql_date(TODAY), sum(a * float(true.discount(0.025, t)) for t, a in flows if t > 0))
        )
    for how, alpha, beta in (("rate", 0.01, -0.2), ("alpha", 0.001, -0.2), ("speed", 0.0025, -0.05)):
        found = pairs("KTBF_FAIR_CKLS", "KTB3F2603", TODAY, BASKET, yields, [alpha, beta, 0.131, 1.39], how)
        assert [found[key] for key in ("short_rate", "alpha", "beta")] == approx([0.025, 0.01, -0.2], rel=1e-5)
        assert found["fit_bp"] < 1e-3 and found["calibration"] == how


@pytest.mark.parametrize("how", [None, "speed"])
def test_two_bonds_six_months_apart_calibrate_the_rate_alone(how):
    basket = ("KTB10F2406", "2024-01-04", ["23-5", "23-11"], [0.03373, 0.03285])
    found = pairs("KTBF_FAIR_CKLS", *basket, ARTICLE, how)
    assert (found["calibration"], found["alpha"], found["beta"]) == ("rate", 0.0019, -0.06)
    assert found["fair"] == approx(114.33, abs=0.25)  # KRX's close
    assert found["fair"] == approx(value("KTBF_FAIR", *basket, [0.035, 0.0383, 0.034]), abs=0.25)


@pytest.mark.slow
def test_on_every_basket_the_value_falls_when_any_one_yield_rises():
    draw, model = np.random.default_rng(3), Ckls(*ARTICLE)
    for contract in shipped_baskets().baskets:
        if contract.years < 30:
            bonds, today = basket_of(contract).bonds, contract.last_trading_day() - timedelta(int(draw.integers(180)))
            yields = draw.uniform(0.015, 0.045) + draw.normal(0, 5e-4, len(bonds))
            fair, *moved = (
                ckls_fair_value(BasketMarket.of(contract, today, bonds, yields + nudge), model, steps=4).fair
                for nudge in (0, *np.eye(len(bonds)) * 1e-4)
            )
            falls = (fair - np.array(moved)) * 1e6
            assert ((falls > 0) & (falls < 1.1 * contract.dv01_from_price(fair))).all(), contract


def test_a_slope_that_fast_reversion_would_magnify_is_not_calibrated():
    basket = ("KTB3F2606", "2025-12-17", ["25-4", "25-10", "25-8"])
    fast, yields = [0.035, -1, 0.05, 0.5], [0.0295, 0.03, 0.0317]
    found = pairs("KTBF_FAIR_CKLS", *basket, yields, fast)
    assert found["calibration"] == "rate"
    assert pairs("KTBF_FAIR_CKLS", *basket, [0.0296, *yields[1:]], fast)["fair"] < found["fair"]
    assert "cannot identify the speed" in error("KTBF_FAIR_CKLS", *basket, yields, fast, "speed")


def test_on_the_last_day_the_misfit_is_all_that_parts_the_value_from_settlement():
    found = pairs("KTBF_FAIR_CKLS", "KTB3F2603", EXPIRY, BASKET, YIELDS, ARTICLE, "rate")
    assert found["misfit_ticks"] < -20
    settlement = value("KTBF_PRICE", "KTB3F2603", float(np.mean(YIELDS)))
    assert found["fair"] - found["misfit_ticks"] / 100 == approx(settlement, abs=0.001)


def test_one_bond_calibrates_the_rate_alone():
    found = pairs("KTBF_FAIR_CKLS", *IN_2003[:4], ARTICLE, "speed")
    assert (found["alpha"], found["beta"], found["fit_bp"]) == (0.0019, -0.06, approx(0, abs=1e-6))
    assert found["fair"] == approx(116.845, abs=0.1)


@pytest.mark.parametrize(
    ("params", "how", "cause"),
    [
        ([0.0019, -0.06, 0, 1.39], None, "sigma of 0"),
        ([0.0019, -0.06, 0.1, -0.4], None, "gamma of -0.4"),
        ([0.0019, -0.06, 30, 1.39], None, "#NUM! params"),
        ([0.0019, 0.02, 0.1, 1], "speed", "beta of 0.02"),
        ([0.0006, -0.06, 0.131, 1.39], "speed", "scale of -"),
        ([0.2, -0.06, 0.131, 1.39], "rate", "no short rate above zero"),
    ],
)
def test_parameters_that_the_tree_cannot_use(params, how, cause):
    assert cause in error("KTBF_FAIR_CKLS", *IN_2026, params, how)


def test_limits():
    assert "30 years" in error("KTBF_FAIR_CKLS", "KTB30F2603", TODAY, ["25-2", "25-7"], YIELDS[:2], ARTICLE)
    assert "5,000" in error("KTBF_FAIR_CKLS", *IN_2026, ARTICLE, None, 5001)


def mondays():
    rows = market_rows("kr_short_rates_daily.csv")
    return [
        [r["date"], float(r["CD_91D"]) / 100]
        for r in rows
        if r["CD_91D"] and date.fromisoformat(r["date"]).weekday() == 0
    ]


def test_gmm_on_the_real_cd_rate():
    fit = succeeded("CKLS_FIT", mondays()[::-1])
    assert [row[0] for row in fit] == ["parameter", "alpha", "beta", "sigma", "gamma", "mean"]
    assert [f"{row[1]:.{digits}g}" for row, digits in zip(fit[1:], (4, 4, 4, 3), strict=False)] == [
        "0.001625",
        "-0.1298",
        "0.04511",
        "0.656",
    ]
    assert value("CKLS_DISCOUNT", fit, 0.03, 2) == value("CKLS_DISCOUNT", [row[1] for row in fit[1:5]], 0.03, 2)


def estimates(rates, *more):
    return [row[1] for row in succeeded("CKLS_FIT", rates, *more)[1:5]]


def dated(step, unit="D"):
    rates = weekly_series([0.04, -1.0, 0.3, 1.1], 400, 1).tolist()
    steps = np.arange(len(rates)) * step
    days = np.busday_offset("1991-01-07", steps) if unit == "B" else np.datetime64("1991-01-07", unit) + steps
    return [[str(day), rate] for day, rate in zip(days.astype("datetime64[D]"), rates, strict=True)]


@pytest.mark.parametrize(
    ("step", "unit", "periods"), [(1, "B", 261), (1, "D", 365), (7, "D", 52), (1, "M", 12), (3, "M", 4)]
)
def test_dates_give_the_observations_a_year(step, unit, periods):
    series = dated(step, unit)
    assert estimates(series) == approx(estimates([rate for _, rate in series], periods), rel=1e-3)
    said = succeeded("CKLS_FIT", series)[-1]
    assert (said[0] == "note" and f"{periods} observations a year" in said[1]) == (periods != 52)


def test_dates_are_held_against_what_is_given():
    daily = dated(1, "B")
    assert estimates(daily, 252) == estimates([rate for _, rate in daily], 252)
    assert error("CKLS_FIT", daily, 52).startswith("#NUM! periods_per_year")
    assert "unevenly spaced" in error("CKLS_FIT", dated(1, "B")[:28] + dated(1, "M")[3:60] + dated(1, "M")[-1:])


def test_no_change_is_taken_across_a_missing_year():
    weekly = dated(7)
    rates = [rate for _, rate in weekly]
    assert estimates(weekly[:200] + weekly[252:]) == estimates([*rates[:200], None, *rates[252:]])
    assert "gaps in the dates" in succeeded("CKLS_FIT", weekly[:200] + weekly[252:])[-1][1]


def test_the_first_two_years_are_reported_plainly():
    fit = succeeded("CKLS_FIT", mondays()[:104])
    assert fit[2][1] > 0 > fit[4][1] and fit[5] == ["mean", "", ""]
    assert "no mean reversion" in fit[6][1] and "gamma is negative" in fit[7][1]


def weekly_series(model, weeks, seed):
    alpha, beta, sigma, gamma = model
    rates = [-alpha / beta]
    for noise in np.random.default_rng(seed).standard_normal(weeks):
        rates.append(rates[-1] + (alpha + beta * rates[-1]) / 52 + sigma * rates[-1] ** gamma * noise / 52**0.5)
    return np.array(rates)


def test_gmm_recovers_a_long_series_and_its_errors_match_the_scatter():
    true = [0.04, -1.0, 0.3, 1.1]
    long = fit_ckls(weekly_series(true, 100_000, 0))
    assert (np.abs(long.estimates - [*true, 0.04]) < 3 * long.standard_errors).all()
    assert long.estimates == approx([*true, 0.04], rel=0.1)
    fits = [fit_ckls(weekly_series(true, 4000, seed), spread=0.005) for seed in range(150)]
    scatter = np.std([fit.estimates for fit in fits], axis=0)
    assert np.median([fit.standard_errors for fit in fits], axis=0) == approx(scatter, rel=0.25)


def test_the_proxys_parameters_become_the_short_rates():
    """A series stretched to have the article's gamma and latest rate must have its ratio of sigmas."""
    base = weekly_series([0.04, -1.0, 0.3, 1.1], 3000, 3)
    power = brentq(lambda p: fit_ckls(base**p).estimates[3] - 1.39, 0.1, 0.9)
    series = base**power * 0.0486 / base[-1] ** power
    proxy, short = fit_ckls(series).estimates, fit_ckls(series, spread=0.0137).estimates
    assert 0.0825 * short[2] / proxy[2] == approx(0.131, abs=5e-4)
    assert short[:2] == approx([proxy[0] + 0.0137 * proxy[1], proxy[1]])
