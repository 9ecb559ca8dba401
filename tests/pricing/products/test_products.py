"""Money-market paper, floaters, loans, borrowing and stated rows, in cells and in frames."""

import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from pytest import approx

from addin import call
from pricing import book
from pricing.bonds import BondKind
from pricing.market import StaticData
from pricing.products import Description, identify, kind_of
from tests.book_tables import market, price, raised, rows
from tests.peers import ISMA, MARKET, ql_bond, ql_date, ql_price
from tests.support import market_rows

JUL_2, JUL_3, JUL_6, JUL_7, JUL_8 = (date(2026, 7, day) for day in (2, 3, 6, 7, 8))
CURVE = {"3M": 0.03, "1Y": 0.03, "10Y": 0.03}


def test_paper_is_quoted_at_a_discount_rate_and_a_cd_at_a_simple_yield(measure):
    held = rows(
        "instrument face yield maturity",
        ("가나증권 20260703-91-1(단)", 1e8, 0.05, None),
        ("다라은행(CD)", 1e8, 0.05, date(2026, 10, 2)),
    )
    found, years = measure("value", held, JUL_2), 91 / 365
    assert found.kind.tolist() == ["paper", "cd"] and round(found.value[0]) == 98_753_425  # a published example
    assert found.value[1] == approx(1e8 / (1 + 0.05 * years))
    assert found.dv01.tolist() == approx([1e4 * years, 1e4 * years / (1 + 0.05 * years) ** 2])
    assert measure("risk", held, JUL_2, None, None, ["3M"], "credit").dv01[0] == approx(found.dv01.sum())
    quoted = measure("value", held, JUL_2, market({"가나증권 20260703-91-1(단)": 0.04}))
    assert quoted.value[0] == approx(1e8 * (1 - 0.04 * years)) and quoted.source[0] == "market"


def test_paper_that_matures_between_two_days_pays_and_ends(measure):
    held = rows("instrument face yield", ("가나 20260406-91-1", 1e10, 0.0365))
    [found] = measure("pnl", held, JUL_2, market(CURVE), JUL_8, market(CURVE), None, 0.0365).itertuples()
    assert (found.carry, found.funding, found.total) == approx((3e6, -3e-4 * (1e10 - 3e6), 3e6 * 3e-4), abs=0.01)
    assert measure("cashflows", held, JUL_2).values.tolist()[0][1:] == [0, 1e10, 1e10]


def test_real_names_tell_their_products():
    kinds = {"floater": "floater", "short-term bond": "paper", "CP": "paper", "CD": "paper"}
    for row in market_rows("short_paper_names.csv"):
        terms = (
            {"coupon": 0.03, "maturity": date(2027, 3, 1)} if row["kind"] in ("floater", "discount bank bond") else {}
        )
        held = identify(Description(row["name"], row["isin"], **terms), StaticData())
        assert kind_of(held) == kinds.get(row["kind"], "bond"), row["name"]
        assert row["kind"] != "discount bank bond" or held.kind is BondKind.DISCOUNT


def test_a_second_day_of_the_exchanges_prints():
    """The file lacks the bank bonds' maturities. One is published; each other is the only date that its name allows."""
    candidates = {
        "기업은행(단)2511할304A-17": [date(2026, 9, 17)],
        "한국수출입금융2603바-할인-184": pd.date_range("2026-09-01", "2026-10-01").date,
        "신한은행29-10-할-12M-D": pd.date_range("2026-10-01", "2026-10-31").date,
    }
    for row in market_rows("krx_prints_20260807.csv"):
        day = book.Day.settling(date.fromisoformat(row["settle"]))
        bonds = [
            identify(Description(row["name"], row["isin"], maturity=due), day.static)
            for due in candidates.get(row["name"], [None])
        ]
        marked = book.mark_book(book.Positions.of(bonds, [1] * len(bonds), [float(row["price"])] * len(bonds)), day)
        assert list(np.trunc(np.round(marked.marks.yields * 1e5, 6))).count(round(float(row["yield"]) * 1e3)) == 1, row[
            "name"
        ]


FLOATER = ("가나은행(변)2604이2A-07", 1e10, 0.0305, date(2026, 4, 7), date(2028, 4, 7), 4)
FLOATER_TERMS = "instrument face coupon issue maturity frequency"


