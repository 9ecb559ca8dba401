"""Which of a run's columns hold figures, and which label its rows, as in a matrix or a long table."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from addin.cells.labels import is_missing, label_of
from addin.cells.text import parse_number
from addin.tables.propose.rates.panels import Sheet
from addin.tables.propose.rates.runs import Run
from addin.tables.series.words import heads, said_by
from addin.tables.text.kinds import BLANK, DATE, FIGURES, TEXT
from addin.tables.text.units import heading_of

_FEW, _SOME, _MANY = 12, 120, 5000


class Columns(NamedTuple):
    """One table's columns of figures and of words."""

    values: list[int]
    words: list[int]
    span: range


def split_columns(sheet: Sheet, run: Run, above: Sequence[int]) -> list[Columns]:
    """One for each table that lies side by side. `above` holds the rows that may be headings.

    Words after figures begin another table if an empty column comes between, or if they repeat the first heading.
    """
    tables, is_after_gap = [Columns([], [], run.span)], False
    for column, kinds in _kinds_by_column(sheet, run).items():
        texts = [text for row in above for text in sheet.texts(row, [column]).values()]
        heading, last = texts[-1] if texts else "", tables[-1]
        figures = sum(kinds[kind] for kind in FIGURES)
        if kinds[DATE] > figures + kinds[TEXT] or _counts_rows(sheet, run, column, above):
            continue
        if _holds_figures(heading, figures, kinds[TEXT]):
            last.values.append(column)
        elif figures or kinds[TEXT]:
            is_again = any(text in texts for row in above for text in sheet.texts(row, last.words[:1]).values())
            if last.values and (is_after_gap or is_again) and (last.words or run.date_column is not None):
                tables[-1] = last._replace(span=range(last.span.start, column))
                tables.append(Columns([], [], range(column, run.span.stop)))
            tables[-1].append(column)
        is_after_gap = kinds[BLANK] == len(run.rows) and not said_by(heading).tenor and not _is_field(heading)
    return [table for table in tables if table.values]


def _kinds_by_column(sheet: Sheet, run: Run) -> dict[int, Counter[str]]:
    counts = {column: Counter[str]() for column in run.span if column != run.date_column}
    for shape, count in Counter(sheet.kinds[row][run.span.start : run.span.stop] for row in run.rows).items():
        for column, kinds in counts.items():
            kinds[shape[column - run.span.start]] += count
    return counts


def _holds_figures(heading: str, figures: int, texts: int) -> bool:
    says_tenor = said_by(heading).tenor
    if heads("tenor", heading) or (heads("code", heading) and not says_tenor):
        return False
    return bool(figures and (figures >= texts or says_tenor)) or bool(says_tenor and not texts)


def _counts_rows(sheet: Sheet, run: Run, column: int, above: Sequence[int]) -> bool:
    """As pandas' index does, with no heading and at the left of the dates."""
    if column >= (run.date_column or 0) or (above and sheet.texts(above[-1], [column])):
        return False
    numbers = [parse_number(label_of(sheet.page.rows[row][column])) for row in run.rows[:3]]
    return numbers in ([0, 1, 2], [1, 2, 3])


def _is_field(heading: str) -> bool:
    """A record's empty field is no gap between tables."""
    return heads("code", heading) or heads("name", heading.rstrip("1234")) or heads("counter", heading)


def labelling_columns(sheet: Sheet, run: Run, columns: Columns, headings: Mapping[int, str]) -> list[int]:
    """The columns that say what each row is, and then as many more as tell apart the rows of one date."""
    days = _days(sheet, run)
    repeats = run.date_column is None or len(set(days)) < len(days)
    keys: dict[int, list[str]] = {}
    spare: dict[int, list[str]] = {}
    for column in columns.words:
        texts, is_left = _texts(sheet, run, column), column < columns.values[0]
        says_what = _says_what(headings[column], texts, repeats, is_left)
        if says_what:
            keys[column] = texts
        elif says_what is None and (all(texts) or (texts[0] and is_left)):
            spare[column] = texts
    tenors = (c for c, texts in keys.items() if heads("tenor", headings[c]) or said_by(texts[0]).tenor)
    last_tenor = max(tenors, default=columns.values[0])
    keys |= {c: texts for c, texts in spare.items() if c < last_tenor and _may_name_issuers(texts, days)}
    distinct = _distinct(days, list(keys.values()))
    for column, texts in spare.items():
        more = _distinct(days, [*keys.values(), texts]) if distinct < len(days) else 0
        is_a_class = run.date_column is None or len(set(texts)) <= max(_FEW, len(texts) / 2)
        if (run.date_column is None and not keys) or (more > distinct and is_a_class):
            keys[column], distinct = texts, more
    return sorted(keys)


def _days(sheet: Sheet, run: Run) -> list[Hashable]:
    days: list[Hashable] = []
    for row in run.rows:
        cell = None if run.date_column is None else sheet.page.rows[row][run.date_column]
        days.append(days[-1] if cell is None and days else cell)
    return days


def _texts(sheet: Sheet, run: Run, column: int) -> list[str]:
    cells = [sheet.page.rows[row][column] for row in run.rows]
    texts = {cell: label_of(cell) if not is_missing(cell) else "" if cell is None else " " for cell in set(cells)}
    return [texts[cell] for cell in cells]


def _says_what(heading: str, texts: Sequence[str], repeats: bool, is_left: bool) -> bool | None:
    """Whether a column names its rows' series or their source. None if only the other columns can tell."""
    name, counts = heading_of(heading).name, Counter(filter(None, texts))
    is_tenor = heads("tenor", heading)
    known = sum(count for text, count in counts.items() if len(counts) <= _MANY and _is_known(text, is_tenor))
    if heads("remark", name) or _is_a_cycle(heading, counts):
        return False
    if heads("source", name) and not known:
        return repeats
    if heads("clerk", name) and not (known or repeats):
        return False
    if known and (repeats or known == len(texts) or (is_left and 2 * known > len(texts))):
        return True
    is_constant = len(counts) == 1 and counts.total() == len(texts)
    return True if heads("name", name) and not heads("code", name) and (repeats or is_constant) else None


def _is_a_cycle(heading: str, texts: Iterable[str]) -> bool:
    """A coupon every 6개월 is no tenor."""
    is_headed_so = heads("cycle", heading_of(heading).name) and not said_by(heading).tenor
    return is_headed_so and any(said_by(text).tenor for text in texts)


def _is_known(text: str, may_be_a_number: bool) -> bool:
    said = said_by(text)
    is_number = may_be_a_number and 0 < (parse_number(text) or 0) < 20_000
    return bool(is_number or said.tenor or said.families or said.is_change or said.is_other_measure)


def _may_name_issuers(texts: Sequence[str], days: Sequence[Hashable]) -> bool:
    """Words at the left of a tenor say whose it is, unless they change with the date as a weekday does."""
    words = set(texts) - {""}
    is_of_the_day = len(words) > 1 and len(set(zip(days, texts, strict=True))) == len(set(days))
    return not is_of_the_day and len(words) <= _SOME and any(said_by(word).unexplained for word in words)


def _distinct(days: Sequence[Hashable], keys: Sequence[Sequence[str]]) -> int:
    """How many different rows there are, a blank label being that above."""
    rows, above = set(), [""] * len(keys)
    for day, *texts in zip(days, *keys, strict=True):
        above = [text or before for text, before in zip(texts, above, strict=True)]
        rows.add((day, *above))
    return len(rows)
