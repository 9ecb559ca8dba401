"""The third parties in a bundle: their versions, and their licences gathered in one folder."""

import re
import shutil
from importlib import metadata
from pathlib import Path

from pricing.errors import Missing
from pricing.messages import tr

_NOTICE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
_LONGEST_NAME = 60  # some packages put a whole licence where its name belongs


def gather_licences(root: Path, site: Path, python: str) -> None:
    """Writes `licences` with its index, and `requirements.txt`. Notices inside a package stay where they are."""
    _copy(root / "python" / "LICENSE.txt", root / "licences" / "python" / "LICENSE.txt")
    index, pins = [f"Python {python}: PSF-2.0"], []
    for record in sorted(site.glob("*.dist-info"), key=lambda record: record.name.lower()):
        package = metadata.Distribution.at(record)
        texts = [path.relative_to(record) for path in record.rglob("*") if path.is_file()]
        texts = [path for path in texts if _NOTICE.search(path.as_posix())]
        if not texts:
            reason = tr(
                "the wheel of {package} {version} contains no licence, so it cannot be redistributed; "
                "choose another version with --constraints",
                package=package.name,
                version=package.version,
            )
            raise Missing("", reason)
        for path in texts:
            _copy(record / path, root / "licences" / package.name / path.as_posix().removeprefix("licenses/"))
        index.append(f"{package.name} {package.version}: {_licence_name(package)}")
        pins.append(f"{package.name}=={package.version}")
    for path, lines in ((root / "licences" / "INDEX.txt", index), (root / "requirements.txt", pins)):
        path.write_bytes("".join(f"{line}\r\n" for line in lines).encode())


def _licence_name(package: metadata.Distribution) -> str:
    stated = package.metadata.get_all("License-Expression") or [
        name for name in package.metadata.get_all("License") or () if len(name) <= _LONGEST_NAME
    ]
    classifiers = package.metadata.get_all("Classifier") or ()
    classified = [line.rpartition(" :: ")[2] for line in classifiers if line.startswith("License ::")]
    return ", ".join(stated or classified) or "see its folder"


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
