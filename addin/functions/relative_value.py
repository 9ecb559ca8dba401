"""Relative value: how series move together, how unusual today is, and whether it tends to revert."""

import math
from typing import Any

from addin.cells.errors import error_text
from addin.cells.kinds import number, whole
from addin.cells.results import Rows
from addin.engine.declaration import Reader, one, ranged
from addin.engine.registry import formula
from addin.tables.ranges.histories import MAX_DATES, Panel, read_panel, read_series
from pricing import curves
from pricing.errors import Impossible, Missing
from pricing.messages import tr
from pricing.numeric import Floats
from pricing.strategies import bands, diagnostics
from pricing.strategies.series_tests import MAX_LAGS
from workbooks import made_up

_SERIES = ranged(
    "series",
    Reader("series", read_series),
    "One column, oldest first; or dates beside values",
    "오래된 값부터 적은 한 열, 또는 날짜와 값의 두 열",
)


@formula(
    "Correlations of the changes between labelled series, for choosing a cross-hedge.",
    "시계열 간 변화분의 상관계수. 교차 헤지 수단을 고를 때 씁니다.",
    ranged(
        "history",
        Reader("labelled series", read_panel),
        "Any labels across the first row, dates down the first column",
        "첫 행은 이름, 첫 열은 날짜인 시계열",
    ),
    example=lambda: (made_up.history(20),),
)
def rv_correlation(history: Panel) -> Rows:
    rows: Rows = [["series", *history.labels]]
    for label, figures in zip(history.labels, curves.change_correlations(history.values), strict=True):
        pairs = zip(history.labels, figures, strict=True)
        rows.append(
            [label, *(_no_correlation(label, other) if math.isnan(figure) else figure for other, figure in pairs)]
        )
    return rows


def _no_correlation(first: str, second: str) -> str:
    reason = tr(
        "'{first}' and '{second}' have fewer than three changes in common, or one never varies; give a longer period",
        first=first,
        second=second,
    )
    return error_text(Impossible("", reason), "history")


@formula(
    "How unusual a series' last figure is: its mean, deviation, z-score, bands, half-life and signal.",
    "시계열의 마지막 값이 얼마나 이례적인지: 평균, 표준편차, z값, 밴드, 반감기, 신호.",
    _SERIES,
    one(
        "window",
        whole(3, MAX_DATES),
        "How many of the latest figures to use. Default: all",
        "사용할 최근 관측치 수. 기본값은 전체",
        None,
    ),
    one(
        "z",
        number(0, 100),
        "The bands' width in standard deviations. Default 2",
        "밴드 폭(표준편차 배수). 기본값 2",
        2.0,
    ),
    example=([4.0, 5.5, 6.0, 4.5, 3.0, 2.5, 3.5, 5.0, 6.5, 5.0, 4.0, 9.5],),
)
def rv_bands(series: Floats, window: int | None, z: float) -> dict[str, Any]:
    found = bands(series, window, z)._asdict()
    if found["half_life"] is None:
        found["half_life"] = error_text(
            Missing("", tr("it does not revert to a mean over this window; try a longer one")), "series"
        )
    return found


@formula(
    "Tests of a series: moments, Jarque-Bera, autocorrelations, and two for a unit root. "
    "A small p for adf and phillips_perron says that it reverts to a mean.",
    "시계열 검정: 적률, Jarque-Bera, 자기상관, 단위근. adf와 phillips_perron의 p가 작으면 평균회귀합니다.",
    _SERIES,
    one(
        "lags",
        whole(0, MAX_LAGS),
        "How many autocorrelations, and the lags of both unit-root tests. Default: chosen from the series",
        "자기상관의 개수이자 두 단위근 검정의 시차. 생략하면 자료에 맞춰 선택",
        None,
    ),
    example=lambda: ([row[5] for row in made_up.history(60)], 2),
)
def rv_diagnostics(series: Floats, lags: int | None) -> Rows:
    return [["test", "statistic", "p"], *map(list, diagnostics(series, lags))]
