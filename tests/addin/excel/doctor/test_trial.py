"""`ktb doctor --excel`, against a stand-in for Excel and for its process. No real Excel has run it."""

import io
import threading
from datetime import date
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest

from addin import log
from addin.engine.dispatch import call
from addin.excel.doctor import answers, own_excel, trial_steps
from addin.excel.sheet_templates import add_selftest
from pricing import messages
from tests.addin.excel.windows import OFF_WINDOWS, line_of
from tests.support import serial
from workbooks.formulas import Call
from workbooks.workbook import Workbook

pytestmark = pytest.mark.slow

NAME_ERROR, OURS, THEIRS = -2146826259, 4242, 77


@cache
def small_demo():
    """KRX printed 10,735 for this bond, settlement and yield."""
    workbook = Workbook(call)
    sheet = workbook.sheet("Bonds", "Bonds", "")
    args = [sheet.table((4, at), None, [[value]]) for at, value in enumerate(("23-11", date(2024, 1, 5), 0.03285), 1)]
    sheet.spill((5, 1), Call("KTB_PRICE", *args, 0), header=False)
    sheet.formula((6, 1), '=""', "")
    sheet.spill((8, 1), Call("KTB_CASHFLOWS", *args[:2]))
    add_selftest(workbook)
    return workbook.to_bytes()


@cache
def saved_values():
    def value2(value):
        return serial(value.date()) if isinstance(value, date) else float(value) if type(value) is int else value

    book = openpyxl.load_workbook(io.BytesIO(small_demo()), data_only=True)
    return {name: [list(map(value2, row)) for row in book[name].values] for name in ("Bonds", "SelfTest")}


class ComError(Exception):
    pass


class Book:
    def __init__(self, excel, path):
        self.excel, self.Name = excel, Path(path).name
        self.sheets = {name: list(map(list, rows)) for name, rows in saved_values().items()}

    def RunAutoMacros(self, which):
        self.excel.is_loaded = which == 1 and self.excel.allows_macros

    def Worksheets(self, name):
        cells = SimpleNamespace(Value2=tuple(map(tuple, self.sheets[name])))
        return SimpleNamespace(UsedRange=None, Range=lambda *_: cells)

    def SaveAs(self, path, _format):
        Path(path).write_bytes(self.excel.writes)
        self.Name = Path(path).name

    def Close(self, _save):
        self.excel.Workbooks.remove(self)


class Workbooks(list):
    def __call__(self, name):
        return next(book for book in self if book.Name == name)

    def Open(self, path, *_):
        assert Path(path).is_file()
        self.excel.opened.append(Path(path).name)
        self.excel.on_open(path)
        self.append(Book(self.excel, path))
        return self[-1]


class StandIn:
    """Both the Excel and its process."""

    Version, Build, OperatingSystem, Hwnd, UserControl = "16.0", 17928.0, "Windows (64-bit) NT 10.00", 1, False
    LanguageSettings = SimpleNamespace(LanguageID=lambda _: 1042)

    def __init__(self):
        self.Workbooks, self.opened, self.ended = Workbooks(), [], threading.Event()
        self.Workbooks.excel, self.identity, self.fate, self.writes = self, OURS, "running", b"PK\x03\x04"
        self.is_loaded, self.allows_macros = False, True
        self.on_open = self.on_calculation = lambda _: None

    def CalculateFull(self):
        for book in (book for book in self.Workbooks if book.Name.startswith("ktb-trial")):
            for row in book.sheets["SelfTest"]:
                row[2] = row[2] and ("PASS" if self.is_loaded else "FAIL")
            book.sheets["Bonds"][5][1] = 10735.0 if self.is_loaded else NAME_ERROR
            self.on_calculation(book)

    def Quit(self):
        self.fate = "quit"

    def ends_within(self, _seconds):
        return self.fate != "running"

    def end(self):
        self.fate = "ended"
        self.ended.set()


@pytest.fixture
def excel(ktb, pc, monkeypatch):
    own = StandIn()
    ktb("install")
    saved_values()
    monkeypatch.setattr(trial_steps, "demo_bytes", lambda recalculate: small_demo())
    monkeypatch.setattr(trial_steps, "answers_in", answers_once)
    monkeypatch.setattr(own_excel, "running", lambda: {THEIRS})
    monkeypatch.setattr(own_excel, "create", lambda: own)
    monkeypatch.setattr(own_excel, "process_of", lambda _window: own.identity)
    monkeypatch.setattr(own_excel, "Process", {OURS: own}.__getitem__)
    return own


answers_once = cache(answers.answers_in)


def report():
    assert [path.name for path in log.log_path().parent.iterdir() if path.is_dir()] == []
    return log.log_path().with_name("excel-report.txt").read_text("utf-8-sig")


def test_a_good_excel_passes_every_step_and_is_quit(ktb, excel):
    assert ktb("doctor", "--excel")[0] == 0
    assert excel.opened == ["ktb-addin.xlam", "ktb-trial.xlsx", "ktb-trial-saved.xlsx"]
    assert (excel.fate, excel.AutomationSecurity) == ("quit", 2)
    assert [line[:2] for line in report().splitlines()[-7:]] == ["ok"] * 7
    assert "all 3 formulas give Python's answers" in line_of(report(), "Reopen")
    assert "build 17928" in report()


