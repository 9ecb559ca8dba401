import csv
import io

import openpyxl
import pytest

from tests.addin.tables.samples import FACES, NAMES, YIELDS, lines, write
from tests.support import market_file, pairs, table

SETTLE = "2024-01-05"
BOOK = lines("bond,face,yield,note", "{name},{won},{decimal},")
UNQUOTED = lines("bond,face", "{name},{won}")


@pytest.fixture
def blotter(ktb, tmp_path):
    """Gives the exit code, the CSV's rows and standard error."""

    def run(positions, *args, market=None):
        if market is not None:
            args += ("--market", write(tmp_path, market, "market.csv") if isinstance(market, str) else market)
        code, out, err = ktb("blotter", write(tmp_path, positions), "--settle", SETTLE, "--format", "csv", *args)
        assert "internal error" not in err
        return code, list(csv.DictReader(io.StringIO(out))), err

    return run


def column(rows, label):
    return [float(row[label]) for row in rows[:-1]]


def test_the_csv_is_the_formulas_table_and_a_total(blotter):
    code, rows, _ = blotter(BOOK)
    expected, totals = (
        table("KTB_BLOTTER", NAMES, SETTLE, YIELDS, FACES),
        pairs("KTB_PORTFOLIO", NAMES, SETTLE, YIELDS, FACES),
    )
    assert code == 0
    assert list(rows[0])[:8] == list(expected)
    assert all(column(rows, label) == expected[label] for label in list(expected)[1:])
    assert (rows[-1]["bond"], rows[-1]["price"]) == ("total", "")
    assert {label: float(rows[-1][label]) for label in totals} == totals


def test_its_own_csv_reads_back(blotter, tmp_path):
    _, rows, _ = blotter(BOOK, "-o", tmp_path / "out.csv")
    assert blotter((tmp_path / "out.csv").read_bytes())[1] == rows


def test_the_table_for_people(ktb):
    code, out, err = ktb("blotter", market_file("files/positions_desk.csv"), "--settle", SETTLE)
    assert (code, err) == (0, "")
    assert "-15,000,000,000  3.252%" in out
    assert "'수익률(%)' is read as percent" in out


def test_prices_give_krxs_yields(blotter):
    _, rows, _ = blotter('종목,액면,수익률,단가\n23-10,1e9,,"10,207.5"\n23-11,1e9,-,10735\n23-6,1e9,3.252,10218.5\n')
    assert [int(ytm * 1e5 + 1e-6) for ytm in column(rows, "yield")] == [3224, 3285, 3252]
    assert column(rows, "value")[:2] == pytest.approx([1_020_750_000, 1_073_500_000], abs=1e-3)
    assert [row["source"] for row in rows[:-1]] == ["price", "price", "yield"]


def test_bad_rows_are_listed_and_the_rest_are_valued(blotter):
    code, rows, err = blotter(BOOK + "\n03-3,1e9,0.03,\n국고99,1e9,0.03,\n23-6,1e9,,\n")
    assert code == 1
    assert [row["dv01"] for row in rows[3:6]] == ["#NUM!", "#VALUE!", "#N/A"]
    assert rows[-1] == blotter(BOOK)[1][-1] | {"bond": "total (incomplete)"}
    for text in ("line 6: settle: 국고04750-0803(03-3) has matured", "line 7: bond: '국고99'", "line 8: yield:"):
        assert text in err
    assert err.endswith("ktb: 3 of 6 rows failed, so the totals are incomplete\n")


def test_krxs_file_marks_the_book(blotter):
    krx = market_file("files/market_krx_api.json")
    code, rows, err = blotter(UNQUOTED + "KR103503GC64,1e9\nKRC0355P2439,1e9\n", "--verbose", market=krx)
    assert (code, column(rows, "yield")) == (0, [*YIELDS, 0.00896, 0.03598])
    assert "quotes of 2024-01-04" in err
    code, rows, err = blotter("bond,face,yield\n23-10,1e9,0.09\n20-2,1e9,0.03\n18-5,1e9,\n", market=krx)
    assert (code, rows[0]["yield"]) == (1, "0.03224")
    assert rows[1]["source"] == "curve" and 0.031 < float(rows[1]["yield"]) < 0.0325
    assert "line 4: yield: market_krx_api.json does not quote" in err


@pytest.mark.parametrize(
    "curve",
    [
        "tenor,yield\n1Y,3.5\n3,3.5\n10년,3.5\n",
        "종류,잔존기간,수익률\n국고채,3년,3.5\n회사채,3년,4.4\n국고채,10년,3.5\n",
        "name,tenor,yield\nKTB,3,3.5\nKEPCO,3,4.4\n",
        "1Y,3Y,10Y\n3.5,3.5,3.5\n",
        "date,3Y,10Y,CD 91\n2024-01-03,9,9,9\n2024-01-04,3.5,3.5,9\n2024-01-08,9,9,9\n",
        "date,tenor,yield\n2024-01-03,3Y,9\n2024-01-04,3Y,3.5\n2024-01-08,3Y,9\n",
    ],
    ids=range(6),
)
def test_a_flat_par_curve_marks_bonds_at_its_level(blotter, curve):
    code, rows, err = blotter(UNQUOTED, "--verbose", market=curve)
    assert code == 0
    assert column(rows, "yield") == pytest.approx([0.035] * 3, abs=6e-5)  # a curve's year is 365 days
    assert {row["source"] for row in rows[:-1]} == {"curve"}
    assert "marked off a curve" in err


