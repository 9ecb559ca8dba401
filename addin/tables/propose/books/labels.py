"""Rows that should not count: totals under other names, remarks such as an average, and rows that are there twice."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress

import numpy as np

from addin.cells.labels import label_of
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.rows import says_what_it_is
from addin.tables.apply.books.sums import group_totals
from addin.tables.apply.columns import meanings_in
from addin.tables.grouping import distinct_of, unique
from addin.tables.layout.value import SECTION, Layout, Skip
from addin.tables.propose.draft import Draft
from addin.tables.propose.proposal import setting
from addin.tables.text.figures import numbers_in
from addin.tables.text.instruments import has_the_shape_of_one
from addin.tables.text.kinds import quoted
from addin.tables.text.units import squeeze
from addin.tables.vocabulary.roles import is_of_another_kind
from addin.tables.vocabulary.terms import has_term, side_of
from pricing.errors import PricingError
from pricing.findings import some
from pricing.messages import tr
from pricing.numeric import Floats

_MOST_LABELS, _MOST_BOOKS, _MOST_VIEWS = 2000, 40, 6


def with_labels(layout: Layout, bodies: Sequence[Body], context: Context) -> Layout:
    """Each such total is checked against its rows, so a bond that is taken for one is still noticed."""
    totals, skips = list[str](), list[Skip]()
    for body in bodies:
        heading = body.heading("instrument") or body.heading("isin")
        labels = _only_labels(body, heading, _unknown_names(body, context))
        totals += [name for name in labels if not _is_a_remark(name)]
        totals += [*_beside_the_names(body, heading), *(label_of(body.keys[at]) for at in group_totals(body, context))]
        skips += [Skip(heading, unique(filter(_is_a_remark, labels))), Skip(SECTION, _summaries(body, context))]
    return replace(layout, totals=unique(totals), skip=unique(each for each in skips if each.values))


def _unknown_names(body: Body, context: Context) -> list[str]:
    names = (cell for cell in dict.fromkeys(body.keys) if isinstance(cell, str))
    return [
        name for name in names if isinstance(context.instrument(name), PricingError) and not has_the_shape_of_one(name)
    ]


def _is_a_remark(name: str) -> bool:
    return name.endswith(":") or (len(name) < 16 and has_term(name, "not_sums"))


def _summaries(body: Body, context: Context) -> tuple[str, ...]:
    """The titles of tables under the book that name no instrument, and come to the same size as the rest."""
    titled = [each for each in body.sections[1:] if each.entries and has_term(" ".join(each.texts), "totals")]
    if not titled:
        return ()
    sizes, unknown = (
        np.nan_to_num(numbers_in(body.cells(body.size), context.options)),
        set(_unknown_names(body, context)),
    )
    parts = ((each.texts[-1], slice(each.entries.start, each.entries.stop)) for each in titled)
    return tuple(
        t
        for t, at in parts
        if unknown.issuperset(body.keys[at]) and np.isclose(sizes[at].sum(), sizes[: at.start].sum())
    )


def _only_labels(body: Body, heading: str, names: Sequence[str]) -> list[str]:
    """Those that read as totals or remarks. But one beside a code, a maturity or a product is an instrument's name."""
    labels = {name: True for name in names if _is_a_total(name) or _is_a_remark(name)}
    for row, name in compress(zip(body.rows, body.keys, strict=True), map(labels.__contains__, body.keys)):
        has_terms = any(body.cell(row, role) for role in ("isin", "maturity") if body.heading(role) != heading)
        is_the_whole_product = name == body.cell(row, "product") or has_term(str(name), "families")
        if has_terms or (body.has("product") and not is_the_whole_product and says_what_it_is(body, row)):
            labels[str(name)] = False
    return [name for name in labels if labels[name]]


@lru_cache(maxsize=8192)
def _is_a_total(name: str) -> bool:
    word = squeeze(name)
    is_a_group = len(word) < 14 and has_term(word, "groups")
    is_a_count = word.startswith("총") and word.endswith(("건", "종목"))
    is_a_sum = has_term(word, "totals") or has_term(word, "families") or word.endswith("계")
    return is_a_sum or is_a_group or is_a_count or bool(side_of(name))


def _beside_the_names(body: Body, heading: str) -> list[str]:
    """In a column of groups: 전사 over its funds' rows, or B 요약 on a row with no name."""
    found, has_nameless = [], None in body.under(heading)
    for column in body.others():
        if 1 < len(cells := set(body.at(column))) <= _MOST_LABELS:
            found += [cell for cell in cells if isinstance(cell, str) and has_term(cell, "wholes")]
        if has_nameless:
            nameless = {cell for cell, name in zip(body.at(column), body.under(heading), strict=True) if name is None}
            found += [cell for cell in nameless if isinstance(cell, str) and has_term(cell, "totals")]
    return sorted(found)


def with_tickets_asked(draft: Draft) -> Draft:
    if not (lines := [body.page.lines[body.rows[entry]] for body in draft.bodies for entry in body.repeats()]):
        return draft
    text = tr("Line {lines} repeats a row above, ticket and all. Does it count again?", lines=some(lines))
    choices = [setting(tr("No"), skip_repeats=True), draft.choice(tr("Yes"), ticket=None)]
    return draft.asking(text, choices, draft.flag("ticket"), tr("Delete one of them, or correct its number."))


def doubled(draft: Draft) -> Iterator[str]:
    """A sentence for each ignored column in which one label's positions are those of other labels over again."""
    body = draft.body
    headings = [each for each in draft.ignored if 1 < len(set(body.under(each))) <= _MOST_BOOKS]
    if draft.context.is_trades or not headings:
        return
    names, held = distinct_of(body.keys)
    sizes = np.nan_to_num(numbers_in(body.cells(body.size or "value"), draft.options))
    sizes = (
        np.where(np.array(meanings_in(body, "side")[0]) == "short", -np.abs(sizes), sizes)
        if body.has("side")
        else sizes
    )
    for heading in headings if len(names) < len(held) else ():
        cells, codes = distinct_of(body.under(heading))
        labels, books = list(map(label_of, cells)), np.zeros((len(cells), len(names)))
        np.add.at(books, (codes, held), sizes)
        if found := next(_alike(labels, books, has_term(heading, "groups")), None):
            yield tr(
                "Under '{heading}', the positions of '{whole}' are in {parts} too, and may be counted twice.",
                heading=heading,
                whole=labels[found[0]],
                parts=quoted(labels[part] for part in found[1]),
            )


def _alike(labels: Sequence[str], books: Floats, are_groups: bool) -> Iterator[tuple[int, list[int]]]:
    """Each label whose book is the sum of some others'. Two funds may hold the same, but two versions are one book."""
    for whole, label in enumerate(labels):
        rest = [part for part in range(len(labels)) if part != whole]
        children = [part for part in rest if label and labels[part].startswith(label)]
        views = [[part] for part in rest] if not are_groups and len(labels) <= _MOST_VIEWS else []
        for parts in filter(None, (children, rest, *views)):
            own, theirs = books[whole], books[parts].sum(axis=0)
            shared, equal = np.count_nonzero(own * theirs), np.count_nonzero(own[np.isclose(own, theirs)])
            if are_groups:
                is_alike = shared and np.allclose(own, theirs) and len(parts) > 1 and (shared > 1 or parts is children)
            else:
                is_another_days = shared and len(parts) == 1 and is_of_another_kind(label)  # as 전일 beside 당일 is
                is_alike = is_another_days or (shared > 1 and 2 * equal >= np.count_nonzero(own))
            if is_alike:
                yield whole, parts