def test_python_answers_in_excels_language(ktb, excel, monkeypatch):
    spoken = []
    monkeypatch.delenv("KTB_LANG")
    monkeypatch.setenv("LANGUAGE", "en")
    monkeypatch.setattr(
        trial_steps, "demo_bytes", lambda recalculate: spoken.append(messages.language()) or small_demo()
    )
    assert (ktb("doctor", "--excel")[0], spoken, "Reopen" in report()) == (0, ["ko"], True)


def test_macros_that_do_not_run_fail_although_the_saved_values_are_right(ktb, excel):
    excel.allows_macros = False
    code, _, errors = ktb("doctor", "--excel")
    assert (code, "failed: Recalculate, Self-test, Reopen;" in errors, excel.fate) == (1, True, "quit")
    assert "Bonds!B6 KTB_PRICE #NAME?" in report()


@pytest.mark.parametrize(
    ("row", "column", "value", "said"),
    [
        (5, 1, 10735.5, "B6 KTB_PRICE differs"),
        (5, 1, "10735", "B6 KTB_PRICE differs"),
        (12, 2, None, "KTB_CASHFLOWS is empty"),
    ],
)
def test_one_wrong_cell_after_reopening_is_found_and_its_value_is_not_told(ktb, excel, row, column, value, said):
    def spoil(book):
        if "saved" in book.Name:
            book.sheets["Bonds"][row][column] = value

    excel.on_calculation = spoil
    assert "failed: Reopen;" in ktb("doctor", "--excel")[2]
    assert (said in report(), "10735" in report()) == (True, False)


def test_the_report_holds_no_folder_and_none_of_the_desks_data(ktb, excel, tmp_path):
    def refuse(path):
        words = rf"Cannot open {path} or C:\Users\홍 길동\비밀 펀드\a.xlsx"
        raise ComError(-2147352567, "Exception occurred.", (0, "Microsoft Excel", words, None, 0, 0), None)

    excel.on_open = refuse
    assert ktb("doctor", "--excel", "-o", tmp_path / "out.txt")[0] == 1
    text = (tmp_path / "out.txt").read_text("utf-8-sig")
    assert ("Cannot open" in text, "0x80020009" in text, excel.fate) == (True, True, "quit")
    assert not any(private in text for private in ("길동", "비밀", str(tmp_path), "KTB3F"))


def test_an_excel_that_hangs_is_ended_at_the_limit(ktb, excel):
    excel.on_open = lambda _: excel.ended.wait(20)
    code, _, errors = ktb("doctor", "--excel", "--timeout", "1")
    assert (code, "failed: Open add-in;" in errors, excel.ended.is_set()) == (1, True, True)
    assert "the limit of 1 seconds ran out" in report()


@pytest.mark.parametrize("sign", [{"identity": THEIRS}, {"UserControl": True}])
def test_an_excel_that_was_not_started_here_is_not_touched(ktb, excel, sign):
    vars(excel).update(sign)
    before = dict(vars(excel))
    assert ktb("doctor", "--excel")[0] == 1
    assert (vars(excel), excel.opened, "the test was not run in it" in report()) == (before, [], True)


def test_a_workbook_that_the_user_opens_meanwhile_is_handed_over_and_not_closed(ktb, excel):
    excel.on_calculation = lambda book: "saved" in book.Name or excel.Workbooks.append(Book(excel, "비밀.xlsx"))
    assert ktb("doctor", "--excel")[0] == 0
    assert (excel.fate, excel.Visible, excel.DisplayAlerts) == ("running", True, True)
    assert [book.Name for book in excel.Workbooks if book.Name.endswith("x")] == ["비밀.xlsx"]
    assert "비밀" not in report()


def test_a_save_that_drm_encrypts_is_a_warning_and_excel_reopens_it(ktb, excel):
    excel.writes = b"<## NASCA DRM FILE"
    assert ktb("doctor", "--excel")[0] == 0
    assert ("document security" in line_of(report(), "Save"), line_of(report(), "Reopen")[:2]) == (True, "ok")


def test_with_no_excel_or_no_add_in_the_report_says_so(ktb, excel, monkeypatch):
    def absent():
        raise ComError(-2147221005, "Invalid class string", None, None)

    monkeypatch.setattr(own_excel, "create", absent)
    assert (ktb("doctor", "--excel")[0], "Invalid class string (0x800401F3)" in report()) == (1, True)
    ktb("uninstall")
    assert (ktb("doctor", "--excel")[0], "the add-in is not installed" in report()) == (1, True)


@OFF_WINDOWS
def test_it_is_refused_off_windows(ktb):
    assert "needs Excel for Windows" in ktb("doctor", "--excel")[2]
    assert "give --excel too" in ktb("doctor", "-o", "a.txt")[2]
