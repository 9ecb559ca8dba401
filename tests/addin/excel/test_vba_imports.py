"""The ribbon's imports, clicked in the interpreter, whose tables are modelled on measurements of Excel's."""

from datetime import date
from types import SimpleNamespace

import pytest
from pyopenvba.apps.excel._tables import ListColumn
from pyopenvba.interpreter._values import NOTHING, error

from addin.cells.errors import COM_ERROR_BASE
from addin.tables.layout.store import saved_layouts
from tests.addin.excel.imported import FIVE, HEADINGS, IMPORTED, THREE, TWO_ROWS, UNSAVED, above, does, rows
from tests.addin.excel.ribbon import NO, YES
from tests.support import serial, table

pytestmark = pytest.mark.slow

FOUR_ROWS = TWO_ROWS + "가,23-6,매수,10,3.252\n다,23-10,매수,20,3.224\n"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "잔고 R&D's.csv"


@pytest.fixture
def imported(excel, file):
    """An Excel with two positions imported, on the active sheet."""
    file.write_text(TWO_ROWS, encoding="cp949")
    excel.click("ktbPositions", YES, "잔고", file=file)
    return excel


def run(excel, *statements):
    does(excel, "Dim t", "Set t = ActiveSheet.ListObjects(1)", *statements)


def refresh(excel, file, text, *answers):
    file.write_text(text, encoding="utf-8")
    return excel.click("ktbRefresh", YES, *answers)[-1]


def test_positions_become_a_table_on_a_new_sheet_under_their_notes(excel, file):
    excel.put("A1", "mine")
    file.write_text(TWO_ROWS, encoding="cp949")
    *_, told = excel.click("ktbPositions", *UNSAVED, file=file)
    assert "Rows: 2." in told
    assert "positions[#All]" in told
    assert rows(excel) == IMPORTED
    assert above(excel)[0] == str(file)
    assert any("100,000,000" in note for note in filter(None, above(excel)))
    assert excel.app.evaluate('Worksheets(1).Range("A1").Value2') == "mine"
    assert excel.app.evaluate("Application.Calculation") == -4105


def test_the_formulas_read_the_table_as_the_file_meant_it(imported):
    risk = table("BOOK_RISK", rows(imported), date(2024, 1, 4), None, "펀드")
    assert risk["group"] == ["가", "나", "total"]
    assert risk["dv01"] == pytest.approx([8_412_812, -6_502_755, 1_910_057], abs=1)


def test_a_second_import_gets_names_of_its_own(imported, file):
    assert "positions_2[#All]" in imported.click("ktbPositions", file=file)[0]
    assert [sheet.name for sheet in imported.workbook.sheets_] == ["Sheet1", "KTB positions", "KTB positions_2"]


def test_text_stays_text(excel, file):
    texts = ["=1+1", "007", "23-10", "'quoted", "TRUE", "@SUM(A1)", "-A1", "1E5", "x" * 300]
    file.write_text("=2+2,bond,face,yield\n" + "".join(f"{text},23-10,1000000000,3.2%\n" for text in texts))
    excel.click("ktbPositions", file=file)
    assert [row[-1] for row in rows(excel)] == ["=2+2", *texts]


def test_a_row_that_failed_stays_and_fails_in_the_table_too(excel, file):
    file.write_text(TWO_ROWS + "가,23-10,매수,많음,3.2\n", encoding="utf-8")
    assert "Rows that failed: 1." in excel.click("ktbPositions", *UNSAVED, file=file)[-1]
    assert rows(excel)[3][:2] == (THREE, COM_ERROR_BASE + 2042)
    assert above(excel)[4].startswith(f"ERROR: {file.name}, line 4: ")


def test_a_market_and_a_history_have_their_workbooks_own_dates(excel, file):
    excel.workbook.own.Date1904 = True
    file.write_text("일자,국고채(3년),국고채(10년)\n2024-01-04,3.227,3.288\n2024-01-03,3.278,\n", encoding="utf-8")
    third, fourth = serial("2024-01-03") - 1462, serial("2024-01-04") - 1462
    assert "history[#All]" in excel.click("ktbHistory", file=file)[0]
    assert rows(excel) == (("date", "3Y", "10Y"), (third, 0.03278, None), (fourth, 0.03227, 0.03288))
    excel.click("ktbMarket", file=file)
    assert rows(excel) == (
        ("instrument", "yield", "price", "date"),
        ("3Y", 0.03278, None, third),
        ("3Y", 0.03227, None, fourth),
        ("10Y", 0.03288, None, fourth),
    )
    excel.put("H1", [["instrument", "face"], ["23-10", 1e9]])
    for day, ytm in ((third, 0.03278), (fourth, 0.03227)):  # shorter than three years, so on the flat end
        found = excel.evaluate(f"=BOOK_VALUE(H:I,{day},ActiveSheet.ListObjects(1).Range)")
        assert found[1][3] == pytest.approx(ytm, abs=1e-4)


def test_a_file_that_cannot_be_read_adds_nothing(excel, file):
    file.write_text("just,words\n")
    assert excel.click("ktbPositions") == []
    [asked] = excel.click("ktbPositions", "", file=file)
    assert file.name in asked
    assert len(excel.workbook.sheets_) == 1


