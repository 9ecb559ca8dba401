"""Every row and column is accounted for: a plain meaning is read, and a doubtful one stops with its cause."""

import math
from collections import Counter
from datetime import date

import numpy as np
import openpyxl
import pytest

from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.positions import read_positions
from addin.tables.source import RANGE_OPTIONS
from pricing import PricingError
from pricing.bonds import Bond
from pricing.book import book_value
from tests.addin.tables import layouts
from tests.addin.tables.book_cases import (
    LONG,
    PLAIN,
    READ,
    ROW_A,
    ROW_B,
    SETTLE,
    STOPPED,
    WORTH_A,
    A,
    B,
    C,
    worth,
)
from tests.addin.tables.samples import workbook, write


def read(folder, content, settle=SETTLE, **flags):
    return read_positions(write(folder, content), FileOptions(**flags), settle=settle)


@pytest.mark.parametrize("case", READ)
def test_a_plain_meaning_is_read(tmp_path, case):
    content, right = READ[case]
    assert worth(read(tmp_path, content).positions) == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize("case", STOPPED)
def test_a_doubt_stops_with_its_cause(tmp_path, case):
    content, cause = STOPPED[case]
    with pytest.raises(PricingError, match=cause):
        worth(read(tmp_path, content).positions)


@pytest.mark.parametrize("case", [case for case, (content, _) in STOPPED.items() if isinstance(content, str)])
def test_a_range_is_never_told_of_a_flag(case):
    page = Page.of("positions", enumerate((line.split(",") for line in STOPPED[case][0].splitlines()), start=1))
    with pytest.raises(PricingError) as refusal:
        worth(read_positions(page, RANGE_OPTIONS, settle=SETTLE).positions)
    assert " --" not in str(refusal.value)


@pytest.mark.parametrize(
    ("case", "flags", "right"),
    [
        ("a loan", {"column": ["side="]}, LONG),
        ("a section that is lent", {"column": ["side="]}, LONG),
        ("a par and a count", {"column": ["face=수량"], "unit": "만"}, WORTH_A),
        ("a balance that may be a value", {"column": ["value=잔고"]}, WORTH_A),
        ("a unit never met", {"unit": "억"}, WORTH_A),
        ("a yield against its price", {"column": ["yield="]}, WORTH_A),
        ("a yield against its valuation", {"column": ["yield="]}, WORTH_A),
        ("a lost row", {"range": "A1:C2"}, WORTH_A),
        ("a table above", {"range": "3:9"}, WORTH_A),
        ("a table at the side", {"range": "$A:$C"}, WORTH_A),
        ("a second sheet", {"range": "A!A1:C2"}, WORTH_A),
        ("dates under a heading never met", {"column": ["date=Stichtag"]}, WORTH_A),
        ("dates of lots or of books", {"column": ["date=일자"]}, WORTH_A),
        ("dates under a heading never met", {"column": ["date="]}, 2 * WORTH_A),
        ("a date after settlement", {"column": ["date="]}, WORTH_A),
    ],
)
def test_the_flag_that_a_stop_names_settles_it(tmp_path, case, flags, right):
    assert worth(read(tmp_path, STOPPED[case][0], **flags).positions) == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize(
    ("rows", "merges", "right"),
    [
        (
            [["잔고"], ["종목명", None, "액면(억)", None, "수익률"], [A, None, 300, None, 3.224]],
            "A1:E1 A2:B2 C2:D2 A3:B3 C3:D3",
            WORTH_A,
        ),
        (
            [["종목명", "액면(억원)", "수익률"], [None, None, "매입", "민평"], [A, 300, 3.6, 3.224]],
            "A1:A2 B1:B2 C1:D1",
            WORTH_A,
        ),
        (
            [["종목명", "액면(억원)", None, "수익률"], [None, "전일", "당일"], [A, 300, 100, 3.224]],
            "A1:A2 B1:C1 D1:D2",
            WORTH_A / 3,
        ),
        (
            [
                ["구분", "종목", "액면(억)", "수익률"],
                ["매도", A, 100, 3.224],
                [None, None, 200, 3.224],
                [None, B, 150, 3.252],
            ],
            "A2:A4 B2:B3",
            -LONG,
        ),
    ],
    ids=["wide cells", "yield", "face", "down the rows"],
)
def test_merged_cells(tmp_path, rows, merges, right):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges.split():
        book.active.merge_cells(cells)
    book.save(tmp_path / "merged.xlsx")
    assert worth(read_positions(tmp_path / "merged.xlsx", settle=SETTLE).positions) == pytest.approx(right)


