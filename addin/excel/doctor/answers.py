"""Python's answer for each formula of a workbook that it wrote, and how Excel's differs from it."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils.datetime import to_excel

from addin.engine.registry import formulas
from pricing.messages import tr
from workbooks.sheets import selftest

_FIRST_ERROR = -2146828288  # COM gives a cell's error as this plus its code
_CODES = {
    "#NULL!": 2000, "#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023, "#NAME?": 2029, "#NUM!": 2036, "#N/A": 2042,
    "#SPILL!": 2045, "#CALC!": 2050,
}  # fmt: skip
ERRORS = {_FIRST_ERROR + code: name for name, code in _CODES.items()}

Rows = Sequence[Sequence[Any]]


class Answer(NamedTuple):
    sheet: str
    cell: str
    formula: str
    """The first of our formulas that it calls, if any."""
    cells: list[tuple[int, int, object]]
    """The row, column and value of each cell that it fills, counted from 0."""

    def objection(self, sheet: Rows) -> str:
        """How Excel's result differs, or "" if it agrees. It quotes no value, as results may reveal the desk's own
        data.
        """
        for row, column, expected in self.cells:
            found = sheet[row][column] if row < len(sheet) and column < len(sheet[row]) else None
            found = ERRORS.get(found, tr("an error")) if type(found) is int else found
            if not _agrees(found, expected):
                how = found if found in _CODES else tr("is empty") if found is None else tr("differs")
                return " ".join(filter(None, (f"{self.sheet}!{self.cell}", self.formula, how)))
        return ""


def answers_in(workbook: bytes) -> list[Answer]:
    """The saved answer of each formula, except on the self-test's sheets, which have none and compare their own."""
    written, saved = (openpyxl.load_workbook(io.BytesIO(workbook), data_only=values) for values in (False, True))
    sheets = (sheet for sheet in written if sheet.title not in (selftest.SHEET, selftest.WORKINGS))
    return [answer for sheet in sheets for answer in _answers_on(sheet, saved[sheet.title])]


def _answers_on(written: Any, saved: Any) -> Iterator[Answer]:
    for cell in (cell for row in written.iter_rows() for cell in row if cell.data_type == "f"):
        text, area = getattr(cell.value, "text", cell.value), getattr(cell.value, "ref", cell.coordinate)
        name = next((name for name in re.findall(r"(\w+)\(", text) if name in formulas()), "")
        filled = (each for row in saved[area if ":" in area else f"{area}:{area}"] for each in row)
        cells = [(each.row - 1, each.column - 1, _as_value2(each.value)) for each in filled]
        yield Answer(written.title, cell.coordinate, name, cells)


def _as_value2(value: object) -> object:
    return to_excel(value) if isinstance(value, date | time | timedelta) else value


def _agrees(found: object, expected: object) -> bool:
    """To one part in a million, as in the self-test, since a fit's last digits follow those of its inputs."""
    if isinstance(found, float) and isinstance(expected, int | float):
        return math.isclose(found, expected, rel_tol=1e-6, abs_tol=1e-9)
    return found == expected or (found == "" and expected is None)


def failed_checks(sheet: Rows) -> tuple[list[str], int]:
    """The self-test's checks that did not pass, and how many it has."""
    checks = [(row[1], row[2]) for row in sheet[selftest.FIRST_CHECK_ROW - 1 :] if len(row) > 2 and row[1]]
    return [str(name) for name, verdict in checks if verdict != "PASS"], len(checks)
