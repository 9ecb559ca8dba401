"""A securities house's own exports and a made-up fund, valued whole and checked against QuantLib."""

import csv
import io
import math
import re
from datetime import date

import numpy as np
import pytest
from pytest import approx

from addin import call
from addin.files.csv_text import to_csv
from addin.tables.layout.store import save_layout
from tests import fund_peer
from tests.book_peer import Peer, Row
from tests.curve_peer import twins_curve_yield
from tests.peers import ql_bond, ql_date, ql_price
from tests.support import ROOT, market_file

DAYS, SETTLES = (date(2026, 12, 18), date(2026, 12, 21)), (date(2026, 12, 21), date(2026, 12, 22))
FIXINGS = {date(2026, 10, 12): 0.0315, date(2026, 12, 15): 0.0319}


def desk(name):
    return market_file(f"files/desk/{name}.csv")


def records(name, titles):
    return list(csv.DictReader(desk(name).read_text(encoding="cp949").splitlines()[titles:]))


def number(text):
    return float(text.replace(",", ""))


def printed(ktb, *args):
    code, out, err = ktb(*args, "--format", "csv")
    assert code == 0, err
    return list(csv.DictReader(io.StringIO(out))), err


class Close:
    """One day's market, and each kind of row's worth on it, from the files' own cells."""

    def __init__(self, index):
        self.day, self.settle = DAYS[index], SETTLES[index]
        quotes = records(f"market_{self.day:%Y%m%d}", 1)
        self.prices = {row["종목"]: number(row["가격"]) for row in quotes if row["가격"]}
        self.rates = {row["종목"]: number(row["금리(%)"]) / 100 for row in quotes if row["금리(%)"]}

    def curve(self, name):
        found = ((re.fullmatch(rf"{name} (\d+)(년|일)", label), rate) for label, rate in self.rates.items())
        return {int(each[1]) if each[2] == "년" else int(each[1]) / 365: rate for each, rate in found if each}

    def on_curve(self, row):
        maturity = date.fromisoformat(row["만기일"])
        years, par = (maturity - self.settle).days / 365, {f"{tenor}Y": y for tenor, y in self.curve("국고").items()}
        if row["자산구분"] == "통안채":
            return np.interp(years, *zip(*self.curve("통안").items(), strict=True))
        if row["자산구분"] == "CP":  # under a year the zero curve is flat
            return math.expm1(2 * math.log1p(par["1Y"] / 2) * years) / years
        frequency = 12 // int(row["이자주기"])
        return twins_curve_yield(
            ql_bond(number(row["표면금리"]) / 100, maturity, frequency), frequency, self.settle, par
        )

    def price(self, row, ytm):
        maturity = date.fromisoformat(row["만기일"])
        if row["자산구분"] == "CP":
            return 1e4 * (1 - ytm * (maturity - self.settle).days / 365)
        frequency = 12 // int(row["이자주기"])
        return ql_price(
            ql_bond(number(row["표면금리"]) / 100, maturity, frequency), ql_date(self.settle), ytm, frequency
        )

    def moved_yield(self, row):
        """It keeps its spread to its curve. CD did not move, nor does a real yield."""
        is_still = "FRN" in row["종목명"] or row["자산구분"] == "물가채"
        return number(row["민평수익률"]) / 100 + (0 if is_still else self.on_curve(row) - Close(0).on_curve(row))

    def worth(self, row):
        """A future's is its price in won."""
        kind, sign = row["자산구분"], -1 if row["매매구분"] in ("매도", "Pay") else 1
        if kind == "국채선물":
            return sign * number(row["계약수"]) * 1e6 * self.prices[row["종목명"]]
        face = sign * number(row["액면금액"]) * 1e6
        if kind == "현금":
            return face
        if kind in ("RP매도", "IRS"):
            start, rate = date.fromisoformat(row["발행일"]), number(row["표면금리"]) / 100
            if kind == "RP매도":
                return face * (1 + rate * (self.day - start).days / 365)
            swap = Row("swap", face, "", None, "swap", (start, date.fromisoformat(row["만기일"]), rate))
            return Peer([swap], {}, self.day, {0.25: self.rates["CD 91일"], **self.curve("IRS")}, FIXINGS).worth()[0]
        return face * self.price(row, self.moved_yield(row)) / 1e4


