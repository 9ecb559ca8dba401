"""The VBA as it is read back from a built file, against the rules that Excel's compiler has."""

import re
import subprocess
import sys

import pytest
from pyopenvba import ExcelFile

from addin.engine.registry import formulas
from addin.excel.launch import Launch
from addin.excel.project import read_modules
from addin.excel.sources import vba_sources, vba_text
from pricing.errors import Impossible
from tests.addin.excel.dll import AWKWARD_PYTHON


@pytest.fixture(scope="module")
def modules(built):
    return {name: source for name, source in read_modules(built).items() if name.startswith("Ktb")}


@pytest.mark.slow
def test_the_built_file_passes_the_linter(built):
    lint = [sys.executable, "-m", "pyvbaanalysis", built, "--fail-level", "warning"]
    done = subprocess.run(lint, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    with ExcelFile(built) as file:
        assert file.validate() == []


def test_source_keeps_to_the_editors_limits(modules):
    assert len(modules) == len(vba_sources(Launch.here()))
    for name, source in modules.items():
        assert source.isascii(), name
        assert "{{" not in source
        assert "\r\nOption Explicit\r\n" in source
        assert max(map(len, source.splitlines())) <= 1023
        assert not re.search(r"(?:.* _\r\n){25}", source), "a statement may run over 24 more lines"
        assert max(map(len, re.split(r"(?m)^End (?:Sub|Function)", source))) < 20_000  # well under 64 KB compiled


@pytest.mark.parametrize("formula", formulas().values(), ids=list(formulas()))
def test_a_formulas_names_are_ones_that_vba_and_excel_allow(formula, modules):
    [parameters] = re.findall(rf"Function {formula.name}\((.*)\)", modules["KtbFormulas"])
    names = re.findall(r"(\w+) As Variant", parameters)
    assert [name.rstrip("_") for name in names] == [arg.name for arg in formula.args]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"[a-z][a-z\d_]*", name) for name in names)
    assert [arg.optional for arg in formula.args] == sorted(arg.optional for arg in formula.args)
    assert not re.fullmatch(r"[A-Z]{1,3}\d+|R\d*C\d*", formula.name), "it reads as a cell's address"
    assert formula.name.lower() not in {name.lower() for name in (*modules, *names)}


def test_cells_see_the_formulas_and_nothing_else(modules):
    shown = [source for source in modules.values() if not re.search("Option Private Module|VB_Creatable", source)]
    assert re.findall(r"(?m)^(?:Public )?Function (\w+)", "".join(shown)) == list(formulas())


def test_both_32_and_64_bit_excel_get_their_own_dll(modules):
    version = re.escape(Launch.here().xlwings)
    branches = re.search(r"#If Win64 Then(.*)#Else(.*)#End If", modules["KtbWindows"], re.DOTALL).groups()
    for bits, branch in zip((64, 32), branches, strict=True):
        assert len(re.findall(rf'"xlwings{bits}-{version}\.dll"', branch)) == branch.count(".dll") == 2
    assert modules["KtbWindows"].count("Declare ") == modules["KtbWindows"].count("Private Declare PtrSafe ") == 3


def test_a_workbook_can_never_choose_what_is_run(modules):
    code = {name: re.sub(r"(?m)^\s*'.*", "", source) for name, source in modules.items()}
    windows = code.pop("KtbWindows")
    assert re.findall(r"(?m)^Public \w+ \w+\((.*)\)", windows) == ["ByVal restarts As Long"] * 2
    assert not re.search(r"Workbook|Application|Range|Environ|GetSetting|\bOpen\b", windows)
    assert not re.search(
        r"\b(Declare|Shell|CreateObject|GetObject|Run)\b", "".join(re.sub('".*"', "", text) for text in code.values())
    )


def test_python_started_for_excel_imports_nothing_from_a_workbooks_folder(tmp_path):
    (tmp_path / "planted.py").touch()
    flags = Launch.here().command.rpartition('" ')[2].partition(" -m ")[0].split()

    def finds_it(*flags):
        return not subprocess.run(
            [sys.executable, *flags, "-m", "planted"], cwd=tmp_path, capture_output=True
        ).returncode

    assert finds_it()
    assert not finds_it(*flags)


def test_a_formula_does_not_give_up_early_as_a_workbook_opens(modules):
    """Testing for the function wizard through a command bar is what leaves xlwings' users with zeros on opening."""
    assert not re.search("CommandBars|Volatile", "".join(modules.values()))


@pytest.mark.slow
@pytest.mark.parametrize("text", ["", AWKWARD_PYTHON, '"~0022" & _\n\'', "가" * 255, "𝔎~", "~" * 400])
def test_any_text_survives_as_ascii_source(excel, text):
    excel.app.add_module(f"Function Sample()\n    Sample = {vba_text(text)}\nEnd Function", name="Samples")
    assert excel.app.run("Sample").encode("utf-16", "surrogatepass").decode("utf-16") == text


@pytest.mark.parametrize(
    "python", ["C:\\$(HOME)\\python.exe", 'C:\\a" -c x\\python.exe', f"C:\\{'가' * 700}\\python.exe"]
)
def test_a_path_that_the_dll_would_misread_is_refused(python):
    with pytest.raises(Impossible, match="--attach"):
        vba_sources(Launch.elsewhere(python))
