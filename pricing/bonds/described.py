"""A bond from a row that gives terms beside its name: checked against the name, or made of those terms."""

import re
from datetime import date
from typing import Any

from pricing.bonds.aliases import VendorsName, issuer_alone, short_form
from pricing.bonds.issues import IssueTable, shipped_issues
from pricing.bonds.names import NotABond, from_vendors_name, parse_bond, treasury_bill
from pricing.bonds.spelling import COUPON_MSB, ISIN, TREASURY_BILL, compact, split_name
from pricing.bonds.terms import Bond, BondKind
from pricing.dates.days import add_months
from pricing.errors import Missing, Unreadable
from pricing.messages import tr

_MONTHLY_ISSUE = re.compile(
    r"(?:국민주택1종|\w*?(?:지역개발|도시철도)(?:공?채(?:증?권)?)?)(?:20)?(\d\d)-(0[1-9]|1[0-2])(?:-\d)?"
)
_SEOUL = re.compile(r"서울(?:특별시|시)?도시철도")
_COUPON_TOLERANCE = 0.0000501  # a list may round a coupon to two places of a percent
_TREASURY_PREFIX = re.compile(r"(?:국고|물가|KTB)\D{0,4}\d")


def bond_from_terms(
    name: str,
    coupon: float | None,
    maturity: date | None,
    issue: date | None = None,
    frequency: int | None = None,
    kind: BondKind | None = None,
    isin: str = "",
    issues: IssueTable | None = None,
) -> Bond:
    """The bond that `name` or `isin` stands for, if the terms agree; or else a bond of that name with those terms.

    >>> str(bond_from_terms("KOREA (REPUBLIC OF)", 0.02625, date(2035, 6, 10)))
    '국고02625-3506(25-5)'
    >>> bond_from_terms("대한항공95-3", 0.03672, date(2024, 7, 5), date(2021, 7, 7), 4).in_words
    'Bond 3.672% 2024-07-05 quarterly issued 2021-07-07'
    """
    issues = issues or shipped_issues()
    name, isin = " ".join(name.split()), compact(isin)
    terms = {"coupon": coupon, "maturity": maturity, "issue": issue, "frequency": frequency, "kind": kind}
    given: dict[str, Any] = {term: value for term, value in terms.items() if value is not None}
    named, numbered = _known(name, given, issues), issues.find(isin)
    if named and numbered and (named.coupon, named.maturity) != (numbered.coupon, numbered.maturity):
        raise Unreadable(
            "isin", tr("{isin} is {bond}, but the name is {name}; check both", isin=isin, bond=numbered, name=name)
        )
    if bond := numbered or named:
        _refuse_contradiction(bond, given)
        return bond
    if ISIN.fullmatch(compact(name)) and name.isascii() and not isin:
        isin = compact(name)
    implied = terms_implied_by(name, given.get("maturity"))
    bond = Bond(**_complete(name, implied | given), name=name, isin=isin)
    if COUPON_MSB.fullmatch(short_form(name)):
        _refuse_msb_contradiction(bond, implied["coupon"])
    return bond


def terms_implied_by(name: str, maturity: date | None = None) -> dict[str, Any]:
    """What the name of an MSB, a treasury bill, or a housing or municipal bond says, though it does not say all."""
    key = short_form(name)
    if msb := COUPON_MSB.fullmatch(key):
        return {"coupon": int(msb[1].ljust(5, "0")) / 100_000, "frequency": 4}
    if TREASURY_BILL.fullmatch(key):
        issue = {"issue": treasury_bill(key, maturity).issue} if maturity else {}
        return {"coupon": 0.0, "kind": BondKind.DISCOUNT} | issue
    if monthly := _MONTHLY_ISSUE.fullmatch(key):  # issued on the month's last day
        kind, years = (BondKind.SEOUL, 7) if _SEOUL.match(key) else (BondKind.COMPOUND, 5)
        issued = add_months(date(2000 + int(monthly[1]), 1, 31), int(monthly[2]) - 1)
        return {"kind": kind, "issue": issued, "maturity": add_months(issued, 12 * years, end_to_end=True)}
    return {"kind": BondKind.COMPOUND} if key.startswith("국민주택1종") else {}


def _known(name: str, given: dict[str, Any], issues: IssueTable) -> Bond | None:
    """None where the terms must make the bond. A KTB's name that is wrong stays an error."""
    family, key = issuer_alone(name), short_form(name)
    if family and {"coupon", "maturity"} <= given.keys():
        due = given["maturity"]
        family = "물가" if given.get("kind") == BondKind.LINKER else family
        return from_vendors_name(
            VendorsName(family, given["coupon"] * 100_000, due.year, due.month, due.day), name, issues
        )
    try:
        return parse_bond(name, issues)
    except NotABond:
        if _TREASURY_PREFIX.match(key):
            raise
    except Missing:
        treasury = split_name(key)
        if not given or (treasury and (treasury.year, treasury.month) >= (2013, 3)):
            raise
    return None


def _complete(name: str, terms: dict[str, Any]) -> dict[str, Any]:
    if "kind" not in terms and terms.get("coupon") == 0 and "frequency" not in terms:
        terms["kind"] = BondKind.DISCOUNT
    kind = BondKind(terms.get("kind", BondKind.COUPON))
    if kind is BondKind.DISCOUNT:
        terms["coupon"] = terms.get("coupon", 0.0)
    # A company's bond mostly pays quarterly and a KTB twice a year, so no default is safe.
    for term in ("coupon", "maturity", *["frequency"] * (kind.pays_coupons and bool(name))):
        if term not in terms:
            raise Missing(
                term, tr("'{name}' is in no table, so its {term} is needed; give it in a column", name=name, term=term)
            )
    return terms


def _refuse_contradiction(bond: Bond, given: dict[str, Any]) -> None:
    """The issue date is not compared: lists give a reopening's, or the first auction's."""
    agrees = {
        "coupon": bond.kind is BondKind.DISCOUNT
        or abs(given.get("coupon", bond.coupon) - bond.coupon) < _COUPON_TOLERANCE,
        "maturity": given.get("maturity", bond.maturity) == bond.maturity,
        "frequency": not bond.kind.pays_coupons or given.get("frequency", bond.frequency) == bond.frequency,
        "kind": given.get("kind", bond.kind) == bond.kind,
    }
    for term in (term for term, is_same in agrees.items() if not is_same):
        shown = "{:.3%}" if term == "coupon" else "{}"
        raise Unreadable(
            term,
            tr(
                "{given} contradicts {bond}, which has {known}; check the name and the column",
                given=shown.format(given[term]),
                bond=bond,
                known=shown.format(getattr(bond, term)),
            ),
        )


def _refuse_msb_contradiction(bond: Bond, coupon: float) -> None:
    if abs(bond.coupon - coupon) >= _COUPON_TOLERANCE:
        raise Unreadable(
            "coupon", tr("{coupon:.3%} contradicts the name {bond}; check both", coupon=bond.coupon, bond=bond)
        )
    if f"-{bond.maturity:%y%m}" not in short_form(bond.name):
        raise Unreadable(
            "maturity", tr("{maturity} contradicts the name {bond}; check both", maturity=bond.maturity, bond=bond)
        )
