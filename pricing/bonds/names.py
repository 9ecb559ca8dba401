"""From any spelling of a bond to its terms."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from pricing.bonds.aliases import BEGINS_AS_A_BOND, VendorsName, short_form, split_tenor, split_vendors_name
from pricing.bonds.families import original_tenor
from pricing.bonds.issuance import PAYMENT_DAY
from pricing.bonds.issues import IssueTable, shipped_issues
from pricing.bonds.spelling import (
    COUPON_MSB,
    HIGHEST_COUPON,
    HOUSING,
    ISIN,
    TREASURY_BILL,
    Serial,
    TreasuryName,
    compact,
    has_valid_check_digit,
    split_name,
    split_serial,
)
from pricing.bonds.terms import FREQUENCY_NAMES, Bond, BondKind
from pricing.bonds.treasury import bond_named
from pricing.errors import Missing, PricingError, Unreadable
from pricing.messages import tr, tr_later

_DAY = r"\d{4}-\d\d-\d\d"
_IN_WORDS = re.compile(
    rf"BOND(\d+(?:\.\d+)?)%({_DAY})(ANNUAL|SEMIANNUAL|QUARTERLY|MONTHLY)?(DISCOUNT|COMPOUND|LINKER|SEOUL)?"
    rf"(?:ISSUED({_DAY}))?"
)
_DISCOUNT_MSB = re.compile(r"통안DC0?(\d\d)-(\d\d)(\d\d)-(\d{3})\d")
_DATED_BILL = re.compile(rf"({TREASURY_BILL.pattern})\(?(?:만기)?(?P<due>\d{{4}}[-./]?\d\d[-./]?\d\d)(?:만기)?\)?")
_FREQUENCIES = {name.upper(): frequency for frequency, name in FREQUENCY_NAMES.items()}
_NOT_A_BOND = tr_later(
    "'{text}' is not a bond; type a name such as 국고02625-3506 or 국고25-5, an ISIN, or use KTB_BOND"
)


class NotABond(Unreadable):
    """Text in no shape that we know, which may yet be the name of a company's bond."""


def parse_bond(text: str, issues: IssueTable | None = None) -> Bond:
    """The bond that a name, serial or ISIN stands for. A KTB newer than the table is read from its name.

    >>> str(parse_bond("KTB 2 5/8 06/10/35")), parse_bond("국고03500-5703(27-2)").issue
    ('국고02625-3506(25-5)', datetime.date(2027, 3, 10))
    """
    issues = issues or shipped_issues()
    try:
        return issues.find(compact(text)) or _read(text, issues)
    except PricingError as problem:
        if problem.argument == "bond":
            raise
        raise problem.restated("bond", str(problem)) from None
    except ValueError:
        raise Unreadable("bond", tr("'{text}' holds a date that does not exist; check its digits", text=text)) from None


def plainly_not_bonds(texts: Sequence[str], issues: IssueTable) -> list[str | None]:
    """`parse_bond`'s reason for each text that does not even begin as a bond does, without the cost of an exception."""
    before, _, after = tr(_NOT_A_BOND, text="\0").partition("\0")
    begins, find = BEGINS_AS_A_BOND.match, issues.find
    keys = map(compact, texts)
    return [
        None if begins(key) or find(key) else f"{before}{text}{after}" for text, key in zip(texts, keys, strict=True)
    ]


def _read(text: str, issues: IssueTable) -> Bond:
    if not BEGINS_AS_A_BOND.match(compact(text)):
        raise NotABond("bond", tr(_NOT_A_BOND, text=text))
    key = short_form(text)
    if bond := issues.find(key) or _treasury(key, text, issues) or _dated(key):
        return bond
    if (parts := split_tenor(key)) and (bond := _treasury(parts[0], text, issues)):
        if bond.issue and round(original_tenor(bond) or 0) != parts[1]:
            raise Unreadable(
                "bond",
                tr(
                    "'{text}' says {years} years, but {bond} was issued as a {tenor:.0f}-year bond; check the name",
                    text=text,
                    years=parts[1],
                    bond=bond,
                    tenor=original_tenor(bond),
                ),
            )
        return bond
    if vendors := split_vendors_name(text):
        return from_vendors_name(vendors, text, issues)
    raise _refusal(key, text, issues)


def _treasury(key: str, text: str, issues: IssueTable) -> Bond | None:
    if name := split_name(key):
        return bond_named(name, issues)
    if family_and_serial := split_serial(key):
        return _from_serial(*family_and_serial, text, issues)
    return None


def _dated(key: str) -> Bond | None:
    """The shapes that hold all of a bond's terms."""
    if match := _IN_WORDS.fullmatch(key):
        percent, maturity, frequency, kind, issue = match.groups()
        return Bond(
            float(Decimal(percent) / 100),
            date.fromisoformat(maturity),
            _FREQUENCIES.get(frequency, 2),
            date.fromisoformat(issue) if issue else None,
            BondKind((kind or "coupon").lower()),
        )
    if match := _DISCOUNT_MSB.fullmatch(key):
        year, month, day, days = map(int, match.groups())
        due = date(2000 + year, month, day)
        return Bond(0.0, due, 1, due - timedelta(days=days), BondKind.DISCOUNT, key)
    if match := _DATED_BILL.fullmatch(key):
        return treasury_bill(match[1], date.fromisoformat(re.sub(r"\D", "", match["due"])))
    return None


