"""Published prices, yields and risk."""

from datetime import date

import pytest
from pytest import approx

from tests.support import error, market_rows, pairs, serial, table, value

FIVE_PERCENT = "Bond 5% 2025-01-01 annual"
ISSUE_DAY = date(2020, 1, 1)


@pytest.mark.parametrize("spelling", ["name", "isin"])
def test_every_krx_print_to_the_digit(spelling):
    prints = market_rows("krx_ktb_prints.csv") + market_rows("krx_strips_housing_prints.csv")
    known = [row for row in prints if row["name"] != "국민주택1종19-07-2"]
    assert len(known) == 156
    for row in known:
        found = value("KTB_YIELD", row[spelling], row["settle"], float(row["price"]), 3)
        assert f"{found * 100:.9f}" == f"{float(row['yield']):.9f}", row


def test_a_housing_bond_of_unknown_coupon_is_refused():
    assert error("KTB_YIELD", "국민주택1종19-07-2", "2024-01-04", 10358.4).startswith("#N/A bond")


def test_the_broken_period_takes_simple_interest():
    bond = value("KTB_BOND", 0.10, "2020-08-09", 4)
    assert value("KTB_PRICE", bond, "2017-08-14", 0.1236) == approx(9431.220041, abs=5e-7)
    assert value("KTB_ACCRUED", bond, "2017-08-14") == approx(13.587, abs=5e-4)
    assert value("KTB_CLEAN", bond, "2017-08-14", 0.1236) == approx(9431.220041 - 13.587, abs=5e-4)


def test_the_2003_benchmark():
    assert value("KTB_PRICE", "국고03-3", "2003-07-01", 0.0423, 2) == 10361.61
    assert value("KTB_PRICE", "국고03-3", "2003-07-01", 0.0423, 0) == 10361
    assert value("KTB_DURATION", "국고03-3", "2003-07-01", 0.0423) == approx(4.1269, abs=5e-5)


@pytest.mark.parametrize(
    ("position", "macaulay", "modified", "convexity"),
    [
        (("국고04250-2412", "2023-08-31", 0.0373), 1.2451, 1.2223, approx(2.1179, abs=5e-5)),
        (("국고02125-4703", "2019-06-05", 0.01663), 21.3901, 21.2137, approx(540.858, abs=5e-4)),
    ],
)
def test_infomax_screens(position, macaulay, modified, convexity):
    assert value("KTB_DURATION", *position, "macaulay") == approx(macaulay, abs=5e-5)
    assert value("KTB_DURATION", *position) == approx(modified, abs=5e-5)
    assert value("KTB_CONVEXITY", *position) == convexity


def test_infomax_price_and_the_exact_duration():
    assert value("KTB_PRICE", "국고02125-4703", "2019-06-05", 0.01663, 2) == 11074.01
    assert value("KTB_DURATION", "국고04250-2412", "2023-08-31", 0.0373, "exact") == approx(1.2245, abs=5e-5)


def test_textbook_bonds():
    assert value("KTB_PRICE", FIVE_PERCENT, ISSUE_DAY, 0.10) == approx(8104.61, abs=0.005)
    assert value("KTB_DURATION", FIVE_PERCENT, ISSUE_DAY, 0.10, "cash") == approx(33_066, abs=0.5)
    assert value("KTB_DURATION", FIVE_PERCENT, ISSUE_DAY, 0.05, "cash") == approx(43_295, abs=0.5)
    assert value("KTB_DV01", FIVE_PERCENT, ISSUE_DAY, 0.05) == approx(4.3295, abs=5e-5)
    assert value("KTB_DV01", FIVE_PERCENT, ISSUE_DAY, 0.05, "(100억)") == approx(-4_329_500, abs=50)
    assert value("KTB_PRICE", "Bond 8% 2023-01-01 annual", ISSUE_DAY, 0.10) == approx(9502.63, abs=0.005)
    assert value("KTB_CONVEXITY", "Bond 8% 2023-01-01 annual", ISSUE_DAY, 0.10) == approx(8.94, abs=0.005)


