"""Total rows, against the rows that they add up. A total is the signed sum or the gross one, never the negative."""

import re
from collections.abc import Iterator

import numpy as np

from addin.cells.labels import label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.book import by_their_products
from addin.tables.apply.books.entries import Entries
from addin.tables.apply.books.sums import GROSS, LONGS, SHORTS, SIGNED, PageSums, Total, total_at
from addin.tables.check.layouts import error
from addin.tables.text.figures import is_figure
from addin.tables.text.kinds import TEXT, kind_of
from addin.tables.text.units import is_summary
from addin.tables.vocabulary.terms import has_term, side_of, tokens
from pricing.findings import Finding, some
from pricing.messages import tr

_ENDING = re.compile(r"\s*(?:[합소총]?계|요약|(?:sub)?total)\W*$", re.IGNORECASE)


def check_totals(entries: Entries, options: FileOptions) -> tuple[list[Finding], list[str]]:
    """The totals that are wrong, and a phrase for those that are right."""
    if not any(body.totals for body in entries.bodies):
        return [], []
    owed = by_their_products(entries, [None] * len(entries)).sizes < 0
    sums, errors, agreed = PageSums(entries, owed), [], set()
    has_gaps = np.isnan(entries.sizes[~entries.sound]).any()  # the rows that fail say so themselves
    for number, body in enumerate(entries.bodies):
        for row in body.totals:
            label = " ".join(text for text in body.texts(row) if not is_figure(text))
            for total in _totals_in(body, row, label, sums.power_before(number, row), options):
                scopes, words = (
                    sums.scopes(number, total.role == "value"),
                    [label, *label.split(), _ENDING.sub("", label)],
                )
                if any(each.holds(total, _ways(body, total, label), words) for each in scopes):
                    agreed.add(body.page.lines[row])
                elif not has_gaps and (nearest := next(sums.scopes(number, total.role == "value"), None)):
                    errors.append(_conflict(body, total, nearest.nearest(total), options))
    return errors, [tr("the rows with the total on line {lines}", lines=some(sorted(agreed)))] if agreed else []


def _totals_in(body: Body, row: int, label: str, power: int, options: FileOptions) -> Iterator[Total]:
    """The first figure of the row that is a sum. An average, a high or a count is none."""
    if has_term(label_of(label), "not_sums") and not re.search(
        r"(?:계|total)\W+\w*(?:평균|av)|평균\W+\w*계", label, re.I
    ):
        return
    for role in (body.size, "short" * (body.size == "long"), "value" * (not body.group)):
        if total := total_at(body, row, role, power, options):
            yield total
            return


def _ways(body: Body, total: Total, label: str) -> list[int]:
    sides = {side_of(word) for word in tokens(_ENDING.sub("", label))} | {total.role}
    return [SIGNED, GROSS, *[LONGS] * ("long" in sides), *[SHORTS] * ("short" in sides)]


def _conflict(body: Body, total: Total, nearest: float, options: FileOptions) -> Finding:
    remedy = options.remedy(
        tr("give {prefix}range without the total if the rows are right", prefix=options.prefix),
        tr("leave the total out of the range if the rows are right"),
    )
    cells = body.page.rows[total.row]
    labels = [column for column in body.header.parts if kind_of(cells[column]) == TEXT]
    column = min(labels, key=lambda column: not is_summary(cells[column]), default=None)
    if column is not None and cells[column] not in body.at(column):
        skip = f'skip = [{{ column = "{body.header.names[column]}", values = ["{cells[column]}"] }}]'
        remedy += ", " + tr("or put {key} in its layout", key=skip)
    message = tr(
        "the total is {total:,.12g}, but its rows come to {rows:,.12g}, so one may be lost, doubled or of "
        "the wrong sign; {remedy}",
        total=total.won / total.scale,
        rows=nearest / total.scale,
        remedy=remedy,
    )
    return error(message, body.page.place(total.row))
