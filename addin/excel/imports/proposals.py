"""The dialogs that come before an import: each open question in turn, and then the guessed layout, which can be saved.

Nothing is kept between two clicks. The VBA sends all the answers so far, a line each, and the layout is drafted again.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from addin.excel.imports.options import read_options
from addin.files.selection import Selection
from addin.tables.confirming import PendingLayout, draft_of, likely_kind, pattern_for, save
from addin.tables.exports import Export
from addin.tables.layout.value import TableKind
from pricing.errors import Missing, Unreadable
from pricing.messages import tr

_KINDS = (TableKind.POSITIONS, TableKind.MARKET, TableKind.HISTORY)


Given = str | Sequence[Any]
"""A file's path, or the arguments of `Selection.of`."""


def export_of(kind: str, file: Given, typed_options: str) -> Export:
    if kind not in _KINDS or (isinstance(file, str) and not file.strip()):
        raise Missing("", tr("its file is not named above the table; import the file again"))
    if isinstance(file, str) and file.startswith("["):
        raise Missing("", tr("it came from selected cells; open the new file, and use KTB > Selection again"))
    today, options = read_options(typed_options)
    source = Path(file.strip().strip('"')) if isinstance(file, str) else Selection.of(*file)
    return Export(source, options, today or date.today(), ktb_only=True)


def ask_kind(selection: Sequence[Any]) -> list[str]:
    """The question of what the selection holds, and the likely answer."""
    likely = likely_kind(export_of(TableKind.POSITIONS, selection, ""))
    question = tr("What do these cells hold? Type 1 for positions, 2 for a market, or 3 for a history of rates.")
    return [question, str(_KINDS.index(likely) + 1) if likely in _KINDS else ""]


def kind_chosen(typed: str) -> list[str]:
    if not (kind := {str(number): each for number, each in enumerate(_KINDS, start=1)}.get(typed)):
        raise Unreadable(
            "", tr("'{number}' is not a choice; type a number from 1 to {last}", number=typed, last=len(_KINDS))
        )
    return [kind.value]


def answered(export: Export, kind: str, answers: str) -> PendingLayout:
    """The draft with the answers applied. An invalid answer is skipped, so its question is asked again."""
    draft = draft_of(export, TableKind(kind))
    for answer in answers.splitlines():
        with suppress(Unreadable):
            draft = draft.answered(answer)
    return draft


def propose(kind: str, file: Given, typed_options: str, answers: str) -> list[str]:
    """The next question, or else the proposal in words. Both are empty if the file has a layout and needs no guess."""
    export = export_of(kind, file, typed_options)
    if export.reader(TableKind(kind)).declared(export.path, export.options):
        return ["", ""]
    draft = answered(export, kind, answers)
    if unanswerable := [str(each) for each in draft.questions if not each.choices]:
        raise Unreadable("", "\n".join(unanswerable))
    if draft.questions:
        question = draft.questions[0]
        choices = (f"{number}) {each.label}" for number, each in enumerate(question.choices, start=1))
        return ["\n".join([tr("Open questions: {count}.", count=len(draft.questions)), question.text, *choices]), ""]
    return ["", _in_words(draft) if draft.is_guess else ""]


def _in_words(draft: PendingLayout) -> str:
    roles = (
        f"{role} = {', '.join(column.headings)}{f' ({column.unit})' * bool(column.unit)}"
        for role, column in draft.layout.columns.items()
    )
    lead = tr("No saved layout fits {name}, so this is a guess.", name=draft.export.path.name)
    return "\n".join(filter(None, [lead, "; ".join(roles), *draft.read().totals, *draft.assumptions]))


def save_layout(kind: str, file: Given, typed_options: str, answers: str, name: str) -> list[str]:
    """Saves the layout. If it could match another source's files, it is limited to file names like this one."""
    draft = answered(export_of(kind, file, typed_options), kind, answers)
    pattern = pattern_for(Path(draft.export.path.name)) if draft.needs_file_pattern else ""
    saved = save(draft.for_files(pattern), name.strip())
    named = [tr("It is for files named like {pattern}.", pattern=pattern)] if pattern else []
    return [" ".join([saved.sentence, *named, *(each.labelled for each in saved.warnings)])]
