"""BFGS that can be paused and resumed, so that rival starts can be compared before any is finished.

scipy's L-BFGS-B cannot be resumed, and its threaded BLAS calls cost more than the likelihood does at this size.
"""

import math
from collections.abc import Callable

import numpy as np

from pricing.numeric import Floats

_MOST_STEPS = 400
_LONGEST_STEP = 8.0  # in rough standard errors
_NOISE = 1e-5  # rounding in the likelihood when an error variance is at its floor


class Ascent:
    """Climbs `objective`, which gives a value and a gradient. `scales_at` gives rough standard errors at a point."""

    def __init__(
        self, objective: Callable[[Floats], tuple[float, Floats]], scales_at: Callable[[Floats], Floats], point: Floats
    ) -> None:
        self._objective, self._scales_at = objective, scales_at
        self._steps = 0
        self.point = point
        self.value, self._gradient = objective(point)

    @property
    def peak(self) -> Floats:
        """Where the quadratic model puts it, after a climb."""
        return self.point + self._inverse.dot(self._gradient)

    def climb(self, tolerance: float) -> bool:
        """Go on until less than `tolerance` is left to gain, by the quadratic model; say whether that was reached."""
        self._scales = self._scales_at(self.point)  # the curvature met on the way here is a worse guide than these
        self._inverse = np.diag(self._scales**2)
        while self._steps < _MOST_STEPS and math.isfinite(self.value):
            direction = self._inverse.dot(self._gradient)
            slope = float(direction.dot(self._gradient))
            if 0 <= slope < 2 * tolerance:
                return True
            self._steps += 1
            if not (slope > 0 and self._step(direction, slope)):
                break
        return False

    def _step(self, direction: Floats, slope: float) -> bool:
        reach = direction / self._scales
        length = min(1.0, _LONGEST_STEP / math.sqrt(reach.dot(reach)))
        for _ in range(25):
            step = length * direction
            point = self.point + step
            value, gradient = self._objective(point)
            gain, hoped = value - self.value, length * slope
            if gain >= 1e-4 * hoped or (gain > -_NOISE and abs(gradient.dot(step)) < hoped):
                self._learn(step, self._gradient - gradient)
                self.point, self.value, self._gradient = point, value, gradient
                return True
            length *= max(0.1, hoped / (2 * (hoped - gain)))
        return False

    def _learn(self, step: Floats, change: Floats) -> None:
        curvature = float(step.dot(change))
        if curvature > 0:
            moved = self._inverse.dot(change)
            mixed = (1 + float(change.dot(moved)) / curvature) / 2 * step - moved
            half = mixed[:, None].dot(step[None] / curvature)
            self._inverse += half
            self._inverse += half.T
