"""The likelihood's exact Hessian, by Louis's identity: the information there would be if the factors were seen, less
the variance, given the rates, of the gradient that they would then give.
"""

import numpy as np

from pricing.models.dns.likelihood import Likelihood, Smoothed, outer_bands
from pricing.models.dns.parameters import DECAY, EPS, ETA, MU, A
from pricing.numeric import Floats

_FACTORS = np.arange(3)
_BLOCK = np.array([[4 * min(k, m) + abs(k - m) for m in range(4)] for k in range(4)])
"""Where a band holds the 4 by 4 block that starts at its first entry."""


def observed_information(likelihood: Likelihood, vector: Floats, law: Smoothed, gradient: Floats) -> Floats:
    """Minus the Hessian, given what `smooth` and `with_gradient` found at that vector."""
    slopes, bends = _loading_derivatives(likelihood.tenors, law.table, vector[DECAY])
    seen = _if_factors_were_seen(likelihood, vector, law, gradient, slopes, bends)
    return (
        seen - _linear_variance(likelihood, vector, law, slopes) - _quadratic_variance(likelihood, vector, law, slopes)
    )


def _loading_derivatives(tenors: Floats, table: Floats, decay: float) -> tuple[Floats, Floats]:
    """The first and second, in the decay."""
    hump = table[:, 2]
    fall = tenors * (table[:, 1] - hump)
    slopes, bends = np.zeros((2, *table.shape))
    slopes[:, 1] = -hump / decay
    slopes[:, 2] = slopes[:, 1] + fall
    bends[:, 1] = -(slopes[:, 1] + slopes[:, 2]) / decay
    bends[:, 2] = bends[:, 1] - tenors * fall
    return slopes, bends


def _if_factors_were_seen(
    likelihood: Likelihood, vector: Floats, law: Smoothed, gradient: Floats, slopes: Floats, bends: Floats
) -> Floats:
    a, eta, eps, months = vector[A], vector[ETA], vector[EPS], likelihood.months
    q, precisions = eta**-2, law.weighted[:, 0]
    centred, covariances = law.means - vector[MU], law.tenor_covariances
    sums, inner_sums, _ = likelihood.spans.dot(centred)
    inner_squares = likelihood.spans[1].dot(centred * centred) + law.sums[-2, ::4]
    by_loading = law.errors.T.dot(law.means) - np.einsum("nij,nj->ni", covariances, law.table)
    moves = (likelihood.quoted * law.means.dot(slopes.T) ** 2).sum(axis=0)
    moves += np.einsum("ni,nij,nj->n", slopes, covariances, slopes)

    upper, diagonal = np.zeros((len(vector),) * 2), np.empty(len(vector))
    diagonal[A] = (1 + a * a) / (1 - a * a) ** 2 + q * inner_squares
    diagonal[MU] = q * (1 - a) * (months - a * (months - 2))
    diagonal[ETA] = 2 * months * q + 3 * gradient[ETA] / eta
    diagonal[EPS] = 2 * likelihood.counts * precisions + 3 * gradient[EPS] / eps
    diagonal[DECAY] = (moves - (by_loading * bends).sum(axis=1)).dot(precisions)
    upper[A, MU] = np.diag(q * (sums + (1 - 2 * a) * inner_sums))
    upper[A, ETA] = np.diag(2 * (gradient[A] + a / (1 - a * a)) / eta)
    upper[MU, ETA] = np.diag(2 * gradient[MU] / eta)
    upper[EPS, DECAY] = 2 * (by_loading * slopes).sum(axis=1) * precisions / eps
    return upper + upper.T + np.diag(diagonal)


def _linear_variance(likelihood: Likelihood, vector: Floats, law: Smoothed, slopes: Floats) -> Floats:
    """B' Z B, where Z is the factors' covariance, and B how each parameter moves the joint density's slope in them."""
    from scipy.linalg.lapack import dtbtrs

    a, eta, inner = vector[A], vector[ETA], likelihood.spans[1][:, None]
    q, centred = eta**-2, law.means - vector[MU]
    neighbours = np.zeros_like(centred)
    neighbours[1:] = centred[:-1]
    neighbours[:-1] += centred[1:]
    moves = np.zeros((len(vector), *centred.shape))
    moves[A][_FACTORS, :, _FACTORS] = (q * (neighbours - 2 * a * inner * centred)).T
    moves[MU][_FACTORS, :, _FACTORS] = (q * (1 - a) * (1 - a * inner)).T
    moves[ETA][_FACTORS, :, _FACTORS] = (2 * q / eta * ((1 + a * a * inner) * centred - a * neighbours)).T
    moves[EPS] = law.errors.T[:, :, None] @ (-2 * law.weighted / vector[EPS, None])[:, None, :]
    moves[DECAY] = law.errors.dot(slopes * law.weighted[:, :1])
    moves[DECAY] -= (likelihood.quoted * law.means.dot(slopes.T)).dot(law.weighted)
    whitened = dtbtrs(law.factor.T, moves.reshape(len(vector), -1).T, uplo="L", overwrite_b=1)[0]
    return whitened.T.dot(whitened)


def _quadratic_variance(likelihood: Likelihood, vector: Floats, law: Smoothed, slopes: Floats) -> Floats:
    """tr(Z P_j Z P_k) / 2, where P_j is the precision's derivative. It needs only Z's band and the derivatives of the
    Cholesky factor, which solve Takahashi's equations transposed.
    """
    from scipy.linalg.lapack import dtbtrs

    a, eta, tenors = vector[A], vector[ETA], np.arange(len(slopes))
    parts = np.zeros((len(vector), *law.parts.shape))
    parts[A][_FACTORS, -2, 4 * _FACTORS] = 2 * a / eta**2
    parts[A][_FACTORS, -1, 4 * _FACTORS + 3] = -1 / eta**2
    parts[ETA, -3:] = (-2 / eta[:, None] * np.eye(3).repeat(4, axis=1))[:, None] * law.parts[-3:]
    parts[EPS][tenors, tenors] = -2 * law.parts[:-3] / vector[EPS, None]
    parts[DECAY, :-3] = outer_bands(slopes, law.weighted) + outer_bands(law.weighted, slopes)
    parts[:, :, ::4] /= 2
    bands = (likelihood.terms @ parts).reshape(len(vector), -1).T
    moves = dtbtrs(law.equations, bands, uplo="L", overwrite_b=1)[0].reshape(-1, 4, len(vector))
    blocks = np.append(law.band, np.zeros(12))[np.arange(0, len(law.band), 4)[:, None, None] + _BLOCK]
    blocks[:, 0, 0] += law.factor[:, 0] ** -2
    weighted = blocks @ moves
    return (moves.transpose(1, 2, 0) @ weighted.transpose(1, 0, 2)).sum(axis=0)  # in parts that BLAS will not thread
