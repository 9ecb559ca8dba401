"""Which quote marks a row, and what is said if it is old or missing, in cells and frames. Prices are QuantLib's."""

import math
from datetime import date

import pandas as pd
import pytest
from pytest import approx

from addin import call
from pricing import Impossible, Missing, book
from tests.book_tables import (
    COMPANY,
    JAN_4,
    JAN_5,
    JAN_8,
    JAN_9,
    SECTOR,
    SWAP_RATES,
    TENORS,
    clean,
    market,
    price,
    raised,
    rows,
)
from tests.curve_peer import curve_yield
from tests.support import error, pairs, succeeded

MSB = "통안DC024-0604-3640"


def dated(*days):
    return pd.concat(market(*quotes).assign(date=day) for day, *quotes in days)


def test_a_future_on_its_last_trading_day_has_settled_and_hedges_nothing(measure):
    held, today = rows("instrument quantity", ("26-6", 1e11), ("KTB10F2612", -930)), date(2026, 12, 15)
    quotes = market({"26-6": 0.043, "KTB10F2612": 105.5, "KTB10F2703": 105.2})
    found = measure("value", held, today, quotes)
    assert (found.dv01[1], found.source[1]) == (0, "settled") and "KTB10F2703" in found.note[1]
    hedge, unhedged = (measure("hedge", each, today, quotes, ["10Y"]) for each in (held, held[:1]))
    assert hedge.contracts[0] == unhedged.contracts[0] < -850 and "settles today" in hedge.note[0]
    with pytest.raises(Impossible, match="cannot be a hedge; use KTB10F2703"):
        measure("hedge", held, today, quotes, ["KTB10F2612"])
    later = measure("pnl", held[1:], today, quotes, date(2026, 12, 16), market({"KTB10F2703": 104}))
    assert later.total[0] == 0


@pytest.mark.parametrize("quoted_on", [0, 1])
@pytest.mark.parametrize("move", [0, 0.001])
def test_a_bond_quoted_on_one_day_keeps_its_spread_to_the_curve(measure, quoted_on, move):
    curves, settles = [TENORS, raised(TENORS, move)], (JAN_5, JAN_8)
    on_curve = [curve_yield("23-5", settle, curve) for settle, curve in zip(settles, curves, strict=True)]
    first, last = (
        price("23-5", settle, ytm + 0.03373 - on_curve[quoted_on])
        for settle, ytm in zip(settles, on_curve, strict=True)
    )
    curves[quoted_on] = curves[quoted_on] | {"23-5": 0.03373}
    found = measure("pnl", rows("instrument face", ("23-5", 1e10)), JAN_4, market(curves[0]), JAN_5, market(curves[1]))
    assert found.total[0] == approx(1e6 * (last - first), abs=1) and "keeps its spread" in found.note[0]
    assert move or (found.total[0] == approx(2.7e6, abs=0.1e6) and found.carry[0] == approx(found.total[0]))


def test_the_curve_is_the_sectors_or_the_msbs_if_both_days_have_it_and_a_linker_keeps_its_yield(measure):
    held = rows(
        "instrument face sector index_ratio",
        (COMPANY, 1e10, "회사채 AA-", None),
        (MSB, 1e10, None, None),
        ("22-6", 1e10, None, 1),
    )
    own, flat = {COMPANY: 0.046, MSB: 0.036, "22-6": 0.009}, {"3M": 0.03, "10Y": 0.03}
    curves = {"회사채 AA- 3Y": 0.04, "MSB 3M": 0.035, "MSB 1Y": 0.035}
    before, after = market(own, curves, flat), market(raised(curves, 0.002), raised(flat, 0.0005))
    found = measure("pnl", held, JAN_4, before, JAN_5, after, None, 0, "instrument")
    moves = dict(zip(own, (0.002, 0.002, 0), strict=True))
    expected = [price_of(name, JAN_8, ytm + moves[name]) - price_of(name, JAN_5, ytm) for name, ytm in own.items()]
    assert found.total[:3].tolist() == approx([1e6 * each for each in expected], abs=1)
    on_ktbs = measure("pnl", held[:1], JAN_4, before, JAN_5, market(raised(flat, 0.0005))).total[0]
    move = curve_yield(COMPANY, JAN_8, raised(flat, 0.0005)) - curve_yield(COMPANY, JAN_5, flat)
    assert on_ktbs == approx(1e6 * (price(COMPANY, JAN_8, 0.046 + move) - price(COMPANY, JAN_5, 0.046)), abs=1)


