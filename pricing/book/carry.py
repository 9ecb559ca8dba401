"""A book's P&L up to a horizon if the curves do not move."""

from dataclasses import replace
from datetime import date

import numpy as np

from pricing.book.groups import By, Groups
from pricing.book.marked import MarkedBook
from pricing.book.report import Report, failures_of, findings_from
from pricing.errors import Impossible
from pricing.market import Day
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.products.positions import Positions
from pricing.products.registry import by_product
from pricing.products.rows import Period


def carry_report(positions: Positions, day: Day, horizon: date, funding: float = 0.0, by: By = None) -> Report:
    """Carry, roll-down and funding by group, in won, up to the market date `horizon`. Nothing is rolled or
    reinvested.
    """
    if horizon <= day.today:
        reason = tr("{horizon} is not after today, {today}; give a later date", horizon=horizon, today=day.today)
        raise Impossible("horizon", reason)
    start = replace(day, held_since=day.today)
    period = Period(start, replace(Day.of(horizon, day.market, day.static), held_since=day.today))
    notes, opening, carried = RowNotes(), [], []
    paid, roll_down, funded, is_funding = np.zeros((4, len(positions)))
    for product, rows in by_product(positions, notes):
        priced = product.mark(rows, start)
        later = product.carry_forward(rows, priced, period, None)
        paid[rows.at], roll_down[rows.at] = later.paid, later.roll_down
        funded[rows.at] = product.funded(rows, priced.values, np.full(len(rows), np.datetime64(day.settle)), period)
        is_funding[rows.at] = product.interest_part == "funding"
        opening.append((rows.at, priced))
        carried.append((rows.at, later.priced))
    first, last = MarkedBook.of(positions, start, notes, opening), MarkedBook.of(positions, period.end, notes, carried)

    groups = Groups.by(by, positions=positions)
    earned = last.worth - first.worth + paid - roll_down
    parts = {
        "carry": earned * (1 - is_funding),
        "roll_down": roll_down,
        "funding": earned * is_funding - funding * funded,
    }
    sums = {label: groups.with_total(groups.add_up(part).round(4)) for label, part in parts.items()}
    failures = failures_of("positions", last.marks.problems | first.marks.problems)
    findings = [*first.findings, *findings_from(last.marks.remarks, positions, first.marks.values)]
    return groups.report({**sums, "total": np.sum(list(sums.values()), axis=0)}, failures, findings)
