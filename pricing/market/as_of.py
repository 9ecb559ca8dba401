"""Chooses one day's market from tables that may hold many days, venues and competing quotes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from pricing.bonds import Bond, BondKind
from pricing.errors import Missing, PricingError, Unreadable
from pricing.findings import Finding, Severity, detail, listed, reconciled, some, warning
from pricing.futures import Contract
from pricing.market.coupon_eve import with_settlements
from pricing.market.day import SHIPPED, StaticData
from pricing.market.market import (
    CALL,
    CD,
    CD_1M,
    IRS,
    KOFR,
    KTB,
    MSB,
    OIS,
    SHORT_RATES,
    Market,
    Quote,
    Rates,
    with_tenors_of,
)
from pricing.market.rivals import best_quote, checked
from pricing.market.sectors import MSB_AS_SECTOR, by_sector_key
from pricing.market.tables import Entry, QuoteTable, RateSeries
from pricing.messages import tr

STALE_DAYS = 10
"""The greatest age, in days, of a quote that may replace a missing one. It is longer than any market closure."""
_BONDS, _FUTURES = "bonds", "futures"


def market_as_of(
    tables: Sequence[QuoteTable],
    settle: date,
    today: date | None = None,
    same_day: bool = False,
    static: StaticData = SHIPPED,
) -> Market:
    """The market of `today`, or without it of `settle`, from the latest quotes in `tables` up to that day.

    Undated quotes are always used. A bond or a tenor that the latest day lacks is taken from up to ten days before, and
    is later moved with its curve. Futures and whole curves are taken from earlier days too, unless `same_day` is set.
    `Market.quoted_on` and `Market.filled` record what came from an earlier day.
    """
    choice = _choose(tables, settle, today, 0 if same_day else STALE_DAYS, static)
    if choice.day:
        choice.take_older_bonds(choice.day)
    choice.fill_tenors()
    market, earlier = choice.market(), dict[date, Market]()
    older = {*market.quotes, *market.unclaimed}.intersection(market.quoted_on)
    for day in filter(static.bond_calendar.knows, {market.quoted_on[held] for held in older}):
        earlier[day] = _choose(tables, static.settlement(day), day, 0, static).market()
    return replace(market, earlier=earlier)


def _choose(
    tables: Sequence[QuoteTable], settle: date, today: date | None, oldest: int, static: StaticData
) -> "_Choice":
    choice = _Choice(tables, settle, today, *_days_taken(tables, today or settle, today is None, oldest), static)
    for table in tables:
        choice.take(table)
    return choice


def _kind_of(entry: Entry) -> str:
    return _FUTURES if isinstance(entry.held, Contract) else _BONDS


def _days_taken(
    tables: Sequence[QuoteTable], limit: date, is_settlement: bool, oldest: int
) -> tuple[date | None, dict[str, date]]:
    """The market's date, and the date whose quotes are used for the bonds, the futures and each curve."""
    quoted = {(_kind_of(each), each.day) for table in tables for each in table.entries if each.is_quoted}
    for series in (each for table in tables for each in table.rates):
        quoted.update((series.curve, day) for day, rate in series.by_day.items() if not math.isnan(rate))
    dated = sorted((day, kind) for kind, day in quoted if day)
    latest = {kind: day for day, kind in dated if day <= limit}
    if dated and not latest and len(dated) == len(quoted):
        names = {"first": dated[0][0], "day": limit}
        reason = tr("its first date, {first}, is after {day}; check the date and the quotes", **names)
        if is_settlement:
            reason = tr(
                "its first date, {first}, is after settlement on {day}; check that date and the quotes", **names
            )
        raise Missing(listed(table.name for table in tables), reason)
    main = [latest[kind] for kind in (_BONDS, _FUTURES, KTB) if kind in latest]
    is_undated = any(day is None for _, day in quoted)
    day = max(main or [each for kind, each in latest.items() if not (is_undated and kind in SHORT_RATES)], default=None)
    ages = dict.fromkeys(latest, oldest) | {KOFR: STALE_DAYS}  # KOFR is published a day late
    return day, {kind: each for kind, each in latest.items() if ((day or limit) - each).days <= ages[kind]}


