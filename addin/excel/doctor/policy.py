"""Whether Defender and Smart App Control let the add-in work. Changing a policy is IT's business alone."""

import sys

from addin.excel import installation
from addin.excel.doctor import defender, windows_registry
from addin.excel.doctor.findings import Finding, Status, needs_windows
from pricing.messages import tr

CODE_INTEGRITY = r"SYSTEM\CurrentControlSet\Control\CI\Policy"


def win32_calls() -> Finding:
    """This rule stops the VBA's `Declare` lines, in attach mode too."""
    folder = installation.startup_folder()
    if folder is None:
        return needs_windows()
    rule, addin = defender.WIN32_CALLS, folder / installation.ADDIN_NAME
    if not defender.blocks(rule):
        return Finding(Status.OK, tr("no Defender rule blocks Win32 calls from macros; other products may"))
    if defender.is_excluded(str(addin)):
        return Finding(Status.OK, tr("Defender blocks Win32 calls from macros, but the add-in is excluded"))
    return Finding(
        Status.FAIL,
        tr("Defender's rule {rule} blocks Win32 API calls from Office macros, in attach mode too", rule=rule),
        tr(
            "ask IT to exclude {path} from that rule; an exclusion that applies only to that rule cannot be seen here",
            path=addin,
        ),
    )


def child_processes() -> Finding:
    if not installation.on_windows():
        return needs_windows()
    rule = defender.CHILD_PROCESSES
    if installation.is_attached():
        return Finding(Status.OK, tr("in attach mode Excel starts no program"))
    if not defender.blocks(rule):
        return Finding(Status.OK, tr("no Defender rule blocks Office from starting Python; other products may"))
    if defender.is_excluded(sys.executable):
        return Finding(Status.OK, tr("Defender blocks Office from starting programs, but this Python is excluded"))
    return Finding(
        Status.FAIL,
        tr("Defender's rule {rule} blocks Office from starting Python", rule=rule),
        tr(
            "ask IT to exclude {path}, or to approve attach mode and then run 'ktb install --attach' and 'ktb serve'",
            path=sys.executable,
        ),
    )


def smart_app_control() -> Finding:
    """It has no exclusions, and nearly all of the packages' binaries are unsigned."""
    if not installation.on_windows():
        return needs_windows()
    state = windows_registry.values(CODE_INTEGRITY).get("verifiedandreputablepolicystate")
    remedy = tr(
        "it allows no exceptions, so ask IT to replace it on this PC with an App Control policy that allows the "
        "files in {folder}",
        folder=sys.prefix,
    )
    if state == "1":
        detail = tr("Smart App Control is on, and blocks unsigned files such as numpy's, scipy's and xlwings'")
        return Finding(Status.FAIL, detail, remedy)
    if state == "2":
        detail = tr(
            "Smart App Control is being evaluated; if Windows turns it on, it will block the add-in's unsigned files"
        )
        return Finding(Status.WARN, detail, remedy)
    return Finding(Status.OK, tr("Smart App Control is off; AppLocker and App Control policies are not read"))
