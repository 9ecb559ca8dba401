import csv
import io
import subprocess
import sys

import pytest
from pytest import approx

from tests.support import ROOT

# The article's bond and future: 10,361.61 million won at a duration of 4.1269, against 116.847 at about 4.26.
ARTICLE = ["hedge", "03-3", "100억", "4.23%", "--settle", "2003-07-01", "--futures", "5TB309=116.847"]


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


def test_an_expired_contract_is_answered_with_a_warning(ktb):
    code, out, _ = ktb("hedge", "25-5", "100억", "3.4%", "--futures", "KTB10F2603=113.2", "--settle", "2026-12-21")
    assert code == 0 and out.startswith("SELL") and "the front contract is KTB10F2703" in out


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("25-5 100억 3.4 --futures KTB10F2603=113.2", "YIELD: 3.4 reads as 340%"),
        ("25-5 100 3.4% --futures KTB10F2603=113.2", "FACE: 100 reads as 100 won"),
        ("25-5 100억 3.4%", "--futures: it is left out"),
        ("25-5 100억 3.4% --futures KTB10F2603", "not CONTRACT=PRICE"),
        ("25-5 100억 3.4% --futures KTB10F2603=11320", "per 100"),
        ("25-5 100억 3.4% --futures KTB10F2603=113.2 --traget 2", "no option --traget"),
        ("03-3 100억 3.4% --futures KTB10F2603=113.2", "matured"),
        ("25-5", "FACE"),
    ],
)
def test_a_mistake_is_one_line(ktb, args, cause):
    code, out, err = ktb("hedge", *args.split())
    assert code and not out and cause in err and err.count("\n") == 1


def test_it_loads_no_heavy_library():
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from addin.cli import main; main()"
    loaded = subprocess.run([sys.executable, "-c", script, *ARTICLE], cwd=ROOT, capture_output=True, check=True).stdout
    assert not {b"scipy", b"pandas", b"xlsxwriter", b"xlwings"} & set(loaded.split())
