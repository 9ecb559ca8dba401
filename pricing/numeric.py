"""Lets one expression serve a single number, through `math`, and a batch, through numpy."""

import math
from collections.abc import Sequence
from decimal import Decimal
from types import SimpleNamespace
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy import ndarray
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Wholes: TypeAlias = NDArray[np.int64]
Number = TypeVar("Number", float, Floats)
"""In a result that holds floats for one input and arrays for a batch."""
Whole = TypeVar("Whole", int, Wholes)


class ArrayOf(Protocol):
    """An array, or anything sized that numpy reads as one, such as a pandas Series."""

    def __array__(self) -> NDArray[Any]: ...
    def __len__(self) -> int: ...


Numbers: TypeAlias = Sequence[float] | ArrayOf
"""A batch of numbers, in any form."""
Values: TypeAlias = float | Numbers
"""One number or a batch. A public function that takes either is overloaded: a float gives a float, a batch `Floats`."""
Operand: TypeAlias = Any
"""Inside a kernel that serves one number and an array with the same lines. Never in a public signature."""

BASIS_POINT = 1e-4
MAX_RATE = 0.35
"""A rate beyond it is a percentage given as a decimal, or another slip."""

SCALAR = SimpleNamespace(
    exp=math.exp,
    expm1=math.expm1,
    log=math.log,
    log1p=math.log1p,
    trunc=lambda value: float(math.trunc(value)),
    copysign=math.copysign,
    minimum=min,
    maximum=max,
    where=lambda condition, yes, no: yes if condition else no,
    any=bool,
    all=bool,
)


def ops_for(value: Operand) -> Any:
    """numpy for an array, else its scalar twin, which is many times faster on one number."""
    return np if isinstance(value, ndarray) else SCALAR


def as_values(values: Any) -> Operand:
    """A float from a number; a float array from a list, array or Series."""
    if isinstance(values, (float, int)):
        return float(values)
    array = np.asarray(values, dtype=np.float64)
    return array if array.ndim else float(array)


def truncate(value: Operand, places: int, noise: float = 1e-9) -> Operand:
    """Cut toward zero. A value within `noise` of the next step is taken to be on it.

    >>> truncate(9999.999999999996, 2), truncate(-1.239, 2)
    (10000.0, -1.23)
    """
    ops = ops_for(value)
    scale = 10.0**places
    return ops.trunc((value + ops.copysign(noise, value)) * scale) / scale + 0.0


def round_half_up(value: Operand, places: int) -> Operand:
    """Round as the market does, halves away from zero, where Python's `round` goes to even.

    >>> round_half_up(2.675, 2), round_half_up(-0.5, 0)
    (2.68, -1.0)
    """
    return truncate(value + ops_for(value).copysign(0.5 / 10.0**places, value), places, noise=1e-12)


def net_sum(amounts: Floats) -> float:
    """The sum, and exactly zero where the amounts cancel but for rounding."""
    total = float(amounts.sum())
    return total if abs(total) > 1e-13 * np.abs(amounts).sum() else 0.0


def is_first(values: Any) -> NDArray[np.bool_]:
    """Where each value has not come before.

    >>> is_first([3, 5, 3]).tolist()
    [True, True, False]
    """
    return np.isin(np.arange(len(values)), np.unique(values, return_index=True)[1])


def as_percent(rate: float) -> str:
    """With all its digits and no others, so that it reads back: 0.0293 is `2.93%`."""
    return f"{(Decimal(f'{rate:.15g}') * 100).normalize():f}%"
