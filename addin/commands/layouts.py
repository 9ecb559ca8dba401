"""`ktb layout`, and the layouts' part of `ktb data`."""

from pathlib import Path
from typing import Annotated

import typer

from addin.commands.book.flags import Files, read_date, with_file_flags
from addin.commands.output import Format, note, print_table
from addin.tables.layout.value import TableKind
from pricing.findings import some, warning
from pricing.messages import tr

NameArgument = Annotated[str, typer.Argument(help="The layout's name, as 'ktb data' lists it.")]


def register(app: typer.Typer) -> None:
    app.command()(layout)


@with_file_flags()
def layout(
    files: Files,
    file: Annotated[Path, typer.Argument(help="An export: CSV, TSV, .xlsx, .xls or JSON.", readable=False)],
    kind: Annotated[
        TableKind | None, typer.Option("--as", help="What it holds. By default this is inferred from its headings.")
    ] = None,
    save: Annotated[
        str | None, typer.Option(metavar="NAME", help="Store the layout, if it reads the file with no open question.")
    ] = None,
    pattern: Annotated[
        str | None,
        typer.Option("--file", metavar="PATTERN", help="Use the layout only for files named like this, as 잔고_*.csv."),
    ] = None,
    answer: Annotated[
        list[int] | None,
        typer.Option(metavar="NUMBER", help="Your choice for an open question; repeat it for each, in their order."),
    ] = None,
    date: Annotated[
        str | None, typer.Option("--date", metavar="DATE", help="The file's day, for the checks that need a price.")
    ] = None,
    settle: Annotated[
        str | None, typer.Option(metavar="DATE", help="The bonds' settlement date, instead of --date.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write the layout to a .toml file.")] = None,
) -> None:
    """Show how a file would be read, ask about anything ambiguous, and save the answer for every file like it."""
    from addin.commands.layout_run import run_layout
    from addin.tables.exports import Export

    options = files.options()._replace(series=files.given["series"])
    export = Export(file, options, read_date(date, "--date"), read_date(settle, "--settle"))
    run_layout(export, kind, answer or [], pattern, save, output, files.checks)


def list_layouts(everything: bool, form: Format) -> None:
    """Lists the saved layouts, and with `everything` the shipped ones. A broken layout is listed with its error."""
    from addin.tables.layout.store import Broken, saved_layouts, shipped_layouts

    saved = saved_layouts()
    note(tr("The desk's own layouts: {count}.", count=len(saved)), form)
    origins = [*((each, "saved") for each in saved), *((each, "shipped") for each in shipped_layouts() if everything)]
    rows = [
        [each.name, "", "broken", "", some(each.headings)]
        if isinstance(each, Broken)
        else [each.name, str(each.table), origin, each.file, some(each.headings or each.optional)]
        for each, origin in origins
    ]
    if rows or form is Format.CSV:
        print_table([["layout", "table", "origin", "file", "headings"], *rows], form=form)
    for each in saved:
        if isinstance(each, Broken):
            note(warning(str(each.problem)).labelled, form)


def show_layout(name: NameArgument) -> None:
    """Print a saved or built-in layout as TOML."""
    from addin.tables.layout.store import layout_path, layout_text

    for line in layout_text(layout_path(name, "")).splitlines():
        note(line)


def remove_layout(name: NameArgument) -> None:
    """Remove one of the desk's layouts."""
    from addin.tables.layout import store

    store.remove_layout(name)
    note(tr("Removed the layout '{name}'.", name=name))
