"""What a product returns for its rows: their marks, and their values under shifts, from which all risk is derived."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Indexes
from pricing.market.marks import Marks, RowNotes
from pricing.market.shifts import BUMP, Moving, Scenarios, Shifts, slopes
from pricing.numeric import Floats

Revaluation: TypeAlias = Callable[[slice, Scenarios], Floats]
"""The value in won of one unit of a slice of the instruments under each scenario, as `[instrument, scenario]`."""
BUMPS = {curve: Scenarios.of(Shifts.parallel(0, -BUMP, BUMP), curve) for curve in Moving}
"""For each curve, three scenarios: unchanged, bumped down and bumped up."""


class Holdings(NamedTuple):
    """Instruments that can be repriced: `rows[i]` holds instrument number `held[i]`."""

    values: Revaluation
    rows: Indexes
    held: Indexes
    worth: Floats
    """The unshifted worth in won of one unit of each instrument."""
    dv01s: Mapping[Moving, Floats]
    """The DV01 of one unit of each instrument, for each curve that moves it."""
    sectors: Sequence[str] = ()
    """The sector of each instrument, as it was written, where `credit` moves them."""

    @classmethod
    def of(cls, values: Revaluation, rows: Indexes, held: Indexes, *curves: Moving) -> "Holdings":
        """Holdings whose worth and DV01s are calculated by calling `values` under `BUMPS`."""
        bumped = {curve: values(slice(None), BUMPS[curve]) for curve in curves}
        return cls(values, rows, held, bumped[curves[0]][:, 0], {c: slopes(v[:, 1:])[:, 0] for c, v in bumped.items()})

    def dv01_for(self, moving: Moving) -> Floats:
        return sum((self.dv01s[curve] for curve in moving.curves if curve in self.dv01s), np.zeros(len(self.worth)))


@dataclass
class Priced(Marks):
    """What a product's `mark` gives: each row's mark and value in won, and the `holdings` that reprice them under
    shifts.
    """

    holdings: list[Holdings] = field(default_factory=list, kw_only=True)

    def hold(self, holdings: Holdings, has_value: bool = True) -> None:
        """Adds holdings, and sets their rows' values. For futures `has_value` is False: a price gives P&L
        but no value.
        """
        self.holdings.append(holdings)
        if has_value:
            self.values[holdings.rows] = holdings.worth[holdings.held] * self.units[holdings.rows]

    @property
    def worth(self) -> Floats:
        worth = self.values.copy()
        for each in self.holdings:
            worth[each.rows] = each.worth[each.held] * self.units[each.rows]
        return worth


class CashFlows(NamedTuple):
    """Payments in won, laid end to end: `rows[i]` is paid `interest[i]` and `principal[i]` on `dates[i]`."""

    rows: Indexes
    dates: NDArray[np.datetime64]
    interest: Floats
    principal: Floats
    notes: RowNotes

    @classmethod
    def of(cls, payments: Sequence[tuple[int, object, float, float]], notes: RowNotes | None = None) -> "CashFlows":
        """Cash flows from (row, date, interest, principal) tuples."""
        rows, dates, interest, principal = zip(*payments, strict=True) if payments else ((),) * 4
        amounts = np.array(interest, dtype=np.float64), np.array(principal, dtype=np.float64)
        return cls(np.array(rows, dtype=np.intp), np.array(dates, dtype="datetime64[D]"), *amounts, notes or RowNotes())


class Ends(NamedTuple):
    """A P&L's positions marked at its start, and its positions and trades at its end."""

    opening: Priced
    closing: Priced
    paid: Floats
    """Won that each position and trade was paid in between."""
    costs: Floats
    """Won that each trade cost."""


class Carried(NamedTuple):
    """Positions at a later date on an unchanged market."""

    priced: Priced
    paid: Floats
    roll_down: Floats
    """The part of the gain, in won, that comes from rolling down a curve."""


class Screen(NamedTuple):
    """What a dealer's screen shows beside a yield, for each row. It is NaN for whatever has no such figure."""

    clean: Floats
    accrued: Floats
    duration: Floats
    convexity: Floats
    nominal_yield: Floats
    """The yield, or NaN for a linker, whose yield is real."""

    @classmethod
    def blank(cls, count: int) -> "Screen":
        return cls(*np.full((len(cls._fields), count), np.nan))
