import random
from datetime import date, timedelta

import pytest
from pytest import approx

from addin import call
from pricing.bonds import parse_bond
from pricing.futures import Contract, shipped_baskets
from tests.peers import ql_bond, ql_date, ql_fair, ql_twin
from tests.pricing.futures.published import BASKET, FUNDING, IN_2003, IN_2026, YIELDS
from tests.support import error, market_rows, pairs, serial, succeeded, table, value


def test_the_2026_screen():
    assert value("KTBF_FAIR", *IN_2026, FUNDING) == approx(105.6501, abs=5e-5)
    assert value("KTBF_FAIR", *IN_2026, [FUNDING], "none") == approx(105.6489, abs=5e-5)
    assert value("KTBF_FAIR", *IN_2026, [[365, 0.02521], [1, 0.02544], [91, 0.027]]) == approx(105.6501, abs=5e-5)
    assert value("KTBF_FAIR", *IN_2026, [*FUNDING, None, None]) == approx(105.6501, abs=5e-5)
    assert value("KTBF_FAIR", *IN_2026, 0.027) == approx(105.6501 + 0.009, abs=5e-4)
    steps = table("KTBF_STEPS", *IN_2026, FUNDING)
    assert [int(ytm * 1e5) for ytm in steps["forward_yield"][:3]] == [2880, 2980, 3188]
    assert (steps["bond"][3], steps["forward_yield"][3]) == ("mean", 0.03016)
    assert steps["coupon_pv"][:3] == approx([0, 0, 125 / (1 + (0.02544 + 0.00156 * 59 / 90) * 60 / 365)])
    assert value("KTBF_YIELD", "KTB3F2603", 105.36) == approx(0.03115, abs=5e-6)
    assert value("KTBF_DURATION", "KTB3F2603", 105.36) == approx(2.7849, abs=5e-5)
    assert value("KTBF_DV01", "KTB3F2603", 105.6501) == approx(29_440, abs=5)


def test_the_2003_article():
    assert value("KTBF_FAIR", *IN_2003) == approx(116.845, abs=5e-4)
    assert value("KTBF_SETTLEMENT", "5TB309", 0.05) == 113.13
    assert value("KTBF_PNL", "5TB309", 89, 115.26, 117.61) == 209_150_000


def test_every_known_basket_agrees_with_the_steps_on_quantlib_bonds():
    draw = random.Random(5)
    assert len(shipped_baskets().baskets) == 81
    for contract, basket in shipped_baskets().baskets.items():
        expiry, bonds = contract.last_trading_day(), [parse_bond(name) for name in basket.names]
        today = max([expiry - timedelta(draw.randint(0, 180)), *(bond.issue for bond in bonds if bond.issue)])
        yields, funding = ([draw.uniform(0.01, 0.05) for _ in range(count)] for count in (len(bonds), 3))
        notional = ql_bond(contract.coupon, expiry.replace(year=expiry.year + contract.years))
        mean, price = ql_fair(
            [ql_twin(b, today) for b in bonds], notional, ql_date(today), ql_date(expiry), yields, funding
        )
        args = (str(contract), today, succeeded("KTBF_BASKET", str(contract)), yields, funding)
        assert value("KTBF_FAIR", *args, "none") == approx(price(mean), abs=1e-7)
        assert value("KTBF_FAIR", *args) == approx(price(round(mean, 5)), abs=1e-7)
        assert value("KTBF_FAIR", *args, "truncate") == approx(price(int(mean * 1e5) / 1e5), abs=1e-7)


def test_krx_names_and_codes_agree():
    outrights = [row for row in market_rows("krx_futures_20240104.csv") if " F " in row["ISU_NM"]]
    assert len(outrights) == 6
    for row in outrights:
        assert pairs("KTBF_INFO", row["ISU_NM"])["code"] == row["ISU_CD"]
        assert pairs("KTBF_INFO", row["ISU_CD"]) == pairs("KTBF_INFO", row["ISU_NM"])


@pytest.mark.parametrize(
    "spelling",
    [
        *(
            "KTB3F2603",
            "ktb3f 2603",
            "3Y 2603",
            "3년 2603",
            "A6563000",
            "3년국채 F 202603",
            "3년국채    F 202603 (야간)",
        ),
        *(
            "3년국채선물 2603",
            "국채선물 3년 2603",
            "3년 국채선물 2026년 3월물",
            "국채선물 3년 26년 3월물",
            "3년 국채선물(26.03)",
            "KTB 3Y Fut Mar26",
            "2026-03 3년국채선물",
            "3년국채선물(2603)",
        ),
    ],
)
def test_spellings(spelling):
    info = pairs("KTBF_INFO", spelling)
    assert (info["name"], info["last_trading_day"], info["tick_value"]) == ("KTB3F2603", serial("2026-03-17"), 10_000)


def test_standard_codes():
    names = [pairs("KTBF_INFO", code)["name"] for code in ("KR4165N30007", "KR4167M60002", "KR4165M60006")]
    assert names == ["KTB3F1803", "KTB10F1706", "KTB3F1706"]


