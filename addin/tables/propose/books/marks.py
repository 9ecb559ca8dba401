"""Whether the columns of yields and prices are what their headings make them seem, and in what units."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import compress

import numpy as np

from addin.cells.kinds import LOWEST_PRICE
from addin.tables.apply.books.book import pricer_for_trades
from addin.tables.apply.books.days import days_held, trade_days
from addin.tables.apply.books.entries import Entries, entries_of
from addin.tables.apply.books.marks import NEAR_BP, Pricer, nominal_bonds, pricer_for_positions
from addin.tables.apply.columns import Mask
from addin.tables.layout.value import Column
from addin.tables.propose.draft import Draft
from addin.tables.text.units import heading_of, squeeze
from addin.tables.vocabulary.roles import is_of_another_kind
from addin.tables.vocabulary.terms import has_term
from pricing.bonds import FACE, Bond
from pricing.errors import PricingError
from pricing.messages import tr

_SAID_CLEAN = re.compile(
    r"(?:경과|미수) ?이자.{0,4}(?:제외|미포함|불포함|별도|차감)|\bclean\b|(?:exclud\w+|ex) accrued", re.I
)
_SAID_DIRTY = re.compile(r"(?:경과|미수) ?이자[를가]? ?포함|\bdirty\b|includ\w+ accrued", re.I)
_A_DAYS_INTEREST = 1.5  # won per 10,000


def trial(draft: Draft) -> tuple[Entries, Pricer]:
    """The sample as the draft would read it, and the dates that its prices may be for."""
    context = replace(draft.context, needs_marks=False)
    entries = entries_of(draft.sample, context)
    with suppress(PricingError):
        if context.is_trades:
            return entries, pricer_for_trades(entries, *trade_days(entries, context)[:2])
        day = max(filter(None, days_held(entries, False, context)), default=None)
        return entries, pricer_for_positions(entries, day, None, context)
    return entries, Pricer(entries.holdings, [])


def _is_at_market(draft: Draft, role: str) -> bool:
    return bool(draft.chosen.get(role)) or has_term(draft.body.heading(role), "at_market")


def _doubting(draft: Draft, asked: Draft, *roles: str) -> Draft:
    """With a market to mark by, a doubt only sets the table's own marks aside."""
    if draft.context.needs_marks:
        return asked
    for role in roles:
        draft = draft.with_column(role, None)
    return draft.assuming(tr("Its own yields or prices are in doubt, and are not used."))


def with_one_mark_column(draft: Draft) -> Draft:
    """A plain 수익률 beside 민평금리(3사) may be the yield at purchase."""
    for role, term in (("yield", "rates"), ("price", "prices")):
        rivals = list(draft.candidates.get(role, ())) if draft.body.has(role) else []
        if len(rivals) > 1 and len(current := [each for each in rivals if not is_of_another_kind(each)]) == 1:
            draft, rivals = draft.with_column(role, Column(current[0])), current
        if len(rivals) == 1 and not _is_at_market(draft, role) and not draft.context.is_trades:
            marked = (each for each in draft.ignored if has_term(each, "at_market") and has_term(each, term))
            rivals += [
                each
                for each in marked
                if not is_of_another_kind(each) and draft.body.under(each) != draft.body.cells(role)
            ]
        if len(rivals) > 1 and role == "price" and draft.body.has("yield"):
            draft = draft.with_column(role, None)
        elif len(rivals) > 1:
            draft = _doubting(draft, draft.which_is(role, rivals), role)
    return draft


def with_rate_units(draft: Draft) -> Draft:
    """A doubt about coupons, or about yields beside prices, is left to fail only the rows that need them."""
    for role in filter(draft.body.has, ("yield", "sale_yield", "coupon", "fixing", "fee", "strike")):
        cells = list(compress(draft.sample.cells(role), (~draft.holdings.futures).tolist()))
        draft, asked = draft.with_rate_unit(role, cells if any(cells) else draft.body.cells(role))
        if asked and role != "coupon" and not draft.body.has("price"):
            draft = _doubting(draft, asked, role)
    return draft


def with_price_units(draft: Draft) -> Draft:
    body = draft.body
    if body.has("clean") and body.has("price") and draft.chosen.get("clean"):
        draft = draft.with_column("price", None)
    for role in filter(draft.body.has, ("price", "sale_price", "clean")):
        numbers = draft.numbers(body.heading(role))
        if (numbers > 1).any() and not (numbers >= LOWEST_PRICE).any():
            draft = draft.with_unit(role, "100")
    return draft


