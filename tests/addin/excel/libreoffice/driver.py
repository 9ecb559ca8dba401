"""Runs on the Python that has `uno`: opens a workbook with macros on, recalculates it, and saves its cells as JSON."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

ALWAYS_RUN_MACROS = 4


def recalculate(workbook, profile, edits):
    import uno
    from com.sun.star.beans import PropertyValue

    pipe = f"pipe,name=ktb{os.getpid()};urp;"
    flags = ["--headless", "--norestore", "--nologo", f"-env:UserInstallation={profile.as_uri()}", f"--accept={pipe}"]
    office = subprocess.Popen(["soffice", *flags])
    desktop = _connect(uno, pipe, office)
    try:
        options = [PropertyValue("Hidden", 0, True, 0), PropertyValue("MacroExecutionMode", 0, ALWAYS_RUN_MACROS, 0)]
        document = desktop.loadComponentFromURL(workbook.as_uri(), "_blank", 0, tuple(options))
        document.calculateAll()
        states = [{sheet.Name: _used_cells(sheet) for sheet in document.Sheets}]
        for name, cell, typed in edits:
            document.Sheets[name].getCellRangeByName(cell).setFormula(typed)
            states.append({sheet.Name: _used_cells(sheet) for sheet in document.Sheets})
        return states
    finally:
        desktop.terminate()
        office.wait(60)


def _connect(uno, pipe, office):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    while office.poll() is None:
        try:
            context = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            time.sleep(0.2)
        else:
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
    sys.exit("LibreOffice did not start")


def _used_cells(sheet):
    """From A1. An error is None."""
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    return sheet.getCellRangeByPosition(0, 0, cursor.RangeAddress.EndColumn, cursor.RangeAddress.EndRow).getDataArray()


if __name__ == "__main__":
    workbook, profile, cells = map(Path, sys.argv[1:4])
    cells.write_text(json.dumps(recalculate(workbook, profile, json.loads(sys.argv[4]))))
