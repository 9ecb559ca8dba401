"""Checking each link of the chain from Excel to a number, with the cure for one that fails."""

import platform
import sys
import time
from collections.abc import Callable, Iterator
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from addin import reference
from addin.dispatch import call
from addin.excel import client, installation
from addin.excel.launch import Launch
from addin.log import log_fault, log_path
from addin.version import __version__
from pricing.errors import PricingError

STALE_DATA_DAYS = 90
"""New baskets are announced, and new bonds issued, every quarter."""
CHILD_PROCESS_RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
"""Defender's "Block all Office applications from creating child processes"."""

_RULES_KEY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_PROBE = ("국고04125-3312(23-11)", "2024-01-05", 0.03285, 0.0)
_PROBE_PRICE = 10735.0  # KRX's print for that bond, settlement and yield
_REINSTALL = "install ktb-addin again, then run 'ktb install'"


class Status(StrEnum):
    OK = "ok"
    WARN = "warn"
    FAIL = "FAIL"
    SKIP = "skip"


class Finding(NamedTuple):
    status: Status
    detail: str
    cure: str = ""


def examine() -> Iterator[tuple[str, Finding]]:
    """Each link's name and finding, in turn. The COM call is not tried if what it needs has failed."""
    yield "Python", _guarded(_interpreter)
    yield "Formulas", _guarded(_formulas)
    dll = _guarded(_dll)
    yield "xlwings", dll
    yield "Add-in", _guarded(_addin)
    yield "Office policy", _guarded(_policy)
    untried = Finding(Status.SKIP, "not tried, since xlwings failed")
    yield "COM call", untried if dll.status is Status.FAIL else _guarded(_com_call)
    yield "Reference data", _guarded(_reference_data)


def _guarded(check: Callable[[], Finding]) -> Finding:
    try:
        return check()
    except PricingError as problem:
        detail, _, cure = str(problem).rpartition("; ")
        return Finding(Status.FAIL, detail or cure, cure if detail else "")
    except Exception as fault:
        return Finding(Status.FAIL, f"the check itself failed: {fault!r}", log_fault("ktb doctor"))


def _needs_windows(what: str) -> Finding:
    return Finding(Status.SKIP, f"{what} cannot be checked here: xlwings' formulas need Excel for Windows")


def _interpreter() -> Finding:
    if installation.is_store_python():
        cure = "install Python from python.org or with uv, and ktb-addin into it"
        return Finding(Status.FAIL, "the Microsoft Store's Python hides the files that it writes from Excel", cure)
    return Finding(Status.OK, f"ktb-addin {__version__} on Python {platform.python_version()}, {sys.executable}")


def _formulas() -> Finding:
    [[price]] = call("KTB_PRICE", *_PROBE)
    if price != _PROBE_PRICE:
        return Finding(Status.FAIL, f"KTB_PRICE gives {price} where KRX printed {_PROBE_PRICE:.0f}", _REINSTALL)
    return Finding(Status.OK, "KTB_PRICE matches a KRX print")


def _dll() -> Finding:
    launch = Launch.here(attach=True)  # whether Excel can start this Python is a later link's question
    if not installation.on_windows():
        return _needs_windows(f"version {launch.xlwings} is installed, but its DLL")
    missing = [name for name in map(launch.dll_name, (64, 32)) if not Path(launch.dll_folder, name).is_file()]
    if missing:
        cure = f"an antivirus may have removed it; {_REINSTALL}"
        return Finding(Status.FAIL, f"{launch.dll_folder} has no {' or '.join(missing)}", cure)
    return Finding(Status.OK, f"version {launch.xlwings}, with DLLs for 64 and 32-bit Excel in {launch.dll_folder}")


def _addin() -> Finding:
    folder = installation.startup_folder()
    if folder is None:
        return _needs_windows("the installed add-in")
    path = folder / installation.ADDIN_NAME
    stamp = installation.stamp_of(path)
    if stamp is None and path.exists():
        return Finding(Status.FAIL, f"{path} is damaged or is not ours", "move it away, then run 'ktb install'")
    if stamp is None:
        return Finding(Status.FAIL, f"it is not in {folder}", "run 'ktb install'")
    if stamp != installation.stamp_for(Launch.here(stamp.attach)):
        detail = f"{path} is stale: it was built for another Python, xlwings or list of formulas"
        return Finding(Status.FAIL, detail, f"close Excel and run 'ktb install{' --attach' * stamp.attach}'")
    return Finding(Status.OK, f"{path} is current" + ", in attach mode" * stamp.attach)


def _policy() -> Finding:
    if not installation.on_windows():
        return _needs_windows("whether Office may start Python")
    if installation.is_attached():
        return Finding(Status.OK, "in attach mode Excel starts no program")
    if child_process_rule() in ("1", "6"):  # block, and warn, which blocks until someone clicks
        cure = "ask IT to approve attach mode, then run 'ktb install --attach' and 'ktb serve'"
        return Finding(Status.FAIL, "Defender's policy blocks Office from starting Python", cure)
    return Finding(Status.OK, "no Defender group policy blocks Office from starting Python; other products may")


def child_process_rule() -> str | None:
    """The rule's setting in group policy, if it has one."""
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, _RULES_KEY) as rules:
                return str(winreg.QueryValueEx(rules, CHILD_PROCESS_RULE)[0])
        except OSError:
            pass
    return None


def _com_call() -> Finding:
    if not installation.on_windows():
        return _needs_windows("a call through the DLL and COM")
    launch, started = Launch.here(installation.is_attached()), time.perf_counter()
    cure = "run 'ktb serve' and leave it open" if launch.attach else f"see {log_path()}, or run 'ktb serve' to see why"
    try:
        _, [[price]], _ = client.ask_once(launch, ("KTB_PRICE", False, *_PROBE))
    except Exception as fault:  # the DLL's refusal, or any of COM's errors
        log_fault("the COM call")
        return Finding(Status.FAIL, f"the server does not answer: {' '.join(str(fault).split())}", cure)
    if price != _PROBE_PRICE:
        return Finding(Status.FAIL, f"the server gives {price!r} for {_PROBE_PRICE:.0f}", _REINSTALL)
    return Finding(Status.OK, f"the server priced a bond, {time.perf_counter() - started:.1f} s after it was asked for")


def _reference_data() -> Finding:
    runs_to = reference.issues().runs_to
    age = (date.today() - runs_to).days
    detail = f"the table of issues runs to {runs_to}" + f", {age} days ago" * (age > 1)
    if age > STALE_DATA_DAYS:
        return Finding(Status.WARN, detail, "upgrade ktb-addin, or add newer issues and baskets with 'ktb data'")
    return Finding(Status.OK, detail)
