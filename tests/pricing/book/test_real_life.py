"""Marks, trades and P&L in the cases that a desk meets. Expected prices are QuantLib's."""

import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from pricing import Impossible, Missing, PricingError
from pricing.book import book_cashflows, book_hedge, book_pnl, book_positions, book_risk, book_value, book_var
from pricing.dates import KRW
from tests.book_tables import COMPANY, JAN_4, JAN_5, JAN_8, SWAP, SWAP_RATES, TENORS, clean, market, price, rows
from tests.peers import ql_bond, ql_date, ql_price


def total(*args, **more):
    frame = book_pnl(*args, **more)
    assert "error" not in frame, frame.error.iloc[-1]
    return frame.iloc[-1]


def test_a_quote_then_the_curve_then_the_rows_own_figure():
    held = rows(
        "instrument face yield price sector spread_bp",
        ("23-10", 1e9, 0.09, None, None, 50),
        ("23-6", 1e9, 0.09, None, None, None),
        (COMPANY, 1e9, 0.09, None, "회사채 aa-", 10),
        (COMPANY, 1e9, 0.09, None, None, 100),
        (COMPANY, 1e9, None, None, None, None),
        (COMPANY, 1e9, 0.046, None, None, None),
        (COMPANY, 1e9, None, price(COMPANY, JAN_5, 0.047), "은행채 AAA", 5),
    )
    quotes = market({"23-10": 0.03224, "1Y": 0.035, "10Y": 0.035, "회사채 AA- 2Y": 0.04, "회사채 AA- 4Y": 0.044})
    found, years = book_value(held, JAN_4, quotes), (date(2027, 1, 15) - JAN_5).days / 365
    assert found.source.tolist() == ["market", "curve", "sector", "curve", "curve (no spread)", "yield", "price"]
    assert found["yield"][[0, 2, 5, 6]].tolist() == approx([0.03224, 0.041 + 0.002 * (years - 2), 0.046, 0.047])
    quarterly = 4 * (1.0175**0.5 - 1)
    assert found["yield"][[1, 3, 4]].tolist() == approx([0.035, quarterly + 0.01, quarterly], abs=5e-5)


def test_without_tenors_the_ktbs_quoted_are_the_curve_as_far_as_they_reach():
    held = rows("instrument face", ("23-6", 1e9), ("23-7", 1e9))
    found = book_value(held, JAN_4, market({"23-10": 0.03, "23-11": 0.04, "22-6": 0.01, COMPANY: 0.09}))
    share = (date(2028, 9, 10) - date(2026, 12, 10)) / (date(2033, 12, 10) - date(2026, 12, 10))
    assert found["yield"][0] == approx(0.03 + 0.01 * share)
    assert "no KTB curve that reaches it" in found.error[1]


@pytest.mark.parametrize(
    ("row", "quotes", "named"),
    [
        (("23-10", None), SWAP_RATES, "no KTB curve"),
        (("22-6", None), TENORS, "cannot mark a linker"),
        ((COMPANY, "은행채 AAA"), TENORS, "'은행채 AAA 3Y'"),
        (("KTB3F2403", None), TENORS, "no price for KTB3F2403"),
        (("KTB3F2312", None), {"KTB3F2312": 104}, "roll it to KTB3F2403"),
        ((SWAP, None), TENORS, "IRS 1Y"),
        ((SWAP, None), {"IRS 3Y": 0.03}, "add a row for CD"),
        ((SWAP, None), SWAP_RATES, "fixed on 2023-10-06"),
        (("IRS 2024-01-05 to 2034-01-05 at 3%", None), SWAP_RATES, "add IRS 10Y"),
        (("IRS 2020-01-06 to 2023-01-06 at 3%", None), SWAP_RATES, "ended on 2023-01-06"),
        (("03-3", None), TENORS, "has matured"),
        (("junk", None), TENORS, "is not a bond"),
    ],
)
def test_a_missing_mark_fails_its_row_its_group_and_the_total_and_names_what_to_add(row, quotes, named):
    held = rows("instrument sector quantity fund", ("cash", None, 5.0, "A"), (*row, 100.0, "B"))
    found = book_value(held, JAN_4, market(quotes))
    assert named in found.error[1] and found.loc[1, ["value", "dv01"]].isna().all()
    grouped = book_risk(held, JAN_4, market(quotes), "FUND")
    assert grouped.value.tolist() == approx([5, math.nan, math.nan], nan_ok=True)
    assert grouped.error.tolist() == ["", found.error[1], found.error[1]]
    with pytest.raises(PricingError, match="positions, row 2"):
        book_hedge(held, JAN_4, market(quotes), "3Y")


