"""Sorting things into groups, in the order in which they come."""

from collections.abc import Callable, Iterable
from typing import TypeVar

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
