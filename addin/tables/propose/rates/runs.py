"""A panel's runs of figures, and which of the rows above each are its headings. It goes by the kinds of the cells."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.tables.propose.rates.panels import Panel, Sheet, has_figure
from addin.tables.series.headings import is_a_setting
from addin.tables.series.words import said_by
from addin.tables.text.kinds import BLANK, DATE, DATES, FIGURES, MISSING, TEXT
from addin.tables.text.units import is_summary, is_units_line

_NEAR = 20
_MOST_HEADING_ROWS = 12
_MOST_ROWS = 60


class Run(NamedTuple):
    top: list[int]
    """The rows of headings and titles since the run before."""
    rows: list[int]
    summaries: list[int]
    span: range
    date_column: int | None


class _Row(Enum):
    TOP = auto()
    FIGURES = auto()
    SUMMARY = auto()


def find_runs(sheet: Sheet, panel: Panel) -> Iterator[Run]:
    """From the top. The last may have no rows, and its `top` is then the footer."""
    column = panel.date_column
    run = Run([], [], [], panel.span, column)
    for row, kind in _undated_rows(sheet) if column is None else _dated_rows(sheet, panel, column):
        if kind is _Row.TOP and run.rows:
            yield run
            run = Run([], [], [], panel.span, column)
        (run.top if kind is _Row.TOP else run.rows if kind is _Row.FIGURES else run.summaries).append(row)
    yield run


def _dated_rows(sheet: Sheet, panel: Panel, column: int) -> Iterator[tuple[int, _Row]]:
    span, is_open, seen = panel.span, False, set[tuple[Cell, ...]]()
    waiting: list[int] = []  # dates with no figures, which are titles unless figures follow
    for row, shape in enumerate(sheet.kinds):
        rest = shape[span.start : column] + shape[column + 1 : span.stop]
        has_figures = has_figure(rest)
        if shape[column] in panel.date_kinds and (has_figures or is_open):
            for each in waiting:
                is_heading = any(sheet.kinds[each][c] == TEXT and shape[c] in FIGURES for c in span)
                yield each, _Row.TOP if is_heading else _Row.FIGURES
            waiting, is_open = [], True
            yield row, _Row.FIGURES
        elif shape[column] in panel.date_kinds:
            waiting.append(row)
        elif not (rest + shape[column]).strip(BLANK + MISSING):
            continue
        elif has_figures and _sums_up(sheet, row, span, column):
            yield row, _Row.SUMMARY
        else:
            cells = tuple(sheet.page.rows[row][span.start : span.stop])
            if is_open and cells not in seen and (has_figures or _is_like_the_row_above(sheet, row, span, column)):
                yield row, _Row.FIGURES
                continue
            yield from ((each, _Row.TOP) for each in (*waiting, row))
            seen.add(cells)
            waiting, is_open = [], False
    yield from ((each, _Row.TOP) for each in waiting)


def _sums_up(sheet: Sheet, row: int, span: range, column: int) -> bool:
    """Whether it is labelled as a high or an average is, or has a word for a change in place of its date."""
    texts = sheet.texts(row, span)
    return any(map(is_summary, texts.values())) or said_by(texts.get(column, "")).is_change


def _is_like_the_row_above(sheet: Sheet, row: int, span: range, column: int) -> bool:
    """Whether it has the same labels, and lacks only its figures and a merged date."""
    above, shape = sheet.kinds[row - 1], sheet.kinds[row]
    return shape[column] == BLANK and all((above[c] == TEXT) == (shape[c] == TEXT) for c in span)


def _undated_rows(sheet: Sheet) -> Iterator[tuple[int, _Row]]:
    top, last = list[int](), ""  # the rows of words so far, or else the kinds of the last row of figures
    for row, shape in enumerate(sheet.kinds):
        if not shape.strip(BLANK):
            last = ""
            continue
        near = shape
        if not has_figure(shape):
            near = last or (next(filter(has_figure, sheet.kinds[row : row + _NEAR]), "") if top else "")
            is_entry = _lacks_only_figures(sheet, row, near, is_first=not last)
        elif sheet.is_row_of_dates(row, sheet.columns):
            is_entry = bool(last) and DATE not in shape and len(sheet.numbers(row, sheet.columns)) < 3
        else:
            is_entry = bool(last) or not _heads_with_numbers(sheet, row, top)
        yield row, _Row.FIGURES if is_entry else _Row.TOP
        top, last = ([], near) if is_entry else ([*top[-_NEAR:], row], "")


def _lacks_only_figures(sheet: Sheet, row: int, near: str, is_first: bool) -> bool:
    """A row such as `5Y, -` is an entry. One with several words where figures belong is a heading."""
    shape, values = sheet.kinds[row], [column for column, kind in enumerate(near) if kind in FIGURES]
    labels, words = sheet.texts(row, [c for c, kind in enumerate(near) if kind == TEXT]), sheet.texts(row, values)
    if not labels or DATE in shape or sheet.has_tenor(row, values):
        return False
    if any(shape[column] == MISSING for column in values) or any(word[0].isdigit() for word in words.values()):
        return True
    if sheet.has_tenor(row, labels):
        return len(words) < 2 and not any(said_by(word).is_plain for word in words.values())
    return len(labels) > 1 and not words and not is_first


def _heads_with_numbers(sheet: Sheet, row: int, top: Sequence[int]) -> bool:
    """Whether its figures are tenors, as in 만기, 1, 3, 5."""
    numbers = list(sheet.numbers(row, sheet.columns).values())
    columns = list(sheet.tenors_in_figures(row, sheet.columns))
    return (
        len(columns) + (TEXT in sheet.kinds[row]) > 2
        and numbers == sorted(set(numbers))
        and not sheet.has_tenor(row, sheet.columns)
        and not any(len(sheet.texts(above, columns)) > 1 or sheet.is_row_of_dates(above, columns[1:]) for above in top)
    )


class Top(NamedTuple):
    heading_rows: range
    dates_across: bool
    loose_rows: list[int]
    """Rows with figures that belong to no table."""


def read_top(sheet: Sheet, run: Run, values: Sequence[int]) -> Top:
    """`values` are the columns of figures."""
    rows = run.top[-_MOST_ROWS:]
    date_row, levels, loose_rows = _row_of_dates(sheet, run, rows, values), list[int](), list[int]()
    for row in rows:
        if is_a_setting(list(sheet.texts(row, run.span).values())):
            continue
        if row != date_row and sheet.numbers(row, values) and DATE not in sheet.kinds[row]:
            if not _are_headings(sheet, run, row, values, levels):
                loose_rows += [row] if sheet.has_rates(row, values) else []  # larger numbers are codes
                continue
        elif row != date_row and _is_title(sheet, run, row, values, is_last=row == rows[-1]):
            continue
        is_another_table = bool(loose_rows and levels) and loose_rows[-1] > levels[-1]
        levels = [row] if is_another_table else [*levels, row]
    levels = [row for row in levels if row > levels[-1] - _MOST_HEADING_ROWS]
    return Top(range(levels[0], levels[-1] + 1) if levels else range(0), date_row in levels, loose_rows)


def _row_of_dates(sheet: Sheet, run: Run, rows: Sequence[int], values: Sequence[int]) -> int | None:
    """Over a row of headings, one date is a title's, and dates among words are settings."""
    dated = [row for row in rows if run.date_column is None and sheet.is_row_of_dates(row, values)]
    counts = {row: sum(sheet.kinds[row][column] in DATES for column in values) for row in dated}
    if not counts:
        return None
    best = max(reversed(dated), key=counts.__getitem__)
    is_unsure = counts[best] == 1 or sheet.texts(best, values)
    return None if is_unsure and any(sheet.texts(row, values) for row in rows if row > best) else best


