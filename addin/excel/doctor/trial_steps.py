"""What `ktb doctor --excel` has Excel do. Arguments go by position, since late binding knows no names."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from addin.excel.demo_file import demo_bytes
from addin.excel.doctor.answers import Answer, Rows, answers_in, failed_checks
from addin.excel.doctor.findings import Finding, Status, first_few
from addin.files.protection import is_under_drm
from pricing.messages import speaking, tr, tr_later
from workbooks.sheets import selftest

_BY_TRUST_CENTER = 2  # msoAutomationSecurityByUI. The default would run macros that this PC's policy forbids
_AUTO_OPEN, _XLSX, _KEEP_LINKS, _INTERFACE = 1, 51, 0, 2
_KOREAN = 1042


class Steps:
    """No workbook is held from one step to the next, so that nothing keeps Excel from ending."""

    def __init__(self, addin: Path, demo: Path) -> None:
        self._addin, self._demo = addin, demo
        self._answers: list[Answer] = []
        self._saved = demo.with_stem(f"{demo.stem}-saved")
        self._at_start: set[str] = set()

    def in_order(self) -> list[tuple[str, Callable[[Any], Finding]]]:
        return [
            ("Excel", self._prepare),
            (tr("Open add-in"), self._open_addin),
            (tr("Open demo"), self._open_demo),
            (tr("Recalculate"), lambda excel: self._recalculated(excel, self._demo)),
            (tr("Self-test"), self._self_test),
            (tr("Save"), self._save),
            (tr("Reopen"), self._reopen),
        ]

    def has_another_workbook(self, excel: Any) -> bool:
        return bool(_open_in(excel) - self._at_start - {self._addin.name, self._demo.name, self._saved.name})

    def close(self, excel: Any) -> None:
        for name in _open_in(excel) & {self._demo.name, self._saved.name}:
            excel.Workbooks(name).Close(False)

    def _prepare(self, excel: Any) -> Finding:
        """Turns off alerts and applies the Trust Center's macro setting. Both last only as long as this instance."""
        self._at_start = _open_in(excel)  # a vendor's add-in may have opened some
        excel.DisplayAlerts, excel.AutomationSecurity = False, _BY_TRUST_CENTER
        detail = tr(
            "version {version}, build {build}, on {system}, in language {language}",
            version=excel.Version,
            build=int(excel.Build),
            system=excel.OperatingSystem,
            language=excel.LanguageSettings.LanguageID(_INTERFACE),
        )
        return Finding(Status.OK, detail)

    def _open_addin(self, excel: Any) -> Finding:
        """An Excel that a program starts loads nothing from XLSTART, and runs no Auto_Open by itself."""
        started = time.perf_counter()
        excel.Workbooks.Open(str(self._addin)).RunAutoMacros(_AUTO_OPEN)
        return Finding(Status.OK, tr("it opened in {seconds:.1f} s", seconds=time.perf_counter() - started))

    def _open_demo(self, excel: Any) -> Finding:
        """With alerts off, Excel refuses a file that it would have offered to repair."""
        is_korean = excel.LanguageSettings.LanguageID(_INTERFACE) == _KOREAN
        with speaking("ko" if is_korean else "en"):  # a result's notes follow Excel's language, and not Windows'
            content = demo_bytes(recalculate=False)
        self._demo.write_bytes(content)
        self._answers = answers_in(content)
        excel.Workbooks.Open(str(self._demo), _KEEP_LINKS)
        return self._compared(excel, self._demo, tr_later("as it opens, all {count:,} formulas show Python's answers"))

    def _recalculated(self, excel: Any, workbook: Path) -> Finding:
        started = time.perf_counter()
        excel.CalculateFull()
        seconds = time.perf_counter() - started
        return self._compared(
            excel, workbook, tr_later("after {seconds:.1f} s, all {count:,} formulas give Python's answers"), seconds
        )

    def _self_test(self, excel: Any) -> Finding:
        """It is saved as NOT RUN, so it also proves that Excel did calculate."""
        failed, count = failed_checks(_cells(excel, self._demo, selftest.SHEET))
        if failed or not count:
            detail = tr(
                "{failed} of {count} checks did not pass: {checks}",
                failed=len(failed),
                count=count,
                checks=first_few(failed),
            )
            return Finding(Status.FAIL, detail)
        return Finding(Status.OK, tr("all {count} checks passed, with every formula's example", count=count))

    def _save(self, excel: Any) -> Finding:
        excel.Workbooks(self._demo.name).SaveAs(str(self._saved), _XLSX)
        excel.Workbooks(self._saved.name).Close(False)
        if is_under_drm(self._saved.read_bytes()):
            return Finding(
                Status.WARN,
                tr("document security (DRM) encrypts what Excel saves here, so only Excel can read those files"),
                tr("import such a file by opening it in Excel and using KTB > Selection"),
            )
        return Finding(Status.OK, tr("Excel saved the workbook, and it is not encrypted"))

    def _reopen(self, excel: Any) -> Finding:
        excel.Workbooks.Open(str(self._saved), _KEEP_LINKS)
        return self._recalculated(excel, self._saved)

    def _compared(self, excel: Any, workbook: Path, success: str, seconds: float = 0) -> Finding:
        sheets = {name: _cells(excel, workbook, name) for name in {answer.sheet for answer in self._answers}}
        wrong = list(filter(None, (answer.objection(sheets[answer.sheet]) for answer in self._answers)))
        if not wrong:
            return Finding(Status.OK, tr(success, count=len(self._answers), seconds=seconds))
        detail = tr(
            "{wrong:,} of {count:,} formulas do not give Python's answer: {cells}",
            wrong=len(wrong),
            count=len(self._answers),
            cells=first_few(wrong),
        )
        remedy = tr("#NAME? means that Excel did not run the add-in's macros; see the checks of policy above")
        return Finding(Status.FAIL, detail, remedy if any(each.endswith("#NAME?") for each in wrong) else "")


def _open_in(excel: Any) -> set[str]:
    return {workbook.Name for workbook in excel.Workbooks}


def _cells(excel: Any, workbook: Path, name: str) -> Rows:
    """A sheet's values from A1, read in one call."""
    sheet = excel.Workbooks(workbook.name).Worksheets(name)
    cells = sheet.Range("A1", sheet.UsedRange).Value2
    return cells if isinstance(cells, tuple) else ((cells,),)
