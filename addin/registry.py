"""The one list of formulas. UDFs, VBA wrappers, help, the reference page and the self-test are all made from it."""

import importlib
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from addin.declaration import Arg, Formula, Text

FAMILIES = {
    "bonds": Text("Bonds", "채권"),
    "books": Text("Books", "포지션"),
    "curves": Text("Curves", "수익률곡선"),
    "histories": Text("Curve histories and relative value", "곡선 시계열과 상대가치"),
    "butterflies": Text("Butterflies", "버터플라이"),
    "swaps": Text("Swaps", "스왑"),
    "futures": Text("Futures", "국채선물"),
    "hedges": Text("Hedges and basis trades", "헤지와 차익거래"),
    "ckls": Text("The CKLS model", "CKLS 모형"),
    "portfolios": Text("Portfolios", "포트폴리오"),
    "help": Text("Help", "도움말"),
}
"""The modules of `addin.functions`, in the order of the reference page."""

Function = TypeVar("Function", bound=Callable[..., Any])

_declared: dict[str, Formula] = {}


def formula(en: str, ko: str, *args: Arg, **details: Any) -> Callable[[Function], Function]:
    """Declare the function below as the formula of its name, in upper case. `details` are `Formula`'s other fields."""

    def register(function: Function) -> Function:
        name, family = function.__name__.upper(), function.__module__.rpartition(".")[2]
        _declared[name] = Formula(name, family, Text(en, ko), args, function, **details)
        return function

    return register


@cache
def formulas() -> dict[str, Formula]:
    """Every formula by name, family by family."""
    for family in FAMILIES:
        importlib.import_module(f"addin.functions.{family}")
    order = list(FAMILIES)
    return dict(sorted(_declared.items(), key=lambda item: order.index(item[1].family)))


def find(name: str) -> Formula | None:
    """One formula. Families load in turn until it is found, so that a first call need not wait for them all."""
    if name not in _declared:
        name = name.strip().upper()
        for family in FAMILIES:
            importlib.import_module(f"addin.functions.{family}")
            if name in _declared:
                break
    return _declared.get(name)
