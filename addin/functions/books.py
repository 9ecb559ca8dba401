"""The books formulas."""
