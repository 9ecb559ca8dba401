"""`ktb backtest`: how mean-variance weights would have done on a file of rates."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from addin.cells.kinds import DATE, TENOR, Kind
from addin.cells.text import tidy
from addin.commands import flags
from addin.commands.findings import Checks, conclude, lines_of
from addin.commands.options import read_option
from addin.commands.output import Format, FormatOption, note, print_table, with_progress
from addin.files.atomic import is_workbook, write_atomically
from addin.files.csv_text import to_csv_file
from addin.files.settings import FileOptions
from pricing.errors import PricingError
from pricing.findings import Severity, detail, warning
from pricing.messages import tr, tr_later

if TYPE_CHECKING:
    from pricing.portfolio.construction import Backtest

_FORMATS = {"mean": ".2%", "excess": ".2%", "stdev": ".2%", "sharpe": ".2f", "duration": ".2f", "turnover": ".0%"}
_UNITS = tr_later("Figures are annualised from monthly log returns before costs; excess is over the 3-month rate.")
_ROLLING = tr_later(
    "{name}, as {rates}: {count} months held, from {first} to {last}, on a rolling window of {months} months."
)
_EXPANDING = tr_later("{name}, as {rates}: {count} months held, from {first} to {last}, on an expanding window.")


def register(app: typer.Typer) -> None:
    app.command()(backtest)


def _flag(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about)


def backtest(
    file: Annotated[Path, typer.Argument(help="KTB rates by date and tenor, daily or monthly.", readable=False)],
    tenors: Annotated[
        list[str] | None, _flag("LIST", "The par bonds to choose among, as 1,3,5 or 6M,3Y. Default 1,3,5,7,10.")
    ] = None,
    risk_aversion: Annotated[
        list[str] | None, _flag("LIST", "One or more, as 1,10,inf; inf is the minimum variance. Default 10.")
    ] = None,
    duration: Annotated[list[str] | None, _flag("YEARS", "A target such as 7, or bounds such as 6,8.")] = None,
    concentration: Annotated[str, _flag("NUMBER", "Penalty on the sum of squared weights.")] = "0",
    turnover: Annotated[str, _flag("NUMBER", "Penalty on the sum of squared changes in the weights.")] = "0",
    window: Annotated[str, _flag("MONTHS", "Months in each fit; 0 is an expanding window.")] = "120",
    strips: Annotated[list[str] | None, _flag("LIST", "Tenors of STRIPS that may be bought as well.")] = None,
    mapping: Annotated[str, _flag("WORD", "How a bond is shared among its payments: pv, cashflow or zero.")] = "pv",
    quote: Annotated[str | None, _flag("WORD", "What the file holds: yield (par yields) or zero (continuous).")] = None,
    start: Annotated[
        str | None, _flag("MONTH", "The first month held, as 2016-01; earlier ones feed the fits.")
    ] = None,
    end: Annotated[str | None, _flag("MONTH", "The last month held, as 2020-12.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a workbook with charts (.xlsx), or the table (.csv).")
    ] = None,
    values: flags.ValuesOption = False,  # its workbook never has formulas
    form: FormatOption = Format.TABLE,
    rates: flags.RatesOption = None,
    dates: flags.DatesOption = None,
    series: flags.SeriesOption = None,
    sheet: flags.SheetOption = None,
    cells: flags.RangeOption = None,
    encoding: flags.EncodingOption = None,
    decimal_comma: flags.DecimalCommaOption = False,
    layout: flags.LayoutOption = None,
    verbose: flags.VerboseOption = False,
    strict: flags.StrictOption = False,
) -> None:
    """Refit Dynamic Nelson-Siegel each month, hold the optimal weights, and compare bullets, a barbell and a ladder."""
    from addin.functions import portfolios
    from addin.tables.histories import read_ktb_history
    from pricing.portfolio import construction

    as_workbook = output is not None and is_workbook(output, [file])
    bonds = _read_list(TENOR, tenors or ["1,3,5,7,10"], "--tenors"), _read_list(TENOR, strips, "--strips")
    aversions = _read_list(portfolios.RISK_AVERSION, risk_aversion or ["10"], "--risk-aversion")
    spans = [re.sub(r"(?<=[\dYy])\s*[-~:]", ",", text) for text in duration or ()]
    bounds = _read_list(portfolios.DURATION, spans, "--duration")
    crowding = read_option(portfolios.PENALTY, concentration, "--concentration")
    trading = read_option(portfolios.PENALTY, turnover, "--turnover")
    months = read_option(portfolios.WINDOW, window, "--window")
    shared_by = read_option(portfolios.MAPPING, mapping, "--mapping")
    quoted_as = read_option(portfolios.QUOTE, "yield" if quote is None else quote, "--quote")
    period = _read_month(start, "--start", 1), _read_month(end, "--end", 12)

    options = FileOptions(rates, dates, series, sheet, encoding, decimal_comma, range=cells, layout=layout)
    history, remarks = read_ktb_history(file, options, as_par=quote is None)
    try:
        universe = construction.Universe(*bonds, shared_by)
        mandates = [construction.Mandate(aversion, bounds or None, crowding, trading) for aversion in aversions]
        progress = partial(with_progress, doing=tr("Refitting"))
        result = construction.backtest(history, universe, mandates, months, quoted_as, *period, progress)
    except PricingError as problem:
        blamed = file.name if problem.argument in ("history", "") else "--" + problem.argument.replace("_", "-")
        raise problem.restated(blamed, problem.reason) from None

    low, high = f"{min(bounds, default=0):g}", f"{max(bounds, default=0):g}"
    target = tr("{low} to {high}", low=low, high=high) if len(bounds) > 1 else low if bounds else tr("free")
    if end is None and result.dates[-1] < history.dates[-1]:
        remarks.append(detail(tr("The month to {day} is unfinished, and is left out.", day=history.dates[-1])))
    notes = [
        tr(
            _ROLLING if months else _EXPANDING,
            name=file.name,
            rates=tr("par yields") if quoted_as == "yield" else tr("zero rates"),
            count=len(result.dates) - 1,
            first=result.dates[0],
            last=result.dates[-1],
            months=months,
        ),
        tr(
            "Bonds {bonds}; risk aversion {aversions}; duration {target}; concentration {concentration:g}; "
            "turnover {turnover:g}; mapping {mapping}.",
            bonds=", ".join(universe.labels),
            aversions=", ".join(f"{each:g}" for each in aversions),
            target=target,
            concentration=crowding,
            turnover=trading,
            mapping=shared_by,
        ),
        tr(_UNITS),
    ]
    findings = [*remarks, *([warning(f"{result.warning}.")] if result.warning else [])]
    warnings = [each for each in findings if each.severity is Severity.WARNING]
    rows = portfolios.summary_rows(result)
    if output:
        write_atomically(
            output, _workbook(result, rows, [*notes, *lines_of(warnings)]) if as_workbook else to_csv_file(rows), [file]
        )
    print_table(rows, _FORMATS, form)
    for remark in notes:
        note(remark, form)
    conclude(findings, Checks(verbose, strict), form, output)


def _read_list(kind: Kind, texts: Sequence[str] | None, flag: str) -> list[Any]:
    """The values of a flag that may be repeated, and may hold a comma-separated list."""
    return [read_option(kind, part, flag) for text in texts or () for part in tidy(text).split(",")]


def _read_month(text: str | None, flag: str, month_of_a_year: int) -> date | None:
    """A day in the month, from a date, a month or a bare year."""
    if text is None:
        return None
    if match := re.fullmatch(r"(\d{4})년?(?:[-./ ]*(0[1-9]|1[0-2])|[-./ ]+([1-9]))?월?", tidy(text)):
        text = f"{match[1]}-{match[2] or match[3] or month_of_a_year}-1"
    return read_option(DATE, text, flag)


def _workbook(result: "Backtest", summary: list[list[Any]], notes: list[str]) -> bytes:
    from addin.engine.dispatch import call
    from workbooks.backtest import Study, backtest_workbook

    cumulative = {track.name: track.cumulative.tolist() for track in (*result.models, *result.benchmarks)}
    weights = {track.name: track.weights.tolist() for track in result.models}
    study = Study(summary, notes, result.dates.tolist(), cumulative, result.models[0].bonds, weights)
    return backtest_workbook(call, study).to_bytes()
