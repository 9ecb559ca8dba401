"""All the words that stand around a raw series: its own labels, its titles, and the unit that they state."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from itertools import chain, compress, filterfalse
from typing import NamedTuple

from addin.cells.labels import label_of
from addin.cells.text import parse_number
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import Part, label_columns, lists_instruments, spare_columns
from addin.tables.apply.rates.raw_series import RawSeries
from addin.tables.grouping import grouped, unique
from addin.tables.layout.series import Family
from addin.tables.series.headings import column_headings, reaches
from addin.tables.series.identity import tenors_from_numbers
from addin.tables.series.words import heads, said_by, terms
from addin.tables.text.kinds import TEXT, kind_of
from addin.tables.text.units import heading_of, rate_unit_in, unit_in
from addin.tables.vocabulary.roles import roles_of
from addin.tables.vocabulary.terms import section

_NO_TENOR_IS_SO_LONG = 20_000


class Described(NamedTuple):
    raw: RawSeries
    labels: tuple[str, ...]
    """Its own: its section's title, its row's labels and its column's headings. A level that it lacks is empty."""
    source: str
    """Whose quotes they are, where a column says."""
    context: tuple[str, ...]
    """Titles and the like, nearest first."""
    unit: str
    """The unit that the file states for it, if any."""
    column: str
    """Its column's headings, as one text."""

    @property
    def is_bare(self) -> bool:
        """Whether its own labels leave it to the titles to say which curve it is of."""
        return not any(said_by(text).families for text in self.labels)

    @property
    def tenor(self) -> float | None:
        """The first that its own labels give, in years."""
        return next(filter(None, (said_by(text).tenor for text in self.labels)), None)


def describe(raw_series: Sequence[RawSeries]) -> list[Described]:
    tables = {key: _Words(group) for key, group in grouped(raw_series, lambda each: id(each.part)).items()}
    titles = _own_titles(list(tables.values()))
    return [tables[id(each.part)].described(each, titles.get(id(each.part), "")) for each in raw_series]


def titles_of(part: Part) -> list[str]:
    """Its own and the page's, nearest first, without those that only credit a source."""
    return list(filterfalse(is_credit, unique((*part.titles, *part.section, *part.top_titles))))


def is_credit(line: str) -> bool:
    return heads("credit", line) or line.lstrip("※*( ").replace(" ", "").startswith("자료:")


def is_telling(title: str) -> bool:
    """Whether it may say whose rates they are."""
    return not is_credit(title) and (bool(said_by(title).families) or not said_by(title).is_plain)


def _own_titles(tables: Sequence["_Words"]) -> dict[int, str]:
    """By part, the title of each that has figures for the same dates as a part above: only that tells them apart.

    If that title says KTB, the top part needs its own as well.
    """
    titles = {}
    for top, *others in grouped(tables, lambda table: id(table.part.top_titles)).values():
        seen = top.days() if others else set()
        for table in others:
            if not seen.isdisjoint(days := table.days()):
                titles[id(table.part)] = title = table.title_under(top)
                if Family.KTB in said_by(title).families:
                    titles[id(top.part)] = top.title_under(top)
            seen |= days
    return titles


