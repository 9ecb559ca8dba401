"""`ktb layout`, the flags that name a layout, and layouts in `ktb data`."""

import csv
import io
import tomllib
from dataclasses import fields

import pytest

from addin.tables.layout.roles import ROLES
from addin.tables.layout.store import saved_folder, saved_layouts
from addin.tables.layout.value import Column, Layout, SeriesRule, Skip
from tests.addin.tables.samples import write
from tests.support import ROOT, market_file

CODES = "종목명,구분,액면(억),민평\n국고03875-2612(23-10),01,300,3.224\n국고03500-2809(23-6),02,150,3.252\n"
COMMON = "종목명,액면,민평\n23-10,30000,3.224\n"
DECLARED = """# From the back office.
format = 1
table = "positions"
headings = ["종목명", "구분", "액면(억)", "민평"]

[columns]
instrument = "종목명"
face = { column = "액면(억)", unit = "억" }  # not 백만
yield = { column = "민평", unit = "percent" }
side = { column = "구분", long = ["01"], short = ["02"] }
"""
LONG, SHORT = 8_412_812, -6_502_755  # the two rows' DV01s, at KRX's yields of 2024-01-04


@pytest.fixture
def dv01(ktb):
    def run(path, *flags):
        code, out, err = ktb("blotter", path, "--settle", "2024-01-05", "--format", "csv", "--strict", *flags)
        assert (code, err) == (0, "")
        return pytest.approx(float(list(csv.DictReader(out.splitlines()))[-1]["dv01"]), abs=1)

    return run


def test_the_layout_goes_to_standard_output_and_every_question_to_standard_error(ktb, tmp_path):
    code, out, err = ktb("layout", write(tmp_path, CODES))
    assert (code, tomllib.loads(out)["columns"]["face"]) == (0, {"column": "액면(억)", "unit": "억"})
    assert "Open questions: 2." in err and "'01' under '구분'" in err and "'02' under '구분'" in err


def test_it_shows_the_first_rows_and_the_totals(ktb):
    code, _, err = ktb("layout", market_file("files/positions_desk.csv"))
    assert code == 0 and not saved_layouts()
    assert "-15,000,000,000  3.252%" in err and "long 65,000,000,000, short -17,000,000,000" in err


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("desk/positions_20261218.csv", "positions"),
        ("desk/trades_20261221.csv", "trades"),
        ("desk/market_20261218.csv", "market"),
        ("faults/column_per_fund.csv", "positions"),
        ("faults/unknown_headings.json", "positions"),
        ("cases/market_irs.csv", "market"),
        ("market_krx_api.json", "market"),
        ("cases/market_matrix.csv", "market"),
        ("history_kofia.xls", "history"),
        ("cases/history_long.csv", "history"),
    ],
)
def test_the_kind_of_table_is_told_from_its_headings(ktb, name, kind):
    assert tomllib.loads(ktb("layout", market_file(f"files/{name}"))[1])["table"] == kind


def test_answers_are_saved_and_tomorrows_file_needs_none(ktb, tmp_path, dv01):
    path = write(tmp_path, CODES)
    assert ktb("layout", path, "--save", "잔고", "--answer", 1)[0] == 1 and not saved_layouts()
    assert ktb("layout", path, "--save", "잔고", "--answer", 1, "--answer", 2)[0] == 0
    assert dv01(path) == LONG + SHORT
    assert dv01(write(tmp_path, CODES.replace(",01,", ",2,"), "tomorrow.csv")) == -LONG + SHORT


def test_in_a_terminal_it_asks_each_question_until_it_gets_a_choice(ktb, tmp_path, monkeypatch, dv01):
    typed = io.StringIO("1\nshort\n2\n")
    monkeypatch.setattr(typed, "isatty", lambda: True)
    monkeypatch.setattr("sys.stdin", typed)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    code, out, err = ktb("layout", write(tmp_path, CODES), "--save", "잔고")
    assert (code, tomllib.loads(out)["columns"]["side"]["short"]) == (0, ["02"])
    assert "'short' is not a choice" in err
    assert dv01(write(tmp_path, CODES)) == LONG + SHORT


def test_a_given_layout_keeps_its_comments_and_takes_the_flags(ktb, tmp_path, dv01):
    path, layout = write(tmp_path, CODES), write(tmp_path, DECLARED, "mine.toml")
    assert dv01(path, "--layout", layout) == LONG + SHORT
    assert ktb("layout", path, "--layout", layout, "--save", "mine", "--file", "file*.csv")[0] == 0
    shown = ktb("data", "show-layout", "mine")[1]
    assert "# From the back office." in shown and "# not 백만" in shown and tomllib.loads(shown)["file"] == "file*.csv"
    assert dv01(write(tmp_path, CODES, "other.csv"), "--layout", "mine") == LONG + SHORT


def test_a_proposal_that_is_given_back_unedited_has_answered_nothing(ktb, tmp_path):
    text = "종목명,구분,액면(억),민평\n23-10,매수,300,3.224\n23-6,02,150,3.252\n"
    path = write(tmp_path, text)
    assert ktb("layout", path, "-o", tmp_path / "draft.toml")[0] == 0
    code, _, err = ktb("layout", path, "--layout", tmp_path / "draft.toml", "--save", "draft")
    assert (code, saved_layouts()) == (1, []) and "a question is open" in err


