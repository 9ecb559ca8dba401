"""Adding to the desk's data and taking from it. Each function gives a line for every change."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

from addin.desk import store
from addin.desk.baskets import BASKETS, checked_baskets
from addin.desk.holidays import HOLIDAYS
from addin.desk.issues import ISSUES, identifiers
from addin.desk.subject import Entries, Subject
from pricing.bonds import Bond, shipped_issues
from pricing.bonds.spelling import compact, split_name
from pricing.errors import Impossible, Missing


def add(subject: Subject, entries: Entries, replace: bool = False) -> list[str]:
    """All of them, or none. Only with `replace` may an issue take the ISIN or serial of a different bond."""
    entries = checked_baskets(entries) if subject is BASKETS else entries
    lines: list[str] = []

    def merge(old: Entries) -> Entries:
        kept, new = old, entries
        if subject is ISSUES:
            new = {key: _completed(bond, old[key]) if key in old else bond for key, bond in entries.items()}
            kept = _without_rivals(old, new.values(), replace)
        lines.extend(
            f"Removed {_described(subject, key, old[key])}." for key in old if key not in kept and key not in new
        )
        for key, entry in new.items():
            verb = "Added" if key not in old else "Already had" if old[key] == entry else "Changed"
            lines.append(f"{verb} {_described(subject, key, entry)}.")
        return kept | new

    store.update(subject, merge)
    return lines


def remove(subject: Subject, given: str, matches: Callable[[Any, Any], bool]) -> list[str]:
    """Those of the desk's entries whose key and value match. What we ship then applies again."""
    lines: list[str] = []

    def drop(old: Entries) -> Entries:
        gone = [key for key, entry in old.items() if matches(key, entry)]
        if not gone:
            raise Missing("", f"'{given}' is not among the desk's own {subject.name}; 'ktb data' lists them")
        lines.extend(f"Removed {_described(subject, key, old[key])}." for key in gone)
        return {key: entry for key, entry in old.items() if key not in gone}

    store.update(subject, drop)
    return lines


def _completed(bond: Bond, earlier: Bond) -> Bond:
    """A correction keeps the ISIN and issue date that it does not mention."""
    return dataclasses.replace(bond, isin=bond.isin or earlier.isin, issue=bond.issue or earlier.issue)


def _without_rivals(old: Entries, added: Iterable[Bond], replace: bool) -> Entries:
    """A mistyped ISIN or serial would otherwise put this bond's terms under another's name, for the whole desk."""
    owners = {key: bond for bond in (*shipped_issues().bonds, *old.values()) for key in identifiers(bond)}
    kept = dict(old)
    for bond in added:
        for key in identifiers(bond):
            if rival := owners.get(key):
                if _stem(rival) != _stem(bond) and not replace:
                    raise Impossible(str(bond), f"{key} belongs to {rival}; check it, or give --replace")
                kept.pop(compact(rival.name), None)
    return kept


def _stem(bond: Bond) -> str:
    name = split_name(compact(bond.name))
    return name.stem if name else compact(bond.name)


def _described(subject: Subject, key: Any, entry: Any) -> str:
    if subject is BASKETS:
        return f"the basket of {key}: {', '.join(entry.names)}"
    if subject is HOLIDAYS:
        return f"{entry.day:%Y-%m-%d} as {entry.status} for {entry.market.replace('both', 'bonds and futures')}"
    terms = Bond(entry.coupon, entry.maturity, entry.frequency, entry.issue, entry.kind)
    return f"{entry}: {str(terms).removeprefix('Bond ')}" + f", {entry.isin}" * bool(entry.isin)
