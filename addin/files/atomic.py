"""Writing a file so that a reader sees the old one or the new one, and never a part."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from pricing.errors import Impossible, Missing
from pricing.messages import tr

Content: TypeAlias = bytes | Iterable[bytes] | Callable[[BinaryIO], object]
"""The bytes, at once or in chunks, or a function that writes them to the open file."""

_DRAFT = re.compile(r"\.(?:ktb-)?[0-9a-f]{12}\.tmp")
_ABANDONED_SECONDS = 600  # a younger draft may be another writer's, still at work


def write_atomically(path: Path, content: Content, inputs: Iterable[Path] = ()) -> None:
    """Replace `path`, unless it is one of `inputs`. On any failure the old file stays as it was."""
    refuse_overwriting(path, inputs)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".ktb-{secrets.token_hex(6)}.tmp")
    clear_drafts(target.parent)
    try:
        with draft.open("xb") as file:
            try:
                if callable(content):
                    content(file)
                else:
                    file.writelines([content] if isinstance(content, bytes) else content)
                file.flush()
                os.fsync(file.fileno())
                file.close()
                if target.is_file():
                    shutil.copymode(target, draft)
                os.replace(draft, target)
            finally:
                with suppress(OSError):  # closing flushes, which fails again on a full disk
                    file.close()
                draft.unlink(missing_ok=True)
    except PermissionError:
        raise _locked(path) from None
    except OSError as problem:
        raise _unwritable(path, problem) from None


def require_output(output: Path, suffix: str) -> None:
    """Checks `--output` before work that is slow."""
    if output.suffix.lower() != suffix:
        reason = tr("{output} is not a {suffix} file; end the name in {suffix}", output=output, suffix=suffix)
        raise Impossible("--output", reason)
    if not output.parent.is_dir():
        raise Missing("--output", tr("there is no folder {folder}; make it, or choose another", folder=output.parent))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        raise _unwritable(folder, problem) from None


def _unwritable(path: Path, problem: OSError) -> Impossible:
    reason = tr("{path} cannot be written ({cause}); choose another place", path=path, cause=problem.strerror)
    return Impossible("", reason)


def refuse_if_locked(path: Path) -> None:
    """Raises if the file could not be replaced, so that slow work is not done in vain."""
    try:
        path.open("r+b").close()
    except PermissionError:
        raise _locked(path) from None
    except OSError:
        pass  # it is not there, or writing will say what is wrong


def _locked(path: Path) -> Impossible:
    reason = tr("{path} is locked or read-only, and is unchanged; close it in Excel and try again", path=path)
    return Impossible("", reason)


def clear_drafts(folder: Path) -> None:
    """Remove the temporary files of writers that were killed."""
    with suppress(OSError):
        for draft in folder.glob(".*.tmp"):
            with suppress(OSError):
                if _DRAFT.fullmatch(draft.name) and time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                    draft.unlink()


def refuse_overwriting(path: Path, inputs: Iterable[Path]) -> None:
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise Impossible(
            "", tr("{path} is an input, which is never overwritten; choose another name for the output", path=path)
        )


def is_workbook(output: Path, inputs: Iterable[Path]) -> bool:
    """Whether an output is an .xlsx or a .csv. Any other, or an input, is refused before the work begins."""
    refuse_overwriting(output, inputs)
    if output.suffix.lower() not in (".csv", ".xlsx"):
        raise Impossible(
            "--output", tr("{output} is neither .csv nor .xlsx; end the name in one of them", output=output)
        )
    return output.suffix.lower() == ".xlsx"
