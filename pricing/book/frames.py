"""Positions, trades and a market from DataFrames, under their English headings and in this package's units."""

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from pricing.batches import Problems
from pricing.bonds import FACE, Bond, BondKind
from pricing.bonds.spelling import compact
from pricing.curves import History
from pricing.dates import parse_tenor
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.futures import Contract
from pricing.market import (
    CALL,
    CD,
    CD_1M,
    IRS,
    KOFR,
    KTB,
    MSB,
    OIS,
    Day,
    Entry,
    Quote,
    QuoteTable,
    RateSeries,
    StaticData,
)
from pricing.market.day import plain_date
from pricing.market.descriptions import Description, OwnQuote, half_filled
from pricing.market.history import Histories
from pricing.market.market import CD_TENOR, SHORT_RATES
from pricing.messages import tr
from pricing.numeric import MAX_RATE, Floats
from pricing.products import Held, identify, kind_of, product_of
from pricing.products.identity import described, quantities_of
from pricing.products.positions import Positions, Trades
from pricing.products.unsized import stand_ins

if TYPE_CHECKING:
    from pandas import DataFrame

Read = TypeVar("Read")

_SHORT_RATES = dict.fromkeys(("CD", "CD91", "CD91D", "CD3M"), CD) | {"CD1M": CD_1M, "CALL": CALL, "KOFR": KOFR}
_CURVES = dict.fromkeys(("", "KTB", "국고", "국고채"), KTB) | {"IRS": IRS, "OIS": OIS, "MSB": MSB, "통안": MSB}
_BOND_KINDS = {str(kind): kind for kind in BondKind}
_SIDES = dict.fromkeys(("buy", "long", "receive", "매수"), 1.0) | dict.fromkeys(("sell", "short", "pay", "매도"), -1.0)


class _Table:
    """A DataFrame's columns, with blanks as None. An unreadable cell is recorded as its row's problem."""

    def __init__(self, frame: "DataFrame", name: str) -> None:
        if not hasattr(frame, "columns"):
            raise Unreadable(name, tr("a {kind} is given; give a pandas DataFrame", kind=type(frame).__name__))
        frame = frame.reset_index() if any(frame.index.names) else frame
        cells = frame.astype(object).where(frame.notna(), None)
        self.columns = {
            str(heading): [None if isinstance(cell, str) and not cell.strip() else cell for cell in column]
            for heading, column in cells.items()
        }
        self._by_role = {heading.strip().casefold(): column for heading, column in self.columns.items()}
        if len(self._by_role) < frame.shape[1]:
            raise Unreadable(name, tr("two columns have the same heading; keep one"))
        self.name, self.count, self.problems = name, len(frame), Problems()
        self._read: dict[str, list[Any]] = {}

    def require(self, *roles: str) -> None:
        if self.count and not any(role in self._by_role for role in roles):
            raise Missing(self.name, tr("it has no column headed {headings}; add one", headings=" / ".join(roles)))

    def has(self, role: str) -> bool:
        return role in self._by_role

    def cells(self, *roles: str) -> list[object]:
        return next((self._by_role[role] for role in roles if role in self._by_role), [None] * self.count)

    def read(self, role: str, reader: Callable[[object], Read]) -> list[Read | None]:
        """The column's values. They are kept, so a role must always be given the same reader."""
        if role in self._read:
            return self._read[role]
        values: list[Read | None] = []
        for row, cell in enumerate(self.cells(role)):
            try:
                values.append(None if cell is None else reader(cell))
            except PricingError as problem:
                values.append(None)
                self.problems.setdefault(row, problem.about(role))
        self._read[role] = values
        return values

    def numbers(self, role: str, are_rates: bool = False) -> Floats:
        return np.array(self.read(role, _rate if are_rates else _number), dtype=np.float64)

    def dates(self, role: str) -> list[date | None]:
        return self.read(role, lambda cell: plain_date(cell, role))  # type: ignore[arg-type]

    def fail(self, failed: np.ndarray, problem: PricingError) -> None:
        self.problems = dict.fromkeys(np.flatnonzero(failed).tolist(), problem) | self.problems