def test_a_quote_wins_over_the_curve_and_a_bad_one_never_falls_back_to_it(blotter):
    market = "name,yield\n3Y,3.5\n10Y,3.5\n국고03875-2612,3.224\n23-6,n/a\n23-7,x3\n23-9,3.1\n23-9,3.2\n"
    code, rows, _ = blotter(UNQUOTED + "23-7,1\n23-9,1\n22-6,1\n", market=market)
    assert code == 1
    assert [row["source"] for row in rows[:3]] == ["market", "curve", "curve"]
    for row, cause in zip(rows[3:6], ("market.csv, line 6", "quoted twice", "cannot mark a linker"), strict=True):
        assert cause in row["error"]


@pytest.mark.parametrize(
    ("market", "cause"),
    [
        ("tenor,yield\n3Y,3.2\n3Y,4.1\n", "3Y is quoted twice"),
        ("tenor,yield\n3Y,3.2\n5Y,3.3\n10Y,high\n", "line 4"),
        ("date,3Y\n2024-02-01,3.2\n", "after settlement"),
        ("bond,수익률,민평\n23-6,3.2,3.3\n", "--market-column yield=수익률"),
    ],
)
def test_a_bad_market_file_stops_the_run(blotter, market, cause):
    code, rows, err = blotter(UNQUOTED, market=market)
    assert (code, rows) == (1, [])
    assert cause in err


def test_users_text_stays_text(blotter, tmp_path):
    texts = ["=1+1", "+SUM(A1)", "-2+3", "@cmd"]
    positions = "bond,face,yield,note\n" + "".join(f"23-6,1,0.03,{text}\n{text},1,0.03,\n" for text in texts)
    _, rows, _ = blotter(positions, "-o", tmp_path / "out.xlsx")
    assert [row["note"] for row in rows[:-1:2]] == [row["bond"] for row in rows[1::2]] == ["'" + text for text in texts]
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["Blotter"].iter_rows() for cell in row]
    for text in texts:
        assert {cell.data_type for cell in cells if cell.value == text} == {"s"}


def test_the_workbook_has_live_formulas_with_their_values(blotter, tmp_path):
    _, rows, _ = blotter(BOOK, "-o", tmp_path / "out.xlsx")
    formulas, values = (openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=only) for only in (False, True))
    assert formulas["Blotter"]["E8"].value.text == "=[1]!KTB_BLOTTER($B$9:$B$311,$C$4,$D$9:$D$311,$C$9:$C$311)"
    assert formulas["Blotter"].freeze_panes == "C9"
    assert len(formulas["Risk"]._charts) == 2
    totals = [values["Blotter"][cell].value for cell in ("C6", "I6", "J6", "K6", "L6")]
    assert totals == pytest.approx(
        [float(rows[-1][label]) for label in ("face", "value", "duration", "convexity", "dv01")]
    )
    assert sum(values["Risk"].cell(row, 3).value for row in range(15, 26)) == pytest.approx(totals[-1])


@pytest.mark.parametrize("row", ["23-6,1e9,,", ",1e9,0.03,", "23-6,1,000,0.03,", "23-6,1e9,3.2,"])
def test_a_failed_row_makes_every_total_in_the_workbook_an_error(blotter, tmp_path, row):
    code, _, _ = blotter(BOOK + row, "-o", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)
    shown = [book["Blotter"][cell].value for cell in ("C6", "I6", "J6", "L6")]
    shown += [book["Risk"][cell].value for cell in ("B7", "B14", "F12")]
    assert code == 1
    assert all(text.startswith("#") for text in shown)
    assert "incomplete" in book["Blotter"]["E4"].value
    assert any("line 5" in str(cell.value) for cell in book["Blotter"][12])


def test_an_input_is_never_overwritten_and_a_failure_leaves_the_old_output(blotter, tmp_path, monkeypatch):
    for name, content in (("file.csv", UNQUOTED), ("market.csv", "tenor,yield\n3Y,3.2\n")):
        code, _, err = blotter(UNQUOTED, "-o", tmp_path / name, market="tenor,yield\n3Y,3.2\n")
        assert (code, (tmp_path / name).read_text("utf-8")) == (1, content)
        assert "never overwritten" in err

    def locked(*_):
        raise PermissionError

    old = write(tmp_path, "old", "out.xlsx")
    monkeypatch.setattr("os.replace", locked)
    code, _, err = blotter(BOOK, "-o", old)
    assert (code, old.read_text()) == (1, "old")
    assert "close it in Excel" in err
    assert not list(tmp_path.glob("*.tmp"))
