"""Each entry's instrument. The reader asks what kind one is through these masks alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from addin.tables.apply.columns import Indexes, Mask
from pricing.bonds import Bond, BondKind
from pricing.book import Cash, Held
from pricing.futures import Contract
from pricing.products import Description, product_of


@dataclass(frozen=True)
class Holdings:
    distinct: Sequence[Held | None]
    codes: Indexes
    """Each entry's place among `distinct`."""
    descriptions: Sequence[Description | None]
    """For each distinct one that its name alone did not tell: what its row says of it."""

    def at(self, entries: Indexes) -> "Holdings":
        used, codes = np.unique(self.codes[entries], return_inverse=True)
        return Holdings(
            [self.distinct[each] for each in used.tolist()], codes, [self.descriptions[each] for each in used.tolist()]
        )

    def with_rows(self, held: Mapping[int, Held]) -> "Holdings":
        """With other instruments in those entries."""
        rows, codes = list(held), self.codes.copy()
        descriptions = [*self.descriptions, *(self.descriptions[code] for code in codes[rows].tolist())]
        codes[rows] = len(self.distinct) + np.arange(len(rows))
        return Holdings([*self.distinct, *held.values()], codes, descriptions)

    def where(self, test: Callable[[Held | None], bool]) -> Mask:
        return np.fromiter(map(test, self.distinct), bool, len(self.distinct))[self.codes]

    def of_products(self, *names: str) -> Mask:
        return self.where(lambda held: getattr(product_of(held), "name", "") in names)

    @cached_property
    def each(self) -> list[Held | None]:
        return list(map(self.distinct.__getitem__, self.codes.tolist()))

    @cached_property
    def bonds(self) -> Mask:
        return self.where(Bond.__instancecheck__)

    @cached_property
    def futures(self) -> Mask:
        return self.where(Contract.__instancecheck__)

    @cached_property
    def cash(self) -> Mask:
        return self.where(Cash.__instancecheck__)

    @cached_property
    def linkers(self) -> Mask:
        return self.where(lambda held: isinstance(held, Bond) and held.kind is BondKind.LINKER)

    @cached_property
    def lack_a_frequency(self) -> Mask:
        """Their own yield and price show how often they pay, and so cannot check each other."""
        return np.array([bool(each and each.quote) for each in self.descriptions], dtype=bool)[self.codes]