@pytest.mark.parametrize(
    "text",
    [
        "KR4165N30008",
        "3년국채 SP 2403-2406 (주간)",
        "3년-10년국채 SP 202403",
        "465V3V6S",
        "10년 25-6",
        "국고채 3년 25-12",
    ],
)
def test_a_spread_a_serial_or_a_slip_is_no_contract(text):
    assert error("KTBF_INFO", text).startswith("#VALUE! contract")


@pytest.mark.parametrize(
    ("contract", "coupon", "frequency", "tick", "last"),
    [
        ("KTB309", 0.08, 4, 0.01, "2003-09-16"),
        ("5TB309", 0.08, 2, 0.01, "2003-09-16"),
        ("KTB3F1103", 0.08, 2, 0.01, "2011-03-15"),
        ("KTB5F1106", 0.05, 2, 0.01, "2011-06-21"),
        ("KTB10F2409", 0.05, 2, 0.01, "2024-09-13"),  # the third Tuesday was Chuseok
        ("A706C000", 0.05, 2, 0.02, "2026-12-15"),
    ],
)
def test_terms(contract, coupon, frequency, tick, last):
    info = pairs("KTBF_INFO", contract)
    assert [info[key] for key in ("coupon", "frequency", "tick", "last_trading_day")] == [
        coupon,
        frequency,
        tick,
        serial(last),
    ]
    assert value("KTBF_PRICE", contract, coupon) == approx(100)


def test_the_front_contract_rolls_after_its_last_day():
    days = [date(2026, 12, 15), date(2026, 12, 16), date(2027, 1, 4)]
    assert [value("KTBF_FRONT", 10, day) for day in days] == ["KTB10F2612", "KTB10F2703", "KTB10F2703"]
    assert value("KTBF_FRONT", "3Y", days[0], 2) == str(Contract(3, 2027, 3))
    assert error("KTBF_FRONT", 7, days[0]).startswith("#VALUE! years")


def test_a_range_of_contracts():
    rows = call(
        "KTBF_PRICE", ["KTB3F2603", None, "5TB309", "KTB3F2604", "KTB3F2603"], [0.03016, None, 0.05, 0.05, 0.05]
    )
    assert [rows[0][0], rows[2][0], rows[4][0]] == approx([105.6501, 113.1281, 100], abs=5e-5)
    assert rows[1] == [""] and rows[3][0].startswith("#VALUE! contract, row 4")


def test_final_settlement_from_four_fixings():
    fixings = [[0.03, 0.0305, 0.0302, 0.031], [0.03201, 0.0325, 0.03221, 0.033]]
    # The means are 3.101, 3.150, 3.121 and 3.200; the median 3.121 and the last give 3.161.
    price = sum(2.5 / 1.015805**k for k in range(1, 7)) + 100 / 1.015805**6
    assert value("KTBF_SETTLEMENT", "KTB3F2603", fixings) == round(price, 2)
    assert error("KTBF_SETTLEMENT", "KTB3F2603", [0.03] * 4).startswith("#VALUE! yields")
    assert error("KTBF_SETTLEMENT", "KTB3F2603", [[0.03, 0.03, 0.03, None]]).startswith("#N/A yields")


@pytest.mark.parametrize(
    ("changes", "start", "cause"),
    [
        ({3: YIELDS[:2]}, "#VALUE! yields", "it has 2 cells, but basket has 3"),
        ({3: 0.03}, "#VALUE! yields", "it has 1 cell, but basket has 3"),
        ({3: [*YIELDS[:2], None]}, "#N/A yields, row 3", "blank"),
        ({2: [*BASKET[:2], None]}, "#N/A basket, row 3", "blank"),
        ({2: [*BASKET[:2], "22-13"]}, "#NUM! basket, row 3", "matured"),
        ({2: [*BASKET[:2], "18-5"]}, "#NUM! basket, row 3", "linker"),
        ({2: [*BASKET[:2], "25-5"]}, "#NUM! basket, row 3", "does not fit a 3-year"),
        ({2: [*BASKET[:2], "24-12"]}, "#NUM! basket, row 3", "twice"),
        ({2: BASKET * 3, 3: YIELDS * 3}, "#NUM! basket", "9 bonds"),
        ({1: "2026-03-18"}, "#NUM! today", "last traded"),
        ({4: FUNDING[:2]}, "#VALUE! rate", "three"),
        ({4: [FUNDING[:2]]}, "#VALUE! rate", "three"),
        ({4: [*FUNDING[:2], None]}, "#N/A rate, row 3", "blank"),
        ({4: [FUNDING[0], None, None]}, "#N/A rate, row 2", "blank"),
        ({4: [*FUNDING[:2], None, None]}, "#VALUE! rate", "three"),
        ({0: "KTB10F1009"}, "#NUM! contract", "from 2010-12"),
    ],
)
def test_refusals(changes, start, cause):
    message = error("KTBF_FAIR", *(changes.get(index, arg) for index, arg in enumerate([*IN_2026, FUNDING])))
    assert message.startswith(start) and cause in message
