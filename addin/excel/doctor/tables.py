"""Whether the tables in force cover today. Each check reads the desk's own file, and so fails on a broken one."""

from datetime import date

from addin.desk import in_force
from addin.excel.doctor.findings import Finding, Status, first_few
from pricing.bonds import unknown_issues
from pricing.errors import Missing
from pricing.futures import basket_of, listed_contract
from pricing.futures.contracts import PRODUCT_CODES
from pricing.messages import tr

GRACE_DAYS = 31
"""The days for which a new issue may be missing without a warning. Until then it is priced by its full name."""


def issues(today: date) -> Finding:
    table = in_force.issues()
    lacking = unknown_issues(today, table)
    if not lacking:
        return Finding(Status.OK, tr("no scheduled KTB is missing up to {day}", day=table.complete_to))
    names = first_few(list(map(str, lacking)))
    return Finding(
        Status.WARN if (today - lacking[0].issue).days > GRACE_DAYS else Status.OK,
        tr("complete to {day}; not yet in the table: {issues}", day=table.complete_to, issues=names),
        tr("type a newer bond's full name, add it with 'ktb data' or 'ktb fetch krx --learn', or upgrade ktb-addin"),
    )


def master() -> Finding:
    if not (stored := in_force.master()):
        return Finding(Status.OK, tr("no security master is stored; import one with 'ktb data import'"))
    return Finding(Status.OK, tr("issues stored: {count:,}; the file's checksum is valid", count=stored.count()))


def baskets(today: date) -> Finding:
    table, notices, calendar = in_force.issues(), in_force.baskets(), in_force.futures_calendar()
    contracts = [listed_contract(years, today, calendar=calendar) for years in PRODUCT_CODES]
    unknown = []
    for contract in contracts:
        try:
            basket_of(contract, table, notices, calendar)
        except Missing:
            unknown.append(str(contract))
    if unknown:
        detail = tr("no basket is known for {contracts}", contracts=first_few(unknown))
        return Finding(Status.WARN, detail, tr("add the newer issues, or the baskets of KRX's notice, with 'ktb data'"))
    names = first_few(list(map(str, contracts)))
    return Finding(Status.OK, tr("known from KRX's notice or rule for {contracts}", contracts=names))


def holidays(today: date) -> Finding:
    if all(calendar.knows(today) for calendar in (in_force.bond_calendar(), in_force.futures_calendar())):
        return Finding(Status.OK, tr("known for {year}; add any temporary holiday with 'ktb data'", year=today.year))
    return Finding(Status.WARN, tr("not known for {year}", year=today.year), tr("check this PC's date"))
