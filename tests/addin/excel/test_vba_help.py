"""What the add-in does as Excel starts, and how the function wizard gets its help."""

import openpyxl
import pytest
from pyopenvba.apps.excel._model import Application, Workbook
from pyopenvba.interpreter._values import NOTHING, error
from python_calamine import CalamineWorkbook

from addin.engine.registry import formulas
from addin.excel import help_sheet, installation
from addin.excel.launch import Launch
from addin.excel.project import embed, read_modules
from addin.excel.sources import vba_sources
from tests.addin.excel.dll import Dll
from tests.addin.excel.vba import Excel
from workbooks.workbook import Workbook as Written

pytestmark = pytest.mark.slow


def started(path, is_addin=True):
    """With the help that the file holds, and no other workbook."""
    excel = Excel(path, Dll())
    with path.open("rb") as file:
        rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name("KtbTexts").to_python()
    excel.workbook.add_sheet("KtbTexts").Activate()
    excel.put("A1", [[text or None for text in row] for row in rows])
    excel.workbook.own.IsAddin = is_addin
    excel.workbook.vba_set("Saved", True)
    excel.app.run("Auto_Open")
    return excel


def happens(excel, event="workbookactivate"):
    """To a listener that still listens."""
    interpreter, application = excel.app.interpreter, excel.app.application
    listener = interpreter.modules["ktbstart"].variables["mfirstshown"].get()
    if listener.variables["mexcel"].get() is not NOTHING:
        cell = excel.range("A1")
        args = [application.vba_get("ActiveWorkbook")] if event == "workbookactivate" else [cell.sheet, cell]
        interpreter.call(listener.module.procedure(f"mexcel_{event}"), listener.module, args, {}, me=listener)


def help_in(excel, side):
    return {
        f"'{excel.workbook.Name()}'!{name}": ("KTB", *(getattr(part.help, side) for part in (formula, *formula.args)))
        for name, formula in formulas().items()
    }


@pytest.mark.parametrize(("language", "side"), [(1033, "en"), (1042, "ko")])
def test_help_waits_for_a_workbook_and_comes_once_in_excels_language(built, monkeypatch, language, side):
    monkeypatch.delenv("KTB_LANG")
    unhidden = []
    monkeypatch.setattr(Workbook._vba_members["isaddin"], "setter", lambda *_: unhidden.append(True))
    excel = started(built)
    assert not excel.described
    excel.language = language
    excel.add_workbook()
    happens(excel)
    assert excel.described == help_in(excel, side)
    excel.described.clear()
    happens(excel)
    assert excel.workbook.Saved()
    assert not (excel.described or unhidden or excel.dll.loaded)


def test_an_xlsm_has_the_help_on_a_sheet_that_no_user_sees(tmp_path):
    workbook = Written(None)
    workbook.sheet("Mine", "title")
    (tmp_path / "own.xlsm").write_bytes(embed(workbook.to_bytes(), vba_sources(Launch.here())))
    assert [sheet.sheet_state for sheet in openpyxl.load_workbook(tmp_path / "own.xlsm")] == ["visible", "veryHidden"]
    excel = started(tmp_path / "own.xlsm", is_addin=False)
    assert not excel.described
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Application._vba_members["cutcopymode"], "getter", lambda _: 1.0)
        happens(excel, "sheetselectionchange")
    assert not excel.described, "it would end the user's copy"
    happens(excel, "sheetselectionchange")
    assert excel.described == help_in(excel, "en")


def test_help_that_excel_refuses_raises_nothing_and_is_tried_three_times(built):
    def refuse(name, *_):
        refused.append(name)
        raise error(1004, "Method 'MacroOptions' failed")

    excel, refused = started(built), []
    excel.describe = refuse
    for _ in range(5):
        happens(excel)
    assert len(refused) == 3 * len(formulas())


def test_the_code_holds_no_help_and_changed_help_is_installed_afresh(built, monkeypatch):
    code = "".join(read_modules(built).values())
    assert not [name for name, formula in formulas().items() if formula.help.en[:40] in code]
    before = installation.stamp_for(Launch.here())
    monkeypatch.setattr(help_sheet, "MAX_TEXT", 20)
    assert installation.stamp_for(Launch.here()) != before
