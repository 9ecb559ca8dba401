"""python -m tests.benchmarks.hedge_variance: how much of a bond's daily P&L variance the futures hedge removes."""

from datetime import date
from itertools import pairwise

import numpy as np

from pricing.dates import add_months
from tests.support import market_rows, table, value

FACE = 1e10


def daily_pnl(years):
    """Unhedged and hedged won, for each pair of neighbouring yield dates on which both futures also have a price."""
    futures = [{row["date"]: row for row in market_rows(f"ktb_futures_{tenor}y_daily.csv")} for tenor in (3, 10)]
    for today, tomorrow in pairwise(market_rows("ktb_par_daily.csv")):
        if not all(day["date"] in prices for day in (today, tomorrow) for prices in futures):
            continue
        start, end = (date.fromisoformat(day["date"]) for day in (today, tomorrow))
        before, after = (float(day[f"{years}Y"]) / 100 for day in (today, tomorrow))
        bond = value("KTB_BOND", before, add_months(start, 12 * years))
        unhedged = (value("KTB_CLEAN", bond, end, after) - value("KTB_CLEAN", bond, start, before)) * FACE / 10_000
        contracts = [value("KTBF_FRONT", tenor, start) for tenor in (3, 10)]
        quotes = [float(prices[today["date"]]["price"]) for prices in futures]
        counts = table("KTBF_HEDGE_BOOK", bond, start, before, FACE, contracts, quotes)["contracts"][:2]
        moves = [
            float(p[tomorrow["date"]]["back_adjusted"]) - float(p[today["date"]]["back_adjusted"]) for p in futures
        ]
        yield unhedged, unhedged + np.dot(counts, moves) * 1e6


def variance_removed(years):
    unhedged, hedged = np.transpose(list(daily_pnl(years)))
    return 1 - hedged.var() / unhedged.var(), unhedged.std(), hedged.std(), len(hedged)


if __name__ == "__main__":
    for tenor in (3, 5, 10):
        share, before, after, days = variance_removed(tenor)
        print(f"{tenor:>2}Y: {share:.1%} removed; sd {before / 1e6:.1f} to {after / 1e6:.1f} million won; {days} days")
