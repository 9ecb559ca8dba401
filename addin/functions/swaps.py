"""The swaps formulas."""
