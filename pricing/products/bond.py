"""Fixed-rate, discount and compound bonds, and linkers."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pricing.batches import Flags
from pricing.bonds import FACE, Bond, BondArray, BondKind, Listing, is_government, parse_bond
from pricing.dates import day_numbers
from pricing.errors import Impossible, PricingError
from pricing.market import MSB, Day, StaticData, sector_key
from pricing.market.bond_quotes import ORDINARY, Convention
from pricing.market.descriptions import Description
from pricing.market.shifts import Moving, Scenarios
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.portfolio import position_risk
from pricing.products.bond_terms import bond_columns, fixed_rate_bond
from pricing.products.priced import Holdings, Screen
from pricing.products.quoted_at_yield import QuotedAtYield
from pricing.products.rows import Rows


@dataclass(frozen=True, eq=False)
class BondsAtYields:
    """Each yield moves by the KTB curve's shift at its maturity, and by that of its spread."""

    bonds: BondArray
    yields: Floats
    settle: date
    sectors: NDArray[np.object_]
    convention: Convention = ORDINARY

    @cached_property
    def years(self) -> Floats:
        return (self.bonds.terms.maturity - day_numbers(self.settle)) / 365

    @cached_property
    def is_credit(self) -> Flags:
        return ~np.array(list(map(is_government, self.bonds.distinct)), dtype=bool)[self.bonds.codes]

    @cached_property
    def _spread_curves(self) -> NDArray[np.object_]:
        keys = {sector: sector_key(sector) for sector in set(self.sectors.tolist())}
        owned = zip(self.bonds, self.sectors.tolist(), self.is_credit.tolist(), strict=True)
        names = [MSB if Listing.MSB.holds(bond) else keys[sector] * is_credit for bond, sector, is_credit in owned]
        return np.array(names, dtype=object)

    def spread_moves(self, which: slice, scenarios: Scenarios) -> Floats | float:
        if Moving.CREDIT not in scenarios.curves and not scenarios.spreads:
            return 0.0
        return scenarios.spreads_at(self.years[which], self.is_credit[which], self._spread_curves[which])

    def values(self, which: slice, scenarios: Scenarios) -> Floats:
        moves = scenarios.at(Moving.KTB, self.years[which])
        moves += self.spread_moves(which, scenarios)
        is_whole = len(moves) == len(self.bonds)  # the whole array has its terms cached
        bonds = self.bonds if is_whole else self.bonds[which].compacted()
        return self.convention.price(bonds, self.settle, self.yields[which] + moves.T).T

    def holdings(self, prices: Floats, dv01s: Floats) -> Holdings:
        every, by_curve = np.arange(len(prices)), {Moving.KTB: dv01s, Moving.CREDIT: dv01s * self.is_credit}
        return Holdings(self.values, every, every, prices, by_curve, self.sectors.tolist())


class BondProduct(QuotedAtYield[Bond]):
    """Bonds. Their figures at a yield match KTB_BLOTTER's, so the DV01 follows the market's convention."""

    name, terms = "bond", Bond

    def from_row(self, row: Description, static: StaticData) -> Bond:
        if row.lacks_forward_term:
            reason = tr("a forward needs both delivery and strike, and a bond needs neither; fill in or clear both")
            raise Impossible("strike" if row.strike is None else "delivery", reason)
        return fixed_rate_bond(row, static)

    def bond_of(self, terms: Bond) -> Bond:
        return terms

    def bonds(self, rows: Rows[Bond]) -> BondArray:
        return BondArray(rows.terms, rows.codes)

    def holdings(self, rows: Rows[Bond], yields: Floats, day: Day) -> Holdings:
        bonds = self.bonds(rows)
        risk = position_risk(bonds, day.settle, yields, FACE)
        return BondsAtYields(bonds, yields, day.settle, rows.own.sectors).holdings(risk.price, risk.dv01)

    def screen(self, rows: Rows[Bond], yields: Floats, day: Day) -> Screen:
        bonds = self.bonds(rows)
        risk, nominal = position_risk(bonds, day.settle, yields, FACE), ~bonds.is_kind(BondKind.LINKER)
        return Screen(risk.clean, risk.accrued, risk.duration, risk.convexity, np.where(nominal, yields, np.nan))

    def terms_columns(self, terms: Bond, static: StaticData) -> dict[str, object]:
        try:
            parse_bond(str(terms), static.issues)
        except PricingError:
            return bond_columns(terms)
        return {}