def test_a_linker_is_scaled_by_its_index_ratio():
    held, quotes = rows("instrument face index_ratio", ("22-6", 1e9, 1.08)), market({"22-6": 0.009})
    assert book_value(held, JAN_4, quotes).value[0] == approx(1.08e5 * price("22-6", JAN_5, 0.009))
    assert book_cashflows(held, JAN_4).principal.sum() == approx(1.08e9)
    assert book_value(held.drop(columns="index_ratio"), JAN_4, quotes).source[0] == "market (face as indexed)"
    held = rows("instrument face index_ratio", ("22-6", 1, 108), ("22-6", 1, None), ("23-10", 1, 1.08))
    assert book_value(held, JAN_4, market({"22-6": 0.009}, TENORS)).error.str.contains("index_ratio").all()


def test_a_bond_known_only_by_its_terms_is_not_taken_for_a_ktb_or_another_issuers():
    terms = (1e9, 0.03875, date(2026, 12, 10), 2)
    held = rows("instrument face coupon maturity frequency yield", ("한전1", *terms, 0.04), ("한전2", *terms, None))
    found = book_value(held, JAN_4, market({"23-10": 0.03}, TENORS))
    assert found.price[0] == approx(ql_price(ql_bond(0.03875, date(2026, 12, 10)), ql_date(JAN_5), 0.04))
    assert "a sector, a spread_bp or a yield" in found.error[1]
    assert book_value(held, JAN_4, market({"한전2": 0.041}))["yield"].tolist() == [0.04, 0.041]
    traded = book_positions(held[:1].assign(date=JAN_4), JAN_4)
    assert book_value(traded, JAN_4).price[0] == approx(math.floor(found.price[0]))


def test_fractional_contracts_and_futures_under_a_face_heading():
    quotes = market({"KTB3F2403": 105.03})
    one = book_value(rows("instrument contracts", ("KTB3F2403", 1)), JAN_4, quotes)
    part = book_value(rows("instrument face side", ("3Y 2403", 1.25e8, "sell")), JAN_4, quotes)
    assert (part.quantity[0], part.value[0], part.dv01[0]) == (-1.25, 0, approx(-1.25 * one.dv01[0]))


def test_an_old_price_is_carried_at_its_yield_and_says_its_age():
    quotes = market({"23-6": price("23-6", date(2024, 3, 8), 0.033)}).assign(date=date(2024, 3, 7))
    found = book_value(rows("instrument face", ("23-6", 1e9)), date(2024, 3, 11), quotes)
    assert (found["yield"][0], found.source[0]) == (approx(0.033), "market (of 2024-03-07)")


def test_a_bond_that_pays_and_one_that_matures():
    held = rows("instrument face", ("23-6", 1e10), ("Bond 2% 2024-03-10", 1e10))
    start, end, quotes = date(2024, 3, 6), date(2024, 3, 12), {"23-6": 0.033, "Bond 2% 2024-03-10": 0.035}
    found = book_pnl(held, start, market(quotes), end, market({"23-6": 0.033}), funding=0.0365, by="instrument")
    first = [price(name, date(2024, 3, 7), ytm) for name, ytm in quotes.items()]
    made = [price("23-6", date(2024, 3, 13), 0.033) + 175 - first[0], 10_100 - first[1]]
    assert found.carry[:2].tolist() == approx([1e6 * each for each in made], abs=0.01)
    assert found.funding[:2].tolist() == approx([-600 * first[0], -300 * first[1]], abs=0.01)
    assert not found[["level", "curve", "spread", "trading"]].to_numpy().any()
    eve = book_value(held[1:], date(2024, 3, 8))
    assert (eve.value[0], eve.dv01[0], eve.source[0]) == (1.01e10, 0, "maturing")
    assert book_cashflows(held, date(2024, 3, 10), end).iloc[:, :4].values.tolist() == [
        [date(2024, 3, 11), 2.75e8, 1e10, 1.0275e10]
    ]


