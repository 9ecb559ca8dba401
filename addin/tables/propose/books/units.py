"""The units of sizes and valuations. A flag, a column, a heading or a title states them, or their ratio shows them."""

import re
from collections.abc import Collection

import numpy as np

from addin.cells.labels import label_of
from addin.tables.apply.body import Body, unit_of_power
from addin.tables.apply.books.sizes import powers_of, sizes_of
from addin.tables.apply.books.valuations import FAR
from addin.tables.apply.columns import figures_in
from addin.tables.layout.flags import chosen_unit
from addin.tables.layout.value import SECTION, Column
from addin.tables.propose.draft import Draft, titles_of
from addin.tables.text.units import AMOUNT_UNITS, is_units_line, stated_units, unit_in
from addin.tables.vocabulary.roles import is_of_another_kind
from pricing.bonds import FACE
from pricing.findings import listed
from pricing.futures import Contract
from pricing.messages import tr, tr_later
from pricing.numeric import Floats

_USUAL_POWERS = (0, 3, 4, 6, 8, 9)
_SURELY_WON = 1e9
_MULTIPLE = re.compile(r"[십백천만억조]|\b[mb]n$")
_MULTIPLE_OF_WON = re.compile(r"(?!korean)[a-z.]+ (?:won|krw)(?: 단위)?", re.IGNORECASE)


def with_units(draft: Draft, page_units: Collection[str], prices: Floats) -> Draft:
    """`page_units` are those in the titles of the page's other tables. `prices` are rough, per 10,000."""
    draft = _with_unit_column(draft)
    body = draft.body
    if body.has("unit") or draft.size == "contracts":
        return _beside_row_units(draft, prices)
    own = chosen_unit(draft.options) or body.amount_unit(body.index(draft.size))
    titled = body.titled_units() or list(page_units)
    by_section = [body.units_in(section.rows) for section in body.sections if section.entries]
    if not own and len({AMOUNT_UNITS[units[0]] for units in by_section if units}) > 1:
        draft = draft.with_column("unit", Column(SECTION)).assuming(tr("Each section's title gives its unit."))
        return _beside_row_units(draft, prices)
    if shown := _shown_by_amounts(draft, own, titled, prices):
        return shown
    if not own and (unknown := _strange_units(body, bool(titled))):
        return _asking_the_unit(draft, tr("'{title}' gives a unit that is not understood.", title=unknown[0]))
    if not own and not titled:
        return _in_won(draft)
    if not own and len({AMOUNT_UNITS[unit] for unit in titled}) > 1:
        return _asking_the_unit(draft, tr("The file names the units {units}.", units=listed(titled)))
    draft = _sized_in(draft, own or titled[0])
    if body.size and body.has("value") and not body.amount_unit(body.index("value")) and len(titled) == 1:
        return draft.with_unit("value", titled[0])
    return draft


def _strange_units(body: Body, is_titled: bool) -> list[str]:
    """Unknown multiples of won, such as Tsd. Won, or else lines of units that name no known unit."""
    lines = [text for text in titles_of(body) if is_units_line([text])]
    parts = [part.strip() for text in lines for part in re.split(r"[,/;:()\[\]]", text)]
    multiples = [part for part in parts if _MULTIPLE_OF_WON.fullmatch(part) and not unit_in(part)]
    if multiples or is_titled:
        return multiples
    return [text for text in lines if not stated_units([[text]]) and not re.search("계약|bp|contract", text)]


def _size_roles(draft: Draft) -> list[str]:
    return ["long", "short"] if draft.size == "long" and draft.has("short") else [draft.size]


def _sized_in(draft: Draft, unit: str, evidence: str = "") -> Draft:
    """`evidence` is the heading of the column that shows the unit, where the file does not state it."""
    for role in _size_roles(draft):
        if role == draft.size or draft.options.unit or not draft.body.amount_unit(draft.body.index(role)):
            draft = draft.with_unit(role, unit)
    heading, won = draft.heading(draft.size), 10 ** AMOUNT_UNITS[unit]
    if evidence:
        sentence = tr_later("'{heading}' is read in units of {won:,} won, as '{evidence}' shows.")
        return draft.assuming(tr(sentence, heading=heading, won=won, evidence=evidence), is_of_a_unit=won > 1)
    return draft.assuming(tr("'{heading}' is read in units of {won:,} won.", heading=heading, won=won))


def _in_won(draft: Draft) -> Draft:
    role, heading = draft.size, draft.heading(draft.size)
    if heading.casefold() == role:
        return draft
    figures = figures_in(draft.body.cells(role), role, draft.options)
    is_bare = ~figures.in_won & (np.abs(figures.numbers) > 0)
    if draft.holdings.futures.any():
        is_bare &= [not isinstance(draft.context.instrument(cell), Contract) for cell in draft.body.keys]
    if not is_bare.any():
        return draft
    sentence = tr_later("'{heading}' states no unit and is read as won, which makes {won:,.0f} won in all.")
    won = np.abs(figures.numbers[is_bare]).sum()
    return draft.with_unit(role, "원").assuming(tr(sentence, heading=heading, won=won), is_of_a_unit=True)


