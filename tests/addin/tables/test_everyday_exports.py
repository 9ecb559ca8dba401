"""Exports that desks get every day, whose shapes once misled the reader. The figures are made up."""

from datetime import date

import openpyxl
import pytest

from addin.files.settings import FileOptions
from addin.tables.apply.books.context import Context
from addin.tables.desk_data import read_issues
from addin.tables.histories import read_rate_file
from addin.tables.layout.toml_text import parse_layout, to_toml
from addin.tables.market import read_market
from addin.tables.positions import book_reader, read_positions
from addin.tables.rate_reader import MARKET_READER
from pricing import PricingError
from pricing.bonds import parse_bond
from pricing.products import kind_of
from tests.addin.tables.samples import NAMES, warnings_in, workbook, write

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
    sheet = (cells := openpyxl.Workbook()).active
    sheet.append(["종목명", "수익률"])
    sheet.append([A, 0.03224])
    sheet["B2"].number_format = "0.000%"
    cells.save(tmp_path / "market.xlsx")
    market = read_market([tmp_path / "market.xlsx"], SETTLE, FileOptions(layout=layout)).market
    assert market.quotes[parse_bond(A)].ytm == 0.03224


def test_a_yield_whose_heading_has_the_day_is_read_on_the_next_day_too(tmp_path):
    rows = [f"{A},300,3.224"]
    layout = confirmed(book(tmp_path, rows, "종목명,액면(억),민평(1/3)").layout)
    found = book(tmp_path, rows, "종목명,액면(억),민평(1/4)", layout)
    assert (found.positions.yields.tolist(), warnings_in(found.findings)) == ([0.03224], [])


HELD = "펀드,종목명,액면,상태"
WHOLE = [f"가,{A},30000,정상", f"나,{B},15000,정상"]


def under_a_layout(folder, rows, headings=HELD, title="(단위: 백만원)"):
    layout = confirmed(book(folder, WHOLE, f"(단위: 백만원)\n{HELD}").layout)
    return book(folder, rows, f"{title}\n{headings}", layout)


@pytest.mark.parametrize("row", [f'"{WHOLE[1]}"', WHOLE[1].replace(",", ";"), WHOLE[1].replace(",", " "), "나,국고035"])
def test_a_row_that_has_run_together_or_broken_off_is_a_warning(tmp_path, row):
    [warning] = warnings_in(under_a_layout(tmp_path, [WHOLE[0], row]).findings)
    assert "Line 4 looks like a damaged row" in warning.message
    assert warnings_in(under_a_layout(tmp_path, [*WHOLE, f"※ {B} 15000 중 5000 담보"]).findings) == []


@pytest.mark.parametrize("row", ["2024-01-03;3.3;3.4", "2024-01-03,3.4"])
def test_a_historys_row_that_has_run_together_or_lost_a_field_is_a_warning(tmp_path, row):
    path = write(tmp_path, f"date,3Y,10Y\n2024-01-02,3.2,3.3\n{row}\n2024-01-04,3.2,3.3\n")
    assert any("Line 3" in each.message for each in warnings_in(read_rate_file(path).findings))


@pytest.mark.parametrize("word", ["취소", "취소완료", "RP매도"])
def test_a_status_or_a_deal_that_appears_in_an_ignored_column_is_a_warning(tmp_path, word):
    [warning] = warnings_in(under_a_layout(tmp_path, [WHOLE[0], WHOLE[1].replace("정상", word)]).findings)
    assert f"'상태' holds '{word}'" in warning.message


@pytest.mark.parametrize("word", ["억원", "USD"])
def test_a_new_column_of_units_or_currencies_stops(tmp_path, word):
    with pytest.raises(PricingError, match=f"the new column '새것' holds '{word}'"):
        under_a_layout(tmp_path, [f"{row},{word}" for row in WHOLE], f"{HELD},새것")


def test_a_title_in_another_currency_stops(tmp_path):
    with pytest.raises(PricingError, match="천달러"):
        under_a_layout(tmp_path, WHOLE, title="(단위: 천달러)")


def test_a_row_in_another_currency_fails_however_that_is_written(tmp_path):
    rows = [f"{A},300,{currency}" for currency in ("KRW", "₩", "410", "US$", "미화", "USD")]
    assert list(book(tmp_path, rows, "종목명,액면(억),통화").positions.problems) == [3, 4, 5]


def test_all_of_a_workbooks_sheets_include_tomorrows_new_one(tmp_path):
    sheet = [["종목명", "액면(억)"], [A, 100]]
    path = write(tmp_path, workbook(가=sheet, 나=sheet), "funds.xlsx")
    proposal = book_reader(Context(FileOptions())).proposal(path, FileOptions())
    options = FileOptions(layout=confirmed(proposal.questions[0].choices[-1].change(proposal.layout)))
    path = write(tmp_path, workbook(가=sheet, 나=sheet, 다=sheet, 메모=[["없음"]]), "funds.xlsx")
    assert eok(read_positions(path, options, False)) == [100] * 3


def kinds_and_eok(found):
    return list(zip(map(kind_of, found.positions.instruments), eok(found), strict=True))


