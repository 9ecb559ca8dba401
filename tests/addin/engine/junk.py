"""Cells that no formula should accept, and ways to spoil an argument with them."""

import copy
import math
from datetime import date, datetime
from decimal import Decimal

from addin.cells.errors import COM_ERROR_BASE, OMITTED

JUNK = [
    *(None, "", " ", OMITTED, COM_ERROR_BASE + 2042, COM_ERROR_BASE + 2099, True, False, object(), {}, b"x", 1j),
    *(0.0, -0.0, 1.0, -1.0, 2.0, 3.0, 0.35, -0.35, 0.03, 100.0, 250.0, 400.0, 5000.0, 1e4, 1e18, -1e18, 10**400),
    *(1e-320, 1e-12, 1e-6, 1e308, math.nan, math.inf, -math.inf, Decimal("NaN"), Decimal("sNaN"), Decimal("0.03")),
    *(18264.0, 46031.0, 46098.0, 73050.0, 109574.0, 99999999.0, date.min, date.max, datetime(2024, 2, 29, 12)),
    *("x" * 1000, "😀" * 200, "\x00", "\ud800", "=1+1", "#N/A N/A", "#", "nan", "inf", "1e999", "1e999%", "²", "٣"),
    *("%", "-", "3M", "100Y", "1D", "0D", "999999년", "100억", "KTB3F2603", "KTB30F9912", "KTB309", "price", "zero"),
    *("spread", "pca", "25-5", "03-3", "22-6", "22-12", "국고채원금00000-7409", "Bond 35% 2124-01-01 monthly"),
    "Bond 0% 2024-01-06 discount",
]


def spoiled(argument, draw):
    """The argument with a cell, or all of it, changed; or in another shape."""
    choice = draw.random()
    if isinstance(argument, list | tuple) and choice < 0.8:
        rows = [list(row) if isinstance(row, list | tuple) else [row] for row in copy.deepcopy(argument)]
        junk, column = draw.choice(JUNK), draw.randrange(len(rows[0]))
        if choice < 0.45:
            draw.choice(rows)[column] = junk
        elif choice < 0.6:
            for row in rows[draw.randrange(2) :]:
                row[column] = junk
        elif choice < 0.7:
            rows = rows[: draw.randrange(len(rows) + 1)]
        else:
            rows = draw.choice([list(zip(*rows, strict=True)), rows[::-1], rows * 2, [*rows, [junk] * 9]])
        return rows
    if choice < 0.88:
        return draw.choice(JUNK)
    width = draw.randint(1, 4)
    return [[draw.choice([argument, draw.choice(JUNK)]) for _ in range(width)] for _ in range(draw.randint(0, 4))]
