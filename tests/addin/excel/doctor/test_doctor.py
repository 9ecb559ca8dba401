"""`ktb doctor`, with Windows played by a folder and layer 1."""

from dataclasses import replace
from datetime import date

import pytest

from addin import log
from addin.desk import in_force
from addin.desk.folder import stored_file
from addin.excel import client, doctor
from addin.excel.doctor import defender, findings, tables
from addin.excel.launch import ATTACH_CLSID
from pricing.bonds import IssueTable, shipped_issues
from tests.addin.excel.windows import line_of, refuse

CHILD_RULE, WIN32_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a", "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"


def test_doctor_follows_the_add_in_from_absent_to_current_to_stale(ktb, pc):
    code, out, err = ktb("doctor")
    assert (code, "failed: Add-in;" in err, "Remedy: run 'ktb install'" in line_of(out, "Add-in")) == (1, True, True)
    ktb("install")
    code, out, _ = ktb("doctor")
    assert (code, [line[:2] for line in out.splitlines()[:9]]) == (0, ["ok"] * 9)
    assert pc.asked[-1] == pc.launch.command

    pc.launch = replace(pc.launch, xlwings="0.38.0")
    code, out, _ = ktb("doctor")
    assert "lacks xlwings64-0.38.0.dll, xlwings32-0.38.0.dll" in line_of(out, "xlwings")
    assert "is out of date" in line_of(out, "Add-in")
    assert (code, line_of(out, "COM call")[:4]) == (1, "skip")


def test_doctor_sends_a_pc_that_blocks_child_processes_to_attach_mode(ktb, pc, monkeypatch):
    pc.registry = {rf"{defender.GROUP_POLICY}\Rules": {CHILD_RULE: "1"}}
    ktb("install")
    assert "'ktb install --attach' and 'ktb serve'" in line_of(ktb("doctor")[1], "Office policy")
    assert "'ktb serve'" in ktb("install", "--attach")[1]
    assert (ktb("doctor")[0], pc.asked[-1]) == (0, ATTACH_CLSID)
    monkeypatch.setattr(client, "ask_once", refuse)
    assert "Remedy: run 'ktb serve' and leave it open" in line_of(ktb("doctor")[1], "COM call")
    assert "PermissionError" in log.log_path().read_text(encoding="utf-8")


def test_doctor_fails_a_server_that_gives_a_wrong_number(ktb, pc, monkeypatch):
    monkeypatch.setattr(client, "ask_once", lambda *_: (0, ((10736.0,),), None))
    assert "the server gives 10736.0 instead of 10735" in line_of(ktb("doctor")[1], "COM call")


@pytest.mark.parametrize(("rule", "link"), [(CHILD_RULE, "Office policy"), (WIN32_RULE, "Macro policy")])
@pytest.mark.parametrize(("setting", "blocks"), [("0", False), ("1", True), ("2", False), ("6", True)])
def test_doctor_finds_each_defender_rule_in_each_place(pc, rule, link, setting, blocks):
    for pc.registry in (
        {rf"{defender.GROUP_POLICY}\Rules": {rule: setting}},
        {defender.INTUNE: {"asrrules": f"01443614-cd74-433a-b99e-2ecdc07bfc25=1|{rule.upper()}={setting}"}},
        {rf"{defender.LOCAL}\Rules": {rule: setting}},
    ):
        failed = {name for name, found in doctor.examine() if found.status is doctor.Status.FAIL}
        assert failed - {"Add-in"} == ({link} if blocks else set())


def test_attach_mode_does_not_cure_the_rule_on_win32_calls_and_an_exclusion_does(ktb, pc):
    pc.registry = {defender.INTUNE: {"asrrules": f"{WIN32_RULE}=1"}}
    ktb("install", "--attach")
    assert f"Remedy: ask IT to exclude {pc.addin}" in line_of(ktb("doctor")[1], "Macro policy")
    pc.asked.clear()
    assert (dict(doctor.examine(from_excel=True))["Macro policy"].status, pc.asked) == (doctor.Status.WARN, [])
    pc.registry[defender.INTUNE]["asronlyexclusions"] = f"D:\\other|{pc.addin.parent}"
    assert ktb("doctor")[0] == 0


@pytest.mark.parametrize(
    ("exclusion", "covers"),
    [
        (r"c:\users\*\appdata\roaming\microsoft\excel\xlstart\ktb-addin.xlam", True),
        ("c:\\users\\홍[1]\\appdata\\", True),
        (r"c:\users\*\ktb-addin.xlam", False),
        (r"c:\users\홍[1]\app", False),
        (r"%appdata%\microsoft", False),
        ("", False),
    ],
)
def test_an_exclusion_covers_a_file_or_its_folders(pc, monkeypatch, exclusion, covers):
    monkeypatch.setenv("appdata", r"C:\Users\홍[1]\AppData\Roaming")
    pc.registry = {rf"{defender.GROUP_POLICY}\ASROnlyExclusions": {exclusion: "0"}}
    assert defender.is_excluded(r"C:\Users\홍[1]\AppData\Roaming\Microsoft\Excel\XLSTART\ktb-addin.xlam") == covers


def test_doctor_names_the_issues_and_baskets_that_are_lacking_and_warns_after_a_month(monkeypatch):
    table = IssueTable(bond for bond in shipped_issues().bonds if bond.issue and bond.issue < date(2026, 12, 10))
    monkeypatch.setattr(in_force, "issues", lambda: table)
    assert tables.issues(date(2026, 12, 9)) == ("ok", "no scheduled KTB is missing up to 2026-12-09", "")
    for day, status in ((date(2026, 12, 20), "ok"), (date(2027, 1, 11), "warn")):
        found = tables.issues(day)
        assert (found.status, "the 3-year KTB of 2026-12-10" in found.detail) == (status, True)
    assert tables.baskets(date(2026, 12, 20)).status == "ok"
    found = tables.baskets(date(2028, 1, 10))
    assert (found.status, "KTB3F2803" in found.detail) == ("warn", True)


@pytest.mark.parametrize(
    ("subject", "link"), [("issues", "Bond issues"), ("baskets", "Baskets"), ("holidays", "Holidays")]
)
def test_doctor_fails_a_broken_file_of_the_desks(ktb, subject, link):
    stored_file(subject).parent.mkdir(exist_ok=True)
    stored_file(subject).write_text("not,our\nown,format\n")
    code, out, _ = ktb("doctor")
    assert (code, line_of(out, link)[:4], f"{subject}.csv" in line_of(out, link)) == (1, "FAIL", True)


def test_the_doctors_columns_line_up_in_korean(monkeypatch):
    korean = {"warn": "경고", "Remedy: {remedy}": "해결: {remedy}"}
    monkeypatch.setattr(findings, "tr", lambda text, **values: korean.get(text, text).format(**values))
    lines = doctor.lines_of("추가 기능", doctor.Finding(doctor.Status.WARN, "내용", "방법"))
    assert lines == ["경고  추가 기능       내용", " " * 22 + "해결: 방법"]
    assert doctor.lines_of("xlwings", doctor.Finding(doctor.Status.OK, "x"))[0].index("x", 7) == 22
