"""A desk's morning sheet: totals by group, the next ticket, the DV01 ladder, scenarios, VaR, P&L and every position."""

from collections.abc import Iterator, Sequence
from typing import Any

from pricing.messages import tr
from workbooks import styles
from workbooks.charts import Chart, Series
from workbooks.formulas import Call, If, Op
from workbooks.ranges import SHEET_ROWS, Range
from workbooks.sheets import pasted, waterfall
from workbooks.sheets.arrays import PNL_COLUMNS, Array, cut_warning
from workbooks.sheets.groups import GROUPS_SHOWN, RISK_COLUMNS, TENORS, VAR_COLUMNS, Groups, Measure
from workbooks.sheets.morning_inputs import MOST_CONTRACTS, Morning, add_settings, add_shifts
from workbooks.workbook import Workbook

_SETTINGS, _STATUS, _TOTALS, _WARNINGS, _FINDINGS = 3, 5, 7, 15, 18
_CHARTS, _LADDER, _SCENARIOS, _MARKS = 23, 38, 44, 54
"""Rows, from 0. Each table has its title on the row above."""
_FINDINGS_SHOWN = 3
_TICKET, _CAUSES = 8, 10
"""Columns."""
_SPARE_POSITIONS, _DAYS_IN_A_YEAR = 2000, 366
_CHART_SIZE: dict[str, Any] = {"width": 540, "height": 255}
_MARK_COLUMNS = ("instrument", "kind", "quantity", "yield", "price", "value", "dv01", "source")
_MARK_FORMATS = {"kind": styles.GENERAL, "yield": styles.PERCENT, "price": styles.PRICE, "source": styles.GENERAL}


