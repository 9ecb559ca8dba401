"""The ckls formulas."""
