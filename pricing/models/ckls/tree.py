"""A recombining tree for the short rate.

The rate is mapped to x, which has unit volatility, and the tree steps the distance from the x of the mean path. Centred
so, it keeps the drift however small sigma is.
"""

import numpy as np

from pricing.errors import Impossible
from pricing.messages import tr
from pricing.models.ckls.model import Ckls
from pricing.numeric import Floats

MAX_STEPS = 5000
_MAX_GAMMA = 3.0
_LEAST_SIGMA = 1e-12


def check_parameters(model: Ckls) -> None:
    if model.sigma < _LEAST_SIGMA:
        raise Impossible(
            "params", tr("sigma of {sigma:g} is too small to build a tree; give a sigma above zero", sigma=model.sigma)
        )
    if model.gamma < 0:
        raise Impossible(
            "params",
            tr(
                "gamma of {gamma:.4g} makes volatility infinite at a zero rate, which the tree cannot hold; "
                "fit a longer period, or give 0 or more",
                gamma=model.gamma,
            ),
        )
    if model.gamma > _MAX_GAMMA:
        raise Impossible(
            "params",
            tr(
                "gamma of {gamma:.4g} sends the tree's upper nodes to infinite rates; give at most {limit:g}",
                gamma=model.gamma,
                limit=_MAX_GAMMA,
            ),
        )


def final_rates(model: Ckls, short_rate: float, years: float, steps: int) -> tuple[Floats, Floats]:
    """The short rate at each last node, and the chance of reaching it. A rate is 0 or infinite past a boundary."""
    check_parameters(model)
    if not 1 <= steps <= MAX_STEPS:
        raise Impossible(
            "steps", tr("{steps:,} is past the limit; give 1 to {max_steps:,}", steps=steps, max_steps=MAX_STEPS)
        )
    path = model.mean_path(short_rate, np.linspace(0, years, steps + 1))
    if model.gamma and path.min() <= 0:
        raise Impossible(
            "params",
            tr(
                "alpha of {alpha:.4g} and beta of {beta:.4g} take the rate to zero before expiry; "
                "try another calibration",
                alpha=model.alpha,
                beta=model.beta,
            ),
        )
    jump = np.sqrt(years / steps)
    chances = np.ones(1)
    for step in range(steps):
        rates = _rates(model, path[step], np.arange(-step, step + 1, 2) * jump)
        rising = chances * np.clip((1 + _relative_drift(model, rates, path[step]) * jump) / 2, 0, 1)
        chances = np.append(chances - rising, 0.0)
        chances[1:] += rising
    return _rates(model, path[-1], np.arange(-steps, steps + 1, 2) * jump), chances


def _rates(model: Ckls, centre: float, distances: Floats) -> Floats:
    if model.gamma == 0:
        return centre + model.sigma * distances
    power = 1 - model.gamma
    move = model.sigma * distances / centre**power
    with np.errstate(divide="ignore", over="ignore"):  # the boundaries come out as 0 and infinity
        return np.asarray(centre * np.exp(np.log1p(np.maximum(power * move, -1)) / power if power else move))


def _relative_drift(model: Ckls, rates: Floats, centre: float) -> Floats:
    """The drift of x, less that of the mean path's x. Past a boundary it points back."""
    if model.gamma == 0:
        return model.beta * (rates - centre) / model.sigma

    def pull(rate: Floats | float) -> Floats:
        return np.asarray((model.alpha + model.beta * rate) / (model.sigma * rate**model.gamma))

    inside = np.clip(rates, 1e-30, 1e30)
    drift = pull(inside) - pull(centre) - model.sigma * model.gamma * inside ** (model.gamma - 1) / 2
    return np.where(rates == inside, drift, np.where(rates < inside, 1e100, -1e100))
