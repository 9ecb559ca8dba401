"""The bundle's site-packages: our own packages as they are here, and the Windows wheels of what they need."""

import shutil
import subprocess
import sys
import tomllib
from importlib import metadata, util
from pathlib import Path

from addin.version import __version__
from pricing.errors import Impossible, Missing
from pricing.messages import tr

OURS = ("addin", "pricing", "workbooks")
PLATFORM = "x86_64-pc-windows-msvc"

_HERE = Path(__file__).parents[3]
_BESIDE_PYTHON = ("pywin32_system32/*.dll", "xlwings*.dll")
_LEFT_OUT = {
    "not open source": "xlwings/pro xlwings/xlwingslib* xlwings-*.dist-info/**/LICENSE_PRO*",
    "of the machine that builds": "bin Scripts .lock *.dist-info/RECORD *.dist-info/direct_url.json *.dist-info/uv_*",
    "tests": "**/tests **/__pycache__ win32*/**/test win32*/**/[Dd]emos",
    "for compilers and editors": "**/*.pyi **/*.lib **/*.a **/*.h **/*.pxd **/*.pyx *.whl *.chm *.pth **/.agents",
    "xlwings' web clients and server": "xlwings/addin xlwings/html xlwings/js xlwings/rest",
    "programs and macros that nothing runs": "**/*.exe xlwings/**/*.xl[as]m xlwings/*.bas adodbapi isapi pythonwin "
    "pywin32_system32 win32/scripts win32com/HTML win32comext/ax* win32comext/mapi",
}


def requirements() -> list[str]:
    """From pyproject.toml in a checkout, whose installed record may be behind it; otherwise from that record."""
    if (_HERE / "pyproject.toml").is_file():
        project = tomllib.loads((_HERE / "pyproject.toml").read_text("utf-8")).get("project", {})
        if project.get("name") == "ktb-addin":
            return list(project["dependencies"])
    return [line for line in metadata.requires("ktb-addin") or () if "extra ==" not in line]


def fetch_wheels(site: Path, python: str, constraints: Path | None) -> None:
    """uv, unlike pip, follows the markers of the system that it installs for."""
    command = [*_uv(), "pip", "install", "--quiet", "--python", sys.executable, "--target", str(site)]
    command += ["--python-platform", PLATFORM, "--python-version", python, "--only-binary", ":all:"]
    command += ["--link-mode", "copy", *(["--constraints", str(constraints)] if constraints else []), *requirements()]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        reason = tr(
            "the Windows wheels for Python {python} could not be downloaded ({cause}); "
            "build where a package index can be reached, or name a mirror in UV_DEFAULT_INDEX",
            python=python,
            cause=" ".join(done.stderr.split()),
        )
        raise Impossible("", reason)


def _uv() -> list[str]:
    if util.find_spec("uv"):
        return [sys.executable, "-m", "uv"]
    if program := shutil.which("uv"):
        return [program]
    raise Missing("", tr("building a bundle needs uv; run 'pip install uv' in this environment"))


def trim(site: Path, beside_python: Path) -> None:
    for pattern in _BESIDE_PYTHON:
        for dll in list(site.glob(pattern)):
            dll.replace(beside_python / dll.name)
    for pattern in " ".join(_LEFT_OUT.values()).split():
        for path in list(site.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def add_ours(site: Path) -> None:
    for package in OURS:
        copy_package(_HERE / package, site / package)
    record = site / f"ktb_addin-{__version__}.dist-info"
    record.mkdir()
    lines = ["Metadata-Version: 2.1", "Name: ktb-addin", f"Version: {__version__}"]
    lines += [f"Requires-Dist: {requirement}" for requirement in requirements()]
    (record / "METADATA").write_bytes("".join(f"{line}\n" for line in lines).encode())


def copy_package(source: Path, target: Path) -> None:
    shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__", ".*"), copy_function=shutil.copyfile)
