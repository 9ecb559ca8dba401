"""Bonds valued on a curve."""

from collections.abc import Callable

import numpy as np

from pricing.bonds import Bond, BondArray, BondKind, Bonds, CashFlows, cash_flows, dirty_price_from_yield
from pricing.bonds.schedule import schedule_of
from pricing.curves.curve import Curve
from pricing.dates import Dates, day_numbers
from pricing.errors import require
from pricing.numeric import Floats, Values

_ROWS_AT_ONCE = 4000  # each row expands to up to 1,200 payments


def require_nominal(bond: Bonds) -> None:
    bonds = bond if isinstance(bond, Bond) else BondArray.of(bond)
    nominal = bonds.kind is not BondKind.LINKER if isinstance(bonds, Bond) else ~bonds.is_kind(BondKind.LINKER)
    require(nominal, "bond", lambda linker: f"{linker} is a linker, whose yield is real; use nominal bonds only", bonds)


def over_cash_flows(bond: Bonds, settle: Dates, work: Callable[..., Floats], *columns: Values) -> Values:
    """`work(flows, *columns)` for nominal bonds, giving a number for each row. A long batch goes in parts."""
    bonds = bond if isinstance(bond, Bond) else BondArray.of(bond)
    require_nominal(bonds)
    schedule_of(bonds, settle)  # refuses bad rows by their place in the whole batch
    bonds = BondArray.of(bonds)
    codes = bonds.codes[0] if isinstance(bond, Bond) else bonds.codes
    arrays = np.broadcast_arrays(codes, day_numbers(settle), *columns)
    codes, days, *columns_ = (array.ravel() for array in arrays)
    results = np.empty(len(codes))
    for start in range(0, len(codes), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        flows = cash_flows(BondArray(bonds.distinct, codes[part]), days[part].astype("datetime64[D]"))
        results[part] = work(flows, *(column[part] for column in columns_))
    return results.reshape(arrays[0].shape) if arrays[0].ndim else float(results[0])


def dirty_price_from_curve(curve: Curve, bond: Bonds, settle: Dates) -> Values:
    """Per 10,000 face, with the curve's tenors counted from `settle`."""
    return over_cash_flows(bond, settle, lambda flows: flows.sum_by_bond(flows.amounts * curve.discount(flows.years)))


def z_spread(curve: Curve, bond: Bonds, settle: Dates, ytm: Values) -> Values:
    """What must be added to every continuous zero rate for the curve to give the bond's price. Positive is cheap."""

    def solve(flows: CashFlows, price: Floats) -> Floats:
        values = flows.amounts * curve.discount(flows.years)
        spread = np.zeros(len(price))
        for _ in range(50):  # Newton on the log price, which is convex
            shifted = values * np.exp(-spread[flows.row] * flows.years)
            total = flows.sum_by_bond(shifted)
            step = np.log(total / price) * total / flows.sum_by_bond(shifted * flows.years)
            spread += np.maximum(step, -0.5)
            if np.abs(step).max() < 1e-10:
                break
        return np.where(np.abs(step) < 1e-8, spread, np.nan)

    bonds = bond if isinstance(bond, Bond) else BondArray.of(bond)
    spread = over_cash_flows(bonds, settle, solve, dirty_price_from_yield(bonds, settle, ytm))
    require(np.isfinite(spread), "yield", lambda: "no spread over this curve gives that yield; check both")
    return spread