def test_a_bond_before_issue_is_paid_nothing_on_its_issue_date():
    held, quotes = rows("instrument face", ("25-8", 1e10)), market({"25-8": 0.0263})
    assert book_value(held, date(2025, 7, 21), quotes).price[0] == approx(9904.07, abs=0.005)
    made = total(held, date(2025, 7, 21), quotes, date(2025, 9, 10), quotes).total
    assert made == approx(1e6 * (price("25-8", date(2025, 9, 11), 0.0263) - 9904.07), abs=5000)
    assert book_cashflows(held, date(2025, 7, 21)).date[0] == date(2026, 3, 10)


def test_the_parts_follow_the_curve_and_never_the_other_rows():
    held = rows("instrument face fixing", ("23-10", 1e10, None), ("23-7", -2e9, None), (SWAP, 1e10, 0.038))
    before = {"23-10": 0.0322, "23-7": 0.0318} | TENORS | SWAP_RATES

    def parts(moves, book=held):
        after = {name: rate + moves.get(name, moves.get("*", 0)) for name, rate in before.items()}
        return book_pnl(book, JAN_4, market(before), JAN_5, market(after), by="instrument", carry="yield")

    assert parts({"*": 0.001})[["curve", "spread"]].to_numpy() == approx(0, abs=0.01)
    twist = parts({"1Y": -0.001, "3Y": -0.001, "23-10": -0.001, "10Y": 0.001, "23-7": 0.001})
    assert twist.level.to_numpy() == approx(0, abs=0.01) and twist.spread[:2].to_numpy() == approx(0, abs=0.01)
    assert twist.curve[0] == approx(1e6 * (price("23-10", JAN_8, 0.0312) - price("23-10", JAN_8, 0.0322)))
    assert twist.spread[2] == approx(-twist.curve[2]) and twist.curve[2] > 0
    moves = {"*": 0.0004, "10Y": 0.001, "23-10": 0.0007}
    assert parts(moves, held[:1]).iloc[0].tolist() == parts(moves).iloc[0].tolist()


def test_a_future_that_expires_needs_its_final_price_and_one_that_is_rolled_does_not():
    held, start, end = rows("instrument contracts", ("KTB3F2403", -100)), date(2024, 3, 15), date(2024, 3, 21)
    before, after = market({"KTB3F2403": 104.7}, TENORS), {"KTB3F2406": 104.9} | TENORS
    assert "final settlement price" in book_pnl(held, start, before, end, market(after)).error[0]
    assert total(held, start, before, end, market(after, {"KTB3F2403": 104.55})).total == 15e6
    day = date(2024, 3, 18)
    roll = rows("date instrument contracts price", (day, "KTB3F2403", 100, 104.6), (day, "KTB3F2406", -100, 104.65))
    assert total(held, start, before, end, market(after), roll).total == 10e6 - 25e6
    opening = held.assign(price=104.7)
    assert book_positions(roll, end, opening)[["quantity", "realised"]].values.tolist() == [[0, 10e6], [-100, 0]]
    assert "add a trade that closes it" in book_positions(roll[:0], end, opening).error[0]


