"""From pages to a proposal for positions or trades."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, reduce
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
from addin.tables.layout.value import SECTION, Block, Column, Layout, TableKind
from addin.tables.propose.books import columns, days, labels, marks, sides
from addin.tables.propose.books.units import with_units
from addin.tables.propose.draft import Draft, unheaded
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
    columns.with_rivals_settled,
    columns.with_one_size,
    columns.with_tables_beside_asked,
    sides.with_side_column,
    sides.with_statuses_asked,
    sides.with_cash_flows_asked,
    labels.with_tickets_asked,
    days.with_dates,
    days.without_purchase_settlement,
    marks.with_one_mark_column,
    marks.with_price_units,
)
_SHORT_TITLE = 24


@cache
def roles_for(kind: TableKind) -> Roles:
    return {**section("headings", "book"), **section("headings", kind)}


def _is_enough(roles: Collection[str]) -> bool:
    return any(role in roles for role in KEYS) and any(role in roles for role in (*SIZES, "amount", "value"))


def propose_book(pages: Sequence[Page], kind: TableKind, context: Context) -> Proposal:
    roles, chosen = roles_for(kind), chosen_columns(ROLES[kind], context.options)
    found = _tables_that_count([Finder(page, roles, _is_enough, chosen).headers() for page in pages])
    if not found:
        return _with_no_table(pages, kind, chosen, context)
    read = [headers[0].header.page for headers in found]
    shapes = {each.header.block().shape: each for headers in reversed(found) for each in reversed(headers)}
    order = unique(each.header.block().shape for headers in found for each in headers)
    layout = Layout(
        table=kind, sheets=tuple(page.sheet for page in read if len(pages) > 1), undated=chosen.get("date") == ""
    )
    layout = layout.with_blocks(_first_block(shapes[shape], kind) for shape in order)
    bodies = book_bodies(read, layout, context)
    if (labelled := labels.with_labels(layout, bodies, context)) != layout:
        layout, bodies = labelled, book_bodies(read, labelled, context)
    filled = grouped((body for body in bodies if body.rows), lambda body: body.block.shape)
    drafts = [Draft.of(own, context, roles, chosen, shapes[shape].candidates) for shape, own in filled.items()]
    drafts, dismissed = sides.with_titles_read(
        [reduce(lambda draft, step: step(draft), _BEFORE_UNITS, each) for each in drafts]
    )
    is_standard = len(pages) == 1 and not layout.blocks and all(map(_is_standard, drafts))
    page_units = bodies[0].titled_units()
    drafts = [_with_figures(draft, page_units, is_standard) for draft in drafts]
    blocks = {
        draft.block.shape: replace(draft.block, optional=unique(chain(*map(unheaded, draft.bodies))))
        for draft in drafts
    }
    layout = layout.with_blocks(blocks.get(block.shape, block) for block in layout.all_blocks)
    unread = [page for page in pages if page not in read]
    return _proposal(replace(layout, dismiss=tuple(dismissed)), drafts, is_standard, unread, context.options)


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


def _with_figures(draft: Draft, page_units: Collection[str], is_standard: bool) -> Draft:
    """Under the standard headings the size of a column's rates shows their unit on each day anew."""
    if not is_standard or draft.options.rates:
        draft = marks.with_rate_units(draft)
    draft = marks.with_marks_compared(draft)
    prices = np.full(len(draft.sample.rows), np.nan)
    if draft.holdings.bonds.any() and (
        draft.body.has("value") or draft.body.has("cost") or (draft.ignored and not is_standard)
    ):
        entries, pricer = marks.trial(draft)
        bonds = entries.holdings.bonds
        prices = np.where(bonds, rough_prices(own_prices(entries, pricer, bonds), pricer, bonds), np.nan)
    return marks.with_price_basis(with_units(draft, page_units, prices))


@cache
def _standard_headings() -> frozenset[str]:
    [standard] = (layout for layout in shipped_layouts() if layout.name == "standard")
    return frozenset({*standard.optional, *ALIASES})


def _is_standard(draft: Draft) -> bool:
    headings = (
        column.column.casefold().replace(" ", "_") for role, column in draft.block.columns.items() if role != "ticket"
    )
    return _standard_headings().issuperset(headings) and not any(each.texts for each in draft.body.sections)


