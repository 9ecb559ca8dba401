"""What each kind of desk data must say of itself."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from addin.cells.grid import Cell
from addin.cells.kinds import Kind
from addin.files.dates import read_dates
from addin.files.figures import is_missing
from addin.files.settings import FileOptions
from addin.files.tables import Roles, Table
from pricing.errors import Missing, PricingError

Entries: TypeAlias = dict[Any, Any]
"""By what identifies each: a name, a contract, or a date and market."""
Record: TypeAlias = Mapping[str, Cell]
"""One entry as a file's row or the command line gives it, by role."""
Placed: TypeAlias = list[tuple[str, Record]]
"""Records, each with its place for a message."""


class Subject(NamedTuple):
    name: str
    header: tuple[str, ...]
    """Of the stored file."""
    roles: Roles
    enough: Callable[[Collection[str]], bool]
    """Whether a file with those roles holds this subject."""
    parse: Callable[[Placed], Entries]
    rows: Callable[[Entries], list[list[Any]]]
    """As stored."""


def field(record: Record, role: str, kind: Kind, required: bool = False) -> Any:
    cell = record.get(role)
    try:
        value = None if is_missing(cell) else kind.read(cell)
    except PricingError as problem:
        raise type(problem)(role, problem.reason) from None
    if value is None and required:
        raise Missing(role, "it is not given; fill it in")
    return value


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place in front of any error."""
    try:
        yield
    except PricingError as problem:
        reason = f"{problem.argument}: {problem.reason}" if problem.argument else problem.reason
        raise type(problem)(place, reason) from None


def dates_of(table: Table, role: str, options: FileOptions) -> list[Cell]:
    """The column with its dates read together, since they share an order."""
    cells = table.cells(role)
    filled = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    days = read_dates([cells[row] for row in filled], options.dates, lambda i: table.page.place(table.body[filled[i]]))
    for row, day in zip(filled, days.days, strict=True):
        cells[row] = cells[row] if days.has_months else day  # a month is no date here, and is refused as it stands
    return cells
