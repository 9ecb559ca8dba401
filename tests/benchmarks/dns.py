"""Dynamic Nelson-Siegel beside statsmodels, which is collapsed, scaled and started from the month before's optimum.

Each of our fits is cold, from an empty cache.
"""

import numpy as np
from statsmodels.tools.numdiff import approx_hess1

from addin import call
from pricing.curves import zero_history
from pricing.models.dns import clear_dns_cache, fit_dns
from tests.benchmarks.harness import Job
from tests.dns_peer import Peer, market, rows_of
from tests.support import market_history, serial

PEER = "statsmodels, warm"
SLACK = 1e-3  # of log-likelihood


def jobs():
    return [_one_fit(), _refits()]


def _one_fit():
    header, *body = market_history("ktb_spot_monthly.csv")[:121]
    cells = [header, *([serial(day), *rates] for day, *rates in body)]
    history = market("ktb_spot_monthly.csv", 120)
    start = Peer(history.tenors, history.rates[:-1]).maximise()

    def ours():
        clear_dns_cache()
        return call("DNS_FIT", cells, "zero")

    def peer():
        model = Peer(history.tenors, history.rates)
        params = model.maximise(start)
        hessian = approx_hess1(params, model.loglik, 1e-4 * np.abs(params))  # half the cost of the model's own
        return params, np.sqrt(np.diag(np.linalg.inv(-hessian))), model.loglik(params)

    def check(rows, theirs):
        fit = dict(zip(rows[0], zip(*rows[1:], strict=True), strict=True))
        params, errors, loglik = theirs
        assert fit["estimate"][-3] > loglik - SLACK
        assert np.abs((fit["estimate"][:-3] - params) / errors).max() < 0.05
        np.testing.assert_allclose(fit["se"][:-3], errors, rtol=0.01)

    return Job("DNS_FIT with standard errors, 120 months", PEER, 25, ours, peer, check)


def _refits():
    """The windows of the 2016-2020 study: from 2009-01 to each month from 2015-12 to 2020-11."""
    zeros = zero_history(market("ktb_par_monthly.csv"))
    windows = [rows_of(zeros, slice(end)) for end in range(84, 144)]
    first_start = Peer(zeros.tenors, zeros.rates[:83]).maximise()

    def ours():
        clear_dns_cache()
        return [fit_dns(window, "zero") for window in windows]

    def peer():
        found = [first_start]
        for window in windows:
            found.append(Peer(window.tenors, window.rates).maximise(found[-1]))
        return found[1:]

    def check(fits, found):
        for fit, window, params in zip(fits, windows, found, strict=True):
            judge = Peer(window.tenors, window.rates, collapsed=False)
            assert abs(judge.loglik(fit.parameters.vector) - fit.loglik) < SLACK
            assert fit.loglik > judge.loglik(params) - SLACK, window.dates[-1]

    return Job("The backtest's 60 refits", PEER, 25, ours, peer, check)