def _proposal(
    layout: Layout, drafts: Sequence[Draft], is_standard: bool, unread: Sequence[Page], options: FileOptions
) -> Proposal:
    questions = (
        *[which_sheet(layout.sheets, options)] * (len(layout.sheets) > 1),
        *(q for each in drafts for q in each.questions),
    )
    doubled = [sentence for draft in drafts for sentence in labels.doubled(draft)]
    is_plain = all(not draft.assumptions or _only_confirms_won(draft) for draft in drafts)
    if is_standard and is_plain and not (doubled or layout.skip or layout.totals):
        return Proposal(replace(layout, name="standard"), questions, is_guess=False)
    titles = [text for draft in drafts for text in _ignored_titles(draft)]
    ignored = {
        each: draft.values(each) for draft in drafts for each in draft.ignored if each not in _standard_headings()
    }
    sheets = [page.sheet for page in unread if _names_instruments(page)]
    sentences = [*doubled[:2], *(sentence for draft in drafts for sentence in draft.assumptions)]
    sentences += [sentence for draft in drafts for sentence in _shorts(draft)] or [tr("Every bond is long.")]
    sentences += [tr("Titles that are ignored: {titles}.", titles=quoted(titles))] * bool(titles)
    sentences += ignored_columns(ignored)
    sentences += [tr("The sheets {sheets} name instruments too, and are not read.", sheets=quoted(sheets))] * bool(
        sheets
    )
    sentences += [tr("Rows that are left out: {labels}.", labels=quoted(each.values)) for each in layout.skip]
    sentences += [tr("Rows that are taken as totals: {labels}.", labels=quoted(layout.totals))] * bool(layout.totals)
    assumes_a_unit = any(draft.assumes_a_unit for draft in drafts)
    ignores_words = any(has_words(cells) and not has_term(heading, "groups") for heading, cells in ignored.items())
    in_note = assumes_a_unit or ignores_words or bool(titles or sheets or doubled)
    is_common = not layout.blocks and not ignored and len(layout.headings) < 6
    return Proposal(layout, questions, unique(sentences), in_note, needs_file_pattern=assumes_a_unit and is_common)


def _only_confirms_won(draft: Draft) -> bool:
    units = {column.unit for role, column in draft.block.columns.items() if role in (*SIZES, "value")}
    return len(draft.assumptions) == 1 and units - {""} == {"원"}


def _shorts(draft: Draft) -> Iterator[str]:
    """What makes a row short, if anything does."""
    side = draft.block.columns.get("side", Column())
    if codes := side.codes.get("short"):
        yield tr("Rows with {codes} under '{heading}' are short.", codes=quoted(codes), heading=side.column)
    if draft.body.has("short"):
        yield tr("Sizes under '{heading}' are short.", heading=draft.body.heading("short"))
    for heading in draft.negatives.keys() & {draft.body.heading(draft.body.size)} or draft.negatives:
        yield tr("A negative figure under '{heading}' is short.", heading=heading)


def _ignored_titles(draft: Draft) -> list[str]:
    """Those that give no side, no unit and no date."""
    side = draft.block.columns.get("side", Column())
    read = {code for codes in side.codes.values() for code in codes if side.column == SECTION}
    texts = (text for body in draft.bodies for section in body.sections for text in section.texts)
    return [text for text in texts if text not in read and not _is_a_unit_or_a_date(text)]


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
    for text in (text for role, text in chosen.items() if text and role not in candidates):
        raise no_such_column(text, header.block().headings, page, context.options)
    block = Found(header, candidates).block(ROLES[kind].keys() - {"side", "product"})
    body = Body(page, block, header, range(header.rows.stop, len(page.rows)))
    draft = Draft.of([body], context, roles, chosen, candidates)
    cells = {
        each: [cell for cell in draft.sample.under(each) if not is_missing(cell)]
        for each in draft.ignored
        if each in block.headings
    }
    names = [heading for heading, own in cells.items() if may_name_instruments(own)]
    figures = [heading for heading, own in cells.items() if own and all(map(is_figure, own))]
    is_named, is_sized = block.columns.keys() & KEYS, block.columns.keys() & {*SIZES, "value"}
    if not (is_named or names) or not (is_sized or figures) or (is_named and is_sized):
        raise no_headings(pages, tr("an instrument and its size, such as 종목명 and 액면"), "face", context.options)
    draft = draft if is_named else draft.which_is("instrument", names)
    unit = next((each for each in stated_units(page.rows[: header.rows.start]) if each in AMOUNT_UNITS), "")
    draft = draft if is_sized else columns.which_size(draft, figures, unit)
    return Proposal(Layout(table=kind, sheets=(page.sheet,) * (len(pages) > 1)).with_blocks([block]), draft.questions)
