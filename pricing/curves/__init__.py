"""Yield curves, their fits and their histories."""

from pricing.curves.bootstrapping import bootstrap, bootstrap_par, zero_history
from pricing.curves.curve import Curve, Quote
from pricing.curves.history import History
from pricing.curves.interpolated import ZeroCurve
from pricing.curves.rates import Compounding, forward_rate, par_yield, zero_rate
from pricing.curves.svensson import SvenssonCurve
from pricing.curves.valuation import dirty_price_from_curve, z_spread

__all__ = [
    "Compounding",
    "Curve",
    "History",
    "Quote",
    "SvenssonCurve",
    "ZeroCurve",
    "bootstrap",
    "bootstrap_par",
    "dirty_price_from_curve",
    "forward_rate",
    "par_yield",
    "z_spread",
    "zero_history",
    "zero_rate",
]
