"""What each raw series of a page is: a series in some unit, an instrument's quotes, or nothing that is read."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import filterfalse
from typing import NamedTuple

from addin.files.settings import FileOptions
from addin.tables.apply.rates.parts import lists_instruments
from addin.tables.apply.rates.raw_series import Melted, RawSeries
from addin.tables.apply.rates.table import TOLERANCE, read_cells
from addin.tables.grouping import grouped
from addin.tables.layout.series import OTHER, Family, Purpose, series_named
from addin.tables.layout.value import IGNORE, SeriesRule
from addin.tables.propose.rates.levels import with_series_units, without_changes
from addin.tables.propose.rates.lists import LIST_KEYS, is_a_rate, is_like_an_instrument
from addin.tables.propose.rates.naming import Named, as_asked, name_raw_series
from addin.tables.ranges.histories import MAX_SERIES
from addin.tables.series.labels import describe
from addin.tables.series.words import STRANGE, said_by
from addin.tables.text.instruments import quotable
from pricing.errors import Impossible
from pricing.messages import tr

_SPARE_SERIES = 10  # for the columns that turn out to hold no rates


class Meanings(NamedTuple):
    named: list[Named]
    doubts: list[tuple[list[Named], str]]
    """Series that share a unit which is in doubt, with the reason."""
    checks: list[str]


def meanings_of(melted: Melted, purpose: Purpose, options: FileOptions, must_find: bool) -> Meanings:
    """What the layout already says of a series stands, unless a flag overrides it."""
    rules = dict(zip(map(id, melted.raw_series), melted.rules, strict=True))
    raw_series = [each for each in melted.raw_series if purpose is not Purpose.MARKET or _may_be_a_series(each)]
    named = [_seeded(each, rules[id(each.raw)]) for each in name_raw_series(describe(raw_series))]
    if purpose is Purpose.MARKET:
        named = _of_instruments(named)
    else:
        named = [each if each.raw.days[0] else each._replace(left_out="undated") for each in named]
    named = as_asked(named, options, melted.page.name, must_find and bool(named))
    used = {
        e.series if e.series.family is Family.KTB else e.heading
        for e in named
        if not e.left_out and purpose.needs(e.series)
    }
    refuse_too_many_series(0 if purpose is Purpose.MARKET else len(used), melted.page.name, options)
    named, checks = without_changes(named, options)
    return Meanings(*with_series_units(_without_rivals(_without_odd_fields(named, purpose)), options), checks)


def refuse_too_many_series(count: int, name: str, options: FileOptions) -> None:
    """It comes before any figure is looked at, and counts only the series that will be read."""
    if count > MAX_SERIES + _SPARE_SERIES:
        remedy = options.remedy(tr("choose among them with --series"), tr("keep those that are needed"))
        raise Impossible(name, tr("it is past the limit of {limit} series; {remedy}", limit=MAX_SERIES, remedy=remedy))


def rule_of(named: Named) -> SeriesRule:
    labels = named.raw.labels
    if named.left_out:
        return SeriesRule(labels, IGNORE)
    heading = "" if named.heading == " ".join(labels) else named.heading
    return SeriesRule(labels, named.instrument or named.series.name, named.unit, heading)


def _may_be_a_series(raw: RawSeries) -> bool:
    """In a list of instruments, any other row is a bond that no table knows."""
    return not lists_instruments(raw.body) or is_a_rate(*(raw.body.cell(raw.rows[0], key) for key in LIST_KEYS))


def _seeded(named: Named, rule: SeriesRule | None) -> Named:
    if rule is None:
        return named
    series = series_named(rule.name) or named.series
    return named._replace(series=series, unit=rule.unit, left_out="unasked" if rule.name == IGNORE else "")


def _of_instruments(named: Sequence[Named]) -> list[Named]:
    """A series that is headed by a bond holds its yields, and one headed by a contract its prices."""
    found = [_as_an_instrument(each) for each in named]
    plainly = {each.instrument for each in found if each.instrument and not each.variant}
    return [each._replace(left_out="rival") if each.variant and each.instrument in plainly else each for each in found]


def _as_an_instrument(named: Named) -> Named:
    texts = list(filter(None, named.words.labels))
    if not any(map(is_like_an_instrument, texts)):
        return named
    held, others = (
        {quotable(text): text for text in filter(quotable, texts)},
        list(map(said_by, filterfalse(quotable, texts))),
    )
    if len(held) != 1 or any(not said.is_plain or STRANGE in said.variant or said.tenor for said in others):
        return named._replace(series=OTHER, left_out="no quote")
    variant = " ".join(said.variant for said in others).strip()
    return named._replace(series=OTHER, instrument=next(iter(held.values())), variant=variant)


def _without_odd_fields(named: Sequence[Named], purpose: Purpose) -> list[Named]:
    """Where rows are labelled, a column that is headed as no rate is, like a coupon or a volume, is left out.

    But in a market a column under an unknown word is that issuer's curve, unless another is headed as the yield.
    """
    odd = set[int]()
    for group in grouped(named, lambda each: id(each.part)).values():
        has_several = len({each.raw.column for each in group}) > 1
        headings = (said_by(each.words.column) for each in group)
        has_yields = any(said.is_plain and not (said.families or said.tenor) for said in headings)
        for each in group:
            said = said_by(each.words.column)
            is_field = each.raw.row_labels and each.raw.columns[0] != each.raw.body.index("yield")
            is_odd = said.is_other_measure or (has_several and said.unexplained and not (said.tenor or said.families))
            is_a_curve = purpose is Purpose.MARKET and each.series.sector and not has_yields
            if is_field and is_odd and each.is_guessed and not (each.instrument or is_a_curve):
                odd.add(id(each))
    return [each._replace(left_out="no rate") if id(each) in odd else each for each in named]


def _without_rivals(named: Sequence[Named]) -> list[Named]:
    """Of several quotes of one rate, that which the user names is meant; else that with no agency, side or odd word.

    A quote that loses at one tenor loses at all, so that a curve is from one source. One that is no KTB's stays as
    another series.
    """
    quotes = [each for each in named if not each.left_out and each.series != OTHER]
    beaten = [each for rivals in grouped(quotes, lambda each: each.series).values() for each in _beaten(rivals)]
    sources = {(each.series.curve, each.variant) for each in beaten if each.variant}
    beaten += [each for each in quotes if not each.is_asked_for and (each.series.curve, each.variant) in sources]
    losers = {
        id(each): each._replace(left_out="rival") if each.series.family is Family.KTB else each._replace(series=OTHER)
        for each in beaten
    }
    return [losers.get(id(each), each) for each in named]


def _beaten(rivals: Sequence[Named]) -> list[Named]:
    """Words that all the rivals share count against none of them."""
    shared = set.intersection(*(set(each.variant.split()) for each in rivals))

    def rank(each: Named) -> tuple[bool, ...]:
        own = " ".join(set(each.variant.split()) - shared)
        return () if each.is_asked_for else (STRANGE in own, bool(own))

    best = min(map(rank, rivals))
    return [each for each in rivals if rank(each) > best]


def rival_quotes(named: Sequence[Named], purpose: Purpose, options: FileOptions) -> Iterator[list[Named]]:
    """The quotes of each KTB tenor that has several, unless they are equal copies.

    But where a history repeats only some tenors within one table, a column may have been pasted under a wrong heading.
    """
    ktbs = (each for each in named if each.series.family is Family.KTB and not each.left_out)
    quotes = grouped(ktbs, lambda each: each.series.tenor).values()
    may_be_pasted = purpose is not Purpose.MARKET and not options.series and 1 in map(len, quotes)
    for rivals in (each for each in quotes if len(each) > 1):
        is_in_one_table = all(each.part is rivals[0].part for each in rivals)
        if (may_be_pasted and is_in_one_table) or _disagree(rivals, options):
            yield rivals


def _disagree(rivals: Sequence[Named], options: FileOptions) -> bool:
    """Whether two of them have different rates for some date. A zero is no quote."""
    first: dict[date | None, float] = {}
    for each in rivals:
        rates = read_cells(each.raw, each.raw.cells, each.unit, options).values.tolist()
        for day, rate in dict(zip(each.raw.days, rates, strict=True)).items():
            if abs(rate) > 0 and abs(first.setdefault(day, rate) - rate) > TOLERANCE:
                return True
    return False