def _are_headings(sheet: Sheet, run: Run, row: int, values: Sequence[int], above: Sequence[int]) -> bool:
    """Whether a row's numbers are tenors, or codes that are all the headings that there are."""
    is_bad_date = run.date_column is not None and label_of(sheet.page.rows[row][run.date_column])[:1].isdigit()
    if is_bad_date or any(sheet.has_tenor(each, values) for each in above):
        return False
    is_alone = row == run.top[-1] and not above and run.date_column is not None
    return is_alone or bool(sheet.tenors_in_figures(row, [*sheet.texts(row, run.span), *values]))


def _is_title(sheet: Sheet, run: Run, row: int, values: Sequence[int], is_last: bool) -> bool:
    """Whether a row of words is a title and no heading. `is_last` says that the figures come next."""
    shape, over_figures = sheet.kinds[row], sheet.texts(row, values)
    if len(shape) - shape.count(BLANK) - shape.count(MISSING) <= 1 and not over_figures:
        return True
    if sheet.has_tenor(row, run.span) and (DATE not in shape or over_figures):
        return False
    heads_every_column = len(over_figures) == len(values)
    if DATE in shape and not (is_last and heads_every_column):
        return True
    if heads_every_column and (is_last or len(values) > 1):
        return False
    texts = list(sheet.texts(row, run.span).values())
    if not texts or (is_units_line(texts) and len(texts) < 4):
        return True
    if any(said_by(text).families for text in texts):
        return not over_figures and len(run.span) == len(shape)
    if is_last or any(said.is_change or said.is_other_measure for said in map(said_by, over_figures.values())):
        return False
    return _reads_as_a_title(sheet, row, texts, values, run.span)


def _reads_as_a_title(sheet: Sheet, row: int, texts: Sequence[str], values: Sequence[int], span: range) -> bool:
    """Of a row that heads only some of the figures, and in words that the vocabulary lacks."""
    first, lines = min(sheet.texts(row, span)), sheet.page.lines
    is_apart = lines[row + 1] - lines[row] > 1
    is_setting = len(sheet.texts(row, values)) < 2 and first < values[0] and sheet.kinds[row + 1][first] != BLANK
    is_phrase = len(texts) == 1 and " " in texts[0]  # one strange word may be an issuer
    return is_apart or is_setting or is_phrase or any(":" in text for text in texts)
