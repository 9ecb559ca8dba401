"""Cutting pages into the tables that a layout describes, whatever they hold. No row of a page is left unsorted."""

from bisect import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
from itertools import compress, takewhile
from typing import NamedTuple, TypeAlias

from addin.cells.labels import label_of
from addin.files.pages import Page
from addin.tables.apply.body import Body, Section, listed_in
from addin.tables.grouping import grouped
from addin.tables.layout.headers import Header, find_headers, lacking_headings
from addin.tables.layout.roles import SIZES
from addin.tables.layout.value import SECTION, SHEET, Block, Layout
from addin.tables.text.figures import is_figure
from addin.tables.text.kinds import MISSING, kind_of, quoted
from pricing.errors import Missing, Unreadable
from pricing.findings import some
from pricing.messages import tr, tr_later


class Row(Enum):
    """What a row under the headings is, if it is not an entry."""

    TOTAL = auto()
    SKIPPED = auto()
    BLANK = auto()
    WORDS = auto()


Sorter: TypeAlias = Callable[[Body], dict[int, Row]]
"""Gives the kind of each of a body's rows that is not an entry."""


class _Cut(NamedTuple):
    """One set of headings on a page, with the rows over and under it."""

    block: Block
    header: Header
    titles: range
    rows: range


def bodies_of(pages: Sequence[Page], layout: Layout, sort: Sorter) -> list[Body]:
    found = [bodies for page in pages if (bodies := bodies_on(page, layout, sort))]
    if not found:
        raise missing_headings(pages, layout, layout)
    refuse_several_sheets([bodies[0].page for bodies in found], layout)
    return [body for bodies in found for body in bodies]


def refuse_several_sheets(pages: Sequence[Page], layout: Layout) -> None:
    if len(pages) > 1 and not layout.sheets:
        reason = tr_later("{sheets} each hold a table; list those to read under `sheets` in the layout")
        raise Unreadable("", tr(reason, sheets=some([page.name for page in pages])))


def missing_headings(pages: Sequence[Page], block: Block, layout: Layout) -> Missing:
    reason = tr_later(
        "it lacks {headings}, which the layout '{layout}' lists under `headings`; check the file and the layout"
    )
    return Missing(pages[0].name, tr(reason, headings=quoted(lacking_headings(pages, block)), layout=layout.name))


def bodies_on(page: Page, layout: Layout, sort: Sorter) -> list[Body]:
    """From the top and from the left. Tables with the very same headings make one body."""
    cuts = _cuts_on(page, layout)
    filled = _filled_down(page, cuts)
    alike = grouped(cuts, lambda cut: (id(cut.block), tuple(cut.header.parts.items())))
    return [_without_skipped_sections(_sorted(filled, each, layout, sort), layout) for each in alike.values()]


def _cuts_on(page: Page, layout: Layout) -> list[_Cut]:
    """Each runs down to the next headings in its columns. Of blocks that fit one place, the fullest wins."""

    def rank(found: tuple[Block, Header]) -> tuple[int, ...]:
        block, header = found
        return header.rows.start, not header.rows, -len(header.rows), -len(block.headings), len(header.span)

    cuts: list[_Cut] = []
    lowest: dict[int, int] = {}  # by column, the lowest cut so far
    for block, header in sorted(find_headers(page, layout.all_blocks), key=rank):
        above = {lowest[column] for column in header.span if column in lowest}
        if any(cuts[each].header.rows.stop > header.rows.start for each in above):
            continue
        start = _first_title(header, [cuts[each].header for each in above]) if above else 0
        for each in above:
            cuts[each] = cuts[each]._replace(rows=cuts[each].rows[: max(start - cuts[each].rows.start, 0)])
        lowest.update(dict.fromkeys(header.span, len(cuts)))
        cuts.append(_Cut(block, header, range(start, header.rows.start), range(header.rows.stop, len(page.rows))))
    return sorted(cuts, key=lambda cut: (cut.header.rows.stop, cut.header.span.start))


