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
_DIAGONAL, _NEXT_MONTH = slice(0, 12, 4), slice(3, 12, 4)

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
        self._spans = spans.T.copy()
        self._terms = np.hstack([self.quoted, spans])
        """The months in which each tenor's error, and each part of the factors' own law, adds to the precision."""

    def _smooth(self, vector: Floats, table: Floats, weighted: Floats) -> tuple[Floats, Floats, Floats]:
        """The precision's Cholesky band, the smoothed factors less mu, and the rates less their mean."""
        a1, a2, a3, _, _, _, eta1, eta2, eta3 = vector[:9].tolist()
        q1, q2, q3 = eta1**-2, eta2**-2, eta3**-2
        parts = np.zeros((len(table) + 3, 12))
        np.multiply(weighted.dot(_PICK_ROW), table.dot(_PICK_COLUMN), out=parts[:-3])
        parts[-3, _DIAGONAL] = q1, q2, q3
        parts[-2, _DIAGONAL] = a1 * a1 * q1, a2 * a2 * q2, a3 * a3 * q3
        parts[-1, _NEXT_MONTH] = -a1 * q1, -a2 * q2, -a3 * q3
        centred = self.rates - self.quoted * table.dot(vector[MU])
        precision = self._terms.dot(parts).reshape(-1, 4).T
        factor, smoothed, failed = self._solve_banded(
            precision, centred.dot(weighted).ravel(), lower=1, overwrite_ab=1, overwrite_b=1
        )
        if failed:
            raise np.linalg.LinAlgError("the factors' precision is not positive definite")
        return factor.T, smoothed.reshape(-1, 3), centred

    def with_gradient(self, vector: Floats) -> tuple[float, Floats]:
        eps, decay = vector[EPS], vector[DECAY]
        precisions = eps**-2
        table = factor_loadings(self.tenors, decay)
        weighted = table * precisions[:, None]
        factor, smoothed, errors = self._smooth(vector, table, weighted)
        errors -= self.quoted * smoothed.dot(table.T)
        misfits = self._spans[0].dot(errors * errors) * precisions

        right = np.zeros(factor.size)
        np.reciprocal(factor[:, 0], out=right[::4])
        value = np.log(right[::4]).sum() - self.counts.dot(np.log(eps)) - (self._constant + misfits.sum()) / 2
        equations = factor.dot(_TAKAHASHI).reshape(-1, 10).T
        band = self._solve_triangular(9, equations, right, lower=1, trans=1, overwrite_x=1)
        covariances = self._terms.T.dot(band.reshape(-1, 12))
        spread = (covariances[:-3].dot(_BAND_TO_BLOCK).reshape(-1, 3, 3) @ weighted[:, :, None])[:, :, 0]

        gradient = np.empty(len(vector))
        gradient[EPS] = (misfits + (spread * table).dot(self._spans[0, :3]) - self.counts) / eps
        by_loading = errors.T.dot(smoothed + vector[MU]) * precisions[:, None] - spread
        hump = table[:, 2]  # in log(decay), the slope's loading moves by -h and the curvature's by x e^-x - h
        moves = by_loading[:, 2].dot(decay * self.tenors * (table[:, 1] - hump) - hump) - by_loading[:, 1].dot(hump)
        gradient[DECAY] = moves / decay
        return float(value) + self._add_dynamics(vector, smoothed, covariances[-3:], gradient), gradient

    def _add_dynamics(self, vector: Floats, smoothed: Floats, covariances: Floats, gradient: Floats) -> float:
        """The three autoregressions' part of the likelihood. It fills in the gradient of a, mu and eta."""
        numbers = vector[:9].tolist()
        sums, inner_sums, _ = self._spans.dot(smoothed).tolist()
        squares, inner_squares, _ = self._spans.dot(smoothed * smoothed).tolist()
        products = smoothed[1:].T.dot(smoothed[:-1]).diagonal().tolist()
        variances, inner_variances, lagged = covariances.tolist()
        value = 0.0
        for i in range(3):
            a, eta = numbers[i], numbers[6 + i]
            q, stationary = eta**-2, 1 - a * a
            shocks = q * (squares[i] + a * (a * inner_squares[i] - 2 * products[i]))
            doubt = q * (variances[4 * i] + a * (a * inner_variances[4 * i] - 2 * lagged[4 * i + 3]))
            value += (math.log(stationary) - shocks) / 2 - self.months * math.log(eta)
            inner = inner_squares[i] + inner_variances[4 * i]
            gradient[i] = q * (products[i] + lagged[4 * i + 3] - a * inner) - a / stationary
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
        factor, smoothed, _ = self._smooth(vector, table, table / vector[EPS, None] ** 2)
        # Cholesky eliminates the months in order, as the filter does, but its blocks hold next month's term as well.
        roots = np.zeros((self.months, 3, 3))
        roots[:, _COLUMN[_IN_MONTH], _ROW[_IN_MONTH]] = factor.reshape(-1, 12)[:, _IN_MONTH]
        precisions = roots @ roots.transpose(0, 2, 1)
        a, q = vector[:3], vector[6:9] ** -2
        precisions[:-1] -= np.diag(a * a * q)
        covariances: Floats = np.linalg.inv(precisions).astype(np.float64, copy=False)
        pull = np.zeros_like(smoothed)  # what the later months add to each smoothed mean
        pull[:-1] = a * q * (smoothed[1:] - a * smoothed[:-1])
        return vector[MU] + smoothed - (covariances @ pull[:, :, None])[:, :, 0], covariances
