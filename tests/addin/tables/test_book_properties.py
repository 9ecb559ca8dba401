"""For any book: sides survive a subset, groups give no sides, no row vanishes, and totals keep their sign."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.positions import read_positions
from pricing import PricingError
from pricing.findings import Severity
from tests.addin.tables.layouts import BOOK, SETTLE

SIDES = [
    ("매수", "매도"),
    ("Buy", "Sell"),
    ("L", "S"),
    ("B", "S"),
    ("+", "-"),
    ("1", "-1"),
    ("롱", "숏"),
    ("보유", "대차매도"),
]
SIDE_HEADINGS = ["매매구분", "Side", "L/S Flag", "구분", "포지션", "Type"]
GROUP_HEADINGS = ["fund", "펀드", "Desk", "Book", "Strategy", "Leg"]
SUBSETS = st.lists(st.sampled_from(BOOK), min_size=1, unique=True)
some = settings(max_examples=80)


def read(rows, layout=None, delimited=False):
    """None where it stops, or a row fails."""
    try:
        found = read_positions(
            Page.of("book", enumerate(rows, 1), delimited), FileOptions(layout=layout), settle=SETTLE
        )
    except PricingError:
        return None
    return None if found.positions.problems else found


def faces(found):
    return (found.positions.quantities / 1e8).tolist()


def table(holdings, heading, words):
    rows = [[each.name, words[each.eok < 0], str(abs(each.eok)), str(each.percent)] for each in holdings]
    return [["종목명", heading, "액면(억)", "민평"], *rows]


@some
@given(SUBSETS, st.sampled_from(SIDE_HEADINGS), st.sampled_from(SIDES), st.booleans(), st.booleans())
def test_any_subset_or_all_made_short_reads_as_just_that_or_stops(holdings, heading, words, all_short, is_declared):
    whole = read(table(BOOK, heading, words))
    assert faces(whole) == [each.eok for each in BOOK]
    holdings = [each._replace(eok=-abs(each.eok)) if all_short else each for each in holdings]
    found = read(table(holdings, heading, words), replace(whole.layout, name="desk") if is_declared else None)
    assert found or not is_declared
    assert not found or faces(found) == [each.eok for each in holdings]


@some
@given(
    SUBSETS,
    st.sampled_from(GROUP_HEADINGS),
    st.sampled_from(
        [("L", "S"), ("+", "-"), ("1", "-1"), ("Long Bond Fund", "Short Duration Fund"), ("매수전략", "매도전략")]
    ),
)
def test_a_group_gives_a_side_only_by_a_whole_word(holdings, heading, names):
    assert faces(read(table(holdings, heading, names))) == [abs(each.eok) for each in holdings]
    assert faces(read(table(holdings, heading, ("buy", "sell")))) == [each.eok for each in holdings]


DAMAGES = {
    "shifted left": lambda row, at: row[:at] + row[at + 1 :],
    "shifted right": lambda row, at: [*row[:at], "", *row[at:]],
    "blanked": lambda row, at: [*row[:at], "", *row[at + 1 :]],
    "garbled": lambda row, at: [*row[:at], "??x", *row[at + 1 :]],
    "an error": lambda row, at: [*row[:at], "#N/A", *row[at + 1 :]],
    "swapped": lambda row, at: [*row[at:], *row[:at]],
}


@pytest.mark.slow
@settings(max_examples=300)
@given(st.integers(0, 4), st.integers(0, 4), st.sampled_from(sorted(DAMAGES)), st.booleans(), st.booleans())
def test_a_damaged_row_never_vanishes(line, at, damage, is_declared, is_above):
    heading, *rows = (["펀드" if not n else "A 펀드", *row] for n, row in enumerate(table(BOOK, "매매구분", SIDES[0])))
    layout = replace(read([heading, *rows]).layout, name="desk") if is_declared else None
    if is_above:
        page = [rows.pop(line), heading, *rows]
    else:
        page = [heading, *rows[:line], DAMAGES[damage](rows[line], at), *rows[line + 1 :]]
    if found := read(page, layout, delimited=True):
        is_warned = any("fewer fields" in each.message for each in found.findings)
        assert len(faces(found)) == len(BOOK) and (is_warned or faces(found) == [each.eok for each in BOOK])


@some
@given(SUBSETS, st.booleans(), st.sampled_from(["합계", "Total", "소계"]))
def test_a_total_is_the_signed_sum_or_the_gross_one_and_never_the_negative(holdings, is_signed, label):
    net, gross = sum(each.eok for each in holdings), sum(abs(each.eok) for each in holdings)
    rows = table(holdings, "매매구분", SIDES[0])
    rows = (
        [[row[0], "", str(each.eok), row[3]] for row, each in zip(rows[1:], holdings, strict=True)]
        if is_signed
        else rows[1:]
    )

    def with_total(total):
        return read([["종목명", "매매구분", "액면(억)", "민평"], *rows, [label, "", str(total), ""]])

    assert with_total(net) and with_total(gross)
    assume(-net != gross and net)
    assert not with_total(-net)


def test_a_valuation_that_chose_the_unit_is_not_reported_as_a_check_of_it():
    found = read(
        [
            ["종목명", "수량", "평가금액"],
            *([each.name, abs(each.eok) * 1e5, round(abs(each.eok) * 1e4 * each.dirty)] for each in BOOK),
        ]
    )
    assert faces(found) == [abs(each.eok) for each in BOOK]
    assert found.findings[0].severity is Severity.WARNING and "as '평가금액' shows" in found.findings[0].message
    assert "Nothing was reconciled" in found.findings[-1].message
