"""The security master: importing it, what is stored, and what formulas and the book make of it."""

import csv
import io
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

import addin
from addin.desk import in_force, master_changes
from addin.desk.folder import data_folder, recheck_files
from addin.desk.master import Master, to_file
from addin.excel.doctor import tables
from addin.tables.layout.store import save_layout
from pricing import PricingError
from pricing.bonds.spelling import compact
from pricing.market.descriptions import Description
from tests import made_up_master as made_up
from tests.addin.tables.samples import workbook, write
from tests.support import error, market_file, market_rows, pairs, serial, table, value

A, B, C, D = map(made_up.isin, range(1, 5))
HEADINGS = "name,isin,product,coupon,frequency,issue,maturity,call,index,margin_bp,sector\n"
BOND = f'"(주)가나 [녹색], A+",{A},,4%,4,2026-04-14,2029-04-14,,,,회사채AA-\n'
FLOATER = f"다라은행 49-9,{B},floater,3.35%,4,2026-09-15,2027-09-15,,CD91,15,\n"
PAPER = f"마바유동화 제1차,{C},paper,,,2026-11-05,2027-02-04,,,,\n"
CALLABLE = f"사아보험2(후),{D},,4.9%,4,2022-06-13,2032-06-13,2027-06-13,,,\n"
MASTER = HEADINGS + BOND + FLOATER + PAPER + CALLABLE


@pytest.fixture
def imported(ktb, tmp_path):
    def run(text, *flags, fails=False):
        code, out, err = ktb("data", "import", write(tmp_path, text) if isinstance(text, str) else text, *flags)
        assert code == fails, err
        return err if fails else out

    return run


def stored():
    return (data_folder() / "master.csv").read_bytes()


@pytest.mark.slow
def test_a_vendors_master_is_read_under_a_layout_and_then_by_its_headings(imported, tmp_path):
    rows = list(made_up.rows(40))
    rows[7][-1] = "상장폐지"
    assert "in the security master: 39." in imported(
        made_up.text(rows), "--layout", write(tmp_path, made_up.LAYOUT, "v.toml")
    )
    found = [in_force.master().find(made_up.isin(number)) for number in range(8)]
    assert [each and each.product for each in found] == ["floater", "paper", "cd", *["bond"] * 4, None]
    assert [each.kind for each in found[3:6]] == ["discount", "compound", "coupon"]
    assert (found[0].margin_bp, found[0].index, found[3].coupon, found[5].call) == (15, "CD91", 0, rows[5][8])
    save_layout("vendor", made_up.LAYOUT)
    assert "Unchanged: 39" in imported(made_up.text(rows))
    rows[0][2] = 99
    assert "line 2: product: '99' is not one of the layout's codes" in imported(made_up.text(rows), fails=True)
    assert not (data_folder() / "issues.csv").exists()


def test_bonds_of_the_master_have_the_exchanges_prices(imported):
    imported(market_file("data/krx_other_prints.csv"), "--as", "master")
    for row in market_rows("krx_other_prints.csv"):
        for key in (row["isin"], row["name"]):
            ytm = float(row["yield"]) / 100  # shown to three places, which is worth up to half a won
            assert value("KTB_PRICE", key, row["settle"], ytm) == pytest.approx(float(row["price"]), abs=1)


def test_real_names_are_stored_as_their_products(imported):
    rows = market_rows("short_paper_names.csv")
    terms = {"floater": ",3.1%,4,2027-06-01", "discount bank bond": ",,,2027-06-01", "CD": "cd,,,"}
    lines = [f"{row['name']},{row['isin']},{terms.get(row['kind'], ',,,')}\n" for row in rows]
    imported("name,isin,product,coupon,frequency,maturity\n" + "".join(lines))
    expected = {"floater": "floater", "discount bank bond": "bond", "CD": "cd"}
    for row in rows:
        assert in_force.master().find(compact(row["name"])).product == expected.get(row["kind"], "paper")
    assert in_force.master().find("고려아연20260722-51-2(단)").maturity == date(2026, 9, 11)
    assert pairs("KTB_INFO", "KR600001AFA9")["kind"] == "discount"


