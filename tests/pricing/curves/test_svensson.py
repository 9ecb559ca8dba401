import random
from collections import defaultdict
from datetime import date

import numpy as np
import pytest
from pytest import approx

from addin import call
from pricing.bonds import parse_bond
from pricing.curves.svensson import PARAMETERS
from pricing.dates import parse_tenor
from tests.peers import ql_date, ql_twin, ql_yield
from tests.pricing.curves.brute_svensson import Prices, Rates, brute_force, forwards, rmse, zeros
from tests.pricing.curves.svensson_checks import assert_within_constraints, bond_market
from tests.support import error, market_rows, pairs, succeeded, table
from workbooks import market

TENORS = [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30]


def fitted(instruments, quotes, settle=None, quote=None, model=None, frequency=None):
    """Without smoothing, so that the error alone is minimised."""
    fit = pairs("NSS_FIT", instruments, quotes, settle, quote, model, frequency, "off")
    return fit, [fit[name] for name in PARAMETERS]


def real_curves():
    for name, quote, count in (
        ("ktb_spot_monthly.csv", "zero", 80),
        ("ktb_par_daily.csv", "yield", 40),
        ("ktb_kofia_daily.csv", "yield", 40),
        ("ktb_par_monthly.csv", "yield", 40),
    ):
        for row in random.Random(1).sample(market_rows(name), count):
            quoted = {
                parse_tenor(label): float(cell) / 100 for label, cell in row.items() if label[0].isdigit() and cell
            }
            yield quote, list(quoted), list(quoted.values())


@pytest.mark.slow
@pytest.mark.parametrize("part", range(4))
def test_within_a_tenth_of_a_basis_point_of_brute_force_on_200_real_curves(part):
    curves = list(real_curves())
    assert len(curves) == 200
    for quote, tenors, rates in curves[part::4]:
        fit, parameters = fitted(tenors, rates, None, quote)
        quotes = Rates(tenors, rates) if quote == "zero" else Prices.at_par(tenors, rates)
        assert rmse(quotes, parameters) <= brute_force(quotes, finishes=4)[0] + 0.1, rates
        assert_within_constraints(parameters, max(tenors))
        shuffled = random.Random(2).sample(list(zip(tenors, rates, strict=True)), len(tenors))
        assert fitted(*zip(*shuffled, strict=True), None, quote)[0] == fit


@pytest.mark.parametrize("venue", ["국채전문유통시장", "일반채권시장"])
def test_krx_closes_in_any_order(venue):
    rows = [
        r
        for r in market_rows("krx_ktb_prints.csv")
        if (r["market"], r["field"], r["kind"]) == (venue, "CLSPRC", "nominal")
    ]
    names, prices, settle = (
        [r["name"] for r in rows],
        [float(r["price"]) for r in rows],
        date.fromisoformat(rows[0]["settle"]),
    )
    fit, parameters = fitted(names, prices, settle, "price")
    quotes = bond_market(names, settle, prices)
    assert rmse(quotes, parameters) <= brute_force(quotes)[0] + 0.1
    assert fitted(names[::-1], prices[::-1], settle, "price")[0] == fit

    model = quotes.payments @ np.exp(-zeros(parameters, quotes.times) * quotes.times)
    twins = [ql_twin(parse_bond(name), settle) for name in names]
    misses = 1e4 * (
        np.array([ql_yield(t, ql_date(settle), p) for t, p in zip(twins, model, strict=True)]) - quotes.rates
    )
    assert (fit["rmse_bp"], fit["max_error_bp"]) == approx((np.sqrt(np.mean(misses**2)), abs(misses).max()), abs=1e-6)
    rich = table("NSS_RICH_CHEAP", names, prices, settle, "price", list(fit.items()), 0)
    assert rich["model"] == approx(model) and rich["rich_bp"] == approx(misses, abs=1e-6)
    assert rich["rich"] == approx(prices - model, abs=1e-6)
    assert rich["rich_pct"] == approx(100 * (prices / model - 1), abs=1e-8)
    for signal, price, fair in zip(rich["signal"], prices, model, strict=True):
        assert signal in ("sell" if price > fair else "buy", "check" if venue == "일반채권시장" else None)


def test_the_2005_market_is_fitted_better_than_published():
    names = [f"KTB {name}" for name in ["0450-0603", "0475-0703", "0375-0709", "0425-0803", "0450-0906", "0350-0912"]]
    names += ["Bond 6.64% 2012-07-10 quarterly", "KTB 0525-1403"]
    prices = [10101, 10204, 9996, 10128, 10287, 9841, 11408, 10431]
    rich = table("NSS_RICH_CHEAP", names, prices, "2005-04-07", "price")
    assert rich["duration"] == approx([0.9002, 1.8379, 2.3346, 2.7744, 3.8054, 4.2765, 5.9195, 7.2734], abs=0.09)
    assert rich["weight"] == approx([0.342, 0.168, 0.132, 0.111, 0.081, 0.072, 0.052, 0.042], abs=0.005)
    assert sum((weight * miss / 100) ** 2 for weight, miss in zip(rich["weight"], rich["rich"], strict=True)) < 0.0012


def published(name):
    cases = defaultdict(list)
    for row in market_rows(name):
        cases[row["case"]].append((float(row["maturity_years"]), float(row["yield_pct"]) / 100))
    return {case: tuple(zip(*points, strict=True)) for case, points in cases.items()}


