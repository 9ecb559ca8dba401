"""Whether a series is normal, how long it remembers, and whether it reverts to a mean."""

import math
from typing import NamedTuple

import numpy as np

from pricing.errors import Impossible, Missing
from pricing.messages import tr
from pricing.numeric import Floats, Numbers

MAX_LAGS = 250
MIN_FIGURES = 10

_AUTOCORRELATIONS = 10
# MacKinnon (1994), for one series and a constant: the normal quantile of p is a polynomial in the statistic.
_SMALL_P, _LARGE_P = (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)
_LOWEST, _JOIN, _HIGHEST = -18.83, -1.61, 2.74


class Diagnostic(NamedTuple):
    test: str
    statistic: float
    p: float | None = None
    """None for a figure that tests nothing."""


class _Regression(NamedTuple):
    """Of the change on the last level, a constant and earlier changes."""

    t: float
    standard_error: float
    residuals: Floats


def diagnostics(series: Numbers, lags: int | None = None) -> list[Diagnostic]:
    """Of a series that is oldest first. NaN is a gap, and is passed over.

    `kurtosis` is the excess over a normal's. The p beside `acf_k` is Ljung-Box's, for lags 1 to k together. `adf` and
    `phillips_perron` have a constant and no trend; a small p rejects a unit root. Without `lags` there are ten
    autocorrelations, Phillips-Perron takes Schwert's 12 (n/100)^(1/4) lags, and ADF the best by AIC up to that.
    The last row, `lags`, is the number that ADF took.
    """
    from scipy.special import chdtrc

    series = np.asarray(series, dtype=np.float64)
    figures = series[~np.isnan(series)]
    count, most = len(figures), min(len(figures) // 2 - 2, MAX_LAGS)
    if count < MIN_FIGURES:
        raise Missing(
            "series", tr("{count} observations are too few; give at least {least}", count=count, least=MIN_FIGURES)
        )
    if lags is not None and not 0 <= lags <= most:
        raise Impossible(
            "lags",
            tr("{lags} is out of range for {count} observations; give 0 to {most}", lags=lags, count=count, most=most),
        )
    mean, spread = float(figures.mean()), float(figures.std())
    if not spread > 1e-12 * abs(mean):
        raise Impossible("series", tr("it stays at {mean:g} throughout; give a longer period", mean=mean))
    scores = (figures - mean) / spread
    skewness, kurtosis = float(np.mean(scores**3)), float(np.mean(scores**4)) - 3
    jarque_bera = count / 6 * (skewness**2 + kurtosis**2 / 4)

    steps = np.arange(1, 1 + (min(_AUTOCORRELATIONS, most) if lags is None else lags))
    correlations = _autocovariances(scores, len(steps))[1:]
    ljung_box = count * (count + 2) * np.cumsum(correlations**2 / (count - steps))
    memory = zip(steps.tolist(), correlations.tolist(), chdtrc(steps, ljung_box).tolist(), strict=True)

    schwert = math.ceil(12 * (count / 100) ** 0.25)
    adf_lags = _lags_by_aic(scores, min(schwert, most)) if lags is None else lags
    perron_lags = schwert if lags is None else lags
    adf, perron = _regress(scores, adf_lags).t, _phillips_perron(scores, perron_lags)
    return [
        Diagnostic("observations", count),
        Diagnostic("mean", mean),
        Diagnostic("stdev", float(figures.std(ddof=1))),
        Diagnostic("skewness", skewness),
        Diagnostic("kurtosis", kurtosis),
        Diagnostic("jarque_bera", jarque_bera, math.exp(-jarque_bera / 2)),
        *(Diagnostic(f"acf_{step}", correlation, p) for step, correlation, p in memory),
        Diagnostic("adf", adf, _unit_root_p(adf)),
        Diagnostic("phillips_perron", perron, _unit_root_p(perron)),
        Diagnostic("lags", adf_lags),
    ]


def _autocovariances(values: Floats, lags: int) -> Floats:
    return np.array([values[lag:] @ values[: len(values) - lag] for lag in range(lags + 1)]) / len(values)


def _design(figures: Floats, lags: int) -> tuple[Floats, Floats]:
    """The regressors (the last level, a constant, then earlier changes), and the changes that they explain."""
    changes = np.diff(figures)
    earlier = [changes[lags - lag : -lag] for lag in range(1, lags + 1)]
    return np.column_stack([figures[lags:-1], np.ones(len(changes) - lags), *earlier]), changes[lags:]


def _lags_by_aic(figures: Floats, most: int) -> int:
    """Each number of lags is tried on the same observations."""
    design, changes = _design(figures, most)
    explained = np.cumsum((changes @ np.linalg.qr(design)[0]) ** 2)[1:]
    unexplained = np.maximum(changes @ changes - explained, 1e-300)
    return int(np.argmin(len(changes) * np.log(unexplained) + 2 * np.arange(most + 1)))


def _regress(figures: Floats, lags: int) -> _Regression:
    design, changes = _design(figures, lags)
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ changes
    residuals = changes - design @ coefficients
    variance = residuals @ residuals / (len(changes) - design.shape[1])
    if variance < 1e-20 or np.linalg.matrix_rank(design) < design.shape[1]:
        raise Impossible(
            "series", tr("it moves too rarely or too regularly to be tested; give a longer period, or fewer lags")
        )
    standard_error = math.sqrt(variance * (inverse[0] @ inverse[0]))
    return _Regression(float(coefficients[0]) / standard_error, standard_error, residuals)


def _phillips_perron(figures: Floats, lags: int) -> float:
    """The Z-tau statistic, with Newey and West's long-run variance."""
    t, standard_error, residuals = _regress(figures, 0)
    count, covariances = len(residuals), _autocovariances(residuals, lags)
    short_run = covariances[0]
    long_run = 2 * covariances @ (1 - np.arange(lags + 1) / (lags + 1)) - short_run
    scale = count * standard_error / math.sqrt(short_run * count / (count - 2))
    return float(math.sqrt(short_run / long_run) * t - (long_run - short_run) / (2 * math.sqrt(long_run)) * scale)


def _unit_root_p(statistic: float) -> float:
    if not _LOWEST <= statistic <= _HIGHEST:
        return float(statistic > 0)
    terms = _SMALL_P if statistic <= _JOIN else _LARGE_P
    return math.erfc(-sum(term * statistic**power for power, term in enumerate(terms)) / math.sqrt(2)) / 2
