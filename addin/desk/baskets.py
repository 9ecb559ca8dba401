"""The desk's futures baskets, a row for each bond."""

import re
from typing import Any

from addin.cells.instruments import BOND
from addin.cells.kinds import TENOR, TEXT, Kind, option
from addin.desk.subject import Entries, Placed, Record, Subject, at, field
from addin.files.quotes import BOND_ROLES
from pricing.errors import Missing
from pricing.futures import Basket, Contract, check_basket, parse_contract

_YES_OR_NO = option({"yes": True, "no": False}, {"y": True, "n": False, "예": True, "아니오": False})
_CONTRACT = Kind("contract", lambda cell: parse_contract(TEXT.parse(cell)))


def _parse(records: Placed) -> Entries:
    baskets: dict[Contract, Basket] = {}
    for place, record in records:
        with at(place):
            contract = _contract(record)
            name = field(record, "bond", TEXT) or field(record, "isin", TEXT)
            if not name:
                raise Missing("bond", "it is not given; fill it in")
            names, confirmed = baskets.get(contract, Basket(()))
            baskets[contract] = Basket(
                (*names, name), confirmed and field(record, "confirmed", _YES_OR_NO) is not False
            )
    return baskets


def _contract(record: Record) -> Contract:
    if record.get("contract") is not None or record.get("month") is None:
        return field(record, "contract", _CONTRACT, required=True)
    month = re.sub(r"\D", "", field(record, "month", TEXT, required=True))[:6]
    return parse_contract(f"KTB{field(record, 'tenor', TENOR, required=True):g}F{month}")


def checked_baskets(baskets: Entries) -> Entries:
    """With each bond under its full name, once it is known to fit the contract."""
    checked = {}
    for contract, basket in baskets.items():
        with at(str(contract)):
            bonds = [BOND.read(name) for name in basket.names]
            check_basket(contract, bonds)
        checked[contract] = basket._replace(names=tuple(map(str, bonds)))
    return checked


def _rows(baskets: Entries) -> list[list[Any]]:
    return [
        [str(contract), name, "yes" if baskets[contract].confirmed else "no"]
        for contract in sorted(baskets, key=lambda contract: (contract.year, contract.month, contract.years))
        for name in baskets[contract].names
    ]


BASKETS = Subject(
    "baskets",
    ("contract", "bond", "confirmed"),
    BOND_ROLES
    | {
        "contract": "contract futures 선물 선물종목 선물종목명 종목월물 월물",
        "month": "contractmonth month 결제월",
        "tenor": "tenor years 상품",
        "confirmed": "confirmed 확정",
    },
    lambda roles: ("bond" in roles or "isin" in roles) and ("contract" in roles or {"month", "tenor"} <= set(roles)),
    _parse,
    _rows,
)
