"""The butterflies formulas."""
