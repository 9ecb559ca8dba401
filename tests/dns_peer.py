"""Dynamic Nelson-Siegel in statsmodels, which shares no code with ours: the tests' oracle and the benchmark's peer."""

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

from pricing.curves import History
from tests.support import market_history
from workbooks.simulated import simulated_zero_history


def _from_rows(header, *body):
    return History.of([row[0] for row in body], header[1:], np.array([row[1:] for row in body], dtype=float))


def market(name, months=None):
    return rows_of(_from_rows(*market_history(name)), slice(months))


def simulated(months):
    return _from_rows(*simulated_zero_history(months))


def rows_of(history, rows):
    return History(history.dates[rows], history.tenors, history.rates[rows])


def nelson_siegel(tenors, decay):
    x = decay * np.asarray(tenors)
    return np.column_stack([np.ones_like(x), (1 - np.exp(-x)) / x, (1 - np.exp(-x)) / x - np.exp(-x)])


class Peer(MLEModel):
    """Parameters are a, mu, eta, eps and lambda, in decimals. Inside it works in percent, which suits its tolerances.

    Its search runs on unbounded coordinates of about equal curvature, which takes a third of the steps.
    """

    def __init__(self, tenors, rates, collapsed=True):
        super().__init__(100 * rates, k_states=3)
        self.tenors = tenors
        self.to_decimals = np.isfinite(rates).sum() * np.log(100)
        self.scales = np.r_[[1.0] * 3, 0.1, 0.06, 0.04, [0.7] * 3, [0.8] * len(tenors), 0.3]
        self["selection"] = np.eye(3)
        self.ssm.filter_collapsed = collapsed

    def transform_params(self, unconstrained):
        x = unconstrained * self.scales
        return np.concatenate([np.sin(x[:3]), x[3:6], np.exp(x[6:9]), 2e-4 * np.sinh(x[9:-1]), np.exp(x[-1:])])

    def untransform_params(self, constrained):
        p = constrained
        return np.r_[np.arcsin(p[:3]), p[3:6], np.log(p[6:9]), np.arcsinh(p[9:-1] / 2e-4), np.log(p[-1])] / self.scales

    def update(self, params, **options):
        params = super().update(params, **options)
        a, mu, eta, eps = params[:3], 100 * params[3:6], 100 * params[6:9], 100 * params[9:-1]
        self["design"] = nelson_siegel(self.tenors, params[-1])
        self["obs_cov"] = np.diag(eps**2 + 1e-14)
        self["transition"], self["state_intercept"], self["state_cov"] = np.diag(a), (1 - a) * mu, np.diag(eta**2)
        self.ssm.initialize_known(mu, np.diag(eta**2 / (1 - a * a)))
        return params

    @property
    def start_params(self):
        mean = np.linalg.lstsq(nelson_siegel(self.tenors, 0.6), np.nanmean(self.endog, axis=0) / 100, rcond=None)[0]
        return np.r_[0.97, 0.95, 0.9, mean, 0.002, 0.003, 0.006, [5e-4] * len(self.tenors), 0.6]

    def loglik(self, params):
        return self.loglike(params) + self.to_decimals

    def maximise(self, start=None):
        return self.fit(start, method="lbfgs", maxiter=500, disp=False, return_params=True, warn_convergence=False)
