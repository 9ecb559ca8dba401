"""The KOFR fixings that a book's markets hold."""

from datetime import date

from pricing.market import KOFR, Day, Market
from pricing.products.rows import Period


def fixings_on(day: Day) -> dict[date, float]:
    """KOFR's dated fixings. On a holiday the last business day's is not yet published, so the latest KOFR is used."""
    market = day.market or Market()
    latest = market.rate(KOFR)
    unpublished = {day.last_open: latest} if latest is not None and day.last_open < day.today else {}
    return unpublished | dict(market.fixings_of(KOFR))


def end_with_fixings(period: Period) -> Day:
    """The end of a P&L, with any fixings that only the start's market has."""
    start, end = (each.market or Market() for each in (period.start, period.end))
    if not start.fixings_of(KOFR):
        return period.end
    return period.end.on(end.with_fixings(KOFR, {**start.fixings_of(KOFR), **end.fixings_of(KOFR)}))
