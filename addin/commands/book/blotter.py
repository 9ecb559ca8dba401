"""`ktb blotter`: a file of positions, valued."""

from pathlib import Path
from typing import Annotated

import typer

from addin.commands.book import flags
from addin.commands.book.flags import Files, read_date, with_file_flags
from addin.commands.flags import ValuesOption
from addin.commands.output import Amounts, AmountsOption, Format, FormatOption

_VAR = "Value at risk"


def register(app: typer.Typer) -> None:
    app.command(context_settings={"allow_extra_args": True})(blotter)


@with_file_flags("market", "history", "trades")
def blotter(
    context: typer.Context,
    files: Files,
    file: Annotated[Path, typer.Argument(help="Positions: CSV, TSV, .xlsx, .xls or JSON.", readable=False)],
    date: flags.DateOption = None,
    settle: Annotated[
        str | None, typer.Option(metavar="DATE", help="The bonds' settlement date, instead of --date.")
    ] = None,
    market: flags.MarketOption = None,
    trades: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Show the risk before and after these trades, which need no date.", readable=False
        ),
    ] = None,
    by: flags.ByOption = None,
    where: flags.WhereOption = None,
    amounts: AmountsOption = "원",
    output: flags.OutputOption = None,
    values: ValuesOption = False,
    form: FormatOption = Format.TABLE,
    history: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Rates by date: KTBs, swaps, sectors.", readable=False, rich_help_panel=_VAR),
    ] = None,
    confidence: Annotated[str, typer.Option(metavar="SHARE", help="As 99% or 0.99.", rich_help_panel=_VAR)] = "99%",
    days: Annotated[
        int,
        typer.Option(
            min=1, help="The horizon, as the number of history rows that each change spans.", rich_help_panel=_VAR
        ),
    ] = 1,
    window: Annotated[
        int | None, typer.Option(min=2, help="How many changes to use. Default: up to 500.", rich_help_panel=_VAR)
    ] = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="plain|scaled",
            help="The VaR method. 'scaled' rescales past changes to today's volatility.",
            rich_help_panel=_VAR,
        ),
    ] = "plain",
) -> None:
    """Value a book and show its risk. A bad row is listed, and the exit code is then 1."""
    from addin.commands.book.blotter_run import run_blotter
    from addin.commands.book.runs import VarFlags

    markets = flags.all_markets(market, context.args)
    var = VarFlags.read(history, confidence, days, window, method) if history else None
    dates = read_date(date, "--date"), read_date(settle, "--settle")
    files, unit = files._replace(where=where or ()), Amounts.read(amounts)
    run_blotter(file, trades, *dates, markets, flags.levels(by), var, files, output, values, form, unit)
