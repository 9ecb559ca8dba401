"""The baskets that KRX has named, and what can be a basket."""

import csv
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pricing.bonds import Bond, BondKind
from pricing.errors import Impossible, Missing
from pricing.futures.contracts import Contract, parse_contract
from pricing.messages import tr

MAX_BASKET = 6  # twice the largest in the table

_YEARS_LEFT = {3: (1, 6), 5: (2.5, 7), 10: (6, 11), 30: (20, 32)}
"""The life at expiry within which a bond can belong to the basket: well outside all that KRX has named."""


class Basket(NamedTuple):
    names: tuple[str, ...]
    """As `parse_bond` reads them."""
    confirmed: bool = True
    """False where no report of KRX's notice was found."""


class BasketTable:
    def __init__(self, baskets: Mapping[Contract, Basket]) -> None:
        self.baskets = dict(baskets)

    def find(self, contract: Contract) -> Basket:
        """The notice alone; `basket_of` falls back on the rule."""
        if contract not in self.baskets:
            raise Missing(
                "contract",
                tr(
                    "the basket of {contract} is not known; list the bonds from KRX's notice, "
                    "or add them with 'ktb data'",
                    contract=contract,
                ),
            )
        return self.baskets[contract]

    def with_baskets(self, baskets: Mapping[Contract, Basket]) -> "BasketTable":
        """This table with more baskets, each replacing the whole of its contract's."""
        return BasketTable(self.baskets | dict(baskets))


@cache
def shipped_baskets() -> BasketTable:
    """The baskets known at this release."""
    with Path(__file__).with_name("baskets.csv").open(encoding="utf-8", newline="") as file:
        return BasketTable(
            {
                parse_contract(row["contract"]): Basket(tuple(row["bonds"].split()), row["confirmed"] == "yes")
                for row in csv.DictReader(file)
            }
        )


def check_basket(contract: Contract, bonds: Sequence[Bond]) -> None:
    """Refuse a list of bonds that cannot be the contract's basket."""
    if not 1 <= len(bonds) <= MAX_BASKET:
        raise Impossible(
            "basket",
            tr(
                "{count} bonds cannot be a basket, which has 1 to {max_basket} bonds; see KTBF_BASKET",
                count=len(bonds),
                max_basket=MAX_BASKET,
            ),
        )
    seen = set()
    for row, bond in enumerate(bonds):
        if fault := _fault(contract, bond):
            raise Impossible("basket", fault, [row])
        if (bond.coupon, bond.maturity) in seen:
            raise Impossible("basket", tr("{bond} is listed twice; see KTBF_BASKET", bond=bond), [row])
        seen.add((bond.coupon, bond.maturity))


def _fault(contract: Contract, bond: Bond) -> str | None:
    shortest, longest = _YEARS_LEFT[contract.years]
    years = bond.maturity.year - contract.year + (bond.maturity.month - contract.month) / 12
    if bond.kind is not BondKind.COUPON:
        return tr(
            "{bond} is a {kind} bond, and a basket holds only nominal coupon bonds; see KTBF_BASKET",
            bond=bond,
            kind=bond.kind,
        )
    if years <= 0:
        return tr("{bond} has matured by the time {contract} expires; see KTBF_BASKET", bond=bond, contract=contract)
    if not shortest <= years <= longest:
        return tr(
            "{bond} has {years:.1f} years left when {contract} expires, which does not fit a {tenor}-year future; "
            "see KTBF_BASKET",
            bond=bond,
            years=years,
            contract=contract,
            tenor=contract.years,
        )
    return None
