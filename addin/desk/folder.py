"""The desk's folder, and noticing when a file in it changes."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Generic, NamedTuple, TypeVar

from pricing.errors import Missing, PricingError
from pricing.messages import tr

FOLDER_VARIABLE = "KTB_DATA_DIR"

# The wait between checks, as a multiple of one check's time: a slow share then costs a recalculation about 3%.
_WAIT_FACTOR = 30
_LONGEST_WAIT = 1.0

Value = TypeVar("Value")


def data_folder() -> Path:
    return _folder(os.environ.get(FOLDER_VARIABLE))


@cache
def _folder(setting: str | None) -> Path:
    if setting := (setting or "").strip().strip('"'):  # cmd's `set` keeps the quotes
        return Path(os.path.abspath(os.path.expanduser(setting)))
    from platformdirs import user_data_path

    return user_data_path("ktb-addin", appauthor=False)


def stored_file(subject: str) -> Path:
    return data_folder() / f"{subject}.csv"


def is_set_but_absent() -> bool:
    """Whether KTB_DATA_DIR names a folder that does not exist, which means a typo or a disconnected share."""
    return bool(os.environ.get(FOLDER_VARIABLE, "").strip(' "')) and not data_folder().is_dir()


@contextmanager
def provisional_folder() -> Iterator[None]:
    """Creates the folder for a first import, which reads it before writing, and removes it if the import fails."""
    is_new = is_set_but_absent()
    with suppress(OSError):  # a later read reports the error
        if is_new:
            data_folder().mkdir(parents=True)
    try:
        yield
    except BaseException:
        with suppress(OSError):
            if is_new:
                data_folder().rmdir()
        raise


def stamp(path: Path) -> tuple[int, ...] | None:
    """A value that changes whenever the file does, or None if there is no file. An unreachable folder raises."""
    try:
        status = path.stat()
    except OSError as problem:
        if not isinstance(problem, FileNotFoundError) or not os.path.isdir(path.anchor):
            reason = tr(
                "the desk's folder {folder} cannot be read ({cause}); reconnect it, or change KTB_DATA_DIR",
                folder=path.parent,
                cause=problem.strerror,
            )
        elif is_set_but_absent():
            reason = tr(
                "KTB_DATA_DIR is {folder}, which does not exist; reconnect it, create it, or correct the variable",
                folder=data_folder(),
            )
        else:
            return None
        raise Missing("", reason) from None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


class _LastCheck(NamedTuple):
    setting: str | None
    until: float
    problem: PricingError | None


class Watched(Generic[Value]):
    """Caches what `build` makes of a subject's file, or of its absence, and rebuilds it when the file changes."""

    def __init__(self, subject: str, build: Callable[[Path | None], Value]) -> None:
        self._subject, self._build = subject, build
        self._last_check = _LastCheck(None, 0.0, None)
        self._built_from: object = None
        self._value: Value
        _watched.append(self)

    def current(self) -> Value:
        setting, until, problem = self._last_check
        if perf_counter() > until or os.environ.get(FOLDER_VARIABLE) != setting:
            problem = self._refresh()
        if problem:
            raise problem.about(problem.argument)
        return self._value

    def _refresh(self) -> PricingError | None:
        setting, path, problem = os.environ.get(FOLDER_VARIABLE), stored_file(self._subject), None
        start = perf_counter()
        try:
            found = stamp(path)
            cost = perf_counter() - start
            if self._built_from != (path, found):
                self._value, self._built_from = self._build(path if found else None), (path, found)
        except PricingError as failure:
            problem, cost = failure.with_traceback(None), perf_counter() - start
        self._last_check = _LastCheck(setting, perf_counter() + min(_WAIT_FACTOR * cost, _LONGEST_WAIT), problem)
        return problem


_watched: list[Watched] = []


def recheck_files() -> None:
    """Makes the next lookup check the files again. Call it after changing one."""
    for watched in _watched:
        watched._last_check = watched._last_check._replace(until=0.0)
