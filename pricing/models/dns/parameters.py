"""The model's parameters, and the unbounded coordinates in which they are searched for."""

import math
from dataclasses import dataclass

import numpy as np

from pricing.curves.svensson import loadings
from pricing.numeric import Floats

LEAST_DEVIATION = 1e-7
"""Stands for zero, where the states' precision would be infinite. It is a hundredth of a quote's last digit."""
LEAST_DECAY, MOST_DECAY = 0.02, 20.0

A, MU, DEVIATIONS, ETA, EPS, DECAY = slice(0, 3), slice(3, 6), slice(6, -1), slice(6, 9), slice(9, -1), -1
"""Where each parameter stands in a vector."""

KNEE = 2e-4
"""A deviation's coordinate is logarithmic above this and linear below, so that zero is an ordinary point."""
_DECAY_CENTRE, _DECAY_REACH = math.sqrt(LEAST_DECAY * MOST_DECAY), math.log(MOST_DECAY / LEAST_DECAY) / 2


@dataclass(frozen=True, eq=False)
class DnsParameters:
    """rates = L(decay) f + eps, and f = mu + a (last month's f - mu) + eta. The factors are level, slope, curvature."""

    a: Floats
    mu: Floats
    eta: Floats
    """The deviation of each factor's monthly shock."""
    eps: Floats
    """The deviation of each tenor's error; NaN for a tenor that the model leaves out."""
    decay: float
    """Lambda, a year."""

    @classmethod
    def from_vector(cls, vector: Floats) -> "DnsParameters":
        return cls(vector[A], vector[MU], vector[ETA], vector[EPS], float(vector[DECAY]))

    @property
    def vector(self) -> Floats:
        return np.concatenate([self.a, self.mu, self.eta, self.eps, [self.decay]])


def factor_loadings(tenors: Floats, decay: float) -> Floats:
    """L: a row for each tenor, a column for each factor."""
    table = np.empty((len(tenors), 3))
    table[:, 0] = 1.0
    table[:, 1], table[:, 2] = loadings(decay * tenors)
    return table


def to_coordinates(vector: Floats) -> Floats:
    point = vector.copy()
    point[A] = np.arcsin(vector[A])
    point[DEVIATIONS] = np.arcsinh(np.sqrt(np.maximum(vector[DEVIATIONS] ** 2 - LEAST_DEVIATION**2, 0)) / KNEE)
    point[DECAY] = np.arcsin(np.clip(math.log(vector[DECAY] / _DECAY_CENTRE) / _DECAY_REACH, -1, 1))
    return point


def from_coordinates(point: Floats) -> tuple[Floats, Floats]:
    """The parameters, and the derivative of each in its own coordinate."""
    vector, slopes = np.sin(point), np.cos(point)
    vector[MU], slopes[MU] = point[MU], 1.0
    signed = KNEE * np.sinh(point[DEVIATIONS])
    vector[DEVIATIONS] = deviations = np.hypot(signed, LEAST_DEVIATION)
    slopes[DEVIATIONS] = signed * np.hypot(signed, KNEE) / deviations
    vector[DECAY] = decay = _DECAY_CENTRE * math.exp(_DECAY_REACH * vector[DECAY])
    slopes[DECAY] *= _DECAY_REACH * decay
    return vector, slopes
