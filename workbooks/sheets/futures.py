"""The Futures sheet: the fair value step by step, beside the market and the CKLS value."""

from pricing.messages import tr
from workbooks import market, styles
from workbooks.charts import Chart, Series
from workbooks.formulas import Call
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.workbook import Workbook


def add(workbook: Workbook) -> None:
    sheet = workbook.sheet(
        "Futures",
        tr("Futures fair value"),
        tr(
            "Market: {source}. CKLS parameters: as printed by Choi, Seo and Oh (2003).",
            source=tr(market.FUTURES_SOURCE),
        ),
        tr("For another contract, =KTBF_BASKET(contract) lists its bonds. Leave a basket row blank if there are two."),
    )
    contract = sheet.field("B5", tr("Contract"), market.CONTRACT, styles.TEXT)
    today = sheet.field("B6", tr("Market date"), market.FUTURES_DATE)
    price = sheet.field("B7", tr("Market price"), market.FUTURES_PRICE, styles.DECIMAL_2)
    basket = sheet.table("B9", [tr("Basket"), tr("Yield")], market.BASKET, [styles.TEXT, styles.PERCENT])
    rates = tuple((tr(label), rate) for label, rate in market.FUNDING)
    funding = _fields(sheet, 14, tr("Funding rates"), rates, styles.PERCENT)
    params = _fields(sheet, 19, tr("CKLS parameters"), market.CKLS, styles.DECIMAL_4)
    priced = (contract, today, basket[1:, 0], basket[1:, 1])

    sheet.section("E8", tr("Step by step, per 10,000 face"))
    formats = {"forward_yield": styles.PERCENT, "*": styles.PRICE}
    steps = sheet.spill("E9", Call("KTBF_STEPS", *priced, funding), formats, spare=1)[:-1]  # a row for its note
    sheet.section("E16", tr("Basis"))
    formats = {"fair": styles.DECIMAL_4, "ticks": styles.BP, "implied_repo": styles.PERCENT, "*": styles.WON}
    sheet.spill("E17", Call("KTBF_BASIS", *priced, funding, price), formats, header=False, spare=1)
    sheet.section("H16", tr("CKLS tree"))
    formats = {"short_rate": styles.PERCENT, "*": styles.DECIMAL_4} | dict.fromkeys(
        ("fit_bp", "misfit_ticks"), styles.DECIMAL_2
    )
    tree = sheet.spill("H17", Call("KTBF_FAIR_CKLS", *priced, params), formats, header=False, spare=1)

    sheet.headings("E5", tr("Market price"), tr("Fair value"), "CKLS")
    sheet.link("E6", price, styles.DECIMAL_4, "total")
    workbook.named["fair"] = sheet.spill("F6", Call("KTBF_FAIR", *priced, funding), styles.DECIMAL_4, role="total")
    sheet.link("G6", tree.beside("fair"), styles.DECIMAL_4, "total")
    sheet.note("H7", tr("Each DV01 is in won, for one contract."))
    sheet.headings("H5", tr("DV01, basket"), tr("DV01, notional"), tr("Basket status"))
    sheet.cell("H6", Call("KTBF_DV01", contract, price, today), styles.WON)
    sheet.cell("I6", Call("KTBF_DV01", contract, price), styles.WON)
    sheet.pick("J6", Call("KTBF_INFO", contract), "basket")

    sheet.section("B26", tr("Arbitrage to expiry, in won"))
    face = sheet.field("B27", tr("Face"), 10**10, styles.WON)
    final = sheet.field("B28", tr("Final yield"), 0.03, styles.PERCENT)
    sheet.spill(
        "B29", Call("KTBF_ARBITRAGE", *priced, funding, price, face, final), {"*": styles.WON}, header=False, spare=1
    )
    names = steps.under("bond")[:-1]
    bars = [
        Series(tr("Today"), names, basket[1:, 1]),
        Series(tr("At expiry"), names, steps.under("forward_yield")[:-1]),
    ]
    sheet.chart("E26", Chart("column", tr("Yields today and at expiry"), bars, y_format="0.00%"))


def _fields(sheet: Sheet, row: int, title: str, rows: tuple[tuple[str, float], ...], number_format: str) -> Range:
    sheet.section((row, 1), title)
    cells = [sheet.field((row + 1 + index, 1), *pair, number_format) for index, pair in enumerate(rows)]
    return cells[0].through(cells[-1])
