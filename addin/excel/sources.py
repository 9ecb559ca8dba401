"""The add-in's VBA: the modules under `vba`, filled in from the registry and for one Python."""

import hashlib
import re
from importlib import resources
from itertools import starmap
from string import Formatter
from typing import NamedTuple

from addin.cells.errors import ERROR_NAMES, MAX_TEXT, OMITTED
from addin.cells.grid import MAX_CELLS, MAX_ROWS
from addin.engine.declaration import Formula
from addin.engine.registry import formulas
from addin.engine.relay import SEPARATOR
from addin.engine.vba_names import parameter_name
from addin.excel.help_sheet import help_rows
from addin.excel.launch import Launch
from addin.excel.ribbon import BUTTONS, LABELS, ribbon_xml
from addin.excel.wording import MESSAGES, NO_ANSWER
from pricing.messages import LANGUAGE_VARIABLE, translated
from workbooks.add_in_link import ADDIN_NAME, ADDIN_SHEET
from workbooks.sheets import selftest
from workbooks.workbook import MARK

PAUSE_SECONDS = 10
"""How long calls fail at once after the server has failed to start."""

_CHARACTERS_A_LINE = 150  # five times as many once escaped, and a line stops at 1,023
_STAMP = re.compile(r"^' Written by ktb-addin \((launch|attach) ([0-9a-f]{16})\)", re.MULTILINE)
_CLASS_PREAMBLE = "VERSION 1.0 CLASS\nBEGIN\n  MultiUse = -1  'True\nEND\n"
_CLASS_ATTRIBUTES = "".join(
    f"Attribute VB_{name} = False\n" for name in ("GlobalNameSpace", "Creatable", "PredeclaredId", "Exposed")
)


class Stamp(NamedTuple):
    """The comment at the top of each module, which marks it as ours and tells what it was built from."""

    attach: bool
    fingerprint: str

    @classmethod
    def read(cls, source: str) -> "Stamp | None":
        found = _STAMP.search(source)
        return cls(found[1] == "attach", found[2]) if found else None

    def __str__(self) -> str:
        return f"' Written by ktb-addin ({'attach' if self.attach else 'launch'} {self.fingerprint}). Do not edit."


def vba_sources(launch: Launch) -> dict[str, str]:
    """Each module by its file's name, as the VBA editor would export it."""
    fields = _fields(launch)
    bodies = {
        name: re.sub(r"\{\{(\w+)\}\}", lambda field: fields[field[1]], text) for name, text in templates().items()
    }
    stamp = Stamp(launch.attach, hashlib.sha256(repr((bodies, ribbon_xml(), help_rows())).encode()).hexdigest()[:16])
    return {name: f"{_header(name)}{stamp}\n{body}".replace("\n", "\r\n") for name, body in bodies.items()}


def templates() -> dict[str, str]:
    files = (file for file in (resources.files(__package__) / "vba").iterdir() if file.name.endswith((".bas", ".cls")))
    return dict(sorted((file.name, file.read_text("ascii")) for file in files))


def vba_text(text: str) -> str:
    """An ASCII expression for any text.

    >>> print(vba_text("C:/ktb"), vba_text('국 "A~1"'))
    "C:/ktb" KtbText("~AD6D ~0022A~007E1~0022")
    """
    starts = range(0, len(text) or 1, _CHARACTERS_A_LINE)
    pieces = (re.sub(r'[^ -}]|"', _escaped, text[start : start + _CHARACTERS_A_LINE]) for start in starts)
    literal = " & _\n        ".join(f'"{piece}"' for piece in pieces)
    return f"KtbText({literal})" if "~" in literal else literal


def _escaped(character: re.Match[str]) -> str:
    return "~" + character[0].encode("utf-16-be", "surrogatepass").hex("~", 2).upper()


def _header(file_name: str) -> str:
    name, _, suffix = file_name.partition(".")
    named = f'Attribute VB_Name = "{name}"\n'
    return _CLASS_PREAMBLE + named + _CLASS_ATTRIBUTES if suffix == "cls" else named


def _fields(launch: Launch) -> dict[str, str]:
    known = formulas().values()
    return {
        "dll64": launch.dll_name(64),
        "dll32": launch.dll_name(32),
        "dll_folder": vba_text(launch.dll_folder.rstrip("\\")),
        "command": vba_text(launch.command),
        "attached": str(launch.attach),
        "language_variable": LANGUAGE_VARIABLE,
        "messages": "\n\n".join(starmap(_message, (MESSAGES | {"NoAnswer": NO_ANSWER[launch.attach]}).items())),
        "pause_seconds": str(PAUSE_SECONDS),
        "omitted": str(OMITTED),
        "max_rows": str(MAX_ROWS),
        "max_cells": str(MAX_CELLS),
        "separator": str(ord(SEPARATOR)),
        "error_names": f"|{'|'.join(ERROR_NAMES.values())}|",
        "formula_names": vba_text(",".join(formulas())),
        "mark": MARK,
        "addin_name": ADDIN_NAME,
        "help_sheet": ADDIN_SHEET,
        "workings_sheet": selftest.WORKINGS,
        "verdict_sheet": selftest.SHEET,
        "verdict_cell": selftest.VERDICT,
        "labels": _cases({name: f"text = {_both(label)}" for name, label in LABELS.items()}),
        "tips": _cases({button.name: f"text = {_both(button.tip)}" for button in BUTTONS}),
        "actions": _cases({button.name: button.action for button in BUTTONS}),
        "wrappers": "\n\n".join(map(_wrapper, known)),
    }


def _wrapper(formula: Formula) -> str:
    parameters = ", ".join(f"{'Optional ' * arg.optional}{parameter_name(arg.name)} As Variant" for arg in formula.args)
    names = ", ".join(parameter_name(arg.name) for arg in formula.args)
    labels = ",".join(arg.label for arg in formula.args)
    body = f'KtbCall("{formula.name}", "{labels}", Array({names}))'
    if formula.name == "KTB_WHY":
        body = f"KtbExplain({names})"
    return f"Public Function {formula.name}({parameters}) As Variant\n    {formula.name} = {body}\nEnd Function"


def _both(english: str) -> str:
    korean = translated(english, "ko")
    return f"KtbWorded({vba_text(english[:MAX_TEXT])}, _\n        {vba_text(korean[:MAX_TEXT])})"


def _cases(statements: dict[str, str]) -> str:
    return "\n".join(f'        Case "{name}"\n            {statement}' for name, statement in statements.items())


def _message(name: str, english: str) -> str:
    """A function whose parameters are the placeholders, in the order that the English has them."""
    korean, fields = translated(english, "ko"), _placeholders(english)
    if set(_placeholders(korean)) != set(fields):  # a user's own correction may have a typo
        korean = english
    parameters = ", ".join(f"ByVal the_{field} As String" for field in fields)
    body = f"KtbSay{name} = KtbWorded({_filled(english)}, _\n        {_filled(korean)})"
    return f"Public Function KtbSay{name}({parameters}) As String\n    {body}\nEnd Function"


def _placeholders(template: str) -> list[str]:
    try:
        return list(dict.fromkeys(field for _, field, _, _ in Formatter().parse(template) if field is not None))
    except ValueError:
        return ["{"]


def _filled(template: str) -> str:
    pieces = ((text and vba_text(text), field and f"the_{field}") for text, field, _, _ in Formatter().parse(template))
    return " & _\n        ".join(" & ".join(filter(None, piece)) for piece in pieces)
