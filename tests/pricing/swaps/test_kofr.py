from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from pytest import approx

from addin import call
from pricing.dates import KRW, add_months, parse_tenor
from pricing.swaps import Ois, compounded_kofr, ois_curve, ois_values, parse_ois, policy_path, shipped_meetings
from tests.ois_peer import TENORS, as_of, kofr, made_up_fixings, open_days, peer_curve, peer_swaps
from tests.peers import py_date, ql_date, seoul
from tests.support import error, market_rows, pairs, serial, succeeded, table, value

TODAY, SPOT = date(2026, 8, 27), date(2026, 8, 28)
QUOTES = ["1D", "3M", "6M", "9M", "1Y"], [0.028042, 0.03, 0.03165, 0.033025, 0.033775]


def cells(fixings):
    return [list(row) for row in fixings.items()]


@pytest.fixture
def curve():
    return succeeded("OIS_CURVE", *QUOTES, TODAY)


def test_the_published_index_and_averages():
    fixings = [[row["date"], float(row["kofr"]) / 100] for row in market_rows("kofr_daily.csv")]
    published = {
        (date.fromisoformat(r["date"]), r["figure"]): float(r["value"]) for r in market_rows("kofr_published.csv")
    }
    last = date(2026, 5, 28)
    assert len(published) == 8
    for (day, figure), expected in published.items():
        if figure != "index":
            start = day - timedelta(int(figure.removeprefix("average_")[:-1]))
            assert 100 * value("KOFR_COMPOUND", fixings, start, day) == approx(expected, abs=1e-5)
        elif day < last:  # these four are published to three places
            growth = 1 + value("KOFR_COMPOUND", fixings, day, last) * (last - day).days / 365
            assert published[last, "index"] / growth == approx(expected, abs=5e-4)


@pytest.mark.parametrize("lookback", [0, 2, 5])
def test_compounding_agrees_with_quantlib(lookback):
    today = date(2025, 11, 3)  # the period holds the long Chuseok of 2025
    fixings, starts = made_up_fixings(today), open_days(date(2025, 9, 22), date(2025, 10, 31))
    with as_of(today, fixings):
        end = ql_date(date(2025, 10, 31))
        coupons = (ql.OvernightIndexedCoupon(end, 1, ql_date(s), end, kofr(), lookbackDays=lookback) for s in starts)
        expected = [coupon.rate() for coupon in coupons]
    found = succeeded("KOFR_COMPOUND", cells(fixings), starts, date(2025, 10, 31), lookback)
    assert [row[0] for row in found] == approx(expected, abs=1e-12)


def test_a_missing_fixing_names_its_date_and_fails_only_the_periods_that_need_it(curve):
    fixings = made_up_fixings(TODAY) | {date(2026, 8, 14): None}
    bad, before, after = call("KOFR_COMPOUND", cells(fixings), ["2026-08-17", "2026-08-03", "2026-08-18"],
                              ["2026-08-20", "2026-08-14", TODAY])  # fmt: skip
    assert "2026-08-14" in bad[0]  # the 17th is a holiday, on which Friday's fixing still runs
    assert isinstance(before[0], float) and isinstance(after[0], float)
    assert "2026-08-27" in error("KOFR_COMPOUND", cells(fixings), "2026-08-18", SPOT)
    assert "2026-08-14" in error("OIS_VALUE", curve, TODAY, "2026-07-01", "1Y", 0.03, 1e10, cells(fixings))
    assert "2026-07-01" in error("OIS_VALUE", curve, TODAY, "2026-04-01", "1Y", 0.03, 1e10)


def test_fixings_are_read_in_any_order_and_never_as_percentages():
    assert value("KOFR_COMPOUND", [[TODAY, 0.03]], TODAY, SPOT) == approx(0.03)
    rows = cells(made_up_fixings(TODAY))
    forward, backward = (
        value("KOFR_COMPOUND", each, "2026-08-03", TODAY) for each in (rows, [["일자", "KOFR"], *rows[::-1]])
    )
    assert forward == backward
    assert "divide by 100" in error("KOFR_COMPOUND", [[day, 100 * rate] for day, rate in rows], "2026-08-03", TODAY)
    assert "twice" in error("KOFR_COMPOUND", [*rows, rows[0]], "2026-08-03", TODAY)
    assert "dates beside rates" in error("KOFR_COMPOUND", [0.03, 0.03, 0.03], "2026-08-03", TODAY)


