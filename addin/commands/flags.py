"""Flags that commands share: those that resolve ambiguity in a file, and those that control the output."""

from typing import Annotated

import typer

from addin.files.settings import DateOrder, RateUnit

PANEL = "If the file is ambiguous"

ValuesOption = Annotated[
    bool, typer.Option("--values", help="Write a workbook with no formulas, which opens without the add-in.")
]
VerboseOption = Annotated[
    bool, typer.Option("--verbose", "-v", help="Also list each decision, each check and each row that failed.")
]
StrictOption = Annotated[bool, typer.Option("--strict", help="Make the exit code 1 if there is a warning.")]
LayoutOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FILE.toml",
        help="The layout to read the file by. Default: the saved one that has its headings.",
        rich_help_panel=PANEL,
    ),
]
RatesOption = Annotated[RateUnit | None, typer.Option(help="How the file writes its rates.", rich_help_panel=PANEL)]
DatesOption = Annotated[
    DateOrder | None, typer.Option(help="The order of a date such as 01/09/26.", rich_help_panel=PANEL)
]
SeriesOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADING",
        help="Read only this series, or give its tenor as 3Y=HEADING; repeat it for more.",
        rich_help_panel=PANEL,
    ),
]
SheetOption = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read.", rich_help_panel=PANEL)]
RangeOption = Annotated[
    str | None,
    typer.Option("--range", metavar="A1:F20", help="The cells to read, headings included.", rich_help_panel=PANEL),
]
EncodingOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="A text file's encoding, such as cp1252.", rich_help_panel=PANEL)
]
DecimalCommaOption = Annotated[
    bool, typer.Option("--decimal-comma", help="Numbers are written as 1.234,5.", rich_help_panel=PANEL)
]
UnitOption = Annotated[
    str | None,
    typer.Option("--unit", metavar="UNIT", help="The unit of the faces: 원, 천, 백만 or 억.", rich_help_panel=PANEL),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ROLE=HEADING", help="Which column holds a field, as yield=민평3사 or face=D.", rich_help_panel=PANEL
    ),
]