def test_shocks_beside_their_estimates():
    shocks = table("KTB_SHOCK", FIVE_PERCENT, ISSUE_DAY, 0.10, [-900, -600, -300, 300, 600, 900])
    assert shocks["price"] == approx([11941, 10445, 9180, 7186, 6398, 5719], abs=0.51)
    assert shocks["change"][0] == approx(11941 - 8104.61, abs=0.51)
    assert shocks["duration_estimate"][3] == approx(-33_066 * 0.03, abs=0.02)
    for true, first, second in zip(
        *(shocks[k] for k in ("change", "duration_estimate", "convexity_estimate")), strict=True
    ):
        assert abs(second - true) < abs(first - true) / 4


def test_before_issue_no_coupon_falls_on_the_issue_date():
    assert value("KTB_PRICE", "국고02500-3009(25-8)", "2025-07-22", 0.0263) == approx(9904.07, abs=0.01)
    assert value("KTB_ACCRUED", "25-8", "2025-07-22") == 0
    assert table("KTB_CASHFLOWS", "25-8", "2025-07-22")["date"][0] == serial("2026-03-10")
    assert value("KTB_PRICE", "Bond 2.5% 2030-09-10 semiannual", "2025-07-22", 0.0263) == approx(10028.63, abs=0.01)
    assert "before" in error("KTB_PRICE", "25-8", "2024-07-22", 0.0263)


def test_truncation_survives_binary_noise():
    for thousandths in range(125, 9000, 125):
        rate = thousandths / 100_000
        bond = value("KTB_BOND", rate, "2056-03-10")
        assert value("KTB_PRICE", bond, "2026-03-10", rate, 0) == 10_000
        assert value("KTB_YIELD", bond, "2026-03-10", 10_000, 3) == rate


def test_the_approximate_yield():
    assert value("KTB_YIELD_APPROX", FIVE_PERCENT, ISSUE_DAY, 9000) == approx((500 + 1000 / 5) / 9500)


def test_cash_flows_and_their_present_values():
    flows = table("KTB_CASHFLOWS", "Bond 10% 2020-08-09 quarterly", "2017-08-14", 20_000, 0.1236)
    assert flows["amount"] == [500] * 11 + [20_500]
    assert (flows["date"][0], flows["date"][-1]) == (serial("2017-11-09"), serial("2020-08-09"))
    assert sum(flows["pv"]) == approx(2 * 9431.220041, abs=1e-6)
    assert table("KTB_CASHFLOWS", "국민주택1종23-07", "2024-01-04") == {
        "date": [serial("2028-07-31")],
        "amount": [10_667],
    }


def test_holding_return_by_hand():
    held = pairs("KTB_HORIZON", FIVE_PERCENT, ISSUE_DAY, 0.10, "3Y", 0.07, 0.04)
    sale = 500 / 1.07 + 10_500 / 1.07**2
    reinvestment = 500 * (1.04**2 + 1.04 - 2)
    assert [held["capital"], held["interest"]] == approx([sale - 8104.61, 1500], abs=0.005)
    assert held["reinvestment"] == approx(reinvestment)
    assert held["total"] == approx(sale - 8104.61 + 1500 + reinvestment, abs=0.005)
    assert held["annualised"] == approx(((sale + 1500 + reinvestment) / 8104.61) ** (1 / 3) - 1, abs=1e-6)


def test_held_to_maturity_at_its_own_yield_a_bond_earns_that_yield():
    assert pairs("KTB_HORIZON", "25-5", "2026-01-09", 0.034, "2035-06-10", 0.09)["annualised"] == approx(
        0.034, abs=1e-12
    )
    assert "no unit" in error("KTB_HORIZON", "25-5", "2026-01-09", 0.034, 30, 0.03)
    assert error("KTB_HORIZON", "25-5", "2026-01-09", 0.034, "2025-12-01", 0.03).startswith("#NUM! horizon")
