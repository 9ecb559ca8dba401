"""VBA into an Excel file, and out again."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pyopenvba import ExcelFile, VBAModuleKind

_PLAIN = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MACRO_ENABLED = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def build_addin(sources: Mapping[str, str]) -> bytes:
    """An .xlam that holds those modules."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "built.xlam")
        with ExcelFile.create_new(path) as file:
            file.vba_project().delete_module("Module1")
            _add_modules(file, sources)
        return path.read_bytes()


def embed(workbook: bytes, sources: Mapping[str, str]) -> bytes:
    """From an .xlsx, the .xlsm that holds those modules, and an empty one for each sheet as Excel expects."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "built.xlsm")
        with zipfile.ZipFile(io.BytesIO(workbook)) as plain, zipfile.ZipFile(path, "w") as enabled:
            for part in plain.infolist():
                content = plain.read(part)
                is_types = part.filename == "[Content_Types].xml"
                enabled.writestr(part, content.replace(_PLAIN, _MACRO_ENABLED) if is_types else content)
        with ExcelFile(path) as file:
            file.add_vba_project()
            _add_modules(file, sources)
        return path.read_bytes()


def read_modules(path: Path) -> dict[str, str]:
    """Each module's source by its name. A file that is no Excel file with VBA has none."""
    try:
        with ExcelFile(path) as file:
            return dict(file.vba_modules())
    except OSError:
        raise
    except Exception:  # a damaged file fails in as many ways as it has layers
        return {}


def _add_modules(file: Any, sources: Mapping[str, str]) -> None:
    for file_name, source in sources.items():
        name, _, suffix = file_name.partition(".")
        kind = VBAModuleKind.other if suffix == "cls" else VBAModuleKind.standard
        file.vba_project().add_module(name, source, kind=kind)
    file.save()
