"""A P&L's positions and trades as one table, with each row linked to the others in its instrument."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial
from typing import Any

import numpy as np

from pricing.batches import Indexes, factorize
from pricing.book.deals import Deals, deals_between
from pricing.book.marked import MarkedBook
from pricing.errors import Missing, PricingError
from pricing.findings import Finding, detail, warning
from pricing.market import Day
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.products import Product, product_of
from pricing.products.positions import Positions, Trades, heading_key, joined
from pricing.products.registry import by_product
from pricing.products.rows import Dealt, Legs, Rows, pick

_NOT_LABELS = {"instrument", "bond", "side", "date", "note"}
"""The columns of text that do not say whose position a row is, as a fund's name does."""


def legs_table(positions: Positions, deals: Deals) -> Positions:
    return joined(positions, replace(deals.positions, problems=deals.dealt.notes.problems))


def legs_by_product(
    table: Positions, deals: Deals, closing: Positions, group_of: Indexes, start: Day, notes: RowNotes
) -> Iterator[tuple[Product[Any], Legs[Any]]]:
    """Each product with its legs, from the `legs_table`. A leg whose row in `closing` is unreadable fails
    in `notes`.
    """
    count = len(table) - len(deals.rows)
    since = [start.today] * count + deals.dates
    at_start = Dealt.blank([start.settle] * count)
    dealt = [np.concatenate(pair) for pair in zip(at_start[:-1], deals.dealt[:-1], strict=True)]
    _fail_with_closing(table, closing, notes)
    closing_rows = dict(by_product(closing, RowNotes()))
    for product, rows in by_product(table, notes):
        held, ends = int((rows.at < count).sum()), closing_rows.get(product) or rows[:0]
        position_of = np.append(np.arange(held), _nearest(product, rows[held:], rows[:held])).astype(np.intp)
        identities = factorize(map(product.identity, rows.terms))[1][rows.codes]
        dates = [since[row] for row in rows.at.tolist()]
        yield (
            product,
            Legs(
                _with_inherited_marks(rows, position_of),
                held,
                dates,
                Dealt._make([*(column[rows.at] for column in dealt), RowNotes()]),
                position_of,
                _last_trades(identities, sorted(range(held, len(rows)), key=dates.__getitem__)),
                _is_closed(identities, group_of[rows.at], rows),
                replace(ends, own=replace(ends.own, day=closing.day, are_purchases=closing.own.are_purchases)),
                _nearest(product, rows, ends),
            ),
        )


def _fail_with_closing(table: Positions, closing: Positions, notes: RowNotes) -> None:
    damaged: dict[Hashable, PricingError] = {
        product.identity(held): problem.about("closing")
        for row, problem in closing.problems.items()
        if (product := product_of(held := closing.instruments[row]))
    }
    for row, held in enumerate(table.instruments if damaged else ()):
        if (product := product_of(held)) and (problem := damaged.get(product.identity(held))):
            notes.problems[row] = problem


def _nearest(product: Product[Any], rows: Rows[Any], others: Rows[Any]) -> Indexes:
    """For each row, the row of `others` with the same instrument, or -1. Among several, the most shared labels win."""
    if not len(rows) or not len(others):
        return np.full(len(rows), -1, dtype=np.intp)
    candidates: dict[Hashable, list[int]] = {}
    keys = list(map(product.identity, others.terms))
    for index, code in enumerate(others.codes.tolist()):
        candidates.setdefault(keys[code], []).append(index)
    choices = [candidates.get(product.identity(terms), [-1]) for terms in rows.terms]
    found = np.array([each[0] for each in choices], dtype=np.intp)[rows.codes]
    if (has_rivals := np.array([len(each) > 1 for each in choices])[rows.codes]).any():
        rivals = np.array(sorted({index for each in choices if len(each) > 1 for index in each}), dtype=np.intp)
        found[has_rivals] = rivals[_best_label_matches(product, rows[has_rivals], others[rivals])]
    return found


