"""The best Svensson curve through a day's quotes."""

import math
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.bonds import FACE
from pricing.curves.curve import Quote
from pricing.curves.fitting.grid import starting_points, valley_floors
from pricing.curves.fitting.polish import polish
from pricing.curves.fitting.problem import Problem
from pricing.curves.fitting.smoothing import NO_PENALTY, WHOLE_PENALTY, Penalty, Smoothing, needed_weight
from pricing.curves.instruments import Instruments, Quoted, QuotedPrices, QuotedRates, quoted_instruments
from pricing.curves.svensson import SvenssonCurve
from pricing.errors import Impossible
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Numbers

MIN_POINTS = 4
POINTS_FOR_TWO_HUMPS = 6

_STARTS = 8
_TURNS_TO_CHOOSE = 20
_SMOOTH = (0.05 * BASIS_POINT, 0.4 * BASIS_POINT)  # quotes fitted this well can hide valleys narrower than the grid
_DENSE_UP_TO = 1_000_000
_WIDE_GAP, _SWING_BP = 2.2, 25  # one tenor over the one before; and past the zero rates at both
_ACROSS_A_GAP = np.linspace(0, 1, 13)


class CurveModel(StrEnum):
    NSS = "nss"
    NS = "ns"


@dataclass(frozen=True, eq=False)
class SvenssonFit:
    curve: SvenssonCurve
    errors_bp: Floats
    """Model less market, in the quoted yield, for each instrument."""
    tenors: Floats = field(default_factory=lambda: np.empty(0))
    """Those of the instruments, rising; empty in a history of fits."""
    smoothing: float = 0.0
    """The weight of the smoothing penalty, from 0 for a plain fit to 1."""

    @property
    def warning(self) -> str | None:
        """Names a wide gap between two instruments in which the curve swings far from both, as no error can show."""
        for short, long in pairwise(self.tenors.tolist()):
            if long > _WIDE_GAP * short:
                rates = self.curve.zero(short * (long / short) ** _ACROSS_A_GAP).tolist()
                swing = (max(rates) - min(rates) - abs(rates[-1] - rates[0])) / BASIS_POINT
                if swing > _SWING_BP:
                    return tr(
                        "the curve swings {swing:.0f} bp between {short:.3g} and {long:.3g} years, where there is no "
                        "quote; add one there",
                        swing=swing,
                        short=short,
                        long=long,
                    )
        return None

    @property
    def rmse_bp(self) -> float:
        return math.sqrt((np.sort(self.errors_bp) ** 2).sum() / self.points)

    @property
    def max_error_bp(self) -> float:
        return float(np.abs(self.errors_bp).max())

    @property
    def points(self) -> int:
        return len(self.errors_bp)


def fit_svensson(
    instruments: Instruments,
    quotes: Numbers,
    settle: date | None = None,
    quote: Quote = Quote.YIELD,
    model: CurveModel = CurveModel.NSS,
    frequency: int = 2,
    smoothing: Smoothing = Smoothing.AUTO,
) -> SvenssonFit:
    """The global best fit to bonds or tenors, with betas within 100% and taus from 0.1 to 30 years.

    Prices are weighted by one over duration. Where all yields are positive, so are the level and the forward rates.
    Under six maturities the fit is Nelson-Siegel. It raises `Impossible` rather than give an unconverged curve.
    `smoothing` penalises a curve that swings between its quotes: `auto` only as far as it does, `on` always and `off`
    never. The result's `smoothing` is the weight that the penalty had, and its errors never include the penalty.

    >>> fit = fit_svensson([1, 2, 3, 5, 10, 20, 30], [0.02644, 0.02818, 0.03041, 0.03278, 0.03446, 0.03508, 0.03421])
    >>> fit.points, fit.rmse_bp < 2
    (7, True)
    """
    quoted = quoted_instruments(instruments, quotes, settle, quote, frequency)

    def fitted(penalty: Penalty) -> SvenssonFit:
        fitter = Fitter(quoted, Quote(quote), CurveModel(model), penalty)
        return fitter.report(fitter.search())

    if Smoothing(smoothing) is Smoothing.ON:
        return fitted(WHOLE_PENALTY)
    plain = fitted(NO_PENALTY)
    rmse = plain.rmse_bp * BASIS_POINT
    if Smoothing(smoothing) is Smoothing.OFF or not needed_weight(plain.curve, plain.tenors, rmse):
        return plain
    smooth = fitted(WHOLE_PENALTY)
    weight = needed_weight(plain.curve, plain.tenors, rmse, smooth.curve)
    if weight in (0, 1):
        return smooth if weight else plain
    return fitted(Penalty(weight, (plain.curve, smooth.curve)))


class Candidate(NamedTuple):
    error: float
    parameters: Floats
    """The four betas, then the logs of the taus."""


