"""Which column plays each role, where the headings alone do not settle it."""

import re
from collections.abc import Sequence
from itertools import filterfalse

import numpy as np

from addin.cells.labels import is_missing, label_of
from addin.tables.apply.books.entries import is_foreign
from addin.tables.layout.roles import SIZES
from addin.tables.layout.value import Column
from addin.tables.propose.draft import Draft
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import instrument_in, is_cash, may_name_instruments
from addin.tables.text.units import AMOUNT_UNITS, heading_of, is_summary, squeeze, unit_in
from addin.tables.vocabulary.roles import is_of_another_kind, roles_of
from addin.tables.vocabulary.terms import has_term
from pricing.bonds.spelling import ISIN
from pricing.messages import tr, tr_later

_PARS = (100.0, 1_000.0, 5_000.0, 10_000.0, 100_000.0, 1_000_000.0)
_SURELY_WON = 1e8
_ABOVE_ANY_PRICE = 100_000
_MUST_BE_ONE = ("instrument", "isin", "side", "index_ratio", "fixing", "spread_bp", "product")


def _alike(draft: Draft, role: str) -> list[str]:
    """Ignored columns whose headings could play the role."""
    return [heading for heading in draft.ignored if role in roles_of(heading, draft.roles)]


def with_keys(draft: Draft) -> Draft:
    """Two columns that each name the row, as 종목 and 종목명 or Ticker and Name do, are a name and a code."""
    names = list(dict.fromkeys([*draft.candidates.get("instrument", ()), *_alike(draft, "instrument")]))
    if len(names) > 1 and not draft.body.has("isin") and "isin" not in draft.chosen:
        codes = [name for name in names if any(ISIN.fullmatch(label_of(c)) for c in draft.body.under(name)[:20])]
        if len(codes) == 1:
            names = [name for name in draft.candidates["instrument"] if name not in codes] or names[1:]
            draft = draft.with_column("isin", Column(codes[0])).with_column("instrument", Column(names[0]))
            return draft if len(names) == 1 else draft.which_is("instrument", names)
    rivals = draft.candidates.get("instrument", ())
    return draft.which_is("instrument", rivals) if len(rivals) > 1 else draft


def with_rivals_settled(draft: Draft) -> Draft:
    """Two candidates for a role that only checks the others leave it with none."""
    for role, headings in draft.candidates.items():
        if (
            len(headings) < 2
            or role in ("instrument", "note", "cost", "yield", "price", *SIZES)
            or not draft.body.has(role)
        ):
            continue
        is_needed = role in _MUST_BE_ONE or (role == "value" and not draft.body.size)
        if is_needed or (role in ("date", "settle") and draft.context.is_trades):
            draft = draft.which_is(role, headings)
        else:
            draft = draft.with_column(role, None)
            draft = draft.with_column("cost", Column(headings[0])) if role == "value" else draft
    return draft


def with_roles_that_fit(draft: Draft) -> Draft:
    """A heading is not enough where its cells are plainly something else."""
    body = draft.body
    for role in (role for role in (*SIZES, "value") if body.has(role) and role not in draft.chosen):
        texts = {label_of(cell) for cell in body.cells(role)[:20] if not is_missing(cell)}
        are_words = not any(map(str.isdigit, "".join(texts))) and (texts or all(map(is_missing, body.cells(role))))
        are_signs = (
            role == "balance"
            and bool(texts)
            and texts <= {"1", "-1", "+1", "2"}
            and not body.own_unit(body.index(role))
        )
        alike, others = (
            _alike(draft, role),
            [each for each in (*SIZES, "value") if each != role and draft.body.has(each)],
        )
        is_only_empty = not texts and role not in ("face", "value")
        if (are_words or are_signs) and not is_only_empty and (others or len(alike) == 1):
            draft = draft.with_column(role, Column(alike[0]) if len(alike) == 1 else None)
    for role in ("spread_bp", "margin_bp"):
        if body.has(role) and role not in draft.chosen and "bp" not in squeeze(body.heading(role)):
            draft = draft.with_column(role, None)
    if body.has("frequency") and not any(
        re.search(r"\d|annual|ly$", text) for text in draft.texts(body.heading("frequency"))
    ):
        draft = draft.with_column("frequency", None)
    return _with_valuations_found(_without_foreign_amounts(draft))


