"""Bond forwards in a book, in cells and in frames, against QuantLib and against the bond that they become."""

import io
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from pytest import approx

from addin import call, frame
from pricing import book
from pricing.bonds import parse_bond
from pricing.market import StaticData
from pricing.products import Description, identify, kind_of, parse_instrument
from tests.book_tables import clean, market, price, rows
from tests.peers import ACT365, ql_date, ql_twin, ql_yield
from tests.support import market_file

BOND, FACE = "국고03250-5403(24-2)", 1e10
TODAY, SETTLE, DELIVERY = date(2024, 8, 28), date(2024, 8, 29), date(2029, 8, 29)
CURVE = {"6M": 0.032, "1Y": 0.031, "3Y": 0.029, "5Y": 0.03, "10Y": 0.031, "30Y": 0.0298}
NAME = f"Forward {BOND} for 2029-08-29 at 2.93%"
SOON = date(2024, 9, 5)  # the bond pays a coupon on the 10th
SHORT = f"Forward {BOND} for {SOON} at 2.93%"


def held(name=NAME, face=FACE):
    return rows("instrument face", (name, face))


def said(row):
    """An error stands in a formula's cells, and in a frame's last column."""
    return " ".join(map(str, row))


def quotes(ytm=0.0298, move=0.0):
    return market({BOND: ytm + move}, {tenor: rate + move for tenor, rate in CURVE.items()})


def peer_discount(move=0.0, settle=SETTLE):
    """QuantLib's bootstrap of par bonds, on a day count in which each half year is one half."""
    start, basis, calendar = ql.Date(15, 1, 2001), ql.Thirty360(ql.Thirty360.BondBasis), ql.NullCalendar()
    ql.Settings.instance().evaluationDate, helpers = start, []
    for tenor, rate in CURVE.items():
        dates = ql.MakeSchedule(start, start + ql.Period(tenor), ql.Period("6M"), calendar=calendar)
        helpers.append(ql.FixedRateBondHelper(ql.makeQuoteHandle(100.0), 0, 100.0, dates, [rate + move], basis))
    curve = ql.PiecewiseLinearZero(start, helpers, basis)
    return lambda day: curve.discount(ACT365.yearFraction(ql_date(settle), day))


def peer_value(ytm=0.0298, move=0.0, settle=SETTLE):
    """The value in won, and the fair forward price."""
    discount, delivery = peer_discount(move, settle), ql_date(DELIVERY)
    coupons = [
        flow for flow in ql_twin(parse_bond(BOND), settle).cashflows() if ql_date(settle) < flow.date() <= delivery
    ]
    income = sum(100 * flow.amount() * discount(flow.date()) for flow in coupons)
    fair = (price(BOND, settle, ytm + move) - income) / discount(delivery)
    return (fair - price(BOND, DELIVERY, 0.0293)) * discount(delivery) * FACE / 1e4, fair


def test_value_and_risk_agree_with_quantlib(measure):
    [found], (value, fair) = measure("value", held(), TODAY, quotes()).itertuples(), peer_value()
    assert (found.instrument, found.kind, found.source) == (NAME, "forward", "market")
    assert found.value == approx(value, abs=1) and found.price == approx(fair, abs=1e-6)
    assert found[4] == approx(ql_yield(ql_twin(parse_bond(BOND), DELIVERY), ql_date(DELIVERY), fair), abs=1e-10)
    assert found.dv01 == approx((peer_value(move=-1e-5)[0] - peer_value(move=1e-5)[0]) * 5, rel=1e-3)
    moved = measure("scenario", held(), TODAY, quotes(), ["3Y"], [[-100, 50]]).iloc[0, 1:3]
    assert moved.tolist() == approx([peer_value(move=move)[0] - value for move in (-0.01, 0.005)], abs=1)

    risk = measure("risk", held(), TODAY, quotes()).iloc[0]
    bond = measure("risk", held(BOND), TODAY, quotes()).iloc[0]
    assert (
        risk["5Y"] < -3e6 and risk["30Y"] == approx(bond["30Y"], rel=1e-3) and risk.iloc[3:].sum() == approx(risk.dv01)
    )
    by_curve = [
        measure("risk", held(), TODAY, quotes(), None, ["3Y"], each).dv01[0] for each in ("KTB", "IRS", "credit")
    ]
    assert by_curve == approx([risk.dv01, 0, 0])


