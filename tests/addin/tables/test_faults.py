"""Tables that were once misread, and what a layout must never hide."""

from dataclasses import replace
from datetime import date

import pytest

from addin.cells.errors import InheritedError
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.books.context import Context
from addin.tables.layout.store import save_layout
from addin.tables.layout.toml_text import parse_layout, to_toml
from addin.tables.positions import book_reader, read_positions
from addin.tables.propose.proposal import OpenQuestions
from addin.tables.source import RANGE_OPTIONS
from pricing import PricingError
from pricing.findings import Severity
from pricing.products import kind_of
from tests.addin.tables.book_cases import SETTLE, A, B
from tests.addin.tables.samples import workbook, write
from tests.support import market_file

JULY, DECEMBER = date(2026, 7, 3), date(2026, 12, 21)


def fault(name):
    return market_file(f"files/faults/{name}")


def read(path, settle=SETTLE, layout=None):
    return read_positions(path, FileOptions(layout=layout), quoted=False, settle=settle)


def eok(found):
    assert not found.positions.problems
    return (found.positions.quantities / 1e8).tolist()


def warnings(found):
    return [each for each in found.findings if each.severity is Severity.WARNING]


def answered(path, settle, *labels):
    """The proposal with each question answered in turn, after a round trip through its TOML."""
    proposal = book_reader(Context(FileOptions(), settle=settle)).proposal(path, FileOptions())
    layout = proposal.layout
    for question, label in zip(proposal.questions, labels, strict=True):
        layout = next(choice for choice in question.choices if choice.label == label).change(layout)
    return parse_layout(to_toml(layout), "answered")


def blotter_total(ktb, path, label):
    code, out, err = ktb("blotter", path, "--settle", SETTLE, "--format", "csv")
    assert code == 0, err
    heading, *_, total = (line.split(",") for line in out.splitlines())
    return round(float(total[heading.index(label)]))


def test_a_book_that_is_all_short_is_short(ktb):
    assert blotter_total(ktb, fault("all_short.csv"), "dv01") == -14_915_566


def test_codes_are_asked_about_once_and_then_read_in_files_and_ranges(ktb):
    path = fault("side_codes.csv")
    save_layout("desk", answered(path, SETTLE, "Long", "Short"))
    assert blotter_total(ktb, path, "dv01") == 1_910_057
    rows = [["민평", "액면(억)", "구분", "종목명"], [0.03224, 300.0, 2.0, A], [0.03252, 150.0, 3.0, B]]
    found = read_positions(Page.of("positions", enumerate(rows, 1)), RANGE_OPTIONS, settle=SETTLE)
    assert (found.positions.quantities[0], found.positions.yields[0], warnings(found)) == (-3e10, 0.03224, [])
    assert "3 is not one of the layout's codes" in str(found.positions.problems[1])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("total_of_other_sign.csv", "the total is 150, but its rows come to -150"),
        ("row_above_heading.csv", "line 1: it names"),
    ],
)
def test_a_contradiction_stops(name, cause):
    with pytest.raises(PricingError, match=cause):
        read(fault(name), DECEMBER)


def test_a_shifted_row_fails():
    found = read(fault("row_shifted.csv"), DECEMBER)
    assert (found.lines, list(found.positions.problems)) == ([2, 3, 4, 5], [2])


def test_a_unit_that_is_assumed_is_a_warning_in_formulas_too_and_a_layout_declares_it():
    path = fault("unit_unstated.csv")
    guessed = read(path, DECEMBER)
    [warning] = warnings(guessed)
    assert warning.in_note and "45,000 won in all" in warning.message
    assert book_reader(Context(FileOptions())).proposal(path, FileOptions()).needs_file_pattern
    found = read(path, DECEMBER, parse_layout(to_toml(guessed.layout).replace('"원"', '"백만"'), "declared"))
    assert (eok(found), warnings(found)) == ([300, 100, 50], [])


def test_a_column_or_a_sheet_for_each_fund_gives_groups():
    path = fault("column_per_fund.csv")
    found = read(path, DECEMBER, answered(path, DECEMBER, "Each is a fund's"))
    assert eok(found) == [100, 200, 50, -100, 30, 70]
    assert found.positions.columns["fund"] == ["상품1", "상품2", "상품1", "RV", "상품2", "RV"]
    path = fault("sheet_per_fund.xlsx")
    found = read(path, DECEMBER, answered(path, DECEMBER, "All of them"))
    assert (eok(found), found.positions.columns["sheet"]) == ([100, 50, 70], ["상품1", "상품1", "상품2"])


