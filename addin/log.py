"""The log of unexpected failures."""

import contextlib
import os
import traceback
from datetime import datetime
from pathlib import Path

from platformdirs import user_log_path

from pricing.errors import Impossible
from pricing.messages import tr

MAX_LOG_BYTES = 500_000
"""A full log is kept once more, as `.log.1`, and a new one begun."""


def log_path() -> Path:
    return Path(os.environ.get("KTB_LOG_DIR") or user_log_path("ktb-addin", appauthor=False)) / "ktb-addin.log"


def make_log_folder(below: str = "") -> Path:
    """Creates the log's folder, or the one of that name below it, and returns its path."""
    folder = log_path().parent / below
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        reason = tr("{folder} cannot be made ({cause}); set KTB_LOG_DIR", folder=folder, cause=problem.strerror)
        raise Impossible("", reason) from None
    return folder


def log_fault(doing: str) -> str:
    """Record the exception being handled, and say where. The file is closed again, so that others can rotate it."""
    heading = tr("{now:%Y-%m-%d %H:%M:%S} Unexpected failure in {doing!s:.100}", now=datetime.now(), doing=doing)
    entry = f"{heading}\n{traceback.format_exc()[: MAX_LOG_BYTES // 10].rstrip()}\n".encode(errors="replace")
    path = log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.suppress(OSError):  # there is no log yet, or another process has it open
            if path.stat().st_size + len(entry) > MAX_LOG_BYTES:
                path.replace(path.with_suffix(".log.1"))
        with path.open("ab") as file:
            file.write(entry)
    except OSError:
        return tr("the log could not be written")
    return tr("see {path}", path=path)
