"""Issues: a bond's terms, the benchmarks, what is outstanding, and when a trade settles."""

from dataclasses import replace
from datetime import date
from typing import Any

from addin.cells.kinds import (
    DATE,
    FREQUENCY,
    RATE,
    TENOR,
    Filled,
    option,
    whole,
)
from addin.cells.results import Table
from addin.desk import in_force
from addin.engine.declaration import Gives, each, one
from addin.engine.registry import formula
from addin.functions.arguments import ONE_BOND
from addin.tables.series.identity import tenor_of_ktb
from pricing import bonds
from pricing.bonds import Bond, BondKind
from pricing.bonds.issues import HELD_FROM
from pricing.errors import Missing
from pricing.messages import tr

_LISTINGS = {"전체": "all", "nominal": "ktb", "국고": "ktb", "국고채": "ktb", "통안채": "msb", "물가채": "linker"}


def _ktb_tenor(cell: Filled) -> float:
    """A tenor, or a market table's label for one, such as 국10 or 국고채(3년)."""
    years: float = (tenor_of_ktb(cell) if isinstance(cell, str) else None) or TENOR.parse(cell)
    return years


_KTB_TENOR = replace(TENOR, parse=_ktb_tenor)


@formula(
    "Text that stands for any bond, to use wherever a bond is asked for.",
    "발행 조건으로 채권을 정의합니다. 결과는 종목명 자리에 쓸 수 있습니다.",
    each("coupon", RATE, "Coupon a year, as 3.25% or 0.0325", "표면금리(3.25% 또는 0.0325)"),
    each("maturity", DATE, "Maturity date", "만기일"),
    each(
        "frequency",
        FREQUENCY,
        "Coupons a year. Default 2. A compound bond compounds yearly unless this is 4 or 12",
        "연간 이자 지급 횟수. 기본값 2. 복리채는 4 또는 12가 아니면 연복리",
        2,
    ),
    each(
        "issue",
        DATE,
        "Issue date; needed for a compound bond, an odd last period, or to settle before issue",
        "발행일(복리채, 마지막 이자기간이 짧은 채권, 선매출에 필요)",
        None,
    ),
    each(
        "kind",
        option(BondKind),
        "coupon (default), discount, compound, linker or seoul",
        "coupon(이표채, 기본값), discount(할인채), compound(복리채), linker(물가채), seoul(서울 도시철도)",
        BondKind.COUPON,
    ),
    gives=Gives.CELLS,
    one_by_one=True,
    example=(0.10, date(2020, 8, 9), 4),
)
def ktb_bond(coupon: float, maturity: date, frequency: int, issue: date | None, kind: BondKind) -> Bond:
    return Bond(coupon, maturity, frequency, issue, kind)


@formula(
    "A bond's terms: name, isin, kind, coupon, frequency, issue, maturity.",
    "종목의 발행 조건: 종목명, ISIN, 종류, 표면금리, 이자 지급 횟수, 발행일, 만기일.",
    ONE_BOND,
    example=("국고25-5",),
)
def ktb_info(bond: Bond) -> dict[str, Any]:
    terms = ("isin", "kind", "coupon", "frequency", "issue", "maturity")
    return {"name": bond} | {term: getattr(bond, term) for term in terms}


@formula(
    "The benchmark: the latest nominal KTB of an original tenor that is issued by a date.",
    "지표물: 해당 일자까지 발행된, 그 만기의 가장 최근 국고채.",
    each(
        "tenor", _KTB_TENOR, "Original tenor: 2, 3, 5, 10, 20, 30 or 50 years", "발행 만기: 2, 3, 5, 10, 20, 30, 50년"
    ),
    each("date", DATE, "The day", "기준일"),
    each(
        "back",
        whole(0, 100),
        "Issues before the benchmark: 1 is the one that it replaced. Default 0",
        "지표물보다 몇 번째 앞선 종목인지. 1은 직전 지표물. 기본값 0",
        0,
    ),
    gives=Gives.CELLS,
    one_by_one=True,
    example=("10Y", date(2026, 10, 27)),
)
def ktb_benchmark(tenor: float, day: date, back: int) -> Bond:
    return bonds.benchmark_bond(tenor, day, back, in_force.issues())


@formula(
    "The table's bonds outstanding on a date, by maturity: name, isin, coupon, issue, maturity, original tenor.",
    "기준일 현재 상환되지 않은 종목(만기순): 종목명, ISIN, 표면금리, 발행일, 만기일, 발행 만기.",
    one("date", DATE, "The day", "기준일"),
    one(
        "kind",
        option(bonds.Listing, {word: bonds.Listing(kind) for word, kind in _LISTINGS.items()}),
        "all (default), ktb, msb, or a kind of KTB_BOND: coupon, discount, compound, linker or seoul",
        "all(전체, 기본값), ktb(국고채), msb(통안채) 또는 KTB_BOND의 종류: coupon, discount, compound, linker, seoul",
        bonds.Listing.ALL,
    ),
    example=(date(2026, 10, 27), "linker"),
)
def ktb_issues(day: date, kind: bonds.Listing) -> Table:
    alive = bonds.outstanding(day, kind, in_force.issues())
    columns: dict[str, Any] = {"name": [str(bond) for bond in alive]}
    columns |= {term: [getattr(bond, term) for bond in alive] for term in ("isin", "coupon", "issue", "maturity")}
    columns["original tenor"] = [bonds.original_tenor(bond) for bond in alive]
    if not alive:
        raise Missing(
            "date", tr("the table has no such bond outstanding on {day}; check the date and the kind", day=day)
        )
    if gap := _gap_in_the_list(day, kind):
        columns["note"] = [gap] + [None] * (len(alive) - 1)
    return Table(columns)


def _gap_in_the_list(day: date, kind: bonds.Listing) -> str | None:
    if day < HELD_FROM:
        return tr("The table lacks most bonds that matured before {day}.", day=HELD_FROM)
    unknown = bonds.unknown_issues(day, in_force.issues())
    if not unknown or kind not in ("all", "ktb", "coupon"):
        return None
    return tr(
        "The table is complete to {complete_to}. Scheduled KTBs that it lacks: {count}, from {first}.",
        complete_to=in_force.issues().complete_to,
        count=len(unknown),
        first=unknown[0],
    )


@formula(
    "The settlement date on the KRW calendar.",
    "원화 영업일 기준 결제일.",
    each("trade_date", DATE, "Trade date", "매매일"),
    each("days", whole(-250, 250), "Business days to settlement. Default 1", "결제까지의 영업일 수. 기본값 1", 1),
    gives=Gives.CELLS,
    one_by_one=True,
    example=(date(2026, 6, 2),),
)
def ktb_settle(trade_date: date, days: int) -> date:
    return in_force.bond_calendar().add_business_days(trade_date, days)
