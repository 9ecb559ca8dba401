"""Worksheet features that XlsxWriter has no public method for."""

import re
from typing import Any

from xlsxwriter.utility import xl_range
from xlsxwriter.worksheet import Worksheet as PlainWorksheet

_NO_FORMULA = "NO_FORMULA"
_EMPTY_RESULT = re.compile(rb'(<c r="\w+"(?: s="\d+")?)((?: cm="1")?>(?:<f\b[^<]*</f>)?<v></v>)')


class Worksheet(PlainWorksheet):
    def write_result(self, row: int, column: int, result: str, look: Any) -> None:
        """Writes a result with no formula: a real error (as text it would sum as zero), or an empty text in a spill."""
        self.write_formula(row, column, _NO_FORMULA, look, str(result))

    def write_spill(self, corners: tuple[int, int, int, int], formula: str, look: Any, value: Any) -> None:
        """Writes only a spill's first cell, since XlsxWriter would fill the whole range with zeros."""
        row, column = corners[:2]
        self.write_dynamic_array_formula(row, column, row, column, formula, look, value)
        self.table[row][column] = self.table[row][column]._replace(range=xl_range(*corners))

    def restyle(self, row: int, column: int, look: Any) -> None:
        self.table[row][column] = self.table[row][column]._replace(format=look)

    def _xml_formula_element(self, formula: str, result: Any, attributes: Any = ()) -> None:
        if formula != _NO_FORMULA:
            super()._xml_formula_element(formula, result, attributes)
            return
        self._xml_start_tag("c", attributes)
        self._xml_data_element("v", result)
        self._xml_end_tag("c")


def with_empty_results_as_text(sheet: bytes) -> bytes:
    """Marks empty results as text. XlsxWriter gives them no type, and Excel then treats them as never calculated."""
    return _EMPTY_RESULT.sub(rb'\1 t="str"\2', sheet) if b"<v></v>" in sheet else sheet


def style_index(look: Any) -> int:
    """A format's index in the cells' XML. Asking for it also adds the format to the file."""
    return look._get_xf_index()