@pytest.mark.parametrize("how", ["flag", "layout"])
def test_common_headings_with_no_unit_need_a_file_pattern(ktb, tmp_path, dv01, how):
    path, flags = write(tmp_path, COMMON, "잔고_1218.csv"), ["--unit", "백만"]
    if how == "layout":
        flags = ["--layout", write(tmp_path, ktb("layout", path, *flags)[1], "mine.toml")]
    code, _, err = ktb("layout", path, *flags, "--save", "잔고")
    assert (code, saved_layouts()) == (1, []) and '--file "잔고_*.csv"' in err
    assert ktb("layout", path, *flags, "--save", "잔고", "--file", "잔고_*.csv")[0] == 0
    assert dv01(write(tmp_path, COMMON, "잔고_1221.csv")) == LONG
    assert "guessed" in ktb("blotter", write(tmp_path, COMMON, "another.csv"), "--settle", "2024-01-05")[1]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("[columns]", "[columns", "not valid TOML"),
        ("format = 1", 'format = 1\ncolour = "red"', "key 'colour'"),
        ("format = 1", "format = 2", "key 'format'"),
        ('column = "민평"', 'column = "수익률"', "key 'columns.yield'"),
        ('"민평"', '"수익률"', "수익률"),
        ('unit = "억"', 'unit = "백만"', "states the unit"),
        ('["01"], short = ["02"]', '["B"], short = ["S"]', "every row fails"),
    ],
)
def test_a_bad_layout_is_named_with_its_key_and_nothing_is_stored(ktb, tmp_path, old, new, named):
    layout = write(tmp_path, DECLARED.replace(old, new), "bad.toml")
    code, _, err = ktb("layout", write(tmp_path, CODES), "--layout", layout, "--save", "bad")
    assert code == 1 and named in err and ("bad.toml" in err or "every row" in named)
    assert not list(saved_folder().glob("*"))


@pytest.mark.parametrize("name", ["", "../up", "con", "a.toml"])
def test_a_name_that_cannot_be_a_files_is_refused(ktb, tmp_path, name):
    code, _, err = ktb("layout", write(tmp_path, CODES), "--answer", 1, "--answer", 2, "--save", name)
    assert (code, saved_layouts()) == (1, []) and "cannot name a layout" in err


def test_odd_headings_survive_as_text(ktb, tmp_path, dv01):
    path = write(tmp_path, '종목명,"액면\n(억)",민평,"=1+1","say ""hi""",a\\b\n23-10,300,3.224,x,y,z\n')
    assert ktb("layout", path, "--save", "odd")[0] == 0
    assert {"=1+1", 'say "hi"', "a\\b"} < set(tomllib.loads(ktb("data", "show-layout", "odd")[1])["headings"])
    assert dv01(path) == LONG


def test_a_second_layout_that_fits_as_well_is_saved_with_a_warning(ktb, tmp_path):
    def save(name):
        return ktb("layout", write(tmp_path, CODES), "--answer", 1, "--answer", 2, "--save", name)[2]

    assert "Saved" in save("one") and "Replaced" in save("ONE")
    assert "WARNING: file.csv: the layouts 'one' and 'two' fit it equally well" in save("two")


def test_data_lists_shows_and_removes_layouts_even_a_broken_one(ktb, tmp_path):
    ktb("layout", write(tmp_path, CODES), "--layout", write(tmp_path, DECLARED, "a.toml"), "--save", "good")
    write(saved_folder(), "format = ", "torn.toml")
    listed = list(csv.DictReader(ktb("data", "show", "layouts", "--all", "--format", "csv")[1].splitlines()))
    origins = {row["layout"]: row["origin"] for row in listed}
    assert (origins["good"], origins["torn"], origins["krx-bonds"]) == ("saved", "broken", "shipped")
    assert "torn.toml: it is not valid TOML" in ktb("data")[1]
    assert ktb("data", "show-layout", "good")[1] == DECLARED
    assert [ktb("data", "remove-layout", name)[0] for name in ("torn", "good", "good", "krx-bonds")] == [0, 0, 1, 1]
    assert not saved_layouts()


def test_each_file_of_a_command_takes_its_own_layout(ktb, tmp_path):
    files = {
        "trades": "거래일,종목명,구분,액면(억),수익률\n2024-01-05,23-10,02,300,3.283\n",
        "market": "스왑 데스크\n일자,3Y,10Y\n2024-01-04,3.224,3.3\n2024-01-05,3.283,3.3\n",
    }
    paths = {kind: write(tmp_path, text, f"{kind}.csv") for kind, text in files.items()}
    ktb("layout", paths["trades"], "--as", "trades", "--column", "side=구분", "--answer", 2, "-o", tmp_path / "t.toml")
    ktb("layout", paths["market"], "--as", "market", "--series", "KTB", "-o", tmp_path / "m.toml")
    book = write(tmp_path, "instrument,quantity\n23-10,3e10\n")
    run = ["pnl", book, "--from", "2024-01-04", "--to", "2024-01-05", "--market", paths["market"], "--verbose"]
    run += ["--trades", paths["trades"], "--trades-layout", tmp_path / "t.toml"]
    assert ktb(*run)[0] == 1
    code, out, _ = ktb(*run, "--market-layout", tmp_path / "m.toml")
    assert code == 0 and "layout 't.toml'" in out and "layout 'm.toml'" in out
    assert "for trades, not for market" in ktb(*run, "--market-layout", tmp_path / "t.toml")[2]