def _first_title(header: Header, above: Sequence[Header]) -> int:
    """Words between two tables are the lower one's titles, except those that an empty line leaves with the upper."""
    page, top, floor = header.page, header.rows.start, max(each.rows.stop for each in above)
    columns = {column for each in (header, *above) for column in each.span}

    def has_only_words(row: int) -> bool:
        cells = (page.rows[row][column] for column in columns)
        return not any(is_figure(cell) or kind_of(cell) == MISSING for cell in cells)

    start = top - len(list(takewhile(has_only_words, reversed(range(floor, top)))))
    gaps = [row for row in range(max(start, 1), top + 1) if page.lines[row] - page.lines[row - 1] > 1]
    are_footnotes = all("".join(map(label_of, page.rows[row])).startswith(("※", "*")) for row in range(start, top))
    return gaps[0] if gaps and (gaps[0] < top or are_footnotes) else start


def _filled_down(page: Page, cuts: Sequence[_Cut]) -> Page:
    """A name, a side or a fund that is merged down several rows belongs to each. An amount does not."""
    tall = [merged for merged in page.merged if len(merged.lines) > 1 and len(merged.columns) == 1]
    if not tall:
        return page
    amounts = {column for cut in cuts for column in Body(page, cut.block, cut.header, ()).playing(*SIZES, "value")}
    rows, row_at = list(page.rows), {line: row for row, line in enumerate(page.lines)}
    for lines, (column,) in tall:
        if column not in amounts and lines.start in row_at and column < len(rows[0]):
            merged = rows[row_at[lines.start]][column]
            for row in [row_at[line] for line in lines[1 : page.lines[-1]] if line in row_at]:
                rows[row] = [*rows[row][:column], merged, *rows[row][column + 1 :]]
    return page._replace(rows=rows)


def _sorted(page: Page, cuts: Sequence[_Cut], layout: Layout, sort: Sorter) -> Body:
    first, *others = cuts
    every = Body(page, first.block, first.header, [row for cut in cuts for row in cut.rows] if others else first.rows)
    kinds = sort(every) | dict.fromkeys(_skipped(every, layout), Row.SKIPPED)
    entries, sections = list[int](), list[Section]()
    for cut in cuts:
        for words, run in _runs(cut, kinds):
            texts = [" ".join(every.texts(row)) for row in words]
            own, start = range(len(entries), len(entries) + len(run)), words[0] if words else run[0]
            sections.append(Section(tuple(words), tuple(filter(None, texts)), own, start))
            entries += run
    if not kinds:
        return replace(every, sections=sections)
    totals = sorted(row for row in kinds if kinds[row] is Row.TOTAL)
    skipped = sorted(row for row in kinds if kinds[row] is Row.SKIPPED)
    return every.with_rows(entries, sections=sections, totals=totals, skipped=skipped)


def _runs(cut: _Cut, kinds: Mapping[int, Row]) -> Iterator[tuple[list[int], list[int]]]:
    """Each run of entries, with the rows of words above it. The last words may have no entries under them."""
    if cut.rows and not kinds:
        yield list(cut.titles), list(cut.rows)
        return
    words, run = list(cut.titles), list[int]()
    for row in cut.rows:
        if row not in kinds:
            run.append(row)
        elif kinds[row] is Row.WORDS:
            if run:
                yield words, run
                words, run = [], []
            words.append(row)
    if words or run:
        yield words, run


def _skipped(body: Body, layout: Layout) -> Iterator[int]:
    for skip in layout.skip:
        if skip.column == SHEET or body.header.index(skip.column) is not None:
            cells = body.under(skip.column)
            listed = listed_in(skip.values, cells, "")
            yield from compress(body.rows, map(listed.__contains__, cells))
    if layout.skip_repeats:
        yield from (body.rows[entry] for entry in body.repeats())


def _without_skipped_sections(body: Body, layout: Layout) -> Body:
    titles = [value for skip in layout.skip if skip.column == SECTION for value in skip.values]
    cells = body.under(SECTION) if titles else []
    if not (skipped := listed_in(titles, cells, SECTION)):
        return body
    kept = [cell not in skipped for cell in cells]
    totals = [row for row in body.totals if kept[max(bisect(body.rows, row) - 1, 0)]]
    gone = [row for row, is_kept in zip(body.rows, kept, strict=True) if not is_kept]
    return replace(body.only(kept), totals=totals, skipped=sorted({*body.skipped, *gone}))