def price_of(name, settle, ytm):
    if name == MSB:
        return 1e4 / (1 + ytm * (date(2024, 6, 4) - settle).days / 366)
    return price(name, settle, ytm)


@pytest.mark.parametrize(("name", "lost"), [("23-6", "5Y"), ("IRS 2024-01-09 to 2027-01-09 at 3.2%", "IRS 3Y")])
@pytest.mark.parametrize("lost_on", [0, 1])
def test_a_tenor_that_one_day_lacks_is_not_a_move(measure, name, lost, lost_on):
    whole = TENORS | SWAP_RATES | {"5Y": 0.035, "IRS 5Y": 0.036}
    days = [whole, raised(whole, 0.001)]
    held = rows("instrument face", (name, 1e10))
    expected = measure("pnl", held, JAN_4, market(days[0]), JAN_5, market(days[1]))
    days[lost_on] = {key: rate for key, rate in days[lost_on].items() if key != lost}
    found = measure("pnl", held, JAN_4, market(days[0]), JAN_5, market(days[1]))
    assert found.total[0] == approx(expected.total[0], abs=1) and f"lacks {lost[-2:]}" in found.note[0]
    assert "note" not in expected


def test_a_bond_that_leaves_a_curve_of_bonds_moves_no_other(measure):
    held, quotes = rows("instrument face", ("23-6", 1e10)), {"23-10": 0.032, "10-7": 0.036, "23-11": 0.033}
    whole = measure("pnl", held, JAN_4, market(quotes), JAN_5, market(quotes))
    found = measure("pnl", held, JAN_4, market(quotes), JAN_5, market({"23-10": 0.032, "23-11": 0.033}))
    assert found.total[0] == approx(whole.total[0], abs=1) and "different quotes on the two days" in found.note[0]


def test_a_trade_takes_the_end_mark_that_its_instrument_has_in_any_group(measure):
    held, trade = (
        rows("instrument face fund", ("23-5", 1e10, "A")),
        rows("date instrument face price fund", (JAN_5, "23-5", 1e10, 9930, "B")),
    )
    found = measure("pnl", held, JAN_4, market(TENORS, {"23-5": 0.0337}), JAN_5, market(TENORS), trade, 0, "fund")
    ytm = 0.0337 + curve_yield("23-5", JAN_8, TENORS) - curve_yield("23-5", JAN_5, TENORS)
    assert found.trading[1] == approx(1e6 * (price("23-5", JAN_8, ytm) - 9930), abs=1)


def test_a_quote_older_than_its_curve_is_moved_with_it_or_else_said_to_be_old(measure):
    held, later = rows("instrument quantity", ("23-5", 1e10), ("KTB3F2403", 10)), raised(TENORS, 0.005)
    quotes = {"23-5": 0.0337, "KTB3F2403": 105.03}
    found = measure("value", held, JAN_8, dated((JAN_4, quotes, TENORS), (JAN_8, later)))
    assert found["yield"][0] == approx(0.0337 + curve_yield("23-5", JAN_9, later) - curve_yield("23-5", JAN_5, TENORS))
    unmoved = measure("value", held, JAN_8, dated((JAN_4, quotes), (JAN_8, later)))
    assert found["yield"][1] == approx(unmoved["yield"][1] + 0.005) and unmoved.price[1] == 105.03
    assert set(found.source) == {"market (of 2024-01-04, moved)"} and found.note.str.contains("moved").all()
    assert unmoved["yield"][0] == 0.0337 and unmoved.note.str.contains("dated 2024-01-04, not 2024-01-08").all()
    dropped = measure("value", held[:1], JAN_8, dated((JAN_4, quotes, TENORS), (JAN_8, later, {"23-10": 0.037})))
    assert dropped["yield"][0] == found["yield"][0]


def history(days):
    return pd.DataFrame({"date": days, "3Y": [0.03 + 1e-4 * (n * n % 7) for n in range(len(days))]})


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("risk", ()),
        ("scenario", (["3Y"], [10])),
        ("var", (history(pd.bdate_range(end=JAN_8, periods=30)), 0.9, 1, 20)),
        ("hedge", (["3Y"],)),
        ("carry", (date(2024, 2, 8),)),
    ],
)
def test_every_measure_says_that_its_market_is_old(measure, name, more):
    held, quotes = rows("instrument face", ("23-10", 1e10)), ({"23-10": 0.032, "KTB3F2403": 105.03}, TENORS)
    assert "dated 2024-01-04, not 2024-01-08" in measure(name, held, JAN_8, dated((JAN_4, *quotes)), *more).note[0]
    assert "note" not in measure(name, held, JAN_8, dated((JAN_8, *quotes)), *more)


