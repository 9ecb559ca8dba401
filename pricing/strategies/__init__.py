"""Butterflies, rich/cheap, hedges and arbitrage."""

from pricing.strategies.butterflies import (
    Butterfly,
    ButterflyMethod,
    ButterflyPnl,
    Regression,
    butterfly_beta,
    butterfly_pnl,
    butterfly_spread_bp,
    butterfly_weights,
)
from pricing.strategies.mean_reversion import Bands, bands
from pricing.strategies.relative_value import RichCheap, rich_cheap
from pricing.strategies.signals import Signal

__all__ = [
    "Bands",
    "Butterfly",
    "ButterflyMethod",
    "ButterflyPnl",
    "Regression",
    "RichCheap",
    "Signal",
    "bands",
    "butterfly_beta",
    "butterfly_pnl",
    "butterfly_spread_bp",
    "butterfly_weights",
    "rich_cheap",
]
