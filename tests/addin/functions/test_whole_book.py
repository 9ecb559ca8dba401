"""The BOOK_ formulas, through cells. The measures themselves are tested beside QuantLib in tests/pricing/book."""

from datetime import UTC, date, datetime, time, timedelta

import pandas as pd
import pytest
from pytest import approx

from addin import call
from addin.engine.memory import forgetting
from addin.functions.whole_book import ranges
from pricing import book
from tests.book_peer import TODAY, market_table, positions_table, random_book
from tests.support import error, serial, succeeded, table

ROWS, QUOTES = random_book(4, positions=20, bonds=12, swaps=3)
POSITIONS, MARKET = positions_table(ROWS), market_table(QUOTES)
NEXT_DAY, NEXT_MARKET = date(2026, 1, 12), market_table({name: 1.002 * quote for name, quote in QUOTES.items()})
BOND = next(row.instrument for row in ROWS if row.kind == "bond")
TRADES = [
    ["date", "instrument", "quantity", "yield", "price", "fund"],
    [NEXT_DAY, BOND, 2e9, 0.031, None, "A"],
    [NEXT_DAY, "KTB3F2603", -30.0, None, 105.4, "F"],
    [NEXT_DAY, "IRS 2026-01-13 to 2029-01-13 at 3%", 1e10, None, None, "F"],
]
DAYS = pd.bdate_range(end=TODAY, periods=41).date
HISTORY = [["date", "3Y", "10Y"], *([day, 0.03 + n * n % 7 * 1e-4, 0.033 + n % 5 * 1e-4] for n, day in enumerate(DAYS))]


@pytest.mark.parametrize(
    ("name", "args", "header"),
    [
        ("VALUE", (POSITIONS, TODAY, MARKET), "instrument kind quantity yield price value dv01 source"),
        ("RISK", (POSITIONS, TODAY, MARKET, "fund"), "group value dv01 3M 6M 1Y 2Y 3Y 5Y 7Y 10Y 20Y 30Y 50Y"),
        ("RISK", (POSITIONS, TODAY, MARKET, "kind", ("10Y", "18M")), "group value dv01 10Y 18M"),
        ("SCENARIO", (POSITIONS, TODAY, MARKET, (3, 10), ((5, 0), (-5, 9)), "instrument"), "group 1 2"),
        ("VAR", (POSITIONS, TODAY, MARKET, HISTORY, 0.9, 2, 30, "fund"), "group var es worst worst_date"),
        ("HEDGE", (POSITIONS, TODAY, MARKET, ("3Y", "KTB10F2603"), 1e6), "contract contracts dv01"),
        ("POSITIONS", (TRADES, NEXT_DAY, None, "fund"), "instrument quantity cost realised fund"),
        (
            "PNL",
            (POSITIONS, TODAY, MARKET, NEXT_DAY, NEXT_MARKET, TRADES, 0.026, "fund"),
            "group carry level curve spread trading funding total",
        ),
        ("CASHFLOWS", (POSITIONS, TODAY, date(2028, 1, 1)), "date coupon principal total"),
    ],
)
def test_cells_give_what_dataframes_do(name, args, header):
    found = table(f"BOOK_{name}", *args)
    frames = (pd.DataFrame(arg[1:], columns=arg[0]) if isinstance(arg, list) else arg for arg in args)
    expected = getattr(book, f"book_{name.lower()}")(*frames)
    assert list(found)[: len(header.split())] == header.split()
    assert list(found) == list(expected)
    for label, column in expected.items():
        cells = ["" if pd.isna(cell) else serial(cell) if isinstance(cell, date) else cell for cell in column]
        assert found[label] == approx(cells, abs=1e-9)


def test_a_book_of_bonds_has_the_blotters_figures():
    names, faces, yields = ["23-10", "23-6", "22-6"], [3e10, -1.5e10, 1e9], [0.03224, 0.03252, 0.009]
    found = table("BOOK_VALUE", [["종목", "액면", "수익률"], *zip(names, faces, yields, strict=True)], "2024-01-04")
    expected = table("KTB_BLOTTER", names, "2024-01-05", yields, faces)
    assert all(found[label] == expected[label] for label in ("price", "value", "dv01"))


def test_a_failure_names_the_ranges_row_and_spares_the_other_groups():
    held = [["instrument", "face", "fund"], ["cash", 5e8, "A"], [None] * 3, ["KTB3F2606", 1e8, "B"], [None] * 3]
    reason = "#N/A positions, row 4: price: market has no price for KTB3F2606; add it"
    assert call("BOOK_VALUE", held, TODAY, MARKET)[2] == ["KTB3F2606", "future", 1, *[reason] * 5]
    assert call("BOOK_RISK", held, TODAY, MARKET, "fund", [3])[1:] == [
        ["A", 5e8, 0, 0],
        ["B", *[reason] * 3],
        ["total", *[reason] * 3],
    ]
    assert call("BOOK_VAR", held, TODAY, MARKET, HISTORY, 0.9, 1, 20)[1] == ["total", *[reason] * 4]
    assert error("BOOK_HEDGE", held, TODAY, MARKET, "3Y") == reason


