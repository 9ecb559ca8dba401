"""Which series each raw series is, the heading by which messages know it, and which of them --series asks for."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from addin.cells.text import parse_number
from addin.files.settings import FileOptions
from addin.tables.apply.rates.parts import Part
from addin.tables.apply.rates.raw_series import RawSeries
from addin.tables.grouping import grouped, unique
from addin.tables.layout.series import OTHER, Family, Series
from addin.tables.series.identity import Identity, identify, tenor_of_ktb
from addin.tables.series.labels import Described
from addin.tables.series.words import said_by, terms
from addin.tables.text.kinds import quoted
from addin.tables.text.units import squeeze, unit_in
from pricing.errors import Missing
from pricing.messages import tr, tr_later


class Named(NamedTuple):
    """A raw series, with all that the proposal has made of it so far."""

    heading: str
    series: Series
    variant: str
    words: Described
    is_asked_for: bool = False
    instrument: str = ""
    """The bond or contract that it quotes, if it is no series of rates."""
    left_out: str = ""
    """Why it is not read, such as `change`, `rival` or `no rate`."""
    unit: str = ""

    @property
    def raw(self) -> RawSeries:
        return self.words.raw

    @property
    def part(self) -> Part:
        return self.words.raw.part

    @property
    def is_blank(self) -> bool:
        """Whether it has neither a label nor a figure, as where a range of whole columns runs past its table."""
        return not any(self.words.labels) and not any(self.raw.cells)

    @property
    def is_guessed(self) -> bool:
        """Whether it is read, and not because --series names it."""
        return not (self.left_out or self.is_asked_for)


def name_raw_series(raw_series: Sequence[Described]) -> list[Named]:
    """Within a part each heading is different."""
    named: list[Named] = []
    for part in grouped(raw_series, lambda each: id(each.raw.part)).values():
        found, seen = [identity_of(each, each.labels) for each in part], Counter[str]()
        for words, (series, variant), heading in zip(part, found, _headings(part, found), strict=True):
            heading = heading if series.family is Family.KTB else _unlike_a_ktb(heading, words)
            seen[heading] += 1
            heading += f" #{seen[heading]}" if heading and seen[heading] > 1 else ""
            named.append(Named(heading, series, variant, words))
    return named


def identity_of(words: Described, labels: Sequence[str]) -> Identity:
    """In a column of sources, anything but the average is one agency's quote."""
    labels = [text for text in labels if text and not unit_in(text)]
    if not labels:
        return Identity(OTHER)
    series, variant = identify(labels, words.context)
    is_average = terms("average").search(words.source.casefold()) and not said_by(words.source).variant
    return Identity(series, variant if is_average else f"{variant} {squeeze(words.source)}".strip())


def _levels(words: Described) -> list[str]:
    """A text for each level of its labels, from the outermost. A unit is no part of a heading."""
    return ["" if unit_in(text) else text for text in (*words.labels, words.source)]


def _headings(part: Sequence[Described], found: Sequence[Identity]) -> list[str]:
    """The labels that say what a series is, and then, from the most varied level, those that tell it from others."""
    texts = list(map(_levels, part))
    variety = Counter(depth for depth, _ in {pair for levels in texts for pair in enumerate(levels) if pair[1]})
    shown = [_telling(levels, each.series, variety) for levels, each in zip(texts, found, strict=True)]

    def heading(index: int) -> str:
        return " ".join(dict.fromkeys(filter(None, (texts[index][depth] for depth in sorted(shown[index])))))

    for depth in sorted(variety, key=lambda depth: (variety[depth], depth), reverse=True):
        for alike in grouped(range(len(part)), heading).values():
            if len({texts[index][depth] for index in alike}) > 1:
                for index in alike:
                    shown[index].add(depth)
    return list(map(heading, range(len(part))))


