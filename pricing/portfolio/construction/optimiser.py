"""Long-only mean-variance weights under a duration constraint, for returns from any model."""

import math
from dataclasses import dataclass

import numpy as np

from pricing.errors import Impossible, Missing, Unreadable, require
from pricing.messages import tr
from pricing.numeric import Floats, Values
from pricing.portfolio.construction.mapping import one_for_each
from pricing.portfolio.rows import Matrix
from pricing.quadratic import guess_optimum, minimise_quadratic

LEAST_RISK_AVERSION, MOST_PENALTY = 1e-6, 1e6

_EDGE = 1e-10  # years: a bound this near the end of the feasible range is on it
# A solver, its proximal weight and its most steps. The first answer that meets the conditions for an optimum is taken.
_ATTEMPTS = [
    (guess_optimum, 1e-8, 1),
    *((minimise_quadratic, weight, 30) for weight in (1e-8, 1e-6, 1e-10, 1e-4, 1e-2)),
]


@dataclass(frozen=True)
class Mandate:
    """Minimise variance - mean / risk_aversion + concentration x'x + turnover |x - previous|^2, in monthly decimals."""

    risk_aversion: float
    """`math.inf` gives the minimum variance."""
    duration: Values | None = None
    """Years: a target, a pair of bounds, or None."""
    concentration: float = 0.0
    turnover: float = 0.0

    def __post_init__(self) -> None:
        if not self.risk_aversion >= LEAST_RISK_AVERSION:
            reason = tr(
                "{value:g} is out of range; give {least:f} or more, or inf for the minimum variance",
                value=self.risk_aversion,
                least=LEAST_RISK_AVERSION,
            )
            raise Impossible("risk_aversion", reason)
        for name in ("concentration", "turnover"):
            if not 0 <= getattr(self, name) <= MOST_PENALTY:
                raise Impossible(
                    name,
                    tr(
                        "{value:g} is out of range; give 0 to {most_penalty:,.0f}",
                        value=getattr(self, name),
                        most_penalty=MOST_PENALTY,
                    ),
                )
        if self.duration is not None and np.size(self.duration) not in (1, 2):
            raise Unreadable(
                "duration", tr("{size} values are given; give a target, or two bounds", size=np.size(self.duration))
            )
        low, high = self.duration_bounds
        if not low <= high:
            raise Impossible(
                "duration", tr("{low:g} to {high:g} is not a range; give the lower bound first", low=low, high=high)
            )

    @property
    def duration_bounds(self) -> tuple[float, float]:
        bounds = np.ravel((-math.inf, math.inf) if self.duration is None else self.duration)
        return float(bounds[0]), float(bounds[-1])


def optimal_weights(
    mean: Values, covariance: Matrix, durations: Values, mandate: Mandate, previous: Values | None = None
) -> Floats:
    """Weights from zero up that add up to one, given each bond's expected return, its duration, and their covariance.

    >>> optimal_weights([0.002, 0.003], [[1e-4, 0], [0, 3e-4]], [1, 5], Mandate(math.inf)).round(9)
    array([0.75, 0.25])
    """
    count = np.size(mean)
    if not count:
        raise Missing("mean", tr("it is empty; give each bond's expected return"))
    mean, durations = one_for_each(mean, count, "mean"), one_for_each(durations, count, "durations")
    hessian = _checked_covariance(covariance, count) + (mandate.concentration + mandate.turnover) * np.eye(count)
    linear = -mean / (2 * mandate.risk_aversion)
    if previous is not None:
        linear = linear - mandate.turnover * _checked_previous(previous, count)
    elif mandate.turnover:
        raise Missing("previous", tr("a turnover penalty needs the weights now held; give them, or leave turnover out"))

    (low, high), shortest, longest = mandate.duration_bounds, durations.min(), durations.max()
    if low > longest + _EDGE or high < shortest - _EDGE:
        wanted = f"{low:g}" if low == high else tr("{low:g} to {high:g}", low=low, high=high)
        reason = tr(
            "{wanted} is infeasible; these bonds give {shortest:g} to {longest:g} years, so choose a target in that "
            "range",
            wanted=wanted,
            shortest=math.ceil(shortest * 1e4 - 1e-6) / 1e4,
            longest=math.floor(longest * 1e4 + 1e-6) / 1e4,
        )
        raise Impossible("duration", reason)
    held = (durations >= longest - _EDGE) | (low < longest - _EDGE)
    held &= (durations <= shortest + _EDGE) | (high > shortest + _EDGE)
    rows, lower, upper = [np.ones(held.sum())], [1.0], [1.0]
    if low > durations[held].min() + 2 * _EDGE or high < durations[held].max() - 2 * _EDGE:
        rows, lower, upper = [*rows, durations[held]], [1.0, max(low, shortest - 1)], [1.0, min(high, longest + 1)]
    weights = np.zeros(count)
    weights[held] = _solve(hessian[held][:, held], linear[held], np.array(rows), np.array(lower), np.array(upper))
    return weights