def positions_from_frame(
    frame: "DataFrame", static: StaticData, name: str = "positions", day: Day | None = None
) -> Positions:
    """The positions in a DataFrame. `day` is the day on which they will be valued."""
    table = _Table(frame, name)
    if len(days := set(table.dates("date")) - {None}) > 1:
        raise Unreadable(name, tr("it has several dates, whose positions would be added up; select one"))
    dated = next(iter(days), None)
    return replace(_positions(table, static, day=day, dated=dated), day=dated)


def trades_from_frame(frame: "DataFrame", static: StaticData, book: Iterable[Held | None] = ()) -> Trades:
    """The trades in a DataFrame. A trade may name any bond in `book` without repeating its terms."""
    table = _Table(frame, "trades")
    table.require("date")
    dates, settles = table.dates("date"), table.dates("settle")
    return Trades(_positions(table, static, book), dates, settles)


def quotes_from_frame(frame: "DataFrame", static: StaticData, name: str, book: Iterable[Held | None]) -> QuoteTable:
    """The quotes in a DataFrame. A quote may name any instrument in `book` without repeating its terms."""
    table = _Table(frame, name)
    table.require("instrument")
    table.require("yield", "price")
    yields, prices = table.numbers("yield", are_rates=True).tolist(), table.numbers("price")
    dates, settles, ratios = table.dates("date"), table.dates("settle"), table.read("index_ratio", _number)
    instruments = _instruments(table, _descriptions(table, None, static), static, ())
    claimed = {compact(str(each)) for each in set(book) if each}
    _check_prices(table, instruments, prices)
    entries, rates = list[Entry](), dict[tuple[str, float], dict[date | None, float]]()
    for row, (label, held) in enumerate(zip(table.cells("instrument"), instruments, strict=True)):
        problem, ytm, price = table.problems.get(row), yields[row], float(prices[row])
        is_unknown = problem is not None and held is None
        if point := None if held else _curve_point(str(label or "?")):
            if problem and not is_unknown:
                raise Unreadable(name, str(problem), [row])
            if not math.isnan(ytm) and rates.setdefault(point, {}).setdefault(dates[row], ytm) != ytm:
                raise Unreadable(name, tr("{name} is quoted twice, differently; keep one quote", name=label), [row])
        elif isinstance(held, Bond | Contract) or compact(str(label)) in claimed:
            quote = Quote(ytm, price if math.isnan(ytm) or isinstance(held, Contract) else math.nan, settles[row])
            place, names = tr("{table}, row {row}", table=name, row=row + 1), (compact(str(label)),)
            quoted = held if isinstance(held, Bond | Contract) else None
            entry = Entry(quoted, quote if is_unknown else problem or quote, dates[row], name, place, names)
            entries.append(entry._replace(second_price=price, index_ratio=ratios[row]))
        elif label is not None:
            raise Unreadable(name, str(problem or tr("'{name}' cannot be quoted; drop the row", name=label)), [row])
    return QuoteTable(name, entries, [RateSeries(*point, by_day) for point, by_day in rates.items()])


def histories_from_frame(frame: "DataFrame") -> Histories:
    """Histories from decimal rates by date, headed 3Y, IRS 3Y, 회사채 AA- 3Y and so on. A number is a KTB tenor in
    years.
    """
    frame = frame.set_index("date") if "date" in frame.columns else frame
    columns: dict[str, dict[float, object]] = {}
    for label in frame.columns:
        point = _curve_point(label) if isinstance(label, str) else (KTB, label)
        if point is None:
            raise Unreadable(
                "history",
                tr("'{name}' is not the name of a rate series; use a heading such as 3Y or IRS 3Y", name=label),
            )
        if columns.setdefault(point[0], {}).setdefault(point[1], label) != label:
            raise Unreadable("history", tr("{name} is quoted twice, differently; keep one quote", name=label))
    if KTB not in columns:
        raise Missing("history", tr("it has no column headed {headings}; add one", headings="3Y, 10Y"))
    if IRS in columns and CD in columns:
        columns[IRS].setdefault(CD_TENOR, columns[CD][0])
    return {
        curve: History.of(frame.index, labels, frame[list(labels.values())].to_numpy(np.float64, na_value=np.nan))
        for curve, labels in columns.items()
        if curve not in SHORT_RATES
    }


