"""What a market or a history says against its layout or against itself."""

from collections.abc import Iterator, Sequence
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
from pricing.market import Quote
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
        for part in (part for part in table.melted.parts if table.entries and lists_instruments(part.body)):
            findings += [*_coupons_as_yields(part, table), *_clean_prices(part, table)]
        findings += [*_slips(sound, table), *_outside_bounds(sound, table), *check_coverage(table)]
    return findings


def _contradictions(rates: Rates, words: Named, table: RateTable) -> Iterator[Finding]:
    """A layout never hides a title that names another curve, or another unit that the file states."""
    layout, name, unit = table.layout, table.melted.page.name, rates.rule.unit
    for title in titles_against(words, rates.series.family):
        if folded(undated(title)) not in map(folded, (*layout.dismiss, *rates.raw.body.block.sections)):
            message = tr_later(
                "'{title}' names another curve than the layout's {curve}; change the layout, or list it under `dismiss`"
            )
            yield error(tr(message, title=title[:60], curve=rates.series.curve), name)
    if table.options.rates:
        return
    if is_another_rate_unit(words.stated_unit, unit):
        yield unit_conflict([words.stated_unit], unit, layout, f"{name} ({rates.rule})")
    elif RATE_UNITS[unit] and rates.series != OTHER and 0 < np.fmax.reduce(rates.values, initial=0) <= SMALL / 100:
        message = tr(
            "'{series}' is too small to be in {unit}; change the layout, or the figures", series=rates.rule, unit=unit
        )
        yield _fault(rates, message, name)


def _fault(rates: Rates, message: str, where: str) -> Finding:
    """Every book needs the KTB curve, and few need any other."""
    return (error if rates.series.family is Family.KTB else warning)(message, where)


def _bond_quotes(table: RateTable) -> Iterator[tuple[Bond, Quote]]:
    return ((e.held, e.quote) for e in table.entries if isinstance(e.held, Bond) and isinstance(e.quote, Quote))


def _coupons_as_yields(part: Part, table: RateTable) -> Iterator[Finding]:
    if not table.options.column and has_a_vague_yield(part.body):
        gaps = [abs(bond.coupon - quote.ytm) for bond, quote in _bond_quotes(table)]
        if gaps and all(gap < 1e-9 for gap in gaps):
            flag = tr(
                "name the column of yields with {flag}HEADING, or none with {flag}",
                flag=f"{table.options.prefix}column yield=",
            )
            remedy = table.options.remedy(flag, tr("head it coupon, or yield if they are the yields too"))
            message = tr_later("'{heading}' holds each bond's coupon, and not its yield; {remedy}")
            yield error(tr(message, heading=part.body.heading("yield"), remedy=remedy), part.body.page.name)


def _clean_prices(part: Part, table: RateTable) -> Iterator[Finding]:
    heading, dismissed = part.body.heading("price"), set(map(folded, table.layout.dismiss))
    said = [
        t
        for t in (*part.titles, heading)
        if terms("clean").search(t.casefold()) and folded(undated(t)) not in dismissed
    ]
    if said and not terms("dirty").search(heading.casefold()) and any(q.price > 0 for _, q in _bond_quotes(table)):
        message = tr("'{words}' says that the prices are clean; give yields, or dirty prices", words=said[0][:60])
        yield error(message, part.body.page.name)


def _zeros(rates: Rates) -> Iterator[Finding]:
    heading, name = rates.rule, rates.raw.body.page.name
    if rates.zeros:
        message = tr(
            "{heading} is zero on {count:,} dates, which is read as no quote.", heading=heading, count=rates.zeros
        )
        yield (warning if len(rates.values) == 1 else detail)(message, name)
    elif rates.series != OTHER and (count := int((rates.values == 0).sum())):
        message = tr_later("{heading} is exactly zero on {count:,} dates; clear those cells if they mean no quote.")
        yield warning(tr(message, heading=heading, count=count), name)