def floater_price(settle, coupon, index, margin, discount_margin):
    """QuantLib's floating-rate bond: the current coupon is fixed, and the later ones are the index plus the margin."""
    ql.Settings.instance().evaluationDate = ql_date(settle)
    ql.IndexManager.instance().clearHistories()
    free = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False)
    schedule = ql.Schedule(ql_date(FLOATER[3]), ql_date(FLOATER[4]), ql.Period("3M"), *free)
    thirty = ql.Thirty360(ql.Thirty360.BondBasis)
    forecast = ql.YieldTermStructureHandle(ql.FlatForward(ql_date(settle), index, thirty, ql.Compounded, ql.Quarterly))
    cd = ql.IborIndex(
        "CD", ql.Period("3M"), 0, ql.KRWCurrency(), ql.NullCalendar(), ql.Unadjusted, False, thirty, forecast
    )
    cd.addFixing(schedule.previousDate(ql_date(settle) + 1), coupon - margin)
    note = ql.FloatingRateBond(0, 100, schedule, cd, ISMA, ql.Unadjusted, 0, spreads=[margin])
    found = 100 * note.dirtyPrice(index + discount_margin, ISMA, MARKET, ql.Quarterly, ql_date(settle))
    ql.IndexManager.instance().clearHistories()
    return found


def test_a_floaters_rate_risk_ends_at_its_reset_and_its_credit_risk_at_maturity(measure):
    held = rows(f"{FLOATER_TERMS} yield", (*FLOATER, 0.031))
    [found], twin = measure("value", held, JUL_2).itertuples(), ql_bond(0.0305, FLOATER[4], 4)
    assert (found.kind, found.price) == ("floater", approx(ql_price(twin, ql_date(JUL_3), 0.031, 4)))
    assert found.dv01 / found.value * 1e4 == approx(4 / 364, rel=1e-3)
    widened = measure("scenario", held, JUL_2, None, ["1Y"], [50], None, "credit")["1"][0]
    assert widened == approx(1e6 * ql_price(twin, ql_date(JUL_3), 0.036, 4) - found.value)


@pytest.mark.parametrize(("margin", "discount_margin"), [(15, 15), (15, 60), (120, -10)])
def test_a_floater_at_a_discount_margin_agrees_with_quantlib(measure, margin, discount_margin):
    held = rows(f"{FLOATER_TERMS} margin_bp spread_bp", (*FLOATER, margin, discount_margin))
    found = measure("value", held, date(2026, 5, 14), market({"CD": 0.034}))
    expected = floater_price(date(2026, 5, 15), 0.0305, 0.034, margin / 1e4, discount_margin / 1e4)
    assert (found.price[0], found.source[0]) == (approx(expected, abs=1e-6), "margin")
    assert "add a row for CD" in str(measure("value", held, JUL_2, market(CURVE)).iloc[0, -1])


@pytest.mark.parametrize(("source", "coupon"), [("closing", 0.0342), ("fixing", 0.0335), ("none", 0.0305)])
def test_a_floater_keeps_its_discount_margin_through_a_reset(measure, source, coupon):
    first = floater_price(JUL_3, 0.0305, 0.03, 0.0015, 0.004)
    held = rows(f"{FLOATER_TERMS} margin_bp price", (*FLOATER, 15, first))
    end = market({"CD": 0.033}).assign(date=JUL_8)
    end = end if source == "none" else pd.concat([end, market({"CD": 0.032}).assign(date=JUL_6)])
    closing = held.assign(coupon=0.0342, price=None) if source == "closing" else None
    found = measure("pnl", held, JUL_2, market({"CD": 0.03}), JUL_8, end, None, 0, None, "curve", closing)
    last, unchanged = (
        floater_price(date(2026, 7, 9), *each, 0.0015, 0.004) for each in ((coupon, 0.033), (0.0315, 0.03))
    )
    assert [found.total[0], found.carry[0]] == approx(
        [1e6 * (each + 76.25 - first) for each in (last, unchanged)], abs=1
    )
    assert "discount margin" in found.note[0] and ("old one is used" in found.note[0]) == (source == "none")


LOANS = "instrument quantity coupon issue maturity fund"
OVERNIGHT = ("기관간RP매도", 8e9, 0.0365, JUL_2, JUL_3, "A")


def test_a_repo_is_a_loan_and_never_its_collateral(measure):
    held = rows(
        "product instrument face coupon issue maturity value side",
        ("repo", "23-6", 9e9, 0.0365, date(2026, 6, 22), date(2026, 7, 22), 8.008e9, "sell"),
    )
    [found] = measure("value", held, JUL_2).itertuples()
    assert (found.instrument, found.kind) == ("RP from 2026-06-22 to 2026-07-22 at 3.65%", "repo")
    assert (found.quantity, found.value, found.dv01) == approx((-8e9, -8.008e9, -8.008e9 * 20 / 365 / 1.002 / 1e4))
    assert measure("cashflows", held, JUL_2).values.tolist()[0][1:] == approx([-2.4e7, -8e9, -8.024e9], abs=1)
    by_name = measure("value", rows(LOANS, OVERNIGHT), JUL_2)
    assert by_name.value[0] == -8e9 and "note" not in by_name


