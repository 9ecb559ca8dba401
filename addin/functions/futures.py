"""The futures formulas."""
