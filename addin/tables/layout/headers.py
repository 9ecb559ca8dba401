"""Rows of headings, and finding a layout's on a page."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, pairwise
from typing import Any

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.files.areas import parse_area
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.grouping import grouped, unique
from addin.tables.layout.value import Block
from addin.tables.text.dates import dates_in
from addin.tables.text.kinds import ANY_DATE, DATES, folded, kind_of, undated
from addin.tables.text.units import unit_in

TOP_ROWS = 60
"""Headings with unforeseen numbers among them are looked for only this far down."""
_LAST_COLUMN = "XFD"
_NUMBER = re.compile(r"[-+(]?\d[\d,]*(?:\.\d*)?(?:[eE][-+]?\d+)?[)%억]?")
_MONTH_AND_DAY = re.compile(r"(?<=\()(?:1[0-2]|0?[1-9])(?:/\d\d?|월 ?\d\d?일)(?=\))")
_LIKE_A_DATE = re.compile(r"\d{4}[-./]\d\S{0,8}")


class Header:
    """Some rows of a page, taken as the headings of some of its columns.

    >>> header = Header(Page.of("", enumerate([["종목", "수익률", "", "", "종목"], ["", "매입", "민평"]])), range(2))
    >>> list(header.names.values())
    ['종목', '수익률 매입', '수익률 민평', '#1', '종목 #2']
    """

    def __init__(self, page: Page, rows: range, span: range | None = None, dates_across: bool = False) -> None:
        self.page, self.rows, self.span = page, rows, span or range(len(page.rows[0]))
        self.levels = _levels(page, rows, self.span)
        """For each row, the cell that heads each column."""
        headed = (column for column in self.span if any(page.rows[row][column] is not None for row in rows))
        self.parts = {column: unique(label_of(level[column]) for level in self.levels) for column in headed}
        """Each headed column's texts, from top to bottom."""
        self.names: dict[int, str] = {}
        """Each column's heading as a layout spells it. Like ones are numbered, and so are columns that have none."""
        self.stems: dict[int, str] = {}
        """The same, except that columns which differ only in their dates share one."""
        self._columns: dict[str, list[int]] = {}
        for column in self.span:
            cells = [level[column] for level in self.levels] if column in self.parts else []
            name = " ".join(unique(_spelling(cell, dates_across) for cell in cells))
            alike = self._columns.setdefault(folded(name), [])
            alike.append(column)
            self.names[column] = f"{name} #{len(alike)}".strip() if len(alike) > 1 or not name else name
            is_dated = ANY_DATE in name and (dates_across or any(map(dates_in, self.parts[column])))
            self.stems[column] = name if is_dated else self.names[column]
        self.indexes = {folded(name): column for column, name in self.names.items()}

    def index(self, heading: str) -> int | None:
        return self.indexes.get(folded(heading))

    def named(self, headings: Iterable[str]) -> list[int]:
        """The columns with these headings, from the left. A heading with a date in it may have many."""
        keys = set(map(folded, headings))
        dated = {column for key in keys if ANY_DATE in key for column in self._columns.get(key, ())}
        return sorted(dated | {self.indexes[key] for key in keys if key in self.indexes})

    def block(self, **keys: Any) -> Block:
        """The block that finds these headings again. The last table on a page may grow to the right."""
        page, span, width = self.page, self.span, len(self.page.rows[0])
        letters = f"{page.letter(span[0])}:{_LAST_COLUMN if span.stop == width else page.letter(span[-1])}"
        keys.setdefault("headings", tuple(self.names[column] for column in self.parts))
        return Block(heading_rows=len(self.rows), span=letters if len(span) < width else "", **keys)


def is_like_a_date(cell: Cell) -> bool:
    """A mistyped date among dates counts as one, so that it is reported and not passed over."""
    return kind_of(cell) in DATES or (type(cell) is str and bool(_LIKE_A_DATE.fullmatch(cell)))


def _spelling(cell: Cell, dates_across: bool) -> str:
    return ANY_DATE if dates_across and is_like_a_date(cell) else _MONTH_AND_DAY.sub(ANY_DATE, undated(cell))


def _levels(page: Page, rows: range, span: range) -> list[dict[int, Cell]]:
    """An upper heading covers the blanks to its right that have a lower one, as a merged cell saved as text does."""
    spread = (page.spread(row) if page.merged else page.rows[row] for row in rows)
    levels = [{column: cells[column] for column in span} for cells in spread]
    for depth, level in enumerate(levels[:-1]):
        if has_merged_cells(page, rows[depth]):
            continue  # the file says how far each one reaches
        cells_below = [pair for lower in levels[depth + 1 :] for pair in lower.items()]
        headed_below = {column for column, cell in cells_below if cell is not None and not _is_a_unit(cell)}
        for left, column in pairwise(span):
            is_covered = level[column] is None and {left, column} <= headed_below and not _is_a_unit(level[left])
            if is_covered and all(upper[column] == upper[left] for upper in levels[:depth]):
                level[column] = level[left]
    return levels


