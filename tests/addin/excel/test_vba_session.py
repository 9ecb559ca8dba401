"""The shipped VBA over a session of Excel: starting, losing and restarting the server."""

from addin.excel import installation
from addin.excel.launch import ATTACH_CLSID, Launch
from addin.excel.sources import PAUSE_SECONDS
from tests.addin.excel.dll import AWKWARD_PYTHON, Dll
from tests.addin.excel.vba import NA, Excel

PRICE = '=KTB_PRICE("23-11","2024-01-05",0.03285,0)'  # KRX printed 10,735
COMMAND = f'"{AWKWARD_PYTHON}" -E -P -m addin.excel.server $(CLSID)'
XLWINGS = Launch.here().xlwings


def test_all_workbooks_share_one_server_at_a_path_with_korean_spaces_and_marks(excel):
    assert excel.enter("A1", PRICE) == 10735
    excel.add_workbook()
    assert excel.enter("A1", PRICE) == 10735
    assert excel.dll.started == [f"{COMMAND} 0"]
    assert excel.dll.loaded == [f"C:\\Users\\홍길동\\R&D's tools~1\\xlwings64-{XLWINGS}.dll"]


def test_a_server_that_died_is_restarted_within_the_call(excel):
    for _ in range(3):
        assert excel.enter("A1", PRICE) == 10735
        excel.dll.running.clear()
    assert excel.dll.started == [f"{COMMAND} {restarts}" for restarts in range(3)]
    assert excel.dll.stopped == excel.dll.started[:2]


def test_a_server_that_cannot_start_is_tried_once_for_many_cells_and_again_later(excel):
    excel.dll.refusal = "Could not create Python process.\nError message: Access is denied.\n" + "x" * 300
    assert {excel.enter(f"A{row}", PRICE) for row in range(1, 41)} == {NA}
    reason = excel.enter("B1", "=KTB_WHY(A40)")
    assert reason.startswith("Python does not answer; run 'ktb doctor', then press Ctrl+Alt+F9. Cause: Could not")
    assert "Access is denied" in reason
    assert len(reason) == 255
    excel.dll.refusal = None
    excel.wait(PAUSE_SECONDS - 1)
    assert excel.enter("A1", PRICE) == NA
    assert len(excel.dll.started) == 1
    excel.wait(2)
    assert excel.enter("A1", PRICE) == 10735
    assert excel.enter("B1", "=KTB_WHY(A1)") == ""


def test_a_server_that_dies_at_every_call_is_not_restarted_for_every_cell(excel):
    excel.dll.crashes = True
    assert {excel.enter(f"A{row}", PRICE) for row in range(1, 11)} == {NA}
    assert len(excel.dll.started) == 2
    assert not excel.dll.running


def test_a_dll_of_another_version_is_named_and_never_searched_for(excel):
    excel.dll.is_present = False
    assert excel.enter("A1", PRICE) == NA
    assert excel.enter("B1", "=KTB_WHY(A1)").endswith(f"tools~1\\xlwings64-{XLWINGS}.dll")
    assert not excel.dll.started


def test_attach_mode_starts_no_program_and_finds_a_server_started_later(tmp_path):
    installation.install(tmp_path, Launch.elsewhere(AWKWARD_PYTHON, attach=True))
    excel = Excel(tmp_path / installation.ADDIN_NAME, Dll())
    excel.dll.refusal = "No command specified in the configuration, cannot autostart server"
    assert excel.enter("A1", PRICE) == NA
    assert "run 'ktb serve'" in excel.enter("B1", "=KTB_WHY(A1)")
    excel.dll.refusal = None
    excel.wait(PAUSE_SECONDS + 1)
    assert excel.enter("A1", PRICE) == 10735
    excel.dll.running.clear()
    assert excel.enter("A1", PRICE) == 10735
    assert excel.dll.started == [ATTACH_CLSID] * 3
