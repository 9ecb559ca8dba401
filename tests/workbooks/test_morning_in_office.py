"""The morning sheet at work in LibreOffice, which fixes each array at its saved size as Excel 2016 and 2019 do."""

from dataclasses import replace
from unittest.mock import patch

import pytest
from xlsxwriter.utility import xl_cell_to_rowcol

from addin import call
from addin.excel.launch import Launch
from addin.excel.project import embed
from addin.excel.sources import vba_sources
from tests.addin.excel.libreoffice.office import need_libreoffice, recalculated, spoil
from workbooks.sheets import groups, morning
from workbooks.sheets.sample_book import sample_morning
from workbooks.workbook import Workbook

pytestmark = pytest.mark.slow

STATUS, VALUE, DV01, VAR, PNL, MORE, NO_VAR, NO_PNL, CUT = "B6", "C9", "D9", "E9", "G9", "B15", "B16", "B17", "B52"
FINDINGS = "B19"
STEPS = {
    "ticket dealt": [("Positions", "B5", "-545"), ("Positions", "B10", "-247")],
    "more rows": [("Positions", "A30", "cash"), ("Positions", "B30", "1000000000")],
    "more groups": [("Blotter", "B5", "instrument")],
    "no such heading": [("Blotter", "B5", "desk")],
    "another day": [("Blotter", "C5", "45296")],
    "a bad row": [("Positions", "A3", "국고03875-2613")],
    "too wide": [("Positions", "AA1", "side")],
}


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """After each step, a way to read a cell. The arrays are saved with little room, so that the new rows outgrow it."""
    need_libreoffice()
    scratch, workbook = tmp_path_factory.mktemp("morning"), Workbook(call)
    sample = sample_morning()
    history = sample.var.history._replace(rows=sample.var.history.rows[-101:])
    with patch.object(morning, "_SPARE_POSITIONS", 0), patch.object(groups, "SPARE_GROUPS", 1):
        morning.MorningSheet(workbook, replace(sample, var=sample.var._replace(history=history, window=100)))
    (scratch / "desk.xlsm").write_bytes(embed(workbook.to_bytes(), vba_sources(Launch.here())))
    spoil(scratch / "desk.xlsm")
    states = recalculated(scratch / "desk.xlsm", scratch, [edit for edits in STEPS.values() for edit in edits])
    after, done = {"opened": states[0]}, 0
    for step, edits in STEPS.items():
        done += len(edits)
        after[step] = states[done]

    def read(step, cell, sheet="Blotter"):
        row, column = xl_cell_to_rowcol(cell)
        return after[step][sheet][row][column]

    return read


def is_figure(cell):
    return isinstance(cell, float)


def test_it_opens_with_nothing_to_warn_of(office):
    assert [office("opened", cell) for cell in (STATUS, MORE, NO_VAR, NO_PNL, CUT)] == [""] * 5
    assert office("opened", FINDINGS) == "No errors and no warnings."
    assert [office("opened", f"B{row}") for row in range(10, 15)] == ["Core", "Long", "Spread", "Credit", ""]


def test_rows_and_funds_past_the_arrays_count_in_the_totals_and_the_cut_is_told(office):
    for step in ("more rows", "more groups"):
        assert office(step, VALUE) == pytest.approx(office("opened", VALUE) + 1e9, abs=1)
    assert (office("more rows", "B14"), office("more rows", "C14")) == ("(blank)", 1e9)
    assert "cut short" in office("more rows", CUT)
    assert "cut short" in office("more groups", "B8", "Groups")
    assert "More groups" in office("more groups", MORE)


def test_dealing_the_ticket_leaves_nothing_to_deal(office):
    assert [office("opened", cell) for cell in ("K9", "L9", "K10", "L10")] == ["SELL", 150, "SELL", 32]
    assert [office("ticket dealt", cell) for cell in ("L9", "L10")] == [0, 0]
    assert office("ticket dealt", DV01) == pytest.approx(office("opened", "N42"), abs=1)


@pytest.mark.parametrize(("step", "warning"), [("a bad row", "incomplete"), ("too wide", "runs past")])
def test_no_total_and_no_order_outlives_a_fault(office, step, warning):
    assert not any(is_figure(office(step, cell)) for cell in (VALUE, DV01, VAR, PNL, "L9", "N40", "N42", "C50", "C51"))
    assert warning in office(step, STATUS)


def test_a_heading_that_is_not_there_spoils_the_groups_alone(office):
    assert office("no such heading", VALUE) == office("more rows", VALUE)
    assert not is_figure(office("no such heading", "C10"))
    assert "No groups" in office("no such heading", MORE)


def test_made_up_samples_give_no_var_or_pnl_for_another_day(office):
    assert is_figure(office("another day", VALUE)) and "0 of 2 trades" in office("another day", FINDINGS)
    assert "quotes are dated 2024-01-04" in office("another day", "B20")
    assert not is_figure(office("another day", VAR)) and "Yields" in office("another day", NO_VAR)
    assert not is_figure(office("another day", PNL)) and "Previous" in office("another day", NO_PNL)
