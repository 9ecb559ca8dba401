"""The hedges formulas."""
