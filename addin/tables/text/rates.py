"""Cells as rates, which a file may give in percent, in basis points or as decimals."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from addin.cells.grid import Cell
from addin.cells.labels import is_missing
from addin.cells.text import parse_number, show
from addin.files.settings import FileOptions
from addin.tables.text.figures import all_scaled, plain_numbers, respelled, unread_cells
from addin.tables.text.units import RATE_UNITS
from pricing.errors import PricingError, Unreadable
from pricing.messages import tr, tr_later
from pricing.numeric import MAX_RATE, Floats

SMALL = 0.1
"""No Korean nominal rate has been this low in percent, and few this high as a decimal."""
UNIT_OF_POWER = {-2: "percent", 0: "decimal", -4: "bp"}
_DECIMAL_COMMA = re.compile(r"-?\d\d?,\d+%?")


class Numbers(NamedTuple):
    """Cells as they are written, before any unit."""

    values: Floats
    """NaN where a cell is missing or unreadable."""
    has_percent_sign: np.ndarray
    unreadable: list[int]

    @classmethod
    def of(cls, cells: Sequence[Cell], options: FileOptions) -> "Numbers":
        values, signs, unreadable = plain_numbers(cells, options), np.zeros(len(cells), dtype=bool), []
        for cell, rows in unread_cells(cells, values).items():
            if is_missing(cell):
                continue
            if found := _parse(cell, options):
                values[rows], signs[rows] = found
            else:
                unreadable += rows
        return cls(values, signs, sorted(unreadable))

    @property
    def typical(self) -> float:
        """The median size of the numbers that carry no % of their own, or 0 if there are none."""
        sizes = np.abs(self.values[~self.has_percent_sign])
        sizes = np.sort(sizes[sizes > 0])
        return float(sizes[len(sizes) // 2] / 2 + sizes[(len(sizes) - 1) // 2] / 2) if len(sizes) else 0.0


def _parse(cell: Cell, options: FileOptions) -> tuple[float, bool] | None:
    """The number, and whether it ends in %."""
    if not isinstance(cell, str):
        return (cell, False) if isinstance(cell, float) and math.isfinite(cell) else None
    text = respelled(cell, options)
    text = "-" + text[1:-1] if text.startswith("(") and text.endswith(")") else text
    number = parse_number(text.removesuffix("%"))
    return None if number is None or not math.isfinite(number) else (number, text.endswith("%"))


def has_decimal_commas(cells: Iterable[Cell]) -> bool:
    """Whether most of the rates are written as 3,25 is."""
    distinct = {cell for cell in set(cells) if type(cell) is str}
    commas = sum(bool(_DECIMAL_COMMA.fullmatch(text)) for text in distinct)
    return bool(commas) and 2 * commas > sum(not is_missing(text) for text in distinct)


def likely_unit(typical: float, stated: str, options: FileOptions, beside_percent: bool = False) -> tuple[str, str]:
    """The unit of rates of that size, given the one that their table states; and why it is in doubt, if it is."""
    power, is_small = RATE_UNITS.get(stated), 0 < typical <= SMALL
    if is_small and power == -2 and options.has_flags and not beside_percent:
        return "decimal", tr(
            "Its unit is given as percent, but values such as {typical:.4g} look like decimals.", typical=typical
        )
    if power is not None:
        return UNIT_OF_POWER[power], ""
    if is_small or typical > MAX_RATE or not typical or beside_percent:
        return "decimal" if is_small else "percent", ""
    doubt = tr("{typical:.4g} could be {typical:.4g}% or {percent:.4g}%.", typical=typical, percent=100 * typical)
    return "percent", doubt


def unit_remedy(options: FileOptions) -> str:
    return options.remedy(
        tr("Give {flag} percent or {flag} decimal.", flag=f"{options.prefix}rates"),
        tr("End the heading in (%) for 3.25, or in (decimal) for 0.0325 and for cells formatted as percentages."),
    )


def comma_remedy(options: FileOptions) -> str:
    return options.remedy(tr("give --decimal-comma"), tr("write it with a point"))


def rate_unit_name(unit: str) -> str:
    return {-2: tr("percent"), -4: tr("basis points")}.get(RATE_UNITS[unit], tr("decimals"))


class ReadRates(NamedTuple):
    values: Floats
    """Decimals, and NaN where a cell is missing or bad."""
    problems: dict[int, str]
    doubtful: dict[int, str]
    """Cells that look like decimals among percentages. A real yield or a spread may well be that low."""

    def errors(self, role: str, may_be_low: NDArray[np.bool_] | bool = False) -> dict[int, PricingError]:
        """An error for each bad cell, and for each doubtful one except where a rate may be that low."""
        is_excused = np.broadcast_to(may_be_low, len(self.values))
        doubtful = {row: reason for row, reason in self.doubtful.items() if not is_excused[row]}
        return {row: Unreadable(role, reason) for row, reason in (doubtful | self.problems).items()}


def read_rates(cells: Sequence[Cell], numbers: Numbers, unit: str, options: FileOptions) -> ReadRates:
    """The cells' numbers in that unit, except those that end in %.

    A cell that Excel shows as a percentage holds a decimal. A range does not say which do, but their size does.
    """
    unit = "decimal" if RATE_UNITS[unit] == -2 and not options.has_flags and numbers.typical <= SMALL else unit
    values, signs = all_scaled(numbers.values, RATE_UNITS[unit]), numbers.has_percent_sign
    if signs.any():
        values[signs] = all_scaled(numbers.values[signs], -2)
    problems = {at: not_a_rate(cells[at], options) for at in numbers.unreadable}
    for at in np.flatnonzero(np.abs(values) > MAX_RATE).tolist():
        reason = tr_later("{cell} would be a rate of {rate:.0%} in a column of {unit}; correct it")
        problems[at] = tr(reason, cell=show(cells[at]), rate=values[at], unit=rate_unit_name(unit))
        values[at] = np.nan
    doubtful = {}
    if RATE_UNITS[unit] == -2 and numbers.typical > MAX_RATE and not options.rates:
        reason = tr_later("{cell} looks like a decimal among percentages; {remedy}")
        for at in np.flatnonzero(~signs & (numbers.values > 0) & (numbers.values <= SMALL)).tolist():
            remedy = options.remedy(tr("correct it, or give {prefix}rates", prefix=options.prefix), tr("correct it"))
            doubtful[at] = tr(reason, cell=show(cells[at]), remedy=remedy)
    return ReadRates(values, problems, doubtful)


def not_a_rate(cell: Cell, options: FileOptions) -> str:
    if _DECIMAL_COMMA.fullmatch(str(cell)):
        return tr("{cell} seems to have a decimal comma; {remedy}", cell=show(cell), remedy=comma_remedy(options))
    return tr("{cell} is not a rate; type a number", cell=show(cell))
