from addin.desk.folder import data_folder
from pricing.swaps import shipped_meetings
from tests.support import serial, succeeded, table

TODAY = "2027-10-01"


def path():
    curve = succeeded("OIS_CURVE", ["1D", "3M", "6M", "1Y"], [0.03, 0.031, 0.032, 0.033], TODAY)
    return table("OIS_MEETINGS", curve, TODAY)


def test_a_desk_adds_moves_and_removes_meetings(ktb):
    assert path()["date"][-1] == serial(shipped_meetings()[-1]) and "No later meeting" in path()["note"][-1]
    assert ktb("data", "add-meeting", "2028-01-13", "2027-10-21")[0] == 0
    assert ktb("data", "add-meeting", "2027-10-15", "--cancelled")[0] == 0
    assert path()["date"] == list(map(serial, ("2027-10-21", "2027-11-25", "2028-01-13")))
    assert (data_folder() / "meetings.csv").read_text("utf-8-sig") == (
        "# ktb-addin meetings format 1\ndate,status\n2027-10-15,cancelled\n2027-10-21,held\n2028-01-13,held\n"
    )
    assert "is on 2028-01-13" in ktb("data")[1] and "2026-08-27" in ktb("data", "show", "meetings", "--all")[1]
    assert ktb("data", "remove-meeting", "2027-10-15")[0] == 0
    assert path()["date"][0] == serial("2027-10-15")
    assert "--cancelled" in ktb("data", "remove-meeting", "2027-11-25")[2]


def test_a_list_of_meetings_is_imported(ktb, tmp_path):
    (file := tmp_path / "2028.csv").write_text("회의일\n2028-01-13\n2028-02-24\n", encoding="utf-8")
    assert ktb("data", "import", file, "--as", "meetings")[0] == 0
    assert path()["date"][-2:] == [serial("2028-01-13"), serial("2028-02-24")]


def test_a_meeting_that_looks_like_a_slip(ktb):
    assert "not a business day" in ktb("data", "add-meeting", "2028-01-15")[2]
    assert "nearest is on 2027-10-15" in ktb("data", "add-meeting", "2027-10-14", "--cancelled")[2]
    assert not (data_folder() / "meetings.csv").exists()
    assert "add-meeting 2027-10-15 --cancelled" in ktb("data", "add-meeting", "2027-10-14")[1]
    assert all("close together" in note for note in path()["note"][:2])
    assert "WARNING" not in ktb("data", "add-meeting", "2027-10-15", "--cancelled")[1] + ktb("data")[1]


def test_a_meeting_to_come_is_shown_as_scheduled_and_reads_back(ktb, tmp_path):
    ktb("data", "add-meeting", "2099-01-15")
    shown = ktb("data", "show", "meetings", "--all", "--format", "csv")[1]
    assert "2099-01-15,scheduled" in shown and "2026-08-27,held" in shown
    (file := tmp_path / "shown.csv").write_text(shown, encoding="utf-8")
    assert ktb("data", "remove-meeting", "2099-01-15")[0] == 0
    assert ktb("data", "import", file, "--as", "meetings")[0] == 0
    assert "2099-01-15,scheduled" in ktb("data", "show", "meetings", "--all", "--format", "csv")[1]


def test_a_list_of_meetings_is_not_taken_for_holidays(ktb, tmp_path):
    (file := tmp_path / "dates.csv").write_text("date\n2028-01-13\n2028-02-24\n2028-04-14\n", encoding="utf-8")
    assert "--as meetings" in ktb("data", "import", file)[2] and not (data_folder() / "holidays.csv").exists()
    assert ktb("data", "import", file, "--as", "holidays")[0] == 0
    file.write_text("date\n2028-03-02\n2028-05-08\n", encoding="utf-8")
    assert "2028-05-08 as closed" in ktb("data", "import", file)[1]
    file.write_text("회의일\n2028-05-25\n", encoding="utf-8")
    assert "the meeting of 2028-05-25" in ktb("data", "import", file)[1]
