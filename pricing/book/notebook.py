"""Each measure as a DataFrame, from DataFrames: the same tables that the BOOK_ formulas take and give.

A row that fails has NaN for its figures, as have its group and the total, and a last column, `error`, says why. A
column `note` has the warnings that bear on each row. Amounts are won, and rates are decimals. `static` holds the
issues, baskets and calendars, which are by default those that ship. Where a measure of one day takes `trades`, those
of today are added to the positions.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, TypeVar

from pricing.book.carry import carry_report
from pricing.book.cash_flows import cash_flow_report
from pricing.book.check import as_finding, book_findings, check_report
from pricing.book.frames import histories_from_frame, positions_from_frame, quotes_from_frame, trades_from_frame
from pricing.book.hedge import hedge_of, hedging_contract
from pricing.book.ledger import positions_report
from pricing.book.legs import after_trades
from pricing.book.marked import MarkedBook, mark_book
from pricing.book.pnl import CarryBasis, explain_pnl
from pricing.book.risk import risk_report, scenario_report, value_report
from pricing.book.var import VarMethod, VarSettings, var_report
from pricing.curves import History
from pricing.curves.rates import checked_decimal
from pricing.dates import add_tenor, parse_tenor
from pricing.errors import PricingError, Unreadable
from pricing.futures import Contract
from pricing.market import KTB, Day, Market, Shifts, StaticData, market_as_of
from pricing.market.day import SHIPPED, plain_date
from pricing.market.history import Histories
from pricing.market.shifts import Moving
from pricing.messages import tr
from pricing.numeric import Numbers
from pricing.portfolio import KEY_TENORS
from pricing.products import Held
from pricing.products.positions import Positions, Trades

if TYPE_CHECKING:
    from pandas import DataFrame

Option = TypeVar("Option", bound=StrEnum)


def book_value(
    positions: "DataFrame | Positions",
    today: date,
    market: "DataFrame | Market | None" = None,
    trades: "DataFrame | Trades | None" = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """Values each of `positions` on `market`, whose date is `today`, with that day's `trades` added as further rows.

    The result has the columns instrument, kind, quantity, yield (a decimal), price (a bond's is dirty, per 10,000
    face), value (won), dv01 (won for a fall of one basis point) and source. With no market, each row's own yield or
    price is used.

    >>> import pandas as pd
    >>> held = pd.DataFrame({"instrument": ["23-10", "cash"], "face": [3e10, 5e8], "yield": [0.03224, None]})
    >>> book_value(held, date(2024, 1, 4))[["value", "dv01"]].round().values.tolist()
    [[30623237516.0, 8412812.0], [500000000.0, 0.0]]
    """
    return value_report(_marked(positions, today, market, trades, static)).to_frame()


def book_risk(
    positions: "DataFrame | Positions",
    today: date,
    market: "DataFrame | Market | None" = None,
    by: str | None = None,
    tenors: Sequence[float | str] | Numbers = KEY_TENORS,
    curve: str = "all",
    trades: "DataFrame | Trades | None" = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """The value and DV01 of `positions` on `market`, by group and then in total, with the DV01 split among `tenors`.

    `by` is `instrument`, `kind` or a column of `positions`. `tenors` are years or labels such as 3M. `curve` is the
    one that moves: `all`, `KTB`, `IRS`, `KOFR` or `credit`. The result has the columns group, value, dv01 and one
    for each tenor, all in won.
    """
    book = _marked(positions, today, market, trades, static)
    return risk_report(book, by, _years(tenors), _option(Moving, curve, "curve")).to_frame()


def book_scenario(
    positions: "DataFrame | Positions",
    today: date,
    market: "DataFrame | Market | None",
    tenors: Sequence[float | str] | Numbers,
    shifts_bp: Numbers | Sequence[Numbers],
    by: str | None = None,
    curve: str = "all",
    trades: "DataFrame | Trades | None" = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """The profit in won of `positions`, fully repriced, under each scenario.

    `shifts_bp` has a row for each of `tenors` and a column for each scenario, in basis points. `by` and `curve` are
    as in `book_risk`. The result has the column group and one for each scenario, which keeps its name if
    `shifts_bp` is a DataFrame.
    """
    shifts, moving = Shifts.from_bp(_years(tenors), shifts_bp), _option(Moving, curve, "curve")
    frame = scenario_report(_marked(positions, today, market, trades, static), shifts, by, moving).to_frame()
    names = {str(number): name for number, name in enumerate(getattr(shifts_bp, "columns", ()), start=1)}
    return frame.rename(columns=names)


def book_var(
    positions: "DataFrame | Positions",
    today: date,
    market: "DataFrame | Market | None",
    history: "DataFrame | History | Histories",
    confidence: float = 0.99,
    days: int = 1,
    window: int = 500,
    by: str | None = None,
    method: str = "plain",
    trades: "DataFrame | Trades | None" = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """The historical VaR of `positions` on `market`, over the last `window` changes of `days` rows each.

    The result has the columns group, var, es, worst (all in won, with losses positive) and worst_date. `confidence` is
    a decimal.

    `history` has rates by date, headed 3Y, IRS 3Y, 회사채 AA- 3Y and so on. `method` is `plain` or `scaled`.
    """
    book = _marked(positions, today, market, trades, static)
    settings = VarSettings(confidence, days, window, _option(VarMethod, method, "method"))
    return var_report(book, settings.moves(book, _histories(history)), settings, by).to_frame()


def book_hedge(
    positions: "DataFrame | Positions",
    today: date,
    market: "DataFrame | Market | None",
    contracts: Sequence[Contract | str],
    target_dv01: float = 0.0,
    trades: "DataFrame | Trades | None" = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """The whole numbers of futures `contracts` to trade so that `positions` are left with `target_dv01`, in won.

    A contract may be named by its tenor, such as `3Y`, which means the front one. The result has the columns
    contract, contracts (negative to sell) and dv01. After the contracts it has a row for each tenor, with the DV01
    that is left there.
    """
    book = _marked(positions, today, market, trades, static)
    listed = [contracts] if isinstance(contracts, str) else contracts
    return hedge_of(book, [hedging_contract(each, book.day) for each in listed], target_dv01).report().to_frame()


def book_positions(
    trades: "DataFrame | Trades",
    today: date,
    opening: "DataFrame | Positions | None" = None,
    by: str | None = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """The positions at the close of `today`, from `opening` and the `trades` up to that day, at moving average cost.

    The result has the columns instrument, quantity, cost (a price), realised (won) and the `by` column, and any
    terms that are needed to read it back as a table of positions.
    """
    held = None if opening is None else _positions(opening, today, static, "opening")
    return positions_report(_trades(trades, static, held), Day.of(today, None, static), held, by).to_frame()


def book_pnl(
    positions: "DataFrame | Positions",
    start: date,
    start_market: "DataFrame | Market",
    end: date,
    end_market: "DataFrame | Market",
    trades: "DataFrame | Trades | None" = None,
    funding: float = 0.0,
    by: str | None = None,
    carry: str = "curve",
    closing: "DataFrame | Positions | None" = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """The P&L of `positions`, held at the close of `start`, and of the `trades` up to `end`, explained by cause.

    The result has the columns group, carry, level, curve, spread, trading, funding and total, in won. `funding` is a
    yearly rate as a decimal.

    `carry` is time passing on unchanged curves (`curve`) or at unchanged yields (`yield`). `closing` is the table of
    positions at the end, which is read for its own marks.
    """
    held = _positions(positions, start, static)
    dealt = None if trades is None else _trades(trades, static, held)
    at_end = None if closing is None else _positions(closing, end, static, "closing")
    named = [each for table in (held, dealt and dealt.deals, at_end) if table for each in table.instruments]
    first = _day(start, start_market, static, named, "start_market", same_day=True)
    last = _day(end, end_market, static, named, "end_market", same_day=True)
    basis = _option(CarryBasis, carry, "carry")
    rate = checked_decimal(funding, "funding")
    return explain_pnl(held, first, last, dealt, rate, by, basis, at_end).report.to_frame()


def book_carry(
    positions: "DataFrame | Positions",
    today: date,
    market: "DataFrame | Market | None",
    horizon: date | str,
    funding: float = 0.0,
    by: str | None = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """What `positions` make from `today` to `horizon` if the curves of `market` do not change.

    `horizon` is a market date, or a span such as 3M. `funding` is a yearly rate as a decimal. The result has the
    columns group, carry, roll_down, funding and total, in won.
    """
    held = _positions(positions, today, static)
    day = _day(today, market, static, held.instruments)
    is_span = isinstance(horizon, str) and not horizon[-1:].isdigit()
    last = add_tenor(day.today, str(horizon)) if is_span else plain_date(horizon, "horizon")
    return carry_report(held, day, last, checked_decimal(funding, "funding"), by).to_frame()


def book_check(
    positions: "DataFrame | Positions",
    today: date,
    market: "DataFrame | Market | None" = None,
    history: "DataFrame | History | Histories | None" = None,
    trades: "DataFrame | Trades | None" = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """Every finding about the tables and their marks on `today`, with the errors first.

    Given a `history`, it also says what a VaR would leave out. The result has the columns severity, where and
    message.
    """
    try:
        book = _marked(positions, today, market, trades, static)
        findings = book_findings(book, None if history is None else _histories(history))
    except PricingError as problem:
        findings = [as_finding(problem)]
    return check_report(findings).to_frame()


def book_cashflows(
    positions: "DataFrame | Positions",
    today: date,
    until: date | None = None,
    market: "DataFrame | Market | None" = None,
    *,
    static: StaticData = SHIPPED,
) -> "DataFrame":
    """What `positions` pay after `today` and up to `until`, on the business day when each payment is made.

    The result has the columns date, coupon, principal and total, in won. `market` is read only for KOFR's fixings.
    """
    last = None if until is None else plain_date(until, "until")
    held = _positions(positions, today, static)
    return cash_flow_report(held, _day(today, market, static, held.instruments), last).to_frame()


def _marked(
    positions: "DataFrame | Positions",
    today: date,
    market: "DataFrame | Market | None",
    trades: "DataFrame | Trades | None",
    static: StaticData,
) -> MarkedBook:
    held = _positions(positions, today, static)
    dealt = None if trades is None else _trades(trades, static, held)
    book = mark_book(
        held, _day(today, market, static, [*held.instruments, *(dealt.deals.instruments if dealt else ())])
    )
    return after_trades(book, dealt) if dealt else book


def _day(
    today: date,
    market: "DataFrame | Market | None",
    static: StaticData,
    held: Sequence[Held | None],
    name: str = "market",
    same_day: bool = False,
) -> Day:
    day = Day.of(today, None, static)
    if market is None or isinstance(market, Market):
        return day.on(market)
    quotes = quotes_from_frame(market, static, name, held)
    return day.on(market_as_of([quotes], day.settle, day.today, same_day, static) if len(market) else None)


def _histories(history: "DataFrame | History | Histories") -> Histories:
    if isinstance(history, History):
        return {KTB: history}
    return history if isinstance(history, Mapping) else histories_from_frame(history)


def _option(choices: type[Option], given: str, argument: str) -> Option:
    for choice in choices:
        if choice.casefold() == str(given).strip().casefold():
            return choice
    raise Unreadable(argument, tr("{cell} is unknown; use {listed}", cell=repr(given), listed=", ".join(choices)))


def _positions(
    positions: "DataFrame | Positions", today: date, static: StaticData, name: str = "positions"
) -> Positions:
    if isinstance(positions, Positions):
        return positions
    return positions_from_frame(positions, static, name, Day.of(today, None, static))


def _trades(trades: "DataFrame | Trades", static: StaticData, held: Positions | None) -> Trades:
    return trades if isinstance(trades, Trades) else trades_from_frame(trades, static, held.instruments if held else ())


def _years(tenors: Sequence[float | str] | Numbers) -> list[float]:
    listed = tenors if isinstance(tenors, Sequence) else tenors.__array__().tolist()
    return [parse_tenor(tenor) if isinstance(tenor, str) else tenor for tenor in listed]
