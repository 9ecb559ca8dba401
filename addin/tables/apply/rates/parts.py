"""The rows of a market or a history, with their dates. The entries under one run of titles are a part."""

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta
from itertools import chain, compress
from typing import NamedTuple

from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body, Section
from addin.tables.apply.cutting import Row, bodies_on
from addin.tables.grouping import unique
from addin.tables.layout.roles import KEYS, QUOTE_ROLES
from addin.tables.layout.value import Layout
from addin.tables.text.dates import dates_in, read_dates, serial_dates, stated_date
from addin.tables.text.kinds import ANY_DATE, BLANK, DATES, FIGURE, FIGURES, TEXT, folded, kind_of, line_of, undated
from pricing.errors import Unreadable
from pricing.messages import tr

_MOST_TITLES = 60
_MONTH_AND_DAY = re.compile(r"^(\d\d?)\s*[월/]\s*(\d\d?)일?$")
_DAY_MS, _SEOUL_MS = 86_400_000, 9 * 3_600_000


class Part(NamedTuple):
    body: Body
    """With only these entries."""
    titles: tuple[str, ...]
    """The lines between the entries before and its own, nearest first."""
    top_titles: tuple[str, ...]
    """Those of the first part in its columns, which may speak for the whole page."""
    is_first: bool
    section: tuple[str, ...]
    """The titles that the layout lists under `sections`, without their dates."""
    footers: tuple[str, ...]
    days: Sequence[date | None]
    """Each entry's own date, or else `titled_day`."""
    titled_day: date | None
    """The date in its titles, or else in those of the part above."""

    def only(self, kept: Sequence[bool]) -> "Part":
        return self._replace(body=self.body.only(kept), days=list(compress(self.days, kept)))


def lists_instruments(body: Body) -> bool:
    return any(map(body.has, KEYS))


def label_columns(body: Body) -> list[int]:
    """In the order of the layout's headings, so that a series keeps its labels when the columns are moved."""
    keys = body.playing("instrument", "tenor") or body.playing("isin")
    columns, headings = sorted({*body.header.named(body.block.labels), *keys}), body.block.headings
    is_headed = all(body.header.names[column] in headings for column in columns)
    return sorted(columns, key=lambda column: headings.index(body.header.names[column])) if is_headed else columns


def figure_columns(body: Body) -> list[int]:
    block, header = body.block, body.header
    if block.figures or "yield" in block.columns or lists_instruments(body):
        return sorted({*body.playing("yield"), *header.named(block.figures)})
    taken = {*body.playing(*block.columns), *label_columns(body), *header.named(block.optional)}
    return [column for column in header.span if column not in taken]


def spare_columns(body: Body) -> list[int]:
    """Those that have no role, and hold neither labels nor figures."""
    used = {*label_columns(body), *figure_columns(body), *body.playing(*body.block.columns)}
    return [column for column in body.header.span if column not in used]


def rate_bodies(page: Page, layout: Layout) -> list[Body]:
    """The lines of all the blocks count, since one table's titles may lie under the rows of another."""
    lines = set(map(folded, chain(layout.remarks, *(block.sections for block in layout.all_blocks))))
    labels = {folded(text) for block in layout.all_blocks for rule in block.series for text in rule.labels}
    return bodies_on(page, layout, lambda body: _Sorter(body, lines, labels).kinds())


