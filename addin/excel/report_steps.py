"""The Report button's work, in short steps, so that Excel can show its progress and answer in between."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from addin.report.closes import walk
from addin.report.folder import Folder
from addin.report.results import results_of
from addin.report.settings import FILE
from addin.report.workbook import check_output, verdict_of, write_report
from pricing.errors import Unreadable
from pricing.findings import Severity
from pricing.messages import tr

STEP_SECONDS = 0.4
_UNDER_WAY: dict[str, Iterator[list[Any]]] = {}


def report_step(settings: str, is_first: bool) -> list[Any]:
    """Words for the user, the workbook's path once it is written, and whether it needs their attention."""
    steps = _UNDER_WAY.pop(settings, None)
    _UNDER_WAY.clear()  # drops any run that Esc stopped
    steps = _steps(Path(settings)) if is_first or steps is None else steps
    until = time.monotonic() + STEP_SECONDS
    while not (reply := next(steps))[1]:
        if time.monotonic() >= until:
            _UNDER_WAY[settings] = steps
            break
    return reply


def _steps(settings: Path) -> Iterator[list[Any]]:
    if settings.name.lower() != FILE:
        raise Unreadable(settings.name, tr("it is not a report's settings; choose the folder's {file}", file=FILE))
    folder, steps = Folder.open(settings.parent), []
    check_output(folder)
    for step in walk(folder, folder.days):
        steps.append(step)
        counts = {"done": len(steps), "days": len(folder.days)}
        yield [tr("KTB report: day {done:,} of {days:,}. Hold Esc to stop.", **counts), "", False]
    results = results_of(folder, steps)
    write_report(results)
    errors, warnings = (
        sum(each.severity is kind for each in results.findings) for kind in (Severity.ERROR, Severity.WARNING)
    )
    said = [verdict_of(results.limits)]
    if errors or warnings:
        said.append(tr("Errors: {errors:,}. Warnings: {warnings:,}.", errors=errors, warnings=warnings))
    said.append(tr("Wrote {output}.", output=folder.output))
    yield ["\n".join(said), str(folder.output), bool(errors or warnings or results.is_breached)]
