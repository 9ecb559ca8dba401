"""What a P&L takes from its trades and its markets, and what it says when it must assume; in cells and in frames."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from pricing import Unreadable, book
from tests.book_tables import JAN_4, JAN_5, JAN_8, JAN_9, SWAP, SWAP_RATES, TENORS, clean, market, price, rows

JAN_10, JAN_15 = date(2024, 1, 10), date(2024, 1, 15)
HELD_SWAP = rows("instrument face fixing", (SWAP, 1e10, 0.0382))


def test_a_linker_accrues_inflation_between_its_markets_ratios(measure):
    held = rows("instrument face index_ratio", ("22-6", 1e10, 1.07))
    before, after = (market({"22-6": 0.009}).assign(index_ratio=ratio) for ratio in (1.08, 1.081))
    first, last = (1e6 * price("22-6", day, 0.009) for day in (JAN_5, JAN_9))
    found = measure("pnl", held, JAN_4, before, JAN_8, after)
    assert (found.carry[0], found.total[0]) == approx([1.081 * last - 1.08 * first] * 2, abs=0.01)
    assert "note" not in found

    sale = rows("date instrument face price index_ratio", (JAN_5, "22-6", -1e10, 10_600, 1.0805))
    made = measure("pnl", held, JAN_4, before, JAN_8, after, sale).total[0]
    assert made == approx(1.0805 * 10_600e6 - 1.08 * first, abs=0.01)

    bare = market({"22-6": 0.009})
    for positions, markets, ratio in [
        (held, (before, bare), 1.08),
        (held.assign(index_ratio=1.0), (before, after), 1),
        (held.drop(columns="index_ratio"), (bare, after), 1),
    ]:
        found = measure("pnl", positions, JAN_4, markets[0], JAN_8, markets[1])
        assert found.total[0] == approx(ratio * (last - first), abs=0.01) and "inflation" in found.note[0]


def test_selling_a_linker_realises_its_inflation(measure):
    deals = (JAN_4, "22-6", 1e10, 10_600, 1.08), (JAN_8, "22-6", -1e10, 10_610, 1.09)
    found = measure("positions", rows("date instrument face price index_ratio", *deals), JAN_8)
    assert found.realised[0] == approx(1.09e6 * clean("22-6", JAN_9, 10_610) - 1.08e6 * clean("22-6", JAN_5, 10_600))


def test_an_interpolated_fixing_is_noted_in_its_group_and_is_no_carry(measure):
    held = rows("instrument face fixing", (SWAP, 1e10, 0.0382), ("cash", 1e9, None))
    before, after = market(SWAP_RATES), market(SWAP_RATES, {"CD": 0.037})
    moved, still = (measure("pnl", held, JAN_5, before, JAN_15, end, None, 0, "kind") for end in (after, before))
    assert ["2024-01-09 3.760%" in str(note) for note in moved.note] == [True, False, True]
    assert moved.carry[0] == approx(still.total[0], abs=0.01)
    dated = pd.concat([after.assign(date=JAN_15), market({"CD": 0.0376}).assign(date=JAN_9)])
    told = measure("pnl", held, JAN_5, before, JAN_15, dated)
    assert "note" not in told and told.total[0] == approx(moved.total[0], abs=0.01)


def test_a_fixing_of_the_period_before_is_not_passed_off_as_this_ones(measure):
    quotes = pd.concat([market(SWAP_RATES).assign(date=day) for day in (JAN_9, JAN_10)])
    assert measure("value", HELD_SWAP, JAN_10, quotes).source[0] == "irs (fixing is not CD)"
    assert measure("value", HELD_SWAP.assign(fixing=0.038), JAN_10, quotes).source[0] == "irs"
    no_trades = rows("date instrument face")
    assert measure("positions", no_trades, JAN_9, HELD_SWAP).fixing[0] == 0.0382
    assert "fixing" not in measure("positions", no_trades, JAN_10, HELD_SWAP)


def test_unwinding_a_swap_needs_what_was_paid_for_it(measure):
    quotes, unwind = market(SWAP_RATES), rows("date instrument face", (JAN_5, SWAP, -1e10))
    for trades in (unwind, unwind.assign(**{"yield": 0.0325}), unwind.assign(upfront="some")):
        assert "upfront" in measure("pnl", HELD_SWAP, JAN_4, quotes, JAN_5, quotes, trades).to_csv()
    found = measure("pnl", HELD_SWAP, JAN_4, quotes, JAN_5, quotes, unwind.assign(upfront=1.7e8))
    assert found.total[0] == approx(1.7e8 - measure("value", HELD_SWAP, JAN_4, quotes).value[0], abs=0.01)


def test_a_trade_names_a_bond_that_only_the_positions_describe(measure):
    terms = 0.055, date(2027, 1, 15), 4
    held = rows("instrument face yield coupon maturity frequency", ("한전 1234", 1e10, 0.046, *terms))
    sale, quotes = rows("date instrument face price", (JAN_5, "한전 1234", -1e10, 10_400)), market(TENORS)
    first = price("Bond 5.5% 2027-01-15 quarterly", JAN_5, 0.046)
    assert measure("pnl", held, JAN_4, quotes, JAN_5, quotes, sale).total[0] == approx(1e6 * (10_400 - first), abs=0.01)
    assert measure("positions", sale, JAN_5, held).quantity.tolist() == [0]
    assert "keeps its spread" in measure("pnl", held, JAN_4, quotes, JAN_5, quotes).note[0]
    assert "carry only" in measure("pnl", held, JAN_4, market(SWAP_RATES), JAN_5, market(SWAP_RATES)).note[0]


def test_a_frames_sides_under_another_heading_are_not_passed_over():
    held = rows("instrument face yield 구분", ("23-10", 1e9, 0.03, "매수"), ("23-6", 1e9, 0.03, "매도"))
    with pytest.raises(Unreadable, match="rename that column to side"):
        book.book_value(held, JAN_4)
    assert book.book_value(held.assign(face=[1e9, -1e9]), JAN_4).quantity.tolist() == [1e9, -1e9]
