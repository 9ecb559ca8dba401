"""What any table says against its layout. A layout never hides a contradiction."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial

from addin.cells.labels import label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.issues import may_be_a_name
from addin.tables.layout.value import Layout
from addin.tables.text.dates import dates_in, is_date
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import may_name_instruments
from addin.tables.text.kinds import quoted, undated
from addin.tables.text.units import AMOUNT_UNITS, FOREIGN_CURRENCY, RATE_UNITS, is_summary, unit_in
from addin.tables.vocabulary.terms import sales_and_statuses
from pricing.findings import Finding, Severity, detail, listed, some, warning
from pricing.messages import tr, tr_later

_START_OF_A_BOND = re.compile(r"(?:국고|통안|물가|KR)\D{0,4}\d[\d(-]*")
_START_OF_A_TENOR = re.compile(r"\d+(?:[YM]|년|개월)$")


def error(message: str, where: str) -> Finding:
    return Finding(Severity.ERROR, message, where)


def is_proposed(layout: Layout) -> bool:
    """A proposal is made from these very titles and columns. One in the standard headings goes by that name."""
    return not layout.name or (layout.name == "standard" and bool(layout.headings))


def entries_above(body: Body, is_an_entry: Callable[[int], bool]) -> Iterator[Finding]:
    """An error for each entry that stands among the table's titles and footers."""
    message = tr_later("it names an instrument, but has no headings over it; move it below them or out of the range")
    for row in filter(is_an_entry, (row for section in body.sections for row in section.rows)):
        yield error(tr(message), body.page.place(row))


def damaged_rows(body: Body, layout: Layout, figures: Collection[int] = ()) -> Iterator[Finding]:
    """Entries that have lost a field, and lines of words that may once have been entries.

    `figures` are the columns that are read without having a role.
    """
    page, needed = body.page, 1 + max([*figures, *body.playing(*body.block.columns.keys() - {"note"})], default=0)
    if page.fields and min(body.of_entries(page.fields), default=needed) < needed:
        lines = [page.lines[row] for row in body.rows if page.fields[row] < needed]
        if 2 * len(lines) < len(body.rows):
            yield warning(
                tr("Line {lines} has fewer fields than the rest. Check that none is lost.", lines=some(lines)),
                page.name,
            )
    words = (row for section in body.sections for row in section.rows if row >= body.header.rows.stop)
    if lines := [page.lines[row] for row in words if _is_a_broken_entry(body, row, layout)]:
        message = tr_later(
            "Line {lines} looks like a damaged row, and is not read. Correct it, or list its text under `dismiss`."
        )
        yield warning(tr(message, lines=some(lines)), page.name)


def _is_a_broken_entry(body: Body, row: int, layout: Layout) -> bool:
    """Its fields have run together in one cell, or it breaks off within a bond's name."""
    texts = body.texts(row)
    if not texts or texts[0].startswith(("※", "*")) or undated(" ".join(texts)) in layout.dismiss:
        return False
    if len(texts) > 1:
        return bool(_START_OF_A_BOND.fullmatch(label_of(body.cell(row, "instrument"))))
    fields = re.split(r"[,;|\s]+", texts[0].replace('"', ""))
    is_keyed = may_name_instruments(fields) or is_date(fields[0]) or _START_OF_A_TENOR.match(fields[0])
    return bool(is_keyed) and any(map(is_figure, fields[1:])) and len(fields) >= max(len(body.header.parts) - 1, 2)


def new_columns(body: Body, layout: Layout, used: Collection[int] = ()) -> Iterator[Finding]:
    """Reports the columns that the layout does not list. `used` are those that are read without being listed."""
    header, block = body.header, body.block
    known = {*used, *header.named((*block.headings, *block.optional, *layout.dismiss))}
    if len(known) >= len(header.span):
        return
    for column in sorted({*header.parts, *body.others()} - known):
        heading, texts = header.names[column], (cell for cell in set(body.at(column)) if isinstance(cell, str))
        if words := sorted(filter(_changes_a_size, texts)):
            message = tr_later(
                "the new column '{heading}' holds {words}; give it a role in the layout '{layout}', skip those rows,"
                " or list it under `dismiss`"
            )
            yield error(tr(message, heading=heading, words=quoted(words), layout=layout.name), body.page.name)
        elif block.headings:  # the standard layout lists none, and carries any other column as a group
            message = tr_later(
                "The column '{heading}' is new, and is not read. Add it to the headings of the layout '{layout}'."
            )
            yield warning(tr(message, heading=heading, layout=layout.name), body.page.name)


def _changes_a_size(text: str) -> bool:
    """Whether a cell is a sale, a status, a multiple of won or another currency."""
    is_a_unit = AMOUNT_UNITS.get(unit_in(text)) and not (text.isascii() or is_figure(text))
    return bool(sales_and_statuses(text, is_title=False) or is_a_unit or FOREIGN_CURRENCY.fullmatch(text))


def other_rate_units(body: Body, layout: Layout, options: FileOptions) -> Iterator[Finding]:
    for role, column in body.block.columns.items():
        stated = body.own_unit(body.index(role))
        if not options.rates and is_another_rate_unit(stated, column.unit):
            yield unit_conflict([stated], column.unit, layout, body.place(column.column))


def is_another_rate_unit(stated: str, declared: str) -> bool:
    """Decimals do not contradict a heading in %, since a cell formatted as a percentage holds one."""
    powers = RATE_UNITS.get(stated), RATE_UNITS.get(declared)
    return None not in powers and powers[0] != powers[1] and powers != (-2, 0)


def unit_conflict(stated: Iterable[str], declared: str, layout: Layout, where: str) -> Finding:
    message = tr_later(
        "the file states the unit {stated}, but the layout '{layout}' has {declared}; correct the layout"
    )
    return error(tr(message, stated=listed(stated), layout=layout.name, declared=declared), where)


def passed_over(bodies: Sequence[Body]) -> Iterator[Finding]:
    name = bodies[0].page.name
    if lines := sorted({body.page.lines[row] for body in bodies for row in body.totals}):
        yield detail(tr("Passed over as a total or a remark: line {lines}.", lines=some(lines)), name)
    if lines := sorted({body.page.lines[row] for body in bodies for row in body.skipped}):
        yield detail(tr("Skipped as the layout says: line {lines}.", lines=some(lines)), name)


def check_list(bodies: Sequence[Body], layout: Layout, options: FileOptions) -> list[Finding]:
    """The findings on a list of issues, baskets or days."""
    findings = list(passed_over(bodies))
    for body in bodies:
        findings += entries_above(body, partial(_is_an_issue, body))
        if layout.name:
            findings += [*new_columns(body, layout), *other_rate_units(body, layout, options)]
        if lines := [body.page.lines[row] for row in body.totals if _may_name_an_issue(body, row)]:
            message = tr("Line {lines} may name an issue, but has no terms and is passed over.", lines=some(lines))
            findings.append(warning(message, body.page.name))
    return findings


def _may_name_an_issue(body: Body, row: int) -> bool:
    name = label_of(body.cell(row, "instrument"))
    return may_be_a_name(name) and not (is_summary(name) or ":" in name or dates_in(name))


def _is_an_issue(body: Body, row: int) -> bool:
    return is_date(body.cell(row, "maturity")) and may_be_a_name(body.cell(row, "instrument"))
