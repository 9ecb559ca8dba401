"""The ribbon's XML, and each of its buttons but the imports, clicked in the interpreter."""

import io
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from addin.excel.package import read_parts
from addin.excel.project import embed, read_modules
from addin.excel.ribbon import BUTTONS
from addin.excel.sheet_templates import template_bytes
from addin.log import log_path
from tests.addin.excel.dll import Dll
from tests.addin.excel.ribbon import NO, YES, Clicked
from tests.addin.excel.vba import NA, Fake
from workbooks.sheets import selftest

pytestmark = pytest.mark.slow

PRICE = '=KTB_PRICE("23-11","2024-01-05",{},0)'


@pytest.fixture(scope="module")
def controls(built):
    """Found as Office finds them, through the package's relationship."""
    with zipfile.ZipFile(built) as package:
        links = ElementTree.fromstring(package.read("_rels/.rels"))
        [part] = [
            link.get("Target") for link in links if link.get("Type").endswith("/2007/relationships/ui/extensibility")
        ]
        return [element.attrib for element in ElementTree.fromstring(package.read(part)).iter() if element.attrib]


def test_ids_are_unique_and_each_callback_exists_with_the_parameters_that_office_passes(built, controls):
    ids = [control["id"].lower() for control in controls]
    assert len(set(ids)) == len(ids) > len(BUTTONS) == 13
    code = "".join(source for source in read_modules(built).values() if "VB_Creatable" not in source)
    for control in controls:
        for attribute in filter(re.compile("on[A-Z]|get[A-Z]").match, control):
            [parameters] = re.findall(rf"(?m)^Public Sub {control[attribute]}\((.*)\)", code)
            assert re.findall(r"By\w+", parameters) == ["ByVal", "ByRef"][: 1 + attribute.startswith("get")]


def test_every_control_has_its_label_and_tip_without_starting_python(excel, controls):
    for name in ("KtbRibbonLabel", "KtbRibbonTip"):
        excel.app.add_module(
            f"Function Ask{name}(id)\nDim a\n{name} id, a\nAsk{name} = a\nEnd Function", name=f"M{name}"
        )
    asked = [(each[get], each["id"]) for each in controls for get in ("getLabel", "getSupertip") if get in each]
    texts = [excel.app.interpreter.run(f"Ask{callback}", [Fake(ID=name)]) for callback, name in asked]
    assert len({text for text in texts if isinstance(text, str) and text}) == len(asked) == 31
    assert not excel.dll.loaded


@pytest.mark.parametrize("button", [button.name for button in BUTTONS])
def test_with_no_python_and_no_workbook_a_click_ends_in_one_plain_dialog(built, tmp_path, button):
    excel = Clicked(built, Dll())
    excel.dll.refusal = "Access is denied"
    excel.workbook.Close(False)
    [told] = excel.click(button, file=tmp_path / "positions.csv")
    assert told.startswith(
        ("Python does not answer", "Open a workbook first", "Select a cell first", "Select the table")
    )
    assert not excel.workbooks


def test_no_cell_can_do_what_a_button_does(excel, tmp_path):
    excel.app.add_module(
        'Function Sly(path)\nDim a\nSly = KtbClick(Array("import", "history", path, "", False), a)\nEnd Function',
        name="Users",
    )
    assert excel.enter("A1", '=Sly("rates.csv")') == "only a button of the KTB ribbon can do this"
    assert not excel.dll.started


@pytest.mark.parametrize(("button", "sheet"), [("ktbBlotter", "Blotter"), ("ktbHedge", "Hedge")])
def test_sheets_are_inserted_after_the_users_own_with_their_formulas_bound(excel, button, sheet):
    excel.range("A1").sheet.vba_set("Name", sheet)
    excel.put("A1", "mine")
    assert excel.click(button) == []
    mine, inserted, *_ = excel.workbook.sheets_
    assert (excel.workbooks, mine.name, inserted.name) == ([excel.workbook], sheet, f"{sheet} (2)")
    assert mine.vba_get("Range", ["A1"]).vba_get("Value2") == "mine"
    calls = {place for place, text in excel.formulas.items() if place[0] is inserted and re.search("KTB|BOOK_", text)}
    assert calls
    assert not calls & excel.unbound
    assert excel.workbook.active_sheet is inserted


