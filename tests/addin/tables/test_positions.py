import io
import struct
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from addin.files import workbook_formats
from addin.files.settings import FileOptions
from addin.tables.positions import read_positions as read_with_notes
from pricing import PricingError
from tests.addin.tables.samples import BOOK, BROKEN, FACES, NAMES, SHEET, YIELDS, lines, repacked, workbook, write
from tests.support import market_file

CLEAN = lines("bond,face,yield", "{name},{won},{decimal}")
KOREAN = lines("종목명,액면(억원),수익률(%)", "{name},{eok},{percent}")
ROWS = [["잔고"], [], ["종목명", "액면\n(억원)", "수익률"], *BOOK, ["합계", 1350.5]]
CELLS = "<tr><td>{name}</td><td>{eok}</td><td>{percent}</td></tr>"
FORMS = {
    "clean": CLEAN,
    "title, total, footer": lines(
        "잔고\n\nbond,face,yield", "{name},{won},{decimal}\n", "Total,135050000000,", "작성: 홍길동,운용팀"
    ),
    "any case and order": lines("YTM (%), FACE ,Security", "{percent}, {won} ,{name}"),
    "tabs and thousands": lines("종목\t액면금액\t민평", "{name}\t{won:,}\t{percent}%"),
    "semicolons": lines("sep=;\nbond;face;yield", "{name};{won:,};{percent}"),
    "quoted thousands": lines("bond,face,yield", '"{name}","{won:,}","{percent}"'),
    "line breaks": lines('"종\u00a0목\n명","액면\n(억 원)","수익률\n(%)"', "{name},{eok},{percent}"),
    "both languages": lines("종목 Bond,액면 Face (억),수익률 Yield", "{name},{eok},{percent}"),
    "units line": lines("(단위: 억원, %)\n종목,액면,수익률", "{name},{eok},{percent}"),
    "units line below": lines("종목,액면,수익률", "{name},{eok},{percent}", "※ 단위 : 억원"),
    "units row": lines("종목,액면,수익률\n,(억원),(%)", "{name},{eok},{percent}"),
    "heading beats units line": lines("단위: 백만원\n종목,액면_억,수익률", "{name},{eok},{percent}"),
    "cell beats heading": lines("종목,액면(백만원),수익률", "{name},{eok}억,{percent}"),
    "millions": lines("bond,Face (KRW mn),yield", "{name},{won}e-6,{percent}"),
    "thousands": lines("종목,수량(천원),수익률", "{name},{won}e-3,{percent}"),
    "sides": lines("종목,매매구분,액면(억),수익률", "{name},{side},{size},{percent}"),
    "sides, signed too": lines("종목,매매구분,액면(억),수익률", "{name},{side},{eok},{percent}"),
    "sides under any heading": lines("구분,종목,액면(억),수익률", "{side},{name},{size},{percent}"),
    "coupon and cost beside": lines("종목,표면금리,매입수익률,평가수익률,액면", "{name},{coupon},2,{percent},{won}"),
    "merged headings": lines("종목명,보유,\n,액면,수익률", "{name},{won},{percent}"),
    "subtotals, repeated headings": lines(
        "종목,액면,수익률", "{name},{won},{percent}\n국고채 소계,{won},\n종목,액면,수익률"
    ),
    "a web page": lines("<table><tr><th>종목<th>액면<br>(억)<th>수익률", CELLS, "</table>"),
    "json": "[" + lines("", '{{"bond": "{name}", "face": {won}, "yield": {decimal}}},').rstrip(",\n") + "]",
}


def read_positions(*args):
    return read_with_notes(*args).positions


