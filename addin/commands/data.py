"""`ktb data`: the desk's own issues, baskets and holidays."""

import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from addin.commands import flags, layouts
from addin.commands.findings import Checks, print_findings
from addin.commands.output import Format, FormatOption, note, print_table
from addin.files.settings import FileOptions
from pricing.errors import Unreadable
from pricing.messages import tr, tr_later


class Topic(StrEnum):
    ISSUES = "issues"
    MASTER = "master"
    BASKETS = "baskets"
    HOLIDAYS = "holidays"
    MEETINGS = "meetings"
    LAYOUTS = "layouts"


class Market(StrEnum):
    BOTH = "both"
    BONDS = "bonds"
    FUTURES = "futures"


ContractArgument = Annotated[str, typer.Argument(help="Such as KTB3F2612.")]
DateArgument = Annotated[str, typer.Argument(help="Such as 2027-10-04.")]
ReplaceOption = Annotated[bool, typer.Option("--replace", help="Let an issue take another bond's ISIN or serial.")]
AsGivenOption = Annotated[
    bool, typer.Option("--as-given", help="Accept a KTB even if its coupon or dates break the usual pattern.")
]

_COUNTS = {
    Topic.ISSUES: tr_later("The desk's own issues: {count}."),
    Topic.BASKETS: tr_later("The desk's own baskets: {count}."),
    Topic.HOLIDAYS: tr_later("The desk's own holidays: {count}."),
    Topic.MEETINGS: tr_later("The desk's own Bank of Korea meetings: {count}."),
}

data = typer.Typer()


def register(app: typer.Typer) -> None:
    data.command()(layouts.show_layout)
    data.command()(layouts.remove_layout)
    app.add_typer(data, name="data")


@data.callback(invoke_without_command=True)
def _overview(context: typer.Context) -> None:
    """Show and update the desk's own issues, baskets, holidays and meetings, which override the built-in ones."""
    if context.invoked_subcommand is None:
        show()


@data.command()
def show(
    topic: Annotated[Topic | None, typer.Argument(help="One of them; by default all.")] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Include the built-in issues, baskets and meetings.")
    ] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the desk's own entries."""
    from addin.desk import changes, in_force, store
    from addin.desk.folder import data_folder
    from addin.desk.meetings import as_shown
    from pricing.swaps import shipped_meetings

    if form is Format.CSV and topic is None:
        raise Unreadable("--format", tr("CSV holds one table; name issues, baskets, holidays or meetings"))
    folder = data_folder()
    own = {name: store.stored(store.SUBJECTS[name]) for name in ([topic] if topic else Topic) if name in _COUNTS}
    if folder.is_dir():
        note(tr("Folder: {folder}. Set KTB_DATA_DIR to use a shared one.", folder=folder), form)
    else:
        note(tr("Folder: {folder}, not yet created. Set KTB_DATA_DIR to use a shared one.", folder=folder), form)
    for name, entries in own.items():
        subject = store.SUBJECTS[name]
        note("", form)
        note(tr(_COUNTS[name], count=len(entries)), form)
        if name is Topic.ISSUES:
            for line in _how_complete():
                note(line, form)
        for line in changes.doubts(subject, entries):
            note(line, form)
        if name is Topic.MEETINGS:
            meetings = in_force.meetings() or shipped_meetings()
            note(tr("The last meeting that is known is on {day}.", day=meetings[-1]), form)
            entries = as_shown({day: (day, "held") for day in meetings if everything} | entries, datetime.date.today())
        elif everything and name in (Topic.ISSUES, Topic.BASKETS):
            entries = dict(enumerate(in_force.issues().bonds)) if name is Topic.ISSUES else in_force.baskets().baskets
        if entries or form is Format.CSV:
            print_table([subject.header, *subject.rows(entries)], {"coupon": ".3%"}, form)
    if topic in (None, Topic.MASTER):
        _show_master(is_listed=topic is not None, form=form)
    if topic in (None, Topic.LAYOUTS):
        note("", form)
        layouts.list_layouts(everything, form)
    if topic is None:
        note("")
        note(tr("'ktb data --help' says how to add and remove them."))


def _show_master(is_listed: bool, form: Format) -> None:
    from addin.desk import in_force
    from addin.desk.master import listing

    master = in_force.master()
    note("", form)
    note(tr("Issues in the security master: {count:,}.", count=master.count() if master else 0), form)
    if is_listed and (master or form is Format.CSV):
        print_table(listing(master.entries() if master else ()), {"coupon": ".3%"}, form)
    elif master:
        note(tr("'ktb data show master' lists them."), form)


def _how_complete() -> list[str]:
    from addin.desk import in_force
    from pricing.bonds import unknown_issues

    issues = in_force.issues()
    lines = [
        tr(
            "The current table of issues runs to {runs_to}, and its KTBs are complete to {complete_to}.",
            runs_to=issues.runs_to,
            complete_to=issues.complete_to,
        )
    ]
    if unknown := unknown_issues(datetime.date.today(), issues):
        lacking = ", ".join(map(str, unknown))
        lines.append(
            tr("It lacks {issues}; 'ktb data add-issue' or 'ktb fetch krx --learn' adds them.", issues=lacking)
        )
    return lines


