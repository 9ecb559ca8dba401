"""The Kalman filter's likelihood, its gradient and its factors, without a loop over the months.

Given the rates, all the months' factors are jointly normal with a banded precision. One banded Cholesky factor gives
the likelihood and the smoothed means; one banded solve gives the smoothed covariances (Takahashi's recursion); and the
gradient is the expected gradient of the joint density under those (Fisher's identity).

A band holds, for month t and factor i, the diagonal entry and the three after it: 12 numbers a month.
"""

import math

import numpy as np

from pricing.models.dns.parameters import DECAY, EPS, MU, factor_loadings, from_coordinates
from pricing.numeric import Floats

_ROW, _OFFSET = np.divmod(np.arange(12), 4)
_COLUMN = (_ROW + _OFFSET) % 3
_IN_MONTH = _ROW + _OFFSET < 3

_PICK_ROW, _PICK_COLUMN = np.eye(3)[:, _ROW] * _IN_MONTH, np.eye(3)[:, _COLUMN]
_UPPER = np.einsum("ik,jk->kij", _PICK_ROW, _PICK_COLUMN)
_BAND_TO_BLOCK = np.maximum(_UPPER, _UPPER.transpose(0, 2, 1)).reshape(12, 9)


def _takahashi_pattern() -> Floats:
    """With C the factor and Z the inverse, the sum over k of C[i+k, i] Z[i+k, i+m] is 1/C[i, i] at m = 0, else zero.

    This places a column of C in those four equations, whose unknowns are Z's band, laid end to end.
    """
    pattern = np.zeros((4, 4, 10))
    for k, m in np.ndindex(4, 4):
        pattern[k, m, 4 * min(k, m) + abs(k - m) - m] = 1
    return pattern.reshape(4, 40)


_TAKAHASHI = _takahashi_pattern()


