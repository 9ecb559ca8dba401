"""Which series each raw series is, the heading by which messages know it, and which of them --series asks for."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from addin.cells.text import parse_number
from addin.files.settings import FileOptions
from addin.tables.grouping import grouped, unique
from addin.tables.layout.series import OTHER, Family, Series
from addin.tables.series.identity import identify, tenor_of_ktb
from addin.tables.series.labels import Named
from addin.tables.series.words import is_average, said_by
from addin.tables.text.kinds import quoted
from addin.tables.text.units import squeeze, unit_in
from pricing.errors import Missing
from pricing.messages import tr, tr_later

_JUST_KTB = ("ktb", "국고채", "국고")


def with_names(described: Sequence[Named]) -> list[Named]:
    """Gives each raw series its series and a heading. Within a part each heading is different."""
    named = []
    for part in by_part([_identified(each, each.labels) for each in described]):
        seen = Counter[str]()
        for each, heading in _headings(part).items():
            heading = heading if each.series.family is Family.KTB else _unlike_a_ktb(heading, each)
            seen[heading] += 1
            is_repeated = heading and seen[heading] > 1
            named.append(replace(each, heading=f"{heading} #{seen[heading]}" if is_repeated else heading))
    return named


def by_part(named: Iterable[Named]) -> Iterable[list[Named]]:
    return grouped(named, lambda each: id(each.raw.part)).values()


def leaving_out(named: Sequence[Named], unwanted: Iterable[Named], reason: str) -> list[Named]:
    unwanted = set(unwanted)
    return [replace(each, left_out=reason) if each in unwanted else each for each in named]


def _identified(named: Named, labels: Sequence[str]) -> Named:
    """In a column of sources, anything but the average is one agency's quote."""
    labels = [text for text in labels if text and not unit_in(text)]
    if not labels:
        return replace(named, series=OTHER)
    series, variant = identify(labels, named.context)
    agency = "" if is_average(named.source) else squeeze(named.source)
    return replace(named, series=series, variant=f"{variant} {agency}".strip())


def _levels(named: Named) -> list[str]:
    """A text for each level of its labels, from the outermost. A unit is not part of a heading."""
    return ["" if unit_in(text) else text for text in (*named.labels, named.source)]


def _headings(part: Sequence[Named]) -> dict[Named, str]:
    """A heading has the labels that say what a series is, and as many more as it takes to tell it from the others."""
    levels = {each: _levels(each) for each in part}
    distinct = {(depth, text) for texts in levels.values() for depth, text in enumerate(texts) if text}
    variety = Counter(depth for depth, _ in distinct)
    shown = {each: _telling(levels[each], each.series, variety) for each in part}

    def heading(named: Named) -> str:
        return " ".join(unique(levels[named][depth] for depth in sorted(shown[named])))

    for depth in sorted(variety, key=lambda depth: (variety[depth], depth), reverse=True):  # the most varied first
        for alike in grouped(part, heading).values():
            if len({levels[each][depth] for each in alike}) > 1:
                for each in alike:
                    shown[each].add(depth)
    return {each: heading(each) for each in part}


def _telling(levels: Sequence[str], series: Series, variety: Counter[int]) -> set[int]:
    """The levels that give its curve and its tenor; or, if none does, the most varied one."""
    said = {depth: said_by(text) for depth, text in enumerate(levels) if text}
    whole = [depth for depth, each in said.items() if each.tenor and each.families]
    if whole and series.family is not Family.SECTOR:
        return {whole[-1]}
    by_variety = sorted(said, key=lambda depth: (variety[depth], bool(said[depth].unexplained), depth))
    return {depth for depth, each in said.items() if each.tenor or each.families} or set(by_variety[-1:])


def _unlike_a_ktb(heading: str, named: Named) -> str:
    """Once it is written out, another issuer's series must never read back as the KTB's."""
    if parse_number(heading) is not None or not tenor_of_ktb(heading):
        return heading
    heading = " ".join(filter(None, _levels(named)))
    issuers = [text[:40] for text in named.context if said_by(text).families - {Family.KTB}]
    return f"{issuers[0]} {heading}" if issuers and tenor_of_ktb(heading) else heading


class NoSuchSeries(Missing):
    text = ""
    """What --series asked for."""


def as_asked(named: list[Named], options: FileOptions, must_find: bool) -> list[Named]:
    """`--series HEADING` keeps only the series named. `--series 3Y=HEADING` says what one is, and keeps the rest."""
    is_limited = False
    for text in options.series or ():
        meaning, _, heading = map(str.strip, text.partition("="))
        series = identify([f"{meaning}Y" if parse_number(meaning) else meaning]).series if heading else OTHER
        is_assigned = series != OTHER
        found = _matching(named, heading if is_assigned else text, only_one=is_assigned)
        if named and not found and must_find and text.casefold() not in _JUST_KTB:
            reason = tr_later("'{text}' does not name exactly one series of {name}; use one of {headings}")
            headings = quoted(unique(each.heading for each in named), 20)
            problem = NoSuchSeries("--series", tr(reason, text=text, name=named[0].page.name, headings=headings))
            problem.text = text
            raise problem
        meant = {each: series if is_assigned else _chosen_by(each, text) for each in found}
        named = [
            replace(each, series=meant[each], is_asked_for=True, left_out="") if each in meant else each
            for each in named
        ]
        is_limited |= bool(found) and not is_assigned
    return leaving_out(named, (each for each in named if is_limited and not each.is_asked_for), "unasked")


def is_vouched_for(options: FileOptions) -> bool:
    """`--series KTB` says that bare tenors are the KTB's, whatever stands over them."""
    return any(text.casefold() in _JUST_KTB for text in options.series or ())


def _matching(named: Sequence[Named], text: str, only_one: bool) -> list[Named]:
    """Tries the whole heading, the tenor, one label such as an agency's name, a title, and the column's letter."""
    folded, squeezed, tenor = text.casefold(), squeeze(text), tenor_of_ktb(text)
    for fits, may_be_several in (
        (lambda each: each.heading.casefold() == folded, False),
        (lambda each: squeeze(each.heading) == squeezed, False),
        (lambda each: tenor and each.series == Series(Family.KTB, tenor) and not each.variant, False),
        (lambda each: squeezed in map(squeeze, (*each.labels, each.source)), not only_one and not tenor),
        (lambda each: squeezed in map(squeeze, each.context), not only_one),
        (lambda each: set(map(each.page.letter, each.raw.columns[:2])) == {text}, False),
    ):
        if found := [each for each in named if squeezed and fits(each)]:
            return found if may_be_several or len({each.heading for each in found}) == 1 else []
    return []


def _chosen_by(each: Named, text: str) -> Series:
    """A strange word that the user chooses by is explained: it is an agency's name, and not an issuer's."""
    said = said_by(text)
    if said.tenor or said.families or each.series.family is not Family.SECTOR:
        return each.series
    return _identified(each, [label for label in each.labels if squeeze(label) != squeeze(text)]).series
