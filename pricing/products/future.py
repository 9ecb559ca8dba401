"""KTB futures: marked by their price, and repriced through their baskets. A quantity is a number of contracts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from pricing.batches import distinct_pairs
from pricing.bonds import BondArray, IssueTable
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.futures import CONTRACT_FACE, POINT_VALUE, BasketRisk, Contract, parse_contract
from pricing.market import KTB, Day, Quote, StaticData
from pricing.market.bond_curves import bond_curve, curves_on_both_days, roll_downs
from pricing.market.bond_quotes import quoted_yields, years_left
from pricing.market.marks import Source
from pricing.market.shifts import Moving, Scenarios
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products.priced import Carried, Ends, Holdings, Priced
from pricing.products.product import Product
from pricing.products.rows import Dealt, Legs, Period, Rows, pick

_BELIEVABLE_PRICES = (20, 400)
_REACH = 0.75  # years beyond its ends for which the KTB curve may still mark a basket


class FutureProduct(Product[Contract]):
    name, terms, face_per_unit, point_value = "future", Contract, CONTRACT_FACE, POINT_VALUE

    def parse(self, text: str, issues: IssueTable | None) -> Contract | None:
        try:
            return parse_contract(text)
        except Unreadable:
            return None

    def mark(self, rows: Rows[Contract], day: Day) -> Priced:
        priced = Priced.blank(rows.quantities)
        for code, contract in enumerate(rows.terms):
            _mark_contract(contract, rows.codes == code, rows, day, priced)
        return _with_risk(rows, priced, day)

    def trade_cost(
        self, trades: Rows[Contract], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        dealt, prices = Dealt.blank(dates), trades.own.prices
        dealt.notes.fail(np.isnan(prices), Missing("price", tr("a futures trade needs a price; fill it in")))
        expiries = [contract.last_trading_day(static.futures_calendar) for contract in trades.terms]
        for row, (code, day) in enumerate(zip(trades.codes.tolist(), dates, strict=True)):
            if day > expiries[code]:
                reason = tr(
                    "{contract} last traded on {expiry}, before {day}; check the date and the contract",
                    contract=trades.terms[code],
                    expiry=expiries[code],
                    day=day,
                )
                dealt.notes.problems.setdefault(row, Impossible("date", reason))
        return dealt._replace(costs=_in_won(prices) * trades.quantities, prices=prices, clean_prices=prices)

    def mark_ends(self, legs: Legs[Contract], period: Period) -> Ends:
        """A contract that a group has closed or rolled needs no end price, since its last trade's price is used."""
        at_end = legs.at_end()
        stand_ins = np.where(legs.is_closed, pick(legs.dealt.prices, legs.last_trade_of), np.nan)
        at_end = at_end.with_own(prices=np.where(np.isnan(at_end.own.prices), stand_ins, at_end.own.prices))
        opening, closing = self.mark(legs.held, period.start), self.mark(at_end, period.end)
        return Ends(opening, closing, np.zeros(len(at_end)), legs.dealt.costs[legs.count :])

    def carry_forward(self, held: Rows[Contract], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        """On unchanged curves a future's yield converges on its basket's, evenly over its remaining days."""
        priced, roll_down = Priced.blank(held.quantities), np.zeros(len(held))
        priced.prices[:], priced.sources[:] = opening.prices, opening.sources
        for code, contract in enumerate(held.terms if period.rolls_down else ()):
            rows = (held.codes == code) & ~np.isnan(opening.yields) & (opening.sources != Source.SETTLED)
            if not rows.any():
                continue
            if converged := _converged_prices(contract, opening.prices[rows], period):
                priced.prices[rows] = converged[1]
                roll_down[rows] = (converged[1] - converged[0]) * POINT_VALUE * held.quantities[rows]
            elif closing is None:
                priced.remark(rows, tr("The future's carry is left out. Add KTB tenors, or its basket's yields."))
            expiry = contract.last_trading_day(period.end.static.futures_calendar)
            if closing is None and expiry < period.end.today:
                priced.remark(rows, tr("The future expires on {expiry}, and no roll is assumed.", expiry=expiry))
        return Carried(_with_risk(held, priced, period.end), np.zeros(len(held)), roll_down)

    def refuse_price(self, price: float) -> PricingError | None:
        reason = tr("it is out of range for a future; give a price per 100, such as 105.36")
        return None if _BELIEVABLE_PRICES[0] <= price <= _BELIEVABLE_PRICES[1] else Impossible("price", reason)

    def explains_change(self, terms: Contract, expected: float, found: float, start: Day, end: Day) -> bool:
        return not found and terms.last_trading_day(end.static.futures_calendar) <= end.today

    def final_price(self, terms: Contract, day: Day) -> PricingError | None:
        if (expiry := terms.last_trading_day(day.static.futures_calendar)) >= day.today:
            return None
        reason = tr(
            "{contract} expired on {expiry}; add a trade that closes it at its final settlement price",
            contract=terms,
            expiry=expiry,
        )
        return Missing("price", reason)


def live_contracts(instruments: Iterable[object], day: Day) -> set[Contract]:
    """Those of the instruments that are futures, and still trade after today."""
    contracts = {each for each in instruments if isinstance(each, Contract)}
    return {each for each in contracts if each.last_trading_day(day.static.futures_calendar) > day.today}


def _in_won(prices: Floats) -> Floats:
    return np.round(prices * POINT_VALUE, 7)  # a price is a decimal, and so a tick is whole won


def _mark_contract(contract: Contract, holders: np.ndarray, rows: Rows[Contract], day: Day, priced: Priced) -> None:
    """Marks a contract's rows at the market's price, or else at each row's own."""
    market, own, expiry = day.market, rows.own, contract.last_trading_day(day.static.futures_calendar)
    quote = market.quotes.get(contract) if market else None
    if market and isinstance(quote, Quote) and not math.isnan(quote.price):
        quoted_on = market.date_of(contract)
        is_old = bool(quoted_on and quoted_on < min(day.last_open, expiry))
        by_own = holders & ~np.isnan(own.prices) & (is_old and own.are_of(day))
        by_market = holders & ~by_own
        priced.prices[by_market], priced.sources[by_market] = quote.price, Source.MARKET
        if is_old and quoted_on and (moved := _moved_with_curve(contract, quote.price, quoted_on, day)):
            priced.prices[by_market] = moved
            priced.remark_moved(by_market, quoted_on, day)
        elif is_old:
            priced.remark_if_old(by_market, quoted_on, day)
    else:
        by_own = holders
    priced.prices[by_own], priced.sources[by_own] = own.prices[by_own], Source.PRICE
    priced.remark_if_own_is_old(by_own & ~np.isnan(own.prices), own, day)

    names = {"contract": contract, "expiry": expiry, "following": contract.following()}
    if expiry < (since := day.held_since or day.today):
        reason = tr("{contract} last traded on {expiry}; drop the row, or roll it to {following}", **names)
        priced.fail(holders, Impossible("instrument", reason))
    elif expiry == since:
        priced.sources[holders] = Source.SETTLED
        priced.withdraw_remarks(holders)
        if day.held_since is None:
            message = tr("The future settles today, so it no longer hedges. Roll it to {following}.", **names)
            priced.remark(holders, message)
    elif isinstance(quote, PricingError):
        priced.fail(holders, quote)
    elif (unpriced := holders & np.isnan(priced.prices)).any():
        priced.fail(unpriced, Missing("price", _what_to_add(contract, day, has_expired=expiry < day.today)))


def _moved_with_curve(contract: Contract, price: float, quoted_on: date, day: Day) -> float | None:
    before = day.earlier(quoted_on)
    curves = before and curves_on_both_days(KTB, before, day)
    if not curves or not day.market or (day.market.date_of(KTB) or date.min) <= quoted_on:
        return None
    first, last = (float(curve.line.at(np.array(contract.years))) for curve in curves)
    return contract.price_from_yield(contract.yield_from_price(price) + last - first)


def _with_risk(rows: Rows[Contract], priced: Priced, day: Day) -> Priced:
    """Adds the contracts' risk to `priced`, at the prices that it holds."""
    live = np.flatnonzero(~np.isnan(priced.prices) & ~priced.has_failed & (priced.sources != Source.SETTLED))
    first, pair_of = distinct_pairs(rows.codes[live], priced.prices[live])
    found = [_basket_risk(rows.terms[rows.codes[row]], float(priced.prices[row]), day) for row in live[first].tolist()]
    found_for = np.full(len(rows), len(found))
    found_for[live] = pair_of
    good, held = priced.partition_results([*found, None], BasketRisk, found_for)
    if not (risks := [each for each in found if isinstance(each, BasketRisk)]):
        return priced

    def values(which: slice, scenarios: Scenarios) -> Floats:
        moves = ((risk, scenarios.at(Moving.KTB, years_left(risk.bonds, day.settle))) for risk in risks[which])
        return _in_won(np.array([risk.prices(shifts.T) for risk, shifts in moves]))

    priced.yields[good] = np.array([risk.market.yields[0] for risk in risks])[held]
    worth, dv01s = _in_won(np.array([risk.price for risk in risks])), np.array([risk.dv01 for risk in risks])
    priced.hold(Holdings(values, good, held, worth, {Moving.KTB: dv01s}), has_value=False)
    return priced


def _basket_risk(contract: Contract, price: float, day: Day) -> BasketRisk | PricingError:
    static = day.static
    try:
        today = min(day.today, contract.last_trading_day(static.futures_calendar))
        return BasketRisk.of(contract, today, price, static.issues, static.baskets, static.futures_calendar)
    except PricingError as problem:
        return problem


def _converged_prices(contract: Contract, prices: Floats, period: Period) -> tuple[Floats, Floats] | None:
    """The prices at the period's end, without and with the basket's roll-down, or None if the basket cannot
    be marked.
    """
    start, risk = period.start, _basket_risk(contract, float(prices[0]), period.start)
    if not start.market or isinstance(risk, PricingError):
        return None
    bonds, expiry = BondArray.of(risk.bonds), contract.last_trading_day(start.static.futures_calendar)
    spot = quoted_yields(risk.bonds, start.market, start.settle).yields
    if np.isnan(spot).any() and (curve := bond_curve(KTB, start)):
        years, tenors = years_left(risk.bonds, start.settle), curve.line.tenors
        in_reach = (years > tenors[0] - _REACH) & (years < tenors[-1] + _REACH)
        spot = np.where(np.isnan(spot) & in_reach, curve.yields(bonds, start), spot)
    if np.isnan(spot).any():
        return None
    rolls = roll_downs(bonds, np.full(len(bonds), "", dtype=object), start, replace(start, settle=expiry))
    share, yields = min((period.end.today - start.today) / (expiry - start.today), 1), contract.yield_from_price(prices)
    still, rolled = (
        contract.price_from_yield(yields + (each.mean() - yields) * share) for each in (spot, spot + rolls)
    )
    return still, rolled


def _what_to_add(contract: Contract, day: Day, has_expired: bool) -> str:
    if day.market is None:
        return tr("{contract} has no price; give its row one, or a market that quotes it", contract=contract)
    names = {"contract": contract, "market": day.market.name}
    if has_expired:
        return tr("{contract} has expired; add its final settlement price to {market}, or its closing trade", **names)
    return tr("{market} has no price for {contract}; add it", **names)
