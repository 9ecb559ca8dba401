"""Which of a run's columns hold figures, and which label its rows, as in a matrix or a long table."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from addin.cells.labels import is_missing, label_of
from addin.cells.text import parse_number
from addin.tables.propose.rates.runs import Run
from addin.tables.series.labels import MOST_TENOR_DAYS, lowest
from addin.tables.series.words import heads, heads_names, said_by
from addin.tables.text.kinds import BLANK, DATE, FIGURES, TEXT
from addin.tables.text.units import heading_of

_FEW_CLASSES, _MOST_ISSUERS, _MOST_LABELS = 12, 120, 5000


def split_columns(run: Run, above: Sequence[int]) -> list[Run]:
    """A run for each table that lies side by side, with its columns. `above` holds the rows that may be headings.

    Words after figures begin another table if an empty column comes between, or if they repeat the first heading.
    """
    levels = [run.sheet.texts(row, run.span) for row in above]
    headings = {column: [level[column] for level in levels if column in level] for column in run.span}
    tables, start, values, words, is_after_gap = [], run.span.start, list[int](), list[int](), False
    for column, kinds in _kinds_by_column(run).items():
        figures = sum(kinds[kind] for kind in FIGURES)
        if kinds[DATE] > figures + kinds[TEXT] or _counts_rows(run, column, above):
            continue
        heading = lowest(headings[column])
        if _holds_figures(heading, figures, kinds[TEXT]):
            values.append(column)
        elif figures or kinds[TEXT]:
            is_again = words and not set(headings[words[0]]).isdisjoint(headings[column])
            if values and (is_after_gap or is_again) and (words or run.date_column is not None):
                tables.append(run._replace(span=range(start, column), values=values, words=words))
                start, values, words = column, [], []
            words.append(column)
        is_after_gap = kinds[BLANK] == len(run.rows) and not said_by(heading).tenor and not _is_field(heading)
    return [*tables, run._replace(span=range(start, run.span.stop), values=values, words=words)] if values else tables


def _kinds_by_column(run: Run) -> dict[int, Counter[str]]:
    counts = {column: Counter[str]() for column in run.span if column != run.date_column}
    for shape, count in Counter(run.sheet.kinds[row][run.span.start : run.span.stop] for row in run.rows).items():
        for column, kinds in counts.items():
            kinds[shape[column - run.span.start]] += count
    return counts


def _holds_figures(heading: str, figures: int, texts: int) -> bool:
    says_tenor = said_by(heading).tenor
    if heads("tenor", heading) or (heads("code", heading) and not says_tenor):
        return False
    return bool(figures and (figures >= texts or says_tenor)) or bool(says_tenor and not texts)


def _counts_rows(run: Run, column: int, above: Sequence[int]) -> bool:
    """Whether it numbers the rows as pandas' index does, with no heading and at the left of the dates."""
    if column >= (run.date_column or 0) or (above and run.sheet.texts(above[-1], [column])):
        return False
    numbers = [parse_number(label_of(run.sheet.page.rows[row][column])) for row in run.rows[:3]]
    return numbers in ([0, 1, 2], [1, 2, 3])


def _is_field(heading: str) -> bool:
    """A record's empty field is not a gap between tables."""
    return heads("code", heading) or heads("name", heading.rstrip("1234")) or heads("counter", heading)


def labelling_columns(run: Run, headings: Mapping[int, Sequence[str]]) -> list[int]:
    """The columns that say what each row is, and then as many more as tell apart the rows of one date."""
    days = _days(run)
    repeats = run.date_column is None or len(set(days)) < len(days)
    keys, spare = dict[int, list[str]](), dict[int, list[str]]()
    for column in run.words:
        texts, is_left = _texts(run, column), column < run.values[0]
        says_what = _says_what(lowest(headings[column]), texts, repeats, is_left)
        if says_what:
            keys[column] = texts
        elif says_what is None and (all(texts) or (texts[0] and is_left)):
            spare[column] = texts
    tenors = (column for column in keys if heads("tenor", lowest(headings[column])) or said_by(keys[column][0]).tenor)
    last_tenor = max(tenors, default=run.values[0])
    keys |= {column: texts for column, texts in spare.items() if column < last_tenor and _may_name_issuers(texts, days)}
    distinct = _distinct(days, list(keys.values()))
    for column, texts in spare.items():
        more = _distinct(days, [*keys.values(), texts]) if distinct < len(days) else 0
        is_a_class = run.date_column is None or len(set(texts)) <= max(_FEW_CLASSES, len(texts) / 2)
        if (run.date_column is None and not keys) or (more > distinct and is_a_class):
            keys[column], distinct = texts, more
    return sorted(keys)


def _days(run: Run) -> list[Hashable]:
    days: list[Hashable] = []
    for row in run.rows:
        cell = None if run.date_column is None else run.sheet.page.rows[row][run.date_column]
        days.append(days[-1] if cell is None and days else cell)
    return days


def _texts(run: Run, column: int) -> list[str]:
    """Each row's label. A dash becomes a space, since it does not repeat the label above as a blank does."""
    cells = [run.sheet.page.rows[row][column] for row in run.rows]
    texts = {cell: " " if is_missing(cell) else label_of(cell) for cell in set(cells)} | {None: ""}
    return [texts[cell] for cell in cells]


def _says_what(heading: str, texts: Sequence[str], repeats: bool, is_left: bool) -> bool | None:
    """Whether a column names its rows' series or their source. None if only the other columns can tell.

    `repeats` says that some date has several rows, and `is_left` that the column stands before the figures.
    """
    name, counts = heading_of(heading).name, Counter(filter(None, texts))
    is_tenor = heads("tenor", heading)
    known = sum(count for text, count in counts.items() if len(counts) <= _MOST_LABELS and _is_known(text, is_tenor))
    is_a_cycle = heads("cycle", name) and not said_by(heading).tenor  # a coupon every 6개월 is not a tenor
    if heads("remark", name) or (is_a_cycle and any(said_by(text).tenor for text in counts)):
        return False
    if heads("source", name) and not known:
        return repeats  # an agency matters only where it tells rows apart
    if heads("clerk", name) and not (known or repeats):
        return False  # such as 입력자
    if known and (repeats or known == len(texts) or (is_left and 2 * known > len(texts))):
        return True  # its cells are tenors or curves
    is_constant = len(counts) == 1 and counts.total() == len(texts)
    return True if heads_names(name) and (repeats or is_constant) else None


def _is_known(text: str, may_be_a_number: bool) -> bool:
    said = said_by(text)
    is_number = may_be_a_number and 0 < (parse_number(text) or 0) < MOST_TENOR_DAYS
    return bool(is_number or said.tenor or said.families or said.is_change or said.is_other_measure)


def _may_name_issuers(texts: Sequence[str], days: Sequence[Hashable]) -> bool:
    """Words at the left of a tenor say whose it is, unless they change with the date as a weekday does."""
    words = set(texts) - {""}
    is_of_the_day = len(words) > 1 and len(set(zip(days, texts, strict=True))) == len(set(days))
    return not is_of_the_day and len(words) <= _MOST_ISSUERS and any(said_by(word).unexplained for word in words)


def _distinct(days: Sequence[Hashable], keys: Sequence[Sequence[str]]) -> int:
    """How many different rows there are, where a blank label repeats the one above."""
    rows, above = set(), [""] * len(keys)
    for day, *texts in zip(days, *keys, strict=True):
        above = [text or before for text, before in zip(texts, above, strict=True)]
        rows.add((day, *above))
    return len(rows)
