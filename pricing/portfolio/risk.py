"""Each position's value and risk, and the book's."""

import math
from typing import NamedTuple

import numpy as np

from pricing.batches import Flags
from pricing.bonds import FACE, BondArray, BondKind, Bonds, risk_from_yield
from pricing.dates import Dates
from pricing.numeric import Floats, Values
from pricing.portfolio.rows import one_for_each

_NETTED = 1e-10  # of the gross value: under it the net is rounding noise
_HEDGED = 0.1  # of the gross value: under it a yield weighted by the net says more of the leverage than of the bonds


class PositionRisk(NamedTuple):
    """An array for each figure. Price, clean and accrued are per 10,000 face; value and DV01 are won."""

    price: Floats
    clean: Floats
    accrued: Floats
    value: Floats
    duration: Floats
    """Modified."""
    convexity: Floats
    dv01: Floats


class BookRisk(NamedTuple):
    """Duration, convexity and yield are weighted by value, and so are NaN where the value nets to zero."""

    value: float
    duration: float
    convexity: float
    dv01: float
    ytm: float
    """Of the nominal bonds, since a real yield cannot be averaged with them; of the linkers if there are no others.

    NaN where their net value is under a tenth of their gross.
    """


def position_risk(bonds: Bonds, settle: Dates, ytm: Values, faces: Values) -> PositionRisk:
    """The blotter's columns.

    >>> from datetime import date
    >>> from pricing.bonds import parse_bond
    >>> round(position_risk([parse_bond("03-3")], date(2003, 7, 1), 0.0423, 1e10).value[0] / 1e6)
    10362
    """
    bonds = BondArray.of(bonds)
    units = one_for_each(bonds, faces, "face") / FACE
    risk = risk_from_yield(bonds, settle, one_for_each(bonds, ytm, "yield"))
    return PositionRisk(
        risk.price, risk.clean, risk.accrued, risk.price * units, risk.modified, risk.convexity, risk.dv01 * units
    )


def book_risk(bonds: Bonds, settle: Dates, ytm: Values, faces: Values) -> BookRisk:
    """The book's totals."""
    bonds = BondArray.of(bonds)
    risk = position_risk(bonds, settle, ytm, faces)
    yields, is_real = one_for_each(bonds, ytm, "yield"), bonds.is_kind(BondKind.LINKER)
    return weighted_totals(risk.value, risk.duration, risk.convexity, risk.dv01, yields, is_real=is_real)


def weighted_totals(
    values: Floats, durations: Floats, convexities: Floats, dv01s: Floats, yields: Floats, *, is_real: Flags
) -> BookRisk:
    """From a column for each field of `BookRisk`, and whether each row's yield is real."""
    nominal = np.where(is_real, 0.0, values)
    return BookRisk(
        float(values.sum()),
        _weighted(durations, values),
        _weighted(convexities, values),
        float(dv01s.sum()),
        _weighted(yields, nominal if nominal.any() else values, _HEDGED),
    )


def _weighted(figures: Floats, values: Floats, least_net: float = _NETTED) -> float:
    net = values.sum()
    return float((figures * values).sum() / net) if abs(net) > least_net * np.abs(values).sum() else math.nan
