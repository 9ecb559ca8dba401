"""Refit, choose and hold, month after month, beside portfolios that need no model."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.curves import History, Quote
from pricing.dates import format_tenor
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.messages import tr
from pricing.models.dns import SplineCurve, monthly_zeros, realised_zero_returns
from pricing.models.dns.estimation import FEWEST_MONTHS, fit_monthly
from pricing.models.dns.months import MONTH, last_days
from pricing.numeric import Floats, Values
from pricing.portfolio.construction.allocation import Universe, bond_moments
from pricing.portfolio.construction.mapping import CashFlowMap
from pricing.portfolio.construction.optimiser import Mandate, optimal_weights

FIRST_EXPANDING_WINDOW = 36
MOST_MANDATES = 20
_CASH_TENOR, _BARBELL = 0.25, (1.0, 20.0)


@dataclass(frozen=True, eq=False)
class Track:
    """One strategy, a row for each month held. Its statistics are a year's."""

    name: str
    bonds: list[str]
    weights: Floats
    returns: Floats
    """Log returns."""
    durations: Floats
    cash: Floats
    """What the 3-month zero rate at each month's start earns in a month."""

    @property
    def mean(self) -> float:
        return 12 * float(self.returns.mean())

    @property
    def excess(self) -> float:
        return self.mean - 12 * float(self.cash.mean())

    @property
    def stdev(self) -> float:
        """NaN from a single month."""
        return math.sqrt(12 * self.returns.var(ddof=1)) if len(self.returns) > 1 else math.nan

    @property
    def sharpe(self) -> float:
        return self.excess / self.stdev if self.stdev > 1e-12 else math.nan

    @property
    def duration(self) -> float:
        return float(self.durations.mean())

    @property
    def turnover(self) -> float:
        """The share of the portfolio that changes of the weights replace, one way. Rolling a bond is not counted."""
        return 6 * float(np.abs(np.diff(self.weights, axis=0)).sum()) / max(len(self.weights) - 1, 1)

    @property
    def cumulative(self) -> Floats:
        """The simple return from the start to each month's end."""
        return np.expm1(np.cumsum(self.returns))


class Backtest(NamedTuple):
    dates: NDArray[np.datetime64]
    """One more than the months held: row i of a track is chosen on `dates[i]` and held to `dates[i + 1]`."""
    models: list[Track]
    benchmarks: list[Track]
    warning: str
    """Empty unless a bond, or the 3-month rate, stands where the curve's spline is not to be trusted."""


def backtest(
    history: History,
    universe: Universe,
    mandates: Mandate | Sequence[Mandate],
    window: int = 120,
    quote: Quote = Quote.YIELD,
    start: date | None = None,
    end: date | None = None,
    progress: Callable[[Sequence[int]], Iterable[int]] = iter,
) -> Backtest:
    """Each month's weights rest on the `window` months up to the day they are chosen, or with 0 on all up to that day.

    `start` and `end` fall in the first and last months held. `progress` wraps the loop, as `tqdm` or rich's `track` do.
    """
    mandates = [mandates] if isinstance(mandates, Mandate) else list(mandates)
    names = _model_names(mandates)
    monthly = monthly_zeros(history, quote)
    rows = _rows_spanned(monthly.dates, window, start, end)
    curves = [SplineCurve.on(monthly, row, universe.maturities.max()) for row in rows]
    held = _Holdings(universe, curves)

    weights = np.zeros((len(mandates), len(rows) - 1, len(universe.labels)))
    for month in progress(range(len(rows) - 1)):
        known = slice(rows[month] + 1 - window if window else 0, rows[month] + 1)
        try:
            fit = fit_monthly(History(monthly.dates[known], monthly.tenors, monthly.rates[known]))
            mean, covariance = bond_moments(fit, curves[month], held.flows[month])
            for chosen, mandate in zip(weights, mandates, strict=True):
                rule, previous = (mandate, chosen[month - 1]) if month else (replace(mandate, turnover=0.0), None)
                chosen[month] = optimal_weights(mean, covariance, held.durations[month], rule, previous)
        except PricingError as problem:
            reason = tr("on {day}, {reason}", day=monthly.dates[rows[month]], reason=problem.reason)
            raise problem.restated(problem.argument, reason) from None

    models = [held.track(name, chosen) for name, chosen in zip(names, weights, strict=True)]
    return Backtest(
        monthly.dates[rows.start : rows.stop], models, _benchmarks(universe, held, curves), _warning(universe, curves)
    )


class _Holdings:
    """What each bond of a universe did in each month."""

    def __init__(self, universe: Universe, curves: Sequence[SplineCurve]) -> None:
        self.labels = universe.labels
        self.flows: list[CashFlowMap] = [universe.on(curve) for curve in curves[:-1]]
        self.durations = np.array([flows.durations for flows in self.flows])
        months = zip(curves, curves[1:], self.flows, strict=False)
        self.returns = np.array([realised_zero_returns(now, then, f.times) @ f.shares for now, then, f in months])
        self.cash = np.array([curve.zero(_CASH_TENOR) for curve in curves[:-1]]) / 12

    def track(self, name: str, weights: Values) -> Track:
        weights = np.broadcast_to(weights, self.returns.shape).copy()
        returns, durations = (weights * self.returns).sum(axis=1), (weights * self.durations).sum(axis=1)
        return Track(name, self.labels, weights, returns, durations, self.cash)


