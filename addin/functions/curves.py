"""Curves: fitting one to a day's quotes, and reading rates and prices off it."""

from datetime import date
from typing import Any

from addin.cells.kinds import FREQUENCY, PRICE, RATE, TENOR, number, option
from addin.cells.results import Table
from addin.desk.names import BOND_OR_TENOR
from addin.engine.declaration import Chosen, Gives, Text, along, each, listed, one
from addin.engine.registry import formula
from addin.functions.arguments import BONDS, CURVE, EACH_BOND, EACH_SETTLE, EACH_YIELD, EXAMPLE_CURVE, ONE_SETTLE
from addin.tables.ranges.parameters import FIT_LABELS
from pricing import curves
from pricing.bonds import BondArray, Bonds
from pricing.curves import Compounding, Curve, CurveModel, Quote, Smoothing, SvenssonCurve, SvenssonFit, ZeroCurve
from pricing.dates import Dates
from pricing.errors import Unreadable
from pricing.messages import tr
from pricing.numeric import Floats, Operand
from pricing.strategies import RichCheap, relative_value
from workbooks import market

MODEL = one(
    "model",
    option(CurveModel),
    "nss (default), or ns for Nelson-Siegel",
    "nss(기본값) 또는 ns(Nelson-Siegel)",
    CurveModel.NSS,
)
SMOOTHING = one(
    "smoothing",
    option(Smoothing),
    "auto (default) smooths the fit only as far as it swings between its quotes; on always does, and off never",
    "auto(기본값)는 곡선이 호가 사이에서 출렁이는 만큼만 평활화합니다. on은 항상 평활화하고, off는 하지 않습니다",
    Smoothing.AUTO,
)
CUTOFF = number(0, 5000, "basis points", unit="bp")

_INSTRUMENTS = along("instruments", BOND_OR_TENOR, "A list of bonds, or of tenors", "종목 목록 또는 만기 목록")
_QUOTES = along(
    "quotes",
    Chosen("rate or price", "quote", dict.fromkeys(Quote, RATE) | {Quote.PRICE: PRICE}),
    "A yield, price, zero rate or spread for each, as quote says",
    "quote에 따른 수익률, 단가, 현물금리 또는 스프레드",
)
_SETTLE = ONE_SETTLE.but(default=None, help=Text("Settlement date; needed for bonds", "결제일(종목을 줄 때 필요)"))
_QUOTE = one(
    "quote",
    option(Quote),
    "yield (default; at a tenor, a par yield), price, zero (continuous) or spread",
    "yield(수익률, 기본값. 만기별이면 액면수익률), price(단가), zero(연속복리 현물금리), spread",
    Quote.YIELD,
)
_FREQUENCY = one(
    "frequency", FREQUENCY, "Coupons a year of a par bond. Default 2", "액면채의 연간 이자 지급 횟수. 기본값 2", 2
)
_TENOR = each("tenor", TENOR, "Years, or text such as 3M or 1년6개월", "만기(년 단위 숫자 또는 3M, 1년6개월)")
_COMPOUNDING = each(
    "compounding",
    option(Compounding),
    "continuous (default), simple, annual, semiannual or quarterly",
    "continuous(연속복리, 기본값), simple(단리), annual, semiannual, quarterly",
    Compounding.CONTINUOUS,
)


def _fit_figures(fit: SvenssonFit) -> dict[str, float]:
    figures = vars(fit.curve) | {"rmse_bp": fit.rmse_bp, "max_error_bp": fit.max_error_bp, "points": fit.points}
    return {label: figures[label] for label in FIT_LABELS}


def knots_table(curve: ZeroCurve) -> Table:
    return Table({"tenor": curve.tenors, "discount": curve.discount(curve.tenors), "zero": curve.zeros})


