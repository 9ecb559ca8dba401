"""A panel's runs of figures, and which of the rows above each are its headings. It goes by the kinds of the cells."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.tables.propose.rates.panels import Panel, Sheet, has_figure
from addin.tables.series.labels import is_a_setting
from addin.tables.series.words import said_by
from addin.tables.text.kinds import BLANK, DATE, DATES, FIGURES, MISSING, TEXT
from addin.tables.text.units import is_summary, is_units_line

_NEAR = 20
_MOST_HEADING_ROWS = 12
_MOST_ROWS = 60
_TOP, _FIGURES, _SUMMARY = "top", "rows", "summaries"
"""The kinds of row. Each is the name of the list in which a run keeps such rows."""


class Run(NamedTuple):
    """Rows of figures that follow one another, within some columns."""

    sheet: Sheet
    span: range
    date_column: int | None
    top: list[int]
    """The rows of headings and titles since the run before."""
    rows: list[int]
    summaries: list[int]
    values: Sequence[int] = ()
    """Its columns of figures, once `split_columns` has found them."""
    words: Sequence[int] = ()


def find_runs(sheet: Sheet, panel: Panel) -> Iterator[Run]:
    """The runs from the top. The last may have no rows, and its `top` is then the footer."""
    column = panel.date_column
    run = Run(sheet, panel.span, column, [], [], [])
    for row, kind in _undated_rows(sheet) if column is None else _dated_rows(sheet, panel, column):
        if kind == _TOP and run.rows:
            yield run
            run = run._replace(top=[], rows=[], summaries=[])
        getattr(run, kind).append(row)
    yield run


def _dated_rows(sheet: Sheet, panel: Panel, column: int) -> Iterator[tuple[int, str]]:
    """A run is open from its first dated figures until a row of words, or a repeat of an earlier heading."""
    span, is_open, seen = panel.span, False, set[tuple[Cell, ...]]()
    waiting: list[int] = []  # dates with no figures, which are titles unless figures follow
    for row, shape in enumerate(sheet.kinds):
        rest = shape[span.start : column] + shape[column + 1 : span.stop]
        has_figures = has_figure(rest)
        if shape[column] in panel.date_kinds and (has_figures or is_open):
            for each in waiting:  # a date with words over these figures is a heading, and any other is a gap
                is_heading = any(shape[place] in FIGURES for place in sheet.texts(each, span))
                yield each, _TOP if is_heading else _FIGURES
            waiting, is_open = [], True
            yield row, _FIGURES
        elif shape[column] in panel.date_kinds:
            waiting.append(row)
        elif not (rest + shape[column]).strip(BLANK + MISSING):
            continue
        elif has_figures and _sums_up(sheet, row, span, column):
            yield row, _SUMMARY
        else:
            cells = tuple(sheet.page.rows[row][span.start : span.stop])
            if is_open and cells not in seen and (has_figures or _is_like_the_row_above(sheet, row, span, column)):
                yield row, _FIGURES  # its date is merged with the one above, or is damaged and will be reported
                continue
            yield from ((each, _TOP) for each in (*waiting, row))
            seen.add(cells)
            waiting, is_open = [], False
    yield from ((each, _TOP) for each in waiting)


def _sums_up(sheet: Sheet, row: int, span: range, column: int) -> bool:
    """Whether it is labelled as a high or an average is, or has a word for a change in place of its date."""
    texts = sheet.texts(row, span)
    return any(map(is_summary, texts.values())) or said_by(texts.get(column, "")).is_change


def _is_like_the_row_above(sheet: Sheet, row: int, span: range, column: int) -> bool:
    """Whether it has the same labels, and lacks only its figures and a merged date."""
    above, shape = sheet.kinds[row - 1], sheet.kinds[row]
    return shape[column] == BLANK and all((above[each] == TEXT) == (shape[each] == TEXT) for each in span)


def _undated_rows(sheet: Sheet) -> Iterator[tuple[int, str]]:
    top, last = list[int](), ""  # the rows of words so far, or else the kinds of the last row of figures
    for row, shape in enumerate(sheet.kinds):
        if not shape.strip(BLANK):
            last = ""
            continue
        near = shape  # the kinds of the nearest row of figures
        if not has_figure(shape):
            below = filter(has_figure, sheet.kinds[row : row + _NEAR])
            near = next(below, "") if top else last
            is_entry = _lacks_only_figures(sheet, row, near, is_first=not last)
        elif sheet.is_row_of_dates(row, sheet.columns):
            is_entry = bool(last) and DATE not in shape and len(sheet.numbers(row, sheet.columns)) < 3
        else:
            is_entry = bool(last) or not _heads_with_numbers(sheet, row, top)
        yield row, _FIGURES if is_entry else _TOP
        top, last = ([], near) if is_entry else ([*top[-_NEAR:], row], "")


def _lacks_only_figures(sheet: Sheet, row: int, near: str, is_first: bool) -> bool:
    """A row such as `5Y, -` is an entry. One with several words where figures belong is a heading."""
    shape, values = sheet.kinds[row], [column for column, kind in enumerate(near) if kind in FIGURES]
    labels = sheet.texts(row, [column for column, kind in enumerate(near) if kind == TEXT])
    words = sheet.texts(row, values)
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


def read_top(run: Run) -> tuple[range, bool, list[int]]:
    """The rows of headings, whether dates run across them, and the other rows except stray figures under them."""
    sheet, rows = run.sheet, run.top[-_MOST_ROWS:]
    date_row, levels, strays = _row_of_dates(run, rows), list[int](), list[int]()
    for row in rows:
        if is_a_setting(list(sheet.texts(row, run.span).values())):
            continue
        if row != date_row and sheet.numbers(row, run.values) and DATE not in sheet.kinds[row]:
            if not _are_headings(run, row, levels):
                strays += [row] if sheet.has_rates(row, run.values) else []  # larger numbers are codes
                continue
        elif row != date_row and _is_title(run, row):
            continue
        is_another_table = strays and levels and strays[-1] > levels[-1]
        levels = [row] if is_another_table else [*levels, row]
    levels = [row for row in levels if row > levels[-1] - _MOST_HEADING_ROWS]
    headings = range(levels[0], levels[-1] + 1) if levels else range(0)
    remarks = [row for row in run.top if row < headings.start or (row >= headings.stop and row not in strays)]
    return headings, date_row in levels, remarks


def _row_of_dates(run: Run, rows: Sequence[int]) -> int | None:
    """Over a row of headings, one date is a title's, and dates among words are settings."""
    sheet, values = run.sheet, run.values
    dated = [row for row in rows if run.date_column is None and sheet.is_row_of_dates(row, values)]
    counts = {row: sum(sheet.kinds[row][column] in DATES for column in values) for row in dated}
    if not counts:
        return None
    best = max(reversed(dated), key=counts.__getitem__)
    is_unsure = counts[best] == 1 or sheet.texts(best, values)
    return None if is_unsure and any(sheet.texts(row, values) for row in rows if row > best) else best


