"""The rows of a market that quote a bond or a contract, each with its date and its venue."""

import math
from collections.abc import Sequence
from itertools import repeat
from typing import TypeAlias

import numpy as np

from addin.cells.errors import InheritedError, error_name
from addin.cells.futures import FUTURES_PRICE
from addin.cells.grid import Cell
from addin.cells.kinds import PRICE
from addin.cells.labels import is_missing, label_of
from addin.cells.text import parse_number
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.columns import bad_dates, by_cell, days_in, errors_in, figures_in, overfull_entries, rates_in
from addin.tables.apply.rates.parts import Part
from addin.tables.layout.roles import QUOTE_ROLES
from addin.tables.layout.value import Column
from addin.tables.text.dates import dates_in
from addin.tables.text.figures import all_scaled, numbers_in, with_blanks
from addin.tables.text.instruments import are_the_same, name_against_code, quotables, terms_against_name
from pricing.batches import Problems
from pricing.bonds import Bond, BondKind
from pricing.bonds.spelling import compact
from pricing.errors import PricingError, Unreadable
from pricing.futures import Contract
from pricing.market import Entry, Quote, Venue

FAILED_QUOTE = "failed"
"""What our own tables have in place of a quote that could not be read. It fails its holders."""

_Quotable: TypeAlias = Bond | Contract | None


def quote_entries(part: Part, options: FileOptions) -> list[Entry]:
    """A row that contradicts itself fails its instrument, or both of them where its name and its code differ."""
    body, places = part.body, part.body.page.places(part.body.rows)
    named, coded = quotables(body.cells("instrument")), quotables(body.cells("isin"))
    held = [name if type(name) is Contract else code or name for name, code in zip(named, coded, strict=True)]
    quotes, prices, problems = _quotes(body, held, options)
    differing = [at for at, code in enumerate(coded) if code and named[at] and not are_the_same(named[at], code)]
    problems |= _against_terms(body, held) | {at: name_against_code(named[at], coded[at]) for at in differing}
    for at, problem in (problems | overfull_entries(body)).items():
        is_inherited = isinstance(problem, InheritedError)
        quotes[at] = problem.about(places[at]) if is_inherited else Unreadable(places[at], str(problem))
    names = by_cell(_names, list(zip(body.cells("instrument"), body.cells("isin"), strict=True)))
    ratios, pages = by_cell(_index_ratio, body.cells("index_ratio")), repeat(body.page.name)
    entries = list(map(Entry, held, quotes, part.days, pages, places, names, _venues(part), prices, ratios))
    return entries + [entries[at]._replace(held=named[at] if held[at] is coded[at] else coded[at]) for at in differing]


def _names(cells: tuple[Cell, ...]) -> tuple[str, ...]:
    return tuple(compact(label_of(cell)) for cell in cells if cell is not None)


def _index_ratio(cell: Cell) -> float | str | None:
    return None if is_missing(cell) else parse_number(label_of(cell)) or label_of(cell)


def _quotes(
    body: Body, held: Sequence[_Quotable], options: FileOptions
) -> tuple[list[Quote | PricingError], list[float], Problems]:
    """Each row's quote, and the price beside its yield. A bond's price counts only where it has no yield."""
    yields, problems = np.full(len(held), np.nan), Problems()
    if body.has("yield"):
        rates = rates_in(body, "yield", body.cells("yield"), options)
        linkers = [at for at in rates.doubtful if getattr(held[at], "kind", None) is BondKind.LINKER]
        yields, problems = rates.values, rates.errors("yield", may_be_low=np.isin(np.arange(len(held)), linkers))
    cells, lacks_yield = body.cells("price"), np.isnan(yields)
    prices = numbers_in(cells, options)
    if body.has("price") and body.block.columns["price"].unit == "100":
        prices = all_scaled(prices, 2)
        cells = [cell if math.isnan(price) else price for price, cell in zip(prices.tolist(), cells, strict=True)]
    marks, _, bad = figures_in(cells, "price", options, PRICE)
    problems = {at: why for at, why in bad.items() if lacks_yield[at] and not error_name(cells[at])} | problems
    marks[~lacks_yield] = np.nan
    for at in [at for at, each in enumerate(held) if type(each) is Contract]:
        found = figures_in([_futures_price(body, body.rows[at])], "price", options, FUTURES_PRICE)
        yields[at], marks[at] = np.nan, found.numbers[0]
        problems.pop(at, None)
        if found.problems:
            problems[at] = found.problems[0]
    if not options.has_flags:  # In a range, an Excel error passes to the holders.
        for role in QUOTE_ROLES:
            problems = errors_in(body.cells(role), np.isnan(yields) & np.isnan(marks), role) | problems
    settles = days_in(body, "settle", options)
    problems |= bad_dates(body.cells("settle"), settles, "settle")
    # Two quotes are equal only where their gaps are the very same NaN.
    quotes = map(Quote, with_blanks(yields, math.nan), with_blanks(marks, math.nan), settles)
    return list(quotes), prices.tolist(), problems


def _futures_price(body: Body, row: int) -> Cell:
    """A contract's mark is its settlement price, which an untraded one has too; else its close."""
    cells = (body.cell(row, role) for role in ("settlement", "price", "close"))
    given = (cell for cell in cells if not is_missing(cell) and parse_number(label_of(cell)) != 0)
    return next(given, FAILED_QUOTE if body.cell(row, "yield") == FAILED_QUOTE else None)


def _venues(part: Part) -> list[Venue]:
    """By the words that the layout lists, in the row's `venue` or in a title. KRX also marks a night's name."""
    body, titles = part.body, " ".join(part.titles).casefold()
    listed = body.block.columns.get("venue", Column()).codes
    codes = [(code.casefold(), Venue[name.upper()]) for name, each in listed.items() for code in each]
    nights = [code for code, venue in codes if venue is Venue.NIGHT]

    def venue_of(cell: Cell) -> Venue:
        """A title may cover both sessions, so only the row itself can be of the night."""
        own = label_of(cell).casefold()
        named = (venue for code, venue in codes if code in own or (venue is not Venue.NIGHT and code in titles))
        return max(named, default=Venue.UNNAMED)

    venues = by_cell(venue_of, body.under("" if body.index("venue") is None else body.heading("venue")))
    names = [name.casefold() if isinstance(name, str) else "" for name in body.cells("instrument")]
    for code in nights:
        venues = [Venue.NIGHT if code in name else venue for name, venue in zip(names, venues, strict=True)]
    return venues


def _against_terms(body: Body, held: Sequence[_Quotable]) -> Problems:
    """The known bonds whose rows give another coupon or maturity."""

    def contradiction(row: tuple[_Quotable, Cell, Cell]) -> PricingError | None:
        bond, coupon, maturity = row
        if not isinstance(bond, Bond):
            return None
        rate, days = parse_number(label_of(coupon).removesuffix("%")) or 0, dates_in(label_of(maturity))
        nearest = min(rate, rate / 100, key=lambda each: abs(each - bond.coupon))
        return terms_against_name(bond, nearest, days[0] if days else None)

    if not body.playing("coupon", "maturity"):
        return {}
    rows = list(zip(held, body.cells("coupon"), body.cells("maturity"), strict=True))
    return {entry: problem for entry, problem in enumerate(by_cell(contradiction, rows)) if problem}
