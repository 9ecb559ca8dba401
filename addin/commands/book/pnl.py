"""`ktb pnl`: a book's P&L between two dates, explained."""

from pathlib import Path
from typing import Annotated

import typer

from addin.commands.book import flags
from addin.commands.book.flags import Files, with_file_flags
from addin.commands.flags import ValuesOption
from addin.commands.options import read_option
from addin.commands.output import Amounts, AmountsOption, Format, FormatOption


def register(app: typer.Typer) -> None:
    app.command(context_settings={"allow_extra_args": True})(pnl)


@with_file_flags("market", "trades")
def pnl(
    context: typer.Context,
    files: Files,
    file: Annotated[Path, typer.Argument(help="The positions at the first day's close.", readable=False)],
    start: Annotated[str, typer.Option("--from", metavar="DATE", help="The first market's date.")],
    end: Annotated[str, typer.Option("--to", metavar="DATE", help="The last market's date.")],
    market: Annotated[
        list[Path],
        typer.Option(
            metavar="FILE",
            help="Dated quotes for both days, in one file or several; or two undated files, the earlier first.",
            readable=False,
        ),
    ],
    trades: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The trades. Those dated after --from and up to --to are counted.", readable=False
        ),
    ] = None,
    funding: Annotated[str, typer.Option(metavar="RATE", help="The funding rate on the bonds' value, as 2.6%.")] = "0",
    closing: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The positions at the last day's close, for their own marks.", readable=False
        ),
    ] = None,
    carry: Annotated[
        str, typer.Option(metavar="curve|yield", help="Whether carry assumes unchanged curves or unchanged yields.")
    ] = "curve",
    by: flags.ByOption = None,
    where: flags.WhereOption = None,
    amounts: AmountsOption = "원",
    output: flags.OutputOption = None,
    values: ValuesOption = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Explain a book's P&L between two days: carry, level, curve, spread, trading and funding."""
    from addin.cells.kinds import DATE, RATE, option
    from addin.commands.book.pnl_run import run_pnl
    from pricing.book.pnl import CarryBasis

    dates = read_option(DATE, start, "--from"), read_option(DATE, end, "--to")
    markets, rate = flags.all_markets(market, context.args), read_option(RATE, funding, "--funding")
    basis = read_option(option(CarryBasis), carry, "--carry")
    files, unit = files._replace(where=where or ()), Amounts.read(amounts)
    run_pnl(file, *dates, markets, trades, closing, rate, basis, flags.levels(by), files, output, values, form, unit)
