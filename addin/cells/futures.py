"""Cells about futures: a contract, its price, a funding rate and a table of baskets."""

from functools import lru_cache

from addin.cells.columns import read_few, read_list
from addin.cells.grid import Grid, is_blank
from addin.cells.instruments import BOND
from addin.cells.kinds import RATE, Filled, Kind, number, number_in
from addin.cells.text import parse_number, show
from pricing.bonds import Bond
from pricing.errors import Impossible, Unreadable
from pricing.futures import Contract, FundingCurve, parse_contract

_LOWEST_PRICE, _HIGHEST_PRICE = 20.0, 400.0
_DAYS = number(1, 3660, "days", unit="일")


@lru_cache(maxsize=256)
def _contract(cell: Filled) -> Contract:
    return parse_contract(cell if isinstance(cell, str) else show(cell))


def _price(cell: Filled) -> float:
    price = number_in(cell, parse_number, "a futures price; give one per 100, such as 105.36")
    if not _LOWEST_PRICE <= price <= _HIGHEST_PRICE:
        raise Impossible("", f"{show(price)} cannot be a futures price; give one per 100, such as 105.36")
    return price


CONTRACT = Kind("contract", _contract, subject="contract")
FUTURES_PRICE = Kind("futures price", _price, (_LOWEST_PRICE, _HIGHEST_PRICE), subject="price")


def read_funding(grid: Grid, label: str) -> FundingCurve:
    """One rate; call, CD 91 and the 1-year MSB; or two columns of days and rate."""
    count = len(grid.cells)
    if count in (1, 3):
        rates = read_few(RATE, grid, label)
        return FundingCurve.flat(*rates) if count == 1 else FundingCurve.from_money_market(*rates)
    grid = grid.trimmed()
    first = grid.cells[0]
    if grid.width != 2 or (isinstance(first, float) and first < 1):
        forms = "give one rate, three (call, CD 91, 1-year MSB), or two columns of days and rate"
        raise Unreadable("", f"{count} cells cannot be read as funding; {forms}")
    days, rates = (
        read_list(kind, grid, label, range(column, len(grid.cells), 2)).tolist()
        for column, kind in enumerate((_DAYS, RATE))
    )
    return FundingCurve(*zip(*sorted(zip(days, rates, strict=True)), strict=True))


def read_baskets(grid: Grid, label: str) -> dict[Contract, tuple[list[Bond], list[float]]]:
    """Rows of contract, bond and yield, with or without a header."""
    if grid.width != 3:
        raise Unreadable("", f"{grid.size} cannot be read as baskets; give three columns: contract, bond and yield")
    baskets: dict[Contract, tuple[list[Bond], list[float]]] = {}
    for row, cells in enumerate(grid.trimmed().rows()):
        is_header = row == 0 and all(isinstance(cell, str) and not any(map(str.isdigit, cell)) for cell in cells)
        if all(map(is_blank, cells)) or (is_header and not str(cells[0]).startswith("#")):
            continue
        contract, bond, ytm = (
            read_list(kind, grid, label, range(3 * row + column, 3 * row + column + 1))[0]
            for column, kind in enumerate((CONTRACT, BOND, RATE))
        )
        bonds, yields = baskets.setdefault(contract, ([], []))
        bonds.append(bond)
        yields.append(float(ytm))
    return baskets
