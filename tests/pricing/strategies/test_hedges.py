import itertools
from datetime import date

import numpy as np
import pytest
from pytest import approx

from addin import call
from pricing.errors import PricingError
from pricing.futures import Contract
from pricing.strategies.ladders import hedge_ladder
from pricing.strategies.lattice import nearest_whole_numbers
from tests.pricing.futures.published import BASKET, FUNDING, IN_2003, IN_2026, YIELDS
from tests.support import error, pairs, succeeded, table, value
from workbooks.made_up import SWAP_IRS, SWAP_TENORS

TODAY = date(2026, 1, 9)
BOOK = (["24-4", "25-3", "22-14", "25-5", "25-9", "25-7"], TODAY, [0.028, 0.031, 0.033, 0.034, 0.0335, 0.0325])
FACES = [5e10, -2e10, 3e10, 1e10, 8e9, 4e9]
BASKETS = {
    "KTB3F2603": (BASKET, YIELDS),
    "KTB5F2603": (["25-3", "25-8"], [0.031, 0.03165]),
    "KTB10F2603": (["24-13", "25-5"], [0.0338, 0.034]),
    "KTB30F2603": (["25-2", "25-7"], [0.0326, 0.0325]),
}
BASKET_ROWS = [[name, *leg] for name, basket in BASKETS.items() for leg in zip(*basket, strict=True)]


def test_the_articles_hedges():
    assert value("KTBF_HEDGE", "5TB309", 116.847, 10_361e6, 4.1269, None, 4.2630) == approx(-85.84, abs=0.005)
    assert value("KTBF_HEDGE", "5TB309", 116.847, 10_361e6, 4.1269, 2.8, 4.2630) == approx(-27.60, abs=0.005)
    assert value("KTBF_HEDGE", "KTB3F2603", 105.36, -1e10, 2.7849) == approx(1e4 / 105.36, abs=0.005)


def test_the_articles_steepener():
    second = value("KTBF_CURVE_TRADE", ["KTB309", "5TB309"], [111.46, 117.68], 100, "duration", [2.84, 4.22])
    assert second == approx(-67.3, abs=0.05)
    legs = succeeded("KTBF_PNL", ["KTB309", "5TB309"], [100, round(second)], [111.46, 117.68], [109.70, 113.87])
    assert legs == [[-176_000_000], [255_270_000]]
    by_dv01 = value("KTBF_CURVE_TRADE", ["KTB309", "5TB309"], [111.46, 117.68], 100, None, [2.84, 4.22])
    assert by_dv01 == approx(-100 * 2.84 * 111.46 / (4.22 * 117.68))


def test_the_articles_arbitrage():
    trade = pairs("KTBF_ARBITRAGE", *IN_2003, 116.34, "100억", 0.05, 86)
    assert (trade["direction"], trade["contracts"]) == ("sell bonds, buy futures", 86)
    parts = [trade[part] / 1e6 for part in ("bonds", "coupons", "interest", "futures", "total")]
    assert parts == approx([456.0, -237.5, 92.9, -276.1, 35.3], abs=0.2)
    charged = pairs("KTBF_ARBITRAGE", *IN_2003, 116.34, "100억", 0.05, 86, 0.004)
    assert trade["total"] - charged["total"] == approx(10_361.61e6 * 0.004 * 77 / 365, rel=1e-5)


@pytest.mark.parametrize(
    ("price", "direction"), [(105.36, "sell bonds, buy futures"), (105.95, "buy bonds, sell futures")]
)
@pytest.mark.parametrize("finals", [0.03, 0.026, [0.025, 0.03, 0.036]])
def test_an_arbitrage_locks_in_the_mispricing_wherever_yields_end(price, direction, finals):
    trade = pairs("KTBF_ARBITRAGE", *IN_2026, FUNDING, price, "1000억", finals)
    assert trade["direction"] == direction
    assert trade["total"] == approx(trade["contracts"] * abs(price - 105.6489) * 1e6, rel=0.04)
    assert abs(sum(size for label, size in trade.items() if label.startswith("face"))) == approx(1e11)


def test_the_basis():
    basis = pairs("KTBF_BASIS", *IN_2026, FUNDING, 105.36)
    assert (basis["ticks"], basis["signal"]) == (approx(-29.01, abs=0.005), "buy")
    assert basis["spot_dv01"] == approx(31_760, abs=5)
    assert value("KTBF_FAIR", *IN_2026, basis["implied_repo"], "none") == approx(105.36, abs=1e-9)
    assert [pairs("KTBF_BASIS", *IN_2026, FUNDING, price)["signal"] for price in (105.65, 105.66)] == ["hold", "sell"]
    last_day = dict(call("KTBF_BASIS", "KTB3F2603", "2026-03-17", BASKET, YIELDS, 0.027, 105.36))
    assert last_day["implied_repo"].startswith("#NUM!") and last_day["fair"] > 105


