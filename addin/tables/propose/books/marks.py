"""Whether the columns of yields and prices are what their headings make them seem, and in what units."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import compress, filterfalse

import numpy as np

from addin.cells.kinds import LOWEST_PRICE
from addin.tables.apply.books.book import pricer_for_trades
from addin.tables.apply.books.days import days_held, trade_days
from addin.tables.apply.books.entries import Entries, entries_of
from addin.tables.apply.books.marks import NEAR_BP, Pricer, nominal_bonds, pricer_for_positions
from addin.tables.apply.columns import Mask
from addin.tables.grouping import unique
from addin.tables.layout.value import Column
from addin.tables.propose.books.units import powers_between
from addin.tables.propose.draft import Draft, titles_of
from addin.tables.text.units import heading_of, squeeze
from addin.tables.vocabulary.roles import is_of_another_kind
from addin.tables.vocabulary.terms import has_term
from pricing.bonds import FACE, Bond
from pricing.errors import PricingError
from pricing.messages import tr, tr_later

_SAID_CLEAN = re.compile(r"(경과|미수) ?이자.{0,4}(제외|[미불]포함|별도|차감)|\bclean\b|ex(clud\w+)? accrued", re.I)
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
    return bool(draft.chosen.get(role)) or has_term(draft.heading(role), "at_market")


def _doubting(draft: Draft, asked: Draft, *roles: str) -> Draft:
    """The draft that asks, unless there is a market to mark by. Then a doubt only sets those roles aside."""
    if draft.context.needs_marks:
        return asked
    return draft.without(*roles).assuming(tr("Its own yields or prices are in doubt, and are not used."))


def with_one_mark_column(draft: Draft) -> Draft:
    """A plain 수익률 beside 민평금리(3사) may be the yield at purchase."""
    for role, term in (("yield", "rates"), ("price", "prices")):
        rivals = list(draft.candidates.get(role, ())) if draft.has(role) else []
        if len(rivals) > 1 and len(current := list(filterfalse(is_of_another_kind, rivals))) == 1:
            draft, rivals = draft.with_column(role, Column(current[0])), current
        if len(rivals) == 1 and not _is_at_market(draft, role) and not draft.context.is_trades:
            marked = [each for each in draft.ignored if has_term(each, "at_market") and has_term(each, term)]
            differing = [each for each in marked if draft.body.under(each) != draft.body.cells(role)]
            rivals += filterfalse(is_of_another_kind, differing)
        if len(rivals) > 1 and role == "price" and draft.has("yield"):
            draft = draft.without(role)
        elif len(rivals) > 1:
            draft = _doubting(draft, draft.which_is(role, rivals), role)
    return draft


def with_rate_units(draft: Draft) -> Draft:
    """A doubt about coupons, or about yields beside prices, is left to fail only the rows that need them."""
    for role in filter(draft.has, ("yield", "sale_yield", "coupon", "fixing", "fee", "strike")):
        cells = list(compress(draft.sample.cells(role), (~draft.holdings.futures).tolist()))
        draft, asked = draft.with_rate_unit(role, cells if any(cells) else draft.body.cells(role))
        if asked and role != "coupon" and not draft.has("price"):
            draft = _doubting(draft, asked, role)
    return draft


def with_price_units(draft: Draft) -> Draft:
    if draft.has("clean") and draft.has("price") and draft.chosen.get("clean"):
        draft = draft.without("price")
    for role in filter(draft.has, ("price", "sale_price", "clean")):
        numbers = draft.numbers(draft.heading(role))
        if (numbers > 1).any() and not (numbers >= LOWEST_PRICE).any():
            draft = draft.with_unit(role, "100")
    return draft


def with_marks_compared(draft: Draft) -> Draft:
    """Where yields and prices disagree, one of the two columns is not the mark."""
    role = "price" if draft.has("price") else "clean"
    is_at_market = _is_at_market(draft, "yield")
    is_vague = heading_of(draft.heading("yield")).name != "yield" and not is_at_market
    if not draft.has("yield") or not (is_vague or draft.has(role)):
        return draft
    entries, pricer = trial(draft)
    has_prices = bool((entries.holdings.bonds & ~np.isnan(entries.prices)).any())
    rows = nominal_bonds(entries) & ~np.isnan(entries.prices) & ~np.isnan(entries.yields)
    off, can_compare = rows, rows.any() and bool(pricer.settles)
    if can_compare:
        fit = pricer.fit(rows, entries.yields, entries.prices, bp=NEAR_BP)
        off = rows & ~fit.dirty & ~fit.clean
    is_doubted = is_vague or (off.any() and not is_at_market)  # a bond at par does yield its coupon
    if is_doubted and _are_coupons(draft, entries, has_prices):
        return _without_coupons(draft, role if has_prices else "value")
    if can_compare:
        return _with_a_winner(draft, role, entries, pricer, rows, off) if off.any() else draft
    is_unread = has_prices and np.isnan(entries.yields).all() and bool(entries.doubts)
    return _giving_way(draft, "yield", role) if is_unread and _prices_win(draft, role, entries) else draft


def _without_coupons(draft: Draft, winner: str) -> Draft:
    """Yields that are the coupons give way to another mark, or are a question where there is none."""
    if draft.has(winner):
        return _giving_way(draft, "yield", winner)
    heading = draft.heading("yield")
    choices = [draft.choice(tr("Yes")), draft.choice(tr("No"), **{"yield": None})]
    text = tr("'{heading}' holds each bond's coupon. Is that its yield too?", heading=heading)
    asked = draft.asking(text, choices, draft.flag("yield", heading), tr("Head it coupon, or else market yield."))
    return _doubting(draft, asked, "yield")


def _with_a_winner(draft: Draft, role: str, entries: Entries, pricer: Pricer, rows: Mask, off: Mask) -> Draft:
    """Chooses between yields and prices. They were compared in `rows`, and disagree in those that are `off`."""
    is_general = 2 * off.sum() >= rows.sum()
    if is_general and not draft.context.is_trades and pricer.day_of_agreement(rows, entries.yields, entries.prices):
        return draft
    if draft.chosen.get("yield") or (_is_at_market(draft, "yield") and not _is_at_market(draft, role)):
        return _giving_way(draft, role, "yield")
    if not is_general:
        return draft
    if _prices_win(draft, role, entries):
        return _giving_way(draft, "yield", role)
    row, first, second = int(off.argmax()), draft.heading("yield"), draft.heading(role)
    text = tr_later("'{first}' gives a price of {own:,.2f}, but '{second}' gives {other:,.2f}. Which is the mark?")
    text = tr(text, first=first, own=pricer.price(off, entries.yields)[row], second=second, other=entries.prices[row])
    choices = [draft.choice(first, price=None, clean=None), draft.choice(second, **{"yield": None})]
    flags = f"{draft.flag('yield')} / {draft.flag(role)}"
    return _doubting(draft, draft.asking(text, choices, flags, tr("Leave one of the two columns out.")), "yield", role)


def _giving_way(draft: Draft, role: str, winner: str) -> Draft:
    heading, other = draft.heading(role), draft.heading(winner)
    sentence = tr("'{heading}' does not agree with '{other}', which is used instead.", heading=heading, other=other)
    return draft.without(role).assuming(sentence)


def _prices_win(draft: Draft, role: str, entries: Entries) -> bool:
    """They are headed as the market's, or they give the valuations in some unit."""
    bonds = entries.holdings.bonds
    gaps = powers_between(entries.figure("value")[bonds], (entries.sizes * entries.prices)[bonds])
    give_the_values = bool(len(gaps)) and np.allclose(gaps, gaps[0].round(), rtol=0, atol=1e-4)
    return not _is_at_market(draft, "yield") and (_is_at_market(draft, role) or give_the_values)


