"""A row's valuation: it stands in for a face, a price or a sign that is lacking, and is compared with those given."""

from dataclasses import replace

import numpy as np

from addin.cells.kinds import LOWEST_PRICE
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.entries import Entries
from addin.tables.apply.books.marks import Pricer, compared, made_dirty, nominal_bonds, with_conflicts
from addin.tables.apply.books.sizes import power_of
from addin.tables.apply.columns import Mask, failing
from addin.tables.text.figures import last_digit
from pricing.bonds import FACE, Bond
from pricing.errors import Unreadable
from pricing.futures.contracts import POINT_VALUE
from pricing.messages import tr, tr_later
from pricing.numeric import Floats

FAR = 0.35
"""In powers of ten: a price that is only roughly known may be off by half."""

_LEAST_POINTS, _MOST_POINTS = 70.0, 250.0  # the range of a future's price
_USUAL_YIELD = 0.035


def signed_by_valuations(entries: Entries) -> Entries:
    """Some lists show a short by its valuation alone."""
    values, holdings = entries.figure("value"), entries.holdings
    short = holdings.bonds & entries.sound & (values < 0) & (entries.sizes > 0)
    has_sides = entries.has("side") | entries.in_a_body_with(holdings.bonds & (entries.sizes < 0))
    problem = Unreadable("side", tr("it is long, but its valuation is negative; correct one"))
    least_worth = _LEAST_POINTS * POINT_VALUE * entries.sizes
    short_futures = holdings.futures & (entries.sizes > 0) & (values < -least_worth)
    turned = (short | short_futures) & ~has_sides
    entries = entries.failed(failing(short & has_sides, problem))
    if not turned.any():
        return entries
    note = tr("The valuation is negative on line {lines}, which is read as short.", lines=entries.lines(turned))
    return replace(entries, sizes=np.where(turned, -entries.sizes, entries.sizes)).with_detail(note)


def own_prices(entries: Entries, pricer: Pricer, rows: Mask) -> Floats:
    """Each row's dirty price, from its yield or else from its price."""
    prices = pricer.price(rows, entries.yields)
    return np.where(np.isnan(prices), entries.prices, prices)


def rough_prices(prices: Floats, pricer: Pricer, rows: Mask) -> Floats:
    """The prices, with their gaps filled well enough to tell a power of ten."""
    usual = pricer.price(rows & np.isnan(prices), np.full(len(rows), _USUAL_YIELD))
    return np.where(np.isnan(prices), np.where(np.isnan(usual), FACE, usual), prices)


def with_marks(entries: Entries, pricer: Pricer, context: Context) -> Entries:
    """Makes the prices dirty, and checks the yields, the prices and the valuations against each other."""
    entries = made_dirty(entries, pricer, context)
    entries = compared(entries, pricer, entries.prices, "price", context)
    if "value" not in entries.figures:
        return entries
    values = entries.figure("value")
    bonds = entries.holdings.bonds & entries.sound & (np.abs(values) > 0)
    prices, sized = own_prices(entries, pricer, bonds), bonds & (np.abs(entries.sizes) > 0)
    unsized = bonds & ~entries.in_a_body_with(sized)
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
    is_priced = entries.holdings.futures & np.isnan(entries.prices) & (points > _LEAST_POINTS) & (points < _MOST_POINTS)
    sizes = np.where(valued, np.where(is_short, -np.abs(values), values), entries.sizes)
    return replace(entries, sizes=sizes, prices=np.where(is_priced, points.round(2), entries.prices))


def _faces(entries: Entries, rows: Mask, prices: Floats, context: Context) -> Entries:
    """For a list that gives valuations and no faces. A row with no price to work one from keeps only its valuation."""
    if context.price_of and (rows & np.isnan(prices)).any():
        held = entries.holdings.distinct
        at_market = np.array([context.price_of(each) if isinstance(each, Bond) else np.nan for each in held])
        prices = np.where(np.isnan(prices), at_market[entries.holdings.codes], prices)
    faces = entries.figure("value") / prices * FACE / np.nan_to_num(entries.figure("index_ratio"), nan=1)
    sizes = np.where(rows, np.where(entries.signs < 0, -np.abs(faces), faces), entries.sizes)
    note = tr("Each face is worked from the valuation and the price.")
    return replace(entries, sizes=sizes).with_detail(note) if (rows & ~np.isnan(faces)).any() else entries


