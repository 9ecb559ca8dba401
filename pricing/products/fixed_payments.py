"""Fixed payments discounted on a market's KTB curve, which is built anew under each scenario."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pricing.batches import Indexes
from pricing.curves.bootstrapping import par_zeros
from pricing.errors import Impossible
from pricing.market import YieldLine
from pricing.market.bond_curves import BondCurve
from pricing.market.shifts import Moving, Scenarios, Shifts
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.portfolio import KEY_TENORS


class FixedPayments(NamedTuple):
    """Instrument i's payments run from `bounds[i]` up to `bounds[i + 1]`. Each instrument has at least one."""

    years: Floats
    """Act/365F from settlement."""
    amounts: Floats
    bounds: Indexes

    @classmethod
    def of(cls, payers: Indexes, years: Floats, amounts: Floats) -> "FixedPayments":
        order = np.argsort(payers, kind="stable")
        return cls(years[order], amounts[order], np.append(0, np.cumsum(np.bincount(payers))).astype(np.intp))


def par_yields(curve: BondCurve, reach: float) -> YieldLine:
    """Par yields up to `reach` years. A curve of bonds is sampled at the key tenors, as two maturities may be close."""
    tenors = curve.line.tenors if curve.is_par else np.array(KEY_TENORS, dtype=np.float64)
    tenors = tenors[: np.searchsorted(tenors, reach) + 1]
    return YieldLine(tenors, curve.line.at(tenors))


@dataclass(frozen=True, eq=False)
class DiscountedPayments:
    payments: FixedPayments
    par: YieldLine
    aged: float = 0.0
    """The years added to each payment's tenor when its zero rate is read, so that it keeps the rate that it
    had before.
    """
    _curves: dict[Scenarios, Shifts] = field(default_factory=dict)

    def values(self, which: slice, scenarios: Scenarios) -> Floats:
        """The present values, as `[instrument, scenario]`."""
        years, amounts, bounds = self.payments
        starts = bounds[:-1][which]
        theirs = slice(starts[0], bounds[1:][which][-1])
        times, time_of = np.unique(years[theirs], return_inverse=True)
        discounts = np.exp(self._zeros(scenarios).at(times + self.aged) * -times[:, None])
        return np.add.reduceat(discounts[time_of] * amounts[theirs, None], starts - starts[0])

    def _zeros(self, scenarios: Scenarios) -> Shifts:
        """Zero rates by knot and scenario, held as `Shifts` for their interpolation. The latest result is cached."""
        if scenarios not in self._curves:
            tenors = self.par.tenors
            zeros = par_zeros(tenors, self.par.yields + scenarios.at(Moving.KTB, tenors).T)
            if np.isnan(zeros).any():
                raise Impossible("shifts_bp", tr("no curve fits the KTB yields; check them, and any shifts"))
            self._curves.clear()
            self._curves[scenarios] = Shifts(tenors, zeros.T)
        return self._curves[scenarios]
