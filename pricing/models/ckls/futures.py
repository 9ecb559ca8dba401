"""A future's value under CKLS: the expected price of the notional at the basket's mean yield on the last day."""

from typing import NamedTuple

import numpy as np

from pricing.errors import Impossible
from pricing.futures import POINT_VALUE, BasketMarket
from pricing.messages import tr
from pricing.models.ckls.calibration import Calibration, calibrate_to, mean_yields_at_expiry
from pricing.models.ckls.model import Ckls
from pricing.models.ckls.tree import check_parameters, final_rates
from pricing.numeric import BASIS_POINT

_LONGEST_CONTRACT = 10
_NEGLIGIBLE = 1e-6  # of probability: worth under a hundredth of a tick


class CklsFairValue(NamedTuple):
    fair: float
    short_rate: float
    alpha: float
    beta: float
    fit_bp: float
    """The root-mean-square error in the basket's yields."""
    calibration: Calibration = Calibration.RATE
    """The one that was used: `RATE` wherever the basket cannot identify the one asked for."""
    misfit_ticks: float = 0.0
    """How much of `fair` comes from the model's missing today's mean yield, and is no view on the future."""


def ckls_fair_value(
    market: BasketMarket, model: Ckls, calibrate: Calibration = Calibration.ALPHA, steps: int = 100
) -> CklsFairValue:
    """Calibrate to the basket, then average over the tree. A future is margined daily, so nothing is discounted."""
    contract = market.contract
    if contract.years > _LONGEST_CONTRACT:
        raise Impossible(
            "contract",
            tr(
                "{contract} cannot be valued, since the model's zero price is 7% off at 30 years; use KTBF_FAIR",
                contract=contract,
            ),
        )
    check_parameters(model)
    model, short_rate, misses, how = calibrate_to(market, model, Calibration(calibrate))
    rates, chances = final_rates(model, short_rate, market.days / 365, steps)
    reached = chances > 1e-16
    yields, chances = mean_yields_at_expiry(market, model, rates[reached]), chances[reached]
    priced = ~np.isnan(yields)
    if chances[~priced].sum() > _NEGLIGIBLE:
        raise Impossible(
            "params",
            tr(
                "sigma of {sigma:.4g} at gamma {gamma:.4g} reaches rates where the zero price fails; "
                "give a smaller sigma",
                sigma=model.sigma,
                gamma=model.gamma,
            ),
        )
    fair = float(np.average(contract.price_from_yield(yields[priced]), weights=chances[priced]))
    misses_bp = misses / BASIS_POINT
    misfit = -float(misses_bp.mean()) * contract.dv01_from_price(fair) / (contract.tick * POINT_VALUE)
    return CklsFairValue(fair, short_rate, model.alpha, model.beta, float(np.sqrt(np.mean(misses_bp**2))), how, misfit)
