"""The overnight rate that KOFR swaps price after each of the Bank of Korea's rate-setting meetings."""

import csv
from collections.abc import Iterable
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pricing.curves import Curve
from pricing.dates import KRW, Calendar, day_numbers, to_date
from pricing.errors import Impossible, Missing, Unreadable
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Wholes
from pricing.swaps.ois import OisLegs
from pricing.swaps.ois_curve import OVERNIGHT, OisCurve, spot_swaps
from pricing.swaps.open_days import open_days

MAX_MEETINGS = 400
_LONGEST_PAUSE = 56  # days between two meetings in the Bank's schedule of eight a year
CLOSEST_MEETINGS = 21  # days; two closer meetings are probably one that was rescheduled
_LONGEST_GAP = 75  # days; a longer gap means that a meeting is missing from the list
_PERSISTENCE, _SMOOTHING = 0.7, 0.02
"""A step that differs by 10 bp from 0.7 times the one before costs as much as missing a quote by 0.2 bp."""


class PolicyPath(NamedTuple):
    """An entry for each meeting from today on that the curve's quotes reach."""

    dates: list[date]
    rates: Floats
    """The overnight rate from that day, as a decimal."""
    changes_bp: Floats
    errors_bp: Floats
    """The path's largest error (par rate minus quote) among the swaps that end before the next meeting.

    It is NaN where no swap ends there, in which case only the smoothing determines that step.
    """
    notes: list[str]
    """A warning where meetings are not known, and otherwise empty."""


@cache
def shipped_meetings() -> tuple[date, ...]:
    """The dates of the Bank of Korea's rate-setting meetings that are known at this release, in order."""
    with Path(__file__).with_name("meetings.csv").open(encoding="utf-8", newline="") as file:
        return tuple(date.fromisoformat(row["date"]) for row in csv.DictReader(file))


def policy_path(
    curve: Curve, today: date, meetings: Iterable[date] | None = None, calendar: Calendar = KRW
) -> PolicyPath:
    """The path that starts at KOFR, steps only on meeting days, and best fits the quotes of a curve from `ois_curve`.

    A meeting today is included, since the curve's KOFR is yesterday's. `meetings` are by default those shipped.
    """
    if not isinstance(curve, OisCurve):
        raise Unreadable("curve", tr("it is not a KOFR swap curve; select all four columns that OIS_CURVE spilled"))
    if curve.quoted[0] != OVERNIGHT:
        raise Missing("curve", tr("it has no overnight rate for the path to start from; give KOFR as the tenor 1D"))
    now, tenors = day_numbers(today), curve.quoted_tenors[1:]
    if not len(tenors):
        raise Missing("curve", tr("KOFR alone makes no curve; add OIS rates such as 3M and 1Y"))
    ends = spot_swaps(tenors, today, calendar).last.ends
    known = _ahead(shipped_meetings() if meetings is None else meetings, today, ends[-1])
    shown = known[known < ends[-1]]

    # The first swap that ends well after the last known meeting is still used, with steps that stand for later ones.
    used = slice(np.searchsorted(ends, known[-1] + _LONGEST_PAUSE, "right") + 1)
    unknown = np.arange(known[-1] + _LONGEST_PAUSE, ends[used][-1], _LONGEST_PAUSE)
    overnight = float(np.expm1(curve.zeros[0] * curve.tenors[0]) / curve.tenors[0])
    steps, misses = _fit(curve, tenors[used], overnight, np.append(shown, unknown), today, calendar)

    follows = (np.searchsorted(shown, ends[used]) - 1).clip(0)
    errors = [max(misses[follows == index], key=abs, default=np.nan) for index in range(len(shown))]
    steps, notes = steps[: len(shown)], list(map(_note_on_gap, np.append(now, shown[:-1]), shown))
    for index in np.flatnonzero(np.diff(shown) < CLOSEST_MEETINGS).tolist():
        notes[index] = notes[index + 1] = tr("Two meetings are close together. If one has moved, drop its old date.")
    if len(shown) == len(known):
        end = tr("No later meeting is known, so the path ends here. Add later meetings with 'ktb data add-meeting'.")
        notes[-1] = f"{notes[-1]} {end}".strip()
    dates = list(map(to_date, shown.tolist()))
    return PolicyPath(dates, overnight + np.cumsum(steps), steps / BASIS_POINT, np.array(errors) / BASIS_POINT, notes)


def _ahead(meetings: Iterable[date], today: date, horizon: int) -> Wholes:
    """The meetings from today on, of which at least one falls before the horizon."""
    days = np.unique(np.array([day_numbers(day, "meetings") for day in meetings], dtype=np.int64))
    if not len(days := days[days >= day_numbers(today)]):
        reason = tr(
            "no meeting is known from {today} on; list the dates, or add them with 'ktb data add-meeting'", today=today
        )
        raise Missing("meetings", reason)
    if days[0] >= horizon:
        reason = tr("its swaps end by the next meeting, on {day}; add a longer tenor", day=to_date(days[0]))
        raise Missing("curve", reason)
    if (count := int((days < horizon).sum())) > MAX_MEETINGS:
        reason = tr(
            "{count:,} is past the limit of {max_points:,} points; give fewer", count=count, max_points=MAX_MEETINGS
        )
        raise Impossible("meetings", reason)
    return days


def _note_on_gap(previous: int, meeting: int) -> str:
    if meeting - previous <= _LONGEST_GAP:
        return ""
    return tr("No meeting is known since {day}, so this step may combine several meetings.", day=to_date(previous))


def _fit(
    curve: Curve, tenors: Floats, overnight: float, meetings: Wholes, today: date, calendar: Calendar
) -> tuple[Floats, Floats]:
    """The step at each meeting, and the path's par rate less the curve's at each tenor."""
    now, periods = day_numbers(today), spot_swaps(tenors, today, calendar)
    legs, days = OisLegs.of(periods, today, {}, calendar), open_days(now, int(periods.payments.max()), calendar)
    days = np.append(now, days[(days > now) & (days <= periods.payments.max())])
    places, passed = np.searchsorted(days, now + np.rint(legs.times * 365)), np.searchsorted(meetings, days, "right")

    def par_rates(discounts: Floats) -> Floats:
        annuities, floating = legs.valued(discounts)
        return floating / annuities

    def on_path(steps: Floats) -> Floats:
        """`[tenor, path]` from `steps[meeting, path]`."""
        rates = overnight + np.vstack([np.zeros(steps.shape[1]), steps.cumsum(axis=0)])[passed[:-1]]
        discounts = np.cumprod(1 / (1 + rates * np.diff(days)[:, None] / 365), axis=0)
        return par_rates(discounts[places - 1])

    quotes, each = par_rates(curve.discount(legs.times)[:, None]), np.eye(len(meetings))
    roughness, steps = _SMOOTHING * (each[1:] - _PERSISTENCE * each[:-1]), np.zeros((len(meetings), 1))
    slopes = (on_path(each * BASIS_POINT) - on_path(steps)) / BASIS_POINT
    solver = np.linalg.pinv(np.vstack([slopes, roughness]))
    for _ in range(8):  # par rates are so nearly linear in the steps that one set of slopes serves
        steps = steps - solver @ np.vstack([on_path(steps) - quotes, roughness @ steps])
    return steps[:, 0], (on_path(steps) - quotes)[:, 0]