def test_any_name_is_found_and_no_other(tmp_path):
    draw = random.Random(3)
    names = {"가" + "".join(draw.choices('가A1,"+-( ', k=draw.randrange(5))).strip() for _ in range(1500)}
    by_key = {compact(name): name for name in sorted(names)}
    keys = list(by_key)
    entries = [
        Description(by_key[key], made_up.isin(n) * (n % 2), "paper", maturity=date(2027, 1, 4))
        for n, key in enumerate(keys[::2])
    ]
    (path := tmp_path / "master.csv").write_bytes(to_file(entries))
    master = Master(path)
    assert all(
        master.find(compact(each.name)) == each == master.find(each.isin or compact(each.name)) for each in entries
    )
    assert not any(map(master.find, [*keys[1::2], "", "KEY", made_up.isin(0)]))


def test_only_a_fixed_rate_bond_passes_for_one(imported):
    imported(MASTER + "자차 3,,,4%,,,2029-04-14,,,,\n카타 24-1변,,,4%,4,,2029-04-14,,,,\n")
    by_terms = value("KTB_PRICE", value("KTB_BOND", 0.04, "2029-04-14", 4, "2026-04-14"), "2026-12-21", 0.045)
    assert value("KTB_PRICE", "(주)가나[녹색],a+", "2026-12-21", 0.045) == by_terms
    assert pairs("KTB_INFO", D)["maturity"] == serial("2032-06-13")
    assert "floater" in error("KTB_PRICE", B, "2026-12-21", 0.04)
    assert "paper" in error("KTB_INFO", "마바유동화 제1차")
    assert "frequency" in error("KTB_INFO", "자차 3")
    assert "kind" in error("KTB_INFO", "카타 24-1변")


@pytest.mark.slow
def test_a_long_column_of_names_is_priced(imported, tmp_path):
    rows = list(made_up.rows(3000))
    imported(made_up.text(rows), "--layout", write(tmp_path, made_up.LAYOUT, "v.toml"))
    prices = addin.call("KTB_PRICE", [[row[1]] for row in rows], "2026-12-21", 0.04)
    assert [isinstance(price, float) for [price] in prices] == [number % 10 > 2 for number in range(3000)]


def test_bad_rows_are_named_in_a_line_for_each_kind_and_nothing_is_stored(imported):
    imported(MASTER)
    before = stored()
    bad = [f"하하{number},,,4%,4,,,,,,\n" for number in range(9)] + [
        "거너,KR6000000011,,4%,4,,2029-04-14,,,,\n",
        "더러,,,4%,4,,2029-02-30,,,,\n",
        "머버,,,4%,4,2026-04-14,2029-04-14,2030-01-01,,,\n",
        "=1+1,,,4%,4,,2029-04-14,,,,\n",
        BOND.replace("4%", "5%"),
    ]
    lines = [line for line in imported(MASTER + "".join(bad), fails=True).splitlines() if line]
    assert len(lines) == 7 and lines[-1].endswith("bad rows: 14")
    for line, words in zip(
        lines, ["6: maturity", "15: isin", "16: maturity", "17: call", "18: name", "19: '"], strict=False
    ):
        assert f"line {words}" in line
    assert "Other rows with this problem: 8 (line 7, 8, 9, 10, 11 and 3 more)" in lines[0]
    assert stored() == before


@pytest.mark.parametrize(
    "row",
    [
        "국고02625-3506(25-5),KR103502GF62,,2.75%,2,,2035-06-10",
        "국고02625-3506(25-5),,,2.625%,4,,2035-06-10",
        "국고채권 02625-3506,,,2.625%,2,,2035-06-30",
        "국고02625-3506(25-5),,floater,2.625%,2,,2035-06-10",
        "가나 1,KR103502GF62,,4%,2,,2029-04-14",
        "국고03500-2906(26-5),KR103502GF62,,,,,",
    ],
)
def test_a_shipped_ktb_is_never_overridden(imported, row):
    assert "line 6" in (said := imported(f"{MASTER}{row},,,,\n", fails=True)) and "contradicts the table" in said


def test_ktbs_that_agree_are_passed_over_and_a_new_one_is_found_by_its_isin(imported):
    new = "국고04000-2912(26-11),KR1035000002,,4%,2,2026-12-10,2029-12-10,,,,\n"
    said = imported(MASTER + "국고02625-3506,KR103502GF62,,2.63%,2,,2035-06-11,,,,\n" + new)
    assert "are not stored: 1" in said and "lacks 국고04000-2912(26-11)" in said
    assert (pairs("KTB_INFO", "KR103502GF62")["coupon"], pairs("KTB_INFO", "KR1035000002")["coupon"]) == (0.02625, 0.04)


