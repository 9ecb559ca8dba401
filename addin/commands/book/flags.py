"""The flags of the commands that read a whole book, with its market, history and trades."""

import inspect
from collections.abc import Callable, Sequence
from datetime import date
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from addin.commands import flags
from addin.commands.findings import Checks
from addin.commands.options import read_option
from addin.files.settings import FileOptions, RateUnit
from pricing.messages import tr

MarketOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--market",
        metavar="FILE",
        help="Quotes for bonds, futures, tenors, swaps and sectors. Repeat it for more files.",
        readable=False,
    ),
]
DateOption = Annotated[
    str | None, typer.Option("--date", metavar="DATE", help="The market's date. Bonds settle on the next business day.")
]
ByOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADING", help="Group by instrument, kind, or a column such as a fund's. Give two for subtotals."
    ),
]
WhereOption = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADING=VALUE", help="Take only those rows, as fund=Core. Repeat it for more conditions."),
]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", help="Write a .csv or an .xlsx.")]

_SHARED = {"dates": flags.DatesOption, "series": flags.SeriesOption, "decimal_comma": flags.DecimalCommaOption}
_SHARED |= {"verbose": flags.VerboseOption, "strict": flags.StrictOption}
_SWITCHES = ("decimal_comma", "verbose", "strict")
_OWN = {
    "layout": (flags.LayoutOption, str),
    "rates": (flags.RatesOption, RateUnit),
    "column": (flags.ColumnOption, list[str]),
    "sheet": (flags.SheetOption, str),
    "range": (flags.RangeOption, str),
    "encoding": (flags.EncodingOption, str),
    "unit": (flags.UnitOption, str),
}
_NOT_FOR = {"market": ("unit",), "history": ("unit", "column"), "trades": ()}


class Files(NamedTuple):
    """The flags that say how to read each of a command's files, and how much to report about them."""

    given: dict[str, Any]
    where: Sequence[str] = ()
    """Which rows to take, each as HEADING=VALUE."""

    @property
    def checks(self) -> Checks:
        return Checks(self.given["verbose"], self.given["strict"])

    def options(self, file: str = "") -> FileOptions:
        """The options for the positions, or for `market`, `history` or `trades`, which inherit `--rates` unless it is
        given.
        """
        own = {name: self.given.get(f"{file}_{name}" if file else name) for name in _OWN}
        own["rates"] = own["rates"] or self.given["rates"]
        series = self.given["series"] if file in ("market", "history") else None
        shared = {"dates": self.given["dates"], "decimal_comma": self.given["decimal_comma"], "series": series}
        return FileOptions(**own, **shared, prefix=f"--{file}-" if file else "--")  # type: ignore[arg-type]


def with_file_flags(*others: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command the flags for its positions and for each of `others`. They reach it as `files`."""
    added: dict[str, Any] = {name: option for name, (option, _) in _OWN.items()} | _SHARED
    for file in others:
        for name, (_, kind) in _OWN.items():
            if name not in _NOT_FOR[file]:
                option = typer.Option(help=f"As --{name}.", rich_help_panel=f"If the {file} file is ambiguous")
                added[f"{file}_{name}"] = Annotated[kind | None, option]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**given: Any) -> None:
            command(files=Files({name: given.pop(name) for name in added}), **given)

        parameters = [each for each in inspect.signature(command).parameters.values() if each.name != "files"]
        for name, option in added.items():
            default = False if name in _SWITCHES else None
            parameters.append(
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=option)
            )
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate


def read_date(text: str | None, flag: str) -> date | None:
    from addin.cells.kinds import DATE

    return None if text is None else read_option(DATE, text, flag)


def levels(by: list[str] | None) -> str | tuple[str, str] | None:
    first, *others = dict.fromkeys(by) if by else [None]
    if len(others) > 1:
        raise typer.BadParameter(tr("give it once, or twice for two levels of grouping."), param_hint="--by")
    return (first, others[0]) if first and others and others[0] else first


def all_markets(markets: list[Path] | None, stray: list[str]) -> list[Path]:
    """`--market a.csv b.csv`, as a shell's wildcard gives, is two markets."""
    if stray and not markets:
        raise typer.BadParameter(tr("'{word}' is one argument too many.", word=stray[0]))
    return [*(markets or []), *map(Path, stray)]
