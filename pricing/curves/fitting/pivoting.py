"""Many tiny quadratic programmes at once, each from a guess at the constraints that bind."""

import numpy as np
from numpy.typing import NDArray

from pricing.numeric import Floats
from pricing.quadratic import minimise_quadratic

_MAX_PIVOTS = 30
_TOLERANCE = 1e-10
_SLACK = 1e-16  # makes an empty slot solvable


def minimise_each(hessians: Floats, linears: Floats, rows: Floats, limits: Floats, binding: NDArray[np.intp]) -> Floats:
    """For each problem, the x that minimises x'Hx/2 + linear'x with rows x <= limits; NaN where there is none.

    `rows` may be shared by all. Row 0 must be empty, with a limit of zero. `binding[problem, slot]` names rows, 0 for
    none, and is updated. A pivot lets go of the first row to stop pulling, or else takes the one that is most broken,
    as Lawson and Hanson do. A problem that runs out of slots or pivots goes to the general solver.
    """
    count, size = linears.shape
    whole, is_shared = size + binding.shape[1], rows.ndim == 2
    systems, sides = np.zeros((count, whole, whole)), np.empty((count, whole, 1))
    systems.reshape(count, -1)[:, :: whole + 1] = -_SLACK
    systems[:, :size, :size], sides[:, :size, 0] = hessians, -linears
    todo, slots, before = np.arange(count), binding, np.zeros(binding.shape)
    points, each = np.empty((count, size)), todo[:, None]
    for _ in range(_MAX_PIVOTS):
        systems[:, size:, :size] = held = rows.take(slots, axis=0) if is_shared else rows[each, slots]
        systems[:, :size, size:], sides[:, size:, 0] = held.swapaxes(1, 2), limits[each, slots]
        solved = solve_each(systems, sides)
        points[todo] = solved[:, :size, 0]
        pulls, excess = solved[:, size:, 0], (rows @ solved[:, :size])[:, :, 0] - limits
        none_push = pulls.flat[pulls.argmin()] >= 0
        if none_push and excess.flat[excess.argmax()] <= _TOLERANCE:
            return points
        slot, taken = pulls.argmin(axis=1), excess.argmax(axis=1)  # with no row pushing, that slot is an empty one
        is_settled = excess[each[:, 0], taken] <= _TOLERANCE
        if not none_push:
            pushing = pulls[each[:, 0], slot] < 0
            shares = np.divide(before, before - pulls, out=np.ones(pulls.shape), where=pulls < 0)
            slot[pushing], taken[pushing], is_settled[pushing] = shares.argmin(axis=1)[pushing], 0, False
            pulls = np.maximum(pulls + (1 - shares[each, slot[:, None]]) * (before - pulls), 0)
        left = (~is_settled).nonzero()[0]
        todo, slot, taken, systems, sides, limits, before = [
            part.take(left, axis=0) for part in (todo, slot, taken, systems, sides, limits, pulls)
        ]
        rows, each = rows if is_shared else rows.take(left, axis=0), each[: len(left)]
        binding[todo, slot] = taken
        slots = binding.take(todo, axis=0)
    for place, problem in enumerate(todo):
        its_rows = rows if is_shared else rows[place]
        points[problem], binding[problem] = (
            minimise_one(hessians[problem], linears[problem], its_rows, limits[place]),
            0,
        )
    return points


def fix_infeasible(
    points: Floats, hessians: Floats, linears: Floats, rows: Floats, limits: Floats, binding: NDArray[np.intp]
) -> None:
    """`points` are optimal under some of the rows. Each that breaks another is replaced by the true optimum.

    Rows that all share have two terms at most, so that their sums are the same in any batch.
    """
    excess = (points.dot(rows.T) if rows.ndim == 2 else (rows @ points[:, :, None])[:, :, 0]) - limits
    if excess.flat[excess.argmax()] <= _TOLERANCE:
        return
    broken = (~(excess.max(axis=1) <= _TOLERANCE)).nonzero()[0]
    guesses, rows = binding[broken], rows if rows.ndim == 2 else rows[broken]
    limits = limits[broken] if limits.ndim == 2 else limits[None].repeat(len(broken), axis=0)
    guesses[:, 0] += excess[broken].argmax(axis=1) * ~guesses.any(axis=1)
    points[broken] = minimise_each(hessians[broken], linears[broken], rows, limits, guesses)
    binding[broken] = guesses


def minimise_one(hessian: Floats, linear: Floats, rows: Floats, limits: Floats) -> Floats:
    found = minimise_quadratic(hessian, linear, rows, np.full(len(limits), -np.inf), limits, _TOLERANCE)
    return np.full(len(linear), np.nan) if found is None else found.point


def solve_each(systems: Floats, sides: Floats) -> Floats:
    """NaN for a singular system, which must not spoil the others."""
    try:
        return np.asarray(np.linalg.solve(systems, sides), dtype=np.float64)
    except np.linalg.LinAlgError:
        if len(systems) == 1:
            return np.full(sides.shape, np.nan)
        return np.concatenate(
            [solve_each(system[None], side[None]) for system, side in zip(systems, sides, strict=True)]
        )
