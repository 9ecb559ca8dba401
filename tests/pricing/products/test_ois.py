"""KOFR swaps and floaters in a book: through the library, in cells and on the command line."""

import io
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from pytest import approx

from pricing import book
from pricing.dates import KRW, parse_tenor
from pricing.swaps import Ois
from tests.book_tables import rows
from tests.ois_peer import as_of, kofr, made_up_fixings, open_days, peer_curve, peer_swaps
from tests.peers import ql_date
from tests.support import table

TODAY, LATER = date(2026, 8, 27), date(2026, 9, 10)
FIXINGS = made_up_fixings(LATER) | made_up_fixings(date(2026, 5, 20))
RATES = {"1W": 0.029, "3M": 0.03, "6M": 0.03165, "1Y": 0.033775, "2Y": 0.035, "3Y": 0.036, "5Y": 0.037}
OLD, NEW = Ois(date(2025, 12, 1), date(2028, 12, 1), 0.03), Ois(date(2026, 8, 28), date(2031, 8, 28), 0.037)
HELD = rows("instrument quantity", (str(OLD), 1e10), (str(NEW), -2e10))


def market(day, move=0.0, fixings=FIXINGS):
    quotes = [(day, f"OIS {tenor}", rate + move) for tenor, rate in RATES.items()]
    quotes += [(day, tenor, 0.035) for tenor in ("1Y", "3Y", "10Y")]
    return rows("date instrument yield", *quotes, *((d, "KOFR", rate) for d, rate in fixings.items() if d < day))


def peer_values(day, swaps, move=0.0, shift=lambda years: 0.0, fixings=FIXINGS):
    quotes = {"1D": fixings[KRW.add_business_days(day, -1)]} | {tenor: rate + move for tenor, rate in RATES.items()}
    with as_of(day, fixings):
        curve = peer_curve(day, list(quotes), [rate + shift(parse_tenor(tenor)) for tenor, rate in quotes.items()])
        return np.array([swap.NPV() for swap in peer_swaps(curve, swaps)])


def peer_growth(start, end, lookback=0, fixings=FIXINGS):
    with as_of(date(2027, 1, 4), fixings):
        dates = map(ql_date, (end, start, end))
        coupon = ql.OvernightIndexedCoupon(next(dates), 1, *dates, kofr(), lookbackDays=lookback)
        return coupon.amount()


def test_value_risk_and_scenarios_agree_with_quantlib():
    found, sizes = book.book_value(HELD, TODAY, market(TODAY)), HELD.quantity.to_numpy()
    base = peer_values(TODAY, [OLD, NEW])
    assert found.value[:2].tolist() == approx(base * sizes, abs=0.01) and "note" not in found
    assert (found.kind[0], found.source[0], found["yield"][1]) == ("ois", "ois", approx(0.037))
    down, up = (peer_values(TODAY, [OLD, NEW], shift=lambda _, by=by: by) for by in (-1e-5, 1e-5))
    assert found.dv01[:2].tolist() == approx((down - up) * 5 * sizes, rel=1e-6)

    for curve, share in {"all": 1, "KOFR": 1, "IRS": 0, "KTB": 0, "credit": 0}.items():
        risk = book.book_risk(HELD, TODAY, market(TODAY), None, ["1Y", "3Y", "5Y"], curve).iloc[-1]
        assert (risk.dv01, risk[["1Y", "3Y", "5Y"]].sum()) == approx([share * found.dv01[:2].sum()] * 2, abs=1)
    twist = book.book_scenario(HELD, TODAY, market(TODAY), ["1Y", "5Y"], [-30, 50], None, "KOFR").iloc[-1, 1]
    moved = peer_values(TODAY, [OLD, NEW], shift=lambda years: np.interp(years, [1, 5], [-0.003, 0.005]))
    assert twist == approx((moved - base) @ sizes, abs=0.01)


