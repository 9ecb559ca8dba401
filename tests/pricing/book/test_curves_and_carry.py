"""Risk by curve, a VaR that moves spreads, and what a book makes on unchanged curves."""

import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from addin import call, frame
from pricing import book
from pricing.book.var import scaled_to_today
from pricing.futures import basket_of, parse_contract
from tests.benchmarks.var_backtest import FIVE_BOOKS, backtest, christoffersen, constant_dv01_days, kupiec
from tests.book_peer import SWAP_RATES as PEER_RATES
from tests.book_peer import TODAY, Peer, Row, market_table
from tests.book_tables import COMPANY, JAN_4, JAN_5, SECTOR, SWAP_RATES, TENORS, market, price, rows
from tests.curve_peer import curve_yield
from tests.support import table, value

NEW_SWAP = "IRS 2024-01-05 to 2027-01-05 at 3.25%"
MIXED = rows(
    "instrument quantity sector",
    ("23-10", 1e10, None),
    ("KTB3F2403", -50, None),
    (COMPANY, 5e9, "회사채 AA-"),
    (NEW_SWAP, -2e10, None),
)
QUOTES = market(TENORS, SWAP_RATES, SECTOR, {"23-10": 0.0322, "KTB3F2403": 105.03})


def test_the_curves_add_up_to_all_and_credit_is_the_spread_of_what_is_not_the_governments(measure):
    each = measure("value", MIXED, JAN_4, QUOTES).dv01.to_numpy()
    moved = {"KTB": [1, 1, 1, 0], "irs": [0, 0, 0, 1], "KOFR": [0] * 4, "credit": [0, 0, 1, 0], "all": [1] * 4}
    shocked = measure("scenario", MIXED, JAN_4, QUOTES, ["3Y"], [25], "instrument")["1"][:4].to_numpy()
    for curve, moves in moved.items():
        risk = measure("risk", MIXED, JAN_4, QUOTES, "instrument", ["1Y", "3Y", "10Y"], curve)[:4]
        assert risk.dv01.to_numpy() == approx(each * moves) == risk[["1Y", "3Y", "10Y"]].sum(axis=1).to_numpy()
        found = measure("scenario", MIXED, JAN_4, QUOTES, ["3Y"], [25], "instrument", curve)["1"][:4]
        assert found.to_numpy() == approx(shocked * moves, abs=1e-3)
    with pytest.raises(ValueError, match="is unknown; use"):
        measure("risk", MIXED, JAN_4, QUOTES, None, ["3Y"], "CRS")


def jump(**moves):
    """A history that stands still but for one day."""
    days = pd.bdate_range(end=JAN_4, periods=11)
    return pd.DataFrame({"date": days, **{name: [0.03] * 5 + [0.03 + move] * 6 for name, move in moves.items()}})


def test_a_historys_swap_and_sector_series_move_their_own_curves(measure):
    history = jump(**{"1Y": 0.001, "10Y": 0.001, "IRS 1Y": -0.002, "IRS 3Y": -0.002, "회사채 AA- 5Y": 0.004})
    found = measure("var", MIXED, JAN_4, QUOTES, history, 0.9, 1, 10, "instrument")
    alone = [
        measure("scenario", MIXED[n : n + 1], JAN_4, QUOTES, ["3Y"], [bp])["1"][0]
        for n, bp in ((0, 10), (2, 40), (3, -20))
    ]
    assert found["var"][[0, 2, 3]].tolist() == approx([-each for each in alone]) and "note" not in found
    bare = measure("var", MIXED, JAN_4, QUOTES, history[["date", "1Y", "10Y"]], 0.9, 1, 10, "instrument")
    assert "Add '회사채 AA- 3Y'" in bare.note[2] and "Add 'IRS 3Y'" in bare.note[3] and "Add" not in str(bare.note[0])


def test_beyond_its_own_tenors_a_sector_keeps_its_spread_to_the_ktbs():
    history = jump(**{"1Y": 0.0, "3Y": 0.0, "10Y": 0.003, "회사채 AA- 10Y": 0.004})
    held = rows("instrument face yield sector", ("Bond 4% 2026-07-05", 1e10, 0.04, "회사채 AA-"))
    loss = 1e6 * (price("Bond 4% 2026-07-05", JAN_5, 0.04) - price("Bond 4% 2026-07-05", JAN_5, 0.041))
    assert book.book_var(held, JAN_4, None, history, 0.9, window=10)["var"][0] == approx(loss)


