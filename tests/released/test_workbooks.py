"""The workbooks that commit ca230a0 wrote, which are never written again, still calculate and still spill."""

import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils import range_boundaries
from pytest import approx

from addin import call
from addin.excel.project import read_modules
from tests.addin.excel.dll import Dll
from tests.addin.excel.vba import Excel

DESK, MORNING = (Path(__file__).with_name(name) for name in ("desk-0.2.xlsx", "morning-0.2.xlsm"))


@pytest.fixture(scope="module")
def saved():
    return openpyxl.load_workbook(DESK), openpyxl.load_workbook(DESK, data_only=True)


def table(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


def book_arrays(formulas):
    for sheet in (formulas["Blotter"], formulas["Groups"]):
        for cell in (cell for row in sheet.iter_rows() for cell in row if hasattr(cell.value, "ref")):
            if name := re.match(r"=(BOOK_\w+)\(", cell.value.text):
                yield name[1], sheet, range_boundaries(cell.value.ref)


@pytest.mark.slow
def test_each_measure_on_the_morning_sheet_has_room_for_a_note(saved):
    arrays = list(book_arrays(saved[0]))
    for name, sheet, (_, top, right, bottom) in arrays:
        beside = [sheet.cell(row, right + 1).value for row in range(top, bottom + 1)]
        assert name == "BOOK_PNL" or not any(beside), (name, sheet.title, top)
    assert len({name for name, *_ in arrays}) == 7


def test_with_warnings_the_morning_sheets_measures_gain_one_column_and_no_row(saved):
    positions, market, history = (table(saved[1][name]) for name in ("Positions", "Market", "Yields"))
    for name, more in [("VALUE", ()), ("RISK", ("fund",)), ("VAR", (history,)), ("HEDGE", (["3Y", "10Y"],))]:
        fresh, stale = (call(f"BOOK_{name}", positions, today, market, *more) for today in ("2024-01-04", "2024-01-09"))
        width = len([label for label in fresh[0] if label != "note"])
        assert len(stale) == len(fresh) and stale[0][width:] == ["note"]


def test_its_saved_totals_are_still_the_answer(saved):
    positions, market = (table(saved[1][name]) for name in ("Positions", "Market"))
    [_, (_, value, dv01, *_)] = call("BOOK_RISK", positions, "2024-01-04", market)
    assert (value, dv01) == approx((saved[1]["Blotter"]["C9"].value, saved[1]["Blotter"]["D9"].value))


def test_its_vba_still_reaches_every_formula_without_the_new_arguments():
    names = re.findall(r'KtbCall\("(\w+)"', read_modules(MORNING)["KtbFormulas"])
    assert len(names) > 80 and not [name for name in names if str(call(name)[0][0]).startswith("#NAME?")]
    excel = Excel(MORNING, Dll())
    excel.put("A1", [["instrument", "face", "yield"], ["23-11", 1e4, 0.03285]])
    assert excel.enter("E1", "=BOOK_RISK(A1:C2,45295)")[1][1] == approx(10735, abs=1)  # KRX printed 10,735
    assert excel.routes == {"direct": 1}


def test_its_fits_have_room_to_say_that_they_were_smoothed(saved):
    grown = 0
    for sheet in (saved[0]["Curve"], saved[0]["SelfTestData"]):
        for cell in [cell for row in sheet.iter_rows() for cell in row if hasattr(cell.value, "ref")]:
            left, top, right, bottom = range_boundaries(cell.value.ref)
            if cell.value.text.startswith("=NSS_FIT("):
                room = [sheet.cell(bottom + 1, column) for column in (left, right)]
            elif cell.value.text.startswith(("=NSS_HISTORY(", "=NSS_RICH_CHEAP(")):
                room = [sheet.cell(row, right + 1) for row in range(top, bottom + 1)]
            else:
                continue
            assert all(each.value is None for each in room), (sheet.title, cell.coordinate)
            grown += 1
    assert grown == 5
