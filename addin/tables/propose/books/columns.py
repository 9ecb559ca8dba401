"""Which column plays each role, where the headings alone do not settle it."""

import re
from collections.abc import Sequence
from itertools import filterfalse

import numpy as np

from addin.cells.labels import is_missing, label_of
from addin.tables.apply.body import Body
from addin.tables.grouping import unique
from addin.tables.layout.roles import SIZES
from addin.tables.layout.value import Column
from addin.tables.propose.draft import Draft
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import instrument_in, is_cash, may_name_instruments
from addin.tables.text.units import AMOUNT_UNITS, heading_of, is_foreign, is_summary, squeeze, unit_in
from addin.tables.vocabulary.roles import is_of_another_kind, roles_of
from addin.tables.vocabulary.terms import has_term
from pricing.bonds.spelling import ISIN
from pricing.messages import tr, tr_later
from pricing.numeric import Floats

_PARS = {100, 1_000, 5_000, 10_000, 100_000, 1_000_000}
_SURELY_WON = 1e8
_ABOVE_ANY_PRICE = 100_000
_MUST_BE_ONE = ("isin", "side", "index_ratio", "fixing", "spread_bp", "product")
_SETTLED_ELSEWHERE = ("instrument", "note", "cost", "yield", "price", *SIZES)
_A_FREQUENCY = re.compile(r"\d|annual|ly$")
_A_PART = re.compile("가능|담보|질권|대여|최초|avail|pledge|orig")


def _alike(draft: Draft, role: str) -> list[str]:
    """Ignored columns whose headings could play the role."""
    return [heading for heading in draft.ignored if role in roles_of(heading, draft.roles)]


def with_keys(draft: Draft) -> Draft:
    """Two columns that each name the row, as 종목 and 종목명 or Ticker and Name do, are a name and a code."""
    rivals = draft.candidates.get("instrument", ())
    names = unique([*rivals, *_alike(draft, "instrument")])
    if len(names) > 1 and not draft.has("isin") and "isin" not in draft.chosen:
        codes = [name for name in names if _has_isins(draft, name)]
        if len(codes) == 1:
            rivals = [name for name in rivals if name not in codes] or names[1:]
            draft = draft.with_column("isin", Column(codes[0])).with_column("instrument", Column(rivals[0]))
    if "isin" not in draft.chosen and not _has_isins(draft, draft.heading("isin")):  # KRX's first code is a short one
        codes = [heading for heading in draft.ignored if _has_isins(draft, heading) and has_term(heading, "codes")]
        draft = draft.with_column("isin", Column(codes[0])) if len(codes) == 1 else draft
    return draft.which_is("instrument", rivals) if len(rivals) > 1 else draft


def _has_isins(draft: Draft, heading: str) -> bool:
    return any(ISIN.fullmatch(label_of(cell)) for cell in draft.sample.under(heading)[:20])


def with_rivals_settled(draft: Draft) -> Draft:
    """Two candidates for a role that is needed are a question. A role that only checks the others gets neither."""
    for role, headings in draft.candidates.items():
        if len(headings) < 2 or role in _SETTLED_ELSEWHERE or not draft.has(role):
            continue
        if role in (*_MUST_BE_ONE, draft.size) or (role in ("date", "settle") and draft.context.is_trades):
            draft = draft.which_is(role, headings)
        elif role == "value":
            draft = draft.without(role).with_column("cost", Column(headings[0]))
        else:
            draft = draft.without(role)
    return draft


def with_roles_that_fit(draft: Draft) -> Draft:
    """A heading is not enough where its cells are plainly something else."""
    body, amounts = draft.body, (*SIZES, "value")
    for role in amounts:
        if body.has(role) and role not in draft.chosen and _holds_no_amounts(body, role):
            if len(alike := _alike(draft, role)) == 1:
                draft = draft.with_column(role, Column(alike[0]))
            elif any(draft.has(other) for other in amounts if other != role):
                draft = draft.without(role)
    for role in ("spread_bp", "margin_bp"):
        if body.has(role) and role not in draft.chosen and "bp" not in squeeze(body.heading(role)):
            draft = draft.without(role)
    if body.has("frequency") and not any(map(_A_FREQUENCY.search, draft.texts(body.heading("frequency")))):
        draft = draft.without("frequency")
    return draft


