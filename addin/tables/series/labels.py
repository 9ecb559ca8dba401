"""The words around a raw series: its headings, its row's labels, its titles, and the unit that they state."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import compress, filterfalse, pairwise

from addin.cells.labels import label_of
from addin.cells.text import parse_number
from addin.files.pages import Page
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import Part, label_columns, lists_instruments, spare_columns
from addin.tables.apply.rates.raw_series import RawSeries
from addin.tables.grouping import grouped, unique
from addin.tables.layout.headers import Header, has_merged_cells
from addin.tables.layout.series import OTHER, Family, Series
from addin.tables.series.identity import tenors_from_numbers
from addin.tables.series.words import heads, names_a_series, said_by, terms
from addin.tables.text.kinds import FIGURE, TEXT, kind_of
from addin.tables.text.units import heading_of, is_units_line, rate_unit_in, unit_in
from addin.tables.vocabulary.roles import roles_of
from addin.tables.vocabulary.terms import section

MOST_TENOR_DAYS = 20_000


@dataclass(frozen=True, eq=False)
class Named:
    """A raw series with the words that name it. A proposal fills in the fields that have defaults, step by step."""

    raw: RawSeries
    labels: tuple[str, ...]
    """Its section's title, its row's labels and its column's headings. A level that it lacks is empty."""
    source: str
    """Whose quotes they are, where a column says."""
    context: tuple[str, ...]
    """Titles and the like, nearest first."""
    stated_unit: str
    column: str
    """Its column's headings, as one text."""
    heading: str = ""
    series: Series = OTHER
    variant: str = ""
    is_asked_for: bool = False
    instrument: str = ""
    """The bond or contract that it quotes, if it is not a series of rates."""
    left_out: str = ""
    """Why it is not read, such as `change`, `rival` or `no rate`."""
    change_in: str = ""
    """The heading of the series whose daily changes its figures prove to be."""
    unit: str = ""
    unit_doubt: str = ""
    """Why its unit is in doubt, if it is."""

    @property
    def page(self) -> Page:
        return self.raw.body.page

    @property
    def is_bare(self) -> bool:
        """Whether its own labels leave it to the titles to say which curve it belongs to."""
        return not any(said_by(text).families for text in self.labels)

    @property
    def is_blank(self) -> bool:
        """Whether it has neither a label nor a figure, as where a range of whole columns runs past its table."""
        return not any(self.labels) and not any(self.raw.cells)

    @property
    def is_guessed(self) -> bool:
        """Whether it is read, and not because --series names it."""
        return not (self.left_out or self.is_asked_for)

    @property
    def tenor(self) -> float | None:
        """The first tenor that its own labels give, in years."""
        return next(filter(None, (said_by(text).tenor for text in self.labels)), None)


def describe(raw_series: Sequence[RawSeries]) -> list[Named]:
    parts = {key: _PartWords(group) for key, group in grouped(raw_series, lambda raw: id(raw.part)).items()}
    titles = _own_titles(parts.values())
    return [parts[id(raw.part)].describe(raw, titles.get(id(raw.part), "")) for raw in raw_series]


def titles_of(part: Part) -> list[str]:
    """The part's titles and the page's, nearest first, without those that only credit a source."""
    return list(filterfalse(is_credit, unique((*part.titles, *part.section, *part.top_titles))))


def is_credit(line: str) -> bool:
    """Whether it names a source or an author. 자료 does so only before a colon, which `heads` cannot see."""
    return heads("credit", line) or line.lstrip("※*( ").replace(" ", "").startswith("자료:")


def is_telling(title: str) -> bool:
    """Whether the title may say whose rates stand under it."""
    return not is_credit(title) and (bool(said_by(title).families) or not said_by(title).is_plain)


def _own_titles(parts: Iterable["_PartWords"]) -> dict[int, str]:
    """The title of each part that repeats the dates of a part above it, since only the title tells the two apart.

    If that title says KTB, the top part needs its own as well.
    """
    titles = {}
    for top, *others in grouped(parts, lambda words: id(words.part.top_titles)).values():
        seen = set[date | None]()
        for above, words in pairwise([top, *others]):
            seen |= above.days
            if not seen.isdisjoint(words.days):
                titles[id(words.part)] = title = words.title_under(top)
                if Family.KTB in said_by(title).families:
                    titles[id(top.part)] = top.title_under(top)
    return titles


