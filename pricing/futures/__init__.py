"""KRX treasury futures: contracts, baskets, fair value and settlement."""

from pricing.futures.baskets import Basket, BasketTable, check_basket, shipped_baskets
from pricing.futures.contracts import CONTRACT_FACE, POINT_VALUE, Contract, listed_contract, parse_contract

__all__ = [
    "CONTRACT_FACE",
    "POINT_VALUE",
    "Basket",
    "BasketTable",
    "Contract",
    "check_basket",
    "listed_contract",
    "parse_contract",
    "shipped_baskets",
]
