from datetime import date

import pytest
import QuantLib as ql
from pytest import approx

from addin import call
from pricing.bonds import parse_bond
from pricing.swaps import parse_swap, swap_dates
from tests import peers
from tests.peers import ACT365, py_date, ql_curve, ql_date, ql_price, ql_twin
from tests.support import error, pairs, succeeded, table, value
from workbooks.made_up import SWAP_IRS, SWAP_TENORS

TODAY, SPOT = date(2026, 1, 9), date(2026, 1, 12)


@pytest.fixture(scope="module")
def seoul():
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    yield peers.seoul()
    ql.IndexManager.instance().clearHistories()


@pytest.fixture
def curve():
    return succeeded("IRS_CURVE", SWAP_TENORS, SWAP_IRS, TODAY)


def peer_market(seoul, curve, shift=0.0):
    tenors, _, zeros = zip(*curve[1:], strict=True)
    base = ql.YieldTermStructureHandle(ql_curve(TODAY, tenors, zeros))
    moved = ql.ZeroSpreadedTermStructure(base, ql.QuoteHandle(ql.SimpleQuote(shift)), ql.Compounded, ql.Quarterly)
    handle = ql.YieldTermStructureHandle(moved)
    return handle, ql.IborIndex(
        "CD", ql.Period("3M"), 1, ql.KRWCurrency(), seoul, ql.ModifiedFollowing, False, ACT365, handle
    )


def quarters(seoul, start, maturity, rule=ql.DateGeneration.Forward):
    return ql.Schedule(start, maturity, ql.Period("3M"), seoul, ql.ModifiedFollowing, ql.ModifiedFollowing, rule, False)


def peer_swap(seoul, curve, start, maturity, fixed, fixing=None, shift=0.0):
    handle, index = peer_market(seoul, curve, shift)
    schedule = quarters(seoul, start, maturity)
    index.clearFixings()
    if fixing is not None:
        index.addFixing(index.fixingDate(schedule.previousDate(ql_date(TODAY) + 1)), fixing)
    swap = ql.VanillaSwap(ql.Swap.Receiver, 1e10, schedule, fixed, ACT365, schedule, index, 0.0, ACT365)
    swap.setPricingEngine(ql.DiscountingSwapEngine(handle))
    return swap


def test_every_input_swap_is_at_par_in_quantlib(seoul, curve):
    for tenor, rate in zip(SWAP_TENORS, SWAP_IRS, strict=True):
        swap = peer_swap(seoul, curve, ql_date(SPOT), ql_date(SPOT) + ql.Period(tenor), rate)
        assert swap.fairRate() == approx(rate, abs=1e-11)


@pytest.mark.parametrize(
    ("start", "maturity", "fixing"),
    [
        (SPOT, date(2030, 1, 12), None),
        (date(2026, 8, 31), date(2036, 8, 31), None),
        (date(2026, 3, 17), date(2028, 11, 3), None),
        (date(2024, 11, 27), date(2029, 11, 27), 0.0285),
        (date(2025, 10, 9), date(2026, 4, 9), 0.0255),
    ],
)
def test_value_par_rate_and_dv01_agree_with_quantlib(seoul, curve, start, maturity, fixing):
    def peer(shift):
        return peer_swap(seoul, curve, ql_date(start), ql_date(maturity), 0.033, fixing, shift)

    found = pairs("IRS_VALUE", curve, TODAY, start, maturity, 0.033, "100억", fixing)
    assert found["value"] == approx(peer(0).NPV(), abs=0.01)
    assert found["par_rate"] == approx(peer(0).fairRate(), abs=1e-11)
    assert found["dv01"] == approx((peer(-1e-4).NPV() - peer(1e-4).NPV()) / 2, abs=0.01)
    assert pairs("IRS_VALUE", curve, TODAY, start, maturity, 0.033, -1e10, fixing)["value"] == -found["value"]


