import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from addin.desk import changes, in_force, store
from addin.desk.folder import data_folder, recheck_files
from addin.desk.holidays import HOLIDAYS
from pricing.bonds import shipped_issues
from pricing.futures import parse_contract, shipped_baskets
from tests.addin.tables.samples import write
from tests.support import ROOT, error, market_file, pairs, serial, table, value

NEW, ISIN = "국고03250-4606(26-31)", "KR1035000002"  # made up
ISSUES = "# ktb-addin issues format 1\nname,isin,kind,coupon,frequency,issue,maturity\n"


@pytest.fixture
def data(ktb):
    def run(*args, fails=""):
        code, out, err = ktb("data", *args)
        assert (code, fails in err) == (int(bool(fails)), True), err
        return out

    return run


def stored(name="issues.csv"):
    return (data_folder() / name).read_text("utf-8-sig")


def test_an_issue_is_found_by_every_spelling_until_it_is_removed(data):
    assert error("KTB_INFO", ISIN).startswith("#N/A")
    data("add-issue", NEW, "--isin", ISIN)
    assert stored() == ISSUES + f"{NEW},{ISIN},coupon,0.0325,2,2026-06-10,2046-06-10\n"
    assert pairs("KTB_INFO", ISIN)["name"] == pairs("KTB_INFO", "26-31")["name"] == NEW
    assert in_force.issues() is in_force.issues()
    data("add-issue", NEW, "--issue", "2026-06-11")
    assert pairs("KTB_INFO", ISIN)["issue"] == serial("2026-06-11")
    assert NEW in data()
    data("remove-issue", "26-31")
    assert error("KTB_INFO", ISIN).startswith("#N/A")


def test_the_desks_entry_wins_over_ours(data):
    data("add-issue", "25-5", "--maturity", "2035-06-11")
    assert pairs("KTB_INFO", "KR103502GF62")["maturity"] == serial("2035-06-11")
    data("remove-issue", "25-5")
    assert pairs("KTB_INFO", "KR103502GF62")["maturity"] == serial("2035-06-10")
    data("remove-issue", "25-5", fails="not among the desk's own")


def test_a_new_issue_leaves_an_old_one_of_the_same_coupon_and_maturity(data):
    data("add-issue", "국고02625-3509(25-31)")
    assert pairs("KTB_INFO", "15-6")["name"] == "국고02625-3509(15-6)"
    assert pairs("KTB_INFO", "25-31")["issue"] == serial("2025-09-10")


def test_any_bond_can_be_given_a_name(data):
    data("add-issue", "통안02500-2801-02", "--maturity", "2028-01-02")
    data("add-issue", "한전 1500", "--coupon", "4%", "--maturity", "2029-03-05", "--frequency", "4")
    assert value("KTB_PRICE", "통안02500-2801-02", "2027-01-02", 0.025) == pytest.approx(10_000)
    assert value("KTB_PRICE", "한전1500", "2028-12-05", 0.0) == pytest.approx(10_100)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("add-issue", NEW, "--isin", "KR1035000008"), "check digit"),
        (("add-issue", NEW, "--isin", "KR103502GF62"), "belongs to 국고02625-3506(25-5)"),
        (("add-issue", "국고03250-3506(25-5)"), "25-5 belongs to"),
        (("add-issue", NEW, "--coupon", "3.25"), "type 3.25%"),
        (("add-issue", NEW, "--coupon", "3.5%"), "contradicts the name"),
        (("add-issue", NEW, "--maturity", "2047-06-10"), "contradicts the name"),
        (("add-issue", "국고00000-4606(26-31)"), "coupon"),
        (("add-issue", "26-31"), "give the full name"),
        (("add-issue", "=1+1", "--coupon", "3%", "--maturity", "2030-01-01"), "cannot name a bond"),
        (("add-issue", "통안02500-2801-02"), "maturity"),
        (("add-basket", "KTB3F2703", "25-5"), "does not fit a 3-year future"),
        (("add-basket", "KTB10F2703", "25-5", "국고02625-3506"), "listed twice"),
        (("add-basket", "KTB3F2704", "25-4"), "no contract for month 4"),
        (("add-holiday", "01/09/27"), "ambiguous"),
    ],
)
def test_bad_entries_are_refused_and_nothing_is_stored(data, args, cause):
    data(*args, fails=cause)
    assert not list(data_folder().glob("*.csv"))


def test_replace_lets_an_issue_take_anothers_serial(data):
    data("add-issue", "국고03000-4606(26-31)")
    assert "Removed 국고03000-4606(26-31)" in data("add-issue", NEW, "--replace")
    assert pairs("KTB_INFO", "26-31")["coupon"] == 0.0325


