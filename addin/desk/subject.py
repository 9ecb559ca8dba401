"""The description of each kind of desk data: its name, its stored columns, and how it is parsed."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from addin.cells.grid import Cell
from addin.cells.kinds import Kind
from addin.cells.labels import is_missing
from pricing.errors import Missing, PricingError
from pricing.messages import tr

Entries: TypeAlias = dict[Any, Any]
"""Entries by their key, which is a name, a contract, or a date and market."""
Record: TypeAlias = Mapping[str, Cell]
"""One entry as a file's row or the command line gives it, by role."""
Placed: TypeAlias = list[tuple[str, Record]]
"""Records, each with its place for a message."""


class Subject(NamedTuple):
    name: str
    header: tuple[str, ...]
    """The stored file's headings."""
    parse: Callable[[Placed], Entries]
    rows: Callable[[Entries], list[list[Any]]]
    """Turns entries into the stored file's rows."""
    parse_stored: Callable[[Placed], Entries] | None = None
    """The parser for the stored file, if it must accept what `parse` refuses or respells."""


def field(record: Record, role: str, kind: Kind, required: bool = False) -> Any:
    cell = record.get(role)
    try:
        value = None if is_missing(cell) else kind.read(cell)
    except PricingError as problem:
        raise problem.about(role) from None
    if value is None and required:
        raise Missing(role, tr("it is not given; fill it in"))
    return value


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place in front of any error."""
    try:
        yield
    except PricingError as problem:
        reason = f"{problem.argument}: {problem.reason}" if problem.argument else problem.reason
        raise problem.restated(place, reason) from None
