import csv
import io
import math
import sys

import openpyxl
import pytest

from addin.files.csv_text import to_csv
from tests.support import succeeded
from workbooks.simulated import simulated_zero_history

HISTORY = simulated_zero_history(44)


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "금리.csv"
    path.write_text(to_csv([HISTORY[0], *([day, *(f"{rate:.3%}" for rate in rates)] for day, *rates in HISTORY[1:])]))
    return path


def test_every_flag_reaches_the_study_and_csv_stands_alone(ktb, file):
    flags = "--tenors 6M,3 --tenors 10 --risk-aversion 1,inf --duration 4-6 --concentration 0.0001 --turnover 0.001"
    flags += " --window 40 --strips 15 --mapping cashflow --quote zero --format csv"
    code, out, err = ktb("backtest", file, *flags.split())
    header, *rows = csv.reader(io.StringIO(out))
    args = [0.5, 3, 10], [1, "inf"], [4, 6], 1e-4, 1e-3, 40, 15, "cashflow", "zero"
    expected = succeeded("PORTFOLIO_BACKTEST", HISTORY, *args)
    assert code == 0 and header == expected[0]
    for (name, *figures), wanted in zip(rows, expected[1:], strict=True):
        assert [name, *map(float, figures)] == pytest.approx(wanted, abs=1e-6)
    assert "as zero rates: 4 months held" in err and "Refitting" not in err


@pytest.mark.parametrize(
    ("start", "end", "held"),
    [
        ("2025-09", "2025.10", "2 months held, from 2025-08-31 to 2025-10-31"),
        ("2025년 11월", "2025", "2 months held, from 2025-10-31 to 2025-12-31"),
        ("202510", "2025-11-03", "2 months held, from 2025-09-30 to 2025-11-30"),
    ],
)
def test_start_and_end_name_the_months_held(ktb, file, start, end, held):
    code, out, _ = ktb("backtest", file, "--window", 0, "--start", start, "--end", end)
    assert code == 0 and held in out and "an expanding window" in out


def test_an_unfinished_month_is_named(ktb, file):
    file.write_text(file.read_text().replace("2025-12-31", "2025-12-09"))
    assert "The month to 2025-12-09 is unfinished" in ktb("backtest", file, "--window", 40, "-v")[1]


def test_a_terminal_shows_progress(ktb, file, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    code, out, err = ktb("backtest", file, "--window", 42)
    assert code == 0 and "2 months held" in out and "Refitting" in err


def test_the_workbook_has_the_table_weights_returns_and_charts(ktb, file, tmp_path):
    path = tmp_path / "study.xlsx"
    assert ktb("backtest", file, "--window", 38, "--risk-aversion", "10,inf", "-o", path)[0] == 0
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Backtest", "Returns", "Weights"]
    assert [type(chart).__name__ for chart in book["Backtest"]._charts] == ["LineChart"] * 2 + ["AreaChart"] * 2
    name, mean = next(book["Backtest"].iter_rows(7, 7, 2, 3, values_only=True))
    growth = [row[0] for row in book["Returns"].iter_rows(4, None, 3, 3, values_only=True)]
    assert growth[:2] == [name, 0] and len(growth) == 8
    assert 1 + growth[-1] == pytest.approx(math.exp(mean / 2))
    weights = list(book["Weights"].iter_rows(6, None, 2, 7, values_only=True))
    assert str(weights[0][0].date()) == "2025-06-30"
    assert [sum(row[1:]) for row in weights] == pytest.approx([1] * 6)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--window: fitting on 120 of the 44 months"),
        ("--window 40 --duration 15", "--duration: on 2025-08-31, 15 is infeasible; these bonds give"),
        ("--risk-aversion 0", "--risk-aversion: 0 is out of range"),
        ("--tenors 1,,3", "--tenors: it is empty"),
        ("--duration -3", "--duration: -3 is out of range"),
        ("--mapping flat", "--mapping: 'flat' is unknown"),
        ("--start soon", "--start: 'soon' is not a date"),
        ("--window 40 --tenors 30", "금리.csv: the longest rate on 2025-08-31 is 20Y"),
        ("-o study.pdf", "--output: study.pdf is neither"),
    ],
)
def test_a_failure_is_one_line_that_names_the_flag(ktb, file, flags, message):
    code, out, err = ktb("backtest", file, *flags.split())
    assert (code, out, err.count("\n")) == (1, "", 1) and err.startswith(f"ktb: {message}")


def test_the_input_is_never_overwritten(ktb, file):
    before = file.read_bytes()
    assert ktb("backtest", file, "--window", 42, "-o", file)[0] == 1 and file.read_bytes() == before


def test_rates_that_are_called_zero_rates_are_not_taken_for_par_yields_unasked(ktb, tmp_path):
    path = tmp_path / "rates.csv"
    path.write_text(
        "국고채 현물이자율\ndate,1Y,3Y,5Y\n2026-01-30,3.1,3.2,3.3\n2026-02-27,3.1,3.3,3.4\n", encoding="utf-8"
    )
    code, _, said = ktb("backtest", path)
    assert code == 1 and "--quote zero" in said
    assert "--window" in ktb("backtest", path, "--quote", "zero")[2]
