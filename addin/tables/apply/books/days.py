"""The date of a table of positions, and of each trade. Of several days' books, one is read."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import compress

import numpy as np

from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context, next_business_day
from addin.tables.apply.books.entries import Entries, page_offsets
from addin.tables.apply.columns import bad_dates, days_in, failing, not_a_date
from addin.tables.text.dates import stated_date
from pricing.batches import Problems
from pricing.errors import Impossible, Missing, Unreadable
from pricing.findings import some
from pricing.messages import tr, tr_later

Days = Sequence[date | None]


def titled_days(bodies: Sequence[Body]) -> list[list[date | None]]:
    """For each entry of each body: the date in its section's titles, or the last one above, or else the footer's."""
    offsets = page_offsets(bodies)
    placed = [(number, section) for number, body in enumerate(bodies) for section in body.sections]
    footers = [text for _, section in placed if not section.entries for text in section.texts]
    current = stated_date(text for text in footers if re.search("기준|as of", text, re.IGNORECASE))
    days: list[list[date | None]] = [[None] * len(body.rows) for body in bodies]
    for number, section in sorted(placed, key=lambda each: offsets[each[0]] + each[1].start):
        if section.entries and (current := stated_date(section.texts) or current):
            days[number][section.entries.start : section.entries.stop] = [current] * len(section.entries)
    return days


def days_held(entries: Entries, undated: bool, context: Context) -> Days:
    dated = []
    for body, titled in zip(entries.bodies, titled_days(entries.bodies), strict=True):
        own = _own_days(body, context)
        if any(titled) and not undated:
            own = [day or other for day, other in zip(own, titled, strict=True)]
        dated.append(own)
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


def of_one_day(entries: Entries, days: Days, context: Context) -> tuple[Entries, date | None]:
    """The entries of the last date up to settlement, and that date."""
    dates = sorted(filter(None, set(days)))
    if not dates:
        return entries, None
    up_to_today = [each for each in dates if context.today and each <= context.today]
    limit = context.settle or context.today or date.max
    day = max(up_to_today or [each for each in dates if each <= limit], default=None)
    if day is None and (len(dates) > 1 or context.needs_marks):
        flag = tr_later("check the date asked for, or give {prefix}column date= to ignore the file's")
        remedy = context.options.remedy(tr(flag, prefix=context.options.prefix), tr("check both dates"))
        reason = tr_later("it is dated {day}, which is after settlement on {settle}; {remedy}")
        raise Missing(entries.name, tr(reason, day=dates[0], settle=context.settle, remedy=remedy))
    if len(dates) == 1:
        return entries, dates[0]
    undated = Missing("date", tr("it has no date, and the other rows have several; fill it in"))
    entries = entries.failed(failing((row for row, each in enumerate(days) if not each), undated))
    others = some([each for each in dates if each != day])
    note = tr("The positions of {day} are read, and not those of {others}.", day=day, others=others)
    return entries.take(np.flatnonzero([each in (None, day) for each in days])).with_detail(note), day


def stated_settlement(entries: Entries, day: date | None, context: Context) -> date | None:
    """The date in a settlement column that has the same one on every row. One that varies tells of each purchase."""
    if not entries.has("settle").any():
        return None
    try:
        settles = entries.gather([days_in(body, "settle", context.options, context.settle) for body in entries.bodies])
    except Unreadable:
        return None
    days = set(compress(settles, (entries.holdings.bonds & entries.has("settle")).tolist()))  # not a forward's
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
    dates = entries.cells("date")
    undated = [row for row, day in enumerate(dealt) if not day]
    early = [row for row, day in enumerate(dealt) if day and (settles[row] or day) < day]
    problems = failing(early, Impossible("settle", tr("it settles before it is dealt; check both dates")))
    problems |= bad_dates(entries.cells("settle"), settles, "settle")
    return dealt, settles, problems | failing(undated, lambda row: not_a_date(dates[row], "date"))
