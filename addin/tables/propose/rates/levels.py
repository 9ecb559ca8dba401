"""Which raw series are levels of rates at all, and not changes, prices or counts; and the unit of each."""

import re
from collections.abc import Hashable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from addin.files.settings import FileOptions
from addin.tables.grouping import grouped
from addin.tables.layout.series import OF_NO_KNOWN_CURVE, OTHER, Family
from addin.tables.propose.rates.naming import Named
from addin.tables.series.words import STRANGE, heads, said_by, terms
from addin.tables.text.figures import is_figure
from addin.tables.text.rates import Numbers, likely_unit
from addin.tables.text.units import AMOUNT_UNITS, RATE_UNITS, is_summary
from pricing.messages import tr
from pricing.numeric import MAX_RATE, Floats

_SAMPLE = 40
_NEIGHBOURS = 40
_MOST_IN_PERCENT = 100 * MAX_RATE


def without_changes(named: Sequence[Named], options: FileOptions) -> tuple[list[Named], list[str]]:
    """Changes are told by their words or by their figures. With them come the checks that this amounted to."""
    samples = {
        index: _sample(each, options)
        for index, each in enumerate(named)
        if len(days := each.raw.days) > 2 and days[0] and days[1]
    }
    found, proved = list(named), []
    for index, each in enumerate(named):
        if not each.is_guessed:
            continue
        is_change = any(said_by(text).is_change for text in each.words.labels if text)
        if index in samples and (is_change or not _is_steady(samples[index])):
            if level := _level_of(index, named, samples):
                proved.append(tr("'{change}' is the change in '{level}'", change=each.heading, level=level.heading))
            is_change = is_change or bool(level) or bool(each.series.tenor and _is_jumpy(samples[index]))
        found[index] = each._replace(left_out="change") if is_change else each
    return found, proved[:3]


def _sample(named: Named, options: FileOptions) -> Floats:
    """Its first figures, oldest first."""
    raw = named.raw
    return Numbers.of(raw.cells[:_SAMPLE], options).values[:: -1 if str(raw.days[0]) > str(raw.days[1]) else 1]


def _is_steady(sample: Floats) -> bool:
    """As a level is, in any unit: above zero, and never doubling or halving in a day."""
    known = sample[~np.isnan(sample)]
    return bool((known > 0).all() and (known[1:] < 2 * known[:-1]).all() and (2 * known[1:] > known[:-1]).all())


def _level_of(index: int, named: Sequence[Named], samples: dict[int, Floats]) -> Named | None:
    days = named[index].raw.days[:_SAMPLE]
    for other in range(index - _NEIGHBOURS, index + _NEIGHBOURS):
        is_alike = other != index and other in samples and named[other].raw.days[:_SAMPLE] == days
        if is_alike and _is_change_in(samples[index], samples[other]):
            return named[other]
    return None


def _is_change_in(changes: Floats, levels: Floats) -> bool:
    moves, changes = np.diff(levels), changes[1:]
    known = ~np.isnan(moves + changes) & ((moves != 0) | (changes != 0))  # days at rest prove nothing
    moves, changes = moves[known], changes[known]
    if len(moves) < 2 or not moves.any():
        return False
    tolerance = 0.1 * np.abs(moves).mean() * (moves != 0)
    return any((np.abs(changes / scale - moves) <= tolerance).mean() >= 0.8 for scale in (1, 100, 10_000))


def _is_jumpy(sample: Floats) -> bool:
    """A level near zero keeps its sign for long; a change does not."""
    has_both_signs = min((sample < 0).sum(), (sample > 0).sum()) > len(sample) / 4
    return bool(has_both_signs and (sample[1:] * sample[:-1] < 0).sum() > len(sample) / 5)


