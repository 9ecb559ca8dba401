"""The Portfolio sheet, and the Simulated sheet that holds its history and factors."""

from pricing.messages import tr, tr_later
from workbooks import simulated, styles
from workbooks.backtest import SUMMARY_FORMATS
from workbooks.charts import Chart, Series
from workbooks.formulas import Call
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.workbook import Workbook

_MONTHS, _WINDOW = 120, 96
_HELD = (("1Y", 0.1), ("3Y", 0.2), ("5Y", 0.3), ("7Y", 0.2), ("10Y", 0.2))
_ORIGIN = tr_later("The history is simulated from {source}: it is not market data.")


def add(workbook: Workbook) -> None:
    sheet = workbook.sheet(
        "Portfolio",
        tr("Optimal weights and their backtest"),
        tr(_ORIGIN, source=simulated.SOURCE),
        tr("The history comes from the model itself, so the backtest says nothing about the real market."),
    )
    history, quote = _add_history(workbook)
    sheet.section("B5", tr("Mandate"))
    aversion = sheet.field("B6", tr("Risk aversion"), 10)
    shortest = sheet.field("B7", tr("Duration from"), 4, "0.0")
    duration = shortest.through(sheet.field("B8", tr("Duration to"), 6, "0.0"))
    concentration = sheet.field("B9", tr("Concentration penalty"), 0.0002)
    turnover = sheet.field("B10", tr("Turnover penalty"), 0.0002)
    mapping = sheet.choices(sheet.field("B11", tr("Cash-flow mapping"), "pv"), ("pv", "cashflow", "zero"))
    window = sheet.field("B12", tr("Window, months"), _WINDOW, "0")
    held = sheet.table("B14", [tr("Tenor"), tr("Held")], _HELD, [styles.TEXT, styles.SHARE])
    tenors, mandate = held[1:, 0], (aversion, duration, concentration, turnover)

    sheet.section("E5", tr("Next month's weights"))
    formats = dict.fromkeys(("expected_return", "risk", "static_return"), "0.00%")
    formats |= {"duration": styles.DECIMAL_2, "*": styles.SHARE}
    optimise = Call("PORTFOLIO_OPTIMIZE", history, tenors, *mandate, held[1:, 1], None, mapping, quote)
    weights = sheet.spill("E6", optimise, formats, header=False)[: len(_HELD)]
    sheet.note("E16", tr("static_return: if the curve does not move"))
    bars = [Series(tr("Held"), tenors, held[1:, 1], colour=3), Series(tr("Optimal"), tenors, weights[:, 1], colour=0)]
    sheet.chart("H4", Chart("column", tr("Weights"), bars, y_format="0%", width=480))

    sheet.section("E21", tr("The same mandate, refitted each month after the first window"))
    study = (history, tenors, *mandate, window, None, mapping, quote)
    sheet.spill("E22", Call("PORTFOLIO_BACKTEST", *study), SUMMARY_FORMATS)
    _add_forecast(sheet, history, quote)
    sheet.section("E67", tr("The backtest's weights, by the date when they were chosen"))
    sheet.spill("E68", Call("PORTFOLIO_WEIGHTS", *study), {"date": styles.DATE, "*": styles.SHARE}, spare=_WINDOW)


def _add_forecast(sheet: Sheet, history: Range, quote: Range) -> None:
    sheet.section("E33", tr("Forecast zero rates, with a 95% band"))
    months = sheet.field("B34", tr("Months ahead"), 12, "0")
    call = Call("DNS_FORECAST", history, history[0, 1:], months, quote)
    forecast = sheet.spill("E34", call, {"tenor": styles.DECIMAL_2, "*": styles.PERCENT})
    years = forecast.under("tenor")
    lines = [
        Series(tr("Latest"), years, history[-1, 1:], "points", 1),
        Series(tr("Forecast"), years, forecast.under("rate"), colour=0),
        Series(tr("Lower band"), years, forecast.under("lower"), "dashed", 3),
        Series(tr("Upper band"), years, forecast.under("upper"), "dashed", 3),
    ]
    sheet.chart("E50", Chart("scatter", tr("Zero rates"), lines, tr("Years"), y_format="0.0%"))


def _add_history(workbook: Workbook) -> tuple[Range, Range]:
    sheet = workbook.sheet(
        "Simulated", tr("A simulated history and its Dynamic Nelson-Siegel fit"), tr(_ORIGIN, source=simulated.SOURCE)
    )
    quote = sheet.choices(sheet.field("B4", tr("Kind of rate"), "zero"), ("zero", "yield"))
    header, *rows = simulated.simulated_zero_history(_MONTHS)
    sheet.section("K22", tr("History: only the yellow cells are read; 'ktb backtest' takes a longer one"))
    history = sheet.table("K23", header, rows, styles.PERCENT)

    sheet.section("B22", tr("Parameters"))
    totals = dict.fromkeys(("loglik", "aic", "bic"), styles.PRICE)
    sheet.spill("B23", Call("DNS_FIT", history, quote), totals | {"*": styles.DECIMAL_6})
    sheet.section("F22", tr("Filtered factors"))
    factors = sheet.spill("F23", Call("DNS_FACTORS", history, quote), {"date": styles.DATE, "*": styles.PERCENT})
    by_factor = [Series(name, factors.under("date"), factors.under(name)) for name in ("level", "slope", "curvature")]
    by_tenor = [Series(label, history[1:, 0], history.under(label)) for label in ("1Y", "3Y", "10Y")]
    sheet.chart(
        "B6",
        Chart("dates", tr("Filtered factors"), by_factor, y_format="0.0%"),
        Chart("dates", tr("Zero rates"), by_tenor, y_format="0.0%"),
    )
    return history, quote
