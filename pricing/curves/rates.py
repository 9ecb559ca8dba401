"""Zero, forward and par rates read off any curve."""

from enum import StrEnum
from typing import overload

import numpy as np
from numpy.typing import NDArray

from pricing.curves.curve import Curve
from pricing.dates import MAX_YEARS
from pricing.errors import Impossible, Unreadable, require
from pricing.messages import tr
from pricing.numeric import MAX_RATE, Floats, Numbers, Operand, Values, as_values

_INSTANT = 1e-9


class Compounding(StrEnum):
    CONTINUOUS = "continuous"
    SIMPLE = "simple"
    ANNUAL = "annual"
    SEMIANNUAL = "semiannual"
    QUARTERLY = "quarterly"


_PERIODS = {Compounding.ANNUAL: 1, Compounding.SEMIANNUAL: 2, Compounding.QUARTERLY: 4}


@overload
def zero_rate(curve: Curve, tenor: float, compounding: Compounding = ...) -> float: ...
@overload
def zero_rate(curve: Curve, tenor: Numbers, compounding: Compounding = ...) -> Floats: ...
def zero_rate(curve: Curve, tenor: Values, compounding: Compounding = Compounding.CONTINUOUS) -> float | Floats:
    years = checked_tenor(tenor, allow_zero=True)
    return _compounded(curve.zero(years), years, compounding)


@overload
def forward_rate(curve: Curve, start: float, end: float, compounding: Compounding = ...) -> float: ...
@overload
def forward_rate(curve: Curve, start: Numbers, end: Values, compounding: Compounding = ...) -> Floats: ...
@overload
def forward_rate(curve: Curve, start: Values, end: Numbers, compounding: Compounding = ...) -> Floats: ...
def forward_rate(
    curve: Curve, start: Values, end: Values, compounding: Compounding = Compounding.CONTINUOUS
) -> float | Floats:
    """The rate from one tenor to a later one."""
    near, far = checked_tenor(start, "start", allow_zero=True), checked_tenor(end, "end", allow_zero=True)
    require(
        far - near > _INSTANT,
        "end",
        lambda start, end: tr("{end:g} is not after the start, {start:g}; give a later tenor", end=end, start=start),
        near,
        far,
    )
    return _compounded((curve.zero(far) * far - curve.zero(near) * near) / (far - near), far - near, compounding)


@overload
def par_yield(curve: Curve, tenor: float, frequency: int = ...) -> float: ...
@overload
def par_yield(curve: Curve, tenor: Numbers, frequency: int = ...) -> Floats: ...
def par_yield(curve: Curve, tenor: Values, frequency: int = 2) -> float | Floats:
    """The coupon at which a bond issued today is worth its face. An odd period comes first, with simple interest."""
    years = checked_tenor(tenor)
    distinct, rows = np.unique(years, return_inverse=True)
    rates = np.empty(len(distinct))
    for start in range(0, len(distinct), 2000):  # in parts, which bounds the memory of a long range
        tenors = distinct[start : start + 2000]
        row, times, accruals = coupon_grid(tenors, frequency)
        annuity = np.bincount(row, accruals * curve.payment_discounts(times, tenors[row]))
        rates[start : start + 2000] = -np.expm1(-curve.zero(tenors) * tenors) / annuity
    return as_values(rates[rows].reshape(np.shape(years)))


def coupon_grid(tenors: Floats, frequency: int) -> tuple[NDArray[np.intp], Floats, Floats]:
    """For bonds issued today, end to end: each payment's bond, its time, and the years of interest that it pays."""
    counts = np.maximum(np.ceil(tenors * frequency - 1e-9), 1).astype(np.intp)
    row = np.repeat(np.arange(len(tenors)), counts)
    times = tenors[row] - (np.cumsum(counts)[row] - 1 - np.arange(len(row))) / frequency
    return row, times, np.minimum(times, 1 / frequency)


def checked_tenor(tenor: Operand, argument: str = "tenor", allow_zero: bool = False) -> Operand:
    tenor = as_values(tenor)
    in_range = (tenor >= (0 if allow_zero else 1e-6)) & (tenor <= MAX_YEARS)
    require(
        in_range,
        argument,
        lambda years: tr(
            "{years:g} is out of range; give years above 0, up to {max_years}", years=years, max_years=MAX_YEARS
        ),
        tenor,
    )
    return tenor


def _compounded(rate: Operand, years: Operand, compounding: Compounding) -> Operand:
    compounding = Compounding(compounding)
    if compounding is Compounding.CONTINUOUS:
        return rate
    period = np.maximum(years, _INSTANT) if compounding is Compounding.SIMPLE else 1 / _PERIODS[compounding]
    return as_values(np.expm1(rate * period) / period)


def checked_decimal(rate: float, argument: str) -> float:
    """Refuses a rate that looks as if it was typed in percent."""
    if not abs(rate) <= MAX_RATE:
        raise Impossible(argument, tr("{rate:g} reads as {rate:.0%}; give a decimal", rate=rate))
    return rate


def checked_quotes(tenors: Values, rates: Values) -> tuple[Floats, Floats]:
    """Years and rates as two arrays of one length."""
    years, pars = np.atleast_1d(checked_tenor(tenors, "tenors")), np.atleast_1d(np.asarray(rates, dtype=np.float64))
    if pars.shape != years.shape:
        reason = tr("{rates} rates for {tenors} tenors; give one for each", rates=pars.size, tenors=years.size)
        raise Unreadable("rates", reason)
    return years, pars
