"""Workbooks, .xlsx and .xls, including the slightly broken ones that Excel opens without complaint."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from typing import IO, Any

from addin.cells.grid import MAX_CELLS
from addin.files.number_formats import NumberFormats
from addin.files.pages import Merged, Page, column_index, refuse_large_file, refuse_large_table
from addin.files.protection import ZIP, refuse_protected
from addin.files.settings import FileOptions
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.findings import some
from pricing.messages import tr

_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_CHUNK = 2_000_000


def workbook_pages(name: str, content: bytes, options: FileOptions) -> list[Page]:
    """The visible sheets, or the one that is asked for."""
    is_archive = content.startswith(ZIP)
    for read in (_with_calamine, _with_openpyxl) if is_archive else (_with_calamine,):
        try:
            if is_archive and read is _with_calamine:
                _refuse_large_archive(name, content)
            pages = read(name, content, options)
            return (
                [page._replace(formats=NumberFormats(content, page.sheet)) for page in pages] if is_archive else pages
            )
        except (PricingError, KeyboardInterrupt):
            raise
        except BaseException:  # each library has errors of its own, and calamine's panics are no Exception
            continue
    refuse_protected(name, content)
    raise _damaged(name)


def _damaged(name: str) -> Unreadable:
    return Unreadable(
        name, tr("it is damaged or is not a workbook; open it in Excel, and save it again or use KTB > Selection")
    )


def _refuse_large_archive(name: str, content: bytes) -> None:
    """Before a library sees it. Reading each part to its end also proves that its declared size is true."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            refuse_large_file(name, sum(part.file_size for part in archive.infolist()), unpacked=True)
            for part in archive.infolist():
                with archive.open(part) as file:
                    _refuse_distant_cells(name, file)
    except PricingError:
        raise
    except Exception:
        raise _damaged(name) from None


def _refuse_distant_cells(name: str, file: IO[bytes]) -> None:
    """calamine sets memory aside for every cell up to the furthest, so one in the last corner would exhaust it."""
    height, width, tail = 0, 0, b""
    while chunk := file.read(_CHUNK):
        if cells := _FILLED_CELL.findall(tail + chunk):
            columns, rows = map(set, zip(*cells, strict=True))
            height, width = (
                max(height, *map(int, rows)),
                max(width, *(column_index(letters.decode()) + 1 for letters in columns)),
            )
            refuse_large_table(name, height, width)
        tail = chunk[-500:]


def _with_calamine(name: str, content: bytes, options: FileOptions) -> list[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    pages, hidden = [], [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
    for title, label in _wanted(name, {s.name: s.visible == SheetVisibleEnum.Visible for s in sheets}, options):
        sheet = workbook.get_sheet_by_name(title)
        refuse_large_table(label, sheet.total_height, sheet.total_width)
        top, left = sheet.start or (0, 0)
        rows = sheet.to_python(skip_empty_area=False) if top or left else sheet.iter_rows() if sheet.start else []
        merged = [
            Merged(range(first[0] + 1, last[0] + 2), range(first[1], last[1] + 1))
            for first, last in sheet.merged_cell_ranges or ()
        ]
        pages.append(Page.of(label, enumerate(rows, start=1))._replace(merged=merged, sheet=title, hidden=hidden))
    return pages


def _with_openpyxl(name: str, content: bytes, options: FileOptions) -> list[Page]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        pages = []
        for title, label in _wanted(name, {s.title: s.sheet_state == "visible" for s in workbook.worksheets}, options):
            workbook[title].reset_dimensions()  # exports declare a wrong size
            pages.append(
                Page.of(label, _numbered(label, workbook[title].iter_rows(values_only=True)))._replace(sheet=title)
            )
    return pages


def _numbered(name: str, rows: Iterable[Sequence[Any]]) -> Iterable[tuple[int, Sequence[Any]]]:
    cells = 0
    for line, row in enumerate(rows, start=1):
        cells += len(row) + 1
        if cells > 4 * MAX_CELLS:
            raise Impossible(
                name,
                tr(
                    "it is past the limit of {max_cells:,} cells; delete its empty rows and columns",
                    max_cells=MAX_CELLS,
                ),
            )
        yield line, row


def _wanted(name: str, visible: dict[str, bool], options: FileOptions) -> list[tuple[str, str]]:
    """Each sheet to read, with its name for messages."""
    titles = [title for title, shown in visible.items() if shown]
    if options.sheet is not None:
        titles = [title for title in visible if title.strip().casefold() == options.sheet.strip().casefold()]
        if not titles:
            raise Missing(
                f"{options.prefix}sheet",
                tr(
                    "{name} has no sheet '{sheet}'; use {sheets}",
                    name=name,
                    sheet=options.sheet,
                    sheets=some(list(visible), 20),
                ),
            )
    return [(title, f"{name}[{title}]" if len(visible) > 1 else name) for title in titles]