def test_a_deal_in_a_bond_is_not_that_bond_though_it_has_its_code(tmp_path):
    names = [A, f"{A}(RP담보)", f"{A}(채권차입)", f"{A}(RP매수)", f"REPO매도 {A}"]
    found = book(tmp_path, [f"KR103501GDC8,{name},100" for name in names], "종목코드,종목명,액면(억)")
    assert kinds_and_eok(found) == [("bond", 100), ("bond", 100), ("borrowed", 100), ("repo", 100), ("repo", -100)]


def test_a_layout_from_a_fund_of_bonds_reads_the_next_funds_repo(tmp_path):
    headings = "종목구분,종목명,액면(억)"
    layout = confirmed(book(tmp_path, [f"채권,{A},100"], headings).layout)
    found = book(tmp_path, [f"채권,{A},100", f"RP매도,{A},50", "콜론,가나중개,5"], headings, layout)
    assert kinds_and_eok(found) == [("bond", 100), ("repo", -50), ("deposit", 5)]
    assert kinds_and_eok(book(tmp_path, [f"REPO매도,{A},50"], headings)) == [("repo", -50)]
    with pytest.raises(PricingError, match="'기관간RP' under '종목구분' may mean"):
        book(tmp_path, [f"기관간RP,{A},50"], headings)


def test_a_funds_balances_at_call_are_cash_and_its_futures_are_counted_among_faces_in_won(tmp_path):
    rows = [f"{A},10000000000", "KTB3F2403,-100", *(f"{name},1e8" for name in ("고유계정대", "선물위탁증거금", "MMDA"))]
    found = book(tmp_path, rows, "종목명,액면")
    assert kinds_and_eok(found) == [("bond", 100), ("future", -100 / 1e8), *[("cash", 1)] * 3]


def test_krxs_list_is_known_by_its_isins_and_a_borrowed_bond_needs_no_face(tmp_path):
    rows = [f"03501G,KR103501GDC8,{A},0,306232375", f"03501G,KR103501GDC8,{A}(채권차입),-,0"]
    found = book(tmp_path, rows, "COMPST_ISU_CD,COMPST_ISU_CD2,COMPST_ISU_NM,COMPST_ISU_CU1_SHRS,VALU_AMT")
    assert (found.layout.columns["isin"].column, found.positions.problems) == ("COMPST_ISU_CD2", {})


@pytest.mark.parametrize("settle", [date(2026, 12, 21), date(2026, 12, 22)])
def test_a_frequency_is_fitted_on_the_tables_own_day(tmp_path, settle):
    """It pays on 22 December. Its value is five coupons of 0.8% and the principal at 4.2%, and a sixth a day away."""
    value = 1e9 * (sum(0.008 / 1.0105**n for n in range(6)) + 1 / 1.0105**5) / (1 + 0.0105 / 91)
    row = f"2026-12-18,가나카드2788,1e9,{value:.0f},4.2%,3.2%,2025-03-22,2028-03-22"
    path = write(tmp_path, f"date,instrument,face,value,yield,coupon,issue,maturity\n{row}\n")
    assert read_positions(path, quoted=False, settle=settle).positions.instruments[0].frequency == 4


def test_a_perpetual_in_a_master_is_priced_to_its_call(tmp_path):
    rows = "가나신종1,4.5,4,2024-03-20,99991231,2029-03-20\n가나신종2,4.5,4,2024-03-20,9999-12-31,\n"
    listed = read_issues(write(tmp_path, "name,coupon,frequency,issue,maturity,call\n" + rows), FileOptions())
    assert (listed.rows[0].maturity, list(listed.problems)) == (date(2029, 3, 20), [1])
    assert "needs its call date" in str(listed.problems[1])


@pytest.mark.parametrize(("name", "failing"), [("신세계", [1]), ("대한기계", [1]), ("국고채계", []), ("Rates계", [])])
def test_a_name_that_only_ends_like_a_total_is_not_one(tmp_path, name, failing):
    path = write(tmp_path, f"종목명,액면(억),민평금리(%)\n{A},100,3.2\n{name},100,3.2\n")
    held = read_positions(path, settle=SETTLE).positions
    assert (len(held), list(held.problems)) == (1 + len(failing), failing)


@pytest.mark.parametrize("far", [date(9999, 12, 31), "9999-12-31"])
def test_a_perpetuals_maturity_fails_only_its_own_row(tmp_path, far):
    book = openpyxl.Workbook()
    book.active.append(["instrument", "face", "yield", "coupon", "frequency", "maturity"])
    book.active.append(["가나은행 1", 1e9, 0.03, 0.03, 4, date(2028, 3, 10)])
    book.active.append(["다라은행 신종", 1e9, 0.04, 0.04, 4, far])
    book.save(path := tmp_path / "fund.xlsx")
    held = read_positions(path, settle=SETTLE).positions
    assert (held.instruments[0].maturity, list(held.problems)) == (date(2028, 3, 10), [1])


def test_a_question_on_the_trades_unit_names_their_own_flag(tmp_path):
    path = write(tmp_path, f"(단위: lakh)\n종목명,액면,수익률\n{A},100,3.2\n")
    with pytest.raises(PricingError, match="--trades-unit UNIT"):
        read_positions(path, FileOptions(prefix="--trades-"), settle=SETTLE)