@formula(
    "The Nelson-Siegel-Svensson curve that best fits the quotes, and its range of tenors. Other curve formulas take "
    "the whole result, and beyond that range the rate is flat. A smoothed fit has a last row, smoothing.",
    "호가에 가장 잘 맞는 Nelson-Siegel-Svensson 곡선과 만기 구간. 결과 전체를 다른 곡선 함수에 넣으면 "
    "구간 밖에서는 끝의 금리를 유지합니다. 평활화한 경우 마지막 행 smoothing에 그 강도가 나옵니다.",
    _INSTRUMENTS,
    _QUOTES,
    _SETTLE,
    _QUOTE,
    MODEL,
    _FREQUENCY,
    SMOOTHING,
    blames={"bond": "instruments", "yield": "quotes", "price": "quotes"},
    example=(market.NAMES, market.YIELDS, market.SETTLE),
)
def nss_fit(
    instruments: list[Any],
    quotes: Floats,
    settle: date | None,
    quote: Quote,
    model: CurveModel,
    frequency: int,
    smoothing: Smoothing,
) -> dict[str, float | str]:
    fit = curves.fit_svensson(instruments, quotes, settle, quote, model, frequency, smoothing)
    remarks: dict[str, float | str] = {"warning": fit.warning or "", "smoothing": fit.smoothing}
    return {**_fit_figures(fit), **{label: remark for label, remark in remarks.items() if remark}}


@formula(
    "A fitted curve's four terms at each tenor, and their sum, the zero rate.",
    "만기별 NSS 곡선의 네 항과 그 합(현물금리).",
    CURVE.but(help=Text("The table that NSS_FIT spilled", "NSS_FIT의 결과 범위")),
    listed("tenors", TENOR, "A list of tenors", "만기 목록"),
    example=(EXAMPLE_CURVE, ["1Y", "3Y", "10Y"]),
)
def nss_components(curve: Curve, tenors: Floats) -> Table:
    if not isinstance(curve, SvenssonCurve):
        raise Unreadable("curve", tr("a bootstrapped curve has no such terms; give what NSS_FIT spilled"))
    terms = dict(zip(("level", "slope", "curvature1", "curvature2"), curve.components(tenors), strict=True))
    return Table({"tenor": tenors, **terms, "zero": curve.zero(tenors)})


@formula(
    "Each bond's market price against the curve's. Rich is market minus model price: sell the rich and buy the cheap. "
    "A bond near the curve is hold; an outlier is check, and is left out of the fit. "
    "The last column needs a smoothed fit.",
    "종목별 시장 단가와 곡선 단가의 비교. rich가 양수면 고평가(매도), 음수면 저평가(매수)입니다. "
    "곡선에 가까우면 hold, 크게 벗어난 호가는 check이며 추정에서 뺍니다. smoothing 열은 평활화한 경우에만 나옵니다.",
    BONDS,
    _QUOTES.but(help=Text("A yield or a price for each bond", "종목별 수익률 또는 단가")),
    ONE_SETTLE,
    one(
        "quote",
        option({"yield": Quote.YIELD, "price": Quote.PRICE}),
        "yield (default) or price",
        "yield(수익률, 기본값) 또는 price(단가)",
        Quote.YIELD,
    ),
    CURVE.but(default=None, help=Text("A curve. Default: the fit to these bonds", "곡선. 생략하면 이 종목들로 추정")),
    one(
        "cutoff_bp",
        CUTOFF,
        "Within this many bp of the curve the signal is hold. Default 2",
        "곡선과의 차이가 이 폭(bp) 이내면 hold. 기본값 2",
        relative_value.CUTOFF_BP,
    ),
    SMOOTHING,
    gives=Gives.ROWS,
    columns=("bond", *RichCheap._fields),
    blames={"instruments": "bonds", "yield": "quotes", "price": "curve"},
    example=(market.NAMES, market.YIELDS, market.SETTLE),
)
def nss_rich_cheap(
    bonds: BondArray,
    quotes: Floats,
    settle: date,
    quote: Quote,
    curve: Curve | None,
    cutoff_bp: float,
    smoothing: Smoothing,
) -> tuple[Any, ...]:
    found = relative_value.rich_cheap(bonds, quotes, settle, quote, curve, cutoff_bp, smoothing)
    return found if found.smoothing.any() else found[:-1]


