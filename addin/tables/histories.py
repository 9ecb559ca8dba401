"""Files and ranges of rates by date."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from addin.files.pages import Page
from addin.files.settings import FileOptions
from addin.tables.apply.rates.table import RateTable
from addin.tables.layout.series import Family, Purpose
from addin.tables.propose.rates.meanings import refuse_too_many_series
from addin.tables.propose.rates.proposal import no_ktb_tenor
from addin.tables.ranges.histories import MAX_DATES
from addin.tables.rate_reader import Joined, join_series, rate_reader
from addin.tables.series.labels import describe, zero_rate_words
from addin.tables.source import Source
from addin.tables.text.kinds import folded, undated
from pricing.curves import History
from pricing.errors import Impossible, Missing, Unreadable
from pricing.findings import Finding, detail, in_order, some, warning
from pricing.market import IRS, MSB
from pricing.market.sectors import MSB_AS_SECTOR, by_sector_key
from pricing.messages import tr
from pricing.numeric import Floats

_CD_AS_A_SWAP = 0.25


class RateFile(NamedTuple):
    """A file's series side by side, in its own order."""

    dates: NDArray[np.datetime64]
    """Oldest first."""
    labels: list[str]
    """A KTB's is its tenor, such as 3Y. Any other series keeps its heading."""
    tenors: list[float | None]
    """Years for a KTB, and None for any other series."""
    rates: Floats
    """Decimals by date and series, NaN in the gaps."""
    findings: list[Finding]

    def ktb_history(self) -> History:
        columns = [column for column, tenor in enumerate(self.tenors) if tenor]
        if not columns:
            raise no_ktb_tenor("", self.labels, FileOptions())
        return _history(self.dates, list(filter(None, self.tenors)), self.rates[:, columns])


def read_ktb_history(
    source: Source, options: FileOptions | None = None, as_par: bool | None = None
) -> tuple[History, list[Finding]]:
    """The KTB tenors alone, with what was decided and which series were passed over.

    `as_par` refuses rates that are said to be zero rates. It is the default for a history that goes with a book:
    a formula's range, or a file with flags of its own prefix.
    """
    options = options or FileOptions()
    is_for_a_book = not options.has_flags or options.prefix != "--"
    found = read_rate_file(source, options, ktb_only=True, as_par=is_for_a_book if as_par is None else as_par)
    return found.ktb_history(), found.findings


def read_rate_file(
    source: Source, options: FileOptions | None = None, ktb_only: bool = False, as_par: bool = False
) -> RateFile:
    """Every series of rates in the file, or the KTBs alone."""
    purpose = Purpose.KTB_HISTORY if ktb_only else Purpose.EVERY_SERIES
    series, findings = _read(source, options or FileOptions(), purpose, as_par)
    tenors = [each.series.tenor if each.series.family is Family.KTB else None for each in series]
    labels = [str(each.series) if tenor else each.heading for each, tenor in zip(series, tenors, strict=True)]
    pairs = zip((each.heading for each in series), labels, strict=True)
    if renamed := [tr("{heading} is {tenor}", heading=old, tenor=new) for old, new in pairs if old != new]:
        findings.append(detail(tr("KTB tenors: {renamed}.", renamed=some(renamed, 20))))
    dates, rates = _side_by_side(series)
    return RateFile(dates, labels, tenors, rates, findings)


def read_curve_histories(source: Source, options: FileOptions) -> tuple[dict[str, History], list[Finding]]:
    """The history of each curve that marks a book, by its name: KTB, IRS, OIS, MSB, and each spelling of a sector.

    CD is the 3M point of the IRS curve. A fault in another curve than the KTB's leaves it out, with a warning.
    """
    series, findings = _read(source, options, Purpose.CURVE_HISTORIES, as_par=True)
    curves: dict[tuple[str, ...], dict[float, Joined]] = {}
    for each in series:
        if each.series.family is not Family.CD:
            curves.setdefault(each.series.sector or (each.series.curve,), {})[each.series.tenor or 0] = each
    for each in series:
        if each.series.family is Family.CD and (IRS,) in curves:
            curves[(IRS,)].setdefault(_CD_AS_A_SWAP, each)
    histories = {}
    for labels, points in curves.items():
        dates, rates = _side_by_side(list(points.values()))
        if not np.isnan(rates).all():
            histories[labels] = _history(dates, list(points), rates)
    own = {labels[0]: each for labels, each in histories.items() if labels[0] in tuple(Family)}
    sectors = {labels: each for labels, each in histories.items() if labels[0] not in own}
    if MSB in own:
        sectors |= dict.fromkeys(MSB_AS_SECTOR, own[MSB])
    return by_sector_key(sectors) | own, findings


def _read(source: Source, options: FileOptions, purpose: Purpose, as_par: bool) -> tuple[list[Joined], list[Finding]]:
    read = rate_reader(purpose).read(source, options)
    name, rates = read.table[0].melted.page.name, [each for table in read.table for each in table.rates]
    if raw := next((each.raw for each in rates if None in each.raw.days), None):
        reason = tr("the figure has no date; name the column of dates in the layout")
        raise Missing(raw.place(raw.days.index(None)), reason)
    if any(len(each.values) > MAX_DATES for each in rates):
        raise _too_many_dates(name)
    series, findings, _ = join_series(rates, purpose)
    if not any(purpose.needs(each.series) for each in series):
        raise no_ktb_tenor(name, [str(rule) for table in read.table for rule in table.melted.rules if rule], options)
    refuse_too_many_series(sum(purpose.needs(each.series) for each in series), name, options)
    findings += [each for table in read.table for each in _on_zero_rates(source, table, options, as_par)]
    return series, in_order([*read.findings, *findings])


def _too_many_dates(name: str) -> Impossible:
    return Impossible(name, tr("it is past the limit of {limit:,} dates; keep a shorter period", limit=MAX_DATES))


def _side_by_side(series: Sequence[Joined]) -> tuple[NDArray[np.datetime64], Floats]:
    days = sorted(filter(None, set().union(*(each.by_day for each in series))))
    if len(days) > MAX_DATES:
        raise _too_many_dates("")
    rates = np.array([list(map(each.by_day.get, days)) for each in series], dtype=np.float64).T
    return (np.array([day.toordinal() for day in days]) - date(1970, 1, 1).toordinal()).astype("datetime64[D]"), rates


def _history(dates: NDArray[np.datetime64], tenors: Sequence[float], rates: Floats) -> History:
    is_quoted = ~np.isnan(rates).all(axis=1)
    return History.of(dates[is_quoted], tenors, rates[is_quoted])


def _on_zero_rates(source: Source, table: RateTable, options: FileOptions, as_par: bool) -> list[Finding]:
    """Zero rates make a history, with a warning, but are refused where par yields are needed."""
    if options.series:
        return []
    names, dismissed = [] if isinstance(source, Page) else [source.name], set(map(folded, table.layout.dismiss))
    ktbs = describe([each.raw for each in table.rates if each.series.family is Family.KTB])
    said = (zero_rate_words(each, *names) for each in ktbs)
    words = next((words[:60] for words in said if words and folded(undated(words)) not in dismissed), "")
    if not words:
        return []
    if as_par:
        remedy = options.remedy(
            tr("give par yields; or --quote zero to a backtest; or --series KTB if they are par yields"),
            tr("give par yields, or leave those words out if they are"),
        )
        reason = tr("'{words}' says that these are zero rates; {remedy}", words=words, remedy=remedy)
        raise Unreadable(table.melted.page.name, reason)
    note = tr("'{words}' says that these are zero rates, for which a backtest needs --quote zero.", words=words)
    return [warning(note)]
