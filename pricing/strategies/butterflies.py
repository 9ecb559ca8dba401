"""Butterflies: a body against two wings, with no net exposure to a parallel shift."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from pricing.bonds import (
    FACE,
    Bond,
    BondArray,
    cash_flows,
    dirty_price_from_yield,
    risk_from_yield,
    years_to_maturity,
)
from pricing.curves import History, principal_components
from pricing.curves.movements import complete_changes
from pricing.curves.valuation import require_nominal
from pricing.errors import Impossible, Missing, Unreadable, require
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Numbers, Values, as_values, net_sum

_MAX_WING = 2.0  # times the body's DV01, for weights that a history gives


class ButterflyMethod(StrEnum):
    CASH = "cash"
    """Costs nothing."""
    FIFTY_FIFTY = "50:50"
    """The wings have equal DV01."""
    REGRESSION = "regression"
    """The short wing's DV01 is beta times the long wing's."""
    MATURITY = "maturity"
    """The short wing's share of the DV01 is the body's distance from it, over the distance between the wings."""
    PCA = "pca"
    """No exposure to a history's first two components; its DV01 need not net to zero."""


class Butterfly(NamedTuple):
    """The short wing, the body and the long wing, in that order."""

    bonds: list[Bond]
    faces: Floats
    values: Floats
    dv01s: Floats


class Regression(NamedTuple):
    beta: float
    r_squared: float
    observations: int


class ButterflyPnl(NamedTuple):
    """Won, for each row of shifts."""

    price_change: Floats
    """From the shifts alone, fully repriced at the horizon."""
    carry: Floats
    """From the passing days at unchanged yields, coupons included."""
    funding: Floats
    """Negative where the position costs money to hold."""
    total: Floats


def butterfly_weights(
    bonds: Iterable[Bond],
    settle: date,
    yields: Numbers,
    method: ButterflyMethod = ButterflyMethod.CASH,
    body: float = -1.0,
    beta: float | None = None,
    history: History | None = None,
) -> Butterfly:
    """The wings' faces against `body`, the middle bond's signed face. The bonds may come in any order.

    >>> bonds = [Bond(0.05, date(2020 + years, 1, 1), 1) for years in (2, 5, 10)]
    >>> butterfly_weights(bonds, date(2020, 1, 1), [0.045, 0.055, 0.06], body=-10_000).faces.round(1).tolist()
    [5553.5, -10000.0, 4513.1]
    """
    method = ButterflyMethod(method)
    legs, order = _legs(bonds, settle)
    if beta is not None and method is not ButterflyMethod.REGRESSION:
        raise Unreadable(
            "beta", tr("it is not used by the {method} method; leave it out, or use regression", method=method)
        )
    risk = risk_from_yield(legs, settle, yields)
    prices, dv01s, years = risk.price[order], risk.dv01[order], years_to_maturity(legs, settle)[order]
    if method is ButterflyMethod.PCA:
        shares = _pca_shares(history, years)
    else:
        short_share = _short_share(method, prices / dv01s, years, beta, history)
        shares = np.array([short_share, 1 - short_share])
    is_estimated = beta is None and method in (ButterflyMethod.REGRESSION, ButterflyMethod.PCA)
    if is_estimated and (largest := np.abs(shares).max()) > _MAX_WING:
        raise Impossible(
            "history",
            tr(
                "it would give a wing {times:.1f} times the body's DV01, which is a curve trade and not a hedge; "
                "give a longer period, or use another method",
                times=largest,
            ),
        )
    faces = body * np.array([-shares[0] * dv01s[1] / dv01s[0], 1.0, -shares[1] * dv01s[1] / dv01s[2]])
    return Butterfly(list(legs[order]), faces, faces * prices / FACE, faces * dv01s / FACE)


def butterfly_beta(history: History) -> Regression:
    """The slope of changes in (long - body) on changes in (body - short), from a history of those three tenors."""
    if len(history.tenors) != 3:
        count = len(history.tenors)
        raise Unreadable(
            "history", tr("it has {count} tenors; give dates and just the short, body and long columns", count=count)
        )
    changes = complete_changes(history)
    near, far = np.diff(changes - changes.mean(axis=0), axis=1).T
    if min(near @ near, far @ far) < 1e-24:
        raise Impossible(
            "history", tr("a spread between its tenors never changes, so there is no beta; give a longer period")
        )
    beta = float(near @ far / (near @ near))
    return Regression(beta, beta * float(near @ far / (far @ far)), len(changes))


@overload
def butterfly_spread_bp(short: float, body: float, long: float) -> float: ...
@overload
def butterfly_spread_bp(short: Numbers, body: Values, long: Values) -> Floats: ...
@overload
def butterfly_spread_bp(short: Values, body: Numbers, long: Values) -> Floats: ...
@overload
def butterfly_spread_bp(short: Values, body: Values, long: Numbers) -> Floats: ...
def butterfly_spread_bp(short: Values, body: Values, long: Values) -> float | Floats:
    """Twice the body's yield, less the wings'."""
    return (2 * as_values(body) - as_values(short) - as_values(long)) / BASIS_POINT


