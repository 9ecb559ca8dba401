"""The curve of KOFR swaps, by KRX's clearing rules: a knot at each payment date, log-linear in the discount factor."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, overload

import numpy as np

from pricing.curves import ZeroCurve
from pricing.curves.rates import checked_quotes
from pricing.curves.slips import require_in_line
from pricing.dates import KRW, Calendar, day_numbers, format_tenor
from pricing.dates.days import day_in_month, month_of
from pricing.errors import Impossible, require
from pricing.findings import listed
from pricing.messages import tr
from pricing.numeric import Floats, Numbers, Values, as_values, is_first
from pricing.swaps.ois_schedule import OisPeriods
from pricing.swaps.schedule import SPOT_DAYS

OVERNIGHT = 1 / 365
"""The tenor of KOFR itself."""
_SHORT_DAYS = (1, 7, 14, 21)
_NEAR = 1e-9  # the solver's tolerance, as a share of the notional


@dataclass(frozen=True, eq=False)
class OisCurve(ZeroCurve):
    """Log-linear in the discount factor from today through its knots, with the last forward rate beyond them."""

    quoted: Floats
    """For each knot, the tenor in years of the quote that it comes from, or NaN if its par rate was interpolated."""

    @overload
    def zero(self, tenor: float) -> float: ...
    @overload
    def zero(self, tenor: Numbers) -> Floats: ...
    def zero(self, tenor: Values) -> float | Floats:
        years = np.maximum(as_values(tenor), self.tenors[0])  # the rate is constant up to the first knot
        logs = log_discounts(self.tenors, -(self.tenors * self.zeros)[:, None], np.ravel(years))
        return as_values(-logs.reshape(np.shape(years)) / years)

    @property
    def quoted_tenors(self) -> Floats:
        return self.quoted[~np.isnan(self.quoted)]


class OisKnots(NamedTuple):
    """Many curves on the same dates."""

    times: Floats
    logs: Floats
    """Log discount factors as `[knot, curve]`. They are NaN from the first knot that has no solution."""
    tenors: Floats
    """The tenor of the swap that ends at each knot."""


def ois_curve(tenors: Values, rates: Values, today: date, calendar: Calendar = KRW) -> OisCurve:
    """The curve on which each KOFR swap that starts at T+1 is worth nothing.

    `tenors` are in years: a day (1/365) for KOFR, 1 to 3 weeks, or whole months. `rates` are decimals.

    >>> curve = ois_curve([1 / 365, 0.25, 0.5], [0.028042, 0.03, 0.03165], date(2026, 8, 27))
    >>> curve.discount(curve.tenors[1:]).round(10).tolist()
    [0.9920945034, 0.983874253]
    """
    years, pars = checked_quotes(tenors, rates)
    years = standard_tenors(years)
    knots = par_ois_knots(years, pars[:, None], today, calendar)
    if (unsolved := np.isnan(knots.logs[:, 0])).any():
        row = int(np.where(years >= knots.tenors[unsolved][0], years, np.inf).argmin())
        raise Impossible(
            "rates", tr("no curve gives {rate:.3%} after the shorter rates; check them", rate=pars[row]), [row]
        )
    require_in_line(years, pars)
    quoted = np.where(np.isin(knots.tenors, years), knots.tenors, np.nan)
    return OisCurve(knots.times, -knots.logs[:, 0] / knots.times, quoted)


def standard_tenors(tenors: Floats) -> Floats:
    """Each tenor rounded to exactly one day, whole weeks or whole months."""
    days, months = np.rint(tenors * 365), np.rint(tenors * 12)
    is_short = np.isin(days, _SHORT_DAYS)
    require(
        is_short | ((np.abs(tenors * 12 - months) < 0.05) & (months > 0)),  # 91 days is 2.99 months
        "tenors",
        lambda years: tr(
            "{tenor} is not an OIS tenor; give 1D for KOFR, 1W to 3W, or whole months such as 3M or 1Y",
            tenor=format_tenor(years),
        ),
        tenors,
    )
    exact = np.where(is_short, days / 365, months / 12)
    require(
        is_first(exact),
        "tenors",
        lambda years: tr("{tenor} appears twice; keep one", tenor=format_tenor(years)),
        exact,
    )
    return exact


def spot_swaps(tenors: Floats, today: date, calendar: Calendar) -> OisPeriods:
    """The periods of swaps that start at T+1, for standard tenors of a week or more."""
    start = day_numbers(calendar.add_business_days(today, SPOT_DAYS))
    days, months, month = np.rint(tenors * 365).astype(np.int64), np.rint(tenors * 12).astype(np.int64), month_of(start)
    by_months = day_in_month(month + months, start - day_in_month(month, 1) + 1)
    maturities = np.where(days <= _SHORT_DAYS[-1], start + days, by_months)
    return OisPeriods.between(np.full(len(tenors), start), maturities, calendar)


def par_ois_knots(tenors: Floats, rates: Floats, today: date, calendar: Calendar) -> OisKnots:
    """A curve for each column of `rates[tenor, curve]`, at standard tenors.

    Every quarter has a knot, so a swap's periods but its last are those of a shorter swap, and are valued only once.
    """
    order, now = np.argsort(tenors), day_numbers(today)
    tenors, rates = tenors[order], rates[order]
    if tenors[-1] == OVERNIGHT:
        raise Impossible("tenors", tr("KOFR alone makes no curve; add OIS rates such as 3M and 1Y"))
    grid, last = _pillars(tenors, today, calendar)
    place = np.interp(grid, tenors, np.arange(len(tenors)))
    below, share = place.astype(np.intp), (place % 1)[:, None]
    pars = rates[below] * (1 - share) + rates[np.minimum(below + 1, len(tenors) - 1)] * share

    first = 1 + (has_overnight := int(tenors[0] == OVERNIGHT))
    times = (np.concatenate([[now], last.starts[:has_overnight], last.payments]) - now) / 365
    if rates.shape[1] == 1:  # numbers are several times quicker than arrays of one
        rates, pars = rates[:, 0], pars[:, 0]
    logs = np.zeros((len(times), *rates.shape[1:]))
    logs[1:first] = -np.log1p(rates[0] * times[1])
    starts, ends = (np.interp((days - now) / 365, times, np.arange(len(times))) for days in (last.starts, last.ends))
    annuity, floating = np.zeros((2, *rates.shape[1:]))
    steps = zip(grid.tolist(), pars, last.accruals.tolist(), starts.tolist(), ends.tolist(), strict=True)
    with np.errstate(all="ignore"):  # rates that no curve fits end as NaN
        for knot, (tenor, par, accrual, start, end) in enumerate(steps, first):
            (at_start, start_share), (at_end, end_share) = (
                _known_log_discount(logs, start, knot),
                _known_log_discount(logs, end, knot),
            )
            known, share_of_knot = at_start - at_end, start_share - end_share
            guess = logs[knot - 1] - par * (times[knot] - times[knot - 1])
            logs[knot] = _solve(1 + par * accrual, known, share_of_knot, par * annuity - floating, guess)
            if (4 * tenor).is_integer():
                discount = np.exp(logs[knot])
                annuity += accrual * discount
                floating += np.expm1(known + share_of_knot * logs[knot]) * discount
    return OisKnots(times[1:], logs[1:].reshape(len(logs) - 1, -1), np.concatenate([tenors[:has_overnight], grid]))


def doubt_about_left_out(tenors: Floats, used: Floats) -> str:
    """A warning that names the quoted tenors that have no knot, or an empty string."""
    if not (unused := sorted(set(tenors.tolist()) - set(used.tolist()))):
        return ""
    return tr(
        "The OIS curve leaves out {tenors}, since a holiday delays its payment until the next swap has ended.",
        tenors=listed(map(tenor_label, unused)),
    )


def tenor_label(tenor: float) -> str:
    return f"{days // 7}W" if (days := round(tenor * 365)) in _SHORT_DAYS[1:] else format_tenor(tenor)


def log_discounts(knots: Floats, logs: Floats, times: Floats) -> Floats:
    """`[time, curve]` from `logs[knot, curve]`."""
    knots, logs = np.append(0.0, knots), np.vstack([np.zeros(logs.shape[1]), logs])
    above = np.searchsorted(knots, times).clip(1, len(knots) - 1)
    share = ((times - knots[above - 1]) / (knots[above] - knots[above - 1]))[:, None]
    return logs[above - 1] * (1 - share) + logs[above] * share


def _pillars(tenors: Floats, today: date, calendar: Calendar) -> tuple[Floats, OisPeriods]:
    """The quoted swaps and every quarter up to the longest, each with its last period.

    Over a long holiday a swap of some weeks may be paid only when the next has ended. One knot cannot then be solved
    without the other, and the shorter is left out.
    """
    grid = np.union1d(tenors[tenors > OVERNIGHT], np.arange(1, int(tenors[-1] * 4) + 1) / 4)
    last = spot_swaps(grid, today, calendar).last
    is_kept = np.append(last.payments[:-1] < last.ends[1:], True)
    return grid[is_kept], last.where(is_kept)


def _known_log_discount(logs: Floats, place: float, knot: int) -> tuple[Floats, float]:
    """The log discount at `place` with the unsolved `knot` counted as 0, and that knot's interpolation weight."""
    below, share = int(place), place % 1
    return logs[below] * (1 - share) + logs[below + 1] * share, share * (below + 1 == knot)


def _solve(fixed: Floats, known: Floats, share: float, earlier: Floats, log: Floats) -> Floats:
    """The log discount at which `(fixed - exp(known + share * log)) * exp(log) + earlier` is 0, by Newton's method."""
    for _ in range(30):
        growth, discount = np.exp(known + share * log), np.exp(log)
        miss = fixed - growth + earlier / discount
        log = log + miss / (share * growth + earlier / discount)
        if not np.count_nonzero(abs(miss) > _NEAR):  # convergence is quadratic, so that step has finished it
            return log
    return np.where(np.abs(miss) > _NEAR, np.nan, log)
