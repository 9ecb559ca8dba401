"""The ribbon's Report button, clicked in the interpreter."""

import pytest
from pyopenvba.interpreter._values import error

from addin.excel import report_steps
from addin.report.sample import write_sample

pytestmark = pytest.mark.filterwarnings("ignore:.* extension is not supported")  # openpyxl, of the limits' bars


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """The sample's last three closes, a step each."""
    monkeypatch.setattr(report_steps, "STEP_SECONDS", 0)
    write_sample(tmp_path / "데스크")
    path = tmp_path / "데스크" / "ktb.toml"
    path.write_text("start = 2026-02-09\n" + path.read_text(encoding="utf-8"), encoding="utf-8")
    return path


def test_it_counts_the_days_and_opens_a_copy_though_the_user_closes_their_workbook(excel, settings):
    own = excel.workbook
    excel.on_status = lambda: len(excel.statuses) == 3 and own.Close(False)
    [said] = excel.click("ktbReport", file=settings)
    output = settings.parent / "out" / "report_20260211.xlsx"
    assert "No limit is breached" in said and str(output) in said and output.exists()
    assert excel.statuses[2:] == [*(f"KTB report: day {n} of 3. Hold Esc to stop." for n in (1, 2, 3)), False]
    assert own not in excel.workbooks and excel.workbooks[-1].sheets_[0].name == "Report"
    assert excel.cancel_key == 1


@pytest.mark.slow
def test_esc_stops_it_and_the_next_click_begins_again(excel, settings):
    def press_esc():
        if len(excel.statuses) == 4:
            raise error(18)

    excel.on_status = press_esc
    assert excel.click("ktbReport", file=settings) == ["The report was stopped. The previous report is unchanged."]
    assert excel.statuses[-1] is False and not (settings.parent / "out").exists()
    excel.click("ktbReport", file=settings)
    assert "day 1 of 3" in excel.statuses[6]


def test_bad_settings_give_their_remedy_and_free_the_status_bar(excel, settings):
    settings.write_text("fundng = 1\n" + settings.read_text(encoding="utf-8"), encoding="utf-8")
    [said] = excel.click("ktbReport", file=settings)
    assert said.startswith("ktb.toml, key 'fundng': there is no such key") and excel.statuses[-1] is False
    [said] = excel.click("ktbReport", file=settings.with_name("history.csv"))
    assert "choose the folder's ktb.toml" in said


def test_cancelling_the_choice_does_nothing(excel):
    assert excel.click("ktbReport") == [] and excel.statuses == [False] and not excel.dll.loaded
