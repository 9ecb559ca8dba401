"""`ktb hedge`: how many futures to buy or sell against one bond, or against a whole book."""

import re
from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from addin.commands.book.flags import DateOption, Files, MarketOption, WhereOption, read_date, with_file_flags
from addin.commands.book.hedge_orders import Quoted, listing_warnings, orders, print_orders, read_futures, risk_notes
from addin.commands.findings import conclude
from addin.commands.options import read_option
from addin.commands.output import Amounts, AmountsOption, Format, FormatOption, note
from pricing.errors import Impossible, PricingError, Unreadable
from pricing.findings import Finding, warning
from pricing.messages import tr

if TYPE_CHECKING:
    from pricing.bonds import Bond

_SMALLEST_FACE = 1_000_000
_BENCHMARK = re.compile(
    r"(?:국고채권|국고채|국고|국|KTB)(\d\d?)(?:Y|년물?)?(?:지표물?)?|(\d\d?)(?:Y|년물?)(?:지표물?)?"
)
_FAR_APART = 0.015  # a larger gap between a KTB's yield and a similar future's suggests a typo


class Dv01(StrEnum):
    BASKET = "basket"
    NOTIONAL = "notional"


def register(app: typer.Typer) -> None:
    # A short face such as -100억 looks like an option, and a second CONTRACT=PRICE like a stray word.
    app.command(context_settings={"ignore_unknown_options": True, "allow_extra_args": True})(hedge)


@with_file_flags("market", "trades")
def hedge(
    context: typer.Context,
    files: Files,
    bond: Annotated[
        str | None,
        typer.Argument(metavar="BOND", help="Such as 26-6 or 국고04250-3606; 국10 or 10Y for the benchmark."),
    ] = None,
    face: Annotated[str | None, typer.Argument(metavar="FACE", help="Won, such as 100억; -100억 is short.")] = None,
    ytm: Annotated[str | None, typer.Argument(metavar="YIELD", help="Such as 4.07% or 0.0407.")] = None,
    futures: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CONTRACT=PRICE", help="One or more, such as KTB10F2703=107.5, or 10Y=107.5 for the front contract."
        ),
    ] = None,
    settle: Annotated[str | None, typer.Option(metavar="DATE", help="Default: T+1 from today in Seoul.")] = None,
    target: Annotated[str, typer.Option(metavar="D", help="The duration to keep after the hedge.")] = "0",
    dv01: Annotated[
        Dv01, typer.Option(case_sensitive=False, help="A contract's risk: through its basket, or as its notional bond.")
    ] = Dv01.BASKET,
    form: FormatOption = Format.TABLE,
    book: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Hedge these positions, in place of BOND FACE YIELD.", readable=False),
    ] = None,
    market: MarketOption = None,
    trade_date: DateOption = None,
    trades: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Add that day's trades, if the book is from the previous close.", readable=False
        ),
    ] = None,
    where: WhereOption = None,
    amounts: AmountsOption = "원",
) -> None:
    """Size a futures hedge for one bond, or for a --book."""
    from addin.cells.kinds import number
    from addin.desk import in_force

    words = [word for word in (bond, face, ytm, *context.args) if word is not None]
    for word in words:
        if word.startswith("--"):
            raise Unreadable("", tr("there is no option {word}; see 'ktb hedge --help'", word=word))
    day = read_date(settle, "--settle")
    today, now = read_date(trade_date, "--date"), in_force.today()
    duration, unit = read_option(number(-100, 100), target, "--target"), Amounts.read(amounts)
    if book:
        from addin.commands.book.hedge_book import hedge_whole_book

        markets = [Path(word) for word in words if market and Path(word).is_file()]
        quotes = [*(futures or []), *(word for word in words if Path(word) not in markets)]
        notional = dv01 is Dv01.NOTIONAL
        dates, files = (today, day, now), files._replace(where=where or ())
        markets = [*(market or []), *markets]
        hedge_whole_book(book, trades, *dates, markets, quotes, duration, notional, files, form, unit)
    elif bond is None or face is None or ytm is None:
        raise typer.BadParameter(tr("give BOND FACE YIELD, or --book FILE."))
    elif market or trades or where:
        raise typer.BadParameter(tr("--market, --trades and --where go with --book."))
    else:
        day = day or in_force.bond_calendar().add_business_days(today or now, 1)
        warnings = _hedge_one_bond(bond, face, ytm, [*(futures or []), *context.args], day, duration, dv01, form)
        conclude(warnings, files.checks, form)