class _PartWords:
    """The words that the raw series of one part share."""

    def __init__(self, raw_series: Sequence[RawSeries]) -> None:
        self.raw_series, self.part, self.body = raw_series, raw_series[0].part, raw_series[0].body
        self.label_columns, self.headings = label_columns(self.body), column_headings(self.body.header)
        self.unit, self.sources, self.tenors = rate_unit_in(titles_of(self.part)), [], []
        # For each column of labels: whether it names agencies, and which tenors its bare numbers are.
        for depth, column in enumerate(self.label_columns):
            texts = unique(raw.row_labels[depth] for raw in raw_series)
            self.sources.append(heads("source", lowest(self.headings[column])) and not any(map(names_a_series, texts)))
            self.tenors.append(self._numbers_as_tenors(column, texts))
        # The headings over the dates and the rows' labels may say IRS where one expects 만기.
        corners = [*self.body.playing("date")[-1:], *self.label_columns[:1]]
        self.corners = unique(lowest(self.headings[column]) for column in corners)
        self.context = self._context()
        # Another column describes a series only if it says one thing on every date.
        is_dated = self.body.playing("date")
        self.beside = [each for each in spare_columns(self.body) if not is_dated or len(set(self.body.at(each))) == 1]

    def _context(self) -> list[str]:
        texts = [*self.corners, *titles_of(self.part)]
        for name in (self.body.page.sheet, self.body.page.stem):
            words = re.sub(r"[\d_]+", " ", name).strip()
            if len(said_by(words).families) == 1 and said_by(words).is_known:  # as in krw_irs_0109
                texts.append(words)
        # A title such as 국고채 및 회사채 says nothing about a bare tenor, where other series are marked 회사채.
        labels = set[str]().union(*self.headings.values(), *(raw.row_labels for raw in self.raw_series))
        has_others = any(said_by(text).families - {Family.KTB} for text in labels)
        return [text for text in texts if not (has_others and Family.KTB in said_by(text).families)]

    @cached_property
    def days(self) -> set[date | None]:
        return {day for raw in self.raw_series for day in raw.days}

    def title_under(self, top: "_PartWords") -> str:
        corners = [text for text in self.corners if text not in top.corners]
        return next(filter(is_telling, (*self.part.titles, *corners)), "")

    def _numbers_as_tenors(self, column: int, texts: Sequence[str]) -> dict[str, str]:
        heading = lowest(self.headings[column])
        if not heads("tenor", heading) and column not in self.body.playing("tenor", "instrument")[:1]:
            return {}
        numbers = {text: number for text in texts if (number := parse_number(text)) and number < MOST_TENOR_DAYS}
        tenors = tenors_from_numbers(list(numbers.values()), heading)
        return {text: tenors[number] for text, number in numbers.items() if number in tenors}

    def describe(self, raw: RawSeries, title: str) -> Named:
        """`title` is one that tells this part from another. It counts as a label, unless the labels overrule it."""
        cells, row, heading = self.body.page.rows[raw.rows[0]], self._row_labels(raw), self.headings[raw.columns[0]]
        beside = [label_of(cells[column]) for column in self.beside if kind_of(cells[column]) == TEXT]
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
        return Named(raw, (title, *labels), source, (*beside, *self.context), unit, " ".join(heading))

    def _row_labels(self, raw: RawSeries) -> list[str]:
        """Its row's labels, with numbers as tenors, and without one from the rows above that cannot apply to it."""
        row = [tenors.get(text, text) for text, tenors in zip(raw.row_labels, self.tenors, strict=True)]
        for depth, column in enumerate(self.label_columns):
            if self.body.page.rows[raw.rows[0]][column] is None and not reaches(row[depth], row[depth + 1 :]):
                row[depth] = ""
        return row

    def _only_says_yield(self, column: int) -> bool:
        """Whether it is the column of yields, under a heading such as evalyld that would pass for an issuer's name."""
        heading = " ".join(self.headings[column])
        is_yield = column == self.body.index("yield") or "yield" in roles_of(heading, section("market_roles"))
        return is_yield and not (said_by(heading).is_plain or said_by(heading).families)