def test_a_sheet_of_quotes_beside_the_positions_is_harmless(tmp_path):
    found = read(
        tmp_path,
        workbook(
            A=[["종목", "액면(억)", "수익률"], [A, 300, 3.224]], B=[["종목", "민평", "듀레이션"], [B, 3.252, 4.2]]
        ),
    )
    assert worth(found.positions) == pytest.approx(WORTH_A)
    assert "'B' name instruments too, and are not read" in found.findings[0].message


def held(positions):
    assert not positions.problems
    return list(zip(map(str, positions.instruments), positions.quantities.tolist(), strict=True))


def test_futures_count_in_contracts(tmp_path):
    text = (
        f"종목명,매매구분,액면(억원),수익률,계약수,선물가격\n{A},매수,300,3.224,,\n"
        f"3년국채 F 202403,매도,,,300,105.03\nKTB10F2403,매도,50.5,,,114.17\n"
    )
    positions = read(tmp_path, text).positions
    assert held(positions) == [(A, 3e10), ("KTB3F2403", -300), ("KTB10F2403", -50.5)]
    assert positions.prices[1:].tolist() == [105.03, 114.17]
    assert held(read(tmp_path, "bond,face\nKTB3F2403,-3e10\n").positions) == [("KTB3F2403", -300)]
    assert "3e-06 contracts" in str(read(tmp_path, "bond,face\nKTB3F2403,300\n").positions.problems[0])


def test_every_kind_and_column_in_a_range():
    swap = "IRS 2023-07-05 to 2026-07-05 at 3.5%"
    rows = [
        [
            "instrument",
            "quantity",
            "side",
            "sector",
            "spread_bp",
            "index_ratio",
            "fixing",
            "coupon",
            "maturity",
            "frequency",
            "Fund",
        ],
        ["한전 1234", 1e9, "buy", "공사채 AAA", 25.0, None, None, 0.041, 46122.0, 4.0, "A"],
        ["물가01625-3206(22-6)", 2e9, "sell", None, None, 1.07, None, None, None, None, "A"],
        [swap, 5e9, "pay", None, None, None, 0.0383, None, None, None, "B"],
        ["KTB3F2403", 7.0, "sell", *[None] * 7, "B"],
        ["cash", -3e6, *[None] * 9],
    ]
    found = read_positions(Page.of("positions", enumerate(rows, start=1)), RANGE_OPTIONS, quoted=False, settle=SETTLE)
    positions = found.positions
    assert held(positions) == [("한전 1234", 1e9), (rows[2][0], -2e9), (swap, -5e9), ("KTB3F2403", -7), ("cash", -3e6)]
    assert positions.instruments[0] == Bond(0.041, date(2026, 4, 10), 4, name="한전 1234")
    assert (positions.sectors[0], positions.spreads_bp[0], positions.index_ratios[1], positions.fixings[2]) == (
        "공사채 AAA",
        25,
        1.07,
        0.0383,
    )
    assert (positions.columns["Fund"], found.others) == (["A", "A", "B", "B", None], ["Fund"])


ETF = (
    "종목코드,구성종목명,주식수(계약수),평가금액,시가총액,시가총액 구성비중\n"
    "KR103501GDC8,국고채권03875-2612(23-10),{quantity},306232375,306232375,99.35\n"
    "KRD010010001,원화현금,{cash},2000000,2000000,0.65\n"
    "165V3000,3년국채   F 202403,-1.5,-157545000,-157545000,-\n"
    "CASH00000001,설정현금액,-,308232375,308232375,100\n"
)


@pytest.mark.parametrize(("quantity", "cash"), [("300000000", "2000000"), ("300000", "1"), ("-", "-"), ("0", "0")])
def test_an_etfs_list(tmp_path, quantity, cash):
    path = write(tmp_path, ETF.format(quantity=quantity, cash=cash))
    found = read_positions(path, quoted=False, settle=SETTLE, price_of=lambda _: WORTH_A / 3e6)
    assert held(found.positions) == [(A, pytest.approx(3e8)), ("cash", 2e6), ("KTB3F2403", -1.5)]
    assert found.positions.prices[2] == 105.03
    assert "file.csv: Line 5 is the whole fund again, and is set aside." in map(str, found.findings)


def test_a_list_with_no_faces_and_no_price_keeps_its_valuations(tmp_path):
    path = write(tmp_path, ETF.format(quantity="-", cash="-"))
    found = book_value(read_positions(path, quoted=False, settle=SETTLE).positions, date(2024, 1, 4))
    assert (found.value[0], found.source[0]) == (306_232_375, "stated") and math.isnan(found.dv01[0])


