"""A small file of positions, the table that the ribbon makes of it, and ways to read that table."""

from tests.addin.excel.ribbon import YES
from tests.addin.excel.vba import to_python

THREE, FIVE = "국고03875-2612(23-10)", "국고03500-2809(23-6)"
HEADINGS = "펀드,종목명,매매구분,액면(억),수익률(%)\n"
TWO_ROWS = HEADINGS + "가,23-10,매수,300,3.224\n나,23-6,매도,150,3.252\n"
UNSAVED = (YES, "")
"""The guessed layout is right, and is given no name."""
IMPORTED = (
    ("instrument", "quantity", "yield", "price", "펀드"),
    (THREE, 3e10, 0.03224, None, "가"),
    (FIVE, -1.5e10, 0.03252, None, "나"),
)


def rows(excel):
    found = excel.range("A1").sheet.vba_get("ListObjects").vba_get("Item", [1])
    return to_python(found.vba_get("Range").vba_get("Value2"))


def above(excel):
    """The file, the options, the summary, the warning and the notes."""
    top = excel.app.evaluate("ActiveSheet.ListObjects(1).Range.Row")
    return [text for [text] in excel.cells(f"B1:B{top - 1}")]


def does(excel, *statements):
    name = f"User{len(excel.app.interpreter.modules)}"
    excel.app.add_module("\n".join([f"Sub {name}Does()", *statements, "End Sub"]), name=name)
    excel.app.run(f"{name}Does")
