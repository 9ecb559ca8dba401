"""The Bonds sheet: a day's closes with their yields and risk, and one bond in detail."""

from pricing.messages import tr
from workbooks import market, styles
from workbooks.charts import Chart, Series
from workbooks.formulas import Call
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.workbook import Workbook

_SHIFTS_BP = (-300, -200, -100, -25, 0, 25, 100, 200, 300)
_BENCHMARKS = ("2Y", "3Y", "5Y", "10Y", "20Y", "30Y")
_QUOTES = ("+2원", "-0.5원", "오버2", "언더3", "-4bp")


def add(workbook: Workbook) -> None:
    sheet = workbook.sheet(
        "Bonds",
        tr("Bonds"),
        tr("{source}. Prices are dirty, per 10,000 face.", source=tr(market.CLOSES_SOURCE)),
    )
    trade_date = sheet.field("B5", tr("Trade date"), market.TRADE_DATE)
    settle = sheet.field("B6", tr("Settlement"), Call("KTB_SETTLE", trade_date), styles.DATE)
    closes = sheet.table(
        "B8", [tr("Bond"), tr("Price")], [close[:2] for close in market.CLOSES], [styles.TEXT, styles.PRICE]
    )
    bonds, prices = closes[1:, 0], closes[1:, 1]
    sheet.put("D8", tr("Yield"), role="header")
    yields = sheet.spill("D9", Call("KTB_YIELD", bonds, settle, prices, 3), styles.PERCENT, header=False)
    columns = (
        (tr("Accrued"), Call("KTB_ACCRUED", bonds, settle), styles.PRICE),
        (tr("Duration"), Call("KTB_DURATION", bonds, settle, yields), styles.DECIMAL_4),
        (tr("Macaulay"), Call("KTB_DURATION", bonds, settle, yields, "macaulay"), styles.DECIMAL_4),
        (tr("Convexity"), Call("KTB_CONVEXITY", bonds, settle, yields), styles.DECIMAL_2),
        (tr("DV01 of 100억, won"), Call("KTB_DV01", bonds, settle, yields, 10**10), styles.WON),
    )
    for column, (heading, call, number_format) in enumerate(columns, start=4):
        sheet.put((7, column), heading, role="header")
        sheet.spill((8, column), call, number_format, header=False)
    workbook.named["ten_year"], workbook.named["ten_year_duration"] = bonds[5], sheet.range("F14")
    _add_shock(sheet, settle)
    _add_benchmarks(sheet, trade_date)
    _add_quotes(sheet, settle)
    _add_switch_and_forward(sheet, settle, bonds, yields)


def _add_benchmarks(sheet: Sheet, day: Range) -> None:
    sheet.section("B51", tr("The benchmarks on the trade date"))
    sheet.put("B52", tr("Bond"), role="header")
    tenors = sheet.table("C52", [tr("Tenor")], [[tenor] for tenor in _BENCHMARKS], styles.TEXT)
    sheet.spill("B53", Call("KTB_BENCHMARK", tenors[1:], day), header=False)


def _add_shock(sheet: Sheet, settle: Range) -> None:
    name, _, ytm = market.CLOSES[-1]
    sheet.section("B20", tr("One bond under shifts of its yield"))
    bond = sheet.put("B21", name, styles.TEXT, "input")
    rate = sheet.put("C21", ytm, styles.PERCENT, "input")
    shifts = sheet.table("B23", [tr("Shift, bp")], [[shift] for shift in _SHIFTS_BP], styles.WHOLE)
    shock = sheet.spill("C23", Call("KTB_SHOCK", bond, settle, rate, shifts[1:]), {"shift_bp": "0", "*": styles.PRICE})
    lines = [
        Series(tr("True change"), shock.under("shift_bp"), shock.under("change")),
        Series(tr("Duration alone"), shock.under("shift_bp"), shock.under("duration_estimate"), "dashed"),
        Series(tr("With convexity"), shock.under("shift_bp"), shock.under("convexity_estimate"), "points"),
    ]
    sheet.chart(
        "B34", Chart("scatter", tr("Price change per 10,000 face"), lines, tr("Shift, bp"), y_format=styles.WHOLE)
    )


def _add_quotes(sheet: Sheet, settle: Range) -> None:
    name, _, ytm = market.CLOSES[1]
    sheet.section("B60", tr("Brokers' quotes, with the close standing in for the agencies' yield"))
    bond = sheet.put("B61", name, styles.TEXT, "input")
    mark = sheet.put("C61", ytm, styles.PERCENT, "input")
    quotes = sheet.table("B63", [tr("Quote")], [[quote] for quote in _QUOTES], styles.TEXT)
    sheet.put("C63", tr("Yield"), role="header")
    sheet.spill("C64", Call("KTB_QUOTE", bond, settle, mark, quotes[1:]), styles.PERCENT, header=False)
    formats = {"won": "+0.0;-0.0;0.0", "price": styles.PRICE, "yield": styles.PERCENT, "*": styles.DECIMAL_2}
    sheet.section("E62", tr("The same bond, by half won"))
    sheet.spill("E63", Call("KTB_LADDER", bond, settle, mark, 2), formats)


def _add_switch_and_forward(sheet: Sheet, settle: Range, bonds: Range, yields: Range) -> None:
    sheet.section("B70", tr("A switch from the 3-year to the 10-year, with the same DV01"))
    face = sheet.field("B71", tr("Face sold"), 3 * 10**10, styles.WON)
    lot = sheet.field("B72", tr("Lot"), 10**9, styles.WON)
    switch = Call("KTB_SWITCH", bonds[1], bonds[5], settle, yields[1], yields[5], face, "dv01", lot)
    sheet.note("E73", tr("The face bought"))
    sheet.note("E74", tr("The cash left over, in won"))
    sheet.note("E76", tr("The DV01 left after rounding to the lot, in won"))
    sheet.spill("B73", switch, {"pickup_bp": styles.DECIMAL_2, "*": styles.WON}, header=False)

    sheet.section("B78", tr("The 30-year bought forward, funded at the 5-year's yield"))
    delivery = sheet.field("B79", tr("Delivery"), "5Y", styles.TEXT)
    forward = Call("KTB_FORWARD", bonds[9], settle, yields[9], delivery, yields[2])
    sheet.spill("B80", forward, {"price": styles.PRICE, "yield": styles.PERCENT, "*": styles.DECIMAL_4}, header=False)