def treasury_bill(key: str, maturity: date) -> Bond:
    """재정증권2026-0090-0063 is of 2026 and runs for 63 days. Assumed: it is priced as a STRIP is."""
    year, days = int(key[4:8]), int(key[-4:])
    issue = maturity - timedelta(days=days)
    if issue.year != year:
        raise Unreadable(
            "bond",
            tr(
                "{name} is a {days}-day bill of {year}, so it cannot mature on {maturity}; check the date",
                name=key,
                days=days,
                year=year,
                maturity=maturity,
            ),
        )
    return Bond(0.0, maturity, 1, issue, BondKind.DISCOUNT, f"{key}({maturity})")


def from_vendors_name(vendors: VendorsName, text: str, issues: IssueTable) -> Bond:
    """A KTB, linker or MSB by its coupon and maturity."""
    family, coupon, year, month, day = vendors
    if family == "통안":
        return _msb(vendors, text, issues)
    name = TreasuryName(family, round(coupon), year, month, None)
    if name.coupon % 125 in (5, 120) and not name.coupon % 10:  # an eighth, rounded to two places
        name = name._replace(coupon=round(coupon / 125) * 125)
    if not 2000 <= year < 2100 or coupon >= 100_000:
        raise Unreadable("bond", tr("'{text}' has a coupon or a year that no KTB has; check both", text=text))
    bond = issues.find(name.stem) or bond_named(name, issues)
    if day not in (None, PAYMENT_DAY, bond.maturity.day):
        raise Unreadable(
            "bond",
            tr(
                "'{text}' is not {bond}, which matures on {maturity}; check the day",
                text=text,
                bond=bond,
                maturity=bond.maturity,
            ),
        )
    return bond


def _msb(vendors: VendorsName, text: str, issues: IssueTable) -> Bond:
    _, coupon, year, month, day = vendors
    stem = f"통안{round(coupon):05d}-{year % 100:02d}{month:02d}"
    found = [bond for bond in issues.bonds if bond.name.startswith(stem) and day in (None, bond.maturity.day)]
    if len(found) == 1:
        return found[0]
    if not day:
        raise _refusal(stem, text, issues)
    if coupon > HIGHEST_COUPON:
        reason = tr("{name} has a coupon of {coupon:.2%}, which no MSB pays", name=text, coupon=coupon / 100_000)
        raise Unreadable("bond", tr("{reason}; check the name", reason=reason))
    due = date(year, month, day)
    frequency, kind = (4, BondKind.COUPON) if coupon else (1, BondKind.DISCOUNT)
    return Bond(round(coupon, 6) / 100_000, due, frequency, kind=kind, name=f"KORMSB {coupon / 1000:g} {due}")


def _from_serial(family: str, serial: Serial, text: str, issues: IssueTable) -> Bond:
    bond = issues.find(str(serial))
    if not bond:
        raise Missing(
            "bond",
            tr(
                "'{text}' is not in the table of issues, which is complete to {complete_to}; "
                "type its full name, as 국고02625-3506(25-5), or add it with 'ktb data'",
                text=text,
                complete_to=issues.complete_to,
            ),
        )
    if family == "물가" and bond.kind is not BondKind.LINKER:
        raise Unreadable(
            "bond",
            tr(
                "'{text}' names a linker, but {serial} is {bond}; check the serial", text=text, serial=serial, bond=bond
            ),
        )
    return bond


def _refusal(key: str, text: str, issues: IssueTable) -> PricingError:
    if COUPON_MSB.fullmatch(key):
        reason = tr(
            "'{text}' is not in the table, and an MSB's name does not show its maturity day; "
            "give its terms with KTB_BOND, or add it with 'ktb data'",
            text=text,
        )
    elif HOUSING.fullmatch(key):
        reason = tr(
            "'{text}' is not in the table, and a housing bond's name does not show its coupon; "
            "give its terms with KTB_BOND, or add it with 'ktb data'",
            text=text,
        )
    elif TREASURY_BILL.fullmatch(key):
        reason = tr(
            "'{text}' is a treasury bill, whose name does not show its maturity; "
            "put the date after the name, as (2026-09-10), or in a maturity column",
            text=text,
        )
    elif ISIN.fullmatch(key) and key.isascii():
        if not has_valid_check_digit(key):
            return Unreadable(
                "bond", tr("'{text}' fails the ISIN check digit; look for a mistyped character", text=text)
            )
        reason = tr(
            "'{text}' is not in the table of issues, which has KTBs to {complete_to}; "
            "type its name, or add it with 'ktb data'",
            text=text,
            complete_to=issues.complete_to,
        )
    else:
        return NotABond("bond", tr(_NOT_A_BOND, text=text))
    return Missing("bond", reason)