def test_var_and_the_hedge_see_a_forward(measure):
    moves = np.random.default_rng(1).normal(0, 4e-4, 200)
    levels = 0.03 + np.append(0, moves.cumsum())
    history = pd.DataFrame({"date": pd.bdate_range(end=TODAY, periods=201).date, "3Y": levels, "30Y": levels})
    var = measure("var", held(), TODAY, quotes(), history, 0.99, 1, 200)["var"][0]
    assert var == approx(peer_value()[0] - peer_value(move=np.sort(moves)[-2])[0], abs=1)
    priced = pd.concat([quotes(), market({"KTB3F2409": 105.8, "KTB10F2409": 116.5})])
    hedge, dv01 = (
        measure("hedge", held(), TODAY, priced, ["3Y", "10Y"]),
        measure("value", held(), TODAY, priced).dv01[0],
    )
    assert hedge.dv01[:2].sum() == approx(-dv01, abs=2e4)


def test_a_parallel_move_is_level_and_time_is_carry(measure):
    later, settle = date(2024, 9, 26), date(2024, 9, 27)
    [found] = measure(
        "pnl", held(), TODAY, quotes(), later, quotes(move=0.001), None, 0.035, None, "yield"
    ).itertuples()
    assert found.total == approx(peer_value(move=0.001, settle=settle)[0] - peer_value()[0], abs=1)
    assert found.funding == 0 and found.level == approx(found.total - found.carry, rel=0.03)
    still = market(CURVE)
    [found] = measure("pnl", held(), TODAY, still, later, still).itertuples()
    [ahead] = measure("carry", held(), TODAY, still, later, 0.035).itertuples()
    assert found.total == approx(found.carry, abs=1) and ahead.total == approx(found.total, abs=1) and ahead.roll_down


def test_on_a_flat_curve_a_fair_forward_has_no_carry_to_speak_of(measure):
    flat = market({"1Y": 0.03, "30Y": 0.03})
    [ahead] = measure("carry", held(NAME.replace("2.93", "3")), TODAY, flat, date(2025, 8, 28)).itertuples()
    assert abs(ahead.total) < 1e-4 * FACE  # the bond itself earns 3%


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pnl_across_delivery_is_that_of_buying_the_bond_at_the_strike(measure, sign):
    end, settle, strike = date(2024, 9, 12), date(2024, 9, 13), price(BOND, SOON, 0.0293)
    forward = held(SHORT, sign * FACE)
    opening = measure("value", forward, TODAY, quotes()).value[0]
    [found] = measure("pnl", forward, TODAY, quotes(), end, quotes(0.03), None, 0.0365).itertuples()
    funding = -sign * strike * 1e6 * 8e-4
    assert found.funding == approx(funding)
    assert found.total == approx(
        sign * (price(BOND, settle, 0.03) + 162.5 - strike) * 1e6 - opening + funding, abs=0.01
    )

    days = [day for day in (TODAY + timedelta(count) for count in range(16)) if day.weekday() < 5]
    marks = [quotes(ytm) for ytm in np.linspace(0.0298, 0.03, len(days))]
    daily = [
        measure("pnl", forward, days[i], marks[i], days[i + 1], marks[i + 1]).total[0] for i in range(len(days) - 1)
    ]
    assert sum(daily) == approx(found.total - found.funding, abs=0.01) and np.ptp(daily) < 3e6


def test_a_delivered_row_is_its_bond_with_a_warning(measure):
    found, bond = (measure("value", held(name), SOON, quotes()).iloc[0] for name in (SHORT, BOND))
    assert (found.value, found.dv01) == (bond.value, bond.dv01) and "delivered" in found.note
    eve = measure("value", held(SHORT), date(2024, 9, 4), quotes()).iloc[0]
    assert eve.value == approx((price(BOND, SOON, 0.0298) - price(BOND, SOON, 0.0293)) * 1e6)


def test_cash_flows_are_the_strikes_price_and_then_the_bonds(measure):
    flows = measure("cashflows", held(), TODAY)
    assert [pd.Timestamp(day).date() for day in flows.date[:2]] == [DELIVERY, date(2029, 9, 10)]
    assert flows.principal[0] == approx(-10_708.89e6, abs=5e3) and flows.coupon[0] == 0  # a published price
    assert flows.coupon.sum() == approx(50 * 1.625e8) and flows.principal.iloc[-1] == FACE
    on_coupon = measure("cashflows", held(f"Forward {BOND} for 2029-09-10 at 2.93%"), TODAY)
    assert on_coupon.coupon[0] == 0 and on_coupon.coupon.sum() == approx(49 * 1.625e8)