class Pool(NamedTuple):
    """Raw series that share a unit. One figure cannot show it, so a curve's single figures are taken together."""

    named: list[Named]
    numbers: Numbers

    @property
    def is_in_bp(self) -> bool:
        return RATE_UNITS.get(self.named[0].words.unit) == -4

    @property
    def is_surely_percent(self) -> bool:
        return MAX_RATE < self.numbers.typical <= _MOST_IN_PERCENT and not self.is_in_bp

    @property
    def is_too_large(self) -> bool:
        return self.numbers.typical > _MOST_IN_PERCENT and not self.is_in_bp


def pools_of(named: Sequence[Named], options: FileOptions) -> list[Pool]:
    def pool_key(each: Named) -> Hashable:
        is_single = len(each.raw.rows) == 1 and each.series != OTHER
        return (each.series.curve, each.words.unit, id(each.part), each.left_out) if is_single else id(each)

    groups = grouped((each for each in named if each.left_out in ("", "unasked")), pool_key).values()
    return [Pool(own, Numbers.of([cell for each in own for cell in each.raw.cells], options)) for own in groups]


def holds_rates(pool: Pool) -> bool:
    """A series that the vocabulary knows is read whatever it holds, so that a damaged quote cannot vanish."""
    first = pool.named[0]
    labels, cells = first.words.labels, first.raw.cells
    has_figures = not np.isnan(pool.numbers.values).all() or any(map(is_figure, cells))
    if not first.heading:
        return False
    if first.series.family is Family.KTB or (len(cells) == 1 and first.series.family not in OF_NO_KNOWN_CURVE):
        may_be_a_future = STRANGE in first.variant or any(re.fullmatch(r"\D+\d+", text) for text in labels)
        return (has_figures or len(cells) == 1) and not (may_be_a_future and pool.is_too_large)  # as KTB3 at 105 is
    if (
        pool.is_too_large
        or first.words.unit in AMOUNT_UNITS
        or is_summary(first.heading)
        or heads("counter", labels[-1])
    ):
        return False
    if first.series == OTHER:
        return has_figures and (first.is_asked_for or not _is_another_measure(first, pool.numbers))
    return has_figures or len(pool.named) > 1 or (len(cells) == 1 and cells[0] is not None)


def _is_another_measure(named: Named, numbers: Numbers) -> bool:
    """Whether an unknown series is headed as no rate is, or is high and sometimes higher than a rate can be."""
    bare = np.abs(numbers.values[~numbers.has_percent_sign])
    is_high = not named.words.unit and numbers.typical > 10 and bool((bare > _MOST_IN_PERCENT).any())
    return is_high or any(terms("no_rate").search(text.casefold()) for text in named.words.labels)


def with_series_units(
    named: Sequence[Named], options: FileOptions
) -> tuple[list[Named], list[tuple[list[Named], str]]]:
    """With a unit for each, and without those that hold no rates. One that is not asked for may still show the unit."""
    pools = pools_of(named, options)
    are_rates = [bool(pool.named[0].instrument) or holds_rates(pool) for pool in pools]
    beside_percent = any(pool.is_surely_percent for pool in compress(pools, are_rates))
    changed, doubts = dict[int, Named](), []
    for pool, is_rate in zip(pools, are_rates, strict=True):
        first, typical = pool.named[0], pool.numbers.typical
        raw, stated = first.raw, first.words.unit
        yields = raw.body.block.columns["yield"].unit if raw.columns[0] == raw.body.index("yield") else ""
        unit, doubt = str(options.rates or first.unit or yields), ""
        if not unit:
            is_decimal = RATE_UNITS.get(stated) == -2 and raw.body.is_shown_as_percent(raw.columns[0], typical)
            unit, doubt = ("percent", "") if is_decimal else likely_unit(typical, stated, options, beside_percent)
        left_out = first.left_out or ("" if is_rate else "no rate")
        changed |= {id(each): each._replace(unit=unit, left_out=left_out) for each in pool.named}
        if doubt and not left_out:
            doubts.append(([changed[id(each)] for each in pool.named], doubt))
    return [changed.get(id(each), each) for each in named], doubts