def assert_is_the_book(positions):
    assert not positions.problems
    assert list(map(str, positions.instruments)) == NAMES
    assert (positions.quantities.tolist(), positions.yields.tolist()) == (FACES, YIELDS)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_book(tmp_path, form):
    assert_is_the_book(read_positions(write(tmp_path, FORMS[form])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp949", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_each_encoding(tmp_path, encoding, line_end):
    assert_is_the_book(read_positions(write(tmp_path, KOREAN.replace("\n", line_end), encoding=encoding)))


@pytest.mark.parametrize("fault", [None, *BROKEN])
def test_workbooks_that_excel_opens(tmp_path, fault):
    content = workbook(Book=ROWS, Readme=[["nothing here"]])
    read = read_with_notes(write(tmp_path, BROKEN[fault](content) if fault else content, "book.xlsx"))
    assert_is_the_book(read.positions)
    assert read.lines == [4, 5, 6]


@pytest.mark.parametrize("fault", BROKEN)
def test_the_second_library_reads_them_too(tmp_path, monkeypatch, fault):
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    assert_is_the_book(read_positions(write(tmp_path, BROKEN[fault](workbook(Book=ROWS)), "book.xlsx")))


def test_the_desks_file_is_the_clean_one():
    clean, desk = (read_positions(market_file(f"files/positions_{form}.csv")) for form in ("clean", "desk"))
    assert desk.instruments == clean.instruments
    assert desk.quantities.tolist() == clean.quantities.tolist() == [2e10, 3e10, -1.5e10, 1e10, 5e9, -2e9]
    assert desk.yields.tolist() == clean.yields.tolist()
    assert read_with_notes(market_file("files/positions_desk.csv")).remarks[2] == "=1+1"


@pytest.mark.parametrize(
    ("content", "flag", "options"),
    [
        (lines("종목,액면,수익률,민평", "{name},{won},9,{percent}"), "--column yield=민평", {"column": ["yield=D"]}),
        (lines("종목,보유분,수익률", "{name},{won},{percent}"), "--column face=", {"column": ["face=보유분"]}),
        (lines("종목,액면(USD),수익률", "{name},{won},{percent}"), "--column face=", {"column": ["face=B"]}),
        (lines("종목,액면,수익률(%)", "{name},{won},{decimal}"), "--rates decimal", {"rates": "decimal"}),
        (lines("단위: 억원, 백만원\n종목,액면,수익률", "{name},{eok},{percent}"), "--unit", {"unit": "억"}),
        (KOREAN.replace(",", ";").replace(".", ","), "--decimal-comma", {"decimal_comma": True}),
        (workbook(Old=ROWS[:4], New=ROWS), "--sheet", {"sheet": "new"}),
        (KOREAN.encode("johab"), "--encoding", {"encoding": "johab"}),
    ],
    ids=range(8),
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, content, flag, options):
    path = write(tmp_path, content)
    with pytest.raises(PricingError, match=flag):
        read_positions(path)
    assert_is_the_book(read_positions(path, FileOptions(**options)))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("국고03250-33,매수,1,3.2,", "is not a bond"),
        ("삼성전자,매수,1,3.2,total", "is not a bond"),
        (",매수,1,3.2,", "figures but no bond"),
        ("국고0325-33,,,,", "is not a bond"),
        ("23-6,매수,-,3.2,", "face: it is blank"),
        ("23-6,매수,many,3.2,", "face: 'many'"),
        ("23-6,매수,20000000000,3.2,", "which is too large"),
        ("23-6,매수,#N/A,3.2,", "face: the cell holds #N/A"),
        ("23-6,매수,1,0.032,", "looks like a decimal"),
        ("23-6,매수,1,320,", "320% in a column of percent"),
        ("23-6,,1,3.2,", "side:"),
        ("23-6,매수,-1,3.2,", "face is negative"),
        ("23-6,매수,1,000,3.2,", "more fields"),
    ],
)
def test_a_bad_row_is_kept_with_its_cause(tmp_path, row, cause):
    text = lines("종목,매매,액면(억),수익률,비고", "{name},{side},{size},{percent},", row)
    positions, _, lines_read, *_ = read_with_notes(write(tmp_path, text))
    assert lines_read == [2, 3, 4, 5]
    assert list(positions.problems) == [3]
    assert cause in str(positions.problems[3])


def test_a_linker_may_yield_next_to_nothing(tmp_path):
    positions = read_positions(write(tmp_path, KOREAN + "물가01625-3206(22-6),10,0.05\n"))
    assert (positions.yields[3], positions.problems) == (0.0005, {})


def test_an_isin_backs_up_the_name_and_must_agree_with_it(tmp_path):
    text = (
        "종목명,표준코드,액면,단가\n국고 10년,KR103502GDC6,1e9,10735\n23-6,KR103502GDC6,1e9,10735\n23-6,,1e9,102.18\n"
    )
    positions = read_positions(write(tmp_path, text))
    assert (str(positions.instruments[0]), positions.prices[0]) == (NAMES[2], 10735)
    assert "but the ISIN is" in str(positions.problems[1])
    assert "price per 100" in str(positions.problems[2])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        ("bond,face,yield\n", "no positions"),
        ("bond,face\n23-6,1\n", "--market"),
        ('bond,face,yield\n"23-6,1,0.03\n23-7,1,0.03\n', "line 2: a quotation mark"),
        (CLEAN.encode() + b"\xe9,1,0.03\n", "line 5: byte 0xe9"),
        (bytes(range(1, 100)) * 9, "encrypted"),
        (workbook(Book=ROWS)[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged or is not a workbook"),
        ('{"OutBlock_1": []}', "no list of records"),
    ],
    ids=range(9),
)
def test_an_unreadable_file_says_why(tmp_path, content, cause):
    with pytest.raises(PricingError, match=cause):
        read_positions(write(tmp_path, content))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(PricingError, match="past the limit of 100 MB"):
        read_positions(tmp_path / "big.csv")
    with pytest.raises(PricingError, match="limit of 200,000 rows"):
        read_positions(write(tmp_path, "bond,face,yield\n" + "23-6,1,0.03\n" * 250_000))


def test_an_archive_that_would_be_huge_never_reaches_a_library(tmp_path, monkeypatch):
    opened = []
    for reader in ("_with_calamine", "_with_openpyxl"):
        monkeypatch.setattr(workbook_formats, reader, lambda *args: opened.append(args))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(SHEET, b" " * 101_000_000)
    huge = buffer.getvalue()
    understated = huge.replace(struct.pack("<I", 101_000_000), struct.pack("<I", 1000))
    far_corner = repacked(workbook(Book=ROWS), b"</sheetData>", b'<row><c r="XFD99999"><v>1</v></c></row></sheetData>')
    for content, cause in ((huge, "unpacks to 101 MB"), (understated, "damaged"), (far_corner, "5,000,000 cells")):
        with pytest.raises(PricingError, match=cause):
            read_positions(write(tmp_path, content, "small.xlsx"))
    assert not opened


PIECES = [
    "23-6",
    "합계",
    "매도",
    "1",
    "-0.03",
    "3.2%",
    "1e999",
    "nan",
    "100억",
    '"',
    ",",
    ",",
    "\n",
    "\t",
    ";",
    "\0",
    "(",
    "①",
]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=25))
def test_junk_is_refused_or_accounted_for(tmp_path, pieces):
    try:
        positions = read_positions(write(tmp_path, "종목,액면(억),수익률,단가\n" + "".join(pieces)))
    except PricingError:
        return
    for row in set(range(len(positions))) - set(positions.problems):
        assert positions.instruments[row] and np.isfinite(positions.quantities[row])
        assert np.isfinite([positions.yields[row], positions.prices[row]]).sum() <= 1
