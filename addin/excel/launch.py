"""Which Python Excel talks to, and how it is reached."""

import importlib
import ntpath
import sys
import tempfile
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from pricing.errors import Impossible, Missing
from pricing.messages import tr

ATTACH_CLSID = "{9B1F4C52-6E0D-4A7B-8C35-4B5442A1D7E3}"
"""The COM class of the server that `ktb serve` runs."""
MAX_COMMAND_BYTES = 2000  # the DLL copies a command into 2,048 bytes, and ends Excel if it does not fit


@dataclass(frozen=True)
class Launch:
    python: str
    dll_folder: str
    xlwings: str
    """The version, which is part of the DLL's name."""
    attach: bool = False
    """Excel starts nothing, and connects to the server that the user started."""

    @classmethod
    def here(cls, attach: bool = False) -> "Launch":
        """For the Python that is running."""
        try:
            xlwings = metadata.distribution("xlwings")
        except metadata.PackageNotFoundError:
            raise Missing("", tr("xlwings is not installed; install ktb-addin again")) from None
        dlls = (Path(str(file.locate())) for file in xlwings.files or () if file.match("xlwings64-*.dll"))
        folder = next((dll.resolve().parent for dll in dlls), Path(sys.prefix).resolve())
        return cls(sys.executable if attach else _spelled_for_dll(sys.executable), str(folder), xlwings.version, attach)

    @classmethod
    def elsewhere(cls, python: str, attach: bool = False) -> "Launch":
        """For a Windows PC whose Python is at that path, with this xlwings version."""
        python = ntpath.normpath(python)
        if not (ntpath.splitdrive(python)[0] and ntpath.isabs(python) and python.lower().endswith(".exe")):
            reason = tr(r"'{python}' is not a full Windows path; give one such as C:\ktb\python.exe", python=python)
            raise Impossible("--python", reason)
        folder = ntpath.dirname(python)
        if ntpath.basename(folder).lower() == "scripts":  # a virtual environment keeps the DLL one folder up
            folder = ntpath.dirname(folder)
        return cls(python, folder, metadata.version("xlwings"), attach)

    def dll_name(self, bits: int) -> str:
        return f"xlwings{bits}-{self.xlwings}.dll"

    @property
    def command(self) -> str:
        """What the DLL is given. No shell reads it, and -E and -P keep a workbook's folder off Python's path."""
        if self.attach:
            return ATTACH_CLSID
        command = f'"{self.python}" -E -P -m addin.excel.server $(CLSID)'
        if "$(" in self.python or '"' in self.python or len(command.encode()) > MAX_COMMAND_BYTES:
            raise _unusable(self.python)
        return command


def _spelled_for_dll(python: str) -> str:
    """The path in a form that the system's code page can hold, as the DLL needs. It uses the short name if
    necessary.
    """
    if sys.platform != "win32" or _fits_code_page(python):
        return python
    import ctypes

    folder, name = ntpath.split(python)
    short = ctypes.create_unicode_buffer(32_768)
    ctypes.windll.kernel32.GetShortPathNameW(folder, short, len(short))
    if not short.value or not _fits_code_page(short.value):
        raise _unusable(python)
    return ntpath.join(short.value, name)


def fix_com_cache_path() -> None:
    """Corrects pywin32's cache path, which is garbled if the user's name is outside the system's code page."""
    win32com: Any = importlib.import_module("win32com") if sys.platform == "win32" else None
    if win32com and "?" in win32com.__gen_path__:
        win32com.__gen_path__ = str(Path(tempfile.gettempdir(), *Path(win32com.__gen_path__).parts[-2:]))
        win32com.gen_py.__path__ = [win32com.__gen_path__]


def _fits_code_page(text: str) -> bool:
    return text.encode("mbcs", "replace").decode("mbcs") == text


def _unusable(python: str) -> Impossible:
    remedy = tr(r"install ktb-addin under a plain path such as C:\ktb, or use 'ktb install --attach'")
    return Impossible("", tr("xlwings cannot start a Python at {python}; {remedy}", python=python, remedy=remedy))