@pytest.mark.parametrize(
    ("days", "said"),
    [
        (pd.bdate_range(end="2023-11-30", periods=30), "ends on 2023-11-30"),
        (pd.bdate_range(end=JAN_4, periods=50).delete(range(35, 42)), "gap from 2023-12-14 to 2023-12-26"),
        (pd.date_range(end=JAN_4, periods=30, freq="7D"), "7 days apart"),
        (pd.date_range(end=JAN_4, periods=30), "weekends"),
    ],
)
def test_a_history_that_is_old_or_has_a_hole_or_is_not_daily(measure, days, said):
    held = rows("instrument face yield", ("23-10", 1e10, 0.032))
    assert said in measure("var", held, JAN_4, None, history(days), 0.9, 1, 25).note[0]
    assert said in " ".join(measure("check", held, JAN_4, None, history(days)).message)


def test_a_rows_own_mark_of_today_beats_a_curve_but_not_a_quote(measure):
    held = rows("instrument face yield", ("23-5", 1e10, 0.0337), ("23-10", 1e10, 0.04))
    quotes, on_curve = market(TENORS, {"23-10": 0.0322}), curve_yield("23-5", JAN_5, TENORS)
    found = measure("value", held.assign(date=JAN_4), JAN_4, quotes)
    assert found["yield"].tolist() == [0.0337, 0.0322] and "note" not in found
    gap = 1e6 * (price("23-5", JAN_5, on_curve) - price("23-5", JAN_5, 0.0337))
    for table in (held, held.assign(date=date(2024, 1, 3))):
        found = measure("value", table, JAN_4, quotes)
        assert found["yield"][0] == approx(on_curve) and f"{gap:+,.0f} won" in found.note[0]
    assert "note" not in measure("value", held[:1].assign(**{"yield": on_curve + 0.00029}), JAN_4, quotes)
    assert "own mark is dated 2024-01-03" in measure("value", held.assign(date=date(2024, 1, 3)), JAN_4).note[0]


def test_an_msb_takes_the_msb_curve_and_beyond_it_follows_the_ktbs(measure):
    held, years = rows("instrument face", (MSB, 1e10)), (date(2024, 6, 4) - JAN_5).days / 365
    found = measure("value", held, JAN_4, market(TENORS, {"MSB 3M": 0.036, "MSB 1Y": 0.039}))
    assert found["yield"][0] == approx(0.036 + 0.004 * (years - 0.25))
    short = measure("value", held, JAN_4, market({"3M": 0.03, "1Y": 0.033, "MSB 3M": 0.036}))
    assert short["yield"][0] == approx(found["yield"][0])


@pytest.mark.parametrize(
    ("years", "rates", "said"),
    [(5, {"IRS 10Y": 0.03}, "far from any quoted tenor. Add IRS 5Y"), (4, {"IRS 3Y": 0.03}, "ends after its curve")],
)
def test_a_swap_that_no_tenor_is_near_has_a_warning(measure, years, rates, said):
    held = rows("instrument face", (f"IRS 2024-01-05 to {2024 + years}-01-05 at 3%", 1e10))
    assert said in measure("value", held, JAN_4, market(rates, {"CD": 0.038})).note[0]
    curve = succeeded("IRS_CURVE", ["3M", *(name[4:] for name in rates)], [0.038, 0.03], JAN_4)
    assert said in pairs("IRS_VALUE", curve, JAN_4, JAN_5, f"{years}Y", 0.03, 1e10)["warning"]


def test_over_a_year_past_the_swap_curve_is_an_error_everywhere():
    curve = succeeded("IRS_CURVE", ["3M", "5Y", "10Y"], [0.038, 0.031, 0.03], JAN_4)
    assert "add IRS 12Y" in error("IRS_VALUE", curve, JAN_4, JAN_5, "12Y", 0.03, 1e10)
    near, far = call("KTB_ASW", curve, [["23-11"], ["23-9"]], JAN_5, 0.032)
    assert isinstance(near[0], float) and "add IRS 20Y" in far[0]
    assert "add IRS 20Y" in error("KTB_ASW", curve, "23-9", JAN_5, 0.032)
    held = rows("instrument face", ("IRS 2024-01-05 to 2036-01-05 at 3%", 1e10))
    assert "add IRS 12Y" in book.book_value(held, JAN_4, market({"CD": 0.038, "IRS 10Y": 0.03})).error[0]


