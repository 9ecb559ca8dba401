"""A made-up desk for `ktb report --init`: real KTBs, in made-up sizes and at made-up yields."""

import random
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from addin.files.atomic import make_folder, write_atomically
from addin.files.csv_text import to_csv_file
from addin.report.settings import FILE
from pricing.bonds import parse_bond
from pricing.dates import KRW
from pricing.errors import Impossible
from pricing.futures import parse_contract
from pricing.messages import tr

FIRST, LAST = date(2025, 12, 31), date(2026, 2, 11)
_HISTORY_DAYS = 501
_TENORS = {"1Y": 1, "2Y": 2, "3Y": 3, "5Y": 5, "10Y": 10, "20Y": 20, "30Y": 30}
_CURVE, _SPREAD = np.array([2.62, 2.81, 2.93, 3.19, 3.36, 3.34, 3.24]), 0.52  # percent, on the last day
_SECTOR = "회사채 AA-"
_FUTURES = {"KTB3F2603": 3, "KTB10F2603": 10}
_COMPANIES = {  # coupon, issue, maturity, and the spread over the sector in percent
    "가나전자 12-1": ("3.300%", date(2025, 4, 15), date(2028, 4, 15), -0.08),
    "다라캐피탈 305": ("3.550%", date(2025, 7, 22), date(2027, 7, 22), 0.21),
}
_OPENING = {
    ("Rates", "25-4"): 6e10,
    ("Rates", "25-8"): 3e10,
    ("Rates", "25-5"): 2.5e10,
    ("Rates", "25-7"): 4e9,
    ("Rates", "KTB3F2603"): -420.0,
    ("Rates", "KTB10F2603"): -130.0,
    ("Credit", "가나전자 12-1"): 2e10,
    ("Credit", "다라캐피탈 305"): 1.5e10,
    ("Credit", "KTB3F2603"): -150.0,
    ("RV", "24-12"): 3e10,
    ("RV", "25-5"): -6e9,
    ("RV", "cash"): 1.2e9,
}
_DEALT = (("Rates", "25-8", 5e9), ("Rates", "KTB3F2603", 50.0), ("RV", "24-12", 5e9), ("Rates", "25-5", 2e9))
_LIMITS = (
    ("total", "dv01", "40_000_000"),
    ("Rates", "dv01", "35_000_000"),
    ("Rates", "10Y", "12_000_000"),
    ("Credit", "credit", "6_900_000"),
    ("total", "var", "250_000_000"),
    ("total", "loss_mtd", "500_000_000"),
)


def write_sample(folder: Path) -> int:
    """Writes the sample, and returns the number of files. If any of them exists already, none is written."""
    files = {folder / name: content for name, content in _files()}
    if taken := [path for path in (folder / FILE, *files) if path.exists() or path.is_symlink()]:
        reason = tr("it exists, and --init overwrites nothing; choose an empty or new folder")
        raise Impossible(str(taken[0]), reason)
    make_folder(folder / "in")
    for path, content in files.items():
        write_atomically(path, content)
    return len(files)


def _files() -> Iterator[tuple[str, bytes]]:
    curves, held, draw = _curves(), dict(_OPENING), random.Random(5).random
    yield "history.csv", to_csv_file(_history(curves))
    for count, day in enumerate(day for day in curves if day >= FIRST):
        marks, trades = _marks(day, *curves[day]), list[list[Any]]()
        for fund, name, lot in _DEALT if count else ():
            if draw() < 0.35 or (day == LAST and not trades):
                size = lot if held[fund, name] <= _OPENING[fund, name] else -lot
                held[fund, name] += size
                mark = marks[name] + (draw() - 0.5) * (0.1 if name in _FUTURES else 0.02)
                trades.append([day, fund, _full_name(name), size, *_quote(name, mark)])
        yield f"in/positions_{day:%Y%m%d}.csv", to_csv_file(_positions(day, held, marks))
        yield f"in/market_{day:%Y%m%d}.csv", to_csv_file(_market(day, curves[day][0], marks))
        yield (
            f"in/trades_{day:%Y%m%d}.csv",
            to_csv_file([["date", "fund", "instrument", "quantity", "yield", "price"], *trades]),
        )
    yield FILE, _settings().encode()


