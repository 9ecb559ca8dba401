"""Which raw series are levels of rates at all, and not changes, prices or counts; and the unit of each."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from addin.files.settings import FileOptions
from addin.tables.apply.rates.raw_series import RawSeries
from addin.tables.grouping import grouped
from addin.tables.layout.series import OF_NO_KNOWN_CURVE, OTHER, Family
from addin.tables.series.labels import Named
from addin.tables.series.words import STRANGE, heads, said_by, terms
from addin.tables.text.figures import is_figure
from addin.tables.text.rates import Numbers, likely_unit
from addin.tables.text.units import AMOUNT_UNITS, RATE_UNITS, is_summary
from pricing.numeric import MAX_RATE, Floats

_SAMPLE = 40
_NEIGHBOURS = 40
MOST_IN_PERCENT = 100 * MAX_RATE


def without_changes(named: Sequence[Named], options: FileOptions) -> list[Named]:
    """Leaves out each series whose labels or figures show it to hold daily changes."""
    samples = {each: _sample(each.raw, options) for each in named if len(each.raw.days) > 2 and all(each.raw.days[:2])}
    found = []
    for index, each in enumerate(named):
        is_change, level = any(said_by(text).is_change for text in each.labels), None
        if each.is_guessed and each in samples and (is_change or not _is_steady(samples[each])):
            neighbours = named[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS]
            level = next((other for other in neighbours if _is_change_in(each, other, samples)), None)
            is_change |= bool(level or (each.series.tenor and _is_jumpy(samples[each])))
        if is_change and each.is_guessed:
            each = replace(each, left_out="change", change_in=level.heading if level else "")
        found.append(each)
    return found


def _sample(raw: RawSeries, options: FileOptions) -> Floats:
    """Its first figures, oldest first."""
    figures = Numbers.of(raw.cells[:_SAMPLE], options).values
    return figures[::-1] if str(raw.days[0]) > str(raw.days[1]) else figures


def _is_steady(sample: Floats) -> bool:
    """A level, in any unit, is above zero and never doubles or halves in a day."""
    known = sample[~np.isnan(sample)]
    return bool((known > 0).all() and (known[1:] < 2 * known[:-1]).all() and (2 * known[1:] > known[:-1]).all())


def _is_change_in(named: Named, level: Named, samples: Mapping[Named, Floats]) -> bool:
    if level is named or level not in samples or level.raw.days[:_SAMPLE] != named.raw.days[:_SAMPLE]:
        return False
    moves, changes = np.diff(samples[level]), samples[named][1:]
    known = ~np.isnan(moves + changes) & ((moves != 0) | (changes != 0))  # days at rest prove nothing
    moves, changes = moves[known], changes[known]
    if len(moves) < 2 or not moves.any():
        return False
    tolerance = np.where(moves == 0, 0, 0.1 * np.abs(moves).mean())
    return any((np.abs(changes / scale - moves) <= tolerance).mean() >= 0.8 for scale in (1, 100, 10_000))


def _is_jumpy(sample: Floats) -> bool:
    """A level near zero keeps its sign for long; a change does not."""
    has_both_signs = min((sample < 0).sum(), (sample > 0).sum()) > len(sample) / 4
    return bool(has_both_signs and (sample[1:] * sample[:-1] < 0).sum() > len(sample) / 5)


def with_units(named: Sequence[Named], options: FileOptions) -> list[Named]:
    """Gives each series a unit, and leaves out those that hold no rates.

    One figure cannot show its unit, so the single figures of a curve are pooled. A series that is not asked for is not
    read, but may still show that the table is in percent.
    """
    pools, is_beside_percent = [], False
    for pool in grouped((each for each in named if each.left_out in ("", "unasked")), _pool_key).values():
        numbers = Numbers.of([cell for each in pool for cell in each.raw.cells], options)
        size = 0 if RATE_UNITS.get(pool[0].stated_unit) == -4 else numbers.typical  # basis points may be of any size
        holds_rates = bool(pool[0].instrument) or _holds_rates(pool, numbers, is_too_large=size > MOST_IN_PERCENT)
        is_beside_percent |= holds_rates and MAX_RATE < size <= MOST_IN_PERCENT
        pools.append((pool, numbers.typical, holds_rates))
    changed = dict[Named, Named]()
    for pool, typical, holds_rates in pools:
        unit, doubt = _unit_of(pool[0], typical, is_beside_percent, options)
        left_out = pool[0].left_out or ("" if holds_rates else "no rate")
        changed |= {each: replace(each, unit=unit, unit_doubt=doubt, left_out=left_out) for each in pool}
    return [changed.get(each, each) for each in named]


def _pool_key(named: Named) -> Hashable:
    is_single = len(named.raw.rows) == 1 and named.series != OTHER
    return (named.series.curve, named.stated_unit, id(named.raw.part), named.left_out) if is_single else named


def _unit_of(named: Named, typical: float, is_beside_percent: bool, options: FileOptions) -> tuple[str, str]:
    """Its unit, and why that is in doubt if it is."""
    body, column = named.raw.body, named.raw.columns[0]
    unit_of_yields = body.block.columns["yield"].unit if column == body.index("yield") else ""
    if declared := options.rates or named.unit or unit_of_yields:
        return str(declared), ""
    if RATE_UNITS.get(named.stated_unit) == -2 and body.is_shown_as_percent(column, typical):
        return "percent", ""
    return likely_unit(typical, named.stated_unit, options, is_beside_percent)


def _holds_rates(pool: Sequence[Named], numbers: Numbers, is_too_large: bool) -> bool:
    """A series that the vocabulary knows is read whatever it holds, so that a damaged quote cannot vanish."""
    first = pool[0]
    labels, cells = first.labels, first.raw.cells
    has_figures = not np.isnan(numbers.values).all() or any(map(is_figure, cells))
    if not first.heading:
        return False
    if first.series.family is Family.KTB or (len(cells) == 1 and first.series.family not in OF_NO_KNOWN_CURVE):
        may_be_a_future = STRANGE in first.variant or any(re.fullmatch(r"\D+\d+", text) for text in labels)
        return (has_figures or len(cells) == 1) and not (may_be_a_future and is_too_large)  # such as KTB3 at 105
    if is_too_large or first.stated_unit in AMOUNT_UNITS or is_summary(first.heading) or heads("counter", labels[-1]):
        return False
    if first.series == OTHER:
        return has_figures and (first.is_asked_for or not _is_another_measure(first, numbers))
    return has_figures or len(pool) > 1 or (len(cells) == 1 and cells[0] is not None)


def _is_another_measure(named: Named, numbers: Numbers) -> bool:
    """Whether an unknown series is headed as a price or a count is, or is high and at times too high for a rate."""
    bare = np.abs(numbers.values[~numbers.has_percent_sign])
    is_high = not named.stated_unit and numbers.typical > 10 and bool((bare > MOST_IN_PERCENT).any())
    return is_high or any(terms("no_rate").search(text.casefold()) for text in named.labels)
