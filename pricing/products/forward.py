"""Bond forwards (채권선도). A quantity is the face bought, and is negative if it is sold.

A forward is its bond, marked as any bond is, less what is owed for it: the seller's coupons and the strike's price.
Once that is paid, on delivery, only the bond is left.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import cast

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Flags, Indexes, distinct_pairs, factorize
from pricing.bonds import FACE, Bond, IssueTable, accrued_interest
from pricing.dates.days import iso_date
from pricing.errors import Impossible, Missing, PricingError
from pricing.market import KTB, Day, StaticData
from pricing.market.bond_curves import bond_curve
from pricing.market.descriptions import Description
from pricing.market.marks import RowNotes, Source
from pricing.market.shifts import Moving, Scenarios, Shifts
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.products.bond import BondProduct
from pricing.products.bond_payments import bond_cash_flows, paid_between, payment_days
from pricing.products.fixed_payments import DiscountedPayments, FixedPayments, par_yields
from pricing.products.identity import identify
from pricing.products.priced import Carried, CashFlows, Ends, Holdings, Priced
from pricing.products.product import Delivery, Product
from pricing.products.registry import kind_of
from pricing.products.rows import Dealt, Legs, Period, Rows
from pricing.products.upfronts import SAME_RATE, at_upfront
from pricing.strategies.forwards import Forward, forward_yields, owed_for, years_to

_IN_WORDS = re.compile(r"\s*forward\s+(.+?)\s+for\s+(\d{4}-\d\d-\d\d)\s+at\s+(-?\d+(?:\.\d+)?)\s*%\s*", re.IGNORECASE)
_WORDS = re.compile(
    r"(?:(?:채권|국고?채) ?선도|본드 ?포워드|(?<![가-힣])(?:선도|포워드))(?:거래|계약)?(?: ?매[수입도])?(?![가-힣])"
    r"|(?<![a-z])(?:bond ?(?:forward|fwd)s?(?![a-z])|fwd(?![a-z])|forward(?=\W*$|\W*(?:국고|KTB|\d)))",
    re.IGNORECASE,
)
"""The words that mark a forward. They do not match an issuer's name that begins with 선도 or Forward."""
_BONDS = BondProduct()
_NEAR = 0.25  # years beyond the curve's ends that need no warning


@dataclass
class _PricedForwards(Priced):
    """Marked forwards, whose yields and prices are the fair forward ones."""

    spot: Priced = field(kw_only=True)