def test_the_next_days_master_changes_adds_and_keeps_until_pruned(imported):
    imported(MASTER)
    assert pairs("KTB_INFO", A)["coupon"] == 0.04
    renamed = BOND.replace("4%", "4.5%").replace("가나", "갸냐")
    next_day = HEADINGS + renamed + FLOATER + CALLABLE.replace(D, "") + "자차 20261218-3-1,,,,,,,,,,\n"
    said = imported(next_day)
    assert "security master: 5. New: 1. Changed: 1. Unchanged: 2." in said and "are kept: 1" in said
    assert pairs("KTB_INFO", A)["coupon"] == 0.045 and error("KTB_INFO", "(주)가나 [녹색], A+")
    assert in_force.master().find(C) and in_force.master().find(D)
    assert "security master: 4." in imported(next_day, "--prune") and not in_force.master().find(C)


def test_two_imports_at_once_lose_nothing():
    entry = Description("", product="paper", maturity=date(2027, 1, 4))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: master_changes.import_master({f"가{n}": replace(entry, name=f"가{n}")}), range(8)))
    recheck_files()
    assert in_force.master().count() == 8


def test_a_shared_name_needs_the_isin(imported, ktb):
    assert "found only by ISIN" in imported(MASTER + BOND.replace(A, made_up.isin(9)))
    assert A in error("KTB_INFO", "(주)가나 [녹색], A+")
    assert ktb("data", "remove-issue", "(주)가나 [녹색], A+")[0] == 1
    assert ktb("data", "remove-issue", made_up.isin(9))[0] == 0
    assert pairs("KTB_INFO", "(주)가나 [녹색], A+")["isin"] == A


def test_what_is_shown_imports_as_the_same_master(imported, ktb):
    imported(MASTER, "--date", "2026-10-01")
    before, (_, shown, _) = stored(), ktb("data", "show", "master", "--format", "csv")
    assert len(list(csv.reader(io.StringIO(shown)))) == 5 and "security master: 4." in ktb("data")[1]
    (data_folder() / "master.csv").unlink()
    assert "WARNING" not in imported(shown) and stored() == before


def test_a_damaged_master_is_an_error_only_where_it_is_needed(imported):
    imported(MASTER)
    assert "issues stored: 4;" in tables.master().detail
    (data_folder() / "master.csv").write_bytes(stored().replace(b"0.049", b"0.059"))
    recheck_files()
    assert "edited or damaged" in error("KTB_INFO", A) and "edited or damaged" in imported(MASTER, fails=True)
    assert pairs("KTB_INFO", "25-5")["coupon"] == 0.02625
    with pytest.raises(PricingError, match="--prune"):
        tables.master()
    imported(MASTER, "--prune")
    assert pairs("KTB_INFO", D)["coupon"] == 0.049
    (data_folder() / "master.csv").write_bytes(later := stored().replace(b"format 1", b"format 2"))
    assert "upgrade" in imported(MASTER, "--prune", fails=True) and stored() == later


def test_a_formula_on_a_ktb_does_not_open_the_master(imported, monkeypatch):
    imported(MASTER)
    opened, read = [], Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: opened.append(path.name) or read(path))
    value("KTB_PRICE", "국고25-5", "2026-12-21", 0.04)
    assert "master.csv" not in opened
    value("KTB_PRICE", A, "2026-12-21", 0.04), value("KTB_PRICE", D, "2026-12-21", 0.04)
    assert opened.count("master.csv") == 1


def test_format_1_still_loads():
    body = (
        "key,name,product,kind,coupon,frequency,issue,maturity,call,index,margin_bp,sector,coupons,isin\n"
        f"가나1,가나 1,bond,coupon,0.04,4,2026-04-14,2029-04-14,,,,,,{A}\n"
        "다라2,다라 2,floater,,,4,2026-09-15,2027-09-15,,CD,15,은행채AAA,2026-10-01=0.0335 2026-12-18=0.035,\n"
    )
    data_folder().mkdir(exist_ok=True)
    (data_folder() / "master.csv").write_bytes(f"\ufeff# ktb-addin master format 1 crc32 92601b73\n{body}".encode())
    assert pairs("KTB_INFO", A)["name"] == "가나 1"
    assert in_force.master().find("다라2").coupons == ((date(2026, 10, 1), 0.0335), (date(2026, 12, 18), 0.035))


