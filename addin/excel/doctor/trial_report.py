"""The report of `ktb doctor --excel`, which a desk may send outside the firm."""

import os
import platform
import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from addin.excel import installation
from addin.excel.doctor.findings import Finding, Status, lines_of
from addin.files.atomic import require_output, write_atomically
from addin.log import log_path, make_log_folder
from addin.version import __version__
from pricing.errors import Impossible
from pricing.messages import tr

_PATH = re.compile(r"""(?:\b[A-Za-z]:\\|\\\\)(?:[^\\:"<>|]*\\)+""")


def prepare(output: Path | None) -> Path:
    """The report's path. It is checked before Excel is started, so that the run is not wasted."""
    if not installation.on_windows():
        raise Impossible("--excel", tr("it needs Excel for Windows; run it on the PC with Excel"))
    if output:
        require_output(output, ".txt")
    folder = make_log_folder()  # the test's workbooks go there, wherever the report does
    return output or folder / "excel-report.txt"


def write(path: Path, links: Sequence[tuple[str, Finding]], steps: Sequence[tuple[str, Finding]]) -> None:
    """Writes the report. The doctor's checks are listed by name only, as their details hold paths and the desk's
    issues.
    """
    title = f"ktb-addin {__version__}, Python {platform.python_version()}, {platform.platform()}, {date.today()}"
    names = {status: [link for link, finding in links if finding.status is status] for status in Status}
    summary = [f"{status.word}: {', '.join(dict.fromkeys(found))}" for status, found in names.items() if found]
    lines = [_without_folders(line) for name, finding in steps for line in lines_of(name, finding)]
    write_atomically(path, "\r\n".join([title, "", *summary, "", *lines, ""]).encode("utf-8-sig"))


def _without_folders(line: str) -> str:
    """Excel's own messages give whole paths, which name the user and the firm's servers."""
    for folder in filter(None, (str(log_path().parent), os.environ.get("APPDATA"))):
        line = line.replace(folder, "...")
    return _PATH.sub("...\\\\", line)
