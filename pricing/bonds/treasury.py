"""What a KTB's name says of its terms, and whether such a KTB can exist."""

from dataclasses import replace
from datetime import date, timedelta

from pricing.bonds.issuance import PAYMENT_DAY, scheduled_to_mature
from pricing.bonds.issues import HELD_FROM, IssueTable, shipped_issues
from pricing.bonds.spelling import HIGHEST_COUPON, Serial, TreasuryName, compact, split_name
from pricing.bonds.terms import ORIGINAL_TENORS, Bond, BondKind
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.messages import tr

STRIPS = ("국고채원금", "국고채이자")

_LINKER_YEARS, _LINKER_MONTH = 10, 6
_EIGHTH = 125  # thousandths of a percent
_LATELY = timedelta(days=365)  # a bond that matured before that is less likely meant by the name of a live one


def bond_named(name: TreasuryName, issues: IssueTable) -> Bond:
    """The table's bond, or else the one that the name describes, if it is older or newer than those in the table."""
    if known := issues.find(str(name)):
        return known
    bond = terms_in_name(name)
    refuse_malformed(name, issues)
    if name.family in STRIPS:
        return bond
    if name.serial:
        if twin := _twin_without_serial(name, bond, issues):
            return replace(twin, name=str(name))
        _refuse_conflict(name, issues)
        _refuse_unlisted(name, bond, issues)
        return bond
    earliest = earliest_issue(name, issues)
    if earliest is None:
        return bond
    return replace(bond, issued_after=earliest - timedelta(days=1), resembles=nearest(name, issues))


def terms_in_name(name: TreasuryName) -> Bond:
    """With no regard to what has been issued."""
    maturity = date(name.year, name.month, PAYMENT_DAY)
    if name.family in STRIPS:  # the digits are an issue yield; nothing is paid on them
        return Bond(0.0, maturity, kind=BondKind.DISCOUNT, name=str(name))
    if name.coupon == 0:
        raise Impossible(
            "bond", tr("{name} has no coupon until it is auctioned; give an expected coupon with KTB_BOND", name=name)
        )
    if _issued_before_march_2003(name):
        raise Missing(
            "bond",
            tr("{name} dates from before March 2003, when terms varied; give its terms with KTB_BOND", name=name),
        )
    kind = BondKind.LINKER if name.family == "물가" else BondKind.COUPON
    issue = _issue_date(name, name.serial, maturity) if name.serial else None
    return Bond(name.coupon / 100_000, maturity, 2, issue, kind, str(name))


def refuse_malformed(name: TreasuryName, issues: IssueTable) -> None:
    """A coupon or a month that no KTB has, or a STRIP of principal that does not fit its parent."""
    facts = {"name": name, "coupon": name.coupon / 100_000}
    if name.month % 3:
        reason = tr("{name} matures in month {month}, and KTBs only in 3, 6, 9 or 12", name=name, month=name.month)
    elif name.family in STRIPS:
        if name.serial and name.family == "국고채원금":
            _refuse_other_parent(name, name.serial, issues)
        return
    elif name.coupon > HIGHEST_COUPON:
        reason = tr("{name} has a coupon of {coupon:.2%}, which no KTB pays", **facts)
        if meant := _new_with_its_zero(name, issues):
            raise Unreadable("bond", tr("{reason}; if it lacks a zero, type {meant}", reason=reason, meant=meant))
    elif not name.has_a_ktbs_form:
        reason = tr("{name} has a coupon of {coupon:.3%}, and a KTB's coupon is a multiple of 0.125%", **facts)
    else:
        return
    raise _with_nearest(reason, name, issues)


