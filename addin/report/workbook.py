"""Turns a report's results into the cells of its workbook, and writes it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from addin.files.atomic import make_folder, refuse_if_locked, refuse_overwriting, write_atomically
from addin.report.findings import measure_of
from addin.report.folder import Folder
from addin.report.results import Results
from pricing.book.daily import CARRY_PARTS, TENORS, Coverage
from pricing.book.groups import groups_of
from pricing.book.hedge import Hedge
from pricing.book.limits import LimitUse, Status
from pricing.book.report import WHOLE_BOOK, Group, kinds_of, names_of
from pricing.findings import Severity, listed
from pricing.market.marks import Source
from pricing.messages import tr, tr_later
from pricing.messages.titles import title_of
from workbooks.built_in import NOT_AVAILABLE, as_shown
from workbooks.captions import KINDS
from workbooks.sheets.daily_figures import Daily, GroupLine, LimitLine
from workbooks.sheets.daily_report import daily_workbook

_OWN_MARK, _CURVE = tr_later("Own mark"), tr_later("Market curve")
_SOURCES: dict[str, str] = {
    Source.MARKET: tr_later("Market quote"),
    **dict.fromkeys((Source.CURVE, Source.SECTOR, Source.IRS, Source.OIS, Source.MARGIN), _CURVE),
    **dict.fromkeys((Source.YIELD, Source.PRICE), _OWN_MARK),
    **dict.fromkeys((Source.CASH, Source.MATURING), tr_later("Cash")),
    Source.ACCRUED: tr_later("Repo and deposits"),
    Source.STATED: tr_later("Stated valuation"),
    Source.SETTLED: tr_later("Settled"),
}


def check_output(folder: Folder) -> None:
    """Raises if the report cannot be written, so that this is known before the work begins."""
    refuse_overwriting(folder.output, folder.inputs)
    refuse_if_locked(folder.output)


def write_report(results: Results) -> None:
    folder, workbook = results.folder, daily_workbook(daily_of(results))
    make_folder(folder.output.parent)
    write_atomically(folder.output, workbook.write, folder.inputs)


def daily_of(results: Results) -> Daily:
    standing, settings, hedge = results.standing, results.folder.settings, results.hedge
    return Daily(
        title=settings.title,
        day=standing.day,
        basis=_basis(results),
        verdict=verdict_of(results.limits),
        limits=limit_lines(results.limits),
        groups=[_group_line(results, group) for group in results.figures],
        tenors=TENORS,
        hedged=hedge.after.tolist() if hedge else [],
        orders=_orders(hedge) if hedge else [],
        days=[[each.day, *_blanks(each.of(WHOLE_BOOK))] for each in standing.days],
        checks=[*_coverage(Coverage.of(results.book)), _reconciled(results)],
        positions=list(_positions(results)),
        trades=list(_trades(results)),
        differences=[
            [each.day, results.folder.name_of(each.group), each.instrument, _kind(each.kind), *each[-3:], each.size]
            for day in reversed(standing.days)
            for each in day.differences
        ],
        errors=[str(each) for each in results.findings if each.severity is Severity.ERROR],
        warnings=[str(each) for each in results.findings if each.severity is Severity.WARNING],
        details=[str(each) for each in results.findings if each.severity is Severity.DETAIL],
    )


def limit_lines(uses: Iterable[LimitUse]) -> list[LimitLine]:
    """The limits' lines, most urgent first."""
    ordered = sorted(uses, key=lambda each: (list(Status).index(each.status), -np.nan_to_num(each.share)))
    return [
        LimitLine(
            each.limit.group,
            measure_of(each.limit),
            _or_blank(each.figure),
            each.limit.most,
            _or_blank(each.room),
            _or_blank(each.share),
            str(each.status),
            is_in_years=each.limit.measure == "duration",
        )
        for each in ordered
    ]


def verdict_of(uses: Sequence[LimitUse]) -> str:
    if not uses:
        return tr("No limits are set.")
    counts = {status: sum(each.status is status for each in uses) for status in Status}
    failing = {
        Status.BREACHED: tr_later("Limits breached: {count} of {limits}."),
        Status.UNMEASURED: tr_later("Limits that cannot be measured: {count} of {limits}."),
    }
    if said := [tr(text, count=counts[status], limits=len(uses)) for status, text in failing.items() if counts[status]]:
        return " ".join(said)
    top = limit_lines(uses)[0]
    return tr(
        "No limit is breached. The highest use is {use:.1%} ({group}, {measure}).",
        use=top.use,
        group=top.group,
        measure=top.measure,
    )


def _group_line(results: Results, group: Group) -> GroupLine:
    figures = {label: as_shown(results.shown(group, label)) for label in results.figures[group]}
    pnl = {span: _blanks(parts) for span, parts in results.standing.pnl(group).items()}
    carry = {
        horizon: list(map(_or_error, sums.get(group, np.zeros(len(CARRY_PARTS))).tolist()))
        for horizon, sums in results.standing.carry.items()
    }
    return GroupLine(results.folder.name_of(group), len(group), figures, pnl, carry)


