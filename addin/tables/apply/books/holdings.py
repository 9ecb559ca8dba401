"""What each row holds, from its name, its code, its product and its terms, which must agree."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from addin.cells.errors import InheritedError, error_name
from addin.cells.grid import Cell
from addin.cells.labels import is_missing, label_of
from addin.cells.text import show
from addin.desk import in_force
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.columns import Mask, days_in, failing, frequency_in, meanings_in, rates_in
from addin.tables.grouping import grouped
from addin.tables.layout.roles import KEYS, TERMS
from addin.tables.text.dates import is_date, is_month, readings_of, serial_dates
from addin.tables.text.figures import with_blanks
from addin.tables.text.instruments import are_the_same, name_against_code, terms_against_name
from addin.tables.text.rates import comma_remedy
from pricing.batches import Indexes, Problems, factorize
from pricing.bonds import Bond, BondKind, is_government
from pricing.bonds.names import NotABond
from pricing.bonds.spelling import ISIN, compact, split_name
from pricing.book import Cash, Held, StaticData
from pricing.errors import Missing, PricingError, Unreadable
from pricing.futures import Contract
from pricing.messages import language, tr, tr_later
from pricing.products import Description, identify, product_of
from pricing.products.identity import depends_on_settle, is_told_by_words
from pricing.products.mastered import entry_for
from pricing.products.money_market import Paper

PARSED_ROLES = ("margin_bp", "call", "fee", "delivery", "strike")
"""The roles among an instrument's terms that are parsed as whole columns, before any row is identified."""

_BY_NAME = ("named", "bond", "future", "swap", "cash")
_PARSED_TERMS = (*PARSED_ROLES, "lacks_forward_term")
_MOST_REMEMBERED = 50_000

_Cells: TypeAlias = Mapping[str, Any]
"""A row's cells that say what it holds, by role; and its parsed terms, as `Description` names them."""
_Found: TypeAlias = tuple[Held | PricingError, Description | None]


@dataclass(frozen=True)
class Holdings:
    """Each entry's instrument."""

    distinct: Sequence[Held | None]
    codes: Indexes
    """Each entry's place among `distinct`."""
    descriptions: Sequence[Description | None]
    """For each distinct one that its name alone did not tell: what its row says of it."""

    @staticmethod
    def joined(pieces: Sequence["Holdings"]) -> "Holdings":
        distinct, codes = list[Held | None](), []
        for piece in pieces:
            codes.append(piece.codes + len(distinct))
            distinct += piece.distinct
        return Holdings(distinct, np.concatenate(codes), [row for piece in pieces for row in piece.descriptions])

    def at(self, entries: Indexes) -> "Holdings":
        used, codes = np.unique(self.codes[entries], return_inverse=True)
        kept = used.tolist()
        return Holdings([self.distinct[code] for code in kept], codes, [self.descriptions[code] for code in kept])

    def with_rows(self, held: Mapping[int, Held]) -> "Holdings":
        """With other instruments in those entries."""
        rows, codes = list(held), self.codes.copy()
        descriptions = [*self.descriptions, *(self.descriptions[code] for code in codes[rows].tolist())]
        codes[rows] = len(self.distinct) + np.arange(len(rows))
        return Holdings([*self.distinct, *held.values()], codes, descriptions)

    def where(self, test: Callable[[Held | None], bool]) -> Mask:
        return np.fromiter(map(test, self.distinct), bool, len(self.distinct))[self.codes]

    def of_products(self, *names: str) -> Mask:
        return self.where(lambda held: getattr(product_of(held), "name", "") in names)

    @cached_property
    def each(self) -> list[Held | None]:
        return list(map(self.distinct.__getitem__, self.codes.tolist()))

    @cached_property
    def bonds(self) -> Mask:
        return self.where(Bond.__instancecheck__)

    @cached_property
    def futures(self) -> Mask:
        return self.where(Contract.__instancecheck__)

    @cached_property
    def cash(self) -> Mask:
        return self.where(Cash.__instancecheck__)

    @cached_property
    def linkers(self) -> Mask:
        return self.where(lambda held: isinstance(held, Bond) and held.kind is BondKind.LINKER)

    @cached_property
    def lack_a_frequency(self) -> Mask:
        """Their own yield and price show how often they pay, and so cannot check each other."""
        return np.array([bool(each and each.quote) for each in self.descriptions], dtype=bool)[self.codes]


class _Parsed(NamedTuple):
    """What a row's cells mean in the light of their whole columns, and of the other tables."""

    coupon: float | PricingError | None
    issue: date | None
    maturity: date | None
    named: Held | PricingError | None
    coded: Held | PricingError | None


