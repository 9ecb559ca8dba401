"""The desk workbook as a file."""

from pathlib import Path

from addin.dispatch import call
from addin.files.atomic import write_atomically
from workbooks.desk import desk_book


def write_desk_workbook(path: Path) -> None:
    write_atomically(path, desk_book(call).to_bytes())
