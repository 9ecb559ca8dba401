"""The futures to trade for a book to be flat."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing.book.marked import MarkedBook, mark_book
from pricing.book.report import Report, findings_from, require_all
from pricing.dates import format_tenor, parse_tenor
from pricing.errors import Impossible, PricingError, Unreadable
from pricing.findings import Finding
from pricing.futures import PRODUCT_CODES, Contract, listed_contract, parse_contract
from pricing.market import Day
from pricing.market.marks import Source
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.portfolio import KEY_TENORS
from pricing.products.future import live_contracts
from pricing.products.positions import Positions
from pricing.strategies import hedge_ladder


class Hedge(NamedTuple):
    contracts: Sequence[Contract]
    prices: Floats
    counts: Floats
    """Whole numbers; negative sells."""
    contract_dv01s: Floats
    before: Floats
    """The book's DV01 at each of the key tenors."""
    after: Floats
    findings: Sequence[Finding]

    def report(self) -> Report:
        """A row for each contract, then the DV01 left at each tenor."""
        return Report.by_row(
            {
                "contract": [*map(str, self.contracts), *map(format_tenor, KEY_TENORS)],
                "contracts": np.append(self.counts, np.full(len(KEY_TENORS), np.nan)),
                "dv01": np.append(self.counts * self.contract_dv01s, self.after),
            },
            {},
            [replace(each, rows=()) for each in self.findings],
        )


def hedge_of(
    book: MarkedBook, contracts: Sequence[Contract], target_dv01: float = 0.0, notional: bool = False
) -> Hedge:
    """The whole contracts that bring the DV01 to `target_dv01`, to within half of the smallest contract.

    With `notional`, each contract's risk is that of its notional bond. A contract's price is the market's, or else
    that of a row that holds it.
    """
    require_all(book.failures(book.marks.unmeasured | book.marks.problems))
    own = np.flatnonzero(book.marks.sources == Source.PRICE).tolist()
    held = {book.positions.instruments[row]: book.marks.prices[row] for row in own}
    given = np.array([held.get(contract, np.nan) for contract in contracts])
    futures = mark_book(Positions.of(contracts, np.ones(len(contracts)), prices=given), book.day)
    for row, problem in sorted(futures.marks.problems.items()):
        raise problem.restated("contracts", problem.reason, [row])
    for row in np.flatnonzero(futures.marks.sources == Source.SETTLED).tolist():
        raise _settled(contracts[row], row)
    each = futures.ladders(KEY_TENORS, np.arange(len(contracts), dtype=np.intp), len(contracts))
    before = book.ladders(KEY_TENORS, np.zeros(len(book.positions), dtype=np.intp), 1)[0]
    if notional:
        marked = zip(contracts, futures.marks.prices.tolist(), strict=True)
        each *= (np.array([contract.dv01_from_price(price) for contract, price in marked]) / futures.dv01s)[:, None]
    counts, dv01s = hedge_ladder(before, contracts, each, target_dv01), each.sum(axis=1)
    counts[dv01s.argmin()] += np.rint((target_dv01 - before.sum() - counts @ dv01s) / dv01s.min())
    findings = [*book.findings, *findings_from(futures.marks.remarks, futures.positions)]
    return Hedge(contracts, futures.marks.prices, counts, dv01s, before, before + counts @ each, findings)


def _settled(contract: Contract, row: int) -> PricingError:
    reason = tr(
        "{contract} settles today, so it cannot be a hedge; use {following}",
        contract=contract,
        following=contract.following(),
    )
    return Impossible("contracts", reason, [row])


def hedging_contract(name: Contract | str, day: Day) -> Contract:
    """The contract with that name. A tenor such as 3Y means the front contract, or on its last trading day the next."""
    if isinstance(name, Contract):
        return name
    try:
        years = parse_tenor(name)
    except PricingError:
        return parse_contract(name)
    if years not in PRODUCT_CODES:
        raise Unreadable("contracts", tr("there is no {tenor} future; use 3Y, 5Y, 10Y or 30Y", tenor=name))
    return listed_contract(int(years), day.settle, calendar=day.static.futures_calendar)


def usual_contracts(book: MarkedBook) -> list[Contract]:
    """The nearest 3 and 10-year contracts that have a price and still trade after today. Only those tenors
    are liquid.
    """
    priced = [*(book.day.market.quotes if book.day.market else ()), *book.positions.instruments]
    live = live_contracts(priced, book.day)
    nearest = {each.years: each for each in sorted(live, key=lambda each: (each.year, each.month), reverse=True)}
    return [nearest[years] for years in (3, 10) if years in nearest]
