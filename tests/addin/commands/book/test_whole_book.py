"""`ktb blotter`, `ktb pnl` and `ktb hedge --book` on the mixed book of the manual's day on the desk."""

import csv
import io

import pytest
from pytest import approx

from tests.addin.commands.book.one_day import BLOTTER, END, FILES, PNL, START, write
from tests.support import market_file, succeeded, table

pytestmark = pytest.mark.usefixtures("one_day")
POSITIONS, MARKET, TRADES = (list(csv.reader(io.StringIO(text))) for text in FILES.values())


def test_the_commands_give_the_formulas_figures(run):
    found, expected = run(*BLOTTER)[0], table("BOOK_VALUE", POSITIONS, START, MARKET)
    assert all(found[label][:-1] == expected[label] for label in ("kind", "price", "value", "dv01", "source"))
    assert (found["bond"][-1], found["dv01"][-1]) == ("total", approx(sum(expected["dv01"])))
    assert run(*BLOTTER, "--by", "fund")[0] == table("BOOK_RISK", POSITIONS, START, MARKET, "fund")
    found, _ = run(*PNL, "--market", "market.csv", "--trades", "trades.csv", "--funding", "3%", "--by", "kind")
    assert found == table("BOOK_PNL", POSITIONS, START, MARKET, END, MARKET, TRADES, 0.03, "kind")
    found, _ = run(
        "hedge", "--book", "positions.csv", "--trades", "trades.csv", "--date", END, "--market", "market.csv"
    )
    tonight = succeeded("BOOK_POSITIONS", TRADES, END, POSITIONS, "fund")
    assert found["contracts"] == table("BOOK_HEDGE", tonight, END, MARKET, ["3Y", "10Y"])["contracts"][:2]


def test_a_mixed_books_csv_reads_back(run):
    first, _ = run(*BLOTTER, "-o", "out.csv")
    assert run("blotter", "out.csv", *BLOTTER[2:])[0]["dv01"] == approx(first["dv01"])


def test_a_failed_row_leaves_no_total_that_could_pass(run):
    write("positions.csv", FILES["positions.csv"] + "KTB5F2703,,10,Credit,,,\n")
    cause = "positions.csv, line 8: price: market.csv has no price for KTB5F2703"
    found, err = run(*BLOTTER, code=1)
    assert found["bond"][-1] == "total (incomplete)" and cause in err
    for found, _ in (run(*BLOTTER, "--by", "fund", code=1), run(*PNL, *BLOTTER[4:], "--by", "fund", code=1)):
        figures = list(found.values())[1:-1]
        assert all(isinstance(column[0], float) and column[1:] == ["#N/A"] * 2 for column in figures)
        assert found["error"][2].startswith(cause)
    found, err = run("hedge", "--book", *BLOTTER[1:], code=1)
    assert not found and cause in err


def test_each_day_needs_its_own_quotes(run):
    lines = FILES["market.csv"].splitlines(keepends=True)
    days = [[lines[0], *(line for line in lines if line.startswith(day))] for day in (START, END)]
    dated = [write(f"dated{n}.csv", "".join(day)) for n, day in enumerate(days)]
    undated = [write(f"plain{n}.csv", "".join(line.partition(",")[2] for line in day)) for n, day in enumerate(days)]
    expected, _ = run(*PNL, "--market", "market.csv")
    assert run(*PNL, "--market", *reversed(dated))[0] == expected
    found, err = run(*PNL, "--market", undated[0], "--market", undated[1], "--verbose")
    assert found == expected and f"plain1.csv has no date, and is assumed to be for {END}" in err
    assert f"no quotes for {END}" in run(*PNL, "--market", dated[0], code=1)[1]
    assert "plain1.csv: its quotes have no date" in run(*PNL, "--market", dated[0], undated[1], code=1)[1]


def test_trades_outside_the_period_are_listed(run):
    write("more.csv", FILES["trades.csv"] + f"{START},국고26-6,buy,900억,,4.1%,,Rates\n")
    (expected, _), (found, err) = (
        run(*PNL, *BLOTTER[4:], "--trades", name, "-v") for name in ("trades.csv", "more.csv")
    )
    assert found == expected and f"(after {START}, up to {END}) are left out: line 4" in err


def test_a_bond_known_by_its_terms_takes_the_markets_quote_for_its_name(run):
    write("one.csv", "instrument,face,coupon,maturity,frequency\n한국전력1400,100억,4.4%,2029-04-15,4\n")
    quotes = write("quotes.csv", "instrument,yield\n3Y,3.8%\n한국전력1400,4.21%\n")
    assert run("blotter", "one.csv", "--date", START, "--market", quotes)[0]["yield"][0] == 0.0421


def test_a_hedge_from_typed_prices_leaves_the_duration_asked_for(run):
    write("own.csv", "bond,face,yield\n26-6,500억,4.07%\n")
    terms = ("--settle", END, "--futures", "10Y=107.5", "--target", "2")
    for risk in ("basket", "notional"):
        whole, one = (
            run("hedge", *args, *terms, "--dv01", risk)[0]
            for args in (["--book", "own.csv"], ["26-6", "500억", "4.07%"])
        )
        assert whole["contracts"] == one["contracts"]
    assert "no price is known" in run("hedge", "--book", "own.csv", "--date", START, code=1)[1]


def test_the_date_is_the_markets_last_unless_given_and_a_holiday_is_pointed_out(run):
    assert run("blotter", "positions.csv", *BLOTTER[4:])[0] == run(*BLOTTER[:3], END, *BLOTTER[4:])[0]
    hedge = ("hedge", "--book", "positions.csv", *BLOTTER[4:])
    assert run(*hedge)[0] == run(*hedge, "--date", END)[0]
    for held in (("--book", "positions.csv", *BLOTTER[4:]), ("26-6", "100억", "4.1%")):
        _, err = run("hedge", *held, "--futures", "10Y=107", "--settle", "2026-12-25")
        assert "2026-12-25 is not a business day" in err


def test_mistakes_in_the_command(run):
    assert "--settle" in run("blotter", "positions.csv", code=2)[1]
    assert "--book" in run("hedge", "26-6", code=2)[1]
    assert "--by: 'desk' is not a heading" in run(*BLOTTER, "--by", "desk", code=1)[1]


def test_krxs_own_replies_and_a_real_history(run):
    markets = [market_file(f"files/market_krx_{name}.json") for name in ("api", "futures", "general")]
    write("book.csv", "instrument,quantity\n23-10,3e10\nKTB3F2403,-300\nKTB5F2403,1\n")
    args = ("blotter", "book.csv", "--date", "2024-01-04", "--market", *markets)
    found, err = run(*args, "--history", market_file("data/ktb_kofia_daily.csv"), "--verbose")
    assert found["price"][1:3] == [105.03, 107.92]
    assert (found["value"][0], found["dv01"][0]) == approx((30_623_237_516, 8_412_812), abs=1)
    assert 0 < found["var"][-1] < found["es"][-1] < found["worst"][-1] and "from 500 1-day changes" in err
