"""What a command says beside its figures, and its exit code."""

import pytest

from tests.addin.tables.samples import write

STANDARD = "instrument,face,yield\n23-10,30000000000,3.224%\n"
GUESSED = "종목명,액면(억),민평\n23-10,300,3.224\n"


@pytest.fixture
def blotter(ktb, tmp_path):
    return lambda text, *flags: ktb("blotter", write(tmp_path, text), "--settle", "2024-01-05", *flags)


def test_a_clean_run_is_the_result_and_a_line(blotter):
    code, out, err = blotter(STANDARD, "--strict")
    assert (code, err, out.splitlines()[4:]) == (0, "", ["For settlement on 2024-01-05. Amounts are won."])
    assert "It is read by the layout 'standard'." in blotter(STANDARD, "--verbose")[1]


def test_a_guess_is_one_warning_set_apart_which_strict_makes_a_failure(blotter):
    code, out, _ = blotter(GUESSED)
    *_, gap, last = out.splitlines()
    assert (code, gap, out.count("WARNING")) == (0, "", 1)
    assert last.startswith("WARNING: file.csv: Its layout is guessed.") and "--save NAME" in last
    assert blotter(GUESSED, "--strict")[:2] == (1, out)


def test_like_errors_are_one_line_and_come_before_the_warnings(blotter):
    text = GUESSED + "".join(f"국고99-{n},1,3.2\n" for n in range(100, 140)) + "23-6,많음,3.2\n"
    code, _, err = blotter(text, "--format", "csv")
    many, one, warning, verdict = err.splitlines()
    assert code == 1 and many.startswith("ERROR: file.csv, lines 3, 4, 5, 6, 7, 8 and 34 more: ") and "40 rows" in many
    assert one.startswith("ERROR: file.csv, line 43: ") and warning.startswith("WARNING: ")
    assert verdict == "ktb: 41 of 42 rows failed, so the totals are incomplete"
    assert blotter(text, "--verbose")[2].count("ERROR: ") == 41


def test_open_questions_stop_the_run_and_have_a_line_each(blotter):
    code, out, err = blotter("종목명,구분,액면(억),민평\n23-10,01,300,3.224\n23-6,02,150,3.252\n")
    first, second, remedy = err.splitlines()
    assert (code, out) == (1, "") and "'01'" in first and "'02'" in second and "ktb layout" in remedy


def test_a_history_is_as_strict(ktb, tmp_path):
    guessed = write(tmp_path, "아침 회람 자료\n일자,3Y,5Y\n2024-01-03,3.27,3.3\n2024-01-04,3.22,3.25\n")
    assert [ktb("history", guessed, *flags)[0] for flags in ([], ["--strict"])] == [0, 1]
    assert ktb("layout", guessed, "--as", "history", "--save", "회람", "--file", "file.*")[0] == 0
    assert ktb("history", guessed, "--strict")[0] == 0
