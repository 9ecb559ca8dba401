"""The `BOOK_` formulas."""

from collections.abc import Callable
from datetime import date
from functools import partial

from addin.cells.errors import InheritedError
from addin.cells.kinds import AMOUNT, DATE, DATE_OR_TENOR, TEXT, number, option, whole
from addin.cells.results import Table
from addin.engine.declaration import Text, listed, one
from addin.engine.memory import read_once
from addin.engine.registry import formula
from addin.files.pages import Page
from addin.functions.arguments import TODAY
from addin.functions.positions import KEY_TENORS_ARG, SHIFT_TENORS, SHIFTS, is_transposed_list
from addin.functions.whole_book import examples as example
from addin.functions.whole_book.arguments import (
    ANY_QUOTES,
    BY,
    CURVE,
    FUNDING,
    HISTORY,
    MARKET_DATE,
    POSITIONS,
    QUOTES,
    TODAYS_TRADES,
    TRADES,
)
from addin.functions.whole_book.ranges import (
    as_table,
    book_from,
    day_from,
    failure_text,
    place_in,
    positions_from,
    quotes_from,
)
from addin.tables.books import isins_of, names_in, on_market, read_dealt, read_held
from addin.tables.histories import read_curve_histories
from addin.tables.source import RANGE_OPTIONS
from pricing.book import Shifts, risk
from pricing.book.carry import carry_report
from pricing.book.cash_flows import cash_flow_report
from pricing.book.check import as_finding, book_findings, check_report
from pricing.book.hedge import hedge_of, hedging_contract
from pricing.book.ledger import positions_report
from pricing.book.pnl import CarryBasis, explain_pnl
from pricing.book.report import AggregateFailed
from pricing.book.var import VarMethod, VarSettings, var_report
from pricing.errors import PricingError
from pricing.findings import Finding, in_order
from pricing.market.shifts import Moving
from pricing.numeric import Floats

_BOOK = (example.POSITIONS, example.TODAY, example.MARKET)


@formula(
    "A row for each position, of any product: its mark, value, DV01, and where the mark came from.",
    "모든 상품의 포지션별 수익률, 가격, 평가금액, DV01과 시세의 출처.",
    POSITIONS,
    MARKET_DATE,
    ANY_QUOTES,
    TODAYS_TRADES,
    example=_BOOK,
)
def book_value(positions: Page, today: date, market: Page | None, trades: Page | None) -> Table:
    book, lines = book_from(positions, today, market, trades)
    return as_table(risk.value_report(book), lines)


@formula(
    "Value and DV01 by group, and the DV01 at each tenor. A bond's is at its maturity, a future's at its basket's. "
    "KTB_KEYRATES spreads a bond's over its cash flows instead.",
    "그룹별 평가금액과 DV01, 만기 구간별 DV01. 채권은 만기에, 선물은 바스켓 채권의 만기에 배분합니다. "
    "KTB_KEYRATES는 현금흐름별로 나눕니다.",
    POSITIONS,
    MARKET_DATE,
    ANY_QUOTES,
    BY,
    KEY_TENORS_ARG,
    CURVE,
    TODAYS_TRADES,
    example=(*_BOOK, "fund", ["1Y", "3Y", "5Y", "10Y"]),
)
def book_risk(
    positions: Page,
    today: date,
    market: Page | None,
    by: str | None,
    tenors: Floats,
    curve: Moving,
    trades: Page | None,
) -> Table:
    book, lines = book_from(positions, today, market, trades)
    return as_table(risk.risk_report(book, by, tenors, curve), lines)


