"""What a fitted model says: its likelihood and errors, its factors, and next month's rates and returns."""

import contextlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pricing.curves import History
from pricing.curves.rates import checked_tenor
from pricing.errors import Impossible, Unreadable
from pricing.messages import tr
from pricing.models.dns.information import observed_information
from pricing.models.dns.likelihood import Likelihood, Smoothed
from pricing.models.dns.parameters import (
    DECAY,
    DEVIATIONS,
    EPS,
    ETA,
    LEAST_DECAY,
    LEAST_DEVIATION,
    MOST_DECAY,
    A,
    DnsParameters,
    factor_loadings,
)
from pricing.models.dns.returns import ReturnMoments, SplineCurve, aged
from pricing.numeric import Floats, Values

_VANISHED = 2e-6  # a deviation of 0.02 bp, which is under that of rounding a quote
_BAND_WIDTH = 1.959963984540054  # deviations either side that hold 95%


class RateForecast(NamedTuple):
    """Zero rates, their 95% band and their deviation, taking the parameters as known."""

    rate: Floats
    lower: Floats
    upper: Floats
    stdev: Floats


@dataclass(frozen=True, eq=False)
class DnsFit:
    """Parameters beside monthly zero rates. `fit_dns` makes one; so may you, from parameters of your own."""

    parameters: DnsParameters
    history: History

    def __post_init__(self) -> None:
        given, tenors = self.parameters, len(self.history.tenors)
        if [np.shape(part) for part in (given.a, given.mu, given.eta, given.eps)] != [(3,)] * 3 + [(tenors,)]:
            raise Unreadable(
                "parameters",
                tr("the number of values is wrong; give 3 each of a, mu and eta, and {tenors} of eps", tenors=tenors),
            )
        vector = self.parameters.vector[self._modelled]
        in_range = np.isfinite(vector).all() and max(abs(vector[A])) < 1 and min(vector[6:]) >= 0 and given.decay > 0
        if not (in_range and len(self._tenors) > 1):
            raise Impossible(
                "parameters",
                tr("one is out of range; give |a| under 1, standard deviations of 0 or more, and a positive decay"),
            )
        if len(self.history.dates) < 3 or (np.diff(self.history.dates.astype("datetime64[M]")).astype(int) != 1).any():
            raise Unreadable("history", tr("it is not 3 or more consecutive months; give what monthly_zeros returns"))

    @cached_property
    def _modelled(self) -> np.ndarray:
        """Which of the parameters take part."""
        return np.concatenate([[True] * 9, ~np.isnan(self.parameters.eps), [True]])

    @property
    def _tenors(self) -> Floats:
        return self.history.tenors[self._modelled[EPS]]

    @cached_property
    def _vector(self) -> Floats:
        vector = self.parameters.vector[self._modelled]
        vector[DEVIATIONS] = np.maximum(vector[DEVIATIONS], LEAST_DEVIATION)
        return vector

    @cached_property
    def _likelihood(self) -> Likelihood:
        return Likelihood(self._tenors, self.history.rates[:, self._modelled[EPS]])

    @cached_property
    def _filtered(self) -> tuple[Floats, Floats]:
        return self._likelihood.filtered(self._vector)

    @cached_property
    def _smoothed(self) -> Smoothed:
        return self._likelihood.smooth(self._vector)

    @cached_property
    def _scored(self) -> tuple[float, Floats]:
        return self._likelihood.with_gradient(self._vector, self._smoothed)

    @property
    def loglik(self) -> float:
        return self._scored[0]

    @property
    def aic(self) -> float:
        return 2 * len(self._vector) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return len(self._vector) * math.log(self._likelihood.counts.sum()) - 2 * self.loglik

    @property
    def factors(self) -> Floats:
        """Level, slope and curvature by month, each filtered on the rates up to its own month."""
        return self._filtered[0].copy()

    @cached_property
    def standard_errors(self) -> DnsParameters:
        """From the Hessian. NaN where there is none: at a limit, such as a variance of zero, or with no clear peak."""
        vector = self._vector
        at_limit = np.zeros(len(vector), dtype=bool)
        at_limit[DEVIATIONS] = vector[DEVIATIONS] < _VANISHED
        at_limit[A] = at_limit[ETA]  # a factor that never moves shows no persistence
        at_limit[DECAY] = not 1.001 * LEAST_DECAY < vector[DECAY] < MOST_DECAY / 1.001
        free, errors = ~at_limit, np.full(len(vector), np.nan)
        information = observed_information(self._likelihood, vector, self._smoothed, self._scored[1])
        with contextlib.suppress(np.linalg.LinAlgError):
            root = np.linalg.cholesky(information[free][:, free])
            errors[free] = np.linalg.norm(np.linalg.inv(root), axis=0)
        with_gaps = np.full(len(self._modelled), np.nan)
        with_gaps[self._modelled] = errors
        return DnsParameters.from_vector(with_gaps)

    def forecast(self, tenors: Values, months: int = 1) -> RateForecast:
        """Zero rates some months after the history's last."""
        if not (months >= 1 and months % 1 == 0):
            raise Impossible("months", tr("{months} cannot be forecast; give a whole number from 1", months=months))
        rate, exposures, errors = self._ahead(np.ravel(checked_tenor(tenors, "tenors", allow_zero=True)), months)
        stdev = np.sqrt((exposures * exposures).sum(axis=1) + errors)
        return RateForecast(rate, rate - _BAND_WIDTH * stdev, rate + _BAND_WIDTH * stdev, stdev)

    def zero_returns(self, tenors: Values, today: SplineCurve | None = None) -> ReturnMoments:
        """The coming month's returns on zero-coupon bonds, bought on `today`: by default, the last month's quotes."""
        tenors = np.ravel(checked_tenor(tenors, "tenors"))
        today = today or SplineCurve.on(self.history, -1, tenors.max(initial=0))
        left = aged(tenors)
        rate, exposures, errors = self._ahead(left, 1)
        covariance = np.outer(left, left) * (exposures.dot(exposures.T) + (left[:, None] == left) * errors)
        return ReturnMoments(tenors * today.zero(tenors) - left * rate, covariance)

    def _ahead(self, tenors: Floats, months: int) -> tuple[Floats, Floats, Floats]:
        """The rates' means, their exposures to three independent unit shocks, and their own error variances."""
        a, mu = self._vector[A], np.asarray(self.parameters.mu)
        kept = a**months
        means, covariances = self._filtered
        shocks = self._vector[ETA] ** 2 * (1 - kept * kept) / (1 - a * a)
        root = np.linalg.cholesky(np.outer(kept, kept) * covariances[-1] + np.diag(shocks))
        table = factor_loadings(tenors, self.parameters.decay)
        return table.dot(mu + kept * (means[-1] - mu)), table.dot(root), self._error_variances(tenors)

    def _error_variances(self, tenors: Floats) -> Floats:
        """A spline through the fitted ones, flat beyond them, and kept from dipping under both its neighbours."""
        knots, variances = self._tenors, self._vector[EPS] ** 2
        inside = np.clip(tenors, knots[0], knots[-1])
        above = np.clip(np.searchsorted(knots, inside), 1, len(knots) - 1)
        return np.maximum(
            SplineCurve(knots, variances).zero(inside), np.minimum(variances[above - 1], variances[above])
        )
