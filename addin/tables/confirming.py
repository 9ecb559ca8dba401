"""How a person confirms a layout: it is drafted, its questions are answered, and it is saved once it reads its file."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

from addin.files.settings import FileOptions
from addin.tables.exports import AsRead, Export
from addin.tables.histories import read_rate_file
from addin.tables.layout import store
from addin.tables.layout.roles import KEYS, SIZES
from addin.tables.layout.toml_text import to_toml, updated_toml
from addin.tables.layout.value import Layout, TableKind
from addin.tables.propose.proposal import Proposal, Question
from addin.tables.text.units import AMOUNT_UNITS
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.findings import Finding, Severity, warning
from pricing.messages import tr, tr_later

_SAVED = tr_later("Saved the layout '{name}' as {path}.")
_REPLACED = tr_later("Replaced the layout '{name}' in {path}.")
_NOTHING = Proposal(Layout())
_MANY_DATES = 20


@dataclass(frozen=True)
class PendingLayout:
    """A layout that a person is being shown for a file, and has not saved yet."""

    export: Export
    layout: Layout
    questions: tuple[Question, ...] = ()
    """Those that are still open."""
    assumptions: tuple[str, ...] = ()
    needs_file_pattern: bool = False
    is_guess: bool = False
    written: str = ""
    """The TOML that the user gave, whose comments are kept."""

    @property
    def text(self) -> str:
        return updated_toml(self.written, self.layout) if self.written else to_toml(self.layout)

    def answered(self, number: object, flag: str = "") -> Self:
        """With that choice, counted from 1, for the first open question."""
        if not self.questions or not (choices := self.questions[0].choices):
            raise Unreadable(flag, tr("there is no question that {number} could answer; leave it out", number=number))
        numbered = {str(place): choice for place, choice in enumerate(choices, start=1)}
        if not (choice := numbered.get(str(number).strip())):
            reason = tr("'{number}' is not a choice; type a number from 1 to {last}", number=number, last=len(choices))
            raise Unreadable(flag, reason)
        return replace(self, layout=choice.change(self.layout), questions=self.questions[1:], assumptions=())

    def for_files(self, pattern: str) -> Self:
        return replace(self, layout=replace(self.layout, file=pattern))

    def in_use(self) -> list[str]:
        """A sentence on the saved or shipped layout that commands read the file by, if there is one."""
        layout = _declared(self.export, self.layout.table)
        return [tr("Commands already read this file by the layout '{name}'.", name=layout.name)] if layout else []

    def read(self, name: str = "") -> AsRead:
        """By the layout alone, with no flags, just as it will be read once it is saved."""
        layout = replace(self.layout, name=name or self.layout.name or tr("proposed"))
        return self.export._replace(options=FileOptions(layout=layout)).read(layout.table)


def draft_of(export: Export, kind: TableKind | None = None) -> PendingLayout:
    """The layout that `export` is given, with its flags; or else a fresh proposal, whatever is saved."""
    if isinstance(given := export.options.layout, str):
        return _given(export, given, kind or store.find_layout(given).table)
    proposal = export.reader(kind or likely_kind(export)).proposal(export.path, export.options)
    layout = replace(proposal.layout, name="")
    doubts = (str(each) for each in proposal.details if each.severity is Severity.WARNING)
    needs_pattern = _needs_pattern(layout, _unaided(export, layout.table) if export.options.unit else proposal)
    assumptions = (*proposal.assumptions, *doubts)
    return PendingLayout(export, layout, proposal.questions, assumptions, needs_pattern, proposal.is_guess)


def _given(export: Export, given: str, kind: TableKind) -> PendingLayout:
    written = store.layout_text(Path(given) if given.lower().endswith(".toml") else store.layout_path(given))
    layout, proposal = export.reader(kind).declared(export.path, export.options), _unaided(export, kind)
    assert layout
    questions, needs_pattern = _unanswered(proposal, layout), _needs_pattern(layout, proposal)
    return PendingLayout(export, layout, questions, needs_file_pattern=needs_pattern, written=written)


def _needs_pattern(layout: Layout, unaided: Proposal) -> bool:
    """Every imported table has the standard headings, so a layout that gives them another unit needs one too."""
    units = {column.unit for role, column in layout.columns.items() if role in SIZES}
    return unaided.needs_file_pattern or (not unaided.is_guess and any(map(AMOUNT_UNITS.get, units)))


def _unaided(export: Export, kind: TableKind) -> Proposal:
    """The guess from what the file itself states of its unit. It is empty where only a layout can read the file."""
    return _proposed(export._replace(options=export.options._replace(unit=None, layout=None)), kind)


def _unanswered(proposal: Proposal, given: Layout) -> tuple[Question, ...]:
    """A proposal that is given back as it was printed has settled nothing that needs a change to it."""
    if replace(given, file="") != proposal.layout:
        return ()
    return tuple(each for each in proposal.questions if all(choice.change(given) != given for choice in each.choices))


def likely_kind(export: Export) -> TableKind:
    """The kind of a saved layout that fits the file, or else the kind whose proposal makes the most of it."""
    declared = {kind: layout for kind in TableKind if (layout := _declared(export, kind))}
    if saved := [kind for kind, layout in declared.items() if not layout.is_shipped]:
        return saved[0]
    positions, trades = _proposed(export, TableKind.POSITIONS), _proposed(export, TableKind.TRADES)
    held, dealt = positions.layout.columns.keys(), trades.layout.columns.keys()
    if dealt & SIZES and "side" in dealt and len(dealt) > len(held):
        return TableKind.TRADES
    has_rival_sizes = any(len(question.choices) > 2 for question in positions.questions)  # such as one for each fund
    if held & SIZES or (held & KEYS and has_rival_sizes and TableKind.MARKET not in declared):
        return TableKind.POSITIONS
    market = _proposed(export, TableKind.MARKET)
    lists_bonds = any(block.columns.keys() & {"isin", "price", "settlement"} for block in market.layout.all_blocks)
    if not lists_bonds and _is_a_history(export):
        return TableKind.HISTORY
    return TableKind.POSITIONS if market is _NOTHING else TableKind.MARKET


def _declared(export: Export, kind: TableKind) -> Layout | None:
    with suppress(PricingError):
        return export.reader(kind).declared(export.path, export.options)
    return None


def _proposed(export: Export, kind: TableKind) -> Proposal:
    with suppress(PricingError):
        return export.reader(kind).proposal(export.path, export.options)
    return _NOTHING


def _is_a_history(export: Export) -> bool:
    """It has KTBs on several dates, or other rates on many, as far as it can be read with its questions open."""
    if _proposed(export, TableKind.HISTORY) is _NOTHING:
        return False
    with suppress(PricingError):
        found = read_rate_file(export.path, export.options)
        return len(found.dates) >= (2 if any(found.tenors) else _MANY_DATES)
    return True


def pattern_for(path: Path) -> str:
    """
    >>> pattern_for(Path("잔고_2026-12-18 (2).csv"))
    '잔고_*.csv'
    """
    return re.sub(r"\d[\d\W_]*", "*", path.stem) + path.suffix


class Saved(NamedTuple):
    sentence: str
    warnings: list[Finding]


def save(draft: PendingLayout, name: str) -> Saved:
    """Store it under that name, in place of any other, if it reads its file and no question is open."""
    if draft.questions:
        raise Missing("--save", tr("nothing is stored while a question is open; answer each one first"))
    path, layout, read = draft.export.path, draft.layout, draft.read(name)
    if read.failed and read.failed == len(read.table.rows):
        raise Impossible("--save", tr("every row fails under this layout, so it is not stored; correct it"))
    if draft.needs_file_pattern and not layout.file:
        reason = tr(
            "{name} states no unit and has only common headings, so another source could look the same;"
            ' say which files the layout is for, as in --file "{pattern}"',
            name=path.name,
            pattern=pattern_for(Path(path.name)),
        )
        raise Missing("--save", reason)
    is_new = name.casefold() not in {each.name.casefold() for each in store.saved_layouts()}
    stored = store.save_layout(name, draft.text)
    return Saved(tr(_SAVED if is_new else _REPLACED, name=name, path=stored), _unless_matched(draft, stored.stem))


def _unless_matched(draft: PendingLayout, name: str) -> list[Finding]:
    """A warning if its own file would not find it, for its `file` pattern or because of another layout."""
    path = draft.export.path
    try:
        found = draft.export.reader(draft.layout.table).declared(path, FileOptions())
    except PricingError as tie:
        return [warning(str(tie))]
    if found and found.name == name:
        return []
    if found:
        cause = tr("the layout '{name}' has more of its headings", name=found.name)
    else:
        cause = tr("its name does not fit the `file` pattern, or the layout has no headings")
    return [warning(tr("It is read by '{name}' only if that is given, as {cause}.", name=name, cause=cause), path.name)]
