"""`ktb history`: a file of rates, as it was understood."""

from pathlib import Path
from typing import Annotated, Any

import typer

from addin.commands.output import Format, FormatOption, note, print_table, to_csv
from addin.files import options as flags
from addin.files.atomic import refuse_overwriting, write_atomically
from pricing.errors import Unreadable


def register(app: typer.Typer) -> None:
    app.command()(history)


def history(
    file: Annotated[Path, typer.Argument(help="Rates by date: CSV, TSV, .xlsx, .xls or JSON.", readable=False)],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the table as .csv, or the KTB curve's study as .xlsx.")
    ] = None,
    form: FormatOption = Format.TABLE,
    rates: flags.RatesOption = None,
    dates: flags.DatesOption = None,
    series: flags.SeriesOption = None,
    sheet: flags.SheetOption = None,
    encoding: flags.EncodingOption = None,
    decimal_comma: flags.DecimalCommaOption = False,
) -> None:
    """Show a rate history as it was understood: ISO dates, oldest first, and a column of decimals for each series."""
    from addin.cells.results import with_gaps
    from addin.files.histories import read_rate_file

    if output:
        refuse_overwriting(output, [file])
        if output.suffix.lower() != ".csv":
            raise Unreadable("--output", f"{output} is not a .csv; end the name in it")
    found = read_rate_file(file, flags.FileOptions(rates, dates, series, sheet, encoding, decimal_comma))
    body = [[str(day), *with_gaps(row)] for day, row in zip(found.dates, found.rates, strict=True)]
    rows: list[list[Any]] = [["date", *found.labels], *body]
    if output:
        write_atomically(output, to_csv(rows).encode("utf-8-sig"), [file])
    else:
        print_table(rows, dict.fromkeys(found.labels, ".5f"), form)
    for remark in found.notes:
        note(remark, form)
    note(f"{len(body):,} dates, {found.dates[0]} to {found.dates[-1]}." + f" Wrote {output}." * bool(output), form)