def holdings_of(
    body: Body, context: Context, terms: Mapping[str, Sequence[Any]] | None = None
) -> tuple[Holdings, Problems]:
    """Each distinct row is identified once. `terms` are columns of a `Description`'s other terms."""
    roles = (*KEYS, *(TERMS if body.has("coupon") or body.has("maturity") else ()), "bond_kind", "index", "sector")
    columns: dict[str, Sequence[Any]] = {role: body.cells(role) for role in roles if body.has(role)}
    unlisted = Problems()
    if body.has("product"):
        columns["product"], unlisted = meanings_in(body, "product")
        columns["label"] = body.cells("product")
    columns |= terms or {}
    if len(columns) == 1:  # Cells are quicker to compare than tuples of them.
        cells, codes = factorize(*columns.values())
        rows = [(cell,) for cell in cells]
    else:
        rows, codes = factorize(zip(*columns.values(), strict=True))
    found = _identified(body, tuple(columns), rows, context) if rows else []
    instruments, failed = list[Held | None](), {}
    for code, (held, description) in enumerate(found):
        if isinstance(held, PricingError):
            failed[code] = _naming_blanks(held, description, body)
        instruments.append(None if isinstance(held, PricingError) else held)
    problems = failing(np.isin(codes, list(failed)), lambda row: failed[codes[row]]) if failed else {}
    return Holdings(instruments, codes, [description for _, description in found]), problems | unlisted


def _naming_blanks(problem: PricingError, row: Description | None, body: Body) -> PricingError:
    """An unknown name needs its terms, and the table may have columns for them."""
    if not row or not isinstance(problem, NotABond):
        return problem
    blank = [body.heading(role) for role in ("coupon", "maturity") if body.has(role) and getattr(row, role) is None]
    if not blank:
        return problem
    reason = tr_later(
        "'{name}' is not a bond that any table knows, and its row is blank under {columns}; "
        "fill in its terms, or correct the name"
    )
    return problem.restated(problem.argument, tr(reason, name=row.name, columns=", ".join(blank)))


def _identified(body: Body, roles: tuple[str, ...], rows: Sequence[tuple[Any, ...]], context: Context) -> list[_Found]:
    """Where 03/10/2055 could be read two ways, the bonds that are known show which."""
    columns = defaultdict(lambda: (None,) * len(rows), zip(roles, zip(*rows, strict=True), strict=True))
    coupons = _coupons(body, columns["coupon"], context)
    named, coded = _by_name(columns["instrument"], context), _by_name(columns["isin"], context)
    remembered = _remembered(roles, context.static, language())
    if len(remembered) > _MOST_REMEMBERED:
        remembered.clear()

    def identify_anew(key: tuple[Any, ...]) -> _Found:
        row, *parsed = key
        held, description = _identify(dict(zip(roles, row, strict=True)), _Parsed(*parsed), context)
        if not (description and depends_on_settle(description, context.static)):
            remembered[key] = held, description
        return held, description

    outcomes = []
    for days in _readings(list({*columns["issue"], *columns["maturity"]} - {None}), context.options):
        issues, maturities = map(days.get, columns["issue"]), map(days.get, columns["maturity"])
        keys = zip(rows, coupons, issues, maturities, named, coded, strict=True)
        outcomes.append([remembered.get(key) or identify_anew(key) for key in keys])
    return outcomes[0] if len(outcomes) == 1 else _with_most_known(outcomes, body, context.options)


def _with_most_known(outcomes: Sequence[list[_Found]], body: Body, options: FileOptions) -> list[_Found]:
    known = set(in_force.issues().bonds)
    by_score = grouped(outcomes, lambda outcome: sum(held in known for held, _ in outcome))
    best, *tied = by_score[max(by_score)]
    for rival in tied:
        pairs = zip(best, rival, strict=True)
        if any(one != other and not isinstance(one, PricingError) for (one, _), (other, _) in pairs):
            days_in(body, "maturity", options)  # One of these two raises the error that names the doubtful date.
            days_in(body, "issue", options)
    return best


@lru_cache(maxsize=8)
def _remembered(_roles: tuple[str, ...], _static: StaticData, _language: str) -> dict[object, _Found]:
    """Each day's file repeats most of the last."""
    return {}


def _readings(cells: Sequence[Cell], options: FileOptions) -> list[dict[Cell, date]]:
    """Each different way to read the cells that are dates. A month alone does not count as one."""
    if days := serial_dates(cells):
        return [dict(zip(cells, days, strict=True))]
    dated = [cell for cell in cells if is_date(cell) and not is_month(cell)]
    readings = {tuple(days) for order, days in readings_of(dated).items() if options.dates in (None, order)}
    return [dict(zip(dated, days, strict=True)) for days in sorted(readings)] or [{}]


def _coupons(body: Body, cells: Sequence[Cell], context: Context) -> list[float | PricingError | None]:
    with suppress(PricingError):
        if body.has("coupon"):
            rates = rates_in(body, "coupon", cells, context.options)
            coupons = with_blanks(rates.values)
            for row, reason in rates.doubtful.items():
                coupons[row] = Unreadable("coupon", reason)
            return coupons
    return [None] * len(cells)