def test_options_settle_what_a_file_leaves_open_and_are_kept_for_the_refresh(excel, file):
    file.write_text("종목명,내 몫,수익률(%)\n23-10,300,3.224\n", encoding="utf-8")
    told = excel.click("ktbPositions", "--units 억", "--unit 억 --column face=내 몫", *UNSAVED, file=file)
    assert "'--units 억' is not an option" in told[1]
    assert rows(excel)[1][1] == 3e10
    refresh(excel, file, "종목명,내 몫,수익률(%)\n23-10,5,3.224\n")
    assert rows(excel)[1][1] == 5e8


@pytest.mark.parametrize("row", [1, 2, 3])
def test_a_row_inserted_above_the_table_loses_neither_the_options_nor_its_own_text(excel, file, row):
    file.write_text("종목명,내 몫,수익률(%)\n23-10,300,3.224\n", encoding="utf-8")
    excel.click("ktbPositions", "--unit 억 --column face=내 몫", *UNSAVED, file=file)
    run(excel, f"Rows({row}).Insert", f'Cells({row}, 2).Value2 = "mine"')
    refresh(excel, file, "종목명,내 몫,수익률(%)\n23-10,5,3.224\n")
    assert (rows(excel)[1][1], above(excel)[row - 1]) == (5e8, "mine")


def test_a_table_whose_rows_were_all_deleted_is_filled_again(imported, file, monkeypatch):
    run(imported, "t.ListRows(2).Delete", "t.DataBodyRange.ClearContents")
    # The interpreter cannot delete the last row, after which Excel shows a blank one that belongs to no body.
    monkeypatch.setattr(ListColumn._vba_members["databodyrange"], "getter", lambda _column: NOTHING)
    refresh(imported, file, HEADINGS + "가,23-10,매수,300,3.224\n")
    assert rows(imported) == IMPORTED[:2]


def test_a_refresh_names_its_files_and_reads_none_unless_the_user_agrees(imported, file):
    file.write_text(FOUR_ROWS, encoding="utf-8")
    clicks = imported.routes["click"]
    [asked] = imported.click("ktbRefresh", NO)
    assert asked.endswith(f"positions: {file}")
    assert (rows(imported), imported.routes["click"]) == (IMPORTED, clicks)


def test_a_table_grows_and_shrinks_with_its_file_and_carries_the_users_formulas_and_totals(imported, file):
    run(imported, 't.ListColumns.Add.Name = "half"', 't.ListColumns(6).DataBodyRange.FormulaR1C1 = "=RC2/2"')
    run(imported, "t.ShowTotals = True")
    imported.range("A1").sheet.filter = state = SimpleNamespace(is_on=True)
    assert "Rows: 4." in refresh(imported, file, FOUR_ROWS)
    assert [row[5] for row in rows(imported)] == ["half", 1.5e10, -7.5e9, 5e8, 1e9, 9e9]
    assert not state.is_on
    refresh(imported, file, HEADINGS + "라,23-6,매수,1,3.3\n")
    assert rows(imported)[1:-1] == ((FIVE, 1e8, 0.033, None, "라", 5e7),)
    assert imported.app.evaluate("WorksheetFunction.CountA(ActiveSheet.ListObjects(1).Range.Offset(3))") == 0


@pytest.mark.parametrize("broken", ["", "just,words\n", HEADINGS, None])
def test_a_file_that_fails_leaves_the_old_rows_and_says_so_on_the_sheet_until_it_is_mended(imported, file, broken):
    file.unlink() if broken is None else file.write_text(broken, encoding="utf-8")
    assert "Not refreshed" in imported.click("ktbRefresh", YES)[-1]
    assert rows(imported) == IMPORTED
    assert above(imported)[3].startswith("Not refreshed, so the rows are the old ones: ")
    refresh(imported, file, FOUR_ROWS)
    assert (len(rows(imported)), above(imported)[3]) == (5, None)


def test_one_file_that_fails_does_not_hold_up_another(imported, file, tmp_path):
    other = tmp_path / "other.csv"
    other.write_text(TWO_ROWS, encoding="utf-8")
    imported.click("ktbPositions", file=other)
    file.unlink()
    first, second = refresh(imported, other, FOUR_ROWS).splitlines()
    assert (first[:28], "Rows: 4." in second) == ("KTB positions: Not refreshed", True)


@pytest.mark.parametrize(
    ("cell", "text"),
    [("5, 2", FOUR_ROWS), ("2, 6", TWO_ROWS.replace("\n", ",김\n").replace("김", "담당", 1))],
    ids=["down", "across"],
)
def test_a_table_never_grows_over_the_users_cells(imported, file, cell, text):
    run(imported, f't.Range.Cells({cell}).Value2 = "mine"', "t.Resize t.Range.Resize(3, 5)")  # it may have grown
    before = rows(imported)
    told = refresh(imported, file, text)
    assert "move them" in told
    assert rows(imported) == before


