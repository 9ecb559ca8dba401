"""Reading and changing the desk's files."""

import re
from collections.abc import Callable
from pathlib import Path

from addin.cells.labels import label_of
from addin.desk.baskets import BASKETS
from addin.desk.folder import recheck_files, stamp, stored_file
from addin.desk.holidays import HOLIDAYS
from addin.desk.issues import ISSUES
from addin.desk.locking import locked
from addin.desk.meetings import MEETINGS
from addin.desk.subject import Entries, Subject
from addin.files.atomic import write_atomically
from addin.files.csv_text import to_csv_file
from addin.files.pages import OVERFULL
from addin.files.reading import read_pages
from addin.files.settings import FileOptions
from pricing.errors import PricingError, Unreadable
from pricing.messages import tr

FORMAT = 1
SUBJECTS = {subject.name: subject for subject in (ISSUES, BASKETS, HOLIDAYS, MEETINGS)}

_FIRST_LINE = re.compile(r"# ktb-addin (\w+) format (\d{1,6})")


def load(subject: Subject, path: Path) -> Entries:
    """A stored file, which must be exactly as its format says: nothing in it is guessed at or passed over."""
    try:
        [page, *_] = read_pages(path, FileOptions())
        first_line = _FIRST_LINE.fullmatch(label_of(page.rows[0][0]))
        if not first_line or first_line[1] != subject.name:
            raise Unreadable(
                page.place(0), tr("it must begin '{first_line}'; restore that line", first_line=_first_line(subject))
            )
        if int(first_line[2]) != FORMAT:
            raise Unreadable(
                page.place(0),
                tr(
                    "format {found} is not this release's {format}; upgrade ktb-addin",
                    found=first_line[2],
                    format=FORMAT,
                ),
            )
        if [label_of(cell) for row in page.rows[1:2] for cell in row[: len(subject.header)]] != list(subject.header):
            raise Unreadable(
                page.name, tr("its headings must be {header}; restore them", header=",".join(subject.header))
            )
        for row in range(2, len(page.rows)):
            if any(page.rows[row][len(subject.header) :]):
                raise Unreadable(page.place(row), tr(OVERFULL))
        records = (dict(zip(subject.header, row, strict=False)) for row in page.rows[2:])
        parse = subject.parse_stored or subject.parse
        return parse([(page.place(row), record) for row, record in enumerate(records, start=2)])
    except PricingError as problem:
        raise Unreadable(
            "", tr("the desk's data in {folder} is broken: {problem}", folder=path.parent, problem=problem)
        ) from None


def stored(subject: Subject) -> Entries:
    path = stored_file(subject.name)
    return load(subject, path) if stamp(path) else {}


def update(subject: Subject, change: Callable[[Entries], Entries]) -> None:
    """Store what `change` makes of the entries. If it raises, the file stays as it was."""
    path = stored_file(subject.name)
    with locked(path):
        rows = [[_first_line(subject)], subject.header, *subject.rows(change(stored(subject)))]
        write_atomically(path, to_csv_file(rows))
    recheck_files()


def _first_line(subject: Subject) -> str:
    return f"# ktb-addin {subject.name} format {FORMAT}"