def test_every_row_of_a_desks_export_is_valued(ktb):
    flags = "--date", DAYS[0], "--market", desk("market_20261218"), desk("fixings")
    (*found, total), _ = printed(ktb, "blotter", desk("positions_20261218"), *flags)
    held, close = records("positions_20261218", 2), Close(0)
    expected = [0 if row["자산구분"] == "국채선물" else close.worth(row) for row in held]
    assert len(found) == 25 and [float(row["value"]) for row in found] == approx(expected, abs=1)
    assert float(total["value"]) == approx(sum(expected), abs=1) and all(row["dv01"][0] != "#" for row in found)


def test_the_desks_next_day_pnl_with_its_trades(ktb):
    markets = desk("market_20261218"), desk("market_20261221"), desk("fixings")
    flags = "--from", DAYS[0], "--to", DAYS[1], "--trades", desk("trades_20261221"), "--by", "펀드명"
    found, _ = printed(ktb, "pnl", desk("positions_20261218"), *flags, "--market", *markets)
    first, last, held = Close(0), Close(1), records("positions_20261218", 2)
    made = dict.fromkeys((row["펀드명"] for row in held), 0.0)
    for row in held:
        made[row["펀드명"]] += last.worth(row) - first.worth(row)
    for trade in records("trades_20261221", 1):
        row = next(row for row in held if row["종목명"] == trade["종목명"])
        sign = -1 if trade["매매구분"] == "매도" else 1
        if trade["계약수"]:
            gain = number(trade["계약수"]) * 1e6 * (last.prices[row["종목명"]] - number(trade["체결단가"]))
        else:
            paid = math.floor(last.price(row, number(trade["체결수익률"]) / 100))
            gain = number(trade["체결수량(백만)"]) * 100 * (last.price(row, last.moved_yield(row)) - paid)
        made[trade["펀드명"]] += sign * gain
    expected = made | {"total": sum(made.values())}
    assert {row["group"]: float(row["total"]) for row in found} == approx(expected, abs=2)


def blotter_of(ktb, name, *flags, day="2026-07-02"):
    (*rows, total), err = printed(ktb, "blotter", market_file(f"files/faults/{name}.csv"), "--date", day, *flags)
    return rows, total, err


def test_floaters_have_the_duration_of_their_reset(ktb):
    rows, _, _ = blotter_of(ktb, "floaters")
    assert [float(row["duration"]) for row in rows] == approx([4 / 365, 0.01], abs=1e-4)


@pytest.mark.parametrize(("name", "kind"), [("borrowed", "borrowed"), ("repo_rows", "repo"), ("repo_as_short", "repo")])
def test_a_borrowing_or_a_repo_has_none_of_its_bonds_risk(ktb, tmp_path, name, kind):
    (quotes := tmp_path / "market.csv").write_text("instrument,yield\n23-6,3.70%\n23-2,4.40%\n")
    (bond, other), _, _ = blotter_of(ktb, name, "--market", quotes)
    assert round(float(bond["dv01"])) == 2_078_361 and other["kind"] == kind
    assert float(other["value"]) == (-8e9 if kind == "repo" else 0) and abs(float(other["dv01"])) <= 8e9 / 365e4


def test_rows_with_no_terms_keep_their_value_and_have_no_invented_risk(ktb):
    rows, total, err = blotter_of(ktb, "no_terms")
    assert float(total["value"]) == approx(110_240_000) and "36.3% (40,050,000 won) of the value has no risk" in err
    assert [row["dv01"] == "#N/A" for row in (*rows, total)] == [False, True, False, True, True]


def test_a_missing_frequency_is_found_from_the_price_and_the_yield(ktb):
    rows, _, _ = blotter_of(ktb, "no_frequency")
    assert [round(float(row["value"]) / 1e6) for row in rows] == [10_000, 4_961]


def test_what_is_no_plain_bond_is_its_own_product_or_is_named_in_a_warning(ktb):
    rows, _, err = blotter_of(ktb, "not_plain_bonds", day="2026-12-18")
    warnings = "".join(line for line in err.splitlines() if line.startswith("WARNING"))
    assert len(rows) == 6 and all(row["kind"] == "floater" or row["bond"] in warnings for row in rows)


def test_a_rows_own_mark_beats_the_curve_only_if_it_is_dated_today(ktb, tmp_path):
    curves = "--market", market_file("files/faults/market_curves.csv")
    rows, _, err = blotter_of(ktb, "own_mark", *curves, day=DAYS[0])
    assert [row["source"] for row in rows] == ["curve"] * 2 and re.search(r"WARNING: .*26-5.* won", err)
    assert float(rows[1]["yield"]) == approx(0.03415 + 0.00355 * (468 / 365 - 1))  # on the MSB's curve
    text = market_file("files/faults/own_mark.csv").read_text(encoding="utf-8")
    (dated := tmp_path / "dated.csv").write_text(f"기준일 {DAYS[0]}\n{text}", encoding="utf-8")
    (*rows, _), _ = printed(ktb, "blotter", dated, *curves)
    assert [float(row["value"]) for row in rows] == approx([29_747_630_000, 20_090_500_000], rel=1e-5)