def test_scaled_var_is_the_tail_of_the_pnl_rescaled_by_a_plain_loop(measure):
    draw, days = np.random.default_rng(1), pd.bdate_range(end=JAN_4, periods=141)
    changes = draw.normal(0, 1, 140) * np.linspace(2e-4, 8e-4, 140)
    history = pd.DataFrame({"date": days, "3Y": 0.04 + np.append(0, changes.cumsum())})
    pnl = [1e6 * (price("23-10", JAN_5, 0.032 + move) - price("23-10", JAN_5, 0.032)) for move in changes]
    variance, standardised = np.mean(np.square(pnl[:30])), []
    for gain in pnl:
        standardised.append(gain / math.sqrt(variance))
        variance = 0.94 * variance + 0.06 * gain**2
    held = rows("instrument face yield", ("23-10", 1e10, 0.032), ("cash", 1e9, None))
    found = measure("var", held, JAN_4, None, history, 0.95, 1, 100, "kind", "scaled")
    assert found["var"].tolist() == approx([-sorted(standardised[-100:])[4] * math.sqrt(variance), 0, found["var"][0]])


def test_a_series_that_had_stood_still_is_not_scaled_without_end():
    assert np.abs(scaled_to_today(np.append(np.zeros(400), -np.ones(3))[None])).max() < 100


@pytest.mark.parametrize(
    ("name", "plain", "scaled"),
    [("long", 31, 29), ("short", 40, 28), ("3s10s", 26, 26), ("10s3s", 25, 23), ("AA- spread", 30, 20)],
)
def test_scaled_var_passes_both_tests_of_its_exceptions_on_real_days(name, plain, scaled):
    """The counts are those of an independent implementation on the Bank of Korea's daily rates, 2015 to 2026."""
    pnl = constant_dv01_days(FIVE_BOOKS[name])
    exceptions = {method: backtest(pnl, method) for method in ("plain", "scaled")}
    assert [len(exceptions["plain"]), *map(sum, exceptions.values())] == [2357, plain, scaled]
    assert min(kupiec(exceptions["scaled"]), christoffersen(exceptions["scaled"])) > 0.05


HORIZON, SETTLES = date(2024, 7, 4), (JAN_5, date(2024, 7, 5))
STEEP = {"1Y": 0.03, "3Y": 0.034, "10Y": 0.038}


def test_a_bonds_carry_and_roll_down(measure):
    held, quotes = rows("instrument face", ("23-10", 1e10)), market(STEEP, {"23-10": 0.035})
    [found] = measure("carry", held, JAN_4, quotes, "6M", 0.0365).itertuples()
    rolled = 0.035 + curve_yield("23-10", SETTLES[1], STEEP) - curve_yield("23-10", JAN_5, STEEP)
    first, still, last = price("23-10", JAN_5, 0.035), *(price("23-10", SETTLES[1], ytm) for ytm in (0.035, rolled))
    expected = [still + 193.75 - first, last - still, -first * 0.0182]
    assert (
        list(found[2:]) == approx([1e6 * each for each in (*expected, sum(expected))], abs=1) and found.roll_down > 2e7
    )
    by_curve, by_yield = (
        measure("pnl", held, JAN_4, quotes, HORIZON, market(STEEP, {"23-10": rolled}), None, 0.0365, None, basis)
        for basis in ("curve", "yield")
    )
    assert (by_curve.carry[0], by_curve.spread[0], by_curve.total[0]) == approx(
        (found.carry + found.roll_down, 0, found.total), abs=1
    )
    assert (by_yield.carry[0], by_yield.spread[0]) == approx((found.carry, found.roll_down), abs=1)


def test_a_future_at_fair_value_on_an_unchanged_curve_makes_almost_only_carry():
    basket = list(map(str, basket_of(parse_contract("KTB3F2403")).bonds))

    def quotes(today, settle):
        yields = [curve_yield(name, settle, STEEP) for name in basket]
        return market(STEEP, {"KTB3F2403": value("KTBF_FAIR", "KTB3F2403", today, basket, yields, 0.025)})

    held, end = rows("instrument contracts", ("KTB3F2403", 1000)), date(2024, 2, 15)
    [found] = book.book_pnl(held, JAN_4, quotes(JAN_4, JAN_5), end, quotes(end, date(2024, 2, 16))).itertuples()
    assert found.total > 1e8 and found.carry == approx(found.total, rel=0.05)
    ahead = book.book_carry(held, JAN_4, quotes(JAN_4, JAN_5), HORIZON)
    assert ahead.carry[0] > 0 < ahead.roll_down[0] and "expires on 2024-03-19" in ahead.note[0]
    assert "left out" in book.book_carry(held, JAN_4, market({"KTB3F2403": 105}), end).note[0]