def _by_name(cells: Sequence[Cell], context: Context) -> list[Held | PricingError | None]:
    named = {cell: context.instrument(cell) for cell in set(cells) - {None, "-", "--"}}
    for cell, held in named.items():
        if context.known_isins and isinstance(held, PricingError):
            named[cell] = context.known_isins.get(compact(label_of(cell)), held)
    return list(map(named.get, cells))


def _identify(row: _Cells, parsed: _Parsed, context: Context) -> _Found:
    """The one place where a row becomes an instrument: by its name alone if that is enough, or else by its product."""
    if isinstance(coupon := parsed.coupon, PricingError):
        return coupon, None
    name = label_of(row.get("instrument"))
    held = _name_and_code(name, parsed.named, parsed.coded)
    leaves_terms_open = not isinstance(held, Bond | Contract | PricingError)  # as RP or 예금 does
    has_own_terms = any(row.get(term) is not None for term in _PARSED_TERMS)
    has_own_terms |= leaves_terms_open and (parsed.maturity is not None or coupon is not None)
    is_only_coded = isinstance(held, Bond) and isinstance(parsed.named, PricingError)
    has_own_terms |= is_only_coded and is_told_by_words(name)  # a repo has its collateral's code
    if (row.get("product") or "named") in _BY_NAME and not (has_own_terms or _is_in_master(row, held, context.static)):
        if isinstance(held, Bond):
            return terms_against_name(held, coupon, parsed.maturity) or held, None
        is_blank = all(is_missing(row.get(key)) for key in KEYS)
        is_coded = parsed.coded is not None and not isinstance(parsed.coded, PricingError)
        if not isinstance(held, PricingError) or is_blank or is_coded or isinstance(held, InheritedError):
            return held, None  # no terms could put it right
    description = None
    try:
        description = _description(row, coupon, parsed.issue, parsed.maturity)
        return identify(replace(description, settle=context.settle), context.static), description
    except PricingError as problem:
        if problem.argument == "coupon" and coupon is None and not is_missing(cell := row.get("coupon")):
            reason = tr_later("{cell} cannot be read as a coupon rate; {remedy}")
            remedy = comma_remedy(context.options) if "," in str(cell) else tr("write it as 3.25%")
            return Unreadable("coupon", tr(reason, cell=show(cell), remedy=remedy)), None
        return problem.about(problem.argument or "bond"), description


def _is_in_master(row: _Cells, held: Held | PricingError, static: StaticData) -> bool:
    """The master may give a sector, or say that what is named as paper is a CD."""
    name, code = (label_of(row.get(key)) for key in KEYS)
    is_debt = isinstance(held, Paper) or (isinstance(held, Bond) and not is_government(held))
    return bool(is_debt and static.master and entry_for(Description(name, code), static))


def _description(row: _Cells, coupon: float | None, issue: date | None, maturity: date | None) -> Description:
    for role in (*KEYS, *TERMS):
        if error := error_name(row.get(role)):
            raise InheritedError(error, role)
    cells = map(row.get, (*KEYS, "label", "bond_kind", "index", "sector"))
    name, code, label, kind, index, sector = ("" if is_missing(cell) else label_of(cell) for cell in cells)
    kinds = {str(each): each for each in BondKind}
    if kind and kind.casefold() not in kinds:
        raise Unreadable("bond_kind", tr("{cell} is unknown; use {listed}", cell=show(kind), listed=", ".join(kinds)))
    given = [role for role in ("frequency", "months") if not is_missing(row.get(role))]
    return Description(
        name or code,
        compact(code) if ISIN.fullmatch(compact(code)) else "",
        row.get("product", "").removeprefix("named"),
        label,
        coupon=coupon,
        issue=issue,
        maturity=maturity,
        frequency=frequency_in(row[given[0]], given[0] == "months") if given else None,
        kind=kinds.get((kind or label).casefold()),
        index=index,
        sector=sector,
        **{term: row[term] for term in (*_PARSED_TERMS, "has_value", "quote") if term in row},
    )


def _name_and_code(
    name: str, named: Held | PricingError | None, coded: Held | PricingError | None
) -> Held | PricingError:
    if coded is None or isinstance(coded, PricingError):
        reason = tr_later("the row has figures but no bond; fill it in, or label the row 합계")
        return named or coded or Missing("bond", tr(reason))
    if not isinstance(named, PricingError):
        return coded if named is None or are_the_same(named, coded) else name_against_code(name, coded)
    parts = split_name(compact(name))  # of a name that no table knows
    if not parts:
        return coded
    if not isinstance(coded, Bond) or (parts.year, parts.month) != (coded.maturity.year, coded.maturity.month):
        return name_against_code(name, coded)
    is_undecided = not coded.coupon or parts.coupon == 0  # A coupon is 0 until the auction sets it.
    return coded if is_undecided or parts.coupon == round(coded.coupon * 1e5) else name_against_code(name, coded)
