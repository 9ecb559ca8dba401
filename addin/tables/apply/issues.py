"""Pages and a layout make a list of issues, baskets or days, which has no sizes to tell its entries by."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

from addin.cells.grid import Cell
from addin.cells.kinds import option
from addin.cells.labels import is_missing, label_of
from addin.cells.text import parse_number, show
from addin.desk.listed import Listed
from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.columns import (
    bad_dates,
    days_in,
    failing,
    failing_cells,
    first_problems,
    frequency_in,
    meanings_in,
    overfull_entries,
    rates_in,
)
from addin.tables.apply.cutting import Row, bodies_of
from addin.tables.layout.roles import BOND_KINDS, ISSUE_CODES
from addin.tables.layout.value import Layout
from addin.tables.text.dates import dates_in, is_date, is_month
from addin.tables.text.figures import is_figure, respelled, scaled, with_blanks
from addin.tables.text.instruments import has_the_shape_of_a_bond, instrument_in
from addin.tables.text.units import RATE_UNITS, is_summary
from pricing.batches import Problems
from pricing.bonds import BondKind
from pricing.errors import Missing, PricingError, Unreadable
from pricing.messages import tr
from pricing.products import Description

_NOT_TELLING = ("note", "market", "sector", "index", "product")  # any of them may be 전체 or 평균
_CODE = option({code: code for code in ISSUE_CODES})
_OWN_UNIT = re.compile(r"(.*?) ?(%|bps?|)", re.IGNORECASE)
_WON = ("", "krw", "원", "원화", "won")


class IssueList(NamedTuple):
    layout: Layout
    options: FileOptions
    bodies: list[Body]
    listed: Listed


def list_bodies(pages: Sequence[Page], layout: Layout) -> list[Body]:
    """The `totals` of each are its rows of totals and of remarks."""

    def sort(body: Body) -> dict[int, Row]:
        return {row: Row.TOTAL if body.texts(row) else Row.BLANK for row in body.rows if not _is_entry(body, row)}

    bodies = bodies_of(pages, layout, sort)
    if not any(body.rows for body in bodies):
        raise Missing(pages[0].name, tr("there are headings but no rows under them; check the file"))
    return bodies


def _is_entry(body: Body, row: int) -> bool:
    """An entry has a maturity, or else has no total's label and has a bond, a date, a number or several terms."""
    if is_date(body.cell(row, "maturity")):
        return True
    cells = {role: cell for role in body.block.columns if (cell := body.cell(row, role)) is not None and role != "note"}
    telling, name = [cell for role, cell in cells.items() if role not in _NOT_TELLING], cells.get("instrument")
    if any(map(is_summary, telling)):
        return False
    if len(cells) > 2 or (name and cells.keys() & {"product", "kind"}) or any(map(_is_a_term, telling)):
        return True
    return may_be_a_name(name) and instrument_in(name) is not None


def _is_a_term(cell: Cell) -> bool:
    return is_date(cell) or is_figure(cell) or has_the_shape_of_a_bond(cell) or label_of(cell)[:1].isdigit()


def may_be_a_name(cell: Cell) -> bool:
    return isinstance(cell, str) and any(map(str.isdigit, cell)) and not is_date(cell)


def whole_days(body: Body, role: str, options: FileOptions) -> tuple[list[date | None], Problems]:
    """A month alone does not count as a date here."""
    cells, days = body.cells(role), days_in(body, role, options)
    if months := set(filter(is_month, set(cells))):
        days = [None if cell in months else day for cell, day in zip(cells, days, strict=True)]
    return days, {row: each for row, each in bad_dates(cells, days, role).items() if not is_missing(cells[row])}


def apply_issues(pages: Sequence[Page], layout: Layout, options: FileOptions, day: date | None = None) -> IssueList:
    """A floater's coupon is that of `day`; else of its row's date, of the one date in the titles, or of today."""
    bodies, rows, problems = list_bodies(pages, layout), list[Description](), Problems()
    for body in [body for body in bodies if body.rows]:
        read, failed = _descriptions(body, bool(layout.name), options, day)
        problems |= {len(rows) + entry: problem for entry, problem in failed.items()}
        rows += read
    places = [place for body in bodies for place in body.page.places(body.rows)]
    lines = [line for body in bodies for line in body.of_entries(body.page.lines)]
    return IssueList(layout, options, bodies, Listed(bodies[0].page.name, rows, places, lines, problems))