def with_marks_compared(draft: Draft) -> Draft:
    """Where yields and prices disagree, one of the two columns is no mark."""
    if not draft.body.has("yield"):
        return draft
    draft = _without_returns(draft)
    role = "price" if draft.body.has("price") else "clean"
    is_bare = heading_of(draft.body.heading("yield")).name != "yield" and not _is_at_market(draft, "yield")
    if not draft.body.has("yield") or not (is_bare or draft.body.has(role)):
        return draft
    entries, pricer = trial(draft)
    has_prices = bool((entries.holdings.bonds & ~np.isnan(entries.prices)).any())
    rows = nominal_bonds(entries) & ~np.isnan(entries.prices) & ~np.isnan(entries.yields)
    can_compare = rows.any() and bool(pricer.settles)
    off = rows & ~np.logical_or(*pricer.fit(rows, entries.yields, entries.prices, bp=NEAR_BP)) if can_compare else rows
    is_doubted = is_bare or (off.any() and not _is_at_market(draft, "yield"))  # a bond at par does yield its coupon
    if is_doubted and _are_coupons(draft, entries, has_prices):
        winner = role if has_prices else "value"
        return _without(draft, "yield", winner) if draft.body.has(winner) else _not_yields(draft)
    if not can_compare:
        is_unread = has_prices and np.isnan(entries.yields).all() and bool(entries.doubts)
        return _without(draft, "yield", role) if is_unread and _prices_win(draft, role, entries) else draft
    return _with_a_winner(draft, role, entries, pricer, rows, off) if off.any() else draft


def _with_a_winner(draft: Draft, role: str, entries: Entries, pricer: Pricer, rows: Mask, off: Mask) -> Draft:
    is_general = 2 * off.sum() >= rows.sum()
    if is_general and not draft.context.is_trades and pricer.day_of_agreement(rows, entries.yields, entries.prices):
        return draft
    if draft.chosen.get("yield") or (_is_at_market(draft, "yield") and not _is_at_market(draft, role)):
        return _without(draft, role, "yield")
    if not is_general:
        return draft
    if _prices_win(draft, role, entries):
        return _without(draft, "yield", role)
    row, first, second = int(off.argmax()), draft.body.heading("yield"), draft.body.heading(role)
    text = tr(
        "'{first}' gives a price of {own:,.2f}, but '{second}' gives {other:,.2f}. Which is the mark?",
        first=first,
        own=pricer.price(off, entries.yields)[row],
        second=second,
        other=entries.prices[row],
    )
    choices = [draft.choice(first, price=None, clean=None), draft.choice(second, **{"yield": None})]
    asked = draft.asking(
        text, choices, f"{draft.flag('yield')} / {draft.flag(role)}", tr("Leave one of the two columns out.")
    )
    return _doubting(draft, asked, "yield", role)


def _without(draft: Draft, role: str, winner: str) -> Draft:
    heading, other = draft.body.heading(role), draft.body.heading(winner)
    sentence = tr("'{heading}' does not agree with '{other}', which is used instead.", heading=heading, other=other)
    return draft.with_column(role, None).assuming(sentence)


def _prices_win(draft: Draft, role: str, entries: Entries) -> bool:
    """They are headed as the market's, or they give the valuations in some unit."""
    with np.errstate(all="ignore"):
        gaps = np.log10(np.abs(entries.figure("value") / entries.sizes / entries.prices))[entries.holdings.bonds]
    gaps = gaps[np.isfinite(gaps)]
    give_the_values = bool(len(gaps)) and np.allclose(gaps, gaps[0].round(), rtol=0, atol=1e-4)
    return not _is_at_market(draft, "yield") and (_is_at_market(draft, role) or give_the_values)


def _are_coupons(draft: Draft, entries: Entries, has_prices: bool) -> bool:
    coupons = np.array([held.coupon if isinstance(held, Bond) else 0 for held in entries.holdings.distinct])
    coupons = coupons[entries.holdings.codes]
    rows = ~np.isnan(entries.yields) & (coupons > 0)
    is_telling = (
        has_prices or len(set(coupons[rows])) > 1 or squeeze(draft.body.heading("yield")).endswith(("금리", "rate"))
    )
    return bool(rows.any() and is_telling and np.allclose(entries.yields[rows], coupons[rows], rtol=0, atol=5.1e-5))


def _not_yields(draft: Draft) -> Draft:
    heading = draft.body.heading("yield")
    choices = [draft.choice(tr("Yes")), draft.choice(tr("No"), **{"yield": None})]
    text = tr("'{heading}' holds each bond's coupon. Is that its yield too?", heading=heading)
    remedy = tr("Head it coupon, or else market yield.")
    return _doubting(draft, draft.asking(text, choices, draft.flag("yield", heading), remedy), "yield")


