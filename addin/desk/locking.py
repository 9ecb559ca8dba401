"""Locks the desk's folder, so that two people who change a file at once lose nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pricing.errors import Impossible
from pricing.messages import tr

_WAIT_SECONDS = 10.0


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The lock is the operating system's, so it ends with its process and is never left stale.

    Its file stays, under a name that release 0.2 does not take for a lock of its own.
    """
    from filelock import FileLock, Timeout

    lock = FileLock(path.with_name(".ktb.lock"), timeout=_WAIT_SECONDS)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise Impossible("", tr("someone else is changing {path}; try again", path=path)) from None
    except OSError as problem:
        reason = tr(
            "the folder {folder} cannot be written ({cause}); ask for access, or change KTB_DATA_DIR",
            folder=path.parent,
            cause=problem.strerror,
        )
        raise Impossible("", reason) from None
    try:
        yield
    finally:
        lock.release()