class Fitter:
    """One day's quotes, in an order of their own so that the order given cannot matter."""

    def __init__(self, quoted: Quoted, quote: Quote, model: CurveModel, penalty: Penalty) -> None:
        maturities = len(set(quoted.tenors.tolist()))
        if maturities < MIN_POINTS:
            raise Impossible(
                "instruments",
                tr(
                    "{maturities} maturities are too few to fit a curve; give at least {min_points}",
                    maturities=maturities,
                    min_points=MIN_POINTS,
                ),
            )
        self.quoted, self.penalty = quoted, penalty
        self.second_hump = model is CurveModel.NSS and maturities >= POINTS_FOR_TWO_HUMPS
        self.positive = quote is not Quote.SPREAD and bool((quoted.rates > 0).all())
        self.longest = float(quoted.tenors.max())
        prices = quoted.prices if isinstance(quoted, QuotedPrices) else quoted.rates
        self.order = np.lexsort((prices, quoted.rates, quoted.tenors))
        if isinstance(quoted, QuotedPrices):
            self._times, self._slot = np.unique(quoted.times, return_inverse=True)
            weights = 1 / (quoted.macaulay * FACE * np.sqrt(len(prices)))  # errors then read as yields, roughly
            self._rank = np.argsort(self.order)[quoted.row]
            self._amounts, self._prices = quoted.amounts * weights[quoted.row], (prices * weights)[self.order]
        self._level = quoted.rates[self.order].sum(keepdims=True) / len(prices)
        self._first = self._problem(self._rough_zeros())

    def search(self) -> Candidate:
        """The best of all the grid's valleys."""
        problem, starts = self._first, starting_points(self._first, _STARTS)[0]
        for curve in self.penalty.between:  # their valleys can be narrower than the grid
            starts = np.vstack([np.log([curve.tau1, curve.tau2]), starts])
        best = self._settle(problem, starts)
        if _SMOOTH[0] < best.error < _SMOOTH[1]:
            best = self._settle(problem, np.vstack([best.parameters[4:], valley_floors(problem)]))
        if len(problem.dips(best.parameters, self.longest)):
            problem = problem.held_up(self.longest)
            best = self._never_rising(problem, starting_points(problem, 2 * _STARTS)[0])
        return best

    def report(self, best: Candidate) -> SvenssonFit:
        parameters = self._first.within_bounds(best.parameters).tolist()
        curve = SvenssonCurve(*parameters, *self.quoted.tenors[self.order[[0, -1]]].tolist())
        try:
            errors_bp = self.quoted.errors(curve) / BASIS_POINT
        except Impossible:
            raise Impossible("quotes", tr("no curve fits all of them closely; look for a mistyped quote")) from None
        return SvenssonFit(curve, errors_bp, self.quoted.tenors[self.order], self.penalty.weight)

    def _rough_zeros(self) -> Floats | None:
        if isinstance(self.quoted, QuotedRates):
            return None
        return np.interp(self._times, self.quoted.tenors[self.order], 2 * np.log1p(self.quoted.rates[self.order] / 2))

    def _problem(self, zeros: Floats | None) -> Problem:
        """Prices are made linear in the zero rates, around `zeros`."""
        count = len(self.order)
        if zeros is None:
            times, exposure = self.quoted.tenors[self.order], np.eye(count) / np.sqrt(count)
            target = self.quoted.rates[self.order] / np.sqrt(count)
        else:
            times = self._times
            values = self._amounts * np.exp(-zeros * times)[self._slot]
            exposure = _matrix(values * times[self._slot], self._rank, self._slot, (count, len(times)))
            target = np.bincount(self._rank, values) - self._prices + exposure @ zeros
        plain = Problem(times, exposure, target[None], self._level, self.second_hump, self.positive)
        return self.penalty.added_to(plain, self.quoted.tenors[self.order], self.quoted.rates[self.order[-1:]])

    def _settle(self, problem: Problem, starts: Floats) -> Candidate:
        """Polish; and for prices, make them linear again around the result, until that changes nothing."""
        is_linear = isinstance(self.quoted, QuotedRates)
        for turn in range(30):
            found = polish(problem, starts, np.zeros(len(starts), np.intp), 0.0 if is_linear else 0.1 * BASIS_POINT)
            order = np.argsort(found.scores, kind="stable")
            best = Candidate(float(found.errors[order[0]]), found.parameters[order[0]])
            if is_linear:
                return best
            zeros = SvenssonCurve(*problem.within_bounds(best.parameters).tolist()).zero(problem.times)
            again = self._problem(zeros[: len(self._times)])
            change = (again.exposure @ zeros - again.targets[0]) - (problem.exposure @ zeros - problem.targets[0])
            drift = math.sqrt(change @ change)
            if drift < 0.0002 * BASIS_POINT + 1e-4 * best.error:
                return best
            reach = found.scores[order[0]] + 0.1 * BASIS_POINT + 2 * drift
            starts = found.parameters[order[found.scores[order] < reach], 4:]
            if not len(starts):
                break
            if turn >= _TURNS_TO_CHOOSE:  # two equal valleys can each look the better from the other, without end
                starts = starts[:1]
            problem = replace(problem, exposure=again.exposure, targets=again.targets)
        raise Impossible("quotes", tr("the fit does not converge; look for a mistyped quote"))

    def _never_rising(self, problem: Problem, starts: Floats) -> Candidate:
        """Hold the forward rate up at the problem's times, and then also wherever it still dips between them."""
        dips = []
        for _ in range(30):
            best = self._settle(problem, starts)
            dips.append(problem.dips(best.parameters, self.longest))
            if not len(dips[-1]):
                return best
            problem, starts = problem.held_up(self.longest, *dips), best.parameters[None, 4:]
        raise Impossible("quotes", tr("no curve with decreasing discount factors fits them; look for a mistyped quote"))


def _matrix(values: Floats, rows: NDArray[np.intp], columns: NDArray[np.intp], shape: tuple[int, int]) -> Any:
    if shape[0] * shape[1] > _DENSE_UP_TO:
        from scipy.sparse import csr_array

        return csr_array((values, (rows, columns)), shape=shape)
    matrix = np.zeros(shape)
    matrix[rows, columns] = values
    return matrix
