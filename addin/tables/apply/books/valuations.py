"""A row's valuation: it stands in for a face, a price or a sign that is lacking, and is compared with those given."""

from dataclasses import replace

import numpy as np

from addin.cells.kinds import LOWEST_PRICE
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.entries import Entries
from addin.tables.apply.books.marks import Pricer, compared, conflict, nominal_bonds
from addin.tables.apply.books.sizes import power_of
from addin.tables.apply.columns import Mask, failing, first_problems
from addin.tables.text.figures import last_digit
from pricing.bonds import FACE, Bond
from pricing.errors import Unreadable
from pricing.findings import detail
from pricing.futures.contracts import POINT_VALUE
from pricing.messages import tr
from pricing.numeric import Floats

FAR = 0.35
"""In powers of ten: a price that is only roughly known may be off by half."""

_FUTURES_PRICES = (70.0, 250.0)
_USUAL_YIELD = 0.035


def signed_by_valuations(entries: Entries) -> Entries:
    """Some lists show a short by its valuation alone."""
    values, holdings = entries.figure("value"), entries.holdings
    short = holdings.bonds & entries.sound & (values < 0) & (entries.sizes > 0)
    has_sides = entries.has("side") | np.isin(entries.body, entries.body[holdings.bonds & (entries.sizes < 0)])
    problem = Unreadable("side", tr("it is long, but its valuation is negative; correct one"))
    short_futures = (
        holdings.futures & (entries.sizes > 0) & (values < -_FUTURES_PRICES[0] * POINT_VALUE * entries.sizes)
    )
    turned = (short | short_futures) & ~has_sides
    entries = replace(entries, sizes=np.where(turned, -entries.sizes, entries.sizes)).failed(
        failing(short & has_sides, problem)
    )
    if not turned.any():
        return entries
    note = tr("The valuation is negative on line {lines}, which is read as short.", lines=entries.lines(turned))
    return entries.noting(detail(note, entries.bodies[0].page.name))


def own_prices(entries: Entries, pricer: Pricer, rows: Mask) -> Floats:
    """Dirty, from each row's yield or else its price."""
    prices = pricer.price(rows, entries.yields)
    return np.where(np.isnan(prices), entries.prices, prices)


def rough_prices(prices: Floats, pricer: Pricer, rows: Mask) -> Floats:
    """With the gaps filled well enough to tell a power of ten."""
    usual = pricer.price(rows & np.isnan(prices), np.full(len(rows), _USUAL_YIELD))
    return np.where(np.isnan(prices), np.where(np.isnan(usual), FACE, usual), prices)


def with_valuations(entries: Entries, pricer: Pricer, context: Context) -> Entries:
    values = entries.figure("value")
    bonds = entries.holdings.bonds & entries.sound & (np.abs(values) > 0)
    prices, sized = own_prices(entries, pricer, bonds), bonds & (np.abs(entries.sizes) > 0)
    unsized = bonds & ~np.isin(entries.body, entries.body[sized])
    entries = _cash_and_futures(entries, values)
    if unsized.any():
        entries = _faces(entries, unsized, prices, context)
    return _compared(entries, bonds & ~unsized, prices, pricer, context) if sized.any() else entries


def _cash_and_futures(entries: Entries, values: Floats) -> Entries:
    """In an ETF's list the quantity of cash may be 1, or nothing, and a future may have no price."""
    is_short, cash = (entries.sizes < 0) | (entries.signs < 0), entries.holdings.cash
    valued = cash & ((np.abs(values) > 0) | (np.isnan(entries.sizes) & (values == 0)))
    with np.errstate(all="ignore"):
        points = np.abs(values / entries.sizes) / POINT_VALUE
    is_priced = entries.holdings.futures & np.isnan(entries.prices) & (points > _FUTURES_PRICES[0])
    return replace(
        entries,
        sizes=np.where(valued, np.where(is_short, -np.abs(values), values), entries.sizes),
        prices=np.where(is_priced & (points < _FUTURES_PRICES[1]), points.round(2), entries.prices),
    )


