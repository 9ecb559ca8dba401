"""Nothing vanishes: what a market or a history holds beyond its layout, and what the layout lists and it lacks."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import chain

from addin.cells.errors import error_name
from addin.cells.labels import is_missing, label_of
from addin.cells.text import parse_number
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import figure_columns, lists_instruments
from addin.tables.apply.rates.raw_series import Melted, RawSeries
from addin.tables.apply.rates.table import RateTable
from addin.tables.check.layouts import damaged_rows, entries_above, new_columns, other_rate_units
from addin.tables.grouping import unique
from addin.tables.layout.roles import QUOTE_ROLES
from addin.tables.layout.series import OF_NO_KNOWN_CURVE, Family, series_named
from addin.tables.layout.value import IGNORE, Layout, SeriesRule, TableKind
from addin.tables.series.identity import is_a_known_rate
from addin.tables.series.labels import is_telling
from addin.tables.series.words import said_by
from addin.tables.text.instruments import has_the_shape_of_a_bond, quotable
from addin.tables.text.kinds import DATE, FIGURE, folded, kind_of, line_of, quoted, undated
from pricing.bonds import Bond
from pricing.bonds.spelling import ISIN
from pricing.findings import Finding, some, warning
from pricing.market import Entry
from pricing.messages import tr, tr_later
from pricing.products.money_market import CD_WORDS

_STANDARD_LABELS = (
    *("3Y", "3M", "IRS 3Y", "OIS 3M", "OIS 1Y", "MSB 1Y", "CD", "CD 91일", "call", "KOFR", "25-4", "KTB3F2603"),
    *("KTB", "IRS", "OIS", "MSB", "국고채", "국고채권", "통안채", "콜금리", "국고02250-2806(25-4)", "3년국채 F 202603"),
)


def check_coverage(table: RateTable) -> Iterator[Finding]:
    layout, melted = table.layout, table.melted
    declared = set(map(folded, chain(layout.remarks, layout.dismiss, *(block.sections for block in layout.all_blocks))))
    for body in melted.bodies:
        yield from _rows_above(body, declared)
        yield from damaged_rows(body, layout, figure_columns(body))
        if layout.name and not layout.is_shipped:
            yield from new_columns(body, layout, figure_columns(body))
        yield from other_rate_units(body, layout, table.options)
    yield from _new_titles(melted, declared)
    rules = zip(melted.raw_series, melted.rules, strict=True)
    unlisted = [raw for raw, rule in rules if not rule and _is_a_series(raw, layout)]
    yield from _other_series(melted, unlisted)
    if layout.table is TableKind.MARKET:
        yield from _unread_quotes(table)
        yield from _damaged_labels(table, {place for each in unlisted for place in melted.page.places(each.rows)})


def _rows_above(body: Body, declared: Collection[str]) -> Iterator[Finding]:
    """An instrument, a tenor or a date beside a figure, where the layout expects only titles."""
    rows = [row for section in body.sections for row in section.rows if FIGURE in map(kind_of, body.line(row))]
    yield from entries_above(body, lambda row: row in rows and any(map(quotable, body.line(row))))
    for row in rows:
        line = line_of(body.line(row))
        if folded(undated(line)) not in declared and (said_by(line).tenor or kind_of(line) == DATE):
            yield warning(tr("These figures stand above the headings, and are not read."), body.page.place(row))


def _new_titles(melted: Melted, declared: Collection[str]) -> Iterator[Finding]:
    later = []
    for part in melted.parts:
        later += [title for title in part.titles if undated(title) not in map(undated, part.top_titles)]
    if titles := [title for title in later if folded(undated(title)) not in declared and is_telling(title)]:
        message = tr_later(
            "These titles are not in the layout, so the rows under them are read as those above are: {titles}. List "
            "each under `sections` or `remarks`."
        )
        yield warning(tr(message, titles=quoted(titles)), melted.page.name)


def _is_a_series(raw: RawSeries, layout: Layout) -> bool:
    """In a market's list of instruments, a row with no tenor is a bond that no table knows."""
    name = label_of(raw.body.cell(raw.rows[0], "instrument"))
    is_listed = layout.table is TableKind.MARKET and lists_instruments(raw.body)
    is_a_bond = is_listed and (has_the_shape_of_a_bond(name) or not said_by(name).tenor)
    return not is_a_bond and not all(map(is_missing, raw.cells))


def _other_series(melted: Melted, unlisted: Sequence[RawSeries]) -> Iterator[Finding]:
    if unlisted:
        message = tr_later("These series are not in the layout, and are not read: {series}. Add each to its `series`.")
        yield warning(tr(message, series=some([f"'{' '.join(each.labels)}' ({each.place()})" for each in unlisted], 3)))
    found, blocks = set(map(id, melted.rules)), {id(body.block): body.block for body in melted.bodies}.values()
    if lacking := [rule for block in blocks for rule in block.series if rule.name != IGNORE and id(rule) not in found]:
        yield warning(tr("It lacks these series of the layout: {series}.", series=quoted(lacking)), melted.page.name)


