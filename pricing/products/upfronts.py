"""The cost of a trade in any swap: nothing for a new swap dealt at its fixed rate, and otherwise its `upfront`."""

from collections.abc import Sequence
from datetime import date
from typing import Any, Protocol, TypeVar

import numpy as np

from pricing.batches import Flags
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.products.rows import Dealt, Legs, Rows

_NEW_SWAP_DAYS = 7  # a ticket may be booked late
SAME_RATE = 5.1e-6  # a list may round it to three places of a percent


class _FixedLeg(Protocol):
    @property
    def start(self) -> date: ...
    @property
    def fixed(self) -> float: ...


AnySwap = TypeVar("AnySwap", bound=_FixedLeg)


def upfront_cost(trades: Rows[AnySwap], dates: Sequence[date]) -> Dealt:
    reason = tr("a swap has no price; clear it, and give any won received in a column headed upfront")
    return at_upfront(trades, dates, np.nan_to_num(trades.own.prices) != 0, Impossible("price", reason))


def at_upfront(trades: Rows[Any], dates: Sequence[date], is_refused: Flags, refusal: PricingError) -> Dealt:
    """Trades that cost only their `upfront`."""
    dealt, received = Dealt.blank(dates), trades.numbers("upfront", 0.0)
    dealt.notes.fail(is_refused, refusal)
    dealt.notes.fail(np.isnan(received), Unreadable("upfront", tr("it is not a number; give won, negative if paid")))
    return dealt._replace(costs=-received, realised=received)


def require_upfronts(legs: Legs[AnySwap], notes: RowNotes) -> None:
    """Fails off-market trades that have no `upfront`. Treating an unwind as free would lose the swap's whole value."""
    rows = legs.rows
    held = np.bincount(rows.codes, rows.quantities * legs.is_held)
    for row in np.flatnonzero(~legs.is_held & np.isnan(rows.numbers("upfront"))).tolist():
        swap, rate = rows.terms[rows.codes[row]], rows.own.yields[row]
        is_unwind = held[rows.codes[row]] * rows.quantities[row] < 0
        is_old = is_unwind or (legs.since[row] - swap.start).days > _NEW_SWAP_DAYS
        if is_old if np.isnan(rate) else abs(rate - swap.fixed) > SAME_RATE:
            reason = tr(
                "the swap is not a new one dealt at its fixed rate; "
                "give the won received for it in a column headed upfront, negative if paid, or 0"
            )
            notes.problems[row] = Missing("upfront", reason)
