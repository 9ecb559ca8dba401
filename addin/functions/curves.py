"""The curves formulas."""
