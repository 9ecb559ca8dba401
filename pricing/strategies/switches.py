"""Selling one bond to buy another (교체매매)."""

from datetime import date
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from pricing.bonds import FACE, Bond, BondKind, dirty_price_from_yield, dv01_from_yield, truncate_price
from pricing.errors import Impossible, PricingError, Unreadable
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, net_sum, round_half_up


class SwitchMethod(StrEnum):
    """What a switch leaves unchanged."""

    DV01 = "dv01"
    CASH = "cash"
    FACE = "face"


class Switch(NamedTuple):
    """The purchase that replaces a bond that is sold, and what the exchange changes."""

    face: float
    """Won of face to buy."""
    cash: float
    """Won received for the sale, less won paid for the purchase."""
    pickup_bp: float
    """The yield bought less the yield sold, each as it is quoted."""
    dv01: float
    """Won per basis point bought, less that sold."""


def switch(
    sell: Bond,
    buy: Bond,
    settle: date,
    sell_yield: float,
    buy_yield: float,
    face: float,
    method: SwitchMethod | str = SwitchMethod.DV01,
    lot: float | None = None,
) -> Switch:
    """The purchase that replaces `face` won of `sell`. Yields are decimals, and each price is cut to the won.

    With a `lot` in won, the face bought is the nearest multiple of it, and the cash and DV01 are those of that face.
    """
    _check(sell, buy, face, method, lot)
    sold_at, sold_dv01 = _leg(sell, settle, sell_yield, "sell")
    bought_at, bought_dv01 = _leg(buy, settle, buy_yield, "buy")
    ratios = {SwitchMethod.DV01: sold_dv01 / bought_dv01, SwitchMethod.CASH: sold_at / bought_at}
    exact = face * ratios.get(SwitchMethod(method), 1.0)
    bought = round_half_up(exact / lot, 0) * lot if lot else exact
    if not bought:
        reason = tr("{face:,.0f} is to be bought, which is under half a lot; give a smaller lot", face=exact)
        raise Impossible("lot", reason)
    cash = net_sum(np.array([face * sold_at, -bought * bought_at])) / FACE
    dv01 = net_sum(np.array([bought * bought_dv01, -face * sold_dv01])) / FACE
    return Switch(bought, cash, round((buy_yield - sell_yield) / BASIS_POINT, 10), dv01)


def _leg(bond: Bond, settle: date, ytm: float, side: str) -> tuple[float, float]:
    """The price dealt and the DV01, per 10,000 face."""
    try:
        price = truncate_price(dirty_price_from_yield(bond, settle, ytm), 0)
    except PricingError as problem:
        raise problem.about(f"{side}_yield" if problem.argument == "yield" else side) from None
    if not price:
        raise Impossible(f"{side}_yield", tr("at {ytm:.1%} the price is under one won; check the yield", ytm=ytm))
    return price, dv01_from_yield(bond, settle, ytm, FACE)


def _check(sell: Bond, buy: Bond, face: float, method: str, lot: float | None) -> None:
    if method not in tuple(SwitchMethod):
        raise Unreadable("method", tr("{cell} is unknown; use {listed}", cell=method, listed=", ".join(SwitchMethod)))
    if not face > 0:
        reason = tr("{face:,.0f} is not positive; give the face that is sold, without a sign", face=face)
        raise Impossible("face", reason)
    if lot is not None and not lot >= 1:
        raise Impossible("lot", tr("{lot:g} is not a lot; give won of face, such as 10억", lot=lot))
    if (sell.kind is BondKind.LINKER) != (buy.kind is BondKind.LINKER):
        reason = tr(
            "only one of the bonds is a linker, and a real yield cannot be compared with a nominal one; "
            "use two linkers or two nominal bonds"
        )
        raise Impossible("sell" if sell.kind is BondKind.LINKER else "buy", reason)