@pytest.mark.parametrize("today", [date(2026, 2, 26), date(2026, 4, 29), date(2026, 10, 29), date(2026, 4, 28)])
def test_the_end_of_month_rule_agrees_with_quantlib(seoul, today):
    curve, start = succeeded("IRS_CURVE", SWAP_TENORS, SWAP_IRS, today), seoul.advance(ql_date(today), 1, ql.Days)
    for tenor, rate, (knot, _, _) in zip(SWAP_TENORS, SWAP_IRS, curve[1:], strict=True):
        rules = (ql.ModifiedFollowing, ql.ModifiedFollowing, ql.DateGeneration.Forward, True)
        end = seoul.advance(start, ql.Period(tenor), ql.ModifiedFollowing, True)
        expected = list(map(py_date, ql.Schedule(start, end, ql.Period("3M"), seoul, *rules)))
        swap = parse_swap(value("IRS_SWAP", py_date(start), tenor, rate))
        assert swap_dates(swap.start, swap.maturity) == expected
        assert knot == approx((expected[-1] - today).days / 365)
        assert pairs("IRS_VALUE", curve, today, py_date(start), tenor, rate, 1e10)["value"] == approx(0, abs=0.01)


def test_swaps_as_text_cell_by_cell():
    first, blank, second, bad = call(
        "IRS_SWAP", [SPOT, None, SPOT, SPOT], ["3Y", None, "2027-07-12", "2025-01-01"], [0.0325, None, "3%", 0.03]
    )
    assert first + blank + second == ["IRS 2026-01-12 to 2029-01-12 at 3.25%", "", "IRS 2026-01-12 to 2027-07-12 at 3%"]
    assert bad[0].startswith("#NUM! maturity, row 4")


def test_the_asset_swap_spread_agrees_with_quantlib(seoul, curve):
    bond, day = parse_bond("25-5"), ql_date(SPOT)
    spot_curve = ql.YieldTermStructureHandle(ql_curve(SPOT, *list(zip(*curve[1:], strict=True))[::2]))
    index = ql.IborIndex(
        "CDS", ql.Period("3M"), 1, ql.KRWCurrency(), seoul, ql.ModifiedFollowing, False, ACT365, spot_curve
    )
    twin = ql_twin(bond, SPOT)
    clean = ql_price(twin, day, 0.034) / 100 - twin.accruedAmount(day)
    schedule = quarters(seoul, day, ql_date(bond.maturity), ql.DateGeneration.Backward)
    swap = ql.AssetSwap(True, twin, clean, index, 0.0, schedule, ACT365, True)
    swap.setPricingEngine(ql.DiscountingSwapEngine(spot_curve, True, day, day))
    # QuantLib also moves the principal off a Sunday maturity, which is worth 0.07 bp here.
    assert value("KTB_ASW", curve, "25-5", SPOT, 0.034) == approx(swap.fairSpread(), abs=1e-5)


def test_asset_swaps_over_a_range_fail_row_by_row(curve):
    first, linker, far, last = call("KTB_ASW", curve, ["25-5", "22-6", "Bond 3% 2110-03-10", "25-4"], SPOT, 0.034)
    assert [*first, *last] == approx([value("KTB_ASW", curve, bond, SPOT, 0.034) for bond in ("25-5", "25-4")])
    assert "linker" in linker[0] and far[0].startswith("#NUM! bond, row 3: holidays")


def test_spreads_by_tenor():
    spreads = table("SWAP_SPREADS", ["1Y", "3Y"], [0.03, 0.031], [0.032, 0.03], [0.025, 0.02])
    assert list(spreads.values()) == [
        [1, 3],
        approx([0.002, -0.001]),
        approx([-0.007, -0.01]),
        approx([-0.005, -0.011]),
    ]
    assert table("SWAP_SPREADS", ["1Y"], [0.03], [0.032])["crs_irs"] == [""]
    assert call("SWAP_SPREADS", [1, 3], [0.03, 0.03], [0.03, 0.03], [0.02, None])[2][2].startswith("#N/A crs, row 2")


def test_refusals(curve):
    assert error("IRS_VALUE", curve, TODAY, "2025-11-27", "3Y", 0.03, 1e10).startswith("#N/A fixing")
    assert error("IRS_VALUE", curve, TODAY, "2026-11-27", "3Y", 0.03, 1e10, 0.03).startswith("#NUM! fixing")
    assert error("IRS_VALUE", curve, TODAY, "2020-11-27", "3Y", 0.03, 1e10).startswith("#NUM! maturity")
    assert "row 2" in error("IRS_CURVE", ["91일", "3M"], [0.03, 0.03], TODAY)
