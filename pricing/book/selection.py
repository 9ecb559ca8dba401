"""Some of a table's rows, chosen by what their columns hold."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pricing.book.groups import BLANK_GROUP, is_own_grouping, labels_of
from pricing.errors import Missing, PricingError
from pricing.findings import Finding, detail, some, warning
from pricing.messages import tr
from pricing.products.positions import Positions, heading_key


class Selection(NamedTuple):
    """A row is chosen if, under each heading, it holds one of that heading's values. Case and spaces do not count."""

    values: Mapping[str, Sequence[str]]

    def rows_of(self, positions: Positions, table: str) -> tuple[list[int], list[Finding]]:
        """The selected rows. A row with an unreadable instrument is kept, since it could be of any kind, and fails
        later.
        """
        rows, findings = list(range(len(positions))), list[Finding]()
        for heading, values in self.values.items():
            labels, wanted = self._labels(positions, heading, table), set(map(heading_key, values))
            blank = [row for row in rows if labels[row] == BLANK_GROUP and BLANK_GROUP not in wanted]
            if blank and not is_own_grouping(heading):
                message = tr("Rows with no {heading} are left out: {count:,}.", heading=heading, count=len(blank))
                findings.append(warning(message, table))
            unread = positions.problems if is_own_grouping(heading) else {}
            rows = [
                row
                for row in rows
                if heading_key(labels[row]) in wanted or (row in unread and positions.instruments[row] is None)
            ]
        counted = tr("{count:,} of {all:,} rows are selected.", count=len(rows), all=len(positions))
        return rows, [*findings, detail(counted, table)]

    def require_in(self, **tables: Positions) -> None:
        """Raises for a value that none of the tables holds, since it is probably a typo."""
        for heading, values in self.values.items():
            held = dict.fromkeys(each for name, table in tables.items() for each in self._labels(table, heading, name))
            keys = set(map(heading_key, held))
            if absent := [value for value in values if heading_key(value) not in keys]:
                reason = tr(
                    "no row's {heading} is '{value}'; use one of {values}",
                    heading=heading,
                    value=absent[0],
                    values=some(list(held), 12),
                )
                raise Missing("where", reason)

    @staticmethod
    def _labels(positions: Positions, heading: str, table: str) -> Sequence[str]:
        try:
            return labels_of(positions, heading, table)
        except PricingError as problem:
            raise problem.about("where") from None