def test_an_overnight_repo_is_repaid_and_the_new_one_in_closing_is_a_trade(measure):
    held = rows(LOANS, OVERNIGHT)
    closing = rows(LOANS, ("기관간RP매도", 5e9, 0.073, JUL_3, JUL_7, "A"))
    quotes = market(CURVE), market(raised(CURVE, 0.01))
    found = measure("pnl", held, JUL_2, quotes[0], JUL_6, quotes[1], None, 0, "fund", "curve", closing)
    assert found.funding[0] == found.total[0] == approx(-8e5 - 3e6) and "note" not in found
    unrolled = measure("pnl", held, JUL_2, quotes[0], JUL_6, quotes[1])
    assert unrolled.total[0] == approx(-8e5)
    listed = closing.assign(date=JUL_3)
    assert measure("pnl", held, JUL_2, quotes[0], JUL_6, quotes[1], listed, 0, None, "curve", closing).total[
        0
    ] == approx(found.total[0])


def test_a_repo_offsets_the_funding_of_the_bonds_that_it_funds(measure):
    bond = price("23-6", JUL_3, 0.037) * 1e6
    held = rows(f"{LOANS} yield", ("23-6", 1e10, None, None, None, "A", 0.037), (*OVERNIGHT, None))
    found = measure("pnl", held, JUL_2, market({"23-6": 0.037}), JUL_3, market({"23-6": 0.037}), None, 0.073)
    assert found.funding[0] == approx(-(bond - 8e9) * 0.073 * 3 / 365 - 8e5)
    ahead = measure("carry", held, JUL_2, market({"23-6": 0.037}), JUL_3, 0.073)
    assert ahead.funding[0] == approx(found.funding[0])


def test_a_deposit_accrues_and_pays_its_interest_as_carry(measure):
    held = rows(
        LOANS, ("가나은행 정기예금", 1e10, 0.0365, date(2026, 4, 7), JUL_7, "A"), ("콜론", 1e9, 0.0365, None, None, "A")
    )
    found = measure("value", held, JUL_2)
    assert found.value.tolist() == approx([1e10 + 86e6, 1e9]) and found.dv01[1] == 0 and set(found.kind) == {"deposit"}
    [made] = measure("pnl", held, JUL_2, market(CURVE), JUL_8, market(raised(CURVE, 0.01))).itertuples()
    assert made.carry == made.total == approx(5e6 + 6e5)
    assert measure("positions", rows("date instrument face"), JUL_8, held).quantity.tolist() == [0, 1e9]


def test_a_borrowed_bond_stands_beside_its_short_sale(measure):
    held = rows(
        "product instrument face yield fee",
        ("borrowed", "23-2", 1e10, 0.044, 0.00365),
        ("bond", "23-2", -1e10, 0.044, None),
    )
    found = measure("value", held, JUL_2)
    assert (found.value[0], found.dv01[0]) == (0, 0) and found.dv01[1] < -1e7
    returned = rows("date product instrument face", (JUL_6, "borrowed", "국고23-2", -4e9))
    made = measure("pnl", held[:1], JUL_2, market(CURVE), JUL_8, market(CURVE), returned)
    assert made.funding[0] == made.total[0] == approx(-1e5 * 4 - 6e4 * 2)


def test_a_swap_from_its_terms_and_its_side(measure):
    quotes, terms = market({"CD": 0.03, "IRS 1Y": 0.031, "IRS 3Y": 0.033}), (0.032, JUL_3, date(2029, 7, 3))
    held = rows(
        "instrument face coupon issue maturity",
        ("원화IRS 3Y 고정지급", 1e10, *terms),
        ("IRS 2026-07-03 to 2029-07-03 at 3.2%", -1e10, None, None, None),
    )
    found = measure("value", held, JUL_2, quotes)
    assert found.iloc[0].tolist()[:4] == found.iloc[1].tolist()[:4] and found.value[0] > 0


STATED = rows(
    "instrument face value duration fund",
    ("23-6", 5e7, 50_350_000, None, "A"),
    ("가나카드101-2", 3e7, 30_120_000, 1.7, "A"),
    ("마바은행(CD)", 1e7, 9_930_000, None, "B"),
)


def is_an_error(cell):
    return str(cell).startswith("#N/A") or math.isnan(cell)


