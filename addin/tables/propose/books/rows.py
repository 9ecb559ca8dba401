"""Which rows count: not totals under other names, remarks such as an average, repeats, or the books of earlier days."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import TypeAlias

import numpy as np

from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.cells.text import serial_zero
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.rows import says_what_it_is
from addin.tables.apply.books.sums import group_totals
from addin.tables.apply.columns import days_in, meanings_in
from addin.tables.grouping import unique
from addin.tables.layout.value import SECTION, Column, Layout, Skip
from addin.tables.propose.draft import Draft, titles_of
from addin.tables.propose.proposal import setting
from addin.tables.text.dates import STALE_DAYS, is_date
from addin.tables.text.figures import numbers_in
from addin.tables.text.instruments import has_the_shape_of_one, instrument_in
from addin.tables.text.kinds import quoted
from addin.tables.text.units import squeeze
from addin.tables.vocabulary.roles import is_of_another_kind
from addin.tables.vocabulary.terms import has_term, side_of
from pricing.batches import factorize
from pricing.errors import PricingError
from pricing.findings import some
from pricing.messages import tr, tr_later
from pricing.numeric import Floats

_MOST_LABELS, _MOST_BOOKS, _MOST_VIEWS = 2000, 40, 6
_ENDS_AS_A_SUM = re.compile(r"(?:^|[^가-힣]|[합소총누채물권금])계\W*$")
"""계 stands apart, or follows a kind of holding, as in 국고채계. An issuer's name may end in it too, as 신세계 does."""
_Book: TypeAlias = set[tuple[object, Cell]]
"""One day's positions, each as its instrument and its size."""


def with_labels(layout: Layout, bodies: Sequence[Body], context: Context) -> Layout:
    """Lists the labels of totals, and skips remarks and summaries. Each total is later checked against its rows."""
    totals, skips = list[str](), list[Skip]()
    for body in bodies:
        heading = body.heading("instrument") or body.heading("isin")
        labels = _only_labels(body, heading, _unknown_names(body, context))
        totals += [name for name in labels if not _is_a_remark(name)]
        totals += [*_beside_the_names(body, heading), *(label_of(body.keys[at]) for at in group_totals(body, context))]
        skips += [Skip(heading, unique(filter(_is_a_remark, labels))), Skip(SECTION, tuple(_summaries(body, context)))]
    return replace(layout, totals=unique(totals), skip=unique(each for each in skips if each.values))


def _unknown_names(body: Body, context: Context) -> list[str]:
    names = [cell for cell in dict.fromkeys(body.keys) if isinstance(cell, str)]
    unknown = [name for name in names if isinstance(context.instrument(name), PricingError)]
    return [name for name in unknown if not has_the_shape_of_one(name)]


def _is_a_remark(name: str) -> bool:
    return name.endswith(":") or (len(name) < 16 and has_term(name, "not_sums"))


def _summaries(body: Body, context: Context) -> Iterator[str]:
    """The titles of tables under the book that name no instrument, and come to the same size as the rest."""
    if titled := [each for each in body.sections[1:] if each.entries and has_term(" ".join(each.texts), "totals")]:
        sizes = np.nan_to_num(numbers_in(body.cells(body.size), context.options))
        unknown = set(_unknown_names(body, context))
        for section in titled:
            start, stop = section.entries.start, section.entries.stop
            if unknown.issuperset(body.keys[start:stop]) and np.isclose(sizes[start:stop].sum(), sizes[:start].sum()):
                yield section.texts[-1]


def _only_labels(body: Body, heading: str, names: Sequence[str]) -> list[str]:
    """Those that read as totals or remarks. But one beside a code, a maturity or a product is an instrument's name."""
    labels = [name for name in names if _is_a_total(name) or _is_a_remark(name)]
    left = set(labels)
    for row, name in zip(body.rows, body.keys, strict=True):
        if name in left:
            has_terms = any(body.cell(row, role) for role in ("isin", "maturity") if body.heading(role) != heading)
            is_the_whole_product = name == body.cell(row, "product") or has_term(str(name), "families")
            if has_terms or (body.has("product") and not is_the_whole_product and says_what_it_is(body, row)):
                left.remove(str(name))
    return [name for name in labels if name in left]


@lru_cache(maxsize=8192)
def _is_a_total(name: str) -> bool:
    word = squeeze(name)
    is_a_group = len(word) < 14 and has_term(word, "groups")
    is_a_count = word.startswith("총") and word.endswith(("건", "종목"))
    is_a_sum = has_term(word, "totals") or has_term(word, "families") or bool(_ENDS_AS_A_SUM.search(name))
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
    if draft.context.is_trades or not headings or len(set(body.keys)) == len(body.keys):
        return
    names, held = factorize(body.keys)
    sizes = np.nan_to_num(numbers_in(body.cells(draft.size), draft.options))
    if body.has("side"):
        sizes = np.where(np.array(meanings_in(body, "side")[0]) == "short", -np.abs(sizes), sizes)
    text = tr_later("Under '{heading}', the positions of '{whole}' are in {parts} too, and may be counted twice.")
    for heading in headings:
        cells, codes = factorize(body.under(heading))
        labels, books = list(map(label_of, cells)), np.zeros((len(cells), len(names)))
        np.add.at(books, (codes, held), sizes)
        for whole, parts in islice(_alike(labels, books, has_term(heading, "groups")), 1):
            yield tr(text, heading=heading, whole=labels[whole], parts=quoted(labels[part] for part in parts))


