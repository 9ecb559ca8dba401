"""A page's tables as a layout's blocks: their headings, and which columns hold dates, labels and figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from addin.files.pages import Page
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import titles_over
from addin.tables.grouping import grouped, unique
from addin.tables.layout.headers import Header
from addin.tables.layout.value import Block, Column, Layout, TableKind
from addin.tables.propose.draft import unheaded
from addin.tables.propose.rates.columns import Columns, labelling_columns, split_columns
from addin.tables.propose.rates.panels import Panel, Sheet, find_panels, with_whole_dates
from addin.tables.propose.rates.runs import Run, find_runs, read_top
from addin.tables.series.headings import column_headings
from addin.tables.series.labels import is_telling
from addin.tables.text.kinds import ANY_DATE, FIGURE, kind_of, line_of, undated
from addin.tables.text.units import rate_unit_in

_ROWS_ABOVE = 60


class Table(NamedTuple):
    """One table that has been found."""

    block: Block
    rows: range
    span: range
    remarks: Sequence[int]
    """The rows around and among its entries that are no entries."""


def guess_layout(page: Page, lists: Sequence[Table], kind: TableKind) -> Layout | None:
    """Without its series. `lists` are the page's lists of instruments, which were found by their headings."""
    plain, date_parts = with_whole_dates(page)
    sheet = Sheet.of(plain).without((each.rows, each.span) for each in lists)
    guesser, panels = _Guesser(page, sheet, date_parts, lists), find_panels(sheet, kind is TableKind.HISTORY)
    tables = [*lists, *(table for panel in panels for table in guesser.tables(panel))]
    if not tables:
        return None
    top = min(each.rows.start for each in tables)  # words above that may change from day to day
    lines = ((row, page.rows[row][each.span.start : each.span.stop]) for each in tables for row in each.remarks)
    remarks = unique(undated(line_of(cells)) for row, cells in lines if row > top or FIGURE in map(kind_of, cells))
    blocks = map(_merged, grouped((each.block for each in tables), lambda block: block.shape).values())
    return Layout(table=kind, remarks=remarks).with_blocks(blocks)


class _Guesser(NamedTuple):
    page: Page
    sheet: Sheet
    date_parts: range
    lists: Sequence[Table]

    def tables(self, panel: Panel) -> Iterator[Table]:
        """A later run may have a title alone, and go on under the headings of the one before."""
        above, headed, table = list[int](), dict[int, tuple[Header, bool]](), None
        for run in find_runs(self.sheet, panel):
            if not run.rows and table:
                footers = [row for row in run.top if not self.sheet.has_rates(row, run.span)]
                yield table._replace(span=run.span, remarks=[*footers, *run.summaries])
            for columns in split_columns(self.sheet, run, [*above, *run.top][-_ROWS_ABOVE:]) if run.rows else ():
                if run.date_column is not None and run.date_column not in columns.span:
                    continue  # an undated table beside a history
                own = run._replace(span=self._clear_of_lists(columns, run))
                top = read_top(self.sheet, own, columns.values)
                if top.heading_rows or columns.values[0] not in headed:
                    header = Header(self.page, top.heading_rows, own.span, top.dates_across)
                    headed.update(dict.fromkeys(own.span, (header, top.dates_across)))
                    above = run.top
                header, dates_across = headed[columns.values[0]]
                lines = [
                    r
                    for r in run.top
                    if r not in top.heading_rows and (r < top.heading_rows.stop or r not in top.loose_rows)
                ]
                block = self._block(own, columns, header, dates_across)
                yield (
                    table := Table(
                        block, range(header.rows.start, run.rows[-1] + 1), own.span, [*lines, *run.summaries]
                    )
                )

    def _clear_of_lists(self, columns: Columns, run: Run) -> range:
        """Its columns, without those of a list of instruments at either side."""
        beside = [each.span for each in self.lists if each.rows.start <= run.rows[-1] and run.rows[0] <= each.rows.stop]
        start = max([columns.span.start, *(span.stop for span in beside if span.stop <= columns.values[0])])
        return range(
            start, min([columns.span.stop, *(span.start for span in beside if span.start > columns.values[0])])
        )

    def _block(self, run: Run, columns: Columns, header: Header, dates_across: bool) -> Block:
        """`header` holds the headings that the run stands under, however far up."""
        values, words = (
            [column for column in each if column in header.span] for each in (columns.values, columns.words)
        )
        lowest = {column: next(filter(None, reversed(texts)), "") for column, texts in column_headings(header).items()}
        names = header.stems if dates_across else header.names
        labels = unique(
            names[column] for column in labelling_columns(self.sheet, run, Columns(values, words, columns.span), lowest)
        )
        figures = unique(names[column] for column in values if not dates_across or ANY_DATE in names[column])
        dates = self.date_parts if run.date_column in self.date_parts else [run.date_column]
        each = tuple(names[column] for column in dates if column is not None)
        roles = {"date": Column(each=each) if each[1:] else Column(each[0])} if each else {}
        optional = tuple(name for name in (*each, *labels, *figures) if header.index(name) not in header.parts)
        headings = unique(map(names.__getitem__, header.parts))
        return header.block(headings=headings, optional=optional, labels=labels, figures=figures, columns=roles)


def _merged(alike: Sequence[Block]) -> Block:
    """Tables with the same headings are one block."""
    figures, optional = (
        unique(chain(*(each.figures for each in alike))),
        unique(chain(*(each.optional for each in alike))),
    )
    labels = unique(name for block in alike for name in block.labels if name not in figures)
    return replace(alike[0], optional=optional, labels=labels, figures=figures)


def with_sections(layout: Layout, bodies: Sequence[Body]) -> Layout:
    """Where the parts of a block have different titles, those are its sections. A block with no entry is dropped."""
    blocks = []
    for own in grouped(bodies, lambda body: id(body.block)).values():
        titles = [_telling(titles_over(body, each)) for body in own for each in body.sections if each.entries]
        sections = unique(chain(*titles)) if len(set(titles)) > 1 else ()
        optional = unique(chain(own[0].block.optional, *map(unheaded, own)))
        blocks.append(replace(own[0].block, optional=optional, sections=sections))
    remarks = tuple(line for line in layout.remarks if not any(line in block.sections for block in blocks))
    return replace(layout.with_blocks(blocks), remarks=remarks)


def _telling(titles: Sequence[str]) -> tuple[str, ...]:
    """The nearest that may say whose rates they are, and those that state a unit."""
    titles = list(map(undated, titles))
    return (*islice(filter(is_telling, titles), 1), *(title for title in titles if rate_unit_in([title])))
