"""Whether a price is the one that a yield gives."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from addin.tables.apply.books.holdings import Holdings
from addin.tables.apply.columns import Indexes, Mask
from pricing.batches import attempt
from pricing.bonds import Bond, BondArray, accrued_interest, dirty_price_from_yield, years_to_maturity
from pricing.numeric import BASIS_POINT, Floats

Dates: TypeAlias = NDArray[np.datetime64]

_DAYS_OF_CARRY = 5  # a price may be for the trade date or for settlement, with a weekend between
_LONGEST_DURATION = 25
_DAYS_SEARCHED = {1: 10, 2: 45}  # by the number of bonds: few can agree on some far day by chance
_MOST_DAYS_SEARCHED = 800
_BONDS_SEARCHED = 6


class Fit(NamedTuple):
    """The rows whose price is the yield's dirty price, and those whose price is its clean one."""

    dirty: Mask
    clean: Mask


class Pricer(NamedTuple):
    """Prices a table's bonds. A row that cannot be priced is NaN, and whoever values it says why."""

    holdings: Holdings
    settles: Sequence[Dates]
    """The settlement dates that each row's price may be for, the likeliest first."""

    def price(self, rows: Mask, yields: Floats, settles: Dates | None = None) -> Floats:
        return self._for_rows(dirty_price_from_yield, rows & ~np.isnan(yields), settles, yields)

    def accrued(self, rows: Mask, settles: Dates | None = None) -> Floats:
        return self._for_rows(accrued_interest, rows, settles)

    def fit(self, rows: Mask, yields: Floats, prices: Floats, slack: Floats | float = 0.0, bp: float = 0.0) -> Fit:
        """On any of the dates, within `slack` won and `bp` of yield. A row that cannot be priced agrees."""
        dirty, clean, priced = (np.zeros(len(rows), dtype=bool) for _ in range(3))
        for settles in self.settles:
            left = rows & ~dirty & ~clean
            own, years = self.price(left, yields, settles), self._for_rows(years_to_maturity, left, settles)
            carry = own * np.abs(yields) * _DAYS_OF_CARRY / 365
            room = slack + carry + _rounding(own, years, yields[rows], bp)
            dirty |= np.abs(own - prices) <= room
            clean |= np.abs(own - self.accrued(left, settles) - prices) <= room
            priced |= ~np.isnan(own)
        return Fit(dirty | (rows & ~priced), clean | (rows & ~priced))

    def day_of_agreement(self, rows: Mask, yields: Floats, prices: Floats, slack: Floats | float = 0.0) -> object:
        """The nearest day on which the yields give the prices, as they do in an old file that has no date; or None."""
        codes = self.holdings.codes
        chosen = np.flatnonzero(rows)[np.unique(codes[rows], return_index=True)[1]][:_BONDS_SEARCHED]
        reach = _DAYS_SEARCHED.get(len(chosen), _MOST_DAYS_SEARCHED)
        days = self.settles[0][chosen[0]] + np.array(sorted(range(-reach, reach + 1), key=abs))
        dirty, clean = np.ones(len(days), dtype=bool), np.ones(len(days), dtype=bool)
        for row in chosen.tolist():
            bonds = self._bonds(np.full(len(days), codes[row], dtype=np.intp))
            own = _safely(dirty_price_from_yield, bonds, days, np.full(len(days), yields[row]))
            years = _safely(years_to_maturity, bonds, days)
            room = np.broadcast_to(slack, rows.shape)[row] + _rounding(own, years, yields[rows])
            dirty &= np.abs(own - prices[row]) <= room
            clean &= np.abs(own - _safely(accrued_interest, bonds, days) - prices[row]) <= room
        return days[(dirty | clean).argmax()] if (dirty | clean).any() else None

    def _bonds(self, codes: Indexes) -> BondArray:
        used, places = np.unique(codes, return_inverse=True)
        bonds = (self.holdings.distinct[code] for code in used.tolist())
        return BondArray([bond for bond in bonds if isinstance(bond, Bond)], places)

    def _for_rows(self, function: Callable[..., Any], rows: Mask, settles: Dates | None, *columns: Floats) -> Floats:
        results = np.full(len(rows), np.nan)
        if self.settles and rows.any():
            settles = self.settles[0] if settles is None else settles
            rows = rows & ~np.isnat(settles) & self.holdings.bonds
            bonds = self._bonds(self.holdings.codes[rows]) if rows.any() else None
            if bonds is not None:
                results[rows] = _safely(function, bonds, settles[rows], *(column[rows] for column in columns))
        return results


def _rounding(prices: Floats, years: Floats, yields: Floats, bp: float = 0.0) -> Floats:
    """A price cut to the won, and a yield shown to as few places as the column has."""
    places = next((places for places in (3, 4) if np.allclose(yields, yields.round(places), rtol=0, atol=1e-9)), 5)
    half_a_digit = max(0.6 * 10.0**-places, 0.15 * BASIS_POINT)
    return 1 + prices * np.minimum(years, _LONGEST_DURATION) * (half_a_digit + bp * BASIS_POINT)


def _safely(function: Callable[..., Any], bonds: BondArray, days: Dates, *columns: Floats) -> Floats:
    results = np.full(len(days), np.nan)
    rows, found = attempt(
        lambda at: function(bonds[at], days[at], *(each[at] for each in columns)), np.arange(len(days)), {}
    )
    results[rows] = found
    return results