class _Sorter:
    """`lines` are those that the layout declares not to be entries, and `labels` those of its series."""

    def __init__(self, body: Body, lines: Collection[str], labels: Collection[str]) -> None:
        self.body, self.lines, self.labels = body, lines, labels
        self.date, self.keys = max(body.playing("date"), default=None), {*label_columns(body), *body.playing("isin")}
        self.quotes = list(dict.fromkeys([*figure_columns(body), *body.playing(*QUOTE_ROLES)]))

    def kinds(self) -> dict[int, Row]:
        return {row: self._kind(row) for row in self._irregular() if not self._is_entry(row)}

    def _irregular(self) -> Iterable[int]:
        """The rows that need a closer look. Nearly all have a figure and a date, and are entries."""
        body, rows = self.body, self.body.rows
        if self.date is not None or not self.lines:
            for column in self.quotes:
                rows = [row for row in rows if kind_of(body.page.rows[row][column]) not in FIGURES]
        days = [] if self.date is None else body.at(self.date)
        if odd := {cell for cell in set(days) if kind_of(cell) not in DATES}:
            return {*rows, *compress(body.rows, map(odd.__contains__, days))}
        return rows

    def _is_entry(self, row: int) -> bool:
        cells, line = self.body.page.rows[row], undated(line_of(self.body.line(row)))
        day = BLANK if self.date is None else kind_of(cells[self.date])
        if line and folded(line) in self.lines and not (day in DATES and line == ANY_DATE):  # a declared remark
            return False
        quotes = {kind_of(cells[column]) for column in self.quotes}
        if FIGURE in quotes or day in DATES or (self.date is None and not quotes.isdisjoint(FIGURES)):
            return True
        if day != BLANK:  # a mistyped date begins with a digit, and a title seldom does
            return line[:1].isdigit() and quotes != {BLANK}
        labels = [label_of(cells[column]) for column in sorted(self.keys) if cells[column] is not None]
        if not labels or ANY_DATE in (undated(labels[0]) if lists_instruments(self.body) else line):
            return False
        is_unquoted = folded(labels[0]) in self.labels or any(map(str.isdigit, labels[0]))  # a tenor or a bond alone
        return len(labels) > 1 or bool(quotes - {BLANK}) or is_unquoted

    def _kind(self, row: int) -> Row:
        if FIGURE in map(kind_of, self.body.line(row)):
            return Row.TOTAL
        return Row.WORDS if _title_in(self.body, row) else Row.BLANK


def _title_in(body: Body, row: int) -> str:
    """A title that stands alone over one table speaks for those beside it too."""
    cells = body.page.rows[row]
    return line_of(body.line(row)) or (line_of(cells) if cells.count(None) == len(cells) - 1 else "")


def titles_over(body: Body, section: Section) -> tuple[str, ...]:
    """Nearest first."""
    return unique(_title_in(body, row) for row in reversed(section.rows[-_MOST_TITLES:]))


def parts_of(bodies: Sequence[Body], options: FileOptions) -> list[Part]:
    """From the top and from the left. A part with no section or date of its own has those of the one above."""
    parts, lowest = list[Part](), dict[int, int]()  # by column, the number of the lowest part so far
    sections = [(body, index) for body in bodies for index, section in enumerate(body.sections) if section.entries]
    for body, index in sorted(sections, key=lambda each: _rows_under(*each)[0]):
        above = [lowest[column] for column in body.header.span if column in lowest]
        lowest.update(dict.fromkeys(body.header.span, len(parts)))
        parts.append(_part(body, index, parts[max(above)] if above else None, options))
    return parts


def _rows_under(body: Body, index: int) -> Sequence[int]:
    entries = body.sections[index].entries
    return body.rows[entries.start : entries.stop]


def _part(body: Body, index: int, above: Part | None, options: FileOptions) -> Part:
    section, *following = body.sections[index : index + 2]
    titles, declared = titles_over(body, section), set(map(folded, body.block.sections))
    own = tuple(title for title in map(undated, titles) if folded(title) in declared)
    if not own and above and above.body.block is body.block:
        own = above.section
    footers = tuple(line_of(body.line(row)) for each in following if not each.entries for row in each.rows)
    day, rows = _titled_day(body, titles) or (above.titled_day if above else None), _rows_under(body, index)
    if len(rows) < len(body.rows):
        body = body.with_rows(rows, sections=[section._replace(entries=range(len(rows)))])
    top_titles = above.top_titles if above else titles
    return Part(body, titles, top_titles, not above, own, footers, _days(body, day, options), day)


