"""For a book of bonds alone: the Blotter sheet, and the Risk sheet with its totals, key rates and scenarios."""

from collections.abc import Mapping, Sequence
from datetime import date
from operator import attrgetter
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from pricing.messages import tr, tr_later
from workbooks import styles
from workbooks.cell_writer import Formats
from workbooks.charts import Chart, Series
from workbooks.formulas import Call, RowByRow
from workbooks.ranges import Range
from workbooks.sheet import Sheet
from workbooks.sheets.morning_inputs import add_shifts
from workbooks.workbook import Workbook

_SPARE_ROWS, _MOST_ROWS, _LAST_ROW = 300, 200_000, 1_048_575
_TOTAL, _TITLES, _HEADER = 5, 6, 7
"""Rows, from 0."""
_COLUMN_TITLES = (
    tr_later("Bond"),
    tr_later("Face, won"),
    tr_later("Yield"),
    tr_later("Read as"),
    tr_later("Dirty price"),
    tr_later("Clean price"),
    tr_later("Accrued"),
    tr_later("Value, won"),
    tr_later("Duration"),
    tr_later("Convexity"),
    tr_later("DV01, won"),
)
_FORMATS = dict.fromkeys(("price", "clean", "accrued"), styles.PRICE)
_FORMATS |= {"value": styles.WON, "duration": styles.DECIMAL_4, "convexity": styles.DECIMAL_2, "dv01": styles.WON}
_EXTRAS = {"source": tr_later("Yield from"), "note": tr_later("Remark"), "problem": tr_later("Error in the file")}
_KEY_RATE_ROWS = 12
_ALERT = {"bold": True, "font_color": styles.RED}


class Position(NamedTuple):
    """A face or yield that could not be read is None."""

    bond: str
    face: float | None
    ytm: float | None
    source: str = ""
    note: str = ""
    problem: str = ""


class _Inputs(NamedTuple):
    bonds: Range
    settle: Range
    yields: Range
    faces: Range

    @property
    def overrun(self) -> str:
        """A test, in Excel's terms, for rows pasted below those that the formulas cover."""
        below = xl_range_abs(self.bonds.rows.stop, self.bonds.columns[0], _LAST_ROW, self.faces.columns[0])
        return f"COUNTA({self.bonds.sheet.name}!{below})>0"


def add(workbook: Workbook, settle: date, positions: Sequence[Position], origin: str) -> None:
    notes = [tr("{origin} Prices are dirty, per 10,000 face.", origin=origin)]
    notes += [tr("Paste values into the yellow cells; a short is negative.")] if workbook.is_live else []
    sheet = workbook.sheet("Blotter", tr("Blotter"), *notes, is_long=True)
    day = sheet.field("B4", tr("Settlement"), settle)
    spare = min(_SPARE_ROWS, _MOST_ROWS - len(positions)) if workbook.is_live else 0
    given = [(position.bond or "?", position.face, position.ytm) for position in positions]
    formats = [styles.TEXT, styles.WON, styles.PERCENT]
    table = sheet.table((_HEADER, 1), ["bond", "face", "yield"], given, formats, spare=spare)
    inputs = _Inputs(table[1:, 0], day, table[1:, 2], table[1:, 1])
    _add_risk(workbook, inputs)
    results = sheet.spill((_HEADER, 4), RowByRow("KTB_BLOTTER", *inputs), _FORMATS)
    sheet.table((_TITLES, 1), [tr(title) for title in _COLUMN_TITLES], [])
    _add_extras(sheet, positions, results.columns.stop)
    _add_totals(sheet, inputs, results)
    for column in (table[:, 0], results.under("bond"), inputs.faces, results.under("value")):
        sheet.widen(column.columns[0], 18)
    sheet.widen(results.columns[-1], 13)
    sheet.worksheet.freeze_panes(_HEADER + 1, 2)
    sheet.worksheet.repeat_rows(_TITLES, _HEADER)


def _add_extras(sheet: Sheet, positions: Sequence[Position], column: int) -> None:
    """What the file said of each row, where it said anything."""
    for field, title in _EXTRAS.items():
        if any(map(attrgetter(field), positions)):
            cells = list(zip(map(attrgetter(field), positions)))
            sheet.put((_TITLES, column), tr(title), role="header")
            added = sheet.table((_HEADER, column), [field], cells, styles.TEXT, role="result")
            if field == "source":
                sheet.highlight(added[1:], f'{xl_rowcol_to_cell(_HEADER + 1, column)}="curve"', _ALERT)
            column += 1