def test_positions_dated_after_the_start_or_a_closing_of_another_day_are_errors(measure):
    held, quotes = rows("instrument face yield", ("23-10", 1e10, 0.032)), market(TENORS)
    for late in (held.assign(date=JAN_5), held.assign(trades_to=JAN_5)):
        with pytest.raises(Impossible, match="after the start"):
            measure("pnl", late, JAN_4, quotes, JAN_5, quotes)
    with pytest.raises(Impossible, match="dated 2024-01-04, not 2024-01-05"):
        measure("pnl", held, JAN_4, quotes, JAN_5, quotes, None, 0, None, "curve", held.assign(date=JAN_4))


def test_closing_gives_the_ends_own_marks_to_each_fund_however_the_book_is_grouped(measure):
    held = rows("instrument face yield fund", (COMPANY, 1e10, 0.046, "A"), (COMPANY, 2e10, 0.047, "B"))
    closing, quotes = held.assign(**{"yield": [0.048, 0.045]})[::-1], market(TENORS)
    made = [1e6 * (price(COMPANY, JAN_8, 0.048) - price(COMPANY, JAN_5, 0.046))]
    made += [2e6 * (price(COMPANY, JAN_8, 0.045) - price(COMPANY, JAN_5, 0.047))]
    by_fund, whole = (
        measure("pnl", held, JAN_4, quotes, JAN_5, quotes, None, 0, by, "curve", closing) for by in ("fund", None)
    )
    assert [*by_fund.total, *whole.total] == approx([*made, sum(made), sum(made)], abs=1) and "note" not in whole


def test_an_opening_is_not_given_again_the_trades_that_it_holds(measure):
    trades = rows("date instrument face yield", (JAN_4, COMPANY, 1e10, 0.046), (JAN_5, COMPANY, 5e9, 0.047))
    first = measure("positions", trades, JAN_4)
    assert pd.Timestamp(first.trades_to[0]).date() == JAN_4
    again, whole = measure("positions", trades, JAN_5, first), measure("positions", trades, JAN_5)
    assert (again.quantity[0], again.cost[0]) == (1.5e10, approx(whole.cost[0]))
    with pytest.raises(Impossible, match="up to 2024-01-05, which is after 2024-01-04"):
        measure("positions", trades, JAN_4, again)
    assert measure("value", again.assign(sector="회사채 AA-"), JAN_5, market(SECTOR)).source[0] == "sector"
    assert "last trade" in measure("value", again, JAN_5, market(TENORS)).note[0]


@pytest.mark.parametrize("heading", ["cost", "매입단가", "장부단가", "평균단가"])
def test_an_openings_cost_may_have_a_korean_heading(measure, heading):
    opening = rows(f"instrument face yield {heading}", ("23-10", 1e10, 0.032, 10_050))
    sale = rows("date instrument face price", (JAN_5, "23-10", -1e10, 10_200))
    assert measure("positions", sale, JAN_5, opening).realised[0] == approx(
        1e6 * (clean("23-10", JAN_8, 10_200) - 10_050)
    )


def test_a_coupon_due_by_the_day_a_purchase_settles_is_the_sellers(measure):
    today, until = date(2024, 6, 7), date(2024, 7, 1)  # 23-10 pays 1.9375% on the 10th, when today's trades settle
    lots = rows("instrument face settle", ("23-10", 1e10, date(2024, 6, 10)), ("23-10", 3e10, date(2024, 5, 2)))
    shown = measure("cashflows", lots, today, until)
    assert shown.total.tolist() == approx([3e10 * 0.019375]) and "note" not in shown
    assumed = measure("cashflows", lots.drop(columns="settle"), today, until)
    assert assumed.total.tolist() == approx([4e10 * 0.019375]) and "belongs to the seller" in assumed.note[0]
    trades = rows("date instrument face yield", (date(2024, 5, 2), "23-10", 3e10, 0.034), (today, "23-10", 1e10, 0.033))
    for size in (1e10, -3e10):
        held = measure("positions", trades.assign(face=[3e10, size]), today)
        assert measure("cashflows", held, today, until).total.tolist() == approx([3e10 * 0.019375])


def test_the_check_lists_errors_first_and_like_errors_as_one(measure):
    held = rows("instrument face", ("23-5", 1e10), ("KTB3F2403", 1e8), ("KTB10F2403", 1e8), (COMPANY, 1e9))
    found = measure("check", held, JAN_4, market(TENORS))
    assert found.severity[:2].tolist() == ["error", "warning"] and set(found.severity[2:]) == {"detail"}
    assert "2 rows have this problem" in found.message[0] and "no spread over KTBs" in found.message[1]
    stopped = measure("check", held, JAN_4, market(TENORS).assign(date=JAN_8))
    assert stopped.severity.tolist() == ["error"] and "after 2024-01-04" in stopped.message[0]
    with pytest.raises(Missing):
        measure("value", held, JAN_4, market(TENORS).assign(date=JAN_8))


