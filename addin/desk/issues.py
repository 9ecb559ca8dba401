"""The desk's issues."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from addin.cells.kinds import DATE, FREQUENCY, RATE, TEXT, option
from addin.cells.tenors import ktb_tenor
from addin.cells.text import parse_number, show, tidy
from addin.desk.subject import Entries, Placed, Record, Subject, at, field
from pricing.bonds import Bond, BondKind, IssueTable, parse_bond, shipped_issues
from pricing.bonds.aliases import short_form, split_tenor, split_vendors_name
from pricing.bonds.described import terms_implied_by
from pricing.bonds.names import NotABond
from pricing.bonds.spelling import (
    COUPON_MSB,
    HOUSING,
    ISIN,
    TREASURY_BILL,
    compact,
    has_valid_check_digit,
    split_name,
    split_serial,
)
from pricing.bonds.treasury import terms_in_name
from pricing.errors import Impossible, Missing, Unreadable
from pricing.messages import tr

_KIND = option(
    BondKind,
    {"nominal": "coupon", "이표채": "coupon", "할인채": "discount", "복리채": "compound", "물가채": "linker"}
    | {"복5단2": "seoul"},
)
_MONTHS_APART = option({"1": 12, "3": 4, "6": 2, "12": 1})
_FAMILY_KINDS = {"국고": BondKind.COUPON, "물가": BondKind.LINKER}
NAME = re.compile(r"[^\W_][\w ()./%+&-]{1,59}")


def _parse(records: Placed, is_stored: bool = False) -> Entries:
    bonds: dict[str, Bond] = {}
    owners: dict[str, Bond] = {}
    for place, record in records:
        with at(place):
            bond = _bond(record, is_stored)
            for key in identifiers(bond):
                if owners.setdefault(key, bond) != bond:
                    raise Unreadable(
                        "",
                        tr(
                            "{key} is also given, with other terms, for {bond}; keep one of them",
                            key=key,
                            bond=owners[key],
                        ),
                    )
        bonds[compact(bond.name)] = bond
    return bonds


def identifiers(bond: Bond) -> list[str]:
    """What no two issues can share: the name, the ISIN and the serial."""
    name = split_name(compact(bond.name))
    serial = str(name.serial) if name and name.serial and bond.kind.pays_coupons else ""
    return [key for key in (compact(bond.name), bond.isin, serial) if key]


def _bond(record: Record, is_stored: bool) -> Bond:
    """Terms that are not given come from the name, where it has them. A stored entry keeps its name, whatever it is."""
    name = field(record, "name", TEXT, required=True)
    name = _checked_name(name if is_stored else _market_name(name))
    months, frequency = field(record, "months", _MONTHS_APART), field(record, "frequency", FREQUENCY)
    given = {
        "coupon": field(record, "coupon", RATE),
        "maturity": field(record, "maturity", DATE),
        "issue": field(record, "issue", DATE),
        "frequency": frequency or months,
        "kind": field(record, "kind", _KIND),
        "isin": checked_isin(field(record, "isin", TEXT)),
    }
    implied: dict[str, Any] = {"name": name}
    if is_stored and _is_whole(given):  # a later release's table must not make it conflict with another entry
        implied["issue"] = _issue_in_name(name)
    else:
        implied |= _implied_terms(name, given["maturity"])
    terms = implied | {term: value for term, value in given.items() if value is not None}
    if terms.get("kind") == BondKind.DISCOUNT and (implied.get("kind") == BondKind.DISCOUNT or "coupon" not in terms):
        terms["coupon"] = 0.0  # lists put a STRIP's or discount MSB's issue yield in that column
    for term in ("coupon", "maturity"):
        if term not in terms:
            if (treasury := split_name(compact(name))) and treasury.coupon and 1 <= treasury.month <= 12:
                terms_in_name(treasury)  # raises with the reason
            raise Missing(term, tr("it cannot be read from the name {name}; give it", name=show(name)))
    bond = Bond(**terms)
    _refuse_contradiction(bond)
    return bond


def _is_whole(given: dict[str, Any]) -> bool:
    return all(given[term] is not None for term in ("coupon", "maturity", "frequency", "kind"))


def _issue_in_name(name: str) -> date | None:
    with suppress(ValueError):
        if treasury := split_name(compact(name)):
            return terms_in_name(treasury).issue
    return None


def _market_name(text: str) -> str:
    """The exchange's name for a long official one or a vendor's."""
    key = short_form(text)
    if split_name(key) or any(shape.fullmatch(key) for shape in (COUPON_MSB, HOUSING, TREASURY_BILL)):
        return key
    if key.startswith("통안DC") or split_vendors_name(text) or split_tenor(key):
        with suppress(NotABond):
            return parse_bond(text).name
    return text


def _checked_name(text: str) -> str:
    name = " ".join(tidy(text).split())
    key = compact(name)
    if split_serial(key) or (ISIN.fullmatch(key) and key.isascii()):
        if known := shipped_issues().find(str(found[1]) if (found := split_serial(key)) else key):
            return known.name
        raise Unreadable(
            "name",
            tr("{text} is only a serial or an ISIN; give the full name, as 국고02625-3506(25-5)", text=show(text)),
        )
    if not NAME.fullmatch(name) or parse_number(name) is not None or ktb_tenor(name):
        raise Unreadable(
            "name", tr("{text} cannot name a bond; use up to 60 letters, digits and ( ) . / % + & -", text=show(text))
        )
    return str(split_name(key) or name)


def checked_isin(text: str | None) -> str | None:
    isin = compact(text or "")
    if isin and not (isin.isascii() and ISIN.fullmatch(isin) and has_valid_check_digit(isin)):
        raise Unreadable(
            "isin", tr("{text} is not an ISIN or fails its check digit; look for a mistyped character", text=show(text))
        )
    return isin or None


def _implied_terms(name: str, maturity: date | None) -> dict[str, Any]:
    key = compact(name)
    treasury = split_name(key)
    try:
        bond = shipped_issues().find(key)
        bond = bond or replace(terms_in_name(treasury) if treasury else parse_bond(name, IssueTable([])), name=name)
    except ValueError:
        if treasury:
            return {"kind": _FAMILY_KINDS.get(treasury.family, BondKind.DISCOUNT)}
        return terms_implied_by(name, maturity)
    return {term: getattr(bond, term) for term in ("name", "coupon", "maturity", "frequency", "issue", "kind", "isin")}


def _refuse_contradiction(bond: Bond) -> None:
    key = compact(bond.name)
    if treasury := split_name(key):
        kind = _FAMILY_KINDS.get(treasury.family, BondKind.DISCOUNT)
        coupon, year, month = treasury.coupon if kind.pays_coupons else 0, treasury.year % 100, treasury.month
    elif msb := COUPON_MSB.fullmatch(key):
        kind, coupon, year, month = BondKind.COUPON, int(msb[1].ljust(5, "0")), int(msb[2]), int(msb[3])
    else:
        return
    if bond.kind is not kind:
        raise Impossible(
            "kind",
            tr(
                "{kind} contradicts the name {bond}, which is of a {named_kind} bond; check both",
                kind=bond.kind,
                bond=bond,
                named_kind=kind,
            ),
        )
    if kind.pays_coupons and not coupon:
        raise Impossible(
            "name",
            tr("{bond} has no coupon until it is auctioned; add it under the name that it then takes", bond=bond),
        )
    if abs(bond.coupon * 100_000 - coupon) > 1e-6:
        raise Impossible(
            "coupon", tr("{coupon:.3%} contradicts the name {bond}; check both", coupon=bond.coupon, bond=bond)
        )
    if (bond.maturity.year % 100, bond.maturity.month) != (year, month):
        raise Impossible(
            "maturity", tr("{maturity} contradicts the name {bond}; check both", maturity=bond.maturity, bond=bond)
        )


def _rows(bonds: Entries) -> list[list[Any]]:
    return [
        [bond.name, bond.isin, str(bond.kind), bond.coupon, bond.frequency, str(bond.issue or ""), str(bond.maturity)]
        for bond in sorted(bonds.values(), key=lambda bond: (bond.maturity, bond.name))
    ]


ISSUES = Subject(
    "issues",
    ("name", "isin", "kind", "coupon", "frequency", "issue", "maturity"),
    _parse,
    _rows,
    partial(_parse, is_stored=True),
)