def _add_totals(sheet: Sheet, inputs: _Inputs, results: Range) -> None:
    """Adds totals that show an error instead of understating: SUM passes on a row's error, and other cases
    are tested.
    """
    bonds, faces = inputs.bonds.address(sheet), inputs.faces.address(sheet)
    unnamed = f'SUMPRODUCT((TRIM({bonds})="")*(TRIM({faces})<>""))>0'
    value, dv01 = results.under("value"), results.under("dv01")
    value_at = xl_rowcol_to_cell(_TOTAL, value.columns[0])
    totals: dict[int, tuple[str, Any, str]] = {}
    for column in (value, dv01):
        guarded = f"IF(OR({unnamed},{inputs.overrun}),NA(),SUM({column.address(sheet)}))"
        totals[column.columns[0]] = guarded, _sum(column.flat), styles.WON
    net = totals[value.columns[0]][1]
    for label in ("duration", "convexity"):
        column = results.under(label)
        text = f'IF(ABS({value_at})<1,"",SUMPRODUCT({value.address(sheet)},{column.address(sheet)})/{value_at})'
        totals[column.columns[0]] = text, _mean(column.flat, value.flat, net), _FORMATS[label]
    net_face = f'IF(ISERROR({value_at}),{value_at},IF(COUNT({faces})=COUNTA({faces}),SUM({faces}),""))'  # 100억 is text
    totals[inputs.faces.columns[0]] = net_face, net if isinstance(net, str) else _sum(inputs.faces.flat), styles.WON

    sheet.put((_TOTAL, 1), tr("Total"), role="total")
    for index in range(2, results.columns.stop):
        if index in totals:
            text, result, number_format = totals[index]
            sheet.formula((_TOTAL, index), f"={text}", result, number_format, "total")
        else:
            sheet.put((_TOTAL, index), None, role="total")
    too_long = tr("Rows run past the yellow cells: paste fewer, or run 'ktb blotter' on the longer file.")
    failed = tr("Totals incomplete: a row has an error. =KTB_WHY(cell) gives its reason.")
    too_long, no_bond, fault = (
        text.replace('"', '""') for text in (too_long, tr("A row has a face but no bond."), failed)
    )
    status = f'=IF({inputs.overrun},"{too_long}",IF({unnamed},"{no_bond}",IF(ISERROR({value_at}),"{fault}","")))'
    sheet.formula("E4", status, failed if isinstance(net, str) else "", role="warning")


def _sum(cells: Sequence[Any]) -> float | str:
    """As Excel's SUM: the first error, or the total."""
    errors = (cell for cell in cells if isinstance(cell, str) and cell)
    return next(errors, None) or sum(cell for cell in cells if isinstance(cell, float))


def _mean(figures: Sequence[Any], values: Sequence[Any], net: float | str) -> float | str:
    if isinstance(net, str):
        return net
    return "" if abs(net) < 1 else sum(a * b for a, b in zip(figures, values, strict=True) if b) / net


def _add_risk(workbook: Workbook, inputs: _Inputs) -> None:
    sheet = workbook.sheet(
        "Risk",
        tr("Book risk"),
        tr("Of the positions on the Blotter sheet, in won."),
    )
    sheet.put("B4", tr("Settlement"), role="label")
    guarded = f"=IF({inputs.overrun},NA(),{inputs.settle.address(sheet)})"  # which every formula here then repeats
    inputs = inputs._replace(settle=sheet.formula("C4", guarded, inputs.settle.value, styles.DATE))

    sheet.section("B6", tr("Totals"))
    totals = {label: _FORMATS[label] for label in ("value", "duration", "convexity", "dv01")}
    _spill_into(sheet, sheet.range("B7", 5, 2), Call("KTB_PORTFOLIO", *inputs), totals | {"yield": styles.PERCENT})
    sheet.section("B13", tr("DV01 by payment date"))
    key_rates = sheet.range("B14", _KEY_RATE_ROWS, 2)
    _spill_into(sheet, key_rates, Call("KTB_KEYRATES", *inputs), [styles.GENERAL, styles.WON], header=True)

    sheet.section("E6", tr("Scenarios: shifts in bp, linear between tenors"))
    shifts = add_shifts(sheet, "E7")
    sheet.put((shifts.rows.stop, 4), tr("P&L"), role="total")
    pnl = sheet.range((shifts.rows.stop, 5), 1, len(shifts.columns) - 1)
    scenarios = Call("KTB_SCENARIO", *inputs, shifts[1:, 0], shifts[1:, 1:])
    _spill_into(sheet, pnl, scenarios, [styles.WON] * len(pnl.columns), role="total")
    for column, width in ((2, 18), *((column, 13) for column in pnl.columns)):
        sheet.widen(column, width)

    by_tenor = [Series("DV01", key_rates[1:, 0], key_rates[1:, 1])]
    sheet.chart(
        "E14", Chart("column", tr("DV01 by tenor, won"), by_tenor, tr("Years"), y_format=styles.WHOLE, width=940)
    )
    by_scenario = [Series("P&L", shifts[0, 1:], pnl, colour=1)]
    sheet.chart("E30", Chart("column", tr("P&L by scenario, won"), by_scenario, y_format=styles.WHOLE, width=940))


def _spill_into(
    sheet: Sheet, area: Range, call: Call, formats: Formats, header: bool = False, role: str = "result"
) -> None:
    """A failed formula fills one cell. The rest of its area is still formatted, ready for when it is fixed.

    `formats` are by column, or for pairs by label, in the order of their rows.
    """
    sheet.spill(area.corners[:2], call, formats, header, role)
    for down, row in enumerate(area.rows):
        for across, column in enumerate(area.columns):
            if (row, column) not in sheet.cells:
                look = list(formats.values())[down] if isinstance(formats, Mapping) else formats[across]
                sheet.put((row, column), None, look, role)
