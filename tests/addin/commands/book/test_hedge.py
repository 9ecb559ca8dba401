import csv
import io
import re
import subprocess
import sys

import pytest
from pytest import approx

from tests.support import ROOT, succeeded, value

# The article's bond and future: 10,361.61 million won at a duration of 4.1269, against 116.847 at about 4.26.
ARTICLE = ["hedge", "03-3", "100억", "4.23%", "--settle", "2003-07-01", "--futures", "5TB309=116.847"]
ARTICLE += ["--dv01", "notional"]
AFTER_THE_ROLL = ["hedge", "25-4", "1000억", "3%", "--futures", "KTB3F2603=105.61", "--settle", "2025-12-17"]


def test_the_first_line_is_the_order(ktb):
    code, out, _ = ktb(*ARTICLE)
    assert code == 0 and out.splitlines()[0] == "SELL 87 KTB5F0309 at 116.85"
    assert "DV01 before +4,276,1" in out and "long 100억" in out and "WARNING" not in out


def test_a_short_position_buys_and_a_target_leaves_some(ktb):
    assert ktb(*ARTICLE[:2], "-100억", *ARTICLE[3:])[1].startswith("BUY 87 ")
    assert ktb(*ARTICLE, "--target", "2.8")[1].startswith("SELL 28 ")
    assert ktb(*ARTICLE[:2], "1천만", *ARTICLE[3:])[1].startswith("NO TRADE")


def test_csv_holds_the_table_alone(ktb):
    futures = ["--futures", "KTB3F2603=105.36", "KTB10F2603=113.2"]
    code, out, err = ktb("hedge", "22-14", "500억", "0.033", *futures, "--settle", "2026-01-09", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(out)))
    assert code == 0 and [row["side"] for row in rows] == ["sell", "sell"] and "Against long" in err
    hedge = sum(float(row["contracts"]) * float(row["contract_dv01"]) for row in rows)
    assert float(rows[0]["dv01_before"]) + hedge == approx(float(rows[0]["dv01_after"]))
    assert abs(float(rows[0]["dv01_after"])) < 15_000


def test_the_hedge_goes_through_the_basket_and_is_flat_by_our_own_fair_value(ktb):
    lines = ktb(*AFTER_THE_ROLL)[1].splitlines()
    assert lines[0] == "SELL 721 KTB3F2603 at 105.61" and "(--dv01 notional): SELL 798 " in lines[4]
    basket = succeeded("KTBF_BASKET", "KTB3F2603")

    def worth(ytm):
        fair = value("KTBF_FAIR", "KTB3F2603", "2025-12-16", basket, [ytm] * 3, 0.027, "none")
        return value("KTB_PRICE", "25-4", "2025-12-17", ytm) * 1e7 - 721 * fair * 1e6

    assert abs(worth(0.0301) - worth(0.0299)) / 2 < 32_000  # under a contract


def test_the_notional_count_says_what_it_really_leaves(ktb):
    out = ktb(*AFTER_THE_ROLL, "--dv01", "notional")[1]
    assert out.startswith("SELL 798 ") and "after -4,313 won" in out
    assert re.search(r"leaves -2,5\d\d,\d\d\d won per basis point, and the hedge would be: SELL 721 ", out)
    [row] = csv.DictReader(io.StringIO(ktb(*AFTER_THE_ROLL, "--format", "csv")[1]))
    assert [float(row[label]) for label in ("contracts", "basket_contracts", "notional_contracts")] == [
        -721,
        -721,
        -798,
    ]


@pytest.mark.parametrize(
    ("bond", "future"), [("국10", "10Y"), ("10Y", "국10"), ("국고 10년", "KTB10F"), ("10y", "10년")]
)
def test_a_tenor_is_the_benchmark_or_the_front_contract(ktb, bond, future):
    code, out, _ = ktb("hedge", bond, "100억", "4.07%", "--futures", f"{future}=107.5", "--settle", "2026-10-27")
    named = ktb("hedge", "26-6", "100억", "4.07%", "--futures", "KTB10F2612=107.5", "--settle", "2026-10-27")[1]
    assert code == 0 and out.splitlines()[:5] == named.splitlines()[:5]
    assert f"{bond} is 국고04250-3606(26-6), the 10-year benchmark" in out and f"{future} is KTB10F2612" in out


def test_it_works_however_old_the_table_is(ktb):
    code, out, _ = ktb("hedge", "26-8", "100억", "4.5%", "--futures", "30Y=108.2", "--settle", "2041-07-01")
    assert code == 0 and out.startswith("SELL") and "KTB30F4109" in out and "(stand-in)" in out


@pytest.mark.parametrize(
    ("quote", "warning"), [("3Y=113.2", "far from the bond's 3.00%"), ("KTB3F2703=105.6", "not listed until")]
)
def test_a_doubtful_quote_is_flagged(ktb, quote, warning):
    assert warning in ktb("hedge", "25-4", "100억", "3%", "--futures", quote, "--settle", "2026-01-09")[1]


def test_an_expired_contract_is_answered_with_a_warning(ktb):
    code, out, _ = ktb("hedge", "25-5", "100억", "3.4%", "--futures", "KTB10F2603=113.2", "--settle", "2026-12-21")
    assert code == 0 and out.startswith("SELL") and "the front contract is KTB10F2703" in out


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("25-5 100억 3.4 --futures KTB10F2603=113.2", "YIELD: 3.4 reads as 340%"),
        ("25-5 100 3.4% --futures KTB10F2603=113.2", "FACE: 100 reads as 100 won"),
        ("25-5 100억 3.4%", "--futures: no contract is given"),
        ("25-5 100억 3.4% --futures KTB10F2603", "not CONTRACT=PRICE"),
        ("25-5 100억 3.4% --futures KTB10F2603=11320", "per 100"),
        ("25-5 100억 3.4% --futures KTB10F2603=113.2 --traget 2", "no option --traget"),
        ("03-3 100억 3.4% --futures KTB10F2603=113.2", "matured"),
        ("국10 100억 4% --futures 10Y=107.5 --settle 2026-12-21", "the 10-year KTB of 2026-12-10"),
        ("국7 100억 4% --futures 10Y=107.5", "BOND: '국7'"),
        ("25-5 100억 4% --futures 7Y=107.5", "--futures: there is no 7-year future"),
        ("25-5 100억 4% --futures 10Y=107.5 --dv01 spot", "--dv01"),
        ("25-5", "FACE"),
    ],
)
def test_a_mistake_is_one_line(ktb, args, cause):
    code, out, err = ktb("hedge", *args.split())
    assert code and not out and cause in err and err.count("\n") == 1


def test_it_loads_no_heavy_library():
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from addin.cli import main; main()"
    loaded = subprocess.run([sys.executable, "-c", script, *ARTICLE], cwd=ROOT, capture_output=True, check=True).stdout
    assert b"pricing.futures" in loaded.split()
    assert not {b"scipy", b"pandas", b"xlsxwriter", b"xlwings"} & set(loaded.split())


def test_the_order_is_in_korean_and_csv_is_not(ktb, monkeypatch):
    monkeypatch.setenv("KTB_LANG", "ko")
    assert ktb(*ARTICLE)[1].splitlines()[0] == "KTB5F0309 87계약 매도(가격 116.85)"
    assert "KTB5F0309,sell," in ktb(*ARTICLE, "--format", "csv")[1]
