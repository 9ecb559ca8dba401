"""Positions from trades, at moving average cost."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.book.deals import deals_between
from pricing.book.groups import is_own_grouping, labels_of
from pricing.book.marked import mark_book
from pricing.book.report import Failure, Report, names_of
from pricing.book.screen import screen_of
from pricing.errors import Impossible, Missing, PricingError
from pricing.findings import Finding, Severity
from pricing.market import Day
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products import kind_of, product_of
from pricing.products.bond_payments import UNSETTLED
from pricing.products.positions import TRADES_TO, Positions, Trades
from pricing.products.product import Delivery
from pricing.products.registry import by_product

_COST = ("cost", "매입단가", "장부단가", "평균단가")
_FIRST_COLUMNS = ("sector", "spread_bp", "index_ratio", "fixing", "yield", "coupon", "maturity", "issue", "frequency")


class _Posting(NamedTuple):
    """An opening row or a trade."""

    quantity: float
    price: float
    realised: float
    point_value: float
    """NaN where the row has none of its own."""
    marks: dict[str, object]


@dataclass
class _Account:
    """One instrument in one group. An unknown cost is NaN, and so is any P&L realised against it."""

    instrument: Hashable | None
    name: str
    group: str
    first: tuple[str, int]
    """The table and row that opened it."""
    quantity: float = 0.0
    cost: float = math.nan
    realised: float = 0.0
    point_value: float = math.nan
    columns: dict[str, object] = field(default_factory=dict)
    failure: Failure | None = None

    def post(self, posting: _Posting) -> None:
        if not math.isnan(posting.point_value):  # the cost in won is unchanged, so a linker's inflation is realised too
            self.cost *= 1 if math.isnan(self.point_value) else self.point_value / posting.point_value
            self.point_value = posting.point_value
        self.columns |= posting.marks
        self.deal(posting.quantity, posting.price)
        self.realised += posting.realised

    def deal(self, quantity: float, price: float) -> None:
        """Books a trade. The part that offsets the position realises P&L, and the rest opens or adds to a position."""
        total = self.quantity + quantity
        total = total if abs(total) > 1e-12 * abs(quantity) else 0.0
        if self.quantity * quantity < 0:
            closed = math.copysign(min(abs(quantity), abs(self.quantity)), self.quantity)
            if (product := product_of(self.instrument)) and product.point_value:
                point = product.point_value if math.isnan(self.point_value) else self.point_value
                self.realised += closed * round(price - self.cost, 10) * point
            self.cost = self.cost if total * self.quantity > 0 else price if total else math.nan
        elif quantity:
            self.cost = (self.cost * self.quantity + price * quantity) / total if self.quantity else price
        self.quantity = total


def positions_report(trades: Trades, day: Day, opening: Positions | None = None, by: str | None = None) -> Report:
    """The positions after the trades up to today that `opening` does not include, with the columns needed
    to mark them.
    """
    opening = Positions.of([], []) if opening is None else opening
    if (held_to := opening.held_on) and held_to > day.today:
        reason = tr(
            "it already includes the trades up to {day}, which is after {today}; give earlier positions",
            day=held_to,
            today=day.today,
        )
        raise Impossible("opening", reason)
    deals = deals_between(trades, held_to or date.min, day.today, day.static)
    eve = Day.settling(min(deals.dates, default=day.today), None, day.static)
    held_on = Day.of(held_to, None, day.static) if held_to else eve if deals.dates else day.on(None)
    accounts: dict[tuple[object, str], _Account] = {}

    def accounts_of(table: str, positions: Positions, rows: Sequence[int], notes: RowNotes) -> list[_Account]:
        groups, found = labels_of(positions, by, table) if by else [""] * len(positions), list[_Account]()
        for index, (held, name) in enumerate(zip(positions.instruments, names_of(positions), strict=True)):
            key = product.identity(held) if (product := product_of(held)) else name
            found.append(
                accounts.setdefault((key, groups[index]), _Account(held, name, groups[index], (table, rows[index])))
            )
            if problem := notes.problems.get(index):
                found[-1].failure = found[-1].failure or Failure(table, rows[index], problem)
        return found

    notes, dealt = RowNotes(), deals.dealt
    realised, since = opening.numbers("realised", 0.0), [held_to or eve.today] * len(opening)
    costs, yields = _opening_marks(opening, held_on)
    postings = _postings(opening, costs, realised, yields, since, day, notes)
    for row, account in enumerate(accounts_of("opening", opening, range(len(opening)), notes)):
        if row in postings:
            before = account.realised
            account.post(postings[row])
            account.realised = before + realised[row] if math.isnan(account.realised) else account.realised
    postings = _postings(
        deals.positions, dealt.clean_prices, dealt.realised, dealt.yields, deals.dates, day, dealt.notes
    )
    dealt_in = accounts_of("trades", deals.positions, deals.rows, dealt.notes)
    due = _deliveries_due(accounts.values(), day)
    for row in filter(postings.__contains__, deals.in_order()):
        while due and due[-1][1].day <= deals.dates[row]:
            _deliver(*due.pop(), accounts, by)
        dealt_in[row].post(postings[row])
        _note_unsettled(dealt_in[row], postings[row].quantity, dealt.settles[row].item(), day)
    while due:
        _deliver(*due.pop(), accounts, by)
    findings = [replace(each, rows=()) for each in (*opening.findings, *deals.positions.findings)]
    return _report(list(accounts.values()), by, day, [*findings, *_already_held(opening, trades)])


def _postings(
    table: Positions, prices: Floats, realised: Floats, yields: Floats, since: Sequence[date], day: Day, notes: RowNotes
) -> dict[int, _Posting]:
    """A posting for each row that has not failed."""
    postings = {}
    for product, rows in by_product(table, notes):
        at, points = rows.at.tolist(), product.point_values(rows).tolist()
        figures = product.mark_columns(rows, yields[rows.at], [since[row] for row in at], day)
        for index, row in enumerate(at):
            given = {"spread_bp": table.spreads_bp[row], **{label: each[index] for label, each in figures.items()}}
            marks: dict[str, object] = {label: float(each) for label, each in given.items() if not math.isnan(each)}
            marks |= {"sector": table.sectors[row]} if table.sectors[row] else {}
            postings[row] = _Posting(table.quantities[row], prices[row], realised[row], points[index], marks)
    return postings


def _deliveries_due(accounts: Iterable[_Account], day: Day) -> list[tuple[_Account, Delivery]]:
    """The deliveries due by today, latest first."""
    found = ((each, product.delivery(each.instrument)) for each in accounts if (product := product_of(each.instrument)))
    due = [(account, delivery) for account, delivery in found if delivery and delivery.day <= day.today]
    return sorted(due, key=lambda pair: pair[1].day)[::-1]


def _deliver(
    source: _Account, delivery: Delivery, accounts: dict[tuple[object, str], _Account], by: str | None
) -> None:
    """Moves a position into the instrument that it delivers. If its quantity is unknown, so is the result's."""
    held = delivery.instrument
    if not (product := product_of(held)) or not (source.quantity or source.failure):
        return
    group = labels_of(Positions.of([held], [0.0]), by, "")[0] if by and is_own_grouping(by) else source.group
    account = accounts.setdefault((product.identity(held), group), _Account(held, str(held), group, source.first))
    account.failure, account.columns = account.failure or source.failure, source.columns | account.columns
    account.deal(source.quantity, delivery.price)
    source.quantity = 0.0


