"""The one way in which a table is read: by the layout given, else a saved or shipped one, else a proposal."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from addin.files.areas import parse_area
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.layout.flags import with_file_flags, with_flags
from addin.tables.layout.store import find_layout, fits_pattern, match_layout
from addin.tables.layout.value import Layout, TableKind
from addin.tables.propose.proposal import Proposal, layout_command, open_questions
from addin.tables.source import Source, pages_of
from pricing.errors import Missing, PricingError, Unreadable
from pricing.findings import Finding, Severity, detail, in_order, some
from pricing.messages import tr, tr_later

Table = TypeVar("Table")
_MOST_ERRORS = 5


class Read(NamedTuple, Generic[Table]):
    table: Table
    layout: Layout
    findings: list[Finding]


@dataclass(frozen=True)
class Guess(Finding):
    """The warning that a table's layout is guessed."""

    brief: str = ""
    """The message without what was assumed."""


@dataclass(frozen=True)
class Reader(Generic[Table]):
    """The three steps for one kind of table. The options that they get hold the layout's `dates` and the like."""

    kind: TableKind
    propose: Callable[[Sequence[Page], FileOptions], Proposal]
    apply: Callable[[Sequence[Page], Layout, FileOptions], Table]
    check: Callable[[Table], list[Finding]]
    complete: Callable[[Sequence[Page], Layout, FileOptions], Proposal] | None = None
    """Fills in what a given, saved or shipped layout leaves to the vocabulary."""

    def read(self, source: Source, options: FileOptions) -> Read[Table]:
        """Open questions are raised together, as `OpenQuestions`. So is any contradiction that no row can carry."""
        pages = _Pages(source, options)
        layout, findings = self._layout(pages, options)
        table = self.apply(pages.under(layout), layout, options_under(layout, options))
        return Read(table, layout, without_errors([*findings, *self.check(table)], options))

    def proposal(self, source: Source, options: FileOptions) -> Proposal:
        """A fresh guess, whatever is saved. Its questions are returned and not raised."""
        proposal = self.propose(_Pages(source, options).under(Layout()), options)
        return replace(proposal, layout=with_file_flags(proposal.layout, options))

    def declared(self, source: Source, options: FileOptions) -> Layout | None:
        """The layout that is given, with the flags; or else the saved or shipped one that matches."""
        pages = _Pages(source, options)
        if options.layout is None:
            return match_layout(self.kind, source.name, pages.is_file, pages.if_readable).layout
        layout = given_layout(self.kind, options)
        return layout and with_flags(layout, options, pages.under(layout))

    def _layout(self, pages: "_Pages", options: FileOptions) -> tuple[Layout, list[Finding]]:
        """The layout to read by, with a finding that names it or warns that it is guessed."""
        source = pages.source
        layout, findings, near = given_layout(self.kind, options), list[Finding](), list[str]()
        if options.layout is None:
            layout, findings, near = match_layout(self.kind, source.name, pages.is_file, pages.if_readable)
        if layout:
            layout = with_flags(layout, options, pages.under(layout))
            if not self.complete:
                return layout, [*findings, _named(layout, source.name)]
            proposal = self.complete(pages.under(layout), layout, options_under(layout, options))
        else:
            proposal = self.propose(pages.under(Layout()), options)
        layout = with_file_flags(proposal.layout, options)
        path = str(source) if isinstance(source, Path) else source.name
        if not isinstance(source, Path):  # no command can read it, so none is offered as the remedy
            options = options._replace(has_flags=False)
        if proposal.questions:
            raise open_questions(proposal, near, path, options)
        said = _guess(proposal, near, source.name, path, options) if proposal.is_guess else _named(layout, source.name)
        return layout, [*findings, said, *proposal.details]


