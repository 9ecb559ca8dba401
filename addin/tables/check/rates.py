"""What a market or a history says against its layout or against itself."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import compress, groupby, pairwise

import numpy as np

from addin.tables.apply.rates.parts import Part, lists_instruments
from addin.tables.apply.rates.table import Rates, RateTable
from addin.tables.check.coverage import check_coverage
from addin.tables.check.layouts import error, is_another_rate_unit, unit_conflict
from addin.tables.grouping import grouped, unique
from addin.tables.layout.series import OTHER, Family
from addin.tables.layout.value import TableKind
from addin.tables.series.labels import Named, describe, has_a_vague_yield, titles_against
from addin.tables.series.words import terms
from addin.tables.text.figures import numbers_in
from addin.tables.text.kinds import folded, line_of, undated
from addin.tables.text.rates import SMALL
from addin.tables.text.units import RATE_UNITS
from pricing.bonds import Bond
from pricing.curves.slips import NEAR_DAYS, are_far_apart, misplaced_points
from pricing.findings import Finding, detail, some, warning
from pricing.market import Entry, Quote
from pricing.messages import tr, tr_later
from pricing.numeric import Floats

_ROUNDING = 0.005
_FAR = 300  # days
_FEW_YEARS = 6


def check_rates(tables: Sequence[RateTable]) -> list[Finding]:
    findings: list[Finding] = []
    for table in tables:
        sound = [each for each in table.rates if not each.problem]
        ruled = list(compress(table.melted.raw_series, table.melted.rules))
        described = {id(each.raw): each for each in describe(ruled)}
        for rates in sound:
            findings += [*_contradictions(rates, described[id(rates.raw)], table), *_zeros(rates)]
        for part in table.melted.parts:
            if table.entries and lists_instruments(part.body):
                findings += [*_coupons_as_yields(part, table), *_clean_prices(part, table)]
        findings += [*_slips(sound), *_mistyped_years(sound, table), *_outside_bounds(sound, table)]
        findings += check_coverage(table)
    return findings


def _contradictions(rates: Rates, named: Named, table: RateTable) -> Iterator[Finding]:
    """A layout never hides a title that names another curve, or another unit that the file states."""
    layout, name, unit = table.layout, table.melted.page.name, rates.rule.unit
    for title in titles_against(named, rates.series.family):
        if folded(undated(title)) not in map(folded, (*layout.dismiss, *rates.raw.body.block.sections)):
            message = tr_later(
                "'{title}' names another curve than the layout's {curve}; change the layout, or list it under `dismiss`"
            )
            yield error(tr(message, title=title[:60], curve=rates.series.curve), name)
    if table.options.rates:
        return
    if is_another_rate_unit(named.stated_unit, unit):
        yield unit_conflict([named.stated_unit], unit, layout, f"{name} ({rates.rule})")
    elif RATE_UNITS[unit] and rates.series != OTHER and 0 < np.fmax.reduce(rates.values, initial=0) <= SMALL / 100:
        message = tr_later("'{series}' is too small to be in {unit}; change the layout, or the figures")
        yield _fault(rates, tr(message, series=rates.rule, unit=unit), name)


def _fault(rates: Rates, message: str, where: str) -> Finding:
    """A fault in the KTB curve is an error, since every book needs it. One in another curve is a warning."""
    return (error if rates.series.family is Family.KTB else warning)(message, where)


def _bond_quotes(entries: Iterable[Entry]) -> Iterator[tuple[Bond, Quote]]:
    for entry in entries:
        if isinstance(entry.held, Bond) and isinstance(entry.quote, Quote):
            yield entry.held, entry.quote


def _coupons_as_yields(part: Part, table: RateTable) -> Iterator[Finding]:
    if not table.options.column and has_a_vague_yield(part.body):
        bodies = [each.body for each in table.melted.parts if each.body.block is part.body.block]
        places = {place for body in bodies for place in body.page.places(body.rows)}
        quotes = _bond_quotes(entry for entry in table.entries if entry.place in places)
        gaps = [abs(bond.coupon - quote.ytm) for bond, quote in quotes]
        if gaps and all(gap < 1e-9 for gap in gaps):
            flag = f"{table.options.prefix}column yield="
            with_flags = tr("name the column of yields with {flag}HEADING, or none with {flag}", flag=flag)
            remedy = table.options.remedy(with_flags, tr("head it coupon, or yield if they are the yields too"))
            message = tr_later("'{heading}' holds each bond's coupon, and not its yield; {remedy}")
            yield error(tr(message, heading=part.body.heading("yield"), remedy=remedy), part.body.page.name)


def _clean_prices(part: Part, table: RateTable) -> Iterator[Finding]:
    heading, dismissed = part.body.heading("price"), set(map(folded, table.layout.dismiss))
    clean = (text for text in (*part.titles, heading) if terms("clean").search(text.casefold()))
    said = [text for text in clean if folded(undated(text)) not in dismissed]
    prices = (quote.price for _, quote in _bond_quotes(table.entries))
    if said and not terms("dirty").search(heading.casefold()) and any(price > 0 for price in prices):
        message = tr("'{words}' says that the prices are clean; give yields, or dirty prices", words=said[0][:60])
        yield error(message, part.body.page.name)


def _zeros(rates: Rates) -> Iterator[Finding]:
    heading, name = rates.rule, rates.raw.body.page.name
    if rates.zeros:
        message = tr_later("{heading} is zero on {count:,} dates, which is read as no quote.")
        report = warning if len(rates.values) == 1 else detail
        yield report(tr(message, heading=heading, count=rates.zeros), name)
    elif rates.series != OTHER and (count := int((rates.values == 0).sum())):
        message = tr_later("{heading} is exactly zero on {count:,} dates; clear those cells if they mean no quote.")
        yield warning(tr(message, heading=heading, count=count), name)


def _slips(sound: Sequence[Rates]) -> Iterator[Finding]:
    """A figure is compared with its neighbours in time or, if its series has no others, along its curve."""
    known = (each for each in sound if each.series != OTHER)
    for run in grouped(known, lambda each: each.series.curve if len(each.values) == 1 else id(each)).values():
        run.sort(key=lambda each: each.series.tenor or 0)
        days = [day for each in run for day in each.raw.days]
        if (slip := misplaced_point(days, np.concatenate([each.values for each in run]))) is not None:
            rates, index = (run[0], slip) if len(run) == 1 else (run[slip], 0)
            reason = tr_later("{rate:.3%} is far from its neighbours; correct its decimal point, or clear it")
            yield _fault(rates, tr(reason, rate=rates.values[index]), f"{rates.raw.place(index)} ({rates.rule})")


def _mistyped_years(sound: Sequence[Rates], table: RateTable) -> Iterator[Finding]:
    reason = tr_later("{day} is in another year than the dates beside it; correct the year, or clear the row")
    for days, alike in groupby((each.raw for each in sound), lambda raw: raw.days):
        if table.layout.table is TableKind.HISTORY and (day := _mistyped_year(list(filter(None, days)))):
            yield error(tr(reason, day=day), table.melted.page.place(next(alike).rows[days.index(day)]))


def misplaced_point(days: Sequence[date | None], rates: Floats) -> int | None:
    """The first yield that is many times its two nearest neighbours, or a small part of them, as 29.02 for 2.902."""
    if not are_far_apart(rates[rates > 0].min(initial=1), rates[rates > 0].max(initial=0)):
        return None
    ordinals = np.array([day.toordinal() if day else 0 for day in days])
    order = np.argsort(ordinals, kind="stable")
    order = order[rates[order] > 0]
    odd = misplaced_points(ordinals[order], rates[order], NEAR_DAYS)
    return int(order[odd][0]) if odd.any() else None


def _mistyped_year(days: Sequence[date]) -> date | None:
    """A lone date far from its neighbours, which in their year would take its turn among dates that are in order."""
    run = [day for day, _ in groupby(days)]
    if len(run) < 4:
        return None
    if 2 * sum(before > after for before, after in pairwise(run)) >= len(run):
        run.reverse()
    if all(0 < (after - before).days < _FAR for before, after in pairwise(run)):
        return None
    odd = [day for index, day in enumerate(run) if _is_in_another_year(run, index)]
    rest = [day for day in run if day not in odd] if 0 < len(odd) < 10 else []
    return odd[0] if rest and rest == sorted(rest) else None


def _is_in_another_year(run: Sequence[date], index: int) -> bool:
    day, is_first, is_last = run[index], index == 0, index == len(run) - 1
    if is_first or is_last:
        early, late = run[1:3] if is_first else run[-3:-1]
    else:
        early, late = run[index - 1], run[index + 1]
    if min(abs(day - early), abs(day - late)).days < _FAR or not 0 < (late - early).days < NEAR_DAYS:
        return False
    if is_last and day > max(date.today(), late):
        return True
    low, high, step = early, late, late - early + timedelta(5)  # the date belongs between low and high
    if is_first or is_last:
        low, high = (early - step, early) if is_first else (late, late + step)
    in_their_years = ((year, day.month, day.day) for year in (low.year, high.year))
    fits = any(low.timetuple()[:3] < each < high.timetuple()[:3] for each in in_their_years)
    is_in_order = (is_first and day < low) or (is_last and day > high)  # as a row of a year ago is
    return fits and not (is_in_order and abs(day.year - early.year) < _FEW_YEARS)


def _outside_bounds(sound: Sequence[Rates], table: RateTable) -> Iterator[Finding]:
    """Rows of highs and lows often cover another period than the figures do, so a figure beyond them only warns."""
    page, lines, outside = table.melted.page, set[int](), []
    for rates in sound:
        raw = rates.raw
        for row in raw.body.totals[:10]:
            label = line_of(raw.body.line(row)).casefold()
            if raw.row_labels or not (terms("high").search(label) or terms("low").search(label)):
                continue
            numbers = numbers_in([page.rows[row][raw.columns[0]], *raw.cells], table.options)
            bound, figures = numbers[0], numbers[1:]
            if not np.isnan(bound):
                lines.add(page.lines[row])
            if ((figures - bound if terms("high").search(label) else bound - figures) > _ROUNDING).any():
                outside.append(rates.rule)
    if outside:
        message = tr_later("{headings} go beyond the high or low on line {lines}; check that it is for another period.")
        yield warning(tr(message, headings=some(unique(outside)), lines=some(sorted(lines))), page.name)
    elif lines:
        message = tr("Every figure lies within the highs and lows on line {lines}.", lines=some(sorted(lines)))
        yield detail(message, page.name)
