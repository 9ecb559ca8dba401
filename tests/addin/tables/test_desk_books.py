"""Books as desks, custodians and funds lay them out: each is read rightly, or stops for its cause."""

import re
from datetime import date

import numpy as np
import pytest

from addin.files.pages import Page
from addin.tables.positions import read_positions, read_trades
from addin.tables.source import RANGE_OPTIONS
from pricing import PricingError
from tests.addin.tables.book_cases import SETTLE, A, B, C, worth
from tests.addin.tables.desk_books import BONDS, BOOKS, DEALT, content_of
from tests.addin.tables.samples import write


@pytest.mark.parametrize("book", BOOKS, ids=[book.partition(" =>")[0] for book in BOOKS])
def test_a_desks_book(tmp_path, book):
    kind, right, text = re.fullmatch(r"(\w+):[^\n]* => ([^\n]*)\n(.*)", book, re.S).groups()
    path = write(tmp_path, content_of(text))

    def read():
        found = read_trades(path).trades.deals if kind == "trades" else read_positions(path, settle=SETTLE).positions
        for problem in found.problems.values():
            raise problem
        return found

    if right == "stop: no yield":  # whoever books the trade refuses it
        assert np.isnan([read().yields, read().prices]).all()
    elif right.startswith("stop: "):
        with pytest.raises(PricingError, match=right.removeprefix("stop: ")):
            read()
    else:
        positions, faces = read(), {each[0]: float(each[1:]) * 1e8 for each in right.split()}
        assert positions.quantities.sum() == sum(faces.values())
        if kind == "trades":
            assert positions.yields.tolist() == [DEALT[key] for key in faces]
        else:
            value = sum(face * BONDS[key][4] / 1e4 for key, face in faces.items() if key != "K")
            assert worth(positions) == pytest.approx(value, rel=2e-6)


@pytest.mark.parametrize("price", [10248.5, 10075.0], ids=["with the coupon", "after it"])
def test_other_rows_show_whether_a_price_holds_its_coupon(tmp_path, price):
    rows = (f"{A},1e9,3.28,", f"{B},1e9,,{price}", f"{C},1e9,3.35,")
    text = "기준일,종목,액면,수익률,단가\n" + "".join(f"2024-03-08,{row}\n" for row in rows)
    positions = read_positions(write(tmp_path, text), settle=date(2024, 3, 11), today=date(2024, 3, 8)).positions
    assert not positions.problems
    if price > 10200:
        assert (positions.prices[1], positions.priced_for) == (price, date(2024, 3, 8))
    else:  # a coupon of 3.5% at 0.74 over par for 4.5 years
        assert positions.yields[1] == pytest.approx(0.0332, abs=5e-5)


def test_an_agencys_round_price_is_not_taken_for_the_exchanges(tmp_path):
    path = write(tmp_path, f"기준일,종목,액면,평가단가\n2024-03-08,{B},1e9,10075\n")
    assert "after its coupon" in str(read_positions(path, settle=date(2024, 3, 11)).positions.problems[0])


def test_a_foreign_funds_faces_are_won_and_its_valuations_are_not(tmp_path):
    text = f"Name,Market Value,Par Value,Currency,YTM (%),Market Currency\n{A},23376517,3e10,USD,3.224,KRW\n"
    assert worth(read_positions(write(tmp_path, text), settle=SETTLE).positions) == pytest.approx(30_623_237_516)


def test_a_list_that_is_short_of_the_whole_fund_says_so(tmp_path):
    text = f"종목명,수량,평가금액\n설정현금액,,61246475032\n{A},3e10,30623237516\n"
    assert any(
        "50.0% of the whole fund" in str(each) for each in read_positions(write(tmp_path, text), settle=SETTLE).findings
    )


def test_a_fund_named_total_keeps_its_own_bond():
    rows = [["instrument", "face", "fund"], [A, 1e9, "a"], [B, 1e9, "total"]]
    found = read_positions(Page.of("positions", enumerate(rows, start=1)), RANGE_OPTIONS, quoted=False)
    assert found.positions.quantities.tolist() == [1e9, 1e9]