def without_errors(findings: Iterable[Finding], options: FileOptions) -> list[Finding]:
    """The findings in order. Any errors are raised, since no row of a result could carry them."""
    findings = in_order(findings)
    if errors := [finding for finding in findings if finding.severity is Severity.ERROR]:
        lines = [errors[0].message, *map(str, errors[1:_MOST_ERRORS])]
        if len(errors) > _MOST_ERRORS:
            lines.append(tr("There are {count:,} more errors.", count=len(errors) - _MOST_ERRORS))
        raise Unreadable(errors[0].where, "\n".join(lines) if options.has_flags else lines[0])
    return findings


def given_layout(kind: TableKind, options: FileOptions) -> Layout | None:
    flag, given = f"{options.prefix}layout", options.layout
    layout = find_layout(given, flag) if isinstance(given, str | Path) else given
    if not isinstance(layout, Layout):
        return None
    if layout.table != kind:
        reason = tr_later("'{name}' is a layout for {found}, not for {wanted}; give another")
        raise Unreadable(flag, tr(reason, name=layout.name, found=layout.table, wanted=kind))
    return layout


def options_under(layout: Layout, options: FileOptions) -> FileOptions:
    return options._replace(dates=layout.dates, decimal_comma=layout.decimal_comma)


def _named(layout: Layout, name: str) -> Finding:
    return detail(tr("It is read by the layout '{layout}'.", layout=layout.name or layout.table), name)


def _guess(proposal: Proposal, near: Sequence[str], name: str, path: str, options: FileOptions) -> Finding:
    command = layout_command(path, proposal.layout)
    remedy = options.remedy(
        tr("To confirm it, run: {command} --save NAME", command=command),
        tr("To confirm it, save a layout with Import or `ktb layout`."),
    )
    guessed = tr("Its layout is guessed.")
    message = " ".join([guessed, *proposal.assumptions, *near, remedy])
    brief = " ".join([guessed, *near, remedy])
    return Guess(Severity.WARNING, message, name, in_note=proposal.in_note or bool(near), brief=brief)


class _Pages:
    """A source's pages as each layout would have them. Only a hidden sheet or an encoding reads the file again."""

    def __init__(self, source: Source, options: FileOptions) -> None:
        self.source, self._options, self.is_file = source, options, not isinstance(source, Page)
        self._read: dict[FileOptions, list[Page] | PricingError] = {}

    def under(self, layout: Layout) -> list[Page]:
        options = self._options
        if not self.is_file:
            return pages_of(self.source, options)
        options = options._replace(encoding=options.encoding or layout.encoding or None, layout=None)
        area = None if options.range else parse_area(options._replace(range=layout.range or None))
        sheets = (area.sheet,) if area and area.sheet else layout.sheets
        pages = self._on_sheets(sheets, options) if sheets and not options.sheet else self._pages(options)
        if area and not (pages := [page for page in map(area.cut, pages) if page.rows]):
            reason = tr("{name} has nothing in {cells}; check the range", name=self.source.name, cells=layout.range)
            raise Missing(layout.name, reason)
        return pages

    def if_readable(self, layout: Layout) -> list[Page]:
        try:
            return self.under(layout)
        except PricingError:
            return []

    def _on_sheets(self, patterns: Sequence[str], options: FileOptions) -> list[Page]:
        visible, pages = self._pages(options), dict[str, Page]()
        if not visible[0].sheet or not isinstance(self.source, Path):  # the export saved as text, or a selection
            return visible
        for pattern in patterns:
            found = [page for page in visible if fits_pattern(page.sheet, pattern)]
            if not found and "*" not in pattern:
                found = self._pages(options._replace(sheet=pattern))
            pages |= {page.sheet: page for page in found}
        if not pages:
            name, known = self.source.name, some([page.sheet for page in visible], 20)
            reason = tr("{name} has no sheet '{sheet}'; use {sheets}", name=name, sheet=patterns[0], sheets=known)
            raise Missing("", reason)
        return list(pages.values())

    def _pages(self, options: FileOptions) -> list[Page]:
        key = FileOptions(sheet=options.sheet, encoding=options.encoding)
        if key not in self._read:
            try:
                self._read[key] = pages_of(self.source, options)
            except PricingError as problem:
                self._read[key] = problem
        if isinstance(pages := self._read[key], PricingError):
            raise pages
        return pages
