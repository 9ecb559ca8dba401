"""A workbook without its formulas and macros. Each cell keeps its saved value, and all else stays byte for byte."""

import re
import zipfile
import zlib

from addin.excel.package import MACRO_ENABLED, PLAIN, TYPES, WORKBOOK, packaged, read_parts, remove_links, remove_parts
from pricing.errors import Unreadable
from pricing.messages import tr
from workbooks.add_in_link import is_sheet

_CELLS = re.compile(rb"<sheetData>.*</sheetData>", re.DOTALL)
_CELL_FORMULA = re.compile(rb"<f\b[^>]*/>|<f\b[^>]*>[^<]*</f>")
_SPILL_MARK = re.compile(rb'(<c [^>]*?) cm="\d+"')
_TABLE_FORMULA = re.compile(
    rb'<(calculatedColumnFormula|totalsRowFormula)\b[^>]*>[^<]*</\1>| totalsRowFunction="\w+"',
)
_NEEDS_FORMULAS_OR_VBA = r"xl/((calcChain|volatileDependencies)\.xml|(_rels/)?vbaProject.*)|customUI/.*"
_MACRO = re.compile(rb'(<[^<>]*?) macro="[^"]+"|<(\w+:FmlaMacro)>[^<]*</\2>')
"""What a shape or a control runs when it is clicked."""
_USES_A_LINK = re.compile(rb'\[[1-9]\d*\](?!")')  # a button's or a comment's colour ends in a number in brackets too


def as_values(workbook: bytes) -> bytes:
    """An .xlsx, from an .xlsx or .xlsm."""
    parts = _parts_of(workbook)
    uses_links = False
    for name, part in parts.items():
        if is_sheet(name):
            part = _CELLS.sub(lambda cells: _SPILL_MARK.sub(rb"\1", _CELL_FORMULA.sub(b"", cells[0])), part)
        elif name.startswith("xl/tables/"):
            part = _TABLE_FORMULA.sub(b"", part)
        if name == WORKBOOK or name.startswith(("xl/worksheets/", "xl/charts/", "xl/drawings/")):
            if b' macro="' in part or b"FmlaMacro" in part:
                part = _MACRO.sub(rb"\1", part)
            uses_links |= bool(_USES_A_LINK.search(_CELLS.sub(b"", part)))
        parts[name] = part
    remove_parts(parts, _NEEDS_FORMULAS_OR_VBA)
    if not uses_links:  # a defined name or a chart may use one. An unused link would make the copy ask for the add-in
        remove_links(parts)
    parts[TYPES] = re.sub(rb"<Default [^>]*vbaProject[^>]*>", b"", parts[TYPES].replace(MACRO_ENABLED, PLAIN))
    return packaged(parts)


def _parts_of(workbook: bytes) -> dict[str, bytes]:
    try:
        parts = read_parts(workbook)
    except (zipfile.BadZipFile, zlib.error):
        parts = {}
    is_plain = any(kind in parts.get(TYPES, b"") for kind in (PLAIN, MACRO_ENABLED))
    if not is_plain or WORKBOOK not in parts or any(name.startswith("xl/macrosheets/") for name in parts):
        raise Unreadable(
            "", tr("only an .xlsx or .xlsm that is not encrypted can be copied as values; save it as one first")
        )
    return parts