def test_the_desks_own_issues_are_untouched_and_win(imported, ktb):
    own = "\ufeff# ktb-addin issues format 1\nname,isin,kind,coupon,frequency,issue,maturity\n"
    own += f"가나1,{A},coupon,0.03,2,,2029-04-14\n"
    path = write(data_folder(), own, "issues.csv")
    assert "those take priority" in imported(MASTER) and path.read_text(encoding="utf-8") == own
    assert pairs("KTB_INFO", A)["coupon"] == 0.03
    assert ktb("data", "remove-issue", A)[0] == 0
    assert pairs("KTB_INFO", A)["coupon"] == 0.04


def test_a_short_list_of_plain_bonds_joins_the_desks_own_issues_until_there_is_a_master(imported):
    plain = "name,coupon,frequency,maturity\n가나 1,4%,4,2029-04-14\n"
    assert "Added 가나 1" in imported(plain) and not in_force.master()
    imported(MASTER)
    assert "in the security master: 5." in imported(plain.replace("가나 1", "가나 2"))


def test_what_headings_cannot_say_is_asked(imported):
    text = "종목명,표면금리(%),이자지급주기,만기일,가산금리,구분\n가나 1,3.35,3,2027-09-15,0.15,변동금리\n"
    said = imported(text, fails=True)
    assert "in bp or in percent" in said and "Does it say what each issue is?" in said
    said = imported(text.replace("가산금리", "가산금리(%)"), "--column", "kind=구분")
    assert said.count("WARNING") == 1 and in_force.master().find("가나1").margin_bp == 15


def test_strict_stores_nothing_from_a_guess(imported):
    imported("종목명,만기일,섹터\n가나 CP,2027-09-15,A1\n", "--strict", fails=True)
    assert not in_force.master()


def test_a_title_gives_the_day_of_the_coupons(imported, tmp_path):
    rows = [["기준일 2026-10-01"], HEADINGS.strip().split(","), FLOATER.strip().split(",")]
    (path := tmp_path / "master.xlsx").write_bytes(workbook(master=rows))
    imported(path)
    assert in_force.master().find(B).coupons == ((date(2026, 10, 1), 0.0335),)


def test_a_first_import_makes_the_folder_only_if_it_succeeds(imported, tmp_path, monkeypatch):
    monkeypatch.setenv("KTB_DATA_DIR", str(tmp_path / "share"))
    imported(MASTER + "하하 1,,,4%,4,,,,,,\n", fails=True)
    assert not (tmp_path / "share").exists()
    imported(MASTER)
    assert pairs("KTB_INFO", A)["coupon"] == 0.04


def test_a_row_that_has_lost_its_terms_never_vanishes(imported):
    assert "line 6: maturity" in imported(MASTER + "하하캐피탈,,bond,,,,,,,,\n", fails=True)
    assert "WARNING" in imported(MASTER + "하하캐피탈 12-3,,,,,,,,,,\n")
    assert "WARNING" not in imported(MASTER + "합계,4,,,,,,,,,\n출력일: 2026-12-21,,,,,,,,,,\n")


def book(rows, day="2026-12-11", market=None, headings=("instrument", "face", "yield")):
    valued = table("BOOK_VALUE", [list(headings), *rows], day, market)
    return {heading: column[: len(rows)] for heading, column in valued.items()}


def test_a_book_takes_its_terms_from_the_master(imported):
    imported(MASTER, "--date", "2026-12-11")
    terms = ("instrument", "face", "yield", "product", "coupon", "frequency", "issue", "maturity")
    whole = [
        ["가", 1e9, 0.04, "bond", 0.04, 4.0, "2026-04-14", "2029-04-14"],
        ["나", 1e9, 0.04, "floater", 0.0335, 4.0, "2026-09-15", "2027-09-15"],
        ["다", 1e9, 0.04, "paper", None, None, None, "2027-02-04"],
        ["라", 1e9, 0.04, "bond", 0.049, 4.0, "2022-06-13", "2027-06-13"],
    ]
    expected = book(whole, headings=terms)
    for keys in ((A, B, C, D), ("(주)가나 [녹색], A+", "다라은행49-9", "마바유동화 제1차", "사아보험2(후)")):
        valued = book([[key, 1e9, 0.04] for key in keys])
        assert [valued[each] for each in ("kind", "value", "dv01")] == [
            expected[each] for each in ("kind", "value", "dv01")
        ]
        assert valued["instrument"][1] in ("다라은행 49-9", keys[1]) and "note" not in valued
    assert valued["value"][2] == pytest.approx(1e9 * (1 - 0.04 * 52 / 365), abs=1)