@formula(
    "P&L by group, fully repriced, for each column of shifts in quoted yields and swap rates. A bond takes the "
    "shift at its maturity alone; KTB_SCENARIO shifts each cash flow, so their results for a twist can differ greatly.",
    "호가 수익률과 스왑 금리의 변동 시나리오별 그룹 손익(완전 재평가). 채권은 만기 시점의 변동폭만 받습니다. "
    "KTB_SCENARIO는 현금흐름마다 움직이므로, 기울기 변화에서는 결과가 몇 배씩 다를 수 있습니다.",
    POSITIONS,
    MARKET_DATE,
    QUOTES,
    SHIFT_TENORS,
    SHIFTS,
    BY,
    CURVE,
    TODAYS_TRADES,
    example=(*_BOOK, ["3Y", "10Y"], [[25.0, -10.0], [25.0, 10.0]], "fund"),
)
def book_scenario(
    positions: Page,
    today: date,
    market: Page | None,
    tenors: Floats,
    shifts_bp: Floats,
    by: str | None,
    curve: Moving,
    trades: Page | None,
) -> Table:
    if is_transposed_list(shifts_bp, tenors):
        shifts_bp = shifts_bp.T
    book, lines = book_from(positions, today, market, trades)
    return as_table(risk.scenario_report(book, Shifts.from_bp(tenors, shifts_bp), by, curve), lines)


@formula(
    "Historical value at risk by group: var, es, worst, worst_date. Losses are positive. "
    "Swap and credit spreads move where the history has their series. The futures' basis does not.",
    "그룹별 역사적 VaR, 기대 손실(ES), 최대 손실과 그 날짜. 손실이 양수입니다. 스왑과 신용 스프레드는 과거 자료에 "
    "해당 금리가 있을 때 움직이며, 선물 베이시스 위험은 빠져 있습니다.",
    POSITIONS,
    MARKET_DATE,
    QUOTES,
    HISTORY,
    one("confidence", number(0.5, 0.9999), "As a decimal. Default 0.99", "신뢰수준(소수). 기본값 0.99", 0.99),
    one(
        "days",
        whole(1, 1000),
        "The horizon: the history rows that each change spans. Default 1",
        "보유기간(행 수). 기본값 1",
        1,
    ),
    one("window", whole(2, 20_000), "How many changes to use. Default 500", "사용할 변동의 개수. 기본값 500", 500),
    BY,
    one(
        "method",
        option(VarMethod),
        "plain (default), or scaled, which scales each past day to today's volatility",
        "plain(기본값), 또는 과거의 각 날을 현재 변동성 수준으로 조정하는 scaled",
        VarMethod.PLAIN,
    ),
    TODAYS_TRADES,
    example=lambda: (*_BOOK, example.history(), 0.95, 1, 40, "fund"),
)
def book_var(
    positions: Page,
    today: date,
    market: Page | None,
    history: Page,
    confidence: float,
    days: int,
    window: int,
    by: str | None,
    method: VarMethod,
    trades: Page | None,
) -> Table:
    book, lines = book_from(positions, today, market, trades)
    histories, findings = read_once(read_curve_histories, history, RANGE_OPTIONS)
    settings = VarSettings(confidence, days, window, method)
    return as_table(var_report(book, settings.moves(book, histories, findings), settings, by), lines)


@formula(
    "The whole contracts to trade, given the futures and swaps held, with their DV01; then the DV01 left by tenor.",
    "보유 중인 선물과 스왑을 감안해 추가로 거래할 선물 계약 수와 그 DV01, 이어서 만기별 잔여 DV01.",
    POSITIONS,
    MARKET_DATE,
    QUOTES,
    listed(
        "contracts",
        TEXT,
        "The contracts to use, one of each tenor at most, priced by the market. 3Y is the front contract",
        "헤지에 쓸 선물(만기별 하나씩). 가격은 시세 표에서 읽으며, 3Y는 최근월물",
    ),
    one("target_dv01", AMOUNT, "The DV01 to keep after the hedge, in won. Default 0", "목표 DV01(원). 기본값 0", 0.0),
    TODAYS_TRADES,
    blames={"contract": "contracts", "faces": "positions"},
    example=(*_BOOK, ["KTB3F2403", "KTB10F2403"]),
)
def book_hedge(
    positions: Page, today: date, market: Page | None, contracts: list[str], target_dv01: float, trades: Page | None
) -> Table | str:
    book, lines = book_from(positions, today, market, trades)
    try:
        hedge = hedge_of(book, [hedging_contract(name, book.day) for name in contracts], target_dv01)
    except AggregateFailed as failed:
        return failure_text(failed.failure, lines)
    return as_table(hedge.report(), lines)


