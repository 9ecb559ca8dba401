"""Validates a row of a list before it becomes an entry of the security master."""

from dataclasses import replace
from datetime import date

from addin.cells.text import parse_number, show
from addin.desk.issues import checked_isin
from pricing.bonds import Bond, BondKind, Doubt, IssueTable, is_government
from pricing.bonds.aliases import short_form
from pricing.bonds.names import NotABond
from pricing.bonds.spelling import ISIN, compact, split_name, split_serial
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.market import StaticData
from pricing.market.descriptions import Description
from pricing.messages import tr
from pricing.products.bond_terms import fixed_rate_bond
from pricing.products.mastered import PAID_WITHIN_DAYS, coupon_period
from pricing.products.registry import products

_FORMULA_SIGNS = ("=", "+", "-", "@", "'")
_WIDEST_MARGIN_BP = 2000
_SHIPPED = StaticData()


def checked(row: Description, issues: IssueTable) -> Description | Bond:
    """The entry to store; or the bond, for a government issue that is among the `issues` in force.

    A floater's row has its coupon in `coupons`, with the day on which it was current.
    """
    row, product = replace(row, isin=checked_isin(row.isin) or ""), listed_product(row)
    if (known := known_in(issues, row)) and is_government(known):
        return _agreeing(row, product, known)
    _check_texts(row)
    if product == "bond":
        entry = _bond(row)
    elif product == "floater":
        entry = _floater(row)
    else:
        bill = next(each for each in products() if each.name == product).from_row(row, _SHIPPED)
        entry = Description(row.name, row.isin, issue=row.issue, maturity=bill.maturity, sector=row.sector)
    _check_dates(entry)
    return replace(entry, product=product)


def _check_texts(row: Description) -> None:
    if not (key := compact(row.name)):
        raise Missing("name", tr("it is not given; fill it in"))
    if parse_number(key) is not None or split_serial(key) or (key.isascii() and ISIN.fullmatch(key)):
        raise Unreadable("name", tr("{text} cannot name an issue; give its full name", text=show(row.name)))
    for term, text in (("name", key), ("index", row.index), ("sector", row.sector)):
        if text.startswith(_FORMULA_SIGNS) or not text.isprintable():
            reason = tr(
                "{text} begins with a formula sign, or contains a control character; remove that character",
                text=show(text),
            )
            raise Unreadable(term, reason)


def listed_product(row: Description) -> str:
    """The row's product. Some lists call all debt bonds, so an index or the name of a floater or paper
    overrides that.
    """
    if row.product not in ("", "bond"):
        return row.product
    if row.index or row.margin_bp:
        return "floater"
    known_by_name = (each for each in products() if each.name in ("floater", "cd", "paper"))
    return next((each.name for each in known_by_name if each.words and each.words.search(row.name)), "bond")


def known_in(issues: IssueTable, row: Description) -> Bond | None:
    key = short_form(row.name)
    return issues.find(compact(row.isin)) or issues.find(str(split_name(key) or key))


def _agreeing(row: Description, product: str, bond: Bond) -> Bond:
    """Returns `bond` if the row agrees with it, and raises otherwise. A master never overrides a government issue."""
    name = split_name(short_form(row.name))
    is_discount, days = bond.kind is BondKind.DISCOUNT, ((row.maturity or bond.maturity) - bond.maturity).days
    agrees = {
        "name": not name or not bond.kind.pays_coupons or bond.name.startswith(name.stem),
        "isin": is_discount or not (row.isin and bond.isin) or row.isin == bond.isin,
        "product": product == "bond",
        "kind": row.kind in (None, bond.kind) or (row.kind, bond.kind) == (BondKind.COUPON, BondKind.LINKER),
        "coupon": is_discount or row.coupon is None or abs(row.coupon - bond.coupon) < 0.0000501,
        "frequency": not bond.kind.pays_coupons or row.frequency in (None, bond.frequency),
        "maturity": 0 <= days <= PAID_WITHIN_DAYS,
    }
    for term in (term for term, is_same in agrees.items() if not is_same):
        reason = tr(
            "it contradicts the table of issues, which has {bond} ({terms}); "
            "correct the row, or if the table is wrong, correct that with 'ktb data add-issue'",
            bond=bond,
            terms=", ".join(filter(None, (bond.in_words.removeprefix("Bond "), bond.isin))),
        )
        raise Impossible(term, reason)
    return bond


def _bond(row: Description) -> Description:
    """A fixed-rate bond's entry. Assumed terms are left blank, so that they are not later mistaken for facts."""
    if row.kind is BondKind.DISCOUNT or (row.coupon == 0 and row.kind is None):
        row = replace(row, kind=BondKind.DISCOUNT, coupon=0.0, frequency=None)  # lists give the issue yield there
    try:
        bond = fixed_rate_bond(replace(row, call=None), _SHIPPED)
    except NotABond:
        raise Missing("maturity", tr("it is not given; fill it in")) from None
    except PricingError as problem:
        if problem.argument != "bond":
            raise
        reason = tr("{reason}. If the bond is real, add it first with 'ktb data add-issue'", reason=problem.reason)
        raise problem.restated("name", reason) from None
    return replace(
        row,
        coupon=bond.coupon,
        frequency=None if Doubt.FREQUENCY in bond.doubts else bond.frequency,
        issue=bond.issue or row.issue,
        maturity=bond.maturity,
        kind=None if Doubt.PAYMENTS in bond.doubts else bond.kind,
        margin_bp=None,
        coupons=(),
    )


def _floater(row: Description) -> Description:
    """A floater's entry. It may have no coupon, since a position's row can give one."""
    if row.kind not in (None, BondKind.COUPON):
        raise Impossible("kind", tr("a floater cannot be a {kind} bond; check both", kind=row.kind))
    if abs(row.margin_bp or 0) > _WIDEST_MARGIN_BP:
        reason = tr("{margin:g} bp is not a floater's margin; check the column's unit", margin=row.margin_bp)
        raise Impossible("margin_bp", reason)
    fixed_rate_bond(replace(row, coupon=row.coupon or 0.01, call=None), _SHIPPED, is_plain=False)
    entry = replace(row, coupon=None, kind=None, coupons=row.coupons if row.coupon else ())
    for day, _ in entry.coupons:
        coupon_period(entry, day)  # it refuses dates that give no schedule
    return entry


def _check_dates(entry: Description) -> None:
    issue, maturity = entry.issue or date.min, entry.maturity or date.max
    if issue >= maturity:
        reason = tr("{issue} is not before maturity, {maturity}; check both dates", issue=issue, maturity=maturity)
        raise Impossible("issue", reason)
    if entry.call and not issue < entry.call <= maturity:
        raise Impossible("call", tr("{call} is not between issue and maturity; check the dates", call=entry.call))