def _slips(sound: Sequence[Rates], table: RateTable) -> Iterator[Finding]:
    """A figure is set against its neighbours in time, or else along its curve; and a date against those beside it."""
    known = (each for each in sound if each.series != OTHER)
    for run in grouped(known, lambda each: each.series.curve if len(each.values) == 1 else id(each)).values():
        run.sort(key=lambda each: each.series.tenor or 0)
        slip = misplaced_point([day for each in run for day in each.raw.days], np.concatenate([e.values for e in run]))
        if slip is not None:
            rates, index = (run[0], slip) if len(run) == 1 else (run[slip], 0)
            reason = tr_later("{rate:.3%} is far from its neighbours; correct its decimal point, or clear it")
            yield _fault(rates, tr(reason, rate=rates.values[index]), f"{rates.raw.place(index)} ({rates.rule})")
    seen: list[date | None] = []
    for raw in (each.raw for each in sound) if table.layout.table is TableKind.HISTORY else ():
        if raw.days != seen and (day := _mistyped_year(list(filter(None, seen := raw.days)))):
            reason = tr(
                "{day} is in another year than the dates beside it; correct the year, or clear the row", day=day
            )
            yield error(reason, raw.body.page.place(raw.rows[raw.days.index(day)]))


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
    if 2 * sum(a > b for a, b in pairwise(run)) >= len(run):
        run.reverse()
    if all(0 < (b - a).days < _FAR for a, b in pairwise(run)):
        return None
    odd = [day for index, day in enumerate(run) if _is_in_another_year(run, index)]
    rest = [day for day in run if day not in odd] if 0 < len(odd) < 10 else []
    return odd[0] if rest and rest == sorted(rest) else None


def _is_in_another_year(run: Sequence[date], index: int) -> bool:
    day, is_first, is_last = run[index], index == 0, index == len(run) - 1
    near = run[1:3] if is_first else run[-3:-1] if is_last else (run[index - 1], run[index + 1])
    if min(abs((day - each).days) for each in near) < _FAR or not 0 < (near[1] - near[0]).days < NEAR_DAYS:
        return False
    if is_last and day > max(date.today(), near[1]):
        return True
    step = near[1] - near[0] + timedelta(5)
    low, high = (near[0] - step, near[0]) if is_first else (near[1], near[1] + step) if is_last else near
    fits = any(low.timetuple()[:3] < (y, day.month, day.day) < high.timetuple()[:3] for y in (low.year, high.year))
    is_in_order = (is_first and day < low) or (is_last and day > high)  # as a row of a year ago is
    return fits and not (is_in_order and abs(day.year - near[0].year) < _FEW_YEARS)


def _outside_bounds(sound: Sequence[Rates], table: RateTable) -> Iterator[Finding]:
    """Rows of highs and lows often cover another period than the figures do, so a figure beyond them is no error."""
    page, lines, outside = table.melted.page, set[int](), list[object]()
    for rates, raw in ((each, each.raw) for each in sound if not each.raw.row_labels):
        for row in raw.body.totals[:10]:
            label = line_of(raw.body.line(row)).casefold()
            sign = 1 if terms("high").search(label) else -1 if terms("low").search(label) else 0
            *figures, bound = numbers_in(
                [*raw.cells, page.rows[row][raw.columns[0]]] if sign else [None], table.options
            )
            lines |= {page.lines[row]} if bound == bound else set()
            outside += [rates.rule] * bool((sign * (np.array(figures) - bound) > _ROUNDING).any())
    if outside:
        message = tr_later(
            "{headings} go beyond the high or low on line {lines}; check that those are of another period."
        )
        yield warning(tr(message, headings=some(unique(outside)), lines=some(sorted(lines))), page.name)
    elif lines:
        yield detail(
            tr("Every figure lies within the highs and lows on line {lines}.", lines=some(sorted(lines))), page.name
        )
