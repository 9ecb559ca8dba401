"""Adds and removes entries of the desk's data. Each function returns a line of text for every change."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

from addin.desk import in_force, store
from addin.desk.admission import doubt_about, doubt_about_basket, refuse_impossible, without_rivals
from addin.desk.baskets import BASKETS
from addin.desk.folder import is_set_but_absent
from addin.desk.holidays import HOLIDAYS
from addin.desk.issues import ISSUES
from addin.desk.meetings import MEETINGS, doubts_about_meetings, refuse_impossible_meetings
from addin.desk.subject import Entries, Subject, at
from pricing.bonds import Bond, IssueTable, parse_bond, shipped_issues
from pricing.bonds.aliases import short_form
from pricing.bonds.issues import is_same_issue
from pricing.bonds.spelling import compact, split_name
from pricing.dates import KRW
from pricing.errors import Missing, PricingError
from pricing.futures import check_basket
from pricing.messages import tr, tr_later

_NOT_THERE = {
    "issues": tr_later("'{given}' is not among the desk's own issues; 'ktb data' lists them"),
    "baskets": tr_later("'{given}' is not among the desk's own baskets; 'ktb data' lists them"),
    "holidays": tr_later("'{given}' is not among the desk's own holidays; 'ktb data' lists them"),
    "meetings": tr_later(
        "'{given}' is not among the desk's own meetings; to drop a built-in meeting, add it with --cancelled"
    ),
}
_MEETINGS = {"held": tr_later("the meeting of {day}"), "cancelled": tr_later("the meeting of {day} as cancelled")}
_HOLIDAYS = {
    ("closed", "both"): tr_later("{day} as closed for bonds and futures"),
    ("closed", "bonds"): tr_later("{day} as closed for bonds"),
    ("closed", "futures"): tr_later("{day} as closed for futures"),
    ("open", "both"): tr_later("{day} as open for bonds and futures"),
    ("open", "bonds"): tr_later("{day} as open for bonds"),
    ("open", "futures"): tr_later("{day} as open for futures"),
}


def add(subject: Subject, entries: Entries, replace: bool = False, as_given: bool = False) -> list[str]:
    """Adds all the entries, or none if any is refused.

    Only with `replace` may an issue take the ISIN or serial of a different bond, and only with `as_given` may it
    be a KTB that cannot exist.
    """
    entries = _checked_baskets(entries) if subject is BASKETS else entries
    lines: list[str] = []
    calendar = in_force.bond_calendar() if subject is MEETINGS and not is_set_but_absent() else KRW

    def merge(old: Entries) -> Entries:
        kept, new = old, entries
        if subject is ISSUES:
            new = {key: _completed(bond, old[key]) if key in old else bond for key, bond in entries.items()}
            kept = without_rivals(old, [bond for key, bond in new.items() if old.get(key) != bond], replace)
            issues = shipped_issues().with_bonds(kept.values())
            for key, bond in new.items():
                if key not in old and not as_given:
                    refuse_impossible(bond, issues)
        if subject is MEETINGS:
            refuse_impossible_meetings(new, old, calendar)
        gone = [key for key in old if key not in kept and key not in new]
        lines.extend(tr("Removed {entry}.", entry=_described(subject, key, old[key])) for key in gone)
        for key, entry in new.items():
            described = _described(subject, key, entry)
            if key not in old:
                lines.append(tr("Added {entry}.", entry=described))
            elif old[key] == entry:
                lines.append(tr("Already had {entry}.", entry=described))
            else:
                lines.append(tr("Changed {entry}.", entry=described))
        return kept | new

    store.update(subject, merge)
    return lines + doubts(subject, entries)


def doubts(subject: Subject, entries: Entries) -> list[str]:
    """A warning for each of the desk's entries that looks like a mistake. The entry is still used."""
    if subject is ISSUES:
        return list(filter(None, map(doubt_about, entries.values())))
    if subject is BASKETS and entries:
        issues = _issues()
        return list(filter(None, (doubt_about_basket(*entry, issues) for entry in entries.items())))
    if subject is MEETINGS and entries:
        return list(doubts_about_meetings(entries, store.stored(MEETINGS)))
    return []