def test_baskets(data):
    contract = parse_contract("KTB10F2603")
    data("add-basket", "10Y 2603", "25-5")
    assert in_force.baskets().find(contract).names == ("국고02625-3506(25-5)",)
    assert "KTB3F2603" in data("show", "baskets", "--all", "--format", "csv")
    data("remove-basket", "KTB10F2603")
    assert in_force.baskets().find(contract) == shipped_baskets().find(contract)


def test_holidays(data):
    data("add-holiday", "2027-03-16", "--note", "=임시공휴일")
    data("add-holiday", "2027-03-17", "--market", "futures")
    data("add-holiday", "2027-03-01", "--open")
    assert value("KTB_SETTLE", "2027-03-15") == serial("2027-03-17")
    assert value("KTB_SETTLE", "2027-02-26") == serial("2027-03-01")
    assert in_force.futures_calendar().add_business_days(date(2027, 3, 15), 1) == date(2027, 3, 18)
    assert "2027-03-16,both,closed,'=임시공휴일\n" in stored("holidays.csv")
    data("remove-holiday", "20270316")
    assert value("KTB_SETTLE", "2027-03-15") == serial("2027-03-16")


def test_public_lists_import_as_the_tables_that_we_ship(data):
    for name in ("ktb_issues", "ktb_futures_baskets"):
        data("import", market_file(f"data/{name}.csv"))
    own = set(store.stored(store.SUBJECTS["issues"]).values())
    assert len(own) == 123 and own <= set(shipped_issues().bonds)
    assert len(store.stored(store.SUBJECTS["baskets"])) == 63


def test_a_korean_file_is_imported_whole_or_not_at_all(data, tmp_path):
    text = f"발행 현황\n표준코드,종목명,발행일,만기일,표면금리(%)\n{ISIN},{NEW},2026.06.10,20460610,3.25\n"
    data("import", write(tmp_path, text + ",국고03000-2906(26-32),2026.06.10,20290610,3.5\n"), fails="line 4: coupon")
    assert error("KTB_INFO", ISIN)
    data("import", write(tmp_path, text + "자료: 예탁결제원\n", encoding="cp949"))
    assert pairs("KTB_INFO", ISIN)["coupon"] == 0.0325
    data("import", write(tmp_path, "일자,사유\n2027-03-16,선거\n"))
    assert value("KTB_SETTLE", "2027-03-15") == serial("2027-03-17")


def test_a_rate_history_is_not_taken_for_holidays(data, tmp_path):
    path = write(tmp_path, "date,3Y\n2027-03-16,3.2\n")
    data("import", path, fails="--as holidays")
    assert "Added 2027-03-16 as closed" in data("import", path, "--as", "holidays")


def test_a_running_process_sees_anothers_change():
    assert error("KTB_INFO", ISIN)
    subprocess.run([sys.executable, "-m", "addin", "data", "add-issue", NEW, "--isin", ISIN], cwd=ROOT, check=True)
    assert pairs("KTB_INFO", ISIN)["name"] == NEW


def test_a_file_of_format_1_saved_again_by_excel_still_loads():
    text = ISSUES.replace("format 1", "format 1,,,,,,") + f"{NEW},{ISIN},coupon,3.25%,2,2026-06-10,2046-06-10\n,,,,,,\n"
    write(data_folder(), text.replace("\n", "\r\n"), "issues.csv", "cp949")
    assert pairs("KTB_INFO", ISIN)["coupon"] == 0.0325


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ISSUES + f"{NEW},,coupon,3.25,2,,2046-06-10\n", "issues.csv, line 3: coupon"),
        (ISSUES.replace("format 1", "format 2"), "upgrade ktb-addin"),
        (ISSUES.replace("coupon,frequency", "frequency,coupon"), "headings must be"),
        (ISSUES.partition("\n")[2], "must begin"),
        ("", "it is empty"),
    ],
    ids=range(5),
)
def test_a_broken_file_is_an_error_until_it_is_mended(data, content, cause):
    write(data_folder(), content, "issues.csv")
    assert cause in error("KTB_DURATION", "25-5", "2026-01-09", 0.03)
    data("add-issue", NEW, fails=cause)
    assert stored() == content
    write(data_folder(), ISSUES, "issues.csv")
    recheck_files()
    assert value("KTB_DURATION", "25-5", "2026-01-09", 0.03) > 8


def test_a_folder_that_cannot_be_read_is_not_taken_for_an_empty_one(tmp_path, monkeypatch):
    def offline(*_, **__):
        raise OSError(112, "Host is down")

    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.stat", offline)
        recheck_files()
        reason = error("KTB_INFO", "25-5")
    assert "cannot be read (Host is down)" in reason


