"""Slips of the hand that no market could have quoted. `outliers` finds the smaller ones, which only deserve a doubt."""

import numpy as np
from numpy.typing import NDArray

from pricing.dates import format_tenor
from pricing.errors import Impossible
from pricing.messages import tr
from pricing.numeric import Floats, Operand, Wholes

NEAR_DAYS = 70
_TIMES = 6
_GAP = 0.005  # in the daily KTB histories, no tenor stands even 20 bp outside its neighbours
_NEAR_TENORS = 3.0  # times as long, with a quarter added to each


def are_far_apart(one: Operand, other: Operand) -> NDArray[np.bool_]:
    """As a misplaced decimal point or a wrong sign leaves two rates."""
    low, high = np.minimum(one, other), np.maximum(one, other)
    return np.asarray((high > _TIMES * low) & (high > 0) & (high - low > _GAP))


def misplaced_points(places: Floats | Wholes, rates: Floats, near: float = np.inf) -> NDArray[np.bool_]:
    """The rates that are far apart from both of their nearest neighbours, among rising days or tenors.

    >>> misplaced_points(np.arange(4), np.array([0.025, 0.2476, 0.025, 0.03])).tolist()
    [False, True, False, False]
    """
    if (count := len(rates)) < 3 or not are_far_apart(rates.min(), rates.max()):
        return np.zeros(count, dtype=bool)
    others = np.array([[2, *range(count - 1)], [*range(1, count), count - 3]])
    return np.asarray((are_far_apart(rates, rates[others]) & (np.abs(places - places[others]) < near)).all(axis=0))


def require_in_line(tenors: Floats, rates: Floats, argument: str = "rates") -> None:
    """Refuses a swap curve with a misplaced point or a spike. A step, or an inversion, has neither."""
    order = np.argsort(tenors)
    years, pars = tenors[order], rates[order]
    if (odd := _spikes(years, pars) | misplaced_points(years, pars)).any():
        # A slip can make a spike of its neighbour too.
        row = int(order[np.where(odd, np.abs(pars - np.median(pars)), -1).argmax()])
        reason = tr(
            "{rate:.3%} at {tenor} is far from the rates at neighbouring tenors; correct it, or leave it out",
            rate=rates[row],
            tenor=format_tenor(tenors[row]),
        )
        raise Impossible(argument, reason, [row])


def _spikes(years: Floats, rates: Floats) -> NDArray[np.bool_]:
    """The rates that lie well above, or below, both of two near neighbours.

    A long curve's last rate is set against the one before and the line through the two before. The first is not judged,
    since KOFR or CD may truly be far from the swaps.
    """
    if len(years) < 3:
        return np.zeros(len(years), dtype=bool)
    beyond = rates[-2] + (rates[-2] - rates[-3]) * (years[-1] - years[-2]) / (years[-2] - years[-3])
    before, after = rates[1:] - rates[:-1], rates[1:] - np.append(rates[2:], beyond)
    is_near = years[1:] + 0.25 <= _NEAR_TENORS * (years[:-1] + 0.25)
    is_near &= np.append(is_near[1:], years[-3] >= 1)
    return np.append(False, is_near & ((np.minimum(before, after) > _GAP) | (np.maximum(before, after) < -_GAP)))
