"""python.org's embeddable Python, unpacked and told where its packages are."""

import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from pricing.errors import Impossible, Missing, Unreadable
from pricing.messages import tr

OLDEST = 11
_AMD64 = b"\x64\x86"
# `import site` stays off: with it, a .pth file in the user's own site-packages would run.
_SEARCHED = (".", r"Lib\site-packages", r"Lib\site-packages\win32", r"Lib\site-packages\win32\lib")


def unpack_python(archive: Path, folder: Path) -> str:
    """Gives its version, such as `3.13`."""
    files = _files_of(archive)
    found = next(filter(None, (re.fullmatch(r"python3(\d+)\._pth", name) for name in files)), None)
    if not found or not {"python.exe", "LICENSE.txt", f"python3{found[1]}.zip"} <= files.keys():
        raise Unreadable(
            "PYTHON_ZIP", tr("{path} holds no embeddable Python; {remedy}", path=archive, remedy=_remedy())
        )
    minor = int(found[1])
    if minor < OLDEST:
        reason = tr(
            "{path} holds Python 3.{minor}, which is too old; {remedy}", path=archive, minor=minor, remedy=_remedy()
        )
        raise Impossible("PYTHON_ZIP", reason)
    if _machine(files["python.exe"]) != _AMD64:
        reason = tr(
            "{path} is not the amd64 build, which is needed even for 32-bit Excel; {remedy}",
            path=archive,
            remedy=_remedy(),
        )
        raise Impossible("PYTHON_ZIP", reason)
    files[found[0]] = "".join(f"{line}\r\n" for line in (f"python3{minor}.zip", *_SEARCHED)).encode()
    folder.mkdir(parents=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return f"3.{minor}"


def _files_of(archive: Path) -> dict[str, bytes]:
    """The archive's files that lie beside python.exe, which may be in a folder if the archive was zipped again."""
    try:
        with zipfile.ZipFile(archive) as zipped:
            members = {PurePosixPath(m.filename.replace("\\", "/")): m for m in zipped.infolist() if not m.is_dir()}
            folder = next((path.parent for path in members if path.name == "python.exe"), None)
            return {path.name: zipped.read(member) for path, member in members.items() if path.parent == folder}
    except OSError as problem:
        reason = tr(
            "{path} cannot be read ({strerror}); {remedy}", path=archive, strerror=problem.strerror, remedy=_remedy()
        )
        raise Missing("PYTHON_ZIP", reason) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        reason = tr("{path} is damaged or is not a zip; {remedy}", path=archive, remedy=_remedy())
        raise Unreadable("PYTHON_ZIP", reason) from None


def _machine(program: bytes) -> bytes:
    """The processor that a Windows program's header names."""
    header = int.from_bytes(program[0x3C:0x40], "little")
    return program[header + 4 : header + 6]


def _remedy() -> str:
    return tr('give python.org\'s "Windows embeddable package (64-bit)" of Python 3.{oldest} or later', oldest=OLDEST)
