"""`ktb data import`: a file is read and checked whole, and only then is anything stored."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from addin.commands.findings import Checks, conclude
from addin.commands.output import Format
from addin.desk import changes, master_changes, store
from addin.desk.folder import provisional_folder
from addin.desk.issues import ISSUES
from addin.desk.listed import BadRows
from addin.files.settings import FileOptions
from addin.tables.desk_data import read_issues, read_list, subject_of
from pricing.errors import Unreadable
from pricing.findings import Finding, Severity
from pricing.messages import tr


class Request(NamedTuple):
    file: Path
    topic: str | None
    options: FileOptions
    day: date | None
    replace: bool
    as_given: bool
    prune: bool


@provisional_folder()
def run_import(request: Request, checks: Checks) -> tuple[list[str], list[Finding]]:
    """Returns lines that say what changed, and the findings. Under `--strict`, a warning stops the whole import."""
    try:
        storing, findings = _checked(request)
    except BadRows as refusal:
        conclude(refusal.findings, checks, Format.TABLE, verdict=refusal.reason)
        raise
    if checks.strict and any(each.severity is Severity.WARNING for each in findings):
        conclude(findings, checks, Format.TABLE)
    return storing(), findings


def _checked(request: Request) -> tuple[Callable[[], list[str]], list[Finding]]:
    file, topic, options, day, replace, as_given, prune = request
    if topic not in (None, "master", *store.SUBJECTS):
        raise Unreadable(
            "--as", tr("'{value}' is unknown; use one of {known}", value=topic, known=", ".join(store.SUBJECTS))
        )
    subject = store.SUBJECTS.get(topic, ISSUES) if topic else subject_of(file, options)
    if subject is not ISSUES:
        if prune:
            raise Unreadable("--prune", tr("it applies only to the security master; leave it out"))
        entries, findings = read_list(file, subject, options, is_told=bool(topic))
        return partial(changes.add, subject, entries), findings
    listed = read_issues(file, options, day)
    if prune or topic == "master" or master_changes.belongs_in_master(listed):
        entries, known = master_changes.entries_of(listed)
        findings = [*listed.findings, *master_changes.doubts(entries)]
        return partial(master_changes.import_master, entries, known, prune), findings
    return partial(changes.add, ISSUES, master_changes.own_issues_of(listed), replace, as_given), list(listed.findings)
