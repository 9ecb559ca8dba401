"""KRW interest rate swaps and spreads."""

from pricing.swaps.irs import SwapValue, irs_curve, swap_dates, swap_value
from pricing.swaps.spreads import asset_swap_spread

__all__ = ["SwapValue", "asset_swap_spread", "irs_curve", "swap_dates", "swap_value"]
