"""The global half of a Svensson fit: score a grid of taus, and pick out its valleys."""

import numpy as np

from pricing.curves.fitting.problem import LOG_TAU_BOUNDS, Problem, forward_loadings
from pricing.curves.svensson import loadings
from pricing.numeric import BASIS_POINT, Floats

_POINTS = 40
_LOG_TAUS = np.linspace(*LOG_TAU_BOUNDS, _POINTS)
_PER_TAU = np.exp(-_LOG_TAUS)[:, None]
_FIXED_ROWS = np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [1, 1, 0, 0]])


def starting_points(problem: Problem, count: int) -> Floats:
    """The logs of the taus at the grid's lowest local minima, best first, a row each."""
    errors = _squared_errors(problem)
    padded = np.full((_POINTS + 2, errors.shape[1] + 2), np.inf)
    padded[1:-1, 1:-1] = errors
    down = np.minimum(np.minimum(padded[:-2], padded[1:-1]), padded[2:])
    around = np.minimum(np.minimum(down[:, :-2], down[:, 1:-1]), down[:, 2:])
    first, second = np.nonzero(errors <= around)
    best = np.argsort(errors[first, second], kind="stable")[:count]
    return np.column_stack([_LOG_TAUS[first[best]], _LOG_TAUS[second[best]]])


def valley_floors(problem: Problem) -> Floats:
    """For every third value of each tau, the best value of the other: starts spread along the valleys."""
    errors, spaced = _squared_errors(problem), np.arange(0, _POINTS, 3)
    pairs = [np.column_stack([spaced, errors[spaced].argmin(axis=1)])]
    if problem.second_hump:
        pairs.append(np.column_stack([errors[:, spaced].argmin(axis=0), spaced]))
    return _LOG_TAUS[np.concatenate(pairs)]


def _squared_errors(problem: Problem) -> Floats:
    """The least penalised squared error at each [tau1, tau2], exact where at most one constraint binds.

    The first three terms are made orthonormal for each tau1, which leaves a one-variable problem for each tau2.
    """
    slopes, humps = problem.exposed(np.array(loadings(problem.times * _PER_TAU)))
    seconds = humps if problem.second_hump else np.zeros_like(humps[:1])
    ridge = 2 * BASIS_POINT * problem.anchor.weights[:4]
    centre = problem.anchor.parameters[:4] * (1, 1, 1, problem.second_hump)
    terms = np.empty((_POINTS, 3, len(problem.target)))
    terms[:, 0], terms[:, 1], terms[:, 2] = problem.level, slopes, humps

    level_error = problem.target - centre[0] * problem.level  # betas below are measured from this flat curve
    whiten = np.linalg.inv(np.linalg.cholesky(terms @ terms.transpose(0, 2, 1) + np.diag(ridge[:3])))
    basis = whiten @ terms
    explained = basis @ level_error
    overlap = (basis.reshape(-1, basis.shape[2]) @ seconds.T).reshape(_POINTS, 3, -1)
    novelty = np.maximum((seconds * seconds).sum(axis=1) - np.einsum("ikj,ikj->ij", overlap, overlap), 0) + ridge[3]
    pull = seconds @ level_error - (explained[:, None] @ overlap)[:, 0]
    fourth = pull / novelty
    errors = (level_error @ level_error - (explained * explained).sum(axis=1))[:, None] - pull * fourth

    # Meeting a constraint that is missed by v adds v^2 over its variance.
    first_three, last = _constraint_rows(problem, len(seconds))
    rows = first_three @ whiten.transpose(0, 2, 1)
    lean = last - rows @ overlap
    values = rows @ explained[:, :, None] + centre[0] * first_three[..., :1] + lean * fourth[:, None]
    lower, upper = (bound[:, None] for bound in problem.bounds)
    miss = values - np.minimum(np.maximum(values, lower), upper)
    variance = (rows * rows).sum(axis=2)[:, :, None] + lean * lean / novelty[:, None]
    return np.asarray(errors + (miss * miss / variance).max(axis=1))


def _constraint_rows(problem: Problem, seconds: int) -> tuple[Floats, Floats]:
    """Each constraint's weights on the first three betas, by tau1, and on the fourth, by tau2."""
    first_three, last = _FIXED_ROWS[:, :3], _FIXED_ROWS[:, 3:]
    if problem.forward_times is None:
        return first_three, last
    decay, hump, _ = forward_loadings(problem.forward_times, _LOG_TAUS)
    forwards = np.stack([np.ones_like(decay), decay, hump], axis=2)
    return (
        np.concatenate([np.broadcast_to(first_three, (_POINTS, *first_three.shape)), forwards], axis=1),
        np.concatenate([np.repeat(last, seconds, axis=1), hump.T[:, :seconds] * problem.second_hump]),
    )
