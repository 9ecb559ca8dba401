"""Starting an Excel of our own, with proof that it is ours. Windows only.

This goes through pywin32 and not xlwings, which ends every windowless Excel when its process exits.
"""

import importlib
from typing import Any

from addin.excel.launch import fix_com_cache_path

_TERMINATE_AND_WAIT = 0x0001 | 0x0010_0000  # PROCESS_TERMINATE and SYNCHRONIZE
_HAS_ENDED = 0  # WAIT_OBJECT_0


class Process:
    """A process held by its handle, since a process id can be reused."""

    def __init__(self, identity: int) -> None:
        self._handle = importlib.import_module("win32api").OpenProcess(_TERMINATE_AND_WAIT, False, identity)

    def ends_within(self, seconds: float) -> bool:
        waited = importlib.import_module("win32event").WaitForSingleObject(self._handle, int(1000 * seconds))
        return bool(waited == _HAS_ENDED)

    def end(self) -> None:
        importlib.import_module("win32api").TerminateProcess(self._handle, 1)


def running() -> set[int]:
    return set(importlib.import_module("win32process").EnumProcesses())


def create() -> Any:
    """Asks COM for a new Excel, and never for a running one. The calling thread alone may use it."""
    fix_com_cache_path()
    pythoncom = importlib.import_module("pythoncom")
    pythoncom.CoInitialize()
    made = pythoncom.CoCreateInstance("Excel.Application", None, pythoncom.CLSCTX_LOCAL_SERVER, pythoncom.IID_IDispatch)
    return importlib.import_module("win32com.client.dynamic").Dispatch(made)


def process_of(window: int) -> int:
    return int(importlib.import_module("win32process").GetWindowThreadProcessId(window)[1])


def start() -> tuple[Any, Process] | None:
    """A new Excel and its process, or None if COM returned one that was already running, which is left untouched."""
    before = running()
    excel = create()
    identity = process_of(excel.Hwnd)
    return None if identity in before or excel.UserControl else (excel, Process(identity))