def _is_a_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(unit_in(label_of(cell)))


def has_merged_cells(page: Page, row: int) -> bool:
    return any(page.lines[row] in lines and len(columns) > 1 for lines, columns in page.merged)


def is_number(cell: Cell) -> bool:
    return bool(_NUMBER.fullmatch(cell)) if type(cell) is str else type(cell) is float


def possible_headers(page: Page, span: range, is_heading: Callable[[Cell], bool] | None = None) -> list[int]:
    """The top rows, and those with no number that could not be a heading. After one column, few are left to look at."""
    rows, sample = page.rows, page.rows[-1 - len(page.rows) // 2]
    left: Sequence[int] = range(TOP_ROWS, len(rows))
    for column in sorted(span, key=lambda column: not is_number(sample[column])):
        if type(sample[column]) is float and not is_heading:
            left = [row for row in left if type(rows[row][column]) is not float]
        cells = [rows[row][column] for row in left]
        words = {cell for cell in set(cells) if not is_number(cell) or (is_heading and is_heading(cell))}
        left = list(compress(left, map(words.__contains__, cells)))
    return [*range(min(TOP_ROWS, len(rows))), *left]


def span_of(block: Block, page: Page) -> range:
    """The page's columns that a block's `span` names, or all of them."""
    width, area = len(page.rows[0]), parse_area(FileOptions(range=block.span or None))
    if not area:
        return range(width)
    return range(max(area.columns.start - page.left, 0), min(area.columns.stop - page.left, width))


def find_headers(page: Page, blocks: Iterable[Block], top: int | None = None) -> Iterator[tuple[Block, Header]]:
    """Each place where all of a block's headings stand, in the `top` rows or anywhere."""
    own = (block for block in blocks if not block.sheet or folded(block.sheet) == folded(page.sheet))
    for alike in grouped(own, lambda block: (block.span, block.heading_rows, block.has_dates_across)).values():
        if span := span_of(alike[0], page):
            yield from _search(page, span, alike, top)


def _search(page: Page, span: range, blocks: Sequence[Block], top: int | None) -> Iterator[tuple[Block, Header]]:
    """For blocks of one shape. Each is looked up by its rarest heading, which keeps a page of many blocks quick."""
    depth, across = blocks[0].heading_rows, blocks[0].has_dates_across
    if not depth:
        yield blocks[0], Header(page, range(0), span)
        return
    headings = [heading for block in blocks for heading in block.headings]
    counts = Counter(map(folded, headings))
    by_rarest = grouped(blocks, lambda block: min(map(folded, block.headings), key=counts.__getitem__, default=""))
    known = sorted({*counts, *(folded(heading) for block in blocks for heading in block.optional)})
    numbers = {folded(word) for heading in headings for word in heading.split() if is_number(word)}

    def is_heading(number: Cell) -> bool:
        return (across and is_like_a_date(number)) or folded(number) in numbers

    def may_begin(cell: Cell) -> bool:
        """Whether some heading could start with this cell. It is a quick test, for the many rows that fail."""
        if cell is None or (type(cell) is not str and not (numbers or across)):
            return False
        key = folded(_spelling(cell, across))
        at = bisect_left(known, key)
        nearest = known[at] if at < len(known) else ""
        return nearest == key or (depth > 1 and nearest.startswith(key))

    for row in range(top) if top else possible_headers(page, span, is_heading if numbers or across else None):
        if row + depth <= len(page.rows) and any(map(may_begin, page.rows[row][span.start : span.stop])):
            header = Header(page, range(row, row + depth), span, across)
            for key in ("", *header.indexes):
                yield from ((block, header) for block in by_rarest.get(key, ()) if _fits(block, header))


def _fits(block: Block, header: Header) -> bool:
    """A block whose headings are all optional needs two of them."""
    if block.headings:
        return all(header.index(heading) is not None for heading in block.headings)
    return len(header.indexes.keys() & map(folded, block.optional)) > 1


def lacking_headings(pages: Iterable[Page], block: Block) -> list[str]:
    """The block's headings that are missing from the rows which have the most of them."""
    wanted, depth = block.headings or block.optional, block.heading_rows
    lacking = [list(wanted)]
    for page in pages:
        for row in range(min(TOP_ROWS, len(page.rows) - depth + 1)):
            header = Header(page, range(row, row + depth), span_of(block, page), block.has_dates_across)
            lacking.append([heading for heading in wanted if header.index(heading) is None])
    return min(lacking, key=len)
