import math

import numpy as np
import pytest

from addin import call
from addin.engine import registry
from pricing.dates import parse_tenor
from pricing.models.dns import clear_dns_cache, estimation, fit_dns
from pricing.portfolio.construction import Mandate, Universe, allocate
from tests.dns_peer import simulated
from tests.support import error, market_history, pairs, serial, succeeded, table
from workbooks.simulated import simulated_zero_history

HISTORY = simulated_zero_history(40)
TENORS = ["1Y", "3Y", "10Y"]


def test_the_fit_table_of_the_published_sample_in_either_date_order():
    header, *body = market_history("ktb_spot_monthly.csv")[:121]
    fit = table("DNS_FIT", [header, *body], "zero")
    factors = [f"{name}{number}" for name in ("a", "mu", "eta") for number in (1, 2, 3)]
    assert fit["parameter"] == [*factors, *(f"eps_{label}" for label in header[1:]), "lambda", "loglik", "aic", "bic"]
    assert (fit["estimate"][22], fit["se"][22]) == pytest.approx((0.589, 0.014), abs=0.001)
    assert fit["estimate"][23] == pytest.approx(9000.06, abs=0.005) and fit["se"][23:] == ["", "", ""]
    assert table("DNS_FIT", [header, *body[::-1]], "zero") == fit


def test_an_empty_column_keeps_its_row_and_has_no_estimate():
    fit = table("DNS_FIT", [[*HISTORY[0], "30Y"], *([*row, None] for row in HISTORY[1:])])
    assert (fit["parameter"][22], fit["estimate"][22], fit["se"][22]) == ("eps_30Y", "", "")


def test_formulas_on_one_history_share_a_fit_and_show_its_figures(monkeypatch):
    clear_dns_cache()
    searches, search = [], estimation._maximise
    monkeypatch.setattr(estimation, "_maximise", lambda model: searches.append(model) or search(model))
    factors, forecast = table("DNS_FACTORS", HISTORY), table("DNS_FORECAST", HISTORY, TENORS, 6)
    returns = succeeded("DNS_RETURNS", HISTORY, TENORS)
    weights = pairs("PORTFOLIO_OPTIMIZE", HISTORY, TENORS, 10, [[4, 6]], 1e-4, 1e-3, ["50%", 0.3, 0.2, 0], "15Y")
    fit = fit_dns(simulated(40))
    assert len(searches) == 1

    assert factors["date"][-1] == serial("2025-12-31") and factors["slope"] == fit.factors[:, 1].tolist()
    assert list(forecast) == ["tenor", "rate", "lower", "upper", "stdev"]
    assert forecast["upper"] == fit.forecast([1, 3, 10], 6).upper.tolist()
    assert returns == [
        ["tenor", "mean", *TENORS],
        *np.column_stack([[1, 3, 10], *fit.zero_returns([1, 3, 10])]).tolist(),
    ]
    expected = allocate(fit, Universe([1, 3, 10], [15]), Mandate(10, (4, 6), 1e-4, 1e-3), [0.5, 0.3, 0.2, 0])
    assert list(weights) == [*TENORS, "strip_15Y", "expected_return", "risk", "duration", "static_return"]
    assert list(weights.values())[:-1] == [*expected.weights, *expected[1:4]]


def test_inf_gives_the_least_risk():
    risks = [
        pairs("PORTFOLIO_OPTIMIZE", HISTORY, [1, 3, 5, 10], aversion, 4)["risk"] for aversion in (10, 1e12, " INF")
    ]
    assert risks[0] > risks[2] + 1e-5 and risks[1] == pytest.approx(risks[2], abs=1e-12)


def test_a_bond_at_the_end_of_the_spline_is_warned_of():
    assert "20Y is the history's longest tenor" in pairs("PORTFOLIO_OPTIMIZE", HISTORY, [1, 20], 10)["warning"]
    assert "1M is below the history's shortest" in table("DNS_RETURNS", HISTORY, ["1M", 5])["warning"][0]
    assert "20Y" in table("PORTFOLIO_BACKTEST", HISTORY, [1, 20], 10, None, None, None, 36)["warning"][0]


def test_the_backtest_table_lists_models_and_then_benchmarks():
    found = table("PORTFOLIO_BACKTEST", HISTORY, TENORS, [10, "inf"], 3, None, None, 0)
    assert list(found) == ["strategy", "mean", "excess", "stdev", "sharpe", "duration", "turnover"]
    bullets = [f"bullet_{tenor}" for tenor in TENORS]
    assert found["strategy"] == ["model_10", "model_inf", *bullets, "barbell_1Y_20Y", "ladder"]
    assert found["duration"][:2] == pytest.approx([3, 3], abs=1e-9)


def test_one_month_held_has_no_deviation():
    found = table("PORTFOLIO_BACKTEST", HISTORY, TENORS, 10, None, None, None, 39)
    assert (found["strategy"][0], found["stdev"][0], found["sharpe"][0]) == ("model", "", "")


def test_cash_flows_on_a_curve():
    found = table(
        "PORTFOLIO_CASHFLOWS", 2, 100, "5%", 1, None, succeeded("CURVE_BOOTSTRAP", [1, 2], [0.1, 0.1], None, "zero")
    )
    first = 0.05 / (0.05 + 1.05 * math.exp(-0.1))
    assert found == {"tenor": [1, 2], "weight": pytest.approx([100 * first, 100 * (1 - first)])}


