"""Svensson fits, beside QuantLib's and nelson_siegel_svensson's. Neither may fit better within our constraints."""

import ctypes
import os
import sys
import warnings
from contextlib import contextmanager
from itertools import count

import numpy as np
import QuantLib as ql
from nelson_siegel_svensson.calibrate import calibrate_nss_ols

from addin import call
from pricing.bonds import parse_bond
from pricing.curves.fitting.series import remembered_days
from pricing.dates import parse_tenor
from tests.benchmarks.harness import Job
from tests.benchmarks.nss_history import HISTORIES, RELEASED_ERRORS
from tests.peers import ACT365, ql_date, ql_twin
from tests.pricing.curves.brute_svensson import Rates, forwards, rmse
from tests.pricing.curves.svensson_checks import bond_market
from tests.support import market_history, market_rows, serial
from workbooks.market import SETTLE


@contextmanager
def _output_hidden():
    """LAPACK prints a complaint, past Python, each time that the peer's fit breaks down."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            if sys.platform == "linux":
                ctypes.CDLL(None).fflush(None)
            os.dup2(saved, 1)
            os.close(saved)


def _no_worse(market, ours, theirs):
    """Compares only where the peer's fit meets our constraints, and says whether it did."""
    allowed = (
        max(map(abs, theirs[:4])) <= 1
        and 0.1 <= min(theirs[4:]) <= max(theirs[4:]) <= 30
        and theirs[0] >= 0
        and forwards(theirs, np.linspace(0, market.times.max(), 2001)).min() >= 0
    )
    assert not allowed or rmse(market, [value for _, value in ours[:6]]) <= rmse(market, theirs) + 0.1
    return allowed


def _bonds_job():
    """Every nominal KTB that closed on 2024-01-04, at the dealer market's yield where it has one."""
    prints = [row for row in market_rows("krx_ktb_prints.csv") if (row["field"], row["kind"]) == ("CLSPRC", "nominal")]
    closes = {row["name"]: float(row["yield"]) / 100 for row in reversed(prints)}
    names = sorted(closes, key=lambda name: parse_bond(name).maturity)[-40:]
    assert len(names) == 40
    prices = [price for [price] in call("KTB_PRICE", names, SETTLE, [closes[name] for name in names])]
    day = ql.Settings.instance().evaluationDate = ql_date(SETTLE)
    twins = [ql_twin(parse_bond(name), SETTLE) for name in names]
    helpers = [
        ql.BondHelper(ql.QuoteHandle(ql.SimpleQuote(price / 100)), twin, ql.BondPrice.Dirty)
        for price, twin in zip(prices, twins, strict=True)
    ]
    market = bond_market(names, SETTLE, prices)
    weights, guess = ql.Array((1 / market.durations).tolist()), ql.Array([0.033, 0.0, 0.0, 0.0, 0.5, 0.125])
    cells = [tuple((cell,) for cell in column) for column in (names, prices)]

    def theirs():
        method = ql.SvenssonFitting(weights, ql.LevenbergMarquardt())
        curve = ql.FittedBondDiscountCurve(day, helpers, ACT365, method, 1e-8, 10_000, guess)
        *betas, first, second = curve.fitResults().solution()
        return [*betas, 1 / first, 1 / second]

    return Job(
        "NSS_FIT, 40 bonds",
        "QuantLib Svensson, LM",
        8,
        lambda: call("NSS_FIT", *cells, serial(SETTLE), "price"),
        theirs,
        lambda ours, theirs: _no_worse(market, ours, theirs),
    )


def _peer_fit(tenors, percent):
    try:
        with warnings.catch_warnings(action="ignore"):
            curve, _ = calibrate_nss_ols(tenors, percent)
    except np.linalg.LinAlgError:
        return None
    return [curve.beta0 / 100, curve.beta1 / 100, curve.beta2 / 100, curve.beta3 / 100, curve.tau1, curve.tau2]


def _rates_job():
    rows = market_rows("ktb_spot_monthly.csv")
    tenors = np.array([parse_tenor(label) for label in list(rows[0])[1:]])
    percents = [np.array([float(cell) for cell in list(row.values())[1:]]) for row in rows]
    tenor_cells, rate_cells = (tuple(tenors.tolist()),), [(tuple((percent / 100).tolist()),) for percent in percents]

    def their_fits():
        with _output_hidden():
            return [_peer_fit(tenors, percent) for percent in percents]

    def check(ours, theirs):
        cases = zip(percents, ours, theirs, strict=True)
        assert sum(_no_worse(Rates(tenors, percent / 100), mine, peer) for percent, mine, peer in cases if peer) > 50

    return Job(
        "NSS_FIT, 13 zero rates, 132 months",
        "nelson_siegel_svensson",
        5,
        lambda: [call("NSS_FIT", tenor_cells, rates, None, "zero") for rates in rate_cells],
        their_fits,
        check,
    )


def _history_jobs():
    name = "ktb_kofia_daily.csv"
    header, *rows = market_history(name, HISTORIES[name])
    cells = (tuple(header), *((serial(day), *rates) for day, *rates in rows))
    tenors, percents = np.array(list(map(parse_tenor, header[1:]))), 100 * np.array([row[1:] for row in rows], float)
    nudges = count(1)

    def first_call(history=cells, smoothing=None):
        remembered_days.clear()
        return call("NSS_HISTORY", history, None, None, smoothing)

    def their_fits():
        with _output_hidden():
            return [_peer_fit(tenors[~np.isnan(day)], day[~np.isnan(day)]) for day in percents]

    def no_worse(ours, theirs):
        errors = [row[ours[0].index("rmse_bp")] for row in ours[1:]]
        assert len(errors) == len(theirs) == 1229
        assert (np.round([np.mean(errors), np.median(errors), max(errors)], 2) <= RELEASED_ERRORS[name]).all()

    def smooth(ours, theirs):
        fits = dict(zip(ours[0], np.array([[0, *row[1:]] for row in ours[1:]]).T, strict=True))
        assert len(fits["level"]) == len(theirs) and fits["smoothing"].all() and fits["rmse_bp"].max() < 7
        assert np.abs(fits["level"] - percents[:, -1] / 100).max() < 0.01

    def with_a_new_day():
        """Its rates are never the same twice, so it is truly fitted each time."""
        nudge = 1e-9 * next(nudges)
        history = (*cells, (cells[-1][0] + 1, *(rate + 2e-4 + nudge for rate in cells[-1][1:])))
        return history, call("NSS_HISTORY", history)

    def same_as_cold(*_):
        history, warm = with_a_new_day()
        assert warm == first_call(history)

    return [
        Job("NSS_HISTORY, 1,229 days", "nelson_siegel_svensson", 20, first_call, their_fits, smooth),
        Job(
            "NSS_HISTORY, smoothing off",
            "nelson_siegel_svensson",
            20,
            lambda: first_call(cells, "off"),
            their_fits,
            no_worse,
        ),
        Job("NSS_HISTORY, with one day added", "the first call", 20, with_a_new_day, first_call, same_as_cold),
    ]


def jobs():
    return [_bonds_job(), _rates_job(), *_history_jobs()]
