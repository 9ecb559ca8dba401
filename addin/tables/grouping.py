"""Sorting things into groups, in the order in which they come."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item")
Key = TypeVar("Key")


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """
    >>> grouped(["3Y", "10Y", "5Y"], len)
    {2: ['3Y', '5Y'], 3: ['10Y']}
    """
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def unique(items: Iterable[Item]) -> tuple[Item, ...]:
    """Each once, without the empty ones."""
    return tuple(filter(None, dict.fromkeys(items)))


def distinct_of(items: Sequence[Item]) -> tuple[list[Item], NDArray[np.intp]]:
    """The distinct items, and each one's place among them."""
    place = {item: code for code, item in enumerate(dict.fromkeys(items))}
    return list(place), np.fromiter(map(place.__getitem__, items), np.intp, len(items))
