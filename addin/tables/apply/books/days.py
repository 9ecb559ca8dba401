"""The date of a table of positions, and of each trade. Of several days' books, one is read."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import compress

import numpy as np

from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context, next_business_day
from addin.tables.apply.books.entries import Entries, page_offsets
from addin.tables.apply.columns import Problems, bad_dates, days_in, failing, first_problems, not_a_date
from addin.tables.text.dates import stated_date
from pricing.errors import Impossible, Missing, Unreadable
from pricing.findings import detail, some
from pricing.messages import tr

Days = Sequence[date | None]


def titled_days(bodies: Sequence[Body]) -> list[list[date | None]]:
    """For each entry of each body: the date in its section's titles, or the last one above, or else the footer's."""
    offsets = page_offsets(bodies)
    placed = [(offsets[n] + each.start, n, each) for n, body in enumerate(bodies) for each in body.sections]
    footers = [text for _, _, each in placed if not each.entries for text in each.texts]
    current = stated_date(text for text in footers if re.search("기준|as of", text, re.IGNORECASE))
    days: list[list[date | None]] = [[None] * len(body.rows) for body in bodies]
    for _, number, section in sorted(placed, key=lambda each: each[:2]):
        if section.entries and (current := stated_date(section.texts) or current):
            days[number][section.entries.start : section.entries.stop] = [current] * len(section.entries)
    return days


def days_held(entries: Entries, undated: bool, context: Context) -> Days:
    dated = []
    for body, titled in zip(entries.bodies, titled_days(entries.bodies), strict=True):
        own = _own_days(body, context)
        dated.append(
            [day or other for day, other in zip(own, titled, strict=True)] if any(titled) and not undated else own
        )
    return entries.gather(dated)


def _own_days(body: Body, context: Context) -> list[date | None]:
    """One date on every row changes no figure, so it need not be understood."""
    is_alike = not body.has("date") or len(set(body.cells("date")) - {None}) < 2
    try:
        days = days_in(body, "date", context.options, context.settle)
    except Unreadable:
        if not is_alike:
            raise
        return [None] * len(body.rows)
    if not is_alike and not any(days):
        raise not_a_date(next(filter(None, body.cells("date"))), body.place(body.heading("date")))
    return days


def of_one_day(entries: Entries, days: Days, name: str, context: Context) -> tuple[Entries, date | None]:
    """The entries of the last date up to settlement, and that date."""
    dates = sorted(filter(None, set(days)))
    if not dates:
        return entries, None
    limits = [limit for limit in (context.today, context.settle) if limit] or [date.max]
    day = next((max(found) for limit in limits if (found := [each for each in dates if each <= limit])), None)
    if day is None and (len(dates) > 1 or context.needs_marks):
        flag = tr(
            "check the date asked for, or give {prefix}column date= to ignore the file's", prefix=context.options.prefix
        )
        remedy = context.options.remedy(flag, tr("check both dates"))
        reason = tr(
            "it is dated {day}, which is after settlement on {settle}; {remedy}",
            day=dates[0],
            settle=context.settle,
            remedy=remedy,
        )
        raise Missing(name, reason)
    if len(dates) == 1:
        return entries, dates[0]
    undated = Missing("date", tr("it has no date, and the other rows have several; fill it in"))
    entries = entries.failed(failing((row for row, each in enumerate(days) if not each), undated))
    others = some([each for each in dates if each != day])
    note = detail(tr("The positions of {day} are read, and not those of {others}.", day=day, others=others), name)
    return entries.take(np.flatnonzero([each in (None, day) for each in days])).noting(note), day


def stated_settlement(entries: Entries, day: date | None, context: Context) -> date | None:
    """A column with one date on every row. One that varies is the day on which each was bought."""
    try:
        if not entries.has("settle").any():
            return None
        settles = entries.gather([days_in(body, "settle", context.options, context.settle) for body in entries.bodies])
        days = set(compress(settles, (entries.holdings.bonds & entries.has("settle")).tolist()))  # not a forward's
    except Unreadable:
        return None
    is_its_own = len(days) == 1 and (not day or days <= {day, next_business_day(day)})
    return days.pop() if is_its_own else None


def are_undated(entries: Entries) -> bool:
    return not any(body.has("date") for body in entries.bodies) and not any(map(any, titled_days(entries.bodies)))


def trade_days(entries: Entries, context: Context) -> tuple[Days, Days, Problems]:
    """Each trade's date, from its column or else its title, and its settlement date if that is given.

    A table with no dates at all is of the context's day, if it has one.
    """
    of_bodies, titles = [], titled_days(entries.bodies)
    if context.today and are_undated(entries):
        titles = [[context.today] * len(body.rows) for body in entries.bodies]
    for body, titled in zip(entries.bodies, titles, strict=True):
        if body.rows and not body.has("date") and not any(titled):
            flag = tr("add one headed 거래일, or give {prefix}column date=HEADING", prefix=context.options.prefix)
            remedy = context.options.remedy(flag, tr("add one headed date"))
            reason = tr("there is no column of trade dates; {remedy}", remedy=remedy)
            raise Missing(body.page.place(body.header.rows[-1]), reason)
        of_bodies.append(days_in(body, "date", context.options, context.settle) if body.has("date") else titled)
    dealt = entries.gather(of_bodies)
    settles = entries.gather([days_in(body, "settle", context.options, context.settle) for body in entries.bodies])
    dates, cells = (entries.gather([body.cells(role) for body in entries.bodies]) for role in ("date", "settle"))
    undated = [row for row, day in enumerate(dealt) if not day]
    early = [row for row, day in enumerate(dealt) if day and (settles[row] or day) < day]
    problems = first_problems(
        failing(undated, lambda row: not_a_date(dates[row], "date")),
        bad_dates(cells, settles, "settle"),
        failing(early, Impossible("settle", tr("it settles before it is dealt; check both dates"))),
    )
    return dealt, settles, problems
