"""KRW interest rate swaps: quarterly on both legs, Act/365F, against the 91-day CD rate, on one curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.curves import Curve, ZeroCurve
from pricing.curves.bootstrapping import solve_knots
from pricing.curves.rates import checked_quotes
from pricing.curves.slips import require_in_line
from pricing.dates import KRW, Calendar
from pricing.errors import Impossible, Missing, require
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Operand, Values, is_first
from pricing.swaps.ois_curve import OisCurve
from pricing.swaps.reach import longest_quote, require_reach
from pricing.swaps.schedule import SPOT_DAYS, dates_from, fixing_date, payment_dates, swap_maturity

_NOTIONAL = 1e6  # scales the bootstrap's tolerance to 1e-14 of the notional


class SwapValue(NamedTuple):
    value: float
    par_rate: float
    dv01: float
    """Won gained when the curve's zero rates, quarterly compounded, fall a basis point. Positive for a receiver."""


@dataclass(frozen=True)
class ShiftedCurve(Curve):
    """A curve whose zero rates, compounded quarterly as swap rates are, all move by `shift`."""

    curve: Curve
    shift: float

    def zero(self, tenor: Operand) -> Operand:
        return 4 * np.log(np.exp(self.curve.zero(tenor) / 4) + self.shift / 4)


def irs_curve(tenors: Values, rates: Values, today: date, calendar: Calendar = KRW) -> ZeroCurve:
    """The curve on which each swap that starts at T+1 is worth nothing. The 3-month rate is CD 91.

    >>> curve = irs_curve([0.25, 1, 3], [0.027, 0.0275, 0.03], date(2026, 1, 9))
    >>> round(swap_value(curve, date(2026, 1, 9), date(2026, 1, 12), date(2029, 1, 12), 0.03, 1e10).par_rate, 10)
    0.03
    """
    years, pars = checked_quotes(tenors, rates)
    knots, zeros = par_swap_zeros(years, pars[None], today, calendar)
    if np.isnan(zeros).any():
        row = int(np.argsort(years)[np.isnan(zeros[0]).argmax()])
        raise Impossible(
            "rates", tr("no curve gives {rate:.3%} after the shorter rates; check them", rate=pars[row]), [row]
        )
    require_in_line(years, pars)
    return ZeroCurve(knots, zeros[0])


def par_swap_zeros(tenors: Floats, rates: Floats, today: date, calendar: Calendar) -> tuple[Floats, Floats]:
    """The knots, and `zeros[curve, knot]` for each row of `rates[curve, tenor]`; NaN where there is no solution."""
    months = np.rint(tenors * 12).astype(int)
    is_whole = (np.abs(tenors * 12 - months) < 0.05) & (months > 0)  # 91 days is 2.99 months
    require(
        is_whole,
        "tenors",
        lambda years: tr("{years:g} years is not a whole number of months; give a tenor such as 3M or 1Y", years=years),
        tenors,
    )
    require(
        is_first(months), "tenors", lambda number: tr("{number} months appears twice; keep one", number=number), months
    )
    start, payments = calendar.add_business_days(today, SPOT_DAYS), []
    for column in np.argsort(months).tolist():
        maturity = swap_maturity(start, int(months[column]), calendar)
        times = years_from(today, payment_dates(start, maturity, calendar))
        amounts = rates[:, column, None] * (times - np.concatenate([times[:1], times[:-1]]))
        amounts[:, 0] -= 1
        amounts[:, -1] += 1
        payments.append((times, _NOTIONAL * amounts))
    knots = np.array([times[-1] for times, _ in payments])
    return knots, solve_knots(knots, payments, np.zeros(rates.shape))


def years_from(today: date, dates: Sequence[date]) -> Floats:
    """Years from today to each date, Act/365F. For a short list this is much faster than numpy's date conversion."""
    return (np.fromiter(map(date.toordinal, dates), np.float64, len(dates)) - today.toordinal()) / 365


def swap_value(
    curve: Curve,
    today: date,
    start: date,
    maturity: date,
    fixed: float,
    notional: float,
    fixing: float | None = None,
    calendar: Calendar = KRW,
) -> SwapValue:
    """A positive notional receives `fixed`. `fixing` is the CD rate set for the period under way, once there is one."""
    if isinstance(curve, OisCurve):
        raise Impossible(
            "curve", tr("it is a KOFR curve, and the swap pays CD 91; use IRS_CURVE's result, or OIS_VALUE")
        )
    dates = dates_from(payment_dates(start, maturity, calendar), today)
    if dates[-1] <= today:
        raise Impossible(
            "maturity", tr("the swap ended on {end}; give a maturity after {today}", end=dates[-1], today=today)
        )
    fixed_on = fixing_date(dates[0], calendar)
    if fixing is None and fixed_on < today:
        raise Missing(
            "fixing",
            tr(
                "the period from {start} was fixed on {fixed_on}; give that day's CD 91 rate",
                start=dates[0],
                fixed_on=fixed_on,
            ),
        )
    if fixing is not None and fixed_on > today:
        raise Impossible(
            "fixing", tr("the first period is not fixed until {fixed_on}; leave it out", fixed_on=fixed_on)
        )
    times = years_from(today, dates)
    require_reach(float(times[-1]), longest_quote(curve), "curve")
    accruals, times = np.diff(times), np.maximum(times, 0)

    def legs(shift: float) -> tuple[float, float]:
        """The fixed leg for a rate of one, and the floating leg."""
        discounts = ShiftedCurve(curve, shift).discount(times)
        first = discounts[0] if fixing is None else (1 + fixing * accruals[0]) * discounts[1]
        return float(accruals @ discounts[1:]), float(first - discounts[-1])

    down, now, up = (legs(side * BASIS_POINT) for side in (-1, 0, 1))
    gain = (fixed * (down[0] - up[0]) - (down[1] - up[1])) / 2
    return SwapValue(notional * (fixed * now[0] - now[1]), now[1] / now[0], notional * gain)
