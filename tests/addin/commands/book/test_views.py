"""Choosing rows, grouping twice, trying trades and the unit of amounts, on the book of the manual's day."""

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from tests.addin.commands.book.one_day import BLOTTER, FILES, PNL, write

pytestmark = pytest.mark.usefixtures("one_day")
TRADED = (*PNL, "--market", "market.csv", "--trades", "trades.csv")
HEDGE = ("hedge", "--date", "2026-12-16", "--market", "market.csv", "--book")
HEADER, *ROWS = FILES["positions.csv"].splitlines()
IDEAS = "instrument,face,contracts,fund\n26-6,100억,,New\nKTB10F2703,,-50,Rates\n"


def only(name, keep):
    return write(name, "\n".join([HEADER, *filter(keep, ROWS)]))


def history():
    from workbooks.made_up import daily_history

    header, *rows = daily_history(120)
    return write("history.csv", "\n".join(",".join(map(str, row)) for row in (header, *rows)))


def test_where_gives_what_a_file_of_those_rows_alone_gives(run):
    rates = only("rates.csv", lambda row: "Rates" in row)
    assert run(*BLOTTER, "--where", "FUND=rates")[0] == run("blotter", rates, *BLOTTER[2:])[0]
    assert run(*TRADED, "--where", "fund=Rates")[0] == run("pnl", rates, *TRADED[2:])[0]
    assert run(*HEDGE, "positions.csv", "--where", "fund=Rates")[0] == run(*HEDGE, rates)[0]


def test_where_leaves_out_the_trades_of_other_funds_too(run):
    assert run(*TRADED, "--where", "fund=Credit")[0]["trading"] == [0]


def test_values_of_one_heading_are_alternatives_and_headings_all_apply(run):
    found, _ = run(*BLOTTER, "--where", "kind=bond", "--where", "kind=swap", "--where", "fund=Rates")
    assert [name[:3] for name in found["bond"]] == ["국고0", "국고0", "IRS", "tot"]


@pytest.mark.parametrize(
    ("condition", "said"),
    [("fund=Rate", "use one of Rates, Credit"), ("desk=A", "'desk' is not a heading"), ("fund", "HEADING=VALUE")],
)
def test_a_condition_that_cannot_be_met_is_refused(ktb, condition, said):
    code, out, err = ktb(*BLOTTER, "--where", condition)
    assert (code, out) == (1, "") and "--where" in err and said in err


def test_where_never_hides_a_row_that_may_belong(run):
    write("positions.csv", FILES["positions.csv"] + "국고26-6,10억,,,,,\nnonsense,10억,,Rates,,,\n")
    assert "WARNING: positions.csv: Rows with no fund are left out: 1." in run(*BLOTTER, "--where", "fund=Credit")[1]
    assert "line 9" in run(*BLOTTER, "--where", "kind=bond", code=1)[1]


@pytest.mark.parametrize("command", [BLOTTER, TRADED])
def test_a_subtotal_is_its_groups_row_and_a_subgroup_is_that_group_alone(run, command):
    more = ("--history", history()) if command is BLOTTER else ()
    both, _ = run(*command, *more, "--by", "fund", "--by", "kind")
    funds, _ = run(*command, *more, "--by", "fund")
    kinds, _ = run(*command, *more, "--by", "kind", "--where", "fund=Rates")
    assert both["subgroup"] == ["bond", "future", "swap", "total", "bond", "cash", "total", ""]
    assert both["group"] == [*["Rates"] * 4, *["Credit"] * 3, "total"]
    for label in set(funds) - {"group", "worst_date"}:
        assert [both[label][row] for row in (3, 6, 7)] == approx(funds[label], abs=0.01)
        assert both[label][:4] == approx(kinds[label], abs=0.01)


def test_a_failed_row_fails_its_subgroup_its_subtotal_and_the_total_alone(run):
    write("positions.csv", FILES["positions.csv"].replace("국고26-5,500억", "국고26-5,"))
    found, _ = run(*BLOTTER, "--by", "fund", "--by", "kind", code=1)
    assert [row for row, error in enumerate(found["error"]) if error] == [0, 3, 7]


def test_a_third_level_is_refused(ktb):
    code, _, err = ktb(*BLOTTER, "--by", "fund", "--by", "kind", "--by", "sector")
    assert code == 2 and "twice for two levels" in err