def _unread_quotes(table: RateTable) -> Iterator[Finding]:
    """Rows that came to no quote, though a column of quotes has something for them."""
    page, unquoted = table.melted.page, {entry.place: entry.held for entry in table.entries if not entry.is_quoted}
    errors, figures = list[int](), list[int]()
    if not unquoted:
        return
    for body in table.melted.bodies:
        for row, place in zip(body.rows, page.places(body.rows), strict=True):
            if place not in unquoted:
                continue
            if unquoted[place] and any(error_name(body.cell(row, role)) for role in QUOTE_ROLES):
                errors.append(page.lines[row])
            has_figure = any(parse_number(label_of(body.cell(row, role))) for role in ("close", "settlement"))
            if has_figure and (isinstance(unquoted[place], Bond) or is_a_known_rate(body.cell(row, "instrument"))):
                figures.append(page.lines[row])
    if errors:
        message = tr_later("An Excel error stands in place of the quote on line {lines}, which is read as no quote.")
        yield warning(tr(message, lines=some(errors)), page.name)
    if figures:
        message = tr_later(
            "The figure on line {lines} is not read, because its column is taken as futures' prices. In a layout, give "
            "that column the role `yield` or `price` too, or list it under `figures` for a tenor's rate."
        )
        yield warning(tr(message, lines=some(figures)), page.name)


def _damaged_labels(table: RateTable, reported: Collection[str]) -> Iterator[Finding]:
    """Reports rows that mark nothing, or only an unheard-of sector, and whose label is nearly that of a real quote."""
    melted, page = table.melted, table.melted.page
    labels = {each.place: each.names for each in table.entries if _is_unknown(each) and each.place not in reported}
    if labels:  # each is quoted as the page has it
        written = {page.place(raw.rows[0]): (_own_label(raw),) for raw in melted.raw_series}
        labels = {place: written.get(place, names) for place, names in labels.items()}
    unmapped = set()
    for raw, rule in zip(melted.raw_series, melted.rules, strict=True):
        if table.layout.has_guessed_series and rule and _is_unmapped(raw, rule):
            unmapped.add(id(raw))
            strange = [text for text in raw.row_labels[-1:] if said_by(text).unexplained]
            labels[page.place(raw.rows[0])] = (_own_label(raw), *strange)
    if not labels:
        return
    known = {_own_label(each.raw) for each in table.rates if id(each.raw) not in unmapped}
    known |= {name for entry in table.entries if entry.held for name in entry.names[:1]}
    near = {each for label in (*known, *_STANDARD_LABELS) for each in _near_shapes(label)}
    if found := [f"'{texts[0]}' ({place})" for place, texts in labels.items() if _is_mistyped(texts, near)]:
        message = tr_later(
            "These look like mistyped quotes, since they name no known instrument or curve: {rows}. Correct each "
            "label, or the quote is left out."
        )
        yield warning(tr(message, rows=some(found, 3)))


def _is_unknown(entry: Entry) -> bool:
    return not entry.held and entry.is_quoted and len(entry.names) == 1 and not ISIN.fullmatch(entry.names[0])


def _is_unmapped(raw: RawSeries, rule: SeriesRule) -> bool:
    """Whether it is read as a sector or another rate only because its labels were not understood."""
    series, said = series_named(rule.name), [said_by(text) for text in raw.labels]
    if not series or series.family not in OF_NO_KNOWN_CURVE or all(map(is_missing, raw.cells)):
        return False
    families = {family for each in said for family in each.families}
    is_told_by_a_title = not families and all(each.is_plain for each in said[len(raw.part.section) :])
    is_explained = Family.OTHER in families or (Family.SECTOR in families and all(each.is_known for each in said))
    return not (is_told_by_a_title or is_explained or said[-1].is_other_measure or said[-1].is_change)


def _own_label(raw: RawSeries) -> str:
    return " ".join(filter(None, raw.row_labels)) or raw.column


def _is_mistyped(labels: Sequence[str], near: set[str]) -> bool:
    """`labels` holds a row's whole label, and perhaps its last part."""
    families = said_by(labels[0]).families
    if families and families.isdisjoint(OF_NO_KNOWN_CURVE) and not CD_WORDS.search(labels[0]):  # a bank's CD is sound
        return True
    return has_the_shape_of_a_bond(labels[0]) or any(near & _near_shapes(each) for each in labels)


@lru_cache(maxsize=4096)
def _near_shapes(label: str) -> frozenset[str]:
    """Two labels share one of these if, whatever their numbers, a letter was added, dropped or changed."""
    shape = re.sub(r"\d+(?:\.\d+)?", "0", label.casefold().replace(" ", ""))[:40]
    return frozenset(unique(re.sub(r"0+(?:\.0)?", "0", shape[:at] + shape[at + 1 :]) for at in range(len(shape) + 1)))
