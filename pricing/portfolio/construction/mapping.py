"""A par bond as a portfolio of zero-coupon bonds, one for each payment."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.curves import Curve
from pricing.curves.rates import checked_tenor, coupon_grid
from pricing.errors import Impossible, Missing, Unreadable, require
from pricing.messages import tr
from pricing.numeric import Floats, Values

MOST_BONDS, MOST_PAYMENT_TIMES = 100, 2000


class CashFlowMapping(StrEnum):
    """How a bond's weight is shared among its payments."""

    PV = "pv"
    """By present value, which gives the bond's true duration and return."""
    CASHFLOW = "cashflow"
    """By undiscounted amount, as Lee, Ki and Choi (2021) do. It overstates the duration."""
    ZERO = "zero"
    """All at maturity: the bond is taken to pay no coupon."""


class CashFlowMap(NamedTuple):
    times: Floats
    """Years to each payment, rising."""
    shares: Floats
    """`shares[time, bond]`. Each bond's add up to one."""

    @property
    def durations(self) -> Floats:
        return self.times @ self.shares

    def spread(self, weights: Values) -> Floats:
        """The weight at each time, of a portfolio with these weights in the bonds."""
        return self.shares @ one_for_each(weights, self.shares.shape[1], "weights")


def cash_flow_map(
    tenors: Values,
    par_yields: Values,
    frequency: int = 2,
    mapping: CashFlowMapping = CashFlowMapping.PV,
    curve: Curve | None = None,
) -> CashFlowMap:
    """Present values are on `curve`, or without one at each bond's own yield.

    >>> cash_flow_map([1], [0.04], mapping="cashflow").shares.ravel().round(6)
    array([0.019231, 0.980769])
    """
    tenors, mapping = np.ravel(checked_tenor(tenors, "tenors")), checked_mapping(mapping)
    if not 0 < len(tenors) <= MOST_BONDS:
        raise Impossible(
            "tenors",
            tr(
                "{count:,} are given; give 1 to {most_bonds}",
                count=len(tenors),
                most_bonds=MOST_BONDS,
            ),
        )
    if frequency not in (1, 2, 4, 12):
        raise Unreadable("frequency", tr("{frequency} is unknown; use 1, 2, 4 or 12", frequency=frequency))
    coupons = one_for_each(par_yields, len(tenors), "par_yields")
    require(
        abs(coupons) < 1,
        "par_yields",
        lambda rate: tr("{rate:g} reads as {rate:.0%}; give a decimal", rate=rate),
        coupons,
    )
    if mapping is CashFlowMapping.ZERO:
        return gathered(np.arange(len(tenors)), tenors, np.ones(len(tenors)))

    bond, times, accruals = coupon_grid(tenors, frequency)
    values = coupons[bond] * accruals + (times == tenors[bond])
    if mapping is CashFlowMapping.PV:
        values *= (
            (1 + coupons[bond] / frequency) ** (-frequency * times)
            if curve is None
            else curve.payment_discounts(times, tenors[bond])
        )
    totals = np.bincount(bond, values)
    require(
        totals > 1e-6 * np.bincount(bond, abs(values)),
        "par_yields",
        lambda rate: tr("at {rate:.3%} the bond's payments add up to zero; check the yield", rate=rate),
        coupons,
    )
    return gathered(bond, times, values / totals[bond])


def gathered(bond: NDArray[np.intp], times: Floats, shares: Floats) -> CashFlowMap:
    """From a bond, a time and a share for each payment. Times that differ by rounding alone are one."""
    _, first, row = np.unique(times.round(9), return_index=True, return_inverse=True)
    if len(first) > MOST_PAYMENT_TIMES:
        reason = tr(
            "{count:,} payment times is past the limit of {limit:,}; give fewer or rounder tenors",
            count=len(first),
            limit=MOST_PAYMENT_TIMES,
        )
        raise Impossible("tenors", reason)
    table = np.zeros((len(first), bond.max() + 1))
    np.add.at(table, (row, bond), shares)
    return CashFlowMap(times[first], table)


def checked_mapping(mapping: str) -> CashFlowMapping:
    if mapping not in tuple(CashFlowMapping):
        raise Unreadable(
            "mapping",
            tr(
                "'{word}' is unknown; use {choices}",
                word=mapping,
                choices=", ".join(CashFlowMapping),
            ),
        )
    return CashFlowMapping(mapping)


def one_for_each(values: Values, bonds: int, argument: str) -> Floats:
    values = np.ravel(np.asarray(values, dtype=np.float64))
    if len(values) != bonds:
        raise Unreadable(
            argument, tr("{count:,} given for {bonds:,} bonds; give one for each", count=len(values), bonds=bonds)
        )
    require(
        np.isfinite(values),
        argument,
        lambda value: tr("{value} is not a number; give one", value=value),
        values,
        error=Missing,
    )
    return values
