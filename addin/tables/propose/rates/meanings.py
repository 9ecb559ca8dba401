"""What each raw series of a page is: a series in some unit, an instrument's quotes, or nothing that is read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from addin.files.settings import FileOptions
from addin.tables.apply.rates.parts import lists_instruments
from addin.tables.apply.rates.raw_series import Melted, RawSeries
from addin.tables.grouping import grouped
from addin.tables.layout.series import OTHER, Family, Purpose, series_named
from addin.tables.layout.value import IGNORE, Block, Layout, SeriesRule
from addin.tables.propose.rates.levels import with_units, without_changes
from addin.tables.propose.rates.lists import LIST_KEYS, is_a_rate, is_like_an_instrument
from addin.tables.propose.rates.naming import as_asked, by_part, leaving_out, with_names
from addin.tables.ranges.histories import MAX_SERIES
from addin.tables.series.labels import Named, describe, titles_against, zero_rate_words
from addin.tables.series.words import STRANGE, names_a_series, said_by
from addin.tables.text.instruments import quotable
from pricing.errors import Impossible
from pricing.messages import tr

_SPARE_SERIES = 10  # for the columns that turn out to hold no rates


def meanings_of(melted: Melted, purpose: Purpose, options: FileOptions, must_find: bool) -> list[Named]:
    """What the layout already says about a series stands, unless a flag overrides it."""
    rules = dict(zip(map(id, melted.raw_series), melted.rules, strict=True))
    raw_series = [each for each in melted.raw_series if purpose is not Purpose.MARKET or _may_be_a_series(each)]
    named = [_as_ruled(each, rules[id(each.raw)]) for each in with_names(describe(raw_series))]
    if purpose is Purpose.MARKET:
        named = as_asked(_with_instruments(named), options, must_find)
    else:
        named = leaving_out(named, (each for each in named if not each.raw.days[0]), "undated")
        named = as_asked(named, options, must_find)
        used = [each for each in named if not each.left_out and purpose.needs(each.series)]
        distinct = {each.series if each.series.family is Family.KTB else each.heading for each in used}
        refuse_too_many_series(len(distinct), melted.page.name, options)
    named = without_changes(named, options)
    named = leaving_out(named, _odd_fields(named, purpose), "no rate")
    return with_units(_without_rivals(named), options)


def refuse_too_many_series(count: int, name: str, options: FileOptions) -> None:
    """`count` is the number of series that will be read. The check comes before any figure is looked at."""
    if count > MAX_SERIES + _SPARE_SERIES:
        remedy = options.remedy(tr("choose among them with --series"), tr("keep those that are needed"))
        raise Impossible(name, tr("it is past the limit of {limit} series; {remedy}", limit=MAX_SERIES, remedy=remedy))


def _may_be_a_series(raw: RawSeries) -> bool:
    """In a list of instruments, any other row is a bond that no table knows."""
    return not lists_instruments(raw.body) or is_a_rate(*(raw.body.cell(raw.rows[0], key) for key in LIST_KEYS))


def _as_ruled(named: Named, rule: SeriesRule | None) -> Named:
    if rule is None:
        return named
    series = series_named(rule.name) or named.series
    return replace(named, series=series, unit=rule.unit, left_out="unasked" if rule.name == IGNORE else "")


def _with_instruments(named: Sequence[Named]) -> list[Named]:
    """A series that is headed by a bond holds its yields, and one headed by a contract its prices."""
    found = [_as_an_instrument(each) for each in named]
    plainly_quoted = {each.instrument for each in found if each.instrument and not each.variant}
    return leaving_out(found, (each for each in found if each.variant and each.instrument in plainly_quoted), "rival")


def _as_an_instrument(named: Named) -> Named:
    texts = list(filter(None, named.labels))
    if not any(map(is_like_an_instrument, texts)):
        return named
    held = {quotable(text): text for text in texts if quotable(text)}
    others = [said_by(text) for text in texts if not quotable(text)]
    if len(held) != 1 or any(not said.is_plain or STRANGE in said.variant or said.tenor for said in others):
        return replace(named, series=OTHER, left_out="no quote")
    variant = " ".join(said.variant for said in others).strip()
    return replace(named, series=OTHER, instrument=next(iter(held.values())), variant=variant)


def _odd_fields(named: Sequence[Named], purpose: Purpose) -> Iterator[Named]:
    """Where rows are labelled, these are the columns whose headings are not a rate's, such as a coupon or a volume.

    But in a market a column under an unknown word is that issuer's curve, unless another is headed as the yield.
    """
    for part in by_part(named):
        has_several = len({each.raw.column for each in part}) > 1
        headings = {each: said_by(each.column) for each in part}
        has_yields = any(said.is_plain and not names_a_series(each.column) for each, said in headings.items())
        for each, said in headings.items():
            is_field = each.raw.row_labels and each.raw.columns[0] != each.raw.body.index("yield")
            is_odd = said.is_other_measure or (has_several and said.unexplained and not (said.tenor or said.families))
            is_a_curve = purpose is Purpose.MARKET and each.series.sector and not has_yields
            if is_field and is_odd and each.is_guessed and not (each.instrument or is_a_curve):
                yield each


def _without_rivals(named: Sequence[Named]) -> list[Named]:
    """Of several quotes of one rate, the one that the user names wins, or else one with no agency, side or odd word.

    A source that loses at one tenor loses at all of them. A loser that is not a KTB's is kept as another series.
    """
    quotes = [each for each in named if not each.left_out and each.series != OTHER]
    beaten = {each for rivals in grouped(quotes, lambda each: each.series).values() for each in _beaten(rivals)}
    sources = {(each.series.curve, each.variant) for each in beaten if each.variant}
    beaten |= {each for each in quotes if not each.is_asked_for and (each.series.curve, each.variant) in sources}
    named = leaving_out(named, (each for each in beaten if each.series.family is Family.KTB), "rival")
    return [replace(each, series=OTHER) if each in beaten else each for each in named]


def _beaten(rivals: Sequence[Named]) -> list[Named]:
    """Words that all the rivals share count against none of them."""
    shared = set.intersection(*(set(each.variant.split()) for each in rivals))

    def rank(each: Named) -> tuple[bool, ...]:
        own = " ".join(set(each.variant.split()) - shared)
        return () if each.is_asked_for else (STRANGE in own, bool(own))

    best = min(map(rank, rivals))
    return [each for each in rivals if rank(each) > best]


def with_rules(layout: Layout, named: Sequence[Named], is_chosen: bool) -> Layout:
    """Writes a rule for each series into the layout, and dismisses the titles that those rules overrule."""
    by_block = grouped(named, lambda each: id(each.raw.body.block))
    layout = layout.with_blocks(_ruled(block, by_block.get(id(block), [])) for block in layout.all_blocks)
    read = [each for each in named if not each.left_out]
    overruled = [title for each in read for title in titles_against(each, each.series.family)]
    if is_chosen:
        overruled += map(zero_rate_words, read)
    return replace(layout.dismissing(*overruled), has_guessed_series=True)


def _ruled(block: Block, named: Sequence[Named]) -> Block:
    """A column of a long table in which nothing is read needs no rule for each of its rows."""
    read = {each.raw.column for each in named if not each.left_out}
    unread = set(block.figures) - read if read and block.labels else set()
    rules = tuple(_rule_of(each) for each in named if each.raw.column not in unread)
    return replace(block, figures=tuple(name for name in block.figures if name not in unread), series=rules)


def _rule_of(named: Named) -> SeriesRule:
    labels = named.raw.labels
    if named.left_out:
        return SeriesRule(labels, IGNORE)
    heading = "" if named.heading == " ".join(labels) else named.heading
    return SeriesRule(labels, named.instrument or named.series.name, named.unit, heading)
