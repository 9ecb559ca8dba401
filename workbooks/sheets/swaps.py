"""The Swaps sheet: spreads by tenor, the swap curve, a swap, an asset swap, a butterfly of spreads, and KOFR."""

from pricing.messages import tr
from workbooks import made_up, market, styles
from workbooks.charts import Chart, Series
from workbooks.formulas import Call
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.sheets.curve import KNOT_FORMATS
from workbooks.workbook import Workbook

_SPREADS = {"irs_ktb": "IRS - KTB", "crs_irs": "CRS - IRS", "crs_ktb": "CRS - KTB"}


def add(workbook: Workbook) -> None:
    sheet = workbook.sheet("Swaps", tr("Swaps and their spreads"), tr(made_up.WARNING), tr("The 3M IRS rate is CD 91."))
    today = sheet.field("B5", tr("Market date"), market.TRADE_DATE)
    rows = list(zip(made_up.SWAP_TENORS, made_up.SWAP_KTB, made_up.SWAP_IRS, made_up.SWAP_CRS, strict=True))
    quotes = sheet.table("B7", [tr("Tenor"), "KTB", "IRS", "CRS"], rows, [styles.TEXT, *[styles.PERCENT] * 3])
    tenors, ktb, irs, crs = (quotes[1:, column] for column in range(4))
    formats = {"tenor": styles.DECIMAL_2, "*": styles.PERCENT}
    sheet.section("G6", tr("Spreads"))
    spreads = sheet.spill("G7", Call("SWAP_SPREADS", tenors, ktb, irs, crs), formats)
    years = spreads.under("tenor")
    rates = [Series(name, years, column) for name, column in (("KTB", ktb), ("IRS", irs), ("CRS", crs))]
    gaps = [Series(name, years, spreads.under(label)) for label, name in _SPREADS.items()]
    sheet.chart(
        "B18",
        Chart("scatter", tr("Rates"), rates, tr("Years"), y_format="0.0%", width=480, height=280),
        Chart("scatter", tr("Spreads"), gaps, tr("Years"), y_format="0.0%", width=480, height=280),
    )

    sheet.section("G33", tr("The swap curve"))
    curve = sheet.spill("G34", Call("IRS_CURVE", tenors, irs, today), KNOT_FORMATS)
    sheet.section("B33", tr("One swap; a positive notional receives fixed"))
    start = sheet.field("B34", tr("Start date"), Call("KTB_SETTLE", today), styles.DATE)
    maturity = sheet.field("B35", tr("Maturity"), "3Y", styles.TEXT)
    fixed = sheet.field("B36", tr("Fixed rate"), 0.033, styles.PERCENT)
    notional = sheet.field("B37", tr("Notional"), 10**10, styles.WON)
    call = Call("IRS_VALUE", curve, today, start, maturity, fixed, notional)
    sheet.spill("B38", call, {"par_rate": styles.PERCENT, "*": styles.WON}, header=False)
    sheet.section("B42", tr("One bond against the curve"))
    name, _, ytm = market.CLOSES[2]
    bond, rate = (
        sheet.field("B43", tr("Bond"), name, styles.TEXT),
        sheet.field("B44", tr("Yield"), ytm, styles.PERCENT),
    )
    sheet.field("B45", tr("Asset-swap spread"), Call("KTB_ASW", curve, bond, start, rate), styles.PERCENT)
    sheet.field("B46", tr("Z-spread"), Call("CURVE_ZSPREAD", curve, bond, start, rate), styles.PERCENT)

    sheet.section("L6", tr("A butterfly in swap spreads: each bond against a swap that offsets its DV01, in won"))
    wings = [(name, ytm) for name, _, ytm in market.BUTTERFLY]
    legs = sheet.table("M7", [tr("Bond"), tr("Yield")], wings, [styles.TEXT, styles.PERCENT])
    body = sheet.field("M11", tr("Body's face"), -(10**10), styles.WON)
    sheet.spill("L13", Call("BUTTERFLY_SWAP_SPREAD", legs[1:, 0], today, legs[1:, 1], curve, "50:50", body), styles.WON)
    _add_kofr(sheet, today)


def _add_kofr(sheet: Sheet, today: Range) -> None:
    sheet.section("B49", tr("KOFR swaps; the 1D rate is yesterday's KOFR"))
    rows = list(zip(made_up.OIS_TENORS, made_up.OIS_RATES, strict=True))
    quotes = sheet.table("B50", [tr("Tenor"), "OIS"], rows, [styles.TEXT, styles.PERCENT])
    sheet.section("G49", tr("The KOFR curve"))
    call = Call("OIS_CURVE", quotes[1:, 0], quotes[1:, 1], today)
    curve = sheet.spill("G50", call, KNOT_FORMATS | {"ois_quote": styles.TEXT})
    sheet.section("L49", tr("The overnight rate priced after each Bank of Korea meeting"))
    formats = {"date": styles.DATE, "rate": styles.PERCENT, "*": styles.DECIMAL_2}
    sheet.spill("L50", Call("OIS_MEETINGS", curve, today), formats)

    sheet.section("G61", tr("Past fixings"))
    fixings = sheet.table("G62", [tr("Date"), "KOFR"], made_up.KOFR_FIXINGS, [styles.DATE, styles.PERCENT])[1:, :]
    sheet.section("B61", tr("A KOFR swap that has started"))
    start = sheet.field("B62", tr("Start date"), made_up.KOFR_FIXINGS[0][0], styles.DATE)
    maturity = sheet.field("B63", tr("Maturity"), "1Y", styles.TEXT)
    fixed = sheet.field("B64", tr("Fixed rate"), 0.035, styles.PERCENT)
    notional = sheet.field("B65", tr("Notional"), 10**10, styles.WON)
    sheet.field("B66", tr("KOFR so far"), Call("KOFR_COMPOUND", fixings, start, today), styles.PERCENT)
    sheet.put("B67", tr("The OIS in a book"), role="label")
    sheet.cell("C67", Call("OIS_SWAP", start, maturity, fixed), role="note")  # a note runs on, and widens no column
    call = Call("OIS_VALUE", curve, today, start, maturity, fixed, notional, fixings)
    sheet.spill("B68", call, {"par_rate": styles.PERCENT, "*": styles.WON}, header=False)