def _hedge_one_bond(
    bond: str, face: str, ytm: str, quotes: list[str], day: date, target: float, dv01: Dv01, form: Format
) -> list[Finding]:
    """Prints the hedge, and gives its warnings."""
    from addin.cells.kinds import AMOUNT, RATE
    from addin.desk import in_force
    from pricing.bonds import FACE, risk_from_yield
    from pricing.numeric import BASIS_POINT
    from pricing.strategies import hedge_book

    held, taken = _read_bond(bond, day)
    won, rate = read_option(AMOUNT, face, "FACE"), read_option(RATE, ytm, "YIELD")
    if abs(won) < _SMALLEST_FACE:
        raise Impossible("FACE", tr("{face} reads as {won:,.0f} won; give the unit, as in 100억", face=face, won=won))
    futures = read_futures(quotes, day, in_force.bond_calendar().add_business_days(day, -1))
    risk = risk_from_yield(held, day, rate)

    contracts, prices = [each.contract for each in futures], [each.price for each in futures]
    risks = {each.contract: each.risk for each in futures}
    basket, notional = (
        hedge_book([held], day, rate, won, contracts, prices, by, target=target) for by in (risks, None)
    )
    chosen = basket if dv01 is Dv01.BASKET else notional
    before, after = chosen.before.sum(), chosen.after.sum()
    beside = {"basket_contracts": basket.contracts, "notional_contracts": notional.contracts}
    print_orders(futures, chosen.contracts, chosen.contract_dv01s, before, after, form, beside)

    value = risk.price * won / FACE
    if dv01 is Dv01.BASKET:
        other = tr(
            "On the notional bonds' DV01 (--dv01 notional): {orders}", orders=orders(futures, notional.contracts)
        )
    else:
        other = tr(
            "Measured through the baskets, this leaves {left:+z,.0f} won per basis point, and the hedge would be: "
            "{orders}",
            left=before + notional.contracts @ basket.contract_dv01s,
            orders=orders(futures, basket.contracts),
        )
    durations = tr(
        "Value {value:,.0f} won; duration {before:.2f} before, {after:z.2f} after",
        value=value,
        before=risk.modified,
        after=after / value / BASIS_POINT,
    )
    for line in (_position(held, won, rate, day), durations, other, *taken, *risk_notes(futures, day)):
        note(line, form)
    closed = [tr("{day} is not a business day.", day=day)] if in_force.bond_calendar().following(day) != day else []
    return [*listing_warnings(futures, day), *map(warning, (*closed, *_warnings(held, rate, day, futures)))]


def _read_bond(text: str, day: date) -> tuple["Bond", list[str]]:
    """The bond; and, if only its tenor was given, a line that says which it is."""
    from addin.desk import in_force
    from addin.desk.names import BOND
    from pricing.bonds import benchmark_bond
    from pricing.bonds.spelling import compact

    if not (match := _BENCHMARK.fullmatch(compact(text))):
        return read_option(BOND, text, "BOND"), []
    years = int(match[1] or match[2])
    try:
        bond = benchmark_bond(years, day, issues=in_force.issues())
    except PricingError as problem:
        raise problem.restated("BOND", f"'{text}': {problem.reason}") from None
    return bond, [
        tr("{text} is {bond}, the {years}-year benchmark on {day}", text=text, bond=bond, years=years, day=day)
    ]


def _position(bond: "Bond", won: float, rate: float, day: date) -> str:
    terms = {"size": abs(won) / 1e8, "bond": bond, "rate": rate, "day": day}
    if won > 0:
        return tr("Against long {size:,.10g}억 of {bond} at {rate:.3%}, settling {day}", **terms)
    return tr("Against short {size:,.10g}억 of {bond} at {rate:.3%}, settling {day}", **terms)


def _warnings(bond: "Bond", rate: float, day: date, futures: Sequence[Quoted]) -> list[str]:
    from pricing.bonds import BondKind, is_nominal_ktb, years_to_maturity

    if bond.kind is BondKind.LINKER:
        return [tr("a linker's real yield is taken to move one for one with the futures' nominal yield")]
    alike = [each for each in futures if 1 / 3 < years_to_maturity(bond, day) / each.contract.years < 3.5]
    return [
        tr(
            "{contract} at {price:.2f} yields {ytm:.2%}, far from the bond's {rate:.2%}; check both",
            contract=contract,
            price=price,
            ytm=ytm,
            rate=rate,
        )
        for contract, price, *_ in alike
        if is_nominal_ktb(bond) and abs((ytm := contract.yield_from_price(price)) - rate) > _FAR_APART
    ]