def test_the_roll():
    far = (["25-4", "25-10", "25-8"], [0.02956, 0.0295, 0.03165])
    spread = value("KTBF_ROLL", "KTB3F2603", "KTB3F2606", TODAY, BASKET, YIELDS, *far, FUNDING)
    assert spread == approx(105.6501 - value("KTBF_FAIR", "KTB3F2606", TODAY, *far, FUNDING), abs=5e-5)
    assert error("KTBF_ROLL", "KTB3F2606", "KTB3F2603", TODAY, *far, BASKET, YIELDS, FUNDING).startswith("#NUM! far")
    short = error("KTBF_ROLL", "KTB3F2603", "KTB3F2606", TODAY, BASKET, YIELDS, far[0], 0.03, FUNDING)
    assert short.startswith("#VALUE! far_yields")


def test_futures_against_a_swap_gain_as_the_spread_widens():
    curve = succeeded("IRS_CURVE", SWAP_TENORS, SWAP_IRS, TODAY)
    trade = pairs("KTBF_SWAP_RV", *IN_2026, FUNDING, 105.36, 100, curve, [-10, 0, 10])
    swap = pairs("IRS_VALUE", curve, TODAY, trade["start"], trade["maturity"], trade["fixed"], trade["notional"])
    assert (swap["value"], swap["dv01"]) == (approx(0, abs=1e-3), approx(-3_176_000, abs=500))
    assert [trade[-10], trade[0], trade[10]] == approx([29.01e6 - 31.76e6, 29.01e6, 29.01e6 + 31.76e6], abs=1e5)


def hedge(*args):
    rows = succeeded("KTBF_HEDGE_BOOK", *args)[1:]
    return (
        {row[0]: row[1] for row in rows if row[3] != "left"},
        {row[0]: row[2] for row in rows if row[3] == "left"},
        rows,
    )


@pytest.mark.parametrize("moves", [(10, 10), (-10, -10), (-10, 10), (8, -4)])
@pytest.mark.parametrize("contracts", [list(BASKETS), ["KTB3F2603", "KTB10F2603"]])
def test_fully_repriced_a_hedged_book_makes_its_predicted_residual(contracts, moves):
    """Every payment moves by a shift that is linear in its date, so key tenors can express it exactly."""
    prices = [value("KTBF_FAIR", name, TODAY, *BASKETS[name], FUNDING, "none") for name in contracts]
    counts, left, rows = hedge(*BOOK, FACES, contracts, prices, BASKET_ROWS, FUNDING)
    assert {row[3] for row in rows[: len(contracts)]} == {"basket"}
    tenors = [0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30, 50]
    shifts = np.interp(tenors, [0, 30], moves).tolist()

    pnl = value("KTB_SCENARIO", *BOOK, FACES, tenors, shifts)
    for name, price in zip(contracts, prices, strict=True):
        moved = []
        for bond, ytm in zip(*BASKETS[name], strict=True):
            change = value("KTB_SCENARIO", bond, TODAY, ytm, 10_000, tenors, shifts)
            moved.append(value("KTB_YIELD", bond, TODAY, value("KTB_PRICE", bond, TODAY, ytm) + change))
        pnl += counts[name] * 1e6 * (value("KTBF_FAIR", name, TODAY, BASKETS[name][0], moved, FUNDING, "none") - price)
    one_contract = max(abs(row[2] / row[1]) for row in rows[: len(contracts)] if row[1]) * max(map(abs, moves))
    assert pnl == approx(-np.dot(list(left.values()), shifts), abs=one_contract)
    assert abs(sum(left.values())) < 0.002 * pairs("KTB_PORTFOLIO", *BOOK, FACES)["dv01"]


def test_a_book_of_notional_bonds_is_hedged_by_its_own_contracts():
    bonds, yields = ["Bond 5% 2029-01-09", "Bond 5% 2036-01-09"], [0.03, 0.034]
    prices = [value("KTBF_PRICE", name, ytm) for name, ytm in zip(BASKETS, [0.03, 0.032, 0.034, 0.033], strict=True)]
    counts, left, _ = hedge(bonds, TODAY, yields, ["120억", "-45억"], list(BASKETS), prices)
    assert list(counts.values()) == [-120, 0, 45, 0]
    assert list(left.values()) == approx([0] * len(left), abs=1e-3)


def test_a_bond_between_two_contracts_is_shared_between_them():
    counts, left, _ = hedge("22-14", TODAY, 0.033, 1e11, ["KTB3F2603", "KTB10F2603"], [105.36, 113.2])
    assert max(counts.values()) < -100 and abs(sum(left.values())) < 15_000