@pytest.mark.parametrize("answer", [YES, NO])
def test_values_typed_beside_the_rows_are_cleared_only_if_the_user_agrees(imported, file, answer):
    run(imported, 't.ListColumns.Add.Name = "limit"', "t.ListColumns(6).DataBodyRange.Value2 = 7")
    refresh(imported, file, FOUR_ROWS, answer)
    assert [row[5] for row in rows(imported)[1:]] == ([None] * 4 if answer == YES else [7, 7])


def test_columns_go_by_heading_and_more_notes_push_the_table_down(imported, file):
    run(imported, "Rows(1).Insert", "Rows(1).Delete")
    failing = "김,23-6,많음,3.2,가\n김,국고99,1,3.2,나\n김,23-6,,3.2,다\n김,23-6,1,높음,라\n김,,1,3.2,마\n"
    refresh(imported, file, "담당,종목명,액면(억),수익률(%),펀드\n이,23-10,300,3.224,가\n" + failing)
    assert rows(imported)[:2] == ((*IMPORTED[0], "담당"), (*IMPORTED[1], "이"))
    assert sum(str(note).startswith("ERROR: ") for note in above(imported)) >= 4
    refresh(imported, file, "담당,종목명,액면(억),수익률(%),펀드\n이,23-10,300,3.224,가\n")
    assert not any(str(note).startswith("ERROR: ") for note in above(imported))


@pytest.mark.parametrize(
    ("change", "reason"),
    [("ActiveSheet.Protect", "protected"), ("t.Delete", "import the file"), ("Rows(2).Delete", "import the file")],
)
def test_a_sheet_that_cannot_be_refreshed_is_named(imported, file, change, reason):
    run(imported, change)
    assert reason in refresh(imported, file, FOUR_ROWS)


def test_a_write_that_excel_breaks_off_is_marked_and_calculation_is_restored(imported, file, monkeypatch):
    def refuse(*_):
        raise error(7, "Out of memory")

    monkeypatch.setattr(imported.range("A1").Columns().vba_member("AutoFit"), "getter", refuse)
    assert "do not use it" in refresh(imported, file, FOUR_ROWS)
    assert "Out of memory" in above(imported)[3]
    assert imported.app.evaluate("Application.Calculation") == -4105


def test_esc_cannot_stop_a_write_halfway(imported, file, monkeypatch):
    keys, imported.cancel_key = set(), 1
    fit = imported.range("A1").Columns().vba_member("AutoFit")
    monkeypatch.setattr(fit, "getter", lambda _cells: keys.add(imported.cancel_key))
    refresh(imported, file, FOUR_ROWS)
    assert keys == {0}


def test_a_workbook_with_no_import_has_nothing_to_refresh(excel):
    assert excel.click("ktbRefresh") == ["This workbook has no imported table."]


CODES = "종목명,구분,액면(억),민평\n23-10,01,300,3.224\n23-6,02,150,3.252\n"


def test_questions_are_asked_in_turn_and_a_saved_layout_is_never_asked_about_again(excel, file):
    file.write_text(CODES, encoding="utf-8")
    first, again, second, proposal, _, refused, told = excel.click(
        "ktbPositions", "9", "1", "2", YES, "a/b", "잔고", file=file
    )
    assert first == again and "'01' under '구분'" in first and "2) Short" in first and "'02'" in second
    assert "face = 액면(억) (억)" in proposal and "short -15,000,000,000" in proposal
    assert "cannot name a layout" in refused and "Saved the layout '잔고'" in told
    assert ([row[1] for row in rows(excel)[1:]], above(excel)[3]) == ([3e10, -1.5e10], None)
    refresh(excel, file, CODES.replace(",01,", ",02,"))
    assert [row[1] for row in rows(excel)[1:]] == [-3e10, -1.5e10]
    assert len(excel.click("ktbPositions", file=file)) == 1


def test_answers_that_are_not_saved_serve_once_and_a_refresh_then_keeps_the_old_rows(excel, file):
    file.write_text(CODES, encoding="utf-8")
    excel.click("ktbPositions", "1", "2", *UNSAVED, file=file)
    assert "Not refreshed" in refresh(excel, file, CODES.replace("150", "7"))
    assert [row[1] for row in rows(excel)[1:]] == [3e10, -1.5e10]


@pytest.mark.parametrize("answers", [[""], ["1", "2", NO, ""]])
def test_giving_up_adds_no_sheet_and_stores_nothing(excel, file, answers):
    file.write_text(CODES, encoding="utf-8")
    excel.click("ktbPositions", *answers, file=file)
    assert (len(excel.workbook.sheets_), saved_layouts()) == (1, [])


def test_a_wrong_guess_is_corrected_by_an_option_and_saved_for_files_of_that_name(excel, tmp_path):
    (file := tmp_path / "잔고_1218.csv").write_text("종목명,액면,민평\n23-10,30000,3.224\n", encoding="utf-8")
    told = excel.click("ktbPositions", NO, "--unit 백만", YES, "잔고", file=file)
    assert "read as won" in told[0] and "files named like 잔고_*.csv" in told[-1]
    [layout] = saved_layouts()
    assert (rows(excel)[1][1], layout.columns["face"].unit, layout.file) == (3e10, "백만", "잔고_*.csv")
