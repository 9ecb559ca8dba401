import csv
import io
import os
import time
from datetime import date

import pytest

from addin.files.atomic import write_atomically
from addin.files.csv_text import csv_chunks, to_csv
from addin.files.reading import read_pages
from addin.files.settings import FileOptions
from addin.tables.desk_data import read_list, subject_of
from addin.tables.positions import read_positions
from addin.tables.text.dates import stated_date
from pricing import PricingError
from tests.addin.tables.samples import workbook, write

MIXED = (
    "종목명,매매구분,액면(억원),수익률,계약수,단가,펀드\n"
    "국고03875-2612(23-10),매수,300,3.224,,,A\n"
    "국고03500-2809(23-6),매도,150,,,10218.7,B\n"
    "원화예금,,2,,,,A\n"
)


@pytest.mark.parametrize(
    "content",
    ["title\n\nx,a,b,c\nx,1,2,3\nx,4,5,6\n", workbook(S=[["title"], [], list("xabc"), list("x123"), list("x456")])],
    ids=["text", "workbook"],
)
def test_a_range_keeps_the_files_lines_and_letters(tmp_path, content):
    [page] = read_pages(write(tmp_path, content), FileOptions(range="c4:$B$3"))
    assert (page.rows, page.lines, page.letter(0)) == ([["a", "b"], ["1", "2"]], [3, 4], "B")


@pytest.mark.parametrize(
    ("cells", "cause"), [("A1", "not a range"), ("A0:B2", "not a range"), ("X1:Z9", "has nothing in X1:Z9")]
)
def test_a_bad_range_says_why(tmp_path, cells, cause):
    with pytest.raises(PricingError, match=f"--range: .*{cause}"):
        read_pages(write(tmp_path, "a,b\n"), FileOptions(range=cells))


def test_a_sheet_that_begins_away_from_the_corner_keeps_its_lines(tmp_path):
    [page] = read_pages(write(tmp_path, workbook(Book=[[], [], [None, "a"], [None, 1]])), FileOptions())
    assert (page.rows, page.lines, page.sheet) == ([[None, "a"], [None, 1.0]], [3, 4], "Book")


@pytest.mark.parametrize("note", ["a\r=1+1", "a\n=1+1", 'a"\r\n=1+1'])
def test_a_line_break_in_a_note_never_splits_its_row(tmp_path, ktb, note):
    path = write(tmp_path, to_csv([["bond", "face", "yield", "note"], ["23-10", 1e9, 0.03, note]]))
    code, _, _ = ktb("blotter", path, "--settle", "2024-01-05", "-o", tmp_path / "out.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_bytes().decode("utf-8-sig"), newline="")))
    assert (code, [row["note"] for row in rows]) == (0, [note, ""])


def test_the_blotters_csv_reads_back_as_the_same_book(tmp_path, ktb):
    path = write(tmp_path, MIXED + "KTB3F2403,매도,,,30,105.03,B\n")
    market = write(tmp_path, "tenor,yield\n1Y,3.4\n3Y,3.2\n10Y,3.3\nCD,3.8\n", "market.csv")
    code, _, err = ktb("blotter", path, "--settle", "2024-01-05", "--market", market, "-o", tmp_path / "out.csv")
    assert code == 0, err
    first, again = (read_positions(each, settle=date(2024, 1, 5)) for each in (path, tmp_path / "out.csv"))
    assert not again.positions.problems
    assert again.positions.instruments == first.positions.instruments
    assert again.positions.quantities.tolist() == [3e10, -1.5e10, 2e8, -30]
    assert "the rows with the total" in again.findings[-1].message


def test_a_holiday_of_all_markets_is_no_total(tmp_path):
    text = "날짜,시장,상태,비고\n2027-03-03,전체,휴장,임시 공휴일\n2027-06-04,채권,휴장,선거일\n"
    subject = subject_of(path := write(tmp_path, text), FileOptions())
    entries, _ = read_list(path, subject, FileOptions(), is_told=False)
    assert (subject.name, len(entries)) == ("holidays", 2)


def test_a_titles_date_is_not_the_day_of_printing():
    assert stated_date(["잔고 2024.01.04", "출력일: 2024-02-01", "만기 2026-12-10", "2024.03.01 작성"]) == date(
        2024, 1, 4
    )
    assert stated_date(["기준일 20240104, 결제 20240105"]) == date(2024, 1, 4)
    assert stated_date(["KTB3F2403 1,020,240,104"]) is None


def test_an_output_may_stream_and_a_failure_midway_leaves_the_old_one(tmp_path):
    path = tmp_path / "out.csv"
    write_atomically(path, csv_chunks([float(n)] for n in range(5000)))
    assert path.read_text("utf-8-sig").split() == list(map(str, range(5000)))
    write_atomically(path, lambda file: file.write(b"old"))

    def fails():
        yield b"new"
        raise OSError(28, "No space left on device")

    with pytest.raises(PricingError, match="No space left"):
        write_atomically(path, fails())
    assert (path.read_bytes(), [each.name for each in tmp_path.iterdir()]) == (b"old", ["out.csv"])


def test_only_a_killed_writers_temporary_file_is_cleared(tmp_path):
    killed, at_work, foreign = (
        write(tmp_path, "", name) for name in (".0123456789ab.tmp", ".ktb-0123456789ab.tmp", ".mine.tmp")
    )
    for old in (killed, foreign):
        os.utime(old, (time.time() - 3600,) * 2)
    write_atomically(tmp_path / "out.csv", b"")
    assert [each.exists() for each in (killed, at_work, foreign)] == [False, True, True]
