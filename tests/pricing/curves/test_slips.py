"""Slips in swap quotes and fixings are refused, and real steps pass."""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from pricing import PricingError, book
from pricing.curves.slips import misplaced_points, require_in_line
from pricing.dates import parse_tenor
from tests.book_tables import rows
from tests.support import error, market_rows, pairs, succeeded, table, value

TODAY = date(2026, 12, 21)
TENORS = ["1D", "1M", "2M", "3M", "6M", "9M", "1Y", "18M", "2Y", "3Y", "5Y"]
RATES = [0.03, 0.0302, 0.0308, 0.0313, 0.0325, 0.0336, 0.0345, 0.0356, 0.0363, 0.037, 0.0378]


@pytest.mark.parametrize(("formula", "first"), [("OIS_CURVE", 0), ("IRS_CURVE", 3)])
def test_a_slip_at_any_tenor_is_named(formula, first):
    tenors, rates = TENORS[first:], RATES[first:]
    for at, rate in enumerate(rates):
        for slip in (rate / 10, -rate, 0.0, *((rate + 0.01, rate - 0.01) if at else ())):
            slipped = [*rates[:at], slip, *rates[at + 1 :]]
            assert f"at {tenors[at]} is far from the rates at neighbouring tenors" in error(
                formula, tenors[::-1], slipped[::-1], TODAY
            )


@pytest.mark.parametrize(
    ("tenors", "rates"),
    [
        (["1D", "1W", "1M", "3M"], [0.025, 0.0325, 0.033, 0.035]),  # on the eve of a rise of 75 bp
        (["1D", "1M", "3M"], [0.025, 0.025, 0.031]),
        (["1D", "3M", "1Y", "2Y", "5Y"], [0.05, 0.042, 0.03, 0.024, 0.026]),
        (["1D", "1Y", "5Y"], [0.031, 0.047, 0.04]),  # a hump between quotes that are far apart
        (["1D", "1Y", "2Y", "3Y", "5Y"], [0.001, 0.0015, 0.003, 0.006, 0.014]),
    ],
)
def test_steps_humps_and_inversions_pass(tenors, rates):
    assert [label for label in table("OIS_CURVE", tenors, rates, TODAY)["ois_quote"] if label] == tenors


@pytest.mark.parametrize("file", ["ktb_kofia_daily.csv", "ktb_par_daily.csv"])
def test_no_real_curve_is_refused_until_a_slip_is_planted(file):
    days = market_rows(file)
    assert len(days) > 900
    for row in days:
        quotes = {parse_tenor(key.removeprefix("CD_")): rate for key, rate in row.items() if key[0] in "C123456789"}
        tenors, rates = np.array([(tenor, float(rate) / 100) for tenor, rate in quotes.items() if rate]).T
        require_in_line(tenors, rates)
    with pytest.raises(PricingError, match="is far from the rates at neighbouring tenors"):
        require_in_line(tenors, np.where(tenors == 3, rates / 10, rates))


@pytest.mark.parametrize(("file", "column"), [("kofr_daily.csv", "kofr"), ("kr_short_rates_daily.csv", "call")])
def test_no_real_overnight_rate_is_refused(file, column):
    rates = np.array([float(row[column]) / 100 for row in market_rows(file) if row[column]])
    assert not misplaced_points(np.arange(len(rates)), rates).any()


@pytest.mark.parametrize("slip", [0.2476, 0.0025, 0.0, -0.025])
def test_a_slipped_fixing_fails_only_the_periods_that_need_it(slip):
    fixings = [[f"2026-04-{day}", slip if day == 15 else 0.025] for day in range(13, 18)]
    for start in ("2026-04-13", "2026-04-15"):
        assert f"2026-04-15, {slip:.3%}, is far from those of the days around it" in error(
            "KOFR_COMPOUND", fixings, start, "2026-04-16"
        )
    assert value("KOFR_COMPOUND", fixings, "2026-04-16", "2026-04-17") == approx(0.025)


@pytest.mark.parametrize("slip", [0.00336, 0.0436])
@pytest.mark.parametrize("curve", ["OIS", "IRS"])
def test_a_slip_fails_only_a_books_swaps_on_that_curve(curve, slip):
    names = {name: value(f"{name}_SWAP", "2026-12-22", "1Y", 0.03) for name in ("OIS", "IRS")}
    quotes = {f"{name} {tenor}": rate for name in names for tenor, rate in zip(TENORS[4:], RATES[4:], strict=True)}
    market = rows("instrument yield", *(quotes | {"KOFR": 0.03, "CD": 0.031, f"{curve} 9M": slip}).items())
    found = book.book_value(rows("instrument quantity", *((name, 1e10) for name in names.values())), TODAY, market)
    assert found.value[:2].isna().tolist() == [name == curve for name in names]
    assert "at 9M is far from the rates at neighbouring tenors" in found.error[list(names).index(curve)]


def test_tenors_may_be_named_as_a_market_names_them():
    rates = [0.03, 0.031, 0.033]
    for first in ("KOFR", "O/N", "on", "익일물"):
        named = succeeded("OIS_CURVE", [first, "OIS 3M", "KOFR OIS 1년"], rates, TODAY)
        assert named == succeeded("OIS_CURVE", ["1D", "3M", "1Y"], rates, TODAY)
    named = succeeded("IRS_CURVE", ["CD 91", "IRS 6M", 1], rates, TODAY)
    assert named == succeeded("IRS_CURVE", ["3M", "6M", "1Y"], rates, TODAY)
    for other in ("call", "IRS 3M", "KOFR 3M"):
        assert "type KOFR or 1D" in error("OIS_CURVE", [other, "6M", "1Y"], rates, TODAY)


def test_a_quote_that_a_holiday_leaves_out_is_named():
    today, tenors = date(2025, 9, 25), ["1D", "1W", "2W", "1M", "3M"]  # a week and two both end after Chuseok
    spilled, swap = succeeded("OIS_CURVE", tenors, RATES[:5], today), (today, "2025-09-26", "3M", 0.03, 1e10)
    assert spilled[0][4] == "note" and "leaves out 1W" in spilled[1][4]
    for selection in (spilled, spilled[1:], [row[:4] for row in spilled]):
        assert pairs("OIS_VALUE", selection, *swap)["par_rate"] == approx(RATES[4], abs=1e-12)
    market = rows("instrument yield", *((f"OIS {t}", 0.03) for t in tenors[1:]), ("KOFR", 0.03))
    held = rows("instrument quantity", (value("OIS_SWAP", *swap[1:4]), 1e10))
    assert "leaves out 1W" in book.book_value(held, today, market).note[0]
