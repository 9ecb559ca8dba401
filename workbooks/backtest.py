"""The workbook of `ktb backtest`. It holds values alone, and so opens without the add-in."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from pricing.messages import tr
from workbooks import styles
from workbooks.charts import ROWS, Chart, Series
from workbooks.ranges import Evaluate, Range
from workbooks.workbook import Workbook

SUMMARY_FORMATS = {"sharpe": styles.DECIMAL_2, "duration": styles.DECIMAL_2, "turnover": "0%", "*": "0.00%"}


class Study(NamedTuple):
    summary: Sequence[Sequence[Any]]
    """The table of strategies, under its header."""
    notes: Sequence[str]
    dates: Sequence[date]
    """The first day, and then the end of each month held."""
    cumulative: Mapping[str, Sequence[float]]
    """By strategy, the return up to the end of each month held."""
    bonds: Sequence[str]
    weights: Mapping[str, Sequence[Sequence[float]]]
    """By model, a row for each month held and a weight for each bond."""


def backtest_workbook(evaluate: Evaluate, study: Study) -> Workbook:
    workbook = Workbook(evaluate, is_live=False)
    sheet = workbook.sheet("Backtest", tr("Backtest"), *study.notes)
    summary = sheet.table((len(study.notes) + 2, 1), study.summary[0], study.summary[1:], SUMMARY_FORMATS, "result")
    sheet.caption(summary, study.summary[0])
    returns, weights = _add_returns(workbook, study), _add_weights(workbook, study)

    bullets = [name for name in study.cumulative if name.startswith("bullet")]
    others = [name for name in study.cumulative if name not in bullets]
    charts = [
        _lines("dates", tr("Cumulative return"), returns, others),
        _lines("dates", tr("Cumulative return of the bullets"), returns, bullets),
    ]
    charts += [
        _lines("stacked_area", tr("Weights of {model}", model=name), table, study.bonds)
        for name, table in weights.items()
    ]
    for index in range(0, len(charts), 2):
        sheet.chart((summary.rows.stop + 1 + ROWS * index // 2, 1), *charts[index : index + 2])
    return workbook


def _lines(kind: Any, title: str, table: Range, labels: Sequence[str]) -> Chart:
    series = [Series(label, table[1:, 0], table.under(label)) for label in labels]
    return Chart(kind, title, series, y_format="0%", y_range=(0, 1) if kind == "stacked_area" else (None, None))


def _add_returns(workbook: Workbook, study: Study) -> Range:
    sheet = workbook.sheet("Returns", tr("Cumulative return"), tr("From the first date, before costs."))
    sheet.freeze(4, 2)
    rows = zip(study.dates, *([0.0, *column] for column in study.cumulative.values()), strict=True)
    return sheet.table("B4", ["date", *study.cumulative], list(rows), "0.00%", "result")


def _add_weights(workbook: Workbook, study: Study) -> dict[str, Range]:
    sheet = workbook.sheet(
        "Weights", tr("Weights"), tr("Chosen on each date from the rates known then, and held for a month.")
    )
    sheet.freeze(5, 0)
    tables = {}
    for index, (name, weights) in enumerate(study.weights.items()):
        left = 1 + index * (len(study.bonds) + 2)
        sheet.section((3, left), name)
        rows = [[day, *row] for day, row in zip(study.dates[:-1], weights, strict=True)]
        tables[name] = sheet.table((4, left), ["date", *study.bonds], rows, styles.SHARE, "result")
    return tables
