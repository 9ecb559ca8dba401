"""The Curve sheet: a day's fit, its terms, and each bond against it."""

from pricing.messages import tr
from workbooks import market, styles
from workbooks.charts import Chart, Series
from workbooks.formulas import Call
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.workbook import Workbook

KNOT_FORMATS = {"tenor": styles.DECIMAL_2, "discount": styles.DECIMAL_6, "zero": styles.PERCENT}

_TENORS = (1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30)
_FIT_FORMATS = dict.fromkeys(("level", "slope", "curvature1", "curvature2"), styles.PERCENT)


def add(workbook: Workbook) -> None:
    sheet = workbook.sheet(
        "Curve",
        tr("Nelson-Siegel-Svensson curve"),
        tr(market.CLOSES_SOURCE) + ".",
        tr("Beyond the shortest and the longest bond, the fit holds the zero rate of that end."),
        tr("For more bonds, insert rows in the list and fill maturity and years down (Excel 2021 or later)."),
    )
    settle = sheet.field("B5", tr("Settlement"), market.SETTLE)
    rows = list(zip(market.NAMES, market.YIELDS, strict=True))
    quotes = sheet.table("B7", [tr("Bond"), tr("Yield")], rows, [styles.TEXT, styles.PERCENT])
    bonds, yields = quotes[1:, 0], quotes[1:, 1]
    years = _add_years(sheet, bonds, settle)
    smoothing = sheet.choices(sheet.field("B6", tr("Smoothing"), "auto", styles.TEXT), ("auto", "on", "off"))
    sheet.section("G5", "NSS_FIT")
    formats = _FIT_FORMATS | {"points": "0", "*": styles.DECIMAL_2}
    fitting = Call("NSS_FIT", bonds, yields, settle, None, None, None, smoothing)
    fit = sheet.spill("G7", fitting, formats, header=False, spare=1)[:-1]  # a smoothed fit has one more row
    workbook.named["fit_error"] = fit.beside("rmse_bp")
    sheet.section("J5", "CURVE_BOOTSTRAP")
    sheet.spill("J7", Call("CURVE_BOOTSTRAP", bonds, yields, settle), KNOT_FORMATS)

    tenors = sheet.table("B36", [tr("Tenor, years")], [[tenor] for tenor in _TENORS], "0.0")[1:]
    sheet.headings("C36", tr("Par yield"), tr("Discount factor"))
    par = sheet.spill("C37", Call("CURVE_PAR", fit, tenors), styles.PERCENT, header=False)
    sheet.spill("D37", Call("CURVE_DISCOUNT", fit, tenors), styles.DECIMAL_6, header=False)
    terms = sheet.spill("G36", Call("NSS_COMPONENTS", fit, tenors), {"tenor": "0.0", "*": styles.PERCENT})
    fitted = [Series(tr("Fitted par yield"), tenors, par), Series(tr("Market yield"), years, yields, "points")]
    parts = [Series(term, tenors, terms.under(term), "dashed", index + 1) for index, term in enumerate(_FIT_FORMATS)]
    sheet.chart(
        "B20",
        Chart("scatter", tr("The fitted curve over the market"), fitted, tr("Years"), y_format="0.00%"),
        Chart(
            "scatter",
            tr("The zero rate and its four terms"),
            [Series(tr("Zero rate"), tenors, terms.under("zero")), *parts],
            tr("Years"),
            y_format="0%",
        ),
    )
    _add_rich_cheap(sheet, bonds, yields, settle, "yield", None, smoothing=smoothing)


def _add_years(sheet: Sheet, bonds: Range, settle: Range) -> Range:
    sheet.headings("D7", tr("Maturity"), tr("Years left"))
    for index, row in enumerate(bonds.rows):
        maturity = sheet.pick((row, 3), Call("KTB_INFO", bonds[index]), "maturity", styles.DATE)
        text = f"=({maturity.address(sheet)}-{settle.address(sheet)})/365"
        sheet.formula((row, 4), text, (maturity.value - settle.value) / 365, styles.DECIMAL_2)
    return sheet.range("E8", len(bonds.rows))


def _add_rich_cheap(sheet: Sheet, *priced: Range | str | None, smoothing: Range) -> None:
    sheet.section("B54", tr("Rich and cheap against the fitted curve"))
    about = tr(
        "Rich is market minus model price: sell the rich, buy the cheap, and hold inside the band. "
        "'check' marks an outlier, which this fit leaves out. Prices are dirty, per 10,000 face."
    )
    sheet.note("B55", about)
    band = sheet.field("B56", tr("Band, bp"), 2, "0.0")
    formats = {"duration": styles.DECIMAL_2, "weight": styles.SHARE, "rich_bp": styles.BP, "*": styles.PRICE}
    table = sheet.spill("B75", Call("NSS_RICH_CHEAP", *priced, band, smoothing), formats | {"rich_pct": "0.000"})
    bars = [Series("rich_bp", table.under("bond"), table.under("rich_bp"))]
    sheet.chart("B58", Chart("column", tr("Rich (+) and cheap (-), bp"), bars, y_format="0", width=1212))
