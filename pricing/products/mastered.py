"""Completing a row from its entry in the desk's security master."""

from dataclasses import replace
from datetime import date, timedelta

from pricing.bonds import Bond, BondKind, Doubt, is_government, shipped_issues
from pricing.bonds.schedule import schedule_of
from pricing.bonds.spelling import ISIN, compact
from pricing.market import StaticData
from pricing.market.descriptions import Description

MASTERED = ("bond", "floater", "paper", "cd")
"""The products that a master describes. A repo may name its collateral, whose terms are not its own."""
PAID_WITHIN_DAYS = 7
"""Some lists give as the maturity the business day on which a bond is repaid."""

_COUPON_TOLERANCE = 0.0000501  # a list may round a coupon to two places of a percent


def entry_for(row: Description, static: StaticData) -> Description | None:
    """The master's entry for the row's ISIN or name. For a bond in the table of issues, only its sector is used."""
    isin, name, issues = compact(row.isin), compact(row.name), static.issues or shipped_issues()
    known = issues.find(isin) or issues.find(name)
    if not static.master or (known and is_government(known)):
        return None
    entry = static.master.find(isin) if isin else None
    if not entry and name and (entry := static.master.find(name)) and entry.isin and ISIN.fullmatch(isin):
        return None  # it is another issue of the same name
    return Description("", sector=entry.sector) if entry and known else entry


def completed(row: Description, entry: Description) -> Description:
    """The row completed from the master. The row's own terms take priority, with a warning if they differ."""
    doubts = {Doubt.NOT_THE_MASTERS} if _differs(row, entry) else set()
    if entry.coupons and row.coupon is None:
        coupon, is_current = _coupon_on(entry, row.settle)
        row, doubts = replace(row, coupon=coupon), doubts if is_current else doubts | {Doubt.COUPON}
    # Some tables call all debt bonds. The master's `bond` is not copied, as it would count as the row's own
    # declaration.
    product = entry.product if row.product in ("", "bond") and entry.product not in ("", "bond") else row.product
    name = "" if entry.isin and compact(row.name) == entry.isin else row.name
    whole = replace(row, name=name).completed_by(entry)
    return replace(whole, product=product, coupons=entry.coupons, doubts=row.doubts | doubts)


def coupon_period(floater: Description, day: date) -> int:
    """A number that is the same for all the days on which one coupon accrues, and rises at each reset."""
    assert floater.maturity
    bond = Bond(0.01, floater.maturity, floater.frequency or 4, floater.issue)
    within = max(min(day, floater.maturity - timedelta(days=1)), floater.issue or date.min)
    return -int(schedule_of(bond, within).payments)


def _coupon_on(floater: Description, settle: date | None) -> tuple[float, bool]:
    """The master's coupon nearest to the period of `settle`, and whether it belongs to that period."""
    if settle is None:
        return floater.coupons[-1][1], True
    wanted = coupon_period(floater, settle)
    apart, coupon = min((abs(coupon_period(floater, day) - wanted), coupon) for day, coupon in floater.coupons)
    return coupon, not apart


def _differs(row: Description, entry: Description) -> bool:
    """Whether the terms conflict. A call date given as maturity, or an issue yield given as a coupon, is no
    conflict.
    """
    if row.maturity and entry.maturity:
        ends = filter(None, (entry.maturity, entry.call))
        if all(abs((row.maturity - end).days) > PAID_WITHIN_DAYS for end in ends):
            return True
    if entry.kind is BondKind.DISCOUNT:
        return False
    if row.coupon is not None and entry.coupon is not None and abs(row.coupon - entry.coupon) > _COUPON_TOLERANCE:
        return True
    return bool(row.frequency and entry.frequency and row.frequency != entry.frequency)