def test_positions_from_trades_are_a_table_of_positions():
    held = succeeded("BOOK_POSITIONS", TRADES, NEXT_DAY, POSITIONS, "fund")
    by_hand = [*POSITIONS, *([name, size, fund, None] for _, name, size, _, _, fund in TRADES[1:])]
    found, expected = (table("BOOK_RISK", each, NEXT_DAY, NEXT_MARKET, "fund") for each in (held, by_hand))
    assert all(found[label] == approx(expected[label]) for label in expected)


@pytest.mark.parametrize("market", [None, [[None, None]], MARKET[:1]])
def test_a_book_with_its_own_marks_needs_no_market(market):
    held = [["instrument", "face", "yield"], ["25-5", 1e10, 0.034]]
    [[expected]] = succeeded("KTB_SCENARIO", "25-5", NEXT_DAY, 0.034, 1e10, 3, 10)
    assert table("BOOK_SCENARIO", held, TODAY, market, 3, 10)["1"] == approx([expected])


def test_an_empty_book_is_worth_nothing():
    assert table("BOOK_RISK", POSITIONS[:1], TODAY, MARKET, "fund", [3]) == {
        "group": ["total"],
        **{label: [0] for label in ("value", "dv01", "3Y")},
    }
    assert table("BOOK_PNL", POSITIONS[:1], TODAY, MARKET, NEXT_DAY, NEXT_MARKET, TRADES[:1])["total"] == [0]


def test_refusals():
    assert "use instrument, kind, quantity, fund" in error("BOOK_RISK", POSITIONS, TODAY, MARKET, "desk")
    assert error("BOOK_RISK", "#REF!", TODAY, MARKET).startswith("#REF! positions")
    assert error("BOOK_SCENARIO", POSITIONS, TODAY, MARKET, [1, 3, 5], [[1, 2], [3, 4]]).startswith("#VALUE! shifts_bp")
    assert error("BOOK_HEDGE", POSITIONS, TODAY, MARKET, ["3Y", "KTB10F2606"]).startswith("#N/A contracts, row 2")
    assert error("BOOK_VAR", POSITIONS, TODAY, MARKET, HISTORY).startswith("#N/A history")
    assert error("BOOK_PNL", POSITIONS, NEXT_DAY, MARKET, TODAY, MARKET).startswith("#NUM! end")


def test_a_check_forgets_what_it_found_in_another_book():
    history = [["date", "3Y"], *([serial(TODAY) - back, 0.03 + back * 1e-4] for back in range(5))]
    for name, severity in (("nonsense", "error"), ("cash", "detail")):
        assert call("BOOK_CHECK", [["instrument", "quantity"], [name, 1e9]], TODAY, None, history)[1][0] == severity


def test_a_table_is_read_again_only_when_one_of_its_own_cells_changes(monkeypatch):
    reads, read_held = [], ranges.read_held
    monkeypatch.setattr(ranges, "read_held", lambda *given: reads.append(1) or read_held(*given))

    def total(formula, due, ytm):
        held = [["instrument", "product", "face", "maturity", "yield"], ["A", "cd", 1e10, due, 0.03]]
        market = [["instrument", "yield"], ["25-5", ytm]]
        return table(formula, held, TODAY, market)["value"][-1]

    due = datetime.combine(TODAY + timedelta(90), time(), UTC)
    first = total("BOOK_VALUE", due, 0.03)
    assert total("BOOK_RISK", due.date(), 0.04) == first and len(reads) == 1
    assert total("BOOK_VALUE", due + timedelta(1), 0.03) < first and len(reads) == 2


def test_a_table_that_is_read_once_gives_each_market_its_own_figures():
    sized, unsized = [["instrument", "face"], ["25-5", 1e10]], [["instrument", "value"], ["25-5", 1e10]]
    for held, ytm in [(each, ytm) for each in (sized, unsized) for ytm in (0.03, 0.04, 0.03)]:
        arguments = "BOOK_VALUE", held, TODAY, [["instrument", "yield"], ["25-5", ytm]]
        found = table(*arguments)
        with forgetting():
            assert found == table(*arguments) and found["yield"] == [ytm]


def test_a_standard_history_in_a_range_that_is_too_wide_is_no_guess():
    rows = [["date", "3Y", "10Y"], *([45290.0 + day, 0.032, 0.033] for day in range(5))]
    positions = [["instrument", "quantity", "yield"], ["23-10", 1e9, 0.03]]
    found = table("BOOK_CHECK", positions, "2024-01-04", None, [[*row, None, None] for row in rows])
    assert "It is read by the layout 'standard-history'." in found["message"]
