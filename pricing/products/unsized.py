"""Rows whose terms are known, but which can only be carried at their valuations."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from pricing.batches import Flags
from pricing.numeric import Floats
from pricing.products.money_market import Paper
from pricing.products.positions import Positions
from pricing.products.registry import Held, product_of
from pricing.products.stated import Stated


def stand_ins(
    instruments: Sequence[Held | None], sizes: Floats, values: Floats, days: Sequence[date | None]
) -> dict[int, Stated]:
    """`Stated` replacements, by row, for debt with a valuation but no face, and for paper listed on its repayment day.

    Both occur in published lists of holdings. A size of zero beside a valuation counts as missing.
    """
    found = {}
    is_sized = (np.abs(sizes) > 0).tolist()
    for row in np.flatnonzero(np.abs(values) > 0).tolist():
        held = instruments[row]
        due = held.maturity if isinstance(held, Paper) else None
        is_lacking = not is_sized[row] or (due is not None and due == days[row])
        if is_lacking and (product := product_of(held)) and product.may_be_stated:
            found[row] = Stated(str(held), product.name, getattr(held, "isin", ""), due)
    return found


def lack_faces(positions: Positions) -> Flags:
    """The rows of debt that are carried as one unit, since their table gave no face."""
    lacking = np.abs(positions.quantities) == 1
    held = (positions.instruments[row] for row in np.flatnonzero(lacking).tolist())
    lacking[lacking.copy()] = [isinstance(each, Stated) and each.is_debt for each in held]
    return np.asarray(lacking)
