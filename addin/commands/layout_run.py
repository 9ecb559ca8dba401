"""What `ktb layout` does, apart from its flags. The layout alone goes to standard output."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from addin.commands.findings import Checks, conclude
from addin.commands.output import Format, note, print_table, printable
from addin.files.atomic import write_atomically
from addin.tables.confirming import PendingLayout, draft_of, save
from addin.tables.exports import AsRead, Export
from addin.tables.layout.value import TableKind
from addin.tables.propose.proposal import Question
from pricing.errors import Missing, PricingError, Unreadable
from pricing.messages import tr, tr_later

_FAILED = tr_later("{failed:,} of {rows:,} rows failed")
_SAVED_ANYWAY = tr_later("the layout is saved, but {failed:,} of {rows:,} rows failed, as they will in any command")
_FIRST_ROWS, _FIRST_COLUMNS = 5, 12
_FORMATS = dict.fromkeys(("quantity", "value"), ",.15g")
_FORMATS |= dict.fromkeys(("yield", "coupon", "fixing"), ".3%") | dict.fromkeys(("price", "clean"), ",.2f")


def run_layout(
    export: Export,
    kind: TableKind | None,
    answers: Sequence[int],
    pattern: str | None,
    name: str | None,
    output: Path | None,
    checks: Checks,
) -> None:
    if output and output.suffix.lower() != ".toml":
        raise Unreadable("--output", tr("{path} does not end in .toml; choose a name that does", path=output))
    draft = draft_of(export, kind)
    if pattern is not None:
        draft = draft.for_files(pattern)
    for number in answers:
        draft = draft.answered(number, "--answer")
    if draft.questions and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
        draft = _asked(draft)
    if output:
        write_atomically(output, draft.text.encode(), [export.path] if isinstance(export.path, Path) else [])
        _say(tr("Wrote {output}.", output=output))
    else:
        print(draft.text, end="", flush=True)
    if kind is None and export.options.layout is None:
        _say(tr("It is read --as {table}. Give that flag if it holds another kind of table.", table=draft.layout.table))
    read = _shown(draft)
    findings = read.findings if read else []
    if name is not None:
        saved = save(draft, name)
        findings = [*findings, *saved.warnings]
        _say(saved.sentence)
    elif read and export.options.layout is None:
        _say(*draft.in_use(), tr("If that is right, run the command again with --save NAME."))
    verdict = _SAVED_ANYWAY if name is not None else _FAILED
    failed = tr(verdict, failed=read.failed, rows=len(read.table.rows)) if read else ""
    conclude(findings, checks, Format.CSV, verdict=failed)


def _say(*lines: str) -> None:
    for line in lines:
        note(line, Format.CSV)


def _shown(draft: PendingLayout) -> AsRead | None:
    """Shows the draft's first rows and totals, and lists any open questions. It returns the table only if there are
    none.
    """
    if not draft.questions:
        return _preview(draft)
    with suppress(PricingError):  # the best guess may lack just what is asked about
        _preview(replace(draft, assumptions=()))
    _say(tr("Open questions: {count}.", count=len(draft.questions)))
    for question in draft.questions:
        _put(question)
    how = tr(
        "To answer, run this in a terminal, give --answer NUMBER for each in turn, or edit the layout and give it as"
        " --layout."
    )
    _say("", how)
    return None


def _preview(draft: PendingLayout) -> AsRead:
    is_undated = draft.layout.table is TableKind.TRADES and "date" not in draft.layout.columns
    try:
        read, name = draft.read(), draft.export.path.name
    except Missing:
        if is_undated and not draft.export.settlement:
            _say(tr("If all the trades were made on one day, give that day as --date."))
        raise
    _say("", tr("The first rows of {name}, as they would be read:", name=name))
    rows = [row[:_FIRST_COLUMNS] for row in (read.table.header, *read.table.rows[:_FIRST_ROWS])]
    print_table(rows, _FORMATS, to=sys.stderr)
    _say("", *read.totals, *draft.assumptions)
    has_prices = not draft.layout.columns.keys().isdisjoint(("price", "clean", "value"))
    if draft.layout.table is TableKind.POSITIONS and has_prices and not draft.export.settlement:
        _say(tr("Give --date to have its prices and valuations checked as the other commands will check them."))
    _say("")
    return read


def _put(question: Question) -> None:
    _say("", str(question), *(f"  {number}) {each.label}" for number, each in enumerate(question.choices, start=1)))


def _asked(draft: PendingLayout) -> PendingLayout:
    """Asks each question in turn, and stops at one that has no choices or gets no answer."""
    while draft.questions and draft.questions[0].choices:
        _put(replace(draft.questions[0], where="", remedy=""))
        print(printable(tr("Type a number, or press Enter to stop:")), end=" ", file=sys.stderr, flush=True)
        if not (typed := sys.stdin.readline().strip()):
            break
        try:
            draft = draft.answered(typed)
        except Unreadable as problem:
            _say(str(problem))
    return draft
