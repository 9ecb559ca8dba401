"""Telling a file under document security (DRM) from one with a password, and both from one that is merely damaged.

Korean firms' DRM encrypts whatever an Office process writes, CSV too, and only Excel can read the result. So saving
such a file again is no remedy.
"""

import codecs
import re

from pricing.errors import Unreadable
from pricing.messages import tr

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_NASCA = b"<## NASCA DRM FILE"
_SAMPLE_BYTES = 8192
# One random byte in twelve is among these, and no text has any.
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x19]")
_CONTROL_LETTERS = re.compile(r"[\x01-\x08\x0e-\x19]")
_FEWEST_CONTROLS = 5
_OTHER_FORMATS = {
    b"%PDF": "PDF", b"\x89PNG": "PNG", b"\xff\xd8\xff": "JPEG", b"GIF8": "GIF", b"\x1f\x8b": "gzip",
    b"7z\xbc\xaf": "7z", b"Rar!": "RAR", b"PAR1": "Parquet", b"SQLite format": "SQLite",
}  # fmt: skip
_RIGHTS_MANAGED, _ENCRYPTED = (name.encode("utf-16-le") for name in ("DRMEncryptedTransform", "EncryptedPackage"))
_XLS_RIGHTS_MANAGED = "\tDRMContent".encode("utf-16-le")
_XLS_PASSWORD = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00", re.DOTALL)
"""The record that begins an .xls workbook, and then FILEPASS."""


class UnderDrm(Unreadable):
    """Nothing can be known of what such a file holds."""


def is_under_drm(content: bytes) -> bool:
    """Only NASCA and Microsoft's rights management mark their files. Other products' are plain binary."""
    if content.startswith(COMPOUND_FILE):
        return _RIGHTS_MANAGED in content or _XLS_RIGHTS_MANAGED in content
    return content.startswith(_NASCA) or (not content.startswith((ZIP, *_OTHER_FORMATS)) and _is_binary(content))


def refuse_protected(name: str, content: bytes) -> None:
    """Raises for a file that a user exported, if it is under DRM, has a password or is of another format."""
    if is_under_drm(content):
        raise drm_refusal(name, content)
    if content.startswith(COMPOUND_FILE) and (_ENCRYPTED in content or _XLS_PASSWORD.search(content)):
        reason = tr(
            "it is protected by a password; open it in Excel, and then save a copy with no password or select the"
            " table and use KTB > Selection"
        )
        raise Unreadable(name, reason)
    for mark, kind in _OTHER_FORMATS.items():
        if content.startswith(mark) and (mark == b"%PDF" or _is_binary(content)):
            raise Unreadable(name, tr("it is a {kind} file and not a table; export it as .xlsx or CSV", kind=kind))


def drm_refusal(name: str, content: bytes) -> UnderDrm:
    remedy = tr(
        "for formulas, open it in Excel, select the table and use KTB > Selection; for a command, ask IT to decrypt it"
    )
    return UnderDrm(name, drm_reason(content, remedy))


def refuse_protected_text(name: str, content: bytes) -> None:
    """Raises for one of our own text files, which DRM encrypts when it is edited in Office."""
    if is_under_drm(content):
        remedy = tr("ask IT to release the file, and from then on edit it in Notepad and not in Office")
        raise Unreadable(name, drm_reason(content, remedy))


def drm_reason(content: bytes, remedy: str) -> str:
    if content.startswith((_NASCA, COMPOUND_FILE)):
        return tr(
            "it is encrypted by document security (DRM), and saving it again will not help; {remedy}", remedy=remedy
        )
    return tr(
        "it is neither text nor a workbook, so it is most likely encrypted by document security (DRM), and saving it"
        " again will not help; {remedy}",
        remedy=remedy,
    )


def has_control_letters(text: str) -> bool:
    """Whether it has too many to be text, as binary does when it is decoded."""
    return len(_CONTROL_LETTERS.findall(text)) >= _FEWEST_CONTROLS


def _is_binary(content: bytes) -> bool:
    """UTF-16 is full of control bytes, so a sample that reads as that, with lines or fields in it, is text."""
    sample = content[:_SAMPLE_BYTES]
    if sample.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return False
    if len(_CONTROLS.findall(sample)) < max(_FEWEST_CONTROLS, len(sample) // 200):
        return False
    for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(sample)
        except UnicodeDecodeError:
            continue
        if re.search(r"[\t\n\r,;]", text) and not has_control_letters(text):
            return False
    return True
