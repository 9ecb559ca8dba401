"""What is wrong or doubtful in a table of positions or trades."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from addin.cells.labels import label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.book import Book, by_their_products
from addin.tables.apply.books.entries import Entries
from addin.tables.apply.books.sizes import power_of
from addin.tables.apply.books.sums import GROSS, LONGS, SHORTS, SIGNED, PageSums, Total, total_at
from addin.tables.check.layouts import (
    damaged_rows,
    entries_above,
    error,
    is_proposed,
    new_columns,
    other_rate_units,
    passed_over,
    unit_conflict,
)
from addin.tables.grouping import unique
from addin.tables.layout.roles import SIZES
from addin.tables.layout.value import SECTION, SHEET, Layout
from addin.tables.text.dates import STALE_DAYS
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import may_name_instruments
from addin.tables.text.kinds import TEXT, folded, kind_of, quoted, undated
from addin.tables.text.units import AMOUNT_UNITS, FOREIGN_CURRENCY, is_summary, is_units_line
from addin.tables.vocabulary.terms import has_term, product_named, sales_and_statuses, side_of, status_of, tokens
from pricing.findings import Finding, detail, listed, some, warning
from pricing.messages import tr, tr_later
from pricing.products.identity import is_told_by_words

_INTRADAY = 0.002  # how far the rows may be from the whole fund, as a share of it
_MOST_CODES = 200
_ENDING = re.compile(r"\s*(?:[합소총]?계|요약|(?:sub)?total)\W*$", re.IGNORECASE)
_TOTAL_AND_AVERAGE = re.compile(r"(?:계|total)\W+\w*(?:평균|av)|평균\W+\w*계", re.IGNORECASE)


def check_book(book: Book) -> list[Finding]:
    layout, options, name = book.layout, book.context.options, book.entries.bodies[0].page.name
    findings = list(book.entries.findings)
    for body in book.every.bodies:
        findings += [*entries_above(body, partial(_has_a_position, body)), *damaged_rows(body, layout)]
        if not is_proposed(layout):
            findings += [*new_columns(body, layout), *other_rate_units(body, layout, options)]
            findings += [*_other_amount_units(body, layout, options), *_undeclared_words(body, layout)]
            findings += [*_foreign_units(body, layout), *_unread_words(body, layout)]
    conflicts, checks = _check_totals(book.every, options)
    findings += [*conflicts, *_age(book, name), *_zero_yields(book, name), *passed_over(book.every.bodies)]
    checks = [*book.entries.checks, *checks]
    if book.whole_fund > 0:  # a list may be of the largest holdings alone, so a gap is not an error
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


def _unread_words(body: Body, layout: Layout) -> Iterator[Finding]:
    """A status, or a deal such as a repo, that has since appeared in a column to which the layout gives no role."""
    for column in set(body.others()).intersection(body.header.named(body.block.headings)):
        heading, cells = body.header.names[column], set(body.at(column))
        if len(cells) > _MOST_CODES or has_term(heading, "groups") or heading in layout.dismiss:
            continue
        texts = sorted(cell for cell in cells if isinstance(cell, str))
        if words := [text for text in texts if status_of(text) or (product_named(text) and is_told_by_words(text))]:
            message = tr_later(
                "'{heading}' holds {words}, and those rows are read as bonds that are held. In the layout '{layout}', "
                "skip them, give the column a role, or list it under `dismiss`."
            )
            yield warning(tr(message, heading=heading, words=quoted(words), layout=layout.name), body.page.name)


def _foreign_units(body: Body, layout: Layout) -> Iterator[Finding]:
    lines = [text for section in body.sections for text in section.texts if is_units_line([text])]
    for text in filter(FOREIGN_CURRENCY.search, lines if not body.titled_units() else ()):
        if undated(text) not in layout.dismiss and not body.amount_unit(body.index(body.size)):
            yield unit_conflict([text], body.block.columns[body.size or "value"].unit or "원", layout, body.page.name)


def _other_amount_units(body: Body, layout: Layout, options: FileOptions) -> Iterator[Finding]:
    """A unit in a heading, or else in the titles, that is not the layout's. A title's may be that of the valuations."""
    for role in ("value",) if options.unit else (*SIZES, "value"):
        if role == "contracts" or not body.has(role) or body.has("unit"):
            continue
        stated, powers = list[str](), {power_of(body, role)}
        if own := body.amount_unit(body.index(role)):
            stated = [own]
        elif role == body.size:
            stated = list(body.titled_units())
            powers |= {power_of(body, "value")} if body.has("value") else set()
        if stated and powers.isdisjoint(map(AMOUNT_UNITS.get, stated)):
            yield unit_conflict(stated, body.block.columns[role].unit or "원", layout, body.place(body.heading(role)))


def _undeclared_words(body: Body, layout: Layout) -> Iterator[Finding]:
    """Reports a side or a status in a title, a section or a sheet's name, unless the layout explains it."""
    lists = [(skip.column, skip.values) for skip in layout.skip]
    lists += [(column.column, codes) for column in body.block.columns.values() for codes in column.codes.values()]
    declared = [*layout.dismiss, *(code for heading, codes in lists if heading in (SECTION, SHEET) for code in codes)]
    known = set(map(folded, declared)) | {word for text in declared for word in sales_and_statuses(text)}
    texts = [(text, body.page.place(each.rows[0])) for each in body.sections for text in each.texts]
    for text, place in (*texts, (body.page.sheet.replace("_", " "), body.page.name)):
        if words := [word for word in sales_and_statuses(text) if word not in known]:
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
        lines, rows = book.entries.lines(zeros), np.flatnonzero(zeros).tolist()
        message = tr("The yield is exactly zero on line {lines}; clear it if it means no quote.", lines=lines)
        yield warning(message, name, str(book.layout.table), rows)


