"""What holds for every sheet of the demo."""

import io
from datetime import date, timedelta

import openpyxl
import pytest
from pytest import approx

from addin import call
from pricing import messages
from tests.support import market_rows
from workbooks import market
from workbooks.demo import demo_workbook
from workbooks.formulas import Call
from workbooks.sheets import portfolio, waterfall
from workbooks.sheets.history import history_workbook
from workbooks.sheets.morning import MorningSheet
from workbooks.sheets.sample_book import sample_hedge
from workbooks.workbook import Workbook

PASTED = ("Positions", "Trades", "Market", "Previous", "Yields")


def test_the_language_changes_words_and_never_a_name_a_figure_or_a_pasted_table(monkeypatch):
    english = demo_workbook(call)
    monkeypatch.setattr(messages, "translated", lambda template, _: f'"한글" {template}')
    monkeypatch.setenv("KTB_LANG", "ko")
    korean = demo_workbook(call)
    assert list(korean.sheets) == list(english.sheets)
    for name, sheet in korean.sheets.items():
        before = english.sheets[name].cells
        assert sheet.cells == before if name in PASTED else sheet.cells[0, 1].startswith('"한글"')
        assert {at: cell for at, cell in sheet.cells.items() if not isinstance(cell, str)} == {
            at: cell for at, cell in before.items() if not isinstance(cell, str)
        }


def test_a_waterfalls_bars_span_each_step_even_across_zero():
    sheet = Workbook(call).sheet("PnL", "title")
    steps = {"up": 5, "through zero": -8, "down": -2, "back": 9, "total": 4}
    waterfall.add(sheet, (3, 1), {name: Call("SUM", step) for name, step in steps.items()}, 100, 100)
    bars = [[cell or 0 for cell in row] for row in sheet.range((4, 5), len(steps), 6).values]
    assert bars == [
        [0, 5, 0, 0, 0, 0],
        [0, 0, 0, 5, -3, 0],
        [-3, 0, 0, 0, -2, 0],
        [0, 4, -5, 0, 0, 0],
        [0, 0, 0, 0, 0, 4],
    ]


def test_the_fit_that_other_formulas_read_has_its_range():
    sheet = demo_workbook(call).sheets["Curve"]
    formulas = [
        cell.formula for row in sheet.worksheet.table.values() for cell in row.values() if "formula" in cell._fields
    ]
    assert sheet.range("G16", 2).flat == ["shortest", "longest"]
    assert sheet.range("H16", 2).flat == pytest.approx([1.68, 29.70], abs=0.01)
    assert "[1]!CURVE_PAR($G$7:$H$17,$B$37:$B$51)" in formulas


def saved(workbook):
    return openpyxl.load_workbook(io.BytesIO(workbook.to_bytes()), data_only=True)


@pytest.mark.parametrize("is_live", [True, False])
def test_a_copy_of_values_says_beside_its_title_that_its_inputs_are_dead(is_live):
    workbook = Workbook(call, is_live)
    workbook.sheet("Inputs", "title").field("B4", "rate", 0.03)
    workbook.sheet("Results", "title").put("B4", 0.03)
    inputs, results = (sheet["B1"].value for sheet in saved(workbook))
    assert (
        ("does not recalculate anything" in inputs) is not is_live and inputs.startswith("title") and results == "title"
    )


def test_a_heading_is_aligned_as_its_column_is():
    workbook = Workbook(call)
    sheet = workbook.sheet("Table", "title")
    sheet.table("B4", ["name", "figure", "late"], [["a", 1, None], ["b", 2, "c"]])
    sheet.headings("B3", "above", "above")
    cells = saved(workbook)["Table"]
    assert [cells[at].alignment.horizontal for at in ("B3", "B4", "D4", "C3", "C4")] == ["left"] * 3 + ["right"] * 2


