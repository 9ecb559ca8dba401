"""Which column plays which role, going by its heading."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import TypeAlias

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.tables.layout.flags import columns_named
from addin.tables.layout.headers import Header
from addin.tables.text.units import heading_of, squeeze, unit_in
from addin.tables.vocabulary.terms import has_term, section

Roles: TypeAlias = Mapping[str, str]
"""Each role's headings, squeezed and apart by spaces. Those after a `>` serve only where none before it is there.
One that starts with `=` serves only as a whole heading; a word that starts with `!` bars any heading that has it."""
Parts: TypeAlias = tuple[str, ...]
"""A column's heading, from its top row to its bottom one."""
_Vocabulary: TypeAlias = tuple[tuple[str, str], ...]
_EXACT, _QUALIFIED, _IN_PART = range(3)
_LIKE_A_UNIT = re.compile(r"^[(\[]|[원엔$]$|won|달러|00", re.I)


def best_columns(headings: Mapping[int, Parts], roles: Roles) -> dict[str, list[int]]:
    """By the headings alone."""
    vocabulary, found = tuple(roles.items()), {}
    ranks: dict[str, dict[int, tuple[int, int]]] = {}
    for column, parts in headings.items():
        for role, rank in _fits(parts, vocabulary).items() if parts else ():
            ranks.setdefault(role, {})[column] = rank
    for role, by_column in ranks.items():
        best = min(by_column.values())
        found[role] = [column for column, rank in by_column.items() if rank == best]
        if best[1] == _IN_PART:  # a word that means nothing here cannot tell a column from its neighbours
            shared = {part for part in headings[found[role][0]] if role in _fits((part,), vocabulary)}
            found[role] = sorted(
                {
                    *found[role],
                    *(c for c in headings if shared.intersection(headings[c]) and not _fits(headings[c], vocabulary)),
                }
            )
    return found


def roles_of(cell: Cell, roles: Roles) -> Sequence[str]:
    return list(_fits((label_of(cell),), tuple(roles.items()))) if isinstance(cell, str) else ()


def is_of_another_kind(heading: Cell) -> bool:
    """Whether it speaks of yesterday, of cost or of a change, and so not of what is held now."""
    return has_term(label_of(heading), "of_another_kind")


@lru_cache(maxsize=32)
def _tiers(vocabulary: _Vocabulary) -> dict[str, dict[str, int]]:
    """For each heading, its tier in each role that it can play."""
    tiers: dict[str, dict[str, int]] = {}
    for role, headings in vocabulary:
        for tier, words in enumerate(headings.split(">")):
            for word in words.split():
                tiers.setdefault(word, {}).setdefault(role, tier)
    return tiers


@lru_cache(maxsize=4096)
def _fits(parts: Parts, vocabulary: _Vocabulary) -> dict[str, tuple[int, int]]:
    """The roles that a heading can play, each with its tier and how closely it fits."""
    tiers, text = _tiers(vocabulary), squeeze("".join(parts))
    found = _closest(parts, tiers) or _as_alternatives(parts, tiers)
    barred = {role for word, roles in tiers.items() if word[0] == "!" and word[1:] in text for role in roles}
    return {role: rank for role, rank in found.items() if role not in barred}


def _as_alternatives(parts: Parts, tiers: Mapping[str, dict[str, int]]) -> dict[str, tuple[int, int]]:
    """One column for several kinds of asset, as Shares / Par value, holds quantities."""
    halves = [_closest((half,), tiers) for half in parts[0].split("/")] if len(parts) == 1 and "/" in parts[0] else [{}]
    if all(half.keys() & {"quantity", "face", "contracts"} for half in halves):
        return {"quantity": (1, _QUALIFIED)}
    return {role: rank for role, rank in halves[0].items() if all(role in half for half in halves)}


def _closest(parts: Parts, tiers: Mapping[str, dict[str, int]]) -> dict[str, tuple[int, int]]:
    pieces = [piece for part in parts for piece in part.split(": ") if not unit_in(piece)]
    names = list(dict.fromkeys(filter(None, (heading_of(piece).name for piece in pieces))))
    wholes = ["".join(names), "".join(reversed(names))]
    if has_term(wholes[0], "false_friends") and len(names) == 1:
        return {}
    if alone := tiers.get("=" + wholes[0]):
        return {role: (tier, _EXACT) for role, tier in alone.items()}
    for closeness, spellings in ((_EXACT, wholes), (_QUALIFIED, [each for whole in wholes for each in _bare(whole)])):
        for spelling in spellings:
            if found := _in_either_language(spelling, tiers):
                return {role: (tier, closeness) for role, tier in found.items()}
    lowest_first = sorted(names, key=lambda name: (name.isascii(), -names.index(name)))  # English may only translate
    for name in lowest_first if len(names) > 1 else ():
        if found := next((fit for each in (name, *_bare(name)) if (fit := _in_either_language(each, tiers))), {}):
            if any(is_of_another_kind(other) for other in names if other != name):
                return {}
            if name != names[-1] and _LIKE_A_UNIT.search(pieces[-1]):
                return {}
            return {role: (tier, _IN_PART) for role, tier in found.items()}
    return {}


def _bare(name: str) -> list[str]:
    """Without one harmless qualifier at either end, then without two."""

    def shorter(each: str) -> list[str]:
        return [each[: m.start()] + each[m.end() :] for m in _qualifiers().finditer(each)]

    return [*shorter(name), *(twice for once in shorter(name) for twice in shorter(once))]


@cache
def _qualifiers() -> re.Pattern[str]:
    words = "|".join(section("terms")["qualifiers"].split())
    return re.compile(f"^(?:{words})|(?:{words})$")


def _in_either_language(name: str, tiers: Mapping[str, dict[str, int]]) -> dict[str, int]:
    """A heading in both languages, as 종목 Bond, fits where both its halves do."""
    if name in tiers:
        return tiers[name]
    halves = [tiers.get(half, {}) for half in re.findall(r"[가-힣]+|[^가-힣]+", name)] or [{}]
    return {role: min(half[role] for half in halves) for role in halves[0] if all(role in half for half in halves)}


def match_roles(header: Header, roles: Roles, chosen: Mapping[str, str]) -> dict[str, list[str]]:
    """For each role, the columns that --column has `chosen`, or else those whose headings fit it best."""
    named = {role: columns_named(text, header) for role, text in chosen.items() if text}
    taken = {column for columns in named.values() for column in columns}
    fitting = best_columns({column: parts for column, parts in header.parts.items() if column not in taken}, roles)
    found = {role: columns for role, columns in fitting.items() if role not in chosen} | named
    return {role: [header.names[column] for column in columns] for role, columns in found.items() if columns}
