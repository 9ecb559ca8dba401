"""KRW interest rate swaps and spreads."""
