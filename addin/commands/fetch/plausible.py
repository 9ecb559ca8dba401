"""Plausible bounds for fetched figures. A figure outside them is the service's mistake, and nothing is written."""

from typing import NamedTuple

from addin.commands.fetch.web import Service
from pricing.bonds.spelling import compact, split_name
from pricing.errors import Impossible
from pricing.market.market import LOWEST_PRICE
from pricing.messages import tr, tr_later
from pricing.numeric import MAX_RATE

_NO_RATE = tr_later("it gave {text} for {subject}, but a rate is between {low:,.0f}% and {high:,.0f}%")
_NO_PRICE = tr_later("it gave {text} for {subject}, but such a price is between {low:,.0f} and {high:,.0f}")


class Bounds(NamedTuple):
    low: float
    high: float
    objection: str

    def holds(self, figure: float) -> bool:
        return self.low <= figure <= self.high

    def refusal(self, service: Service, subject: str, text: str, remedy: str) -> Impossible:
        cause = tr(self.objection, text=service.said(text), subject=subject, low=self.low, high=self.high)
        return Impossible(service.name, tr("{cause}; nothing was written; {remedy}", cause=cause, remedy=remedy))


RATE = Bounds(-5, 100 * MAX_RATE, _NO_RATE)
"""In percent. A linker's real yield can be negative."""
FUTURE = Bounds(20, 400, _NO_PRICE)
_GOVERNMENT_PRICE = Bounds(LOWEST_PRICE, 40_000, _NO_PRICE)
# A bond in default, or a convertible that follows its shares, really does print a yield of hundreds of percent.
_ANY_YIELD, _ANY_PRICE = Bounds(-10_000, 10_000, _NO_RATE), Bounds(0, 1_000_000, _NO_PRICE)


def bounds_of_bond(name: str, market: str) -> tuple[Bounds, Bounds]:
    """The bounds of a bond's yield in percent, and of its price per 10,000."""
    is_government = market == "dealer" or split_name(compact(name)) is not None
    return (RATE, _GOVERNMENT_PRICE) if is_government else (_ANY_YIELD, _ANY_PRICE)