def _telling(levels: Sequence[str], series: Series, variety: Counter[int]) -> set[int]:
    """The levels that give its curve and its tenor; or, if none does, the most varied one."""
    said = {depth: said_by(text) for depth, text in enumerate(levels) if text}
    whole = [depth for depth, each in said.items() if each.tenor and each.families]
    if whole and series.family is not Family.SECTOR:
        return {whole[-1]}
    telling = {depth for depth, each in said.items() if each.tenor or each.families}
    return telling or set(sorted(said, key=lambda depth: (variety[depth], bool(said[depth].unexplained), depth))[-1:])


def _unlike_a_ktb(heading: str, words: Described) -> str:
    """Once it is written out, another issuer's series must never read back as the KTB's."""
    if parse_number(heading) is not None or not tenor_of_ktb(heading):
        return heading
    heading = " ".join(filter(None, _levels(words)))
    issuers = [text[:40] for text in words.context if said_by(text).families - {Family.KTB}]
    return f"{issuers[0]} {heading}" if issuers and tenor_of_ktb(heading) else heading


class NoSuchSeries(Missing):
    text = ""
    """What --series asked for."""


def as_asked(named: Sequence[Named], options: FileOptions, name: str, must_find: bool) -> list[Named]:
    """`--series HEADING` keeps only the series named. `--series 3Y=HEADING` says what one is, and keeps the rest."""
    named, kept, is_limited = list(named), set[int](), False
    for text in options.series or ():
        meaning, _, heading = (part.strip() for part in text.partition("="))
        series = identify([f"{meaning}Y" if parse_number(meaning) else meaning]).series if heading else OTHER
        is_assigned = series != OTHER
        found = _matching(named, heading if is_assigned else text, is_assigned)
        if not found and must_find and not _is_just_ktb(text):
            reason = tr_later("'{text}' is not one series of {name}; use {headings}")
            problem = NoSuchSeries(
                "--series", tr(reason, text=text, name=name, headings=quoted(unique(e.heading for e in named), 20))
            )
            problem.text = text
            raise problem
        for index in found:
            own = series if is_assigned else _chosen_by(named[index], text)
            named[index] = named[index]._replace(series=own, is_asked_for=True, left_out="")
        kept |= set(found)
        is_limited |= bool(found) and not is_assigned
    return [
        each if at in kept or not is_limited else each._replace(left_out="unasked") for at, each in enumerate(named)
    ]


def is_vouched_for(options: FileOptions) -> bool:
    """`--series KTB` says that bare tenors are the KTB's, whatever stands over them."""
    return any(map(_is_just_ktb, options.series or ()))


def _is_just_ktb(text: str) -> bool:
    return text.casefold() in ("ktb", "국고채", "국고")


def _matching(named: Sequence[Named], text: str, only_one: bool) -> list[int]:
    """By the whole heading; else by the tenor; else by one of the labels, as an agency's name is; else by letter."""
    folded, squeezed, tenor = text.casefold(), squeeze(text), tenor_of_ktb(text)
    for fits, may_be_several in (
        (lambda each: each.heading.casefold() == folded, False),
        (lambda each: squeeze(each.heading) == squeezed, False),
        (lambda each: tenor and each.series == Series(Family.KTB, tenor) and not each.variant, False),
        (lambda each: squeezed in map(squeeze, (*each.words.labels, each.words.source)), not only_one and not tenor),
        (lambda each: squeezed in map(squeeze, each.words.context), not only_one),
        (lambda each: set(map(each.raw.body.page.letter, each.raw.columns[:2])) == {text}, False),
    ):
        if found := [index for index, each in enumerate(named) if squeezed and fits(each)]:
            return found if may_be_several or len({named[index].heading for index in found}) == 1 else []
    return []


def _chosen_by(each: Named, text: str) -> Series:
    """A strange word that the user chooses by is explained: it is an agency's name, and no issuer's."""
    said = said_by(text)
    if said.tenor or said.families or each.series.family is not Family.SECTOR:
        return each.series
    return identity_of(each.words, [label for label in each.words.labels if squeeze(label) != squeeze(text)]).series