def test_a_row_with_a_valuation_and_no_terms_keeps_its_value_and_is_given_no_risk(measure):
    found = measure("value", STATED, JUL_2)
    assert found.value.tolist() == approx(STATED.value.tolist()) and found.source.tolist() == [
        "price",
        "stated",
        "stated",
    ]
    assert found.kind.tolist() == ["bond", "bond", "cd"] and found.dv01[1] == approx(30_120_000 * 1.7e-4)
    risk = measure("risk", STATED, JUL_2, None, "fund")
    assert risk.value.tolist() == approx([80_470_000, 9_930_000, 90_400_000])
    assert list(map(is_an_error, risk.dv01)) == [False, True, True] and "11.0% (9,930,000 won)" in risk.note[2]
    assert is_an_error(measure("scenario", STATED, JUL_2, None, ["3Y"], [10])["1"][0])
    with pytest.raises(ValueError, match="its risk cannot be measured"):
        measure("hedge", STATED, JUL_2, market({"KTB3F2609": 104}), ["3Y"])


def test_a_stated_rows_pnl_is_closings_or_its_dv01s_or_nothing(measure):
    held, quotes = STATED[1:], (JUL_2, market(CURVE), JUL_3, market(raised(CURVE, 0.001)))
    closing = held.assign(face=[6e7, 1e7], value=[60_300_000, 9_931_000])
    found = measure("pnl", held, *quotes, None, 0, "fund", "curve", closing)
    assert found.spread.tolist() == found.total.tolist() == approx([30_000, 1000, 31_000]) and "note" not in found
    found = measure("pnl", held, *quotes, None, 0, "fund")
    assert found.level.tolist()[:2] == found.total.tolist()[:2] == approx([-30_120_000 * 1.7e-3, 0])
    assert "DV01 times" in found.note[0] and "24.8% (9,930,000 won) of the value has no P&L" in found.note[1]


def test_a_stated_bond_whose_valuation_falls_as_by_a_coupon_has_a_warning(measure):
    held, quotes = STATED[1:], (JUL_2, market(CURVE), JUL_3, market(CURVE))
    found = measure("pnl", held, *quotes, None, 0, "fund", "curve", held.assign(value=[29_880_000, 9_930_000]))
    assert found.total.tolist() == approx([-240_000, 0, -240_000])
    assert ["perhaps by a coupon" in str(note) for note in found.note[:2]] == [True, False]


def test_a_stated_duration_replaces_ours_only_where_ours_may_be_of_the_wrong_bond(measure):
    held = rows(
        f"{FLOATER_TERMS} yield duration",
        ("다라캐피탈77-1", *FLOATER[1:], 0.034, 0.01),
        ("다라캐피탈77-2", *FLOATER[1:], 0.034, 1.5),
        ("다라캐피탈77-3", *FLOATER[1:], 0.034, 0.0),
        ("23-6", 1e10, None, None, None, None, 0.037, 0.01),
    )
    found, ours = measure("value", held, JUL_2), measure("value", held.drop(columns="duration"), JUL_2)
    assert found.dv01.tolist() == approx([found.value[0] * 0.01e-4, *ours.dv01[1:]])
    assert ["is used" in str(note) for note in found.note] == [True, False, False, False] and "not used" in found.note[
        3
    ]
    assert measure("value", held.assign(date=date(2026, 6, 30)), JUL_2).dv01.tolist() == approx(ours.dv01.tolist())
    made = measure("pnl", held[:1], JUL_2, market(CURVE), JUL_3, market(raised(CURVE, 0.001)))
    assert made.total[0] - made.carry[0] == approx(-10 * found.dv01[0], rel=0.05)


def test_a_missing_frequency_is_the_one_that_fits_or_else_quarterly_with_a_warning(measure):
    twin = ql_bond(0.05, date(2031, 2, 10), 2)
    fitting = ql_price(twin, ql_date(JUL_3), 0.04)
    held = rows(
        "instrument face coupon maturity yield price", ("가나전자 7", 1e10, 0.05, date(2031, 2, 10), 0.04, fitting)
    )
    found = measure("value", held, JUL_2)
    assert (found.price[0], found["yield"][0]) == approx((fitting, 0.04)) and "note" not in found
    assumed = measure("value", held.assign(price=fitting - 300), JUL_2)
    assert assumed.price[0] == approx(fitting - 300) and "quarterly" in assumed.note[0]


