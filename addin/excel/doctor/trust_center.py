"""Excel's Trust Center, as the registry shows it. The names are those of Office's administrative templates."""

import ntpath
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from addin.excel.doctor.windows_registry import CLASSES, MACHINE, USER, subkeys, values

SECURITY = r"Excel\Security"
EXCEL_LOCATIONS = r"Excel\Security\Trusted Locations"
COMMON_LOCATIONS = r"Common\Security\Trusted Locations"

_OWN = r"Software\Microsoft\Office"
_POLICY = r"Software\Policies\Microsoft\Office"
_POLICIES = ((USER, r"Software\Policies\Microsoft\Cloud\Office"), (MACHINE, _POLICY), (USER, _POLICY))
_PREFERENCES = ((USER, _OWN), (MACHINE, _OWN))
_LATEST = "16"  # of every Office since 2016


class Setting(NamedTuple):
    value: str
    place: str
    """The hive, key and name, by which IT can find it."""
    is_policy: bool

    def __str__(self) -> str:
        return f"{self.place} = {self.value}"


def setting(key: str, name: str) -> Setting | None:
    """The one in force: cloud policy comes before group policy, and that before the user's own choice."""
    for hive, root in (*_POLICIES, *_PREFERENCES):
        path = _under(root, key)
        if (value := values(path, hive).get(name.lower())) is not None:
            return Setting(value, rf"{hive}\{path}\{name}", (hive, root) in _POLICIES)
    return None


def set_to(value: str, key: str, name: str) -> Setting | None:
    found = setting(key, name)
    return found if found and found.value == value else None


def all_locations_off() -> Setting | None:
    return set_to("1", EXCEL_LOCATIONS, "AllLocationsDisabled")


def policy_locations_only() -> Setting | None:
    return set_to("0", COMMON_LOCATIONS, "Allow User Locations")


def lacks_network_locations(folder: Path) -> bool:
    """A profile that is redirected to a server puts XLSTART there too."""
    return str(folder).startswith("\\\\") and not set_to("1", EXCEL_LOCATIONS, "AllowNetworkLocations")


def trusts(startup_folder: Path) -> bool:
    """Whether the folder is a trusted location. An empty list counts, as Excel adds XLSTART when it first runs."""
    if all_locations_off() or lacks_network_locations(startup_folder):
        return False
    locations = list(_locations(_POLICIES))
    if not policy_locations_only():
        if not (own := list(_locations(_PREFERENCES[:1]))):
            return True
        locations += own
    folder = PureWindowsPath(startup_folder)
    return any(folder == path or (has_subfolders and path in folder.parents) for path, has_subfolders in locations)


def has_disabled(file_name: str) -> bool:
    """Excel lists here a file that was loading when it crashed, and never opens it again."""
    items = values(_under(_OWN, r"Excel\Resiliency\DisabledItems"), USER).values()
    return any(PureWindowsPath(text).name.lower() == file_name for item in items for text in item.split("\0"))


def _locations(roots: tuple[tuple[str, str], ...]) -> Iterator[tuple[PureWindowsPath, bool]]:
    for hive, root in roots:
        for parent in (EXCEL_LOCATIONS, rf"{COMMON_LOCATIONS}\All Applications"):
            for location in (values(key, hive) for key in subkeys(_under(root, parent), hive)):
                if path := location.get("path"):
                    yield PureWindowsPath(ntpath.expandvars(path)), location.get("allowsubfolders") == "1"


def _under(root: str, key: str) -> str:
    version = values(r"Excel.Application\CurVer", CLASSES).get("", "").rpartition(".")[2]
    return rf"{root}\{version if version.isdecimal() else _LATEST}.0\{key}"
