"""Working on many rows at once: each distinct item only once, and each failure in its own row."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from pricing.errors import PricingError
from pricing.numeric import Floats

Indexes: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Problems: TypeAlias = dict[int, PricingError]
Item = TypeVar("Item")


def attempt(work: Callable[[Indexes], Item], rows: Indexes, problems: Problems) -> tuple[Indexes, Item | None]:
    """The rows that `work` accepts, and its result for them. It runs once more for each kind of fault, not each row."""
    while len(rows):
        try:
            return rows, work(rows)
        except PricingError as problem:
            failed = list(problem.rows) or list(range(len(rows)))
            for index, row in zip(failed, rows[failed].tolist(), strict=True):
                problems.setdefault(row, problem.restated(problem.argument, problem.reason_at(index)))
            rows = np.delete(rows, failed)
    return rows, None


def factorize(items: Iterable[Item]) -> tuple[list[Item], Indexes]:
    """The distinct items in order of first appearance, and each item's place among them."""
    places: dict[Item, int] = {}
    codes = [places.setdefault(item, len(places)) for item in items]
    return list(places), np.array(codes, dtype=np.intp)


def factorize_shared(items: Sequence[Item]) -> tuple[list[Item], Indexes]:
    """As `factorize`, for many rows that share few objects, each slow to hash."""
    identities = np.fromiter(map(id, items), np.uintp, len(items))
    _, first, object_of = np.unique(identities, return_index=True, return_inverse=True)
    order, code_of = np.argsort(first), np.empty(len(first), dtype=np.intp)
    distinct, code_of[order] = factorize(map(items.__getitem__, first[order].tolist()))
    return distinct, code_of[object_of]


def distinct_pairs(codes: Indexes, numbers: Floats) -> tuple[Indexes, Indexes]:
    """The first row of each distinct pair of a code and a number, and each row's pair. NaN equals NaN."""
    numbers = np.where(np.isnan(numbers), -1e300, numbers)
    first = np.full(codes.max(initial=-1) + 1, len(codes), dtype=np.intp)
    np.minimum.at(first, codes, np.arange(len(codes)))
    if (numbers == numbers[first[codes]]).all():  # as on a market, each code has one number, and nothing need be sorted
        is_used = first < len(codes)
        return first[is_used], (np.cumsum(is_used, dtype=np.intp) - 1)[codes]
    pairs = codes + 1j * numbers
    _, first, pair_of = np.unique(pairs, return_index=True, return_inverse=True)
    return first, pair_of