def test_the_checked_curve_of_2026_08_27(curve):
    knots = table("OIS_CURVE", *QUOTES, TODAY)
    days = [TODAY + timedelta(round(365 * tenor)) for tenor in knots["tenor"]]
    assert days == [SPOT, date(2026, 12, 2), date(2027, 3, 3), date(2027, 6, 1), date(2027, 9, 1)]
    assert knots["discount"][1:] == approx([0.9920945034, 0.9838742530, 0.9752310377, 0.9664636525], abs=5e-11)
    floating_leg = -pairs("OIS_VALUE", curve, TODAY, SPOT, "1Y", 0.0, 1e6)["value"]
    assert floating_leg / knots["discount"][0] == approx(33_262.3, abs=0.05)


AWKWARD = [
    *(date(2026, 2, 26), date(2026, 4, 29), date(2026, 7, 30), date(2026, 12, 30), date(2024, 2, 28)),  # month ends
    *(date(2026, 9, 23), date(2026, 2, 13), date(2025, 10, 2), date(2026, 12, 31)),  # the eves of holidays
]
RANDOM = [
    KRW.following(date(2022, 1, 3) + timedelta(n)) for n in np.random.default_rng(1).integers(2200, size=16).tolist()
]


def random_swaps(today, rng, count):
    starts = (today + timedelta(days) for days in rng.integers(-900, 200, count).tolist())
    swaps = [Ois(s, add_months(max(s, today), int(rng.integers(1, 100))), rng.uniform(0.01, 0.05)) for s in starts]
    unpaid = KRW.add_business_days(today, -1)  # its last period has ended, and is paid tomorrow
    return [*swaps, Ois(add_months(unpaid, -6), unpaid, 0.03), Ois(date(2021, 8, 31), date(2029, 8, 31), 0.03)]


@pytest.mark.parametrize("today", AWKWARD + RANDOM, ids=str)
def test_curves_and_values_agree_with_quantlib(today):
    rng, years = np.random.default_rng(today.toordinal()), np.array(list(map(parse_tenor, TENORS)))
    rates = rng.uniform(0.005, 0.045) + rng.normal(0, 0.005) * np.log1p(years) + rng.normal(0, 1e-4, len(years))
    fixings, swaps, ours = made_up_fixings(today), random_swaps(today, rng, 8), ois_curve(years, rates, today)
    used = np.isin(years, ours.quoted)
    assert used.sum() >= len(years) - 1
    spilled = succeeded("OIS_CURVE", TENORS, rates.tolist(), today)
    with as_of(today, fixings):
        peer, times = peer_curve(today, np.array(TENORS)[used].tolist(), rates[used].tolist()), rng.uniform(0, 11, 60)
        assert ours.discount(times) == approx([peer.discount(time) for time in times], abs=1e-11)
        assert [today + timedelta(round(365 * time)) for time in ours.tenors] == list(map(py_date, peer.dates()[1:]))
        for swap, twin in zip(swaps, peer_swaps(peer, swaps), strict=True):
            found = pairs("OIS_VALUE", spilled, today, swap.start, swap.maturity, swap.fixed, 1.0, cells(fixings))
            assert (found["value"], found["par_rate"]) == approx((twin.NPV(), twin.fairRate()), abs=1e-10)


def test_dv01_agrees_with_quantlib():
    fixings, rates = made_up_fixings(TODAY), np.linspace(0.028, 0.038, len(TENORS)).tolist()
    swaps = random_swaps(TODAY, np.random.default_rng(2), 5)
    ours = ois_values(ois_curve(list(map(parse_tenor, TENORS)), rates, TODAY), TODAY, swaps, 1e10, fixings)
    with as_of(TODAY, fixings):
        base = ql.YieldTermStructureHandle(peer_curve(TODAY, TENORS, rates))
        shifts = (ql.QuoteHandle(ql.SimpleQuote(shift)) for shift in (-1e-4, 1e-4))
        moved = (ql.ZeroSpreadedTermStructure(base, shift, ql.Compounded, ql.Quarterly) for shift in shifts)
        down, up = (np.array([swap.NPV() for swap in peer_swaps(each, swaps, 1e10)]) for each in moved)
    assert ours.dv01 == approx((down - up) / 2, abs=0.05)


