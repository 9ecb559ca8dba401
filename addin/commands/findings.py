"""How every command that reads a file prints what it found: errors, then warnings, then any details asked for."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from addin.commands.output import Format, note
from pricing.errors import Impossible
from pricing.findings import Finding, Severity, in_order
from pricing.messages import tr


class Checks(NamedTuple):
    """The flags `--verbose` and `--strict`."""

    verbose: bool = False
    strict: bool = False


def lines_of(findings: Iterable[Finding]) -> list[str]:
    """All of them in order, for a workbook's notes."""
    return list(dict.fromkeys(each.labelled for each in in_order(findings)))


def print_findings(findings: Iterable[Finding], checks: Checks, form: Format) -> None:
    """Each severity is a paragraph of its own. Errors always go to standard error."""
    findings = list(findings)
    for severity in Severity:
        lines = lines_of(each for each in findings if each.severity is severity)
        if lines and (checks.verbose or severity is not Severity.DETAIL):
            sys.stdout.flush()  # so that a log of both streams has them in order
            for line in ["", *lines] if form is Format.TABLE else lines:
                note(line, Format.CSV if severity is Severity.ERROR else form)


def conclude(
    findings: Iterable[Finding], checks: Checks, form: Format, output: Path | None = None, verdict: str = ""
) -> None:
    """End a command: say what it wrote and found, and fail on an error, or under `--strict` on a warning.

    `verdict` is the last line of a run that has errors.
    """
    findings = in_order(findings)
    if output:
        note(tr("Wrote {output}.", output=output), form)
    print_findings(findings, checks, form)
    severities = [each.severity for each in findings]
    if Severity.ERROR in severities:
        raise Impossible("", verdict or tr("the figures cannot be relied on until the errors above are corrected"))
    if checks.strict and Severity.WARNING in severities:
        raise Impossible("--strict", tr("there are warnings; resolve them, or leave this flag out"))