def _alike(labels: Sequence[str], books: Floats, are_groups: bool) -> Iterator[tuple[int, list[int]]]:
    """Each label whose book repeats some others', with those. `books` has the sizes by label and instrument."""
    for whole, label in enumerate(labels):
        own, rest = books[whole], [part for part in range(len(labels)) if part != whole]
        children = [part for part in rest if label and labels[part].startswith(label)]
        singles = [[part] for part in rest] if not are_groups and len(labels) <= _MOST_VIEWS else []
        for parts in filter(None, (children, rest, *singles)):
            theirs = books[parts].sum(axis=0)
            shared, equal = np.count_nonzero(own * theirs), np.count_nonzero(own[np.isclose(own, theirs)])
            if are_groups:  # two funds may hold the same, so only the sum of several counts
                is_alike = len(parts) > 1 and np.allclose(own, theirs) and (shared > 1 or parts is children)
            else:
                is_another_days = len(parts) == 1 and is_of_another_kind(label)  # as 전일 beside 당일 is
                is_alike = is_another_days or (shared > 1 and 2 * equal >= np.count_nonzero(own))
            if shared and is_alike:
                yield whole, parts


def with_dates(draft: Draft) -> Draft:
    """Settles whether a column of dates says when each row was held, or when it was bought."""
    if draft.context.is_trades or "date" in draft.chosen:
        return draft
    if heading := draft.heading("date"):
        if has_term(heading, "as_of") or sum(not is_missing(cell) for cell in draft.values(heading)) < 2:
            return draft
        books = _books_by_day(draft, heading)
        if not _has_an_instrument_twice(books):
            sentence = tr("'{heading}' is taken for the day of each purchase, so every row counts.", heading=heading)
            return draft.without("date").assuming(sentence)
        return draft if _are_daily_books(books) else _asking_which_days(draft, heading)
    for heading in draft.ignored:
        sample = [cell for cell in draft.body.under(heading)[:20] if not is_missing(cell)]
        is_of_dates = sample and not has_term(heading, "of_a_lot") and all(_is_a_date(cell, draft) for cell in sample)
        if is_of_dates and _has_an_instrument_twice(_books_by_day(draft, heading)):
            return _asking_which_days(draft, heading)
    return draft


def _books_by_day(draft: Draft, heading: str) -> list[_Book]:
    body, books = draft.body, dict[Cell, _Book]()
    columns = map(body.cells, (draft.size, "isin", "coupon", "maturity"))
    for day, name, size, *terms in set(zip(body.under(heading), body.keys, *columns, strict=True)):
        if name is not None:
            books.setdefault(day, set()).add((instrument_in(name) or (name, *terms), size))
    return list(books.values())


def _has_an_instrument_twice(books: Sequence[_Book]) -> bool:
    names = [{instrument for instrument, _ in book} for book in books]
    return sum(map(len, names)) > len(set().union(*names))


def _are_daily_books(books: Sequence[_Book]) -> bool:
    """At least two of each day's positions, and half of them, are there on another day with the same size."""
    days_held = Counter(position for book in books for position in book)
    return all(sum(days_held[position] > 1 for position in book) >= max(2, len(book) / 2) for book in books)


def _asking_which_days(draft: Draft, heading: str) -> Draft:
    days = some([label_of(cell) for cell in draft.values(heading) if not is_missing(cell)], 3)
    text = tr_later("'{heading}' has several dates ({days}), so a position may be there twice. Which rows count?")
    choices = [
        draft.choice(tr("Those of the last date"), date=Column(heading)),
        draft.choice(tr("All of them"), date=None),
    ]
    last, every = draft.flag("date", heading), draft.flag("date")
    flags = tr("{last} for the last date alone, or {every} to add every row", last=last, every=every)
    in_a_range = tr("Select one day's rows, or head the column 'purchase date' to add them all.")
    return draft.asking(tr(text, heading=heading, days=days), choices, flags, in_a_range)


def without_purchase_settlement(draft: Draft) -> Draft:
    """In an undated table, one settlement date beside the market's prices is that of a purchase."""
    if draft.context.is_trades or "settle" in draft.chosen or not draft.has("settle"):
        return draft
    with suppress(PricingError):
        if any(days_in(draft.body, "date", draft.options, draft.context.settle)) or titles_of(draft.body):
            return draft
    return draft.without("settle") if has_term(draft.heading("price"), "at_market") else draft


def _is_a_date(cell: Cell, draft: Draft) -> bool:
    """A range gives a date as its serial, which is told from an amount only by being near settlement."""
    settle = draft.context.settle
    if isinstance(cell, float) and settle and cell % 1 == 0 and cell % 100:
        return -STALE_DAYS <= (settle - serial_zero.get()).days - cell <= 366
    return is_date(cell) and not re.fullmatch(r"\d{1,5}(?:\.\d+)?", label_of(cell))