def _orders(hedge: Hedge) -> list[list[Any]]:
    figures = np.column_stack([hedge.counts, hedge.prices, hedge.contract_dv01s]).tolist()
    return [[str(contract), *row] for contract, row in zip(hedge.contracts, figures, strict=True)]


def _basis(results: Results) -> str:
    settings, var, first = results.folder.settings, results.var, results.folder.days[0]
    said = [tr("Bonds settle on {day}.", day=results.book.day.settle)]
    said += [tr("Funding is at {rate:.2%}.", rate=settings.funding)] if settings.funding else []
    if results.standing.var is not None:
        said.append(
            tr(
                "VaR is historical ({method}), at {confidence:.4g}%, from {count:,} {days}-day changes.",
                method=tr("scaled to today's volatility") if var.method == "scaled" else tr("unweighted"),
                confidence=100 * var.confidence,
                count=var.window,
                days=var.days,
            )
        )
    else:
        said.append(tr("There is no VaR, as the settings name no history."))
    said += (
        [tr("P&L is counted from the close of {day}.", day=first)] if first.year == results.standing.day.year else []
    )
    return " ".join(said)


def _coverage(coverage: Coverage) -> list[str]:
    gross, shares = coverage.gross or 1, dict[str, float]()
    for source, size in coverage.by_source.items():
        shares[_source(source)] = shares.get(_source(source), 0.0) + size / gross
    said = [
        tr(
            "{share:.1%} of the gross value has a risk figure ({measured:,} of {rows:,} positions).",
            # Rounded down, so that 100% means all of it.
            share=math.floor(1000 * (1 - coverage.unmeasured / gross)) / 1000,
            measured=coverage.rows - coverage.unmeasured_rows - coverage.failed_rows,
            rows=coverage.rows,
        )
    ]
    if coverage.failed_rows:
        said.append(
            tr("That share leaves out the positions that have no value ({count:,}).", count=coverage.failed_rows)
        )
    ordered = sorted(shares, key=shares.__getitem__, reverse=True)
    marks = ", ".join(f"{source} {shares[source]:.0%}" for source in ordered if shares[source] >= 0.005)
    return [" ".join(said), *([tr("Marks: {marks}.", marks=marks)] if marks else [])]


def _reconciled(results: Results) -> str:
    days = results.standing.days
    if not days or days[-1].parts is None:
        return tr("Today's positions could not be reconciled with the last close.")
    names = {"day": results.folder.days[-2], "trades": len(results.dealt.places) if results.dealt else 0}
    if differences := days[-1].differences:
        return tr(
            "Against the close of {day} and today's trades ({trades:,}), these positions differ: {instruments}.",
            instruments=listed(dict.fromkeys(each.instrument for each in differences[:3]))
            + "…" * (len(differences) > 3),
            **names,
        )
    return tr("Today's positions agree with the close of {day} and today's trades ({trades:,}).", **names)


def _positions(results: Results) -> Iterator[list[Any]]:
    book, marks = results.book, results.book.marks
    groups = groups_of(book.positions, results.folder.settings.by)
    figures = np.column_stack([book.positions.quantities, marks.yields, marks.prices]).tolist()
    for row, (name, kind) in enumerate(zip(names_of(book.positions), kinds_of(book.positions), strict=True)):
        sizes = map(_or_error, (float(marks.values[row]), float(book.dv01s[row])))
        source = _source(marks.sources[row] or "")
        yield [_group(results, groups[row]), title_of(name), _kind(kind), *_blanks(figures[row]), *sizes, source]


def _trades(results: Results) -> Iterator[list[Any]]:
    if not results.dealt:
        return
    trades, deals = results.dealt.trades, results.dealt.trades.deals
    groups = groups_of(deals, results.folder.settings.by)
    figures = np.column_stack([deals.quantities, deals.yields, deals.prices]).tolist()
    for row, (name, kind) in enumerate(zip(names_of(deals), kinds_of(deals), strict=True)):
        yield [trades.dates[row], _group(results, groups[row]), title_of(name), _kind(kind), *_blanks(figures[row])]


def _group(results: Results, group: Group) -> str:
    return results.folder.name_of(group) if group else ""


def _kind(kind: str) -> str:
    return tr(KINDS[kind]) if kind in KINDS else kind.upper()


def _source(source: str) -> str:
    return tr(_SOURCES[source]) if source in _SOURCES else str(source)


def _blanks(figures: Iterable[float]) -> list[float | None]:
    return list(map(_or_blank, figures))


def _or_blank(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None


def _or_error(figure: float) -> float | str:
    return NOT_AVAILABLE if math.isnan(figure) else figure