def _asking_the_unit(draft: Draft, cause: str) -> Draft:
    choices = []
    for unit in map(unit_of_power, _USUAL_POWERS):
        choices.append(draft.choice(unit, **{role: Column(draft.heading(role), unit) for role in _size_roles(draft)}))
    text = " ".join([cause, tr("What is the unit of '{heading}'?", heading=draft.heading(draft.size))])
    return draft.asking(
        text, choices, f"{draft.options.prefix}unit UNIT", tr("Put the unit in the heading, as face(억).")
    )


def _with_unit_column(draft: Draft) -> Draft:
    """Finds a column whose cells are units, such as 억원 or KRW bn, whatever its heading."""
    if draft.options.unit:
        return draft.without("unit")
    headed = draft.heading("unit")
    for heading in filter(None, (headed, *draft.ignored, draft.heading("currency"))):
        values = draft.values(heading)
        texts = [label_of(cell) for cell in values if cell is not None] if len(values) <= 12 else []
        has_a_multiple = any(AMOUNT_UNITS.get(unit_in(text)) and _MULTIPLE.search(text) for text in texts)
        is_headed = heading == headed and any(not re.fullmatch(r"%|bp|계약|[주좌개]", text) for text in texts)
        if is_headed or (has_a_multiple and all(unit_in(text) in AMOUNT_UNITS for text in texts)):
            sentence = tr("'{heading}' gives each row's unit.", heading=heading)
            return draft.with_column("unit", Column(heading)).assuming(sentence)
    return draft.without("unit") if headed else draft


def _beside_row_units(draft: Draft, prices: Floats) -> Draft:
    """Valuations are in each row's unit, unless the figures show that they have one of their own."""
    body, options = draft.sample, draft.options
    if not body.has("value") or body.amount_unit(body.index("value")):
        return draft
    own = powers_of(body)[0]
    sizes = sizes_of(body, draft.holdings, own, options)
    powers = np.log10(np.abs(sizes.sizes * prices / FACE / draft.numbers(body.heading("value"))))
    rows = np.isfinite(powers)
    if not rows.any() or np.median(np.abs(powers - own)[rows]) < FAR:
        return draft
    return draft.with_unit("value", unit_of_power(round(float(np.median(powers[rows])))))


def _shown_by_amounts(draft: Draft, own: str, titled: Collection[str], prices: Floats) -> Draft | None:
    """With the one pair of units that fits both what is stated and face times price. None if nothing shows one."""
    body = draft.sample
    known = body.heading("value") or body.heading("cost")
    if not body.size or (not known and (own or titled)):
        return None
    sizes = figures_in(body.cells(body.size), "face", draft.options)
    worth = np.abs(np.where(draft.holdings.bonds, sizes.numbers, np.nan)) * prices / FACE
    if not known and not (worth < _SURELY_WON).any():
        return None
    own = own or ("원" if sizes.in_won.any() else "")
    for heading in [known] if known else draft.ignored:
        amounts = figures_in(body.under(heading), "value", draft.options)
        stated = body.amount_unit(body.header.index(heading)) or ("원" if amounts.in_won.any() else "")
        is_value = heading == body.heading("value")
        gap = _gap(powers_between(amounts.numbers, worth), is_value, bool(known or stated), heading)
        if gap is not None and len(pairs := _pairs(gap, own, stated, titled, body.size)) == 1:
            [(face, value)] = pairs
            is_as_stated = face == AMOUNT_UNITS.get(own or next(iter(titled), ""))
            draft = _sized_in(draft, own or unit_of_power(face), "" if is_as_stated else heading)
            return draft.with_unit("value", unit_of_power(value)) if is_value else draft
    return None


def powers_between(first: Floats, second: Floats) -> Floats:
    """By how many powers of ten the first exceeds the second, in each row that has both."""
    powers = np.log10(np.abs(first / second))
    return powers[np.isfinite(powers)]


def _gap(gaps: Floats, is_value: bool, is_an_amount: bool, heading: str) -> int | None:
    """The power of ten between face times price and a column, or None. An unknown column must fit closely."""
    if not len(gaps):
        return None
    gap = round(float(np.median(gaps)))
    misses = np.abs(gaps - gap)
    if is_value:
        return gap if np.median(misses) < FAR else None
    if is_an_amount:
        return gap if (misses < FAR / 2).all() else None
    is_close = (misses < (0.008 if len(gaps) > 1 else 5e-5)).all()
    return gap if is_close and gap in _USUAL_POWERS[1:] and not is_of_another_kind(heading) else None


def _pairs(gap: int, own: str, stated: str, titled: Collection[str], size: str) -> list[tuple[int, int]]:
    """Powers for the faces and for the amounts. A title's unit may be that of either."""
    named = {AMOUNT_UNITS[unit] for unit in titled}
    faces = [AMOUNT_UNITS[own]] if own else sorted({*_USUAL_POWERS, *named})
    amounts = [AMOUNT_UNITS[stated]] if stated else _USUAL_POWERS
    pairs = [(face, face - gap) for face in faces if face - gap in amounts]
    if own or stated:
        return pairs
    if not named:
        return [pair for pair in pairs if 0 in pair]
    fully = [pair for pair in pairs if named.issuperset(pair)]
    partly = [pair for pair in pairs if named.intersection(pair)]
    if size != "face" and gap in (3, 4):  # 수량 may count bonds, and then a title's won is for the amounts
        return fully or [(face, amount) for face, amount in partly if amount == 0 and 0 in named] or partly
    return fully or [pair for pair in partly if 0 in pair] or partly
