"""Which column plays which role, going by its heading."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple, TypeAlias

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.tables.grouping import unique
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
_Tiers: TypeAlias = dict[str, dict[str, int]]
"""For each heading, its tier in each role that it can play."""
_EXACT, _QUALIFIED, _IN_PART = range(3)
_LIKE_A_UNIT = re.compile(r"^[(\[]|[원엔$]$|won|달러|00", re.I)


class _Fit(NamedTuple):
    """How well a heading fits a role. Less is better."""

    tier: int
    closeness: int


def _best_columns(headings: Mapping[int, Parts], roles: Roles) -> dict[str, list[int]]:
    """For each role, the columns whose headings fit it best."""
    vocabulary, found = tuple(roles.items()), {}
    fits = {column: _fits(parts, vocabulary) if parts else {} for column, parts in headings.items()}
    for role in unique(chain(*fits.values())):
        best = min(fit[role] for fit in fits.values() if role in fit)
        columns = [column for column, fit in fits.items() if fit.get(role) == best]
        if best.closeness == _IN_PART:  # a word that means nothing here cannot tell a column from its neighbours
            shared = {part for part in headings[columns[0]] if role in _fits((part,), vocabulary)}
            columns += [column for column, fit in fits.items() if not fit and shared.intersection(headings[column])]
        found[role] = sorted(columns)
    return found


@lru_cache(maxsize=32)
def _tiers(vocabulary: _Vocabulary) -> _Tiers:
    tiers: _Tiers = {}
    for role, headings in vocabulary:
        for tier, words in enumerate(headings.split(">")):
            for word in words.split():
                tiers.setdefault(word, {}).setdefault(role, tier)
    return tiers


def roles_of(cell: Cell, roles: Roles) -> Sequence[str]:
    return list(_fits((label_of(cell),), tuple(roles.items()))) if isinstance(cell, str) else ()


def is_of_another_kind(heading: Cell) -> bool:
    """Whether it speaks of yesterday, of cost or of a change, and so not of what is held now."""
    return has_term(label_of(heading), "of_another_kind")


@lru_cache(maxsize=4096)
def _fits(parts: Parts, vocabulary: _Vocabulary) -> dict[str, _Fit]:
    """The roles that a heading can play."""
    tiers, text = _tiers(vocabulary), squeeze("".join(parts))
    found = _closest(parts, tiers) or _as_alternatives(parts, tiers)
    barred = {role for word, roles in tiers.items() if word[0] == "!" and word[1:] in text for role in roles}
    return {role: fit for role, fit in found.items() if role not in barred}


def _as_alternatives(parts: Parts, tiers: _Tiers) -> dict[str, _Fit]:
    """One column for several kinds of asset, as Shares / Par value, holds quantities."""
    if len(parts) > 1 or "/" not in parts[0]:
        return {}
    halves = [_closest((half,), tiers) for half in parts[0].split("/")]
    if all(half.keys() & {"quantity", "face", "contracts"} for half in halves):
        return {"quantity": _Fit(1, _QUALIFIED)}
    return {role: fit for role, fit in halves[0].items() if all(role in half for half in halves)}


def _closest(parts: Parts, tiers: _Tiers) -> dict[str, _Fit]:
    """Tries the whole heading, then that without its qualifiers, and then each of its parts."""
    pieces = [piece for part in parts for piece in part.split(": ") if not unit_in(piece)]
    names = unique(heading_of(piece).name for piece in pieces)
    whole, upturned = "".join(names), "".join(reversed(names))
    if has_term(whole, "false_friends") and len(names) == 1:
        return {}
    alone = ["=" + whole] if "=" + whole in tiers else []
    found = _first_fit([*alone, whole, upturned], tiers, _EXACT)
    if found := found or _first_fit([*_bare(whole), *_bare(upturned)], tiers, _QUALIFIED):
        return found
    lowest_first = names[::-1]
    for name in sorted(lowest_first, key=str.isascii):  # English comes last, as it may only translate
        if found := _first_fit([name, *_bare(name)], tiers, _IN_PART):
            is_over_a_unit = name != names[-1] and _LIKE_A_UNIT.search(pieces[-1])
            return {} if is_over_a_unit or any(map(is_of_another_kind, set(names) - {name})) else found
    return {}


def _first_fit(spellings: Sequence[str], tiers: _Tiers, closeness: int) -> dict[str, _Fit]:
    """A heading in both languages, as 종목 Bond, fits where both its halves do."""
    for spelling in spellings:
        words = [spelling] if spelling in tiers else re.findall(r"[가-힣]+|[^가-힣]+", spelling)
        halves = [tiers.get(word, {}) for word in words] or [{}]
        if shared := [role for role in halves[0] if all(role in half for half in halves)]:
            return {role: _Fit(min(half[role] for half in halves), closeness) for role in shared}
    return {}


def _bare(name: str) -> list[str]:
    """Without one harmless qualifier at either end, then without two."""

    def shorter(text: str) -> list[str]:
        return [text[: found.start()] + text[found.end() :] for found in _qualifiers().finditer(text)]

    return [*shorter(name), *(twice for once in shorter(name) for twice in shorter(once))]


@cache
def _qualifiers() -> re.Pattern[str]:
    words = "|".join(section("terms")["qualifiers"].split())
    return re.compile(f"^(?:{words})|(?:{words})$")


def match_roles(header: Header, roles: Roles, chosen: Mapping[str, str]) -> dict[str, list[str]]:
    """For each role, the columns that --column has `chosen`, or else those whose headings fit it best."""
    named = {role: columns_named(text, header) for role, text in chosen.items() if text}
    taken = {column for columns in named.values() for column in columns}
    fitting = _best_columns({column: parts for column, parts in header.parts.items() if column not in taken}, roles)
    found = {role: columns for role, columns in fitting.items() if role not in chosen} | named
    return {role: [header.names[column] for column in columns] for role, columns in found.items() if columns}
