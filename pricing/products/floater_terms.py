"""A floating-rate note's terms, and how a row gives them."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from pricing.batches import Flags
from pricing.bonds import Bond, Doubt
from pricing.bonds.spelling import compact
from pricing.errors import Unreadable
from pricing.market import CD, CD_1M, KOFR, StaticData
from pricing.market.descriptions import Description
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats
from pricing.products.bond_terms import fixed_rate_bond
from pricing.products.rows import Rows

_INDEXES = dict.fromkeys(("CD", "CD91", "CD91D", "CD91일", "CD3M", "CD3개월"), CD)
_INDEXES |= dict.fromkeys(("CD1M", "CD1개월", "1MCD"), CD_1M) | {"KOFR": KOFR}
_STAND_IN_COUPON = 0.01


@dataclass(frozen=True)
class Floater:
    bond: Bond
    """The equivalent fixed-rate bond at the current coupon."""
    index: str = ""
    """`CD`, `CD 1M` or `KOFR`. If it is empty, the index is the CD rate that matches the coupon period."""
    margin: float | None = None
    seen: tuple[tuple[date, float], ...] = field(default=(), compare=False)
    """The security master's coupons, each with a day on which it was current."""
    lacks_coupon: bool = False
    """Whether the row gave no coupon, so that the bond's is a placeholder until it is compounded from KOFR."""

    def __str__(self) -> str:
        return str(self.bond)

    @property
    def fixes_on(self) -> str:
        return self.index or (CD_1M if self.bond.frequency == 12 else CD)

    @property
    def compounds(self) -> bool:
        """Whether its coupon is worked out from KOFR's fixings, whatever its row says."""
        return self.index == KOFR and self.margin is not None

    def paying(self, coupon: float) -> "Floater":
        return replace(self, bond=replace(self.bond, coupon=coupon), lacks_coupon=False)


def floater_from_row(row: Description, static: StaticData) -> Floater:
    if (index := _INDEXES.get(compact(row.index), "")) == "" and row.index:
        reason = tr("{cell} is unknown; use {listed}", cell=repr(row.index), listed=f"{CD}, {CD_1M}, {KOFR}")
        raise Unreadable("index", reason)
    if not index and KOFR in row.name.upper():
        index = KOFR
    margin = None if row.margin_bp is None else row.margin_bp * BASIS_POINT
    lacks_coupon = False
    # Its coupon comes from the fixings, so the row's cannot be missing or stale.
    if index == KOFR and margin is not None:
        lacks_coupon = row.coupon is None
        row = replace(row, coupon=_STAND_IN_COUPON if lacks_coupon else row.coupon, doubts=row.doubts - {Doubt.COUPON})
    return Floater(fixed_rate_bond(row, static, is_plain=False), index, margin, row.coupons, lacks_coupon)


def lacking_coupons(rows: Rows[Floater]) -> Flags:
    return np.array([each.lacks_coupon for each in rows.terms], dtype=bool)[rows.codes]


def current_coupons(rows: Rows[Floater]) -> Floats:
    """Each row's current coupon. When a coupon is replaced, a yield quoted on it must move by the same amount."""
    return np.array([each.bond.coupon for each in rows.terms], dtype=np.float64)[rows.codes]