def _are_coupons(draft: Draft, entries: Entries, has_prices: bool) -> bool:
    """Whether the yields are the bonds' coupons, in a table where that is unlikely to be chance."""
    coupons = np.array([held.coupon if isinstance(held, Bond) else 0 for held in entries.holdings.each])
    rows = ~np.isnan(entries.yields) & (coupons > 0)
    is_telling = has_prices or len(set(coupons[rows])) > 1 or squeeze(draft.heading("yield")).endswith(("금리", "rate"))
    return bool(rows.any() and is_telling and np.allclose(entries.yields[rows], coupons[rows], rtol=0, atol=5.1e-5))


def without_returns(draft: Draft) -> Draft:
    """A broker's 수익률 is the gain over the cost."""
    if not all(map(draft.has, ("yield", "value", "cost"))) or "yield" in draft.chosen:
        return draft
    bonds = draft.holdings.bonds
    gains = draft.numbers(draft.heading("value")) / draft.numbers(draft.heading("cost")) - 1
    if bonds.sum() > 1 and np.allclose(trial(draft)[0].yields[bonds], gains[bonds], rtol=0, atol=1e-4):
        sentence = tr("'{heading}' is the gain over the cost, and is not a yield.", heading=draft.heading("yield"))
        return draft.without("yield").assuming(sentence)
    return draft


