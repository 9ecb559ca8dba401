"""The model's parameters and its zero-coupon prices."""

import math
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.polynomial.polynomial import polyval

from pricing.curves.rates import checked_tenor
from pricing.errors import Impossible, require
from pricing.messages import tr
from pricing.numeric import Floats, Numbers, Operand, Values, as_values

_LIMITS = {"alpha": (-100, 100), "beta": (-1000, 3), "sigma": (0, 1000), "gamma": (-10, 10)}
_LARGEST_CORRECTION = 0.1  # of log price; against Cox, Ingersoll and Ross's, the error is about as large
_SERIES_BELOW = 0.5  # of beta x tenor: under it the closed forms cancel
_POWERS = np.arange(18)
_FACTORIALS = np.array([float(math.factorial(power + 2)) for power in _POWERS])
_SQUARE = (2.0 ** (_POWERS + 2) - 2) / _FACTORIALS  # the series of (B / T)^2 in beta T


@dataclass(frozen=True)
class Ckls:
    """Vasicek's model at gamma 0, and Cox, Ingersoll and Ross's at 0.5.

    >>> round(float(Ckls(0.0019, -0.06, 0.131, 1.39).discount(0.045, 3)), 6)
    0.876696
    """

    alpha: float
    beta: float
    sigma: float
    gamma: float

    def __post_init__(self) -> None:
        for name, (low, high) in _LIMITS.items():
            if not low <= getattr(self, name) <= high:
                raise Impossible(
                    "params",
                    tr(
                        "{name} of {value:g} is out of range; give {low} to {high}",
                        name=name,
                        value=getattr(self, name),
                        low=low,
                        high=high,
                    ),
                )

    @overload
    def discount(self, short_rate: float, tenor: float) -> float: ...
    @overload
    def discount(self, short_rate: Numbers, tenor: Values) -> Floats: ...
    @overload
    def discount(self, short_rate: Values, tenor: Numbers) -> Floats: ...
    def discount(self, short_rate: Values, tenor: Values) -> float | Floats:
        """Choi's approximation to the zero-coupon price. It is exact at gamma 0; else trust it to about 10 years.

        It is refused where it could be a tenth off.
        """
        rate, years = as_values(short_rate), as_values(checked_tenor(tenor, allow_zero=True))
        require(
            rate == rate if self.gamma == 0 else rate > 0,
            "short_rate",
            lambda rate: tr(
                "{rate:g} has no volatility at gamma {gamma:g}; give a rate above 0", rate=rate, gamma=self.gamma
            ),
            rate,
        )
        log_price, correction = self._log_discount(rate, years)
        holds = (log_price <= 0.35 * years) & (log_price > -700) & (abs(correction) < _LARGEST_CORRECTION)
        require(holds, "tenor", _describe_failure, years)
        return as_values(np.exp(log_price))

    @overload
    def log_discount(self, rate: float, tenor: float) -> tuple[float, float]: ...
    @overload
    def log_discount(self, rate: Numbers, tenor: Values) -> tuple[Floats, Floats]: ...
    @overload
    def log_discount(self, rate: Values, tenor: Numbers) -> tuple[Floats, Floats]: ...
    def log_discount(self, rate: Values, tenor: Values) -> tuple[float | Floats, float | Floats]:
        """The log price, unchecked; and its part that corrects for the variance's drift, which should be small."""
        return self._log_discount(as_values(rate), as_values(tenor))

    def _log_discount(self, rate: Operand, tenor: Operand) -> tuple[Operand, Operand]:
        alpha, beta, sigma, gamma = self.alpha, self.beta, self.sigma, self.gamma
        loading, area, square_area, square_moment = _integrals(beta, tenor)
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):  # callers refuse what is not finite
            variance, drift = np.power(rate, 2 * gamma), 0.0
            if gamma:
                drift = (
                    gamma * variance / rate * ((2 * gamma - 1) * sigma**2 * variance / rate + 2 * (alpha + beta * rate))
                )
            correction = sigma**2 / 2 * drift * (tenor * square_area - square_moment)
            return -rate * loading - alpha * area + sigma**2 / 2 * variance * square_area + correction, correction

    @overload
    def mean_path(self, rate: float, years: float) -> float: ...
    @overload
    def mean_path(self, rate: float, years: Numbers) -> Floats: ...
    def mean_path(self, rate: float, years: Values) -> float | Floats:
        """Where the short rate goes without its noise."""
        return rate + (self.alpha + self.beta * rate) * _integrals(self.beta, as_values(years))[0]


def _describe_failure(years: float) -> str:
    return tr("the approximation fails at {years:g} years with these parameters; give a shorter tenor", years=years)


def _integrals(beta: float, tenor: Operand) -> tuple[Operand, ...]:
    """B(T) = (e^(beta T) - 1) / beta, and the integrals up to T of B(s), B(s)^2 and s B(s)^2."""
    x = beta * np.asarray(tenor, dtype=np.float64)
    small = np.abs(x) < _SERIES_BELOW
    near, far = np.where(small, x, 0.0), np.where(small, 1.0, x)
    b = np.expm1(far) / far
    closed = (
        b,
        (b - 1) / far,
        (b * b + 2 * (1 - b) / far) / (2 * far),
        (b * b * (2 * far - 1) - 2 * b * (2 - 3 / far) + 2 - 6 / far) / (4 * far * far),
    )
    series = ((_POWERS + 2) / _FACTORIALS, 1 / _FACTORIALS, _SQUARE / (_POWERS + 3), _SQUARE / (_POWERS + 4))
    return tuple(
        np.where(small, polyval(near, terms), exact) * tenor**power
        for power, (terms, exact) in enumerate(zip(series, closed, strict=True), start=1)
    )