def _holds_no_amounts(body: Body, role: str) -> bool:
    """Its first cells are words or the codes of sides, or it is a face or a valuation with no cells at all."""
    texts = {label_of(cell) for cell in body.cells(role)[:20] if not is_missing(cell)}
    if not texts:
        return role in ("face", "value") and all(map(is_missing, body.cells(role)))
    are_signs = role == "balance" and texts <= {"1", "-1", "+1", "2"} and not body.own_unit(body.index(role))
    return are_signs or not any(map(str.isdigit, "".join(texts)))


def without_foreign_amounts(draft: Draft) -> Draft:
    """A foreign fund gives each bond's face in its own currency, but its price and valuation in the fund's."""
    if any(is_foreign(text) for heading in _alike(draft, "currency") for text in draft.texts(heading)):
        for role in ("value", "price", "clean", "cost", "accrued"):
            if role not in draft.chosen and "local" not in squeeze(draft.heading(role)):
                draft = draft.without(role)
    return draft


def with_valuations_found(draft: Draft) -> Draft:
    """An ETF's list may head its valuations Market price, or 금액 beside their weights."""
    if draft.has("value") or draft.chosen.keys() & {"price", "value"}:
        return draft
    if draft.has("price"):
        prices = _on_bonds(draft, draft.heading("price"))
        are_values = len(prices) > 0 and (prices > _ABOVE_ANY_PRICE).all()
        return draft.with_column("value", Column(draft.heading("price"))).without("price") if are_values else draft
    has_weights = any(squeeze(heading).startswith("비중") for heading in draft.ignored)
    if "amount" in draft.candidates and draft.size == "quantity" and has_weights and not draft.has("yield"):
        return draft.with_column("value", Column(draft.candidates["amount"][0]))
    return draft


def _on_bonds(draft: Draft, heading: str) -> Floats:
    return np.abs(draft.numbers(heading)[draft.holdings.bonds])


def with_one_size(draft: Draft) -> Draft:
    """Settles the column that gives the faces. Any other must agree with it, or is a question."""
    chosen = [role for role in SIZES if draft.chosen.get(role)]
    if chosen and chosen[0] != "contracts":
        draft = draft.without(*SIZES[: SIZES.index(chosen[0])])  # these would come before the one that is chosen
    if (amounts := draft.candidates.get("amount")) and amounts[0] in draft.ignored:
        if draft.body.size in ("", "contracts"):
            draft = draft.with_column("balance", Column(amounts[0]))
        elif not draft.has("cost"):
            draft = draft.with_column("cost", Column(amounts[0]))
    size = draft.body.size
    if size != "balance":
        draft = draft.without("balance")
    if size not in ("long", "short"):
        draft = draft.without("long", "short")
    if len(rivals := draft.candidates.get(size, ())) > 1 and draft.heading(size) in rivals:
        return which_size(draft, rivals)
    return draft if size in draft.chosen or not size else _against_other_sizes(_without_par(draft))


def which_size(draft: Draft, headings: Sequence[str], unit: str = "") -> Draft:
    role = "face" if draft.body.size in ("", "long", "short") else draft.body.size
    funds = tuple(filterfalse(is_summary, headings))
    by_fund = draft.choice(tr("Each is a fund's"), **{role: Column(unit=unit, each=funds, group="fund")})
    return draft.which_is(role, headings, [by_fund] if len(funds) > 1 else [], unit)


def _par(draft: Draft) -> tuple[str, float] | None:
    """The heading and the figure of a column that gives the face of one bond, as 액면가 of 10,000 in every row does."""
    body = draft.body
    headings = {"face": [body.heading("face")], "quantity": draft.candidates.get("par")}.get(body.size)
    if not headings or AMOUNT_UNITS.get(body.amount_unit(body.index(body.size))):
        return None
    figures = set(_on_bonds(draft, headings[0]).tolist())
    return (headings[0], min(figures)) if len(figures) == 1 and figures <= _PARS else None


def _without_par(draft: Draft) -> Draft:
    """Beside the face of one bond, another column gives the sizes."""
    body = draft.body
    if not (found := _par(draft)):
        return draft
    par_heading, par = found
    others = (each for each in (body.heading("cost"), *draft.ignored) if not is_of_another_kind(each))
    heading = body.heading("quantity") or next((each for each in others if has_term(each, "counts")), "")
    counts = _on_bonds(draft, heading)
    are_won = body.size == "quantity" and (counts >= _SURELY_WON).any()
    if are_won or not (counts > 0).any() or np.isin(counts, [par, 1]).all():
        return draft
    draft = draft.without("face").with_column("quantity", Column(heading))
    if heading == body.heading("cost"):
        draft = draft.without("cost")
    if body.has("value") or heading_of(heading).unit or (draft.options.unit and body.size == "quantity"):
        return draft
    text = tr_later("'{par}' is {won:,.0f} in every row, which is the face of one bond. What does '{heading}' count?")
    units = {tr("Bonds"): unit_in(f"{par:.0f}"), tr("Won of face"): "원"}
    choices = [draft.choice(label, quantity=Column(heading, unit)) for label, unit in units.items() if unit]
    flags = f"{draft.flag('face', heading)} {draft.options.prefix}unit UNIT"
    in_a_range = tr("Give the whole face in one column.")
    return draft.asking(tr(text, par=par_heading, won=par, heading=heading), choices, flags, in_a_range)


