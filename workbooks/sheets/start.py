"""The Start sheet: the four headline results, and the way to each sheet."""

from pricing.messages import tr, tr_later
from workbooks import market, styles
from workbooks.workbook import Workbook

_GUIDE = {
    "Blotter": tr_later("The morning sheet: totals by fund, the next ticket, the DV01 ladder, scenarios, VaR and P&L"),
    "Positions": tr_later("Paste your positions here: bonds, futures, swaps and cash"),
    "Market": tr_later("Paste today's quotes here"),
    "Trades": tr_later("Paste today's trades here"),
    "Previous": tr_later("Paste the previous day's quotes here, for the P&L"),
    "Yields": tr_later("Paste a daily history of yields here, for the VaR"),
    "Groups": tr_later("Each of the morning sheet's measures, for every fund"),
    "Bonds": tr_later("Price, yield and risk of a day's closes, and the benchmarks"),
    "Curve": tr_later("The fitted curve and its four terms, and each bond rich or cheap against it"),
    "History": tr_later("A made-up history: level, slope and curvature, their bands, and principal components"),
    "Butterfly": tr_later("Five weightings side by side, with P&L"),
    "Swaps": tr_later("Made-up swap rates: spreads, a swap's value, an asset swap and a butterfly of spreads"),
    "Futures": tr_later("Fair value step by step, the basis and CKLS"),
    "Portfolio": tr_later("Dynamic Nelson-Siegel and optimal weights, on a simulated history"),
    "Simulated": tr_later("The simulated history behind that portfolio"),
    "SelfTest": tr_later("Press Ctrl+Alt+F9 there: PASS means that the add-in works on this PC"),
}


def add(workbook: Workbook) -> None:
    live = (
        tr("Yellow cells are inputs. The rest are live formulas, saved with their values."),
        tr("To recalculate, run 'ktb install' once, or use 'ktb demo -o desk.xlsm'."),
    )
    frozen = (
        tr("This copy holds values only, so it opens anywhere and nothing in it recalculates."),
        tr("The live workbook needs Excel for Windows. There the yellow cells are inputs."),
    )
    workbook.sheet("Start", tr("KTB desk"), *(live if workbook.is_live else frozen))


def fill(workbook: Workbook) -> None:
    """Fills in the sheet. Call it after the sheets that it links to have been added."""
    sheet, named = workbook.sheets["Start"], workbook.named
    sheet.headings("B5", tr("Formula"), tr("Result"), tr("What it is"))
    duration = tr("Modified duration of {bond}", bond=named["ten_year"].value)
    error = tr("Error in bp of the curve through the closes of {day}", day=market.TRADE_DATE)
    fair = tr("Theoretical price of {contract} on {day}", contract=market.CONTRACT, day=market.FUTURES_DATE)
    headlines = (
        ("KTB_DURATION", "ten_year_duration", styles.DECIMAL_4, duration),
        ("NSS_FIT", "fit_error", styles.DECIMAL_2, error),
        ("BUTTERFLY_WEIGHTS", "short_wing", styles.WON, tr("Face of the shorter wing in the cash-neutral butterfly")),
        ("KTBF_FAIR", "fair", styles.DECIMAL_4, fair),
    )
    for row, (formula, source, number_format, meaning) in enumerate(headlines, start=5):
        sheet.put((row, 1), formula, role="label")
        sheet.link((row, 2), named[source], number_format)
        sheet.put((row, 3), meaning)

    sheet.section("B11", tr("Sheets"))
    names = [name for name in _GUIDE if workbook.is_live or name in workbook.sheets]
    for row, name in enumerate(names, start=11):
        sheet.worksheet.write_url(row, 1, f"internal:'{name}'!A1", workbook.format("link", styles.GENERAL, True), name)
        sheet.note((row, 2), tr(_GUIDE[name]))
    help_line = tr("Type =KTB_HELP() for every formula, and =KTB_WHY(cell) for the cause of an error.")
    sheet.note((12 + len(names), 1), help_line)