def _are_headings(run: Run, row: int, above: Sequence[int]) -> bool:
    """Whether a row's numbers are tenors, or codes in a table that has no other headings."""
    sheet = run.sheet
    is_bad_date = run.date_column is not None and label_of(sheet.page.rows[row][run.date_column])[:1].isdigit()
    if is_bad_date or any(sheet.has_tenor(each, run.values) for each in above):
        return False
    is_alone = row == run.top[-1] and not above and run.date_column is not None
    return is_alone or bool(sheet.tenors_in_figures(row, [*sheet.texts(row, run.span), *run.values]))


def _is_title(run: Run, row: int) -> bool:
    """Whether a row of words is a title rather than a row of headings."""
    sheet, values, is_last = run.sheet, run.values, row == run.top[-1]
    shape, over_figures = sheet.kinds[row], sheet.texts(row, values)
    if len(shape) - shape.count(BLANK) - shape.count(MISSING) <= 1 and not over_figures:
        return True  # one cell at the side, such as 금리 동향
    if sheet.has_tenor(row, run.span) and (DATE not in shape or over_figures):
        return False  # 일자, 3Y, 10Y
    heads_every_column = len(over_figures) == len(values)
    if DATE in shape and not (is_last and heads_every_column):
        return True  # 기준일, 2026-01-09
    if heads_every_column and (is_last or len(values) > 1):
        return False  # 일자, KIS, NICE
    texts = list(sheet.texts(row, run.span).values())
    if not texts or (is_units_line(texts) and len(texts) < 4):
        return True  # 단위:, %
    if any(said_by(text).families for text in texts):
        return not over_figures and len(run.span) == len(shape)  # 국고채 over some figures heads them
    if is_last or any(said.is_change or said.is_other_measure for said in map(said_by, over_figures.values())):
        return False  # 전일대비 over some figures
    # What is left heads only some of the figures, in words that the vocabulary lacks.
    first, is_apart = min(sheet.texts(row, run.span)), sheet.page.lines[row + 1] - sheet.page.lines[row] > 1
    is_setting = len(over_figures) < 2 and first < values[0] and sheet.kinds[row + 1][first] != BLANK
    is_phrase = len(texts) == 1 and " " in texts[0]  # one strange word may be an issuer
    return is_apart or is_setting or is_phrase or any(":" in text for text in texts)
