"""What a guess comes to: a layout, what it assumed, and the questions that only a person can answer."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.layout.value import Block, Layout, Skip
from addin.tables.text.kinds import TEXT, kind_of, quoted
from pricing.errors import Unreadable
from pricing.findings import Finding, some
from pricing.messages import tr

Change: TypeAlias = Callable[[Layout], Layout]


@dataclass(frozen=True)
class Choice:
    label: str
    """A few words for a menu or a button."""
    change: Change
    """Gives the layout with this answer in it. Answers can be given in any order, each to the result of the last."""


@dataclass(frozen=True)
class Question:
    text: str
    """Whole sentences, the last of them a question."""
    choices: tuple[Choice, ...] = ()
    """With none, the table or its layout has to be edited."""
    where: str = ""
    remedy: str = ""
    """A sentence on the flag or, in a range, the heading that settles it without a layout, if there is one."""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.where and f"{self.where}:", self.text, self.remedy)))


@dataclass(frozen=True)
class Proposal:
    layout: Layout
    """The best guess. While there are questions it may lack what they ask about."""
    questions: tuple[Question, ...] = ()
    assumptions: tuple[str, ...] = ()
    """The sentences of the one warning: the unit, the sides, the title and the ignored columns."""
    in_note: bool = False
    """Whether formulas show that warning: it assumed a unit, or ignored a title or a text column that is no group."""
    is_guess: bool = True
    """False where the table has the standard headings or the like, and so gets no warning."""
    needs_file_pattern: bool = False
    """Whether it states no unit and has only common headings, so that another source could look the same."""
    details: tuple[Finding, ...] = ()


class OpenQuestions(Unreadable):
    """A table cannot be read until these are answered."""

    questions: Sequence[Question] = ()


def layout_command(name: str, layout: Layout) -> str:
    file = f'"{name}"' if " " in name else name
    return f"ktb layout {file} --as {layout.table}"


def open_questions(proposal: Proposal, near: Sequence[str], name: str, options: FileOptions) -> OpenQuestions:
    """All of them, as one error. `near` has a sentence on each saved layout that nearly fits."""
    questions, command = proposal.questions, layout_command(name, proposal.layout)
    if options.has_flags:
        lines = [f"{number}. {each}" if len(questions) > 1 else str(each) for number, each in enumerate(questions, 1)]
        lines.append(tr("To answer once and for all, run: {command} --save NAME", command=command))
        error = OpenQuestions("", "\n".join([*near, *lines]))
    else:
        texts = [text for each in questions for text in (each.text, each.remedy) if text]
        if not all(each.remedy for each in questions):
            texts.append(tr("A saved layout can answer: see Import, or `ktb layout`."))
        error = OpenQuestions(questions[0].where or name, " ".join([*near, *texts]))
    error.questions = questions
    return error


def remedy_by(options: FileOptions, flag: str, in_a_range: str = "") -> str:
    """For a question: how to settle it with no layout."""
    return options.remedy(flag and tr("Or give {flag}.", flag=flag), in_a_range)


def setting(label: str, **keys: Any) -> Choice:
    return Choice(label, lambda layout: replace(layout, **keys))


def editing(body: Body, edit: Callable[[Block], Block]) -> Change:
    """A change to the body's block. Earlier answers may have changed that, but never its headings."""

    def is_its_own(block: Block) -> bool:
        return block.sheet in ("", body.page.sheet) and block.shape == body.block.shape

    return lambda layout: layout.with_blocks(edit(each) if is_its_own(each) else each for each in layout.all_blocks)


def skipping(heading: str, values: Iterable[str]) -> Choice:
    skip = Skip(heading, tuple(values))
    return Choice(tr("Leave those rows out"), lambda layout: replace(layout, skip=(*layout.skip, skip)))


def dismissing(label: str, text: str) -> Choice:
    return Choice(label, lambda layout: layout.dismissing(text))


def which_sheet(sheets: Sequence[str], options: FileOptions) -> Question:
    def only(sheet: str, layout: Layout) -> Layout:
        blocks = [block for block in layout.all_blocks if block.sheet in ("", sheet)]
        return replace(layout.with_blocks(blocks), sheets=(sheet,))

    text = tr("The sheets {sheets} each hold a table. Which is meant?", sheets=quoted(sheets, 20))
    choices = [Choice(sheet, partial(only, sheet)) for sheet in sheets]
    choices.append(setting(tr("All of them"), sheets=("*",)))
    return Question(text, tuple(choices), remedy=remedy_by(options, f"{options.prefix}sheet NAME"))


def ignored_columns(columns: Mapping[str, Sequence[Cell]]) -> list[str]:
    """A sentence for the warning. `columns` has the distinct cells of each, which are shown where they are few."""
    names = []
    for heading, cells in columns.items():
        texts = [label_of(cell)[:20] for cell in cells[:7] if cell is not None]
        is_a_choice = len(texts) <= 5 and (has_words(cells) or all(len(text) < 3 for text in texts))
        names.append(f"'{heading}' ({', '.join(texts)})" if is_a_choice else f"'{heading}'")
    sentence = tr("Columns that are ignored, except to group or select rows: {columns}.", columns=some(names, 12))
    return [sentence] if columns else []


def has_words(cells: Sequence[Cell]) -> bool:
    return TEXT in map(kind_of, cells[:50])