def test_a_market_quotes_the_masters_issues_by_name_or_isin(imported):
    imported(MASTER, "--date", "2026-12-11")
    market = [["instrument", "yield"], ["(주)가나 [녹색], A+", 0.041], [B, 0.034], [C, 0.035], ["사아보험2(후)", 0.05]]
    valued = book([[key, 1e9] for key in (A, "다라은행 49-9", C, D)], market=market, headings=("instrument", "face"))
    assert valued["yield"] == pytest.approx([0.041, 0.034, 0.035, 0.05])


def test_a_floaters_coupon_is_that_of_the_period_or_else_warns(imported):
    def coupon_and_note(day):
        valued = book([[B, 1e9, 0.04]], day)
        terms = ("instrument", "face", "yield", "coupon")
        same = [
            rate
            for rate in (0.0335, 0.036)
            if book([[B, 1e9, 0.04, rate]], day, None, terms)["value"] == valued["value"]
        ]
        return same, "another period" in str(valued.get("note"))

    imported(MASTER, "--date", "2026-12-11")
    assert [coupon_and_note(day) for day in ("2026-12-11", "2026-12-14")] == [([0.0335], False), ([0.0335], True)]
    imported(MASTER.replace("3.35%", "3.6%"), "--date", "2026-12-15")
    assert [coupon_and_note(day) for day in ("2026-12-11", "2026-12-14")] == [([0.0335], False), ([0.036], False)]


def test_a_rows_own_terms_win_with_a_warning_and_a_repo_ignores_its_collaterals(imported):
    imported(MASTER)
    terms = ("instrument", "face", "yield", "product", "coupon", "issue", "maturity")
    rows = [[A, 1e9, 0.04, "bond", 0.05, None, None], [A, 1e9, None, "repo", 0.03, "2026-12-11", None]]
    valued = book(rows, headings=terms)
    assert "differs from the security master's" in valued["note"][0]
    assert valued["kind"][1] == "repo" and abs(valued["dv01"][1]) < 1000


def test_the_master_gives_a_sector_and_tells_a_cd_that_is_named_as_paper(imported):
    imported(MASTER + "경남 영업부 20261016-365-1,,cd,,,,,,,,\n")
    market = [["instrument", "yield"], ["회사채AA- 1Y", 0.047], ["회사채AA- 3Y", 0.047], ["3Y", 0.03]]
    valued = book([[A, 1e9, None], ["경남 영업부 20261016-365-1", 1e9, 0.04]], market=market)
    assert valued["yield"][0] == pytest.approx(0.047, abs=1e-4) and valued["kind"][1] == "cd"
    assert valued["value"][1] == pytest.approx(1e9 / (1 + 0.04 * 306 / 365), abs=1)


def test_a_pnl_across_a_reset_pays_the_old_coupon_and_accrues_the_masters_new_one(imported):
    imported(MASTER, "--date", "2026-12-11")
    imported(MASTER.replace("3.35%", "3.6%"), "--date", "2026-12-15")
    market = [["instrument", "yield"], [B, 0.035], ["1Y", 0.03], ["3Y", 0.032]]
    pnl = table("BOOK_PNL", [["instrument", "face"], [B, 1e9]], "2026-12-11", market, "2026-12-14", market)
    before = (1e9 * 0.0335 / 4 + _on_a_coupon_date(0.0335)) / (1 + 0.035 / 4 / 91)
    assert pnl["total"][0] == pytest.approx(_on_a_coupon_date(0.036) + 1e9 * 0.0335 / 4 - before, abs=1)
    assert "old one is used" not in str(pnl)


def _on_a_coupon_date(coupon):
    """A billion won with three quarters left, at 3.5%."""
    return 1e9 * (sum(coupon / 4 / (1 + 0.035 / 4) ** n for n in (1, 2, 3)) + 1 / (1 + 0.035 / 4) ** 3)


def test_a_layout_is_tried_as_an_import_would_be_and_then_saved(imported, ktb, tmp_path):
    text = "종목명,표준코드,표면금리(%),이자지급주기,만기일,가산금리\n" + f"가나(변) 1,{A},3.35,3,2027-09-15,0.15\n"
    bad = write(tmp_path, text + "다라 2,KR6000000011,4,3,2029-04-14,\n")
    code, _, said = ktb("layout", bad, "--as", "issues", "--answer", "2")
    assert code == 1 and "line 3: isin" in said and "floater" in said
    assert ktb("layout", write(tmp_path, text), "--as", "issues", "--answer", "2", "--save", "vendor")[0] == 0
    assert "WARNING" not in imported(text) and in_force.master().find(A).margin_bp == 15