def _against_other_sizes(draft: Draft) -> Draft:
    """Asks about each other column that could change the size, or be the size."""
    size, own = draft.size, draft.heading(draft.size)
    if size != "face" and not draft.has("value") and not draft.options.unit:
        for heading in draft.candidates.get("factor", ()):
            if not set(draft.texts(heading)) <= {"", "0", "1", "100", "100%"}:
                text = tr_later("'{heading}' may change the size in '{size}'. Is the size right as it stands?")
                choices = [draft.choice(tr("Yes"))]
                draft = draft.asking(tr(text, heading=heading, size=own), choices, draft.flag("face", own))
    if size in ("long", "short"):
        rivals = [heading for heading in draft.ignored if has_term(heading, "counts") or has_term(heading, "faces")]
    else:
        rivals = [draft.heading("quantity")] if size == "face" and draft.has("quantity") else []
        rivals += [heading for heading in draft.ignored if _may_be_a_face(draft, heading)]
        rivals = [heading for heading in rivals if not _is_proportional(draft.numbers(own), draft.numbers(heading))]
    if rivals:
        return which_size(draft, [own, *rivals])
    return _face_or_value(draft) if size == "balance" and not draft.has("value") else draft


def _may_be_a_face(draft: Draft, heading: str) -> bool:
    """It is another face that is not a part of this one, or a fund's column beside it."""
    name = heading_of(heading).name
    if re.fullmatch(r"(?:펀드|fund)[a-z\d]", name):
        return all(is_figure(cell) or is_missing(cell) for cell in draft.values(heading))
    return name.endswith(("액면", "face")) and not _A_PART.search(name) and not is_of_another_kind(name)


def _is_proportional(own: Floats, other: Floats) -> bool:
    """They differ by one power of ten in every row that has both."""
    ratios = np.abs(other / own)
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    return not len(ratios) or np.allclose(ratios, 10 ** np.round(np.log10(np.median(ratios))), rtol=0.05)


def _face_or_value(draft: Draft) -> Draft:
    """Faces are round, and valuations are not."""
    heading = draft.heading("balance")
    unit = unit_in(draft.options.unit or "") or draft.body.amount_unit(draft.body.index("balance"))
    won = _on_bonds(draft, heading) * 10.0 ** AMOUNT_UNITS.get(unit, 0)
    if (won[won > 0] % 1000 == 0).any() or not (won >= 1e7).any() or heading.isascii():
        return draft
    choices = [draft.choice(tr("The face")), draft.choice(tr("The market value"), balance=None, value=Column(heading))]
    text = tr("'{heading}' could be the face or the market value. Which is it?", heading=heading)
    flags = f"{draft.flag('face', heading)} / {draft.flag('value', heading)}"
    return draft.asking(text, choices, flags, tr("Head it face or market value."))


def with_tables_beside_asked(draft: Draft) -> Draft:
    """An ignored column that names other instruments, with figures to its right, may begin a second table."""
    body, others, letter = draft.sample, draft.sample.others(), draft.body.page.letter
    text = tr_later("Column {letter} names another instrument, '{cell}', as a second table would. Is it to be ignored?")
    for place, column in enumerate(others):
        names = set(filterfalse(is_cash, may_name_instruments(set(body.at(column)))))
        if not names or has_term(body.header.names[column], "benchmarks"):
            continue
        is_detached, right = not any(body.at(column - 1)), [body.at(each) for each in others[place + 1 : place + 5]]
        for cell, own, *beside in zip(body.at(column), draft.holdings.each, *right, strict=True):
            is_an_entry = cell in names and any(map(is_figure, beside))
            if is_an_entry and (is_detached or instrument_in(cell) not in (None, own)):
                question = tr(text, letter=letter(column), cell=cell)
                flag = f"{draft.options.prefix}range {letter(0)}:{letter(max(column - 1, 0))}"
                return draft.asking(question, [draft.choice(tr("Yes"))], flag, tr("Select one table alone."))
    return draft
