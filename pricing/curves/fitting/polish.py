"""The local half of a Svensson fit: damped Newton steps in the taus, from every start of every day at once."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.curves.fitting.pivoting import fix_infeasible, solve_each
from pricing.curves.fitting.problem import LEAST_ERROR, TAMENESS, TAU_ROWS, Problem, chain_taus
from pricing.numeric import BASIS_POINT, SCALAR, Floats, Operand

_RIDGE = 2 * TAMENESS
_FEW = 8  # starts, for which plain floats are quicker than arrays and give the same bits
_TINY = 1e-100
_MAX_STEPS = 60
_CLOSE_ENOUGH = 0.0005 * BASIS_POINT


class Candidates(NamedTuple):
    """A row for each start."""

    scores: Floats
    errors: Floats
    parameters: Floats


# A point is a row of one table, so that it is kept or dropped in one move: a candidate whose betas are the best for
# its taus, and the quadratic model of the step from it.
_SCORE, _ERROR, _PARAMETERS, _LOG_TAUS, _GRADIENT, _HESSIAN = (
    0,
    1,
    slice(2, 8),
    slice(6, 8),
    slice(8, 14),
    slice(14, 50),
)


def polish(
    problem: Problem,
    starts: Floats,
    days: NDArray[np.intp],
    keep_within: float = 0.0,
    close_enough: float = _CLOSE_ENOUGH,
) -> Candidates:
    """The minimum below each row of log taus. One that cannot get `keep_within` its day's best stops short."""
    slots = 4 if problem.forward_times is None else 7
    binding = np.zeros((len(starts), 2, slots), np.intp)  # for the betas, and for the step
    points = found = _evaluate(problem, starts, days, np.full(len(starts), BASIS_POINT), binding[:, 0])
    binding[:, 1] = binding[:, 0]
    live, radii, best = np.arange(len(starts)), np.full(len(starts), 0.3), np.full(len(problem.targets), np.inf)
    for _ in range(_MAX_STEPS):
        scores = points[:, _SCORE]
        np.minimum.at(best, days, scores)
        steps, promised = _step(problem, points, radii, binding[:, 1])
        going = (promised > np.maximum((scores - best[days] - keep_within) / 8, close_enough)).nonzero()[0]
        if not len(going):
            break
        if len(going) < len(live):
            points, live, days, radii, steps, promised, binding = [
                part.take(going, axis=0) for part in (points, live, days, radii, steps, promised, binding)
            ]
        reached = _evaluate(problem, points[:, _LOG_TAUS] + steps, days, points[:, _ERROR], binding[:, 0])
        shares, steps = (points[:, _SCORE] - reached[:, _SCORE]) / promised, np.abs(steps)
        lengths = np.maximum(steps[:, 0], steps[:, 1])
        radii = np.where(shares > 0.6, np.maximum(radii, 2 * lengths), np.where(shares < 0.2, 0.3 * lengths, lengths))
        points = found[live] = np.where(shares[:, None] > 0, reached, points)
    return Candidates(found[:, _SCORE], found[:, _ERROR], found[:, _PARAMETERS])