class _Words:
    """What the raw series that begin in one part share."""

    def __init__(self, raw_series: Sequence[RawSeries]) -> None:
        self.raw_series, self.part, self.body = raw_series, raw_series[0].part, raw_series[0].body
        self.label_columns, self.headings = label_columns(self.body), column_headings(self.body.header)
        # For each column of labels: whether it names agencies, and which tenors its bare numbers are.
        self.sources = [self._is_source(depth) for depth in range(len(self.label_columns))]
        self.tenors = [self._numbers_as_tenors(depth) for depth in range(len(self.label_columns))]
        self.unit, self.spare = rate_unit_in(titles_of(self.part)), spare_columns(self.body)

    @cached_property
    def corners(self) -> list[str]:
        """The headings over the dates and the rows' labels, which may say IRS where one expects 만기."""
        return list(filter(None, map(self._heading, [*self.body.playing("date")[-1:], *self.label_columns[:1]])))

    @cached_property
    def context(self) -> list[str]:
        """A title such as 국고채 및 회사채 says nothing of a bare tenor, where other series are marked 회사채.

        The names of the sheet and the file count where they name an issuer and nothing else, as krw_irs_0109 does.
        """
        within = {*chain(*self.headings.values()), *chain(*(raw.row_labels for raw in self.raw_series))}
        has_others = any(said_by(text).families - {Family.KTB} for text in within)
        names = (re.sub(r"[\d_]+", " ", name).strip() for name in (self.body.page.sheet, self.body.page.stem))
        texts = [
            *self.corners,
            *titles_of(self.part),
            *(n for n in names if len(said_by(n).families) == 1 and said_by(n).is_known),
        ]
        return [text for text in texts if not (has_others and Family.KTB in said_by(text).families)]

    def days(self) -> set[date | None]:
        return {day for raw in self.raw_series for day in raw.days}

    def title_under(self, top: "_Words") -> str:
        corners = [text for text in self.corners if text not in top.corners]
        return next(filter(is_telling, (*self.part.titles, *corners)), "")

    def _heading(self, column: int) -> str:
        return next(filter(None, reversed(self.headings[column])), "")

    def _is_source(self, depth: int) -> bool:
        said = (said_by(raw.row_labels[depth]) for raw in self.raw_series)
        return heads("source", self._heading(self.label_columns[depth])) and not any(
            e.tenor or e.families for e in said
        )

    def _numbers_as_tenors(self, depth: int) -> dict[str, str]:
        column, heading = self.label_columns[depth], self._heading(self.label_columns[depth])
        if not heads("tenor", heading) and column not in self.body.playing("tenor", "instrument")[:1]:
            return {}
        texts = {raw.row_labels[depth] for raw in self.raw_series}
        numbers = {text: number for text in texts if (number := parse_number(text)) and number < _NO_TENOR_IS_SO_LONG}
        tenors = tenors_from_numbers(list(numbers.values()), heading)
        return {text: tenors[number] for text, number in numbers.items() if number in tenors}

    def described(self, raw: RawSeries, title: str) -> Described:
        """`title` is one that tells this part from another. It counts as a label, unless the labels overrule it."""
        row, heading, beside = self._row_labels(raw), self.headings[raw.columns[0]], self._beside(raw)
        source = " ".join(compress(row, self.sources))
        labels = [text for text, is_source in zip(row, self.sources, strict=True) if not is_source]
        units = (unit_in(text) or heading_of(text).unit for text in (*heading[::-1], *labels[::-1], *beside) if text)
        unit = next(filter(None, units), self.unit)
        if row and self._only_says_yield(raw.columns[0]):
            heading = [""] * len(heading)
        labels += heading
        is_ktb = any(said.families == {Family.KTB} and said.tenor for said in map(said_by, labels))
        if not reaches(title, labels) or (is_ktb and not (said_by(title).families or said_by(title).is_change)):
            title = ""
        return Described(raw, (title, *labels), source, (*beside, *self.context), unit, " ".join(heading))

    def _row_labels(self, raw: RawSeries) -> list[str]:
        """With numbers as tenors, and without a label from the rows above that cannot be meant for this one."""
        cells = self.body.page.rows[raw.rows[0]]
        row = [tenors.get(text, text) for text, tenors in zip(raw.row_labels, self.tenors, strict=True)]
        own = (cells[column] is not None for column in self.label_columns)
        return [
            text if is_own or reaches(text, row[at + 1 :]) else ""
            for at, (text, is_own) in enumerate(zip(row, own, strict=True))
        ]

    def _only_says_yield(self, column: int) -> bool:
        """Whether it is the column of yields, under a heading such as evalyld that would pass for an issuer's name."""
        said = said_by(heading := " ".join(self.headings[column]))
        is_yield = column == self.body.index("yield") or "yield" in roles_of(heading, section("market_roles"))
        return is_yield and not (said.is_plain or said.families)

    def _beside(self, raw: RawSeries) -> list[str]:
        """The text of each other column that says one thing in all its rows, or in all the part's if they are dated."""
        cells = self.body.page.rows[raw.rows[0]]
        return [label_of(cells[column]) for column in self._steady if kind_of(cells[column]) == TEXT]

    @cached_property
    def _steady(self) -> list[int]:
        return [column for column in self.spare if not self.body.playing("date") or len(set(self.body.at(column))) == 1]


def titles_against(described: Described, family: Family) -> list[str]:
    """The titles over a bare tenor that name another curve than the one that it is read as."""
    named = ((title, said_by(title).families) for title in described.context if described.is_bare)
    kin = {Family.OIS: {Family.OIS, Family.KOFR}}.get(family, {family})
    return [title for title, families in named if families and not families & kin and family is not Family.OTHER]


def zero_rate_words(described: Described, *names: str) -> str:
    """The words that call its figures zero rates, if any do."""
    texts = (*described.labels, *described.context, described.raw.body.page.sheet, *names)
    return next((text for text in texts if terms("zero").search(text.casefold())), "")


def has_a_vague_yield(body: Body) -> bool:
    """Whether a list's yields are headed only 금리 or rate, as coupons and fees are too."""
    return lists_instruments(body) and heading_of(body.heading("yield")).name in ("금리", "rate")
