"""Every formula through xlwings' real `CallUDF`, as the stock route and as the add-in's VBA call it."""

import atexit
import importlib
import io
import re
import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest

from addin import call
from addin.cells.errors import COM_ERROR_BASE, ERROR_NAMES, OMITTED, error_name
from addin.engine.declaration import Takes
from addin.engine.registry import formulas
from addin.functions.help import NO_REASON
from tests.addin.excel.com import as_cells, as_rows, call_udf, server
from tests.support import serial, succeeded

EVERY_FORMULA = pytest.mark.parametrize("formula", formulas().values(), ids=list(formulas()))
TEN_YEAR = ("국고04125-3312(23-11)", serial("2024-01-05"))  # KRX printed 10,735 at 3.285%
NOT_AVAILABLE = COM_ERROR_BASE + 2042


def labelled_utc(day):
    return datetime(day.year, day.month, day.day, tzinfo=UTC)


def as_currency(cells):
    """Each number that an accounting format could hold whole, as the Decimal that it then arrives as."""
    if isinstance(cells, tuple):
        return tuple(map(as_currency, cells))
    return Decimal(repr(cells)) if isinstance(cells, float) and round(cells, 4) == cells else cells


@EVERY_FORMULA
def test_example_gives_the_same_however_excel_spells_it(formula):
    expected = succeeded(formula.name, *formula.example_args)
    left_out = len(formula.args) - len(formula.example_args)
    serials = [as_cells(arg) for arg in formula.example_args]
    formatted = [as_currency(as_cells(arg, labelled_utc)) for arg in formula.example_args]
    assert as_rows(call_udf(formula.name, *serials, *[OMITTED] * left_out)) == expected
    assert as_rows(call_udf(formula.name, *formatted, *[None] * left_out)) == expected
    assert {type(value) for row in expected for value in row} <= {float, str}


@pytest.mark.parametrize("formula", [f for f in formulas().values() if f.name != "KTB_WHY"], ids=lambda f: f.name)
def test_an_error_or_a_gap_in_any_argument_is_never_passed_over(formula):
    example = [as_cells(arg) for arg in formula.example_args]
    key = next((arg for arg in formula.args if arg.takes in (Takes.EACH, Takes.ALONG)), None)  # blank, it skips its row
    for index, arg in enumerate(formula.args[: len(example)]):

        def errors(value, index=index):
            rows = as_rows(call_udf(formula.name, *example[:index], value, *example[index + 1 :]))
            assert "internal error" not in str(rows)
            return {error_name(cell) for row in rows for cell in row} - {None}

        is_range = isinstance(example[index], tuple)
        broken = tuple((COM_ERROR_BASE + 2007,) * len(row) for row in example[index]) if is_range else NOT_AVAILABLE
        assert errors(broken) == {"#DIV/0!" if is_range else "#N/A"}, arg.name
        if not arg.optional:
            assert errors(None) or arg is key, arg.name
            assert errors(OMITTED) == errors(None), arg.name  # xlwings makes the one into the other
            _, _, [failure] = call_udf("relay", (formula.name, False, *example[:index], OMITTED, *example[index + 1 :]))
            assert (ERROR_NAMES[failure[2]], failure[3].partition(":")[0]) == ("#N/A", arg.label)


@pytest.mark.parametrize(("code", "name"), ERROR_NAMES.items())
def test_an_error_cell_is_repeated_and_not_read_as_a_blank(code, name):
    assert call_udf("KTB_PRICE", *TEN_YEAR, 0.03285, COM_ERROR_BASE + code).startswith(f"{name} digits: ")


def test_a_skipped_argument_takes_its_default():
    skipped = call_udf("KTB_BOND", 0.1, serial("2020-08-09"), OMITTED, None, "coupon")
    assert skipped == call_udf("KTB_BOND", 0.1, serial("2020-08-09"), 2.0) == "Bond 10% 2020-08-09 semiannual"


def test_blanks_inside_a_range_keep_their_rows():
    name, settle = TEN_YEAR
    rows = call_udf("KTB_YIELD", ((name,), (None,), (name,)), settle, ((10735.0,), (None,), (None,)), 3.0)
    assert rows[:2] == [[0.03285], [""]]
    assert rows[2][0].startswith("#N/A price, row 3: the cell is blank")


