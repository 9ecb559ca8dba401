"""`ktb doctor --excel`: the add-in and the demo in a real Excel, which is started for this and ended after it.

A call into Excel can wait for ever, as behind a dialog, so the calls are made on a thread that can be given up on.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from typing import Any

from addin.excel import installation
from addin.excel.doctor import own_excel
from addin.excel.doctor.findings import Finding, Status
from addin.excel.doctor.trial_steps import Steps
from addin.log import log_fault, log_path
from pricing.messages import tr

_SECONDS_TO_QUIT = 15.0


def run(seconds: float) -> Iterator[tuple[str, Finding]]:
    """Each step's name and finding, as it ends."""
    folder = installation.startup_folder()
    if folder is None or not (addin := folder / installation.ADDIN_NAME).is_file():
        yield "Excel", Finding(Status.FAIL, tr("not tried, since the add-in is not installed"), tr("run 'ktb install'"))
        return
    # Beside the log, since Excel opens a file from some temporary folders in Protected View.
    with TemporaryDirectory(prefix="trial-", dir=log_path().parent, ignore_cleanup_errors=True) as scratch:
        yield from _Trial(Steps(addin, Path(scratch, "ktb-trial.xlsx"))).within(seconds)


class _Trial:
    def __init__(self, steps: Steps) -> None:
        self._steps = steps
        self._results = SimpleQueue[tuple[str, Finding] | None]()
        self._given_up = threading.Event()
        self._doing = "Excel"
        self._process: own_excel.Process | None = None
        """Set only while it is an Excel that we started and may end."""

    def within(self, seconds: float) -> Iterator[tuple[str, Finding]]:
        deadline, patience = time.monotonic() + seconds, 0.0
        threading.Thread(target=copy_context().run, args=(self._work,), daemon=True).start()
        try:
            while result := self._next(deadline):
                yield result
            patience = min(_SECONDS_TO_QUIT, max(deadline - time.monotonic(), 0))
        except TimeoutError:
            detail = tr(
                "Excel had not finished this step when the limit of {seconds:g} seconds ran out", seconds=seconds
            )
            remedy = tr("start Excel by hand and answer any dialog, such as a sign-in; or give a longer --timeout")
            yield self._doing, Finding(Status.FAIL, detail, remedy)
        finally:  # after Ctrl+C too
            self._given_up.set()
            if (process := self._process) and not process.ends_within(patience):
                process.end()
                process.ends_within(_SECONDS_TO_QUIT)  # its files are free only then

    def _next(self, deadline: float) -> tuple[str, Finding] | None:
        """The next result. It polls, since on Windows a long wait would not notice Ctrl+C."""
        while (left := deadline - time.monotonic()) > 0:
            with suppress(Empty):
                return self._results.get(timeout=min(left, 0.2))
        raise TimeoutError

    def _work(self) -> None:
        try:
            self._drive()
        except Exception as fault:
            remedy = tr("check that Excel for Windows is installed, and that it starts by hand")
            self._results.put((self._doing, _refusal(fault)._replace(cure=remedy)))
        self._results.put(None)

    def _drive(self) -> None:
        if not (started := own_excel.start()):
            detail = tr("Windows connected to an Excel that was already running, so the test was not run in it")
            self._results.put(("Excel", Finding(Status.FAIL, detail, tr("close Excel, and run this again"))))
            return
        excel, self._process = started
        for name, step in self._steps.in_order():
            self._doing = name
            if self._given_up.is_set() or not self._passes(step, excel):
                break
        self._doing = tr("Quit")
        self._passes(self._quit, excel)

    def _passes(self, step: Callable[[Any], Finding | None], excel: Any) -> bool:
        """Runs a step, and returns False if Excel refused it, since later steps depend on it."""
        try:
            if finding := step(excel):
                self._results.put((self._doing, finding))
        except Exception as fault:
            if not self._given_up.is_set():
                self._results.put((self._doing, _refusal(fault)))
            return False
        return True

    def _quit(self, excel: Any) -> Finding | None:
        """Quits Excel, unless the user has opened a workbook in it: Windows may open a file in any running Excel."""
        is_shared = self._steps.has_another_workbook(excel)
        if is_shared:
            self._process = None
            excel.Visible = excel.UserControl = excel.DisplayAlerts = True
        self._steps.close(excel)
        if is_shared:
            return Finding(Status.WARN, tr("another workbook was opened in this Excel, so it is left running"))
        excel.Quit()
        return None


def _refusal(fault: Exception) -> Finding:
    """A finding from a COM error, which holds a code, Windows' description and Excel's own."""
    log_fault("ktb doctor --excel")
    match fault.args:
        case (int(code), str(words), tuple() | None as more, _):
            cause = f"{more[2] if more and more[2] else words} (0x{code & 0xFFFF_FFFF:08X})"
        case _:
            cause = repr(fault)
    return Finding(Status.FAIL, tr("Excel could not finish this: {cause}", cause=" ".join(cause.split())))
