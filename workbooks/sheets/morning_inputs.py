"""What a morning sheet starts from: its tables, its settings and its scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from pricing.messages import tr
from workbooks import styles
from workbooks.ranges import Range
from workbooks.sheet import Place, Sheet
from workbooks.sheets.pasted import Table

MOST_CONTRACTS = 4

_SHIFT_TENORS = ("1Y", "3Y", "10Y", "30Y")


class VarInputs(NamedTuple):
    history: Table
    confidence: float
    days: int
    window: int
    method: str = "plain"


class PnlInputs(NamedTuple):
    market: Table
    start: date
    funding: float


@dataclass(frozen=True)
class Morning:
    today: date
    positions: Table
    market: Table
    notes: Sequence[str]
    """One or two lines on where the figures are from."""
    by: str | None = None
    contracts: Sequence[str] = ("3Y", "10Y")
    var: VarInputs | None = None
    pnl: PnlInputs | None = None
    trades: Table | None = None
    """If these are given, `positions` are those of the previous close."""


def add_settings(sheet: Sheet, row: int, morning: Morning) -> dict[str, Range]:
    """A row of labels over a row of inputs. Gives the inputs by name."""
    fields: list[tuple[str, str, Any, str]] = [
        ("by", tr("Group by"), morning.by or "kind", styles.TEXT),
        ("today", tr("Market date"), morning.today, styles.DATE),
        ("target", tr("Target DV01, won"), 0, styles.WON),
    ]
    if pnl := morning.pnl:
        fields.append(("start", tr("P&L since"), pnl.start, styles.DATE))
        fields.append(("funding", tr("Funding rate"), pnl.funding, "0.00%"))
    if var := morning.var:
        fields.append(("confidence", tr("VaR confidence"), var.confidence, "0.0#%"))
        fields.append(("days", tr("VaR days"), var.days, "0"))
        fields.append(("window", tr("VaR window, days"), var.window, "0"))
        fields.append(("method", tr("VaR method"), str(var.method), styles.TEXT))
    cells = {}
    for column, (name, label, value, number_format) in enumerate(fields, start=1):
        sheet.put((row, column), label, role="header")
        cells[name] = sheet.put((row + 1, column), value, number_format, "input")
    return cells


def add_shifts(sheet: Sheet, at: Place) -> Range:
    """A table of the scenarios' names over their shifts, a row for each tenor."""
    scenarios = {
        tr("Down 50 bp"): (-50, -50, -50, -50),
        tr("Down 10 bp"): (-10, -10, -10, -10),
        tr("Up 10 bp"): (10, 10, 10, 10),
        tr("Up 50 bp"): (50, 50, 50, 50),
        tr("Steeper"): (-15, -10, 10, 15),
        tr("Flatter"): (15, 10, -10, -15),
        tr("Hump"): (0, 15, 5, 0),
    }
    rows = list(zip(_SHIFT_TENORS, *scenarios.values(), strict=True))
    return sheet.table(at, [tr("Tenor"), *scenarios], rows, [styles.TEXT, *["+0;-0;0"] * len(scenarios)])