class MorningSheet:
    """Adds itself to a workbook, with the Groups sheet and a sheet for each table to paste."""

    def __init__(self, workbook: Workbook, morning: Morning, name: str = "Blotter") -> None:
        title = tr("Morning blotter") if name == "Blotter" else tr("Futures hedge")
        self.sheet = sheet = workbook.sheet(name, title, *morning.notes, is_long=True)
        self.morning, self.settings = morning, add_settings(sheet, _SETTINGS, morning)
        tables = {"Positions": morning.positions, "Market": morning.market}
        tables |= {"Trades": morning.trades} if morning.trades else {}
        tables |= {"Previous": morning.pnl.market} if morning.pnl else {}
        tables |= {"Yields": morning.var.history} if morning.var else {}
        self.tables = {label: pasted.add(workbook, label, table) for label, table in tables.items()}
        self.groups = Groups(workbook, "Groups")
        too_wide = pasted.unless_too_wide(list(self.tables.values()), "")
        self.too_wide = self.groups.sheet.cell("B3", too_wide, role="warning")
        self.today = If(Op(self.too_wide, "=", ""), self.settings["today"], Call("NA"))
        self.book = (self.tables["Positions"].columns, self.today, self.tables["Market"].columns)

        self.trades = self.tables["Trades"].columns if morning.trades else None

        self.risk = self._measure(
            tr("Value and DV01"), RISK_COLUMNS, "BOOK_RISK", *self.book, later=[None, None, self.trades]
        )
        shifts = self._add_shifts()
        scenario_columns = ("group", *map(str, range(1, len(shifts.columns))))
        moves = (shifts[1:, 0], shifts[1:, 1:])
        scenarios = self._measure(
            tr("P&L by scenario"), scenario_columns, "BOOK_SCENARIO", *self.book, *moves, later=[None, self.trades]
        )
        self.groups.name_scenarios(shifts[0, 1:], *scenarios)
        self.columns = [(tr("Value"), self.risk, "value"), (tr("DV01"), self.risk, "dv01")]
        self._add_var()
        charts = list(self._add_pnl())
        self._add_totals()
        hedge, ticket = self._add_ticket()
        on_ticket = Call("BOOK_SCENARIO", ticket, *self.book[1:], *moves)
        charts[:0] = self._add_ladder(hedge), self._add_scenarios(shifts, scenarios.total, on_ticket)
        sheet.chart((_CHARTS, 1), *charts)
        self._add_marks()
        self._add_status()
        self._add_findings()
        self._add_cash_flows()
        sheet.worksheet.set_zoom(85)
        sheet.widen(1, 26)
        for column in range(2, 2 + len(TENORS) + 1):
            sheet.widen(column, 10)

    def _measure(
        self, title: str, header: tuple[str, ...], name: str, *args: Any, later: Sequence[Any] = ()
    ) -> Measure:
        """`later` are the arguments that follow `by`."""
        return self.groups.measure(title, lambda by: Call(name, *args, by, *later), self.settings["by"], header)

    def _add_shifts(self) -> Range:
        self.sheet.section((_SCENARIOS - 1, 1), tr("Scenarios: shifts in bp, and the fully repriced P&L in won"))
        return add_shifts(self.sheet, (_SCENARIOS, 1))

    def _on_real_data(self, name: str, table: pasted.Table) -> tuple[Call, Call | str]:
        """The date, which becomes an error if sample data is left beside another day's market, and a
        warning about it.
        """
        if not table.origin:
            return self.today, ""
        is_other_day = Op(self.settings["today"], "<>", self.settings["today"].value)
        is_left_over = Call("AND", self.tables[name].is_untouched, is_other_day)
        warning = tr("The {sheet} sheet still holds the made-up sample: paste your own there.", sheet=name)
        return If(is_left_over, Call("NA"), self.today), If(is_left_over, warning, "")

    def _warn(self, row: int, sample: Call | str, failure: Call) -> None:
        self.sheet.cell((row, 1), If(Op(sample, "=", ""), failure, sample) if sample else failure, role="warning")

    def _add_var(self) -> None:
        if self.morning.var:
            today, sample = self._on_real_data("Yields", self.morning.var.history)
            terms = (self.tables["Yields"].columns, *(self.settings[name] for name in ("confidence", "days", "window")))
            book = (self.book[0], today, self.book[2], *terms)
            var = self._measure(
                tr("Value at risk"), VAR_COLUMNS, "BOOK_VAR", *book, later=[self.settings["method"], self.trades]
            )
            self.columns += [(tr("VaR"), var, "var"), (tr("Expected shortfall"), var, "es")]
            self._warn(_WARNINGS, sample, var.total.if_failed("var", tr("No VaR:")))

    def _add_pnl(self) -> Iterator[Chart]:
        if not self.morning.pnl:
            return
        today, sample = self._on_real_data("Previous", self.morning.pnl.market)
        days = (self.settings["start"], self.tables["Previous"].columns, today, self.book[2])
        pnl = self._measure(
            tr("P&L"), PNL_COLUMNS, "BOOK_PNL", self.book[0], *days, self.trades, self.settings["funding"]
        )
        self.columns.append((tr("P&L") if self.trades else tr("P&L if held"), pnl, "total"))
        self._warn(_WARNINGS + 1, sample, pnl.total.if_failed("total", tr("No P&L:"), pnl.total.note))
        parts = {
            name: pnl.total.figure(label)
            for label, name in waterfall.part_names().items()
            if self.trades or label != "trading"
        }
        self.sheet.section((_SCENARIOS - 1, _CAUSES), tr("P&L by cause, in won"))
        for row, (name, figure) in enumerate(parts.items(), start=_SCENARIOS):
            self.sheet.put((row, _CAUSES), name, role="label")
            self.sheet.cell((row, _CAUSES + 1), figure, styles.WON)
        yield waterfall.add(self.groups.sheet, self.groups.place(10), parts, **_CHART_SIZE)

    def _add_totals(self) -> None:
        sheet, groups = self.sheet, self.risk.groups
        sheet.section((_TOTALS - 1, 1), tr("Totals, in won"))
        sheet.headings((_TOTALS, 1), tr("Group"), *(heading for heading, *_ in self.columns))
        sheet.put((_TOTALS + 1, 1), tr("Total"), role="total")
        for column, (_, measure, label) in enumerate(self.columns, start=2):
            sheet.cell((_TOTALS + 1, column), measure.total.figure(label), styles.WON, "total")
            sheet.widen(column, 16 if label == "value" else 12)
        end = Call("IFERROR", groups.total_row, SHEET_ROWS)
        for index in range(GROUPS_SHOWN):
            row, name = _TOTALS + 2 + index, groups.column("group")[index]
            is_group = If(groups.has_failed, 0, Op(end, ">", index + 1), Op(name, "<>", ""), 0)
            shown = sheet.cell((row, 1), If(is_group, name, ""), role="label")
            for column, (_, measure, label) in enumerate(self.columns, start=2):
                sheet.cell((row, column), If(Op(shown, "=", ""), "", measure.groups.figure(label, index)), styles.WON)
        more = If(Op(end, ">", GROUPS_SHOWN + 1), tr("More groups are in the total, and on the Groups sheet."), "")
        warning = If(self.risk.total.has_failed, "", groups.if_ungrouped(more))
        sheet.cell((_TOTALS + 2 + GROUPS_SHOWN, 1), warning, role="warning")

    def _add_ticket(self) -> tuple[Array, Range]:
        sheet = self.sheet
        sheet.section((_TOTALS - 1, _TICKET), tr("Next ticket: the futures that bring the DV01 to its target"))
        names = [[name] for name in self.morning.contracts]
        spare = MOST_CONTRACTS - len(names)
        chosen = sheet.table((_TOTALS, _TICKET), [tr("Hedge with")], names, styles.TEXT, spare=spare)
        call = Call("BOOK_HEDGE", *self.book, chosen[1:], self.settings["target"], self.trades)
        hedge, ticket = self.groups.hedge(call, MOST_CONTRACTS)
        sheet.headings((_TOTALS, _TICKET + 1), tr("Contract"), tr("Order"), tr("Contracts"), tr("DV01"))
        for index, row in enumerate(chosen[1:].rows):
            name, count = ticket[1 + index, 0], ticket[1 + index, 1]
            side = If(Op(count, "<", 0), tr("SELL"), Op(count, ">", 0), tr("BUY"), "-")
            for across, figure in enumerate((name, side, Call("ABS", count), hedge.figure("dv01", index)), start=1):
                sheet.cell((row, _TICKET + across), If(Op(name, "=", ""), "", figure), styles.WON, "total")
        sheet.cell((chosen.rows.stop, _TICKET), hedge.if_failed("dv01", tr("No ticket:")), role="warning")
        return hedge, ticket

    def _add_ladder(self, hedge: Array) -> Chart:
        sheet = self.sheet
        sheet.section((_LADDER - 1, 1), tr("DV01 ladder: won gained if that tenor's yield falls 1 bp"))
        tenors = sheet.headings((_LADDER, 1), tr("Tenor"), *TENORS, tr("Total"))[0, 1:-1]
        for row, label in enumerate((tr("Now"), tr("The ticket"), tr("After the ticket")), start=_LADDER + 1):
            sheet.put((row, 1), label, role="label")
        now, change, after = (sheet.range((_LADDER + down, 2), 1, len(TENORS)) for down in (1, 2, 3))
        for index, (tenor, column) in enumerate(zip(TENORS, tenors.columns, strict=True)):
            left = Call("INDEX", hedge.column("dv01"), Call("MATCH", tenor, hedge.column("contract"), 0))
            sheet.cell((now.rows[0], column), self.risk.total.figure(tenor), styles.WON)
            sheet.cell((after.rows[0], column), hedge.checked(left), styles.WON)
            sheet.cell((change.rows[0], column), Op(after[0, index], "-", now[0, index]), styles.WON)
        for line in (now, change, after):
            sheet.cell((line.rows[0], tenors.columns.stop), Call("SUM", line), styles.WON, "total")
        bars = [Series(tr("Now"), tenors, now), Series(tr("After the ticket"), tenors, after)]
        return Chart("column", tr("DV01 by tenor, million won"), bars, y_format=styles.MILLIONS, **_CHART_SIZE)

    def _add_scenarios(self, shifts: Range, held: Array, on_ticket: Call) -> Chart:
        sheet, (top, left) = self.sheet, self.groups.place(len(held.header))
        self.groups.sheet.section((top - 2, left), tr("The ticket's P&L by scenario"))
        ticket = Array.add(self.groups.sheet, (top, left), on_ticket, held.header)
        self.groups.name_scenarios(shifts[0, 1:], ticket)
        now, after = (sheet.range((shifts.rows.stop + down, 2), 1, len(held.header) - 1) for down in (0, 1))
        sheet.put((now.rows[0], 1), tr("Now"), role="total")
        sheet.put((after.rows[0], 1), tr("After the ticket"), role="total")
        for label, column in zip(held.header[1:], now.columns, strict=True):
            before = sheet.cell((now.rows[0], column), held.figure(label), styles.WON, "total")
            sheet.cell((after.rows[0], column), Op(before, "+", ticket.figure(label)), styles.WON, "total")
        bars = [Series(tr("Now"), shifts[0, 1:], now), Series(tr("After the ticket"), shifts[0, 1:], after)]
        return Chart("column", tr("P&L by scenario, million won"), bars, y_format="#,##0,,", **_CHART_SIZE)

    def _add_marks(self) -> None:
        sheet, call = self.sheet, Call("BOOK_VALUE", *self.book, self.trades)
        sheet.section(
            (_MARKS - 2, 1), tr("Positions, then today's trades, in won. A bond's price is dirty, per 10,000 face")
        )
        marks = Array.add(sheet, (_MARKS, 1), call, _MARK_COLUMNS, _MARK_FORMATS, spare=_SPARE_POSITIONS)
        last = Call("INDEX", marks.cells[0, 0].to_the_bottom(), Call("ROWS", call))
        sheet.cell((_MARKS - 3, 1), If(marks.has_failed, "", Op(last, "=", ""), cut_warning(), ""), role="warning")
        sheet.worksheet.print_area(
            0, 0, _MARKS + len(marks.cells.rows) - _SPARE_POSITIONS * sheet.workbook.is_live, 2 + len(TENORS)
        )

    def _add_cash_flows(self) -> None:
        self.sheet.section(
            (_MARKS - 2, _CAUSES), tr("Due within a year, in won; for swaps, only amounts already fixed")
        )
        call, header = Call("BOOK_CASHFLOWS", *self.book[:2], "1Y"), ("date", "coupon", "principal", "total")
        Array.add(self.sheet, (_MARKS, _CAUSES), call, header, {"date": styles.DATE}, spare=_DAYS_IN_A_YEAR)

    def _add_status(self) -> None:
        failure = self.risk.total.if_failed("value", tr("The totals are incomplete:"))
        self.sheet.cell((_STATUS, 1), If(Op(self.too_wide, "=", ""), failure, self.too_wide), role="warning")

    def _add_findings(self) -> None:
        """The first few errors and warnings. The Groups sheet has them all, with the details."""
        sheet, history = self.sheet, self.tables["Yields"].columns if self.morning.var else None
        found = self.groups.findings(Call("BOOK_CHECK", *self.book, history, self.trades), _FINDINGS_SHOWN + 1)
        sheet.section((_FINDINGS - 1, 1), tr("Findings"))
        for index in range(_FINDINGS_SHOWN + 1):
            severity, where, message = (found.column(label)[index] for label in found.header)
            is_shown = Call("IFERROR", Op(Op(Op(severity, "=", "error"), "+", Op(severity, "=", "warning")), ">", 0), 0)
            line = If(Op(where, "=", ""), message, Op(Op(where, "&", ": "), "&", message))
            more = tr("There are more on the Groups sheet.")
            otherwise = If(found.has_failed, "", tr("No errors and no warnings.")) if index == 0 else ""
            sheet.cell(
                (_FINDINGS + index, 1),
                If(is_shown, more if index == _FINDINGS_SHOWN else line, otherwise),
                role="label",
            )
