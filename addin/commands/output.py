"""Tables for people and for scripts."""

import re
import sys
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Annotated, Any, TextIO, TypeVar

import typer

from addin.cells.errors import error_name
from addin.files.csv_text import to_csv
from pricing.messages import tr
from workbooks.captions import cell_caption, heading_caption

Step = TypeVar("Step")
_DV01 = re.compile(r"dv01|\d+[MY]", re.IGNORECASE)  # a ladder's columns are headed by their tenors


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"


FormatOption = Annotated[Format, typer.Option("--format", help="A table for people, or plain CSV for scripts.")]


class Amounts(StrEnum):
    """The unit of the amounts in a table for people."""

    WON = "원"
    MILLION = "백만"
    EOK = "억"

    @classmethod
    def read(cls, text: str) -> "Amounts":
        units = dict(zip((*cls, "won", "million", "eok"), (*cls, *cls), strict=True))
        if unit := units.get(text.strip().lower()) or units.get(text.strip().removesuffix("원")):
            return unit
        raise typer.BadParameter(tr("'{text}' is not a unit; use 억, 백만 or 원.", text=text), param_hint="--in")

    @property
    def decimals(self) -> int:
        """A larger unit is shown to 10,000 won."""
        return {Amounts.WON: 0, Amounts.MILLION: 2, Amounts.EOK: 4}[self]

    @property
    def spec(self) -> str:
        return f",.{self.decimals}f"

    def of(self, won: Any) -> Any:
        """An amount in this unit. A cell that is not a number stays as it is."""
        size = {Amounts.WON: 1, Amounts.MILLION: 1e6, Amounts.EOK: 1e8}[self]
        return won / size if isinstance(won, float) else won

    def sentence(self) -> str:
        if self is Amounts.WON:
            return tr("Amounts are won.")
        if self is Amounts.MILLION:
            return tr("Amounts are millions of won.")
        return tr("Amounts are 억, hundreds of millions of won.")


AmountsOption = Annotated[
    str, typer.Option("--in", metavar="억|백만", help="The unit of amounts in tables for people. CSV is always won.")
]


def print_amounts(
    rows: Sequence[Sequence[Any]], labels: Collection[str], unit: Amounts, formats: Mapping[str, str] | None = None
) -> None:
    """Prints a table whose columns in `labels` hold won. When amounts are in 억, DV01s are shown and headed in 만원."""
    columns, specs = [], dict(formats or {})
    for label, *cells in zip(*rows, strict=True):
        if label in labels and unit is Amounts.EOK and _DV01.fullmatch(label):
            label = f"{heading_caption(label) or label} (만원)"
            specs[label], cells = ",.1f", [cell / 1e4 if isinstance(cell, float) else cell for cell in cells]
        elif label in labels:
            specs[label], cells = unit.spec, list(map(unit.of, cells))
        columns.append([label, *cells])
    print_table(list(zip(*columns, strict=True)), specs)


def note(text: str, form: Format = Format.TABLE) -> None:
    """A remark beside a table. With CSV it goes to standard error, which leaves the table alone on standard output."""
    print(printable(text), file=sys.stderr if form is Format.CSV else sys.stdout)


def printable(text: str) -> str:
    """On one line, and without the control characters by which a file's text could drive a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def print_table(
    rows: Sequence[Sequence[Any]],
    formats: Mapping[str, str] | None = None,
    form: Format = Format.TABLE,
    to: TextIO | None = None,
) -> None:
    """Print rows under their header. `formats` holds a format spec, such as `,.0f`, for a column's numbers."""
    if form is Format.CSV:
        sys.stdout.write(to_csv(rows))
        return
    specs = [(formats or {}).get(label, ",.6g") for label in rows[0]]
    columns = list(zip(specs, rows[0], strict=True))
    shown = [[heading_caption(label) or printable(str(label)) for label in rows[0]]]
    shown += ([_shown(value, *column) for value, column in zip(row, columns, strict=True)] for row in rows[1:])
    widths = [max(map(_width, column)) for column in zip(*shown, strict=True)]
    numeric = [any(isinstance(value, float | int) for value in column) for column in zip(*rows, strict=True)]
    shown.insert(1, ["-" * width for width in widths])
    for line in shown:
        cells = (_padded(*cell) for cell in zip(line, widths, numeric, strict=True))
        print("  ".join(cells).rstrip(), file=to)


def _shown(value: Any, spec: str, label: str) -> str:
    if isinstance(value, float | int):
        return format(float(value), "z" + spec if not spec.startswith("+") else "+z" + spec[1:])
    return "" if value is None else error_name(value) or printable(cell_caption(label, str(value)))


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _padded(text: str, width: int, right: bool) -> str:
    gap = " " * (width - _width(text))
    return gap + text if right else text + gap


def with_progress(steps: Sequence[Step], doing: str) -> Iterable[Step]:
    if not sys.stderr.isatty():
        return steps
    from rich.console import Console
    from rich.progress import track

    return track(steps, doing, console=Console(stderr=True), transient=True)
