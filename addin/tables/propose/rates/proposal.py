"""From the pages of a market or a history to a layout, what it assumes, and its open questions."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import figure_columns, lists_instruments, rate_bodies, spare_columns
from addin.tables.apply.rates.quotes import FAILED_QUOTE
from addin.tables.apply.rates.raw_series import Melted, melt
from addin.tables.grouping import unique
from addin.tables.layout.roles import QUOTE_ROLES
from addin.tables.layout.series import Family, Purpose, Series
from addin.tables.layout.value import Layout
from addin.tables.propose.headers import no_headings
from addin.tables.propose.proposal import Proposal, which_sheet
from addin.tables.propose.rates.assumptions import findings_on, on_series, on_strange_titles, on_titles_and_columns
from addin.tables.propose.rates.blocks import guess_layout, with_sections
from addin.tables.propose.rates.lists import find_lists
from addin.tables.propose.rates.meanings import meanings_of, with_rules
from addin.tables.propose.rates.naming import is_vouched_for
from addin.tables.propose.rates.questions import doubted_tenors, on_notation, questions_on
from addin.tables.series.labels import Named
from addin.tables.series.words import heads, names_a_series, said_by
from addin.tables.text.kinds import BLANK, DATE, FIGURE, MISSING, TEXT, kind_of, quoted
from addin.tables.vocabulary.roles import roles_of
from addin.tables.vocabulary.terms import section
from pricing.errors import Missing, PricingError, Unreadable
from pricing.findings import detail
from pricing.messages import tr

_SAMPLE = 50


class PageProposal(NamedTuple):
    proposal: Proposal
    melted: Melted
    named: list[Named]

    def kinds(self, purpose: Purpose) -> set[object]:
        """The kinds of quote that it has for this purpose: instruments, curves, and lists of yields or of prices."""
        read = [each for each in self.named if not each.left_out and (purpose.wants(each.series) or each.instrument)]
        kinds: set[object] = {each.instrument or each.series.curve for each in read}
        if purpose is Purpose.MARKET:
            return kinds | {body.has("yield") for body in self.melted.bodies if lists_instruments(body)}
        return {purpose} if any(purpose.needs(each.series) for each in read) else kinds


def propose_rates(pages: Sequence[Page], options: FileOptions, purpose: Purpose) -> Proposal:
    """Sheets are read together, unless two hold the same kind of quote."""
    found = [each for page in pages if (each := _for_page(page, options, purpose, len(pages) == 1))]
    useful = [each for each in found if each.kinds(purpose) or each.proposal.questions]
    if not useful:
        raise _nothing_found(pages, found, purpose, options)
    sheets = tuple(each.melted.page.sheet for each in useful if len(pages) > 1)
    layout, proposals = replace(useful[0].proposal.layout, sheets=sheets), [each.proposal for each in useful]
    if len(useful) == 1:
        return replace(proposals[0], layout=layout)
    layouts = dict(zip(sheets, (each.layout for each in proposals), strict=True))
    layout = layout.with_blocks(replace(block, sheet=sheet) for sheet in sheets for block in layouts[sheet].all_blocks)
    layout = layout.dismissing(*(text for each in layouts.values() for text in each.dismiss))
    layout = replace(layout, remarks=unique(line for each in layouts.values() for line in each.remarks))
    questions = tuple(question for each in proposals for question in each.questions)
    kinds = [kind for each in useful for kind in each.kinds(purpose)]
    if len(set(kinds)) < len(kinds):
        questions = (which_sheet(sheets, options), *questions)
    assumptions = unique(sentence for each in proposals for sentence in each.assumptions)
    details = tuple(finding for each in proposals for finding in each.details)
    return Proposal(layout, questions, assumptions, in_note=any(each.in_note for each in proposals), details=details)


def _for_page(page: Page, options: FileOptions, purpose: Purpose, must_find: bool) -> PageProposal | None:
    """A page with no table gives None. `must_find` makes it an error if it lacks what --series asks for."""
    lists, drafts = find_lists(page, options) if purpose is Purpose.MARKET else ([], [])
    guess = guess_layout(page, lists, purpose.table)
    bodies = [body for body in rate_bodies(page, guess) if body.rows] if guess else []
    if not guess or not bodies:
        return None
    options, questions = on_notation(bodies, options)
    layout = replace(with_sections(guess, bodies), dates=options.dates)
    proposal, melted, named = _with_series(melt(page, layout, options), layout, purpose, options, must_find)
    assumptions = list(proposal.assumptions)
    for draft in drafts:
        questions += draft.questions
        assumptions += draft.assumptions
    assumed = (*assumptions, *on_titles_and_columns(melted.parts, assumptions))
    proposal = replace(proposal, questions=(*questions, *proposal.questions), assumptions=assumed)
    return PageProposal(proposal, melted, named)


def _with_series(
    melted: Melted, layout: Layout, purpose: Purpose, options: FileOptions, must_find: bool
) -> PageProposal:
    """Adds the meaning and the unit of each series to a layout whose tables are settled."""
    named, is_vouched = meanings_of(melted, purpose, options, must_find), is_vouched_for(options)
    if is_vouched:
        bare = set(chain(*doubted_tenors(named).values()))
        named = [replace(each, series=Series(Family.KTB, each.tenor)) if each in bare else each for each in named]
    is_chosen = is_vouched or any(each.is_asked_for for each in named)
    unproven = list(on_strange_titles(named, melted, purpose, options))
    proposal = Proposal(
        with_rules(layout, named, is_chosen),
        tuple(questions_on(named, purpose, options, is_chosen)),
        (*on_series(named, purpose), *unproven),
        in_note=bool(unproven),
        needs_file_pattern=any(each.is_bare for each in named if not each.left_out),
        details=tuple(findings_on(named, purpose, options)),
    )
    return PageProposal(proposal, melted, named)


def complete_rates(pages: Sequence[Page], layout: Layout, options: FileOptions, purpose: Purpose) -> Proposal:
    """Names the series of a layout that lists none, as no shipped one does, by the market's terms in the labels.

    A table that has a shipped layout's headings, but more besides that could change its meaning, is guessed instead.
    """
    if layout.is_shipped and options.layout is None:
        found = _as_shipped(pages[0], layout, options, purpose) if len(pages) == 1 and not options.column else None
        return found or propose_rates(pages, options, purpose)
    if options.series or not (any(block.series for block in layout.all_blocks) or len(layout.sheets) > 1):
        for page in pages:
            if (melted := melt(page, layout, options)).bodies:
                found = _with_series(melted, layout, purpose, options, len(pages) == 1).proposal
                return replace(_as_known(found, page.name), is_guess=False)
    return Proposal(layout, is_guess=False)


def _as_known(proposal: Proposal, name: str) -> Proposal:
    """Its assumptions are routine details, unless it took bare tenors under a strange title as the KTB's."""
    details = (*(detail(each, name) for each in proposal.assumptions), *proposal.details)
    return proposal if proposal.in_note else replace(proposal, is_guess=False, details=details)


