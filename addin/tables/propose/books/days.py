"""Whether a column of dates says when each row was held, or when it was bought."""

import re
from collections import Counter

from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.cells.text import serial_zero
from addin.tables.apply.columns import days_in
from addin.tables.layout.value import Column
from addin.tables.propose.draft import Draft
from addin.tables.text.dates import STALE_DAYS, is_date
from addin.tables.text.instruments import instrument_in
from addin.tables.vocabulary.terms import has_term
from pricing.errors import PricingError
from pricing.findings import some
from pricing.messages import tr


def with_dates(draft: Draft) -> Draft:
    if draft.context.is_trades or "date" in draft.chosen:
        return draft
    body, heading = draft.body, draft.body.heading("date")
    if heading and len(_dates(draft, heading)) > 1 and not has_term(heading, "as_of"):
        recurs, is_repeated = _recurrence(draft, heading)
        if not recurs:
            sentence = tr("'{heading}' is taken for the day of each purchase, so every row counts.", heading=heading)
            return draft.with_column("date", None).assuming(sentence)
        return draft if is_repeated else _asking(draft, heading)
    for heading in () if body.has("date") else draft.ignored:
        sample = [cell for cell in body.under(heading)[:20] if not is_missing(cell)]
        is_of_dates = sample and not has_term(heading, "of_a_lot") and all(_is_a_date(cell, draft) for cell in sample)
        if is_of_dates and _recurrence(draft, heading)[0]:
            return _asking(draft, heading)
    return draft


def without_purchase_settlement(draft: Draft) -> Draft:
    """In an undated table, one settlement date beside the market's prices is that of a purchase."""
    body = draft.body
    if draft.context.is_trades or "settle" in draft.chosen or not body.has("settle"):
        return draft
    try:
        is_dated = any(days_in(body, "date", draft.options, draft.context.settle)) or any(
            each.texts for each in body.sections
        )
    except PricingError:
        is_dated = False
    return draft.with_column("settle", None) if not is_dated and has_term(body.heading("price"), "at_market") else draft


def _dates(draft: Draft, heading: str) -> list[Cell]:
    return [cell for cell in draft.values(heading) if not is_missing(cell)]


def _is_a_date(cell: Cell, draft: Draft) -> bool:
    """A range gives a date as its serial, which is told from an amount only by being near settlement."""
    settle = draft.context.settle
    if isinstance(cell, float) and settle and cell % 1 == 0 and cell % 100:
        return -STALE_DAYS <= (settle - serial_zero.get()).days - cell <= 366
    return is_date(cell) and not re.fullmatch(r"\d{1,5}(?:\.\d+)?", label_of(cell))


def _recurrence(draft: Draft, heading: str) -> tuple[bool, bool]:
    """Whether any instrument is there on two dates; and whether most positions are, size and all, as in daily books."""
    body, held = draft.body, dict[Cell, set[tuple[object, Cell]]]()
    sizes, terms = body.cells(body.size or "value"), map(body.cells, ("isin", "coupon", "maturity"))
    for day, size, name, *rest in set(zip(body.under(heading), sizes, body.keys, *terms, strict=True)):
        if name is not None:
            held.setdefault(day, set()).add((instrument_in(name) or (name, *rest), size))
    names = [{instrument for instrument, _ in each} for each in held.values()]
    recurs = sum(map(len, names)) > len(set().union(*names))
    days_held = Counter(position for each in held.values() for position in each)
    kept = [sum(days_held[position] > 1 for position in each) for each in held.values()]
    return recurs, recurs and all(n > 1 and 2 * n >= len(each) for n, each in zip(kept, held.values(), strict=True))


def _asking(draft: Draft, heading: str) -> Draft:
    text = tr(
        "'{heading}' has several dates ({days}), so a position may be there twice. Which rows count?",
        heading=heading,
        days=some(list(map(label_of, _dates(draft, heading))), 3),
    )
    choices = [
        draft.choice(tr("Those of the last date"), date=Column(heading)),
        draft.choice(tr("All of them"), date=None),
    ]
    flags = tr(
        "{last} for the last date alone, or {every} to add every row",
        last=draft.flag("date", heading),
        every=draft.flag("date"),
    )
    return draft.asking(
        text, choices, flags, tr("Select one day's rows, or head the column 'purchase date' to add them all.")
    )
