"""The table of issues: the terms that a short name or an ISIN stands for."""

import csv
from collections.abc import Iterable
from datetime import date
from functools import cache, cached_property
from pathlib import Path

from pricing.bonds.spelling import compact, split_name
from pricing.bonds.terms import Bond, BondKind


class IssueTable:
    """Bonds by ISIN, by name, by name without the serial, and by serial. Of two that share a key, the later wins."""

    def __init__(self, bonds: Iterable[Bond]) -> None:
        self.bonds = tuple(bonds)
        self._by_key = {key: bond for bond in self.bonds for key in _keys(bond)}

    def find(self, key: str) -> Bond | None:
        """The bond with that compact ISIN, name or serial."""
        return self._by_key.get(key)

    def with_bonds(self, bonds: Iterable[Bond]) -> "IssueTable":
        """This table with more bonds. One that has the ISIN or name of a bond here replaces it under all its keys."""
        added = tuple(bonds)
        table = IssueTable(self.bonds + added)
        for bond in added:
            for old in filter(None, map(self.find, _keys(bond))):
                if not _are_twins(old, bond):
                    table._by_key.update(dict.fromkeys(_keys(old), bond))
        current = set(table._by_key.values())
        table.bonds = tuple(dict.fromkeys(bond for bond in table.bonds if bond in current))
        return table

    @cached_property
    def runs_to(self) -> date:
        """The latest issue date."""
        return max(bond.issue for bond in self.bonds if bond.issue)


def _are_twins(one: Bond, other: Bond) -> bool:
    """Two issues that share a coupon and a maturity, and so a name but for its serial."""
    names = [split_name(compact(bond.name)) for bond in (one, other)]
    serials = {name.serial for name in names if name and name.serial}
    return len(serials) == 2 and not (one.isin and one.isin == other.isin)


def _keys(bond: Bond) -> list[str]:
    keys = [bond.isin, compact(bond.name)]
    if name := split_name(keys[-1]):
        keys += [str(name), name.stem]
        if name.serial and bond.kind.pays_coupons:  # a STRIP carries its parent's serial
            keys.append(str(name.serial))
    return [key for key in keys if key]


@cache
def shipped_issues() -> IssueTable:
    """The issues known at this release."""
    with Path(__file__).with_name("issues.csv").open(encoding="utf-8", newline="") as file:
        return IssueTable(
            Bond(
                float(row["coupon"]),
                date.fromisoformat(row["maturity"]),
                int(row["frequency"]),
                date.fromisoformat(row["issue"]) if row["issue"] else None,
                BondKind(row["kind"]),
                row["name"],
                row["isin"],
            )
            for row in csv.DictReader(file)
        )