def test_var_moves_it_by_the_historys_ois_series_or_warns():
    days = open_days(date(2026, 1, 2), TODAY)[-101:]
    moves = np.random.default_rng(0).normal(0, 3e-4, 101)
    history = pd.DataFrame({"date": days, "3Y": 0.03, "OIS 3Y": 0.03 + moves.cumsum()})
    found = book.book_var(HELD[:1], TODAY, market(TODAY), history, window=100).iloc[-1]
    loss = peer_values(TODAY, [OLD]) - peer_values(TODAY, [OLD], shift=lambda _: moves[1:].max())
    assert found["var"] == approx(1e10 * loss[0], abs=0.1)
    assert "OIS 3Y" in book.book_var(HELD, TODAY, market(TODAY), history.iloc[:, :2], window=100).note.iloc[-1]


def test_a_missing_fixing_fails_only_the_swaps_that_need_it():
    gapped = market(TODAY, fixings={day: rate for day, rate in FIXINGS.items() if day != date(2026, 7, 9)})
    found = book.book_value(HELD, TODAY, gapped)
    assert "2026-07-09" in found.error[0] and found.value[1] == approx(0, abs=0.01)
    undated = rows("instrument yield", ("KOFR", 0.028), *((f"OIS {tenor}", rate) for tenor, rate in RATES.items()))
    assert "2026-06-01" in book.book_value(HELD, TODAY, undated).error[0]
    assert "add a row for KOFR" in book.book_value(HELD, TODAY, undated[1:]).error[1]
    stale = book.book_value(HELD[1:], TODAY, market(TODAY, fixings={date(2026, 8, 24): 0.028}))
    assert "KOFR is dated 2026-08-24" in stale.note[0]


def test_far_ended_and_described_swaps():
    swaps = (Ois(TODAY, date(year, 2, 27), 0.03) for year in (2032, 2034))
    held = rows("instrument quantity", *((str(each), 1e9) for each in (*swaps, Ois(OLD.start, date(2026, 8, 3), 0.03))))
    found = book.book_value(held, TODAY, market(TODAY))
    assert "no near tenor" in found.source[0] and "add OIS 8Y" in found.error[1] and "ended on" in found.error[2]
    named = ("KOFR 스왑 고정지급", "원화 OIS pay", "KOFR IRS payer")
    held = rows(
        "instrument quantity issue maturity coupon", *((name, 1e10, OLD.start, OLD.maturity, 0.03) for name in named)
    )
    found = book.book_value(held, TODAY, market(TODAY))[:3]
    assert found.kind.tolist() == ["ois"] * 3 and found.value.tolist() == approx(
        [-1e10 * peer_values(TODAY, [OLD])[0]] * 3
    )


def test_a_row_that_is_called_a_swap_is_never_valued_on_cd_if_it_says_kofr():
    terms = {"product": "swap", "quantity": 1e10, "issue": OLD.start, "maturity": OLD.maturity, "coupon": 0.03}
    names = [{"instrument": str(OLD)}, {"instrument": "A-17", "index": "KOFR"}, {"instrument": "KOFR 3Y"}]
    held = pd.DataFrame([terms | each for each in (*names, {"instrument": "A-18"})])
    assert book.book_value(held, TODAY, market(TODAY)).kind[:4].tolist() == ["ois", "ois", "ois", "swap"]
    named = floater(instrument="가나은행 KOFR(변)", index=None, spread_bp=20)
    assert book.book_value(named, TODAY, market(TODAY)).dv01[0] == approx(1e6 / 365, rel=0.02)


def test_a_pnl_over_a_payment_is_the_change_in_value_and_the_payment():
    trades = rows("date instrument quantity upfront", (date(2026, 9, 7), str(OLD), -4e9, 5e7))
    found = book.book_pnl(HELD[:1], TODAY, market(TODAY), LATER, market(LATER, 0.001), trades, 0.03).iloc[-1]
    payment = 0.03 * 92 / 365 - peer_growth(date(2026, 6, 1), date(2026, 9, 1))  # paid on 2026-09-03
    [before], [after] = peer_values(TODAY, [OLD]), peer_values(LATER, [OLD], 0.001)
    assert found.total == approx(6e9 * after + 1e10 * (payment - before) + 5e7, abs=0.01)
    assert (found.trading, found.funding) == approx((5e7 - 4e9 * after, 0), abs=0.01)
    unwound = book.book_pnl(HELD[:1], TODAY, market(TODAY), LATER, market(LATER), trades.iloc[:, :3])
    assert "upfront" in unwound.error.iloc[-1]