def test_a_trade_at_the_strike_is_free_and_any_other_needs_its_upfront(measure):
    start, headings = date(2024, 8, 27), "date instrument face yield upfront"

    def pnl(positions, *trade):
        return measure("pnl", positions, start, quotes(), TODAY, quotes(), rows(headings, (TODAY, *trade))).iloc[0]

    nothing, value = held("cash", 1.0), peer_value()[0]
    assert pnl(nothing, NAME, FACE, 0.0293, None).trading == approx(value, abs=1)
    assert pnl(held(), NAME, -FACE, 0.0297, -8e7).trading == approx(-value - 8e7, abs=1)
    for positions, trade in ((nothing, (NAME, FACE, 0.0297)), (held(), (NAME, -FACE, None))):
        assert "upfront" in said(pnl(positions, *trade, None))
    assert "trade's date" in said(pnl(nothing, f"Forward {BOND} for {TODAY} at 3%", FACE, None, None))


def test_the_ledger_turns_a_forward_into_its_bond(measure):
    trades = rows(
        "date instrument face price fund",
        (TODAY, SHORT, FACE, None, "A"),
        (TODAY, BOND, FACE, 10_700, "A"),
        (TODAY, SHORT, -FACE, None, "B"),
        (date(2024, 9, 6), BOND, -FACE, 10_800, "A"),
    )
    before = measure("positions", trades, date(2024, 9, 4), None, "fund")
    assert before.kind.tolist() == ["forward", "bond", "forward"] and before.quantity.tolist() == [FACE, FACE, -FACE]
    strike = clean(BOND, SOON, price(BOND, SOON, 0.0293))
    cost = (strike + clean(BOND, SETTLE, 10_700)) / 2
    for opening in (None, before):
        after = measure("positions", trades, date(2024, 9, 6), opening, "fund")
        assert after.instrument.tolist() == [SHORT, BOND, SHORT, BOND] and after.fund.tolist() == list("AABB")
        assert after.quantity.tolist() == [0, FACE, 0, -FACE] and after.cost[[1, 3]].tolist() == approx([cost, strike])
        assert after.realised.tolist() == approx([0, (clean(BOND, date(2024, 9, 9), 10_800) - cost) * 1e6, 0, 0])
    assert "note" not in measure("value", after, date(2024, 9, 6), quotes())
    by_kind = measure("positions", trades[:2], SOON, None, "kind")
    assert by_kind.kind.tolist() == ["forward", "bond"] and by_kind.quantity.tolist() == [0, 2 * FACE]


def test_a_companys_bond_keeps_its_terms_and_its_credit_risk(measure):
    headings = "date instrument face coupon maturity frequency spread_bp delivery strike"
    trades = rows(headings, (TODAY, "가나전자12", FACE, 0.04, date(2034, 3, 2), 4, 80, date(2025, 8, 29), 0.039))
    direct = measure("value", trades.drop(columns="date"), TODAY, quotes()).iloc[0]
    positions = measure("positions", trades, TODAY)
    assert direct.kind == "forward" and measure("value", positions, TODAY, quotes()).value[0] == approx(direct.value)
    spot = trades.drop(columns=["date", "delivery", "strike"])
    credit = measure("risk", positions, TODAY, quotes(), None, ["3Y"], "credit").dv01[0]
    assert credit == approx(measure("value", spot, TODAY, quotes()).dv01[0])
    delivered = measure("positions", trades, date(2025, 9, 1), positions)
    assert measure("value", delivered, date(2025, 9, 1), quotes()).source.tolist()[1] == "curve"


def test_what_marks_the_bond_and_the_funding(measure):
    def marked(ytm, rates):
        return measure("value", rows("instrument face yield date", (NAME, FACE, ytm, TODAY)), TODAY, rates).iloc[0]

    own = marked(0.0298, market(CURVE))
    assert own.value == approx(peer_value()[0], abs=1) and "spot mark" in own.note
    repeated = marked(0.0293, market(CURVE))
    assert repeated.source == "curve" and "repeats the strike" in repeated.note
    assert "KTB curve" in said(marked(0.0298, None))
    assert "flat" in marked(None, market({BOND: 0.0298})).note
    of_bonds = marked(None, market({BOND: 0.0298, "23-10": 0.02997, "24-1": 0.02997, "23-11": 0.02997}))
    assert of_bonds["yield"] == approx(0.02974, abs=5e-6)  # the published example


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("24-2", ""),
        ("국고24-2 (채권선도)", ""),
        ("본드포워드(국고03250-5403(24-2))", ""),
        ("국고24-2 선도매수", ""),
        ("KTB 3 1/4 03/10/54 Fwd", "Bond Forward"),
        (NAME.lower(), ""),
    ],
)
def test_spellings(name, label):
    found = identify(Description(name, label=label, delivery=DELIVERY, strike=2.93 / 100), StaticData())
    assert str(found) == NAME and parse_instrument(NAME) == found