@dataclass
class _Choice:
    """Collects the quotes for one day as the tables are read."""

    tables: Sequence[QuoteTable]
    settle: date
    today: date | None
    day: date | None
    days: Mapping[str, date]
    static: StaticData
    names: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    rates: dict[tuple[str, float], tuple[float, RateSeries, str]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)
    gaps: list[tuple[RateSeries, str]] = field(default_factory=list)
    filled: dict[str, list[float]] = field(default_factory=dict)

    def take(self, table: QuoteTable) -> None:
        own = [each for each in table.entries if each.day is None or each.day == self.days.get(_kind_of(each))]
        taken = {each.day for each in own} | self._take_rates(table)
        self.entries += own + list(filter(self._is_final_settlement, table.entries))
        if not taken:
            self.findings += [each for each in table.findings if each.severity is not Severity.DETAIL]
            self.findings.append(
                detail(tr("{name} is not used for this day, as its quotes are for another.", name=table.name))
            )
            return
        self.names.append(table.name)
        self.checks += table.checks
        self.findings += table.findings
        self.findings += [self._age(table.name, day) for day in sorted(filter(None, taken))]
        if unknown := [f"{each.names[0] if each.names else ''} ({each.place})" for each in own if not each.held]:
            message = tr(
                "These quotes match no known bond, future or tenor, and are used only for positions that give their "
                "own terms ({count:,} in all): {rows}.",
                count=len(unknown),
                rows=some(unknown),
            )
            self.findings.append(detail(message))

    def _age(self, name: str, day: date) -> Finding:
        if (age := ((self.today or self.settle) - day).days) > STALE_DAYS:
            return detail(tr("{name}: quotes of {day}. They are {age:,} days old.", name=name, day=day, age=age))
        if self.day and day < self.day:
            message = tr("{name}: quotes of {day} are used where {later} has none.", name=name, day=day, later=self.day)
            return detail(message)
        return detail(tr("{name}: quotes of {day}.", name=name, day=day))

    def take_older_bonds(self, day: date) -> None:
        """Adds the most recent earlier quote of each bond that has none on the latest day."""
        latest, older = self.days.get(_BONDS, day), dict[object, list[Entry]]()
        fresh = {key for each in self.entries if each.is_quoted for key in (each.held, *each.names) if key}
        for entry in (each for table in self.tables for each in table.entries):
            is_recent = entry.day and entry.day < latest and (day - entry.day).days <= STALE_DAYS and entry.is_quoted
            if is_recent and _kind_of(entry) == _BONDS and fresh.isdisjoint((entry.held, *entry.names)):
                older.setdefault(entry.held or entry.names, []).append(entry)
        for entries in older.values():
            last = max(each.day or date.min for each in entries)
            self.entries += [each for each in entries if each.day == last]

    def _is_final_settlement(self, entry: Entry) -> bool:
        """An expired contract's last price holds for every later day."""
        held, day = entry.held, entry.day
        if not isinstance(held, Contract) or not day or day == self.days.get(_FUTURES):
            return False
        is_its_month = day <= (self.today or self.settle) and (day.year, day.month) == (held.year, held.month)
        return is_its_month and day == held.last_trading_day(self.static.futures_calendar)

    def _take_rates(self, table: QuoteTable) -> set[date | None]:
        """Adds the table's rates, and returns the dates that they came from."""
        taken, gaps = set[date | None](), list[RateSeries]()
        for series in table.rates:
            day = None if None in series.by_day else self.days.get(series.curve)
            if math.isnan(rate := series.by_day.get(day, math.nan)):
                gaps.append(series)
                continue
            taken.add(day)
            earlier, first, place = self.rates.setdefault((series.curve, series.tenor), (rate, series, table.name))
            if abs(earlier - rate) > 1e-12:
                if series.curve in SHORT_RATES and (None in first.by_day) != (day is None) and not self.day:
                    continue  # an undated market's own rate takes priority over a table of fixings
                reason = tr(
                    "{series} is quoted twice, differently, here and in {place}; keep one quote",
                    series=series,
                    place=place,
                )
                raise Unreadable(table.name, reason)
            if place != table.name:
                self.checks.append(tr("repeated quotes agree"))
        self.gaps += [(series, table.name) for series in gaps]
        return taken

    def fill_tenors(self) -> None:
        """Fills in a missing tenor at its last quoted spread to the rest of its curve, if that quote is recent."""
        curves, left_out = self._curves(), dict[str, list[RateSeries]]()
        for series, table in self.gaps:
            curve, day = curves.get(series.curve), self.days.get(series.curve)
            if not curve or (series.curve, series.tenor) in self.rates:
                continue
            quoted = (each for each, rate in series.by_day.items() if each and day and each < day and rate == rate)
            if day and (last := max(quoted, default=None)) and (day - last).days <= STALE_DAYS:
                alike = (each for source in self.tables for each in source.rates if each.curve == series.curve)
                then = {each.tenor: rate for each in alike if not math.isnan(rate := each.by_day.get(last, math.nan))}
                self.rates[series.curve, series.tenor] = with_tenors_of(curve, then)[series.tenor], series, table
                self.filled.setdefault(series.curve, []).append(series.tenor)
            elif series.curve in (KTB, IRS, OIS) and not series.by_day.keys().isdisjoint((day, None)):
                left_out.setdefault(table, []).append(series)
        for table, tenors in left_out.items():
            message = tr("These have no rate, and are left out of their curve: {tenors}.", tenors=some(tenors))
            self.findings.append(warning(message, table))

    def market(self) -> Market:
        name, curves = listed(self.names or [table.name for table in self.tables]), self._curves()
        rivals = self._quotes_by_instrument(curves.get(KTB, {}))
        if not rivals and not curves:
            raise Missing(name, tr("it quotes no bond or KTB tenor that can be read; check the file"))
        calendar, has_date = self.static.bond_calendar, self.today is not None
        best = {key: best_quote(each, self.settle, has_date, calendar, self.checks) for key, each in rivals.items()}
        ratios = self._index_ratios(best)
        self._report_quotes(best, has_tenors=KTB in curves)
        short = {each: curves.pop(each)[0] for each in SHORT_RATES if each in curves}
        fixings = {each: by_day for each in (CD, CD_1M, KOFR) if (by_day := self._fixings(each))}
        dates: dict[Bond | Contract | str, date | None] = {key: each[0].day for key, each in rivals.items()}
        dates.update(self.days.items())
        sector_names = self._sector_names()
        dates |= {key: self.days[curve] for key, curve in sector_names.items() if curve in self.days}
        sectors = {key: curves[curve] for key, curve in sector_names.items()}
        filled = self.filled | {key: self.filled[curve] for key, curve in sector_names.items() if curve in self.filled}
        return Market(
            name,
            {key: quote for key, quote in best.items() if not isinstance(key, str)},
            cd=short.pop(CD, None),
            call=short.pop(CALL, None),
            day=self.day,
            fixings=fixings.pop(CD, {}),
            index_ratios=ratios,
            other_rates=short,
            other_fixings=fixings,
            unclaimed={key: quote for key, quote in best.items() if isinstance(key, str)},
            quoted_on={key: day for key, day in dates.items() if self._is_older(key, day) and day},
            filled=filled,
            faults=self._faults(),
            findings=(*dict.fromkeys(self.findings), reconciled(name, self.checks)),
        ).with_curves(sectors | {each: curves.get(each, {}) for each in (KTB, MSB, IRS, OIS)})

    def _faults(self) -> dict[str, PricingError]:
        faults = {curve: problem for table in self.tables for curve, problem in table.faults.items()}
        return by_sector_key({(curve,): problem for curve, problem in faults.items()}) | faults

    def _is_older(self, subject: object, day: date | None) -> bool:
        if isinstance(subject, Contract) and day == subject.last_trading_day(self.static.futures_calendar):
            return False
        return bool(day and self.day and day < self.day) and subject not in (_BONDS, _FUTURES)

    def _curves(self) -> dict[str, dict[float, float]]:
        curves: dict[str, dict[float, float]] = {}
        for (curve, tenor), (rate, *_) in sorted(self.rates.items(), key=lambda item: item[0][1]):
            curves.setdefault(curve, {})[tenor] = rate
        return curves

    def _sector_names(self) -> dict[str, str]:
        """The curve that each spelling of a sector stands for."""
        curves = {series.curve: series.labels or (series.curve,) for _, series, _ in self.rates.values()}
        sectors = {labels: curve for curve, labels in curves.items() if curve not in (KTB, MSB, IRS, OIS, *SHORT_RATES)}
        return by_sector_key(sectors | dict.fromkeys(MSB_AS_SECTOR if MSB in curves else (), MSB))

    def _quotes_by_instrument(self, curve: Rates) -> dict[Bond | Contract | str, list[Entry]]:
        """Each instrument's quotes, validated, and with a settlement date for each price."""
        entries = checked([each for each in self.entries if each.is_quoted], self.settle, self.checks)
        every_day = (each for table in self.tables for each in table.entries)
        placed = with_settlements(
            entries, every_day, curve, self.settle, self.today is not None, self.static.bond_calendar
        )
        self.findings += placed.findings
        self.checks += placed.checks
        rivals: dict[Bond | Contract | str, list[Entry]] = {}
        for entry in placed.entries:
            for key in [entry.held] if entry.held else entry.names:
                rivals.setdefault(key, []).append(entry)
        return rivals

    def _index_ratios(self, quotes: dict[Bond | Contract | str, Quote | PricingError]) -> dict[Bond, float]:
        """Each linker's index ratio. An unreadable or conflicting ratio replaces that linker's quote with an error."""
        ratios: dict[Bond, float] = {}
        for entry in (each for table in self.tables for each in table.entries if each.index_ratio is not None):
            bond, ratio = entry.held, entry.index_ratio
            if not isinstance(bond, Bond) or bond.kind is not BondKind.LINKER or entry.day not in (None, self.day):
                continue
            if isinstance(ratio, str) or not ratio or ratios.setdefault(bond, ratio) != ratio:
                reason = tr(
                    "its index_ratio, {value}, is not a number, or differs from another given for the same bond; "
                    "correct it",
                    value=ratio,
                )
                quotes[bond] = Unreadable(entry.place, reason)
        return ratios

    def _report_quotes(self, quotes: Mapping[Bond | Contract | str, Quote | PricingError], has_tenors: bool) -> None:
        """Reports unusable quotes. They affect other positions only if the KTB curve is built from bond quotes."""
        if faults := list(dict.fromkeys(str(each) for each in quotes.values() if isinstance(each, PricingError))):
            message = tr("{count:,} of its quotes cannot be used: {faults}.", count=len(faults), faults=some(faults, 2))
            self.findings.append(Finding(Severity.WARNING, message, in_note=not has_tenors))
        if carried := [key for key, each in quotes.items() if isinstance(key, Bond) and getattr(each, "settle", None)]:
            message = tr(
                "The prices of {bonds} are not for settlement on {settle}, so the yields that they imply are used; "
                "give their settlement date in a column headed settle.",
                bonds=some(carried, 3),
                settle=self.settle,
            )
            self.findings.append(detail(message))

    def _fixings(self, name: str) -> dict[date, float]:
        limit, series = self.today or self.settle, (each for table in self.tables for each in table.rates)
        dated = (pair for each in series if each.curve == name for pair in each.by_day.items())
        return {day: rate for day, rate in dated if day and day <= limit and not math.isnan(rate)}
