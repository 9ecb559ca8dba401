"""The futures side of `ktb hedge`: reading CONTRACT=PRICE, and printing what to trade."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from addin.commands.options import read_option
from addin.commands.output import Format, print_table
from pricing.errors import Missing, PricingError, Unreadable
from pricing.findings import Finding, warning
from pricing.messages import tr

if TYPE_CHECKING:
    from pricing.futures import BasketRisk, Contract

_EXAMPLE = "10Y=107.5"
_FRONT = re.compile(r"(?:KTB|국채선물|국고|국)?(\d\d?)(?:Y|년)?(?:국채)?(?:선물|F)?")


class Quoted(NamedTuple):
    contract: "Contract"
    price: float
    risk: "BasketRisk"
    """The contract's risk, or the front contract's if it cannot be valued that day."""
    tenor: str
    """What was typed, where that was only a tenor."""

    @classmethod
    def of(cls, contract: "Contract", price: float, settle: date, today: date, tenor: str = "") -> "Quoted":
        from addin.tables.ranges.baskets import basket_tables
        from pricing.futures import BasketRisk
        from pricing.futures.fair import MAX_DAYS_TO_EXPIRY

        tables = basket_tables()
        can_be_valued = 0 <= (contract.last_trading_day(tables[2]) - today).days <= MAX_DAYS_TO_EXPIRY
        risk = BasketRisk.of(contract if can_be_valued else _front(contract.years, settle), today, price, *tables)
        return cls(contract, price, risk, tenor)


def read_futures(quotes: Sequence[str], settle: date, today: date) -> list[Quoted]:
    """Reads each CONTRACT=PRICE and values it on the trade date, `today`. A tenor means the front contract
    on `settle`.
    """
    from addin.cells.futures import FUTURES_PRICE

    if not quotes:
        raise Missing("--futures", tr("no contract is given; add one such as --futures {example}", example=_EXAMPLE))
    futures = []
    for quote in quotes:
        name, equals, figure = quote.partition("=")
        if not equals:
            raise Unreadable(
                "--futures",
                tr("'{quote}' is not CONTRACT=PRICE; type one such as {example}", quote=quote, example=_EXAMPLE),
            )
        contract, is_front = read_contract(name, settle)
        price = read_option(FUTURES_PRICE, figure, "--futures")
        futures.append(Quoted.of(contract, price, settle, today, name if is_front else ""))
    return futures


def read_contract(text: str, day: date) -> tuple["Contract", bool]:
    """The contract, and whether a tenor such as 10Y was given for the front one."""
    from addin.cells.futures import CONTRACT
    from pricing.bonds.spelling import compact

    if match := _FRONT.fullmatch(compact(text)):
        return _front(int(match[1]), day), True
    return read_option(CONTRACT, text, "--futures"), False


def _front(years: int, day: date) -> "Contract":
    from addin.desk import in_force
    from pricing.futures import listed_contract

    try:
        return listed_contract(years, day, calendar=in_force.futures_calendar())
    except PricingError as problem:
        raise problem.about("--futures") from None


def orders(futures: Sequence[Quoted], counts: Iterable[float]) -> str:
    """SELL 85 KTB10F2703 at 107.50, and so on."""
    each = (
        tr(
            "{side} {count:,.0f} {contract} at {price:.2f}",
            side=tr("BUY") if count > 0 else tr("SELL"),
            count=abs(count),
            contract=contract,
            price=price,
        )
        for (contract, price, *_), count in zip(futures, counts, strict=True)
        if count
    )
    return ", ".join(each) or tr("NO TRADE: the hedge is under half a contract")


def print_orders(
    futures: Sequence[Quoted],
    counts: Iterable[float],
    contract_dv01s: Iterable[float],
    before: float,
    after: float,
    form: Format,
    beside: Mapping[str, Iterable[float]],
) -> None:
    """The orders, and the DV01 before and after them. CSV has a row for each contract, ending in `beside`'s columns."""
    if form is Format.CSV:
        header = ["contract", "side", "contracts", "price", "contract_dv01", "dv01_before", "dv01_after", *beside]
        rows = [
            [str(quoted.contract), _side(count), count, quoted.price, dv01, before, after, *more]
            for quoted, count, dv01, *more in zip(futures, counts, contract_dv01s, *beside.values(), strict=True)
        ]
        print_table([header, *rows], form=form)
    else:
        print(orders(futures, counts))
        print(tr("DV01 before {before:+z,.0f} won, after {after:+z,.0f} won", before=before, after=after))


def risk_notes(futures: Sequence[Quoted], day: date) -> Iterator[str]:
    """Which contract a tenor stood for, and each one's DV01 both ways."""
    for contract, price, risk, tenor in futures:
        if tenor:
            yield tr("{tenor} is {contract}, the front contract on {day}", tenor=tenor, contract=contract, day=day)
        yield tr(
            "One {contract} has a DV01 of {basket:,.0f} won through its basket ({source}), and {notional:,.0f} on "
            "its notional bond",
            contract=risk.market.contract,
            basket=risk.dv01,
            source=risk.source,
            notional=contract.dv01_from_price(price),
        )


def listing_warnings(futures: Sequence[Quoted], day: date) -> Iterator[Finding]:
    """A warning for each contract that cannot be traded for settlement on that day."""
    from addin.desk import in_force

    calendar = in_force.futures_calendar()
    for contract, *_ in futures:
        if (expiry := contract.last_trading_day(calendar)) < day:
            message = tr(
                "{contract} last trades on {expiry}, before settlement; the front contract is {front}",
                contract=contract,
                expiry=expiry,
                front=_front(contract.years, day),
            )
            yield warning(message)
        elif day <= (eve := contract.designation_day(calendar)):
            message = tr(
                "{contract} is not listed until after {eve}; the front contract is {front}",
                contract=contract,
                eve=eve,
                front=_front(contract.years, day),
            )
            yield warning(message)


def _side(contracts: float) -> str:
    return "buy" if contracts > 0 else "sell" if contracts < 0 else "none"
