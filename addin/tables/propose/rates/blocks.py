"""A page's tables as a layout's blocks: their headings, and which columns hold dates, labels and figures."""

from collections.abc import Iterable, Sequence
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
from addin.tables.propose.rates.columns import labelling_columns, split_columns
from addin.tables.propose.rates.panels import Sheet, find_panels, with_whole_dates
from addin.tables.propose.rates.runs import Run, find_runs, read_top
from addin.tables.series.labels import column_headings, is_telling
from addin.tables.text.kinds import ANY_DATE, FIGURE, kind_of, line_of, undated
from addin.tables.text.units import rate_unit_in

_ROWS_ABOVE = 60


class Table(NamedTuple):
    """One table that has been found."""

    block: Block
    rows: range
    span: range
    remarks: Sequence[int]
    """The rows around and among its entries that are not entries."""


def guess_layout(page: Page, lists: Sequence[Table], kind: TableKind) -> Layout | None:
    """A layout with no series yet. `lists` are the page's lists of instruments, which were found by their headings."""
    plain, date_parts = with_whole_dates(page)
    sheet, tables = Sheet.of(plain, [(each.rows, each.span) for each in lists]), list(lists)
    for panel in find_panels(sheet, needs_dates=kind is TableKind.HISTORY):
        tables += _tables_in(page, find_runs(sheet, panel), lists, date_parts)
    if not tables:
        return None
    top = min(each.rows.start for each in tables)  # words above that may change from day to day
    lines = ((row, page.rows[row][each.span.start : each.span.stop]) for each in tables for row in each.remarks)
    remarks = unique(undated(line_of(cells)) for row, cells in lines if row > top or FIGURE in map(kind_of, cells))
    blocks = map(_merged, grouped((each.block for each in tables), lambda block: block.shape).values())
    return Layout(table=kind, remarks=remarks).with_blocks(blocks)


def _tables_in(page: Page, runs: Iterable[Run], lists: Sequence[Table], date_parts: range) -> list[Table]:
    """A later run may have only a title, and then it goes on under the headings of the one before."""
    tables, above, headed = list[Table](), list[int](), dict[int, tuple[Header, bool]]()
    for whole in runs:
        if not whole.rows:
            footers = [row for row in whole.top if not whole.sheet.has_rates(row, whole.span)]
            if tables:
                tables.append(tables[-1]._replace(span=whole.span, remarks=footers + whole.summaries))
            break
        for run in split_columns(whole, [*above, *whole.top][-_ROWS_ABOVE:]):
            if run.date_column is not None and run.date_column not in run.span:
                continue  # an undated table beside a history
            run = _clear_of_lists(run, lists)
            heading_rows, dates_across, remarks = read_top(run)
            if heading_rows or run.values[0] not in headed:
                headed |= dict.fromkeys(run.span, (Header(page, heading_rows, run.span, dates_across), dates_across))
                above = run.top
            header, dates_across = headed[run.values[0]]
            block = _block(run, header, dates_across, date_parts)
            tables.append(Table(block, range(header.rows.start, run.rows[-1] + 1), run.span, remarks + run.summaries))
    return tables


def _clear_of_lists(run: Run, lists: Sequence[Table]) -> Run:
    """Takes away the columns of a list of instruments at either side of it."""
    beside = [each.span for each in lists if each.rows.start <= run.rows[-1] and run.rows[0] <= each.rows.stop]
    start = max([run.span.start, *(span.stop for span in beside if span.stop <= run.values[0])])
    stop = min([run.span.stop, *(span.start for span in beside if span.start > run.values[0])])
    return run._replace(span=range(start, stop))


def _block(run: Run, header: Header, dates_across: bool, date_parts: range) -> Block:
    """`header` holds the headings that the run stands under, however far up they are."""
    values = [column for column in run.values if column in header.span]
    run = run._replace(values=values, words=[column for column in run.words if column in header.span])
    names = header.stems if dates_across else header.names
    labels = unique(names[column] for column in labelling_columns(run, column_headings(header)))
    figures = unique(names[column] for column in values if not dates_across or ANY_DATE in names[column])
    date_columns = date_parts if run.date_column in date_parts else [run.date_column]
    dates = tuple(names[column] for column in date_columns if column is not None)
    optional = tuple(name for name in (*dates, *labels, *figures) if header.index(name) not in header.parts)
    headings = unique(names[column] for column in header.parts)
    block = header.block(headings=headings, optional=optional, labels=labels, figures=figures)
    return block.with_columns(date=Column(each=dates) if len(dates) > 1 else Column(dates[0])) if dates else block


def _merged(alike: Sequence[Block]) -> Block:
    """Tables with the same headings are one block."""
    figures = unique(name for block in alike for name in block.figures)
    optional = unique(name for block in alike for name in block.optional)
    labels = unique(name for block in alike for name in block.labels if name not in figures)
    return replace(alike[0], optional=optional, labels=labels, figures=figures)


def with_sections(layout: Layout, bodies: Sequence[Body]) -> Layout:
    """Where the parts of a block have different titles, those are its sections. A block with no body is dropped."""
    blocks = []
    for own in grouped(bodies, lambda body: id(body.block)).values():
        titles = [_telling(titles_over(body, each)) for body in own for each in body.sections if each.entries]
        sections = unique(chain(*titles)) if len(set(titles)) > 1 else ()
        optional = unique(chain(own[0].block.optional, *map(unheaded, own)))
        blocks.append(replace(own[0].block, optional=optional, sections=sections))
    remarks = tuple(line for line in layout.remarks if not any(line in block.sections for block in blocks))
    return replace(layout.with_blocks(blocks), remarks=remarks)


def _telling(titles: Sequence[str]) -> tuple[str, ...]:
    """The nearest title that may say whose rates they are, and those that state a unit."""
    titles = list(map(undated, titles))
    return (*islice(filter(is_telling, titles), 1), *(title for title in titles if rate_unit_in([title])))
