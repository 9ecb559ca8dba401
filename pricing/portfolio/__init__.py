"""Book risk, scenarios, P&L, mean-variance portfolios and their backtest."""
