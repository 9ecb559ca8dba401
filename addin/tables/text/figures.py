"""Numbers as files spell them."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from addin.cells.grid import Cell
from addin.cells.kinds import MAX_AMOUNT
from addin.cells.text import parse_amount, tidy
from addin.files.settings import FileOptions
from addin.tables.grouping import grouped
from pricing.numeric import Floats

_PLAIN = re.compile(r"-?(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d+)?", re.ASCII)
_LIKE_A_NUMBER = re.compile(r"(?:[-+(]|\([-+]\))?[\d.,' ]+([eE][-+]?\d+)?[-)%]?")


def respelled(text: str, options: FileOptions) -> str:
    """A number as cells spell it, from the ways in which exports do: 1 234, 1.234,5, (-)150 and 150-."""
    text = re.sub(r"(?<=\d)[ '](?=\d{3}(?!\d))", "", tidy(text))
    if text.startswith(("(-)", "(+)")):
        text = text[1] + text[3:].lstrip()
    if options.decimal_comma:
        text = text.translate(str.maketrans(",.", ".,"))
    return "-" + text[:-1] if text[-1:] == "-" and text[:1].isdigit() else text


def is_figure(cell: Cell) -> bool:
    """Whether it looks like a number of any kind, readable or not."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    if cell.replace(".", "", 1).isdecimal():
        return True
    text = tidy(cell[:60])
    return any(map(str.isdigit, text)) and (bool(_LIKE_A_NUMBER.fullmatch(text)) or parse_amount(text) is not None)


def scaled(number: float, power: int) -> float:
    """Multiplies by 10**power in decimal, so that 1.227 percent is the very float that 0.01227 is."""
    if not power or not math.isfinite(number):
        return number
    digits, _, exponent = repr(number).partition("e")
    return float(f"{digits}e{int(exponent or 0) + power}")


def all_scaled(numbers: Floats, power: int) -> Floats:
    if not power:
        return numbers.copy()
    if 0 < power <= 12 and not (np.abs(numbers) > 1e15).any() and not (np.floor(numbers) < numbers).any():
        return numbers * 10.0**power  # whole numbers are exact in binary too
    distinct = np.unique(numbers)
    results = np.array([scaled(number, power) for number in distinct.tolist()], dtype=np.float64)
    return results[distinct.searchsorted(numbers)]


def plain_numbers(cells: Sequence[Cell], options: FileOptions) -> Floats:
    """The cells that are a number and nothing more, at once. Any other is NaN, and needs a closer look."""
    is_plain = str.isdecimal if options.decimal_comma else _PLAIN.fullmatch

    def read(cell: Cell) -> float:
        return float(cell.replace(",", "")) if type(cell) is str and is_plain(cell) else math.nan

    if set(map(type, cells)) <= {float, type(None)}:
        numbers = np.fromiter(cells, np.float64, len(cells))
    else:
        number = {cell: cell if type(cell) is float else read(cell) for cell in set(cells)}
        numbers = np.fromiter(map(number.__getitem__, cells), np.float64, len(cells))
    numbers[np.abs(numbers) > MAX_AMOUNT] = np.nan
    return numbers


def numbers_in(cells: Sequence[Cell], options: FileOptions) -> Floats:
    """Each cell's number however it is spelt, and NaN for the rest."""
    numbers = plain_numbers(cells, options)
    for cell, rows in unread_cells(cells, numbers).items():
        number = parse_amount(respelled(cell[:60], options)) if isinstance(cell, str) else None
        if number is not None and abs(number) <= MAX_AMOUNT:
            numbers[rows] = number
    return numbers


def unread_cells(cells: Sequence[Cell], numbers: Floats) -> dict[Cell, list[int]]:
    """Each distinct cell that is filled but has no number yet, with its rows."""
    rows = [row for row in np.flatnonzero(np.isnan(numbers)).tolist() if cells[row] is not None]
    return grouped(rows, cells.__getitem__)


def with_blanks(figures: NDArray[Any], blank: object = None) -> list[Any]:
    """A list of the figures, or of the dates, with `blank` in place of each NaN."""
    cells = figures.astype(object)
    if figures.dtype != object:
        cells[np.isnan(figures)] = blank
    return list(cells.tolist())


def last_digit(numbers: Floats) -> float:
    """The worth of the last digit that a column shows, or 0 if it shows very many."""
    shown = numbers[~np.isnan(numbers)]
    for places in range(6):
        if np.allclose(shown, shown.round(places), rtol=1e-13, atol=0):
            return 10.0**-places
    return 0.0
