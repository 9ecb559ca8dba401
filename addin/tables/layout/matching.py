"""Which saved or shipped layout a table has."""

from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from addin.files.pages import Page
from addin.tables.grouping import grouped
from addin.tables.layout.headers import find_headers, lacking_headings
from addin.tables.layout.store import Broken, saved_layouts, shipped_layouts
from addin.tables.layout.value import Block, Layout, TableKind
from addin.tables.text.kinds import quoted
from pricing.errors import Unreadable
from pricing.findings import Finding, Severity, listed
from pricing.messages import tr, tr_later

_TITLE_ROWS = 8
"""A shipped layout's headings are at the top, which spares every formula a search of all its rows."""


class Match(NamedTuple):
    layout: Layout | None
    findings: list[Finding]
    """A warning for each broken saved layout."""
    near: list[str]
    """Where none matches: a sentence on each saved layout that nearly does."""


def fits_pattern(name: str, pattern: str) -> bool:
    name, pattern = name.strip().casefold(), pattern.strip().casefold()
    return name == pattern or fnmatchcase(name, pattern.replace("[", "[[]"))


def match_layout(table: TableKind, name: str, is_file: bool, pages_for: Callable[[Layout], Sequence[Page]]) -> Match:
    """The most headings win, a saved layout beats a shipped one, and a tie is an error.

    `name` is the file's or the range's, and `pages_for` gives its pages as a layout would read them.
    """

    def fits(layout: Layout) -> bool:
        is_for_it = layout.headings and (not layout.file or (is_file and fits_pattern(name, layout.file)))
        return bool(is_for_it) and _has_headings(pages_for(layout), layout, _TITLE_ROWS if layout.is_shipped else None)

    stored = saved_layouts()
    findings = [_reported(each, pages_for(Layout(table=table))) for each in stored if isinstance(each, Broken)]
    saved = [each for each in stored if isinstance(each, Layout) and each.table == table]
    fitting = list(filter(fits, [*saved, *(each for each in shipped_layouts() if each.table == table)]))
    if not fitting and table is TableKind.MARKET:  # a history is a market of many days
        fitting = [each for each in shipped_layouts() if each.table is TableKind.HISTORY and fits(each)]
    if not fitting:
        return Match(None, findings, [text for layout in saved for text in _near_match(layout, pages_for(layout))])
    ranked = grouped(fitting, lambda layout: (len(layout.headings), not layout.is_shipped))
    best, *tied = ranked[max(ranked)]
    if tied and not best.is_shipped:  # a shipped one gives way to a guess when in doubt
        reason = tr_later(
            "the layouts {names} fit it equally well; remove one, or give each a `file` pattern of its own"
        )
        raise Unreadable(name, tr(reason, names=listed(f"'{layout.name}'" for layout in (best, *tied))))
    return Match(best, findings, [])


def _has_headings(pages: Sequence[Page], block: Block, top: int | None = None) -> bool:
    """The top rows come first, since they nearly always settle it."""
    return any(any(find_headers(page, [block], rows)) for rows in dict.fromkeys((_TITLE_ROWS, top)) for page in pages)


def _reported(broken: Broken, pages: Sequence[Page]) -> Finding:
    """It stops a table that has its headings, which would otherwise be read by a guess."""
    if broken.headings and _has_headings(pages, Block(broken.headings)):
        raise broken.problem.about(broken.problem.argument)
    message = tr_later("The saved layout '{name}' is broken and was not used: {problem}")
    return Finding(Severity.WARNING, tr(message, name=broken.name, problem=broken.problem), in_note=False)


def _near_match(layout: Layout, pages: Sequence[Page]) -> Iterator[str]:
    name, missing = layout.name, lacking_headings(pages, layout)
    if not missing:
        yield tr("The saved layout '{name}' would fit, but is for files named {file}.", name=name, file=layout.file)
    elif 2 * len(missing) < len(layout.headings):
        yield tr("The saved layout '{name}' would fit, but needs {headings}.", name=name, headings=quoted(missing))
