"""The least-squares problem behind a Svensson fit: linear in the betas, once the taus are fixed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pricing.numeric import Floats

MAX_BETA = 1.0
LOG_TAU_BOUNDS = (float(np.log(0.1)), float(np.log(30.0)))


class Anchor(NamedTuple):
    """Among near-equal fits, prefer the nearest to these parameters: the four betas, then the logs of the taus.

    A fit's score is its root-mean-square error plus the sum of `weights` times its squared distances from them.
    """

    parameters: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """Bring `exposure @ z(times)` near `target`. Both are scaled so that the error's length is its root mean square."""

    times: Floats
    exposure: Any
    """A matrix, dense or sparse, with a row for each quote."""
    target: Floats
    anchor: Anchor
    second_hump: bool
    """False holds curvature2 at zero, which is Nelson-Siegel."""
    positive: bool
    """Hold the level and the rate at zero years at or above zero."""
    forward_times: Floats | None = None
    """Hold the forward rate at these times at or above `forward_floor`, so that discount factors never rise."""
    forward_floor: float = 0.0

    def exposed(self, loadings: Floats) -> Floats:
        """Loadings along the last axis, at `times`, as each quote feels them."""
        flat = loadings.reshape(-1, len(self.times))
        return np.asarray(flat @ self.exposure.T).reshape(*loadings.shape[:-1], -1)

    @cached_property
    def level(self) -> Floats:
        return self.exposed(np.ones(len(self.times)))

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """Lower and upper bounds on the four betas, then on level + slope, then on each forward rate."""
        forwards = 0 if self.forward_times is None else len(self.forward_times)
        lower = np.full(5 + forwards, self.forward_floor)
        lower[:5] = (0.0, -MAX_BETA, -MAX_BETA, -MAX_BETA, 0.0) if self.positive else (*[-MAX_BETA] * 4, -1e30)
        upper = np.full(5 + forwards, 1e30)
        upper[:4] = MAX_BETA
        return lower, upper

    @cached_property
    def step_bounds(self) -> tuple[Floats, Floats]:
        """`bounds`, with those on the logs of the taus after the betas'."""
        lower, upper = (
            np.concatenate([bound[:4], (limit, limit), bound[4:]])
            for bound, limit in zip(self.bounds, LOG_TAU_BOUNDS, strict=True)
        )
        return lower, upper


def forward_loadings(times: Floats, log_tau: Any) -> tuple[Floats, Floats, Floats]:
    """The slope's and a curvature's loading in the forward rate, and the latter's derivative in log tau."""
    x = times * np.exp(-np.asarray(log_tau))[..., None]
    decay = np.exp(-x)
    return decay, x * decay, x * decay * (x - 1)