def _benchmarks(universe: Universe, held: _Holdings, curves: Sequence[SplineCurve]) -> list[Track]:
    """A bullet at each tenor; half each in 1 and 20 years, or the longest always quoted; and equal parts by tenor."""
    alone = np.eye(len(held.labels))[: len(universe.tenors)]
    tracks = [held.track(f"bullet_{label}", weights) for label, weights in zip(held.labels, alone, strict=False)]
    short, long = _BARBELL[0], min(_BARBELL[1], *(curve.tenors[-1] for curve in curves))
    if long > short:
        barbell = _Holdings(Universe([short, long], mapping=universe.mapping), curves)
        tracks.append(barbell.track(f"barbell_{format_tenor(short)}_{format_tenor(long)}", 0.5))
    return [*tracks, held.track("ladder", alone.mean(axis=0))]


def _warning(universe: Universe, curves: Sequence[SplineCurve]) -> str:
    of_bonds = next(filter(None, (curve.warning(universe.maturities) for curve in curves)), "")
    shortest = max(curve.tenors[0] for curve in curves[:-1])
    of_cash = tr(
        "excess and sharpe are based on a 3M rate extrapolated from {shortest}", shortest=format_tenor(shortest)
    )
    return "; ".join(filter(None, (of_bonds, of_cash if shortest > _CASH_TENOR + 0.01 else "")))


def _model_names(mandates: Sequence[Mandate]) -> list[str]:
    """`model` alone; else by risk aversion, or by number where two mandates share one."""
    if not 0 < len(mandates) <= MOST_MANDATES:
        raise Impossible(
            "risk_aversion",
            tr(
                "{count:,} are given; give 1 to {most_mandates}",
                count=len(mandates),
                most_mandates=MOST_MANDATES,
            ),
        )
    names = [f"model_{mandate.risk_aversion:g}" for mandate in mandates]
    if len(set(names)) < len(names):
        return [f"{name}_{number}" for number, name in enumerate(names, start=1)]
    return names if len(names) > 1 else ["model"]


def _rows_spanned(dates: NDArray[np.datetime64], window: int, start: date | None, end: date | None) -> range:
    """From the month in which the first weights are chosen to the last month held."""
    if window != 0 and not (window >= FEWEST_MONTHS and isinstance(window, int | np.integer)):
        raise Impossible(
            "window",
            tr(
                "{window} is not a valid window; "
                "give {fewest_months} or more whole months, or 0 for an expanding window",
                window=window,
                fewest_months=FEWEST_MONTHS,
            ),
        )
    months = dates.astype("datetime64[M]")
    last = len(dates) - 1 - _ends_mid_month(dates)
    if end is not None:
        last = min(last, int((np.datetime64(end, "M") - months[0]).astype(int)))
    if start is None:
        first = window or FIRST_EXPANDING_WINDOW
        if first > last:
            remedy = tr("give a shorter window or a longer history") if window else tr("give a longer history")
            raise Impossible(
                "window",
                tr(
                    "fitting on {first} of the {last} months leaves none to hold; {remedy}",
                    first=first,
                    last=max(last + 1, 0),
                    remedy=remedy,
                ),
            )
        return range(first - 1, last + 1)

    first, needed = int((np.datetime64(start, "M") - months[0]).astype(int)), window or FEWEST_MONTHS
    if end is not None and np.datetime64(end, "M") < np.datetime64(start, "M"):
        raise Unreadable("end", tr("{end} is before the start, {start}; swap them", end=end, start=start))
    if first < needed:
        earliest = months[0] + needed * MONTH
        remedy = (
            tr("start in {month} or later, or shorten the window (0 is an expanding window)", month=earliest)
            if window
            else tr("start in {month} or later", month=earliest)
        )
        reason = tr(
            "only {count} months come before {month}, and {needed} are needed; {remedy}",
            count=max(first, 0),
            month=months[0] + first * MONTH,
            needed=needed,
            remedy=remedy,
        )
        raise Impossible("start", reason)
    if first > last:
        raise Missing(
            "start",
            tr(
                "{month} is past the last whole month, {last}; start earlier",
                month=months[0] + first * MONTH,
                last=months[0] + last * MONTH,
            ),
        )
    return range(first - 1, last + 1)


def _ends_mid_month(dates: NDArray[np.datetime64]) -> bool:
    """Whether the last month is unfinished: a month's carry would then be set against a few days' change in rates."""
    to_month_end = (last_days(dates[-1:]) - dates[-1:]).astype(int)[0]
    return bool(len(dates) > 1 and to_month_end > 7 and (dates[-1] - dates[-2]).astype(int) < 28)
