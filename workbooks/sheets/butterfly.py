"""The Butterfly sheet: the five weightings side by side, and what each makes under shifts and twists."""

from pricing.messages import tr, tr_later
from workbooks import market, styles
from workbooks.charts import Chart, Series
from workbooks.formulas import Call
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.workbook import Workbook

_METHODS = ("cash", "50:50", "regression", "maturity", "pca")
_SCENARIOS = (
    (tr_later("Parallel -100"), -100, -100, -100),
    (tr_later("Unchanged"), 0, 0, 0),
    (tr_later("Parallel +100"), 100, 100, 100),
    (tr_later("Steepen -30/0/+30"), -30, 0, 30),
    (tr_later("Flatten +30/0/-30"), 30, 0, -30),
    (tr_later("Steepen -30/0/+15"), -30, 0, 15),
    (tr_later("Body +5"), 0, 5, 0),
)
_FIRST_METHOD_COLUMN, _WORKINGS_ROW = 5, 43


def add(workbook: Workbook) -> None:
    sheet = workbook.sheet(
        "Butterfly",
        tr("Butterfly"),
        tr("{source}. Amounts are won.", source=tr(market.CLOSES_SOURCE)),
        tr("The funding rate, and the history behind regression and pca, are made up."),
    )
    settle = sheet.field("B5", tr("Settlement"), market.SETTLE)
    body = sheet.field("B6", tr("Body's face"), -(10**10), styles.WON)
    days = sheet.field("B7", tr("Days held"), 30, "0")
    funding = sheet.field("B8", tr("Funding rate"), 0.035, styles.PERCENT)
    sheet.section("F9", tr("Face by method"))
    rows = [(name, ytm) for name, _, ytm in market.BUTTERFLY]
    legs = sheet.table("B10", [tr("Bond"), tr("Yield")], rows, [styles.TEXT, styles.PERCENT])
    bonds, yields = legs[1:, 0], legs[1:, 1]
    sheet.headings("D10", tr("Maturity"), tr("Rank"), *_METHODS)
    ranks = _add_ranks(sheet, bonds)
    sheet.put("E14", tr("Net cost"), role="total")
    sheet.section("B16", tr("Shifts in bp, in the order of the bonds above"))
    sheet.section("F16", tr("P&L by method, with carry and funding"))
    named = [(tr(name), *shifts) for name, *shifts in _SCENARIOS]
    scenarios = sheet.table("B17", [tr("Scenario"), "1", "2", "3"], named, [styles.TEXT, "0", "0", "0"])
    sheet.headings("F17", *_METHODS)

    bars = []
    for number, method in enumerate(_METHODS):
        top, column = _WORKINGS_ROW + number * (len(_SCENARIOS) + 3), _FIRST_METHOD_COLUMN + number
        sheet.section((top - 1, 1), tr("Workings: {method}", method=method))
        history = workbook.named["history"] if method in ("regression", "pca") else None
        call = Call("BUTTERFLY_WEIGHTS", bonds, settle, yields, method, body, None, history)
        weights = sheet.spill((top, 1), call, styles.WON)
        by_maturity = weights.under("face")[:3]
        for index, row in enumerate(bonds.rows):
            text = f"=INDEX({by_maturity.address(sheet)},{ranks[index].address(sheet)})"
            sheet.formula((row, column), text, by_maturity[int(ranks[index].value) - 1].value, styles.WON)
        sheet.link((13, column), weights.under("value")[3], styles.WON, "total")
        faces = sheet.range((10, column), 3)
        call = Call("BUTTERFLY_PNL", bonds, settle, yields, faces, scenarios[1:, 1:], days, funding)
        totals = sheet.spill((top, 7), call, styles.WON).under("total")
        sheet.headings((top, 6), tr("Scenario"))
        for index, row in enumerate(scenarios[1:].rows):
            sheet.link((row, column), totals[index], styles.WON)
            sheet.link((top + 1 + index, 6), scenarios[1 + index, 0], role="label")
        bars.append(Series(method, scenarios[1:, 0], sheet.range((17, column), len(_SCENARIOS))))
        workbook.named.setdefault("short_wing", by_maturity[0])
    sheet.chart("B26", Chart("column", tr("P&L by scenario, million won"), bars, y_format="#,##0,,", width=1100))


def _add_ranks(sheet: Sheet, bonds: Range) -> Range:
    """Each bond's place by maturity, so that the faces follow the bonds in whatever order they are typed."""
    for index, row in enumerate(bonds.rows):
        sheet.pick((row, 3), Call("KTB_INFO", bonds[index]), "maturity", styles.DATE)
    maturities = sheet.range("D11", 3)
    for index, row in enumerate(bonds.rows):
        text = f"=RANK({maturities[index].address(sheet)},{maturities.address(sheet)},1)"
        sheet.formula((row, 4), text, sorted(maturities.flat).index(maturities[index].value) + 1.0, "0")
    return sheet.range("E11", 3)
