"""A page as the kinds of its cells, and the columns down which its dates run. Each has its own panel of figures."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from addin.cells.labels import label_of
from addin.cells.text import parse_number
from addin.files.pages import Page
from addin.tables.apply.rates.parts import date_cells, from_milliseconds
from addin.tables.layout.headers import TOP_ROWS
from addin.tables.series.labels import tenors_in_headings
from addin.tables.series.words import heads, heads_dates, heads_other_dates, said_by
from addin.tables.text.kinds import (
    BLANK,
    DATE,
    DATE_OR_FIGURE,
    DATES,
    FIGURE,
    FIGURES,
    MISSING,
    TEXT,
    YEAR_OR_FIGURE,
    kind_of,
)

_LARGEST_RATE = 100
_SETTINGS = re.compile(rf"(?=.*{DATE})\.*(?:{TEXT}[^.]\.*){{2,}}")  # such as 조회일, 2026-01-09, 건수, 120
_GAP_THEN_LABELS = re.compile(rf"\.{TEXT}+$")
has_figure = re.compile(f"[{FIGURES}]").search
_MOSTLY = 0.6


class Sheet(NamedTuple):
    page: Page
    kinds: list[str]
    """For each row, a letter for each cell."""

    @classmethod
    def of(cls, page: Page, taken: Iterable[tuple[range, range]]) -> "Sheet":
        """The `taken` areas count as blank, and so do the figures in a line of settings at the top."""
        kinds = ["".join(map(kind_of, row)) for row in page.rows]
        for row, (shape, below) in enumerate(pairwise(kinds)):
            if FIGURE in shape and _SETTINGS.fullmatch(shape) and FIGURE not in below:
                kinds[row] = shape.replace(FIGURE, BLANK)
            elif len(shape.replace(BLANK, "")) > 1:
                break
        for rows, span in taken:
            for row in rows:
                kinds[row] = kinds[row][: span.start] + BLANK * len(span) + kinds[row][span.stop :]
        return cls(page, kinds)

    @property
    def columns(self) -> range:
        return range(len(self.kinds[0]))

    def texts(self, row: int, span: Iterable[int]) -> dict[int, str]:
        return {column: label_of(self.page.rows[row][column]) for column in span if self.kinds[row][column] == TEXT}

    def numbers(self, row: int, span: Iterable[int]) -> dict[int, float]:
        cells, kinds = self.page.rows[row], self.kinds[row]
        return {column: parse_number(label_of(cells[column])) or 0 for column in span if kinds[column] in FIGURES}

    def has_rates(self, row: int, span: Iterable[int]) -> bool:
        return any(abs(number) < _LARGEST_RATE for number in self.numbers(row, span).values())

    def has_tenor(self, row: int, span: Iterable[int]) -> bool:
        return any(said_by(text).tenor for text in self.texts(row, span).values())

    def is_row_of_dates(self, row: int, span: Sequence[int]) -> bool:
        kinds = {self.kinds[row][column] for column in span}
        if FIGURE in kinds or DATE in kinds:
            return FIGURE not in kinds
        numbers = list(self.numbers(row, span).values())
        is_in_order = numbers in (sorted(numbers), sorted(numbers, reverse=True))
        return bool(numbers) and (is_in_order or {DATE_OR_FIGURE, YEAR_OR_FIGURE} <= kinds)

    def tenors_in_figures(self, row: int, span: Sequence[int]) -> dict[int, str]:
        figures = {column: label_of(self.page.rows[row][column]) for column in self.numbers(row, span)}
        return tenors_in_headings(figures, " ".join(self.texts(row, span).values()))


class Panel(NamedTuple):
    span: range
    date_column: int | None = None
    date_kinds: str = ""
    """The kinds of cell that count as dates in that column."""


def with_whole_dates(page: Page) -> tuple[Page, range]:
    """Puts plain dates in place of a year, month and day or of pandas' milliseconds, and gives those columns."""
    for header, row in enumerate(page.rows[: min(TOP_ROWS, len(page.rows) - 1)]):
        for column, cell in enumerate(row):
            if isinstance(cell, str) and not cell[0].isdigit() and (span := _date_parts(page, header, column)):
                rows, body = [list(each) for each in page.rows], range(header + 1, len(page.rows))
                for index, day in zip((header, *body), ("date", *date_cells(page, body, span)), strict=True):
                    rows[index][span.start : span.stop] = [day if each == span[-1] else None for each in span]
                return page._replace(rows=rows), span
    return page, range(0)


def _date_parts(page: Page, header: int, column: int) -> range:
    first, second, third, *_ = (*map(label_of, page.rows[header][column : column + 3]), "", "")
    if heads("year", first) and heads("month", second):
        return range(column, column + (3 if heads("day", third) else 2))
    is_in_milliseconds = heads_dates(first) and from_milliseconds(page.rows[header + 1][column])
    return range(column, column + 1) if is_in_milliseconds else range(0)


