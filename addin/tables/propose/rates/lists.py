"""A market's lists of instruments: their headings, where each ends, and what its other columns are."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, compress, pairwise

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.cells.text import parse_number
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.rates.parts import lists_instruments
from addin.tables.apply.rates.quotes import FAILED_QUOTE
from addin.tables.grouping import unique
from addin.tables.layout.flags import chosen_columns
from addin.tables.layout.headers import TOP_ROWS, Header, is_like_a_date
from addin.tables.layout.roles import KEYS, QUOTE_ROLES
from addin.tables.layout.series import FIXING_TENORS, Family
from addin.tables.layout.value import SECTION, Column
from addin.tables.propose.draft import Draft
from addin.tables.propose.headers import Finder, Found
from addin.tables.propose.rates.blocks import Table
from addin.tables.propose.rates.levels import MOST_IN_PERCENT
from addin.tables.series.identity import is_a_known_rate, tenor_of_ktb
from addin.tables.series.words import STRANGE, heads, heads_dates, heads_names, heads_other_dates, is_average, said_by
from addin.tables.text.dates import dates_in, is_date
from addin.tables.text.instruments import has_the_shape_of_a_bond, quotable, terms_against_name
from addin.tables.text.kinds import BLANK, DATE, FIGURE, FIGURES, MISSING, TEXT, kind_of
from addin.tables.text.units import is_summary
from addin.tables.vocabulary.roles import match_roles, roles_of
from addin.tables.vocabulary.terms import section
from pricing.bonds import Bond
from pricing.bonds.spelling import ISIN

LIST_KEYS = (*KEYS, "tenor")
_SAMPLE = 5
_MORE_THAN_ANY_YIELD = 50


def is_like_an_instrument(text: str) -> bool:
    """Whether it names an instrument or a mistyped bond. A tenor such as KTB 10-year only looks like one."""
    return bool(quotable(text)) or (has_the_shape_of_a_bond(text) and not said_by(text).tenor)


def is_a_rate(name: Cell, code: Cell = None, term: Cell = None) -> bool:
    """Whether a row of a list is a point of a curve or a money-market rate, and not a bond."""
    if is_like_an_instrument(label_of(name)) or ISIN.fullmatch(label_of(code)):
        return False
    said = [said_by(label_of(cell)) for cell in (name, code, term) if cell is not None]
    is_number = kind_of(term) == FIGURE or (kind_of(name) == FIGURE and tenor_of_ktb(label_of(name)))
    # A bank's own CD has words that the fixing's name lacks.
    fixings = (each for each in said if each.families & FIXING_TENORS.keys() and not each.unexplained)
    return bool(is_number) or any(each.tenor for each in said) or any(fixings)


class _ListFinder(Finder):
    """A market's sheet may have a list beside a curve, and may head its bonds with any words."""

    def band_at(self, row: int, floor: int, above: Found | None) -> list[Found]:
        cells = self.page.rows[row]
        if row + 1 == len(self.page.rows) or list(map(kind_of, cells)).count(TEXT) < 2:
            return []
        not_headings = {column for column, cell in enumerate(cells) if kind_of(cell) == FIGURE or quotable(cell)}
        spans = [span for span in self._spans(row) if not_headings.isdisjoint(span)]
        return [found for span in spans if (found := self.with_neighbours(row, floor, span))]

    def _spans(self, row: int) -> list[range]:
        """Another table begins after an empty column, or where the first heading comes again."""
        cells, near = self.page.rows[row], self.page.rows[row : row + _SAMPLE + 1]
        filled = [column for column in range(len(cells)) if any(each[column] is not None for each in near)]
        edges = [0, *(after for before, after in pairwise(filled) if after > before + 1), len(cells)]
        starts = [start for start, stop in pairwise(edges) if self._may_be_a_table([each[start:stop] for each in near])]
        first = cells[filled[0]]
        again = [column for column in filled[1:] if cells[column] == first and roles_of(first, self.roles)]
        return [range(start, stop) for start, stop in pairwise([0, *sorted({*starts[1:], *again}), len(cells)])]

    def _may_be_a_table(self, rows: Sequence[Sequence[Cell]]) -> bool:
        """Whether these first rows have a figure, and a tenor or the heading of a key."""
        has_key = any(role in LIST_KEYS for cell in rows[0] for role in roles_of(cell, self.roles))
        has_tenor = any(isinstance(cell, str) and said_by(cell).tenor for cell in chain(*rows))
        return (has_key or has_tenor) and any(kind_of(cell) in FIGURES for cell in chain(*rows))

    def match(self, rows: range, span: range) -> Found | None:
        """A list has a key and a quote. Bonds beside figures under unknown headings are one too."""
        header = Header(self.page, rows, span)
        lowest = [parts[-1] for parts in header.parts.values() if parts]
        if rows.stop == len(self.page.rows) or len(lowest) < 2 or sum(bool(said_by(text).tenor) for text in lowest) > 1:
            return None
        roles, first = match_roles(header, self.roles, self.chosen), self.page.rows[rows.stop]
        over_bonds = [header.names[column] for column in header.parts if quotable(first[column])]
        if over_bonds and not roles.keys() & KEYS:
            roles["instrument"] = over_bonds[:1]
        if roles.keys() & LIST_KEYS and roles.keys() & QUOTE_ROLES:
            return Found(header, roles)
        figures = [column for column in span if kind_of(first[column]) == FIGURE]
        are_dates = any(is_like_a_date(text) or dates_in(text) for text in lowest)
        are_series = are_dates or any(_is_a_yield(header, column, first[column]) for column in figures)
        return Found(header, roles) if over_bonds and figures and not are_series else None


