"""The workbooks of `ktb blotter`, `ktb pnl` and `ktb history` show the commands' own figures."""

import csv
import io
import zipfile

import openpyxl
import pytest

from tests.addin.excel.validators import assert_valid
from workbooks import made_up

pytestmark = pytest.mark.slow

BOOK = """펀드,종목명,액면(억),계약수,sector,coupon,maturity,frequency,fixing,비고
가,23-10,300,,,,,,,=1+1
가,KTB3F2403,,-200,,,,,,
나,23-11,100,,,,,,,
나,한전1234,50,,특수채 AAA,4.1%,2026-05-20,4,,
나,IRS 2023-11-15 to 2026-11-15 at 3.8%,-100,,,,,,3.83%,
나,원화예금,5,,,,,,,
"""
RATES = {"23-10": 3.224, "23-11": 3.285, "CD": 3.82, "IRS 1Y": 3.55, "IRS 3Y": 3.23, "특수채 AAA 3Y": 3.7}
RATES |= {"특수채 AAA 2Y": 3.7}
MARKET = "date,instrument,yield,price\n" + "".join(
    "".join(f"{day},{name},{rate + rise:.3f}%,\n" for name, rate in RATES.items())
    + f"{day},KTB3F2403,,{105.03 - 3 * rise:.2f}\n{day},KTB10F2403,,{114.17 - 9 * rise:.2f}\n"
    for day, rise in (("2024-01-04", 0), ("2024-01-05", 0.05))
)
FILES = {
    "book.csv": BOOK,
    "bonds.csv": "bond,face,yield\n" + "23-10,30000000000,3.224%\n" * 150,
    "market.csv": MARKET,
    "trades.csv": "date,instrument,face,yield,펀드\n2024-01-05,23-11,50억,3.35%,다\n",
    "history.csv": "".join(",".join(map(str, row)) + "\n" for row in made_up.daily_history(120)),
}
MORNING = "blotter book.csv --date 2024-01-04 --market market.csv --by 펀드 --history history.csv --window 100"
PNL = "pnl book.csv --from 2024-01-04 --to 2024-01-05 --market market.csv --trades trades.csv --by 펀드 --funding 3.5%"
BONDS = "blotter bonds.csv --settle 2024-01-05"