@formula(
    "Positions from trades, at moving average cost: instrument, quantity, cost (a clean price), realised. "
    "Other BOOK_ formulas take its result. As the next opening, its trades_to keeps a trade from being added twice.",
    "거래 내역으로 만든 포지션(이동평균법): 종목, 수량, 평균 단가(경과이자 제외), 실현 손익. "
    "결과 범위를 다른 BOOK_ 함수에 넣습니다. 다음 날의 opening으로 쓰면 trades_to 이후의 거래만 더합니다.",
    TRADES,
    MARKET_DATE.but(help=Text("Trades up to this date count", "이 날짜까지의 거래를 반영")),
    POSITIONS.but(
        name="opening",
        default=None,
        help=Text(
            "The positions before the first trade, with a cost, yield or price",
            "첫 거래 이전의 포지션(cost, 수익률 또는 가격 포함)",
        ),
    ),
    BY,
    example=(example.TRADES, example.NEXT_DAY, None, "fund"),
)
def book_positions(trades: Page, today: date, opening: Page | None, by: str | None) -> Table:
    day = day_from(today)
    held = read_held(opening, RANGE_OPTIONS, day, {}) if opening else None
    dealt = read_dealt(trades, RANGE_OPTIONS, names_in(held.positions) if held else {})
    report = positions_report(dealt.trades, day, held.positions if held else None, by)
    return as_table(report, {"trades": dealt.lines, "opening": held.lines if held else []})


@formula(
    "P&L by group between two days, explained: carry, level, curve, spread, trading, funding, and their total.",
    "두 날짜 사이의 그룹별 손익 분해: 캐리, 금리 수준, 커브, 스프레드, 매매, 조달 비용, 합계.",
    POSITIONS.but(
        help=Text("The positions at the start, with their heading row", "머리글을 포함한 시작일의 포지션 표")
    ),
    one("start", DATE, "The first market's date", "시작일(시세 기준일)"),
    QUOTES.but(name="start_market", help=Text("The market at the start, with its heading row", "시작일의 시세 표")),
    one("end_at", DATE, "The last market's date", "종료일(시세 기준일)"),
    QUOTES.but(name="end_market", help=Text("The market at the end, with its heading row", "종료일의 시세 표")),
    TRADES.but(
        default=None,
        help=Text(
            "Trades, with their heading row. Those after the start, up to the end, count",
            "머리글을 포함한 거래 표. 시작일 다음 날부터 종료일까지의 거래를 반영",
        ),
    ),
    FUNDING,
    BY,
    one(
        "carry",
        option(CarryBasis),
        "curve (default): time passes on unchanged curves, with roll-down. yield: at unchanged yields, as in KTB_PNL",
        "curve(기본값): 곡선이 그대로일 때의 시간 경과(롤다운 포함). yield: KTB_PNL처럼 수익률이 그대로일 때",
        CarryBasis.CURVE,
    ),
    POSITIONS.but(
        name="closing",
        default=None,
        help=Text(
            "The positions at the end, read only for their own yields, prices and valuations",
            "종료일의 포지션 표. 행에 적힌 수익률, 가격, 평가금액만 읽습니다",
        ),
    ),
    example=(*_BOOK, example.NEXT_DAY, example.NEXT_MARKET, example.TRADES, 0.035, "fund"),
)
def book_pnl(
    positions: Page,
    start: date,
    start_market: Page,
    end_at: date,
    end_market: Page,
    trades: Page | None,
    funding: float,
    by: str | None,
    carry: CarryBasis,
    closing: Page | None,
) -> Table:
    first, last = day_from(start), day_from(end_at)
    before, after = quotes_from(start_market, first, same_day=True), quotes_from(end_market, last, same_day=True)
    first, last = on_market(first, before), on_market(last, after)
    held = read_held(positions, RANGE_OPTIONS, first, isins_of(after, before))
    known = names_in(held.positions) | isins_of(before, after)
    dealt = read_dealt(trades, RANGE_OPTIONS, known) if trades else None
    ended = read_held(closing, RANGE_OPTIONS, last, known) if closing else None
    pnl = explain_pnl(
        held.positions, first, last, dealt and dealt.trades, funding, by, carry, ended and ended.positions
    )
    tables = {"positions": held, "trades": dealt, "closing": ended}
    return as_table(pnl.report, {name: table.lines for name, table in tables.items() if table})


