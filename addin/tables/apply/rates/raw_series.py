"""A page's figures as raw series: those that share every label, with their dates, whatever the table's shape."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from addin.cells.grid import Cell
from addin.cells.labels import is_missing
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import (
    Part,
    cell_place,
    figure_columns,
    label_columns,
    lists_instruments,
    parts_of,
    rate_bodies,
)
from addin.tables.grouping import grouped
from addin.tables.layout.headers import is_like_a_date
from addin.tables.layout.roles import KEYS
from addin.tables.layout.value import Block, Layout, SeriesRule, TableKind
from addin.tables.text.dates import read_dates, stated_date
from addin.tables.text.instruments import quotables
from addin.tables.text.kinds import ANY_DATE, folded, undated
from pricing.bonds.spelling import ISIN


class RawSeries(NamedTuple):
    """The cells of one series as the page has them, before a layout names it. The four lists run in step."""

    part: Part
    """The first part that has any of its figures."""
    row_labels: tuple[str, ...]
    """A text for each of the block's columns of labels, which is empty where the row has none."""
    column: str
    rows: list[int]
    columns: list[int]
    days: list[date | None]
    cells: list[Cell]

    @property
    def labels(self) -> tuple[str, ...]:
        """What a layout knows it by: its section, its row's labels and its column's heading."""
        return (*self.part.section, *filter(None, self.row_labels), self.column)

    @property
    def body(self) -> Body:
        return self.part.body

    def place(self, index: int = 0) -> str:
        return cell_place(self.body.page, self.rows[index], self.columns[index])


class Melted(NamedTuple):
    """A page as a layout's blocks divide it, before any series is given its meaning."""

    page: Page
    bodies: list[Body]
    parts: list[Part]
    raw_series: list[RawSeries]
    rules: list[SeriesRule | None]
    """For each raw series, what the layout says of it."""


def melt(page: Page, layout: Layout, options: FileOptions) -> Melted:
    """In a market, the rows that surely name a bond or a contract are not in any series."""
    bodies, found = rate_bodies(page, layout), dict[object, RawSeries]()
    parts = parts_of(bodies, options)
    for part in parts:
        if layout.table is TableKind.MARKET and lists_instruments(part.body):
            part = part.only([not each for each in are_instruments(part.body)])
        if part.body.rows:
            _add_series(found, part, options)
    rules = {_key(block, rule.labels): rule for block in layout.all_blocks for rule in block.series}
    return Melted(page, bodies, parts, list(found.values()), list(map(rules.get, found)))


def _key(block: Block, labels: Sequence[str]) -> object:
    return id(block), *map(folded, labels)


def are_instruments(body: Body) -> list[bool]:
    """Whether each row names a known one, or has an ISIN or a bond's serial number, and so is surely not a rate."""
    names, codes = map(body.cells, KEYS)
    texts = [cell for cell in {*names, *codes} if isinstance(cell, str)]
    known = zip(texts, quotables(texts), strict=True)
    sure = {text for text, held in known if held or ISIN.fullmatch(text) or re.search(r"\d{5}-\d", text)}
    return [name in sure or code in sure for name, code in zip(names, codes, strict=True)]


def _add_series(found: dict[object, RawSeries], part: Part, options: FileOptions) -> None:
    """A series goes on through every part of its block that has its labels."""
    body, runs = part.body, _column_runs(part.body, options)
    for labels, entries in grouped(range(len(body.rows)), _row_labels(body).__getitem__).items():
        rows, days = [body.rows[entry] for entry in entries], [part.days[entry] for entry in entries]
        lines = [body.page.rows[row] for row in rows]
        for name, run in runs.items():
            new = RawSeries(part, labels, name, [], [], [], [])
            raw = found.setdefault(_key(body.block, new.labels), new)
            for column, day in run:
                raw.rows.extend(rows)
                raw.columns.extend([column] * len(rows))
                raw.days.extend([day] * len(rows) if day else days)
                raw.cells.extend([line[column] for line in lines])


def _row_labels(body: Body) -> list[tuple[str, ...]]:
    """A label that is given once for several rows, as a merged cell is, holds until one at its left changes."""
    columns, first = label_columns(body), min(figure_columns(body), default=0)
    left = sum(column < first for column in columns)
    carried = left if body.playing("date") and len(columns) == 1 else left - 1  # the last one is each row's own

    @cache
    def filled(own: tuple[Cell, ...], above: tuple[str, ...]) -> tuple[str, ...]:
        labels: tuple[str, ...] = ()
        for depth, cell in enumerate(own):
            if cell is None and depth < carried and labels == above[:depth]:
                labels += (above[depth],)
            else:
                labels += ("" if is_missing(cell) else undated(cell),)
        return labels

    found, above = [], ("",) * len(columns)
    for own in zip(*map(body.at, columns), strict=True):
        found.append(above := filled(own, above if None in own else ()))
    return found or [()] * len(body.rows)


def _column_runs(body: Body, options: FileOptions) -> dict[str, list[tuple[int, date | None]]]:
    """By heading, the columns of figures, each with the date in its heading if it has one."""
    header, columns = body.header, figure_columns(body)
    if body.playing("date"):
        return {header.names[column]: [(column, None)] for column in columns}
    dated = [column for column in columns if ANY_DATE in header.stems[column]]
    days = {column: stated_date(header.parts[column]) for column in dated}
    if body.block.has_dates_across:
        cells, rows = {}, {}
        for row, level in zip(header.rows, header.levels, strict=True):
            for column in [column for column in dated if is_like_a_date(level[column])]:
                cells[column], rows[column] = level[column], row

        def place(index: int) -> str:
            return cell_place(body.page, list(rows.values())[index], list(rows)[index])

        read = read_dates(list(cells.values()), options.dates, place, options.has_flags, years=True)
        days |= zip(cells, read, strict=True)
    return grouped(((column, days.get(column)) for column in columns), lambda each: header.stems[each[0]])