def _is_a_yield(header: Header, column: int, figure: Cell) -> bool:
    """A small figure under 평균, mid or an agency's name is read as a series of each bond's yields."""
    said = said_by(" ".join(header.parts.get(column, ())[-1:]))
    is_small = (parse_number(label_of(figure)) or 0) < MOST_IN_PERCENT
    return column in header.parts and is_small and said.is_plain and not said.variant.startswith(STRANGE)


def find_lists(page: Page, options: FileOptions) -> tuple[list[Table], list[Draft]]:
    """The page's lists, and for each block a draft that holds its questions."""
    roles, tables, drafts = section("market_roles"), list[Table](), dict[object, Draft]()
    chosen = chosen_columns(roles, options)
    for found in _ListFinder(page, roles, bool, chosen).headers():
        header = found.header
        body = Body(page, found.block(roles), header, range(header.rows.stop, len(page.rows)))
        body = body.with_rows(range(header.rows.stop, _end(body)))
        known, rates, unknown = _sort_rows(body)
        has_bare_tenors = any(kind_of(body.cell(row, "instrument")) == FIGURE for row in rates)
        may_list_bonds = lists_instruments(body) and (not rates or (body.has("yield") and (unknown or has_bare_tenors)))
        if not (entries := sorted([*known, *rates, *unknown])) or not (known or options.column or may_list_bonds):
            continue  # a table of rates alone is better understood by its shape
        draft = Draft.of([body.with_rows(entries)], Context(options), roles, chosen, found.candidates)
        draft = _with_rate_columns(_with_dates_and_venue(_with_roles(draft, known)), rates)
        others = sorted(set(body.rows).difference(entries))
        last = max([entries[-1], *(row for row in others if FIGURE in map(kind_of, body.line(row)))])
        tables.append(Table(draft.block, range(header.rows.start, last + 1), header.span, others))
        drafts.setdefault(draft.block.shape, draft)
    return tables, list(drafts.values())


def _end(body: Body) -> int:
    unquoted = body.rows[1:-1]
    for column in body.playing(*QUOTE_ROLES):
        unquoted = [row for row in unquoted if kind_of(body.page.rows[row][column]) not in FIGURES]
    return next((row for row in unquoted if _heads_another_table(body, row)), len(body.page.rows))


def _heads_another_table(body: Body, row: int) -> bool:
    """Whether it has words where the quotes belong, or tenors across, with figures soon after."""
    cells, kinds = body.page.rows[row], list(map(kind_of, body.line(row)))
    name, quotes = label_of(cells[body.playing(*LIST_KEYS)[0]]), body.playing(*QUOTE_ROLES) or body.header.span
    if FIGURE in kinds or kinds.count(TEXT) + kinds.count(DATE) < 2 or any(map(str.isdigit, name)) or is_a_rate(name):
        return False
    words = [label_of(cells[column]) for column in quotes if kind_of(cells[column]) in (TEXT, DATE)]
    is_a_damaged_quote = any(word[0].isdigit() and not (said_by(word).tenor or is_date(word)) for word in words)
    has_figures_below = any(FIGURE in map(kind_of, each) for each in body.page.rows[row + 1 : row + 4])
    return has_figures_below and not is_a_damaged_quote and bool(words or not name)


def _sort_rows(body: Body) -> tuple[list[int], list[int], list[int]]:
    """The rows of known instruments, those of rates, and those that quote something else."""
    keys, quotes = list(zip(*map(body.cells, LIST_KEYS), strict=True)), body.playing(*QUOTE_ROLES) or body.header.span
    known, rates, unknown = list[int](), list[int](), list[int]()
    known_keys = {key for key in set(keys) if quotable(key[0]) or quotable(key[1])}
    rate_keys = {key for key in set(keys) - known_keys if is_a_rate(*key)}
    for row, key in zip(body.rows, keys, strict=True):
        if key in known_keys:
            known.append(row)
        elif key in rate_keys:
            rates.append(row)
        elif not is_summary(key[0] or key[1]) and any(_is_a_quote(body.page.rows[row][column]) for column in quotes):
            unknown.append(row)
    return known, rates, unknown


def _is_a_quote(cell: Cell) -> bool:
    """Whether it is a figure, or a damaged one."""
    text = "" if kind_of(cell) in (BLANK, MISSING, DATE) else label_of(cell)
    return text[:1].isdigit() or text[:2].lstrip("-(.").isdigit() or text == FAILED_QUOTE


