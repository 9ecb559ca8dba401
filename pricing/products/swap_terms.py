"""A swap of any kind from a row's terms: `issue` is its start, `coupon` its fixed rate, and the side its direction."""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

from pricing.errors import Impossible, Missing, Unreadable
from pricing.market.descriptions import Description
from pricing.messages import tr
from pricing.products.product import words_of

AnySwap = TypeVar("AnySwap")

_PAYS = words_of("고정 ?(?:금리)? ?지급|변동 ?(?:금리)? ?수취", "pay(?:er)?(?! float)")
_RECEIVES = words_of("고정 ?(?:금리)? ?수취|변동 ?(?:금리)? ?지급", "receiver?(?! float)")


def swap_from_row(
    terms: Callable[[date, date, float], AnySwap], row: Description, from_name: Callable[[], AnySwap], product: str
) -> AnySwap:
    """The row's swap. A name that spells out all the terms takes priority over the columns."""
    try:
        return from_name()
    except Unreadable:
        pass
    if row.frequency not in (None, 4):
        raise Impossible(
            "frequency", tr("only a swap that pays quarterly can be valued; set this one's product to 'other'")
        )
    if row.issue is None or row.maturity is None or row.coupon is None:
        reason = tr(
            "'{name}' lacks a swap's terms; give issue, maturity and coupon, or write it with {formula}",
            name=row.name,
            formula="IRS_SWAP" if product == "swap" else f"{product.upper()}_SWAP",
        )
        raise Missing("instrument", reason)
    return terms(row.issue, row.maturity, row.coupon)


def notional_of(row: Description, size: float) -> float:
    """The signed notional, which is negative if the name says that the swap pays fixed."""
    text = f"{row.name} {row.label}"
    if _RECEIVES.search(text) and size < 0:
        raise Unreadable("side", tr("the name says that the swap receives fixed, but the row pays; fix one of them"))
    return -abs(size) if _PAYS.search(text) else size
