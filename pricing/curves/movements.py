"""How rates move together: principal components and correlations of their changes."""

from typing import NamedTuple

import numpy as np

from pricing.curves.history import History
from pricing.dates import format_tenor
from pricing.errors import Impossible, Missing
from pricing.messages import tr
from pricing.numeric import Floats

MIN_CHANGES = 3
_STILL = 1e-12  # changes that vary by less, relative to the figures, are rounding noise


class Components(NamedTuple):
    loadings: Floats
    """`[tenor, component]`, each of length one."""
    shares: Floats
    """Of the variance of all the changes."""
    observations: int


def changes_of(values: Floats) -> Floats:
    """From each row to the next, NaN beside a gap. A row that is all gaps, as a holiday's is, is passed over."""
    return np.diff(values[~np.isnan(values).all(axis=1)], axis=0)


def complete_changes(history: History) -> Floats:
    """The changes between neighbouring dates on which every tenor is quoted."""
    changes = changes_of(history.rates)
    complete = changes[~np.isnan(changes).any(axis=1)]
    if len(complete) < MIN_CHANGES:
        gaps = np.isnan(history.rates).sum(axis=0)
        remedy = (
            tr("leave out {tenor}, which has most gaps", tenor=format_tenor(history.tenors[gaps.argmax()]))
            if gaps.any()
            else tr("give a longer period")
        )
        raise Missing(
            "history",
            tr(
                "only {count} changes have every tenor, and {min_changes} are needed; {remedy}",
                count=len(complete),
                min_changes=MIN_CHANGES,
                remedy=remedy,
            ),
        )
    return complete


def principal_components(history: History, components: int = 3) -> Components:
    """Signs are fixed so that the first lifts the curve, the second steepens it, and the third lifts its middle."""
    tenors = len(history.tenors)
    if not 1 <= components <= tenors:
        raise Impossible(
            "components",
            tr(
                "{components} components cannot be estimated from {tenors} tenors; give 1 to {tenors}",
                components=components,
                tenors=tenors,
            ),
        )
    changes = complete_changes(history)
    variances, vectors = np.linalg.eigh(np.atleast_2d(np.cov(changes, rowvar=False)))
    if variances[-1] < _STILL**2:
        raise Impossible("history", tr("its changes do not vary, so they have no components; give a longer period"))
    variances, loadings = np.maximum(variances[::-1], 0), vectors[:, ::-1][:, :components]
    across = np.linspace(-1, 1, tenors)
    patterns = np.polynomial.legendre.legvander(across, components - 1) * np.where(np.arange(components) == 2, -1, 1)
    patterns[:, 1:] -= patterns[:, 1:].mean(axis=0)
    likeness = (loadings * patterns).sum(axis=0)
    largest = loadings[np.abs(loadings).round(9).argmax(axis=0), np.arange(components)]
    signs = np.sign(np.where(np.abs(likeness) > 1e-9, likeness, largest))
    return Components(loadings * signs, variances[:components] / variances.sum(), len(changes))


def change_correlations(values: Floats) -> Floats:
    """Between the columns' changes, each pair over the dates that both have. NaN where one is too short or still."""
    values = np.asarray(values, dtype=np.float64)
    changes = changes_of(values)
    known = (~np.isnan(changes)).astype(np.float64)
    size = np.nan_to_num(np.abs(values)).max(axis=0, initial=1e-100)
    filled = np.nan_to_num(changes) / size
    filled -= known * filled.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    counts = known.T @ known
    sums = filled.T @ known
    means = sums / np.maximum(counts, 1)
    spreads = (filled * filled).T @ known - sums * means
    usable = (counts >= MIN_CHANGES) & (np.minimum(spreads, spreads.T) > _STILL**2)
    scale = np.sqrt(np.where(usable, spreads * spreads.T, np.nan))
    return np.asarray(np.clip((filled.T @ filled - sums * means.T) / scale, -1, 1))