def _without_foreign_amounts(draft: Draft) -> Draft:
    """A foreign fund gives each bond's face in its own currency, but its price and valuation in the fund's."""
    if any(is_foreign(text) for heading in _alike(draft, "currency") for text in draft.texts(heading)):
        for role in ("value", "price", "clean", "cost", "accrued"):
            if role not in draft.chosen and "local" not in squeeze(draft.body.heading(role)):
                draft = draft.with_column(role, None)
    return draft


def _with_valuations_found(draft: Draft) -> Draft:
    """An ETF's list may head its valuations Market price, or 금액 beside their weights."""
    body, amounts = draft.body, draft.candidates.get("amount", ())
    if body.has("value") or draft.chosen.keys() & {"price", "value"}:
        return draft
    prices = np.abs(draft.numbers(body.heading("price"))[draft.holdings.bonds]) if body.has("price") else np.zeros(0)
    if len(prices) and (prices > _ABOVE_ANY_PRICE).all():
        return draft.with_column("value", Column(body.heading("price"))).with_column("price", None)
    has_weights = any(squeeze(heading).startswith("비중") for heading in draft.ignored)
    is_a_list = body.size == "quantity" and has_weights and not body.has("yield") and not body.has("price")
    return draft.with_column("value", Column(amounts[0])) if amounts and is_a_list else draft


def with_one_size(draft: Draft) -> Draft:
    """The column that gives the faces. Any other must agree with it, or is a question."""
    amounts, chosen = draft.candidates.get("amount", ()), [role for role in SIZES if draft.chosen.get(role)]
    for role in SIZES[: SIZES.index(chosen[0])] if chosen and chosen[0] != "contracts" else ():
        draft = draft.with_column(role, None)
    if amounts and amounts[0] in draft.ignored:
        is_a_size = draft.body.size in ("", "contracts")
        role = "balance" if is_a_size else "" if draft.body.has("cost") else "cost"
        draft = draft.with_column(role, Column(amounts[0])) if role else draft
    size = draft.body.size
    unused = ["balance"] * (size != "balance") + ["long", "short"] * (size not in ("long", "short"))
    for role in unused:
        draft = draft.with_column(role, None)
    if len(rivals := draft.candidates.get(size, ())) > 1 and draft.body.heading(size) in rivals:
        return which_size(draft, list(rivals))
    return draft if size in draft.chosen or not size else _against_other_sizes(_without_par(draft))


def which_size(draft: Draft, headings: Sequence[str], unit: str = "") -> Draft:
    role, funds = (
        "face" if draft.body.size in ("", "long", "short") else draft.body.size,
        tuple(filterfalse(is_summary, headings)),
    )
    each = draft.choice(tr("Each is a fund's"), **{role: Column(unit=unit, each=funds, group="fund")})
    return draft.which_is(role, headings, [each] * (len(funds) > 1), unit)


def _without_par(draft: Draft) -> Draft:
    """액면가 of 10,000 in every row is the face of one bond. Another column then gives the sizes."""
    body = draft.body
    pars = (
        draft.candidates.get("par", ()) if body.size == "quantity" else [body.heading("face")] * (body.size == "face")
    )
    par = set(np.abs(draft.numbers(pars[0])[draft.holdings.bonds]).tolist()) if pars else set()
    if len(par) != 1 or not par <= set(_PARS) or AMOUNT_UNITS.get(body.amount_unit(body.index(body.size))):
        return draft
    beside = [body.heading("quantity")] * body.has("quantity") or [
        heading
        for heading in (body.heading("cost"), *draft.ignored)
        if has_term(heading, "counts") and not is_of_another_kind(heading)
    ]
    counts = np.abs(draft.numbers(beside[0])[draft.holdings.bonds]) if beside else np.zeros(0)
    if (
        not (counts > 0).any()
        or np.isin(counts, [*par, 1]).all()
        or (body.size == "quantity" and (counts >= _SURELY_WON).any())
    ):
        return draft
    draft = draft.with_column("face", None).with_column("quantity", Column(beside[0]))
    draft = draft.with_column("cost", None) if beside[0] == body.heading("cost") else draft
    if body.has("value") or heading_of(beside[0]).unit or (draft.options.unit and body.size == "quantity"):
        return draft
    text = tr(
        "'{par}' is {won:,.0f} in every row, which is the face of one bond. What does '{heading}' count?",
        par=pars[0],
        won=min(par),
        heading=beside[0],
    )
    unit = unit_in(f"{min(par):.0f}")
    choices = [draft.choice(tr("Bonds"), quantity=Column(beside[0], unit))] * bool(unit)
    choices.append(draft.choice(tr("Won of face"), quantity=Column(beside[0], "원")))
    return draft.asking(
        text, choices, f"{draft.flag('face', beside[0])} --unit UNIT", tr("Give the whole face in one column.")
    )


