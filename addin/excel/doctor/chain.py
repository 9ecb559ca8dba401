"""The links from Excel to a number: Python, the formulas, xlwings' DLL, the add-in and a call over COM."""

import platform
import sys
import time
from pathlib import Path

from addin.engine.dispatch import call
from addin.excel import client, installation
from addin.excel.doctor.findings import Finding, Status, needs_windows
from addin.excel.launch import Launch
from addin.log import log_fault, log_path
from addin.version import __version__
from pricing.messages import tr, tr_later

_PROBE = ("국고04125-3312(23-11)", "2024-01-05", 0.03285, 0.0)
_PROBE_PRICE = 10735.0  # KRX's print for that bond, settlement and yield
_REINSTALL = tr_later("install ktb-addin again, then run 'ktb install'")


def interpreter() -> Finding:
    if installation.is_store_python():
        remedy = tr("install Python from python.org or with uv, and ktb-addin into it")
        return Finding(
            Status.FAIL, tr("the Microsoft Store's Python hides the files that it writes from Excel"), remedy
        )
    detail = tr(
        "ktb-addin {version} on Python {python}, {path}",
        version=__version__,
        python=platform.python_version(),
        path=sys.executable,
    )
    return Finding(Status.OK, detail)


def formulas() -> Finding:
    [[price]] = call("KTB_PRICE", *_PROBE)
    if price != _PROBE_PRICE:
        detail = tr("KTB_PRICE gives {price} where KRX printed {printed:.0f}", price=price, printed=_PROBE_PRICE)
        return Finding(Status.FAIL, detail, tr(_REINSTALL))
    return Finding(Status.OK, tr("KTB_PRICE matches a KRX print"))


def dll() -> Finding:
    launch = Launch.here(attach=True)  # whether Excel can start this Python is a later link's question
    version, folder = launch.xlwings, launch.dll_folder
    if not installation.on_windows():
        detail = tr("version {version} is installed; its DLL can be checked only on Windows", version=version)
        return Finding(Status.SKIP, detail)
    if missing := [name for name in map(launch.dll_name, (64, 32)) if not Path(folder, name).is_file()]:
        detail = tr(
            "{folder} lacks {files}, which an antivirus may have removed", folder=folder, files=", ".join(missing)
        )
        return Finding(Status.FAIL, detail, tr(_REINSTALL))
    detail = tr("version {version}, with DLLs for 64 and 32-bit Excel in {folder}", version=version, folder=folder)
    return Finding(Status.OK, detail)


def addin() -> Finding:
    folder = installation.startup_folder()
    if folder is None:
        return needs_windows()
    path = folder / installation.ADDIN_NAME
    stamp = installation.stamp_of(path)
    if stamp is None and path.exists():
        remedy = tr("move it away, then run 'ktb install'")
        return Finding(Status.FAIL, tr("{path} is damaged or was not written by ktb-addin", path=path), remedy)
    if stamp is None:
        return Finding(Status.FAIL, tr("it is not in {folder}", folder=folder), tr("run 'ktb install'"))
    if stamp != installation.stamp_for(Launch.here(stamp.attach)):
        detail = tr(
            "{path} is out of date: it was built for another Python, xlwings or version of ktb-addin", path=path
        )
        command = "ktb install --attach" if stamp.attach else "ktb install"
        return Finding(Status.FAIL, detail, tr("close Excel and run '{command}'", command=command))
    if stamp.attach:
        return Finding(Status.OK, tr("{path} is current, in attach mode", path=path))
    return Finding(Status.OK, tr("{path} is current", path=path))


def com_call() -> Finding:
    if not installation.on_windows():
        return needs_windows()
    launch, started = Launch.here(installation.is_attached()), time.perf_counter()
    try:
        _, [[price]], _ = client.ask_once(launch, ("KTB_PRICE", False, *_PROBE))
    except Exception as fault:  # the DLL's refusal, or any of COM's errors
        log_fault("the COM call")
        detail = tr("the server does not answer: {cause}", cause=" ".join(str(fault).split()))
        if launch.attach:
            return Finding(Status.FAIL, detail, tr("run 'ktb serve' and leave it open"))
        return Finding(Status.FAIL, detail, tr("see {path}, or run 'ktb serve' to see why", path=log_path()))
    if price != _PROBE_PRICE:
        detail = tr("the server gives {price!r} instead of {printed:.0f}", price=price, printed=_PROBE_PRICE)
        return Finding(Status.FAIL, detail, tr(_REINSTALL))
    seconds = time.perf_counter() - started
    return Finding(Status.OK, tr("the server priced a bond {seconds:.1f} s after the request", seconds=seconds))
