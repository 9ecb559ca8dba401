"""Python's side of the ribbon's buttons. Only the server imports this, when the VBA first asks for `click`."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from addin.engine.registry import formulas
from addin.excel import doctor
from addin.excel.imports.proposals import ask_kind, kind_chosen, propose, save_layout
from addin.excel.imports.reply import as_entry, import_file
from addin.excel.report_steps import report_step
from addin.excel.sheet_templates import template_bytes
from addin.excel.values_copy import as_values
from addin.files.atomic import write_atomically
from addin.files.protection import drm_reason, is_under_drm
from addin.log import log_fault, make_log_folder
from addin.udfs import for_vba
from pricing import messages
from pricing.errors import Impossible, PricingError, Unreadable
from pricing.messages import speaking, tr

DONE, REFUSED = 0, 1


@for_vba
def click(request: Sequence[Any], language: str) -> list[Any]:
    """Runs an action, given its name and arguments. It returns `DONE` and the results, or `REFUSED` and the reason."""
    action, *args = request
    with speaking(language):
        try:
            return [DONE, *_ACTIONS[action](*args)]
        except PricingError as problem:
            return [REFUSED, str(problem)]
        except Exception as fault:
            reason = tr(
                "internal error in {name}: {fault!r}; {where}", name=action, fault=fault, where=log_fault(action)
            )
            return [REFUSED, reason]


def _scratch(name: str) -> Path:
    """A path for a scratch workbook. It is beside the log, as Excel opens some temporary folders in Protected View."""
    return make_log_folder("sheets") / name


def _template(kind: str) -> list[str]:
    content, path = template_bytes(kind), _scratch(f"{kind}.xlsx")
    write_atomically(path, content)
    return [str(path)]


def _describe(text: str) -> list[str]:
    """What each formula in a cell's text does, and the first one's arguments."""
    known, side = formulas(), messages.language()
    used = [known[name] for name in dict.fromkeys(re.findall(r"(\w+)\(", text.upper())) if name in known]
    if not used:
        return [tr("This cell holds no KTB formula.")]
    lines = [f"{formula.signature}\n{getattr(formula.help, side)}\n" for formula in used]
    lines += [f"{arg.name}: {getattr(arg.help, side)}" for arg in used[0].args if len(used) == 1]
    return ["\n".join(lines).rstrip()]


def _scratch_copy() -> Path:
    return _scratch(f"copy-{os.getpid()}.tmp")


def _plan_copy(target: str, workbook: str) -> list[Any]:
    """Where Excel is to save its copy, and whether the target exists."""
    path = Path(target)
    if path.suffix.lower() != ".xlsx":
        raise Impossible("", tr("{path} does not end in .xlsx; choose a name that does", path=path))
    if path.exists() and os.path.exists(workbook) and path.samefile(workbook):
        raise Impossible("", tr("{path} is this workbook itself; choose another name for the copy", path=path))
    _scratch_copy().unlink(missing_ok=True)
    return [str(_scratch_copy()), path.exists()]


def _save_values(target: str) -> list[str]:
    try:
        if is_under_drm(content := _scratch_copy().read_bytes()):
            remedy = tr("save a copy in Excel, and in it paste each sheet over itself as values")
            raise Unreadable(tr("Excel's copy"), drm_reason(content, remedy))
        write_atomically(Path(target), as_values(content))
    finally:
        _scratch_copy().unlink(missing_ok=True)
    return [tr("Wrote {output}.", output=target)]


def _doctor() -> list[Any]:
    """The findings as rows for a sheet, a verdict, and whether any failed."""
    findings = list(doctor.examine(from_excel=True))
    rows = [[finding.status.word, link, finding.detail, finding.cure] for link, finding in findings]
    failed = [link for link, finding in findings if finding.status is doctor.Status.FAIL]
    verdict = tr("No check failed.")
    if failed:
        verdict = tr(
            "These checks failed: {failed}. The sheet gives the remedies.", failed=", ".join(dict.fromkeys(failed))
        )
    return [[list(map(as_entry, row)) for row in rows], verdict, bool(failed)]


_ACTIONS: dict[str, Callable[..., Sequence[Any]]] = {
    "template": _template,
    "ask_kind": ask_kind,
    "kind": kind_chosen,
    "propose": propose,
    "save_layout": save_layout,
    "import": import_file,
    "describe": _describe,
    "plan_copy": _plan_copy,
    "save_values": _save_values,
    "doctor": _doctor,
    "report": report_step,
}
