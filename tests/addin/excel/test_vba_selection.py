"""The ribbon's import of the selection, for a file that only Excel can read."""

from datetime import date

import pytest

from addin import log
from addin.excel.clicks import click
from addin.tables.layout.store import save_layout, saved_layouts
from tests.addin.excel.imported import IMPORTED, THREE, TWO_ROWS, UNSAVED, above, does, rows
from tests.addin.excel.ribbon import YES
from tests.support import serial

CELLS = [
    ["펀드", "종목명", "매매구분", "액면(억)", "수익률(%)"],
    ["가", "23-10", "매수", 300, 3.224],
    ["나", "23-6", "매도", 150, 3.252],
]


def select(excel, address, *statements):
    does(excel, *statements, f'Range("{address}").Select')


@pytest.mark.parametrize("address", ["C3:G5", "C:G", "D4"])
def test_the_selection_gives_the_table_that_its_file_would_and_no_file_is_written(excel, address):
    excel.put("C3", CELLS)
    select(excel, address)
    asked, *_, told = excel.click("ktbSelection", "1", *UNSAVED)
    assert ("1 for positions" in asked, "positions[#All]" in told) == (True, True)
    assert rows(excel) == IMPORTED
    assert above(excel)[0].endswith("]Sheet1!C3:G5")
    assert not any("ktb layout [" in note or "--save" in note for note in filter(None, above(excel)))
    assert not log.log_path().parent.exists()
    assert "use KTB > Selection again" in excel.click("ktbRefresh", YES)[-1]
    assert rows(excel) == IMPORTED


def test_a_layout_saved_from_a_file_reads_the_selection_and_the_other_way_round(excel, tmp_path):
    excel.put("A1", CELLS)
    select(excel, "A1:E3")
    excel.click("ktbSelection", "1", YES, "잔고")
    assert [layout.name for layout in saved_layouts()] == ["잔고"]
    (file := tmp_path / "any.csv").write_text(TWO_ROWS, "utf-8")
    assert len(excel.click("ktbPositions", file=file)) == 1
    does(excel, "Worksheets(1).Activate")
    select(excel, "A1:E3")
    assert len(excel.click("ktbSelection", "1")) == 2
    assert rows(excel) == IMPORTED


def test_formats_merged_cells_and_dates_mean_what_they_do_in_a_file(excel):
    excel.put("B2", [["펀드", "종목명", "액면", "수익률"], ["가", "23-10", 300, 0.03224], [None, "23-6", 150, 0.03252]])
    formats = ('Range("D3:D4").NumberFormat = "#,##0""" & ChrW(50613) & """"', 'Range("E3:E4").NumberFormat = "0.000%"')
    select(excel, "B2:E4", *formats, 'Range("B3:B4").Merge')
    excel.click("ktbSelection", "1", *UNSAVED)
    assert [(row[1], row[2], row[-1]) for row in rows(excel)[1:]] == [(3e10, 0.03224, "가"), (1.5e10, 0.03252, "가")]

    excel.add_workbook()
    days = [serial(date(2024, 1, day)) for day in (2, 3, 4)]
    excel.put("A1", [["국고채(%)", *days], ["3년", 3.24, 3.278, 3.227], ["10년", 3.306, 3.338, 3.288]])
    select(excel, "A1", 'Range("B1:D1").NumberFormat = "yyyy-mm-dd"')
    excel.click("ktbSelection", "3")
    assert rows(excel)[:2] == (("date", "3Y", "10Y"), (days[0], 0.0324, 0.03306))


@pytest.mark.parametrize(
    ("address", "answers", "said"),
    [("A1:B3,D1:E3", (), "union"), ("H8:J9", (), "Select the table"), ("A1:E3", ("7",), "'7' is not a choice")],
)
def test_a_selection_that_cannot_be_read_adds_nothing(excel, address, answers, said):
    excel.put("A1", CELLS)
    select(excel, address)
    assert said in excel.click("ktbSelection", *answers)[-1]
    assert excel.app.evaluate("ActiveSheet.ListObjects.Count") == 0


def test_a_layouts_file_pattern_sheet_and_range_hold_for_a_selection():
    save_layout(
        "custodian",
        'format = 1\ntable = "positions"\nheadings = ["A", "B"]\nfile = "잔고_*.xlsx"\n'
        'sheets = ["보유", "기타"]\nrange = "C3:D4"\n'
        '[columns]\ninstrument = "A"\nface = { column = "B", unit = "억" }\n',
    )
    cells = (("A", "B"), ("23-10", 300.0), ("23-6", 150.0))
    selection = ("잔고_20240104.xlsx", "보유", 3, 3, cells, cells, ((None, None),), "")
    assert click(("ask_kind", selection), "en")[0][2] == "1"
    assert [row[:2] for row in click(("import", "positions", selection, "", False), "en")[0][3]] == [
        [f"'{THREE}", 3e10]
    ]
