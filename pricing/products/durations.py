"""A table's own modified duration: as the only risk of a row, and as a check on ours."""

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Flags, Indexes
from pricing.market import Day, sector_key
from pricing.market.marks import OwnMarks
from pricing.market.shifts import Moving, Scenarios
from pricing.numeric import BASIS_POINT, Floats
from pricing.products.priced import Holdings

_LEAST_YEARS, _LEAST_SHARE = 0.25, 0.2


def holdings_by_duration(
    rows: Indexes, worth: Floats, durations: Floats, is_credit: Flags, sectors: NDArray[np.object_]
) -> Holdings:
    """Each row takes the shift at the tenor of its duration. No convexity is known, so none is assumed."""
    years, keys = np.abs(durations), np.array([each and sector_key(each) for each in sectors.tolist()], dtype=object)

    def values(which: slice, scenarios: Scenarios) -> Floats:
        moves = scenarios.at(Moving.KTB, years[which]) + scenarios.spreads_at(
            years[which], is_credit[which], keys[which]
        )
        return worth[which, None] * (1 - durations[which, None] * moves)

    dv01s = worth * durations * BASIS_POINT
    by_curve = {Moving.KTB: dv01s, Moving.CREDIT: dv01s * is_credit}
    return Holdings(values, rows, np.arange(len(rows)), worth, by_curve, sectors.tolist())


def differ(stated: Floats, ours: Floats) -> Flags:
    """Whether the durations differ so much that the bond must be a floater, a callable or an amortiser.
    Blanks do not.
    """
    gaps = np.abs(stated - ours)
    return (gaps > _LEAST_YEARS) & (gaps > _LEAST_SHARE * np.abs(ours))


def are_recent(own: OwnMarks, day: Day) -> bool:
    """Whether the table is no older than the previous business day. An undated table is assumed to be recent."""
    calendar, today = day.static.bond_calendar, day.held_since or day.today
    return (
        own.day is None
        or not calendar.knows(today)
        or own.day >= calendar.add_business_days(calendar.preceding(today), -1)
    )
