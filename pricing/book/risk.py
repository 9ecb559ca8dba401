"""A book's value, DV01 ladder and scenarios."""

from collections.abc import Sequence

import numpy as np

from pricing.book.groups import By, Groups
from pricing.book.marked import MarkedBook
from pricing.book.report import Report, kinds_of, names_of
from pricing.dates import format_tenor
from pricing.errors import PricingError, Unreadable
from pricing.market.shifts import Moving, Scenarios, Shifts, checked_tenors
from pricing.messages import tr
from pricing.numeric import Floats, Values
from pricing.portfolio import KEY_TENORS


def value_report(book: MarkedBook) -> Report:
    marks, labels = book.marks, dict[int, list[str]]()
    for remark in filter(lambda each: each.label, marks.remarks):
        for row in remark.rows.tolist():
            labels.setdefault(row, []).append(remark.label)
    sources = [source and str(source) for source in marks.sources.tolist()]
    for row, each in labels.items():
        sources[row] = f"{sources[row]} ({', '.join(each)})"
    columns: dict[str, Floats | Sequence[str | None]] = {
        "instrument": names_of(book.positions),
        "kind": kinds_of(book.positions),
        "quantity": book.positions.quantities,
        "yield": marks.yields,
        "price": marks.prices,
        "value": marks.values,
        "dv01": book.dv01s,
        "source": sources,
    }
    return Report.by_row(columns, book.failures(marks.unmeasured | marks.problems), book.findings)


def risk_report(book: MarkedBook, by: By = None, tenors: Values = KEY_TENORS, curve: Moving = Moving.ALL) -> Report:
    groups = Groups.by(by, positions=book.positions)
    labels = list(map(format_tenor, checked_tenors(tenors).tolist()))
    if len(set(labels)) < len(labels):
        raise Unreadable("tenors", tr("two of them are almost equal; give each tenor once"))
    ladders = groups.with_total(book.ladders(tenors, groups.of, groups.size, curve))
    columns = {
        "value": groups.with_total(groups.add_up(book.marks.values)),
        "dv01": groups.with_total(groups.add_up(book.dv01s_for(curve))),
        **dict(zip(labels, np.transpose(ladders), strict=True)),
    }
    return book.risk_report(groups, columns)


def scenario_report(book: MarkedBook, shifts: Shifts, by: str | None = None, curve: Moving = Moving.ALL) -> Report:
    groups = Groups.by(by, positions=book.positions)
    pnl = scenario_pnl(book, Scenarios.of(shifts, curve), groups, "shifts_bp")
    columns = {str(number): column for number, column in enumerate(pnl.T, start=1)}
    return book.risk_report(groups, columns)


def scenario_pnl(book: MarkedBook, scenarios: Scenarios, groups: Groups, argument: str) -> Floats:
    """The P&L as `[group, scenario]`, with the total last. A scenario that cannot be priced is an error in
    `argument`.
    """
    try:
        return groups.with_total(book.changes(scenarios, groups.of, groups.size))
    except PricingError as problem:
        if problem.argument == "by":
            raise
        raise problem.about(argument) from None
