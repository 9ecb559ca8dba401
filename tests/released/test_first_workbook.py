"""The workbook that commit 1af5044 wrote, with its VBA, still calculates. It is never written again."""

import re

import openpyxl
import pytest

from addin import call
from addin.engine.relay import PACKED_FROM
from addin.excel.project import read_modules
from tests.addin.excel.dll import Dll
from tests.addin.excel.vba import NUM, Excel
from tests.support import ROOT, succeeded

RELEASED = ROOT / "tests" / "released" / "saved-0.1.xlsm"


@pytest.fixture
def released():
    return Excel(RELEASED, Dll())


def test_a_workbook_saved_by_the_first_release_still_calculates(released):
    saved = openpyxl.load_workbook(RELEASED)["Saved"]
    released.put("B3", [[bond.value, day.value.date(), ytm.value] for bond, day, ytm in saved["B3:D4"]])
    assert released.enter("F3", saved["F3"].value.text.replace("$", "")) == [[10735], [NUM]]
    assert released.enter("G3", "=KTB_WHY(F4)").startswith("yield, row 2: 3 reads as 300%")
    assert released.routes == {"relay": 1}
    assert released.dll.started == ['"C:\\ktb\\python.exe" -E -P -m addin.excel.server $(CLSID) 0']


def test_a_large_table_reaches_the_first_releases_vba_in_the_form_that_it_knows(released):
    rows = [["23-11", 0.03285, 1e9]] * PACKED_FROM
    released.put("A1", rows)
    found = released.evaluate(f"=KTB_BLOTTER(A1:A{len(rows)},45296,B1:B{len(rows)},C1:C{len(rows)})")
    bonds, yields, faces = zip(*rows, strict=True)
    assert found == succeeded("KTB_BLOTTER", bonds, 45296.0, yields, faces)


def test_every_formula_in_the_first_releases_vba_is_still_answered():
    names = re.findall(r'KtbCall\("(\w+)"', read_modules(RELEASED)["KtbFormulas"])
    assert len(names) > 70
    assert not [name for name in names if str(call(name)[0][0]).startswith("#NAME?")]
