"""Which instrument a row holds: from its product if the table gives one, and otherwise from its name."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from pricing.batches import Problems
from pricing.bonds.names import NotABond
from pricing.bonds.spelling import ISIN, compact
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.market import StaticData
from pricing.market.descriptions import Description
from pricing.messages import tr, tr_later
from pricing.numeric import Floats
from pricing.products.mastered import MASTERED, completed, entry_for
from pricing.products.product import Product
from pricing.products.registry import Held, parse_instrument, product_of, products
from pricing.products.stated import OTHER, Stated

_BOND = "bond"
_SHARE, _FUND = tr_later("a share or a listed fund"), tr_later("a fund")
_DERIVATIVE, _FOREIGN = tr_later("an option, or a future that is not on KTBs"), tr_later("a foreign security")
_UNVALUED_CODES = {
    _SHARE: re.compile(r"KR[78]\w{9}|A?\d{4}[\dA-Z]\d"),
    _FUND: re.compile(r"K(?:R5|55)\w{9}"),
    _DERIVATIVE: re.compile(r"KR4\w{9}"),
    _FOREIGN: re.compile(r"(?!KR)[A-Z]{2}[A-Z\d]{9}\d"),
}
_UNVALUED_WORDS = {
    _SHARE: re.compile(r"^주식$|보통주|우선주|\b(?:ETF|ETN|shares?|stocks?|equity)\b", re.IGNORECASE),
    _FUND: re.compile(r"수익증권|집합투자증권|투자신탁|^펀드$|\b(?:MMF|funds?)\b", re.IGNORECASE),
    _DERIVATIVE: re.compile(r"옵션$|선물(?![가-힣])(?! ?\()|\b(?:options?|futures?|FUT)\b", re.IGNORECASE),
    _FOREIGN: re.compile(r"외화|해외채|\b(?:USD|EUR|JPY|CNY)\b", re.IGNORECASE),
}


def described(row: Description, static: StaticData) -> Description:
    """The row, completed from the desk's security master."""
    if not static.master or row.product not in ("", *MASTERED) or not (entry := entry_for(row, static)):
        return row
    is_its_own_name = compact(row.name) == compact(entry.name)  # if so, no word in the name implies another product
    told = _product_for(replace(row, name="") if is_its_own_name else row)
    return completed(row, entry) if told.name in MASTERED else row


def identify(row: Description, static: StaticData) -> Held:
    """The row's instrument. A row that lacks some terms but has a valuation becomes `Stated`.

    It raises a `PricingError` for a row that cannot be identified, or whose kind is not valued here.
    """
    row = described(row, static)
    product = _product_for(row)
    if product.name == _BOND:
        with suppress(PricingError):  # reading it as a bond reports the error
            if product_of(named := parse_instrument(row.name, static.issues)) is not product:
                return named
    try:
        terms: Held = product.from_row(row, static)
    except PricingError as problem:
        if isinstance(problem, NotABond | Missing | Unreadable) and row.product != product.name:
            _refuse_unvalued(row)
        if row.has_value and isinstance(problem, NotABond | Missing) and product.may_be_stated:
            return Stated(row.name or row.isin, product.name, row.isin)
        raise
    if product.name == _BOND and not row.product:
        _refuse_foreign(row)
    return terms


def is_told_by_words(name: str) -> bool:
    """Whether the words mean a deal in a bond and not the bond itself, as those of 국고26-2(채권차입) do."""
    return _product_for(Description(name)).name in ("repo", "borrowed", "forward")


def depends_on_settle(row: Description, static: StaticData) -> bool:
    """Whether `identify` may give a different instrument for another settlement date."""
    entry = entry_for(row, static) if static.master else None
    return any(each.call or each.quote or each.coupons for each in (row, entry) if each)


def quantities_of(
    instruments: Sequence[Held | None],
    rows: Sequence[Description],
    sizes: Floats,
    values: Floats,
    days: Sequence[date | None],
    problems: Problems,
) -> Floats:
    """Each row's quantity, from its signed size and valuation. An inconsistent row is added to `problems`."""
    kinds, quantities, valuations = list(map(type, instruments)), sizes.tolist(), values.tolist()
    found = {kind: product_of(instruments[kinds.index(kind)]) for kind in set(kinds)}
    own = {kind: each.quantity for kind, each in found.items() if each and type(each).quantity is not Product.quantity}
    for row, kind in enumerate(kinds):
        try:
            if kind in own:
                quantities[row] = own[kind](instruments[row], rows[row], quantities[row], valuations[row], days[row])
        except PricingError as problem:
            problems.setdefault(row, problem)
    return np.array(quantities, dtype=np.float64)


def _product_for(row: Description) -> Product[Any]:
    """The row's product. Some tables call all debt bonds, so the name of a floater or of paper overrides that."""
    by_name = {each.name: each for each in products()}
    if row.product and row.product not in by_name:
        reason = tr("'{product}' is unknown; use one of {products}", product=row.product, products=", ".join(by_name))
        raise Unreadable("product", reason)
    if row.product not in ("", _BOND):
        varieties = (each for each in by_name.values() if each.variety_of == row.product and each.is_told_by(row))
        return next(varieties, by_name[row.product])
    if by_terms := next((each for each in by_name.values() if each.is_told_by(row)), None):
        return by_terms
    texts = row.name, row.label
    told = (each for text in texts for each in by_name.values() if each.words and each.words.search(text))
    return next(told, by_name[_BOND])


def _refuse_unvalued(row: Description) -> None:
    codes = compact(row.isin), compact(row.name)
    for kind, shape in _UNVALUED_CODES.items():
        if any(shape.fullmatch(code) for code in codes if code.isascii()):
            raise _not_valued(kind)
    is_korean_debt = ISIN.fullmatch(codes[0])
    for kind, words in _UNVALUED_WORDS.items():
        if words.search(row.label) or (not is_korean_debt and words.search(row.name)):
            raise _not_valued(kind)


def _refuse_foreign(row: Description) -> None:
    """Raises for a foreign bond. Its terms could be priced, but its face is not in won."""
    if _UNVALUED_CODES[_FOREIGN].fullmatch(compact(row.isin)) or _UNVALUED_WORDS[_FOREIGN].search(row.label):
        raise _not_valued(_FOREIGN)


def _not_valued(kind: str) -> PricingError:
    reason = tr(
        "it is {kind}, which is not valued here; to carry it at its own valuation in won, set its product to "
        "'{other}', in a column headed product or in the layout",
        kind=tr(kind),
        other=OTHER,
    )
    return Impossible("instrument", reason)
