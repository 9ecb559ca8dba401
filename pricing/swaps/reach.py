"""Whether a curve's quoted tenors are near enough to a maturity for its value to be trusted."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from pricing.curves import Curve, SvenssonCurve, ZeroCurve
from pricing.errors import Missing, require
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.swaps.ois_curve import OisCurve

_SLACK = 0.05  # years: a swap of a quoted tenor starts at T+1, and ends on a business day
_MOST_YEARS_PAST = 1.0
_NEAR_YEARS, _FAR_YEARS, _WIDEST_RATIO = 0.5, 3.0, 3.05
"""Interpolation is good to a few basis points while one quoted tenor is at most three times the one before."""


def reach_of(longest: float) -> float:
    """The most years to maturity that a curve with that longest quote can value."""
    return longest + _MOST_YEARS_PAST + _SLACK


def require_reach(years: float | Floats, longest: float, argument: str, curve: str = "IRS") -> None:
    is_within = years <= reach_of(longest)
    require(is_within, argument, lambda each: _out_of_reach(each, longest, curve), years, error=Missing)


def _out_of_reach(years: float, longest: float, curve: str) -> str:
    return tr(
        "its rates end at {longest:.3g} years, over a year before the maturity of {years:.1f}; add {curve} {tenor}Y",
        longest=longest,
        years=years,
        curve=curve,
        tenor=round(years),
    )


def doubt_about_reach(years: float, tenors: Sequence[float], curve: str = "IRS") -> str:
    """A warning if a swap of that many years is far from the ascending `tenors`, or an empty string."""
    tenor, above = max(round(years), 1), bisect_left(tenors, years)
    if years > tenors[-1] + _SLACK:
        return tr(
            "The swap ends after its curve does, and the curve is extended flat. Add {curve} {tenor}Y.",
            curve=curve,
            tenor=tenor,
        )
    if above == len(tenors):
        return ""
    shorter, longer = tenors[above - 1] if above else 0.0, tenors[above]
    distance = min(years - shorter if above else longer, longer - years)
    if distance > _FAR_YEARS or (distance > _NEAR_YEARS and longer > _WIDEST_RATIO * shorter):
        return tr("The swap is far from any quoted tenor. Add {curve} {tenor}Y.", curve=curve, tenor=tenor)
    return ""


def quoted_tenors(curve: Curve) -> list[float]:
    """A bootstrapped curve's knots, a fitted curve's longest tenor, or infinity for any other curve."""
    if isinstance(curve, OisCurve):
        return curve.quoted_tenors.tolist()
    if isinstance(curve, ZeroCurve):
        return curve.tenors.tolist()
    return [curve.longest] if isinstance(curve, SvenssonCurve) else [math.inf]


def longest_quote(curve: Curve) -> float:
    return quoted_tenors(curve)[-1]