@pytest.mark.parametrize(
    ("args", "start"),
    [
        (("DNS_FIT", HISTORY[:9]), "#NUM! history: rates in 8 months are too few"),
        (("DNS_FIT", HISTORY, "price"), "#VALUE! quote: 'price' is unknown; use yield, zero"),
        (("DNS_FORECAST", HISTORY, 1, 0), "#NUM! months: 0"),
        (("DNS_RETURNS", HISTORY, [1, 30]), "#N/A history: the longest rate on 2025-12-31 is 20Y"),
        (("DNS_RETURNS", HISTORY, [1, 0]), "#NUM! tenors, row 2: 0 is out of range"),
        (("PORTFOLIO_CASHFLOWS", [1, 2], [1], [0.03, 0.03]), "#VALUE! weights: 1 given for 2 bonds"),
        (("PORTFOLIO_OPTIMIZE", HISTORY, TENORS, 10, 12), "#NUM! duration: 12 is infeasible; these bonds give 0.9"),
        (("PORTFOLIO_OPTIMIZE", HISTORY, TENORS, 0), "#NUM! risk_aversion: 0 is out of range"),
        (("PORTFOLIO_OPTIMIZE", HISTORY, TENORS, None), "#N/A risk_aversion: the cell is blank"),
        (("PORTFOLIO_OPTIMIZE", HISTORY, TENORS, 10, None, 0, 0.1), "#N/A previous: a turnover penalty needs"),
        (("PORTFOLIO_BACKTEST", HISTORY, TENORS, 10), "#NUM! window: fitting on 120 of the 40 months"),
    ],
)
def test_errors(args, start):
    assert error(*args).startswith(start)


@pytest.mark.parametrize("seed", range(12))
def test_a_spoilt_history_gives_figures_or_a_reason(seed):
    rng, (header, *body) = np.random.default_rng(seed), simulated_zero_history(26, seed)
    for row in body:
        for column in np.flatnonzero(rng.random(13) < [0.01, 0.1, 1][seed % 3]):
            row[column + 1] = [None, 0.0, 0.35, rng.uniform(-0.35, 0.35)][rng.integers(4)]
    history, quote = [header, *body], ["zero", "yield"][seed % 2]
    for rows in (
        call("DNS_FIT", history, quote),
        call("DNS_FORECAST", history, [0, 100], 600, quote),
        call("PORTFOLIO_BACKTEST", history, TENORS, [1e-6, "inf"], None, None, None, 24, 3, None, quote),
    ):
        assert len(rows) > 1 or rows[0][0].startswith(("#NUM! history", "#N/A history")), rows
        assert not any("not a finite" in str(cell) for row in rows for cell in row)


@pytest.mark.parametrize("name", [name for name, each in registry.formulas().items() if "portfolios" in each.family])
def test_an_example_is_steady_under_another_platforms_rounding(name):
    history, *others = example = registry.find(name).example_args
    if name != "PORTFOLIO_CASHFLOWS":
        history = [history[0], *([day, *(rate * (1 + 1e-13) for rate in rates)] for day, *rates in history[1:])]
    nudged, plain = (
        [cell for row in succeeded(name, *args) for cell in row if isinstance(cell, float)]
        for args in ((history, *others), example)
    )
    assert nudged == pytest.approx(plain, rel=1e-7, abs=1e-12)


def test_a_spline_that_swings_wildly_is_refused():
    history = [["date", 0.25, 0.250001, *HISTORY[0][3:]], *HISTORY[1:]]
    for args in (("DNS_RETURNS", history, TENORS), ("PORTFOLIO_OPTIMIZE", history, TENORS, 10)):
        assert error(*args).startswith("#NUM! history: the spline through the rates of 2025-12-31 swings past 100%")


def test_a_tenor_a_moment_past_a_coupon_date_is_all_but_that_tenor():
    odd, even = (pairs("PORTFOLIO_OPTIMIZE", HISTORY, [1, years], 10, 3)["risk"] for years in (5 + 1e-7, 5))
    assert odd == pytest.approx(even, rel=1e-5)


def test_the_static_return_is_a_zeros_yield_and_roll_down_whatever_the_forecast():
    from scipy.interpolate import CubicSpline

    header, *body = market_history("ktb_spot_monthly.csv")[:121]
    found = pairs("PORTFOLIO_OPTIMIZE", [header, *body], [1, 5], 10, 4, None, None, None, None, "zero", "zero")
    zero = CubicSpline([parse_tenor(label) for label in header[1:]], body[-1][1:], bc_type="natural")
    earned = [12 * (years * zero(years) - (years - 1 / 12) * zero(years - 1 / 12)) for years in (1, 5)]
    assert found["static_return"] == pytest.approx(0.25 * earned[0] + 0.75 * earned[1], abs=1e-10)
    assert abs(found["expected_return"] - found["static_return"]) > 0.001


def test_the_backtests_weights_are_those_chosen_on_each_date():
    held = table("PORTFOLIO_WEIGHTS", HISTORY, TENORS, 10, 4, 1e-4, None, 36)
    assert list(held) == ["date", *TENORS]
    assert held["date"] == [serial(row[0]) for row in HISTORY[36:-1]]
    for row in range(4):
        then = pairs("PORTFOLIO_OPTIMIZE", [HISTORY[0], *HISTORY[1 + row : 37 + row]], TENORS, 10, 4, 1e-4)
        assert [held[tenor][row] for tenor in TENORS] == pytest.approx([then[tenor] for tenor in TENORS], abs=1e-9)
    both = table("PORTFOLIO_WEIGHTS", HISTORY, TENORS, [10, "inf"], 4, 1e-4, None, 36)
    assert both["strategy"] == ["model_10"] * 4 + ["model_inf"] * 4 and both["3Y"][:4] == held["3Y"]
