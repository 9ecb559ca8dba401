"""Book figures against QuantLib, bump and reprice, and sums worked by hand."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing import Impossible, Missing, Unreadable
from pricing.bonds import Bond, BondArray, dirty_price_from_yield, parse_bond
from pricing.curves import ZeroCurve
from pricing.portfolio import (
    KEY_TENORS,
    book_risk,
    carry_and_roll,
    explain_pnl,
    key_rate_dv01s,
    key_rate_dv01s_by_bond,
    position_risk,
    scenario_pnl,
)
from tests.peers import ql_date

SETTLE = date(2024, 1, 5)
LINKER = parse_bond("물가01625-3206(22-6)")
BOOK = (
    (parse_bond("23-8"), 0.03336, 2e10),
    (parse_bond("23-6"), 0.03252, -1.5e10),
    (parse_bond("23-11"), 0.03285, 1e10),
    (parse_bond("23-7"), 0.03178, -2e9),
    (LINKER, 0.00896, 3e9),
    (parse_bond("국고채원금03430-2409(19-5)"), 0.03414, 4e9),
    (Bond(0.013, date(2028, 11, 30), issue=date(2023, 11, 30), kind="compound"), 0.035, 1e9),
    (Bond(0.0328, date(2025, 4, 2), 4), 0.0341, -5e9),
)
BONDS, YIELDS, FACES = [row[0] for row in BOOK], *(np.array([row[field] for row in BOOK]) for field in (1, 2))
KTBS = BONDS[:4]


class Peer:
    """The bond in QuantLib, per 10,000 face."""

    def __init__(self, bond):
        period = ql.Period(12 // bond.frequency, ql.Months)
        start, end = ql_date(bond.maturity) - ql.Period(40, ql.Years), ql_date(bond.maturity)
        rule = ql.DateGeneration.Backward
        schedule = ql.Schedule(start, end, period, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, rule, False)
        self.basis, self.frequency = ql.ActualActual(ql.ActualActual.ISMA, schedule), bond.frequency
        coupon, redemption = (0.0, 106.67) if bond.kind == "compound" else (bond.coupon, 100.0)  # 1.013 ** 5, cut
        self.bond = ql.FixedRateBond(0, 10_000.0, schedule, [coupon], self.basis, ql.Unadjusted, redemption)

    def rate(self, ytm, compounding=ql.SimpleThenCompounded):
        return ql.InterestRate(float(ytm), self.basis, compounding, self.frequency)

    def price(self, ytm, day=SETTLE):
        return ql.CashFlows.npv(self.bond.cashflows(), self.rate(ytm), False, ql_date(day), ql_date(day))

    def payments(self, day=SETTLE):
        """Days away, and the amount."""
        flows = [(flow.date() - ql_date(day), flow.amount()) for flow in self.bond.cashflows()]
        return [(days, amount) for days, amount in flows if days > 0]

    def discounted(self, days, ytm, compounding=ql.SimpleThenCompounded):
        """One won, due that many days on."""
        leg = [ql.SimpleCashFlow(float(due == days), ql_date(SETTLE) + due) for due in sorted(dict(self.payments()))]
        return ql.CashFlows.npv(leg, self.rate(ytm, compounding), False, ql_date(SETTLE), ql_date(SETTLE))


@pytest.mark.parametrize("row", range(len(BOOK)))
def test_positions_agree_with_quantlib(row):
    bond, ytm, face = BOOK[row]
    peer, risk = Peer(bond), position_risk(BONDS, SETTLE, YIELDS, FACES)
    compounded, day = peer.rate(ytm, ql.Compounded), ql_date(SETTLE)  # the screens' risk compounds the broken period
    duration = ql.BondFunctions.duration(peer.bond, compounded, ql.Duration.Modified, day)
    value = peer.price(ytm) * face / 10_000
    assert risk.value[row] == pytest.approx(value, abs=0.01)
    assert risk.accrued[row] == pytest.approx(100 * peer.bond.accruedAmount(day), abs=1e-9)
    assert risk.clean[row] + risk.accrued[row] == pytest.approx(peer.price(ytm), abs=1e-8)
    assert risk.duration[row] == pytest.approx(duration, rel=1e-10)
    assert risk.convexity[row] == pytest.approx(ql.BondFunctions.convexity(peer.bond, compounded, day), rel=1e-10)
    assert risk.dv01[row] == pytest.approx(value * duration / 1e4, abs=0.01)


def test_totals_are_weighted_by_value_and_leave_a_real_yield_out():
    rows, book = position_risk(BONDS, SETTLE, YIELDS, FACES), book_risk(BONDS, SETTLE, YIELDS, FACES)
    assert (book.value, book.dv01) == pytest.approx((sum(rows.value), sum(rows.dv01)))
    assert book.duration == pytest.approx(book.dv01 * 1e4 / book.value)
    assert book.convexity == pytest.approx(np.average(rows.convexity, weights=rows.value))
    assert book.ytm == pytest.approx(np.average(np.delete(YIELDS, 4), weights=np.delete(rows.value, 4)))
    assert book_risk([LINKER], SETTLE, 0.009, 1e9).ytm == pytest.approx(0.009)


def test_a_book_that_nets_to_zero_keeps_its_dv01():
    prices = dirty_price_from_yield(KTBS[:2], SETTLE, YIELDS[:2])
    faces = np.array([1e14, -1e14]) / prices
    book, rows = book_risk(KTBS[:2], SETTLE, YIELDS[:2], faces), position_risk(KTBS[:2], SETTLE, YIELDS[:2], faces)
    assert book.dv01 == pytest.approx(1e6 * (rows.duration[0] - rows.duration[1]))
    assert all(map(math.isnan, (book.duration, book.convexity, book.ytm)))


def triangle(tenors, peak, years):
    return float(np.interp(years, tenors, [tenor == peak for tenor in tenors]))


@pytest.mark.parametrize("row", [0, 2, 5, 6, 7])
def test_key_rates_agree_with_bumping_each_payment_in_quantlib(row):
    bond, ytm, face = BOOK[row]
    peer, tenors = Peer(bond), [0.5, 2, 5, 7]

    def worth(peak, bump):
        return sum(
            amount * peer.discounted(days, ytm + bump * triangle(tenors, peak, days / 365), ql.Compounded)
            for days, amount in peer.payments()
        )

    value = peer.price(ytm) * face / 10_000
    expected = [(worth(peak, -1e-6) - worth(peak, 1e-6)) / worth(peak, 0) * 50 * value for peak in tenors]
    assert key_rate_dv01s_by_bond(BONDS, SETTLE, YIELDS, FACES, tenors)[row] == pytest.approx(expected, abs=0.05)


@settings(max_examples=40)
@given(st.lists(st.floats(0, 60), min_size=1, max_size=8, unique=True), st.floats(-0.03, 0.2))
def test_key_rates_add_up_to_the_dv01_in_any_order(tenors, shift):
    book = BONDS, SETTLE, YIELDS + shift, FACES
    by_tenor, by_bond = key_rate_dv01s(*book, tenors), key_rate_dv01s_by_bond(*book, tenors)
    assert by_bond.sum(axis=1) == pytest.approx(position_risk(*book).dv01, rel=1e-10)
    assert by_bond.sum(axis=0) == pytest.approx(by_tenor, abs=1e-4)
    assert key_rate_dv01s(*book, tenors[::-1])[::-1] == pytest.approx(by_tenor, abs=1e-4)


def test_a_book_of_many_blocks_adds_up_as_a_small_one_does():
    random = np.random.default_rng(1)
    bonds = BondArray([*BONDS, parse_bond("24-1")], random.integers(0, len(BONDS) + 1, 8000))  # one is not yet issued
    book = bonds, SETTLE, random.uniform(0.01, 0.05, 8000), random.normal(0, 1e9, 8000)
    rows, shifted = position_risk(*book), position_risk(bonds, SETTLE, book[2] + 0.0025, book[3])
    assert key_rate_dv01s_by_bond(*book).sum(axis=1) == pytest.approx(rows.dv01, rel=1e-10)
    assert key_rate_dv01s(*book).sum() == pytest.approx(rows.dv01.sum(), rel=1e-9)
    assert scenario_pnl(*book, [5], [25])[0] == pytest.approx((shifted.value - rows.value).sum(), rel=1e-9)


def test_a_parallel_scenario_is_quantlibs_repricing():
    shifts = [-100, 0, 37.5]
    expected = [
        sum((Peer(bond).price(ytm + bp / 1e4) - Peer(bond).price(ytm)) * face / 1e4 for bond, ytm, face in BOOK)
        for bp in shifts
    ]
    assert scenario_pnl(BONDS, SETTLE, YIELDS, FACES, [10, 3], [shifts, shifts]) == pytest.approx(expected, abs=0.01)


def test_a_twist_moves_each_payment_by_the_shift_at_its_date():
    bond = Bond(0.05, date(2027, 1, 1), 1)  # pays at 1 and 2 years, where the shifts are 0 and 50 bp
    pnl = scenario_pnl([bond], date(2025, 1, 1), 0.04, 1e4, [3, 1], [100, 0])
    assert pnl == pytest.approx([10_500 / 1.045**2 - 10_500 / 1.04**2])


def test_key_rates_predict_small_scenarios():
    bumped = scenario_pnl(BONDS, SETTLE, YIELDS, FACES, KEY_TENORS, -0.01 * np.eye(len(KEY_TENORS))) * 100
    assert key_rate_dv01s(BONDS, SETTLE, YIELDS, FACES) == pytest.approx(bumped, rel=0.02)  # the broken period's share


def test_pnl_counts_coupons_and_bonds_that_mature():
    end, moved = date(2025, 6, 10), YIELDS + np.linspace(-0.004, 0.003, len(BOOK))
    moved[[5, 7]] = np.nan
    parts = explain_pnl(BONDS, FACES, SETTLE, YIELDS, end, moved)
    for row, (bond, ytm, face) in enumerate(BOOK):
        peer = Peer(bond)
        cash = sum(amount for days, amount in peer.payments() if days <= (end - SETTLE).days) - peer.price(ytm)
        left, unchanged = (peer.price(rate, end) if bond.maturity > end else 0 for rate in (moved[row], ytm))
        assert parts.total[row] == pytest.approx((cash + left) * face / 1e4, abs=0.01)
        assert parts.carry[row] == pytest.approx((cash + unchanged) * face / 1e4, abs=0.01)
    assert sum(parts[:5]) == pytest.approx(parts.total, abs=1e-4)


@pytest.mark.parametrize(("power", "nothing_in"), [(0, slice(2, 5)), (1, slice(3, 5)), (2, slice(4, 5))])
def test_a_move_of_one_shape_leaves_the_later_parts_empty(power, nothing_in):
    years = np.array([(bond.maturity - SETTLE).days / 365 for bond in KTBS])
    parts = explain_pnl(KTBS, FACES[:4], SETTLE, YIELDS[:4], SETTLE, YIELDS[:4] + 0.002 * (years / 30) ** power)
    assert np.abs(parts[nothing_in]).max() < 0.01
    assert np.abs(parts[1 + power]).min() > 10_000
    assert not parts.carry.any()


def test_neither_a_linker_nor_a_split_position_bends_the_curves_move():
    moved = YIELDS[:5] + np.array([1, 4, -2, 3, 50]) * 1e-4
    alone = explain_pnl(KTBS, FACES[:4], SETTLE, YIELDS[:4], SETTLE, moved[:4])
    rows = [0, 1, 2, 3, 4, 0, 0]
    mixed = explain_pnl([BONDS[row] for row in rows], FACES[rows], SETTLE, YIELDS[rows], SETTLE, moved[rows])
    assert np.array(mixed)[:, :4] == pytest.approx(np.array(alone), abs=0.01)
    assert mixed.specific[4] == mixed.total[4] != 0


def test_carry_is_what_is_left_after_repaying_the_loan():
    bond, horizon, repo = KTBS[2], date(2024, 7, 5), 0.035  # a coupon of 206.25 falls on June 10th
    peer, carry = Peer(bond), carry_and_roll([bond], SETTLE, 0.03285, horizon, repo)
    owed = (peer.price(0.03285) - 206.25 / (1 + repo * 157 / 365)) * (1 + repo * 182 / 365)
    assert carry.carry[0] == pytest.approx(peer.price(0.03285, horizon) - owed, abs=1e-7)
    assert peer.price(0.03285 + carry.breakeven_bp[0] / 1e4, horizon) == pytest.approx(owed, abs=1e-7)
    assert carry.carry_bp[0] < 0 == carry.roll_down[0]


def test_roll_down_follows_the_curves_slope():
    zero, start, horizon = Bond(0.0, date(2030, 1, 1), kind="discount"), date(2025, 1, 1), date(2026, 1, 1)
    rising = ZeroCurve([1, 11], [0.02, 0.04])  # 20 bp a year
    carry = carry_and_roll([zero, LINKER], start, 0.03, horizon, 0.025, rising)
    rolled = 1.03 * math.exp(-0.002)
    assert carry.roll_down_bp == pytest.approx([(1.03 - rolled) * 1e4, 0])
    assert carry.roll_down == pytest.approx([1e4 / rolled**4 - 1e4 / 1.03**4, 0])
    assert carry.breakeven_bp == pytest.approx(carry.carry_bp + carry.roll_down_bp)
    flat = carry_and_roll(BONDS, SETTLE, YIELDS, SETTLE + timedelta(days=75), 0.03, ZeroCurve([1], [0.03]))
    assert np.abs(flat.roll_down_bp).max() < 1e-8


@pytest.mark.parametrize(
    ("attempt", "error", "message"),
    [
        (lambda: book_risk(KTBS, SETTLE, YIELDS, 1.0), Unreadable, "yield: 8 values for 4 bonds"),
        (lambda: book_risk(KTBS, SETTLE, 0.03, [1, np.nan, 1, 1]), Impossible, "face, row 2"),
        (lambda: key_rate_dv01s(BONDS, date(2025, 1, 1), YIELDS, FACES), Impossible, "settle, row 6"),
        (lambda: key_rate_dv01s(KTBS, SETTLE, 0.03, 1.0, [3, 5, 3]), Unreadable, "row 3: 3 appears twice"),
        (lambda: scenario_pnl(KTBS, SETTLE, 0.03, 1.0, [3, 5], [1, 2, 3]), Unreadable, "3 rows for 2 tenors"),
        (lambda: scenario_pnl(KTBS, SETTLE, 0.03, 1.0, [3], [np.nan]), Impossible, "shifts_bp"),
        (lambda: explain_pnl(KTBS, 1.0, SETTLE, 0.03, date(2024, 1, 4), 0.03), Impossible, "swap the dates"),
        (lambda: explain_pnl(KTBS, 1.0, SETTLE, 0.03, SETTLE, [0.03, np.nan, 0, 0]), Missing, "end_yields, row 2"),
        (lambda: carry_and_roll(BONDS, SETTLE, YIELDS, date(2024, 9, 10), 0.03), Impossible, "horizon, row 6"),
        (lambda: carry_and_roll(KTBS, SETTLE, 0.03, SETTLE, 0.03), Impossible, "not after settlement"),
    ],
)
def test_bad_input_is_named(attempt, error, message):
    with pytest.raises(error, match=message):
        attempt()


@pytest.mark.parametrize("held", [[0, 1, 2, 3], [0, 1, 2], [0, 3], [1]])
@pytest.mark.parametrize(
    ("maturity", "face"),
    [(date(2024, 1, 16), 1e8), (date(2024, 1, 16), 1e11), (date(2026, 3, 10), 1e8), (date(2073, 9, 10), -1e8)],
)
def test_a_speck_or_a_maturing_bill_moves_no_other_rows_parts(held, maturity, face):
    bonds, before, end = [KTBS[row] for row in held], YIELDS[held], date(2024, 1, 8)
    alone = explain_pnl(bonds, 1e10, SETTLE, before, end, before + 1e-4)
    odd, faces = Bond(0.03, maturity, 4), [*[1e10] * len(held), face]
    beside = explain_pnl([*bonds, odd], faces, SETTLE, [*before, 0.036], end, [*before + 1e-4, 0.033])
    price_change = np.abs(alone.total - alone.carry)
    assert (np.abs(np.array(beside)[:, :-1] - alone) < 0.02 * price_change).all()
    assert alone.level == pytest.approx(alone.total - alone.carry)
    assert np.abs(np.array(beside)[1:5, -1]).sum() < 1.2 * abs(beside.total[-1] - beside.carry[-1])


def test_a_position_gains_its_say_by_degrees():
    bonds, before = [*KTBS[:3], Bond(0.03, date(2044, 3, 10))], np.full(4, 0.033)
    after = before + np.array([1, 2, 1, -9]) * 1e-4
    levels = [
        explain_pnl(bonds, [1e10, 1e10, 1e10, face], SETTLE, before, SETTLE, after).level[2]
        for face in np.linspace(0, 2e9, 101)
    ]
    assert np.abs(np.diff(levels)).max() < 0.05 * abs(levels[-1] - levels[0])
    equal_say = explain_pnl(bonds, [1e10, 1e10, 1e10, 0], SETTLE, before, SETTLE, after, every_bond=True)
    at_the_mean = (Peer(bonds[2]).price(0.033 - 1.25e-4) - Peer(bonds[2]).price(0.033)) * 1e6
    assert equal_say.level[2] == pytest.approx(at_the_mean) == levels[-1]


def test_a_hedged_books_yield_is_not_given():
    bonds, settle = [parse_bond("25-5"), parse_bond("25-4")], date(2026, 1, 9)
    assert math.isnan(book_risk(bonds, settle, [0.034, 0.03], [1e10, -9.5e9]).ytm)
    assert 0.034 < book_risk(bonds, settle, [0.034, 0.03], [1e10, -5e9]).ytm < 0.04


@pytest.mark.parametrize("widest_bp", [3, 200, 900])
def test_many_scenarios_at_once_are_each_as_it_is_alone(widest_bp):
    shifts = np.random.default_rng(widest_bp).uniform(-widest_bp, widest_bp, (3, 400))
    shifts[:, 0] = 0
    book = (BONDS, SETTLE, YIELDS, FACES, [1, 10, 5])
    together = scenario_pnl(*book, shifts)
    assert together[0] == 0
    assert together[::9] == pytest.approx([scenario_pnl(*book, column)[0] for column in shifts.T[::9]], abs=0.005)
