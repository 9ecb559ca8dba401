"""From the pages of a market or a history to a layout, what it assumes, and its open questions."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.rates.parts import lists_instruments, rate_bodies
from addin.tables.apply.rates.raw_series import Melted, melt
from addin.tables.grouping import grouped, unique
from addin.tables.layout.series import Family, Purpose, Series
from addin.tables.layout.value import IGNORE, Block, Layout
from addin.tables.propose.headers import no_headings
from addin.tables.propose.proposal import Proposal, which_sheet
from addin.tables.propose.rates.assumptions import (
    on_bare_tenors,
    on_series,
    on_titles_and_columns,
    on_unknown_rates,
    on_vague_yields,
)
from addin.tables.propose.rates.blocks import guess_layout, with_sections
from addin.tables.propose.rates.lists import find_lists
from addin.tables.propose.rates.meanings import meanings_of, rival_quotes, rule_of
from addin.tables.propose.rates.naming import Named, is_vouched_for
from addin.tables.propose.rates.questions import (
    doubted_tenors,
    on_notation,
    on_other_curve,
    on_rivals,
    on_unit,
    on_zero_rates,
)
from addin.tables.series.labels import titles_against, zero_rate_words
from addin.tables.text.kinds import quoted
from pricing.errors import Missing, PricingError, Unreadable
from pricing.findings import detail
from pricing.messages import tr


class PageProposal(NamedTuple):
    proposal: Proposal
    melted: Melted
    named: list[Named]

    def kinds(self, purpose: Purpose) -> set[object]:
        """The kinds of quote that it has for this purpose."""
        read = [each for each in self.named if not each.left_out and (purpose.wants(each.series) or each.instrument)]
        if purpose is not Purpose.MARKET and any(purpose.needs(each.series) for each in read):
            return {purpose}
        lists = (body for body in self.melted.bodies if purpose is Purpose.MARKET and lists_instruments(body))
        return {*(each.instrument or each.series.curve for each in read), *(body.has("yield") for body in lists)}


def propose_rates(pages: Sequence[Page], options: FileOptions, purpose: Purpose) -> Proposal:
    """Sheets are read together, unless two hold the same kind of quote."""
    found = [each for page in pages if (each := _for_page(page, options, purpose, len(pages) == 1))]
    useful = [each for each in found if each.kinds(purpose) or each.proposal.questions]
    if not useful:
        raise _nothing_found(pages, found, purpose, options)
    first, *others = proposals = [each.proposal for each in useful]
    sheets = tuple(each.melted.page.sheet for each in useful if len(pages) > 1)
    if not others:
        return replace(first, layout=replace(first.layout, sheets=sheets))
    layouts, kinds = [each.layout for each in proposals], [kind for each in useful for kind in each.kinds(purpose)]
    blocks = (
        replace(block, sheet=sheet) for each, sheet in zip(layouts, sheets, strict=True) for block in each.all_blocks
    )
    layout = first.layout.with_blocks(blocks).dismissing(*chain(*(each.dismiss for each in layouts)))
    return Proposal(
        replace(layout, sheets=sheets, remarks=unique(chain(*(each.remarks for each in layouts)))),
        (
            *[which_sheet(sheets, options)] * (len(set(kinds)) < len(kinds)),
            *chain(*(each.questions for each in proposals)),
        ),
        unique(chain(*(each.assumptions for each in proposals))),
        any(each.in_note for each in proposals),
        details=tuple(chain(*(each.details for each in proposals))),
    )


def _for_page(page: Page, options: FileOptions, purpose: Purpose, must_find: bool) -> PageProposal | None:
    """None for a page with no table. `must_find` makes it an error if the page lacks what --series asks for."""
    lists, drafts = find_lists(page, options) if purpose is Purpose.MARKET else ([], [])
    layout = guess_layout(page, lists, purpose.table)
    bodies = rate_bodies(page, layout) if layout else []
    if not layout or not (layout := with_sections(layout, bodies)):
        return None
    options, asked = on_notation([body for body in bodies if body.rows], options)
    layout = replace(layout, dates=options.dates)
    found = with_series(melt(page, layout, options), layout, purpose, options, must_find)
    said = (*found.proposal.assumptions, *(sentence for draft in drafts for sentence in draft.assumptions))
    said += tuple(on_titles_and_columns(found.melted.parts, said))
    questions = (*asked, *(each for draft in drafts for each in draft.questions), *found.proposal.questions)
    return found._replace(proposal=replace(found.proposal, questions=questions, assumptions=said))


def with_series(
    melted: Melted, layout: Layout, purpose: Purpose, options: FileOptions, must_find: bool = True
) -> PageProposal:
    """The layout, whose tables are settled, with the meaning and the unit of each series."""
    named, doubts, checks = meanings_of(melted, purpose, options, must_find)
    doubted, is_vouched = doubted_tenors(named), is_vouched_for(options)
    if is_vouched:
        bare = set(map(id, chain(*doubted.values())))
        named = [
            each._replace(series=Series(Family.KTB, each.words.tenor)) if id(each) in bare else each for each in named
        ]
    is_chosen, is_market = is_vouched or any(each.is_asked_for for each in named), purpose is Purpose.MARKET
    questions = list(on_rivals(rival_quotes(named, purpose, options), options))
    matters = purpose.wants if is_market else purpose.needs
    questions += [on_unit(own, doubt, options) for own, doubt in doubts if matters(own[0].series) or own[0].instrument]
    if not is_chosen:
        questions += [on_other_curve(line, own, options) for line, own in doubted.items()]
        questions += on_zero_rates(named, options) if is_market else ()
    unproven = [
        *(() if is_vouched else on_bare_tenors(named)),
        *(on_vague_yields(melted.parts) if is_market and not options.column else ()),
    ]
    unknown = on_unknown_rates(named, melted.page.name) if purpose is Purpose.EVERY_SERIES and not options.rates else ()
    proposal = Proposal(
        _with_rules(layout, named, is_chosen),
        tuple(questions),
        (*on_series(named, purpose), *unproven),
        in_note=bool(unproven),
        needs_file_pattern=any(each.words.is_bare for each in named if not each.left_out),
        details=(*map(detail, checks), *unknown),
    )
    return PageProposal(proposal, melted, named)


def _with_rules(layout: Layout, named: Sequence[Named], is_chosen: bool) -> Layout:
    """With a rule for each series, and with the titles dismissed that those rules overrule."""
    by_block, read = grouped(named, lambda each: id(each.raw.body.block)), [each for each in named if not each.left_out]
    layout = layout.with_blocks(_ruled(block, by_block.get(id(block), [])) for block in layout.all_blocks)
    overruled = [title for each in read for title in titles_against(each.words, each.series.family)]
    overruled += [zero_rate_words(each.words) for each in read] if is_chosen else []
    return replace(layout.dismissing(*overruled), has_guessed_series=True)


def _ruled(block: Block, named: Sequence[Named]) -> Block:
    """A column of a long table in which nothing is read needs no rule for each of its rows."""
    rules = list(map(rule_of, named))
    read = {rule.labels[-1] for rule in rules if rule.name != IGNORE}
    unread = set(block.figures) - read if read and block.labels else set()
    series = tuple(rule for rule in rules if rule.labels[-1] not in unread)
    return replace(block, figures=tuple(name for name in block.figures if name not in unread), series=series)


def no_ktb_tenor(name: str, headings: Sequence[str], options: FileOptions) -> Missing:
    remedy = options.remedy(
        tr("head each as 3Y or 국고채 3년, or give --series 3Y=HEADING"), tr("head each as 3Y or 국고채 3년")
    )
    return Missing(
        name, tr("none of {headings} is a KTB tenor; {remedy}", headings=quoted(unique(headings)), remedy=remedy)
    )


def _nothing_found(
    pages: Sequence[Page], found: Sequence[PageProposal], purpose: Purpose, options: FileOptions
) -> PricingError:
    name, named = (
        pages[0].name,
        [one for each in found for one in each.named if one.heading and one.left_out != "undated"],
    )
    needs_ktbs = any(e.words.tenor for e in named) if purpose is Purpose.MARKET else purpose is not Purpose.EVERY_SERIES
    if needs_ktbs and any(not each.left_out for each in named):
        return no_ktb_tenor(name, [each.heading for each in named], options)
    if purpose is Purpose.MARKET:
        return no_headings(pages, tr("a bond or tenor and its yield or price"), "yield", options)
    if named:
        reason = tr("it holds no headed series of rates; put a heading such as 3Y over each")
        return Missing(name, " ".join([f"{reason}.", *found[0].proposal.assumptions[:2]]))
    reason = tr(
        "no headed rates by date are found; put dates down a column or across a row, with a heading for each series"
    )
    return Unreadable(name, reason)
