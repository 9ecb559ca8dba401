"""Brokers' quotes, which are in won or basis points against the pricing agencies' yield (민평)."""

import re
import unicodedata
from datetime import date
from typing import NamedTuple, overload

import numpy as np

from pricing.bonds import Bond, Bonds, dirty_price_from_yield, truncate_price, yield_from_dirty_price
from pricing.curves.slips import are_far_apart
from pricing.dates import Dates, OneDate
from pricing.errors import Impossible, Unreadable, require
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, MAX_RATE, Floats, Operand, Values, as_values

LADDER_STEP = 0.5
"""Won."""

_DASHES = str.maketrans(dict.fromkeys("−–—‐", "-") | dict.fromkeys("\u200b\ufeff"))
_SIDES = {"오버": 1, "오바": 1, "over": 1, "언더": -1, "under": -1}
_AT_THE_MARK = ("민평", "민", "플랫", "flat")
_SIDE = "|".join(_SIDES)
_QUOTE = re.compile(
    rf"(?:민평?(?:대비)?)?(?P<before>{_SIDE})?(?P<sign>[-+△▲▽▼])?(?P<size>[0-9]{{1,6}}(?:\.[0-9]+)?|\.[0-9]+)"
    rf"(?:(?P<won>원|won)|(?P<bp>bps?|비피|빕스?|삡))?(?P<after>{_SIDE})?"
)


class BrokerQuote(NamedTuple):
    """A broker's quote against the agencies' mark, such as +2원 or 오버2. Each field holds one value, or an array for
    many quotes.
    """

    size: Values
    """Won above the agencies' price, or basis points above their yield."""
    in_won: bool | np.ndarray
    is_outright: bool | np.ndarray = False
    """Whether it is a yield of its own, such as 4.05%, which `size` has in basis points."""


class Ladder(NamedTuple):
    """Prices by half won around the agencies' price, from the lowest to the highest. `won` is the distance from that
    price, `price` is dirty per 10,000 face, and `ytm` is a decimal.
    """

    won: Floats
    price: Floats
    ytm: Floats
    change_bp: Floats
    """From the agencies' yield."""


def parse_quote(text: str) -> BrokerQuote:
    """A quote as people type it. One that has no unit or no direction, or could mean two things, is refused.

    >>> parse_quote("＋２ 원")[:2], parse_quote("언더 3")[:2]
    ((2.0, True), (-3.0, False))
    """
    plain = unicodedata.normalize("NFKC", text).translate(_DASHES).lower()
    squeezed, shown = "".join(plain.split()), text.strip() if len(text) <= 40 else text[:37] + "..."
    if squeezed in _AT_THE_MARK:
        return BrokerQuote(0.0, False)
    if outright := re.fullmatch(r"\s*([0-9]{1,2}(?:\.[0-9]+)?)\s*%\s*", plain):
        return BrokerQuote(100 * float(outright[1]), False, True)
    found = _QUOTE.fullmatch(squeezed)
    if not found or re.search(r"[\d.]\s+[\d.]", plain):
        reason = tr("'{quote}' is not a quote; type one such as +2원, -0.5원, 오버2, 언더3 or -4bp", quote=shown)
        raise Unreadable("quote", reason)
    if doubt := _doubt_about(found, shown):
        raise Unreadable("quote", doubt)
    sign = _SIDES.get(found["before"] or found["after"], -1 if found["sign"] == "-" else 1)
    return BrokerQuote(sign * float(found["size"]) + 0.0, bool(found["won"]))


def _doubt_about(found: re.Match[str], quote: str) -> str | None:
    size, sign, side = found["size"], found["sign"], found["before"] or found["after"]
    if not (side or found["won"] or found["bp"]):
        return tr(
            "'{quote}' has no unit, and could be won or basis points; type it as text, such as +2원 or -4bp",
            quote=quote,
        )
    if side and found["won"]:
        return tr(
            "'{quote}' could be a higher price or a higher yield; type +{size}원 or -{size}원 for the price, "
            "or {side}{size} for basis points",
            quote=quote,
            size=size,
            side=side,
        )
    directions = [each for each in (found["before"], sign, found["after"]) if each]
    if float(size) and (len(directions) != 1 or directions[0] not in ("+", "-", *_SIDES)):  # △ is minus, or a rise
        return tr(
            "'{quote}' could be above or below the mark; type +{size}{unit} or -{size}{unit}",
            quote=quote,
            size=size,
            unit="원" if found["won"] else "bp",
        )
    return None


