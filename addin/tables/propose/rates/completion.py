"""A layout that lists no series, as every shipped one, is completed by the market's own terms in the table's labels."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import figure_columns, spare_columns
from addin.tables.apply.rates.quotes import FAILED_QUOTE
from addin.tables.apply.rates.raw_series import melt
from addin.tables.layout.roles import QUOTE_ROLES
from addin.tables.layout.series import Purpose
from addin.tables.layout.value import Layout
from addin.tables.propose.proposal import Proposal
from addin.tables.propose.rates.proposal import propose_rates, with_series
from addin.tables.series.words import heads, said_by
from addin.tables.text.kinds import BLANK, DATE, FIGURE, MISSING, TEXT, kind_of
from addin.tables.vocabulary.roles import roles_of
from addin.tables.vocabulary.terms import section
from pricing.errors import PricingError
from pricing.findings import detail

_SAMPLE = 50


def complete_rates(pages: Sequence[Page], layout: Layout, options: FileOptions, purpose: Purpose) -> Proposal:
    """A table that has a shipped layout's headings, but more besides that could change its meaning, is guessed."""
    if layout.is_shipped and options.layout is None:
        with suppress(PricingError):
            if (
                len(pages) == 1
                and not options.column
                and (found := _as_shipped(pages[0], replace(layout, table=purpose.table), options, purpose))
            ):
                return _as_known(found, pages[0].name)
        return propose_rates(pages, options, purpose)
    if options.series or not (any(block.series for block in layout.all_blocks) or len(layout.sheets) > 1):
        for melted in (each for page in pages if (each := melt(page, layout, options)).bodies):
            return replace(
                _as_known(with_series(melted, layout, purpose, options, len(pages) == 1).proposal, melted.page.name),
                is_guess=False,
            )
    return Proposal(layout, is_guess=False)


def _as_known(proposal: Proposal, name: str) -> Proposal:
    """Its assumptions are routine, unless it took bare tenors under a strange title as the KTB's."""
    if proposal.in_note:
        return proposal
    return replace(
        proposal, is_guess=False, details=(*(detail(each, name) for each in proposal.assumptions), *proposal.details)
    )


def _as_shipped(page: Page, layout: Layout, options: FileOptions, purpose: Purpose) -> Proposal | None:
    melted = melt(page, layout, options)
    if len(melted.parts) != 1 or not _is_all_there_is(body := melted.parts[0].body):
        return None
    found = with_series(melted, layout, purpose, options)
    labels = (
        map(said_by, each.words.labels if layout.figures else [each.words.column])
        for each in found.named
        if not each.is_blank
    )
    are_known = body.has("yield") or all(any(each.tenor or each.families for each in said) for said in labels)
    return found.proposal if are_known and found.kinds(purpose) and not found.proposal.questions else None


def _is_all_there_is(body: Body) -> bool:
    """With plain titles above, no other column that could matter, and quotes that are neither words nor in doubt."""
    above, figures = body.page.rows[: body.header.rows.start], figure_columns(body)
    if any(row.count(None) < len(row) - 1 or kind_of(row[0]) in (BLANK, FIGURE) for row in above):
        return False
    if not all(
        _is_inert(body, column)
        for column in set(spare_columns(body)).difference(body.header.named(body.block.optional))
    ):
        return False
    columns = figures or body.playing(*QUOTE_ROLES)
    texts = {cell for column in columns for cell in body.at(column)[:_SAMPLE] if type(cell) is str}
    are_words = any(kind_of(text) in (TEXT, DATE) and text != FAILED_QUOTE and not text[0].isdigit() for text in texts)
    return bool(columns) and not are_words and not (figures and any("," in text for text in texts))


def _is_inert(body: Body, column: int) -> bool:
    """A column of remarks, or of figures under a heading that has no role and names no series."""
    heading = body.header.names[column]
    if roles_of(heading, section("market_roles")) or heads("tenor", heading) or said_by(heading).families:
        return False
    return heads("remark", heading) or (
        set(map(kind_of, set(body.at(column)))) <= {BLANK, MISSING, FIGURE} and not said_by(heading).tenor
    )