def _best_label_matches(product: Product[Any], rows: Rows[Any], others: Rows[Any]) -> list[int]:
    """Like `_nearest`, where `others` hold every row's instrument."""
    shared = {heading_key(name) for name in rows.table.columns} & {heading_key(name) for name in others.table.columns}
    own, theirs = (_labels(each, sorted(shared - _NOT_LABELS)) for each in (rows, others))
    candidates: dict[Hashable, dict[tuple[str, ...], int]] = {}
    for index, (terms, labels) in enumerate(zip(others.each, theirs, strict=True)):
        candidates.setdefault(product.identity(terms), {}).setdefault(labels, index)

    @cache
    def best(code: int, labels: tuple[str, ...]) -> int:
        among = candidates[product.identity(rows.terms[code])]
        return among[labels if labels in among else max(among, key=partial(_in_common, labels))]

    return list(map(best, rows.codes.tolist(), own))


def _in_common(one: Sequence[str], other: Sequence[str]) -> int:
    return sum(bool(first) and first == second for first, second in zip(one, other, strict=True))


def _labels(rows: Rows[Any], headings: Sequence[str]) -> list[tuple[str, ...]]:
    """Each row's texts under those headings, such as its fund's name."""
    columns = [rows.table.column(heading) or () for heading in headings]
    return [tuple(cell if isinstance(cell := each[row], str) else "" for each in columns) for row in rows.at.tolist()]


def _with_inherited_marks(rows: Rows[Any], position_of: Indexes) -> Rows[Any]:
    """A trade takes a blank sector or spread from the position in its instrument."""
    own = rows.own
    spreads = np.where(np.isnan(own.spreads_bp), pick(own.spreads_bp, position_of), own.spreads_bp)
    sectors = np.where(own.sectors.astype(bool), own.sectors, np.append(own.sectors, "")[position_of])
    return rows.with_own(spreads_bp=spreads, sectors=sectors)


def _last_trades(identities: Indexes, trades_in_order: Sequence[int]) -> Indexes:
    last = np.full(identities.max() + 1, -1, dtype=np.intp)
    for row in trades_in_order:
        last[identities[row]] = row
    return last[identities]


def _is_closed(identities: Indexes, group_of: Indexes, rows: Rows[Any]) -> np.ndarray:
    _, holding = np.unique(group_of * (identities.max() + 1) + identities, return_inverse=True)
    net, gross = (np.bincount(holding, sizes) for sizes in (rows.quantities, np.abs(rows.quantities)))
    return (np.abs(net) <= 1e-12 * gross)[holding]


def after_trades(book: MarkedBook, trades: Trades) -> MarkedBook:
    """The book with the day's trades appended, except those that the positions already include.

    A trade takes the mark of the position in its instrument. If there is neither a position nor a market quote, it is
    marked at its own yield or price.
    """
    day, held_to = book.day, None if trades.are_undated else book.positions.trades_to
    deals = deals_between(trades, max(held_to or date.min, day.today - timedelta(days=1)), day.today, day.static)
    for row, problem in list(deals.dealt.notes.problems.items()):
        if isinstance(problem, Missing) and problem.argument == "price":  # a trade's cost does not affect its risk
            del deals.dealt.notes.problems[row]
    table, notes, parts = legs_table(book.positions, deals), RowNotes(), []
    nothing, one_group = Positions.of([], []), np.zeros(len(table), dtype=np.intp)
    for product, legs in legs_by_product(table, deals, nothing, one_group, book.day, notes):
        rows, own = legs.rows, legs.rows.own
        like = np.where(legs.position_of >= 0, legs.position_of, np.arange(len(rows)))
        marks = {"yields": own.yields[like], "prices": own.prices[like]}
        for name in ("index_ratios", "fixings"):
            marks[name] = np.where(np.isnan(getattr(own, name)), getattr(own, name)[like], getattr(own, name))
        parts.append((rows.at, product.mark(rows.with_own(**marks), book.day)))
    counts = {"count": len(deals.rows), "all": len(trades.deals), "day": day.today}
    added = (warning if len(trades.deals) and not deals.rows else detail)(
        tr("{count:,} of {all:,} trades are dated {day}, and are added.", **counts), "trades"
    )
    table = replace(table, findings=[*book.positions.findings, *findings_of_trades(book.positions, deals), added])
    return replace(MarkedBook.of(table, day, notes, parts), trade_rows=deals.rows)


def findings_of_trades(positions: Positions, deals: Deals) -> list[Finding]:
    """The trades' findings, renumbered by their rows in the `legs_table`."""
    return [replace(each, rows=tuple(len(positions) + row for row in each.rows)) for each in deals.positions.findings]
