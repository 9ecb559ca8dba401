"""Butterflies, rich/cheap, hedges and arbitrage."""
