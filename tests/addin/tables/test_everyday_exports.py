"""Exports that desks get every day, whose shapes once misled the reader. The figures are made up."""

from datetime import date

import openpyxl
import pytest

from addin.files.settings import FileOptions
from addin.tables.histories import read_rate_file
from addin.tables.layout.toml_text import parse_layout, to_toml
from addin.tables.market import read_market
from addin.tables.positions import read_positions
from addin.tables.rate_reader import MARKET_READER
from pricing.bonds import parse_bond
from tests.addin.tables.samples import NAMES, warnings_in, write

A, B, C = NAMES
SETTLE = date(2024, 1, 5)
PIVOT = [
    "가나1호,45000,45951",
    f"{A},30000,30623",
    f"{B},15000,15328",
    "가나2호,30000,30836",
    f"{C},10000,10736",
    "한전1234,20000,20100",
]


def book(folder, rows, headings="행 레이블,액면(백만원),평가금액(백만원)", layout=None):
    return read_positions(write(folder, "\n".join([headings, *rows])), FileOptions(layout=layout), False, settle=SETTLE)


def confirmed(layout):
    return parse_layout(to_toml(layout), "mine")


def eok(found):
    assert found.positions.problems == {}
    return (found.positions.quantities / 1e8).tolist()


@pytest.mark.parametrize("step", [1, -1], ids=["above their rows", "below their rows"])
def test_a_pivot_tables_groups_are_totals_and_not_bonds_with_no_terms(tmp_path, step):
    found = book(tmp_path, PIVOT[::step])
    assert eok(found) == [300, 150, 100, 200][::step]
    assert "taken as totals" in found.findings[0].message


def test_a_group_that_the_layout_does_not_list_fails_and_is_never_added(tmp_path):
    layout = confirmed(book(tmp_path, PIVOT).layout)
    assert eok(book(tmp_path, PIVOT, layout=layout)) == [300, 150, 100, 200]
    renamed = book(tmp_path, [row.replace("가나", "다라") for row in PIVOT], layout=layout).positions
    assert {row: "`totals`" in str(problem) for row, problem in renamed.problems.items()} == {0: True, 3: True}


def test_a_bond_whose_face_alone_is_the_sum_of_the_next_is_no_total(tmp_path):
    assert eok(book(tmp_path, ["한전1234,45000,45120", *PIVOT[1:3]])) == [450, 300, 150]


def test_a_date_in_a_heading_may_change_from_day_to_day(tmp_path):
    rows = [f"{A},300,3.224"]
    layout = confirmed(book(tmp_path, rows, "종목명,액면(억),잔고기준(2024.01.03)").layout)
    found = book(tmp_path, rows, "종목명,액면(억),잔고기준(2024.01.04)", layout)
    assert (eok(found), warnings_in(found.findings)) == ([300], [])


def test_a_column_of_sides_needs_no_heading(tmp_path):
    rows, headings = [f"{A},매수,300", f"{B},매도,150"], "종목명,,액면(억)"
    guessed = book(tmp_path, rows, headings)
    again = book(tmp_path, rows, headings, confirmed(guessed.layout))
    assert (eok(guessed), eok(again), warnings_in(again.findings)) == ([300, -150], [300, -150], [])


def test_yesterdays_book_beside_todays_is_a_warning_even_under_the_standard_headings(tmp_path):
    rows = [f"전일,{A},1e10", f"전일,{B},2e10", f"당일,{A},3e10", f"당일,{C},1e10"]
    [warning] = warnings_in(book(tmp_path, rows, "view,instrument,face").findings)
    assert "may be counted twice" in warning.message


def test_one_question_chooses_the_agency_for_every_tenor(tmp_path):
    path = write(tmp_path, "구분,평가사,1년,3년,5년\n국고채,KIS,3.1,3.2,3.3\n국고채,NICE,3.11,3.21,3.31\n")
    proposal = MARKET_READER.proposal(path, FileOptions())
    [question] = proposal.questions
    layout = confirmed(question.choices[1].change(proposal.layout))
    assert read_market([path], SETTLE, FileOptions(layout=layout)).market.ktb == {1: 0.0311, 3: 0.0321, 5: 0.0331}


def test_a_bonds_average_yield_is_taken_from_beside_the_agencies(tmp_path):
    path = write(tmp_path, f"종목명,수익률(%),,\n,KIS,NICE,평균\n{A},3.22,3.228,3.224\n")
    assert read_market([path], SETTLE).market.quotes[parse_bond(A)].ytm == 0.03224


def test_a_row_of_changes_under_the_dates_is_passed_over(tmp_path):
    path = write(tmp_path, "기준일,국고채 3년,국고채 10년\n2024-01-04,3.224,3.285\n전일대비(bp),-5.4,-0.3\n")
    assert read_market([path], SETTLE).market.ktb == {3: 0.03224, 10: 0.03285}


def test_kofias_matrix_keeps_a_column_of_dates(tmp_path):
    path = write(tmp_path, "기준일,종류,종류명,신용등급,고시기관,1년,3년\n2024-01-04,국채,국고채권,,평균,3.4,3.224\n")
    market = read_market([path], SETTLE).market
    assert (market.day, market.ktb) == (date(2024, 1, 4), {1: 0.034, 3: 0.03224})


def test_a_yield_headed_price_stays_in_a_history_and_a_true_price_does_not(tmp_path):
    path = write(tmp_path, "Date,Price,가격\n2024-01-03,3.288,10710\n2024-01-04,3.285,10735\n")
    found = read_rate_file(path)
    assert (found.labels, found.rates.tolist()) == (["Price"], [[0.03288], [0.03285]])


def test_a_markets_yields_shown_as_percentages_are_decimals_under_a_layout_of_percent(tmp_path):
    layout = confirmed(MARKET_READER.proposal(write(tmp_path, f"종목명,수익률\n{A},3.224\n"), FileOptions()).layout)
    sheet = (workbook := openpyxl.Workbook()).active
    sheet.append(["종목명", "수익률"])
    sheet.append([A, 0.03224])
    sheet["B2"].number_format = "0.000%"
    workbook.save(tmp_path / "market.xlsx")
    market = read_market([tmp_path / "market.xlsx"], SETTLE, FileOptions(layout=layout)).market
    assert market.quotes[parse_bond(A)].ytm == 0.03224