def test_a_swaps_carry_is_its_net_interest_and_the_rest_is_roll_down():
    swap = Row(
        "IRS 2026-01-12 to 2031-01-12 at 3.13%", 1e10, "A", None, "swap", (date(2026, 1, 12), date(2031, 1, 12), 0.0313)
    )
    header, *quotes = market_table({})
    found = frame("BOOK_CARRY", [["instrument", "face"], swap[:2]], TODAY, [header, *quotes], "2026-03-09")
    before = Peer([swap], {}).worth()[0]
    after = Peer([swap], {}, date(2026, 3, 9), PEER_RATES, {TODAY: 0.027}).worth()[0]
    assert (found.carry[0], found.total[0]) == approx((1e10 * (0.0313 - 0.027) * 56 / 365, after - before), abs=1)


def test_the_older_formulas_give_the_books_figures_for_bonds():
    names, faces, yields, later = (
        ["23-10", "23-6", "23-11"],
        [3e10, -1e10, 1e10],
        [0.032, 0.033, 0.034],
        [0.033, 0.032, 0.036],
    )
    held, end = [["instrument", "face"], *zip(names, faces, strict=True)], "2024-07-04"
    before, after = ([["instrument", "yield"], *zip(names, each, strict=True)] for each in (yields, later))
    old = table("KTB_PNL", names, faces, JAN_5, yields, SETTLES[1], later)
    new = table("BOOK_PNL", held, JAN_4, before, end, after, None, 0, "instrument", "yield")
    assert (new["carry"][:3], new["total"][:3]) == (approx(old["carry"]), approx(old["total"]))
    ladder = table("KTB_KEYRATES", names, JAN_5, yields, faces)["dv01"]
    assert table("BOOK_RISK", held, JAN_4, before)["dv01"] == approx([sum(ladder)])
    parallel = value("KTB_SCENARIO", names, JAN_5, yields, faces, 3, 40)
    assert table("BOOK_SCENARIO", held, JAN_4, before, 3, 40)["1"] == approx([parallel])


def test_todays_trades_are_added_to_a_measure_of_one_day(measure):
    trades = rows(
        "date instrument quantity yield price",
        (JAN_4, COMPANY, -2e9, 0.05, None),
        (JAN_4, "KTB3F2403", 20, None, 104.0),
        (date(2024, 1, 3), "23-10", 1e10, 0.03, None),
    )
    after = MIXED.assign(quantity=[1e10, -30, 3e9, -2e10])
    found, expected = (
        measure("risk", held, JAN_4, QUOTES, "kind", ["3Y"], "all", dealt)
        for held, dealt in ((MIXED, trades), (after, None))
    )
    assert found[["value", "dv01"]].to_numpy() == approx(expected[["value", "dv01"]].to_numpy())
    unpriced = measure("risk", MIXED, JAN_4, QUOTES, "kind", ["3Y"], "all", trades.assign(price=None))
    assert unpriced["dv01"].tolist() == approx(expected["dv01"].tolist())
    with pytest.raises(ValueError, match=r"trades, row [23]: (quantity|face): it is blank"):
        measure("hedge", MIXED, JAN_4, QUOTES, ["3Y"], 0, trades.assign(quantity=[-2e9, None, 1e10]))


def test_level_is_the_scenario_of_the_par_curves_move_and_a_low_coupon_leaves_a_little_spread():
    held, day = [["instrument", "face"], ["24-2", 1e10]], "2026-08-26"
    pars = {"1Y": 0.034, "3Y": 0.037, "10Y": 0.042, "20Y": 0.044, "30Y": 0.045}
    first, last = ([["instrument", "yield"], *([t, y + move] for t, y in pars.items())] for move in (0, 0.001))
    labels, *_, total = call("BOOK_PNL", held, day, first, day, last)
    parts = dict(zip(labels, total, strict=True))
    assert parts["level"] == approx(call("BOOK_SCENARIO", held, day, first, ["1Y"], [10])[-1][1], abs=1)
    assert 0 < parts["spread"] / parts["level"] < 0.02
