"""The demo workbook as an .xlsx and as an .xlsm."""

import re
import zipfile

import openpyxl
import pytest
from pyopenvba import ExcelFile
from pyopenvba.integrity import check_file

from addin.engine.registry import formulas
from addin.excel import demo_file, installation
from addin.excel.demo_file import write_demo_workbook
from addin.excel.launch import ATTACH_CLSID, Launch
from addin.excel.project import read_modules
from addin.excel.sources import vba_sources
from pricing.errors import Impossible
from tests.addin.excel.dll import Dll
from tests.addin.excel.vba import Excel
from workbooks.sheets import selftest
from workbooks.workbook import Workbook

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    for name in ("desk.xlsx", "desk.XLSM"):
        write_demo_workbook(folder / name)
    return folder


def part(path, name):
    with zipfile.ZipFile(path) as package:
        return package.read(name).decode()


def test_the_xlsm_holds_the_add_ins_vba_and_it_runs(folder):
    modules = read_modules(folder / "desk.XLSM")
    assert modules["KtbFormulas"] == vba_sources(Launch.here())["KtbFormulas.bas"]
    assert Excel(folder / "desk.XLSM", Dll()).enter("A1", '=KTB_PRICE("23-11","2024-01-05",0.03285,0)') == 10735


def test_the_xlsm_is_a_macro_workbook_with_a_module_for_each_sheet(folder):
    path = folder / "desk.XLSM"
    assert "sheet.macroEnabled.main+xml" in part(path, "[Content_Types].xml")
    sheets = range(1, part(path, "xl/workbook.xml").count("<sheet ") + 1)
    names = ["xl/workbook.xml", *(f"xl/worksheets/sheet{number}.xml" for number in sheets)]
    code_names = [re.search(r'<\w+Pr [^>]*codeName="(\w+)"', part(path, name))[1] for name in names]
    assert sorted(code_names) == sorted(name for name in read_modules(path) if not name.startswith("Ktb"))
    with ExcelFile(path) as file:
        assert file.validate() == []
    assert check_file(path).issues == ()


def test_the_xlsx_has_no_vba_and_keeps_its_numbers_where_there_is_no_add_in(folder):
    assert read_modules(folder / "desk.xlsx") == {}
    assert re.search("<calcPr.*?>", part(folder / "desk.xlsx", "xl/workbook.xml"))[0] == '<calcPr calcId="191029"/>'
    assert 'fullCalcOnLoad="1"' in part(folder / "desk.XLSM", "xl/workbook.xml")


@pytest.mark.parametrize("name", ["desk.xlsx", "desk.XLSM"])
def test_the_self_test_is_saved_unrun_so_that_only_excel_can_pass_it(folder, name):
    workbook = openpyxl.load_workbook(folder / name, data_only=True, read_only=True)
    checks = list(workbook[selftest.SHEET].iter_rows(min_row=selftest.FIRST_CHECK_ROW, values_only=True))
    assert [row[1] for row in checks][-len(formulas()) :] == list(formulas())
    assert {row[2] for row in checks} == {workbook[selftest.SHEET][selftest.VERDICT].value} == {selftest.NOT_RUN}
    live = [row[2] for row in workbook[selftest.WORKINGS].values if str(row[1]).endswith(" gives")]
    assert live == [selftest.NOT_RUN] * (len(formulas()) + 4)
    workbook.close()


def test_on_a_pc_in_attach_mode_the_xlsm_attaches_too(tmp_path, monkeypatch):
    monkeypatch.setattr(demo_file, "demo_bytes", lambda recalculate: Workbook(None).to_bytes())
    monkeypatch.setattr(installation, "is_attached", lambda: True)
    write_demo_workbook(tmp_path / "desk.xlsm")
    assert ATTACH_CLSID in read_modules(tmp_path / "desk.xlsm")["KtbWindows"]


@pytest.mark.parametrize("name", ["desk.xls", "desk.csv", "desk", "desk.xlam"])
def test_other_suffixes_are_refused(tmp_path, name):
    with pytest.raises(Impossible, match=r"end the name in \.xlsx, or in \.xlsm"):
        write_demo_workbook(tmp_path / name)
    assert not list(tmp_path.iterdir())