def _checked_covariance(covariance: Matrix, count: int) -> Floats:
    matrix = np.asarray(covariance, dtype=np.float64)
    if matrix.shape != (count, count):
        raise Unreadable(
            "covariance",
            tr(
                "its shape is {shape}; give {count} by {count}, as the mean has {count}",
                shape=matrix.shape,
                count=count,
            ),
        )
    if not np.isfinite(matrix).all():
        raise Missing("covariance", tr("an entry is not a number; fill it in"))
    noise = 1e-9 * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > noise or np.linalg.eigvalsh(matrix)[0] < -noise:
        raise Impossible("covariance", tr("it is not symmetric and positive semidefinite; give a true covariance"))
    return (matrix + matrix.T) / 2


def _checked_previous(previous: Values, count: int) -> Floats:
    previous = one_for_each(previous, count, "previous")
    is_weight = (previous >= -1e-9) & (previous <= 1 + 1e-9)
    require(
        is_weight,
        "previous",
        lambda value: tr("{value:g} is not a weight; give 0 to 1, such as 0.25 or 25%", value=value),
        previous,
    )
    if previous.sum() > 1.01:
        raise Impossible(
            "previous", tr("the weights add up to {sum:g}; give shares of one portfolio", sum=previous.sum())
        )
    return previous


def _solve(hessian: Floats, linear: Floats, rows: Floats, lower: Floats, upper: Floats) -> Floats:
    """Minimise x'Hx/2 + linear'x, with x >= 0 and lower <= rows x <= upper. The first row is the sum."""
    count = len(linear)
    linear = linear - linear.min()  # the weights add up to one, so a constant changes nothing
    scale = max(hessian.diagonal().max(), linear.max()) or 1.0
    hessian, linear, identity = hessian / scale, linear / scale, np.eye(count)
    bounds = (identity, rows), (np.zeros(count), lower), (np.full(count, np.inf), upper)
    limits = tuple(map(np.concatenate, bounds))
    # A singular or nearly linear problem defeats the plain method, so each step is held near the one before.
    for solver, proximal, steps in _ATTEMPTS:
        near = np.full(count, 1 / count)
        for _ in range(steps):
            found = solver(hessian + proximal * identity, linear - proximal * near, *limits)
            if found is None:
                break
            near = found.point
            if (weights := _polished(*found, hessian, linear, rows, lower, upper)) is not None:
                return weights
    raise Impossible("", tr("the optimiser did not converge; add a small concentration penalty, such as 0.000001"))


def _polished(
    weights: Floats, multipliers: Floats, hessian: Floats, linear: Floats, rows: Floats, lower: Floats, upper: Floats
) -> Floats | None:
    """The exact optimum on the solver's binding constraints, or None if it fails the conditions for an optimum."""
    count = len(weights)
    free, pulls = multipliers[:count] == 0, multipliers[count:].copy()
    binding = (lower == upper) | (pulls != 0)
    weights = np.where(free, weights, 0.0)
    active, levels = rows[binding][:, free], np.where(pulls > 0, upper, lower)[binding]
    among_free = hessian[free][:, free]
    held, size = len(among_free), among_free.max(initial=0.0) or 1.0
    system = np.zeros((held + len(active),) * 2)
    system[:held, :held], system[held:, :held] = among_free / size, active
    values, vectors = np.linalg.eigh(system)  # it reads the lower half alone
    kept = np.abs(values) > 1e-13 * np.abs(values).max()
    values, vectors = values[kept], vectors[:, kept]
    for _ in range(2):
        slack = (hessian @ weights + linear + pulls @ rows)[free] / size
        step = vectors @ (np.concatenate([-slack, levels - active @ weights[free]]) @ vectors / values)
        weights[free] += step[:held]
        pulls[binding] += size * step[held:]
    weights[weights < 1e-13] = 0.0
    slack, reached = hessian @ weights + linear + pulls @ rows, rows @ weights
    feasible = (reached > lower - _EDGE).all() and (reached < upper + _EDGE).all()
    pushes_back = ((lower == upper) | (pulls * np.sign(multipliers[count:]) > -1e-12)).all()
    return weights if feasible and pushes_back and slack.min() > -1e-11 and slack @ weights < 1e-11 else None
