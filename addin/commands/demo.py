"""`ktb demo`: the four headline formulas on a real market, and the desk workbook."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(output: Annotated[Path, typer.Option("--output", "-o")] = Path("ktb-desk.xlsx")) -> None:
    """Price the sample market, print the results and write the desk workbook."""
    from addin.excel.desk_file import write_desk_workbook

    write_desk_workbook(output)
