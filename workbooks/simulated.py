"""A made-up history of zero rates, drawn from the Dynamic Nelson-Siegel model at its published parameters."""

import calendar
import math
import random
from datetime import date
from statistics import NormalDist
from typing import Any

SOURCE = "Lee, Ki and Choi (2021), Table 2"
TENORS = ("3M", "6M", "9M", "1Y", "18M", "2Y", "30M", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y")
YEARS = (0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 5, 7, 10, 15, 20)
A, DECAY = (0.988, 0.962, 0.861), 0.589
MU_PERCENT, ETA_PERCENT = (4.348, -1.419, -0.431), (0.207, 0.320, 0.621)
EPS_PERCENT = (0.134, 0.056, 0.013, 0.037, 0.062, 0.041, 0.016, 0.033, 0.070, 0.058, 0.044, 0.045, 0.060)


def simulated_zero_history(months: int, seed: int = 1) -> list[list[Any]]:
    """A header and then month ends to December 2025, in decimals quoted to 0.1 bp. The factors start at their means."""
    source = random.Random(seed)

    def shock(deviation: float) -> float:  # only `random()` is promised to stay the same across Python's versions
        return NormalDist(0, deviation).inv_cdf(source.random())

    slopes = [-math.expm1(-DECAY * years) / (DECAY * years) for years in YEARS]
    humps = [slope - math.exp(-DECAY * years) for slope, years in zip(slopes, YEARS, strict=True)]
    factors = list(MU_PERCENT)
    rows: list[list[Any]] = [["date", *TENORS]]
    for index in range(2026 * 12 - months, 2026 * 12):
        year, month = index // 12, index % 12 + 1
        laws = zip(factors, MU_PERCENT, A, ETA_PERCENT, strict=True)
        level, slope, curvature = factors = [mu + a * (factor - mu) + shock(eta) for factor, mu, a, eta in laws]
        terms = zip(slopes, humps, EPS_PERCENT, strict=True)
        rates = [round((level + slope * g + curvature * h + shock(eps)) / 100, 5) for g, h, eps in terms]
        rows.append([date(year, month, calendar.monthrange(year, month)[1]), *rates])
    return rows
