"""`ktb demo`: the four headline formulas on a real market, and the demo workbook."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from addin.commands.flags import ValuesOption
from addin.commands.options import call_or_fail
from addin.commands.output import Format, FormatOption, note, print_table
from addin.desk import in_force
from pricing.messages import tr
from workbooks import market

_DEFAULT_OUTPUT = Path("ktb-desk.xlsx")
_ON_WINDOWS = sys.platform == "win32"


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help=f"An .xlsx, or an .xlsm that holds the VBA. Default: {_DEFAULT_OUTPUT}."),
    ] = None,
    values: ValuesOption = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Price a real sample market, print the four headline results and write the demo workbook."""
    in_force.static_data()  # a fault in the desk's folder is reported as that, and not as a broken sheet
    written = _write(output or _unused(_DEFAULT_OUTPUT), values)
    sections = _headlines("value" if form is Format.CSV else tr("estimate"))  # a table's value is in won
    if form is Format.CSV:
        figures = [
            [name, row[0], label, value]
            for name, _, (header, *rows), _ in sections
            for row in rows
            for label, value in zip(header[1:], row[1:], strict=True)
        ]
        print_table([["formula", "row", "column", "value"], *figures], form=form)
    else:
        for name, about, rows, formats in sections:
            print(f"{name}: {about}")
            print_table(rows, formats)
            print()
    note(
        tr(
            "Bonds: {closes_source}. Futures: {futures_source}.",
            closes_source=tr(market.CLOSES_SOURCE),
            futures_source=tr(market.FUTURES_SOURCE),
        ),
        form,
    )
    for remark in written:
        note(remark, form)


def _write(path: Path, values: bool) -> list[str]:
    """Writes the demo, and returns a line about each file. Other systems than Windows also get a copy as values."""
    from addin.excel.demo_file import write_demo_values, write_demo_workbook

    if values:
        write_demo_values(path)
        return [tr("Wrote {path}, which holds values only and opens anywhere.", path=path)]
    write_demo_workbook(path)
    if path.suffix.lower() == ".xlsm":
        live = tr("Wrote {path}. For its formulas to recalculate in Excel for Windows, enable its macros.", path=path)
    else:
        live = tr(
            "Wrote {path}. For its formulas to recalculate in Excel for Windows, run 'ktb install' once.", path=path
        )
    if _ON_WINDOWS:
        return [live]
    copy = _unused(path.with_name(f"{path.stem}-values.xlsx"))
    write_demo_values(copy)
    return [live, tr("On this computer open {path}, the same sheets as values: the formulas need Windows.", path=copy)]


def _unused(path: Path) -> Path:
    """The default name, numbered if it is taken: an earlier demo may have a desk's own book pasted into it."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in range(2, 10_000))
    return next(candidate for candidate in (path, *numbered) if not candidate.exists())


def _headlines(fitted: str) -> list[tuple[str, str, list[list[object]], dict[str, str]]]:
    durations = call_or_fail("KTB_DURATION", market.NAMES, market.SETTLE, market.YIELDS)
    closes = [[*close, *duration] for close, duration in zip(market.CLOSES, durations, strict=True)]
    fit = call_or_fail("NSS_FIT", market.NAMES, market.YIELDS, market.SETTLE)
    names, _, yields = zip(*market.BUTTERFLY, strict=True)
    butterfly = call_or_fail("BUTTERFLY_WEIGHTS", names, market.SETTLE, yields, "cash", "-100억")
    funding = [rate for _, rate in market.FUNDING]
    [fair] = call_or_fail("KTBF_FAIR", market.CONTRACT, market.FUTURES_DATE, *zip(*market.BASKET, strict=True), funding)
    return [
        (
            "KTB_DURATION",
            tr(
                "modified, at the closes of {trade_date}, settling {settle}",
                trade_date=market.TRADE_DATE,
                settle=market.SETTLE,
            ),
            [["bond", "price", "yield", "duration"], *closes],
            {"price": ",.1f", "yield": ".3%", "duration": ".4f"},
        ),
        ("NSS_FIT", tr("the curve through those bonds"), [["parameter", fitted], *fit], {fitted: ".5g"}),
        (
            "BUTTERFLY_WEIGHTS",
            tr("sell 100억 of the 5-year against the 3 and 10-year, at no net cost, in won"),
            butterfly,
            dict.fromkeys(("face", "value", "dv01"), ",.0f"),
        ),
        (
            "KTBF_FAIR",
            tr("the 3-year future on {futures_date}", futures_date=market.FUTURES_DATE),
            [["contract", "fair", "market"], [market.CONTRACT, *fair, market.FUTURES_PRICE]],
            {"fair": ".4f", "market": ".2f"},
        ),
    ]