@formula(
    "What the book is paid after today, by business day: coupon, principal, total. Of a swap, the net interest "
    "that is already fixed.",
    "기준일 이후의 지급일(영업일)별 이자, 원금, 합계. 스왑은 이미 확정된 순이자만 포함합니다.",
    POSITIONS,
    TODAY,
    one("until", DATE_OR_TENOR, "The last date, or a span such as 1Y", "마지막 날짜 또는 기간(예: 1Y)", None),
    ANY_QUOTES.but(
        help=Text(
            "Only for what pays KOFR: a market with its dated fixings", "KOFR 상품에만 필요: 날짜별 KOFR가 있는 시세 표"
        )
    ),
    example=(example.POSITIONS, example.TODAY, "1Y"),
)
def book_cashflows(
    positions: Page, today: date, until: Callable[[date], date] | None, market: Page | None
) -> Table | str:
    day = day_from(today)
    day = on_market(day, quotes_from(market, day))
    held = read_held(positions, RANGE_OPTIONS, day, {})
    lines = {"positions": held.lines}
    try:
        return as_table(cash_flow_report(held.positions, day, until(today) if until else None), lines)
    except AggregateFailed as failed:
        return failure_text(failed.failure, lines)


@formula(
    "What each group makes by a horizon on unchanged curves, in won: carry, roll_down, funding and their total. "
    "KTB_CARRY is per 10,000 face, and its carry is net of funding.",
    "곡선이 그대로일 때 보유기간의 그룹별 손익(원): 캐리, 롤다운, 조달 비용, 합계. "
    "KTB_CARRY는 액면 10,000원당 금액이며, 캐리에서 조달 비용을 뺀 값입니다.",
    POSITIONS,
    MARKET_DATE,
    QUOTES,
    one(
        "horizon", DATE_OR_TENOR, "The last market date, or a span such as 3M", "종료일(시세 기준일) 또는 기간(예: 3M)"
    ),
    FUNDING,
    BY,
    example=(*_BOOK, "1M", 0.035, "fund"),
)
def book_carry(
    positions: Page, today: date, market: Page | None, horizon: Callable[[date], date], funding: float, by: str | None
) -> Table:
    held, day = positions_from(positions, today, market)
    return as_table(carry_report(held.positions, day, horizon(today), funding, by), {"positions": held.lines})


@formula(
    "Every finding about a book, its market and its history: severity, where, message. Errors come first, then "
    "warnings, which are assumptions that could change a figure, then details.",
    "포지션, 시세, 과거 자료의 점검 결과 전체: 심각도, 위치, 내용. "
    "오류, 경고(수치를 바꿀 수 있는 가정), 참고 사항의 순서입니다.",
    POSITIONS,
    MARKET_DATE,
    ANY_QUOTES,
    HISTORY.but(default=None),
    TODAYS_TRADES,
    example=_BOOK,
)
def book_check(positions: Page, today: date, market: Page | None, history: Page | None, trades: Page | None) -> Table:
    histories, findings = None, list[Finding]()
    try:
        if history:
            histories, of_history = read_once(read_curve_histories, history, RANGE_OPTIONS)
            findings += of_history
    except PricingError as problem:
        findings.append(as_finding(problem))
    try:
        book, lines = book_from(positions, today, market, trades)
        findings += book_findings(book, histories, partial(place_in, lines))
    except InheritedError:
        raise
    except PricingError as problem:
        findings.append(as_finding(problem))
    return as_table(check_report(in_order(findings)), {})