def _compared(entries: Entries, rows: Mask, prices: Floats, pricer: Pricer, context: Context) -> Entries:
    """Compares the price that each valuation implies with the row's own. A row that has none takes the implied one."""
    values, scales = entries.figure("value"), _value_scales(entries)
    with np.errstate(all="ignore"):
        implied = np.abs(values / entries.sizes) * FACE
        blur = implied * scales * last_digit(values / scales) / np.abs(values)  # from the valuation's rounding
        slack = blur + implied * _face_rounding(entries)
        gaps = np.abs(np.log10(implied / rough_prices(prices, pricer, rows)))
    is_far = (gaps > np.where(np.isnan(prices), FAR + 0.15, FAR)) & (slack < 0.3 * implied)
    reason = tr_later("a face of {face:,.0f} cannot be worth {value:,.0f}; correct one, or check the units")
    wrong = rows & (is_far | (entries.sizes == 0))
    problems = failing(wrong, lambda row: Unreadable("face", tr(reason, face=entries.sizes[row], value=values[row])))
    entries = entries.failed(problems)
    entries = _with_index_ratios(entries, rows & entries.holdings.linkers & entries.sound, implied / prices)
    rows = rows & nominal_bonds(entries) & np.isfinite(implied)
    has_price = ~np.isnan(entries.prices)
    entries = compared(entries, pricer, np.where(rows & ~has_price, implied, np.nan), "value", context, slack)
    entries = _against_prices(entries, rows & has_price, implied, slack, pricer, context)
    has_marks = entries.has("yield") | entries.has("accrued") | entries.in_a_body_with(rows & has_price)
    unmarked = rows & ~has_marks & (blur < 0.5) & (implied >= LOWEST_PRICE)
    if not unmarked.any():
        return entries
    prices = np.where(unmarked, implied, entries.prices)
    entries = replace(entries, prices=prices, is_clean=entries.is_clean & ~unmarked)
    return entries.with_detail(tr("Each bond's own price is its valuation over its face."))


def _against_prices(
    entries: Entries, rows: Mask, implied: Floats, slack: Floats, pricer: Pricer, context: Context
) -> Entries:
    """A valuation may or may not hold the accrued interest."""
    if not rows.any() or not pricer.settles:
        return entries
    gaps, accrued = np.abs(implied - entries.prices), np.nan_to_num(pricer.accrued(rows))
    off = rows & (gaps > slack + 1.5) & (np.abs(gaps - accrued) > slack + 6)
    return with_conflicts(entries, off, {"price": entries.prices, "value": implied}, context.options)


def _with_index_ratios(entries: Entries, linkers: Mask, ratios: Floats) -> Entries:
    shown = linkers & np.isnan(entries.figure("index_ratio")) & ~np.isnan(entries.yields) & (ratios > 1.01)
    if not shown.any():
        return entries
    figures = {**entries.figures, "index_ratio": np.where(shown, ratios, entries.figure("index_ratio"))}
    note = tr("The valuation gives the index ratio of the linker on line {lines}.", lines=entries.lines(shown))
    return replace(entries, figures=figures).with_detail(note)


def _value_scales(entries: Entries) -> Floats:
    own = np.array([power_of(body, "value") for body in entries.bodies])[entries.body]
    return 10.0 ** np.where(entries.has("unit") & (own == 0), entries.powers, own)


def _face_rounding(entries: Entries) -> Floats:
    """The share of each face that rounding may have changed. A face in 억 that is not round has been rounded."""
    scales = np.power(10.0, entries.powers, dtype=np.float64)
    is_rounded = (np.nan_to_num(entries.written / scales) % 5 != 0) & (entries.powers > 0)
    return np.where(is_rounded, scales * last_digit(entries.written / scales) / np.abs(entries.written) / 2, 0.0)
