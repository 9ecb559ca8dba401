"""The blotter's table: a row for each position, made as it is written."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from sys import intern
from typing import Any

import numpy as np

from addin.cells.results import with_gaps
from addin.commands.book.reading import FiledBook
from addin.commands.book.reporting import error_cell
from pricing.book.report import TOTAL, Failure, kinds_of, names_of
from pricing.book.screen import screen_of, screen_total
from pricing.messages import tr
from pricing.products.registry import products

FIGURES = ("price", "clean", "accrued", "value", "duration", "convexity", "dv01")
HEADER = ("bond", *FIGURES, "face", "yield", "source", "note", "error")
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True)
class Blotter:
    """`HEADER`'s columns, and then those that a book of more than plain bonds needs to be read back."""

    columns: Mapping[str, Any]
    total: Mapping[str, Any]
    """The total of the rows that did not fail."""
    failures: Mapping[int, Failure]
    unmeasured: Mapping[int, Failure]
    """Rows that have a value but no risk figure."""

    @classmethod
    def of(cls, book: FiledBook) -> "Blotter":
        marked, positions = book.marked, book.marked.positions
        failures, screen = marked.failures(marked.marks.problems), screen_of(marked)
        kinds = np.array(kinds_of(positions), dtype=object)
        in_contracts = np.isin(kinds, [each.name for each in products() if each.face_per_unit != 1])
        columns = {
            "bond": names_of(positions),
            "price": marked.marks.prices,
            "clean": screen.clean,
            "accrued": screen.accrued,
            "value": marked.marks.values,
            "duration": screen.duration,
            "convexity": screen.convexity,
            "dv01": marked.dv01s,
            "face": np.where(in_contracts, np.nan, positions.quantities),
            "yield": np.where(in_contracts, np.nan, marked.marks.yields),
            "source": [str(source) if source else "" for source in marked.marks.sources.tolist()],
            "note": [*book.read.remarks, *[tr("trade")] * len(marked.trade_rows)],
            "error": [intern(failures[row].cause) if row in failures else "" for row in range(len(positions))],
        }
        if set(kinds) - {"bond", "unknown"}:
            columns |= {"kind": kinds.tolist(), "contracts": np.where(in_contracts, positions.quantities, np.nan)}
        inputs = {"index_ratio": positions.index_ratios, "fixing": positions.fixings}
        columns |= {label: column for label, column in inputs.items() if not np.isnan(column).all()}
        total: dict[str, Any] = {
            label: None if math.isnan(figure) else figure for label, figure in screen_total(marked, screen).items()
        }
        unmeasured = marked.failures(marked.marks.unmeasured)
        if unmeasured:
            total["dv01"] = error_cell(next(iter(unmeasured.values())))
        is_empty = len(failures) == len(positions)
        return cls(
            columns,
            {"bond": f"{TOTAL} (incomplete)" if failures else TOTAL} | ({} if is_empty else total),
            failures,
            unmeasured,
        )

    def with_total(self, figures: Mapping[str, Any]) -> "Blotter":
        """A copy with more columns, which are blank except in the total."""
        blank = [None] * len(self.columns["bond"])
        return Blotter(
            {**self.columns, **dict.fromkeys(figures, blank)}, {**self.total, **figures}, self.failures, self.unmeasured
        )

    def rows(self, labels: Sequence[str] | None = None) -> Iterator[list[Any]]:
        """The header, the positions and the total. A row that failed has an error in place of each figure."""
        labels = list(labels or self.columns)
        figures = [index for index, label in enumerate(labels) if label in FIGURES]
        yield labels
        for start in range(0, len(self.columns["bond"]), _ROWS_AT_ONCE):
            block = (self.columns[label][start : start + _ROWS_AT_ONCE] for label in labels)
            cells = (with_gaps(column) if isinstance(column, np.ndarray) else column for column in block)
            for number, row in enumerate(map(list, zip(*cells, strict=True)), start):
                if failure := self.failures.get(number):
                    error = error_cell(failure)
                    for index in figures:
                        row[index] = error
                elif "dv01" in labels and (failure := self.unmeasured.get(number)):
                    row[labels.index("dv01")] = error_cell(failure)
                yield row
        yield [self.total.get(label) for label in labels]

    def has(self, label: str, but: object = None) -> bool:
        """Whether a column holds any value other than `but`."""
        column = self.columns[label]
        if isinstance(column, np.ndarray):
            return (
                not np.isnan(column).all()
                or (label in FIGURES and bool(self.failures))
                or (label == "dv01" and bool(self.unmeasured))
            )
        return any(cell and cell != but for cell in column)
