"""What the vocabulary cannot tell gets one warning that shows it, and a layout then reads the table rightly."""

import tomllib

import numpy as np
import pytest
import tomlkit

from addin.files.settings import FileOptions
from addin.tables.layout.toml_text import parse_layout, to_toml
from addin.tables.positions import read_positions
from pricing.findings import Severity
from tests.addin.tables import book_cases, desk_books
from tests.addin.tables.book_cases import SETTLE
from tests.addin.tables.samples import write


def skip(column, *values):
    return f'[[skip]]\ncolumn = "{column}"\nvalues = {list(values)}'


def sides(column, long, short):
    return f'[columns]\nside = {{ column = "{column}", long = ["{long}"], short = ["{short}"] }}'


def unit(role, column, name):
    return f'[columns]\n{role} = {{ column = "{column}", unit = "{name}" }}'


# What the warning shows, what a person adds to the proposal, and the right faces in 억.
CASES = {
    "a bid and an offer": (
        "Sizes under '매도' are short",
        unit("face", "몇억", "억") + '\nlong = ""\nshort = ""',
        [300],
    ),
    "yesterday above today": ("전일 잔고", skip("section", "전일 잔고"), [300]),
    "the whole after its parts": ("'전체'", skip("section", "전체"), [300, 150]),
    "trades under the balance": ("매매내역", skip("section", "매매내역"), [300]),
    "what is still to be bought": ("매수 예정", skip("section", "매수 예정"), [300]),
    "a word opposite a purchase": ("(매수, 반대)", sides("칸", "매수", "반대"), [300, -150]),
    "two words never met": ("(갑, 을)", sides("구분", "갑", "을"), [300, -150]),
    "a sale in a remark": ("Every bond is long", sides("비고", "", "1/3 매도 후 미결제"), [300, -150]),
    "a side in the name": ("Every bond is long", sides("종목명", "", "국고03875-2612(23-10) 매도"), [-10]),
    "a sign in another column": ("'DV01'", sides("DV01", "8412812", "-6502755"), [300, -150]),
    "a signed sensitivity": ("'금리민감도'", sides("금리민감도", "8412812", "-6502755"), [300, -150]),
    "a block with no unit": (
        "15,000 won in all",
        '[[blocks]]\nheadings = ["종목", "액면"]\noptional = ["수익률"]\n'
        'columns = { bond = "종목", face = { column = "액면", unit = "백만" } }',
        [300, 150],
    ),
    "two lines for each": (
        "Its layout is guessed",
        'columns = { bond = "종목명 표준코드", face = { column = "액면(억) 평가금액", unit = "억" }, value = "" }\n'
        + skip("종목명 표준코드", "KR103501GDC8"),
        [300],
    ),
    "no under held": ("'보유여부' (Y, N)", skip("보유여부", "N"), [300]),
    "a benchmark's constituents": ("'Benchmark'", skip("section", "Benchmark"), [300]),
    "a proposal": ("'조정안'", skip("section", "조정안"), [300, 150]),
    "two versions": ("'버전' (1, 2)", skip("버전", "1"), [300, 150]),
    "a row for each agency": ("(KIS, NICE)", skip("평가사", "NICE"), [300, 150]),
    "a part under its whole": ("(담보)", skip("구분", "(담보)"), [300, 150]),
    "two levels of accounts": ("'1' are in '2' too, and may be counted twice", skip("Level", "2"), [300, 150]),
    "the month's end above today": ("'12월말'", skip("section", "12월말"), [300, 150]),
    "what is still to settle": (
        "'Pending'",
        '[columns]\nbalance = { each = ["Settled Position", "Pending"], group = "state" }',
        [250, 50, 150, 0],
    ),
    "a count of bonds": ("4,500,000 won in all", unit("quantity", "수량(좌)", "만"), [300, 150]),
    "a few won under a title of 억": ("450 won in all", unit("face", "액면", "억"), [300, 150]),
    "a DV01 a thousand times the faces": ("45,000,000 won in all", unit("quantity", "수량", "천"), [300, 150]),
    "M for a thousand": ("units of 1,000,000 won", unit("value", "Mkt Val", "원"), [300, 150]),
    "two dates in six digits": ("'마감일'", skip("마감일", "240103"), [300, 150]),
}
NO_MARKS = {
    "returns and no price": "'평가손익'",
    "yields that give the purchase prices": "매입 내역 기준",
    "purchase yields by a footnote": "매입수익률 기준",
    "a mark under another name": "'MTM'",
}


def written(folder, case):
    if case in book_cases.GUESSED:
        return write(folder, book_cases.GUESSED[case])
    return write(folder, desk_books.content_of(desk_books.GUESSED[case].partition("\n")[2]))


def read(path, **flags):
    found = read_positions(path, FileOptions(**flags), quoted=False, settle=SETTLE)
    return found, found.positions


def declared(layout, addition):
    keys, added = tomllib.loads(to_toml(layout)), tomllib.loads(addition)
    columns = {role: column for role, column in (keys["columns"] | added.get("columns", {})).items() if column}
    columns.pop("instrument" if "bond" in columns else "", None)
    return parse_layout(tomlkit.dumps(keys | added | {"columns": columns}), "declared")


def warnings(found):
    return [each.message for each in found.findings if each.severity is Severity.WARNING]


def test_no_guessed_table_is_left_out():
    assert {*CASES, *NO_MARKS} == {*book_cases.GUESSED, *desk_books.GUESSED}


@pytest.mark.parametrize("case", CASES)
def test_a_guess_shows_what_it_assumed_and_a_layout_reads_it_rightly(tmp_path, case):
    (shown, addition, faces), path = CASES[case], written(tmp_path, case)
    guessed, _ = read(path)
    assert [shown in each for each in warnings(guessed)] == [True]
    found, positions = read(path, layout=declared(guessed.layout, addition), unit="천" if "M for" in case else None)
    assert (positions.problems, warnings(found)) == ({}, [])
    assert (positions.quantities / 1e8).tolist() == faces


@pytest.mark.parametrize("case", NO_MARKS)
def test_a_layout_keeps_a_yield_that_is_no_mark_from_being_used(tmp_path, case):
    path = written(tmp_path, case)
    guessed, _ = read(path)
    [warning] = warnings(guessed)
    assert NO_MARKS[case] in warning
    assert np.isnan(read(path, layout=declared(guessed.layout, '[columns]\nyield = ""'))[1].yields).all()
