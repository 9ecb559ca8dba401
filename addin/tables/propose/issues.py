"""From pages to a proposal for a list of issues or a security master, or for one of baskets or days."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from addin.cells.labels import is_missing
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.books.context import Context
from addin.tables.apply.issues import list_bodies
from addin.tables.grouping import grouped, unique
from addin.tables.layout.flags import chosen_columns, no_such_column
from addin.tables.layout.roles import ISSUE_CODES, ROLES
from addin.tables.layout.value import Column, Layout, TableKind
from addin.tables.propose.draft import Draft, coded
from addin.tables.propose.headers import Finder, no_headings
from addin.tables.propose.proposal import Proposal, dismissing, ignored_columns, which_sheet
from addin.tables.text.figures import is_figure
from addin.tables.text.kinds import quoted
from addin.tables.text.rates import UNIT_OF_POWER
from addin.tables.text.units import RATE_UNITS, rate_unit_in, squeeze
from addin.tables.vocabulary.roles import Roles
from addin.tables.vocabulary.terms import meanings, product_named, section
from pricing.findings import detail
from pricing.messages import tr, tr_later
from pricing.products.registry import products

_NOT_PLAIN = ("floater", "paper", "cd")
_STANDARD = {*ROLES[TableKind.ISSUES], "name"}
_MOST_CODES = 60


def is_enough(roles: Collection[str]) -> bool:
    return "instrument" in roles and len(set(roles) - {"date", "currency"}) > 1


def list_drafts(
    pages: Sequence[Page], roles: Roles, is_enough: Callable[[Collection[str]], bool], options: FileOptions
) -> tuple[Layout, list[Draft]]:
    """By the headings alone, with a draft for each block. Where columns or sheets are rivals, it has a question."""
    chosen = chosen_columns(roles, options)
    found = [headers for page in pages if (headers := Finder(page, roles, is_enough, chosen).headers())]
    if not found:
        raise no_headings(pages, ", ".join(roles), next(iter(roles)), options)
    page, shapes = found[0][0].header.page, {each.header.block().shape: each for each in found[0]}
    layout = Layout(table=TableKind.ISSUES).with_blocks(each.block(roles) for each in shapes.values())
    for role, text in chosen.items():
        if text and not any(role in each.candidates for each in found[0]):
            raise no_such_column(text, layout.headings, page, options)
    drafts = []
    for shape, bodies in grouped(list_bodies([page], layout), lambda body: body.block.shape).items():
        draft = Draft.of(bodies, Context(options), roles, chosen, shapes[shape].candidates)
        for role, headings in draft.candidates.items():
            draft = draft.which_is(role, headings) if len(headings) > 1 and role != "note" else draft
        drafts.append(draft)
    if len(found) > 1:
        question = which_sheet([each[0].header.page.sheet for each in found], options)
        drafts[0] = replace(drafts[0], questions=(question, *drafts[0].questions))
        layout = replace(layout, sheets=(page.sheet,))
    return layout, drafts


def propose_issues(pages: Sequence[Page], options: FileOptions) -> Proposal:
    layout, drafts = list_drafts(pages, section("headings", "issues"), is_enough, options)
    drafts = [_with_products_asked(_with_codes(_with_units(draft))) for draft in drafts]
    layout = layout.with_blocks(draft.block for draft in drafts)
    questions = tuple(each for draft in drafts for each in draft.questions)
    ignored = ignored_columns({heading: draft.values(heading) for draft in drafts for heading in draft.ignored})
    roles = unique((role, each.column) for block in layout.all_blocks for role, each in block.columns.items())
    if all(heading.casefold() in _STANDARD for _, heading in roles):
        return Proposal(layout, questions, is_guess=False, details=tuple(map(detail, ignored)))
    read = tr("It reads {roles}.", roles=", ".join(f"{role} = '{heading}'" for role, heading in roles))
    return Proposal(layout, questions, (read, *ignored))


def _with_units(draft: Draft) -> Draft:
    """A margin's size cannot show its unit: 0.15 and 15 are both usual."""
    body, heading = draft.body, draft.heading("margin_bp")
    if body.has("coupon"):
        rows = (*body.sections[0].rows, *body.totals) if body.rows else ()
        titled = rate_unit_in(text for row in rows for text in body.texts(row))
        power = RATE_UNITS.get(body.own_unit(body.index("coupon")), RATE_UNITS.get(titled))
        draft = draft.with_unit("coupon", str(draft.options.rates or ("" if power is None else UNIT_OF_POWER[power])))
    if (unit := body.own_unit(body.index("margin_bp"))) in RATE_UNITS:
        return draft.with_unit("margin_bp", UNIT_OF_POWER[RATE_UNITS[unit]])
    if not any(is_figure(text) and text.strip("0.")[-1:].isdigit() for text in draft.texts(heading)):
        return draft
    choices = (draft.choice(each, margin_bp=Column(heading, each)) for each in ("bp", "percent"))
    return draft.asking(tr("'{heading}' states no unit. Is it in bp or in percent?", heading=heading), choices)


def _meaning(text: str) -> str:
    word = meanings("issue_kinds").get(squeeze(text)) or product_named(text)
    told = (each.name for each in products() if each.name in _NOT_PLAIN and each.words and each.words.search(text))
    return word if word in ISSUE_CODES else next(told, "")


def _codes(draft: Draft, heading: str) -> Column:
    """An unknown product, such as 은행채, leaves it to the name."""
    return coded(heading, {text: _meaning(text) or "named" for text in ("", *draft.texts(heading))})


def _with_codes(draft: Draft) -> Draft:
    """Lists the codes of products and kinds. An unknown way of paying interest is a question."""
    for role in filter(draft.has, ("product", "kind")):
        draft = draft.with_column(role, _codes(draft, draft.heading(role)))
    column = draft.block.columns.get("kind", Column())
    if not (unknown := [text for text in column.codes.get("named", ()) if not is_missing(text or None)]):
        return draft
    text = tr_later(
        "'{heading}' holds {values}, which are not known kinds of bond. List each under one of {codes} in the layout, "
        "or skip its rows."
    )
    draft = draft.with_column("kind", replace(column, codes={**column.codes, "named": ("",)}))
    return draft.asking(tr(text, heading=column.column, values=quoted(unknown), codes=", ".join(ISSUE_CODES)), ())


def _with_products_asked(draft: Draft) -> Draft:
    """Asks about an ignored column that names products, since a floater would be stored as a fixed-rate bond."""
    free = next((role for role in ("product", "kind") if not draft.has(role)), "")
    for heading in draft.ignored:
        if not free or len(draft.values(heading)) > _MOST_CODES:
            continue
        if words := quoted(text for text in draft.texts(heading) if _meaning(text) in _NOT_PLAIN and len(text) < 12):
            text = tr("'{heading}' holds {values}. Does it say what each issue is?", heading=heading, values=words)
            choices = draft.choice(tr("Yes"), **{free: _codes(draft, heading)}), dismissing(tr("No"), heading)
            draft = draft.asking(text, choices, draft.flag(free, heading))
    return draft