def test_a_flat_array_is_a_row():
    assert call_udf("KTB_YIELD", *TEN_YEAR, (10735.0, 10735.0), 3.0) == [0.03285, 0.03285]


@pytest.mark.parametrize("number", [float("nan"), float("inf")])
def test_what_is_not_finite_is_an_error_and_not_a_blank(number):
    assert call_udf("KTB_PRICE", *TEN_YEAR, number).startswith("#NUM! yield")


def test_why_reads_the_reason_from_an_errors_text():
    failed = call_udf("KTB_PRICE", *TEN_YEAR, 3.285)
    assert call_udf("KTB_WHY", ((failed,), (1.0,), (None,), ("text",), (NOT_AVAILABLE,))) == [
        ["yield: 3.285 reads as 328.5%; type 3.285% or divide by 100"],
        [""],
        [""],
        [""],
        [NO_REASON],
    ]
    assert call_udf("KTB_WHY", None) == ""


def test_import_functions_makes_a_wrapper_for_each_formula_and_no_other():
    server()
    module, written = importlib.import_module("addin.udfs"), io.StringIO()
    sys.modules["xlwings.udfs"].generate_vba_wrapper("addin.udfs", module, written, SimpleNamespace(Name="desk.xlsm"))
    wrappers = dict(re.findall(r"^Function (\w+)\((.*)\)$", written.getvalue(), re.MULTILINE))
    assert set(wrappers) == set(formulas())
    assert wrappers["KTB_DURATION"] == "bond, settle, ytm, Optional kind, Optional shift_bp"
    described = module.KTB_DURATION.__xlfunc__
    assert (described["category"], described["args"][1]["doc"]) == ("KTB", "Settlement date")
    assert described["ret"]["doc"].startswith("Duration in years")


def test_xlwings_is_stopped_from_ending_windowless_excels(monkeypatch):
    server()
    dropped = []
    monkeypatch.setattr(atexit, "unregister", dropped.append)
    importlib.reload(sys.modules["addin.udfs"])
    assert dropped == [sys.modules["xlwings._xlwindows"].cleanup]


def test_relay_lists_each_failure_apart_from_the_rows():
    count, rows, failures = call_udf("relay", ("KTB_YIELD", False, *TEN_YEAR, ((10735.0,), (107.35,)), 3.0))
    assert (count, rows) == (1, [[0.03285], [""]])
    assert failures[0][:3] == [1, 0, 2036]
    assert failures[0][3].startswith("price, row 2: 107.35 looks like a price per 100")


@EVERY_FORMULA
def test_a_1904_workbook_gets_the_same_numbers_and_its_own_serials(formula):
    def in_1904(day):
        return float((day - date(1904, 1, 1)).days)

    count, rows, _ = call_udf("relay", (formula.name, True, *(as_cells(arg, in_1904) for arg in formula.example_args)))
    assert count == 0
    for row, usual_row in zip(rows, call(formula.name, *formula.example_args), strict=True):
        for value, usual in zip(row, usual_row, strict=True):
            assert value == usual or value == usual - 1462


def test_the_date_system_is_the_callers_and_does_not_linger():
    friday, monday = serial("2026-01-09"), serial("2026-01-12")
    for is_1904, shift in ((False, 0), (True, 1462), (False, 0)):
        assert call_udf("relay", ("KTB_SETTLE", is_1904, "2026-01-09"))[1] == [[monday - shift]]
        assert call_udf("relay", ("KTB_SETTLE", is_1904, friday - shift))[1] == [[monday - shift]]
        flows = call_udf("relay", ("KTB_CASHFLOWS", is_1904, "국고03625-2509(23-8)", "2025-07-01"))[1]
        assert flows[1][0] == serial("2025-09-10") - shift
    assert call_udf("relay", ("KTB_SETTLE", True, friday, 0.0))[1] == [[friday]]  # 2030-01-10, a Thursday
    assert call("KTB_SETTLE", friday) == [[monday]]
