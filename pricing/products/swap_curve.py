"""Many swaps on the curve of a market's CD and swap rates, which is built anew under each scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.batches import Indexes
from pricing.errors import Impossible
from pricing.market import Day, YieldLine
from pricing.market.shifts import Moving, Scenarios, Shifts
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.swaps.irs import par_swap_zeros, years_from

_CELLS = 500_000  # payments times scenarios at once


class Periods(NamedTuple):
    """A swap's remaining periods."""

    dates: Sequence[date]
    """The start of the current period, or of the first, and each later payment date."""
    fixed: float
    fixing: float
    """That period's fixing, or NaN if it has yet to fix."""
    is_doubtful: bool
    """Whether the row's fixing differs from the market's CD for that date, as one from an earlier period would."""


class Payments(NamedTuple):
    """All the swaps' payments, concatenated, for a receiver of one won.

    With a single curve, the floating leg is equivalent to one payment at each end.
    """

    times: Floats
    """The distinct payment times, in years."""
    time_of: Indexes
    bounds: Indexes
    """Swap i's payments run from `bounds[i]` up to `bounds[i + 1]`."""
    accruals: Floats
    amounts: Floats

    @classmethod
    def of(cls, swaps: Sequence[Periods], today: date) -> "Payments":
        counts = [len(swap.dates) for swap in swaps]
        bounds = np.cumsum([0, *counts], dtype=np.intp)
        years, first = years_from(today, [day for swap in swaps for day in swap.dates]), bounds[:-1]
        accruals = np.diff(years, prepend=0.0)
        accruals[first] = 0
        amounts = np.repeat([swap.fixed for swap in swaps], counts) * accruals
        amounts[bounds[1:] - 1] += 1
        fixings = np.array([swap.fixing for swap in swaps])
        is_fixed = ~np.isnan(fixings)
        amounts[first + is_fixed] -= 1 + np.where(is_fixed, fixings * accruals[first + 1], 0)
        times, time_of = np.unique(np.maximum(years, 0), return_inverse=True)
        return cls(times, time_of, bounds, accruals, amounts)


@dataclass(frozen=True, eq=False)
class MarkedSwaps:
    payments: Payments
    rates: YieldLine
    day: Day
    _curves: dict[Scenarios, Shifts] = field(default_factory=dict)

    def values(self, which: slice, scenarios: Scenarios) -> Floats:
        return self.discounted(which, self.payments.amounts, scenarios)

    def discounted(self, which: slice, due: Floats, scenarios: Scenarios) -> Floats:
        """The present values of `due`, which has an amount for each payment, as `[swap, scenario]`."""
        zeros, times, bounds = self._zeros(scenarios), self.payments.times, self.payments.bounds
        starts = bounds[:-1][which]
        theirs = slice(starts[0], bounds[1:][which][-1])
        amounts, time_of = due[theirs, None], self.payments.time_of[theirs]
        is_used = np.bincount(time_of, minlength=len(times)) > 0
        times, time_of = times[is_used], (np.cumsum(is_used) - 1)[time_of]
        values, step = np.empty((len(starts), len(scenarios))), max(_CELLS // len(amounts), 1)
        for start in range(0, len(scenarios), step):
            some = slice(start, start + step)
            discounts = np.exp(Shifts(zeros.tenors, zeros.moves[:, some]).at(times) * -times[:, None])
            values[:, some] = np.add.reduceat(discounts[time_of] * amounts, starts - starts[0])
        return values

    def _zeros(self, scenarios: Scenarios) -> Shifts:
        """Zero rates by knot and scenario, held as `Shifts` for their interpolation. The latest result is cached."""
        if scenarios not in self._curves:
            tenors, rates = self.rates.tenors, self.rates.yields + scenarios.at(Moving.IRS, self.rates.tenors).T
            knots, zeros = par_swap_zeros(tenors, rates, self.day.today, self.day.static.bond_calendar)
            if np.isnan(zeros).any():
                raise Impossible("shifts_bp", tr("no curve fits the swap rates; check them, and any shifts"))
            self._curves.clear()
            self._curves[scenarios] = Shifts(knots, zeros.T)
        return self._curves[scenarios]