def with_price_basis(draft: Draft) -> Draft:
    """A price is dirty unless something shows that it is clean. One per 100 must be shown to be either."""
    heading = draft.heading("price")
    if not draft.has("price") or draft.has("clean") or draft.chosen.get("price") or "dirty" in heading.casefold():
        return draft
    entries, pricer = trial(draft)
    rows = nominal_bonds(entries) & ~np.isnan(entries.prices)
    if not rows.any():
        return draft
    column = draft.block.columns["price"]
    is_per_100 = column.unit == "100"
    basis = _shown_by_figures(draft, entries, pricer, rows) or _said(draft)
    has_accrued = not basis and _has_accrued(draft, entries, pricer, rows)
    if basis == "clean" or (has_accrued and (is_per_100 or not re.search("평가|민평", heading))):
        sentence = tr("'{heading}' is read as a clean price, and the accrued interest is added.", heading=heading)
        return draft.without("price").with_column("clean", column).assuming(sentence)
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
    fit = pricer.fit(rows & ~np.isnan(entries.yields), entries.yields, entries.prices)
    if (fit.dirty != fit.clean).any():
        return "clean" if fit.clean.sum() > fit.dirty.sum() else "dirty"
    accrued, scale = pricer.accrued(rows)[rows], 100 if draft.block.columns["price"].unit == "100" else 1
    if not (accrued > 2 * _A_DAYS_INTEREST).any():
        return ""
    others = [np.abs(entries.figure("value") / entries.sizes) * FACE]
    others += [draft.numbers(heading) * scale for heading in draft.ignored if not is_of_another_kind(heading)]
    for basis, gap in (("clean", accrued), ("dirty", -accrued)):
        if any(np.allclose((each - entries.prices)[rows], gap, rtol=0, atol=_A_DAYS_INTEREST) for each in others):
            return basis
    return ""


def _said(draft: Draft) -> str:
    """The basis that is stated in a title, a footnote, or a column of that one word."""
    columns = [unique(draft.values(heading)) for heading in draft.ignored]
    texts = titles_of(draft.body) + [str(values[0]) for values in columns if len(values) == 1]
    if any(map(_SAID_CLEAN.search, texts)):
        return "clean"
    return "dirty" if any(map(_SAID_DIRTY.search, texts)) else ""


def _has_accrued(draft: Draft, entries: Entries, pricer: Pricer, rows: Mask) -> bool:
    """A column is headed so, or one of interest holds the bonds' accrued interest in some unit."""
    if draft.has("accrued"):
        return bool((np.abs(draft.numbers(draft.heading("accrued"))) > 0).any())
    for heading in draft.ignored:
        if has_term(heading, "interest"):
            for accrued in (pricer.accrued(rows), pricer.accrued(rows) * entries.sizes):
                gaps = powers_between(draft.numbers(heading), accrued)
                if len(gaps) and np.median(np.abs(gaps - np.median(gaps).round())) < 0.03:
                    return True
    return False
