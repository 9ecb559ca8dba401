"""A book's columns, lined up."""

import numpy as np

from pricing.bonds import BondArray
from pricing.errors import Unreadable, require
from pricing.numeric import Floats, Values


def one_for_each(bonds: BondArray, values: Values, argument: str, gaps: bool = False) -> Floats:
    """A number for each bond, from as many or from one. With `gaps`, it may be NaN."""
    column = np.asarray(values, dtype=np.float64)
    if column.shape not in ((), (len(bonds),)):
        raise Unreadable(argument, f"{column.size} values for {len(bonds)} bonds; give one for each")
    if not gaps:
        require(np.isfinite(column), argument, lambda value: f"{value} is not a finite number; give one", column)
    return np.broadcast_to(column, len(bonds))
