"""No row counts twice without a word, and none is taken for a total that says what it is."""

import re

import pytest

from addin.files.settings import FileOptions
from addin.tables.apply.books.context import Context
from addin.tables.layout.toml_text import parse_layout, to_toml
from addin.tables.positions import book_reader, read_positions, read_trades
from pricing import PricingError
from pricing.products import kind_of
from tests.addin.tables.book_cases import SETTLE, A, B
from tests.addin.tables.samples import write
from tests.addin.tables.test_faults import eok, read, warnings


def labelled(folder, heading, books):
    rows = (
        f"{label},{bond},{size}e8" for label, sizes in books.items() for bond, size in zip((A, B), sizes, strict=False)
    )
    return read(write(folder, "\n".join([f"{heading},instrument,face", *rows])))


@pytest.mark.parametrize(
    ("heading", "books"),
    [
        ("account", {"Rates": (30, 15), "Kim": (10, 5), "Lee": (20, 10)}),
        ("account", {"R": (30,), "R/Kim": (10,), "R/Lee": (20,), "Credit": (7, 7)}),
        ("agency", {"KIS": (30, 15), "NICE": (30, 15), "KAP": (30, 15)}),
        ("version", {"1": (25, 15), "2": (30, 15)}),
    ],
)
def test_one_book_under_several_labels_is_a_warning_in_the_standard_headings_too(tmp_path, heading, books):
    [warning] = warnings(labelled(tmp_path, heading, books))
    assert f"Under '{heading}', the positions of '{next(iter(books))}' are in" in warning.message
    assert warning.in_note


@pytest.mark.parametrize(
    ("heading", "books"),
    [
        ("fund", {"a": (30, 15), "b": (30, 15)}),
        ("fund", {"a": (30,), "b": (10,), "c": (20,)}),
        ("purpose", {"trading": (30, 15), "held": (20, 40)}),
    ],
)
def test_groups_that_hold_the_same_bonds_are_no_warning(tmp_path, heading, books):
    assert warnings(labelled(tmp_path, heading, books)) == []


def test_a_repeated_ticket_is_asked_about_and_fails_under_a_layout_that_does_not_say(tmp_path):
    rows = (f"{ticket},2024-01-04,{A},매수,300,3.234\n" for ticket in ("T1", "T1", "T2", "", ""))
    path = write(tmp_path, "거래번호,거래일,종목,구분,액면(억),수익률\n" + "".join(rows))
    proposal = book_reader(Context(FileOptions(), is_trades=True)).proposal(path, FileOptions())
    [question] = proposal.questions
    once, twice, unsaid = (
        read_trades(path, FileOptions(layout=parse_layout(to_toml(layout), "desk")))
        for layout in (*(choice.change(proposal.layout) for choice in question.choices), proposal.layout)
    )
    assert (once.lines, once.trades.deals.problems) == ([2, 4, 5, 6], {})
    assert (twice.lines, twice.trades.deals.problems) == ([2, 3, 4, 5, 6], {})
    assert list(unsaid.trades.deals.problems) == [1]


@pytest.mark.parametrize("name", ["가나 펀드", "Total Return A", "가나기계", "High", "한도대출"])
def test_a_row_with_a_product_or_a_code_is_no_total(tmp_path, name):
    found = read(write(tmp_path, f"instrument,product,face,value\n{A},,1e9,\n{name},other,1e9,1e9\nTotal,,2e9,\n"))
    assert (found.lines, found.positions.problems) == ([2, 3], {})
    found = read(write(tmp_path, f"종목명,종목코드,수량,평가금액\n{A},,1e9,1.02e9\n{name},A123450,1e9,1e9\n"))
    assert found.lines == [2, 3]


@pytest.mark.parametrize("label", ["소계", "other 합계", "Total other", "other계"])
def test_a_products_subtotal_is_still_a_total(tmp_path, label):
    rows = f"가나,other,1e9,1e9\n다라,other,2e9,2e9\n{label},other,3e9,3e9\n"
    assert read(write(tmp_path, f"instrument,product,face,value\n{rows}")).lines == [2, 3]


@pytest.mark.parametrize(
    ("text", "sentence", "sizes"),
    [
        (f"종목,액면(억)\n{A},3\nKTB3F2403,-1", "A negative figure under '액면(억)' is short.", [3, -1e-8]),
        (f"종목,액면(억)\n{A},3\n\n종목명,액면(억)\n{B},-1", "A negative figure under '액면(억)' is short.", [3, -1]),
        (f"종목,구분,액면(억)\n{A},매도,3\n{B},Pay,1", "Rows with '매도' and 'Pay' under '구분' are short.", [-3, -1]),
        (f"종목,매수(억),매도(억)\n{A},3,\n{B},,1", "Sizes under '매도(억)' are short.", [3, -1]),
    ],
)
def test_the_warning_says_what_makes_a_row_short(tmp_path, text, sentence, sizes):
    found = read(write(tmp_path, text))
    [warning] = warnings(found)
    assert (sentence in warning.message, "is long" in warning.message, eok(found)) == (True, False, sizes)


MIXED = f"""자산구분,종목명,액면,표면금리,발행일,만기일,평가금액
국채,{A},3e10,,,,306e8
RP매도,{A},1e10,3.5,2024-01-05,2024-01-08,1e10
채권차입,{B},5e9,,,,51e8
차입매도,{B},5e9,,,,51e8
현금,보통예금,5e8,,,,5e8
"""


@pytest.mark.parametrize("total", [306 - 100 - 51 + 5, 306 - 100 + 5, 306 + 100 + 51 + 51 + 5, 306 - 51])
def test_a_column_of_products_may_carry_a_side_and_a_total_may_leave_borrowed_bonds_out(tmp_path, total):
    found = read(write(tmp_path, f"{MIXED},소계,,,,,{total}e8"))
    assert list(map(kind_of, found.positions.instruments))[1:] == ["repo", "borrowed", "bond", "cash"]
    assert eok(found) == [300, -100, 50, -50, 5]


def test_a_wrong_total_names_the_key_that_skips_it(tmp_path):
    layout = to_toml(read(write(tmp_path, MIXED)).layout)
    path = write(tmp_path, f"{MIXED},소계,,,,,170e8")
    with pytest.raises(PricingError, match="the total is") as refusal:
        read(path)
    key = re.search(r"skip = \[.*\]", str(refusal.value))[0]
    assert len(read(path, layout=parse_layout(f"{key}\n{layout}", "desk")).lines) == 5


def test_a_status_among_products_is_asked_about(tmp_path):
    with pytest.raises(PricingError, match="'대여' under '자산구분'"):
        read(write(tmp_path, f"자산구분,종목명,액면\n국채,{A},1e9\n대여,{B},1e9"))


def test_a_wrong_unit_is_not_reported_as_a_lack_of_prices(tmp_path):
    path = write(tmp_path, f"종목명,수량(천원),평가금액(원)\n{A},1e9,1.02e9")
    assert "check the units" in str(read_positions(path, settle=SETTLE).positions.problems[0])