@data.command()
def add_issue(
    name: Annotated[str, typer.Argument(help="Such as 국고04250-3606(26-6). A KTB's name gives its terms.")],
    isin: Annotated[str | None, typer.Option(help="So that the bond can be found by its ISIN.")] = None,
    coupon: Annotated[str | None, typer.Option(help="As 3.25% or 0.0325.")] = None,
    maturity: Annotated[str | None, typer.Option(metavar="DATE")] = None,
    issue: Annotated[str | None, typer.Option(metavar="DATE")] = None,
    frequency: Annotated[
        str | None,
        typer.Option(help="Coupons a year: 2, or 4 for an MSB, unless given. 4 compounds a compound bond quarterly."),
    ] = None,
    kind: Annotated[str | None, typer.Option(help="coupon, discount, compound, linker or seoul.")] = None,
    replace: ReplaceOption = False,
    as_given: AsGivenOption = False,
) -> None:
    """Add an issue, or correct one."""
    terms = {"coupon": coupon, "maturity": maturity, "issue": issue, "frequency": frequency, "kind": kind}
    _add(Topic.ISSUES, [{"name": name, "isin": isin} | terms], replace, as_given)


@data.command()
def add_basket(contract: ContractArgument, bonds: Annotated[list[str], typer.Argument(help="Its bonds.")]) -> None:
    """Set a futures contract's basket."""
    _add(Topic.BASKETS, [{"contract": contract, "bond": bond} for bond in bonds])


@data.command()
def add_holiday(
    date: DateArgument,
    is_open: Annotated[
        bool, typer.Option("--open", help="The market is open, though the built-in calendar has it closed.")
    ] = False,
    market: Annotated[Market, typer.Option(help="The calendar that changes.")] = Market.BOTH,
    reason: Annotated[str, typer.Option("--note", help="A remark to keep with it.")] = "",
) -> None:
    """Close the market on a day, or open it."""
    _add(Topic.HOLIDAYS, [{"date": date, "market": str(market), "status": "open" if is_open else None, "note": reason}])


@data.command()
def add_meeting(
    dates: Annotated[list[str], typer.Argument(help="One or more, such as 2028-01-13.")],
    cancelled: Annotated[
        bool, typer.Option("--cancelled", help="The meeting is cancelled, though the built-in list has it.")
    ] = False,
) -> None:
    """Add rate-setting meetings of the Bank of Korea, or cancel them."""
    _add(Topic.MEETINGS, [{"date": date, "status": "cancelled" if cancelled else None} for date in dates])


@data.command("import")
def import_file(
    file: Annotated[
        Path,
        typer.Argument(help="A security master, issues, baskets or holidays under their headings.", readable=False),
    ],
    topic: Annotated[
        Topic | None, typer.Option("--as", help="What it holds, if that is not clear from its headings.")
    ] = None,
    replace: ReplaceOption = False,
    rates: flags.RatesOption = None,
    dates: flags.DatesOption = None,
    column: flags.ColumnOption = None,
    sheet: flags.SheetOption = None,
    encoding: flags.EncodingOption = None,
    decimal_comma: flags.DecimalCommaOption = False,
    as_given: AsGivenOption = False,
    layout: flags.LayoutOption = None,
    date: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="The date on which a master's floater coupons applied. Default: the file's date, or else today.",
        ),
    ] = None,
    prune: Annotated[bool, typer.Option("--prune", help="Remove the master's issues that the file lacks.")] = False,
    verbose: flags.VerboseOption = False,
    strict: flags.StrictOption = False,
) -> None:
    """Add everything in a file. If any row is bad, nothing is added."""
    from addin.cells.kinds import DATE
    from addin.commands.data_import import Request, run_import
    from addin.commands.options import read_option

    options = FileOptions(rates, dates, None, sheet, encoding, decimal_comma, column=column, layout=layout)
    day = read_option(DATE, date, "--date") if date else None
    lines, findings = run_import(Request(file, topic, options, day, replace, as_given, prune), Checks(verbose, strict))
    _report(lines)
    print_findings(findings, Checks(verbose, strict), Format.TABLE)


@data.command()
def remove_issue(bond: Annotated[str, typer.Argument(help="Its name, ISIN or serial.")]) -> None:
    """Remove one of the desk's issues."""
    from addin.desk import changes

    _report(changes.remove_issue(bond))


@data.command()
def remove_basket(contract: ContractArgument) -> None:
    """Remove one of the desk's baskets."""
    from addin.desk import changes
    from addin.desk.baskets import BASKETS
    from pricing.futures import parse_contract

    named = parse_contract(contract)
    _report(changes.remove(BASKETS, contract, lambda key, _: key == named))


@data.command()
def remove_holiday(date: DateArgument) -> None:
    """Remove the desk's entries for a day."""
    from addin.cells.kinds import DATE
    from addin.commands.options import read_option
    from addin.desk import changes
    from addin.desk.holidays import HOLIDAYS

    day = read_option(DATE, date, "date")
    _report(changes.remove(HOLIDAYS, date, lambda _, entry: entry.day == day))


@data.command()
def remove_meeting(date: DateArgument) -> None:
    """Remove the desk's entry for a meeting."""
    from addin.cells.kinds import DATE
    from addin.commands.options import read_option
    from addin.desk import changes
    from addin.desk.meetings import MEETINGS

    day = read_option(DATE, date, "date")
    _report(changes.remove(MEETINGS, date, lambda key, _: key == day))


def _add(topic: Topic, records: list[dict[str, Any]], replace: bool = False, as_given: bool = False) -> None:
    from addin.desk import changes, store

    subject = store.SUBJECTS[topic]
    _report(changes.add(subject, subject.parse([("", record) for record in records]), replace, as_given))


def _report(lines: list[str]) -> None:
    for line in lines:
        note(line)
    note(tr("In an Excel that is running, Ctrl+Alt+F9 recalculates with the change."))
