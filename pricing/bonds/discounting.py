"""The market's discounting, in closed form: whole periods compound and the broken period takes simple interest."""

from typing import NamedTuple

from pricing.bonds.schedule import Schedule, require_matching
from pricing.errors import require
from pricing.numeric import Values, as_values, ops_for

LOWEST_YIELD, HIGHEST_YIELD = -0.9, 1.0

_SERIES_BELOW = 0.02  # of payments x log(1 + rate): under it the closed forms cancel, and the series is exact to 1e-13


class Discounted(NamedTuple):
    """The dirty price, and the moments of k, the whole periods to each payment, weighted by present value."""

    price: Values
    rate: Values
    """The yield of one period."""
    mean: Values
    mean_square: Values


def checked_yield(schedule: Schedule, ytm: Values, argument: str = "yield") -> Values:
    ytm = as_values(ytm)
    require_matching(schedule.broken, ytm, argument)
    require((ytm >= LOWEST_YIELD) & (ytm <= HIGHEST_YIELD), argument, _describe_wild_yield, ytm)
    return ytm


def _describe_wild_yield(ytm: float) -> str:
    return f"{ytm:g} reads as {ytm * 100:g}%; give a decimal from {LOWEST_YIELD:g} to {HIGHEST_YIELD:g}"


def simple_growth(schedule: Schedule, rate: Values) -> Values:
    """What a won grows to by the next payment date. Assumed: the wait for issue takes simple interest of its own."""
    return (1 + schedule.broken * rate) * (1 + schedule.waiting * rate)


def discount(schedule: Schedule, ytm: Values, moments: int = 0) -> Discounted:
    """Discount at `ytm`. Only the first `moments` (0, 1 or 2) moments are worked out; the others are None."""
    count = schedule.payments
    rate = ytm / schedule.frequency
    ops = ops_for(rate if type(count) is int else count)
    step = ops.log1p(rate)
    span = count * step
    annuity, mean, variance = _level_payments(count, rate, step, span, moments)

    coupons = schedule.payment * annuity
    principal = schedule.redemption * ops.exp(step - span)
    value = coupons + principal
    price = value / simple_growth(schedule, rate)
    if moments == 0:
        return Discounted(price, rate, None, None)
    last = count - 1
    first_moment = (coupons * mean + principal * last) / value
    if moments == 1:
        return Discounted(price, rate, first_moment, None)
    return Discounted(price, rate, first_moment, (coupons * (variance + mean * mean) + principal * last * last) / value)


def _level_payments(count: Values, rate: Values, step: Values, span: Values, moments: int) -> list[Values]:
    """The sum of (1 + rate)^-k over k = 0..count-1, and the mean and variance of k under those weights."""
    ops = ops_for(span)
    small = abs(span) < _SERIES_BELOW
    if not ops.any(small):
        return _closed_form(count, rate, span, moments)
    series = _series(count, step, span, moments)
    if ops.all(small):
        return series
    closed = _closed_form(count, ops.where(small, 1.0, rate), ops.where(small, 1.0, span), moments)
    return [far if far is None else ops.where(small, near, far) for near, far in zip(series, closed, strict=True)]


def _closed_form(count: Values, rate: Values, span: Values, moments: int) -> list[Values]:
    shrink = -ops_for(span).expm1(-span)
    per_rate = 1 / rate
    annuity = (1 + per_rate) * shrink
    if moments == 0:
        return [annuity, None, None]
    ratio = count / shrink
    tail = ratio - count
    return [annuity, per_rate - tail, per_rate * (1 + per_rate) - ratio * tail if moments > 1 else None]


def _series(count: Values, step: Values, span: Values, moments: int) -> list[Values]:
    span2, step2 = span * span, step * step
    annuity = count * ops_for(span).exp((step - span) / 2 + (span2 - step2) * (1 / 24 - (span2 + step2) / 2880))
    if moments == 0:
        return [annuity, None, None]
    mean = count * (0.5 - span * (1 / 12 - span2 / 720)) - (0.5 - step * (1 / 12 - step2 / 720))
    if moments == 1:
        return [annuity, mean, None]
    whole = count * count * (1 / 12 - span2 * (1 / 240 - span2 / 6048))
    return [annuity, mean, whole - (1 / 12 - step2 * (1 / 240 - step2 / 6048))]


def exact_duration(schedule: Schedule, discounted: Discounted) -> Values:
    """-(dP/dy) / P."""
    rate, broken, waiting = discounted.rate, schedule.broken, schedule.waiting
    periods = discounted.mean / (1 + rate) + broken / (1 + broken * rate) + waiting / (1 + waiting * rate)
    return periods / schedule.frequency
