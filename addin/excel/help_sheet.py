"""The function wizard's help, on a sheet that no user sees. The VBA reads it from there."""

from collections.abc import Mapping
from itertools import chain
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_rowcol_to_cell

from addin.cells.errors import MAX_TEXT
from addin.engine.registry import formulas
from addin.excel.package import TYPES, WORKBOOK, WORKBOOK_RELATIONSHIPS
from workbooks.add_in_link import ADDIN_SHEET

_SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def help_rows() -> list[list[str]]:
    """A formula's name, then in English and in Korean its summary and each argument's hint."""
    return [
        [name, *(text[:MAX_TEXT] for text in chain(formula.help, *(arg.help for arg in formula.args)))]
        for name, formula in formulas().items()
    ]


def as_only_sheet(parts: Mapping[str, bytes]) -> dict[str, bytes]:
    """The package with the help as its only sheet, for pyOpenVBA's empty add-in, whose one sheet is Sheet1."""
    name = ADDIN_SHEET.encode()
    return {
        **parts,
        "xl/worksheets/sheet1.xml": _sheet_xml('<sheetPr codeName="Sheet1"/>'),
        WORKBOOK: parts[WORKBOOK].replace(b'name="Sheet1"', b'name="%s"' % name),
        "docProps/app.xml": parts["docProps/app.xml"].replace(b">Sheet1<", b">%s<" % name),
    }


def as_last_sheet(parts: Mapping[str, bytes]) -> dict[str, bytes]:
    """The package with the help added as its last sheet, for a workbook that XlsxWriter wrote."""
    number = parts[WORKBOOK].count(b"<sheet ") + 1
    path = f"worksheets/sheet{number}.xml"
    added = {f"xl/{path}": _sheet_xml("")}
    for name, end, element in (
        (TYPES, b"</Types>", f'<Override PartName="/xl/{path}" ContentType="{_SPREADSHEET}.worksheet+xml"/>'),
        (
            WORKBOOK_RELATIONSHIPS,
            b"</Relationships>",
            f'<Relationship Id="rIdHelp" Type="{_OFFICE}/worksheet" Target="{path}"/>',
        ),
        (WORKBOOK, b"</sheets>", f'<sheet name="{ADDIN_SHEET}" sheetId="{number}" state="veryHidden" r:id="rIdHelp"/>'),
    ):
        added[name] = parts[name].replace(end, element.encode() + end)
    return {**parts, **added}


def _sheet_xml(properties: str) -> bytes:
    rows = "".join(
        f'<row r="{down + 1}">{"".join(_cell(down, across, text) for across, text in enumerate(row))}</row>'
        for down, row in enumerate(help_rows())
    )
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f"{properties}<sheetData>{rows}</sheetData></worksheet>"
    ).encode()


def _cell(down: int, across: int, text: str) -> str:
    return f'<c r="{xl_rowcol_to_cell(down, across)}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'
