"""Coupon periods, which run back from maturity, unadjusted."""

from pricing.dates.days import day_in_month, month_of
from pricing.numeric import Values


def coupon_period(last_month: Values, roll: Values, months: Values, day: Values) -> tuple[Values, Values, Values]:
    """The number of payments after `day`, and the day numbers that start and end the period that holds it.

    Payments fall every `months` months on day `roll`, until `last_month`. One that falls on `day` is past.
    """
    later = (last_month - month_of(day)) // months
    later = later - (day_in_month(last_month - later * months, roll) <= day)
    next_month = last_month - later * months
    return later + 1, day_in_month(next_month - months, roll), day_in_month(next_month, roll)