def test_an_issuer_is_not_taken_for_a_forward():
    for name in ("선도전기3", "Forward Industries", "Forward Air 6.5 2031-10"):
        assert kind_of(identify(Description(name, coupon=0.04, maturity=DELIVERY), StaticData())) == "bond"


def test_a_row_that_is_not_a_whole_forward_is_never_a_spot_bond(measure):
    table = rows(
        "instrument product face delivery strike",
        (BOND, "forward", FACE, None, 0.0293),
        (f"{BOND} 채권선도", None, FACE, DELIVERY, None),
        (BOND, "forward", FACE, date(2054, 3, 10), 0.0293),
        ("물가01625-3206", "forward", FACE, DELIVERY, 0.01),
        (NAME, None, FACE, DELIVERY, 0.03),
        (f"{BOND} 선도매도", None, FACE, DELIVERY, 0.0293),
    )
    found = measure("value", table, TODAY, quotes())
    for row, reason in zip(found.to_numpy(), ("delivery", "strike", "is repaid", "linker", "its name"), strict=False):
        assert reason in said(row)
    assert found.quantity[5] == -FACE
    assert "delivery" in said(measure("value", table[:1].assign(value=3e7, duration=15), TODAY, quotes()).iloc[0])


def test_a_forward_among_spot_bonds_in_a_file(ktb):
    code, out, err = ktb("blotter", str(market_file("files/faults/forward_as_spot.csv")), "--date", "2024-01-04")
    assert code == 1 and "line 3: delivery: a forward needs" in err and "total (incomplete)" in out


def test_the_commands_read_a_desks_forwards(ktb, tmp_path):
    positions, quoted, later = tmp_path / "positions.csv", tmp_path / "market.csv", date(2024, 9, 26)
    positions.write_text(
        f"종목명,상품,액면(억),인도일,선도금리,평가금액(원)\n{BOND},본드포워드,100,{DELIVERY},2.93,-75000000\n",
        encoding="utf-8",
    )
    pd.concat([quotes().assign(date=TODAY), quotes(move=0.001).assign(date=later)]).to_csv(quoted, index=False)

    def printed(*args):
        code, out, err = ktb(*args, str(positions), "--market", str(quoted), "--format", "csv")
        assert code == 0, err
        return pd.read_csv(io.StringIO(out))

    first, last = peer_value()[0], peer_value(move=0.001, settle=date(2024, 9, 27))[0]
    assert printed("blotter", "--date", str(TODAY)).value[0] == approx(first, abs=1)
    assert printed("pnl", "--from", str(TODAY), "--to", str(later)).total[0] == approx(last - first, abs=1)


def test_a_sale_that_only_the_product_column_tells():
    table = rows("종목명 상품 액면(억) 인도일 선도금리", (BOND, "선도매도", 100, DELIVERY, "2.93%"))
    assert frame("BOOK_VALUE", table, TODAY, quotes()).value[0] == approx(-peer_value()[0], abs=1)


def test_a_bond_that_settles_years_from_now_has_a_warning(measure):
    table = rows("instrument face settle", ("23-10", FACE, SETTLE), (BOND, FACE, DELIVERY))
    notes = measure("value", table, TODAY, quotes()).note
    assert "forward" in notes[1] and "forward" not in str(notes[0])


@pytest.mark.parametrize(("delivery", "strike", "lacking"), [(DELIVERY, None, "strike"), (None, 0.0293, "delivery")])
def test_a_row_with_one_of_a_forwards_terms_is_never_a_spot_bond(delivery, strike, lacking):
    held = rows("instrument face delivery strike", (BOND, FACE, None, None), (BOND, FACE, delivery, strike))
    assert list(book.book_value(held, TODAY, market(CURVE)).error.str.contains(f"{lacking}: a forward")) == [
        False,
        True,
    ]
    with pytest.raises(ValueError, match=f"{lacking}: a forward needs both"):
        frame("BOOK_HEDGE", held, TODAY, market(CURVE), ["10Y"])


@pytest.mark.parametrize("term", ["strike", "coupon"])
def test_a_decimal_among_percentages_fails_its_row_and_is_never_a_hundredth(term):
    named = [BOND, DELIVERY] if term == "strike" else ["가나카드 7", date(2027, 8, 29)]
    header = ["instrument", "delivery" if term == "strike" else "maturity", term, "face", "frequency"]
    held = [header, [*named, 0.045, FACE, 2], [*named, 4.5, FACE, 2]]
    found = call("BOOK_CHECK", held, TODAY, [["instrument", "yield"], *map(list, CURVE.items())])
    assert [row[1] for row in found if "looks like a decimal among percentages" in row[2]] == ["positions, row 2"]
