"""Imports issues into the security master, and removes them. Each function returns lines that say what changed."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeAlias

from addin.desk import store
from addin.desk.folder import recheck_files, stamp, stored_file
from addin.desk.issues import ISSUES, NAME
from addin.desk.listed import BadRows, Listed
from addin.desk.locking import locked
from addin.desk.master import Damaged, Master, shared_name, to_file
from addin.desk.master_entries import checked, known_in, listed_product
from addin.desk.subject import Record
from addin.files.atomic import write_atomically
from pricing.bonds import Bond, BondKind, IssueTable, shipped_issues
from pricing.bonds.aliases import short_form
from pricing.bonds.families import is_government_name
from pricing.bonds.spelling import compact, split_name
from pricing.errors import PricingError, Unreadable
from pricing.findings import Finding, some, warning
from pricing.market import StaticData
from pricing.market.descriptions import Description
from pricing.messages import tr
from pricing.products.floater import FloaterProduct
from pricing.products.mastered import coupon_period

Entries: TypeAlias = dict[str, Description]
"""By ISIN, or by compact name for an issue that has none."""

MOST_OWN_ISSUES = 1000

_COUPONS_KEPT = 13  # a year's, for a floater that resets monthly


def stored() -> Master | None:
    path = stored_file("master")
    return Master(path) if stamp(path) else None


def belongs_in_master(listed: Listed) -> bool:
    """Whether the list goes to the master. A short list of plain bonds goes to the desk's own issues instead."""
    if len(listed.rows) > MOST_OWN_ISSUES:
        return True
    others = [row for row in listed.rows if not is_government_name(row.name, compact(row.isin))]
    others = [row for row in others if not known_in(shipped_issues(), row)]
    if others and stored():
        return True
    return any(
        listed_product(row) != "bond" or row.call or row.sector or not NAME.fullmatch(row.name) for row in others
    )


def own_issues_of(listed: Listed) -> dict[str, Bond]:
    """A list as entries of the desk's own issues. Any bad row is an error that names them all."""
    problems, records = dict(listed.problems), list[tuple[str, Record]]()
    for number, (row, place) in enumerate(zip(listed.rows, listed.places, strict=True)):
        record = {term: getattr(row, term) for term in ("coupon", "issue", "maturity")}
        texts = {term: str(getattr(row, term) or "") or None for term in ("name", "isin", "kind", "frequency")}
        records.append((place, record | texts))
        try:
            ISSUES.parse([("", records[-1][1])])
        except PricingError as problem:
            problems.setdefault(number, problem)
    listed.refuse(problems)
    return ISSUES.parse(records)


def entries_of(listed: Listed) -> tuple[Entries, int]:
    """The entries to store, and how many rows the table of issues has already. Bad rows are an error."""
    issues, problems = shipped_issues().with_bonds(_own_issues().bonds), dict(listed.problems)
    entries, first_rows, known = Entries(), dict[str, int](), 0
    for number, row in enumerate(listed.rows):
        if number in problems:
            continue
        try:
            if isinstance(entry := checked(row, issues), Bond):
                known += 1
            elif entries.setdefault(key := _identity(entry), entry) != entry:
                reason = tr(
                    "'{key}' has other terms at {place}; keep one of the rows",
                    key=key,
                    place=listed.places[first_rows[key]],
                )
                raise Unreadable("", reason)
            else:
                first_rows.setdefault(key, number)
        except PricingError as problem:
            problems[number] = problem.with_traceback(None)
    listed.refuse(problems)
    return entries, known


def findings_of(listed: Listed) -> tuple[list[Finding], int]:
    """What an import would find, and how many rows are bad. Nothing is stored."""
    try:
        if belongs_in_master(listed):
            return [*listed.findings, *doubts(entries_of(listed)[0])], 0
        own_issues_of(listed)
    except BadRows as refusal:
        return list(refusal.findings), refusal.count
    return list(listed.findings), 0


def import_master(new: Entries, known: int = 0, prune: bool = False) -> list[str]:
    """An issue that `new` lacks is kept, unless `prune` is given. `known` is as `entries_of` gives it."""
    lines: list[str] = []

    def merge(old: Entries) -> Entries:
        by_name = {compact(entry.name): key for key, entry in old.items()}
        merged, counts, absent = Entries(), Counter[str](), dict(old)
        for key, entry in new.items():
            earlier = absent.pop(key, None) or _under_another_key(entry, absent, new, by_name)
            entry = _updated(entry, earlier) if earlier else entry
            merged[_identity(entry)] = entry
            counts["new" if not earlier else "same" if earlier == entry else "changed"] += 1
        merged = merged if prune else absent | merged
        lines.extend(_summary(len(merged), counts, known, len(absent), prune))
        return merged

    _update(merge, may_discard=prune)
    return lines