@formula(
    "The zero curve that reprices every input: tenor, discount, zero. Other curve formulas take its result.",
    "모든 입력을 그대로 재현하는 현물금리 곡선(부트스트랩). 결과 범위를 다른 곡선 함수에 넣습니다.",
    _INSTRUMENTS,
    _QUOTES,
    _SETTLE,
    _QUOTE,
    _FREQUENCY,
    along(
        "coupons",
        RATE,
        "For tenors that are not at par: a coupon for each, 0 for none",
        "액면채가 아닌 만기별 표면금리(무이표는 0)",
        None,
    ),
    blames={"bond": "instruments", "yield": "quotes", "price": "quotes"},
    example=(["6M", "1Y", "18M", "2Y"], [9490.0, 9000.0, 9600.0, 10160.0], None, "price", 2, [0.0, 0.0, 0.08, 0.12]),
)
def curve_bootstrap(
    instruments: list[Any], quotes: Floats, settle: date | None, quote: Quote, frequency: int, coupons: Floats | None
) -> Table:
    return knots_table(curves.bootstrap(instruments, quotes, settle, quote, frequency, coupons))


@formula(
    "The zero rate at a tenor.",
    "해당 만기의 현물금리.",
    CURVE,
    _TENOR,
    _COMPOUNDING,
    gives=Gives.CELLS,
    example=(EXAMPLE_CURVE, "5Y"),
)
def curve_zero(curve: Curve, tenor: Operand, compounding: Compounding) -> Operand:
    return curves.zero_rate(curve, tenor, compounding)


@formula(
    "The discount factor at a tenor.",
    "해당 만기의 할인계수.",
    CURVE,
    _TENOR,
    gives=Gives.CELLS,
    example=(EXAMPLE_CURVE, "5Y"),
)
def curve_discount(curve: Curve, tenor: Operand) -> Operand:
    return curve.discount(tenor)


@formula(
    "The par yield at a tenor: the coupon of a bond issued today at its face.",
    "해당 만기의 액면수익률(par yield).",
    CURVE,
    _TENOR,
    each("frequency", FREQUENCY, *_FREQUENCY.help, 2),
    gives=Gives.CELLS,
    example=(EXAMPLE_CURVE, "5Y"),
)
def curve_par(curve: Curve, tenor: Operand, frequency: int) -> Operand:
    return curves.par_yield(curve, tenor, frequency)


@formula(
    "The forward rate between two tenors.",
    "두 만기 사이의 선도금리.",
    CURVE,
    each("start", TENOR, "The tenor at which the period starts", "선도 구간의 시작 만기"),
    each("end_at", TENOR, "The tenor at which it ends", "선도 구간의 끝 만기"),
    _COMPOUNDING,
    gives=Gives.CELLS,
    example=(EXAMPLE_CURVE, "2Y", "3Y"),
)
def curve_forward(curve: Curve, start: Operand, end_at: Operand, compounding: Compounding) -> Operand:
    return curves.forward_rate(curve, start, end_at, compounding)


@formula(
    "A bond's dirty price on the curve, per 10,000 face.",
    "곡선으로 할인한 액면 10,000원당 단가.",
    CURVE,
    EACH_BOND,
    EACH_SETTLE,
    gives=Gives.CELLS,
    example=(EXAMPLE_CURVE, market.NAMES[5], market.SETTLE),
)
def curve_price(curve: Curve, bond: Bonds, settle: Dates) -> Operand:
    return curves.dirty_price_from_curve(curve, bond, settle)


@formula(
    "The z-spread, a decimal: the shift in continuous zero rates that gives the bond's price. Positive is cheap.",
    "Z-스프레드(소수, 연속복리). 양수면 곡선 대비 저평가입니다.",
    CURVE,
    EACH_BOND,
    EACH_SETTLE,
    EACH_YIELD,
    gives=Gives.CELLS,
    example=(EXAMPLE_CURVE, market.NAMES[5], market.SETTLE, market.YIELDS[5]),
)
def curve_zspread(curve: Curve, bond: Bonds, settle: Dates, ytm: Operand) -> Operand:
    return curves.z_spread(curve, bond, settle, ytm)