class ForwardProduct(Product[Forward]):
    name, terms, point_value, words = "forward", Forward, 0.0, _WORDS

    def parse(self, text: str, issues: IssueTable | None) -> Forward | None:
        return _forward_of(Description(text), StaticData(issues)) if _IN_WORDS.fullmatch(text) else None

    def is_told_by(self, row: Description) -> bool:
        return bool(_IN_WORDS.fullmatch(row.name)) or (row.delivery is not None and row.strike is not None)

    def from_row(self, row: Description, static: StaticData) -> Forward:
        return _forward_of(row, static)

    def quantity(self, terms: Forward, row: Description, size: float, value: float, day: date | None) -> float:
        is_sold = any(words.endswith("매도") for text in (row.name, row.label) for words in _WORDS.findall(text))
        return -abs(size) if is_sold else size

    def mark(self, rows: Rows[Forward], day: Day) -> Priced:
        return _with_remarks(rows, _priced(rows, _BONDS.mark(_bonds_of(rows), day), day), day)

    def mark_ends(self, legs: Legs[Forward], period: Period) -> Ends:
        bond_legs = replace(cast(Legs[Bond], legs), rows=_bonds_of(legs.rows), closing=_bonds_of(legs.closing))
        spot = _BONDS.mark_ends(bond_legs, period)
        opening = _with_remarks(legs.held, _priced(legs.held, spot.opening, period.start), period.start)
        closing = _priced(legs.rows, spot.closing, period.end)
        held = np.bincount(legs.rows.codes, legs.rows.quantities * legs.is_held)[legs.rows.codes]
        is_unwind = ~legs.is_held & (held * legs.rows.quantities < 0)
        closing.fail(is_unwind & np.isnan(legs.rows.numbers("upfront")), _needs_upfront())
        return Ends(opening, closing, _paid(legs.rows, period), legs.dealt.costs[legs.count :])

    def carry_forward(self, held: Rows[Forward], opening: Priced, period: Period, closing: Priced | None) -> Carried:
        """The roll-down is the bond's plus the funding's. Without roll-down, each payment keeps its zero rate."""
        assert isinstance(opening, _PricedForwards)
        spot, day = _BONDS.carry_forward(_bonds_of(held), opening.spot, period, None), period.unchanged
        still = _priced(held, spot.priced, day, period.start)
        priced = _priced(held, spot.priced, day, period.start, rolls_down=True) if period.rolls_down else still
        priced.remarks.clear()
        return Carried(priced, _paid(held, period), spot.roll_down + priced.values - still.values)

    def funded(self, rows: Rows[Forward], costs: Floats, settles: NDArray[np.datetime64], period: Period) -> Floats:
        """Nothing is funded until delivery. After that, the price at the strike is."""
        deliveries, bonds = _deliveries(rows), _bonds_of(rows)
        is_bond = deliveries <= np.datetime64(period.start.today)
        years = _BONDS.years_funded(bonds, np.maximum(deliveries, settles), period.end)
        return np.where(is_bond, costs, _strike_costs(rows)) * np.maximum(years, 0)

    def cash_flows(self, rows: Rows[Forward], day: Day) -> CashFlows:
        """The strike's price, as principal paid out, and then the bond's payments."""
        deliveries, bonds, notes = _deliveries(rows), _bonds_of(rows), RowNotes()
        _remark_if_delivered(rows, notes, day)
        received = bond_cash_flows(bonds, _BONDS.bonds(bonds), np.ones(len(rows)), day, notes, deliveries)
        return CashFlows(
            np.append(received.rows, np.arange(len(rows))),
            np.append(received.dates, payment_days(deliveries, day.static.bond_calendar)),
            np.append(received.interest, np.zeros(len(rows))),
            np.append(received.principal, -_strike_costs(rows)),
            notes,
        )

    def trade_cost(
        self, trades: Rows[Forward], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        """A forward dealt at its strike costs nothing. Any other costs its `upfront`."""
        own = _bonds_of(trades).own
        is_off_strike = ~np.isnan(own.yields) | ~np.isnan(own.prices)
        dealt = at_upfront(trades, dates, is_off_strike & np.isnan(trades.numbers("upfront")), _needs_upfront())
        reason = tr("it is not after the trade's date; check both, or enter a trade in the bond itself")
        dealt.notes.fail(_deliveries(trades) <= dealt.settles, Impossible("delivery", reason))
        return dealt

    def delivery(self, terms: Forward) -> Delivery:
        return Delivery(terms.delivery, terms.bond, terms.price - accrued_interest(terms.bond, terms.delivery))

    def terms_columns(self, terms: Forward, static: StaticData) -> dict[str, object]:
        return _BONDS.terms_columns(terms.bond, static)

    def mark_columns(
        self, rows: Rows[Forward], yields: Floats, since: Sequence[date], day: Day
    ) -> Mapping[str, Floats]:
        bonds = _bonds_of(rows)
        return _BONDS.mark_columns(bonds, bonds.own.yields, since, day)


def _forward_of(row: Description, static: StaticData) -> Forward:
    """The row's forward. Its name and terms describe the bond, unless the name spells out the whole forward."""
    name, delivery, strike = _without_words(row.name), row.delivery, row.strike
    if written := _IN_WORDS.fullmatch(row.name):
        name, delivery, strike = written[1], iso_date(written[2], "delivery"), float(Decimal(written[3]) / 100)
        if row.delivery not in (None, delivery) or (row.strike is not None and abs(row.strike - strike) > SAME_RATE):
            raise Impossible(
                "instrument", tr("the row's delivery or strike differs from the one in its name; correct one of them")
            )
    if delivery is None or strike is None:
        reason = tr(
            "a forward needs its delivery date and its strike as a yield; "
            "give them in columns headed delivery and strike"
        )
        raise Missing("delivery" if delivery is None else "strike", reason)
    bond = identify(replace(row, name=name, product="", label="", delivery=None, strike=None, has_value=False), static)
    if not isinstance(bond, Bond):
        reason = tr(
            "{name} is a {kind}, and only a fixed-rate bond is valued forward; to carry the row at its own valuation, "
            "set its product to 'other'",
            name=bond,
            kind=kind_of(bond),
        )
        raise Impossible("instrument", reason)
    return Forward(bond, delivery, strike)


def _without_words(name: str) -> str:
    """`국고24-2`, from `국고24-2 (채권선도)` or `본드포워드(국고24-2)`."""
    rest = re.sub(r"\(\s*\)|\[\s*\]", "", _WORDS.sub("", name)).strip(" -_/:")
    return rest[1:-1] if rest[:1] + rest[-1:] in ("()", "[]") else rest


def _bonds_of(rows: Rows[Forward]) -> Rows[Bond]:
    """The underlying bonds' rows, without the contract's value and duration, or a yield or price that repeats the
    strike.
    """
    bonds, bond_of = factorize(forward.bond for forward in rows.terms)
    own, (same_yield, same_price) = rows.own, _repeat_strikes(rows)
    own = replace(own, yields=np.where(same_yield, np.nan, own.yields), prices=np.where(same_price, np.nan, own.prices))
    return Rows(bonds, bond_of[rows.codes], rows.quantities, own, replace(rows.table, columns={}), rows.at)


def _repeat_strikes(rows: Rows[Forward]) -> tuple[Flags, Flags]:
    """Whether each row's own yield is its strike, and whether its own price is the strike's to the won."""
    strikes, prices = np.array([(each.strike, each.price) for each in rows.terms]).reshape(-1, 2)[rows.codes].T
    return np.abs(rows.own.yields - strikes) <= SAME_RATE, np.abs(rows.own.prices - prices) < 1


def _deliveries(rows: Rows[Forward]) -> NDArray[np.datetime64]:
    return np.array([forward.delivery for forward in rows.terms], dtype="datetime64[D]")[rows.codes]


def _strike_costs(rows: Rows[Forward]) -> Floats:
    return np.array([forward.price for forward in rows.terms])[rows.codes] * rows.quantities / FACE


def _paid(rows: Rows[Forward], period: Period) -> Floats:
    """The bond's payments after delivery, less the strike's price if delivery falls in the period."""
    deliveries, start, end = _deliveries(rows), period.start, period.end
    owned_from = np.clip(deliveries, np.datetime64(start.settle), np.datetime64(end.settle))
    received = paid_between(_BONDS.bonds(_bonds_of(rows)), owned_from, end.settle) * rows.quantities / FACE
    is_due = (deliveries > np.datetime64(start.today)) & (deliveries <= np.datetime64(end.today))
    return received - _strike_costs(rows) * is_due


def _priced(
    rows: Rows[Forward], spot: Priced, day: Day, curve_day: Day | None = None, rolls_down: bool = False
) -> _PricedForwards:
    """Prices forwards from their bonds' marks, on the curve of `curve_day`. Its zero rates roll down if
    `rolls_down`.
    """
    priced = _PricedForwards(
        spot.yields.copy(), spot.prices.copy(), spot.units, spot.values.copy(), spot.sources, spot=spot
    )
    priced.absorb(spot, np.arange(len(rows)))
    is_open, is_marked = _deliveries(rows) > np.datetime64(day.today), ~np.isnan(spot.yields)
    priced.values -= _strike_costs(rows) * (is_open & ~is_marked)  # the bond is repaid by the settlement date
    for each in spot.holdings:
        kept = ~is_open[each.rows]
        priced.holdings.append(each._replace(rows=each.rows[kept], held=each.held[kept]))
    if len(live := np.flatnonzero(is_open & is_marked)):
        aged = 0.0 if rolls_down or not curve_day else (day.settle - curve_day.settle).days / 365
        try:
            _price_open_forwards(rows, live, priced, day, curve_day or day, aged)
        except PricingError as problem:
            priced.fail(live, problem.about("market"))
    return priced


def _price_open_forwards(
    rows: Rows[Forward], live: Indexes, priced: _PricedForwards, day: Day, curve_day: Day, aged: float
) -> None:
    """Each distinct contract is priced once: as its bond, less the present value of what is owed for it."""
    if not (curve := bond_curve(KTB, curve_day)):
        raise Missing(
            "market", tr("a forward is discounted on the KTB curve; give a market with rows such as 1Y and 5Y")
        )
    cases = factorize(zip(rows.codes[live].tolist(), rows.own.sectors[live].tolist(), strict=True))[1]
    first, held = distinct_pairs(cases, priced.yields[live])
    distinct = rows[live[first]]
    underlying, deliveries = _bonds_of(distinct), _deliveries(distinct)
    bonds, every = _BONDS.bonds(underlying), np.arange(len(distinct), dtype=np.intp)
    years, strikes = years_to(deliveries, day.settle), np.array([forward.price for forward in distinct.each])
    par = par_yields(curve, years.max() + aged)
    owed = DiscountedPayments(FixedPayments.of(*owed_for(bonds, day.settle, deliveries, strikes)), par, aged)
    spot = _BONDS.holdings(underlying, priced.yields[live[first]], day)
    funding = Holdings.of(owed.values, every, every, Moving.KTB)

    def values(which: slice, scenarios: Scenarios) -> Floats:
        return spot.values(which, scenarios) - owed.values(which, scenarios)

    dv01s = {**spot.dv01s, Moving.KTB: spot.dv01s[Moving.KTB] - funding.dv01s[Moving.KTB]}
    worth = spot.worth - funding.worth
    priced.hold(Holdings(values, live, held, worth, dv01s, spot.sectors))

    a_won = DiscountedPayments(FixedPayments.of(every, years, np.ones(len(every))), par, aged)
    prices = strikes + worth / a_won.values(slice(None), Scenarios.of(Shifts.parallel(0)))[:, 0]
    priced.prices[live], priced.yields[live] = prices[held], forward_yields(bonds, deliveries, prices)[held]
    is_beyond = (years > _NEAR) & (years < curve.line.tenors[0] - _NEAR) | (years > curve.line.tenors[-1] + _NEAR)
    message = tr("Its delivery lies beyond the ends of the KTB curve, which is extended flat. Add a nearer tenor.")
    priced.remark(live[is_beyond[held]], message, "funding flat beyond")
    priced.remark_on_curve(live[priced.sources[live] != Source.CURVE], KTB, day)


def _with_remarks(rows: Rows[Forward], priced: Priced, day: Day) -> Priced:
    _remark_if_delivered(rows, priced, day)
    is_own: Flags = (priced.sources == Source.YIELD) | (priced.sources == Source.PRICE)
    message = tr("Its row's yield or price is taken as the bond's spot mark, not the forward's. Add the bond's quote.")
    priced.remark(is_own & (_deliveries(rows) > np.datetime64(day.today)), message, "as spot")
    message = tr("Its row's yield or price repeats the strike, and is not used as a mark. Add the bond's quote.")
    priced.remark(np.logical_or(*_repeat_strikes(rows)) & ~is_own & (priced.sources != Source.MARKET), message)
    return priced


def _remark_if_delivered(rows: Rows[Forward], notes: RowNotes, day: Day) -> None:
    message = tr(
        "The forward has been delivered, and counts as its bond. "
        "Replace the row with the bond, or drop it if the table has that already."
    )
    notes.remark((_deliveries(rows) <= np.datetime64(day.today)) & (rows.quantities != 0), message, "delivered")


def _needs_upfront() -> PricingError:
    reason = tr(
        "the forward is not a new one dealt at its strike; "
        "give the won received for it in a column headed upfront, negative if paid, or 0"
    )
    return Missing("upfront", reason)