@overload
def yield_from_quote(bond: Bond, settle: OneDate, mark: float, quote: str) -> float: ...
@overload
def yield_from_quote(bond: Bonds, settle: Dates, mark: Values, quote: str | BrokerQuote) -> float | Floats: ...
def yield_from_quote(bond: Bonds, settle: Dates, mark: Values, quote: str | BrokerQuote) -> float | Floats:
    """The yield that `quote` stands for, where `mark` is the agencies' yield. Both yields are decimals.

    Won are added to the dirty price at `mark` once that is cut to the won, so a plus is a lower yield.

    >>> from pricing.bonds import parse_bond
    >>> round(yield_from_quote(parse_bond("21-3"), date(2021, 6, 11), 0.01083, "+2원"), 6)
    0.010738
    """
    size, in_won, is_outright = parse_quote(quote) if isinstance(quote, str) else quote
    size, mark = as_values(size), as_values(mark)
    exact, ytm = dirty_price_from_yield(bond, settle, mark), mark * (1 - is_outright) + size * BASIS_POINT
    if np.any(is_outright):
        require(~(are_far_apart(ytm, mark) & is_outright), "quote", _describe_far_yield, ytm, mark)
    if np.any(in_won):
        price = as_values(np.where(in_won, truncate_price(exact, 0) + size, exact))
        _require_believable(bond, settle, price, "quote")
        ytm = np.where(in_won, yield_from_dirty_price(bond, settle, price), ytm)
    ytm = as_values(ytm + np.zeros_like(exact))
    require(abs(ytm) <= MAX_RATE + 1e-9, "quote", _describe_wild_yield, ytm)
    return ytm


def quote_ladder(bond: Bond, settle: date, mark: float, steps: int = 10) -> Ladder:
    """Quotes by half won, `steps` on each side of the dirty price at the agencies' yield `mark`, cut to the won."""
    if steps < 0:
        raise Impossible(
            "steps", tr("{steps} is negative; give the number of half-won steps on each side", steps=steps)
        )
    won = np.arange(-steps, steps + 1, dtype=np.float64) * LADDER_STEP
    prices = truncate_price(dirty_price_from_yield(bond, settle, mark), 0) + won
    for end in (prices[0], prices[-1]):
        _require_believable(bond, settle, float(end), "steps")
    yields = yield_from_dirty_price(bond, settle, prices)
    return Ladder(won, prices, yields, (yields - mark) / BASIS_POINT)


def _require_believable(bond: Bonds, settle: Dates, price: Operand, argument: str) -> None:
    """Days from maturity, one won is hundreds of basis points."""
    lowest, highest = (dirty_price_from_yield(bond, settle, ytm) for ytm in (MAX_RATE, -MAX_RATE))
    require((price >= lowest) & (price <= highest), argument, _describe_wild_price, price)


def _describe_wild_price(price: float) -> str:
    return tr(
        "the price comes to {price:,.1f}, whose yield is past the limit of {max_rate:.0%}; stay nearer to the mark",
        price=price,
        max_rate=MAX_RATE,
    )


def _describe_far_yield(ytm: float, mark: float) -> str:
    return tr(
        "{ytm:.3%} is far from the mark of {mark:.3%}; type the yield itself, or a difference in bp", ytm=ytm, mark=mark
    )


def _describe_wild_yield(ytm: float) -> str:
    return tr(
        "the yield comes to {ytm:.1%}, past the limit of {max_rate:.0%}; stay nearer to the mark",
        ytm=ytm,
        max_rate=MAX_RATE,
    )
