"""A small desk's own exports, with Korean headings and no saved layouts."""

import shlex
from datetime import date
from pathlib import Path

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from addin.desk import in_force
from pricing.messages.titles import title_of
from pricing.products import parse_instrument
from tests.addin.report.helpers import by_group, edit, limit, sheet_rows

pytestmark = pytest.mark.filterwarnings("ignore:.* extension is not supported")

KTB, COMPANY = "국고02625-3506(25-5)", "한빛캐피탈12-2"
SETTINGS = """format = 1
positions = "held/{date}.csv"
trades = "dealt/{date}.csv"
market = ["market/{date}.csv"]
output = "report.xlsx"
by = ["펀드명"]
start = 2026-12-15
"""
TRADES = "체결일,펀드명,종목명,매매구분,수량,체결금리\n"
TOML, LAST = Path("desk/ktb.toml"), Path("desk/held/20261217.csv")


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(TOML, SETTINGS)
    for day, ktbs, company in ((15, 200, 100), (16, 250, 100), (17, 250, 70)):
        rows = [
            "기준일,펀드명,상품구분,종목명,수량,표면금리,발행일,만기일,이자지급주기,민평금리",
            f"2026-12-{day},상품팀,국고채,{KTB},{ktbs}00000000,,,,,",
            f"2026-12-{day},크레딧,회사채,{COMPANY},{company}00000000,4.2,2025-09-18,2028-09-18,3개월,4.{day + 30}",
            f"2026-12-{day},상품팀,RP매도,RP매도 1일물,20000000000,2.8,2026-12-{day},2026-12-{day + 1},,",
        ]
        write(f"desk/held/202612{day}.csv", "\n".join(rows))
        write(f"desk/market/202612{day}.csv", f"date,instrument,yield\n2026-12-{day},{KTB},4.{day}%\n")
    write("desk/dealt/20261216.csv", f"{TRADES}2026-12-16,상품팀,{KTB},매수,5000000000,4.12\n")
    write("desk/dealt/20261217.csv", f"{TRADES}2026-12-17,크레딧,{COMPANY},매도,3000000000,4.47\n")


@pytest.fixture
def korean(monkeypatch):
    monkeypatch.setenv("KTB_LANG", "ko")


def figures(ktb):
    return by_group(ktb("report", "desk", "--format", "csv")[1])


@pytest.mark.parametrize(
    ("seen", "sides"),
    [
        ("매수", 'long = ["매수"], short = ["매도"]'),
        ("장외매도", 'short = ["장외매도"], long = ["장외매수", "장외매입"]'),
        ("BUY", 'long = ["BUY"], short = ["SELL"]'),
        ("Short", 'short = ["Short"], long = ["Long"]'),
        ("B", 'long = ["B"]}'),
    ],
)
def test_a_layout_from_a_one_sided_day_lists_the_opposite_word_but_no_code(ktb, seen, sides):
    file = write("day.csv", f"{TRADES}2026-12-16,상품팀,{KTB},{seen},5000000000,4.12\n")
    assert sides in ktb("layout", file, "--as", "trades")[1]


def test_a_company_bonds_trade_waits_for_the_positions_terms(ktb):
    code, _, said = ktb("layout", "desk/dealt/20261217.csv", "--as", "trades", "--save", "dealt")
    assert code == 0 and "its terms must come from the positions" in said and "ERROR" not in said


def test_each_kind_of_guessed_file_has_one_short_warning_whose_command_works(ktb):
    warnings = [line for line in "".join(ktb("report", "desk")[1:]).splitlines() if "guessed" in line]
    assert len(warnings) == 2 and max(map(len, warnings)) < 140
    for name, line in zip(("held", "dealt"), warnings, strict=True):
        assert ktb(*shlex.split(line.partition("run: ktb ")[2], posix=False)[:-1], name)[0] == 0
    assert "guessed" not in "".join(ktb("report", "desk")[1:])


def test_the_months_carry_pays_for_overnight_repo_all_month(ktb):
    ktb("report", "desk")
    day, month = (row for row in sheet_rows("desk/report.xlsx", "Report") if str(row[0]).startswith("To ") and row[1:])
    assert [day[3], month[3]] == approx([-200e8 * 0.028 * days / 365 for days in (1, 31)], abs=1)


def test_a_trade_takes_a_group_that_it_lacks_from_its_position(ktb):
    funds = figures(ktb)
    edit(TOML, '["펀드명"]', '["펀드명", "상품구분"]')
    found = figures(ktb)
    assert found["total"]["mtd"] == approx(funds["total"]["mtd"])
    assert found["크레딧 / 회사채"]["pnl"] == approx(funds["크레딧"]["pnl"])
    edit(Path("desk/dealt/20261217.csv"), "크레딧", "상품팀")
    code, out, said = ktb("report", "desk", "--format", "csv")
    assert code == 1 and by_group(out)["total"]["pnl"] == "#N/A" and "cannot be determined from the positions" in said


