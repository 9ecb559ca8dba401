"""The shipped VBA between cells and xlwings' real `CallUDF`: values, errors and their reasons."""

from datetime import date

import pytest

from addin.engine.registry import formulas
from addin.functions.help import NO_REASON
from tests.addin.excel.dll import Dll
from tests.addin.excel.vba import NA, NUM, VALUE, CellError, Excel
from tests.support import serial, succeeded

BOND = "국고04125-3312(23-11)"  # KRX printed 10,735 at 3.285% for 2024-01-05
TOO_HIGH = "yield{}: {} reads as {}00%; type {}% or divide by 100"


def too_high(number, row=None):
    return TOO_HIGH.format(f", row {row}" if row else "", number, number, number)


@pytest.fixture
def excel(excel):
    excel.put("A1", [[BOND, date(2024, 1, 5), 0.03285]])
    return excel


@pytest.fixture(scope="module")
def shared_excel(built):
    return Excel(built, Dll())


@pytest.mark.parametrize("formula", formulas().values(), ids=list(formulas()))
def test_every_example_runs_from_cells(shared_excel, formula):
    shared_excel.add_workbook()
    addresses = [shared_excel.put(f"A{1 + 1000 * place}", arg) for place, arg in enumerate(formula.example_args)]
    result = shared_excel.evaluate(f"={formula.name}({','.join(addresses)})")
    assert (result if isinstance(result, list) else [[result]]) == succeeded(formula.name, *formula.example_args)


def test_number_formats_change_nothing(excel):
    excel.range("B1").vba_set("NumberFormat", "yyyy-mm-dd")
    excel.range("C1").vba_set("NumberFormat", '_($* #,##0.00_);_($* (#,##0.00);_($* "-"??_);_(@_)')
    assert excel.enter("E1", "=KTB_PRICE(A1,B1,C1,0)") == 10735
    assert excel.dll.requests == [("KTB_PRICE", False, BOND, serial("2024-01-05"), 0.03285, 0)]


def test_an_argument_skipped_in_the_middle_takes_its_default(excel):
    assert excel.enter("E1", "=KTB_DURATION(A1,B1,C1,,1)") == excel.enter("E2", '=KTB_DURATION(A1,B1,C1,"modified")')
    assert 8 < excel.cells("E1") < 8.5


def test_failures_are_real_errors_each_in_its_own_row_with_its_own_reason(excel):
    excel.put("A3", [[BOND, 0.03285], [None, None], [BOND, 3], [BOND, NA], ["?", 0.03], [BOND, 4], [BOND, None]])
    prices = excel.enter("E3", "=KTB_PRICE(A3:A9,B1,B3:B9,0)")
    assert prices == [[10735], [""], [NUM], [NA], [VALUE], [NUM], [NA]]
    reasons = [reason for [reason] in excel.enter("G3", "=KTB_WHY(E3:E9)")]
    assert reasons[:3] == ["", "", too_high(3, row=3)]
    assert reasons[3].startswith("yield, row 4: the cell holds #N/A")
    assert reasons[4].startswith("bond, row 5: '?'")
    assert reasons[6].startswith("yield, row 7: the cell is blank")
    assert excel.enter("H1", "=KTB_WHY(E8)") == reasons[5] == too_high(4, row=6)
    assert len(excel.dll.requests) == 1


@pytest.mark.parametrize("name", ["#NULL!", "#DIV/0!", "#REF!", "#NAME?"])
def test_an_input_error_comes_back_as_the_same_error(excel, name):
    excel.put("C1", CellError(name))
    assert excel.enter("E1", "=KTB_PRICE(A1,B1,C1)") == CellError(name)


def test_a_large_result_without_errors_is_not_searched(excel, monkeypatch):
    def statements_run(rows):
        count, execute = [0], excel.app.interpreter.evaluate

        def counting(*args, **kwargs):
            count[0] += 1
            return execute(*args, **kwargs)

        with monkeypatch.context() as patch:
            patch.setattr(excel.app.interpreter, "evaluate", counting)
            assert len(excel.evaluate(f"=KTB_PRICE(A1,B1,C1:C{rows})")) == rows
        return count[0]

    excel.put("C1", [0.03] * 500)
    statements_run(2)
    assert statements_run(500) == statements_run(200) > 0


def test_each_cell_sheet_and_workbook_keeps_its_own_reason(excel):
    excel.enter("E1", "=KTB_PRICE(A1,B1,3)")
    excel.enter("E2", "=KTB_PRICE(A1,B1,4)")
    excel.add_workbook()
    excel.enter("E1", '=KTB_PRICE("25-5",46031,5)')
    assert excel.enter("F1", "=KTB_WHY(E1)") == too_high(5)
    excel.app.activate_workbook(excel.workbook)
    assert excel.enter("F1", "=KTB_WHY(E1:E2)") == [[too_high(3)], [too_high(4)]]


def test_an_old_reason_is_never_given_for_a_new_error(excel):
    excel.put("C1", 3)
    assert excel.enter("E1", "=KTB_PRICE(A1,B1,C1)") == NUM
    assert excel.enter("E1", "=CVErr(2036)") == NUM
    assert excel.enter("F1", "=KTB_WHY(E1)") == NO_REASON

    formula = "=IIf(IsError(KTB_PRICE(A1,B1,C1)),CVErr(2036),CVErr(2036))"
    excel.enter("E2", formula)
    excel.put("C1", 0.03)
    excel.enter("E2", formula)
    assert excel.enter("F2", "=KTB_WHY(E2)") == NO_REASON