def test_published_and_hard_cases():
    for case, points in published("nss_published.csv").items():
        assert fitted(*points, None, "zero")[0]["rmse_bp"] < (0.01 if case.startswith("ecb") else 0.265), case
    hard = published("nss_hard_cases.csv")
    assert fitted(*hard["hump"], None, "zero")[0]["rmse_bp"] == approx(3.49, abs=0.005)
    few, parameters = fitted(*hard["five_points"], None, "zero")
    assert few["curvature2"] == 0 and few["points"] == 5
    assert_within_constraints(parameters, 25)


@pytest.mark.slow
def test_the_feds_parameters_give_its_yields_and_a_fit_recovers_them():
    years, recovered = list(range(1, 31)), 0
    for row in market_rows("us_gsw_svensson_monthly.csv"):
        rates = [float(row[f"SVENY{year:02d}"]) / 100 for year in years]
        theirs = [float(row[f"BETA{k}"]) / 100 for k in range(4)] + [float(row["TAU1"]), float(row["TAU2"])]
        if max(map(abs, theirs[:4])) <= 1:
            assert [zero for [zero] in succeeded("CURVE_ZERO", theirs, years)] == approx(rates, abs=2e-6), row["date"]
        missed = fitted(years, rates, None, "zero")[0]["rmse_bp"]
        recovered += missed < 0.1
        if missed >= 0.1:  # only where the Fed's own curve breaks our constraints, and no search does better
            assert max(map(abs, theirs[:4])) > 1 or forwards(theirs, np.linspace(0, 30, 3001)).min() < 0, row["date"]
            assert missed <= brute_force(Rates(years, rates))[0] + 0.1, row["date"]
    assert recovered > 300


@pytest.mark.parametrize("quote", ["zero", "yield"])
@pytest.mark.parametrize(
    "percent",
    [[5, 4.5, 3, 1.2, 0.6, 0.3, 0.2, 0.15, 0.1, 0.05], [0.01, 0.01, 0.02, 0.02, 0.1, 0.6, 1.1, 1.7, 2.3, 2.4]],
)
def test_discount_factors_never_rise_where_the_quotes_would_have_them(percent, quote):
    rates = [each / 100 for each in percent]
    _, parameters = fitted(TENORS, rates, None, quote)
    assert_within_constraints(parameters, 30)
    quotes = Rates(TENORS, rates) if quote == "zero" else Prices.at_par(TENORS, rates)
    assert rmse(quotes, parameters) <= brute_force(quotes, finishes=12)[0] + 0.1


def test_spreads_and_negative_yields_are_fitted_as_they_are():
    rates = zeros([-0.004, 0.007, -0.01, 0.005, 1.2, 9], np.array(TENORS)).tolist()
    for quote in ("spread", "zero"):
        assert fitted(TENORS, rates, None, quote)[0]["rmse_bp"] < 0.01


def test_a_flat_curve_gets_tame_parameters():
    fit, parameters = fitted(TENORS, [0.03] * 10, None, "zero")
    assert parameters[:4] == approx([0.03, 0, 0, 0], abs=1e-9) and fit["rmse_bp"] < 1e-6


def test_nelson_siegel_on_request_and_the_four_terms():
    rates = zeros([0.04, -0.02, 0.01, 0, 2.5, 1], np.array(TENORS)).tolist()
    _, parameters = fitted(TENORS, rates, None, "zero", "ns")
    assert parameters[:5] == approx([0.04, -0.02, 0.01, 0, 2.5], rel=1e-2)
    terms = table("NSS_COMPONENTS", [0.04, -0.02, 0.01, 0.03, 2, 4], [0, 2])
    assert terms["slope"] == approx([-0.02, -0.02 * (1 - np.exp(-1))])
    assert terms["curvature2"] == approx([0, 0.03 * (2 * (1 - np.exp(-0.5)) - np.exp(-0.5))])
    assert terms["zero"][0] == approx(0.02)


def test_two_thousand_bonds():
    draw = random.Random(3)
    names = [
        f"Bond 3% {draw.randint(2027, 2056)}-{draw.randint(1, 12):02d}-{draw.randint(1, 28):02d}" for _ in range(2000)
    ]
    prices = succeeded("CURVE_PRICE", [0.04, -0.02, 0.01, -0.01, 1.5, 9], names, "2026-01-09")
    assert fitted(names, prices, "2026-01-09", "price")[0]["rmse_bp"] < 0.01


def test_refusals():
    assert "at least 4" in error("NSS_FIT", [1, 2, 3, 3], [0.03] * 4)
    assert error("NSS_FIT", market.NAMES, market.YIELDS).startswith("#N/A settle")
    assert "row 2" in error("NSS_FIT", ["3Y", *market.NAMES[1:]], market.YIELDS, market.SETTLE)
    linker = error("NSS_FIT", [None, *market.NAMES, "22-6"], [None, *market.YIELDS, 0.009], market.SETTLE)
    assert linker.startswith("#NUM! instruments, row 12") and "linker" in linker
    assert "per 100" in error("NSS_FIT", market.NAMES, [price / 100 for price in market.PRICES], market.SETTLE, "price")
    assert "decimals" in error("CURVE_ZERO", [2.05, -1.82, -2.03, 8.25, 0.87, 14.38], 1)


def test_rich_cheap_fails_a_bad_row_alone():
    rows = call("NSS_RICH_CHEAP", [*market.NAMES, None, "22-6"], [*market.YIELDS, None, 0.009], market.SETTLE)
    assert rows[:11] == succeeded("NSS_RICH_CHEAP", market.NAMES, market.YIELDS, market.SETTLE)
    assert rows[11] == [""] * 9 and "linker" in rows[12][1]
