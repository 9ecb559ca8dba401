"""The roles that a column can play in each kind of table, and the units and codes that each role takes."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from addin.tables.layout.value import TableKind
from addin.tables.text.units import AMOUNT_UNITS, RATE_UNITS
from pricing.products.registry import products

KEYS = ("instrument", "isin")
SIZES = ("face", "quantity", "balance", "long", "short", "contracts")
TERMS = ("coupon", "maturity", "issue", "frequency", "months")
QUOTE_ROLES = ("yield", "price", "close", "settlement")
SIDES = ("long", "short", "signed")
PRODUCTS = ("named", *(each.name for each in products()))
BOND_KINDS = ("coupon", "discount", "compound", "linker", "seoul")
ISSUE_CODES = ("named", "bond", "floater", "paper", "cd", *BOND_KINDS)
"""In a list of issues, either of `product` and `kind` may say any of these, since lists mix the two."""
ALIASES = {"bond": "instrument", "kind": "product", "amount": "balance", "name": "instrument"}
"""Other names for a role, which layouts and --column accept."""


class Role(NamedTuple):
    units: Collection[str] = ()
    codes: Collection[str] = ()


TEXT, AMOUNT, RATE, PRICE = Role(), Role(AMOUNT_UNITS), Role(RATE_UNITS), Role(("100", "10000"))

_OF_A_BOOK = {
    **dict.fromkeys((*KEYS, "sector", "currency", "note", "index", "unit", "bond_kind"), TEXT),
    **dict.fromkeys((*SIZES, "value", "cost", "accrued", "realised", "upfront"), AMOUNT),
    **dict.fromkeys(("yield", "sale_yield", "coupon", "fixing", "fee", "strike"), RATE),
    **dict.fromkeys(("price", "sale_price", "clean", "cost_price"), PRICE),
    **dict.fromkeys(("futures_price", "spread_bp", "margin_bp", "index_ratio", "duration"), TEXT),
    **dict.fromkeys(("date", "settle", "maturity", "issue", "delivery", "call", "frequency", "months"), TEXT),
    "trades_to": TEXT,
    "side": Role(codes=SIDES),
    "product": Role(codes=PRODUCTS),
}
_OF_A_HISTORY = {**dict.fromkeys(("date", "instrument", "tenor"), TEXT), "yield": RATE}
_OF_A_MARKET = {
    **_OF_A_HISTORY,
    **dict.fromkeys(("isin", "settle", "index_ratio"), TEXT),
    "price": PRICE,
    **dict.fromkeys(("settlement", "close"), TEXT),  # a future's prices
    **dict.fromkeys(("coupon", "maturity"), TEXT),  # which check a bond's name
    "venue": Role(codes=("dealers", "general", "night")),
}
ROLES: Mapping[TableKind, Mapping[str, Role]] = {
    TableKind.POSITIONS: _OF_A_BOOK,
    TableKind.TRADES: {**_OF_A_BOOK, "ticket": TEXT},
    TableKind.MARKET: _OF_A_MARKET,
    TableKind.HISTORY: _OF_A_HISTORY,
    TableKind.ISSUES: {
        **dict.fromkeys((*KEYS, *TERMS, "call", "index", "sector", "currency", "date"), TEXT),
        **dict.fromkeys(("product", "kind"), Role(codes=ISSUE_CODES)),
        "coupon": RATE,
        "margin_bp": Role(("bp", "percent", "decimal")),
    },
}