def _descriptions(
    body: Body, is_declared: bool, options: FileOptions, day: date | None
) -> tuple[list[Description], Problems]:
    readers: dict[str, Callable[[Cell], Any]] = {
        **dict.fromkeys(("instrument", "isin", "index", "sector"), label_of),
        "currency": _refuse_foreign,
        "frequency": lambda cell: _frequency(cell, is_months=False),
        "months": lambda cell: _frequency(cell, is_months=True),
        "margin_bp": lambda cell: _margin_bp(cell, body, options),
    }
    columns, failed = dict[str, list[Any]](), dict[str, Problems]()
    for role, read in readers.items():
        columns[role], failed[role] = _each(body, role, read)
    for role in ("product", "kind"):  # Where the layout lists no codes, the cells are the meanings' own names.
        is_coded = body.has(role) and body.block.columns[role].codes
        columns[role], failed[role] = meanings_in(body, role) if is_coded else _each(body, role, _CODE.read)
    for role in ("issue", "maturity", "call") if day else ("issue", "maturity", "call", "date"):
        columns[role], failed[role] = whole_days(body, role, options)
    for entry in [entry for entry in failed["maturity"] if label_of(body.cells("maturity")[entry]).startswith("9999")]:
        if call := columns["call"][entry]:  # A perpetual is priced to its call.
            columns["maturity"][entry] = call
            del failed["maturity"][entry]
        else:
            failed["maturity"][entry] = Missing(
                "call", tr("a perpetual bond needs its call date; give one, or skip the row")
            )
    columns["coupon"], failed["coupon"] = _coupons(body, is_declared, options)
    titled = {each for text in body.sections[0].texts for each in dates_in(text)}
    day = day or (titled.pop() if len(titled) == 1 else date.today())
    rows = [_description(dict(zip(columns, row, strict=True)), day) for row in zip(*columns.values(), strict=True)]
    for role in ("frequency", "months"):  # Lists write anything there for what pays only at maturity.
        failed[role] = {entry: problem for entry, problem in failed[role].items() if not _pays_once(rows[entry])}
    return rows, first_problems(overfull_entries(body), *failed.values(), _contradictions(columns))


def _frequency(cell: Cell, is_months: bool) -> int | None:
    return None if parse_number(label_of(cell)) == 0 else frequency_in(cell, is_months)


def _each(body: Body, role: str, read: Callable[[Cell], Any]) -> tuple[list[Any], Problems]:
    """Each distinct cell is read once."""
    cells, values, problems = body.cells(role), dict[Cell, Any](), dict[Cell, PricingError]()
    for cell in set(cells):
        try:
            values[cell] = None if is_missing(cell) else read(cell)
        except PricingError as problem:
            problems[cell] = problem.about(role)
    return list(map(values.get, cells)), failing_cells(cells, problems)


def _description(row: dict[str, Any], day: date) -> Description:
    codes = row["product"], row["kind"]
    product = next((code for code in codes if code in ("floater", "paper", "cd")), "")
    kind = next((BondKind(code) for code in codes if code in BOND_KINDS), None)
    texts: dict[str, Any] = {role: row[role] or "" for role in ("isin", "index", "sector")}
    terms = {role: row[role] for role in ("coupon", "issue", "maturity", "margin_bp", "call")}
    terms["frequency"] = row["frequency"] or row["months"]
    coupons = ((row.get("date") or day, row["coupon"]),) if row["coupon"] else ()
    return Description(row["instrument"] or "", product=product, kind=kind, coupons=coupons, **texts, **terms)


def _pays_once(row: Description) -> bool:
    return row.product in ("paper", "cd") or row.kind in (BondKind.DISCOUNT, BondKind.SEOUL)


def _contradictions(columns: dict[str, list[Any]]) -> Problems:
    pairs = enumerate(zip(columns["frequency"], columns["months"], strict=True))
    problem = Unreadable("frequency", tr("it does not agree with the months between payments; check both"))
    return failing((entry for entry, (one, other) in pairs if one and other and one != other), problem)


def _coupons(body: Body, is_declared: bool, options: FileOptions) -> tuple[list[float | None], Problems]:
    """A convertible may well pay 0.1%, so a declared unit is believed."""
    if not any(cells := body.cells("coupon")):
        return [None if cell is None else 0.0 for cell in cells], {}
    rates = rates_in(body, "coupon", cells, options)
    may_be_low = is_declared and bool(body.block.columns["coupon"].unit)
    return with_blanks(rates.values), rates.errors("coupon", may_be_low)


def _refuse_foreign(cell: Cell) -> None:
    if label_of(cell).casefold() not in _WON:
        raise Unreadable("", tr("{cell} is not won; leave such rows out, or skip them in the layout", cell=show(cell)))


def _margin_bp(cell: Cell, body: Body, options: FileOptions) -> float:
    column = body.index("margin_bp")
    if isinstance(cell, float) and body.is_shown_as_percent(column, abs(cell)):
        return scaled(cell, 4)
    number, own_unit = cell, ""
    if isinstance(cell, str) and (found := _OWN_UNIT.fullmatch(respelled(cell, options))):
        number, own_unit = parse_number(found[1]), found[2].lower()
    if not isinstance(number, float):
        raise Unreadable("", tr("{cell} is not a rate; type a number", cell=show(cell)))
    unit = own_unit or body.block.columns["margin_bp"].unit or body.own_unit(column)
    return scaled(number, RATE_UNITS.get(unit, -4) + 4)