def learn(listed: Iterable[tuple[str, str]]) -> list[str]:
    """Add the KTBs and linkers that the table lacks, or has without their ISIN, from an exchange's names and ISINs.

    Other bonds are passed over. One that cannot be added gets a line, and does not stop the rest.
    """
    lines: list[str] = []
    issues = _issues()
    for text, isin in dict.fromkeys(listed):
        name = split_name(short_form(text))
        if not name or name.family not in ("국고", "물가") or not name.coupon:
            continue
        known = issues.find(str(name))
        if known and (known.isin == compact(isin) or not isin.strip()):
            continue
        try:
            if known and known.isin:
                raise Missing("isin", tr("the table has {known}, and the list {listed}", known=known.isin, listed=isin))
            lines += add(ISSUES, ISSUES.parse([("", {"name": text, "isin": isin})]))
        except PricingError as problem:
            lines.append(tr("{name} is not added: {problem}.", name=text, problem=problem.reason))
            flag = f" --isin {compact(isin)}" * (compact(isin).isascii() and compact(isin).isalnum())
            command = f'ktb data add-issue "{name}"{flag} --replace --as-given'
            lines.append(tr("If the list is right, run: {command}", command=command))
        issues = _issues()
    return lines


def remove_issue(given: str) -> list[str]:
    """Removes an issue by its stored name or any other spelling. The desk's own issues are searched before
    the master.
    """
    from addin.desk.master_changes import remove_from_master

    key, own = compact(given), store.stored(ISSUES)
    if key in own:
        return remove(ISSUES, given, lambda name, _: name == key)
    if not IssueTable(own.values()).find(key) and (lines := remove_from_master(given)):
        return lines
    named = parse_bond(given, _issues())
    return remove(ISSUES, given, lambda _, entry: is_same_issue(entry, named))


def remove(subject: Subject, given: str, matches: Callable[[Any, Any], bool]) -> list[str]:
    """Removes the desk's entries for which `matches(key, value)` holds. The shipped data then applies again."""
    lines: list[str] = []

    def drop(old: Entries) -> Entries:
        gone = [key for key, entry in old.items() if matches(key, entry)]
        if not gone:
            raise Missing("", tr(_NOT_THERE[subject.name], given=given))
        lines.extend(tr("Removed {entry}.", entry=_described(subject, key, old[key])) for key in gone)
        return {key: entry for key, entry in old.items() if key not in gone}

    store.stored(subject)  # raises if the folder is missing, before `update` would create it
    store.update(subject, drop)
    return lines


def _issues() -> IssueTable:
    """The issues in force, even if the desk's folder has yet to be created."""
    return shipped_issues().with_bonds(() if is_set_but_absent() else store.stored(ISSUES).values())


def _checked_baskets(baskets: Entries) -> Entries:
    """The baskets with each bond under its full name. It raises if a bond does not fit its contract."""
    checked, issues = {}, _issues()
    for contract, basket in baskets.items():
        with at(str(contract)):
            bonds = [parse_bond(name, issues) for name in basket.names]
            check_basket(contract, bonds)
        checked[contract] = basket._replace(names=tuple(map(str, bonds)))
    return checked


def _completed(bond: Bond, earlier: Bond) -> Bond:
    """A correction keeps the ISIN and issue date that it does not mention."""
    return dataclasses.replace(bond, isin=bond.isin or earlier.isin, issue=bond.issue or earlier.issue)


def _described(subject: Subject, key: Any, entry: Any) -> str:
    if subject is BASKETS:
        return tr("the basket of {contract}: {bonds}", contract=key, bonds=", ".join(entry.names))
    if subject is MEETINGS:
        return tr(_MEETINGS[entry.status], day=entry.day)
    if subject is HOLIDAYS:
        return tr(_HOLIDAYS[entry.status, entry.market], day=entry.day)
    return f"{entry}: {entry.in_words.removeprefix('Bond ')}" + f", {entry.isin}" * bool(entry.isin)
