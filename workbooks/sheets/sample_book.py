"""The demo's book: four funds' made-up positions on a real day's closes."""

from dataclasses import replace
from datetime import date

from pricing.messages import tr, tr_later
from workbooks import made_up, market, styles
from workbooks.sheets.morning_inputs import Morning, PnlInputs, VarInputs
from workbooks.sheets.pasted import Table

_DAY_BEFORE = date(2024, 1, 3)
_TWO, _THREE, _FIVE, _, _OLD_TEN, _TEN, _, _TWENTY, _, _THIRTY = market.NAMES
(_SHORT_FUTURE, _), (_LONG_FUTURE, _) = market.FUTURES_CLOSES
_POSITIONS = (
    (_TWO, 2e10, "Core", None),
    (_THREE, 2.5e10, "Core", None),
    (_FIVE, 1.5e10, "Core", None),
    (_SHORT_FUTURE, -395.0, "Core", None),
    ("cash", 2.5e9, "Core", None),
    (_TEN, 2e10, "Long", None),
    (_TWENTY, 1e9, "Long", None),
    (_THIRTY, 1e9, "Long", None),
    (_LONG_FUTURE, -215.0, "Long", None),
    ("cash", 8e8, "Long", None),
    (_FIVE, 1e10, "Spread", None),
    ("IRS 2023-11-15 to 2028-11-15 at 3.75%", -1e10, "Spread", 0.0383),
    (_OLD_TEN, 5e9, "Spread", None),
    (_TEN, -4.5e9, "Spread", None),
)
_BANKS, _COMPANIES = "은행채 AAA", "회사채 AA-"
_FLOATER, _PAPER, _CD = "다라은행(변)2311", "마바증권 20231204-91-1(단)", "사아은행(CD)"
_TERMS = ("product", "coupon", "issue", "maturity", "frequency", "sector")
_WITH_TERMS = (
    (_TEN, 4.5e9, "Spread", None, "borrowed", None, None, None, None, None),
    ("가나은행 23-05", 1e10, "Credit", None, "bond", 0.039, date(2023, 5, 15), date(2025, 5, 15), 4, _BANKS),
    ("자차전자 101-2", 5e9, "Credit", None, "bond", 0.044, date(2023, 9, 20), date(2026, 9, 20), 4, _COMPANIES),
    (_FLOATER, 5e9, "Credit", None, "floater", 0.0398, date(2023, 11, 17), date(2024, 11, 17), 4, _BANKS),
    (_PAPER, 3e9, "Credit", None, "paper", None, None, None, None, _COMPANIES),
    (_CD, 3e9, "Credit", None, "cd", None, None, date(2024, 3, 28), None, _BANKS),
    ("가나은행 정기예금", 2e9, "Credit", None, "deposit", 0.0385, date(2023, 12, 1), date(2024, 3, 4), None, None),
    ("RP매도", -1.2e10, "Credit", None, "repo", 0.0358, date(2024, 1, 2), date(2024, 1, 9), None, None),
)
"""The issuers are made up too."""
_CREDIT_QUOTES = (
    *((f"{_BANKS} 1Y", 0.0371, 0.8), (f"{_BANKS} 3Y", 0.0369, 2.2)),
    *((f"{_COMPANIES} 1Y", 0.0394, 0.6), (f"{_COMPANIES} 3Y", 0.0397, 2.0)),
    *((_FLOATER, 0.0396, 0.0), (_PAPER, 0.0421, -0.5), (_CD, 0.0382, 0.0)),
)
"""Each with its rise on the day in bp."""
_TRADES = (
    (market.TRADE_DATE, _THREE, 5e9, 0.03232, None, "Core"),
    (market.TRADE_DATE, _SHORT_FUTURE, -45.0, None, 105.02, "Core"),
)
_BOND_RISES_BP = (1.2, 1.9, 2.6, 3.0, 3.1, 3.6, 3.7, 3.9, 4.1, 4.2)
_SWAP_RISES_BP = (0.0, 0.4, 0.9, 1.5, 2.2, 3.1, 3.4, 3.8)
_FUTURES_FALLS = (0.06, 0.32)
_SPREADS = {"IRS 1Y": ("1Y", 18), "IRS 3Y": ("3Y", -3), "IRS 5Y": ("5Y", -12)}
_SPREADS |= {f"{_BANKS} 1Y": ("1Y", 29), f"{_BANKS} 3Y": ("3Y", 47), f"{_COMPANIES} 3Y": ("3Y", 75)}
"""The series that the VaR needs beside the KTBs', each with a KTB tenor and its spread to that in bp."""
_PASTE = tr_later("Paste your own on the yellow tabs, and set the yellow cells.")