def _curve_point(label: str) -> tuple[str, float] | None:
    """The curve and tenor of a label such as `IRS 3Y`. A bare tenor is a KTB's, and an unknown curve is a sector."""
    if short_rate := _SHORT_RATES.get(compact(label)):
        return short_rate, 0
    curve, _, tenor = label.strip().rpartition(" ")
    with suppress(PricingError):
        if not curve or not tenor[-1].isdigit():
            return _CURVES.get(compact(curve), curve.casefold()), parse_tenor(tenor)
    return None


def _positions(
    table: _Table,
    static: StaticData,
    book: Iterable[Held | None] = (),
    day: Day | None = None,
    dated: date | None = None,
) -> Positions:
    _refuse_unread_sides(table)
    table.require("instrument", "bond")
    table.require("face", "contracts", "quantity", "value")
    rows = _descriptions(table, day.settle if day else None, static)
    instruments = _instruments(table, rows, static, book)
    units = np.array([product.face_per_unit if (product := product_of(each)) else 1.0 for each in instruments])
    contracts = np.where(units == 1, np.nan, table.numbers("contracts"))
    sizes = np.array([table.numbers("face") / units, contracts, table.numbers("quantity")])
    quantities = np.fmax.reduce(sizes)
    table.fail(quantities > np.fmin.reduce(sizes), Unreadable("quantity", tr("the row has two sizes; keep one")))
    signs = np.array(table.read("side", _side), dtype=np.float64)
    contrary = Unreadable("side", tr("the row is a purchase, but the size is negative; fix one of them"))
    table.fail((signs > 0) & (quantities < 0), contrary)
    yields, prices = table.numbers("yield", are_rates=True), table.numbers("price")
    _check_prices(table, instruments, prices)
    sizes, values = np.where(np.isnan(signs), quantities, signs * np.abs(quantities)), table.numbers("value")
    values = np.where(signs < 0, -np.abs(values), values)
    days = [each or dated or (day.today if day else None) for each in table.dates("date")]
    for row, stated in stand_ins(instruments, sizes, values, days).items() if day else ():
        instruments[row] = stated
    return Positions(
        instruments,
        [str(cell or "") for cell in table.cells("instrument", "bond")],
        quantities_of(instruments, rows, sizes, values, days, table.problems),
        yields,
        prices,
        table.numbers("spread_bp"),
        table.numbers("index_ratio"),
        table.numbers("fixing", are_rates=True),
        [described(row, static).sector for row in rows],
        table.columns,
        table.problems,
    )


def _refuse_unread_sides(table: _Table) -> None:
    """Raises for a buy/sell column under another heading, since ignoring it would turn every short into a long."""
    for heading, cells in table.columns.items() if not any(table.cells("side")) else ():
        words = {cell.strip().casefold() for cell in cells if isinstance(cell, str)}
        has_shorts = words <= _SIDES.keys() and any(_SIDES[word] < 0 for word in words)
        if has_shorts and not any((table.numbers(role) < 0).any() for role in ("face", "contracts", "quantity")):
            reason = tr(
                "its column '{heading}' marks rows as sold or short; rename that column to side", heading=heading
            )
            raise Unreadable(table.name, reason)


