"""A curve through knots."""

from dataclasses import dataclass
from typing import overload

import numpy as np

from pricing.curves.curve import Curve
from pricing.errors import Unreadable, require
from pricing.messages import tr
from pricing.numeric import Floats, Numbers, Values, as_values


@dataclass(frozen=True, eq=False)
class ZeroCurve(Curve):
    """Linear in the zero rate between knots, and flat beyond them.

    >>> ZeroCurve(np.array([1.0, 3.0]), np.array([0.02, 0.04])).zero(2.0)
    0.03
    """

    tenors: Floats
    zeros: Floats

    def __post_init__(self) -> None:
        tenors, zeros = np.array(self.tenors, dtype=np.float64), np.array(self.zeros, dtype=np.float64)
        if tenors.ndim != 1 or tenors.shape != zeros.shape or not tenors.size:
            raise Unreadable(
                "curve",
                tr("{rates} rates for {tenors} tenors; give one for each", rates=zeros.size, tenors=tenors.size),
            )
        require(np.isfinite(zeros), "curve", lambda zero: tr("{zero} is not a rate; give a number", zero=zero), zeros)
        rising = np.diff(tenors, prepend=0.0) > 0
        require(
            rising,
            "curve",
            lambda tenor: tr(
                "tenor {tenor:g} is out of order; list the tenors in ascending order, from zero", tenor=tenor
            ),
            tenors,
        )
        for field, values in (("tenors", tenors), ("zeros", zeros)):
            values.flags.writeable = False
            object.__setattr__(self, field, values)

    @overload
    def zero(self, tenor: float) -> float: ...
    @overload
    def zero(self, tenor: Numbers) -> Floats: ...
    def zero(self, tenor: Values) -> float | Floats:
        return as_values(np.interp(as_values(tenor), self.tenors, self.zeros))