class Likelihood:
    """Of `rates[month, tenor]`, NaN in the gaps, from a stationary start. It takes parameters as a vector."""

    def __init__(self, tenors: Floats, rates: Floats) -> None:
        from scipy.linalg import blas, lapack

        self._solve_banded, self._solve_triangular = lapack.dpbsv, blas.dtbsv
        self.tenors = tenors
        self.months = len(rates)
        self.quoted = 1.0 - np.isnan(rates)
        self.rates = np.where(self.quoted, rates, 0.0)
        self.counts = self.quoted.sum(axis=0)
        self._constant = self.counts.sum() * math.log(2 * math.pi)
        spans = np.ones((self.months, 3))  # every month; all but the first and last; all but the last
        spans[0, 1] = spans[-1, 1:] = 0
        self._spans, self._ones = spans.T.copy(), np.ones(3 * self.months)
        self._terms = np.hstack([self.quoted, spans])
        """The months in which each tenor's error, and each part of the factors' own law, adds to the precision."""
        self._sources = np.hstack([self.rates, spans[:, :2]])
        """Likewise for the precision times the mean."""
        self._band_parts, self._mean_parts = np.zeros((len(tenors) + 3, 12)), np.zeros((len(tenors) + 2, 3))

    def _smooth(self, numbers: list[float], table: Floats, weighted: Floats) -> tuple[Floats, Floats]:
        """The Cholesky band of the factors' precision, and their smoothed means."""
        band_parts, mean_parts = self._band_parts.copy(), self._mean_parts.copy()
        np.multiply(weighted.dot(_PICK_ROW), table.dot(_PICK_COLUMN), out=band_parts[:-3])
        mean_parts[:-2] = weighted
        for i in range(3):
            a, mu, q = numbers[i], numbers[3 + i], numbers[6 + i] ** -2
            band_parts[-3, 4 * i], band_parts[-2, 4 * i], band_parts[-1, 4 * i + 3] = q, a * a * q, -a * q
            mean_parts[-2, i], mean_parts[-1, i] = q * (1 - a) * mu, -a * q * (1 - a) * mu
        precision, right = self._terms.dot(band_parts).reshape(-1, 4).T, self._sources.dot(mean_parts).ravel()
        factor, smoothed, failed = self._solve_banded(precision, right, lower=1, overwrite_ab=1, overwrite_b=1)
        if failed:
            raise np.linalg.LinAlgError("the factors' precision is not positive definite")
        return factor.T, smoothed.reshape(-1, 3)

    def with_gradient(self, vector: Floats) -> tuple[float, Floats]:
        numbers, eps = vector.tolist(), vector[EPS]
        decay, precisions = numbers[DECAY], np.reciprocal(eps * eps)
        table = factor_loadings(self.tenors, decay)
        weighted = table * precisions[:, None]
        factor, smoothed = self._smooth(numbers, table, weighted)
        errors = self.rates - smoothed.dot(table.T)
        errors *= self.quoted
        squares = self._spans[0].dot(errors * errors)

        pivots, right = np.reciprocal(factor[:, 0]), np.zeros(factor.size)
        right[::4] = pivots
        equations = factor.dot(_TAKAHASHI).reshape(-1, 10).T
        band = self._solve_triangular(9, equations, right, lower=1, trans=1, overwrite_x=1)
        covariances = self._terms.T.dot(band.reshape(-1, 12))
        spread = (covariances[:-3].dot(_BAND_TO_BLOCK).reshape(-1, 3, 3) @ table[:, :, None])[:, :, 0]

        gradient = np.empty(len(vector))
        gradient[EPS] = ((squares + (spread * table).dot(self._ones[:3])) * precisions - self.counts) / eps
        # In log(decay) the slope's loading moves by -h, and the curvature's by x (g - h) - h.
        by_loading = (errors.T.dot(smoothed) - spread).T
        _, (_, _, slope_h), (_, _, hump_h) = by_loading.dot(weighted).tolist()
        _, hump_tg, hump_th = (by_loading[2] * self.tenors).dot(weighted).tolist()
        gradient[DECAY] = hump_tg - hump_th - (slope_h + hump_h) / decay
        value = self._add_dynamics(numbers, smoothed - vector[MU], covariances[-3:], gradient)
        value += float(np.log(pivots).dot(self._ones)) - float(np.log(eps).dot(self.counts))
        return value - (self._constant + float(squares.dot(precisions))) / 2, gradient

    def _add_dynamics(self, numbers: list[float], centred: Floats, covariances: Floats, gradient: Floats) -> float:
        """The three autoregressions' part of the likelihood. It fills in the gradient of a, mu and eta."""
        sums, inner_sums, _ = self._spans.dot(centred).tolist()
        squares, inner_squares, _ = self._spans.dot(centred * centred).tolist()
        products = centred[1:].T.dot(centred[:-1]).tolist()
        variances, inner_variances, lagged = covariances.tolist()
        value = 0.0
        for i in range(3):
            a, eta = numbers[i], numbers[6 + i]
            q, stationary = eta**-2, 1 - a * a
            shocks = q * (squares[i] + a * (a * inner_squares[i] - 2 * products[i][i]))
            doubt = q * (variances[4 * i] + a * (a * inner_variances[4 * i] - 2 * lagged[4 * i + 3]))
            value += (math.log(stationary) - shocks) / 2 - self.months * math.log(eta)
            inner = inner_squares[i] + inner_variances[4 * i]
            gradient[i] = q * (products[i][i] + lagged[4 * i + 3] - a * inner) - a / stationary
            gradient[3 + i] = q * (1 - a) * (sums[i] - a * inner_sums[i])
            gradient[6 + i] = (shocks + doubt - self.months) / eta
        return value

    def at_coordinates(self, point: Floats) -> tuple[float, Floats]:
        """The value and gradient for a search. Where the arithmetic breaks down, the value is minus infinity."""
        vector, slopes = from_coordinates(point)
        try:
            value, gradient = self.with_gradient(vector)
        except (ValueError, ArithmeticError):
            return -math.inf, slopes
        return value, gradient * slopes

    def filtered(self, vector: Floats) -> tuple[Floats, Floats]:
        """Each month's factors and their covariance, given the rates up to that month alone."""
        table = factor_loadings(self.tenors, vector[DECAY])
        factor, smoothed = self._smooth(vector.tolist(), table, table / vector[EPS, None] ** 2)
        # Cholesky eliminates the months in order, as the filter does, but its blocks hold next month's term as well.
        roots = np.zeros((self.months, 3, 3))
        roots[:, _COLUMN[_IN_MONTH], _ROW[_IN_MONTH]] = factor.reshape(-1, 12)[:, _IN_MONTH]
        precisions = roots @ roots.transpose(0, 2, 1)
        a, q = vector[:3], vector[6:9] ** -2
        precisions[:-1] -= np.diag(a * a * q)
        covariances: Floats = np.linalg.inv(precisions).astype(np.float64, copy=False)
        pull = np.zeros_like(smoothed)  # what the later months add to each smoothed mean
        pull[:-1] = a * q * (smoothed[1:] - a * smoothed[:-1] - (1 - a) * vector[MU])
        return smoothed - (covariances @ pull[:, :, None])[:, :, 0], covariances
