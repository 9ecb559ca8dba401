"""The KTB tab. Its XML, its labels in both languages and its VBA callbacks are all made from this list."""

from typing import NamedTuple

from pricing.messages import tr_later


class Button(NamedTuple):
    name: str
    image: str
    """The name of one of Office's built-in images."""
    action: str
    """A VBA statement."""
    label: str
    tip: str


class Group(NamedTuple):
    name: str
    label: str
    buttons: tuple[Button, ...]


_REPORT = Button(
    "ktbReport",
    "FilePrintPreview",
    "KtbRunReport",
    tr_later("Daily report"),
    tr_later("Asks for a folder's ktb.toml, writes the report of its latest day, and opens a copy."),
)
_INSERT = (
    Button(
        "ktbBlotter",
        "TableInsert",
        'KtbInsertSheets "blotter"',
        tr_later("Blotter"),
        tr_later("Adds sheets that value the positions you paste in, and show their risk."),
    ),
    Button(
        "ktbHedge",
        "ChartTypeLineInsertGallery",
        'KtbInsertSheets "hedge"',
        tr_later("Hedge"),
        tr_later("Adds a sheet that works out a futures hedge."),
    ),
)
_IMPORT = (
    Button(
        "ktbPositions",
        "ImportExcel",
        'KtbImport "positions"',
        tr_later("Positions"),
        tr_later("Reads a file of positions into a table on a new sheet."),
    ),
    Button(
        "ktbMarket",
        "ImportTextFile",
        'KtbImport "market"',
        tr_later("Market"),
        tr_later("Reads a file of quotes into a table on a new sheet."),
    ),
    Button(
        "ktbHistory",
        "DateAndTimeInsert",
        'KtbImport "history"',
        tr_later("History"),
        tr_later("Reads a file of rates by date into a table on a new sheet."),
    ),
    Button(
        "ktbSelection",
        "TableExcelSpreadsheetInsert",
        "KtbImportSelection",
        tr_later("Selection"),
        tr_later(
            "Reads the selected cells as if they were a file. "
            "Use it for a file that only Excel can open, such as one under document security."
        ),
    ),
    Button(
        "ktbRefresh",
        "RefreshAll",
        "KtbRefreshImports",
        tr_later("Refresh"),
        tr_later("Reads this workbook's imported files again. A table whose file fails keeps its old rows."),
    ),
)
_FORMULAS = (
    Button(
        "ktbExplain",
        "ErrorChecking",
        "KtbExplainCell",
        tr_later("Explain cell"),
        tr_later("Gives the reason for the selected cell's error, and says what its formula does."),
    ),
    Button(
        "ktbRecalculate",
        "CalculateNow",
        "KtbRecalculate",
        tr_later("Recalculate"),
        tr_later("Calculates every formula again, in all open workbooks."),
    ),
    Button(
        "ktbValues",
        "FileSaveAs",
        "KtbSaveValues",
        tr_later("Save as values"),
        tr_later("Saves a copy with no formulas or macros, which anyone can open."),
    ),
)
_CHECK = (
    Button(
        "ktbDoctor",
        "Info",
        "KtbRunDoctor",
        tr_later("Doctor"),
        tr_later("Checks the installation, and gives the remedy for what fails."),
    ),
    Button(
        "ktbSelfTest",
        "AcceptInvitation",
        "KtbRunSelfTest",
        tr_later("Self-test"),
        tr_later("Runs every formula in a new workbook, and compares the results with Python's."),
    ),
)
GROUPS = (
    Group("ktbReportGroup", tr_later("Report"), (_REPORT,)),
    Group("ktbInsertGroup", tr_later("Insert a sheet"), _INSERT),
    Group("ktbImportGroup", tr_later("Import a file"), _IMPORT),
    Group("ktbFormulasGroup", tr_later("Formulas"), _FORMULAS),
    Group("ktbCheckGroup", tr_later("Check"), _CHECK),
)
BUTTONS = tuple(button for group in GROUPS for button in group.buttons)
LABELS = {group.name: group.label for group in GROUPS} | {button.name: button.label for button in BUTTONS}


def ribbon_xml() -> str:
    groups = "".join(
        f'<group id="{group.name}" getLabel="KtbRibbonLabel">{"".join(map(_button, group.buttons))}</group>'
        for group in GROUPS
    )
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
        '<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">'
        f'<ribbon><tabs><tab id="ktbTab" label="KTB">{groups}</tab></tabs></ribbon></customUI>'
    )


def _button(button: Button) -> str:
    callbacks = 'getLabel="KtbRibbonLabel" getSupertip="KtbRibbonTip" onAction="KtbRibbonClick"'
    return f'<button id="{button.name}" imageMso="{button.image}" size="large" {callbacks}/>'