def _note_unsettled(account: _Account, quantity: float, settles: date, day: Day) -> None:
    product = product_of(account.instrument)
    if product and settles > day.today and product.pays_before_settling(account.instrument, day.today, settles):
        earlier = account.columns.get(UNSETTLED)
        account.columns[UNSETTLED] = float(quantity) + (earlier if isinstance(earlier, float) else 0.0)


def _opening_marks(opening: Positions, day: Day) -> tuple[Floats, Floats]:
    """Each row's cost, or else the clean price of its own mark before the first trade; and its yield."""
    book = mark_book(opening, day)
    clean = screen_of(book).clean
    costs = opening.numbers(next((heading for heading in _COST if opening.column(heading)), _COST[0]))
    marked = np.where(np.isnan(clean), book.marks.prices, clean)
    if opening.column(TRADES_TO):  # its yields are the last trades', not the average cost
        marked[:] = np.nan
    yields = np.where(np.isnan(opening.yields), book.marks.yields, opening.yields)
    return np.where(np.isnan(costs) | (costs == 0), marked, costs), yields


def _already_held(opening: Positions, trades: Trades) -> Iterator[Finding]:
    """Reports trades that are assumed to be in `opening` already, since a table's date may mean the start
    of that day.
    """
    if (held_to := opening.held_on) and (count := sum(bool(day and day <= held_to) for day in trades.dates)):
        message = tr(
            "{count:,} trades up to {day} are assumed to be included already, and are not added. "
            "If the positions are from that morning, date them the day before.",
            count=count,
            day=held_to,
        )
        is_doubtful = opening.column(TRADES_TO) is None and held_to in trades.dates
        yield Finding(Severity.WARNING if is_doubtful else Severity.DETAIL, message, "opening")


def _report(accounts: list[_Account], by: str | None, day: Day, findings: Sequence[Finding]) -> Report:
    failures = {row: failure for row, account in enumerate(accounts) if (failure := _close(account, day))}
    columns: dict[str, Floats | Sequence[object]] = {"instrument": [account.name for account in accounts]}
    for label in ("quantity", "cost", "realised"):
        columns[label] = np.array([getattr(account, label) for account in accounts], dtype=np.float64)
    if by and by.strip().casefold() != "instrument":
        columns["kind" if is_own_grouping(by) else by] = [account.group for account in accounts]
    taken, given = {label.strip().casefold() for label in columns}, dict[str, object]()
    for account in accounts:
        given |= account.columns
    for label in dict.fromkeys([*filter(given.__contains__, _FIRST_COLUMNS), *given]):
        if label not in taken:
            columns[label] = [account.columns.get(label) for account in accounts]
    return Report.by_row(columns | {TRADES_TO: [day.today] * len(accounts)}, failures, findings)


def _close(account: _Account, day: Day) -> Failure | None:
    """Redeems a position that has ended by today, and adds the terms that its name does not give."""
    product = product_of(account.instrument)
    account.columns |= product.terms_columns(account.instrument, day.static) if product else {}
    account.columns["kind"] = kind_of(account.instrument)
    if isinstance(unit_value := account.columns.get("value"), float):
        account.columns["value"] = unit_value * account.quantity
    if account.failure or not product:
        account.quantity = account.cost = account.realised = math.nan
        return account.failure
    final = product.final_price(account.instrument, day)
    if final is not None and account.quantity:
        account.deal(-account.quantity, math.nan if isinstance(final, PricingError) else final)
        if isinstance(final, PricingError):
            return Failure(*account.first, final)
    if math.isnan(account.realised):
        reason = tr(
            "it is not known, so the realised P&L cannot be calculated; "
            "give the opening position a cost, yield or price"
        )
        return Failure(*account.first, Missing("cost", reason))
    return None
