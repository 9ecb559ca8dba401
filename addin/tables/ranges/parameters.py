"""Ranges that hold what a fit spilled: a curve, or a model's parameters."""

from collections.abc import Sequence

import numpy as np

from addin.cells.columns import read_all, read_list, read_matrix
from addin.cells.errors import InheritedError, error_name
from addin.cells.grid import Cell, Grid
from addin.cells.kinds import NUMBER, TENOR
from addin.cells.text import parse_rate, tidy
from addin.tables.ranges.histories import FIGURE
from pricing.curves import Curve, SvenssonCurve, ZeroCurve
from pricing.curves.svensson import PARAMETERS, RANGE
from pricing.errors import Impossible, Missing, Unreadable, require
from pricing.messages import tr, tr_later

FIT_LABELS = (*PARAMETERS, "rmse_bp", "max_error_bp", "points", *RANGE)
OIS_QUOTE = "ois_quote"
"""The last column of OIS_CURVE's result, which tells that its knots are joined as a KOFR curve's are."""
_BARE_FITS = (6, 7, 8, 9, len(FIT_LABELS))  # ten numbers are more likely a date and nine, from a history of fits
_CURVE_FORMS = tr_later("select all that NSS_FIT, CURVE_BOOTSTRAP or IRS_CURVE spilled, or a fit's six numbers")


def _word(cell: Cell) -> str:
    """A label in lower case, or nothing for a cell that holds none."""
    return tidy(cell).lower() if isinstance(cell, str) and parse_rate(cell) is None else ""


def _usable(grid: Grid) -> Grid:
    if name := error_name(grid.cells[0]):
        raise InheritedError(name)
    return grid.trimmed()


def read_parameters(
    grid: Grid, label: str, names: Sequence[str], bare_lengths: Sequence[int], remedy: str
) -> list[float]:
    """Numbers found by their labels, to the left or above; or the first of a bare list of a known length."""
    grid = _usable(grid)
    if grid.is_list:
        start = 1 if _word(grid.cells[0]) == "estimate" else 0
        if len(grid.cells) - start not in bare_lengths:
            raise Unreadable(
                "",
                tr(
                    "{size} cannot be the {count} parameters; {remedy}", size=grid.size, count=len(names), remedy=remedy
                ),
            )
        return list(read_list(NUMBER, grid, label, range(start, start + len(names))).tolist())
    down, across = list(map(_word, grid.column(0))), list(map(_word, grid.cells[: grid.width]))
    if grid.height == 2 and names[0] in across and names[1] in across:
        places = {word: grid.width + column for column, word in enumerate(across)}
    elif any(name in down for name in names):
        places = {word: row * grid.width + 1 for row, word in enumerate(down)}
    else:
        raise Unreadable(
            "",
            tr(
                "{size} without the labels {names}... cannot be read; {remedy}",
                size=grid.size,
                names=", ".join(names[:2]),
                remedy=remedy,
            ),
        )
    for name in names:
        if name not in places:
            raise Missing("", tr("it has no {name}; {remedy}", name=name, remedy=remedy))
    return [float(read_list(NUMBER, grid, label, range(places[name], places[name] + 1))[0]) for name in names]


def read_curve(grid: Grid, label: str) -> Curve:
    """A fit's pairs or bare numbers, or a bootstrap's table with or without its header."""
    grid = _without_remarks(_usable(grid))
    has_header = _word(grid.cells[0]) == "tenor"
    if grid.width in (4, 5) and _is_ois_curve(grid):
        return _read_ois_curve(grid, label, has_header)
    if has_header or (grid.width in (2, 3) and not any(_word(cell) in PARAMETERS for cell in grid.cells)):
        return _read_knots(grid, label, has_header)
    values = read_parameters(grid, label, PARAMETERS, _BARE_FITS, tr(_CURVE_FORMS))
    for name, beta in zip(PARAMETERS[:4], values, strict=False):
        if abs(beta) > 1:
            raise Impossible(
                "",
                tr(
                    "{name} of {beta:g} reads as {beta:.0%}; give betas as decimals, from -1 to 1", name=name, beta=beta
                ),
            )
    return SvenssonCurve(*values, **_read_range(grid, label))


