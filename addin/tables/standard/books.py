"""Positions and trades, a row for each entry, with all that their products need to be read again."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from addin.cells.results import with_gaps
from addin.desk import in_force
from addin.tables.grouping import unique
from addin.tables.layout.value import TableKind
from addin.tables.propose.books.proposing import roles_for
from addin.tables.standard.table import Columns, table_of
from addin.tables.vocabulary.roles import roles_of
from addin.tables.vocabulary.terms import product_named, side_of, status_of
from pricing.bonds import Bond, Doubt
from pricing.book import Positions, Trades
from pricing.book.report import kinds_of, names_of
from pricing.numeric import Floats
from pricing.products import product_of
from pricing.products.positions import TRADES_TO
from pricing.products.unsized import lack_faces
from workbooks.built_in import NOT_AVAILABLE
from workbooks.sheets.pasted import Table

_ALWAYS: tuple[str, ...] = ("instrument", "quantity", "yield", "price")
_TOLD_BY_NAME = {"bond", "future", "swap", "cash", "unknown"}
_FIGURES = ("duration", "cost", "realised", "upfront")


def positions_table(positions: Positions, others: Iterable[str] = (), clean_prices: Floats | None = None) -> Table:
    """With the file's columns of those headings. A row that could not be read has an error for its size.

    Prices that were all given clean are written clean, and so mean the same on whatever day the table is used.
    """
    columns, always = _columns(positions), _ALWAYS
    if clean_prices is not None and not np.isnan(clean_prices).all():
        others_prices = np.where(np.isnan(clean_prices), positions.prices, np.nan)
        if np.isnan(others_prices[np.array(kinds_of(positions)) != "future"]).all():
            columns |= {"price": [], "clean": with_gaps(clean_prices), "futures_price": with_gaps(others_prices)}
            always = _ALWAYS[:-1]
    dates = {"date": positions.day, "settle": positions.priced_for, TRADES_TO: positions.trades_to}
    columns |= {label: [day] * len(positions) for label, day in dates.items()}
    return table_of(columns, always, _own(positions, others))


def trades_table(trades: Trades | None, others: Iterable[str] = ()) -> Table:
    trades = trades or Trades.none()
    columns = {"date": trades.dates, **_columns(trades.deals), "settle": trades.settles}
    return table_of(columns, ("date", *_ALWAYS), _own(trades.deals, others))


def _own(positions: Positions, headings: Iterable[str]) -> Columns:
    return {heading: positions.columns[heading] for heading in headings}


def groups_among(positions: Positions, headings: Iterable[str]) -> list[str]:
    """Those columns that a formula would neither read as a role nor ask about, since they hold none of its terms."""
    roles = roles_for(TableKind.POSITIONS)

    def is_a_term(text: object) -> bool:
        return isinstance(text, str) and bool(side_of(text) or status_of(text) or product_named(text))

    return [
        heading
        for heading in headings
        if set(roles_of(heading, roles)) <= {"note"} and not any(map(is_a_term, {heading, *positions.columns[heading]}))
    ]


def needs_terms(positions: Positions) -> bool:
    """Whether it holds an instrument that its name alone does not tell."""
    return any(map(_terms_of, positions.distinct[0]))


def _columns(positions: Positions) -> dict[str, Sequence[Any]]:
    sizes, kinds = with_gaps(np.where(lack_faces(positions), np.nan, positions.quantities)), kinds_of(positions)
    distinct, codes = positions.distinct
    terms = list(map(_terms_of, distinct))
    is_named = np.array([isinstance(held, Bond) and not own for held, own in zip(distinct, terms, strict=True)], bool)
    has_mark = ~(np.isnan(positions.yields) & np.isnan(positions.prices))
    # A valuation that only repeats the size and the mark would fail its row once either was edited in the sheet.
    repeats = (is_named[codes] & has_mark) | np.isin(kinds, ("future", "cash"))
    labels = unique(label for own in terms for label in own)
    return {
        "instrument": [name or "?" for name in names_of(positions)],
        "quantity": [NOT_AVAILABLE if row in positions.problems else size for row, size in enumerate(sizes)],
        "yield": with_gaps(positions.yields),
        "price": with_gaps(positions.prices),
        "clean": [],  # these two keep their place for `positions_table`
        "futures_price": [],
        "product": [None if kind in _TOLD_BY_NAME else kind for kind in kinds],
        "value": with_gaps(np.where(repeats, np.nan, positions.numbers("value"))),
        "sector": [sector or None for sector in positions.sectors],
        "spread_bp": with_gaps(positions.spreads_bp),
        "index_ratio": with_gaps(positions.index_ratios),
        "fixing": with_gaps(positions.fixings),
        **{label: [terms[code].get(label) for code in codes.tolist()] for label in labels},
        **{label: with_gaps(positions.numbers(label)) for label in _FIGURES},
    }


def _terms_of(held: Hashable | None) -> dict[str, object]:
    """With its ISIN, by which a market or the desk's security master may know it."""
    product = product_of(held)
    terms = product.terms_columns(held, in_force.static_data()) if product else {}
    bond = getattr(held, "bond", held)
    if isinstance(bond, Bond) and Doubt.FREQUENCY_FITTED in bond.doubts:
        terms.pop("frequency", None)  # it is fitted again, and so the price still comes before the yield
    isin = getattr(bond, "isin", "")
    return {"isin": isin, **terms} if isin and (terms or not isinstance(held, Bond)) else terms