def _curves() -> dict[date, tuple[np.ndarray, float]]:
    """A seeded walk back from the last day: the KTB tenors, and the sector's spread."""
    draw, years = random.Random(11).random, np.array(list(_TENORS.values()))
    curves, curve, spread, day = {}, _CURVE, _SPREAD, LAST
    for _ in range(_HISTORY_DAYS):
        curves[day] = curve.round(3), round(spread, 3)
        level, slope, credit = (draw() + draw() - 1 for _ in range(3))
        curve = curve + 0.06 * level + 0.04 * slope * np.exp(-years / 4) + 0.01 * (_CURVE - curve)
        spread, day = spread + 0.012 * credit + 0.02 * (_SPREAD - spread), KRW.add_business_days(day, -1)
    return dict(reversed(curves.items()))


def _marks(day: date, curve: np.ndarray, spread: float) -> dict[str, float]:
    """Yields in percent, and the futures' prices."""

    def at(years: float) -> float:
        return float(np.interp(years, list(_TENORS.values()), curve))

    marks = {name: parse_contract(name).price_from_yield(at(years) / 100) for name, years in _FUTURES.items()}
    marks |= {name: at((terms[2] - day).days / 365) + spread + terms[3] for name, terms in _COMPANIES.items()}
    bonds = dict.fromkeys(name for _, name in _OPENING if name not in (*marks, "cash"))
    return marks | {name: at((parse_bond(name).maturity - day).days / 365) for name in bonds}


def _full_name(name: str) -> str:
    return name if name in (*_FUTURES, *_COMPANIES, "cash") else str(parse_bond(name))


def _quote(name: str, mark: float) -> list[str]:
    return ["", f"{mark:.2f}"] if name in _FUTURES else [f"{mark:.3f}%", ""]


def _history(curves: Mapping[date, tuple[np.ndarray, float]]) -> Iterator[list[Any]]:
    yield ["date", *_TENORS, f"{_SECTOR} 3Y"]
    for day, (curve, spread) in curves.items():
        yield [day, *(f"{rate:.3f}%" for rate in (*curve, curve[2] + spread))]


def _market(day: date, curve: np.ndarray, marks: Mapping[str, float]) -> Iterator[list[Any]]:
    yield ["date", "instrument", "yield", "price"]
    yield from ([day, tenor, f"{rate:.3f}%", ""] for tenor, rate in zip(_TENORS, curve, strict=True))
    yield from ([day, _full_name(name), *_quote(name, mark)] for name, mark in marks.items() if name not in _COMPANIES)


def _positions(day: date, held: Mapping[tuple[str, str], float], marks: Mapping[str, float]) -> Iterator[list[Any]]:
    yield ["date", "fund", "instrument", "quantity", "yield", "sector", "coupon", "issue", "maturity", "frequency"]
    for (fund, name), size in held.items():
        own = [f"{marks[name]:.3f}%", _SECTOR, *_COMPANIES[name][:3], 4] if name in _COMPANIES else [""] * 6
        yield [day, fund, _full_name(name), size, *own]
    yield [day, "Rates", "RP", -7e10, "", "", "2.550%", day, KRW.add_business_days(day, 1), ""]


def _settings() -> str:
    title = tr("Sample desk (made-up figures)")
    lines = [
        "# "
        + tr(
            "The settings of `ktb report`. Paths are relative to this folder, and {stamp} is YYYYMMDD.", stamp="{date}"
        ),
        "format = 1",
        f'title = "{title}"',
        'positions = "in/positions_{date}.csv"    # ' + tr("The positions at that day's close."),
        'trades = "in/trades_{date}.csv"          # ' + tr("Optional."),
        'market = ["in/market_{date}.csv"]',
        'history = "history.csv"                  # ' + tr("Optional. It gives the VaR."),
        'output = "out/report_{date}.xlsx"',
        'by = ["fund"]',
        'funding = "2.5%"',
        "# start = 2026-03-03                     # " + tr("The first close, if the files begin during the year."),
        "",
        "# " + tr("A group is one of those under `by`, or total. A limit is on the absolute size, in won or years."),
        "# " + tr("A measure is dv01, a tenor such as 10Y, credit, var, duration or loss_mtd."),
    ]
    for group, measure, most in _LIMITS:
        lines += ["[[limit]]", f'group = "{group}"', f'measure = "{measure}"', f"max = {most}", ""]
    return "\n".join(lines)
