"""What a run of `ktb blotter` or `ktb pnl` has read and worked out."""

from pathlib import Path
from typing import NamedTuple

from addin.cells.kinds import number, option
from addin.commands.book.blotter_rows import Blotter
from addin.commands.book.reading import FiledBook
from addin.commands.options import read_option
from pricing.book import Day, Positions
from pricing.book.groups import By
from pricing.book.pnl import CarryBasis, ExplainedPnl
from pricing.book.report import Report
from pricing.book.var import VarMethod, VarSettings
from pricing.findings import Finding
from pricing.market.history import Histories, Moves


class VarFlags(NamedTuple):
    history: Path
    settings: VarSettings
    allows_short_history: bool
    """Whether a history shorter than the window is accepted, which it is when no window was given."""

    @classmethod
    def read(cls, history: Path, confidence: str, days: int, window: int | None, method: str) -> "VarFlags":
        if confidence.strip().endswith("%"):
            share = read_option(number(50, 99.99, unit="%"), confidence, "--confidence") / 100
        else:
            share = read_option(number(0.5, 0.9999), confidence, "--confidence")
        settings = VarSettings(share, days, method=read_option(option(VarMethod), method, "--method"))
        return cls(history, settings._replace(window=window or settings.window), not window)


class Var(NamedTuple):
    settings: VarSettings
    histories: Histories
    moves: Moves
    report: Report


class BlotterRun(NamedTuple):
    book: FiledBook
    """After its trades, if it has any."""
    blotter: Blotter
    by: By
    ladders: Report | None
    """The DV01 ladders by group, if `--by` was given."""
    var: Var | None
    compared: Report | None
    """With trades: the risk before and after them."""
    inputs: list[Path]
    findings: list[Finding]


class PnlRun(NamedTuple):
    book: FiledBook
    """The book at the start of the period."""
    end: Day
    funding: float
    by: By
    carry: CarryBasis
    closing: Positions | None
    pnl: ExplainedPnl
    inputs: list[Path]
    findings: list[Finding]
