"""`ktb fetch`: a market or a history from an open API. No other part of the product uses the network."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from addin.cells.kinds import DATE
from addin.commands.options import read_option
from addin.commands.output import note
from addin.files.atomic import require_output, write_atomically
from addin.files.csv_text import to_csv_file
from pricing.errors import Impossible, Missing
from pricing.findings import some
from pricing.messages import tr

BaseUrlOption = Annotated[
    str | None,
    typer.Option(metavar="URL", help="A host to use instead of the service's own, such as a desk's gateway."),
]
TimeoutOption = Annotated[
    float,
    typer.Option(metavar="SECONDS", min=0.01, max=600, help="The time limit for each request, from start to end."),
]


def register(app: typer.Typer) -> None:
    fetch = typer.Typer(help="Write a market or history file from KRX's or the Bank of Korea's open API.")
    fetch.command()(krx)
    fetch.command()(ecos)
    app.add_typer(fetch, name="fetch")


def krx(
    day: Annotated[str, typer.Option("--date", metavar="DATE", help="The trade date, as 2026-01-09.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The market file to write, a .csv.")],
    learn: Annotated[bool, typer.Option("--learn", help="Add the KTBs that are new to the desk's data.")] = False,
    only: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Any of dealer, general and futures. Default: all three.")
    ] = None,
    base_url: BaseUrlOption = None,
    timeout: TimeoutOption = 30,
) -> None:
    """Write a day's closes of bonds and KTB futures as a market file. The key is read from KRX_API_KEY."""
    from addin.commands.fetch import exchange
    from addin.commands.fetch.web import Service
    from addin.desk import changes

    require_output(output, ".csv")
    exchange.refuse_replacing_records(output)
    trade_date, markets = read_option(DATE, day, "--date"), exchange.markets_named(_parts(only))
    service = Service.of("KRX", "KRX_API_KEY", exchange.HOST if base_url is None else base_url, timeout)
    closes = exchange.fetch_closes(service, trade_date, markets)
    write_atomically(output, to_csv_file(closes.rows))
    for remark in (*closes.notes, tr("Wrote {output}.", output=output)):
        note(remark)
    if learn:
        for remark in changes.learn(closes.names) or [tr("No KTB is new to the desk's data.")]:
            note(remark)
    elif new := closes.new_ktbs():
        note(tr("New to the desk's data: {bonds}. --learn adds them.", bonds=some(new)))


def ecos(
    output: Annotated[Path, typer.Option("--output", "-o", help="The history to write or bring up to date, a .csv.")],
    start: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The first date. Default: where the file ends.")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last date. Default today.")] = None,
    series: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="Only these series, as 3Y,10Y,CD; 3Y=CODE gives another item code."),
    ] = None,
    base_url: BaseUrlOption = None,
    timeout: TimeoutOption = 30,
) -> None:
    """Write daily KTB, MSB, CD, CP, call, KOFR and credit rates as a history. The key is read from ECOS_API_KEY."""
    from addin.commands.fetch import central_bank
    from addin.commands.fetch.history_file import HistoryFile
    from addin.commands.fetch.web import Service

    require_output(output, ".csv")
    items, before = central_bank.items_named(_parts(series)), HistoryFile.at(output)
    first = read_option(DATE, start, "--from") if start is not None else before.resumes_on(items)
    last = read_option(DATE, end, "--to") if end is not None else date.today()
    if first is None:
        raise Missing("--from", tr("{output} holds no history yet; give the first date, as 2016-01-04", output=output))
    if first > last:
        raise Impossible("--from", tr("{first} is after the last date, {last}; check both", first=first, last=last))
    host = central_bank.HOST if base_url is None else base_url
    service = Service.of("ECOS", "ECOS_API_KEY", host, timeout, central_bank.pace())
    fetched, notes = central_bank.fetch_rates(service, items, first, last)
    if not fetched:
        if not before.rows:
            raise Missing(
                "", tr("ECOS has no rates from {first} to {last}; give an earlier --from", first=first, last=last)
            )
        note(
            tr(
                "ECOS has no rates from {first} to {last}, so {output} is unchanged.",
                first=first,
                last=last,
                output=output,
            )
        )
        return
    rows, changes = HistoryFile.at(output).updated(fetched)  # read again, as it may have been edited meanwhile
    write_atomically(output, to_csv_file(rows))
    for remark in (*notes, *changes, tr("Wrote {output}.", output=output)):
        note(remark)


def _parts(texts: list[str] | None) -> list[str]:
    return [part.strip() for text in texts or () for part in text.split(",") if part.strip()]