def test_a_mark_that_is_lost_by_the_end_is_an_error_unless_the_bond_was_sold():
    held = rows("instrument face yield", ("23-10", 1e10, 0.03), (COMPANY, 1e10, None))
    before = market({"23-10": 0.0322, COMPANY: 0.046})
    assert "does not quote" in book_pnl(held[:1], JAN_4, before, JAN_5, market(SWAP_RATES)).error[0]
    assert "only one of the two days" in book_pnl(held[1:], JAN_4, before, JAN_5, market(TENORS)).error[0]
    sold = rows("date instrument face price", (JAN_5, "23-10", -1e10, 10_200))
    made = total(held[:1], JAN_4, before, JAN_8, market(SWAP_RATES), sold).total
    assert made == approx(1e6 * (10_200 - price("23-10", JAN_5, 0.0322)), abs=0.01)
    with pytest.raises(Missing, match="no quotes for 2024-01-05"):
        book_pnl(held, JAN_4, before, JAN_5, before.assign(date=JAN_4))


def test_trades_count_from_after_the_start_up_to_the_end_at_a_price_cut_to_the_won():
    days = (JAN_4, JAN_5, date(2024, 1, 9))
    trades = rows("date instrument face yield", *((day, "23-10", 1e10, 0.0325) for day in days), (JAN_4, "?", 1, None))
    found = total(trades[:0].drop(columns="date"), JAN_4, market(TENORS), JAN_8, market({"23-10": 0.032}), trades)
    made = price("23-10", date(2024, 1, 9), 0.032) - math.floor(price("23-10", JAN_8, 0.0325))
    assert (found.trading, found.total) == approx((1e6 * made, 1e6 * made), abs=0.01)


def test_a_coupon_before_a_trade_settles_is_the_sellers():
    trade = rows("date instrument face price settle", (date(2024, 3, 6), "23-6", 1e10, 10_080, date(2024, 3, 12)))
    held, quotes = rows("instrument face"), market({"23-6": 0.033})
    made = total(held, date(2024, 3, 5), quotes, date(2024, 3, 6), quotes, trade).total
    assert made == approx(1e6 * (price("23-6", date(2024, 3, 7), 0.033) - 175 - 10_080), abs=0.01)


def test_a_position_that_trades_through_zero():
    sizes, prices = (3e9, 1e9, -6e9, 1e9), (10_200, 10_240, 10_260, 10_230)
    trades = rows("date instrument face price", *((JAN_4, "23-10", *deal) for deal in zip(sizes, prices, strict=True)))
    [found] = book_positions(trades, JAN_4).itertuples()
    assert (found.quantity, found.cost) == (-1e9, approx(clean("23-10", JAN_5, 10_260)))
    assert found.realised == approx(4e5 * (10_260 - 10_210) + 1e5 * (10_260 - 10_230))
    halfway = book_positions(trades[:2], JAN_4).drop(columns="trades_to")
    assert book_positions(trades[2:], JAN_4, halfway).realised[0] == approx(found.realised)
    [ended] = book_positions(trades, date(2027, 1, 4)).itertuples()
    assert (ended.quantity, ended.realised) == (0, approx(found.realised + 1e5 * (found.cost - 10_000)))
    assert book_value(book_positions(trades, date(2027, 1, 4)), date(2027, 1, 4)).source[0] == "closed"
    unknown = book_positions(trades[2:3], JAN_4, rows("instrument face", ("23-10", 9e9)))
    assert unknown.quantity[0] == 3e9 and "give the opening position a cost" in unknown.error[0]


