"""The demo workbook as a file."""

from pathlib import Path

from addin.engine.dispatch import call
from addin.excel.launch import Launch
from addin.excel.sheet_templates import add_selftest
from addin.files.atomic import write_atomically
from pricing.errors import Impossible
from pricing.messages import tr
from workbooks.demo import demo_workbook


def write_demo_workbook(path: Path) -> None:
    """An .xlsm holds the VBA, and needs nothing installed in Excel. An .xlsx calls the installed add-in."""
    suffix = path.suffix.lower()
    if suffix not in (".xlsx", ".xlsm"):
        raise Impossible(
            "", tr("{path} is not a workbook; end the name in .xlsx, or in .xlsm to embed the VBA", path=path)
        )
    write_atomically(path, _with_vba() if suffix == ".xlsm" else demo_bytes(recalculate=False))


def write_demo_values(path: Path) -> None:
    """With no formulas, and so with no self-test."""
    if path.suffix.lower() != ".xlsx":
        raise Impossible("--values", tr("{path} would hold no formulas or macros; end its name in .xlsx", path=path))
    write_atomically(path, demo_workbook(call, is_live=False).write)


def demo_bytes(recalculate: bool) -> bytes:
    """Without `recalculate`, Excel shows the saved values, where with no add-in it would turn them all to #NAME?."""
    workbook = demo_workbook(call)
    add_selftest(workbook)
    if not recalculate:
        workbook.open_uncalculated()
    return workbook.to_bytes()


def _with_vba() -> bytes:
    from addin.excel.installation import is_attached
    from addin.excel.project import embed
    from addin.excel.sources import vba_sources

    launch = Launch.here(is_attached())  # a PC that needs attach mode for the add-in needs it for this workbook too
    return embed(demo_bytes(recalculate=True), vba_sources(launch))