def test_writers_at_once_lose_nothing_and_an_abandoned_lock_expires():
    os.utime(write(data_folder(), "", ".ktb.lock"), (time.time() - 600,) * 2)
    entries = [HOLIDAYS.parse([("", {"date": date(2027, 3, day)})]) for day in range(1, 10)]
    changes.add(HOLIDAYS, entries[0])
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda entry: changes.add(HOLIDAYS, entry), entries[1:]))
    assert len(store.stored(HOLIDAYS)) == 9


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("국고2625-3506", "nearest is 국고02625-3506(25-5)"),
        ("국고04215-3312", "nearest is 국고04125-3312(23-11)"),
        ("국고04125-3311", "nearest is 국고04125-3312(23-11)"),
        ("국고03875-2712", "국고03875-2612(23-10)"),
        ("국고04250-3312(23-12)", "that is 국고04125-3312(23-11)"),
        ("국고03250-6303", "can be issued until"),
    ],
)
def test_a_ktb_that_cannot_exist_is_stored_only_on_the_desks_word(data, name, cause):
    data("add-issue", name, fails=cause)
    assert not list(data_folder().glob("*.csv"))
    data("add-issue", name, "--as-given")
    assert pairs("KTB_INFO", name)["kind"] == "coupon"


def test_a_file_of_format_1_opens_whatever_the_first_release_took(data):
    rows = [
        "국고03500-2906,,coupon,0.035,2,,2029-06-10",
        "국고04250-3606(26-5),,coupon,0.0425,2,2026-06-10,2036-06-10",  # a guessed serial
        "3년 지표,KR103501GG62,coupon,0.035,2,,2029-06-10",
        "국고04625-7609(26-11),,coupon,0.04625,2,2026-09-10,2076-09-10",
        "통화안정증권02700-2701-02,,coupon,0.027,2,,2027-01-02",
        "국고채원금분리채권01220-5503,,coupon,0.0122,2,,2055-03-10",
        "재정증권 2026-0090-0063,,discount,0.0,1,,2027-09-10",
        "국고26250-3506,,coupon,0.2625,2,,2035-06-10",
    ]
    write(data_folder(), ISSUES + "\n".join(rows) + "\n", "issues.csv", "utf-8-sig")
    assert pairs("KTB_INFO", "국고03500-2906(26-5)")["maturity"] == serial("2029-06-10")
    assert pairs("KTB_INFO", "26-6")["isin"] == "KR103503GG60"
    assert pairs("KTB_INFO", value("KTB_BENCHMARK", 3, "2026-10-27"))["isin"] == "KR103501GG62"
    listed = table("KTB_ISSUES", "2026-10-27", "ktb")
    assert [listed["maturity"].count(serial(day)) for day in ("2036-06-10", "2076-09-10")] == [1, 1]
    assert "국고26250-3506 is unlike any KTB" in data()
    data("add-issue", NEW)
    data("remove-issue", "국고26250-3506")
    assert "nearest is 국고02625-3506(25-5)" in error("KTB_INFO", "국고2625-3506")


@pytest.mark.parametrize("isin", ["", "KR103503GG94"])
def test_a_coupon_guessed_before_the_auction_does_not_price_the_real_name(data, isin):
    write(data_folder(), ISSUES + f"국고04000-3109(26-9),{isin},coupon,0.04,2,2026-09-10,2031-09-10\n", "issues.csv")
    for name in ("국고04125-3109", "국고04125-3109(26-9)", "KTB 4 1/8 09/10/31"):
        assert value("KTB_PRICE", name, "2027-03-10", 0.04125) == pytest.approx(10_000)
    assert pairs("KTB_INFO", "26-9")["coupon"] == 0.04  # what the desk's entry names, it keeps
    assert pairs("KTB_INFO", "KR103503GG94")["coupon"] == (0.04 if isin else 0.04125)
    assert value("KTB_BENCHMARK", 5, "2026-12-21") == ("국고04000-3109(26-9)" if isin else "국고04125-3109(26-9)")
    assert "from 국고04125-3109(26-9)" in data()
    data("remove-issue", "국고04000-3109(26-9)")
    assert "WARNING" not in data()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("국고04125-3606,,coupon,0.04125,2,,2036-06-10", "nearest is 국고04250-3606(26-6)"),
        ("국고03625-2906(26-15),,coupon,0.03625,2,2026-06-10,2029-06-10", "that is 국고03500-2906(26-5)"),
        ("국고04500-5609(26-7),,coupon,0.045,2,2026-09-10,2056-09-10", "takes 26-7 from 국고03625-2809(26-7)"),
    ],
)
def test_a_stored_entry_that_the_shipped_table_contradicts_is_pointed_out(data, row, cause):
    write(data_folder(), f"{ISSUES}{row}\n", "issues.csv")
    assert cause in data()


