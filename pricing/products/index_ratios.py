"""A linker's index ratio, which scales its face."""

import numpy as np

from pricing.bonds import BondArray, BondKind
from pricing.errors import Impossible, Missing
from pricing.market import Market
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.numeric import Floats


def quoted_ratios(bonds: BondArray, own: Floats, market: Market | None) -> Floats:
    """The market's ratio overrides the row's, unless the row's is 1, which says that the face is indexed already."""
    if not (market and market.index_ratios):
        return own
    quoted = np.array([market.index_ratios.get(bond, np.nan) for bond in bonds.distinct])[bonds.codes]
    return np.where(~np.isnan(quoted) & (own != 1), quoted, own)


def checked_ratios(bonds: BondArray, ratios: Floats, notes: RowNotes) -> Floats:
    """Each row's index ratio, or 1 for a nominal bond. If no linker has one, their faces are assumed to be indexed."""
    is_linker, blank = bonds.is_kind(BondKind.LINKER), np.isnan(ratios)
    if blank.all() and not is_linker.any():
        return np.ones(len(ratios))
    if (is_linker & ~blank).any():
        reason = tr("it is blank, though other linkers have one; fill it in, with 1 if the face is indexed already")
        notes.fail(is_linker & blank, Missing("index_ratio", reason))
    message = tr("With no index_ratio, the linker's face is assumed to be indexed already. Give its ratio, or 1.")
    notes.remark(is_linker & blank, message, "face as indexed")
    reason = tr("it is outside the range 0.5 to 5; give the ministry's ratio, such as 1.12345")
    notes.fail(is_linker & ((ratios < 0.5) | (ratios > 5)), Impossible("index_ratio", reason))
    reason = tr("the bond is not a linker; clear it, or check the bond")
    notes.fail(~is_linker & ~blank & (ratios != 1) & (ratios != 0), Impossible("index_ratio", reason))
    return np.where(is_linker & ~blank, ratios, 1.0)
