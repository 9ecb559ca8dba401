"""Pages and a layout make the series and the quotes of a market or a history."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from addin.cells.futures import FUTURES_PRICE
from addin.cells.labels import is_missing
from addin.files.pages import OVERFULL, Page
from addin.files.settings import FileOptions
from addin.tables.apply.columns import figures_in
from addin.tables.apply.cutting import missing_headings, refuse_several_sheets
from addin.tables.apply.rates.parts import lists_instruments
from addin.tables.apply.rates.quotes import quote_entries
from addin.tables.apply.rates.raw_series import Melted, RawSeries, melt
from addin.tables.apply.rates.series import Rates, Ruled, rates_of, read_cells
from addin.tables.layout.series import Series, series_named
from addin.tables.layout.value import IGNORE, Layout, SeriesRule, TableKind
from addin.tables.text.instruments import quotable
from pricing.bonds import Bond
from pricing.errors import Unreadable
from pricing.futures import Contract
from pricing.market import Entry, Quote
from pricing.messages import tr


class RateTable(NamedTuple):
    """What one page holds."""

    layout: Layout
    options: FileOptions
    melted: Melted
    rates: list[Rates]
    entries: list[Entry]


def apply_rates(
    pages: Sequence[Page], layout: Layout, options: FileOptions, is_wanted: Callable[[Series], bool]
) -> list[RateTable]:
    """One for each page that has any of the layout's tables. A series that is not wanted is not read."""
    found = [melted for page in pages if (melted := melt(page, layout, options)).bodies]
    present = {id(body.block) for melted in found for body in melted.bodies}
    for block in (block for block in layout.all_blocks if id(block) not in present):
        raise missing_headings(pages, block, layout)
    refuse_several_sheets([melted.page for melted in found], layout)
    return [_table(melted, layout, options, is_wanted) for melted in found]


def _table(melted: Melted, layout: Layout, options: FileOptions, is_wanted: Callable[[Series], bool]) -> RateTable:
    wanted, entries, taken = list[Ruled](), list[Entry](), set[tuple[int, int]]()
    for raw, rule in zip(melted.raw_series, melted.rules, strict=True):
        if rule and lists_instruments(raw.body):
            taken.update((id(raw.body.block), row) for row in raw.rows)
        if rule is None or rule.name == IGNORE:
            continue
        if held := quotable(rule.name):
            entries += _entries_of(raw, rule, held, options)
        elif not (series := series_named(rule.name)):
            reason = tr("'{name}' is no series, bond or future; name it as KTB 3Y or IRS 3Y are named", name=rule.name)
            raise Unreadable(tr("{file}, key '{key}'", file=layout.name, key="series.name"), reason)
        elif is_wanted(series):
            wanted.append(Ruled(rule, series, raw))
    for part in (part for part in melted.parts if layout.table is TableKind.MARKET and lists_instruments(part.body)):
        # A row that is no series may be a bond that a position knows by its terms.
        kept = [(id(part.body.block), row) not in taken for row in part.body.rows]
        entries += quote_entries(part if all(kept) else part.only(kept), options) if any(kept) else []
    slipped = {part.body.rows[entry] for part in melted.parts for entry in part.body.overfull()}
    return RateTable(
        layout, options, melted, [_unless_slipped(each, slipped) for each in rates_of(wanted, options)], entries
    )


def _unless_slipped(rates: Rates, slipped: set[int]) -> Rates:
    """A row with too many fields fails each series that it has."""
    rows = slipped and slipped.intersection(rates.raw.rows)
    return rates._replace(problem=Unreadable(rates.raw.body.page.place(min(rows)), tr(OVERFULL))) if rows else rates


def _entries_of(raw: RawSeries, rule: SeriesRule, held: Bond | Contract, options: FileOptions) -> Iterator[Entry]:
    """A series that is named as a bond holds its yields, and one named as a contract its prices."""
    if isinstance(held, Contract):
        prices, _, failed = figures_in(raw.cells, "price", options, FUTURES_PRICE)
        quotes = [Quote(price=price) for price in prices.tolist()]
        reasons = {at: problem.reason for at, problem in failed.items() if not is_missing(raw.cells[at])}
    else:
        yields, reasons, _ = read_cells(raw, raw.cells, rule.unit, options)
        quotes = list(map(Quote, yields.tolist()))
    page = raw.body.page
    for at, (quote, day, place) in enumerate(zip(quotes, raw.days, page.places(raw.rows), strict=True)):
        yield Entry(held, Unreadable(raw.place(at), reasons[at]) if at in reasons else quote, day, page.name, place)
