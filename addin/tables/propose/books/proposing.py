"""From pages to a proposal for positions or trades."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np

from addin.cells.labels import is_missing
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.rows import book_bodies
from addin.tables.apply.books.valuations import own_prices, rough_prices
from addin.tables.grouping import grouped, unique
from addin.tables.layout.flags import chosen_columns, no_such_column
from addin.tables.layout.roles import ALIASES, KEYS, ROLES, SIZES
from addin.tables.layout.store import shipped_layouts
from addin.tables.layout.value import Block, Column, Layout, TableKind
from addin.tables.propose.books import columns, marks, rows, sides
from addin.tables.propose.books.units import with_units
from addin.tables.propose.draft import Draft, titles_of, unheaded
from addin.tables.propose.headers import Finder, Found, fullest_header, no_headings
from addin.tables.propose.proposal import Proposal, has_words, ignored_columns, which_sheet
from addin.tables.text.dates import dates_in, with_dates_as
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import may_name_instruments
from addin.tables.text.kinds import quoted
from addin.tables.text.units import AMOUNT_UNITS, stated_units
from addin.tables.vocabulary.roles import Roles, match_roles
from addin.tables.vocabulary.terms import has_term, section
from pricing.messages import tr

_BEFORE_UNITS = (
    sides.with_products,
    columns.with_keys,
    columns.with_roles_that_fit,
    columns.without_foreign_amounts,
    columns.with_valuations_found,
    columns.with_rivals_settled,
    columns.with_one_size,
    columns.with_tables_beside_asked,
    sides.with_side_column,
    sides.with_statuses_asked,
    sides.with_cash_flows_asked,
    rows.with_tickets_asked,
    rows.with_dates,
    rows.without_purchase_settlement,
    marks.with_one_mark_column,
    marks.with_price_units,
)
_SHORT_TITLE = 24


@cache
def roles_for(kind: TableKind) -> Roles:
    return {**section("headings", "book"), **section("headings", kind)}


def _is_enough(roles: Collection[str]) -> bool:
    return any(role in roles for role in KEYS) and any(role in roles for role in (*SIZES, "amount", "value"))


@np.errstate(all="ignore")  # columns are compared by their ratios, and a blank or a zero gives none
def propose_book(pages: Sequence[Page], kind: TableKind, context: Context) -> Proposal:
    roles, chosen = roles_for(kind), chosen_columns(ROLES[kind], context.options)
    found = _tables_that_count([Finder(page, roles, _is_enough, chosen).headers() for page in pages])
    if not found:
        return _with_no_table(pages, kind, chosen, context)
    read = [headers[0].header.page for headers in found]
    by_shape = grouped(chain(*found), lambda each: each.header.block().shape)
    sheets = tuple(page.sheet for page in read) if len(pages) > 1 else ()
    layout = Layout(table=kind, sheets=sheets, undated=chosen.get("date") == "")
    layout = layout.with_blocks(_first_block(alike[0], kind) for alike in by_shape.values())
    bodies = book_bodies(read, layout, context)
    if (labelled := rows.with_labels(layout, bodies, context)) != layout:
        layout, bodies = labelled, book_bodies(read, labelled, context)
    filled = grouped((body for body in bodies if body.rows), lambda body: body.block.shape)
    drafts = [Draft.of(own, context, roles, chosen, by_shape[shape][0].candidates) for shape, own in filled.items()]
    for step in _BEFORE_UNITS:
        drafts = list(map(step, drafts))
    drafts, dismissed = sides.with_titles_read(drafts)
    is_standard = len(pages) == 1 and not layout.blocks and all(map(_is_standard, drafts))
    page_units = bodies[0].titled_units()
    drafts = [_with_figures_read(draft, page_units, is_standard) for draft in drafts]
    blocks = {draft.block.shape: _final_block(draft) for draft in drafts}
    layout = layout.with_blocks(blocks.get(block.shape, block) for block in layout.all_blocks)
    unread = [page for page in pages if page not in read]
    return _proposal(replace(layout, dismiss=tuple(dismissed)), drafts, is_standard, unread, context.options)


def _final_block(draft: Draft) -> Block:
    return replace(draft.block, optional=unique(chain(*map(unheaded, draft.bodies))))


def _with_figures_read(draft: Draft, page_units: Collection[str], is_standard: bool) -> Draft:
    """Settles the marks and the units. Under the standard headings, the unit of rates is found on each day anew."""
    if not is_standard or draft.options.rates:
        draft = marks.with_rate_units(draft)
    draft = marks.with_marks_compared(marks.without_returns(draft))
    prices, bonds = np.full(len(draft.sample.rows), np.nan), draft.holdings.bonds
    may_have_amounts = draft.has("value") or draft.has("cost") or (draft.ignored and not is_standard)
    if may_have_amounts and bonds.any():
        entries, pricer = marks.trial(draft)
        bonds = entries.holdings.bonds
        prices = np.where(bonds, rough_prices(own_prices(entries, pricer, bonds), pricer, bonds), np.nan)
    return marks.with_price_basis(with_units(draft, page_units, prices))


def _tables_that_count(found: Sequence[list[Found]]) -> list[list[Found]]:
    """By page. A sheet with only a name and a value, or with only headings, gives way to one that has positions."""
    headed = list(filter(None, found))
    filled = [each for each in headed if each[0].header.rows.stop < len(each[0].header.page.rows)]
    sized = [each for each in filled if any(one.candidates.keys() & {*SIZES, "amount"} for one in each)]
    return sized or filled or headed[:1]


def _first_block(found: Found, kind: TableKind) -> Block:
    block = found.block(ROLES[kind])
    is_sized = block.columns.keys() & {*SIZES, "value"}
    return block if is_sized else block.with_columns(balance=Column(found.candidates["amount"][0]))


@cache
def _standard_headings() -> frozenset[str]:
    [standard] = (layout for layout in shipped_layouts() if layout.name == "standard")
    return frozenset({*standard.optional, *ALIASES})


def _is_standard(draft: Draft) -> bool:
    headings = [column.column for role, column in draft.block.columns.items() if role != "ticket"]
    names = {heading.casefold().replace(" ", "_") for heading in headings}
    return names <= _standard_headings() and not titles_of(draft.body)


def _proposal(
    layout: Layout, drafts: Sequence[Draft], is_standard: bool, unread: Sequence[Page], options: FileOptions
) -> Proposal:
    questions = tuple(question for draft in drafts for question in draft.questions)
    if len(layout.sheets) > 1:
        questions = (which_sheet(layout.sheets, options), *questions)
    doubled = [sentence for draft in drafts for sentence in rows.doubled(draft)]
    if is_standard and all(map(_assumes_nothing, drafts)) and not (doubled or layout.skip or layout.totals):
        return Proposal(replace(layout, name="standard"), questions, is_guess=False)
    titles = [text for draft in drafts for text in _ignored_titles(draft)]
    standard = _standard_headings()
    ignored = {each: draft.values(each) for draft in drafts for each in draft.ignored if each not in standard}
    sheets = [page.sheet for page in unread if _names_instruments(page)]
    sentences = doubled[:2] + [sentence for draft in drafts for sentence in draft.assumptions]
    sentences += [sentence for draft in drafts for sentence in _shorts(draft)] or [tr("Every bond is long.")]
    if titles:
        sentences.append(tr("Titles that are ignored: {titles}.", titles=quoted(titles)))
    sentences += ignored_columns(ignored)
    if sheets:
        sentences.append(tr("The sheets {sheets} name instruments too, and are not read.", sheets=quoted(sheets)))
    sentences += [tr("Rows that are left out: {labels}.", labels=quoted(each.values)) for each in layout.skip]
    if layout.totals:
        sentences.append(tr("Rows that are taken as totals: {labels}.", labels=quoted(layout.totals)))
    assumes_a_unit = any(draft.assumes_a_unit for draft in drafts)
    ignores_words = any(has_words(cells) and not has_term(heading, "groups") for heading, cells in ignored.items())
    in_note = assumes_a_unit or ignores_words or bool(titles or sheets or doubled)
    is_common = not layout.blocks and not ignored and len(layout.headings) < 6
    return Proposal(layout, questions, unique(sentences), in_note, needs_file_pattern=assumes_a_unit and is_common)


def _assumes_nothing(draft: Draft) -> bool:
    """Or only that its sizes are in won, as the standard headings say anyway."""
    units = {column.unit for role, column in draft.block.columns.items() if role in (*SIZES, "value")}
    return not draft.assumptions or (len(draft.assumptions) == 1 and units - {""} == {"원"})


def _shorts(draft: Draft) -> Iterator[str]:
    """What makes a row short, if anything does."""
    side = draft.block.columns.get("side", Column())
    if codes := side.codes.get("short"):
        yield tr("Rows with {codes} under '{heading}' are short.", codes=quoted(codes), heading=side.column)
    if draft.has("short"):
        yield tr("Sizes under '{heading}' are short.", heading=draft.heading("short"))
    for heading in draft.negatives.keys() & {draft.heading(draft.body.size)} or draft.negatives:
        yield tr("A negative figure under '{heading}' is short.", heading=heading)


def _ignored_titles(draft: Draft) -> list[str]:
    """Those that give no side, no unit and no date."""
    read = sides.titles_of_sides(draft)
    return [text for text in titles_of(*draft.bodies) if text not in read and not _is_a_unit_or_a_date(text)]


def _is_a_unit_or_a_date(title: str) -> bool:
    """Or both, with no room for much else."""
    if stated_units([[title]]):
        return len(with_dates_as(title, "")) < _SHORT_TITLE
    return len(title) < _SHORT_TITLE and bool(dates_in(title))


def _names_instruments(page: Page) -> bool:
    return bool(may_name_instruments({cell for row in page.rows[:200] for cell in row}))


def _with_no_table(pages: Sequence[Page], kind: TableKind, chosen: Mapping[str, str], context: Context) -> Proposal:
    """Where no headings name both an instrument and its size, the likeliest row of headings is asked about."""
    pages = sorted(pages, key=lambda page: not _names_instruments(page))
    page, header, roles = pages[0], fullest_header(pages[0]), roles_for(kind)
    candidates = match_roles(header, roles, chosen)
    for role, text in chosen.items():
        if text and role not in candidates:
            raise no_such_column(text, header.block().headings, page, context.options)
    block = Found(header, candidates).block(ROLES[kind].keys() - {"side", "product"})
    body = Body(page, block, header, range(header.rows.stop, len(page.rows)))
    draft = Draft.of([body], context, roles, chosen, candidates)
    headings = [heading for heading in draft.ignored if heading in block.headings]
    cells = {heading: [cell for cell in draft.sample.under(heading) if not is_missing(cell)] for heading in headings}
    names = [heading for heading, own in cells.items() if may_name_instruments(own)]
    figures = [heading for heading, own in cells.items() if own and all(map(is_figure, own))]
    is_named, is_sized = block.columns.keys() & KEYS, block.columns.keys() & {*SIZES, "value"}
    if not (is_named or names) or not (is_sized or figures) or (is_named and is_sized):
        raise no_headings(
            pages,
            tr("an instrument and its size, such as 종목명 and 액면"),
            "face" if is_named else "instrument",
            context.options,
        )
    draft = draft if is_named else draft.which_is("instrument", names)
    unit = next((each for each in stated_units(page.rows[: header.rows.start]) if each in AMOUNT_UNITS), "")
    draft = draft if is_sized else columns.which_size(draft, figures, unit)
    layout = Layout(table=kind, sheets=(page.sheet,) if len(pages) > 1 else ())
    return Proposal(layout.with_blocks([block]), draft.questions)