def _descriptions(table: _Table, settle: date | None, static: StaticData) -> list[Description]:
    texts = {role: [str(cell or "").strip() for cell in table.cells(role)] for role in ("isin", "index", "sector")}
    labels = [str(cell or "").strip() for cell in table.cells("product", "kind")]
    bond_kinds = table.read("bond_kind", _bond_kind)
    rates = {role: table.read(role, _rate) for role in ("coupon", "fee", "strike")}
    dates = {role: table.dates(role) for role in ("issue", "maturity", "call", "delivery")}
    frequencies = table.read("frequency", _frequency)
    values, faces = table.numbers("value"), np.fmax(table.numbers("face"), table.numbers("quantity"))
    implied = np.divide(np.abs(values) * FACE, np.abs(faces), out=np.full(table.count, np.nan), where=faces != 0)
    prices, yields = table.numbers("price"), table.numbers("yield", are_rates=True)
    settles = {day: (static.settlement(day), day) if day else () for day in set(table.dates("date"))}
    prices = np.where(np.isnan(prices), implied, prices)
    quotes = map(OwnQuote, yields.tolist(), prices.tolist(), map(settles.__getitem__, table.dates("date")))
    columns: dict[str, Sequence[Any]] = {
        "name": [str(cell or "") for cell in table.cells("instrument", "bond")],
        "product": ["bond" if label in _BOND_KINDS else label.casefold() for label in labels],
        "label": labels,
        "kind": [kind or _BOND_KINDS.get(label) for kind, label in zip(bond_kinds, labels, strict=True)],
        "frequency": frequencies,
        "margin_bp": table.read("margin_bp", _number),
        "has_value": (~np.isnan(values)).tolist(),
        "quote": [
            None if n or math.isnan(each.ytm + each.price) else each
            for each, n in zip(quotes, frequencies, strict=True)
        ],
        **texts,
        **rates,
        **dates,
    }
    if table.has("delivery") and table.has("strike"):
        columns["lacks_forward_term"] = half_filled(dates["delivery"], rates["strike"])
    return [
        Description(**dict(zip(columns, row, strict=True)), settle=settle)
        for row in zip(*columns.values(), strict=True)
    ]


def _instruments(
    table: _Table, rows: Sequence[Description], static: StaticData, book: Iterable[Held | None]
) -> list[Held | None]:
    """Each row's instrument. A cell may hold a terms object, and a row with no terms may name an instrument
    of `book`.
    """
    named = {str(each): each for each in book if each}

    @cache
    def instrument(row: Description) -> Held | PricingError | None:
        if not (row.name or row.isin or row.maturity):
            return None
        if (
            row.name in named
            and row.coupon is None
            and row.maturity is None
            and row.product in ("", kind_of(named[row.name]))
        ):
            return named[row.name]
        try:
            return identify(row, static)
        except PricingError as problem:
            return problem.about("instrument" if problem.argument == "bond" else problem.argument)

    cells = zip(table.cells("instrument", "bond"), rows, strict=True)
    found = [instrument(row) if isinstance(cell, str | numbers.Real | None) else cell for cell, row in cells]
    table.problems = {row: each for row, each in enumerate(found) if isinstance(each, PricingError)} | table.problems
    return [None if isinstance(each, PricingError) else each for each in found]


def _check_prices(table: _Table, instruments: list[Held | None], prices: Floats) -> None:
    for row in np.flatnonzero(~np.isnan(prices)).tolist():
        if (product := product_of(instruments[row])) and (problem := product.refuse_price(prices[row])):
            table.problems.setdefault(row, problem)


def _number(cell: object) -> float:
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real) or not math.isfinite(cell):
        raise Unreadable("", tr("{cell!r} is not a number; convert the column first", cell=cell))
    return float(cell)


def _rate(cell: object) -> float:
    if abs(rate := _number(cell)) > MAX_RATE:
        raise Impossible("", tr("{rate:g} reads as {rate:.0%}; give a decimal", rate=rate))
    return rate


def _frequency(cell: object) -> int:
    if not (frequency := _number(cell)).is_integer():
        reason = tr("{frequency} is not a number of payments a year; use 1, 2, 4 or 12", frequency=frequency)
        raise Unreadable("", reason)
    return int(frequency)


def _bond_kind(cell: object) -> BondKind:
    if (kind := _BOND_KINDS.get(str(cell).strip().casefold())) is None:
        raise Unreadable("", tr("{cell} is unknown; use {listed}", cell=repr(cell), listed=", ".join(BondKind)))
    return kind


def _side(cell: object) -> float:
    if (sign := _SIDES.get(str(cell).strip().casefold())) is None:
        raise Unreadable("", tr("{cell!r} is not a side; use buy or sell", cell=cell))
    return sign
