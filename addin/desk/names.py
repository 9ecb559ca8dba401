"""Cells that name a bond."""

from collections.abc import Sequence
from functools import lru_cache

from addin.cells.errors import MAX_TEXT
from addin.cells.grid import Cell
from addin.cells.kinds import TENOR, Filled, Kind
from addin.cells.text import parse_number, show
from addin.desk import in_force
from pricing.bonds import Bond, BondArray, IssueTable, parse_bond
from pricing.bonds.names import plainly_not_bonds
from pricing.bonds.spelling import compact
from pricing.dates import MAX_YEARS, parse_tenor
from pricing.errors import PricingError, Unreadable
from pricing.messages import tr

_parse_once = lru_cache(maxsize=4096)(parse_bond)


def bond_named(text: str) -> Bond:
    """From the table of issues or the name itself, and failing those from the security master."""
    try:
        return _parse_once(text, in_force.issues())
    except PricingError:
        if (master := in_force.master()) and (bond := master.bond(text)):
            return bond
        raise


def _bond(cell: Filled) -> Bond:
    if isinstance(cell, str):
        return bond_named(cell)
    if isinstance(cell, float) and not 10_000 <= cell < 100_000:
        raise Unreadable(
            "", tr('{cell} is a number; type a name such as 국고25-5, or "25-5" in quotes', cell=show(cell))
        )
    raise Unreadable(
        "", tr("{cell} is a date, as Excel turns a typed 25-5 into one; type 국고25-5 or '25-5", cell=show(cell))
    )


@lru_cache(maxsize=4096)
def _as_tenor(text: str) -> float | None:
    if parse_number(text) is not None:
        return float(TENOR.parse(text))
    try:
        return parse_tenor(text)
    except Unreadable:
        return None


def _bond_or_tenor(cell: Filled) -> Bond | float:
    if isinstance(cell, float) and cell <= 10 * MAX_YEARS:
        return TENOR.parse(cell)
    if isinstance(cell, str) and (years := _as_tenor(cell)) is not None:
        return years
    return _bond(cell)


@lru_cache(maxsize=256)
def _read_list_once(cells: tuple[Cell, ...], _issues: IssueTable, _master: object) -> tuple[Bond | None, ...]:
    return tuple(map(BOND.read, cells))


def _bonds(cells: Sequence[Cell]) -> Sequence[Bond | None]:
    return _read_list_once(tuple(cells), in_force.issues(), in_force.master())


def _not_bonds(cells: Sequence[Cell]) -> list[str | None]:
    """Quickly finds cells that are clearly not bonds, as when a column of trade numbers is given by mistake."""
    texts = [cell.strip() if type(cell) is str and len(cell) <= MAX_TEXT and "#" not in cell else "" for cell in cells]
    reasons = plainly_not_bonds([text or "0" for text in texts], in_force.issues())  # 0 is left to the reader
    if not (master := in_force.master()):
        return reasons
    return [None if why and master.matches(compact(text)) else why for text, why in zip(texts, reasons, strict=True)]


BOND = Kind("bond", _bond, pack=BondArray, read_few=_bonds, sweep=_not_bonds, subject="bond")
BOND_OR_TENOR = Kind("bond or tenor", _bond_or_tenor, subject="bond")
