"""The language of the VBA's messages and of Python's reasons. The catalogue is a made-up one that marks each text."""

import re
from types import SimpleNamespace

import pytest

from addin import udfs
from addin.excel import installation, sources
from addin.excel.launch import Launch
from addin.excel.ribbon import BUTTONS, GROUPS
from addin.excel.wording import MESSAGES
from pricing import messages
from tests.addin.excel import com
from tests.addin.excel.dll import AWKWARD_PYTHON, Dll
from tests.addin.excel.vba import Excel, Fake
from tests.support import ROOT

OWN = {
    MESSAGES["Union"]: '"영역" {count}개 ~ {{합집합}}',
    MESSAGES["ClearColumn"]: "{table}의 {heading} 열",
    MESSAGES["NoDll"]: "{경로} 없음",
    MESSAGES["Replace"]: "{path 있음",
}


@pytest.fixture(scope="module", autouse=True)
def catalogue():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(messages, "_korean", lambda: SimpleNamespace(gettext=lambda text: OWN.get(text, f"한 {text}")))
        yield


@pytest.fixture(scope="module")
def built(tmp_path_factory, catalogue):
    folder = tmp_path_factory.mktemp("built")
    installation.install(folder, Launch.elsewhere(AWKWARD_PYTHON))
    return folder / installation.ADDIN_NAME


@pytest.mark.parametrize("route", ["direct", "relay"])
@pytest.mark.parametrize(
    ("interface", "variable", "is_korean"),
    [(1042, "", True), (1033, "", False), (1041, "fr", False), (1042, "en", False), (1033, '"KO_kr"', True)],
)
def test_excels_interface_chooses_unless_the_variable_does(excel, monkeypatch, route, interface, variable, is_korean):
    monkeypatch.setenv("KTB_LANG", variable)
    excel.language = interface
    if route == "relay":
        excel.dll.faults["direct"] = OSError("Member not found")
    excel.enter("A1", '=KTB_PRICE("23-11",45296,3)')
    excel.enter("A2", '=KTB_PRICE("23-11",45296,(C1:C2,C4:C5))')
    [from_python], [from_vba] = excel.enter("B1", "=KTB_WHY(A1:A2)")
    assert ("한 " in from_python, excel.routes[route]) == (is_korean, 1)
    assert from_vba.startswith('yield: "영역" 2개 ~ {합집합}' if is_korean else "yield: a union of 2 areas")


@pytest.fixture
def korean(excel, monkeypatch):
    monkeypatch.setenv("KTB_LANG", "ko")
    return excel


def test_korean_may_reorder_placeholders_and_one_with_a_slip_stays_english(korean):
    assert korean.app.run("KtbSayClearColumn", "{table}", "표") == "표의 {table} 열"
    assert korean.app.run("KtbSayNoDll", "x") == "cannot load x"
    assert korean.app.run("KtbSayReplace", "x") == "x exists. Replace it?"


def test_the_ribbon_and_the_servers_silence_are_in_korean_too(korean):
    korean.app.add_module(
        "Function Both(id)\nDim a, b\nKtbRibbonLabel id, a\nKtbRibbonTip id, b\nBoth = a & b\nEnd Function",
        name="Office",
    )
    for part in (*GROUPS, *BUTTONS):
        tip = f"한 {part.tip}" if part in BUTTONS else ""
        assert korean.app.interpreter.run("Both", [Fake(ID=part.name)]) == f"한 {part.label}{tip}"
    korean.dll.refusal = "Access is denied"
    korean.enter("A1", "=KTB_VERSION()")
    assert korean.enter("B1", "=KTB_WHY(A1)").startswith("한 Python does not answer")


@pytest.mark.parametrize("system", ["ko", "en"])
def test_the_last_releases_vba_and_the_stock_route_get_the_systems_language(monkeypatch, system):
    monkeypatch.delenv("KTB_LANG")
    com.server()
    monkeypatch.setattr(udfs, "system_language", lambda: system)
    excel = Excel(ROOT / "tests/released/saved-0.1.xlsm", Dll())
    excel.enter("A1", '=KTB_PRICE("23-11",45296,3)')
    reasons = excel.enter("B1", "=KTB_WHY(A1)"), com.call_udf("KTB_PRICE", "23-11", 45296.0, 3.0)
    assert ["한 " in reason for reason in reasons] == [system == "ko"] * 2


def test_the_vba_uses_each_message_and_has_no_sentence_of_its_own():
    code = re.sub(r"(?m)'[^\"\n]*$|^\s*'.*", "", "\n".join(sources.templates().values()))
    assert set(re.findall(r"KtbSay(\w+)", code)) == {*MESSAGES, "NoAnswer"}
    assert not [text for text in re.findall(r'"([^"\n]*)"', code) if re.search(r"[A-Za-z]+ [a-z]+", text)]
