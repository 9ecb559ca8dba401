"""The trades of a period: what each cost, and when it settled."""

from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.errors import Missing
from pricing.market import StaticData
from pricing.messages import tr
from pricing.products.positions import Positions, Trades
from pricing.products.registry import by_product
from pricing.products.rows import Dealt


class Deals(NamedTuple):
    """A period's trades with their costs, in their table's order."""

    rows: list[int]
    """Each trade's row in that table."""
    positions: Positions
    dates: list[date]
    dealt: Dealt

    def in_order(self) -> list[int]:
        return sorted(range(len(self.rows)), key=self.dates.__getitem__)


def deals_between(trades: Trades | None, after: date, until: date, static: StaticData) -> Deals:
    """The trades dated after `after` and up to `until`. A row without a date is included as a failure."""
    trades = trades or Trades.none()
    taken = trades.rows_between(after, until)
    positions, dates = trades.deals.take(taken), [trades.dates[row] or until for row in taken]
    dealt = Dealt.blank(dates)
    dealt.notes.problems.update(positions.problems)
    undated = np.array([trades.dates[row] is None for row in taken], dtype=bool)
    dealt.notes.fail(undated, Missing("date", tr("it is blank; give the day of the trade")))
    for product, rows in by_product(positions, dealt.notes):
        at = rows.at.tolist()
        part = product.trade_cost(rows, [dates[row] for row in at], [trades.settles[taken[row]] for row in at], static)
        for column, figures in zip(dealt[:-1], part[:-1], strict=True):
            column[rows.at] = figures
        dealt.notes.absorb(part.notes, rows.at)
    return Deals(taken, positions, dates, dealt)
