"""One month's portfolio of par bonds and STRIPS, on the Dynamic Nelson-Siegel forecast."""

import math
from typing import NamedTuple

import numpy as np

from pricing.curves import Curve, par_yield
from pricing.dates import MAX_YEARS, format_tenor
from pricing.errors import Impossible, Missing, PricingError, Unreadable, require
from pricing.messages import tr
from pricing.models.dns import DnsFit, ReturnMoments, SplineCurve, realised_zero_returns
from pricing.numeric import Floats, Values
from pricing.portfolio.construction.mapping import (
    MOST_BONDS,
    CashFlowMap,
    CashFlowMapping,
    cash_flow_map,
    checked_mapping,
    gathered,
)
from pricing.portfolio.construction.optimiser import Mandate, optimal_weights


class Universe:
    """What may be bought: a new semiannual par bond at each of `tenors`, and then a STRIP at each of `strips`."""

    def __init__(
        self, tenors: Values, strips: Values | None = None, mapping: CashFlowMapping = CashFlowMapping.PV
    ) -> None:
        self.tenors, self.strips = _checked_tenors(tenors, "tenors"), _checked_tenors(strips, "strips")
        self.mapping = checked_mapping(mapping)
        if not self.tenors.size:
            raise Missing("tenors", tr("none is given; give at least one"))
        if self.mapping is CashFlowMapping.ZERO:
            require(
                ~np.isin(self.strips, self.tenors),
                "strips",
                lambda tenor: tr(
                    "{tenor:g} is among the tenors, which this mapping holds as zeros already; leave it out",
                    tenor=tenor,
                ),
                self.strips,
                error=Unreadable,
            )

    @property
    def maturities(self) -> Floats:
        return np.append(self.tenors, self.strips)

    @property
    def labels(self) -> list[str]:
        return [*map(format_tenor, self.tenors), *(f"strip_{format_tenor(tenor)}" for tenor in self.strips)]

    def on(self, curve: Curve) -> CashFlowMap:
        """The bonds' payments, when they are issued at par on that curve."""
        try:
            bonds = cash_flow_map(self.tenors, par_yield(curve, self.tenors), 2, self.mapping, curve)
        except PricingError as problem:
            if problem.argument != "par_yields":
                raise
            tenor = format_tenor(self.tenors[problem.rows[0]])
            raise Impossible(
                "history", tr("a curve gives no valid {tenor} par bond; check for a mistyped rate", tenor=tenor)
            ) from None
        if not self.strips.size:
            return bonds
        row, bond = np.nonzero(bonds.shares)
        return gathered(
            np.append(bond, len(self.tenors) + np.arange(len(self.strips))),
            np.append(bonds.times[row], self.strips),
            np.append(bonds.shares[row, bond], np.ones(len(self.strips))),
        )


def _checked_tenors(tenors: Values | None, argument: str) -> Floats:
    years = np.ravel(np.array(() if tenors is None else tenors, dtype=np.float64))
    if len(years) > MOST_BONDS:
        raise Impossible(
            argument,
            tr(
                "{count:,} values exceed the limit of {most_bonds}; give fewer", count=len(years), most_bonds=MOST_BONDS
            ),
        )
    require(
        (years >= 1 / 12 - 1e-9) & (years <= MAX_YEARS),
        argument,
        lambda tenor: tr(
            "{tenor:g} years cannot be held for a month; give 1M to {limit}Y", tenor=tenor, limit=MAX_YEARS
        ),
        years,
    )
    is_new = ~np.tril(np.abs(years[:, None] - years) < 1e-9, -1).any(axis=1)
    require(
        is_new, argument, lambda value: tr("{value:g} appears twice; keep one", value=value), years, error=Unreadable
    )
    return years


class Allocation(NamedTuple):
    weights: Floats
    """In the order of the universe's labels."""
    expected_return: float
    """The coming month's, times 12."""
    risk: float
    """The coming month's deviation, times the root of 12."""
    duration: float
    warning: str
    """Empty unless a bond stands where the curve's spline is not to be trusted."""


class ComingMonth:
    """A universe's bonds, issued on the fit's last curve."""

    def __init__(self, fit: DnsFit, universe: Universe) -> None:
        self._fit, self._maturities = fit, universe.maturities
        self._today = SplineCurve.on(fit.history, -1, self._maturities.max())
        self._flows = universe.on(self._today)

    def allocate(self, mandate: Mandate, previous: Values | None = None) -> Allocation:
        mean, covariance = bond_moments(self._fit, self._today, self._flows)
        weights = optimal_weights(mean, covariance, self._flows.durations, mandate, previous)
        risk = math.sqrt(12 * max(float(weights @ covariance @ weights), 0.0))
        duration = float(weights @ self._flows.durations)
        return Allocation(weights, 12 * float(weights @ mean), risk, duration, self._today.warning(self._maturities))

    def static_return(self, weights: Values) -> float:
        earned = realised_zero_returns(self._today, self._today, self._flows.times)
        return 12 * float(earned @ self._flows.spread(weights))


def allocate(fit: DnsFit, universe: Universe, mandate: Mandate, previous: Values | None = None) -> Allocation:
    """The weights for the month after the fit's last."""
    return ComingMonth(fit, universe).allocate(mandate, previous)


def static_return(fit: DnsFit, universe: Universe, weights: Values) -> float:
    """What those weights earn if the curve stays put, by carry and roll-down: the coming month's, times 12."""
    return ComingMonth(fit, universe).static_return(weights)


def bond_moments(fit: DnsFit, today: SplineCurve, flows: CashFlowMap) -> ReturnMoments:
    mean, covariance = fit.zero_returns(np.maximum(flows.times, 1e-6), today)  # an odd coupon may be due at once
    return ReturnMoments(mean @ flows.shares, flows.shares.T @ covariance @ flows.shares)