@pytest.mark.parametrize(
    ("language", "captions", "scenario"),
    [("ko", ["종목", "구분", "수량"], "50bp 하락"), ("en", [None] * 3, "Down 50 bp")],
)
def test_a_formulas_headings_are_explained_above_them(monkeypatch, language, captions, scenario):
    monkeypatch.setenv("KTB_LANG", language)
    workbook = Workbook(call)
    MorningSheet(workbook, sample_hedge())
    sheets = saved(workbook)
    shown = [[cell.value for cell in row] for row in sheets["Blotter"]["B54:D55"]]
    assert shown == [captions, ["instrument", "kind", "quantity"]]
    assert [sheets["Groups"][at].value for at in ("R5", "R6")] == [scenario, "1"]


def test_the_sample_market_is_krxs():
    prints = market_rows("krx_ktb_prints.csv")
    closes = [r for r in prints if (r["market"], r["field"], r["kind"]) == ("국채전문유통시장", "CLSPRC", "nominal")]
    assert sorted(market.CLOSES) == sorted(
        (r["name"], float(r["price"]), round(float(r["yield"]) / 100, 5)) for r in closes
    )
    settled = {row["ISU_CD"]: float(row["SETL_PRC"]) for row in market_rows("krx_futures_20240104.csv")}
    assert [price for _, price in market.FUTURES_CLOSES] == [settled["165V3000"], settled["167V3000"]]


def test_a_gap_in_a_users_history_is_a_real_error_and_stays_out_of_the_bands():
    dates = [date(2026, 1, 5) + timedelta(day) for day in range(12)]
    rates = [[0.02 + day % 3 / 1e4, 0.025 - day % 2 / 1e4, 0.03 + day % 4 / 1e3] for day in range(12)]
    rates[4][1] = None
    sheets = openpyxl.load_workbook(
        io.BytesIO(history_workbook(call, ["2Y", "5Y", "20Y"], dates, rates, "=x").to_bytes()), data_only=True
    )
    gap = sheets["Factors"]["C14"]
    assert (gap.value, gap.data_type) == ("#N/A", "e")
    assert sheets["Bands"]["D10"].value == approx(sum(row[2] for row in rates[-5:]) / 5)
    assert (sheets["History"]["B2"].value, sheets["History"]["B2"].data_type) == ("=x", "s")


def test_the_portfolio_sheet_has_every_figure_and_says_that_it_is_simulated():
    book = Workbook(call)
    portfolio.add(book)
    assert list(book.sheets) == ["Portfolio", "Simulated"]
    for sheet in book.sheets.values():
        assert "simulated" in sheet.cells[1, 1]
        assert not [value for value in sheet.cells.values() if str(value).startswith("#")]
    weights = dict(book.sheets["Portfolio"].range("E6", 8, 2).values)
    assert sum(list(weights.values())[:5]) == pytest.approx(1) and 4 - 1e-9 < weights["duration"] < 6 + 1e-9


def test_pages_break_above_a_section_and_never_through_a_chart():
    book = openpyxl.load_workbook(io.BytesIO(demo_workbook(call, is_live=False).to_bytes()))
    for sheet in book:
        for top in (each.id for each in sheet.row_breaks.brk):
            assert any(cell.font.b and cell.font.sz == 11 for cell in sheet[top + 1]), sheet.title
            assert not [each for each in sheet._charts if each.anchor._from.row < top <= each.anchor.to.row]
    [chart], tops = book["Bonds"]._charts, [each.id for each in book["Bonds"].row_breaks.brk]
    assert chart.anchor.to.row - max(top for top in tops if top <= chart.anchor._from.row) < 35  # a page at full size
    assert book["Yields"].print_title_rows == "$1:$1" and len(book["Groups"].col_breaks.brk) > 5


def test_the_name_of_the_ois_stands_with_its_terms():
    cells = demo_workbook(call).sheets["Swaps"].cells
    [(row, column)] = [at for at, value in cells.items() if value == "The OIS in a book"]
    assert cells[row - 1, column] == "KOFR so far" and cells[row, column + 1].startswith("OIS 2023-12-26")
