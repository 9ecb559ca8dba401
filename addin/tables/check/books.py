"""What is wrong or doubtful in a table of positions or trades."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.book import Book
from addin.tables.apply.books.sizes import power_of
from addin.tables.check.layouts import (
    entries_above,
    error,
    is_proposed,
    new_columns,
    other_rate_units,
    passed_over,
    unit_conflict,
)
from addin.tables.check.totals import check_totals
from addin.tables.grouping import unique
from addin.tables.layout.roles import SIZES
from addin.tables.layout.value import SECTION, SHEET, Layout
from addin.tables.text.dates import STALE_DAYS
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import may_name_instruments
from addin.tables.text.kinds import folded
from addin.tables.text.units import AMOUNT_UNITS
from addin.tables.vocabulary.terms import words_of_weight
from pricing.findings import Finding, detail, listed, some, warning
from pricing.messages import tr, tr_later

_INTRADAY = 0.002


def check_book(book: Book) -> list[Finding]:
    layout, options, name = book.layout, book.context.options, book.entries.bodies[0].page.name
    findings = list(book.entries.findings)
    for body in book.every.bodies:
        findings += [*entries_above(body, partial(_has_a_position, body)), *_short_rows(body)]
        if not is_proposed(layout):
            findings += [*new_columns(body, layout), *other_rate_units(body, layout, options)]
            findings += [*_other_amount_units(body, layout, options), *_undeclared_words(body, layout)]
    conflicts, checks = check_totals(book.every, options)
    findings += [*conflicts, *_age(book, name), *_zero_yields(book, name), *passed_over(book.every.bodies)]
    checks = [*book.entries.checks, *checks]
    if book.whole_fund > 0:  # a list may be of the largest holdings alone, so a gap is no error
        share = np.nansum(book.entries.figure("value")[~book.entries.holdings.futures]) / book.whole_fund
        if abs(share - 1) < _INTRADAY:
            checks.append(tr("the rows with the whole fund"))
        else:
            findings.append(warning(tr("Its rows come to {share:.1%} of the whole fund.", share=share), name))
    if checks:
        return [*findings, detail(tr("Reconciled {checks}.", checks=listed(unique(checks))), name)]
    return [*findings, detail(tr("Nothing was reconciled, as it has no total, valuation or second quote."), name)]


def _has_a_position(body: Body, row: int) -> bool:
    return any(map(is_figure, body.line(row))) and bool(may_name_instruments(body.line(row)))


def _short_rows(body: Body) -> Iterator[Finding]:
    """In a text file whose other rows are whole, one that has lost a field may have the wrong figures."""
    fields = body.page.fields
    needed = 1 + max(body.index(role) or 0 for role in body.block.columns if role != "note")
    if fields and min(body.of_entries(fields), default=needed) < needed:
        lines = [body.page.lines[row] for row in body.rows if fields[row] < needed]
        if 2 * len(lines) < len(body.rows):
            message = tr("Line {lines} has fewer fields than the rest. Check that none is lost.", lines=some(lines))
            yield warning(message, body.page.name)


def _other_amount_units(body: Body, layout: Layout, options: FileOptions) -> Iterator[Finding]:
    """A unit in a heading, or else in the titles, that is not the layout's. A title's may be that of the valuations."""
    roles = [role for role in (*(() if options.unit else SIZES), "value") if role != "contracts"]
    for role in filter(body.has, () if body.has("unit") else roles):
        own = body.amount_unit(body.index(role))
        stated = [own] if own else body.titled_units() if role == body.size else []
        read_in = {power_of(body, each) for each in (role, "value") if each == role or (not own and body.has(each))}
        if stated and read_in.isdisjoint(map(AMOUNT_UNITS.get, stated)):
            yield unit_conflict(stated, body.block.columns[role].unit or "원", layout, body.place(body.heading(role)))


def _undeclared_words(body: Body, layout: Layout) -> Iterator[Finding]:
    """A side or a status in a title, a section or a sheet's name."""
    lists = [(skip.column, skip.values) for skip in layout.skip]
    lists += [(column.column, codes) for column in body.block.columns.values() for codes in column.codes.values()]
    declared = [*layout.dismiss, *(code for heading, codes in lists if heading in (SECTION, SHEET) for code in codes)]
    known = set(map(folded, declared)) | {word for text in declared for word in words_of_weight(text)}
    texts = [(text, body.page.place(each.rows[0])) for each in body.sections for text in each.texts]
    for text, place in (*texts, (body.page.sheet.replace("_", " "), body.page.name)):
        if words := [word for word in words_of_weight(text) if word not in known]:
            message = tr_later(
                "'{text}' holds '{word}', which the layout '{layout}' does not explain; declare it as a side, skip its"
                " rows, or list it under `dismiss`"
            )
            yield error(tr(message, text=text[:40], word=words[0], layout=layout.name), place)


def _age(book: Book, name: str) -> Iterator[Finding]:
    day, settle = book.day, book.context.settle
    if day and settle and day > settle:
        yield warning(tr("It is dated {day}, which is after settlement.", day=day), name)
    elif day and settle and (age := (settle - day).days) > STALE_DAYS:
        message = tr("It is dated {day}, which is {age:,} days before settlement.", day=day, age=age)
        yield warning(message, name) if book.context.needs_marks else detail(message, name)


def _zero_yields(book: Book, name: str) -> Iterator[Finding]:
    if (zeros := (book.entries.yields == 0) & book.entries.holdings.bonds).any():
        message = tr(
            "The yield is exactly zero on line {lines}; clear it if it means no quote.", lines=book.entries.lines(zeros)
        )
        yield warning(message, name, str(book.layout.table), np.flatnonzero(zeros).tolist())
