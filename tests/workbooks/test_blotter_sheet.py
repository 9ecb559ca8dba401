"""The sheet's own formulas, worked out by LibreOffice from the values that the add-in's formulas were saved with."""

import io
import shutil
import subprocess

import openpyxl
import pytest

from addin import call
from tests.support import need
from workbooks import market
from workbooks.sheets import blotter
from workbooks.workbook import Workbook

pytestmark = pytest.mark.slow
TOTALS = ("C6", "I6", "J6", "K6", "L6")
EDITS = {
    "untouched": {},
    "a failed row": {"I10": "=NA()", "L10": "=NA()"},
    "a face with no bond": {"C25": 1e9},
    "rows past the end": {"B400": "23-6", "C400": 1e9},
    "a face in words": {"C9": "200억"},
}


@pytest.fixture(scope="module")
def saved():
    workbook = Workbook(call)
    faces = (2e10, 3e10, -1.5e10, 5e9, -8e9, 1e10, 3e9, 5e9, -1e9, -2e9)
    blotter.add(workbook, market.SETTLE, list(map(blotter.Position, market.NAMES, faces, market.YIELDS)), "")
    return workbook.to_bytes()


@pytest.fixture(scope="module")
def recalculated(saved, tmp_path_factory):
    need(shutil.which("soffice"), "LibreOffice is not installed")
    folder, formulas = tmp_path_factory.mktemp("blotter"), openpyxl.load_workbook(io.BytesIO(saved))
    for index, edits in enumerate(EDITS.values()):
        workbook = openpyxl.load_workbook(io.BytesIO(saved), data_only=True)
        for sheet, cell in (*(("Blotter", cell) for cell in (*TOTALS, "E4")), ("Risk", "C4")):
            workbook[sheet][cell] = formulas[sheet][cell].value
        for cell, content in edits.items():
            workbook["Blotter"][cell] = content
        workbook.save(folder / f"{index}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*convert, *folder.glob("*.xlsx")], cwd=folder, check=True, capture_output=True, timeout=120)
    return {name: openpyxl.load_workbook(folder / f"out/{i}.xlsx", data_only=True) for i, name in enumerate(EDITS)}


def totals(workbook):
    return [workbook["Blotter"][cell].value for cell in TOTALS]


def test_the_saved_totals_are_the_formulas_and_the_add_ins(saved, recalculated):
    stored = openpyxl.load_workbook(io.BytesIO(saved), data_only=True)
    assert totals(recalculated["untouched"]) == pytest.approx(totals(stored))
    assert totals(stored)[1:] == pytest.approx([stored["Risk"].cell(row, 3).value for row in range(7, 11)])
    assert not recalculated["untouched"]["Blotter"]["E4"].value


@pytest.mark.parametrize(
    ("edit", "status"),
    [("a failed row", "incomplete"), ("a face with no bond", "a face but no bond"), ("rows past the end", "run past")],
)
def test_totals_are_errors_rather_than_too_small(recalculated, edit, status):
    assert totals(recalculated[edit]) == ["#N/A"] * len(TOTALS)
    assert status in recalculated[edit]["Blotter"]["E4"].value


def test_rows_past_the_end_fail_the_risk_sheet_too(recalculated):
    assert recalculated["rows past the end"]["Risk"]["C4"].value == "#N/A"


def test_faces_are_not_added_up_if_sum_would_skip_one(recalculated):
    assert not totals(recalculated["a face in words"])[0]
