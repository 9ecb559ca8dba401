"""An Excel file as the parts of its zip."""

import io
import re
import zipfile
from collections.abc import Mapping

TYPES = "[Content_Types].xml"
WORKBOOK = "xl/workbook.xml"
WORKBOOK_RELATIONSHIPS = "xl/_rels/workbook.xml.rels"
PLAIN = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
MACRO_ENABLED = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def read_parts(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def packaged(parts: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        for name, part in parts.items():
            package.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def remove_parts(parts: dict[str, bytes], pattern: str) -> None:
    """Removes the parts whose names match, with their content types and the relationships to them."""
    for name in [name for name in parts if re.fullmatch(pattern, name)]:
        del parts[name]
        path = re.escape(name.removeprefix("xl/").encode())
        mention = re.compile(rb'<(?:Override|Relationship) [^>]*="/?(?:xl/)?%s"[^>]*>' % path)
        for listing in (TYPES, "_rels/.rels", WORKBOOK_RELATIONSHIPS):
            parts[listing] = mention.sub(b"", parts[listing])


def remove_links(parts: dict[str, bytes]) -> None:
    """Removes the links to other files, including the add-in."""
    remove_parts(parts, "xl/externalLinks/.*")
    parts[WORKBOOK] = re.sub(rb"(?s)<externalReferences>.*</externalReferences>", b"", parts[WORKBOOK])
