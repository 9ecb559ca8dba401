"""A report's figures, from the walk through its days."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from addin.files.settings import FileOptions
from addin.report import findings as said
from addin.report.closes import Close, Dealt, Step, row_errors
from addin.report.folder import Folder
from addin.report.settings import place_of
from addin.tables.books import on_market
from addin.tables.flow import Guess
from addin.tables.histories import read_curve_histories
from pricing.book import MarkedBook, mark_book
from pricing.book.check import as_finding
from pricing.book.daily import ByGroup, Standing, carry_by_group, risks_by_group
from pricing.book.groups import in_outline_order
from pricing.book.hedge import Hedge, hedge_of, hedging_contract, usual_contracts
from pricing.book.limits import LimitUse, Status
from pricing.book.report import TOTAL, WHOLE_BOOK, Group, failures_of
from pricing.book.var import VarSettings, var_report
from pricing.errors import PricingError, Unreadable
from pricing.findings import Finding, in_order, some, warning
from pricing.messages import tr
from pricing.products.positions import heading_key

SUMMARY = ("value", "dv01", "var", "pnl", "mtd", "ytd")
FAILED = "#N/A"


class Results(NamedTuple):
    folder: Folder
    book: MarkedBook
    dealt: Dealt | None
    standing: Standing
    figures: dict[Group, dict[str, float]]
    """Each group's figures, with the whole book's last."""
    limits: list[LimitUse]
    var: VarSettings
    """The VaR settings, with the window that was actually used."""
    hedge: Hedge | None
    findings: list[Finding]

    @property
    def is_breached(self) -> bool:
        return any(each.status is Status.BREACHED for each in self.limits)

    def shown(self, group: Group, label: str) -> float | str | None:
        """A figure, `FAILED` if a row failed, or None if its files are missing or it has no meaning."""
        if not math.isnan(figure := self.figures[group][label]):
            return figure
        days = self.standing.days
        is_blank = {
            "var": self.standing.var is None,
            "es": self.standing.var is None,
            "pnl": not days or days[-1].parts is None,
            "duration": not math.isnan(self.figures[group]["dv01"]),
        }
        return None if is_blank.get(label, label in ("mtd", "ytd")) else FAILED


def results_of(folder: Folder, steps: Sequence[Step]) -> Results:
    settings, close = folder.settings, steps[-1].close
    assert close
    book, findings = _marked(close)
    carry, of_carry = carry_by_group(book, settings.funding, settings.by)
    var, var_settings, of_var = _value_at_risk(folder, book)
    hedge, of_hedge = _hedge(book, settings.hedge)
    standing = Standing(folder.today, risks_by_group(book, settings.by), var, carry, [each.pnl for each in steps[1:]])
    figures = {group: standing.figures(group) for group in in_outline_order(standing.groups)}
    limits = []
    for count, limit in enumerate(settings.limits, start=1):
        group = _group_named(folder, limit.group, list(figures), count)
        limits.append(limit._replace(group=folder.name_of(group)).use(figures[group]))
    findings = [*findings, *steps[-1].findings, *of_var, *of_carry, *of_hedge]
    guesses = said.about_guesses([*findings, *(each for step in reversed(steps) for each in step.findings)])
    findings = said.once_each(each for each in findings if not isinstance(each, Guess))
    differences = said.about_differences(folder, steps[-1])
    first = [*said.about_limits(limits, var is not None), *said.about_files(folder), *differences]
    every = in_order([*first, *findings, *said.about_days(folder, steps[:-1], findings), *guesses])
    return Results(folder, book, steps[-1].dealt, standing, figures, limits, var_settings, hedge, every)


def _marked(close: Close) -> tuple[MarkedBook, list[Finding]]:
    """Marks the close as `ktb blotter` does, so it may use a stale quote that a P&L would refuse."""
    day = on_market(close.day, close.markets.as_of(close.day.settle, close.day.today))
    book = mark_book(close.positions, day)
    failures = failures_of("positions", book.marks.unmeasured | book.marks.problems).values()
    return book, [*row_errors(failures, {"positions": (close.positions, close.places)}), *book.findings]


def _value_at_risk(folder: Folder, book: MarkedBook) -> tuple[ByGroup | None, VarSettings, Sequence[Finding]]:
    settings = folder.settings
    if not settings.history:
        return None, settings.var, []
    path = folder.file(settings.history)
    histories, findings = read_curve_histories(path, FileOptions())
    try:
        moves = settings.var.moves(book, histories, findings, settings.allows_short_history)
        report = var_report(book, moves, settings.var, settings.by)
    except PricingError as problem:
        unknown = dict.fromkeys(risks_by_group(book, settings.by), np.full(2, np.nan))
        return unknown, settings.var, [as_finding(problem.about(path.name))]
    return report.by_group(["var", "es"]), settings.var._replace(window=moves.window), report.findings


def _hedge(book: MarkedBook, names: Sequence[str]) -> tuple[Hedge | None, Sequence[Finding]]:
    """The hedge and its findings. There is none if the book's DV01 is unknown, or no future has a price."""
    try:
        contracts = [hedging_contract(name, book.day) for name in names] or usual_contracts(book)
    except PricingError as problem:
        raise problem.about(place_of("hedge")) from None
    if not contracts or book.marks.problems or book.marks.unmeasured:
        return None, []
    try:
        hedge = hedge_of(book, contracts)
    except PricingError as problem:
        return None, [warning(tr("There is no hedge: {reason}.", reason=problem.reason))]
    return hedge, hedge.findings


def _group_named(folder: Folder, name: str, groups: Sequence[Group], count: int) -> Group:
    """Finds a group of this year by its labels or its display name, ignoring case and spaces."""
    if heading_key(name) in (TOTAL, "합계"):
        return WHOLE_BOOK
    alike = [group for group in groups if heading_key(name) in map(heading_key, (str(group), folder.name_of(group)))]
    if len(found := [group for group in alike if str(group) == name] or alike) != 1:
        known = some([TOTAL, *filter(None, groups)], 20)
        reason = tr("'{name}' is not a group in this year's positions; use one of {known}", name=name, known=known)
        raise Unreadable(place_of(f"limit {count}.group"), reason)
    return found[0]
