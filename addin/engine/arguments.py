"""The one reader of a call's arguments.

Most calls are a few good cells, which it reads without numpy. That quick path words no error: at a blank, a bad cell
or a long range it gives way, and the cells are read as columns, where each failure knows its row.
"""

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from addin.cells.columns import CellFailure, Column, blank_error, read_column, read_list
from addin.cells.errors import OMITTED
from addin.cells.grid import Grid, is_blank, is_range, to_cell
from addin.engine.declaration import Arg, Chosen, Formula, Gives, Takes
from pricing.errors import Missing, PricingError, Unreadable
from pricing.messages import tr

_FEW = 16
_ROWS = (tuple, list)
_BY_ROW = (Takes.EACH, Takes.ALONG)
_LATER: Any = object()
"""In place of the value of an argument that is left to be read as a column."""


class Lined(NamedTuple):
    """A call whose ranges go row by row, lined up."""

    singles: dict[str, Any]
    """The other arguments' values."""
    grids: dict[str, Grid]
    columns: dict[str, Column]
    shape: Grid


def read_arguments(formula: Formula, given: Sequence[Any], quick: bool = True) -> list[Any] | Lined:
    """The values that the formula's function takes; or its columns, where the rows must be run as a batch."""
    readers, required, defaults, lists = _plan(formula, quick)
    if not required <= len(given) <= len(readers):
        given = _padded(formula, given)
    values = list(map(operator.call, readers, given)) + defaults[len(given) :]
    for value in values:
        if value is _LATER:
            return _by_row(formula, _padded(formula, given), values)
    for index in lists:
        if len(values[index]) != len(values[lists[0]]):
            return _by_row(formula, _padded(formula, given), values)
    return values


def _padded(formula: Formula, given: Sequence[Any]) -> Sequence[Any]:
    if len(given) > len(formula.args):
        reason = tr("{count} arguments are too many; use {signature}", count=len(given), signature=formula.signature)
        raise Unreadable("", reason)
    return (*given, *[OMITTED] * (len(formula.args) - len(given)))


@lru_cache(maxsize=512)
def _plan(formula: Formula, quick: bool) -> tuple[list[Callable[[Any], Any]], int, list[Any], list[int]]:
    """A reader for each argument, how many are needed, their values if left out, and which are lists of one length."""
    quick = quick and (formula.gives is Gives.CELLS or formula.short_lists)
    readers = [_reader(formula, arg, quick) for arg in formula.args]
    required = max((index + 1 for index, arg in enumerate(formula.args) if not arg.optional), default=0)
    defaults = [None] * required + [read(OMITTED) for read in readers[required:]]
    return readers, required, defaults, [index for index, arg in enumerate(formula.args) if arg.takes is Takes.ALONG]


def _reader(formula: Formula, arg: Arg, quick: bool) -> Callable[[Any], Any]:
    by_row, takes_cell = arg.takes in _BY_ROW, arg.takes in (Takes.ONE, Takes.EACH)
    quick = quick and not isinstance(arg.kind, Chosen)
    read_cell: Any = arg.kind.read if quick and takes_cell else None

    def read(value: Any) -> Any:
        if read_cell and (type(value) is float or type(value) is str):
            try:
                if (found := read_cell(value)) is not None:
                    return found
            except PricingError:
                pass
        elif value is None or (type(value) is int and value == OMITTED):
            if arg.optional and (takes_cell or not by_row):
                return arg.default
            if value is not None and not arg.optional:
                reason = tr("it is missing; use {signature}", signature=formula.signature)
                raise CellFailure(Missing("", reason), arg.label)
        elif quick and by_row:
            return _few(arg, value)
        return _LATER if by_row else _whole(arg, value)

    return read


def _few(arg: Arg, value: Any) -> Any:
    """One cell of another type, such as a date; or a short column of numbers and texts."""
    try:
        if arg.takes is Takes.EACH:
            found = None if is_range(value) else arg.kind.read(to_cell(value))
            return _LATER if found is None else found
        if type(value) not in _ROWS or not 0 < len(value) <= _FEW:
            return _LATER
        nested = type(value[0]) in _ROWS
        cells = [row[0] if type(row) in _ROWS and len(row) == 1 else None for row in value] if nested else value
        for cell in cells:
            if type(cell) is not float and type(cell) is not str:
                return _LATER
        values = arg.kind.read_few(cells) if arg.kind.read_few else list(map(arg.kind.read, cells))
    except PricingError:
        return _LATER
    for each in values:
        if each is None:
            return _LATER
    return values


def _whole(arg: Arg, value: Any) -> Any:
    """An argument that has no rows of its own in the result, so that any bad cell fails the call."""
    try:
        grid = Grid.of(value)
        if all(map(is_blank, grid.cells)):
            if arg.optional:
                return arg.default
            if arg.takes is Takes.RANGE and arg.kind.may_be_blank:
                return None
            raise blank_error()
        if arg.takes is Takes.RANGE:
            return arg.kind.read(grid, arg.label)
        if arg.takes is Takes.LIST:
            return read_list(arg.kind, _listed(grid).trimmed(), arg.label)
        if len(grid.cells) > 1:
            raise Unreadable("", tr("{size} are given; give one", size=grid.size))
        return arg.kind.read(grid.cells[0])
    except PricingError as problem:
        raise CellFailure(problem, problem.place(arg.label)) from None


def _listed(grid: Grid, label: str = "") -> Grid:
    if not grid.is_list:
        raise Unreadable(label, tr("{size} is not a list; give one row or one column", size=grid.size))
    return grid


def _by_row(formula: Formula, given: Sequence[Any], values: list[Any]) -> list[Any] | Lined:
    singles, grids = {}, {}
    for arg, cells, value in zip(formula.args, given, values, strict=True):
        if arg.takes not in _BY_ROW:
            singles[arg.name] = value
            continue
        try:
            grid = Grid.of(cells)
        except PricingError as problem:
            raise CellFailure(problem, arg.label) from None
        if arg.optional and all(map(is_blank, grid.cells)):
            singles[arg.name] = arg.default
        else:
            grids[arg.name] = grid
    if not grids:
        return list(singles.values())
    args = [arg for arg in formula.args if arg.name in grids]
    shape, columns = _shape(formula, args, grids), {}
    for arg in args:
        kind = arg.kind.kinds[singles[arg.kind.by]] if isinstance(arg.kind, Chosen) else arg.kind
        columns[arg.name] = read_column(kind, grids[arg.name].cells, grids[arg.name].all_floats)
    return Lined(singles, grids, columns, shape)


def _shape(formula: Formula, args: list[Arg], grids: dict[str, Grid]) -> Grid:
    """The grid whose shape the others share. A row and a column of one length are the same list."""
    sized = [arg for arg in args if len(grids[arg.name].cells) > 1 or arg.takes is Takes.ALONG]
    lead = sized[0] if sized else args[0]
    shape = grids[lead.name]
    for arg in sized:
        grid = grids[arg.name] if formula.gives is Gives.CELLS else _listed(grids[arg.name], arg.name)
        if len(grid.cells) != len(shape.cells) or not (grid.width == shape.width or (grid.is_list and shape.is_list)):
            reason = tr(
                "it has {size}, but {other} has {other_size}; give the same number of each",
                size=grid.size,
                other_size=shape.size,
                other=lead.label,
            )
            raise CellFailure(Unreadable("", reason), arg.label)
    return shape