def test_an_issue_off_the_schedule_gets_a_warning_and_a_true_one_none(data):
    for name in ("국고04000-2912(26-12)", "국고04375-3612", "국고04625-7609(26-11)", "26-5"):
        assert "WARNING" not in data("add-issue", name)
    assert "WARNING" not in data("import", market_file("data/ktb_issues.csv")) + data()
    for out in (data("add-issue", "국고04375-3112(26-14)"), data()):
        assert "no 5-year KTB is scheduled for 2026-12-10" in out


def test_a_basket_unlike_the_rules_gets_a_warning(data):
    assert "WARNING" not in data("add-basket", "KTB3F2703", "26-9", "25-10", "26-5")
    for out in (data("add-basket", "KTB3F2703", "25-10", "26-5"), data()):
        assert "국고04125-3109(26-9) (rule)" in out


def test_a_shipped_issue_may_be_added_under_any_spelling(data):
    for name in ("국고03500-2906", "국고채권 03500-2906(26-5)", "KTB 3 1/2 06/10/29", "26-5"):
        data("add-issue", name, "--isin", "KR103501GG62")
    assert stored() == ISSUES + "국고03500-2906(26-5),KR103501GG62,coupon,0.035,2,2026-06-10,2029-06-10\n"
    data("import", market_file("data/issues_2026.csv"))
    assert len(in_force.issues().bonds) == len(shipped_issues().bonds)


def test_other_won_bonds_keep_their_terms(data):
    data("add-issue", "서울도시철도24-01", "--coupon", "2.5%")
    data("add-issue", "서울도시철도공채증권24-01", "--coupon", "2.5%")
    assert pairs("KTB_INFO", "서울도시철도공채증권24-01")["kind"] == "seoul"
    data("add-issue", "대한항공95-3", "--coupon=3.672%", "--issue=2021-07-07", "--maturity=2024-07-05", "--frequency=4")
    data(
        "add-issue",
        "산금복1",
        "--coupon=4%",
        "--issue=2026-01-15",
        "--maturity=2027-07-15",
        "--frequency=4",
        "--kind=compound",
    )
    data("add-issue", "재정증권 2026-0090-0063", "--maturity", "2026-09-10")
    assert value("KTB_YIELD", "서울도시철도24-01", "2024-01-04", 9089.0, 3) == 0.03775  # KRX's prints
    assert value("KTB_YIELD", "대한항공95-3", "2024-01-04", 10049.0, 3) == 0.04477
    assert value("KTB_PRICE", "산금복1", "2026-07-15", 0.0) == 10_615
    assert value("KTB_PRICE", "재정증권 2026-0090-0063", "2026-07-09", 0.0365) == pytest.approx(10_000 / 1.0063)


def test_learning_from_an_exchanges_list(data):
    data("add-issue", "국고04000-2912")  # made up, as are the next three ISINs
    listed = [
        ("국고04000-2912(26-12)", ISIN),
        ("국고04250-3612(26-13)", "KR1035000010"),
        ("국고04625-7609(26-11)", "KR1035000028"),
        ("국고00000-2903(27-1)", "KR1035000036"),
        ("국고03500-2906(26-5)", "KR103501GG62"),
        ("대한항공95-3(녹)", "KR6003493B75"),
    ]
    lines = changes.learn([("국고03000-3203(27-3)", "KR103502GF62"), *listed])
    assert "belongs to 국고02625-3506(25-5)" in lines[0] and sum(line.startswith("Added") for line in lines) == 3
    assert len(store.stored(store.SUBJECTS["issues"])) == 3 and changes.learn(listed) == []
    assert value("KTB_BENCHMARK", 3, "2026-12-20") == "국고04000-2912(26-12)"
    assert "complete to 2027-03-09" in data()


@pytest.mark.parametrize(
    "first", [("add-holiday", "2027-03-16"), ("add-issue", NEW), ("add-basket", "KTB10F2603", "25-5")]
)
def test_a_folder_that_is_named_and_absent_is_an_error_until_a_change_makes_it(data, first):
    data_folder().rmdir()
    recheck_files()
    assert "does not exist" in error("KTB_SETTLE", "2027-03-15") and "KTB_DATA_DIR" in error("KTB_INFO", "25-5")
    data(fails="does not exist")
    data("remove-holiday", "2027-03-16", fails="does not exist")
    data(*first)
    assert value("KTB_SETTLE", "2027-03-12") == serial("2027-03-15")


def test_the_default_folder_need_not_exist(monkeypatch, tmp_path):
    monkeypatch.setenv("KTB_DATA_DIR", "")
    monkeypatch.setattr("addin.desk.folder._folder", lambda _: tmp_path / "absent")
    assert value("KTB_SETTLE", "2027-03-12") == serial("2027-03-15")