def remove_from_master(given: str) -> list[str]:
    """Removes the issue with that name or ISIN. It returns no lines if the master has none."""
    if not (master := stored()) or not (found := master.matches(compact(given))):
        return []
    if len(found) > 1:
        raise shared_name(given, found)
    _update(lambda old: {key: entry for key, entry in old.items() if key != _identity(found[0])})
    return [tr("Removed {entry} from the security master.", entry=found[0].name)]


def _update(change: Callable[[Entries], Entries], may_discard: bool = False) -> None:
    """Stores `change` of the entries. `may_discard` allows replacing a damaged file, but never one of a
    later format.
    """
    path = stored_file("master")
    with locked(path):
        try:
            old = {_identity(entry): entry for entry in master.entries()} if (master := stored()) else {}
        except Damaged:
            if not may_discard:
                raise
            old = {}
        write_atomically(path, to_file(change(old).values()))
    recheck_files()


def _own_issues() -> IssueTable:
    return IssueTable(store.stored(ISSUES).values())


def _identity(entry: Description) -> str:
    return entry.isin or compact(entry.name)


def _under_another_key(
    entry: Description, absent: Entries, new: Entries, by_name: Mapping[str, str]
) -> Description | None:
    """Pops the same issue from `absent` by its name, where only one of the two lists gives its ISIN."""
    key = by_name.get(compact(entry.name), "")
    return absent.pop(key) if key in absent and key not in new and not (entry.isin and absent[key].isin) else None


def _updated(entry: Description, earlier: Description) -> Description:
    """A floater keeps the coupons of other periods, so that a P&L across a reset has both."""
    entry = entry if entry.isin else replace(entry, isin=earlier.isin)
    if entry.product != "floater" or not earlier.coupons:
        return entry
    by_period = {coupon_period(entry, day): (day, coupon) for day, coupon in earlier.coupons}
    for day, coupon in entry.coupons:
        seen, was = by_period.setdefault(period := coupon_period(entry, day), (day, coupon))
        if was != coupon:
            by_period[period] = (max(day, seen), coupon)
    return replace(entry, coupons=tuple(sorted(by_period.values())[-_COUPONS_KEPT:]))


def _summary(total: int, counts: Counter[str], known: int, absent: int, prune: bool) -> list[str]:
    lines = [
        tr(
            "Issues now in the security master: {total:,}. New: {new:,}. Changed: {changed:,}. Unchanged: {same:,}.",
            total=total,
            **{change: counts[change] for change in ("new", "changed", "same")},
        )
    ]
    if known:
        lines.append(tr("Rows that agree with the table of issues, and so are not stored: {count:,}.", count=known))
    if absent and prune:
        lines.append(tr("Issues that the file lacks, and that were removed: {count:,}.", count=absent))
    elif absent:
        lines.append(
            tr("Issues that the file lacks, and that are kept: {count:,}. --prune removes them.", count=absent)
        )
    return lines


def doubts(entries: Entries) -> list[Finding]:
    own, names = _own_issues(), Counter(compact(entry.name) for entry in entries.values())
    overruled, new_ktbs, unvalued = [], [], []
    for entry in entries.values():
        if bond := known_in(own, entry):
            overruled += [entry.name] * (not _is_same(entry, bond))
        elif entry.kind in (BondKind.COUPON, BondKind.LINKER) and split_name(short_form(entry.name)):
            new_ktbs += [entry.name] * bool(entry.maturity and entry.maturity > shipped_issues().runs_to)
        elif entry.index and not _is_valued(entry):
            unvalued.append(entry.name)
    shared = [entry.name for entry in entries.values() if names.pop(compact(entry.name), 0) > 1]
    lines = {
        tr(
            "The desk's own issues have other terms for {names}, and those take priority. "
            "To use the master's, run 'ktb data remove-issue' on each.",
            names=some(overruled),
        ): overruled,
        tr(
            "The table of issues lacks {names}, so benchmarks and baskets leave them out. "
            "'ktb data add-issue' adds each.",
            names=some(new_ktbs),
        ): new_ktbs,
        tr(
            "The index of {names} is not supported, so give a supported index in each position's row.",
            names=some(unvalued),
        ): unvalued,
        tr(
            "Several issues share each of these names, and so are found only by ISIN: {names}.", names=some(shared)
        ): shared,
    }
    return [warning(line) for line, named in lines.items() if named]


def _is_same(entry: Description, bond: Bond) -> bool:
    given = entry.product, entry.coupon, entry.maturity, entry.frequency or bond.frequency, entry.kind or bond.kind
    return not entry.call and given == ("bond", bond.coupon, bond.maturity, bond.frequency, bond.kind)


def _is_valued(floater: Description) -> bool:
    try:
        FloaterProduct().from_row(replace(floater, coupon=0.01), StaticData())
    except PricingError:
        return False
    return True
