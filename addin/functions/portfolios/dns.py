"""The Dynamic Nelson-Siegel model."""

from typing import Any

import numpy as np

from addin.cells.kinds import whole
from addin.cells.results import Table, with_gaps
from addin.engine.declaration import one
from addin.engine.registry import formula
from addin.functions.arguments import HISTORY
from addin.functions.portfolios.shared import (
    EXAMPLE_TENORS,
    QUOTE_ARG,
    TENORS,
    on_simulated_history,
    warned,
)
from pricing.curves import History, Quote
from pricing.dates import format_tenor
from pricing.errors import Impossible
from pricing.messages import tr
from pricing.models.dns import SplineCurve, fit_dns
from pricing.numeric import Floats

MOST_RETURN_TENORS = 400


@formula(
    "Dynamic Nelson-Siegel by maximum likelihood on month ends: estimates, standard errors, loglik, aic and bic.",
    "월말 금리로 최우추정한 동적 넬슨-시겔 모형: 추정치, 표준오차, 로그우도, AIC, BIC.",
    HISTORY,
    QUOTE_ARG,
    example=on_simulated_history(),
)
def dns_fit(history: History, quote: Quote) -> Table:
    fit = fit_dns(history, quote)
    labels = [f"{name}{factor}" for name in ("a", "mu", "eta") for factor in (1, 2, 3)]
    labels += [*(f"eps_{format_tenor(tenor)}" for tenor in history.tenors), "lambda", "loglik", "aic", "bic"]
    estimates = np.append(fit.parameters.vector, [fit.loglik, fit.aic, fit.bic])
    errors = np.append(fit.standard_errors.vector, [np.nan] * 3)
    return Table({"parameter": labels, "estimate": with_gaps(estimates), "se": with_gaps(errors)})


@formula(
    "The filtered factors at each month end: date, level, slope, curvature. Here slope is short less long.",
    "월말별 필터링 요인: 날짜, 수준, 기울기(단기 - 장기), 곡률.",
    HISTORY,
    QUOTE_ARG,
    example=on_simulated_history(),
)
def dns_factors(history: History, quote: Quote) -> Table:
    fit = fit_dns(history, quote)
    return Table({"date": fit.history.dates} | dict(zip(("level", "slope", "curvature"), fit.factors.T, strict=True)))


@formula(
    "Forecast zero rates: tenor, rate, the lower and upper ends of a 95% band, and stdev.",
    "현물금리 예측: 만기, 예측치, 95% 구간의 하한과 상한, 표준편차.",
    HISTORY,
    TENORS,
    one("months", whole(1, 600, "months"), "Months ahead. Default 1", "예측 기간(개월). 기본값 1", 1),
    QUOTE_ARG,
    example=on_simulated_history(EXAMPLE_TENORS, 6),
)
def dns_forecast(history: History, tenors: Floats, months: int, quote: Quote) -> Table:
    return Table({"tenor": tenors} | fit_dns(history, quote).forecast(tenors, months)._asdict())


@formula(
    "Next month's log returns on zero-coupon bonds, not annualised: tenor, mean, then the covariance by tenor.",
    "무이표채의 다음 달 로그수익률(월 단위): 만기, 기대수익률, 만기별 공분산.",
    HISTORY,
    TENORS,
    QUOTE_ARG,
    example=on_simulated_history(EXAMPLE_TENORS),
)
def dns_returns(history: History, tenors: Floats, quote: Quote) -> list[list[Any]]:
    if len(tenors) > MOST_RETURN_TENORS:
        raise Impossible(
            "tenors",
            tr(
                "{count:,} tenors exceed the limit of {most_return_tenors}; give fewer",
                count=len(tenors),
                most_return_tenors=MOST_RETURN_TENORS,
            ),
        )
    fit = fit_dns(history, quote)
    mean, covariance = fit.zero_returns(tenors)
    rows = [["tenor", "mean", *map(format_tenor, tenors)], *np.column_stack([tenors, mean, covariance]).tolist()]
    return warned(rows, SplineCurve.on(fit.history, -1).warning(tenors))