def test_a_pnl_takes_fixings_from_both_markets_and_never_fills_one_in():
    recent = {day: rate for day, rate in FIXINGS.items() if day >= TODAY}
    whole, joined, gapped = (
        book.book_pnl(HELD, TODAY, market(TODAY), LATER, market(LATER, fixings=fixings)).iloc[-1]
        for fixings in (FIXINGS, recent, {day: rate for day, rate in recent.items() if day != date(2026, 9, 2)})
    )
    assert joined.total == approx(whole.total) and "2026-09-02" in gapped.error


def test_a_swap_that_ends_within_a_pnl_pays_and_is_gone():
    swap = Ois(date(2026, 6, 1), date(2026, 9, 1), 0.03)
    held = rows("instrument quantity", (str(swap), 1e10))
    found = book.book_pnl(held, TODAY, market(TODAY), LATER, market(LATER)).iloc[-1]
    payment = 0.03 * 92 / 365 - peer_growth(swap.start, swap.maturity)
    assert found.total == approx(1e10 * (payment - peer_values(TODAY, [swap])[0]), abs=0.01)
    trades = rows("date instrument quantity", (date(2026, 5, 29), str(swap), 1e10))
    assert book.book_positions(trades, date(2026, 9, 2)).quantity.tolist() == [1e10]
    assert book.book_positions(trades, date(2026, 9, 3)).quantity.sum() == 0


def test_carry_is_the_net_interest_at_an_unchanged_kofr():
    found, latest = book.book_carry(HELD[:1], TODAY, market(TODAY), LATER).iloc[-1], FIXINGS[date(2026, 8, 26)]
    still = FIXINGS | dict.fromkeys(open_days(TODAY, LATER), latest)
    spans = (date(2026, 6, 1), date(2026, 9, 1)), (date(2026, 9, 1), LATER), (date(2026, 6, 1), TODAY)
    first, second, so_far = (peer_growth(*span, fixings=still) for span in spans)
    assert found.carry == approx(1e10 * (0.03 * 14 / 365 - first - second + so_far), abs=0.01)
    gain = peer_values(LATER, [OLD], fixings=still) - peer_values(TODAY, [OLD]) + 0.03 * 92 / 365 - first
    assert found.total == approx(1e10 * gain[0], abs=0.01)


def test_cash_flows_hold_a_payment_once_it_is_fixed():
    day = date(2026, 9, 2)
    found = book.book_cashflows(HELD, day, None, market(day))
    assert [pd.Timestamp(each).date() for each in found.date] == [date(2026, 9, 3)]
    assert found.coupon[0] == approx(1e10 * (0.03 * 92 / 365 - peer_growth(date(2026, 6, 1), date(2026, 9, 1))))
    assert "KOFR's dated fixings" in " ".join(each.message for each in book.book_cashflows(HELD, day).attrs["findings"])


def floater(**more):
    terms = {"instrument": "가나은행(변)", "face": 1e10, "coupon": 0.025, "issue": date(2026, 3, 3), "frequency": 4}
    return pd.DataFrame([terms | {"maturity": date(2028, 3, 3), "index": "KOFR", "margin_bp": 20} | more])


FLAT = dict.fromkeys(FIXINGS, 0.028)


def test_a_floater_on_kofr_accrues_its_fixings_and_has_a_day_of_rate_risk():
    found = book.book_value(floater(spread_bp=20), TODAY, market(TODAY)).iloc[0]
    accrued = peer_growth(date(2026, 6, 4), date(2026, 8, 28), 2) + FIXINGS[date(2026, 5, 29)] / 365 + 0.002 * 86 / 365
    assert found.price == approx(10_000 * (1 + accrued * 365 / 368), abs=0.1)  # a quarter's coupon over 92 days
    assert found.dv01 == approx(1e6 / 365, rel=0.02)
    assert book.book_risk(floater(spread_bp=20), TODAY, market(TODAY), curve="credit").dv01[0] == approx(
        1.48e6, rel=0.02
    )