NAMES = ["23-6", "23-11", "Bond 2% 2024-03-10", "KTB3F2406", "IRS 2023-12-11 to 2025-12-11 at 3.6%"]
DAYS = [KRW.add_business_days(date(2024, 3, 4), count) for count in range(9)]


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(1, 7))
def test_two_days_pnl_is_the_pnl_over_both(seed, middle):
    """A coupon, a maturity, and a swap's fixing and payment fall in these days."""
    draw = np.random.default_rng(seed)
    levels = dict(zip(NAMES, (0.033, 0.034, 0.035, 104.5), strict=False)) | SWAP_RATES
    quotes = pd.concat(
        market({name: level * draw.normal(1, 0.005) for name, level in levels.items()}).assign(date=day) for day in DAYS
    )
    held = rows("instrument quantity fund fixing")
    for name in NAMES:
        held.loc[len(held)] = name, draw.integers(-9, 9) * (10 if "KTB" in name else 1e9), "A", 0.0383
    trades = rows("date instrument quantity yield price fund settle")
    for day in draw.choice(DAYS, 8):
        name, size, fund = draw.choice([*NAMES[:2], *NAMES[3:]]), draw.integers(-9, 9), draw.choice(["A", "B"])
        terms = (size * 10, None, 104.4) if "KTB" in name else (size * 1e9, 0.036 if "IRS" in name else 0.0333, None)
        if "IRS" not in name or day >= date(2024, 3, 11):
            trades.loc[len(trades)] = day, name, *terms, fund, KRW.add_business_days(day, int(draw.integers(0, 4)))

    def made(book, start, end):
        found = book_pnl(book, start, quotes, end, quotes, trades, by="fund")
        assert "error" not in found, found.error.iloc[-1]
        return found.set_index("group").total.reindex(["A", "B", "total"], fill_value=0)

    between = book_positions(trades[trades.date > DAYS[0]], DAYS[middle], held, "fund").drop(
        columns="fixing", errors="ignore"
    )
    between["fixing"] = 0.0383 if DAYS[middle] < date(2024, 3, 11) else None
    both = made(held, DAYS[0], DAYS[middle]) + made(between, DAYS[middle], DAYS[-1])
    assert both.tolist() == approx(made(held, DAYS[0], DAYS[-1]).tolist(), abs=0.01)


def test_a_fixing_that_no_market_gives_lies_between_the_two_days_rates():
    held, start, end = rows("instrument face fixing", (SWAP, 1e10, 0.0382)), date(2024, 1, 5), date(2024, 1, 15)
    before, after = market(SWAP_RATES), market(SWAP_RATES, {"CD": 0.037})
    values = book_value(held, start, before).value[0], book_value(held.assign(fixing=0.0376), end, after).value[0]
    paid = 1e10 * (0.039 - 0.0382) * 92 / 365
    assert total(held, start, before, end, after).total == approx(values[1] - values[0] + paid, abs=0.01)


def test_at_a_weekend_a_new_swap_has_fixed_on_fridays_rate():
    held = rows("instrument face", ("IRS 2024-01-08 to 2027-01-08 at 3.25%", 1e10))
    assert book_value(held, date(2024, 1, 7), market(SWAP_RATES)).value[0] == approx(0, abs=0.01)


def test_a_history_must_be_long_enough_and_its_gaps_follow_their_neighbours():
    held, dates = rows("instrument face yield", ("23-6", 1e10, 0.033)), pd.bdate_range(end=JAN_4, periods=11)
    history = pd.DataFrame(0.03, dates, ["3Y", "5Y", "10Y"])
    history.iloc[5:] += 0.001
    history.iloc[5, 1] = np.nan
    found = book_var(held, JAN_4, None, history, 0.9, window=10).iloc[0]
    assert found["var"] == approx(1e6 * (price("23-6", JAN_5, 0.033) - price("23-6", JAN_5, 0.034)))
    assert found.worst_date == dates[5].date()
    with pytest.raises(Missing, match="10 changes up to 2024-01-04"):
        book_var(held, JAN_4, None, history)
    with pytest.raises(Impossible, match="at least 100"):
        book_var(held, JAN_4, None, history, window=10)
    with pytest.raises(Impossible, match="decimals"):
        book_var(held, JAN_4, None, 100 * history, 0.9, window=10)


@pytest.mark.parametrize(
    ("cells", "named"),
    [
        ({"yield": 3.2}, "give a decimal"),
        ({"yield": None, "price": 101.5}, "per 10,000"),
        ({"face": "100억"}, "not a number"),
        ({"face": None}, "never read as zero"),
        ({"face": -1, "side": "buy"}, "negative"),
        ({"side": "lend"}, "buy or sell"),
        ({"quantity": 5}, "two sizes"),
    ],
)
def test_a_frames_bad_cell_fails_its_row(cells, named):
    good = {"instrument": "23-10", "face": 1e9, "yield": 0.03}
    errors = book_value(pd.DataFrame([good, good | cells]), JAN_4).error
    assert errors[0] == "" and named in errors[1]
