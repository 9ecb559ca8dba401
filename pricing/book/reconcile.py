"""Checks that yesterday's positions, with today's trades, maturities and rolls, equal today's positions."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from pricing.book.groups import groups_of, is_own_grouping
from pricing.book.report import Group
from pricing.findings import Finding, warning
from pricing.market import Day
from pricing.messages import tr
from pricing.messages.titles import title_of
from pricing.products import Product, product_of
from pricing.products.positions import Positions

_ROUNDING = 1e-11  # the tolerance, as a share of the sizes that were added up


class Difference(NamedTuple):
    """A position that does not reconcile. Sizes are won of face, notional or cash, or contracts for a future."""

    day: date
    group: Group
    instrument: str
    kind: str
    opening: float
    traded: float
    """The net size traded, including deliveries."""
    closing: float

    @property
    def size(self) -> float:
        """How much more is held than should be."""
        return self.closing - self.opening - self.traded

    def finding(self, group: str) -> Finding:
        """The warning for this difference. `group` is the group's display name."""
        message = tr(
            "{instrument} in {group} differs by {size:+,.15g}: the positions have {closing:,.15g}, but the last close "
            "and the trades give {expected:,.15g}. Correct the trades or the positions.",
            instrument=self.instrument,
            group=group,
            size=round(self.size, 4),
            closing=round(self.closing, 4),
            expected=round(self.opening + self.traded, 4),
        )
        return warning(message, str(self.day))


class _Account(NamedTuple):
    product: Product[Any]
    terms: Hashable
    sizes: list[float]
    """The opening size, the size traded and the closing size."""


def reconcile(
    opening: Positions, traded: Positions, closing: Positions, start: Day, end: Day, by: Sequence[str] = ()
) -> list[Difference]:
    """Each position that differs, unless its own terms explain that. A position is its group, product and terms.

    A row that cannot be read is an error of the P&L, and its instrument is left out here.
    """
    accounts: dict[tuple[Group, str, Hashable], _Account] = {}
    for column, (name, table) in enumerate((("positions", opening), ("trades", traded), ("positions", closing))):
        instruments, codes = table.distinct
        known = [
            (product, each, product.identity(each)) if (product := product_of(each)) else None for each in instruments
        ]
        rows = zip(codes.tolist(), groups_of(table, by, name), table.quantities.tolist(), strict=True)
        for row, (code, group, size) in enumerate(rows):
            if found := known[code]:
                product, terms, identity = found
                account = accounts.setdefault((group, product.name, identity), _Account(product, terms, [0.0] * 3))
                account.sizes[column] += math.nan if row in table.problems else size
    _deliver(accounts, by, end.today)
    unread = {
        each.texts[row] for each in (opening, traded, closing) for row in each.problems if not each.instruments[row]
    }
    return [
        Difference(end.today, group, title_of(str(terms)), product.kind(terms), *sizes)
        for (group, *_), (product, terms, sizes) in accounts.items()
        if abs(sizes[2] - sizes[0] - sizes[1]) > _ROUNDING * max(map(abs, sizes))
        and str(terms) not in unread
        and not product.explains_change(terms, sizes[0] + sizes[1], sizes[2], start, end)
    ]


def _deliver(accounts: dict[tuple[Group, str, Hashable], _Account], by: Sequence[str], today: date) -> None:
    """Converts each position that was due for delivery, and is no longer listed, into the instrument that
    it delivers.
    """
    for (group, *_), (product, terms, sizes) in list(accounts.items()):
        delivery = product.delivery(terms)
        if not delivery or delivery.day > today or sizes[2] or not (into := product_of(delivery.instrument)):
            continue
        row = Positions.of([delivery.instrument], [0.0])
        labels = {heading: [label] for heading, label in zip(by, group, strict=True) if not is_own_grouping(heading)}
        key = groups_of(replace(row, columns=labels), by)[0], into.name, into.identity(delivery.instrument)
        accounts.setdefault(key, _Account(into, delivery.instrument, [0.0] * 3)).sizes[1] += sizes[0] + sizes[1]
        sizes[1] = -sizes[0]
