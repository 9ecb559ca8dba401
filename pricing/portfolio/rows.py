"""A book's columns, lined up, and its cash flows a block of rows at a time."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from pricing.bonds import BondArray, CashFlows, cash_flows
from pricing.bonds.schedule import schedule_of
from pricing.errors import Unreadable, require
from pricing.numeric import Floats, Values

_FLOWS_A_BLOCK = 50_000


def one_for_each(bonds: BondArray, values: Values, argument: str, gaps: bool = False) -> Floats:
    """A number for each bond, from as many or from one. With `gaps`, it may be NaN."""
    column = np.asarray(values, dtype=np.float64)
    if column.shape not in ((), (len(bonds),)):
        raise Unreadable(argument, f"{column.size} values for {len(bonds)} bonds; give one for each")
    if not gaps:
        require(np.isfinite(column), argument, lambda value: f"{value} is not a finite number; give one", column)
    return np.broadcast_to(column, len(bonds))


def flows_in_blocks(bonds: BondArray, settle: date) -> Iterator[tuple[slice, CashFlows]]:
    """Runs of rows with their payments, so that memory does not grow with the book."""
    ends = np.cumsum(schedule_of(bonds, settle).payments)
    start = 0
    while start < len(bonds):
        stop = int(np.searchsorted(ends, ends[start] + _FLOWS_A_BLOCK, side="right"))
        yield slice(start, stop), cash_flows(bonds[start:stop], settle)
        start = stop
