"""The payments that a book receives, by day."""

from dataclasses import replace
from datetime import date

import numpy as np

from pricing.book.report import Report, failures_of, findings_from, require_all
from pricing.errors import Impossible
from pricing.market import Day
from pricing.market.marks import RowNotes
from pricing.messages import tr
from pricing.products.positions import Positions
from pricing.products.priced import CashFlows
from pricing.products.registry import by_product


def cash_flow_report(positions: Positions, day: Day, until: date | None = None) -> Report:
    """The payments after today, by business day. Floating interest is included only if it is already fixed."""
    if until and until < day.today:
        raise Impossible("until", tr("{until} is before {today}; give a later date", until=until, today=day.today))
    notes, parts = RowNotes(), [CashFlows.of([])]
    for product, rows in by_product(positions, notes):
        flows = product.cash_flows(rows, day)
        flows.notes.problems = {row: each for row, each in flows.notes.problems.items() if rows.quantities[row]}
        notes.absorb(flows.notes, rows.at)
        parts.append(flows._replace(rows=rows.at[flows.rows]))
    require_all(failures_of("positions", notes.problems))
    payers, dates, interest, principal = (np.concatenate([part[column] for part in parts]) for column in range(4))
    days, day_of = np.unique(dates, return_inverse=True)
    coupons, repaid = (np.bincount(day_of, amounts, len(days)).astype(np.float64) for amounts in (interest, principal))
    shown = (
        (days > np.datetime64(day.today))
        & (days <= np.datetime64(until or date.max))
        & ((coupons != 0) | (repaid != 0))
    )
    coupons, repaid = coupons[shown], repaid[shown]
    columns = {"date": days[shown].tolist(), "coupon": coupons, "principal": repaid, "total": coupons + repaid}
    findings = [replace(each, rows=()) for each in positions.findings]
    instrument_of, row_of = positions.distinct[1], np.cumsum(shown) - 1
    for each in findings_from(notes.remarks, positions):  # each is shown beside the first payment that it affects
        theirs = day_of[np.isin(instrument_of[payers], instrument_of[list(each.rows)])]
        if not len(theirs) or len(theirs := theirs[shown[theirs]]):
            rows_noted = (int(row_of[theirs.min()]),) if len(theirs) else ()
            findings.append(replace(each, message=str(each), where="", table="", rows=rows_noted))
    return Report.by_row(columns, {}, findings)
