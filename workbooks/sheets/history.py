"""A history with its factors, bands and principal components: on four sheets, or for the sample on one."""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from pricing.messages import tr
from workbooks import made_up, styles
from workbooks.built_in import NOT_AVAILABLE
from workbooks.charts import ROWS, Chart, Series
from workbooks.formulas import Call
from workbooks.ranges import Evaluate, Range
from workbooks.sheet import Sheet
from workbooks.workbook import Workbook

_USUAL_TENORS = ("1Y", "3Y", "10Y")
_LONGEST_WINDOW = 60
_SIGNAL_COLUMN, _CHART_COLUMN = 6, 12


def add(workbook: Workbook) -> None:
    header, *rows = made_up.history()
    notes = tr(made_up.WARNING), tr("'ktb history FILE -o FILE.xlsx' makes the same study of your own history.")
    sheet = workbook.sheet("History", tr("Yield history, its factors and how unusual they are"), *notes)
    bands, components, factors, data = accumulate((5, len(rows) + 19, len(header) + 24, len(rows) + 10))
    for top, title in zip((bands, components, factors, data), _titles().values(), strict=True):
        sheet.section((top - 1, 1), title)
    history = workbook.named["history"] = _add_history(sheet, data, header, rows)
    _add_bands(sheet, bands, _add_factors(sheet, factors, history))
    _add_components(sheet, components, history)
    sheet.widths[_SIGNAL_COLUMN] = 8  # its text runs on to the right, and leaves the other tables narrow


def history_workbook(
    evaluate: Evaluate,
    labels: Sequence[str],
    dates: Sequence[date],
    rates: Sequence[Sequence[Any]],
    source: str,
    is_live: bool = True,
) -> Workbook:
    """`labels` are three tenors or more, rising; `rates` has a row of decimals for each date, with None in the gaps."""
    workbook, titles = Workbook(evaluate, is_live), _titles()
    data, factors, bands, components = (
        workbook.sheet(name, titles[name], source) for name in ("History", "Factors", "Bands", "PCA")
    )
    data.freeze(4, 2)
    history = _add_history(data, 3, ["date", *labels], [[day, *row] for day, row in zip(dates, rates, strict=True)])
    _add_bands(bands, 2, _add_factors(factors, 2, history))
    _add_components(components, 2, history)
    return workbook


def _titles() -> dict[str, str]:
    return {
        "Bands": tr("How unusual each factor is"),
        "PCA": tr("Principal components of the changes"),
        "Factors": tr("Level, slope and curvature"),
        "History": tr("Yield history"),
    }


def _factor_names() -> dict[str, str]:
    return {"level": tr("Level"), "slope": tr("Slope"), "curvature": tr("Curvature")}


def _add_history(sheet: Sheet, top: int, header: Sequence[Any], rows: Sequence[Sequence[Any]]) -> Range:
    history = sheet.table((top, 1), header, rows, styles.PERCENT)
    lines = [Series(label, history[1:, 0], history.under(label)) for label in _three_tenors(header[1:])]
    sheet.chart((top + 1, len(header) + 2), Chart("dates", tr("Yields"), lines, y_format="0.0%"))
    return history


