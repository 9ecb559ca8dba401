"""`ktb hedge --book`: the futures to trade for a whole book to be flat."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from addin.cells.futures import FUTURES_PRICE
from addin.commands.book import reading, reporting
from addin.commands.book.flags import Files
from addin.commands.book.hedge_orders import Quoted, listing_warnings, print_orders, read_contract, risk_notes
from addin.commands.findings import conclude
from addin.commands.options import read_option
from addin.commands.output import Amounts, Format, note, print_amounts
from addin.tables.market import ReadMarket, market_of, read_markets
from pricing.bonds import Bond
from pricing.book import MarkedBook, Market, Quote
from pricing.book.hedge import Hedge, hedge_of, usual_contracts
from pricing.dates import format_tenor
from pricing.errors import Missing, PricingError
from pricing.findings import detail
from pricing.futures import Contract
from pricing.messages import tr
from pricing.numeric import BASIS_POINT
from pricing.portfolio import KEY_TENORS


def hedge_whole_book(
    file: Path,
    trades: Path | None,
    today: date | None,
    settle: date | None,
    now: date,
    markets: Sequence[Path],
    futures: Sequence[str],
    duration: float,
    notional: bool,
    files: Files,
    form: Format,
    unit: Amounts,
) -> None:
    """Prints the hedge for a file of positions.

    Each of `futures` is a contract or a tenor, optionally with a price that overrides the market's. With no date given,
    the day is the market's last date, or `now` if a price was typed.
    """
    found = read_markets(markets, files.options("market")) if markets else None
    if not today and not settle:
        has_live_price = any("=" in text for text in futures)
        today = now if has_live_price else reading.last_date(found) or now
    day = reading.day_of(today, settle)
    contracts, prices = [], dict[Bond | Contract, Quote | PricingError]()
    for text in futures:
        name, equals, price = text.partition("=")
        contracts.append(read_contract(name, day.settle)[0])
        if equals:
            prices[contracts[-1]] = Quote(price=read_option(FUTURES_PRICE, price, "--futures"))
    quotes = market_of(found, day.settle, today) if found else None
    if prices:
        quotes = quotes or ReadMarket(Market("--futures"), {}, [])
        market, typed_on = quotes.market, dict[Bond | Contract | str, date]((each, day.today) for each in prices)
        market = replace(market, quotes={**market.quotes, **prices}, quoted_on={**market.quoted_on, **typed_on})
        quotes = quotes._replace(market=market)
    book = reading.read_book(file, day, quotes, files, today is None, trades).after_trades()
    findings, tables = reporting.closed_days(day, *filter(None, (today, settle))), book.tables
    failures = list(book.marked.failures(book.marked.marks.unmeasured | book.marked.marks.problems).values())
    if failures:
        count = len(book.marked.positions)
        reporting.finish([*book.marked.findings, *findings], failures, tables, count, files.checks, form)

    with reporting.as_flags(contracts="--futures", faces=file.name):
        contracts = contracts or _unnamed(book.marked)
        target = duration * book.marked.marks.values.sum() * BASIS_POINT
        by_basket, by_notional = (hedge_of(book.marked, contracts, target, each) for each in (False, True))
    hedge = by_notional if notional else by_basket
    priced = zip(contracts, hedge.prices.tolist(), strict=True)
    quoted = [Quoted.of(contract, price, day.settle, day.today) for contract, price in priced]
    _show(hedge, quoted, by_basket, by_notional, form, unit)
    against = tr("Against {file} on {day}, including its existing hedges", file=book.read.name, day=day.today)
    note(against, form)
    risks = map(detail, risk_notes(quoted, day.settle))
    conclude([*hedge.findings, *findings, *listing_warnings(quoted, day.settle), *risks], files.checks, form)


def _unnamed(book: MarkedBook) -> list[Contract]:
    if contracts := usual_contracts(book):
        return contracts
    raise Missing(
        "--futures", tr("no price is known for a 3 or 10-year future; add one such as --futures 10Y=107.5, or --market")
    )


def _show(
    hedge: Hedge, quoted: Sequence[Quoted], by_basket: Hedge, by_notional: Hedge, form: Format, unit: Amounts
) -> None:
    beside = {"basket_contracts": by_basket.counts, "notional_contracts": by_notional.counts}
    print_orders(quoted, hedge.counts, hedge.contract_dv01s, hedge.before.sum(), hedge.after.sum(), form, beside)
    if form is Format.TABLE:
        ladder = zip(map(format_tenor, KEY_TENORS), hedge.before, hedge.after, strict=True)
        rows = [row for row in ladder if round(row[1]) or round(row[2])]
        print_amounts([("tenor", "before", "after"), *rows], ("before", "after"), unit)
        if unit is not Amounts.WON:
            note(unit.sentence())