def _without_remarks(grid: Grid) -> Grid:
    """A fit's bare figures, less the weight of its smoothing and its warning, which may follow them."""
    if not grid.is_list:
        return grid
    cells, figures = grid.cells, len(FIT_LABELS) + (_word(grid.cells[0]) == "estimate")
    if len(cells) > figures and isinstance(cells[-1], int | float) and 0 <= cells[-1] <= 1:
        cells = cells[:-1]
    if len(cells) > figures and " " in _word(cells[-1]):
        cells = cells[:-1]
    return Grid.of(cells) if len(cells) == figures < len(grid.cells) else grid


def _read_range(grid: Grid, label: str) -> dict[str, float]:
    """The ends of a fit's range that the selection reaches. Its parameters alone hold at every tenor."""
    if not grid.is_list:
        ends = [end for end in RANGE if end in map(_word, grid.cells)]
        values = read_parameters(grid, label, [*PARAMETERS, *ends], (), tr(_CURVE_FORMS))[len(PARAMETERS) :]
        return dict(zip(ends, values, strict=True))
    count = len(grid.cells)
    if count < len(FIT_LABELS):
        return {}
    return dict(zip(RANGE, read_list(NUMBER, grid, label, range(count - len(RANGE), count)).tolist(), strict=True))


def _is_ois_curve(grid: Grid) -> bool:
    """By its heading; or, without the header, by the tenor of the quote beside its last knot. A note may follow."""
    return _word(grid.cells[3]) == OIS_QUOTE or (grid.height > 1 and _word(grid.column(3)[-1])[:1].isdigit())


def _read_ois_curve(grid: Grid, label: str, has_header: bool) -> Curve:
    from pricing.swaps.ois_curve import OisCurve, standard_tenors

    knots = _read_knots(Grid.of([row[:3] for row in grid.rows()]), label, has_header)
    cells = range(grid.width * has_header + 3, len(grid.cells), grid.width)
    quoted = np.array(read_all(TENOR, grid, label, gaps=True, cells=cells).values, dtype=np.float64)
    given = ~np.isnan(quoted)
    if not given[-1] or (np.diff(quoted[given]) <= 0).any() or not (np.abs(quoted - knots.tenors)[given] < 0.2).all():
        raise Unreadable("", tr("its quotes do not match its tenors; select all four columns that OIS_CURVE spilled"))
    quoted[given] = standard_tenors(quoted[given])
    return OisCurve(knots.tenors, knots.zeros, quoted)


def _read_knots(grid: Grid, label: str, has_header: bool) -> ZeroCurve:
    header = list(map(_word, grid.cells[: grid.width])) if has_header else ["tenor", "discount", "zero"]
    if grid.height == has_header or len(header) != grid.width or not {"discount", "zero"} & set(header):
        raise Unreadable("", tr("{size} is not a curve; {remedy}", size=grid.size, remedy=tr(_CURVE_FORMS)))
    tenors = read_list(TENOR, grid, label, range(has_header * grid.width, len(grid.cells), grid.width))
    columns = dict(zip(header[1:], read_matrix(FIGURE, grid, label, top=has_header, left=1).T, strict=True))
    if "discount" in columns:
        if not ((columns["discount"] > 0) & (tenors > 0)).all():
            raise Impossible("", tr("a tenor or discount factor is not above zero; {remedy}", remedy=tr(_CURVE_FORMS)))
        columns.setdefault("zero", -np.log(columns["discount"]) / np.maximum(tenors, 1e-6))
    zeros = columns["zero"]
    require(
        np.abs(zeros) <= 1,
        "",
        lambda zero: tr("a zero rate of {zero:g} reads as {zero:.0%}; give decimals", zero=zero),
        zeros,
    )
    curve = ZeroCurve(tenors, zeros)
    if "discount" in columns:  # loose enough for figures pasted at four places
        agrees = np.abs(curve.discount(tenors) - columns["discount"]) <= 1e-4 * (1 + tenors)
        require(
            agrees,
            "",
            lambda: tr("its discount factor and zero rate disagree; {remedy}", remedy=tr(_CURVE_FORMS)),
            error=Unreadable,
        )
    return curve