def _three_tenors(labels: Sequence[str]) -> Sequence[str]:
    """The usual three, with a spare column in the place of any that the history lacks."""
    spare = [label for label in (labels[-1], labels[0], labels[len(labels) // 2]) if label not in _USUAL_TENORS]
    chosen = [*(label for label in _USUAL_TENORS if label in labels), *spare, *labels]
    return sorted(list(dict.fromkeys(chosen))[:3], key=labels.index)


def _add_factors(sheet: Sheet, top: int, history: Range) -> Range:
    about = tr(
        "Level is the long yield; slope is long minus short; "
        "curvature is twice the middle's height above the line between them."
    )
    sheet.note((top, 1), about)
    tenors = zip(
        (tr("Short tenor"), tr("Middle tenor"), tr("Long tenor")), _three_tenors(history[0, 1:].flat), strict=True
    )
    cells = [sheet.field((row, 1), *pair, styles.TEXT) for row, pair in enumerate(tenors, start=top + 2)]
    formats = {"date": styles.DATE, "*": styles.PERCENT}
    factors = sheet.spill((top + 6, 1), Call("CURVE_FACTORS", history, *cells), formats)
    if len(factors.rows) == 1:
        raise ValueError(tr("the history gives no factors: {reason}", reason=factors.value.reason))
    names = _factor_names()
    lines = [Series(names[name], factors.under("date"), factors.under(name)) for name in ("slope", "curvature")]
    sheet.chart((top + 6, _CHART_COLUMN), Chart("dates", tr("Slope and curvature"), lines, y_format="0.0%"))
    return factors


def _add_bands(sheet: Sheet, top: int, factors: Range) -> None:
    about = tr(
        "The signal is for the factor itself: sell above the upper band, buy below the lower. Half-life is in rows."
    )
    sheet.note((top, 1), about)
    known = sum(isinstance(level, float) for level in factors.under("level").flat)
    window = sheet.field((top + 2, 1), tr("Window, rows"), max(3, min(_LONGEST_WINDOW, known // 2)), "0")
    width = sheet.field((top + 3, 1), tr("Deviations"), 2, "0.0")
    table, dates, blocks = top + 15, factors.under("date"), {}
    sheet.put((table, 1), "date", role="header")
    for index in range(len(dates.rows)):
        sheet.link((table + 1 + index, 1), dates[index], styles.DATE)
    for number, (name, title) in enumerate(_factor_names().items()):
        left = 2 + 3 * number
        sheet.headings((table, left), name, "lower", "upper")
        block = blocks[name] = _add_rolling_bands(sheet, (table + 1, left), factors.under(name), window, width)
        sheet.section((top + 5, left), title)
        formats = {"z": styles.DECIMAL_2, "half_life": "0.0", "*": styles.PERCENT}
        sheet.spill((top + 6, left), Call("RV_BANDS", block[:, 0], window, width), formats, header=False)
        sides = ((1, tr("Lower band")), (2, tr("Upper band")))
        limits = [Series(side, dates, block[:, column], "dashed", 3) for column, side in sides]
        lines = [Series(title, dates, factors.under(name)), *limits]
        sheet.chart((top + 2 + ROWS * number, _CHART_COLUMN), Chart("dates", title, lines, y_format="0.00%"))
    tests = top + 3 + ROWS * len(blocks)
    sheet.section((tests, _CHART_COLUMN), tr("Does the curvature revert? A small adf p-value means yes"))
    formats = {"test": styles.GENERAL, "observations": "0", "lags": "0", "*": styles.DECIMAL_4}
    sheet.spill((tests + 1, _CHART_COLUMN), Call("RV_DIAGNOSTICS", blocks["curvature"][:, 0], 2), formats)


def _add_rolling_bands(sheet: Sheet, at: tuple[int, int], factor: Range, window: Range, width: Range) -> Range:
    """The factor, with its gaps made blank; and from the third row on, the bands of the window that ends there."""
    top, left = at
    block, values = sheet.range(at, len(factor.rows), 3), factor.flat
    for index, value in enumerate(values):
        source = factor[index].address(sheet)
        shown = value if isinstance(value, float) else ""
        sheet.formula((top + index, left), f'=IF(ISNA({source}),"",{source})', shown, styles.PERCENT)
        if index < 2:
            continue
        figures = [
            each for each in values[max(0, index + 1 - int(window.value)) : index + 1] if isinstance(each, float)
        ]
        first = f"INDEX({block[:, 0].address(sheet)},MAX(1,{index + 2}-{window.address(sheet)}))"
        span = f"{first}:{xl_rowcol_to_cell(top + index, left)}"
        for column, sign in ((1, "-"), (2, "+")):
            text = f"=IF(COUNT({span})<2,NA(),AVERAGE({span}){sign}{width.address(sheet)}*STDEV({span}))"
            sheet.formula(
                (top + index, left + column), text, _band(figures, float(f"{sign}{width.value}")), styles.PERCENT
            )
    return block


def _band(figures: list[float], deviations: float) -> float | str:
    if len(figures) < 2:
        return NOT_AVAILABLE
    mean = sum(figures) / len(figures)
    return float(mean + deviations * (sum((each - mean) ** 2 for each in figures) / (len(figures) - 1)) ** 0.5)


def _add_components(sheet: Sheet, top: int, history: Range) -> None:
    about = tr("Only changes between neighbouring dates that have every tenor are used; 'observations' counts them.")
    sheet.note((top, 1), about)
    formats = {"tenor": styles.GENERAL, "share": styles.SHARE, "observations": styles.WHOLE, "*": "0.000"}
    components = sheet.spill((top + 19, 1), Call("CURVE_PCA", history), formats)
    sheet.section((top + 18, 1), tr("Loadings"))
    sheet.section((top + 18, 6), tr("Correlations of the changes"))
    sheet.spill((top + 19, 6), Call("RV_CORRELATION", history), styles.DECIMAL_2)
    if len(components.rows) == 1:
        sheet.note((top + 2, 1), tr("No components: {reason}", reason=components.value.reason))
        return
    loadings = components[1:-2]
    lines = [Series(f"pc{number}", loadings[:, 0], loadings[:, number]) for number in (1, 2, 3)]
    sheet.chart((top + 2, 1), Chart("scatter", tr("Loadings by tenor"), lines, tr("Years"), y_format="0.0"))
