"""The portfolios formulas."""