def sample_morning(is_live: bool = True) -> Morning:
    limits = tr("Positions are last night's, and today's trades are added. The VaR leaves out the futures' basis.")
    notes = [
        tr(
            "In the sample, only the bonds' yields and the futures' prices of {day} are real (Korea Exchange closes). "
            "The positions, the trades, the other rates, the previous day and the history behind the VaR are made up.",
            day=market.TRADE_DATE,
        ),
        f"{tr(_PASTE)} {limits}" if is_live else limits,
    ]
    header, *rows = made_up.with_spreads(made_up.daily_history(), _SPREADS)
    history = Table(header, rows, [styles.DATE, *[styles.PERCENT] * len(header[1:])], tr(made_up.WARNING))
    formats: tuple[str, ...] = (styles.TEXT, styles.WON, styles.TEXT, styles.PERCENT)
    formats += (styles.TEXT, styles.PERCENT, styles.DATE, styles.DATE, styles.GENERAL, styles.TEXT)
    held = [*((*row, *[None] * len(_TERMS)) for row in _POSITIONS), *_WITH_TERMS]
    positions = Table(("instrument", "quantity", "fund", "fixing", *_TERMS), held, formats, tr(made_up.WARNING))
    today = _quotes(market.TRADE_DATE, 0)._replace(
        origin=tr(
            "The bonds' yields and the futures' prices are the Korea Exchange's closes. The other rates are made up."
        )
    )
    pnl = PnlInputs(_quotes(_DAY_BEFORE, 1), _DAY_BEFORE, 0.035)
    formats = (styles.DATE, styles.TEXT, styles.WON, styles.PERCENT, styles.DECIMAL_2, styles.TEXT)
    trades = Table(("date", "instrument", "quantity", "yield", "price", "fund"), _TRADES, formats, tr(made_up.WARNING))
    var = VarInputs(history, 0.99, 1, 500)
    return Morning(market.TRADE_DATE, positions, today, notes, "fund", var=var, pnl=pnl, trades=trades)


def sample_hedge() -> Morning:
    """The sample without the parts that need a second day or a history."""
    notes = [
        tr(
            "In the sample, only the bonds' yields and the futures' prices of {day} are real (Korea Exchange closes). "
            "The positions and the other rates are made up.",
            day=market.TRADE_DATE,
        ),
        tr(_PASTE) + " " + tr("A future's risk goes through its basket."),
    ]
    return replace(sample_morning(), notes=notes, by="kind", var=None, pnl=None)


def _quotes(day: date, back: int) -> Table:
    names = [*market.NAMES, "CD", *(f"IRS {tenor}" for tenor in made_up.SWAP_TENORS[1:])]
    rates = zip(
        names, (*(ytm for *_, ytm in market.CLOSES), *made_up.SWAP_IRS), (*_BOND_RISES_BP, *_SWAP_RISES_BP), strict=True
    )
    futures = zip(market.FUTURES_CLOSES, _FUTURES_FALLS, strict=True)
    rows = [
        *((name, round(rate - back * rise / 1e4, 6), None, day) for name, rate, rise in (*rates, *_CREDIT_QUOTES)),
        *((name, None, round(price + back * fall, 2), day) for (name, price), fall in futures),
    ]
    formats = (styles.TEXT, styles.PERCENT, styles.DECIMAL_2, styles.DATE)
    return Table(("instrument", "yield", "price", "date"), rows, formats, tr(made_up.WARNING))
