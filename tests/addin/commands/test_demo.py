import csv
import io
import zipfile

import openpyxl
import pytest
from pytest import approx

from workbooks import market

pytestmark = pytest.mark.slow


def test_the_demo_prints_four_results_and_writes_live_sheets(ktb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, _ = ktb("demo")
    assert code == 0 and "105.6501" in out
    values, formulas = (openpyxl.load_workbook("ktb-desk.xlsx", data_only=only) for only in (True, False))
    texts = [cell.value.text for sheet in formulas for row in sheet.rows for cell in row if hasattr(cell.value, "text")]
    for name in ("KTB_DURATION", "NSS_FIT", "BUTTERFLY_WEIGHTS", "KTBF_FAIR"):
        assert f"{name}:" in out and any(text.startswith(f"=[1]!{name}(") for text in texts)
    assert values["Start"]["C9"].value == approx(105.6501, abs=5e-5)
    assert [cell.value for [cell] in values["Bonds"]["D9:D18"]] == market.YIELDS
    desk = [sheet for sheet in values if not sheet.title.startswith("SelfTest")]
    assert not [cell for sheet in desk for row in sheet.rows for cell in row if cell.data_type == "e"]
    guide = {cell.value for cell in values["Start"]["B"]}
    assert {sheet.title for sheet in desk[1:]} <= guide
    for name in ("Blotter", "History", "Swaps"):
        assert "made up" in values[name]["B2"].value
    assert sum(name.startswith("xl/charts/chart") for name in zipfile.ZipFile("ktb-desk.xlsx").namelist()) >= 15


def test_an_earlier_demo_is_kept_and_csv_is_the_table_alone(ktb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ktb-desk.xlsx").write_text("a desk's own book")
    code, out, err = ktb("demo", "--format", "csv")
    assert code == 0 and "ktb-desk-2.xlsx" in err and (tmp_path / "ktb-desk.xlsx").read_text() == "a desk's own book"
    [fair] = [row["value"] for row in csv.DictReader(io.StringIO(out)) if row["column"] == "fair"]
    assert float(fair) == approx(105.6501, abs=5e-5)


def test_off_windows_there_is_a_copy_as_values_and_it_is_the_one_to_open(ktb, tmp_path, monkeypatch):
    monkeypatch.setattr("addin.commands.demo._ON_WINDOWS", False)
    (tmp_path / "desk-values.xlsx").write_text("a desk's own")
    _, out, _ = ktb("demo", "-o", tmp_path / "desk.xlsx")
    assert f"open {tmp_path / 'desk-values-2.xlsx'}" in out
    assert (tmp_path / "desk-values.xlsx").read_text() == "a desk's own"
    live = openpyxl.load_workbook(tmp_path / "desk.xlsx", data_only=True)
    copy = openpyxl.load_workbook(tmp_path / "desk-values-2.xlsx")
    assert copy.sheetnames == live.sheetnames[:-2]
    for sheet in copy.worksheets[1:]:
        cells = [cell for row in sheet.rows for cell in row if cell.value is not None]
        figures = {cell.coordinate: cell.value for cell in cells if cell.data_type in "nf"}
        assert figures and figures == approx({at: live[sheet.title][at].value for at in figures}, rel=1e-14, abs=0)


def test_values_is_one_file_and_never_an_xlsm(ktb, tmp_path):
    code, _, err = ktb("demo", "--values", "-o", tmp_path / "desk.xlsm")
    assert code == 1 and "end its name in .xlsx" in err
    assert ktb("demo", "--values", "-o", tmp_path / "desk.xlsx")[0] == 0
    assert [path.name for path in tmp_path.glob("desk*")] == ["desk.xlsx"]


def test_a_folder_that_is_not_there(ktb, tmp_path):
    code, out, err = ktb("demo", "-o", tmp_path / "nowhere" / "desk.xlsx")
    assert code == 1 and not out and "cannot be written" in err


def test_a_desk_folder_that_is_not_there_is_named(ktb, tmp_path, monkeypatch):
    monkeypatch.setenv("KTB_DATA_DIR", str(tmp_path / "unplugged"))
    code, _, err = ktb("demo", "--values", "-o", tmp_path / "demo.xlsx")
    assert (code, "unplugged, which does not exist" in err) == (1, True)
