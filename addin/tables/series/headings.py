"""What the headings over each column of rates say, where an upper one may cover several columns."""

import math
from collections.abc import Sequence

from addin.cells.labels import label_of
from addin.cells.text import parse_number
from addin.tables.layout.headers import Header, has_merged_cells
from addin.tables.layout.series import Family
from addin.tables.series.identity import tenors_from_numbers
from addin.tables.series.words import heads, said_by
from addin.tables.text.kinds import FIGURE, TEXT, kind_of
from addin.tables.text.units import is_units_line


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