def test_a_floater_on_kofr_pays_what_kofr_compounded_to():
    held, start, end = floater(issue=date(2026, 3, 4), maturity=date(2028, 3, 4)), date(2026, 6, 4), date(2026, 9, 4)
    coupon = 1e10 * (peer_growth(start, end, 2) * 365 / 92 + 0.002) / 4
    quoted = [pd.concat([market(day), rows("date instrument price", (day, "가나은행(변)", price))])
              for day, price in ((TODAY, 10_070), (LATER, 10_005))]  # fmt: skip
    found = book.book_pnl(held, TODAY, quoted[0], LATER, quoted[1]).iloc[-1]
    assert found.total == approx(coupon - 65e6, abs=0.01)
    eve = end - timedelta(1)
    assert book.book_cashflows(held, eve, end, market(eve)).coupon.tolist() == approx([coupon], abs=1)


@pytest.mark.parametrize("rise", [0, 0.005])
def test_an_unquoted_floater_on_kofr_earns_its_interest_whatever_kofr_does(rise):
    fixings = {day: 0.028 + rise * (day >= date(2026, 9, 1)) for day in FIXINGS}
    ends = TODAY, market(TODAY, fixings=fixings), LATER, market(LATER, fixings=fixings)
    found = book.book_pnl(floater(spread_bp=20), *ends).iloc[-1]
    assert found.total == approx(1e10 * (0.03 * 14 + rise * 8) / 365, rel=0.015)


def test_a_yield_moves_with_the_coupon_that_it_was_quoted_on():
    """At a yield equal to its row's coupon it is at par, whatever KOFR has come to."""
    at_par = floater(**{"yield": 0.025})
    found = book.book_value(at_par, TODAY, market(TODAY, fixings=FLAT)).iloc[0]
    assert found.price == approx(10_000 + 75.2 * 86 / 92, abs=0.1)
    ends = TODAY, market(TODAY, fixings=FLAT), LATER, market(LATER, fixings=FLAT)
    assert book.book_pnl(at_par, *ends, closing=at_par).total.iloc[-1] == approx(3e8 * 14 / 365, rel=0.02)
    bought = at_par.assign(date=date(2026, 9, 3))
    assert book.book_pnl(HELD[:0], *ends, bought).total.iloc[-1] == approx(
        3e8 * 7 / 365, rel=0.25
    )  # its cost is cut to the won


def test_a_floater_on_kofr_names_a_missing_fixing_and_says_when_it_cannot_compound():
    gapped = market(TODAY, fixings={day: rate for day, rate in FLAT.items() if day != date(2026, 6, 1)})
    assert "2026-06-01" in book.book_value(floater(spread_bp=20), TODAY, gapped).error[0]  # by the lookback
    gapped = market(LATER, fixings={day: rate for day, rate in FLAT.items() if day != date(2026, 8, 28)})
    assert "2026-08-28" in book.book_pnl(floater(spread_bp=20), TODAY, market(TODAY), LATER, gapped).error.iloc[-1]
    assert "not compounded" in book.book_value(floater(margin_bp=None, price=10_050), TODAY, market(TODAY)).note[0]


@pytest.mark.parametrize("mark", [{"spread_bp": 20}, {"price": 10_070}])
def test_a_floater_on_kofr_needs_no_coupon(mark):
    blank, given = floater(coupon=None, **mark), floater(**mark)
    first, last = (TODAY, market(TODAY)), (LATER, market(LATER))
    for measure in (
        lambda held: book.book_value(held, *first).value,
        lambda held: book.book_pnl(held, *first, *last, closing=held).total,
        lambda held: book.book_carry(held, *first, LATER).total,
        lambda held: book.book_cashflows(held, TODAY, None, first[1]).coupon,
    ):
        assert measure(blank).tolist() == approx(measure(given).tolist(), abs=0.01)


def test_a_blank_coupon_is_never_stood_in_for():
    blank = floater(coupon=None, **{"yield": 0.03})
    first, last = (TODAY, market(TODAY, fixings=FLAT)), (LATER, market(LATER, fixings=FLAT))
    assert book.book_value(blank, *first)["yield"][0] == 0.03
    assert book.book_pnl(blank, *first, *last, closing=blank).total.iloc[-1] == approx(3e8 * 14 / 365, rel=0.15)
    with pytest.raises(ValueError, match="needs the fixings"):
        book.book_cashflows(blank, TODAY)
    bought = blank.assign(date=date(2026, 9, 3))
    assert "priced without its coupon" in book.book_pnl(HELD[:0], *first, *last, bought).error.iloc[-1]


