"""The daily report's first sheet. Each cell holds won, and most show millions."""

from collections.abc import Sequence
from typing import Any

from pricing.messages import tr, tr_later
from workbooks import styles
from workbooks.charts import Chart, Series
from workbooks.sheets.daily_figures import CARRY_PARTS, HEADINGS, LIMIT_HEADINGS, PARTS, SPANS, Daily, GroupLine
from workbooks.sheets.printed import COLUMN_PIXELS, COLUMNS, Cell, Look, PrintedPage

MOST_LIMITS, MOST_GROUPS, MOST_FINDINGS = 10, 12, 6

_LIMIT_WIDTHS = 6, 5, 5, 5, 5, 1, 5, 4
_GREEN, _AMBER = "#1E6B41", "#9C5700"
STATUS_LOOKS = {
    "kept": {"font_color": _GREEN, "bg_color": "#E3F1E8"},
    "near": {"font_color": _AMBER, "bg_color": "#FFF0CC"},
    "breached": {"font_color": "#FFFFFF", "bg_color": styles.RED},
    "unmeasured": {"font_color": "#FFFFFF", "bg_color": styles.RED},
    "": {"font_color": styles.GREY, "bg_color": "#EEF1F6"},
}
_BARS = {"kept": "#8FC7A5", "near": "#F5C15C", "breached": "#F08A8A"}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": styles.NAVY, "align": "right", "shrink": True}
_ROW, _TOTAL = ({"align": "right", "shrink": True, **styles.ROLES[role]} for role in ("result", "total"))
_LEFT, _CENTRE, _NOTE = {"align": "left"}, {"align": "center"}, {"font_color": styles.GREY}
_WON, _YEARS = {"num_format": styles.WON}, {"num_format": styles.DECIMAL_2}
_USE: Look = {"num_format": styles.SHARE, "bold": True}
_MILLIONS = {"num_format": "#,##0.0,,;[Red]-#,##0.0,,"}
_LADDER = {"num_format": "#,##0.00,,;[Red]-#,##0.00,,"}
_LOOKS = {"value": {"num_format": "#,##0,,;[Red]-#,##0,,"}, "dv01": _WON, "duration": _YEARS}


def fill_page(page: PrintedPage, daily: Daily, pnl: list[Series], ladders: list[Series]) -> None:
    _head(page, daily)
    _tiles(page, daily.total)
    if daily.limits:
        _limits(page, daily)
    _groups(page, daily)
    _charts(page, daily, pnl, ladders)
    _parts(page, daily)
    _carry(page, daily)
    _ladder(page, daily)
    _findings(page, daily)


