"""Files for the desk's data: what one holds, and reading a list of issues, baskets, holidays or meetings."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from addin.cells.grid import Cell
from addin.desk.baskets import BASKETS
from addin.desk.holidays import HOLIDAYS
from addin.desk.issues import ISSUES
from addin.desk.listed import Listed
from addin.desk.meetings import MEETINGS, look_like_meetings
from addin.desk.subject import Entries, Placed, Subject
from addin.files.reading import read_pages
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.columns import overfull_entries
from addin.tables.apply.issues import IssueList, apply_issues, whole_days
from addin.tables.check.layouts import check_list
from addin.tables.flow import Reader, without_errors
from addin.tables.layout.flags import chosen_columns
from addin.tables.layout.headers import TOP_ROWS
from addin.tables.layout.store import match_layout
from addin.tables.layout.value import TableKind
from addin.tables.propose.headers import Finder
from addin.tables.propose.issues import is_enough, list_drafts, propose_issues
from addin.tables.propose.proposal import ignored_columns
from addin.tables.source import Source
from addin.tables.vocabulary.terms import section
from pricing.errors import PricingError, Unreadable
from pricing.findings import Finding, detail, some
from pricing.messages import tr, tr_later

_IS_ENOUGH: dict[str, Callable[[Collection[str]], bool]] = {
    "baskets": lambda roles: (
        ("bond" in roles or "isin" in roles) and ("contract" in roles or {"month", "tenor"} <= set(roles))
    ),
    "issues": is_enough,
    "holidays": lambda roles: "date" in roles,
    "meetings": lambda roles: "date" in roles,
}
"""Whether a file with some of a subject's roles holds that subject."""

ISSUES_READER = Reader[IssueList](
    TableKind.ISSUES, propose_issues, apply_issues, lambda read: check_list(read.bodies, read.layout, read.options)
)


def subject_of(path: Path, options: FileOptions) -> Subject:
    """By a layout, or else by its headings. A file that fits none goes to the reader of issues, which explains why."""
    with suppress(PricingError):
        pages = [page._replace(rows=page.rows[:TOP_ROWS]) for page in read_pages(path, options._replace(layout=None))]
        if options.layout or match_layout(TableKind.ISSUES, path.name, True, lambda _: pages).layout:
            return ISSUES
        for subject in (BASKETS, ISSUES, HOLIDAYS, MEETINGS):
            roles = section("headings", subject.name)
            known = {*roles, "name"} if subject is ISSUES else roles
            given = [choice for choice in options.column or () if choice.partition("=")[0] in known]
            chosen = chosen_columns(roles, options._replace(column=given))
            if any(Finder(page, roles, _IS_ENOUGH[subject.name], chosen).headers() for page in pages):
                return subject
    return ISSUES


def read_issues(path: Source, options: FileOptions, day: date | None = None) -> Listed:
    """A list of issues or a security master. `day` is that of the floaters' coupons, where the file is not to say."""
    read, _, findings = replace(ISSUES_READER, apply=partial(apply_issues, day=day)).read(path, options)
    return read.listed._replace(findings=findings)


def read_list(path: Path, subject: Subject, options: FileOptions, is_told: bool) -> tuple[Entries, list[Finding]]:
    """`is_told` says that the user named the subject."""
    if options.layout:
        raise Unreadable("--layout", tr("only a list of issues has a layout; leave this flag out"))
    roles = section("headings", subject.name)
    layout, drafts = list_drafts(read_pages(path, options), roles, _IS_ENOUGH[subject.name], options)
    if questions := [each for draft in drafts for each in draft.questions]:
        raise Unreadable("", " ".join(map(str, questions)))
    bodies = [body for draft in drafts for body in draft.bodies]
    ignored = {heading: draft.values(heading) for draft in drafts for heading in draft.ignored}
    is_a_guess = subject is HOLIDAYS and not is_told  # any file with dates would pass for a list of holidays
    if is_a_guess and ignored:
        reason = tr_later(
            "it has dates, but also {headings}, so it may not list holidays; "
            "if it does, give --as holidays, with --column status=HEADING if some days are open"
        )
        raise Unreadable(path.name, tr(reason, headings=some(list(ignored))))
    entries = subject.parse([each for body in bodies for each in _records(body, options)])
    is_bare = all(set(body.block.columns) == {"date"} for body in bodies)
    if is_a_guess and is_bare and look_like_meetings({each.day for each in entries.values()}):
        reason = tr("its dates look like the Bank of Korea's meetings; give --as meetings, or --as holidays")
        raise Unreadable(path.name, reason)
    findings = [*check_list(bodies, layout, options), *map(detail, ignored_columns(ignored))]
    return entries, without_errors(findings, options)


def _records(body: Body, options: FileOptions) -> Placed:
    days, problems = whole_days(body, "date", options)
    if problems := problems | overfull_entries(body):
        raise Unreadable(body.page.place(body.rows[min(problems)]), str(problems[min(problems)]))
    columns: dict[str, Sequence[Cell]] = {role: body.cells(role) for role in body.block.columns} | {"date": days}
    records = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return list(zip(body.page.places(body.rows), records, strict=True))