def test_when_excel_closes_an_untouched_book1_the_sheets_stay_in_their_own_workbook(excel):
    another, excel.untouched = excel.add_workbook(), excel.add_workbook()
    assert excel.click("ktbHedge") == []
    assert excel.workbooks[:2] == [excel.workbook, another]
    assert [len(workbook.sheets_) for workbook in (excel.workbook, another, excel.untouched)] == [1, 1, 1]
    assert excel.workbooks[2].sheets_[0].name == "Hedge"
    assert excel.app.evaluate("Application.DisplayAlerts")


def test_the_first_inserted_sheet_is_selected_when_the_users_last_is_hidden(excel):
    for name in "abcdefgh":
        excel.workbook.add_sheet(name).vba_set("Visible", False)
    excel.click("ktbHedge")
    assert excel.workbook.active_sheet is excel.workbook.sheets_[1]
    assert excel.workbook.active_sheet.name == "Hedge"


@pytest.mark.parametrize("letter", ["a", "가"])
def test_a_long_text_keeps_both_ends_within_the_bytes_that_a_dialog_shows(excel, letter):
    text = f"cause {letter * 880} remedy"
    fitted = excel.app.interpreter.run("KtbFitted", [text])
    assert (fitted == text) == (letter == "a")
    assert (fitted[:6], fitted[-7:]) == ("cause ", " remedy")
    assert 880 < len(fitted.encode("cp949")) <= 900


@pytest.mark.parametrize("kind", ["blotter", "hedge"])
def test_sheets_to_insert_hold_nothing_that_excel_will_not_copy_cleanly(kind):
    parts = read_parts(template_bytes(kind))
    assert not [name for name in parts if name.startswith("xl/tables/")], "sheets with a table cannot go as a group"
    assert set(re.findall(rb'<definedName name="(\w+)', parts["xl/workbook.xml"])) <= {b"_xlnm"}


def test_a_1904_workbook_is_not_given_sheets_whose_dates_would_move(excel):
    excel.workbook.own.Date1904 = True
    assert "1904" in excel.click("ktbHedge")[0]
    assert (len(excel.workbook.sheets_), excel.workbooks[1].sheets_[0].name) == (1, "Hedge")


def test_explain_gives_the_reason_in_a_spill_and_the_formulas_help(excel):
    excel.put("A1", [0.03, 3])
    excel.enter("C1", PRICE.format("A1:A2"))
    excel.range("C2").Select()
    [told] = excel.click("ktbExplain")
    assert told.startswith("yield, row 2: 3 reads as 300%; type 3% or divide by 100\n\nKTB_PRICE(bond, settle")
    assert "settle: Settlement date" in told
    excel.range("C1").Select()
    assert excel.click("ktbExplain")[0].startswith("KTB_PRICE(")
    excel.range("A1").Select()
    assert excel.click("ktbExplain") == ["This cell holds no error and no KTB formula."]


@pytest.mark.parametrize(
    ("answer", "told"), [("yield: its own reason", "yield: its own reason"), (NA, "no KTB formula is known")]
)
def test_explain_asks_an_xlsm_for_the_reason_that_its_own_vba_kept(excel, answer, told):
    excel.workbook.own.HasVBProject = True
    excel.plant(excel.range("A1"), PRICE.format(3), NA)
    excel.evaluate = lambda formula: answer if formula == "KTB_WHY(A1)" else NA
    assert excel.click("ktbExplain")[0].startswith(told)


def test_explain_works_when_python_does_not(excel):
    excel.dll.refusal = "Access is denied"
    excel.enter("A1", PRICE.format(0.03))
    [told] = excel.click("ktbExplain")
    assert told.count("Access is denied") == 1


