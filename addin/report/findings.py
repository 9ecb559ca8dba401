"""A report's findings about its files, its earlier days and its limits."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

from addin.desk import in_force
from addin.report.closes import Step
from addin.report.folder import Folder, dates_of, is_open
from addin.report.settings import STAMP, place_of
from addin.tables.flow import Guess
from pricing.book.limits import Limit, LimitUse, Status
from pricing.findings import Finding, Severity, detail, some, warning
from pricing.messages import tr, tr_later

_DATES = re.compile(r"\d{4}-?\d\d-?\d\d")
_STAMPS = re.compile(r"\d{8}")
_MOST_EARLIER = 20  # the most warnings from earlier days that are listed individually
_MEASURES = {
    "dv01": tr_later("DV01"),
    "credit": tr_later("Credit DV01"),
    "var": tr_later("VaR"),
    "duration": tr_later("Duration"),
    "loss_mtd": tr_later("Loss this month"),
}


def about_files(folder: Folder) -> Iterator[Finding]:
    """Reports the days that have no files, and the files that are not used."""
    settings, days = folder.settings, folder.days
    if folder.is_latest:
        yield from _if_old(folder)
    for is_lacking, run in groupby(days, key=lambda day: bool(folder.lacking(day))):
        if is_lacking:
            yield _gap(folder, list(run))
    if unused := [day for day in folder.filed if day > days[0] and not is_open(folder.static, day)]:
        yield detail(
            tr("The positions of these days are not used, as the market was closed: {days}.", days=some(unused))
        )
    if not settings.trades:
        return
    if not (
        dates_of(folder.path, settings.trades) if STAMP in settings.trades else folder.file(settings.trades).exists()
    ):
        message = tr("No file is named {pattern}, so no trade is counted. Correct the name.", pattern=settings.trades)
        yield warning(message, place_of("trades"))
    elif quiet := [day for day in days[:0:-1] if not folder.file(settings.trades, day).exists()]:
        yield detail(tr("These days have no file of trades, so no trades are assumed: {days}.", days=some(quiet)))


def _if_old(folder: Folder) -> Iterator[Finding]:
    """Warns if the latest positions are stale, as when an export has stopped arriving."""
    quoted = (day for each in folder.settings.market if STAMP in each for day in dates_of(folder.path, each))
    if newer := [day for day in quoted if day > folder.today and is_open(folder.static, day)]:
        message = tr_later("The latest positions are dated {day}, but there is a market file for {newer}.")
    elif folder.today < folder.static.futures_calendar.add_business_days(in_force.today(), -1):
        message = tr_later("The latest positions are dated {day}, which is before the previous business day.")
    else:
        return
    remedy = tr("Add the newer positions, or choose the day with --date.")
    yield warning(f"{tr(message, day=folder.today, newer=max(newer, default=None))} {remedy}")


def _gap(folder: Folder, days: Sequence[date]) -> Finding:
    names = {"first": days[0], "last": days[-1], "count": len(days), "files": some(folder.lacking(days[-1]))}
    if days[-1] < folder.filed[0]:
        message = tr(
            "The files begin on {start}, so any total that needs the closes from {first} to {last} is blank. "
            "Add their files, or write start = {start} in the settings to count from then.",
            start=folder.filed[0],
            **names,
        )
    elif len(days) == 1:
        message = tr("{first} has no close, so any total that needs it is blank. Add {files}.", **names)
    else:
        message = tr(
            "The {count:,} business days from {first} to {last} have no close, so any total that needs them is "
            "blank. Add their files, such as {files}.",
            **names,
        )
    return warning(message)


def about_guesses(findings: Iterable[Finding]) -> list[Finding]:
    """One short warning for each kind of file whose layout is guessed. What each guess assumed becomes a detail."""
    guesses = [each for each in findings if isinstance(each, Guess)]
    briefs = once_each(warning(each.brief, each.where) for each in guesses)
    firsts = {_STAMPS.sub("", each.brief): each for each in reversed(guesses)}
    return [*briefs, *(detail(each.message, each.where) for each in firsts.values())]


def once_each(findings: Iterable[Finding]) -> list[Finding]:
    """Drops repeats, including warnings that differ only in their file's date."""
    firsts: dict[str, Finding] = {}
    for each in findings:
        firsts.setdefault(_STAMPS.sub("", str(each)) if each.severity is Severity.WARNING else str(each), each)
    return [replace(each, table="", rows=()) for each in firsts.values()]


def about_days(folder: Folder, earlier: Sequence[Step], said_today: Iterable[Finding]) -> list[Finding]:
    """The earlier days' findings that affect the month and the year, latest first.

    A finding that recurs with only its dates changed is reported once, and not at all if today has it too.
    """
    known, alike = set(map(_without_dates, said_today)), dict[str, list[tuple[date, Finding]]]()
    for step in reversed(earlier):
        for each in about_differences(folder, step):
            alike[str(each)] = [(step.pnl.day, replace(each, where=""))]
        for finding in (each for each in step.findings if not isinstance(each, Guess)):
            if finding.severity is Severity.ERROR or _without_dates(finding) not in known:
                alike.setdefault(_without_dates(finding), []).append((step.pnl.day, finding))
    told = [
        Finding(found[0][1].severity, str(found[0][1]), some(list(dict.fromkeys(day for day, _ in found)), 2))
        for found in alike.values()
    ]
    return _cap_warnings(told)


def _without_dates(finding: Finding) -> str:
    return _DATES.sub("", str(finding))


def _cap_warnings(findings: Sequence[Finding]) -> list[Finding]:
    """Keeps the latest warnings. The rest are counted, and become details."""
    older = [each for each in findings if each.severity is Severity.WARNING][_MOST_EARLIER:]
    if not older:
        return list(findings)
    message = tr("Earlier days have {count:,} more warnings, which are among the details.", count=len(older))
    demoted = {each: replace(each, severity=Severity.DETAIL) for each in older}
    return [*(demoted.get(each, each) for each in findings), warning(message)]


def measure_of(limit: Limit) -> str:
    """The display name of a limit's measure."""
    return tr(_MEASURES[limit.measure]) if limit.measure in _MEASURES else tr("DV01 at {tenor}", tenor=limit.measure)


def about_differences(folder: Folder, step: Step) -> list[Finding]:
    return [each.finding(folder.name_of(each.group) if each.group else tr("the book")) for each in step.pnl.differences]


def about_limits(uses: Iterable[LimitUse], has_history: bool) -> Iterator[Finding]:
    """A limit that cannot be measured is an error."""
    for limit in (each.limit for each in uses if each.status is Status.UNMEASURED):
        names = {"group": limit.group, "measure": measure_of(limit)}
        if limit.measure == "var" and not has_history:
            message = tr(
                "The limit on {measure} of {group} cannot be measured. Name a history file in the settings.", **names
            )
        elif limit.measure == "loss_mtd":
            message = tr(
                "The limit on {measure} of {group} cannot be measured, since a day of the month has no P&L. "
                "Add or correct that day's files.",
                **names,
            )
        else:
            message = tr(
                "The limit on {measure} of {group} cannot be measured, since the group has no such figure. "
                "Correct any row that failed, or give it terms or a duration.",
                **names,
            )
        yield Finding(Severity.ERROR, message)
