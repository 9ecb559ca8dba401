"""The products that a book can hold."""

from abc import ABC
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from pricing.batches import Indexes, factorize
from pricing.bonds import IssueTable, parse_bond
from pricing.errors import Impossible, Missing
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.products.positions import Positions
from pricing.products.product import Product
from pricing.products.rows import Rows

if TYPE_CHECKING:
    Held: TypeAlias = Hashable
else:

    class Held(ABC):  # noqa: B024
        """The terms of an instrument of any registered product, such as a `Bond`, a `Contract` or `Cash`."""


_PRODUCTS: dict[type, Product[Any]] = {}


def register(product: Product[Any]) -> None:
    """Makes `product` known to every measure of a book. Names are offered to the products in the order of
    registration.
    """
    _PRODUCTS[product.terms] = product
    Held.register(product.terms)


def products() -> list[Product[Any]]:
    return list(_PRODUCTS.values())


def product_of(instrument: object) -> Product[Any] | None:
    """The registered product whose terms the instrument is, or None."""
    return _PRODUCTS.get(type(instrument)) or next(filter(None, map(_PRODUCTS.get, type(instrument).__mro__)), None)


def kind_of(instrument: object) -> str:
    """The name of the instrument's product, such as `bond` or `repo`, or `unknown` if it is of none."""
    return product.kind(instrument) if (product := product_of(instrument)) else "unknown"


def parse_instrument(text: str, issues: IssueTable | None = None) -> Held:
    """An instrument of any product, from any of its spellings. `issues` is the table of bonds, by default ours.

    >>> [str(parse_instrument(text)) for text in ("25-5", "10Y 2603", "원화예금")]
    ['국고02625-3506(25-5)', 'KTB10F2603', 'cash']
    """
    for product in _PRODUCTS.values():
        if (terms := product.parse(text, issues)) is not None:
            found: Held = terms
            return found
    return parse_bond(text, issues)


def by_product(positions: Positions, notes: RowNotes) -> Iterator[tuple[Product[Any], Rows[Any]]]:
    """The rows of each product. A row that is blank, unreadable or of no registered product fails in `notes`."""
    instruments, codes = positions.distinct
    notes.problems = dict(positions.problems) | notes.problems
    found, product_code = factorize(map(product_of, instruments))
    for code, held in enumerate(instruments):
        if held is None:
            notes.fail(codes == code, Missing("instrument", tr("it is blank; give the instrument's name")))
        elif found[product_code[code]] is None:
            reason = tr(
                "{instrument} is a {kind}, which is not a registered product; use one of {products}",
                instrument=held,
                kind=type(held).__name__,
                products=", ".join(each.name for each in products()),
            )
            notes.fail(codes == code, Impossible("instrument", reason))
    blank = Missing("quantity", tr("it is blank, and a blank is never read as zero; fill it in"))
    notes.fail(~np.isfinite(positions.quantities), blank)

    every: Indexes = np.arange(len(positions), dtype=np.intp)
    rows = Rows(instruments, codes, positions.quantities, positions.own, positions, every)
    product_of_row = product_code[codes]
    product_of_row[list(notes.problems)] = -1
    for index, product in enumerate(found):
        if product and len(chosen := np.flatnonzero(product_of_row == index)):
            yield product, rows[chosen]
