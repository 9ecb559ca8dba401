"""What a funded bond earns if the market stands still, and how far its yield may rise before that is gone."""

from datetime import date
from typing import NamedTuple

import numpy as np

from pricing.bonds import Bond, BondArray, BondKind, Bonds
from pricing.bonds.cashflows import flows_in_blocks
from pricing.bonds.discounting import HIGHEST_YIELD, LOWEST_YIELD, checked_yield, discount
from pricing.bonds.price import solve_yield
from pricing.bonds.schedule import schedule_of
from pricing.curves import Curve
from pricing.curves.valuation import solve_spread, values_on_curve
from pricing.dates import day_numbers, year_fraction
from pricing.errors import Impossible, require
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Values
from pricing.portfolio.rows import one_for_each


class Carry(NamedTuple):
    """Of a long position, at the horizon: won per 10,000 face, then basis points of yield."""

    carry: Floats
    """The price at an unchanged yield, less the forward price."""
    roll_down: Floats
    """The gain as the bond shortens along an unchanged curve, at an unchanged spread to it."""
    breakeven: Floats
    """Their sum: the fall in price that would leave nothing."""
    carry_bp: Floats
    """The forward yield, less today's."""
    roll_down_bp: Floats
    breakeven_bp: Floats


def carry_and_roll(
    bonds: Bonds, settle: date, ytm: Values, horizon: date, repo: Values, curve: Curve | None = None
) -> Carry:
    """Buy at `ytm` and fund at `repo`, simple Act/365F, until `horizon`. Coupons repay part of the loan.

    Without a curve there is no roll-down. Nor is there for a linker, whose carry is before inflation.
    """
    bonds = BondArray.of(bonds)
    opening = schedule_of(bonds, settle)
    ytm = checked_yield(opening, one_for_each(bonds, ytm, "yield"))
    repo = one_for_each(bonds, repo, "repo")
    years = year_fraction(settle, horizon)
    if years <= 0:
        raise Impossible(
            "horizon",
            tr("{horizon} is not after settlement, {settle}; give a later date", horizon=horizon, settle=settle),
        )
    require(bonds.terms.maturity > day_numbers(horizon), "horizon", _describe_matured, bonds)
    require(repo * years > -1, "repo", _describe_wild_repo, repo)
    closing = schedule_of(bonds, horizon, "horizon")

    coupons = np.zeros(len(bonds))
    for rows, flows in flows_in_blocks(bonds, settle):
        growth = 1 + repo[rows][flows.row] * np.minimum(flows.years, years)
        coupons[rows] = flows.sum_by_bond(flows.amounts * (flows.years <= years) / growth)
    forward = (discount(opening, ytm).price - coupons) * (1 + repo * years)
    lowest, highest = (discount(closing, bound).price for bound in (HIGHEST_YIELD, LOWEST_YIELD))
    require((forward > lowest) & (forward < highest), "repo", _describe_wild_repo, repo)
    forward_yield = solve_yield(closing, forward)

    rolled = ytm
    if curve is not None:
        move = _flat_rates(curve, bonds, horizon) - _flat_rates(curve, bonds, settle)
        move[bonds.is_kind(BondKind.LINKER)] = 0.0
        rolled = ytm + (closing.frequency + ytm) * np.expm1(move / closing.frequency)
        require((rolled >= LOWEST_YIELD) & (rolled <= HIGHEST_YIELD), "curve", _describe_wild_curve, bonds)
    unchanged, after_roll = discount(closing, ytm).price, discount(closing, rolled).price
    in_won = unchanged - forward, after_roll - unchanged, after_roll - forward
    in_yield = np.array([forward_yield - ytm, ytm - rolled, forward_yield - rolled])
    return Carry._make([*in_won, *in_yield / BASIS_POINT])


def _flat_rates(curve: Curve, bonds: BondArray, day: date) -> Floats:
    """The one continuous rate that gives each bond its price on the curve.

    A quoted yield would drift with the broken period even on a flat curve, and that is not roll-down.
    """
    codes, of_row = np.unique(bonds.codes, return_inverse=True)
    rates = np.zeros(len(codes))
    for rows, flows in flows_in_blocks(BondArray(bonds.distinct, codes), day):
        with np.errstate(all="ignore"):  # an absurd curve ends as a yield that is refused
            price = flows.sum_by_bond(values_on_curve(curve, flows))
            rates[rows] = solve_spread(flows, flows.amounts, price)
    return np.where(np.abs(rates) <= HIGHEST_YIELD, rates, np.nan)[of_row]


def _describe_matured(bond: Bond) -> str:
    return tr(
        "{bond} matures on {maturity}, on or before the horizon; give an earlier horizon, or use KTB_HORIZON",
        bond=bond,
        maturity=bond.maturity,
    )


def _describe_wild_repo(repo: float) -> str:
    return tr(
        "funding at {repo:.2%} until the horizon leaves a forward price that no yield gives; check both", repo=repo
    )


def _describe_wild_curve(bond: Bond) -> str:
    return tr("it gives {bond} an implausible yield; check the curve", bond=bond)