@pytest.mark.parametrize(("column", "typed"), [("margin_bp", 0.002), ("margin_bp", 0.2), ("spread_bp", -0.002)])
def test_a_percentage_in_a_column_of_basis_points_is_doubted(column, typed):
    note = book.book_value(floater(**{"spread_bp": 20, column: typed}), TODAY, market(TODAY)).note[0]
    assert f"{column} is under" in note
    assert "note" not in book.book_value(floater(**{"spread_bp": 20, column: 0}), TODAY, market(TODAY))


DAYS = open_days(TODAY.replace(month=1), TODAY)[-101:]
HISTORY = pd.DataFrame({"date": DAYS, "3Y": 0.03, "10Y": 0.032, "OIS 3Y": 0.03})
HISTORY.iloc[:, 1:] += np.random.default_rng(0).normal(0, 3e-4, (101, 3)).cumsum(axis=0)
TRADES = rows("date instrument quantity upfront", (LATER, str(OLD), -4e9, 5e7))
BOOKS = {"ois": HELD, "floater": floater(spread_bp=20).rename(columns={"face": "quantity"})}
FUTURES = rows("date instrument price", (TODAY, "KTB3F2609", 104.0))


def cells(frame):
    return [list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]


@pytest.mark.parametrize("kind", BOOKS)
@pytest.mark.parametrize(
    ("name", "column", "rest"),
    [
        ("value", "value", (TODAY, market(TODAY))),
        ("risk", "dv01", (TODAY, market(TODAY))),
        ("var", "var", (TODAY, market(TODAY), HISTORY, 0.99, 1, 100)),
        ("carry", "total", (TODAY, market(TODAY), LATER)),
        ("pnl", "total", (TODAY, market(TODAY), LATER, market(LATER, 0.001), TRADES)),
        ("cashflows", "total", (LATER.replace(day=2), LATER, market(LATER))),
    ],
)
def test_each_formula_gives_the_librarys_figures(kind, name, column, rest):
    expected = getattr(book, f"book_{name}")(BOOKS[kind], *rest)[column].tolist()
    given = (cells(each) if isinstance(each, pd.DataFrame) else each for each in (BOOKS[kind], *rest))
    assert expected[-1] and table(f"BOOK_{name.upper()}", *given)[column] == approx(expected)


def test_the_hedge_counts_an_ois():
    quotes = cells(pd.concat([market(TODAY), FUTURES]))
    dv01 = table("BOOK_RISK", cells(HELD[:1]), TODAY, quotes)["dv01"][-1]
    hedge = table("BOOK_HEDGE", cells(HELD[:1]), TODAY, quotes, ["KTB3F2609"])
    assert hedge["contracts"][0] < -50 and hedge["dv01"][0] == approx(-dv01, rel=0.01)


def test_the_commands_take_the_fixings_from_a_file_of_their_own(ktb, tmp_path):
    def written(name, frame):
        frame.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    quotes = pd.concat([market(TODAY), market(LATER, 0.001)]).drop_duplicates()
    is_kofr = quotes.instrument == "KOFR"
    fixings = written("kofr.csv", quotes[is_kofr][["date", "yield"]].rename(columns={"yield": "KOFR"}))
    held, markets = (
        written("held.csv", HELD),
        ("--market", written("market.csv", quotes[~is_kofr]), "--market", fixings),
    )
    code, out, err = ktb("blotter", held, *markets, "--date", LATER, "--format", "csv")
    assert code == 0, err
    assert pd.read_csv(io.StringIO(out)).value[0] == approx(1e10 * peer_values(LATER, [OLD], 0.001)[0], abs=1)
    dates = "--from", TODAY, "--to", LATER
    code, out, err = ktb("pnl", held, *markets, *dates, "--trades", written("trades.csv", TRADES), "--format", "csv")
    expected = book.book_pnl(HELD, TODAY, quotes, LATER, quotes, TRADES).total.iloc[-1]
    assert code == 0, err
    assert pd.read_csv(io.StringIO(out)).total.iloc[-1] == approx(expected, abs=1)