def test_one_column_may_hold_yields_and_futures_prices_under_the_desks_own_names():
    layout = """format = 1
    table = "positions"
    headings = ["종목", "방향", "수량", "단위", "금리/가격"]
    names = { "3선 3월물" = "KTB3F2703", "10선 3월물" = "KTB10F2703" }
    [columns]
    instrument = "종목"
    side = { column = "방향", long = ["롱"], short = ["숏"] }
    quantity = "수량"
    unit = "단위"
    yield = { column = "금리/가격", unit = "percent" }
    futures_price = "금리/가격"
    """
    positions = read(fault("yield_or_price.csv"), DECEMBER, parse_layout(layout, "desk")).positions
    assert positions.quantities.tolist() == [3e10, -1e10, -150, 40]
    assert (positions.yields[:2].tolist(), positions.prices[2:].tolist()) == ([0.03905, 0.04331], [103.05, 105.2])


def test_a_frequency_in_words():
    positions = read(fault("frequency_in_words.csv"), DECEMBER).positions
    assert [bond.frequency for bond in positions.instruments] == [2, 4, 2]


def test_all_questions_come_at_once():
    path = fault("two_questions.csv")
    with pytest.raises(OpenQuestions, match=r"(?s)1\. .*지분율.*2\. .*보유일"):
        read(path, JULY)
    assert eok(read(path, JULY, answered(path, JULY, "Yes", "All of them"))) == [100, 100, 100]
    path = fault("unknown_headings.json")
    assert read(path, JULY, answered(path, JULY, "member_name")).positions.quantities[0] == 5e7


def test_a_price_within_two_basis_points_of_its_yield_is_used_with_a_warning():
    found = read_positions(fault("price_near_yield.csv"), settle=JULY)
    assert found.positions.prices.tolist() == [8280] and "The price is used" in warnings(found)[-1].message


def test_margin_is_cash_at_its_valuation():
    assert eok(read(fault("margin.csv"), JULY)) == [10, 5]


@pytest.mark.parametrize(
    ("name", "kinds", "sizes"),
    [
        ("borrowed.csv", ["bond", "borrowed"], [100, 100]),
        ("repo_as_short.csv", ["bond", "repo"], [100, -80]),
        ("repo_rows.csv", ["bond", "repo"], [100, -80]),
        ("no_terms.csv", ["bond", "bond", "paper", "cd"], [0.5, 0.3, 0.2, 0.1]),
    ],
)
def test_a_product_is_told_by_its_column_or_its_name(name, kinds, sizes):
    found = read(fault(name), JULY)
    assert (list(map(kind_of, found.positions.instruments)), eok(found)) == (kinds, sizes)


@pytest.mark.parametrize("column", range(3))
def test_an_excel_error_fails_its_row_with_that_error(column):
    rows = [["instrument", "face", "yield"], [A, 1e9, 0.03], [B, 1e9, 0.03]]
    rows[2][column] = "#REF!"
    [(row, problem)] = read_positions(
        Page.of("positions", enumerate(rows, 1)), RANGE_OPTIONS
    ).positions.problems.items()
    assert (row, type(problem), problem.name) == (1, InheritedError, "#REF!")


def test_the_standard_headings_give_no_warning_whatever_the_funds_are_called(tmp_path):
    text = f"instrument,face,yield,fund,trades_to\n{A},1e9,0.03,Short Duration Fund,2024-01-04\n{B},1e9,0.03,S,\n"
    found = read(write(tmp_path, text))
    assert (eok(found), warnings(found), found.layout.name) == ([10, 10], [], "standard")
    assert eok(read(write(tmp_path, text), layout="standard")) == [10, 10]
    with pytest.raises(PricingError, match="new column '매매구분' holds '매도'"):
        read(write(tmp_path, f"instrument,face,매매구분\n{A},1e9,매도\n"), layout="standard")


DAILY = f"{{title}}\n종목명,{{face}},민평{{more}}\n{A},30000,3.224{{cell}}\n"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"title": "(단위: 억원)"}, "states the unit 억"),
        ({"title": "매도 포지션"}, "holds '매도'"),
        ({"more": ",상태", "cell": ",취소"}, "the new column '상태' holds '취소'"),
        ({"face": "액면(억)"}, "it lacks '액면'"),
    ],
)
def test_a_layout_never_hides_a_contradiction(tmp_path, change, cause):
    usual = {"title": "(단위: 백만원)", "face": "액면", "more": "", "cell": ""}
    layout = replace(read(write(tmp_path, DAILY.format(**usual))).layout, name="daily")
    assert eok(read(write(tmp_path, DAILY.format(**usual)), layout=layout)) == [300]
    with pytest.raises(PricingError, match=cause):
        read(write(tmp_path, DAILY.format(**usual | change)), layout=layout)
    [warning] = warnings(read(write(tmp_path, DAILY.format(**usual | {"more": ",펀드", "cell": ",A"})), layout=layout))
    assert "'펀드' is new" in warning.message
    with pytest.raises(PricingError, match="holds '매도'"):
        read(write(tmp_path, workbook(매도=[["종목명", "액면", "민평"], [A, 30000, 3.224]])), layout=layout)
    large = read(write(tmp_path, DAILY.format(**usual).replace("30000", "300000000")), layout=layout)
    assert "which is too large" in str(large.positions.problems[0])
