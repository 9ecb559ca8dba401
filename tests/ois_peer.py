"""KOFR swaps in QuantLib, by KRX's clearing rules, and made-up fixings for them."""

from contextlib import contextmanager
from datetime import timedelta

import numpy as np
import QuantLib as ql

from pricing.dates import KRW, parse_tenor
from tests.peers import ACT365, ql_date, seoul

TENORS = ("1D", "1W", "2W", "3W", "1M", "2M", "3M", "6M", "9M", "1Y", "18M", "2Y", "3Y", "5Y", "7Y", "10Y")
FOLLOWING = ql.ModifiedFollowing


def kofr(curve=None):
    handle = ql.YieldTermStructureHandle(curve) if curve else ql.YieldTermStructureHandle()
    return ql.OvernightIndex("KOFR", 0, ql.KRWCurrency(), seoul(), ACT365, handle)


@contextmanager
def as_of(today, fixings=None):
    before, ql.Settings.instance().evaluationDate = ql.Settings.instance().evaluationDate, ql_date(today)
    known = {day: rate for day, rate in (fixings or {}).items() if day < today}
    kofr().addFixings(list(map(ql_date, known)), list(known.values()))
    try:
        yield
    finally:
        kofr().clearFixings()
        ql.Settings.instance().evaluationDate = before


def peer_curve(today, tenors, rates):
    """The first tenor is 1D. Par rates lie on straight lines between the quotes, at every quarter."""
    years, index = list(map(parse_tenor, tenors)), kofr()
    quarters = {f"{3 * quarter}M": quarter / 4 for quarter in range(1, int(4 * years[-1]) + 1)}
    pars = dict(zip(tenors[1:], rates[1:], strict=True))
    pars |= {tenor: float(np.interp(each, years, rates)) for tenor, each in quarters.items() if each not in years}
    helpers = [ql.DepositRateHelper(rates[0], index)]
    for tenor, rate in pars.items():
        terms = {"paymentLag": 2, "paymentFrequency": ql.Quarterly, "endOfMonth": False}
        terms |= {"telescopicValueDates": True, "rule": ql.DateGeneration.Forward}
        helpers.append(ql.OISRateHelper(1, ql.Period(tenor), rate, index, **terms))
    curve = ql.PiecewiseLogLinearDiscount(ql_date(today), helpers, ACT365, ql.IterativeBootstrap(1e-14))
    curve.enableExtrapolation()
    return curve


def peer_swaps(curve, swaps, notional=1.0, telescopic=False):
    """Receivers. Telescopic dates are QuantLib's quick way, for a swap that is valued on only one day."""
    index, engine, made = kofr(curve), ql.DiscountingSwapEngine(ql.YieldTermStructureHandle(curve), False), []
    for swap in swaps:
        ends = ql_date(swap.start), ql_date(swap.maturity)
        dates = ql.Schedule(*ends, ql.Period("3M"), seoul(), FOLLOWING, FOLLOWING, ql.DateGeneration.Forward, False)
        terms = swap.fixed, ACT365, index, 0.0, 2, ql.Following, seoul(), telescopic
        made.append(ql.OvernightIndexedSwap(ql.Swap.Receiver, notional, dates, *terms))
        made[-1].setPricingEngine(engine)
    return made


def open_days(first, last):
    return [day for count in range((last - first).days) if KRW.is_business_day(day := first + timedelta(count))]


def made_up_fixings(today, seed=0):
    days = open_days(today - timedelta(130), today)
    return dict(zip(days, np.random.default_rng(seed).uniform(0.02, 0.035, len(days)).tolist(), strict=True))
