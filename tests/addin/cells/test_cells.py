"""How cells are read, and how errors come back."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from pytest import approx

from addin import call
from addin.cells.errors import COM_ERROR_BASE, ERROR_NAMES, OMITTED, error_name
from addin.cells.kinds import AMOUNT, DATE, RATE, TENOR
from pricing import PricingError
from tests.support import error, pairs, serial, succeeded, table, value

NA = COM_ERROR_BASE + 2042
DAY = serial("2003-07-01")
PRICE = 10361.61


@pytest.mark.parametrize(
    "day",
    [DAY, DAY + 0.99, int(DAY), datetime(2003, 7, 1, 23, 59, tzinfo=UTC), 20030701.0, "20030701", "2003-07-01",
     "2003.7.1", "2003. 7. 1.", "2003/07/01", "2003년 7월 1일", "2003-07-01 15:30", "２００３-０７-０１"],
)  # fmt: skip
def test_dates(day):
    assert value("KTB_PRICE", "03-3", day, 0.0423, 2) == PRICE


@pytest.mark.parametrize("ytm", [0.0423, "4.23%", " 4.23 % ", "4.23％", "0.0423", Decimal("0.0423")])
def test_rates(ytm):
    assert value("KTB_PRICE", "03-3", DAY, ytm, 2) == PRICE


@pytest.mark.parametrize(
    ("kind", "cell", "expected"),
    [
        (AMOUNT, "10,000,000,000", 1e10),
        (AMOUNT, "100억", 1e10),
        (AMOUNT, "(50억)", -5e9),
        (AMOUNT, "-1.5조원", -1.5e12),
        (AMOUNT, "1억5천만", 1.5e8),
        (AMOUNT, "2천억", 2e11),
        (AMOUNT, "₩1,000", 1000),
        (RATE, "-0.5%", -0.005),
        (RATE, 0.0, 0.0),
        (RATE, 0.35, 0.35),
        (TENOR, "3m", 0.25),
        (TENOR, "18M", 1.5),
        (TENOR, "3개월", 0.25),
        (TENOR, "1년6개월", 1.5),
        (TENOR, "3년", 3),
        (TENOR, "91일", 91 / 365),
        (TENOR, "2.5", 2.5),
    ],
)
def test_text_that_is_read(kind, cell, expected):
    assert kind.read(cell) == expected


@pytest.mark.parametrize(
    ("kind", "cell", "cause"),
    [
        (DATE, "01/09/26", "ambiguous"),
        (DATE, "01/09/2026", "ambiguous"),
        (DATE, "2026-02-30", "not a valid date"),
        (DATE, 0.034, "not a date"),
        (DATE, 2026.0, "not a date"),
        (RATE, "3,25%", "not a rate"),
        (RATE, "3.25", "325%"),
        (RATE, -3.25, "-325%"),
        (RATE, "40%", "limit of 35%"),
        (RATE, date(2026, 1, 9), "not a rate"),
        (AMOUNT, "1,00", "not an amount"),
        (AMOUNT, "1억5천", "not an amount"),
        (AMOUNT, "(-5억)", "not an amount"),
        (AMOUNT, "억", "not an amount"),
        (AMOUNT, "1 000", "not an amount"),
        (TENOR, 101.0, "limit of 100"),
        (TENOR, "soon", "not a tenor"),
    ],
)
def test_text_that_is_refused(kind, cell, cause):
    with pytest.raises(PricingError, match=cause):
        kind.read(cell)


def test_an_error_names_the_argument_the_row_the_value_and_the_cure():
    rows = call("KTB_PRICE", "03-3", DAY, [[0.0423]] * 6 + [[3.25]], 2)
    assert rows == [[PRICE]] * 6 + [["#NUM! yield, row 7: 3.25 reads as 325%; type 3.25% or divide by 100"]]


def test_each_failure_stays_in_its_own_row():
    bonds = ["03-3", None, "03-3", "03-3", "what", "KTB 0450-0603", " ", "25-5", "03-3"]
    days = [DAY, DAY, DAY, DAY, DAY, serial("2007-01-02"), None, DAY, DAY]
    yields = [0.0423, 0.0423, None, NA, 0.0423, 0.0423, NA, 0.0423, "4.23%"]
    results = [error_name(cell) or cell for [cell] in call("KTB_PRICE", bonds, days, yields, 2)]
    assert results == [PRICE, "", "#N/A", "#N/A", "#VALUE!", "#NUM!", "", "#NUM!", PRICE]


def test_a_row_refused_after_others_keeps_its_own_number():
    rows = call("KTB_PRICE", [None, "junk", "25-5", "03-3"], "2026-01-09", 0.03)
    assert rows[3][0].startswith("#NUM! settle, row 4: 국고04750-0803(03-3) has matured")


@pytest.mark.parametrize(("code", "name"), ERROR_NAMES.items())
def test_an_input_error_is_repeated(code, name):
    assert error("KTB_DV01", "03-3", DAY, 0.04, COM_ERROR_BASE + code).startswith(f"{name} face")
    assert error("NSS_FIT", [1, 2, 3, 4], [0.03, 0.03, COM_ERROR_BASE + code, 0.03]).startswith(f"{name} quotes, row 3")
    assert error("CURVE_ZERO", COM_ERROR_BASE + code, 1).startswith(f"{name} curve")


def test_an_amount_that_equals_an_error_code_is_an_amount():
    assert value("KTB_DV01", "03-3", DAY, 0.0423, float(NA)) == approx(NA * PRICE * 4.1269e-8, rel=1e-4)


def test_the_result_keeps_the_shape_of_the_range():
    assert call("KTB_PRICE", "03-3", DAY, [[0.0423] * 3], 2) == [[PRICE] * 3]
    assert call("KTB_PRICE", (("03-3", None),) * 3, DAY, 0.0423, 2) == [[PRICE, ""]] * 3
    assert call("KTB_PRICE", [["03-3"], ["03-3"]], [[DAY]], [[0.0423, 0.0423]], 2) == [[PRICE], [PRICE]]
    assert "it has 3 cells, but bond has 2 cells" in error("KTB_PRICE", ["03-3"] * 2, DAY, [0.04] * 3)
    assert error("KTB_PRICE", [["03-3"] * 2] * 2, DAY, [0.04] * 4).startswith("#VALUE!")


def test_options_may_differ_by_row_and_a_blank_takes_the_default():
    durations = succeeded("KTB_DURATION", "국고04250-2412", "2023-08-31", 0.0373, ["Macaulay", None, " EXACT "])
    assert [cell for [cell] in durations] == approx([1.2451, 1.2223, 1.2245], abs=5e-5)
    assert value("KTB_DURATION", "03-3", DAY, 0.0423, OMITTED, OMITTED) == approx(4.1269, abs=5e-5)
    assert "use modified, macaulay" in error("KTB_DURATION", "03-3", DAY, 0.0423, "mod")


def test_a_blank_is_never_zero():
    assert error("KTB_PRICE", "03-3", DAY, None).startswith("#N/A yield")
    assert error("KTB_PRICE", "03-3", DAY, "").startswith("#N/A yield")
    assert error("KTB_PRICE", "03-3", DAY).startswith("#N/A yield: it is missing")
    assert error("KTB_BOND", None, "2030-01-01").startswith("#N/A coupon")
    assert error("KTB_PRICE", "03-3", DAY, False).startswith("#VALUE! yield")
    assert error("CURVE_BOOTSTRAP", [1, 2], [9700, 9400], None, "price", 1, [0.0, None]).startswith(
        "#N/A coupons, row 2"
    )
    assert call("KTB_PRICE", None, DAY, None) == [[""]]


def test_prices_in_the_wrong_unit():
    assert "per 100" in error("KTB_YIELD", "03-3", DAY, 103.6161)
    assert "per 100" in error("KTB_YIELD", "국고채원금00000-5509", "2026-01-09", 36.5)
    assert "limit of 35%" in error("KTB_YIELD", "03-3", DAY, 2500)
    assert "per 100" in error("KTBF_YIELD", "KTB3F2603", 10536)


def test_limits_are_named():
    assert "200,000" in error("KTB_PRICE", [["03-3"]] * 200_001, DAY, 0.04)
    assert len(call("KTB_PRICE", [["03-3"]] * 200_000, DAY, 0.04)) == 200_000
    assert "2,000" in error("NSS_FIT", [1 + row / 100 for row in range(2001)], [0.03] * 2001)
    assert "20,000" in error(
        "CURVE_FACTORS", [["date", 1, 3, 10], *([DAY + n, 0.03, 0.03, 0.03] for n in range(20_001))]
    )
    assert "100 years" in error("KTB_PRICE", "Bond 3% 2104-01-01 annual", DAY, 0.04)


def test_a_history_is_read_in_either_order_and_past_its_end():
    rows = [["2026-01-06", 0.02, 0.03, 0.04], ["2026-01-05", "1%", 0.02, 0.05]]
    padded = [[*row, None] for row in [[None, "1Y", "3년", 10], *rows, [None] * 4]]
    factors = table("CURVE_FACTORS", padded)
    assert factors["date"] == [serial("2026-01-05"), serial("2026-01-06")]
    assert factors["slope"] == approx([0.04, 0.02])
    header = ["date", 1, 3, 10]
    assert "appears twice" in error("CURVE_FACTORS", [header, rows[0], rows[0]])
    assert "no date" in error("CURVE_FACTORS", [header, [None, 0.02, 0.03, 0.04], rows[0]])
    assert "headings" in error("CURVE_FACTORS", rows)
    assert "row 2, column 3: 3.1 reads as 310%" in error("CURVE_FACTORS", [header, ["2026-01-06", 0.02, 3.1, 0.04]])


def test_a_series_is_a_list_or_dates_beside_values():
    figures = [1.0, 3.0, 2.0, 5.0, 4.0]
    dated = [[DAY + index, figure] for index, figure in enumerate(figures)]
    for series in (figures, [figures], ["spread", *figures, None], dated, [["date", "3s10s"], *dated[::-1]]):
        found = pairs("RV_BANDS", series)
        assert (found["last"], found["mean"]) == (4, 3)


def test_unknown_formulas_and_surplus_arguments():
    assert error("KTB_NOTHING").startswith("#NAME?")
    assert "too many" in error("KTB_ACCRUED", "03-3", DAY, 1)


def test_a_fault_of_ours_is_an_error_in_the_cell_and_a_line_in_the_log(monkeypatch):
    from addin.log import log_path

    monkeypatch.setattr("pricing.bonds.accrued_interest", lambda *_: 1 / 0)
    assert call("KTB_ACCRUED", "03-3", DAY)[0][0].startswith("#VALUE! internal error")
    assert "ZeroDivisionError" in log_path().read_text(encoding="utf-8")
