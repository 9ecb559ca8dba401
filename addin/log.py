"""The log of unexpected failures."""

import logging
import os
from logging.handlers import RotatingFileHandler
from pathlib import Path

from platformdirs import user_log_path

MAX_LOG_BYTES = 500_000


def log_path() -> Path:
    return Path(os.environ.get("KTB_LOG_DIR") or user_log_path("ktb-addin", appauthor=False)) / "ktb-addin.log"


def log_fault(doing: str) -> str:
    """Record the exception being handled, and say where. The file is closed again, so that others can rotate it."""
    try:
        path = log_path()
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=MAX_LOG_BYTES, backupCount=1, encoding="utf-8", errors="replace")
    except OSError:
        return "the log could not be written"
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    logger = logging.Logger("ktb-addin")
    logger.addHandler(handler)
    logger.exception("Unexpected failure in %.100s", doing)
    handler.close()
    return f"see {path}"
