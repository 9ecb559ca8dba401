"""What a cell names: a bond, a future, a swap or cash; or only something that has the shape of one."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from functools import lru_cache
from typing import TypeAlias

from addin.cells.grid import Cell
from addin.cells.kinds import Kind
from addin.desk import in_force
from addin.desk.names import BOND
from addin.tables.text.units import is_summary
from pricing.bonds import Bond, BondKind, IssueTable
from pricing.bonds.spelling import compact
from pricing.book import CASH, Cash, Held, parse_instrument
from pricing.errors import PricingError, Unreadable
from pricing.futures import Contract
from pricing.messages import language, tr, tr_later

_CASH_CODE = "KRD010010001"
_THE_WHOLE_FUND = ("설정현금액", "현금설정액", "CASH00000001")
_LIKE_A_CONTRACT = re.compile(r"(?:KTB\d\d?F|\d\d?년국채(?:선물)?F?|IRS)\d|.*선물.*\d{4}$")
_WORTH_A_LOOK = re.compile(
    r"\(?\d\d-\d\d?[)호]?$|KR\w{10}$|[A1]\d\d\w[369C]000$|(?:국고|국채|물가|통안|통화안|국민주|재정증|KTB|KOREA|IRS|BOND).*\d"
    r"|\d\d? ?(?:년|Y).*\d{4}|.{0,4}(?:현금|예금|예수금|cash).{0,5}$",
    re.I,
)
_LIKE_A_BOND = re.compile(r"(국고|KTB|물가|통안|국민주택|BOND)\D{0,6}\d{2,}[-.%]|^\d\d-\d\d?$|^KR\w{10}$")
_COUPON_ROUNDING = 6e-5  # lists show 2.625 as 2.63
_PAID_WITHIN_DAYS = 7  # some lists give the business day on which it is repaid

Namer: TypeAlias = Callable[[Cell], Held | PricingError | None]


def instrument_reader() -> Namer:
    """For the many names of one table: each is read by the issues in force now, and a failure is a value."""
    return _reader(in_force.issues(), language())


@lru_cache(maxsize=2)
def _reader(issues: IssueTable, _language: str) -> Namer:
    """A failure is remembered too: every company's bond is one, until its terms are read."""

    def parse(cell: float | str | date) -> Held:
        return parse_instrument(cell, issues) if isinstance(cell, str) else BOND.parse(cell)

    kind = Kind("instrument", parse)

    @lru_cache(maxsize=32_768)
    def read(cell: Cell) -> Held | PricingError | None:
        try:
            held: Held | None = kind.read(cell)
        except PricingError as problem:
            return CASH if cell == _CASH_CODE or is_the_whole_fund(cell) else problem.about("bond")
        return held

    return read


def instrument_in(cell: Cell) -> Held | None:
    held = instrument_reader()(cell)
    return None if isinstance(held, PricingError) else held


def quotables(cells: Iterable[Cell]) -> list[Bond | Contract | None]:
    """The known bond or contract that each cell of a market names."""
    read = instrument_reader()
    named = (read(cell) if isinstance(cell, str) and any(map(str.isdigit, cell)) else None for cell in cells)
    return [held if isinstance(held, Bond | Contract) else None for held in named]


def quotable(cell: Cell) -> Bond | Contract | None:
    return quotables([cell])[0]


def is_cash(cell: Cell) -> bool:
    return isinstance(cell, str) and isinstance(instrument_in(cell), Cash)


@lru_cache(maxsize=4096)
def is_the_whole_fund(cell: Cell) -> bool:
    """An ETF's list has a row for the cash that would create one unit of it."""
    return isinstance(cell, str) and compact(cell[:20]) in _THE_WHOLE_FUND


def has_the_shape_of_a_bond(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_LIKE_A_BOND.match(compact(cell[:60]))) and not is_summary(cell)


@lru_cache(maxsize=8192)
def has_the_shape_of_one(cell: str) -> bool:
    """Whether it looks like the name of a bond, a future or a swap, known or not."""
    return has_the_shape_of_a_bond(cell) or (bool(_LIKE_A_CONTRACT.match(compact(cell[:60]))) and not is_summary(cell))


def may_name_instruments(cells: Iterable[Cell]) -> list[str]:
    """Those that are an instrument or a mistyped one, among any number of other texts."""
    texts = (cell for cell in cells if isinstance(cell, str) and _WORTH_A_LOOK.match(cell))
    names = (text for text in texts if not re.fullmatch(r"[-+\d.,/ :%]{6,}", text))
    return [name for name in names if has_the_shape_of_one(name) or instrument_in(name) is not None]


def are_the_same(named: object, coded: object) -> bool:
    """Whether a row's name and its code are of one instrument."""
    if isinstance(named, Bond) and isinstance(coded, Bond):
        return named.terms[:4] == coded.terms[:4]
    return named == coded


def name_against_code(named: object, coded: object) -> Unreadable:
    return Unreadable("bond", tr("the name is {named} but the ISIN is {coded}; correct one", named=named, coded=coded))


def terms_against_name(bond: Bond, coupon: float | None, maturity: date | None) -> Unreadable | None:
    """An error if a row's coupon, as a decimal, or its maturity is not that of the bond that it names."""
    if coupon and bond.kind is not BondKind.DISCOUNT and abs(coupon - bond.coupon) > _COUPON_ROUNDING:
        reason = tr_later("{bond} pays {own:.3%}, not {given:.3%}; correct the name or the coupon")
        return Unreadable("coupon", tr(reason, bond=bond, own=bond.coupon, given=coupon))
    if maturity and abs((maturity - bond.maturity).days) > _PAID_WITHIN_DAYS:
        reason = tr_later("{bond} matures on {own}, not on {given}; correct the name or the date")
        return Unreadable("maturity", tr(reason, bond=bond, own=bond.maturity, given=maturity))
    return None
