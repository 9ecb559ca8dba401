"""Butterflies, rich/cheap, hedges and arbitrage."""

from pricing.strategies.basis import (
    Arbitrage,
    Basis,
    SwapHedge,
    basis_arbitrage,
    calendar_spread,
    futures_basis,
    swap_hedge,
)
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
from pricing.strategies.hedges import BookHedge, CurveTradeMethod, curve_trade_contracts, hedge_book, hedge_contracts
from pricing.strategies.mean_reversion import Bands, bands
from pricing.strategies.relative_value import RichCheap, rich_cheap
from pricing.strategies.signals import Signal

__all__ = [
    "Arbitrage",
    "Bands",
    "Basis",
    "BookHedge",
    "Butterfly",
    "ButterflyMethod",
    "ButterflyPnl",
    "CurveTradeMethod",
    "Regression",
    "RichCheap",
    "Signal",
    "SwapHedge",
    "bands",
    "basis_arbitrage",
    "butterfly_beta",
    "butterfly_pnl",
    "butterfly_spread_bp",
    "butterfly_weights",
    "calendar_spread",
    "curve_trade_contracts",
    "futures_basis",
    "hedge_book",
    "hedge_contracts",
    "rich_cheap",
    "swap_hedge",
]