@pytest.mark.parametrize("cell", ["#N/A", "#REF! a lookup failed", -2146826246])
def test_an_error_for_an_instrument_comes_back_as_that_error(cell):
    name = "#REF!" if "REF" in str(cell) else "#N/A"
    held = [["instrument", "face", "yield"], ["23-10", 1e9, 0.03], [cell, 1e9, 0.03]]
    instrument, kind, _, *figures = call("BOOK_VALUE", held, JAN_4)[2]
    assert all(str(each).startswith(f"{name} ") for each in (instrument, kind, *figures))
    assert call("BOOK_RISK", held, JAN_4)[1][1].startswith(f"{name} ")
    assert not math.isnan(call("BOOK_VALUE", held, JAN_4)[1][5])


def test_when_a_quote_returns_after_a_gap_its_move_is_on_that_days_pnl(measure):
    quotes = dated((JAN_4, TENORS, {"23-5": 0.0337}), (JAN_5, TENORS), (JAN_8, TENORS, {"23-5": 0.0347}))
    held = rows("instrument face", ("23-5", 1e10))
    daily = [
        measure("pnl", held, start, quotes, end, quotes).total[0] for start, end in ((JAN_4, JAN_5), (JAN_5, JAN_8))
    ]
    assert sum(daily) == approx(1e6 * (price("23-5", JAN_9, 0.0347) - price("23-5", JAN_5, 0.0337)), abs=1)


def test_a_tenor_that_the_market_had_yesterday_is_moved_with_its_curve(measure):
    held, whole = rows("instrument face", ("23-5", 1e10)), TENORS | {"20Y": 0.03}
    lacking = {name: rate for name, rate in raised(whole, 0.001).items() if name != "10Y"}
    found = measure("value", held, JAN_5, dated((JAN_4, whole), (JAN_5, lacking)))
    assert (
        found["yield"][0] == approx(curve_yield("23-5", JAN_8, raised(whole, 0.001))) and "lacks 10Y" in found.note[0]
    )


def test_an_undated_closing_is_of_the_end_and_one_that_was_not_updated_is_doubted(measure):
    held, markets = (
        rows("instrument face yield", ("23-5", 1e10, 0.036)),
        (JAN_4, market(TENORS), JAN_5, market(raised(TENORS, 0.001))),
    )
    found = measure("pnl", held, *markets, None, 0, None, "curve", held.assign(**{"yield": 0.037}))
    assert found.total[0] == approx(1e6 * (price("23-5", JAN_8, 0.037) - price("23-5", JAN_5, 0.036)), abs=1)
    assert "note" not in found and "was updated" in measure("pnl", held, *markets, None, 0, None, "curve", held).note[0]


def test_positions_of_a_later_day_are_said_to_be_so():
    held = rows("instrument face yield date", ("23-5", 1e10, 0.036, JAN_5))
    found = book.book_value(held, JAN_4, market(TENORS))
    assert found.source[0] == "curve" and "dated 2024-01-05, which is after 2024-01-04" in found.note[0]


def test_a_last_trades_yield_is_not_taken_for_the_cost_of_an_opening(measure):
    trades = rows("date instrument face yield", (JAN_4, COMPANY, 1e9, 0.046), (JAN_5, COMPANY, -1.1e10, 0.045))
    first = measure("positions", trades, JAN_4, rows("instrument face", (COMPANY, 1e10)))
    assert "give the opening position a cost" in measure("positions", trades, JAN_5, first).to_csv()


def test_a_var_says_when_its_history_lacks_the_books_tenors(measure):
    held = rows("instrument face yield", ("23-10", 1e10, 0.032), ("23-7", 1e9, 0.032))
    found = measure("var", held, JAN_4, None, history(pd.bdate_range(end=JAN_4, periods=30)), 0.9, 1, 25, "instrument")
    assert ["beyond the history's KTB tenors" in str(note) for note in found.note] == [False, True, True]


def test_a_warning_about_cash_flows_stands_by_a_payment_that_it_bears_on(measure):
    held = rows("instrument face", ("23-6", 1e10), ("22-6", 1e10))
    assert "note" not in measure("cashflows", held, JAN_4, date(2024, 4, 1))
    assert ["index_ratio" in str(x) for x in measure("cashflows", held, JAN_4, date(2024, 7, 1)).note] == [False, True]