def test_a_callable_is_valued_to_its_call_date_or_else_has_a_warning(measure):
    held = rows(
        "instrument face coupon maturity frequency yield",
        ("가나금융조건부(상)18(신종-영구-5콜)", 1e10, 0.045, date(2056, 9, 15), 4, 0.046),
    )
    assert "may be called" in measure("value", held, JUL_2).note[0]
    called = measure("value", held.assign(call=date(2031, 9, 15)), JUL_2)
    assert called.price[0] == approx(ql_price(ql_bond(0.045, date(2031, 9, 15), 4), ql_date(JUL_3), 0.046, 4))
    assert "note" not in called


def test_what_is_not_valued_is_refused_by_its_kind_in_one_line_and_may_be_carried_as_other(measure):
    held = rows(
        "instrument isin quantity value",
        ("삼성전자", "KR7005930003", 10, 7e5),
        ("KODEX 국고채3년", "KR7114260003", 5, 3e5),
        ("T 4 1/4 11/15/34", "US91282CLW90", 1e6, 1.4e9),
    )
    errors = measure("check", held, JUL_2).query("severity == 'error'").message.tolist()
    assert len(errors) == 2 and "a share" in errors[0] and "2 rows" in errors[0] and "foreign" in errors[1]
    assert all("other" in each for each in errors)
    carried = measure("risk", held.assign(product="other", duration=[0, 2.8, 0]), JUL_2)
    assert (carried.value[0], carried.dv01[0]) == approx((1.401e9, 84))


def test_positions_of_every_product_read_back(measure):
    held = pd.concat(
        [
            rows(f"{FLOATER_TERMS} yield index margin_bp", (*FLOATER, 0.031, "CD", 15)),
            rows(LOANS, ("RP매도", 8e9, 0.0365, JUL_2, JUL_8, None))
            .drop(columns="fund")
            .rename(columns={"quantity": "face"}),
            rows(
                "instrument face yield maturity",
                ("다라은행(CD)", 1e9, 0.03, date(2026, 10, 2)),
                ("가나 20260406-182-3", 1e9, 0.03, None),
            ),
            rows(
                "product instrument face fee value",
                ("borrowed", "23-2", 1e10, 0.001, None),
                ("other", "어느 펀드", 100, None, 5e8),
            ),
            rows(
                "instrument face coupon issue maturity bond_kind yield",
                ("가나복리 3", 1e9, 0.04, date(2025, 1, 9), date(2028, 1, 9), "compound", 0.04),
            ),
            STATED[1:].drop(columns="fund"),
        ],
        ignore_index=True,
    )
    again = measure("positions", rows("date instrument face"), JUL_2, held)
    first, second = (
        measure("value", each, JUL_2)[["instrument", "kind", "quantity", "value", "dv01"]] for each in (held, again)
    )
    assert again.kind.tolist() == first.kind.tolist() and len(set(first.kind)) == 7
    for label in first:
        assert [str(x)[:4] if isinstance(x, str) else x for x in second[label]] == approx(
            [str(x)[:4] if isinstance(x, str) else x for x in first[label]], nan_ok=True
        ), label


def test_in_a_frame_too_a_size_of_zero_never_hides_a_valuation():
    held = pd.DataFrame({"instrument": ["26-5", "다라노들 20261128-91-1(단)"], "face": 0.0, "value": [2e8, 6e7]})
    assert book.book_value(held, date(2026, 12, 18)).value.tolist() == [2e8, 6e7]


def test_a_market_quotes_a_banks_cd_beside_the_cd_rate():
    held = [["instrument", "face", "maturity"], ["사아은행(CD)", 1e9, date(2027, 3, 22)]]
    header, found = call(
        "BOOK_VALUE", held, date(2026, 12, 18), [["instrument", "yield"], ["CD", 0.032], ["사아은행(CD)", 0.0365]]
    )
    assert found[header.index("value")] == approx(1e9 / (1 + 0.0365 * 91 / 365)) and "note" not in header


def test_an_impossible_date_in_a_loans_name_fails_only_its_row():
    held = pd.DataFrame({"instrument": ["RP from 2026-01-05 to 2026-02-30 at 2.5%", "cash"], "face": 1e9})
    found = book.book_value(held, date(2026, 1, 9))
    assert "2026-02-30 is not a valid date" in found.error[0] and found.value[1] == 1e9


def test_a_frames_frequency_is_never_rounded():
    terms = {"coupon": 0.03, "maturity": date(2028, 1, 5), "yield": 0.03, "face": 1e9}
    found = book.book_value(pd.DataFrame({"instrument": "가나은행 1", "frequency": [2.5, 2.0], **terms}), JUL_2)
    assert "2.5 is not a number of payments" in found.error[0] and found.value[1] > 0