def test_the_reference_names_every_key_and_role():
    page = (ROOT / "docs/reference/layouts.md").read_text(encoding="utf-8")
    records = Layout, Column, Skip, SeriesRule
    keys = {key.name for record in records for key in fields(record) if "toml" not in key.metadata}
    roles = {role for kind in ("positions", "market") for role in ROLES[kind]}
    assert [name for name in keys | roles if f"`{name}`" not in page] == []


@pytest.mark.parametrize("name", ["cases/clean_price.csv", "desk/trades_20261221.csv", "market_krx_general.json"])
def test_what_only_a_date_or_another_file_can_settle_does_not_stop_a_layout(ktb, name):
    assert ktb("layout", market_file(f"files/{name}"), "--save", "daily", "--file", "*")[0] == 0


def test_a_saved_layout_reads_a_long_table_with_its_columns_in_any_order(ktb, tmp_path):
    rows = [
        ["일자", "종류", "만기", "금리(%)"],
        ["2024-01-04", "국고채", "3년", "3.2"],
        ["2024-01-05", "국고채", "3년", "3.3"],
    ]
    rows += [["2024-01-04", "통안채", "1년", "3.4"]]
    usual, moved = ("\n".join(",".join(row[::step]) for row in rows) for step in (1, -1))
    assert ktb("layout", write(tmp_path, usual), "--as", "history", "--save", "long")[0] == 0
    code, out, _ = ktb("history", write(tmp_path, moved), "--format", "csv", "--strict")
    assert (code, out.splitlines()[1:]) == (0, ["2024-01-04,0.032,0.034", "2024-01-05,0.033,"])
    assert "--decimal-comma" in ktb("history", write(tmp_path, usual.replace(",", ";").replace(".", ",")))[2]


def test_months_between_coupons_may_be_written_with_a_point(ktb, tmp_path):
    text = "종목명,액면(억),민평,표면금리,만기일,이자지급주기\n가나캐피탈1,100,4.0,4.1,2026-05-20,{}\n"
    flags = "--settle", "2024-01-05", "--format", "csv"
    whole, pointed = (ktb("blotter", write(tmp_path, text.format(months)), *flags)[:2] for months in ("3", "3.0"))
    assert pointed == whole and whole[0] == 0


def test_another_unit_under_the_standard_headings_needs_a_file_pattern(ktb, tmp_path):
    path = write(tmp_path, "instrument,quantity,yield,price,fund,desk\n23-10,30000,0.03224,,A,B\n")
    code, _, err = ktb("layout", path, "--unit", "백만", "--save", "millions")
    assert (code, saved_layouts()) == (1, []) and "--file" in err


def test_rows_that_wait_for_a_market_only_warn_and_other_failures_do_not_stop_the_saving(ktb, tmp_path):
    text = "구성종목명,평가금액(원)\n국고03875-2612(23-10),306232375\n"
    code, _, err = ktb("layout", write(tmp_path, text), "--as", "positions", "--save", "etf", "--file", "*")
    assert code == 0 and "line 2: The row has a valuation but no size" in err
    code, _, err = ktb("layout", write(tmp_path, "종목명,액면(억)\nKTB3F2403,-0.25\n23-6,많음\n"), "--save", "some")
    assert (code, len(saved_layouts())) == (1, 2) and "short -0.25" in err and "saved, but 1 of 2 rows failed" in err


def test_a_days_trades_with_no_dates_can_be_confirmed_for_the_date_given(ktb, tmp_path):
    path = write(tmp_path, "종목명,매매구분,액면(억),체결금리(%)\n국고26-6,매수,50,4.105\n", "체결.csv")
    code, out, err = ktb("layout", path, "--as", "trades", "--date", "2026-12-18", "--save", "체결")
    assert code == 0 and "2026-12-18  국고04250-3606(26-6)  5,000,000,000" in out + err
    assert saved_layouts()[0].table == "trades"


def test_undated_trades_suggest_the_date_flag(ktb, tmp_path):
    text = "종목,매매구분,수량,수익률\n국고03250-3512,매수,1000000000,3.1\n"
    assert "give that day as --date" in ktb("layout", write(tmp_path, text), "--as", "trades")[2]


def test_a_coupon_with_a_decimal_comma_suggests_the_flag(ktb, tmp_path):
    text = "종목명;표면금리;만기일;이자지급횟수;수량\n가나전자 12;3,25;2030-03-10;4;1000000000\n"
    assert (
        "'3,25' cannot be read as a coupon rate; give --decimal-comma"
        in ktb("layout", write(tmp_path, text), "--as", "positions")[2]
    )
