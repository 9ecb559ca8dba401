"""Files of text, in any usual encoding: delimited, JSON, or the HTML table that some sites call an .xls."""

import codecs
import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from html.parser import HTMLParser
from itertools import chain, islice
from typing import Any

from addin.cells.grid import MAX_CELLS
from addin.files.pages import Merged, Page, refuse_large_table
from addin.files.protection import drm_refusal, has_control_letters, refuse_protected
from addin.files.settings import FileOptions
from pricing.errors import Unreadable
from pricing.messages import tr

_MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_SHEET_ROWS = 1_048_576  # Excel may save every one of them, empty
_SAMPLE_LINES = 60
_HANGUL = re.compile("[가-힣]")
_PART = 100_000


def text_page(name: str, content: bytes, options: FileOptions) -> Page:
    refuse_protected(name, content)
    text = _decode(name, content, options)
    start = text[:2000].lstrip().lower()
    if has_control_letters(start):
        raise drm_refusal(name, content)
    if name.lower().endswith(".json") or re.match(r"\{|\[\s*[{\]]", start):
        return _json_page(name, text)
    if re.match(r"<(\?xml|!doctype|!--|html|head|meta|style|body|table)", start):
        return _html_page(name, text)
    refuse_large_table(name, max(text.count("\n"), text.count("\r")) - _SHEET_ROWS, 0)
    return Page.of(name, _delimited_rows(name, text), delimited=True)


def _place(name: str, line: int) -> str:
    return tr("{name}, line {line}", name=name, line=line)


def _decode(name: str, content: bytes, options: FileOptions) -> str:
    flag = f"{options.prefix}encoding"
    encoding = next((known for mark, known in _MARKS.items() if content.startswith(mark)), options.encoding)
    if not encoding and b"\0" not in content[:2000]:
        with suppress(UnicodeDecodeError):
            return content.decode("utf-8")
    try:
        return content.decode(encoding or _unmarked_encoding(content))
    except UnicodeDecodeError as problem:
        line = content.count(b"\n", 0, problem.start) + 1
        reason = tr(
            "byte {byte:#x} is not {encoding} text; give {flag}, or open it in Excel and save it as .xlsx or CSV",
            byte=problem.object[problem.start],
            encoding=problem.encoding,
            flag=flag,
        )
        raise Unreadable(_place(name, line), reason) from None
    except (LookupError, UnicodeError):
        raise Unreadable(
            flag, tr("'{encoding}' is unknown; use one such as utf-8, cp949 or cp1252", encoding=encoding)
        ) from None


def _unmarked_encoding(content: bytes) -> str:
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if abs(even - odd) > len(content[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as problem:
        near = content[max(problem.start - 5000, 0) : problem.start + 5000].decode("utf-8", "replace")
        if len(_HANGUL.findall(near)) < near.count("\ufffd"):  # else it is UTF-8 with a stray byte
            return "cp949"
    return "utf-8"


def _delimited_rows(name: str, text: str) -> Iterator[tuple[int, list[str]]]:
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] in ",;\t|" else _delimiter(text)
    refuse_large_table(name, 1, text.count(delimiter) // 4)  # at once; the exact count comes row by row
    lines = chain.from_iterable(io.StringIO(part, newline="") for part in _parts(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        if declared:
            next(reader)
            line = reader.line_num + 1
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as problem:
        reason = tr("a quotation mark is unmatched or a field is too long ({problem}); fix the line", problem=problem)
        raise Unreadable(_place(name, line), reason) from None


def _parts(text: str) -> Iterator[str]:
    """Of whole lines. One StringIO would hold all the text again, at four bytes a letter."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _PART) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _delimiter(text: str) -> str:
    """The one that splits the most lines into the same number of fields."""
    length = _PART if text.count("\n", 0, _PART) > 4 * _SAMPLE_LINES else 10 * _PART
    lines = list(islice(filter(str.strip, re.sub(r'"[^"]*"', "", text[:length]).splitlines()), _SAMPLE_LINES))
    lines = [re.sub(r"(?<=\d),(?=\d)", "", line) if re.search(r"\t|;.*;|\d;", line) else line for line in lines]

    def agreement(delimiter: str) -> int:
        return max(Counter(filter(None, (line.count(delimiter) for line in lines))).values(), default=0)

    best = max("\t;,|", key=agreement)
    return best if agreement(best) else ","


def _json_page(name: str, text: str) -> Page:
    """A list of records, alone or inside an object as KRX has it. A record's line is its number in the list."""
    refuse_large_table(name, text.count("{"), 0)
    refuse_large_table(name, 1, text.count(",") // 4)
    try:
        records = _records(json.loads(text, parse_int=float))
    except json.JSONDecodeError as problem:
        reason = tr("it is not valid JSON ({cause}); download it again", cause=problem.msg)
        raise Unreadable(_place(name, problem.lineno), reason) from None
    except RecursionError:
        records = []
    if not records:
        raise Unreadable(
            name, tr("it holds no list of records; download it again, for a day on which the market was open")
        )
    keys = list(dict.fromkeys(key for record in records for key in record))
    refuse_large_table(name, len(records), len(keys))
    return Page.of(name, enumerate([keys, *([record.get(key) for key in keys] for record in records)]))


def _records(node: Any) -> list[dict[str, Any]]:
    if isinstance(node, dict):
        return max(map(_records, node.values()), key=len, default=[])
    return node if isinstance(node, list) and all(isinstance(record, dict) for record in node) else []


def _html_page(name: str, text: str) -> Page:
    refuse_large_table(name, 1, text.count("<") // 4)
    table = _HtmlTable(name)
    table.feed(text)
    if not table.rows or "urn:schemas-microsoft-com:office:spreadsheet" in text[:2000]:
        raise Unreadable(
            name, tr("it is a web page or XML with no plain table; open it in Excel and save it as .xlsx or CSV")
        )
    return Page.of(name, enumerate(table.rows, start=1))._replace(merged=table.merged)


class _HtmlTable(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.rows: list[list[str]] = []
        self.merged: list[Merged] = []
        self._merged_until: dict[int, int] = {}
        self._open: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self._open = None
        elif tag in ("td", "th") and self.rows:
            row = self.rows[-1]
            while self._merged_until.get(len(row), 0) >= len(self.rows):
                row.append("")
            spans = {key: min(int(value[:9]), MAX_CELLS) for key, value in attrs if value and value.isdecimal()}
            self._open, across = len(row), max(spans.get("colspan", 1), 1)
            refuse_large_table(self.name, len(self.rows), len(row) + across)
            line, down = len(self.rows), max(spans.get("rowspan", 1), 1)
            if across * down > 1:
                self.merged.append(Merged(range(line, line + down), range(len(row), len(row) + across)))
            for column in range(len(row), len(row) + across):
                self._merged_until[column] = line + down - 1
                row.append("")
        elif tag == "br":
            self.handle_data("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._open = None

    def handle_data(self, data: str) -> None:
        if self._open is not None:
            self.rows[-1][self._open] += data
