"""How unusual a series' last figure is."""

import math
from typing import NamedTuple

import numpy as np

from pricing.errors import Impossible, Missing
from pricing.messages import tr
from pricing.numeric import Floats, Numbers
from pricing.strategies.signals import Signal

MIN_WINDOW = 3


class Bands(NamedTuple):
    last: float
    mean: float
    stdev: float
    z: float
    lower: float
    upper: float
    half_life: float | None
    """In observations, from an AR(1). None where the series does not revert."""
    signal: Signal
    """Of the series itself: sell above the upper band, and buy below the lower."""


def bands(series: Numbers, window: int | None = None, z: float = 2.0) -> Bands:
    """Over the last `window` figures, by default all, of a series that is oldest first. NaN is a gap.

    >>> found = bands([1, 2, 1, 2, 1, 2, 1, 9])
    >>> round(found.z, 2), str(found.signal)
    (2.43, 'sell')
    """
    series = np.asarray(series, dtype=np.float64)
    figures = series[~np.isnan(series)]
    if not z > 0:
        raise Impossible("z", tr("{z:g} is not a cut-off; give a number of standard deviations above zero", z=z))
    if window is not None and not MIN_WINDOW <= window <= len(figures):
        raise Impossible(
            "window",
            tr(
                "{window} is out of range for {count} observations; give {min_window} to {count}",
                window=window,
                count=len(figures),
                min_window=MIN_WINDOW,
            ),
        )
    if len(figures) < MIN_WINDOW:
        raise Missing(
            "series",
            tr(
                "{count} observations are too few; give at least {min_window}",
                count=len(figures),
                min_window=MIN_WINDOW,
            ),
        )
    figures = figures[-(window or len(figures)) :]
    last, mean, stdev = float(figures[-1]), float(figures.mean()), float(figures.std(ddof=1))
    if stdev <= 1e-12 * abs(mean) or not stdev:
        raise Impossible(
            "series", tr("it stays at {mean:g} throughout, so it has no bands; give a longer window", mean=mean)
        )
    score = (last - mean) / stdev
    return Bands(
        last,
        mean,
        stdev,
        score,
        mean - z * stdev,
        mean + z * stdev,
        _half_life(figures),
        Signal.from_richness(score, z),
    )


def _half_life(figures: Floats) -> float | None:
    before, after = figures[:-1] - figures[:-1].mean(), figures[1:] - figures[1:].mean()
    spread, carried = float(before @ before), float(before @ after)
    if carried >= spread * (1 - 1e-12):
        return None
    return math.log(0.5) / math.log(carried / spread) if carried > 0 else 0.0
