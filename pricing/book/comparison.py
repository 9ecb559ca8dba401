"""A measure before and after some trades, in one table."""

import numpy as np

from pricing.book.report import Failure, Report
from pricing.numeric import Floats

_STAGES = ("before", "change", "after")


def before_and_after(before: Report, after: Report) -> Report:
    """A before, a change and an after row for each row of `after`. A group that the trades open is zero before them."""
    naming = [label for label in ("group", "subgroup") if label in after.columns]
    row_of = {group: row for row, group in enumerate(before.groups)}
    rows = [row_of.get(group, len(before)) for group in after.groups]

    def staged(label: str) -> Floats:
        first, last = np.append(before.columns[label], 0.0)[rows], np.asarray(after.columns[label])  # type: ignore[arg-type]
        return np.column_stack([first, last - first, last]).ravel()

    failures: dict[int, Failure] = {}
    for row, failure in after.failures.items():
        failures |= {3 * row + 1: failure, 3 * row + 2: failure}
        if rows[row] in before.failures:
            failures[3 * row] = before.failures[rows[row]]
    names = {label: [name for name in after.columns[label] for _ in _STAGES] for label in naming}
    figures = {label: staged(label) for label in after.columns if label not in naming}
    return Report({**names, "trades": _STAGES * len(after), **figures}, failures, after.findings)
