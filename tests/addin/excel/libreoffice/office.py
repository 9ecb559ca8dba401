"""Layer 3: LibreOffice recalculates an .xlsm through the VBA inside it, and so through layer 1."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

from openpyxl.utils import rows_from_range
from pyopenvba import ExcelFile

from tests.support import ROOT, need

HERE = Path(__file__).parent
UNO_PYTHON = "/usr/bin/python3"
PACKAGES = "libreoffice-calc python3-uno libreoffice-script-provider-python"
_LACKING = (
    ("KtbCells", "area.Value2", "Array(area.CellRange)"),  # the bridge reads the range
    ("KtbCells", ".Date1904", ".PrecisionAsDisplayed"),  # another setting that is False
    ("KtbWhy", "area.Value2", "area.Value"),
)
"""The two properties that LibreOffice 7.4 lacks. But for these and the Windows module, the VBA runs as shipped."""


def need_libreoffice():
    soffice = shutil.which("soffice")
    has_scripts = soffice and Path(soffice).resolve().with_name("pythonscript.py").exists()
    has_uno = (
        has_scripts and Path(UNO_PYTHON).exists() and not subprocess.run([UNO_PYTHON, "-c", "import uno"]).returncode
    )
    need(has_uno, f"LibreOffice is absent; on Debian, apt-get install {PACKAGES}")


def spoil(workbook):
    """Overwrite the saved value of every formula and of every cell that one spills into. Gives how many.

    An argument skipped as in `F(a,,c)` becomes `""`, since LibreOffice would pass a macro 0 for it.
    """
    with zipfile.ZipFile(workbook) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    spoiled = 0
    for name in filter(re.compile(r"xl/worksheets/\w+\.xml").fullmatch, parts):
        xml = parts[name].decode()
        spills = re.findall(r'<f t="array" ref="([A-Z\d:]+)"', xml)
        calculated = {cell for spill in spills for row in rows_from_range(spill) for cell in row}
        pieces = re.split(r'(<c r="[A-Z\d]+"[^>]*?(?:/>|>.*?</c>))', xml, flags=re.DOTALL)
        for index in range(1, len(pieces), 2):
            cell = pieces[index]
            if "</v>" in cell and ("<f" in cell or cell.split('"')[1] in calculated):
                untyped = re.sub(r' t="(?:s|str|b|e)"', "", cell, count=1)
                filled = re.sub(",(?=,)", ',""', untyped) if ' cm="' in cell else untyped
                pieces[index] = re.sub("<v>.*</v>", "<v>-777</v>", filled, flags=re.DOTALL)
                spoiled += 1
        parts[name] = "".join(pieces).encode()
    with zipfile.ZipFile(workbook, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return spoiled


def recalculated(workbook, scratch, edits):
    """Each sheet's rows: once recalculated, and again after each edit, which is a sheet, a cell and what to type."""
    with ExcelFile(workbook) as file:
        file.set_module("KtbWindows", (HERE / "KtbWindows.cls").read_text().replace("\n", "\r\n"))
        for module, lacking, stand_in in _LACKING:
            assert lacking in file.get_module(module)
            file.set_module(module, file.get_module(module).replace(lacking, stand_in))
        file.save(scratch / "swapped.xlsm")
    scripts = scratch / "profile" / "user" / "Scripts" / "python"
    scripts.mkdir(parents=True)
    shutil.copy(HERE / "bridge.py", scripts)
    worker = json.dumps([sys.executable, "-m", "tests.addin.excel.libreoffice.worker"])
    settings = os.environ | {"KTB_WORKER": worker, "KTB_ROOT": str(ROOT), "PATH": f"/usr/bin:{os.environ['PATH']}"}
    command = [UNO_PYTHON, HERE / "driver.py", scratch / "swapped.xlsm", scratch / "profile", scratch / "cells.json"]
    with subprocess.Popen([*command, json.dumps(edits)], env=settings, start_new_session=True) as driver:
        try:
            assert driver.wait(600) == 0
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(driver.pid, signal.SIGKILL)
    return json.loads((scratch / "cells.json").read_text())
