"""From columns to a table for a sheet."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, TypeAlias

from workbooks import styles
from workbooks.sheets.pasted import Table

Columns: TypeAlias = Mapping[str, Sequence[Any]]

_FORMATS = dict.fromkeys(("yield", "fixing", "coupon", "fee", "strike"), styles.PERCENT)
_FORMATS |= dict.fromkeys(("price", "clean", "futures_price"), styles.PRICE)
_FORMATS |= {"quantity": styles.WON, "value": styles.WON, "instrument": styles.TEXT, "date": styles.DATE}
_LONGEST_HEADING = 200


def table_of(own: Columns, always: Collection[str], others: Columns | None = None) -> Table:
    """Without those of its `own` columns that are empty and not `always` there. The user's `others` follow them."""
    filled = [label for label, cells in own.items() if label in always or any(cell is not None for cell in cells)]
    columns = {label: own[label] for label in filled}
    for heading, cells in (others or {}).items():
        columns[_unlike(" ".join(heading.split())[:_LONGEST_HEADING], columns)] = cells
    formats = [_format(label, cells) for label, cells in columns.items()]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), formats)


def _unlike(heading: str, headings: Collection[str]) -> str:
    """Excel allows no two headings of a table to be alike."""
    taken = {each.casefold() for each in headings}
    names = (f"{heading} {count}" if count > 1 else heading for count in range(1, len(taken) + 2))
    return next(name for name in names if name.casefold() not in taken)


def _format(label: str, cells: Sequence[Any]) -> str:
    if any(isinstance(cell, date) for cell in cells):
        return styles.DATE
    if label == "quantity" and any(isinstance(cell, float) and abs(cell) < 1e4 and cell % 1 for cell in cells):
        return styles.PRICE
    return _FORMATS.get(label, styles.GENERAL)
