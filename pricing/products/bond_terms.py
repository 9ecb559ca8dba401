"""Builds a bond from a row's name and terms, recording any assumptions, and writes its terms back as columns."""

import re
from dataclasses import replace
from datetime import date
from itertools import product

from pricing.bonds import Bond, BondKind, Doubt, bond_from_terms, dirty_price_from_yield, is_government, parse_bond
from pricing.errors import Missing, PricingError
from pricing.market import StaticData
from pricing.market.descriptions import Description, OwnQuote

_USUAL_FREQUENCIES = (4, 2, 12, 1)  # 69% of won bonds pay quarterly
_PRICE_SLACK = 2.0  # won per 10,000: a yield's rounding, or a day's interest

_DISCOUNT = re.compile(r"할인|(?<=[\d(-])할|할(?=[\d)-])")
_OTHER_PAYMENTS = re.compile(r"(?<=[\d(-])[변복할]|[변복할](?=[\d)-])|복리|할인")
"""Abbreviations in the names of floating, compound and discount bonds. They are too irregular to rely on."""
_CALLABLE = re.compile(r"영구|신종|(?<![가-힣])콜|콜(?![가-힣])|콜옵션|(?<![a-z])(?:call(?:able)?|perp)", re.IGNORECASE)


def fixed_rate_bond(row: Description, static: StaticData, is_plain: bool = True) -> Bond:
    """The row's bond, priced to its call date if that is still ahead. `is_plain` is False if the row is a floater."""
    name, terms = row.name or row.isin, (row.coupon, row.maturity, row.issue, row.frequency, row.kind)
    if not row.isin and all(term is None for term in terms):
        bond = parse_bond(name, static.issues)
    elif is_plain and _DISCOUNT.search(name) and row.maturity and row.frequency is None and row.kind is None:
        bond = bond_from_terms(name, 0.0, row.maturity, row.issue, None, BondKind.DISCOUNT, row.isin, static.issues)
    else:
        bond = _with_a_frequency(replace(row, name=name), static)
    if is_government(bond):
        return bond
    doubts = set(bond.doubts | row.doubts)
    if is_plain and bond.kind is BondKind.COUPON and row.kind is None and _OTHER_PAYMENTS.search(name):
        doubts.add(Doubt.PAYMENTS)
    if row.call and (row.settle or date.min) < row.call < bond.maturity:
        bond = replace(bond, maturity=row.call)
    elif _CALLABLE.search(name) and row.call != bond.maturity:
        doubts.add(Doubt.CALLABLE)
    return replace(bond, doubts=frozenset(doubts)) if doubts else bond


def _with_a_frequency(row: Description, static: StaticData) -> Bond:
    """The row's bond. A missing frequency is the one that fits the row's price and yield, or else quarterly."""

    def paying(frequency: int | None) -> Bond:
        terms = row.coupon, row.maturity, row.issue, frequency, row.kind
        return bond_from_terms(row.name, *terms, row.isin, static.issues)

    try:
        return paying(row.frequency)
    except Missing as problem:
        if problem.argument != "frequency":
            raise
    settles = list(filter(None, (*row.quote.settles, row.settle))) if row.quote else []
    for settle, frequency in product(settles, _USUAL_FREQUENCIES):
        if row.quote and _fits(bond := paying(frequency), row.quote, settle):
            return replace(bond, doubts=frozenset({Doubt.FREQUENCY_FITTED}))
    return replace(paying(_USUAL_FREQUENCIES[0]), doubts=frozenset({Doubt.FREQUENCY}))


def _fits(bond: Bond, quote: OwnQuote, settle: date) -> bool:
    try:
        return abs(dirty_price_from_yield(bond, settle, quote.ytm) - quote.price) <= _PRICE_SLACK
    except PricingError:
        return False


def bond_columns(bond: Bond) -> dict[str, object]:
    """A bond's terms as columns. An assumed frequency is left out, so that it is not later mistaken for a fact."""
    has_frequency = (bond.kind.pays_coupons or bond.frequency > 1) and Doubt.FREQUENCY not in bond.doubts
    columns = {
        "coupon": bond.coupon,
        "maturity": bond.maturity,
        "issue": bond.issue,
        "frequency": float(bond.frequency) if has_frequency else None,
        "bond_kind": None if bond.kind in (BondKind.COUPON, BondKind.DISCOUNT) else str(bond.kind),
        "call": bond.maturity if _CALLABLE.search(bond.name) and Doubt.CALLABLE not in bond.doubts else None,
    }
    return {label: term for label, term in columns.items() if term is not None}