def test_every_quote_reprices_on_every_day_open_or_closed():
    tenors, rates = np.array(list(map(parse_tenor, TENORS[:10]))), np.linspace(0.025, 0.03, 10)
    for today in (date(2025, 9, 1) + timedelta(days) for days in range(160)):
        built, start = ois_curve(tenors, rates, today), seoul().advance(ql_date(today), 1, ql.Days)
        used = np.flatnonzero(np.isin(tenors, built.quoted))[1:]
        swaps = [Ois(py_date(start), py_date(start + ql.Period(TENORS[index])), 0.0) for index in used]
        assert len(used) >= 8 and ois_values(built, today, swaps, 1).par_rate == approx(rates[used], abs=1e-12)


def test_the_result_reads_back_exactly_with_or_without_its_header():
    tenors, rates, times = ["1D", "1W", "3M", "1Y", "5Y"], [0.025, 0.026, 0.03, 0.034, 0.03], [0.001, 0.1, 0.6, 5.5]
    spilled, built = (
        succeeded("OIS_CURVE", tenors, rates, TODAY),
        ois_curve(list(map(parse_tenor, tenors)), rates, TODAY),
    )
    assert [row[3] for row in spilled[1:8]] == ["1D", "1W", "3M", "", "", "1Y", ""]
    for selection in (spilled, spilled[1:], [*spilled, [None] * 4]):
        found = [row[0] for row in succeeded("CURVE_DISCOUNT", selection, times)]
        assert found == approx(built.discount(times), abs=1e-15)
    assert "all four columns" in error("CURVE_DISCOUNT", spilled[:-1], 1)


def test_neither_swap_takes_the_others_curve_in_silence(curve):
    irs = succeeded("IRS_CURVE", QUOTES[0][1:], QUOTES[1][1:], TODAY)
    assert "KOFR curve" in error("IRS_VALUE", curve, TODAY, SPOT, "1Y", 0.03, 1e10)
    assert "warning" not in pairs("OIS_VALUE", curve, TODAY, SPOT, "1Y", 0.03, 1e10)
    for other in (irs, [row[:3] for row in curve]):
        assert "not OIS_CURVE's" in pairs("OIS_VALUE", other, TODAY, SPOT, "1Y", 0.03, 1e10)["warning"]
        assert "all four columns" in error("OIS_MEETINGS", other, TODAY)


def test_a_swap_far_from_the_quotes_warns_and_one_far_beyond_them_fails(curve):
    sparse = succeeded("OIS_CURVE", ["1D", "1Y", "10Y"], [0.028, 0.033, 0.036], TODAY)
    assert "far from any quoted tenor. Add OIS 5Y" in pairs("OIS_VALUE", sparse, TODAY, SPOT, "5Y", 0.03, 1)["warning"]
    assert "ends after its curve" in pairs("OIS_VALUE", curve, TODAY, SPOT, "18M", 0.03, 1)["warning"]
    assert "add OIS 3Y" in error("OIS_VALUE", curve, TODAY, SPOT, "3Y", 0.03, 1)


@pytest.mark.parametrize(
    ("tenors", "rates", "reason"),
    [
        (["1D", "10D"], [0.03, 0.03], "10D is not an OIS tenor"),
        (["1D", "91D", "3M"], [0.03] * 3, "3M appears twice"),
        (["1D"], [0.03], "KOFR alone"),
        (["1D", "10Y", "30Y"], [0.01, 0.01, 0.25], "no curve gives 25.000%"),
    ],
)
def test_quotes_that_make_no_curve(tenors, rates, reason):
    assert reason in error("OIS_CURVE", tenors, rates, TODAY)


def test_the_text_reads_back_and_has_no_end_of_month_rule():
    assert parse_ois(value("OIS_SWAP", "2026-02-27", "3M", "2.6%")) == Ois(date(2026, 2, 27), date(2026, 5, 27), 0.026)
    assert "not at least one business day after" in error("OIS_SWAP", "2026-08-29", "2026-08-30", 0.03)


def path_of(tenors, rates, today, *meetings):
    return table("OIS_MEETINGS", succeeded("OIS_CURVE", tenors, rates, today), today, *meetings)


