"""Matching the model to a basket's prices, with no more parameters than the basket can fix."""

from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from pricing.bonds import cash_flows, dirty_price_from_yield, yield_from_dirty_price
from pricing.bonds.discounting import HIGHEST_YIELD, LOWEST_YIELD, discount
from pricing.bonds.price import solve_yield
from pricing.errors import Impossible
from pricing.futures import BasketMarket
from pricing.messages import tr
from pricing.models.ckls.model import Ckls
from pricing.numeric import BASIS_POINT, Floats

LOWEST_RATE = 1e-6

_LARGEST_CORRECTION = 0.25  # of log price, at the tree's far nodes, which weigh little
_LEAST_SPAN = 1.5  # the longest life over the shortest: 3-year baskets have more, and the others far less
_LEAST_PULL, _MOST_PULL = 0.03, 1.0  # of one bond's move, on the mean yield at expiry; the market's is about 0.4


class Calibration(StrEnum):
    """What moves, beside the short rate, to match the basket's prices."""

    ALPHA = "alpha"
    SPEED = "speed"
    """Alpha and beta in proportion, which keeps the long-run mean."""
    RATE = "rate"
    """Nothing else."""


class Calibrated(NamedTuple):
    model: Ckls
    short_rate: float
    misses: Floats
    """Each bond's yield in the model, less the market's."""
    how: Calibration


def calibrate_to(market: BasketMarket, model: Ckls, wanted: Calibration) -> Calibrated:
    """The `wanted` calibration if the basket identifies it, and otherwise the short rate alone.

    A second parameter is read from the basket's slope, and carried back to the short rate. From bonds that lie close
    together that is noise, magnified; and it has gone too far once a higher yield would raise the future's value,
    or one bond would move it more than the whole basket should.
    """
    lives = [leg.today.years for leg in market.legs]
    if wanted is not Calibration.RATE and max(lives) >= _LEAST_SPAN * min(lives):
        fit = _fit(market, model, wanted)
        if _answers_to_each_yield(market, fit):
            return fit
        if wanted is Calibration.SPEED:  # this verdict turns on the yields, so a quiet switch would make the value jump
            raise Impossible("calibrate", tr("this basket's yields cannot identify the speed; use alpha"))
    return _fit(market, model, Calibration.RATE)


def mean_yields_at_expiry(market: BasketMarket, model: Ckls, rates: Floats) -> Floats:
    """The basket's mean yield at expiry for each short rate, NaN where the zero price cannot be trusted."""
    total, rates = np.zeros(len(rates)), np.clip(rates, LOWEST_RATE if model.gamma else -10, 10)
    for leg in market.legs:
        flows = cash_flows(leg.bond, market.expiry)
        log_prices, correction = model.log_discount(rates[:, None], flows.years)
        prices = np.exp(np.minimum(log_prices, 5)) @ flows.amounts
        dearest, cheapest = (discount(leg.at_expiry, 0.99 * ytm).price for ytm in (LOWEST_YIELD, HIGHEST_YIELD))
        trusted = (prices > cheapest) & (prices < dearest) & (np.abs(correction)[..., -1] < _LARGEST_CORRECTION)
        total += np.where(trusted, solve_yield(leg.at_expiry, np.where(trusted, prices, cheapest)), np.nan)
    return total / len(market.legs)


def _answers_to_each_yield(market: BasketMarket, fit: Calibrated) -> bool:
    def expected_yield(each: Calibrated) -> float:
        rates = each.model.mean_path(each.short_rate, [market.days / 365])
        return float(mean_yields_at_expiry(market, each.model, rates)[0])

    def pull(bump: Floats) -> float:
        for side in (1, -1):  # at the edge of what the calibration can fit, only one side has an answer
            with suppress(Impossible):
                moved = market._replace(yields=list(market.yields + side * bump))
                return side * (expected_yield(_fit(moved, fit.model, fit.how, fit.short_rate)) - before) / BASIS_POINT
        return 0.0

    before = expected_yield(fit)
    return all(_LEAST_PULL < pull(bump) < _MOST_PULL for bump in np.eye(len(market.legs)) * BASIS_POINT)


def _fit(market: BasketMarket, model: Ckls, how: Calibration, near: float | None = None) -> Calibrated:
    """Least squares on the basket's prices. With `near`, the model and that short rate are almost right already."""
    from scipy.optimize import least_squares

    bonds, yields = market.bonds, np.array(market.yields)
    flows = cash_flows(bonds, market.today)
    prices = dirty_price_from_yield(bonds, market.today, yields)
    if how is Calibration.SPEED and not model.beta < -1e-6:
        raise Impossible(
            "params", tr("beta of {beta:.4g} has no long-run mean to keep; calibrate alpha instead", beta=model.beta)
        )

    def varied(point: Floats) -> Ckls:
        if how is Calibration.SPEED:  # the search is over beta, whose scale is the same for any parameters
            return replace(model, alpha=model.alpha * point[1] / model.beta, beta=point[1])
        return replace(model, alpha=point[1]) if how is Calibration.ALPHA else model

    def errors(point: Floats) -> Floats:
        log_prices = np.nan_to_num(varied(point).log_discount(point[0], flows.years)[0], nan=5.0)
        return flows.sum_by_bond(flows.amounts * np.exp(np.clip(log_prices, -50, 5))) - prices

    floor = LOWEST_RATE if model.gamma else -1.0
    first = max(yields.mean(), 100 * floor) if near is None else near
    speeds = [model.beta, -0.5, 0.02] if near is None else [model.beta]
    seconds = {Calibration.ALPHA: [model.alpha], Calibration.SPEED: speeds, Calibration.RATE: [0.0]}
    count = 1 if how is Calibration.RATE else 2
    low, high = np.array([(floor, 1.0), (-20.0, 1.0 if how is Calibration.SPEED else 20.0)][:count]).T
    starts = (np.clip([first, second][:count], low, high) for second in seconds[how])
    tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-12, "max_nfev": 200}
    with np.errstate(all="ignore"):  # hopeless parameters flatten the errors, which the checks below refuse
        fits = [least_squares(errors, start, "3-point", (low, high), x_scale=0.01, **tight) for start in starts]
    best = min(fits, key=lambda fit: fit.cost)
    short_rate, fitted = float(best.x[0]), varied(best.x.tolist())
    if how is Calibration.SPEED and fitted.beta >= 0:
        raise Impossible(
            "calibrate",
            tr(
                "speed needs a scale of {scale:.3g}, as the curve slopes away from the long-run mean; use alpha",
                scale=fitted.beta / model.beta,
            ),
        )
    if short_rate < floor + LOWEST_RATE or not best.success or np.abs(best.fun / prices).max() > 0.1:
        raise Impossible(
            "params",
            tr(
                "no short rate above zero prices the basket with these parameters; "
                "check them, or try another calibration"
            )
            if model.gamma
            else tr("no short rate prices the basket with these parameters; check them, or try another calibration"),
        )
    return Calibrated(fitted, short_rate, yield_from_dirty_price(bonds, market.today, prices + best.fun) - yields, how)
