"""Reading and changing the desk's files, and reading the files that it imports."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from addin.cells.grid import Cell
from addin.desk.baskets import BASKETS
from addin.desk.folder import FOLDER_VARIABLE, look_again, stamp, stored_file
from addin.desk.holidays import HOLIDAYS
from addin.desk.issues import ISSUES
from addin.desk.subject import Entries, Placed, Subject, dates_of
from addin.files.atomic import write_atomically
from addin.files.dates import is_date
from addin.files.figures import RateColumn, is_figure
from addin.files.headings import RATE_UNITS, is_summary, label_of
from addin.files.pages import OVERFULL, Page, some
from addin.files.quotes import has_the_shape_of_a_bond
from addin.files.reading import only_layout, read_pages
from addin.files.settings import FileOptions
from addin.files.tables import Table, find_table
from pricing.errors import Impossible, Missing, PricingError, Unreadable

FORMAT = 1
SUBJECTS = {subject.name: subject for subject in (ISSUES, BASKETS, HOLIDAYS)}

_FIRST_LINE = re.compile(r"# ktb-addin (\w+) format (\d{1,6})")
_DATE_ROLES = ("issue", "maturity", "date")
_LOCK_WAIT, _LOCK_ABANDONED = 10.0, 120.0  # seconds


def load(subject: Subject, path: Path) -> Entries:
    """A stored file, which must be exactly as its format says: nothing in it is guessed at or passed over."""
    try:
        [page, *_] = read_pages(path, FileOptions())
        first_line = _FIRST_LINE.fullmatch(label_of(page.rows[0][0]))
        if not first_line or first_line[1] != subject.name:
            raise Unreadable(page.place(0), f"it must begin '{_first_line(subject)}'; restore that line")
        if int(first_line[2]) != FORMAT:
            raise Unreadable(page.place(0), f"format {first_line[2]} is not this release's {FORMAT}; upgrade ktb-addin")
        if [label_of(cell) for row in page.rows[1:2] for cell in row[: len(subject.header)]] != list(subject.header):
            raise Unreadable(page.name, f"its headings must be {','.join(subject.header)}; restore them")
        for row in range(2, len(page.rows)):
            if any(page.rows[row][len(subject.header) :]):
                raise Unreadable(page.place(row), OVERFULL)
        records = (dict(zip(subject.header, row, strict=False)) for row in page.rows[2:])
        return subject.parse([(page.place(row), record) for row, record in enumerate(records, start=2)])
    except PricingError as problem:
        raise Unreadable("", f"the desk's data in {path.parent} is broken: {problem}") from None


def stored(subject: Subject) -> Entries:
    path = stored_file(subject.name)
    return load(subject, path) if stamp(path) else {}


def update(subject: Subject, change: Callable[[Entries], Entries]) -> None:
    """Store what `change` makes of the entries. If it raises, the file stays as it was."""
    from addin.commands.output import to_csv_file

    path = stored_file(subject.name)
    with _locked(path):
        rows = [[_first_line(subject)], subject.header, *subject.rows(change(stored(subject)))]
        write_atomically(path, to_csv_file(rows))
    look_again()


def _first_line(subject: Subject) -> str:
    return f"# ktb-addin {subject.name} format {FORMAT}"


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Two people who add to a shared folder at once must not lose each other's entries."""
    lock, deadline = path.with_suffix(".lock"), time.monotonic() + _LOCK_WAIT
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        while not _take(lock):
            if time.monotonic() > deadline:
                raise Impossible("", f"someone else is changing {path}; try again, or delete {lock.name} if nobody is")
            time.sleep(0.05)
    except OSError as problem:
        cure = f"ask for access, or change {FOLDER_VARIABLE}"
        raise Impossible("", f"the folder {path.parent} cannot be written ({problem.strerror}); {cure}") from None
    try:
        yield
    finally:
        lock.unlink(missing_ok=True)


def _take(lock: Path) -> bool:
    try:
        lock.touch(exist_ok=False)
    except FileExistsError:
        if (found := stamp(lock)) and time.time() - found[0] / 1e9 > _LOCK_ABANDONED:
            lock.unlink(missing_ok=True)
        return False
    return True


def read_import(path: Path, subject: Subject | None, options: FileOptions) -> tuple[Subject, Entries, list[str]]:
    """The entries in a user's file, and notes on how it was read. Its headings say what it holds, unless told."""

    def find(page: Page) -> tuple[Subject, Table] | None:
        for each in [subject] if subject else (BASKETS, ISSUES, HOLIDAYS):
            roles = each.roles
            chosen = [choice for choice in options.column or () if subject or choice.partition("=")[0] in roles]
            if table := find_table(page, roles, each.enough, options._replace(column=chosen)):
                return each, table
        return None

    found = only_layout(read_pages(path, options), find, options)
    if found is None:
        layouts = "; or ".join(", ".join(each.header) for each in ([subject] if subject else SUBJECTS.values()))
        raise Unreadable(path.name, f"no headings are recognised; head the columns {layouts}")
    told, (subject, table) = subject is not None, found
    others = [column for column, cell in enumerate(table.headings) if cell and column not in table.columns.values()]
    ignored = some([label_of(table.headings[column]) for column in others])
    if subject is HOLIDAYS and others and not told:  # any file with dates would pass for a list of holidays
        cure = "if it does, give --as holidays, with --column status=HEADING if some days are open"
        raise Unreadable(path.name, f"it has dates, but also {ignored}, so it may not list holidays; {cure}")
    records, notes = _records(table, options)
    notes += [f"Columns that are not read: {ignored}."] if others else []
    if not records:
        raise Missing(path.name, f"there are headings but no {subject.name}; check the file")
    return subject, subject.parse(records), notes


def _records(table: Table, options: FileOptions) -> tuple[Placed, list[str]]:
    page, keys = table.page, [table.columns[role] for role in table.columns if role != "note"]
    body = [row for row in table.body if _is_entry([page.rows[row][column] for column in keys])]
    passed_over = [str(page.lines[row]) for row in sorted(set(table.body) - set(body))]
    notes = [f"Passed over as a total or a remark: line {some(passed_over)}."] if passed_over else []
    table = table._replace(body=body)
    for row in sorted(set(page.overfull(table.header)).intersection(body)):
        raise Unreadable(page.place(row), OVERFULL)
    columns = {
        role: dates_of(table, role, options) if role in _DATE_ROLES else table.cells(role) for role in table.columns
    }
    if any(columns.get("coupon", ())):
        units = table.units("coupon", RATE_UNITS)
        rates = RateColumn(
            table.place("coupon"), columns["coupon"], units[0] if len(units) == 1 else "", options
        ).read()
        for row, reason in sorted((rates.problems | rates.doubtful).items()):
            raise Unreadable(page.place(body[row]), f"coupon: {reason}")
        columns["coupon"] = [rate if rate == rate else None for rate in rates.values.tolist()]
        notes.append(f"Coupons are read as {rates.unit}.")
    records = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return list(zip(map(page.place, body), records, strict=True)), notes


def _is_entry(cells: list[Cell]) -> bool:
    """A row with a bond, a date or a number in it, or the start of one, and no total's label."""
    return not any(map(is_summary, cells)) and any(
        is_date(cell) or is_figure(cell) or has_the_shape_of_a_bond(cell) or label_of(cell)[:1].isdigit()
        for cell in cells
    )