def test_other_names_and_headings(tmp_path):
    foreign = (
        "Name,ISIN,Coupon,Maturity,Par Value,YTM (%)\n"
        "KOREA TREASURY BOND 03/55 2.625,KR103502GF39,2.625,03/10/2055,1000000000,3.3\n"
        "KTB 2 5/8 06/10/35,,2.625,06/10/2035,1000000000,3.4\n"
        "KOREA (REPUBLIC OF),,2.63,06/10/2035,1000000000,3.4\n"
    )
    assert [name[-5:-1] for name, _ in held(read(tmp_path, foreign, date(2026, 1, 9)).positions)] == [
        "25-2",
        "25-5",
        "25-5",
    ]
    text = "종목코드,종목명,보유량(억),세전수익률\nKR103501GF63,국고02250-2806(25-4),100,3.0\n"
    positions = read(tmp_path, text, date(2026, 1, 9)).positions
    assert (held(positions), positions.yields[0]) == ([("국고02250-2806(25-4)", 1e10)], 0.03)
    long = [
        "국고채원금분리채권01220-5503(25-2)",
        "국고채이자분리채권01840-3303",
        "물가연동국고채권01625-3206(22-6)",
        "통화안정증권04000-2609-03",
        "국민주택1종채권22-03",
    ]
    short = [
        "국고채원금01220-5503(25-2)",
        "국고채이자01840-3303",
        "물가01625-3206(22-6)",
        "통안04000-2609-03",
        "국민주택1종22-03",
    ]
    text = "종목명,액면,수익률\n" + "".join(f"{name},1e8,3\n" for name in long)
    assert held(read(tmp_path, text, date(2026, 7, 14)).positions) == [(name, 1e8) for name in short]


@pytest.mark.parametrize(
    ("day", "settle", "priced_for"),
    [
        ("2024-01-04", SETTLE, None),
        ("2023-12-20", SETTLE, date(2023, 12, 20)),
        ("2024-03-08", date(2024, 3, 11), date(2024, 3, 8)),
    ],
    ids=["the usual close", "an old price", "across a coupon"],
)
def test_a_price_belongs_to_its_own_date(tmp_path, day, settle, priced_for):
    assert read(tmp_path, f"기준일,종목,액면,단가\n{day},{B},1e9,10248.5\n", settle).positions.priced_for == priced_for


def test_an_agencys_price_on_a_coupons_eve_needs_its_settlement_date(tmp_path):
    monday = date(2024, 3, 11)
    positions = read(tmp_path, f"기준일,종목,액면,평가단가\n2024-03-08,{B},1e9,10076.31\n", monday).positions
    assert "after its coupon; give its yield" in str(positions.problems[0])
    positions = read(
        tmp_path, f"기준일,결제일,종목,액면,평가단가\n2024-03-08,{monday},{B},1e9,10076.31\n", monday
    ).positions
    assert (positions.problems, positions.priced_for, positions.prices[0]) == ({}, None, 10076.31)


def test_an_old_file_with_no_date_is_read_at_its_yields(tmp_path):
    found = read(
        tmp_path,
        f"종목,액면(억),수익률,단가\n{A},300,3.224,10207.75\n{B},150,3.252,10218.70\n{C},1,3.285,10735.70\n",
        date(2024, 7, 1),
    )
    assert found.positions.yields.tolist() == [0.03224, 0.03252, 0.03285]
    assert any("as of about 2024-01-0" in each.message for each in found.findings)


def test_with_a_market_doubtful_marks_are_only_set_aside(tmp_path):
    for case in ("a yield against its price", "a market yield left unread", "coupons and no price"):
        found = read_positions(write(tmp_path, STOPPED[case][0]), quoted=False, settle=SETTLE)
        assert held(found.positions) == [(A, 3e10)]
        assert np.isnan([found.positions.yields, found.positions.prices]).all()
    assert read_positions(write(tmp_path, PLAIN + ROW_A), quoted=False).positions.yields.tolist() == [0.03224]


def test_the_notes_end_with_what_was_reconciled(tmp_path):
    assert "Nothing was reconciled" in read(tmp_path, PLAIN + ROW_A).findings[-1].message
    assert (
        read(tmp_path, PLAIN + ROW_A + ROW_B + "합계,450,").findings[-1].message
        == "Reconciled the rows with the total on line 4."
    )
    assert "the yields with the valuations" in read(tmp_path, READ["quantities in thousands"][0]).findings[-1].message
    assert any(
        "30,000 won in all" in str(each) for each in read(tmp_path, f"종목,액면,수익률\n{A},30000,3.224").findings
    )


@pytest.mark.slow
def test_each_layout_of_one_book_gives_that_book_or_stops():
    results = {
        seed: (writer.is_strange, result) for seed in range(2000) for writer, _, result, _ in [layouts.trial(seed)]
    }
    assert [seed for seed, outcome in results.items() if outcome == (False, "wrong")] == []
    assert all(layouts.is_warned_of(seed) for seed, (_, result) in results.items() if result == "wrong")
    counts = Counter(results.values())
    assert counts[False, "read"] > 9 * counts[False, "stopped"]
    assert counts[True, "read"] > 100 < counts[True, "stopped"]