def lowest(headings: Sequence[str]) -> str:
    """The lowest of a column's headings that is not blank."""
    return next(filter(None, reversed(headings)), "")


def titles_against(named: Named, family: Family) -> list[str]:
    """The titles over a bare tenor that name another curve than the one that it is read as."""
    if family is Family.OTHER or not named.is_bare:
        return []
    own = {Family.OIS, Family.KOFR} if family is Family.OIS else {family}
    return [title for title in named.context if said_by(title).families and not said_by(title).families & own]


def zero_rate_words(named: Named, *names: str) -> str:
    """The words that call its figures zero rates, if any do."""
    texts = (*named.labels, *named.context, named.page.sheet, *names)
    return next((text for text in texts if terms("zero").search(text.casefold())), "")


def has_a_vague_yield(body: Body) -> bool:
    """Whether a list's yields are headed only 금리 or rate, as coupons and fees are too."""
    return lists_instruments(body) and heading_of(body.heading("yield")).name in ("금리", "rate")


def column_headings(header: Header) -> dict[int, list[str]]:
    """Each column's text in each row of headings. Dates, lines of units and a vendor's settings are left out."""
    page, levels = header.page, list[dict[int, str]]()
    for row, cells in reversed(list(zip(header.rows, header.levels, strict=True))):
        texts = {column: label_of(cell) for column, cell in cells.items() if kind_of(cell) == TEXT}
        own = {column: text for column, text in texts.items() if page.rows[row][column] is not None}
        words = list(own.values())
        if len(header.rows) > 1 and (is_a_setting(words) or (len(words) == 1 and is_units_line(words))):
            continue
        if levels and not has_merged_cells(page, row):
            for column in texts.keys() - own.keys():  # these were carried over from the left
                if not reaches(texts[column], [level.get(column, "") for level in levels]):
                    del texts[column]
            texts |= _centred(own, levels[0])
        figures = {column: label_of(cell) for column, cell in cells.items() if kind_of(cell) == FIGURE}
        levels.insert(0, texts | (tenors_in_headings(figures, " ".join(words)) or figures))
    return {column: [level.get(column, "") for level in levels] for column in header.span}


def is_a_setting(texts: Sequence[str]) -> bool:
    """Whether a row's words are a vendor's setting, such as Frequency, D."""
    return bool(texts) and heads("setting", texts[0]) and not any(said_by(text).tenor for text in texts)


def tenors_in_headings(figures: dict[int, str], words: str) -> dict[int, str]:
    """The figures of a row as tenors, by column, if they can all be tenors. `words` is the rest of the row."""
    numbers = {column: number for column, text in figures.items() if (number := parse_number(text)) is not None}
    tenors = tenors_from_numbers(list(numbers.values()), words)
    is_round = all(number in tenors and number % 0.25 == 0 for number in numbers.values())
    return {column: tenors[number] for column, number in numbers.items()} if is_round else {}


def _centred(level: dict[int, str], lower: dict[int, str]) -> dict[int, str]:
    """Where each run of rising bare tenors has one label somewhere over it, that label is the whole run's."""
    runs, before = list[list[int]](), math.inf
    for column, text in sorted(lower.items()):
        said = said_by(text)
        if said.tenor and said.is_plain and not said.families:
            if said.tenor <= before or column - 1 != runs[-1][-1]:
                runs.append([])
            runs[-1].append(column)
            before = said.tenor
    labels = [[level[column] for column in run if column in level] for run in runs]
    if any(len(own) != 1 or said_by(own[0]).tenor for own in labels):
        return {}
    return {column: own[0] for run, own in zip(runs, labels, strict=True) for column in run}


def reaches(carried: str, own: Sequence[str]) -> bool:
    """A label that is only carried over a blank gives way to a series that names its own issuer."""
    said = said_by(carried)
    is_issuer = said.families and Family.OTHER not in said.families and not said.is_change
    return not (is_issuer and any(said_by(text).families - {Family.SECTOR} for text in own))
