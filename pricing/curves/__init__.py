"""Yield curves, their fits and their histories."""

from pricing.curves.curve import Curve, Quote
from pricing.curves.history import History
from pricing.curves.interpolated import ZeroCurve

__all__ = ["Curve", "History", "Quote", "ZeroCurve"]