def _against_other_sizes(draft: Draft) -> Draft:
    body, size = draft.body, draft.body.size
    for heading in draft.candidates.get("factor", ()) if size != "face" and not body.has("value") else ():
        if not set(draft.texts(heading)) <= {"", "0", "1", "100", "100%"} and not draft.options.unit:
            text = tr_later("'{heading}' may change the size in '{size}'. Is the size right as it stands?")
            text = tr(text, heading=heading, size=body.heading(size))
            draft = draft.asking(text, [draft.choice(tr("Yes"))], draft.flag("face", body.heading(size)))
    if size in ("long", "short"):
        others = [heading for heading in draft.ignored if has_term(heading, "counts") or has_term(heading, "faces")]
        return which_size(draft, [body.heading(size), *others]) if others else draft
    rivals = [body.heading("quantity")] * (size == "face" and body.has("quantity"))
    rivals += [heading for heading in draft.ignored if _may_be_a_face(draft, heading)]
    own = np.abs(draft.numbers(body.heading(size))) if rivals or size == "balance" else np.zeros(0)
    if differing := [heading for heading in rivals if not _is_proportional(own, np.abs(draft.numbers(heading)))]:
        return which_size(draft, [body.heading(size), *differing])
    return _face_or_value(draft, own[own > 0]) if size == "balance" and not body.has("value") else draft


def _may_be_a_face(draft: Draft, heading: str) -> bool:
    """Another face that is no part of this one, or a fund's column beside it."""
    name = heading_of(heading).name
    is_a_funds = has_term(name, "groups") and all(is_figure(cell) or is_missing(cell) for cell in draft.values(heading))
    is_whole = name.endswith(("액면", "face")) and not re.search("가능|담보|질권|대여|최초|avail|pledge|orig", name)
    return (is_whole or (is_a_funds and bool(re.fullmatch(r"(?:펀드|fund)[a-z\d]", name)))) and not is_of_another_kind(
        name
    )


def _is_proportional(own: np.ndarray, other: np.ndarray) -> bool:
    ratios = other[(other > 0) & (own > 0)] / own[(other > 0) & (own > 0)]
    return not len(ratios) or bool(np.allclose(ratios, 10 ** np.round(np.log10(np.median(ratios))), rtol=0.05))


def _face_or_value(draft: Draft, written: np.ndarray) -> Draft:
    """Faces are round, and valuations are not."""
    body, heading = draft.body, draft.body.heading("balance")
    won = written * 10.0 ** AMOUNT_UNITS.get(
        unit_in(draft.options.unit or "") or body.amount_unit(body.index("balance")), 0
    )
    if not len(won) or (won % 1000 == 0).any() or (won < 1e7).all() or heading.isascii():
        return draft
    choices = [draft.choice(tr("The face")), draft.choice(tr("The market value"), balance=None, value=Column(heading))]
    text = tr("'{heading}' could be the face or the market value. Which is it?", heading=heading)
    flags = f"{draft.flag('face', heading)} / {draft.flag('value', heading)}"
    return draft.asking(text, choices, flags, tr("Head it face or market value."))


def with_tables_beside_asked(draft: Draft) -> Draft:
    """An ignored column that names other instruments, with figures to its right, may begin a second table."""
    body, others = draft.sample, draft.sample.others()
    for place, column in enumerate(others):
        names = set(filterfalse(is_cash, may_name_instruments(set(body.at(column)))))
        if not names or has_term(body.header.names[column], "benchmarks"):
            continue
        is_detached, right = not any(body.at(column - 1)), [body.at(each) for each in others[place + 1 : place + 5]]
        for cell, own, *beside in zip(body.at(column), draft.holdings.each, *right, strict=True):
            if (
                cell in names
                and any(map(is_figure, beside))
                and (is_detached or instrument_in(cell) not in (None, own))
            ):
                text = tr_later(
                    "Column {letter} names another instrument, '{cell}', as a second table would. Is it to be ignored?"
                )
                flag = f"{draft.options.prefix}range {body.page.letter(0)}:{body.page.letter(max(column - 1, 0))}"
                text = tr(text, letter=body.page.letter(column), cell=cell)
                return draft.asking(text, [draft.choice(tr("Yes"))], flag, tr("Select one table alone."))
    return draft
