"""Checks a new issue before the whole desk prices with it, and warns of doubtful issues that are already stored."""

from collections.abc import Iterable
from datetime import date, timedelta

from addin.desk.issues import identifiers
from addin.desk.subject import Entries
from pricing.bonds import Bond, BondKind, IssueTable, original_tenor, parse_bond, shipped_issues
from pricing.bonds.issuance import scheduled_to_mature
from pricing.bonds.issues import HELD_FROM, is_same_issue
from pricing.bonds.schedule import MAX_DAYS_BEFORE_ISSUE
from pricing.bonds.spelling import COUPON_MSB, HIGHEST_COUPON, TreasuryName, compact, split_name
from pricing.bonds.treasury import STRIPS, earliest_issue, nearest, refuse_malformed, refuse_rival
from pricing.errors import Impossible, PricingError
from pricing.futures import Basket, Contract, basket_of
from pricing.messages import tr

_SET_FORM_FROM = date(2013, 3, 1)  # a KTB that matured earlier may date from before March 2003


def without_rivals(old: Entries, added: Iterable[Bond], replace: bool) -> Entries:
    """The stored issues without those that `added` replace. Taking another bond's ISIN or serial needs `replace`.

    A mistyped identifier would otherwise put one bond's terms under another's name for the whole desk.
    """
    owners = {key: bond for bond in (*shipped_issues().bonds, *old.values()) for key in identifiers(bond)}
    kept = dict(old)
    for bond in added:
        for key in identifiers(bond):
            if rival := owners.get(key):
                if not replace and _stem(rival) != _stem(bond) and not _has_same_terms(rival, bond):
                    raise Impossible(
                        str(bond), tr("{key} belongs to {rival}; check it, or give --replace", key=key, rival=rival)
                    )
                kept.pop(compact(rival.name), None)
        if (name := split_name(compact(bond.name))) and name.stem in kept and is_same_issue(kept[name.stem], bond):
            del kept[name.stem]  # it has gained its serial
    return kept


def refuse_impossible(bond: Bond, issues: IssueTable) -> None:
    """Raises for a KTB or MSB that cannot exist. `issues` are the issues in force without it."""
    try:
        _check(bond, issues)
    except PricingError as problem:
        reason = tr("{reason}. If the bond is real, give --as-given", reason=problem.reason)
        raise problem.restated("name", reason) from None


def doubt_about(bond: Bond) -> str | None:
    """A warning for a stored KTB that contradicts the shipped table or the schedule of issues."""
    name = split_name(compact(bond.name))
    if not name or not bond.kind.pays_coupons or bond.maturity < _SET_FORM_FROM:
        return None
    if not (fault := _fault(name, bond)):
        return None
    return tr('WARNING: {fault}; if it is a mistake, run: ktb data remove-issue "{bond}"', fault=fault, bond=bond)


def doubt_about_basket(contract: Contract, basket: Basket, issues: IssueTable) -> str | None:
    """A warning if the basket differs from the shipped notice or from KRX's rule, where either gives a basket."""
    try:
        usual = basket_of(contract, issues)
        differences = usual.differences(parse_bond(name, issues) for name in basket.names)
    except PricingError:
        return None
    if not any(differences):
        return None
    return tr(
        "WARNING: without the desk's entry the basket of {contract} is {bonds} ({source}); "
        "check the entry against KRX's notice",
        contract=contract,
        bonds=", ".join(map(str, usual.bonds)),
        source=usual.source,
    )


def _fault(name: TreasuryName, bond: Bond) -> str | None:
    shipped = shipped_issues()
    for key in identifiers(bond):
        if (rival := shipped.find(key)) and _stem(rival) != name.stem:
            return tr("{bond} takes {key} from {rival}", bond=bond, key=key, rival=rival)
    if not name.has_a_ktbs_form:
        return tr("{bond} is unlike any KTB", bond=bond)
    if (twin := shipped.find(name.stem)) and is_same_issue(twin, bond):
        return None
    try:
        _check(bond, shipped)
    except PricingError as problem:
        return problem.reason
    years = round(original_tenor(bond) or 0)
    is_new = bond.issue and bond.issue >= HELD_FROM and bond.kind is BondKind.COUPON
    if is_new and years not in [due.years for due in scheduled_to_mature(bond.maturity)]:
        return tr(
            "no {years}-year KTB is scheduled for {issue}, yet {bond} counts as one in benchmarks and baskets",
            years=years,
            issue=bond.issue,
            bond=bond,
        )
    return None


def _check(bond: Bond, issues: IssueTable) -> None:
    key = compact(bond.name)
    if COUPON_MSB.fullmatch(key) and bond.coupon * 100_000 > HIGHEST_COUPON:
        raise Impossible(
            "", tr("{name} has a coupon of {coupon:.2%}, which no MSB pays", name=bond, coupon=bond.coupon)
        )
    name = split_name(key)
    if not name or bond.maturity < _SET_FORM_FROM:
        return
    refuse_malformed(name, issues)
    twin = issues.find(name.stem)
    if name.family in STRIPS or (twin and is_same_issue(twin, bond)):
        return
    if name.serial and bond.issue:
        refuse_rival(name, bond, issues)
        return
    earliest = earliest_issue(name, issues)
    if earliest and earliest > (bond.issue or date.today()) + timedelta(days=MAX_DAYS_BEFORE_ISSUE):
        raise Impossible(
            "",
            tr(
                "no KTB named {name} can be issued until {earliest}; the nearest is {nearest}",
                name=name,
                earliest=earliest,
                nearest=nearest(name, issues),
            ),
        )


def _stem(bond: Bond) -> str:
    name = split_name(compact(bond.name))
    return name.stem if name else compact(bond.name)


def _has_same_terms(one: Bond, other: Bond) -> bool:
    return one.terms[:4] == other.terms[:4] and one.kind is other.kind
