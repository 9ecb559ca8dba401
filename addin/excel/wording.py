"""The VBA's own messages. Each becomes a function, `KtbSay` and its name, whose parameters are its placeholders."""

from addin.functions.help import NO_REASON
from pricing.messages import tr_later

NO_ANSWER = {
    False: tr_later("Python does not answer; run 'ktb doctor', then press Ctrl+Alt+F9. Cause: {cause}"),
    True: tr_later("Python does not answer; run 'ktb serve' and leave it open, then press Ctrl+Alt+F9. Cause: {cause}"),
}
"""The message for each mode, keyed by whether the add-in attaches to a server."""

_IN_CELLS = {
    "Busy": tr_later("Excel was busy and could not call Python; press Ctrl+Alt+F9"),
    "NoDll": tr_later("cannot load {path}"),
    "NoReason": NO_REASON,
    "OtherDateSystem": tr_later(
        "only one of the two workbooks uses the 1904 date system; copy the cells into this one"
    ),
    "TooManyCells": tr_later("the range is past the limit of {limit} cells; select a smaller one"),
    "TooManyRows": tr_later("the range is past the limit of {limit} rows; select a smaller one"),
    "Union": tr_later("a union of {count} areas cannot be read; give one rectangular range"),
    "Unread": tr_later("the cells could not be read ({cause}); check the arguments"),
}
_ON_CLICKS = {
    "ClickOnly": tr_later("only a button of the KTB ribbon can do this"),
    "EnterAgain": tr_later("Excel has not connected some KTB formulas ({count}) to the add-in. Enter them again?"),
    "Failed": tr_later("Excel could not finish this: {cause}"),
    "NoCell": tr_later("Select a cell first."),
    "NothingToExplain": tr_later("This cell holds no error and no KTB formula."),
    "NoWorkbook": tr_later("Open a workbook first. If it is in Protected View, enable editing."),
    "OwnWorkbook": tr_later(
        "The sheets are in a new workbook, since yours is protected, is an .xls or uses the 1904 date system."
    ),
    "Replace": tr_later("{path} exists. Replace it?"),
    "ReportStarting": tr_later("KTB report: reading the settings. Hold Esc to stop."),
    "ReportStopped": tr_later("The report was stopped. The previous report is unchanged."),
    "SelfTestFailed": tr_later("The self-test did not pass. Its sheet shows which checks failed; run the doctor too."),
    "SelfTestPassed": tr_later("The self-test passed."),
}
_ON_IMPORTS = {
    "AskChoice": tr_later("Type the number of your choice."),
    "AskLayoutName": tr_later(
        "Type a name to save this layout for every file like it. "
        "If you leave it blank, the layout is used once and guessed again next time."
    ),
    "AskOptions": tr_later("If the message names an option, such as --unit, type it with its value to try again."),
    "ClearColumn": tr_later(
        "The column '{heading}' of {table} is not in the file, and its values would no longer match the rows. Clear it?"
    ),
    "ColumnKept": tr_later("the column '{heading}' is not in the file; move it out of the table"),
    "ConfirmLayout": tr_later("Is that right?"),
    "ConfirmRefresh": tr_later(
        "Read these files again? The tables' rows and notes are replaced, and your edits to them are lost."
    ),
    "FileLabel": tr_later("File"),
    "ImportBroken": tr_later("its table or the cells above it were deleted; import the file again"),
    "InTheWay": tr_later("the table must grow to {address}, where other cells are filled; move them"),
    "NoImports": tr_later("This workbook has no imported table."),
    "NoTable": tr_later("Select the table with its headings, or one cell to read the whole sheet."),
    "NotesLabel": tr_later("Notes"),
    "NotRefreshed": tr_later("Not refreshed, so the rows are the old ones: {reason}"),
    "OptionsLabel": tr_later("Options"),
    "OtherLayout": tr_later(
        "An option such as --unit 억, --column face=HEADING or --layout FILE.toml says how the file is to be read."
    ),
    "PartlyWritten": tr_later("Excel stopped while writing the table ({cause}); do not use it until it is refreshed."),
    "Protected": tr_later("the sheet is protected; unprotect it"),
    "UseTable": tr_later("In a formula, give the table with its heading row, as {table}[#All]."),
}
MESSAGES = _IN_CELLS | _ON_CLICKS | _ON_IMPORTS