def _check_totals(entries: Entries, options: FileOptions) -> tuple[list[Finding], list[str]]:
    """The totals that are wrong, and a phrase for those that are right."""
    if not any(body.totals for body in entries.bodies):
        return [], []
    owed = by_their_products(entries, [None] * len(entries)).sizes < 0
    sums, errors, agreed = PageSums(entries, owed), [], set()
    has_gaps = np.isnan(entries.sizes[~entries.sound]).any()  # the rows that fail say so themselves
    for number, body in enumerate(entries.bodies):
        for row in body.totals:
            label = " ".join(text for text in body.texts(row) if not is_figure(text))
            if not (total := _total_in(body, row, label, sums.power_before(number, row), options)):
                continue
            words, is_value = [label, *label.split(), _ENDING.sub("", label)], total.role == "value"
            if any(scope.holds(total, _ways(total, label), words) for scope in sums.scopes(number, is_value)):
                agreed.add(body.page.lines[row])
            elif not has_gaps and (scope := next(sums.scopes(number, is_value), None)):
                errors.append(_conflict(body, total, scope.nearest(total), options))
    return errors, [tr("the rows with the total on line {lines}", lines=some(sorted(agreed)))] if agreed else []


def _total_in(body: Body, row: int, label: str, power: int, options: FileOptions) -> Total | None:
    """The row's first figure that is a sum. An average, a high or a count is not one."""
    if has_term(label_of(label), "not_sums") and not _TOTAL_AND_AVERAGE.search(label):
        return None
    roles = ["long", "short"] if body.size == "long" else [body.size]
    totals = (total_at(body, row, role, power, options) for role in (roles if body.group else [*roles, "value"]))
    return next(filter(None, totals), None)


def _ways(total: Total, label: str) -> list[int]:
    """A total is the signed sum, the gross sum, or that of a side which it names. It is never the sum's negative."""
    sides = {side_of(word) for word in tokens(_ENDING.sub("", label))} | {total.role}
    return [SIGNED, GROSS, *(way for side, way in (("long", LONGS), ("short", SHORTS)) if side in sides)]


def _conflict(body: Body, total: Total, nearest: float, options: FileOptions) -> Finding:
    remedy = options.remedy(
        tr("give {prefix}range without the total if the rows are right", prefix=options.prefix),
        tr("leave the total out of the range if the rows are right"),
    )
    cells = body.page.rows[total.row]
    labels = [column for column in body.header.parts if kind_of(cells[column]) == TEXT]
    column = min(labels, key=lambda column: not is_summary(cells[column]), default=None)
    if column is not None and cells[column] not in body.at(column):
        skip = f'skip = [{{ column = "{body.header.names[column]}", values = ["{cells[column]}"] }}]'
        remedy += ", " + tr("or put {key} in its layout", key=skip)
    message = tr_later(
        "the total is {total:,.12g}, but its rows come to {rows:,.12g}, so one may be lost, doubled or of "
        "the wrong sign; {remedy}"
    )
    message = tr(message, total=total.won / total.scale, rows=nearest / total.scale, remedy=remedy)
    return error(message, body.page.place(total.row))