def _without_returns(draft: Draft) -> Draft:
    """A broker's 수익률 is the gain over the cost."""
    body = draft.body
    if not body.has("value") or not body.has("cost") or "yield" in draft.chosen:
        return draft
    with np.errstate(all="ignore"):
        gains = (draft.numbers(body.heading("value")) / draft.numbers(body.heading("cost")) - 1)[draft.holdings.bonds]
    rates = trial(draft)[0].yields[draft.holdings.bonds]
    if len(rates) > 1 and np.allclose(rates, gains, rtol=0, atol=1e-4):
        sentence = tr("'{heading}' is the gain over the cost, and no yield.", heading=body.heading("yield"))
        return draft.with_column("yield", None).assuming(sentence)
    return draft


def with_price_basis(draft: Draft) -> Draft:
    """A price is dirty unless something shows that it is clean. One per 100 must be shown to be either."""
    body, heading = draft.body, draft.body.heading("price")
    if not body.has("price") or body.has("clean") or draft.chosen.get("price") or "dirty" in heading.casefold():
        return draft
    entries, pricer = trial(draft)
    rows = nominal_bonds(entries) & ~np.isnan(entries.prices)
    if not rows.any():
        return draft
    column, is_per_100 = body.block.columns["price"], body.block.columns["price"].unit == "100"
    basis = _shown_by_figures(draft, entries, pricer, rows) or _said(draft)
    has_accrued = not basis and _has_accrued(draft, entries, pricer, rows)
    if basis == "clean" or (has_accrued and (is_per_100 or not re.search("평가|민평", heading))):
        sentence = tr("'{heading}' is read as a clean price, and the accrued interest is added.", heading=heading)
        return draft.with_column("price", None).with_column("clean", column).assuming(sentence)
    if basis or not (has_accrued or is_per_100) or not np.isnan(entries.yields[rows]).any():
        return draft
    choices = [draft.choice(tr("Dirty")), draft.choice(tr("Clean"), price=None, clean=column)]
    text = tr("'{heading}' could be clean or dirty. Which is it?", heading=heading)
    flags = f"{draft.flag('price', heading)} / {draft.flag('clean', heading)}"
    return _doubting(draft, draft.asking(text, choices, flags, tr("Head it 'dirty price' or 'clean price'.")), "price")


def _shown_by_figures(draft: Draft, entries: Entries, pricer: Pricer, rows: Mask) -> str:
    """By the yields, the valuations, or a column that exceeds the prices by the accrued interest."""
    if not pricer.settles:
        return ""
    prices, with_yields = entries.prices, rows & ~np.isnan(entries.yields)
    fit = pricer.fit(with_yields, entries.yields, prices)
    if (fit.dirty != fit.clean).any():
        return "clean" if (fit.clean & ~fit.dirty).sum() > (fit.dirty & ~fit.clean).sum() else "dirty"
    accrued, scale = pricer.accrued(rows)[rows], 100 if draft.block.columns["price"].unit == "100" else 1
    with np.errstate(all="ignore"):
        others = [np.abs(entries.figure("value") / entries.sizes) * FACE]
    others += [draft.numbers(heading) * scale for heading in draft.ignored if not is_of_another_kind(heading)]
    for sign, basis in ((1, "clean"), (-1, "dirty")) if (accrued > 2 * _A_DAYS_INTEREST).any() else ():
        if any(np.allclose((each - prices)[rows], sign * accrued, rtol=0, atol=_A_DAYS_INTEREST) for each in others):
            return basis
    return ""


def _said(draft: Draft) -> str:
    """In a title, a footnote, or a column of that one word."""
    texts = [text for section in draft.body.sections for text in section.texts]
    texts += [
        values[0]
        for heading in draft.ignored
        if len(values := [c for c in draft.values(heading) if c]) == 1 and isinstance(values[0], str)
    ]
    return "clean" if any(map(_SAID_CLEAN.search, texts)) else "dirty" if any(map(_SAID_DIRTY.search, texts)) else ""


def _has_accrued(draft: Draft, entries: Entries, pricer: Pricer, rows: Mask) -> bool:
    """A column headed so, or one of interest whose figures are the bonds' accrued interest in some unit."""
    if draft.body.has("accrued"):
        return bool((np.abs(draft.numbers(draft.body.heading("accrued"))) > 0).any())
    for heading in (heading for heading in draft.ignored if has_term(heading, "interest")):
        with np.errstate(all="ignore"):
            ratios = np.abs(draft.numbers(heading) / pricer.accrued(rows))
            for gaps in (np.log10(ratios), np.log10(ratios / np.abs(entries.sizes))):
                if len(gaps := gaps[np.isfinite(gaps)]) and np.median(np.abs(gaps - np.median(gaps).round())) < 0.03:
                    return True
    return False
