"""Error values inside a spill, which XlsxWriter has no call for. As text they would chart and sum as zero."""

from typing import Any

from xlsxwriter.worksheet import Worksheet

_NO_FORMULA = "NO_FORMULA"


class WorksheetWithErrors(Worksheet):
    def write_error(self, row: int, column: int, error: str, look: Any) -> None:
        self.write_formula(row, column, _NO_FORMULA, look, error)

    def _xml_formula_element(self, formula: str, result: Any, attributes: Any = ()) -> None:
        if formula != _NO_FORMULA:
            super()._xml_formula_element(formula, result, attributes)
            return
        self._xml_start_tag("c", attributes)
        self._xml_data_element("v", result)
        self._xml_end_tag("c")