def _new_with_its_zero(name: TreasuryName, issues: IssueTable) -> TreasuryName | None:
    """국고04375-3612 for 국고4375-3612, where that may be an issue that the table lacks and so cannot offer."""
    meant = name._replace(coupon=name.coupon // 10)
    is_due = any(
        issues.lacks(due) and due.issue.year == (name.serial.year if name.serial else issues.complete_to.year)
        for due in scheduled_to_mature(date(name.year, name.month, PAYMENT_DAY))
    )
    return meant if is_due and meant.has_a_ktbs_form and not issues.find(meant.stem) else None


def _refuse_other_parent(name: TreasuryName, serial: Serial, issues: IssueTable) -> None:
    parent = issues.find(str(serial))
    if not parent:
        _issue_date(name, serial, date(name.year, name.month, PAYMENT_DAY))  # refuses a serial that fits no tenor
    elif (parent.maturity.year, parent.maturity.month) != (name.year, name.month):
        raise Unreadable(
            "bond", tr("{name} does not mature with its parent, {parent}; check the name", name=name, parent=parent)
        )


def earliest_issue(name: TreasuryName, issues: IssueTable) -> date | None:
    """The first day on which a bond of this name, which the table lacks, could be issued. None for an old one."""
    maturity = date(name.year, name.month, PAYMENT_DAY)
    if maturity < HELD_FROM or not _is_comprehensive(issues):
        return None
    if name.family == "물가":
        issue = maturity.replace(year=name.year - _LINKER_YEARS)
        days = [issue] if name.month == _LINKER_MONTH and issue > shipped_issues().complete_to else []
    else:
        days = [scheduled.issue for scheduled in scheduled_to_mature(maturity) if issues.lacks(scheduled)]
    if not days:
        raise _unlisted(name, issues)
    return days[0]


def refuse_rival(name: TreasuryName, bond: Bond, issues: IssueTable) -> None:
    """There is one KTB of each tenor in a month."""
    issue = bond.issue or bond.maturity
    years = round((bond.maturity - issue).days / 365.25)
    rival = issues.nominal_ktbs.get((years, name.year - years, name.month)) if name.family == "국고" else None
    if rival and rival.coupon != bond.coupon:
        raise Unreadable(
            "bond",
            tr(
                "{name} would be the {years}-year KTB of {issue}, but that is {rival}; check the name",
                name=name,
                years=years,
                issue=issue,
                rival=rival,
            ),
        )


def nearest(name: TreasuryName, issues: IssueTable) -> str:
    """The one or two bonds of the table whose names are the fewest slips of the hand away."""
    is_live = date(name.year, name.month, PAYMENT_DAY) > issues.complete_to
    ranked = sorted(
        (
            _slips(name, other) + (is_live and bond.maturity < issues.complete_to - _LATELY),
            (abs(name.year - other.year), name.month != other.month, abs(name.coupon - other.coupon)),
            bond.name,
        )
        for bond in issues.bonds
        if bond.kind.pays_coupons and (other := split_name(compact(bond.name))) and other.has_a_ktbs_form
    )
    return " / ".join(found for slips, _, found in ranked[:2] if slips == ranked[0][0])


def _slips(typed: TreasuryName, real: TreasuryName) -> int:
    def between(one: str, other: str) -> int:
        wrong = sum(a != b for a, b in zip(one, other, strict=True))
        return 1 if wrong and sorted(one) == sorted(other) else wrong  # digits out of order, or a zero at the wrong end

    coupon, maturity = between(typed.stem[-10:-5], real.stem[-10:-5]), between(typed.stem[-4:], real.stem[-4:])
    coupon = min(coupon, 1 if abs(typed.coupon - real.coupon) == _EIGHTH else 2)  # misremembered, not mistyped
    serial = (
        2 * (typed.serial.year != real.serial.year) + (typed.serial != real.serial)
        if typed.serial and real.serial
        else 2
    )
    return coupon + maturity + serial + ((typed.family == "물가") != (real.family == "물가"))


def _with_nearest(
    reason: str, name: TreasuryName, issues: IssueTable, error: type[PricingError] = Unreadable
) -> PricingError:
    found = nearest(name, issues) or nearest(name, shipped_issues())
    return error("bond", tr("{reason}; the nearest is {nearest}", reason=reason, nearest=found))


def _unlisted(name: TreasuryName, issues: IssueTable) -> PricingError:
    reason = tr(
        "{name} is not in the table of issues, which is complete to {complete_to}, and fits no issue still to come",
        name=name,
        complete_to=issues.complete_to,
    )
    return _with_nearest(reason, name, issues, Missing)


def _is_comprehensive(issues: IssueTable) -> bool:
    """A notebook's table of a few bonds is no evidence that another does not exist."""
    return issues.complete_to >= shipped_issues().complete_to


def _twin_without_serial(name: TreasuryName, bond: Bond, issues: IssueTable) -> Bond | None:
    twin = issues.find(name.stem)
    fits = twin and twin.name == name.stem and twin.issue == bond.issue and not issues.find(str(name.serial))
    return twin if fits else None


def _refuse_unlisted(name: TreasuryName, bond: Bond, issues: IssueTable) -> None:
    refuse_rival(name, bond, issues)
    # What a desk adds shows only that the scheduled issues are there, so the shipped table's date is the limit.
    is_covered = bond.issue and bond.maturity >= HELD_FROM and bond.issue <= shipped_issues().complete_to
    if is_covered and _is_comprehensive(issues):
        raise _unlisted(name, issues)


def _refuse_conflict(name: TreasuryName, issues: IssueTable) -> None:
    if other := issues.find(str(name.serial)):
        reason = tr(
            "{name} does not match the table, where {serial} is {other}", name=name, serial=name.serial, other=other
        )
        if twin := issues.find(name.stem):
            raise Unreadable("bond", tr("{reason}; the nearest is {nearest}", reason=reason, nearest=twin))
        raise Unreadable("bond", tr("{reason}; check the name", reason=reason))
    # A later issue may share an earlier one's coupon and maturity, so only an earlier serial is surely wrong.
    twin = issues.find(name.stem)
    twin_name = split_name(compact(twin.name)) if twin else None
    if name.serial and twin_name and twin_name.serial and name.serial.year <= twin_name.serial.year:
        raise Unreadable(
            "bond", tr("{name} does not match the table, which has {twin}; check the serial", name=name, twin=twin)
        )


def _issued_before_march_2003(name: TreasuryName) -> bool:
    if name.serial:
        return name.serial.year < 2003
    # The first later issue matured in March 2006. The last earlier one did by February 2013, and had no set form.
    return (name.year, name.month) < (2006, 3) or ((name.year, name.month) < (2013, 3) and not name.has_a_ktbs_form)


def _issue_date(name: TreasuryName, serial: Serial, maturity: date) -> date:
    """The earliest anniversary of maturity, an original tenor before it, in the serial's year or the next March."""
    for years in ORIGINAL_TENORS:
        if maturity.year - years == serial.year or (maturity.year - years, maturity.month) == (serial.year + 1, 3):
            return maturity.replace(year=maturity.year - years)
    reason = tr("{name} has a serial of {year} that fits no KTB tenor", name=name, year=serial.year)
    raise _with_nearest(reason, name, shipped_issues())
