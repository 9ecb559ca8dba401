"""Saved and shipped layouts, each of which is a file NAME.toml, and which of them a table has."""

import re
import tomllib
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from addin.desk.folder import data_folder, stamp
from addin.desk.locking import locked
from addin.files.atomic import write_atomically
from addin.files.pages import Page
from addin.files.protection import refuse_protected_text
from addin.tables.grouping import grouped
from addin.tables.layout.headers import find_headers, lacking_headings
from addin.tables.layout.toml_text import parse_layout, to_toml
from addin.tables.layout.value import Block, Layout, TableKind
from addin.tables.text.kinds import quoted
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.findings import Finding, Severity, listed, some
from pricing.messages import tr, tr_later

SHIPPED = Path(__file__).with_name("shipped")

_NAME = re.compile(r"(?!(?:con|prn|aux|nul|com\d|lpt\d)$)\w(?:[\w -]{0,62}\w)?", re.IGNORECASE)
_MOST_BYTES = 1_000_000
_TITLE_ROWS = 8
"""A shipped layout's headings are at the top, which spares every formula a search of all its rows."""


class Broken(NamedTuple):
    """A saved layout that cannot be read."""

    name: str
    problem: PricingError
    headings: tuple[str, ...]
    """As far as they can be made out, to tell which files it was meant for."""


def saved_folder() -> Path:
    return data_folder() / "layouts"


@cache
def shipped_layouts() -> tuple[Layout, ...]:
    return tuple(replace(load_layout(path, path.stem), is_shipped=True) for path in _files_in(SHIPPED))


def saved_layouts() -> list[Layout | Broken]:
    """In order of name. A file is parsed again only when it has changed."""
    return [_saved(path, changed) for path, changed in saved_stamps()]


def saved_stamps() -> tuple[tuple[Path, Hashable], ...]:
    """Each saved layout's file, with a value that changes when the file does."""
    paths = _files_in(saved_folder()) if stamp(saved_folder()) else ()
    return tuple((path, changed) for path in paths if (changed := stamp(path)))


@lru_cache(maxsize=256)
def _saved(path: Path, changed: object) -> Layout | Broken:
    try:
        return load_layout(path, path.stem)
    except PricingError as problem:
        return Broken(path.stem, problem.with_traceback(None), _headings_in(path))


def _headings_in(path: Path) -> tuple[str, ...]:
    with suppress(PricingError, tomllib.TOMLDecodeError):
        if line := re.search(r"^headings\s*=\s*\[.*?\]\s*$", layout_text(path), re.MULTILINE | re.DOTALL):
            return tuple(map(str, tomllib.loads(line[0].strip())["headings"]))
    return ()


def layout_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
        refuse_protected_text(str(path), content)
        if len(content) > _MOST_BYTES:
            raise Unreadable(str(path), tr("it is too large to be a layout; give a .toml file"))
        return content.decode("utf-8-sig")
    except FileNotFoundError:
        raise Missing(str(path), tr("there is no such file; check the name and the folder")) from None
    except UnicodeDecodeError:
        raise Unreadable(str(path), tr("a layout must be UTF-8 text; save it again as that")) from None
    except OSError as problem:
        reason = tr("it cannot be read ({cause}); close it, or copy it first", cause=problem.strerror)
        raise Unreadable(str(path), reason) from None


def load_layout(path: Path, name: str = "") -> Layout:
    return parse_layout(layout_text(path), str(path), name or path.name)


def layout_path(name: str, flag: str = "--layout") -> Path:
    """The file of a saved layout, or else of a shipped one."""
    paths = _files_in(saved_folder()) + _files_in(SHIPPED)
    if found := _named(name, paths):
        return found
    known = some([path.stem for path in paths], 20)
    raise Missing(flag, tr("no layout is named '{name}'; give a .toml file or one of {known}", name=name, known=known))


def find_layout(given: str | Path, flag: str = "--layout") -> Layout:
    """By the path of a .toml file, or by its name."""
    if isinstance(given, Path) or given.lower().endswith(".toml"):
        return load_layout(Path(given))
    path = layout_path(given, flag)
    return load_layout(path, path.stem)


def save_layout(name: str, layout: Layout | str) -> Path:
    """Store a layout, in place of any of that name. Given as TOML, it is stored as it is, with its comments."""
    if not _NAME.fullmatch(name):
        reason = tr("'{name}' cannot name a layout; use up to 64 letters, digits, spaces and hyphens", name=name)
        raise Unreadable("--save", reason)
    text = layout if isinstance(layout, str) else to_toml(layout)
    parse_layout(text, name)
    with locked(saved_folder()):
        saved_folder().mkdir(exist_ok=True)
        path = _named(name, _files_in(saved_folder())) or saved_folder() / f"{name}.toml"
        write_atomically(path, text.encode())
    return path


def remove_layout(name: str) -> None:
    with locked(saved_folder()):
        if not (path := _named(name, _files_in(saved_folder()))):
            raise Missing("", tr("no saved layout is named '{name}'; `ktb data` lists them", name=name))
        try:
            path.unlink()
        except OSError as problem:
            reason = tr("it cannot be removed ({cause}); ask for access", cause=problem.strerror)
            raise Impossible(str(path), reason) from None


def _files_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.toml"))


def _named(name: str, paths: Sequence[Path]) -> Path | None:
    """Case does not matter, since it does not on Windows."""
    return next((path for path in paths if path.stem.casefold() == name.casefold()), None)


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
        return bool(is_for_it) and _has_headings(pages_for(layout), layout, only_at_top=layout.is_shipped)

    stored = saved_layouts()
    findings = [_reported(each, pages_for(Layout(table=table))) for each in stored if isinstance(each, Broken)]
    saved = [each for each in stored if isinstance(each, Layout) and each.table == table]
    fitting = [each for each in (*saved, *shipped_layouts()) if each.table == table and fits(each)]
    if not fitting and table is TableKind.MARKET:  # a history is a market of many days
        fitting = [each for each in shipped_layouts() if each.table is TableKind.HISTORY and fits(each)]
    if not fitting:
        return Match(None, findings, [text for layout in saved for text in _near_match(layout, pages_for(layout))])
    ranked = grouped(fitting, lambda layout: (len(layout.headings), not layout.is_shipped))
    best, *tied = ranked[max(ranked)]
    if tied and not best.is_shipped:  # a shipped one gives way to a guess when in doubt
        reason = tr_later("the layouts {names} fit it equally well; remove one, or give each its own `file` pattern")
        raise Unreadable(name, tr(reason, names=listed(f"'{layout.name}'" for layout in (best, *tied))))
    return Match(best, findings, [])


def _has_headings(pages: Sequence[Page], block: Block, only_at_top: bool = False) -> bool:
    """The top rows come first, since they nearly always settle it."""
    depths = [_TITLE_ROWS] if only_at_top else [_TITLE_ROWS, None]
    return any(any(find_headers(page, [block], rows)) for rows in depths for page in pages)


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