def test_without_a_rate_a_basket_is_carried_at_its_implied_repo():
    [[_, count, dv01, _]] = hedge(*BOOK, FACES, "KTB3F2603", 105.6489, [["contract", "bond", "yield"], *BASKET_ROWS])[
        2
    ][:1]
    assert dv01 / count == approx(31_760, abs=10)


def test_a_basket_with_yields_is_hedged_on_its_last_day_too():
    book = ("25-4", "2026-03-17", 0.03, 1e11, "KTB3F2603", 105.7)
    assert hedge(*book, BASKET_ROWS)[0] == hedge(*book)[0]  # nothing is carried, so the basket is the notional


def test_a_date_takes_each_formula_through_the_known_basket():
    dv01 = value("KTBF_DV01", "KTB3F2603", 105.6489, TODAY)
    assert dv01 == approx(31_760, abs=5)
    assert value("KTBF_HEDGE", "KTB3F2603", 105.6489, 1e10, 3.176, None, None, TODAY) == approx(-100, abs=0.02)
    counts, _, rows = hedge(*BOOK, FACES, "KTB3F2603", 105.6489, None, None, "basket")
    assert counts == hedge(*BOOK, FACES, "KTB3F2603", 105.6489, BASKET_ROWS, FUNDING)[0] and rows[0][3] == "basket"
    ten = pairs("KTBF_BASIS", "KTB10F2603", TODAY, *BASKETS["KTB10F2603"], FUNDING, 113.4)["spot_dv01"]
    trade = (["KTB3F2603", "KTB10F2603"], [105.6489, 113.4], 1000, None)
    assert value("KTBF_CURVE_TRADE", *trade, None, TODAY) == approx(-1000 * 31_760 / ten, abs=0.3)
    assert error("KTBF_CURVE_TRADE", *trade, [2.8, 8], TODAY).startswith("#VALUE! durations")
    assert error("KTBF_HEDGE", "KTB3F2603", 105, 1e10, 3, 0, 2.8, TODAY).startswith("#VALUE! futures_duration")


def test_each_row_has_its_own_date():
    days = [TODAY, None, "2026-03-18", "2026-03-17"]
    [today], [notional], [expired], [last] = call("KTBF_DV01", "KTB3F2603", [105.65] * 4, days)
    assert [today, notional, last] == approx([31_760, 29_440, 29_440], abs=5)
    assert expired.startswith("#NUM! today, row 3")


def test_a_target_is_kept_where_the_risk_is_or_where_the_contracts_are():
    futures, ladders = [Contract(3, 2027, 3), Contract(10, 2027, 3)], [[3e4, 0], [0, 9e4]]
    assert hedge_ladder([0, 9e6], futures, ladders, 4.5e6, [3, 10]).tolist() == [0, -50]
    assert hedge_ladder([0, 0], futures, ladders, 1.2e6, [3, 10]).tolist() == [10, 10]
    assert hedge_ladder([3e6, -3e6 + 1], futures, ladders, 0, [3, 10]).tolist() == [-99, 33]
    for ladder in ([1.0], [1.0, np.nan]):
        with pytest.raises(PricingError, match="ladder"):
            hedge_ladder(ladder, futures, ladders, 0, [3, 10])


def test_whole_numbers_beat_every_neighbour():
    draw = np.random.default_rng(1)
    steps = np.array(list(itertools.product(range(-6, 7), repeat=3)))
    for _ in range(40):
        shape, point = draw.normal(size=(3, 5)) * 0.3 + draw.uniform(0.3, 3, (3, 1)), draw.uniform(-99, 99, 3)
        misses = np.vstack([nearest_whole_numbers(shape @ shape.T, point), np.rint(point) + steps]) - point
        risks = ((misses @ shape) ** 2).sum(axis=1)
        assert risks[0] <= risks.min() + 1e-12


def test_hedge_refusals():
    assert "row 2" in error("KTBF_HEDGE_BOOK", *BOOK, FACES, ["KTB3F2603", "KTB3F2606"], [105, 105])
    assert "last traded" in error("KTBF_HEDGE_BOOK", *BOOK, FACES, "KTB3F2512", 105)
    assert error("KTBF_HEDGE_BOOK", *BOOK, FACES, list(BASKETS), [105, 106]).startswith("#VALUE! prices")
    assert error("KTBF_ARBITRAGE", *IN_2003, 116.34, "-100억", 0.05).startswith("#NUM! face")
    assert table("KTBF_HEDGE_BOOK", "25-5", TODAY, 0.034, 0, "KTB3F2603", 105)["contracts"][0] == 0