def _with_roles(draft: Draft, known: Sequence[int]) -> Draft:
    """`known` are the rows of known instruments, by which the yields' unit is judged."""
    for role, headings in draft.candidates.items():
        averages = list(filter(is_average, headings))
        if len(averages) == 1 and all(said_by(each).variant for each in headings if each not in averages):
            draft = draft.with_column(role, Column(averages[0]))  # beside each agency's
        elif len(headings) > 1 and role not in ("coupon", "maturity"):
            draft = draft.which_is(role, headings)
    body, first = draft.body, draft.body.page.rows[draft.body.rows[0]]
    figures = [column for column in body.others() if kind_of(first[column]) in FIGURES]
    if figures and not body.playing(*QUOTE_ROLES):
        role = "price" if (parse_number(label_of(first[figures[0]])) or 0) > _MORE_THAN_ANY_YIELD else "yield"
        draft = draft.which_is(role, [body.header.names[column] for column in figures])
    if not body.has("yield"):
        return draft
    plain, asked = draft.with_rate_unit("yield", [body.cell(row, "yield") for row in known or body.rows])
    return asked or plain


def _with_dates_and_venue(draft: Draft) -> Draft:
    """Gives a role to the columns whose cells show them to hold maturities or dates, and finds each row's venue."""
    body, names = draft.body, draft.body.header.names
    for role, holds in (("maturity", _holds_maturities), ("date", _dates_the_quotes)):
        if not body.has(role) and (columns := [column for column in draft.body.others() if holds(body, column)]):
            draft = draft.with_column(role, Column(names[columns[0]]))
    venues = {name: tuple(codes) for name, codes in section("venues").items()}
    headed = (names[column] for column in draft.body.others() if heads("venue", names[column]))
    heading = body.heading("venue") or next(headed, "")
    near = body.page.rows[max(body.header.rows.start - _SAMPLE, 0) : body.header.rows.stop + TOP_ROWS]
    text = " ".join(map(label_of, chain(*near))).casefold()
    if heading or any(code.casefold() in text for code in chain(*venues.values())):
        return draft.with_column("venue", Column(heading or SECTION, codes=venues))
    return draft


def _with_rate_columns(draft: Draft, rates: Sequence[int]) -> Draft:
    """Finds the other columns that label the rows in `rates`, or that hold their figures."""
    body, names, labels, figures = draft.body.with_rows(rates), draft.body.header.names, [], []
    for column in body.others():
        kinds = set(map(kind_of, set(body.at(column)))) - {BLANK, MISSING}
        if kinds == {TEXT} and _is_label(body, column):
            labels.append(names[column])
        elif FIGURE in kinds and said_by(names[column]).families - {Family.OTHER}:
            figures.append(names[column])
    if not body.has("yield"):
        figures += [names[column] for column in sorted(body.playing(*QUOTE_ROLES)) if _holds_rates(body, column)][:1]
    block = replace(draft.block, labels=unique(labels), figures=unique(figures))
    return replace(draft, bodies=[replace(draft.body, block=block)])


def _holds_maturities(body: Body, column: int) -> bool:
    bond = quotable(body.cell(body.rows[0], "instrument")) or quotable(body.cell(body.rows[0], "isin"))
    days = dates_in(label_of(body.at(column)[0])) if kind_of(body.at(column)[0]) == DATE else []
    return isinstance(bond, Bond) and bool(days) and not terms_against_name(bond, None, days[0])


def _dates_the_quotes(body: Body, column: int) -> bool:
    """A column of dates does so if it is headed as dates are, or if many rows share each date."""
    heading, cells = body.header.names[column], body.at(column)
    if heads_other_dates(heading) or not all(map(is_date, cells[:_SAMPLE])):
        return False
    return heads_dates(heading) or (2 * len(set(cells)) <= len(cells) and set(map(kind_of, set(cells))) == {DATE})


def _holds_rates(body: Body, column: int) -> bool:
    """A column such as 현재가 or PX_LAST has a future's price in one row and a tenor's rate in the next."""
    known = compress(body.at(column), map(is_a_known_rate, body.cells("instrument")))
    figures = (parse_number(label_of(cell).removesuffix("%")) or 0 for cell in known)
    return said_by(body.header.names[column]).is_plain and any(0 < figure < MOST_IN_PERCENT for figure in figures)


def _is_label(body: Body, column: int) -> bool:
    """Words say whose rate a row is if they name a curve, are headed as names are, or stand before its tenor."""
    heading, said = body.header.names[column], [said_by(label_of(cell)) for cell in set(body.at(column))]
    if heads("remark", heading) or heads("cycle", heading):
        return False
    is_before = column < max(body.playing(*LIST_KEYS)) and any(each.unexplained for each in said)
    return is_before or heads("source", heading) or heads_names(heading) or any(each.families for each in said)