def test_a_reason_does_not_stay_behind_when_its_cell_moves(excel):
    for row, ytm in ((3, 3), (4, 4)):
        excel.put(f"C{row}", ytm)
        excel.enter(f"E{row}", f"=KTB_PRICE(A1,B1,C{row})")
    # A row goes in above them with no recalculation: E4 now holds the same text as before, but the other yield.
    sheet = excel.range("E3").sheet
    anchors = [excel.app.interpreter.run("KtbKept", [excel.range(f"E{row}")]).vba_get("Anchor") for row in (3, 4)]
    for anchor, row in zip(anchors, (4, 5), strict=True):
        anchor.areas = excel.range(f"E{row}").areas
        excel.formulas[sheet, row - 1, 4] = f"=KTB_PRICE(A1,B1,C{row})"
    excel.put("C3", [[None, None, None], [3, None, NUM], [4, None, NUM]])
    assert excel.enter("G1", "=KTB_WHY(E4:E5)") == [[too_high(3)], [too_high(4)]]


def test_an_error_saved_with_the_workbook_is_explained_by_running_its_formula_once(excel):
    excel.put("C3", [0.03, 3, 4])
    excel.enter("E3", "=KTB_PRICE(A1,B1,C3:C5)")
    excel.app.interpreter.run("KtbForget", [excel.range("E3")])
    assert excel.enter("G1", "=KTB_WHY(E4:E5)") == [[too_high(3, row=2)], [too_high(4, row=3)]]
    assert len(excel.dll.requests) == 2


def test_a_replay_that_excel_broke_off_leaves_no_wrong_reason(excel):
    excel.enter("E1", "=KTB_PRICE(A1,B1,3)")
    excel.app.interpreter.modules["ktbreasons"].variables["mreplayed"].set(excel.range("E1"))
    excel.enter("E2", "=KTB_PRICE(A1,B1,4)")
    assert excel.enter("F1", "=KTB_WHY(E1:E2)") == [[too_high(3)], [too_high(4)]]


def test_a_ctrl_shift_enter_array_has_a_reason_in_every_cell(excel):
    excel.caller = excel.range("E1:E3")
    assert excel.evaluate("=KTB_PRICE(A1,B1,3)") == NUM
    excel.put("E1", [NUM] * 3)
    assert excel.enter("F1", "=KTB_WHY(E3)") == too_high(3)


def test_a_nested_formula_gives_the_first_cause(excel):
    assert excel.enter("E1", "=KTB_YIELD(A1,B1,KTB_PRICE(A1,B1,3))") == NUM
    assert excel.enter("F1", "=KTB_WHY(E1)") == too_high(3)
    assert excel.enter("F2", "=KTB_WHY(KTB_PRICE(A1,B1,4))") == too_high(4)


def test_a_good_call_later_in_a_formula_does_not_hide_a_bad_one(excel):
    assert excel.enter("E1", "=Array(KTB_PRICE(A1,B1,3),KTB_PRICE(A1,B1,C1))(0)") == NUM
    assert excel.enter("F1", "=KTB_WHY(E1)") == too_high(3)


def test_a_total_over_a_failed_row_is_explained(excel):
    excel.put("C3", [0.03, 3])
    assert excel.enter("E1", "=KTB_PRICE(A1,B1,C3:C4)(1,0)") == NUM
    assert excel.enter("F1", "=KTB_WHY(E1)") == too_high(3, row=2)


def test_why_on_cells_that_no_formula_failed_in(excel):
    excel.put("E1", [[1.0, "text", None, NA, "#NUM! as text", "#5"]])
    assert excel.enter("E2", "=KTB_WHY(E1:J1)") == [["", "", "", NO_REASON, "as text", ""]]
    assert excel.evaluate("=KTB_WHY(Array(1,CVErr(2042)))") == [["", NO_REASON]]
    assert not excel.dll.started


def test_a_1904_workbook_gets_the_markets_price_and_its_own_serials(excel):
    excel.workbook.own.Date1904 = True
    excel.put("B1", serial("2024-01-05") - 1462)
    assert excel.enter("E1", "=KTB_PRICE(A1,B1,C1,0)") == 10735
    assert excel.enter("E2", "=KTB_SETTLE(B1)") == serial("2024-01-08") - 1462
    assert excel.evaluate("=KTB_PRICE(A1,B1,C1,0)") == 10735  # from a macro


def test_cells_from_a_workbook_with_the_other_date_system_are_refused(excel):
    excel.add_workbook().own.Date1904 = True
    assert excel.enter("E1", '=KTB_SETTLE(Workbooks(1).Worksheets(1).Range("B1"))') == VALUE
    assert excel.enter("F1", "=KTB_WHY(E1)").startswith("trade_date: only one of the two workbooks uses the 1904")


@pytest.mark.parametrize(
    ("cells", "error", "reason"),
    [
        ("(C1:C2,C4:C5)", VALUE, "yield: a union of 2 areas cannot be read; give one rectangular range"),
        ("C1:C200001", NUM, "yield: the range is past the limit of 200,000 rows; select a smaller one"),
        ("F1:ZZ200000", NUM, "yield: the range is past the limit of 5,000,000 cells; select a smaller one"),
    ],
)
def test_a_range_that_cannot_be_read_is_refused_before_python_is_asked(excel, cells, error, reason):
    assert excel.enter("E1", f"=KTB_PRICE(A1,B1,{cells})") == error
    assert excel.enter("E2", "=KTB_WHY(E1)") == reason
    assert not excel.dll.started


def test_no_string_in_an_array_passes_255_characters(excel):
    excel.put("A3", ["가" * 255, "나" * 1000])
    assert excel.enter("E3", "=KTB_PRICE(A3:A4,B1,C1)") == [[VALUE], [VALUE]]
    texts = [cell for row in excel.evaluate("=KTB_WHY(E3:E4)") + excel.evaluate("=KTB_HELP()") for cell in row]
    assert 0 < min(map(len, texts)) <= max(map(len, texts)) <= 255
