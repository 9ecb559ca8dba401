"""`ktb install`, `uninstall`, `doctor` and `serve`: putting the add-in into Excel and keeping it working."""

import signal
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from addin.commands.output import note
from pricing.errors import Impossible
from pricing.messages import tr


def register(app: typer.Typer) -> None:
    for command in (install, uninstall, doctor, serve):
        app.command()(command)


def install(
    to: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the add-in and its VBA sources here, not to XLSTART.")
    ] = None,
    attach: Annotated[
        bool, typer.Option("--attach", help="Excel starts no program, and uses the server that 'ktb serve' runs.")
    ] = False,
    python: Annotated[
        str | None, typer.Option(metavar="EXE", help="With --to: build for a Windows PC whose Python is at this path.")
    ] = None,
    keep_mode: Annotated[
        bool, typer.Option("--keep-mode", help="Use attach mode if the installed add-in uses it.")
    ] = False,
) -> None:
    """Put the add-in into Excel. Run it again after an upgrade."""
    from addin.excel import installation
    from addin.excel.launch import Launch

    if python is not None and to is None:
        raise Impossible("--python", tr("it builds for another PC; say where to write the add-in with --to DIR"))
    if to is None and installation.is_store_python():
        raise Impossible(
            "", tr("Excel cannot see what the Microsoft Store's Python writes; use one from python.org or uv")
        )
    folder = to or _startup_folder(tr("--to DIR writes the add-in to a folder"))
    attach = attach or (keep_mode and installation.is_attached())
    written = installation.install(folder, Launch.here(attach) if python is None else Launch.elsewhere(python, attach))
    addin = folder / installation.ADDIN_NAME
    note(tr("Wrote {addin}", addin=addin) if addin in written else tr("{addin} is already current.", addin=addin))
    if sources := [path for path in written if path != addin]:
        note(tr("Wrote its {count} VBA modules beside it, as .bas and .cls files.", count=len(sources)))
    if python is None and not installation.on_windows():
        note(
            tr(
                "It points to this system's Python, which Excel for Windows cannot start; "
                "give a Windows one with --python EXE."
            )
        )
    elif to is not None:
        note(tr("To load it: in Excel, File > Options > Add-ins > Go > Browse."))
    else:
        note(tr("Restart Excel and type =KTB_VERSION() in a cell. If that fails, run 'ktb doctor'."))
    if attach:
        note(tr("Formulas answer only while 'ktb serve' is running."))


def uninstall(
    folder: Annotated[
        Path | None, typer.Option("--from", metavar="DIR", help="The folder that was given to 'ktb install --to'.")
    ] = None,
) -> None:
    """Take the add-in out of Excel. Only files that 'ktb install' wrote are removed."""
    from addin.excel import installation

    folder = folder or _startup_folder(tr("--from DIR removes the add-in from a folder"))
    removed = installation.uninstall(folder)
    for path in removed:
        note(tr("Removed {path}", path=path))
    if not removed:
        note(tr("Nothing in {folder} was written by ktb-addin.", folder=folder))


def doctor(
    excel: Annotated[
        bool, typer.Option("--excel", help="Also run every formula in a separate Excel, and write a short report.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="With --excel: the report, a .txt. Default beside the log.")
    ] = None,
    timeout: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0.01, max=3600, help="With --excel: the time limit for the test in Excel."),
    ] = 300,
) -> None:
    """Check each link from Excel to a number, and give the remedy for what fails."""
    from addin.excel.doctor import Finding, Status, examine, lines_of, trial, trial_report
    from addin.log import log_path

    def shown(findings: Iterable[tuple[str, Finding]]) -> list[tuple[str, Finding]]:
        seen = []
        for link, finding in findings:
            for line in lines_of(link, finding):
                note(line)
            seen.append((link, finding))
        return seen

    if output and not excel:
        raise Impossible("--output", tr("a report is written only for the test in Excel; give --excel too"))
    report = trial_report.prepare(output) if excel else None
    links, steps = shown(examine()), []
    if report:
        note(tr("Starting a separate Excel, for at most {seconds:g} seconds. Yours is left alone.", seconds=timeout))
        steps = shown(trial.run(timeout))
        trial_report.write(report, links, steps)
        note(tr("Wrote {output}. It holds none of the desk's data, so it can be sent on.", output=report))
    note(tr("Unexpected failures are logged in {log_path}", log_path=log_path()))
    if failed := dict.fromkeys(link for link, finding in (*links, *steps) if finding.status is Status.FAIL):
        raise Impossible(
            "", tr("failed: {checks}; fix the first, then run 'ktb doctor' again", checks=", ".join(failed))
        )


def serve() -> None:
    """Run the server for an add-in installed with --attach, until Ctrl+C."""
    from addin.excel import installation, server
    from addin.excel.launch import ATTACH_CLSID

    if not installation.on_windows():
        raise Impossible(
            "", tr("the server needs Windows, where Excel reaches it over COM; run it on the PC with Excel")
        )
    note(tr("Serving Excel. Leave this window open; Ctrl+C stops it."))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # xlwings waits inside Windows, where Python's handler never runs
    server.serve(ATTACH_CLSID)


def _startup_folder(instead: str) -> Path:
    from addin.excel.installation import startup_folder

    folder = startup_folder()
    if folder is None:
        raise Impossible(
            "", tr("the add-in runs in Excel for Windows, whose XLSTART folder is not here; {instead}", instead=instead)
        )
    return folder