def find_panels(sheet: Sheet, needs_dates: bool) -> list[Panel]:
    """The panels from the left. A page whose dates run across, or that has none, is one panel."""
    shapes = Counter(sheet.kinds)
    for kinds in (DATE + DATE_OR_FIGURE, YEAR_OR_FIGURE):
        across = max(_dates_across(shape, kinds) for shape in shapes)
        if columns := _date_columns(sheet, shapes, kinds, across, needs_dates):
            spans = _spans(list(shapes), columns)
            counted = DATES if kinds == YEAR_OR_FIGURE else kinds
            return [Panel(span, column, counted) for span, column in zip(spans, columns, strict=True)]
        if across:
            break
    return [Panel(sheet.columns)]


def _date_columns(sheet: Sheet, shapes: Counter[str], kinds: str, across: int, needs_dates: bool) -> list[int]:
    """The main column of dates and those that run beside it. `across` is the most dates that any one row has.

    A candidate surely holds dates, or has what may be one in most rows of figures. Bare years must come first.
    """
    dates, figures, certain = _counts_by_column(shapes, kinds)
    columns = [column for column in sorted(dates) if dates[column] >= max(figures[column], across)]
    headings = _headings(sheet, columns, kinds)
    sure = certain | {column for column in columns if heads_dates(headings[column])}
    rows = sum(count for shape, count in shapes.items() if has_figure(shape))
    first = min(len(shape) - len(shape.lstrip(BLANK)) for shape in shapes)
    full = {column for column in ([first] if kinds == YEAR_OR_FIGURE else columns) if dates[column] >= _MOSTLY * rows}
    candidates = [column for column in columns if column in sure or column in full]
    likely = [column for column in candidates if not heads_other_dates(headings[column])]
    if not likely and needs_dates and not across:
        likely = candidates[:1]
    if not likely:
        return []
    most = max(dates.values())
    main = min(likely, key=lambda column: (not heads_dates(headings[column]), dates[column] < most / 2))
    own = [column for column in likely if column in sure or headings[column] == headings[main]]
    may_trail = len({heads_dates(headings[column]) for column in own}) == 1  # else the last is a record's time stamp
    return _with_figures_between(list(shapes), main, own, may_trail)


def _counts_by_column(shapes: Counter[str], kinds: str) -> tuple[Counter[int], Counter[int], set[int]]:
    """How many possible dates and how many figures each has, and which have a date that could not be a figure."""
    dates, figures, certain = Counter[int](), Counter[int](), set[int]()
    for shape, count in shapes.items():
        in_row = sum(map(shape.count, FIGURES))
        for column, kind in enumerate(shape):
            if kind == DATE and kind in kinds and in_row:  # a date counts only beside a figure
                dates[column] += count
                certain.add(column)
            elif kind in kinds and in_row > 1:
                dates[column] += count
            elif kind in FIGURES:
                figures[column] += count
    return dates, figures, certain


def _dates_across(shape: str, kinds: str) -> int:
    """A vendor's settings, as in start, date, end, date, are not a row of dates."""
    count = 0 if FIGURE in shape else sum(map(shape.count, kinds))
    return 1 if count == 2 and re.search(f"[{kinds}].*[{TEXT}{MISSING}].*[{kinds}]", shape) else count


def _headings(sheet: Sheet, columns: Sequence[int], kinds: str) -> dict[int, str]:
    """For each column, the last text above its first date."""
    headings, waiting = dict.fromkeys(columns, ""), list(columns)
    for row, shape in enumerate(sheet.kinds):
        if not waiting:
            break
        if FIGURE in shape:
            waiting = [column for column in waiting if shape[column] not in kinds]
        else:
            headings |= sheet.texts(row, waiting)
    return headings


def _with_figures_between(shapes: Sequence[str], main: int, others: Sequence[int], may_trail: bool) -> list[int]:
    """A further column of dates counts where it runs beside the main one, with figures of its own."""
    dated = [shape for shape in shapes if shape[main] in DATES]
    columns = sorted({main, *(column for column in others if any(shape[column] in DATES for shape in dated))})
    width = len(shapes[0])

    def has_figures(start: int, stop: int) -> bool:
        return any(has_figure(shape[start:stop]) for shape in shapes)

    if may_trail and has_figures(0, columns[0]) and not has_figures(columns[-1] + 1, width):
        kept = [column for before, column in pairwise([-1, *columns]) if has_figures(before + 1, column)]
    else:
        kept = [column for column, after in pairwise([*columns, width]) if has_figures(column + 1, after)]
    return kept if len(kept) > 1 else [main]


def _spans(shapes: Sequence[str], columns: Sequence[int]) -> list[range]:
    dated = [shape for shape in shapes if any(shape[column] in DATES for column in columns)]
    if not any(has_figure(shape[columns[-1] + 1 :]) for shape in dated):  # each is at the right of its figures
        cuts = [column + 1 for column in columns[:-1]]
    else:  # labels between a gap and the dates go with the dates
        gaps = (_GAP_THEN_LABELS.search(dated[-1], before, column) for before, column in pairwise(columns))
        cuts = [gap.start() + 1 if gap else column for gap, column in zip(gaps, columns[1:], strict=True)]
    return [range(start, stop) for start, stop in pairwise([0, *cuts, len(dated[0])])]