def test_the_checked_odds_of_2026_08_07():
    today = date(2026, 8, 7)
    for tenor, rate, odds in (("1M", 0.0277, 23.9), ("2M", 0.0284, 51.1)):
        path = path_of(["1D", tenor], [0.0274, rate], today)
        assert path["date"] == [serial(TODAY)] and path["change_bp"][0] / 25 * 100 == approx(odds, abs=0.05)
        assert path["error_bp"][0] == approx(0, abs=1e-6) and "note" not in path
    both = path_of(["1D", "1M", "2M"], [0.0274, 0.0277, 0.0284], today)
    assert 23.9 < both["change_bp"][0] / 25 * 100 < 51.1 and both["error_bp"][0] > 2  # they disagree, and it shows


def quotes_on_a_path(today, tenors, overnight, steps):
    """Par rates, from QuantLib, where the overnight rate moves only by those steps."""
    days = open_days(today, today + timedelta(800))
    rates = np.array([overnight + sum(step for met, step in steps.items() if met <= day) for day in days[:-1]])
    discounts = np.cumprod(1 / (1 + rates * np.diff([day.toordinal() for day in days]) / 365))
    swaps = [Ois(days[1], py_date(ql_date(days[1]) + ql.Period(tenor)), 0.0) for tenor in tenors]
    with as_of(today):
        curve = ql.DiscountCurve(list(map(ql_date, days)), [1.0, *discounts], ql.Actual365Fixed())
        return [swap.fairRate() for swap in peer_swaps(curve, swaps)]


def test_a_known_path_is_recovered():
    today, months = date(2026, 6, 10), [f"{count}M" for count in range(1, 13)]
    steps = {date(2026, 7, 16): 0.0025, date(2026, 8, 27): 0.0025, date(2026, 11, 26): 0.0025}
    for tenors, within_bp in ((months, 6), (["1M", "2M", "3M", "6M", "9M", "1Y"], 12.5)):  # half a move
        path = path_of(["1D", *tenors], [0.025, *quotes_on_a_path(today, tenors, 0.025, steps)], today)
        true = [0.025 + sum(step for met, step in steps.items() if serial(met) <= day) for day in path["date"]]
        assert len(true) == 8 and path["rate"] == approx(true, abs=within_bp * 1e-4)
        assert np.diff(path["rate"], prepend=0.025) * 1e4 == approx(path["change_bp"])


def test_a_market_that_expects_no_move_prices_none():
    path = path_of(TENORS[:12], [0.025, *quotes_on_a_path(TODAY, TENORS[1:12], 0.025, {})], TODAY)
    assert path["date"][0] == serial(TODAY)  # the curve's KOFR is yesterday's, so today's meeting is still priced
    assert path["change_bp"] == approx([0] * len(path["date"]), abs=1e-6)


def test_half_a_basis_point_in_a_quote_moves_the_path_little():
    years, rates = list(map(parse_tenor, TENORS[:12])), np.linspace(0.025, 0.03, 12)
    for today in open_days(date(2026, 1, 2), date(2026, 3, 1))[::3]:
        base = policy_path(ois_curve(years, rates, today), today).rates
        for nudge in np.eye(12)[1:] * 0.5e-4:
            assert policy_path(ois_curve(years, rates + nudge, today), today).rates == approx(base, abs=4e-4)


def test_it_says_where_meetings_are_not_known():
    assert [note[:25] for note in path_of(*QUOTES, TODAY, ["2026-10-22", TODAY])["note"]] == [
        "",
        "No later meeting is known",
    ]
    assert "since 2026-08-27" in path_of(*QUOTES, TODAY, [TODAY, "2027-02-25", "2028-01-13"])["note"][1]
    late = shipped_meetings()[-1] + timedelta(1)
    assert "ktb data add-meeting" in error("OIS_MEETINGS", succeeded("OIS_CURVE", *QUOTES, late), late)
    assert "tenor 1D" in error("OIS_MEETINGS", succeeded("OIS_CURVE", ["3M"], [0.03], TODAY), TODAY)
    assert "longer tenor" in error("OIS_MEETINGS", succeeded("OIS_CURVE", ["1D", "1W"], [0.03] * 2, SPOT), SPOT)


def test_the_shipped_meetings_are_the_published_ones():
    assert {row["date"] for row in market_rows("bok_meetings.csv")} <= set(map(str, shipped_meetings()))
    assert all(map(KRW.is_business_day, shipped_meetings()))


def test_the_library_takes_one_period_or_many():
    fixings, starts = made_up_fixings(TODAY), [date(2026, 8, 3), date(2026, 8, 8)]
    assert compounded_kofr(fixings, starts, TODAY) == approx([compounded_kofr(fixings, day, TODAY) for day in starts])