def butterfly_pnl(
    bonds: Iterable[Bond],
    settle: date,
    yields: Numbers,
    faces: Numbers,
    shifts_bp: Numbers | Sequence[Numbers],
    days: int = 0,
    funding: float | None = None,
) -> ButterflyPnl:
    """Each row of `shifts_bp` holds a shift for each bond, in the order that the bonds are given.

    The net cost is funded at `funding`, simple and Act/365; without a rate, no funding is charged.
    """
    legs, _ = _legs(bonds, settle)
    yields, units = np.asarray(yields, dtype=np.float64), np.asarray(faces, dtype=np.float64) / FACE
    shifts = np.atleast_2d(np.asarray(shifts_bp, dtype=np.float64)) * BASIS_POINT
    if shifts.shape[1] != 3:
        raise Unreadable(
            "shifts_bp", tr("a row has {count} shifts; give three columns, one for each bond", count=shifts.shape[1])
        )
    horizon = settle + timedelta(days=days)
    first = min(bond.maturity for bond in legs)
    if not settle <= horizon < first:
        raise Impossible(
            "days",
            tr(
                "{days} days is out of range; give 0 or more, ending before the short wing matures on {maturity}",
                days=days,
                maturity=first,
            ),
        )
    now, later = (dirty_price_from_yield(legs, day, yields) for day in (settle, horizon))
    flows = cash_flows(legs, settle)
    coupons = flows.sum_by_bond(flows.amounts * (flows.dates <= np.datetime64(horizon)))
    price_change = (dirty_price_from_yield(legs, horizon, yields + shifts) - later) @ units
    carry = np.full(len(shifts), (later + coupons - now) @ units)
    cost = np.full(len(shifts), -net_sum(now * units) * (funding or 0.0) * days / 365)
    return ButterflyPnl(price_change, carry, cost, price_change + carry + cost)


def _legs(bonds: Iterable[Bond], settle: date) -> tuple[BondArray, NDArray[np.intp]]:
    """The three bonds as given, and their order by maturity."""
    legs = BondArray.of(bonds)
    if len(legs) != 3:
        raise Unreadable("bonds", tr("{count} bonds are given; a butterfly has three", count=len(legs)))
    require_nominal(legs)
    years_to_maturity(legs, settle)
    maturities = legs.terms.maturity
    alone = (maturities[:, None] == maturities).sum(axis=1) == 1
    require(
        alone,
        "bonds",
        lambda bond: tr("{bond} matures with another leg; give three different maturities", bond=bond),
        legs,
    )
    return legs, np.argsort(maturities)


def _short_share(
    method: ButterflyMethod, value_per_dv01: Floats, years: Floats, beta: float | None, history: History | None
) -> float:
    """The short wing's share of the wings' DV01."""
    if method is ButterflyMethod.FIFTY_FIFTY:
        return 0.5
    if method is ButterflyMethod.REGRESSION:
        if beta is None and history is None:
            raise Missing("beta", tr("the regression method needs it; give a beta, or a history to estimate it from"))
        if beta is None and history is not None:
            beta = butterfly_beta(_at_legs(history, years)).beta
        if beta is None or not abs(1 + beta) > 1e-6:
            raise Impossible(
                "beta", tr("{beta} leaves no wings that offset the body; give another, such as 0.5", beta=beta)
            )
        return beta / (1 + beta)
    short, body, long = years if method is ButterflyMethod.MATURITY else value_per_dv01
    if abs(long - short) < 1e-9 * abs(long):
        raise Impossible(
            "bonds", tr("the wings have the same duration, so no weights exist; choose wings further apart")
        )
    return float((body - short if method is ButterflyMethod.MATURITY else long - body) / (long - short))


def _pca_shares(history: History | None, years: Floats) -> Floats:
    """Each wing's DV01, as a share of the body's. The components are those of the three legs' own yields."""
    if history is None:
        raise Missing("history", tr("the pca method needs it; give yields by date and tenor"))
    components = principal_components(_at_legs(history, years), 2)
    short, body, long = components.loadings
    wings = np.column_stack([short, long])
    if components.shares[1] < 1e-12 or abs(np.linalg.det(wings)) < 1e-6:
        raise Impossible(
            "history", tr("it does not have two principal components that the wings can offset; give a longer period")
        )
    return np.asarray(np.linalg.solve(wings, body), dtype=np.float64)


def _at_legs(history: History, years: Floats) -> History:
    """A history of three tenors is taken as the legs' own; a wider one is read at their maturities."""
    if len(history.tenors) == 3:
        return history
    near_ends = (years > history.tenors[0] * 0.8) & (years < history.tenors[-1] * 1.05)
    return history.at(np.where(near_ends, np.clip(years, history.tenors[0], history.tenors[-1]), years))
