"""`ktb report`: the desk's whole day, from a folder of dated files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from addin.commands.book.flags import read_date
from addin.commands.findings import Checks, conclude
from addin.commands.flags import StrictOption, VerboseOption
from addin.commands.output import (
    Amounts,
    AmountsOption,
    Format,
    FormatOption,
    note,
    print_amounts,
    print_table,
    with_progress,
)
from pricing.messages import tr

if TYPE_CHECKING:
    from addin.report.results import Results

BREACHED = 3


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    folder: Annotated[Path, typer.Argument(help="The folder that holds ktb.toml.", readable=False)],
    init: Annotated[bool, typer.Option("--init", help="Write a working sample there. It overwrites nothing.")] = False,
    day: Annotated[
        str | None,
        typer.Option("--date", metavar="DATE", help="The report's date. Default: the date of the latest positions."),
    ] = None,
    amounts: AmountsOption = "원",
    form: FormatOption = Format.TABLE,
    verbose: VerboseOption = False,
    strict: StrictOption = False,
) -> None:
    """Write the daily report: limits, risk, and P&L for the day, month and year. A breach gives exit code 3."""
    from addin.report.closes import walk
    from addin.report.folder import Folder
    from addin.report.results import SUMMARY, results_of
    from addin.report.workbook import check_output, write_report

    if init:
        return _init(folder)
    unit = Amounts.read(amounts)
    opened = Folder.open(folder, read_date(day, "--date"))
    check_output(opened)
    results = results_of(opened, list(walk(opened, with_progress(opened.days, tr("Reading each day")))))
    write_report(results)
    if form is Format.CSV:
        rows = [[str(group), *(results.shown(group, label) for label in SUMMARY)] for group in results.figures]
        print_table([["group", *SUMMARY], *rows], form=form)
    else:
        _show_figures(results, unit)
    _show_limits(results, form, unit if form is Format.TABLE else Amounts.WON)
    conclude(results.findings, Checks(verbose, strict), form, opened.output)
    if results.is_breached:
        raise typer.Exit(BREACHED)


def _init(folder: Path) -> None:
    from addin.report.sample import write_sample

    count = write_sample(folder)
    note(tr("Wrote a made-up desk to {folder}: ktb.toml and {count:,} files.", folder=folder, count=count - 1))
    note(tr("Now run: ktb report {folder}", folder=f'"{folder}"' if " " in str(folder) else folder))


def _show_figures(results: "Results", unit: Amounts) -> None:
    from addin.report.results import SUMMARY
    from workbooks.sheets.daily_figures import HEADINGS

    header = [tr("Group"), *(tr(HEADINGS[label]) for label in SUMMARY)]
    name_of = results.folder.name_of
    rows = [[name_of(group), *(results.shown(group, label) for label in SUMMARY)] for group in results.figures]
    note(tr("At the close of {day}.", day=results.standing.day) + " " + unit.sentence())
    print()
    print_amounts([header, *rows], header, unit)
    if results.standing.var is None:
        note(tr("There is no VaR, as the settings name no history."))
    print()


def _show_limits(results: "Results", form: Format, unit: Amounts) -> None:
    """Prints the limits. With CSV output it prints only the breaches, on standard error."""
    from addin.report.workbook import limit_lines, verdict_of
    from workbooks.sheets.daily_figures import LIMIT_HEADINGS

    def shown(figure: float | None, is_in_years: bool) -> float | None:
        return figure and (round(figure, 2) if is_in_years else round(unit.of(float(figure)), unit.decimals))

    lines = [
        each._replace(
            figure=shown(each.figure, each.is_in_years),
            most=shown(each.most, each.is_in_years),
            room=shown(each.room, each.is_in_years),
        )
        for each in limit_lines(results.limits)
    ]
    if form is Format.TABLE and lines:
        header = list(map(tr, LIMIT_HEADINGS))
        print_table(
            [header, *(each.cells for each in lines)], dict.fromkeys(header, ",.15g") | {tr("Limit used"): ".1%"}
        )
        print()
    for line in (each for each in lines if each.status == "breached"):
        names = {"group": line.group, "measure": line.measure, "figure": line.figure, "most": line.most}
        note(tr("LIMIT BREACHED: {measure} of {group} is {figure:,.15g}, against {most:,.15g}.", **names), form)
    if form is Format.TABLE:
        note(verdict_of(results.limits))
