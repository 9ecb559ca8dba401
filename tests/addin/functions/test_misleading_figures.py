"""Inputs on which a formula could give a figure that looks right and is not."""

import numpy as np
import pytest
from pytest import approx

from tests.support import error, market_history, pairs, succeeded, table, value
from workbooks import made_up, market

KOFIA = "ktb_kofia_daily.csv"


@pytest.mark.parametrize("name", ["CURVE_PCA", "CURVE_FACTORS", "RV_CORRELATION", "NSS_HISTORY", "DNS_FIT"])
@pytest.mark.parametrize(("typed", "remedy"), [(0.0, "blank"), (0.0003, "one unit")])
def test_a_zero_for_a_gap_or_a_figure_in_another_unit_is_named(name, typed, remedy):
    header, *rows = map(list, made_up.history(40))
    rows[9][3] = typed
    found = error(name, [header, *rows[::-1]])
    assert "row 32, column 4" in found and remedy in found


def test_a_series_may_cross_zero_but_not_change_unit():
    rates = [row[3] for row in made_up.history(40)[1:]]
    assert "row 41" in error("RV_BANDS", [*rates, 100 * rates[-1]])
    through_zero = np.subtract(rates, rates[20]).tolist()
    assert pairs("RV_BANDS", through_zero)["mean"] == approx(np.mean(through_zero))


def test_a_tenor_is_told_from_figures_of_its_own_size():
    rows = market_history(KOFIA, ["3Y", "10Y"])[-100:]
    spreads, percents = [(ten - three) * 1e4 for _, three, ten in rows], [[day, 100 * rate] for day, rate, _ in rows]
    assert pairs("RV_BANDS", [10, *spreads])["mean"] == approx(np.mean(spreads))
    assert "may be a tenor" in error("RV_BANDS", [3, *(rate for _, rate in percents)])
    assert pairs("RV_BANDS", [[None, 3], *percents])["mean"] == approx(np.mean([rate for _, rate in percents]))


@pytest.mark.parametrize("row", range(4))
def test_a_slip_among_four_bonds_moves_no_other(row):
    names, yields = market.NAMES[::3], np.array(market.YIELDS[::3])
    high, low = (
        table("NSS_RICH_CHEAP", names, (yields + slip * (np.arange(4) == row)).tolist(), market.SETTLE)
        for slip in (0.01, -0.02)
    )
    assert high["signal"] == ["check" if each == row else "hold" for each in range(4)]
    assert high["model"] == approx(low["model"]) and high["weight"][row] == 0
    assert high["rich_bp"][row] == approx(-100, abs=15)


def test_a_swap_spread_fly_needs_swap_rates_out_to_its_long_wing():
    curve, yields = succeeded("IRS_CURVE", ["3M", "3Y", "10Y"], [0.028, 0.029, 0.031], "2025-12-16"), [0.03] * 3
    assert "ends at 10.0 years" in error("BUTTERFLY_SWAP_SPREAD", ["25-3", "25-5", "25-2"], "2025-12-16", yields, curve)
    assert succeeded("BUTTERFLY_SWAP_SPREAD", ["25-4", "25-3", "25-11"], "2025-12-16", yields, curve)


def test_a_fit_says_where_it_swings_between_its_quotes():
    columns = ["MSB_91D", "3Y", "5Y", "10Y", "20Y", "30Y"]
    [quotes] = [row[1:] for row in market_history(KOFIA, columns) if row[0] == "2023-09-11"]
    fit = succeeded("NSS_FIT", ["3M", *columns[1:]], quotes, None, None, None, None, "off")
    assert fit[-1][0] == "warning" and "between 0.25 and 3 years" in fit[-1][1]
    for curve in (fit, [figure for _, figure in fit]):
        assert value("CURVE_PAR", curve, "3Y") == approx(quotes[1], abs=1e-4)
    assert "warning" not in pairs("NSS_FIT", market.NAMES, market.YIELDS, market.SETTLE)


def test_a_fit_settles_between_two_equal_valleys():
    kofia_2026_02_04 = [0.02728, 0.02996, 0.03212, 0.03533, 0.03712, 0.03627]
    assert pairs("NSS_FIT", [1, 2, 3, 5, 10, 30], kofia_2026_02_04, None, None, None, None, "off")["rmse_bp"] < 0.5