def test_a_fund_of_five_thousand_rows_reads_under_one_layout(ktb, tmp_path):
    fund, path = fund_peer.random_fund(1, 5000, 1200), tmp_path / "fund.csv"
    path.write_text(to_csv(fund_peer.export(fund)), encoding="cp949")
    save_layout("fund", fund_peer.LAYOUT)
    (*found, total), err = printed(ktb, "blotter", path, "--date", fund_peer.TODAY)
    peer = fund_peer.FundPeer(fund)
    assert [float(row["value"]) for row in found] == approx(peer.worth().tolist(), abs=0.01) and "guessed" not in err
    assert float(total["dv01"]) == approx(peer.ladder([1]).sum(), rel=2e-3)


def test_the_manuals_example_of_products_is_valued_whole():
    text = re.search(r"```csv\n(.*?)```", (ROOT / "docs/reference/products.md").read_text(encoding="utf-8"), re.S)[1]
    header, *found = call("BOOK_VALUE", list(csv.reader(io.StringIO(text))), DAYS[0])
    assert [row[header.index("kind")] for row in found] == ["bond", "floater", "paper", "repo", "bond"]
    assert [row[header.index("value")] for row in found][3:] == approx([-2e10, 30.12e8])


LIST = """종목코드,종목명,수량,평가금액(원)
KR103501GG62,국고03500-2906(26-5),{0},198341165
KR6029882F34,가나캐피탈2011-2,{0},{1}
KRZS0006C018,다라노들 20261128-91-1(단),{0},59597589
KRZS0006C067,마바스타 20260918-91-1(단),{0},10000000
KRD010010001,원화예금,{0},{2}
"""


def published(tmp_path, name, size, bond=40_100_000):
    (path := tmp_path / name).write_text(LIST.format(size, bond, 90_000_000 - bond), encoding="utf-8")
    return path


@pytest.mark.parametrize("size", ["0", "-", ""])
def test_a_list_with_valuations_and_no_sizes_keeps_every_won(ktb, tmp_path, size):
    (*rows, total), _ = printed(ktb, "blotter", published(tmp_path, "list.csv", size), "--date", DAYS[0])
    assert float(total["value"]) == 198_341_165 + 59_597_589 + 10_000_000 + 90_000_000
    assert [float(row["dv01"]) for row in rows[2:4]] == approx([59_597_589 * 68 / 365e4, 0])


def test_without_sizes_a_purchase_is_never_a_profit(ktb, tmp_path):
    first, last = published(tmp_path, "first.csv", "-"), published(tmp_path, "last.csv", "-", bond=80_200_000)
    markets = "--market", desk("market_20261218"), desk("market_20261221")
    found, err = printed(
        ktb, "pnl", first, "--from", DAYS[0], "--to", DAYS[1], *markets, "--closing", last, "--by", "instrument"
    )
    assert float(found[1]["total"]) == 0 and "a profit cannot be told from a purchase" in err


def test_a_layout_carries_a_listed_fund_though_no_column_says_what_rows_are(ktb, tmp_path):
    rows = "KR103502GG95,국고00000-5609(26-8),10000000,10100000\n152380,KODEX 국채선물10년,100,7000000\n"
    (path := tmp_path / "list.csv").write_text(LIST.partition("\n")[0] + "\n" + rows, encoding="utf-8")
    code, _, err = ktb("blotter", path, "--date", DAYS[0])
    assert code == 1 and "line 3" in err and "line 2" not in err and "set its product to 'other'" in err
    layout = """format = 1
table = "positions"
headings = ["종목코드", "종목명", "수량", "평가금액(원)"]
[columns]
isin = "종목코드"
instrument = "종목명"
face = { column = "수량", unit = "원" }
value = "평가금액(원)"
product = { column = "종목명", other = ["KODEX 국채선물10년"], named = ["*"] }
"""
    save_layout("list", layout)
    found, _ = printed(ktb, "blotter", path, "--date", DAYS[0])
    assert [float(row["value"]) for row in found] == approx([10_100_000, 7_000_000, 17_100_000])
