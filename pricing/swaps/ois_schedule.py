"""When KOFR swaps accrue and pay: quarters from the start with any odd period last, and no end-of-month rule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing.batches import Flags, Indexes
from pricing.dates import Calendar, to_date
from pricing.dates.days import day_in_month, month_of
from pricing.errors import require
from pricing.messages import tr
from pricing.numeric import Floats, Wholes
from pricing.swaps.open_days import modified_following, open_days
from pricing.swaps.terms import Ois

PAYMENT_LAG = 2  # business days after each period


class OisPeriods(NamedTuple):
    """The periods of many swaps, end to end and in order, as day numbers. Period i belongs to swap `swap[i]`."""

    swap: Indexes
    starts: Wholes
    ends: Wholes
    payments: Wholes

    @classmethod
    def of(cls, swaps: Sequence[Ois], calendar: Calendar) -> "OisPeriods":
        ordinals = [day.toordinal() for each in swaps for day in (each.start, each.maturity)]
        starts, maturities = np.array(ordinals, dtype=np.int64).reshape(-1, 2).T - to_date(0).toordinal()
        return cls.between(starts, maturities, calendar)

    @classmethod
    def between(cls, starts: Wholes, maturities: Wholes, calendar: Calendar) -> "OisPeriods":
        calendar.require_known(starts, "start")
        calendar.require_known(maturities, "maturity")
        days = open_days(int(starts.min()), int(maturities.max()), calendar)
        first, last = modified_following(starts, days), modified_following(maturities, days)
        require(first < last, "maturity", _describe_too_short, starts, maturities)

        months = month_of(starts)
        counts = (month_of(maturities) - months) // 3 + 1
        swap = np.repeat(np.arange(len(starts)), counts)
        quarters = np.arange(len(swap)) - (np.cumsum(counts) - counts)[swap]
        rolls = day_in_month(months[swap] + 3 * quarters, (starts - day_in_month(months, 1) + 1)[swap])
        begins = modified_following(rolls, days)
        swap, begins = swap[begins < last[swap]], begins[begins < last[swap]]
        ends = np.where(np.diff(swap, append=-1) == 0, np.roll(begins, -1), last[swap])
        return cls(swap, days[begins], days[ends], days[ends + PAYMENT_LAG])

    def where(self, chosen: Flags) -> "OisPeriods":
        return OisPeriods(self.swap[chosen], self.starts[chosen], self.ends[chosen], self.payments[chosen])

    @property
    def accruals(self) -> Floats:
        return (self.ends - self.starts) / 365

    @property
    def last(self) -> "OisPeriods":
        """The final period of each swap."""
        return self.where(np.diff(self.swap, append=-1) != 0)


def _describe_too_short(start: int, maturity: int) -> str:
    return tr(
        "{maturity} is not at least one business day after the start, {start}; give a later date",
        maturity=to_date(maturity),
        start=to_date(start),
    )
