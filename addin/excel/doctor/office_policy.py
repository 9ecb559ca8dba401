"""Whether Office's own settings let the add-in load, and what IT must allow where they do not."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

from addin.excel import installation
from addin.excel.doctor import trust_center
from addin.excel.doctor.findings import Finding, Status, needs_windows
from addin.excel.doctor.trust_center import SECURITY, Setting, set_to
from pricing.messages import tr

_ALL_RUN, _ASKS, _SIGNED_ONLY = "1", "2", "3"  # values of VBAWarnings; 4 disables all macros without notice


def obstacles() -> list[Finding]:
    """A finding for every obstacle, so that IT is asked only once, or one finding that says that there is none."""
    folder = installation.startup_folder()
    if folder is None:
        return [needs_windows()]
    addin = folder / installation.ADDIN_NAME
    found = [*_switches(addin), *_macros(addin), *_disabled(addin)]
    return found or [Finding(Status.OK, tr("no Office setting that can be read here blocks the add-in"))]


def _switches(addin: Path) -> Iterator[Finding]:
    if off := set_to("1", "Common", "VBAOff"):
        yield Finding(
            Status.FAIL,
            tr("VBA is turned off in all of Office ({setting})", setting=off),
            tr("ask IT to turn off 'Disable VBA for Office applications' on this PC"),
        )
    if off := set_to("1", SECURITY, "DisableAllAddins"):
        remedy = tr("ask IT to turn off 'Disable all application add-ins' for Excel")
        yield Finding(Status.FAIL, tr("Excel loads no add-in ({setting})", setting=off), _noting_owner(remedy, off))
    if (required := set_to("1", SECURITY, "RequireAddinSig")) and not _is_signed(addin):
        remedy = tr(
            "ask IT to sign {path} as a trusted publisher, or to turn off 'Require that application add-ins are signed"
            " by Trusted Publisher'",
            path=addin,
        )
        detail = tr("Excel runs only signed add-ins, even in a trusted location ({setting})", setting=required)
        yield Finding(Status.FAIL, detail, _noting_owner(remedy, required))


def _macros(addin: Path) -> Iterator[Finding]:
    """The macro setting does not apply to a file in a trusted location."""
    macros = trust_center.setting(SECURITY, "VBAWarnings")
    level = macros.value if macros else _ASKS
    if trust_center.trusts(addin.parent) or level == _ALL_RUN or (level in (_ASKS, _SIGNED_ONLY) and _is_signed(addin)):
        return
    cause, remedy = _distrust(addin.parent)
    if level == _ASKS:
        yield Finding(Status.WARN, tr("{cause}, so Excel asks about macros at every start", cause=cause), remedy)
        return
    if level == _SIGNED_ONLY:
        remedy = tr("{remedy}; or else IT can sign {path} as a trusted publisher", remedy=remedy, path=addin)
    detail = tr("{cause}, and macros outside one are disabled ({setting})", cause=cause, setting=macros)
    yield Finding(Status.FAIL, detail, remedy)


def _distrust(folder: Path) -> tuple[str, str]:
    """Why XLSTART is not trusted, and what would make it so."""
    if off := trust_center.all_locations_off():
        remedy = tr("ask IT to turn off 'Disable all trusted locations', and to trust {folder}", folder=folder)
        return tr("XLSTART is not a trusted location ({setting})", setting=off), _noting_owner(remedy, off)
    remedy = tr("ask IT to add {folder} to Excel's trusted locations by policy", folder=folder)
    if trust_center.lacks_network_locations(folder):
        remedy = tr("{remedy}, and to turn on 'Allow Trusted Locations on the network'", remedy=remedy)
    if only := trust_center.policy_locations_only():
        return tr("XLSTART is not a trusted location ({setting})", setting=only), remedy
    return tr("XLSTART is not a trusted location"), remedy


def _disabled(addin: Path) -> Iterator[Finding]:
    if trust_center.has_disabled(addin.name):
        yield Finding(
            Status.FAIL,
            tr("Excel disabled the add-in after a crash"),
            tr("in Excel, enable it under File > Options > Add-ins > Manage: Disabled Items; this does not need IT"),
        )


def _noting_owner(remedy: str, setting: Setting) -> str:
    if setting.is_policy:
        return remedy
    return tr("{remedy}; no policy sets this, so the choice is in Excel's own Trust Center", remedy=remedy)


def _is_signed(addin: Path) -> bool:
    """Whether the add-in has a signature. The file cannot show whether Excel trusts the signer."""
    try:
        with zipfile.ZipFile(addin) as archive:
            return any(name.startswith("xl/vbaProjectSignature") for name in archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False
