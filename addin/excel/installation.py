"""Putting the add-in into a folder, and taking it out. Nothing but our own files is ever replaced or removed."""

import os
import sys
from pathlib import Path

from addin.excel.launch import Launch
from addin.excel.project import build_addin, read_modules
from addin.excel.sources import Stamp, vba_sources
from addin.files.atomic import write_atomically
from pricing.errors import Impossible
from pricing.messages import tr
from workbooks.add_in_link import ADDIN_NAME


def startup_folder() -> Path | None:
    """The user's XLSTART, which Excel trusts and opens at every start. Only Windows has the one that we can use."""
    appdata = os.environ.get("APPDATA") if on_windows() else None
    return Path(appdata, "Microsoft", "Excel", "XLSTART") if appdata else None


def on_windows() -> bool:
    return sys.platform == "win32"


def is_store_python() -> bool:
    """The Microsoft Store's Python sees a private copy of AppData, so that Excel would never find the add-in."""
    return "\\windowsapps\\" in sys.base_prefix.lower()


def stamp_of(path: Path) -> Stamp | None:
    """The stamp of an add-in or source file that we wrote, or None for a missing file or any other."""
    if not path.is_file():
        return None
    try:
        sources = read_modules(path).values() if path.suffix == ".xlam" else [path.read_text("latin-1")]
    except OSError as problem:
        raise Impossible(
            "",
            tr("{path} cannot be read ({strerror}); close Excel and try again", path=path, strerror=problem.strerror),
        ) from None
    return next(filter(None, map(Stamp.read, sources)), None)


def stamp_for(launch: Launch) -> Stamp | None:
    """The stamp that an add-in built now would have."""
    return Stamp.read(next(iter(vba_sources(launch).values())))


def is_attached() -> bool:
    """Whether the add-in in XLSTART was installed with --attach."""
    folder = startup_folder()
    stamp = stamp_of(folder / ADDIN_NAME) if folder else None
    return bool(stamp and stamp.attach)


def install(folder: Path, launch: Launch) -> list[Path]:
    """Write what is missing or stale, and give those paths. Excel would open sources in XLSTART, so none go there."""
    sources, wanted = vba_sources(launch), stamp_for(launch)
    names = [ADDIN_NAME] if folder.resolve().name.upper() == "XLSTART" else [ADDIN_NAME, *sources]
    found = {folder / name: stamp_of(folder / name) for name in names}
    for path, stamp in found.items():
        if stamp is None and path.exists():
            raise Impossible(
                "", tr("{path} is damaged or was not written by ktb-addin; move it away and try again", path=path)
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        raise Impossible(
            "",
            tr("{folder} cannot be made ({strerror}); choose another folder", folder=folder, strerror=problem.strerror),
        ) from None
    stale = [path for path, stamp in found.items() if stamp != wanted]
    for path in stale:
        if path.name == ADDIN_NAME:
            _write_addin(path, build_addin(sources))
        else:
            write_atomically(path, sources[path.name].encode("ascii"))
    return stale


def uninstall(folder: Path) -> list[Path]:
    """Remove our files from the folder, and give their paths."""
    candidates = [folder / ADDIN_NAME, *sorted(folder.glob("Ktb*.bas")), *sorted(folder.glob("Ktb*.cls"))]
    ours = [path for path in candidates if stamp_of(path)]
    for path in ours:
        try:
            path.unlink()
        except OSError:
            raise _locked(path) from None
    return ours


def _write_addin(path: Path, content: bytes) -> None:
    try:
        write_atomically(path, content)
    except Impossible as problem:
        if path.exists() and isinstance(problem.__context__, PermissionError):
            raise _locked(path) from None
        raise


def _locked(path: Path) -> Impossible:
    return Impossible(
        "", tr("{path} is locked or read-only, and is unchanged; close every Excel window and try again", path=path)
    )
