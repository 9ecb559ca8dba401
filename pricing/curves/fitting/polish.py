"""The local half of a Svensson fit: damped Newton steps in the taus, from several starts at once."""

from typing import NamedTuple

import daqp
import numpy as np

from pricing.curves.fitting.problem import Problem, forward_loadings
from pricing.curves.svensson import loadings
from pricing.numeric import BASIS_POINT, Floats

_SCALE = 1 / BASIS_POINT**2  # the QP solver's tolerances suit errors in basis points
_LEAST_ERROR = 0.002 * BASIS_POINT  # keeps some ridge on an exact fit
_MAX_STEPS = 60
_CLOSE_ENOUGH = 0.0005 * BASIS_POINT
_SHORT_RATE = np.array([[1.0, 1, 0, 0, 0, 0]])


class Candidate(NamedTuple):
    score: float
    error: float
    parameters: Floats
    """The four betas, then the logs of the taus."""


class _Point(NamedTuple):
    """A candidate whose betas are the best for its taus, with the quadratic model of the step from it."""

    candidate: Candidate
    hessian: Floats
    gradient: Floats
    rows: Floats
    """The constraints beyond simple bounds, to first order."""


def polish(problem: Problem, starts: Floats, keep_within: float = 0.0) -> list[Candidate]:
    """The minimum below each row of log taus, best first. One that cannot get `keep_within` the best stops short."""
    points = _evaluate(problem, starts, np.full(len(starts), BASIS_POINT))
    radii = dict.fromkeys(range(len(points)), 0.3)
    for _ in range(_MAX_STEPS):
        best = min(point.candidate.score for point in points)
        trials = {}
        for index, radius in radii.items():
            step, gain = _step(problem, points[index], radius)
            behind = points[index].candidate.score - best - keep_within
            if gain > _CLOSE_ENOUGH and gain * 8 > behind:
                trials[index] = (step, gain)
        if not trials:
            break
        taus = np.array([points[index].candidate.parameters[4:] + step for index, (step, _) in trials.items()])
        reached = _evaluate(problem, taus, np.array([points[index].candidate.error for index in trials]))
        radii = {index: radii[index] for index in trials}
        for (index, (step, promised)), point in zip(trials.items(), reached, strict=True):
            gained = points[index].candidate.score - point.candidate.score
            length = max(abs(step[0]), abs(step[1]))
            radii[index] = (
                max(radii[index], 2 * length)
                if gained > 0.6 * promised
                else length * (0.3 if gained < 0.2 * promised else 1)
            )
            if gained > 0:
                points[index] = point
    return sorted((point.candidate for point in points), key=lambda candidate: candidate.score)


def _evaluate(problem: Problem, log_taus: Floats, errors: Floats) -> list[_Point]:
    """Solve for the betas. `errors` are the fits' likely errors, which turn the anchor's weights into a ridge."""
    count = len(log_taus)
    x = problem.times * np.exp(-log_taus)[:, :, None]
    slope, humps = loadings(x)
    basis = np.empty((count, 6, len(problem.times)))
    basis[:, 0], basis[:, 1], basis[:, 2:4] = 1.0, slope[:, 0], humps
    basis[:, 4:] = humps - x * (slope - humps)  # a hump's derivative in log tau; the slope's is the hump itself
    if not problem.second_hump:
        basis[:, 3::2] = 0.0
    jacobian = problem.exposed(basis)
    terms = jacobian[:, :4]

    centre, weights = problem.anchor
    ridge = np.maximum(errors, _LEAST_ERROR)[:, None] * (2 * weights)
    gram = terms @ terms.transpose(0, 2, 1)
    gram.reshape(count, 16)[:, ::5] += ridge[:, :4]
    pull = (terms @ problem.target + ridge[:, :4] * centre[:4]) * -_SCALE
    gram *= _SCALE
    lower, upper = problem.bounds
    rows = _constraint_rows(problem, log_taus)
    parameters = np.empty((count, 6))
    parameters[:, 4:] = log_taus
    for index in range(count):
        betas, _, status, _ = daqp.solve(gram[index], pull[index], rows[index, :, :4].copy(), upper, lower)
        parameters[index, :4] = betas if status > 0 else (max(centre[0], problem.forward_floor), 0, 0, 0)

    residual = (parameters[:, None, :4] @ terms)[:, 0] - problem.target
    error = np.sqrt((residual * residual).sum(axis=1))
    offset = parameters - centre
    score = error + (offset * offset) @ weights

    jacobian[:, 4:] *= parameters[:, 2:4, None]
    jacobian[:, 4] += parameters[:, 1, None] * jacobian[:, 2]
    ridge = np.maximum(error, _LEAST_ERROR)[:, None] * (2 * weights)
    hessian = jacobian @ jacobian.transpose(0, 2, 1)
    hessian.reshape(count, 36)[:, ::7] += ridge
    gradient = ((jacobian @ residual[:, :, None])[:, :, 0] + ridge * offset) * _SCALE
    hessian *= _SCALE
    if problem.forward_times is not None:
        rows[:, 1:, 4:] *= parameters[:, None, 2:4]
        rows[:, 1:, 4] += parameters[:, 1, None] * rows[:, 1:, 2]
    candidates = map(Candidate, score.tolist(), error.tolist(), parameters)
    return list(map(_Point, candidates, hessian, gradient, rows))


def _constraint_rows(problem: Problem, log_taus: Floats) -> Floats:
    """By start: the short rate's and each forward rate's weights on the betas, then the humps' derivatives."""
    if problem.forward_times is None:
        return np.repeat(_SHORT_RATE[None], len(log_taus), axis=0)
    decay, humps, derivatives = forward_loadings(problem.forward_times, log_taus)
    rows = np.empty((len(log_taus), 6, 1 + len(problem.forward_times)))
    rows[:, :, 0] = _SHORT_RATE
    rows[:, 0, 1:], rows[:, 1, 1:], rows[:, 2:4, 1:], rows[:, 4:, 1:] = 1.0, decay[:, 0], humps, derivatives
    rows[:, 3::2] *= problem.second_hump
    return np.ascontiguousarray(rows.transpose(0, 2, 1))


def _step(problem: Problem, point: _Point, radius: float) -> tuple[Floats, float]:
    """The best step in the log taus within `radius`, and the fall in the score that it promises."""
    parameters = point.candidate.parameters
    lower, upper = problem.step_bounds
    here = np.concatenate([parameters, point.rows[:, :4] @ parameters[:4]])
    lower, upper = lower - here, upper - here
    lower[4], lower[5] = max(lower[4], -radius), max(lower[5], -radius)
    upper[4], upper[5] = min(upper[4], radius), min(upper[5], radius)
    step, change, status, _ = daqp.solve(point.hessian, point.gradient, point.rows, upper, lower)
    gain = -change / _SCALE / max(point.candidate.error, _LEAST_ERROR)
    return step[4:], gain if status > 0 else 0.0