def test_the_risk_after_undated_trades_is_that_of_a_book_that_holds_them(run):
    flags = ("--by", "fund", "--history", history())
    found, _ = run(*BLOTTER, *flags, "--trades", write("ideas.csv", IDEAS))
    before, _ = run(*BLOTTER, *flags)
    write("positions.csv", FILES["positions.csv"] + "26-6,100억,,New,,,\nKTB10F2703,,-50,Rates,,,\n")
    after, _ = run(*BLOTTER, *flags)
    assert found["trades"] == ["before", "change", "after"] * 4 and found["group"][::3] == after["group"]
    for label in ("value", "dv01", "10Y", "var"):
        earlier = [*before[label][:2], 0, before[label][2]]
        assert found[label][0::3] == approx(earlier) and found[label][2::3] == approx(after[label])
        assert found[label][1::3] == approx([new - old for old, new in zip(earlier, after[label], strict=True)])


def test_undated_trades_are_added_to_positions_that_hold_the_days_own(run):
    write("positions.csv", "instrument,face,trades_to\n26-6,100억,2026-12-16\n")
    found, _ = run(*BLOTTER, "--trades", write("ideas.csv", "instrument,face\n26-6,-100억\n"))
    assert found["dv01"][0] > 7e6 and found["dv01"][2] == approx(0, abs=1e-6)


def test_trades_of_which_none_is_of_the_day_are_a_warning(run):
    found, err = run(*BLOTTER, "--trades", "trades.csv")
    assert found["dv01"][1] == 0 and "WARNING: trades: 0 of 2 trades" in err


def test_a_bad_trade_fails_the_risk_after_it_and_is_placed_in_its_own_file(run):
    found, err = run(*BLOTTER, "--trades", write("ideas.csv", "instrument,face\nnonsense,10억\n26-6,10억\n"), code=1)
    assert [isinstance(cell, float) for cell in found["dv01"]] == [True, False, False] and "ideas.csv, line 2" in err


def test_a_pnl_still_needs_its_trades_dates(ktb):
    code, _, err = ktb(*PNL, "--market", "market.csv", "--trades", write("ideas.csv", IDEAS))
    assert code == 1 and "no column of trade dates" in err


def test_the_workbook_holds_the_trades_and_the_change(ktb):
    assert ktb(*BLOTTER, "--trades", write("ideas.csv", IDEAS), "--by", "fund", "-o", "day.xlsx")[0] == 0
    workbook = CalamineWorkbook.from_path("day.xlsx")
    assert len(workbook.get_sheet_by_name("Trades").to_python()) == 3 and "Change" in workbook.sheet_names


@pytest.mark.parametrize(
    ("unit", "face"), [("억", " 500.0000 "), ("백만원", " 50,000.00 "), ("won", " 50,000,000,000 ")]
)
def test_the_unit_is_for_people_and_csv_stays_in_won(ktb, run, unit, face):
    assert face in ktb(*BLOTTER, "--in", unit)[1]
    assert run(*BLOTTER, "--in", unit)[0]["face"][0] == 5e10


def test_an_unknown_unit_is_refused(ktb):
    code, _, err = ktb(*BLOTTER, "--in", "dollars")
    assert code == 2 and "'dollars' is not a unit" in err


def test_in_korean_a_table_for_people_has_korean_headings_and_csv_has_its_own(ktb, run, monkeypatch):
    english = run(*BLOTTER)[0]
    monkeypatch.setenv("KTB_LANG", "ko")
    for command in (BLOTTER, TRADED):
        heading = ktb(*command)[1].splitlines()[0]
        assert not any(letter.islower() for letter in heading), heading
    assert "평가금액" in ktb(*BLOTTER)[1] and run(*BLOTTER)[0] == english


@pytest.mark.parametrize("levels", [("--by", "fund"), ("--by", "kind", "--by", "fund")])
def test_a_trade_with_no_group_column_takes_its_positions_group(run, levels):
    write("trades.csv", "date,instrument,face,yield,fund\n2026-12-17,26-6,100억,4.13%,Rates\n")
    named, _ = run(*TRADED, *levels)
    write("trades.csv", "date,instrument,face,yield\n2026-12-17,26-6,100억,4.13%\n")
    assert run(*TRADED, *levels)[0] == named and any(named["trading"])


def test_a_trade_that_two_groups_could_own_fails_the_total(run):
    write("trades.csv", "date,instrument,face,yield\n2026-12-17,26-5,10억,3.9%\n")
    write("positions.csv", FILES["positions.csv"] + "국고26-5,10억,,Credit,,,\n")
    found, err = run(*TRADED, "--by", "fund", code=1)
    assert found["total"][-1] == "#N/A" and "trades.csv, line 2" in err
