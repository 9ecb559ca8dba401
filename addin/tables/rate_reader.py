"""The reader of markets and histories: a proposal or a layout, applied and checked, and then joined by series."""

from collections.abc import Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from addin.cells.errors import InheritedError
from addin.tables.apply.rates.table import Rates, RateTable, apply_rates, by_day
from addin.tables.check.rates import check_rates
from addin.tables.flow import Reader
from addin.tables.grouping import grouped
from addin.tables.layout.series import OTHER, Family, Purpose, Series
from addin.tables.propose.rates.proposal import complete_rates, propose_rates
from pricing.errors import PricingError
from pricing.findings import Finding, warning
from pricing.messages import tr


@cache
def rate_reader(purpose: Purpose) -> Reader[list[RateTable]]:
    return Reader(
        purpose.table,
        partial(propose_rates, purpose=purpose),
        partial(apply_rates, is_wanted=purpose.wants),
        check_rates,
        partial(complete_rates, purpose=purpose),
    )


MARKET_READER, HISTORY_READER = rate_reader(Purpose.MARKET), rate_reader(Purpose.EVERY_SERIES)


class Joined(NamedTuple):
    heading: str
    series: Series
    by_day: dict[date | None, float]
    """Decimals, and NaN in a gap."""


class AllJoined(NamedTuple):
    series: list[Joined]
    findings: list[Finding]
    inherited: dict[str, InheritedError]
    """By curve that is left out, the Excel error that it holds."""


def join_series(rates: Sequence[Rates], purpose: Purpose) -> AllJoined:
    """Each series once. A fault in one that is not needed leaves its whole curve out, with a warning."""

    def identity(each: Rates) -> Series | str:
        by_heading = each.series == OTHER or (purpose is Purpose.EVERY_SERIES and each.series.family is not Family.KTB)
        return str(each.rule) if by_heading else each.series

    joined, faults = list[Joined](), dict[str, PricingError]()
    for quotes in grouped(rates, identity).values():
        series = quotes[0].series
        try:
            joined.append(Joined(str(quotes[0].rule), series, by_day(quotes)))
        except PricingError as problem:
            if purpose.needs(series):
                raise
            faults.setdefault(series.curve, problem)
    findings = [warning(tr("{curve} is left out: {problem}.", curve=name, problem=faults[name])) for name in faults]
    inherited = {curve: each for curve, each in faults.items() if isinstance(each, InheritedError)}
    return AllJoined([each for each in joined if each.series.curve not in faults], findings, inherited)