def _evaluate(
    problem: Problem, log_taus: Floats, days: NDArray[np.intp], errors: Floats, binding: NDArray[np.intp]
) -> Floats:
    """Solve for the betas. `errors` are the fits' likely errors, which turn the tameness into a ridge."""
    count, targets, centres = len(log_taus), problem.targets.take(days, axis=0), problem.centres.take(days, axis=0)
    jacobians = problem.exposed(problem.basis(log_taus), days)
    terms = jacobians[:, :4]
    ridge = np.maximum(errors, LEAST_ERROR)[:, None] * _RIDGE[:4]
    if problem.shrinkage is not None:
        ridge += problem.shrinkage[:4]
    grams = terms @ terms.swapaxes(1, 2)
    grams.reshape(count, 16)[:, ::5] += ridge
    pulls = (terms @ targets[:, :, None])[:, :, 0] + ridge * centres[:, :4]
    betas = solve_each(grams, pulls[:, :, None])[:, :, 0]
    fix_infeasible(betas, grams, -pulls, problem.rows(log_taus)[..., :4], problem.limits, binding)
    for row in np.isnan(betas[:, 0]).nonzero()[0].tolist():
        betas[row] = max(centres[row, 0], problem.forward_floor), 0, 0, 0
    parameters = np.concatenate([betas, log_taus], axis=1)

    residuals = betas[:, None] @ terms - targets[:, None]
    squares, offsets = (residuals @ residuals.swapaxes(1, 2))[:, 0], parameters - centres
    if problem.shrinkage is not None:
        squares += (offsets * offsets)[:, None] @ problem.shrinkage
    errors = np.sqrt(squares)
    scores = errors + (offsets * offsets)[:, None] @ TAMENESS

    chain_taus(jacobians, parameters)
    ridge = np.maximum(errors, LEAST_ERROR) * _RIDGE
    if problem.shrinkage is not None:
        ridge += problem.shrinkage
    hessians = (jacobians @ jacobians.swapaxes(1, 2)).reshape(count, 36)
    hessians[:, ::7] += ridge
    gradients = (jacobians @ residuals.swapaxes(1, 2))[:, :, 0] + ridge * offsets
    return np.concatenate([scores, errors, parameters, gradients, hessians], axis=1)


def _step(problem: Problem, points: Floats, radii: Floats, binding: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """The best step in the log taus within each radius, and the fall in the score that it promises."""
    hessians, gradients = points[:, _HESSIAN].reshape(-1, 6, 6), points[:, _GRADIENT]
    rows = problem.rows(points[:, _LOG_TAUS])
    room = problem.room(rows, points[:, _PARAMETERS])
    np.minimum(room[:, TAU_ROWS], radii[:, None], out=room[:, TAU_ROWS])
    steps = _step_with_free_betas(hessians, gradients, room[:, TAU_ROWS])
    fix_infeasible(steps, hessians, gradients, rows, room, binding)
    gains = (steps[:, None] @ (hessians @ steps[:, :, None] / -2 - gradients[:, :, None]))[:, 0, 0]
    return steps[:, 4:], gains / np.maximum(points[:, _ERROR], LEAST_ERROR)


def _step_with_free_betas(hessians: Floats, gradients: Floats, room: Floats) -> Floats:
    """Eliminating the betas leaves a quadratic over a box of two taus."""
    sides = np.concatenate([hessians[:, :, 4:], gradients[:, :, None]], axis=2)
    responses = solve_each(hessians[:, :4, :4], sides[:, :4])
    boxes = np.concatenate([(sides[:, 4:] - hessians[:, 4:, :4] @ responses).reshape(-1, 6), room], axis=1)
    if len(boxes) <= _FEW and math.isfinite(sum(map(sum, listed := boxes.tolist()))):
        moves = np.array([(*_least_in_box(SCALAR, *box), 1.0) for box in listed])
    else:
        moves = np.column_stack([*_least_in_box(np, *boxes.T), np.ones(len(boxes))])
    return np.concatenate([-(responses @ moves[:, :, None])[:, :, 0], moves[:, :2]], axis=1)


def _least_in_box(ops: Any, *box: Operand) -> tuple[Operand, Operand]:
    """Of (a x^2 + c y^2)/2 + b x y + p x + q y, given how far each may rise and fall. Three clips find it exactly."""
    a, b, p, _, c, q, x_up, y_up, x_down, y_down = box
    a, c = ops.maximum(a, _TINY), ops.maximum(c, _TINY)
    y = ops.minimum(ops.maximum((b * p - a * q) / ops.maximum(a * c - b * b, _TINY), -y_down), y_up)
    x = ops.minimum(ops.maximum((p + b * y) / -a, -x_down), x_up)
    return x, ops.minimum(ops.maximum((q + b * x) / -c, -y_down), y_up)