def _section(page: PrintedPage, title: str, unit: str = "") -> None:
    page.gap()
    heading = Cell(title, COLUMNS // 2, {"bold": True, "font_size": 11, "font_color": styles.NAVY})
    page.line([heading, Cell(unit, COLUMNS // 2, {"align": "right", "font_size": 8, **_NOTE})], points=19)


def _more(page: PrintedPage, count: int, sheet: str) -> None:
    if count > 0:
        page.paragraph(tr("The sheet '{sheet}' has {count:,} more.", sheet=sheet, count=count), _NOTE)


def _head(page: PrintedPage, daily: Daily) -> None:
    title = " · ".join(filter(None, [tr("Daily report"), daily.title]))
    day = Cell(tr("Close of {day}", day=daily.day), 9, {"align": "right", "font_size": 11})
    page.line([Cell(title, COLUMNS - 9, {"font_size": 16}), day], {"shrink": True, **styles.ROLES["section"]}, 30)
    page.paragraph(daily.basis, _NOTE)
    page.gap(3)
    counts = tr("Errors: {errors:,}. Warnings: {warnings:,}.", errors=len(daily.errors), warnings=len(daily.warnings))
    banner = {"bold": True, "font_size": 11, "indent": 1, "shrink": True, "align": "left"}
    worst = "unmeasured" if daily.errors else "near" if daily.warnings else "kept"
    said = Cell(counts if worst != "kept" else tr("No warnings."), 9, {**STATUS_LOOKS[worst], "font_size": 10})
    status = STATUS_LOOKS[daily.limits[0].status if daily.limits else ""]
    page.line([Cell(daily.verdict, COLUMNS - 9, {**status, "right": 5, "right_color": "#FFFFFF"}), said], banner, 26)


def _tiles(page: PrintedPage, total: GroupLine) -> None:
    labels = ("pnl", "mtd", "ytd", "value", "dv01", "var")
    tile = {"bg_color": "#EEF1F6", "align": "center", "shrink": True, "right": 5, "right_color": "#FFFFFF"}
    units = dict.fromkeys(labels, tr_later("{figure} (million)")) | {"dv01": tr_later("{figure} (won)")}
    names = [tr(units[label], figure=tr(HEADINGS[label])) for label in labels]
    page.gap()
    page.line([Cell(name, COLUMNS // len(labels)) for name in names], tile | _NOTE | {"valign": "bottom"}, 18)
    figures = [_figure(total, label, COLUMNS // len(labels)) for label in labels]
    page.line(figures, tile | {"bold": True, "font_size": 15, "font_color": styles.NAVY}, 29)


def _figure(line: GroupLine, label: str, width: int) -> Cell:
    return Cell(line.figures[label], width, _LOOKS.get(label, _MILLIONS))


def _limit_line(page: PrintedPage, cells: Sequence[Any], looks: Sequence[Look], look: Look) -> int:
    """An empty column keeps the bar clear of the figure before it."""
    return page.line(list(map(Cell, [*cells[:5], None, *cells[5:]], _LIMIT_WIDTHS, looks)), look)


def _limits(page: PrintedPage, daily: Daily) -> None:
    _section(page, tr("Limits"), tr("Won; a duration is in years"))
    shown, column = daily.limits[:MOST_LIMITS], sum(_LIMIT_WIDTHS[:-2])
    _limit_line(page, list(map(tr, LIMIT_HEADINGS)), [_LEFT, _LEFT, {}, {}, {}, {}, {}, _CENTRE], _HEADER)
    for line in shown:
        amount, status = _YEARS if line.is_in_years else _WON, {**STATUS_LOOKS[line.status], **_CENTRE, "bold": True}
        looks: list[Look] = [_LEFT, _LEFT, amount, amount, amount, {}, _USE, status]
        row = _limit_line(page, line.cells, looks, _ROW)
        if line.use is not None:
            bar = {"type": "data_bar", "bar_solid": True, "bar_no_border": True, "bar_color": _BARS[line.status]}
            ends = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
            page.worksheet.conditional_format(row, column, row, column, bar | ends)
    _more(page, len(daily.limits) - len(shown), tr("Limits"))


def _groups(page: PrintedPage, daily: Daily) -> None:
    _section(page, tr("Risk and P&L by group"), tr("Million won; DV01 is in won"))
    labels, lines = ("value", "dv01", "duration", "var", "pnl", "mtd", "ytd"), daily.groups[:-1]
    page.line([Cell(tr("Group"), 8, _LEFT), *(Cell(tr(HEADINGS[label]), 4) for label in labels)], _HEADER)
    shown = lines if len(lines) <= MOST_GROUPS else _largest(lines)
    has_levels = any(line.depth > 1 for line in shown)
    for line in (*shown, daily.total):
        name = Cell(line.name, 8, {**_LEFT, "indent": max(line.depth - 1, 0)})
        look = {**_ROW, "bold": has_levels and line.depth == 1} if line.depth else _TOTAL
        page.line([name, *(_figure(line, label, 4) for label in labels)], look)
    _more(page, len(lines) - len(shown), tr("Risk"))


def _largest(lines: Sequence[GroupLine]) -> list[GroupLine]:
    """The top-level groups with the largest DV01. A group whose DV01 failed comes first."""

    def size(line: GroupLine) -> float:
        return abs(dv01) if isinstance(dv01 := line.figures["dv01"], float) else float("inf")

    return sorted((line for line in lines if line.depth == 1), key=size, reverse=True)[:MOST_GROUPS]


def _parts(page: PrintedPage, daily: Daily) -> None:
    _section(page, tr("Where the P&L came from"), tr("Million won"))
    over = {**_HEADER, **_CENTRE, "bottom": 1, "bottom_color": "#FFFFFF"}
    page.line([Cell("", 12), Cell(tr("Mark to market"), 12, over), Cell("", 12)], _HEADER, 14)
    page.line([Cell(tr("Period"), 8, _LEFT), *(Cell(tr(part), 4) for part in PARTS)], _HEADER)
    for span, name in SPANS.items():
        _line_with_total(page, tr(name), daily.total.pnl[span])


def _line_with_total(page: PrintedPage, name: str, figures: Sequence[Any]) -> None:
    """Writes a line of parts followed by their total."""
    parts = [Cell(part, 4, _MILLIONS) for part in figures[:-1]]
    page.line([Cell(name, COLUMNS - 4 * len(figures), _LEFT), *parts, Cell(figures[-1], 4, _MILLIONS | _TOTAL)], _ROW)


def _carry(page: PrintedPage, daily: Daily) -> None:
    _section(page, tr("Carry ahead, on unchanged curves"), tr("Million won"))
    page.line([Cell(tr("Period"), 20, _LEFT), *(Cell(tr(part), 4) for part in CARRY_PARTS)], _HEADER)
    names = tr_later("To the next business day, {day}"), tr_later("To {day}, with repo rolled at its present rate")
    for name, (horizon, figures) in zip(names, daily.total.carry.items(), strict=True):
        _line_with_total(page, tr(name, day=horizon), figures)


def _ladder(page: PrintedPage, daily: Daily) -> None:
    _section(page, tr("DV01 ladder and its hedge"), tr("Million won"))
    page.line([Cell("", 3), *(Cell(tenor, 3) for tenor in daily.tenors)], _HEADER)
    ladders = {tr("Now"): [daily.total.figures[tenor] for tenor in daily.tenors], tr("Hedged"): daily.hedged}
    for name, ladder in ladders.items():
        if ladder:
            page.line([Cell(name, 3, _LEFT), *(Cell(each, 3, _LADDER) for each in ladder)], _ROW)
    page.gap(3)
    page.paragraph(_hedge(daily), {"bold": bool(daily.orders)})


def _charts(page: PrintedPage, daily: Daily, pnl: list[Series], ladders: list[Series]) -> None:
    width = COLUMNS * COLUMN_PIXELS // 2 - 6 if pnl else COLUMNS * COLUMN_PIXELS - 4
    size: dict[str, Any] = {"width": width, "height": 235}
    charts = [Chart("column", tr("DV01 by tenor (million won)"), ladders, y_format=styles.MILLIONS, **size)]
    if pnl:
        title = tr("P&L this year (million won)") if pnl[0].look == "line" else tr("Each day's P&L (million won)")
        charts.insert(0, Chart("days", title, pnl, y_format="#,##0,,", **size))
    page.gap(9)
    page.charts(*charts)


def _hedge(daily: Daily) -> str:
    if not daily.orders:
        return tr("There is no hedge: it needs the whole book's DV01, and a price for the futures.")
    orders = [
        tr("buy {count:,.0f} {contract}", count=count, contract=contract)
        if count > 0
        else tr("sell {count:,.0f} {contract}", count=-count, contract=contract)
        for contract, count, *_ in daily.orders
        if count
    ]
    if not orders:
        return tr("The book is flat to within one future, and needs no hedge.")
    return tr(
        "To be flat: {orders}. That leaves a DV01 of {left:z,.0f} won.",
        orders=", ".join(orders),
        left=sum(daily.hedged),
    )


def _findings(page: PrintedPage, daily: Daily) -> None:
    _section(page, tr("Checks and warnings"))
    for text in daily.checks:
        page.paragraph(text)
    errors = [(tr("ERROR: {error}", error=text), styles.RED) for text in daily.errors]
    found = [*errors, *((tr("WARNING: {warning}", warning=text), _AMBER) for text in daily.warnings)]
    for text, colour in found[:MOST_FINDINGS]:
        page.paragraph(text, {"font_color": colour}, most_lines=2)
    _more(page, len(found) - MOST_FINDINGS, tr("Findings"))
