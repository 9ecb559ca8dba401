"""One zip that holds Python, every package, the guides and the installer. Its root becomes the installed folder."""

import io
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from addin.excel.bundle import packages
from addin.excel.bundle.guides import write_guides
from addin.excel.bundle.interpreter import unpack_python
from addin.excel.bundle.licences import gather_licences
from addin.excel.bundle.setup import INSTALLER, hashes
from addin.files.atomic import refuse_overwriting, require_output, write_atomically
from pricing.errors import Missing
from pricing.messages import tr

_HERE = Path(__file__).parent
_SCRIPTS = ("install.cmd", "uninstall.cmd", "doctor.cmd", "bin/ktb.cmd", "README.txt")
_DATED = (2020, 1, 1, 0, 0, 0)  # so that the same inputs give the same zip


def build_bundle(python_zip: Path, output: Path, constraints: Path | None = None) -> str:
    """Gives the version of the Python in it."""
    refuse_overwriting(output, [python_zip])
    require_output(output, ".zip")
    if constraints and not constraints.is_file():
        reason = tr("there is no file {path}; give one such as an earlier bundle's requirements.txt", path=constraints)
        raise Missing("--constraints", reason)
    with TemporaryDirectory() as scratch:
        root = Path(scratch)
        python = _lay_out(root, python_zip, constraints)
        hashes.write_list(root, {name: hashes.digest(root / name) for name in hashes.files_in(root)})
        write_atomically(output, _zipped(root))
    return python


def _lay_out(root: Path, python_zip: Path, constraints: Path | None) -> str:
    python = unpack_python(python_zip, root / "python")
    site = root / "python" / "Lib" / "site-packages"
    packages.fetch_wheels(site, python, constraints)
    packages.trim(site, root / "python")
    gather_licences(root, site, python)
    packages.add_ours(site)
    packages.copy_package(_HERE / "setup", root / "python" / INSTALLER)
    write_guides(root)
    for name in _SCRIPTS:
        path = root / name
        path.parent.mkdir(exist_ok=True)
        text = (_HERE / "scripts" / path.name).read_text("utf-8").replace("\n", "\r\n")
        path.write_bytes(text.encode("cp949" if path.suffix == ".cmd" else "utf-8-sig"))  # as Korean cmd reads it
    return python


def _zipped(root: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in (hashes.LIST_NAME, *hashes.files_in(root)):
            member = zipfile.ZipInfo(name, _DATED)
            member.create_system = 0
            archive.writestr(member, (root / name).read_bytes(), zipfile.ZIP_DEFLATED)
    return content.getvalue()