def test_limits_are_in_the_unit_asked_for(ktb):
    write(TOML, SETTINGS + limit("total", "loss_mtd", '"5억"') + limit("total", "duration", 30))
    rows = [line.split() for line in ktb("report", "desk", "--in", "억")[1].splitlines()]
    assert [row[-4] for row in rows if "Loss" in row[:2]] == ["5"]
    assert [row[-4] for row in rows if "Duration" in row[:2]] == ["30"]


def test_blank_terms_are_named_and_no_argument_of_a_formula_is(ktb, korean):
    write(TOML, SETTINGS + limit("total", "loss_mtd", 1) + limit("total", "duration", 30))
    edit(LAST, "4.2,2025-09-18,2028-09-18,3개월", ",,,")
    edit(Path("desk/held/20261216.csv"), "4.2,2025-09-18,2028-09-18,3개월", ",,,")
    Path("desk/dealt/20261217.csv").unlink()
    _, out, said = ktb("report", "desk")
    assert "표면금리, 만기일 칸이 비어" in said and "합계의 월 누계 손실" in said and "VaR는 계산하지 않았습니다" in out
    assert not [word for word in ("closing", "loss_mtd", "total", "KTB_BOND", "맞지 않습니다") if word in out + said]


def test_the_blotter_shows_its_groups_in_korean_and_dv01_in_man_won(ktb, korean):
    blotter = ("blotter", LAST, "--market", "desk/market/20261217.csv", "--by", "펀드명", "--by", "kind")
    rows = [line.split() for line in ktb(*blotter, "--in", "억")[1].splitlines()]
    assert rows[0][:2] == ["펀드명", "구분"] and "(만원)" in rows[0] and rows[2][:3] == ["상품팀", "채권", KTB]
    in_won = by_group(ktb(*blotter[:-2], "--format", "csv")[1].replace("\ufeff", ""))["크레딧"]["dv01"]
    assert [row[3] for row in rows if row[:2] == ["크레딧", "소계"]] == [f"{in_won / 1e4:,.1f}"]
    assert not {"bond", "repo"} & {cell for row in rows for cell in row}


def test_kinds_and_a_repos_name_are_korean_for_people_but_not_in_csv(ktb, korean):
    limits = limit("상품팀 / bond", "dv01", 10**9) + limit("크레딧 / 채권", "dv01", 10**9)
    write(TOML, SETTINGS.replace('["펀드명"]', '["펀드명", "kind"]') + limits)
    edit(LAST, ",7000000000,", ",8000000000,")
    out = "".join(ktb("report", "desk")[1:])
    names = CalamineWorkbook.from_path("desk/report.xlsx").sheet_names
    cells = " ".join(str(cell) for name in names for row in sheet_rows("desk/report.xlsx", name) for cell in row)
    assert "상품팀 / RP" in out and "RP 2026-12-17~2026-12-18 2.8%" in cells
    assert not [word for word in ("bond", "repo ", " from ") if word in out + cells]
    assert "상품팀 / repo" in figures(ktb)
    blotter = ("blotter", LAST, "--market", "desk/market/20261217.csv")
    assert ktb(*blotter, "--by", "instrument")[1].count("RP 2026-12-17~2026-12-18 2.8%") == 2
    assert "RP from 2026-12-17 to 2026-12-18 at 2.8%" in ktb(*blotter, "--format", "csv")[1]


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("cash", "현금"),
        ("RP", "RP"),
        ("call loan at 2.5%", "콜론 2.5%"),
        ("term deposit to 2027-03-02 at 3%", "정기예금 ~2027-03-02 3%"),
        ("IRS 2026-03-03 to 2029-03-05 at 3.1%", "IRS 2026-03-03~2029-03-05 3.1%"),
        ("OIS 2026-03-03 to 2027-03-03 at 2.7%", "OIS 2026-03-03~2027-03-03 2.7%"),
        (f"borrowed {KTB}", f"{KTB} 차입"),
        (f"Forward {KTB} for 2027-06-10 at 3.2%", f"{KTB} 선도 2027-06-10 인도 3.2%"),
        (KTB, KTB),
    ],
)
def test_each_products_name_has_a_korean_title(korean, name, title):
    assert title_of(str(parse_instrument(name))) == title


@pytest.mark.parametrize(("now", "is_old"), [(17, False), (18, False), (19, True), (21, True)])
def test_positions_from_before_the_previous_business_day_are_a_warning(ktb, monkeypatch, now, is_old):
    monkeypatch.setattr(in_force, "today", lambda: date(2026, 12, now))
    code, out, said = ktb("report", "desk", "--format", "csv")
    assert code == 0 and ("WARNING: The latest positions are dated 2026-12-17" in said) == is_old
    _, dated, said = ktb("report", "desk", "--format", "csv", "--date", "2026-12-17")
    assert dated == out and "latest positions" not in said


def test_a_market_file_newer_than_the_latest_positions_is_a_warning(ktb):
    LAST.unlink()
    assert "are dated 2026-12-16, but there is a market file for 2026-12-17" in ktb("report", "desk")[1]
