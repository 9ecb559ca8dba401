"""The histories formulas."""