def test_recalculate_does_not_wait_out_the_pause_after_a_failure(excel):
    excel.dll.refusal = "Access is denied"
    assert excel.enter("A1", PRICE.format(0.03285)) == NA
    excel.dll.refusal, excel.on_calculation = None, lambda: excel.enter("A1", PRICE.format(0.03285))
    assert excel.click("ktbRecalculate") == []
    assert excel.cells("A1") == 10735


@pytest.fixture
def saving(excel):
    excel.workbook.own.content = embed(template_bytes("hedge"), {"Mine.bas": 'Attribute VB_Name = "Mine"\r\n'})
    return excel


def test_a_copy_as_values_has_every_value_and_no_formula_or_macro(saving, tmp_path):
    target = tmp_path / "사본.xlsx"
    assert saving.click("ktbValues", file=target) == [f"Wrote {target}."]
    live = openpyxl.load_workbook(io.BytesIO(saving.workbook.own.content), data_only=True)
    for before, after in zip(live, openpyxl.load_workbook(target), strict=True):
        assert list(after.values) == list(before.values)
    assert not [name for name in read_parts(target.read_bytes()) if "vba" in name]
    assert not list(log_path().parent.rglob("copy*"))


@pytest.mark.parametrize("answer", [YES, NO])
def test_a_copy_replaces_a_file_only_when_the_user_agrees(saving, tmp_path, answer):
    target = tmp_path / "copy.xlsx"
    target.write_bytes(b"mine")
    assert saving.click("ktbValues", answer, file=target)[0] == f"{target} exists. Replace it?"
    assert (target.read_bytes() == b"mine") == (answer == NO)


def test_a_copy_never_replaces_its_own_workbook_and_an_unreadable_one_writes_nothing(saving, tmp_path):
    assert saving.click("ktbValues") == []
    saving.workbook.own.content = b"\xd0\xcf\x11\xe0 as an .xls or an encrypted workbook begins"
    assert "not encrypted" in saving.click("ktbValues", file=tmp_path / "copy.xlsx")[0]
    assert "does not end in .xlsx" in saving.click("ktbValues", file=tmp_path / "copy.csv")[0]
    assert not list(tmp_path.iterdir())
    saving.app.save(tmp_path / "own.xlsx")
    opened = saving.app.application.workbooks_.Open(str(tmp_path / "own.xlsx"))
    assert "this workbook itself" in saving.click("ktbValues", file=tmp_path / "own.xlsx")[0], opened


def test_the_doctor_reports_in_a_new_workbook(excel):
    assert excel.click("ktbDoctor") == ["No check failed."]
    assert len(excel.workbooks) == 2
    assert ("ok", "Formulas") in [row[:2] for row in excel.cells("A1:D8")]


def test_the_doctor_names_what_failed(excel, monkeypatch):
    monkeypatch.setattr("addin.excel.doctor.chain.formulas", lambda: 1 / 0)
    assert excel.click("ktbDoctor")[0].startswith("These checks failed: Formulas.")


def test_the_self_test_passes_only_on_a_verdict_that_excel_calculated(excel, monkeypatch):
    from addin.excel import sheet_templates

    few = dict(list(sheet_templates.formulas().items())[:3])
    monkeypatch.setattr(sheet_templates, "formulas", lambda: few)
    assert excel.click("ktbSelfTest")[0].startswith("The self-test did not pass")
    assert {name for name in few if any(f"{name}(" in text for _, _, text in excel.entered)} == set(few)

    def calculate():
        excel.workbooks[-1].sheets_[0].vba_get("Range", [selftest.VERDICT]).vba_set("Value2", "PASS")

    excel.on_calculation = calculate
    excel.calculated.clear()
    assert excel.click("ktbSelfTest") == ["The self-test passed."]
    assert excel.calculated == excel.workbooks[-1].sheets_[::-1], "the workings come before the verdicts"
    assert not excel.full_calculations
    assert b"fullCalcOnLoad" not in read_parts(template_bytes("selftest"))["xl/workbook.xml"]