def _as_shipped(page: Page, layout: Layout, options: FileOptions, purpose: Purpose) -> Proposal | None:
    layout = replace(layout, table=purpose.table)
    with suppress(PricingError):
        melted = melt(page, layout, options)
        if len(melted.parts) != 1 or not _is_all_there_is(body := melted.parts[0].body):
            return None
        found = _with_series(melted, layout, purpose, options, must_find=True)
        labels = [each.labels if layout.figures else [each.column] for each in found.named if not each.is_blank]
        are_known = body.has("yield") or all(any(map(names_a_series, texts)) for texts in labels)
        if are_known and found.kinds(purpose) and not found.proposal.questions:
            return _as_known(found.proposal, page.name)
    return None


def _is_all_there_is(body: Body) -> bool:
    """Whether only plain titles stand above it, no other column could matter, and its quotes are plain figures."""
    above, figures = body.page.rows[: body.header.rows.start], figure_columns(body)
    if any(row.count(None) < len(row) - 1 or kind_of(row[0]) in (BLANK, FIGURE) for row in above):
        return False
    unlisted = set(spare_columns(body)).difference(body.header.named(body.block.optional))
    if any(_could_matter(body, column) for column in unlisted):
        return False
    columns = figures or body.playing(*QUOTE_ROLES)
    texts = {cell for column in columns for cell in body.at(column)[:_SAMPLE] if type(cell) is str}
    are_words = any(kind_of(text) in (TEXT, DATE) and text != FAILED_QUOTE and not text[0].isdigit() for text in texts)
    return bool(columns) and not are_words and not (figures and any("," in text for text in texts))


def _could_matter(body: Body, column: int) -> bool:
    """Remarks cannot, and nor can figures under a heading that has no role and names no series."""
    heading = body.header.names[column]
    if roles_of(heading, section("market_roles")) or heads("tenor", heading) or said_by(heading).families:
        return True
    kinds = set(map(kind_of, set(body.at(column))))
    return not heads("remark", heading) and bool(said_by(heading).tenor or kinds - {BLANK, MISSING, FIGURE})


def no_ktb_tenor(name: str, headings: Sequence[str], options: FileOptions) -> Missing:
    if not any(headings):
        return Missing(name, tr("there are headings but no rows under them; check the file"))
    with_flags = tr("head each as 3Y or 국고채 3년, or give --series 3Y=HEADING")
    remedy = options.remedy(with_flags, tr("head each as 3Y or 국고채 3년"))
    reason = tr("none of {headings} is a KTB tenor; {remedy}", headings=quoted(unique(headings)), remedy=remedy)
    return Missing(name, reason)


def _nothing_found(
    pages: Sequence[Page], found: Sequence[PageProposal], purpose: Purpose, options: FileOptions
) -> PricingError:
    name = pages[0].name
    named = [each for page in found for each in page.named if each.heading and each.left_out != "undated"]
    has_tenors = any(each.tenor for each in named)
    needs_ktbs = has_tenors if purpose is Purpose.MARKET else purpose is not Purpose.EVERY_SERIES
    if needs_ktbs and any(not each.left_out for each in named):
        return no_ktb_tenor(name, [each.heading for each in named], options)
    if purpose is Purpose.MARKET:
        return no_headings(pages, tr("a bond or tenor and its yield or price"), "yield", options)
    if named:
        reason = tr("it holds no headed series of rates; put a heading such as 3Y over each")
        return Missing(name, " ".join([f"{reason}.", *found[0].proposal.assumptions[:2]]))
    reason = tr("it has no headed rates by date; put dates down a column or across a row, and head each series")
    return Unreadable(name, reason)