@pytest.fixture
def run(ktb, tmp_path, monkeypatch):
    """Gives a command's CSV rows, and its workbook's saved values."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")

    def run(line, code=0):
        found, out, err = ktb(*line.split(), "-o", "out.xlsx", "--format", "csv")
        assert found == code, err
        return list(csv.DictReader(io.StringIO(out))), openpyxl.load_workbook("out.xlsx", data_only=True)

    return run


def has_formulas():
    with zipfile.ZipFile("out.xlsx") as package:
        return any(b"</f>" in package.read(name) for name in package.namelist() if "worksheets/" in name)


def values(sheet, cells):
    return [cell.value for row in sheet[cells] for cell in row]


def figures(rows, labels):
    return pytest.approx([float(row[label]) for row in rows for label in labels], abs=0.01)


def test_a_mixed_book_gets_the_morning_sheet(run):
    (*funds, total), workbook = run(MORNING)
    assert values(workbook["Blotter"], "B9:B12") == ["Total", "가", "나", None]
    assert values(workbook["Blotter"], "C9:F11") == figures([total, *funds], ("value", "dv01", "var", "es"))
    assert abs(workbook["Blotter"]["N42"].value) < 16_000  # half a 3-year contract is left at most
    assert [cell.data_type for row in workbook["Positions"].rows for cell in row if cell.value == "=1+1"] == ["s"]
    assert has_formulas()
    assert_valid("out.xlsx")


def test_the_pnl_sheet_has_the_total_the_groups_and_a_waterfall(run):
    rows, workbook = run(PNL)
    parts = ("carry", "level", "curve", "spread", "trading", "funding", "total")
    assert values(workbook["PnL"], "C9:I9") == figures(rows[-1:], parts)
    assert values(workbook["Workings"], "C5:C11") == figures(rows[-1:], parts)
    assert values(workbook["PnL"], "C32:I35") == figures(rows, parts)
    assert has_formulas() and len(workbook["PnL"]._charts) == 1
    assert_valid("out.xlsx")


def test_what_a_pnl_assumes_is_said_under_its_total(run, tmp_path):
    assert not run(PNL)[1]["PnL"]["B10"].value
    unquoted = "펀드,종목명,액면(억),수익률,coupon,maturity,frequency\n가,한전1234,50,4%,4.1%,2026-05-20,4\n"
    (tmp_path / "book.csv").write_text(unquoted, encoding="utf-8")
    sheet = run(PNL)[1]["PnL"]
    assert has_formulas() and "keeps its spread" in sheet["B10"].value and sheet["I9"].data_type == "n"


@pytest.mark.parametrize("line", [MORNING, PNL, BONDS, "history history.csv"])
def test_values_keeps_every_figure_and_no_formula(run, line):
    def numbers(workbook):
        cells = ((sheet.title, cell) for sheet in workbook for row in sheet.rows for cell in row)
        return {(name, cell.coordinate): cell.value for name, cell in cells if isinstance(cell.value, float | int)}

    live = numbers(run(line)[1])
    assert has_formulas()
    assert numbers(run(line + " --values")[1]) == pytest.approx(live, rel=1e-14, abs=0)  # a constant keeps 16 digits
    assert not has_formulas()


def test_a_long_book_of_bonds_keeps_every_row(run):
    _, workbook = run(BONDS)
    assert values(workbook["Blotter"], "I9:I158") == pytest.approx([30_623_237_516] * 150, abs=1)
    totals = [workbook["Blotter"]["I6"].value, workbook["Risk"]["C7"].value]
    assert totals == pytest.approx([150 * 30_623_237_516] * 2, abs=150)
    assert_valid("out.xlsx")


@pytest.mark.parametrize("row", ["나,23-6,많이,,,,,,,", "나,KTB5F2403,,10,,,,,,", "나,국고03875-2613,10,,,,,,,"])
def test_a_failed_row_spoils_its_fund_and_the_total_and_no_other(run, tmp_path, row):
    (tmp_path / "book.csv").write_text(BOOK + row, encoding="utf-8")
    workbook = run(MORNING, code=1)[1]
    sheet = workbook["Blotter"]
    assert [sheet[cell].data_type for cell in ("C9", "C10", "C11", "L9", "N40")] == ["e", "n", "e", "e", "e"]
    assert "incomplete" in sheet["B6"].value
    assert any("line 8" in cell.value for cell in workbook["Notes"]["B"] if cell.value)


def test_a_quote_that_cannot_be_read_fails_its_holder_in_the_sheet_too(run, tmp_path):
    (tmp_path / "market.csv").write_text(MARKET.replace("3.285%", "3.2.85%"), encoding="utf-8")
    sheet = run(MORNING, code=1)[1]["Blotter"]
    assert has_formulas() and [sheet[cell].data_type for cell in ("C9", "C10", "C11")] == ["e", "n", "e"]


def test_where_formulas_would_give_other_figures_there_are_none(run):
    (*_, total), workbook = run(MORNING + " --settle 2024-01-04")
    assert not has_formulas() and any("holds values only" in str(cell.value) for cell in workbook["Notes"]["B"])
    assert values(workbook["Risk"], "C6:D6") == figures([total], ("value", "dv01"))
    assert_valid("out.xlsx")


def test_a_book_too_long_for_excel_still_gets_its_pnl_and_waterfall(run, monkeypatch):
    monkeypatch.setattr("addin.commands.book.workbooks._MOST_LIVE_POSITIONS", 5)
    rows, workbook = run(PNL)
    assert not has_formulas() and len(workbook["PnL"]._charts) == 1
    assert [workbook["PnL"]["I6"].value, workbook["Workings"]["C11"].value] == figures(rows[-1:] * 2, ["total"])