def _faces(entries: Entries, rows: Mask, prices: Floats, context: Context) -> Entries:
    """For a list that gives valuations and no faces. A row with no price to work one from keeps only its valuation."""
    if context.price_of and (rows & np.isnan(prices)).any():
        held = entries.holdings.distinct
        at_market = np.array([context.price_of(each) if isinstance(each, Bond) else np.nan for each in held])
        prices = np.where(np.isnan(prices), at_market[entries.holdings.codes], prices)
    faces = entries.figure("value") / prices * FACE / np.nan_to_num(entries.figure("index_ratio"), nan=1)
    sizes = np.where(rows, np.where(entries.signs < 0, -np.abs(faces), faces), entries.sizes)
    note = detail(tr("Each face is worked from the valuation and the price."), entries.bodies[0].page.name)
    return replace(entries, sizes=sizes).noting(note) if (rows & ~np.isnan(faces)).any() else entries


def _compared(entries: Entries, rows: Mask, prices: Floats, pricer: Pricer, context: Context) -> Entries:
    values, scales = entries.figure("value"), _value_scales(entries)
    with np.errstate(all="ignore"):
        implied = np.abs(values / entries.sizes) * FACE
        blur = implied * scales * last_digit(values / scales) / np.abs(values)
        slack = blur + implied * _face_rounding(entries)
        gaps = np.abs(np.log10(implied / rough_prices(prices, pricer, rows)))
    is_far = rows & ((entries.sizes == 0) | (gaps > FAR + 0.15 * np.isnan(prices)) & (slack < 0.3 * implied))
    entries = entries.failed(failing(is_far, lambda row: _cannot_be_worth(entries.sizes[row], values[row])))
    entries = _with_index_ratios(entries, rows & entries.holdings.linkers & entries.sound, implied / prices)
    rows = rows & nominal_bonds(entries) & np.isfinite(implied)
    has_price = ~np.isnan(entries.prices)
    entries = compared(entries, pricer, np.where(rows & ~has_price, implied, np.nan), "value", context, slack)
    entries = _against_prices(entries, rows & has_price, implied, slack, pricer, context)
    has_marks = entries.has("yield") | entries.has("accrued") | np.isin(entries.body, entries.body[rows & has_price])
    unmarked = rows & ~has_marks & (blur < 0.5) & (implied >= LOWEST_PRICE)
    if not unmarked.any():
        return entries
    note = detail(tr("Each bond's own price is its valuation over its face."), entries.bodies[0].page.name)
    prices, is_clean = np.where(unmarked, implied, entries.prices), entries.is_clean & ~unmarked
    return replace(entries, prices=prices, is_clean=is_clean).noting(note)


def _cannot_be_worth(face: float, value: float) -> Unreadable:
    reason = tr(
        "a face of {face:,.0f} cannot be worth {value:,.0f}; correct one, or check the units", face=face, value=value
    )
    return Unreadable("face", reason)


def _against_prices(
    entries: Entries, rows: Mask, implied: Floats, slack: Floats, pricer: Pricer, context: Context
) -> Entries:
    """A valuation may or may not hold the accrued interest."""
    if not rows.any() or not pricer.settles:
        return entries
    gaps, accrued = np.abs(implied - entries.prices), np.nan_to_num(pricer.accrued(rows))
    off = rows & (gaps > slack + 1.5) & (np.abs(gaps - accrued) > slack + 6)
    doubts = failing(
        off, lambda row: conflict(entries, row, ("price", entries.prices[row]), ("value", implied[row]), context)
    )
    return replace(entries, doubts=first_problems(entries.doubts, doubts))


def _with_index_ratios(entries: Entries, linkers: Mask, ratios: Floats) -> Entries:
    shown = linkers & np.isnan(entries.figure("index_ratio")) & ~np.isnan(entries.yields) & (ratios > 1.01)
    if not shown.any():
        return entries
    figures = {**entries.figures, "index_ratio": np.where(shown, ratios, entries.figure("index_ratio"))}
    note = tr("The valuation gives the index ratio of the linker on line {lines}.", lines=entries.lines(shown))
    return replace(entries, figures=figures).noting(detail(note, entries.bodies[0].page.name))


def _value_scales(entries: Entries) -> Floats:
    own = np.array([power_of(body, "value") for body in entries.bodies])[entries.body]
    return 10.0 ** np.where(entries.has("unit") & (own == 0), entries.powers, own)


def _face_rounding(entries: Entries) -> Floats:
    """As a share of each face. One in 억 that is not round has been rounded."""
    scales = np.power(10.0, entries.powers, dtype=np.float64)
    is_rounded = (np.nan_to_num(entries.written / scales) % 5 != 0) & (entries.powers > 0)
    return np.where(is_rounded, scales * last_digit(entries.written / scales) / np.abs(entries.written) / 2, 0.0)
