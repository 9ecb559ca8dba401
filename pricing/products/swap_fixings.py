"""The CD rates that swaps fix on between two days."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import numpy as np

from pricing.dates import Calendar
from pricing.errors import PricingError
from pricing.findings import some
from pricing.market import CD, Day
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products.rows import Legs, Period, Rows
from pricing.swaps import Swap
from pricing.swaps.schedule import dates_from, fixing_date, payment_dates


def periods_after(swap: Swap, day: date, calendar: Calendar) -> Sequence[date]:
    """The start of the period under way, or of the first, and each later payment date."""
    return dates_from(payment_dates(swap.start, swap.maturity, calendar), day)


def still_fixed(rows: Rows[Swap], since: Sequence[date], day: Day) -> Floats:
    """Each row's own fixing if the period that it was given for is still the current one, and otherwise NaN."""
    fixings, calendar = np.full(len(rows), np.nan), day.static.bond_calendar
    for row in np.flatnonzero(~np.isnan(rows.own.fixings)).tolist():
        with suppress(PricingError):  # marking reports the error
            first, last = (
                periods_after(rows.terms[rows.codes[row]], each, calendar)[0] for each in (since[row], day.today)
            )
            if first == last and fixing_date(first, calendar) <= since[row]:
                fixings[row] = rows.own.fixings[row]
    return fixings


def fixings_between(legs: Legs[Swap], period: Period, notes: RowNotes) -> dict[date, float]:
    """CD fixings from both markets and from the rows. Any other that is needed is interpolated between them."""
    days, calendar = (period.start, period.end), period.end.static.bond_calendar
    known = {day: rate for each in days if each.market for day, rate in each.market.fixings.items()}
    known |= {each.today: rate for each in days if each.market and (rate := each.market.rate(CD)) is not None}
    wanted, own, closing = dict[int, set[date]](), legs.rows.own.fixings, legs.at_end().own.fixings
    for row, (swap, since) in enumerate(zip(legs.rows.each, legs.since, strict=True)):
        with suppress(PricingError):
            starts = periods_after(swap, since, calendar)[:-1]
            fixed = [fixing_date(day, calendar) for day in starts if day <= period.end.today]
            wanted[row] = {day for day in fixed if day >= period.start.today}
            if fixed and fixed[0] <= since and not np.isnan(own[row]):
                known.setdefault(fixed[0], float(own[row]))
            if fixed and not np.isnan(closing[row]):
                known.setdefault(fixed[-1], float(closing[row]))
    if not known:
        return known
    line = [day.toordinal() for day in sorted(known)], [known[day] for day in sorted(known)]
    missing = sorted(set[date]().union(*wanted.values()) - known.keys())
    estimated = {day: float(np.interp(day.toordinal(), *line)) for day in missing}
    message = tr(
        "No market gives CD 91 for these fixings, so they are interpolated: {fixings}. Add a dated CD row for each.",
        fixings=some([f"{day} {rate:.3%}" for day, rate in estimated.items()], 3),
    )
    notes.remark(np.array([row for row, dates in wanted.items() if not dates.isdisjoint(missing)], np.intp), message)
    return known | estimated
