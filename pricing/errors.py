"""Errors that name the argument, the value, the position and the cure."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np


class PricingError(ValueError):
    """A refused input. In a batch, `rows` holds every position that fails, from 0, and `reason_at` explains each."""

    def __init__(
        self,
        argument: str,
        reason: str,
        rows: Sequence[int] = (),
        reason_at: Callable[[int], str] | None = None,
    ) -> None:
        super().__init__(argument, reason)
        self.argument = argument
        self.reason = reason
        self.rows = rows
        self._reason_at = reason_at

    def reason_at(self, row: int) -> str:
        return self._reason_at(row) if self._reason_at else self.reason

    def place(self, label: str) -> str:
        """`yield, row 7`: the label, with the first row that fails if there is one."""
        return f"{label}, row {self.rows[0] + 1}" if self.rows else label

    def __str__(self) -> str:
        place = self.place(self.argument)
        return f"{place}: {self.reason}" if place else self.reason


class Unreadable(PricingError):
    """The input cannot be understood: a misspelt name, mismatched shapes, an unknown option."""


class Impossible(PricingError):
    """Understood, but without an answer: a matured bond, a rate out of range, a fit that does not converge."""


class Missing(PricingError):
    """Something needed is not there: a blank, an unknown ISIN or basket."""


def require(
    ok: Any, argument: str, describe: Callable[..., str], *values: Any, error: type[PricingError] = Impossible
) -> None:
    """Raise unless `ok`, a bool or an array of them, holds throughout.

    `describe` is called with each of `values` as it stands in a failing row.

    >>> prices = np.array([9900.0, -1.0])
    >>> require(prices > 0, "price", lambda price: f"{price:g} is not positive", prices)
    Traceback (most recent call last):
    pricing.errors.Impossible: price, row 2: -1 is not positive
    """
    if ok is True or np.all(ok):
        return
    shape = np.shape(ok)
    if not shape:
        raise error(argument, describe(*values))

    def pick(value: Any, row: int) -> Any:
        if isinstance(value, np.ndarray):
            return np.broadcast_to(value, shape).flat[row]
        if isinstance(value, Sequence) and not isinstance(value, str):
            return value[row % len(value)]
        return value

    def reason_at(row: int) -> str:
        return describe(*(pick(value, row) for value in values))

    rows = np.flatnonzero(np.logical_not(ok)).tolist()
    raise error(argument, reason_at(rows[0]), rows, reason_at)
