"""Where a settlement date stands among a bond's payments."""

from contextlib import suppress
from typing import Generic, NamedTuple, overload

import numpy as np

from pricing.bonds.batches import BondArray, Bonds
from pricing.bonds.terms import ORIGINAL_TENORS, Bond
from pricing.dates.days import Dates, OneDate, day_numbers, to_date
from pricing.dates.periods import coupon_period
from pricing.dates.tenors import MAX_YEARS
from pricing.errors import Missing, PricingError, Unreadable, require
from pricing.messages import tr
from pricing.numeric import Floats, Number, Operand, Whole, ops_for

MAX_DAYS_BEFORE_ISSUE = 184  # 선매출 lasts weeks; a date earlier than this is a slip, not a trade
_PRESALE_DAYS = 56
_MAX_DAYS_TO_MATURITY = MAX_YEARS * 365.25 + 1


class Schedule(NamedTuple, Generic[Number, Whole]):
    """The payments still to come, per 10,000 face. Times are in coupon periods."""

    payment: Number
    """A whole period's coupon."""
    redemption: Number
    frequency: Whole
    payments: Whole
    broken: Number
    """To the next payment; counted from the issue date where settlement comes before it."""
    waiting: Number
    """From settlement to the issue date, and zero once the bond is issued."""
    short: Number | float = 0.0
    """What an odd last period, and so its coupon, lacks of a whole one. For a batch with none, one plain zero."""

    @property
    def accrued(self) -> Number:
        payment, _, _, payments, broken, waiting, short = self
        elapsed: Operand = 1 - broken
        if type(short) is not float or short:
            elapsed = elapsed - short * (payments == 1)
        return payment * elapsed * (waiting == 0)

    @property
    def years(self) -> Number:
        _, _, frequency, payments, broken, waiting, short = self
        periods: Operand = payments - 1 + broken + waiting - short * (payments > 1)
        return periods / frequency

    @property
    def left(self) -> Number:
        """The sum of the payments."""
        payment, redemption, _, payments, _, _, short = self
        periods: Operand = payments - short
        return payment * periods + redemption


def schedule_of(bond: Bonds, settle: Dates, argument: str = "settle") -> Schedule:
    """Refuses a matured bond, naming the date as `argument`."""
    day = day_numbers(settle, argument)
    if isinstance(bond, Bond):
        return _schedule(bond, day, argument)
    bonds = BondArray.of(bond)
    if type(day) is int and len(bonds) > 4 * len(bonds.distinct):
        with suppress(PricingError):  # a refusal must name rows, and only rows in use: the general path does that
            few = _schedule(BondArray(bonds.distinct, np.arange(len(bonds.distinct))), day, argument)
            return Schedule(*(field[bonds.codes] if np.ndim(field) else field for field in few))
    return _schedule(bonds, day, argument)


def _schedule(bonds: Bond | BondArray, day: Operand, argument: str) -> Schedule:
    terms: Operand = bonds.terms
    payment, redemption, frequency, maturity, month, roll, issue, days_before_issue, issued_after, odd_days = terms
    waiting = 0.0
    if type(maturity) is not int or type(day) is not int or not issue <= day < maturity <= day + _MAX_DAYS_TO_MATURITY:
        require_matching(maturity, day, argument)
        days_left = maturity - day
        require(days_left > 0, argument, _describe_matured, bonds, day)
        require(days_left <= _MAX_DAYS_TO_MATURITY, argument, _describe_too_long, bonds, day)
        ops = ops_for(days_left)
        if ops.any(issue > day):
            require((issue <= day) | (issued_after >= maturity), "bond", _describe_unissued, bonds, day, error=Missing)
            require(issue - day <= MAX_DAYS_BEFORE_ISSUE, argument, _describe_unborn, bonds, day)
            waiting = ops.maximum(issue - day, 0) / days_before_issue
            day = ops.maximum(issue, day)
    payments, start, end = coupon_period(month, roll, 12 // frequency, day)
    if (could_be_new := end > issued_after) is not False and np.any(could_be_new):
        could_be_new &= (end - day <= _PRESALE_DAYS) & np.isin(payments - 1, np.multiply(ORIGINAL_TENORS, 2))
        require(~could_be_new, "bond", _describe_doubt, bonds, end, error=Missing)
    broken, short = (end - day) / (end - start), 0.0
    if odd_days if type(odd_days) is int else odd_days.any():
        is_odd, a_day = odd_days > 0, frequency / 365  # an odd period is Act/365, from inside it too
        broken = ops_for(broken).where(is_odd & (payments == 1), (maturity - day) * a_day, broken)
        short = is_odd * (1 - odd_days * a_day)
    return Schedule(payment, redemption, frequency, payments, broken, waiting, short)


def require_matching(rows: Operand, values: Operand, argument: str) -> None:
    """Refuse two arrays that numpy could not pair."""
    if isinstance(rows, np.ndarray) and isinstance(values, np.ndarray) and rows.shape != values.shape:
        try:
            np.broadcast_shapes(rows.shape, values.shape)
        except ValueError:
            raise Unreadable(
                argument,
                tr("there are {values} values for {rows} rows; give one for each", values=values.size, rows=rows.size),
            ) from None


@overload
def years_to_maturity(bond: Bond, settle: OneDate) -> float: ...  # type: ignore[overload-overlap]
@overload
def years_to_maturity(bond: Bonds, settle: Dates) -> Floats: ...
def years_to_maturity(bond: Bonds, settle: Dates) -> float | Floats:
    """Coupon periods left, over the periods in a year."""
    return schedule_of(bond, settle).years


def _describe_matured(bond: Bond, day: int) -> str:
    return tr(
        "{bond} has matured by {day}; give a date before {maturity}, or drop the bond",
        bond=bond,
        day=to_date(day),
        maturity=bond.maturity,
    )


def _describe_too_long(bond: Bond, day: int) -> str:
    return tr(
        "{bond} is past the limit of {max_years} years to maturity on {day}; check both dates",
        bond=bond,
        max_years=MAX_YEARS,
        day=to_date(day),
    )


def _describe_unborn(bond: Bond, day: int) -> str:
    return tr(
        "{day} is over six months before {bond} is issued on {issue}; check the date and the bond",
        day=to_date(day),
        bond=bond,
        issue=bond.issue,
    )


def _describe_unissued(bond: Bond, day: int) -> str:
    earliest = bond.terms.issue
    if earliest - day <= MAX_DAYS_BEFORE_ISSUE:
        return _describe_doubt(bond, earliest)
    return tr(
        "no KTB is named {bond} on {day}, and none can be issued until {earliest}; the nearest is {nearest}",
        bond=bond,
        day=to_date(day),
        earliest=to_date(earliest),
        nearest=bond.resembles or "-",
    )


def _describe_doubt(bond: Bond, day: int) -> str:
    return tr(
        "{bond} may not be issued until {day}, which changes its price by a coupon; "
        "add its serial, as in 국고03500-5603(26-2), or use KTB_BOND",
        bond=bond,
        day=to_date(day),
    )