def _titled_day(body: Body, titles: Sequence[str]) -> date | None:
    """A date alone as the nearest title; else one in a title or a heading that has no other; else any title's."""
    first = min(figure_columns(body), default=0)
    columns = [*range(body.header.span.start, first), *body.playing(*QUOTE_ROLES)]
    headings = [text for column in columns for text in body.header.parts.get(column, ())]
    alone = [title for title in titles[:1] if undated(title) == ANY_DATE]
    of_one_day = [text for text in (*titles, *headings) if len(dates_in(text)) == 1]
    return stated_date(alone) or stated_date(of_one_day) or stated_date(titles)


def _days(body: Body, titled: date | None, options: FileOptions) -> Sequence[date | None]:
    """A blank date is taken from the row above, since merged cells leave such blanks."""
    if not (columns := body.playing("date")):
        return [titled] * len(body.rows)
    cells = date_cells(body.page, body.rows, columns)
    if days := serial_dates(cells):
        return days
    if lists_instruments(body) and len(filled := [cell for cell in set(cells) if not is_missing(cell)]) <= 1:
        if not filled:
            return [titled] * len(cells)
        cells = filled * len(cells)
    labels = list(map(body.at, label_columns(body)))
    odd = {cell for cell in set(cells) if kind_of(cell) not in DATES}

    def place(entry: int) -> str:
        return cell_place(body.page, body.rows[entry], columns[-1])

    undated_entries = [entry for entry, cell in enumerate(cells) if cell in odd] if odd else []
    for entry in undated_entries:
        if cells[entry] is None and entry and any(each[entry] not in (None, each[entry - 1]) for each in labels):
            cells[entry] = cells[entry - 1]
        elif not label_of(cells[entry])[:1].isdigit():  # `read_dates` reports a mistyped date
            flag = tr("fill the date in, or pick one table with {prefix}range A1:F20", prefix=options.prefix)
            remedy = options.remedy(flag, tr("fill the date in, or select one table alone"))
            reason = tr("the row has figures but no date, as on a dashboard of several tables; {remedy}", remedy=remedy)
            raise Unreadable(place(entry), reason)
    return read_dates(cells, options.dates, place, options.has_flags, years=True)


def cell_place(page: Page, row: int, column: int) -> str:
    return tr("{line}, column {letter}", line=page.place(row), letter=page.letter(column))


def date_cells(page: Page, rows: Sequence[int], columns: Sequence[int]) -> list[Cell]:
    """A cell for each row's date. A year or a month in a column of its own may be given once for several rows."""
    if len(columns) == 1:
        cells = [page.rows[row][columns[0]] for row in rows]
        return [from_milliseconds(cell) or cell for cell in cells] if cells and from_milliseconds(cells[0]) else cells
    found: list[Cell] = []
    above = [""] * len(columns)
    for row in rows:
        cells = [page.rows[row][column] for column in columns]
        own = [_MONTH_AND_DAY.sub(r"\1-\2", label_of(cell)).rstrip("년월일") for cell in cells]
        parts = [text or before for text, before in zip(own, above, strict=True)]
        if own[-1] and all(map(str.isdecimal, numbers := "-".join(parts).split("-"))):
            found.append("-".join(number.zfill(2) for number in numbers))
            above = parts
        else:
            found.append(next((cell for cell in cells if kind_of(cell) == TEXT), None))
    return found


def from_milliseconds(cell: Cell) -> str:
    """The date that pandas writes as milliseconds since 1970, at midnight in Greenwich or Seoul; else nothing."""
    text = f"{cell:.0f}" if isinstance(cell, float) else label_of(cell)
    if not (text.isdecimal() and len(text) in (12, 13) and int(text) % _DAY_MS in (0, _DAY_MS - _SEOUL_MS)):
        return ""
    return str(date(1970, 1, 1) + timedelta((int(text) + _SEOUL_MS) // _DAY_MS))
