"""A list of issues as it was read from a file, and the error that names its bad rows."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pricing.errors import PricingError, Unreadable
from pricing.findings import Finding, Severity, detail, some
from pricing.market.descriptions import Description
from pricing.messages import tr

_MOST_LINES = 20
_PARTICULAR = re.compile(r"'.*'|\S*\d\S*")


class BadRows(Unreadable):
    """An import was refused. `findings` has an error for each kind of problem, and a detail for each further row."""

    findings: Sequence[Finding] = ()
    count = 0


class Listed(NamedTuple):
    name: str
    rows: Sequence[Description]
    places: Sequence[str]
    lines: Sequence[int]
    problems: Mapping[int, PricingError]
    """By row, a cell that could not be read."""
    findings: Sequence[Finding] = ()
    """What was found in reading the file."""

    def errors(self, problems: Mapping[int, PricingError]) -> list[Finding]:
        """One error for each kind of problem, worded as for its first row, with a count and the first few
        line numbers.
        """
        alike: dict[tuple[str, ...], list[int]] = {}
        for row, problem in sorted(problems.items()):
            remedy = _PARTICULAR.sub("", problem.reason.rpartition(";")[2]).split()
            alike.setdefault((problem.argument, *remedy), []).append(row)
        errors, shown = [], list(alike.values())[:_MOST_LINES]
        for first, *rest in shown:
            message = str(problems[first])
            if rest:
                lines = some([self.lines[row] for row in rest], 5)
                message = tr(
                    "{problem}. Other rows with this problem: {count:,} (line {lines}).",
                    problem=message,
                    count=len(rest),
                    lines=lines,
                )
            errors.append(Finding(Severity.ERROR, message, self.places[first]))
        others = sorted(problems.keys() - {rows[0] for rows in shown})
        return errors + [detail(str(problems[row]), self.places[row]) for row in others]

    def refuse(self, problems: Mapping[int, PricingError]) -> None:
        if problems:
            error = BadRows(
                "", tr("nothing is imported from {name}; bad rows: {count:,}", name=self.name, count=len(problems))
            )
            error.findings, error.count = [*self.errors(problems), *self.findings], len(problems)
            raise error
