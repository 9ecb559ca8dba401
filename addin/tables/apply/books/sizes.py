"""Each entry's signed size: won of face, notional or cash, or a number of contracts."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from addin.cells.labels import label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body, amount_units
from addin.tables.apply.books.holdings import Holdings
from addin.tables.apply.columns import Figures, Mask, failing, figures_in, first_problems, meanings_in
from addin.tables.layout.value import SECTION, SHEET
from addin.tables.text.figures import all_scaled, numbers_in
from addin.tables.text.units import AMOUNT_UNITS, stated_units, unit_in
from pricing.batches import Indexes, Problems, factorize
from pricing.errors import Unreadable
from pricing.futures.contracts import CONTRACT_FACE
from pricing.messages import tr, tr_later
from pricing.numeric import Floats

_MOST_CONTRACTS = 1e6  # past any contract's open interest
_LEAST_BARE_FACE = 1e6
_IN_CONTRACTS = re.compile(r"\s*(?:계약|contracts?|lots?)$", re.IGNORECASE)
_NO_UNIT = tr_later("it has no unit, though other rows have one; write it, as 150억")
_SIGNS = {"long": 1.0, "short": -1.0, "signed": 0.0, "": np.nan}


class Sizes(NamedTuple):
    """Before the sides are applied."""

    sizes: Floats
    written: Floats
    """In won, as a total of the column would count each."""
    problems: Problems


def power_of(body: Body, role: str) -> int:
    """The power of ten of the layout's unit for the role, or else of its heading's."""
    declared = body.block.columns[role].unit if role in body.block.columns else ""
    return AMOUNT_UNITS.get(declared or body.amount_unit(body.index(role)), 0)


def in_won(figures: Figures, powers: Indexes | int) -> Floats:
    each, won = np.where(figures.in_won, 0, powers), figures.numbers.copy()
    for power in filter(None, np.flatnonzero(np.bincount(each)).tolist()):
        won[each == power] = all_scaled(won[each == power], power)
    return won


def sizes_of(body: Body, holdings: Holdings, powers: Indexes, options: FileOptions) -> Sizes:
    if body.size in ("long", "short"):
        figures = _net(body, options)
    else:
        figures = figures_in(body.cells(body.size), "face", options)
    written = in_won(figures, powers)
    is_bare = ~figures.in_won & (np.abs(figures.numbers) < _LEAST_BARE_FACE) & (figures.numbers != 0) & (powers == 0)
    is_bare &= holdings.bonds & figures.in_won.any() & (not body.has("value"))
    bare = failing(is_bare, Unreadable("face", tr(_NO_UNIT)))
    sizes, problems = written, figures.problems
    if holdings.futures.any():
        counts, problems = _contracts(body, holdings.futures, figures, written, powers, options)
        sizes = np.where(holdings.futures, counts, written)
    is_counted = ~holdings.futures & ~np.isnan(written) & (body.size == "contracts" and not body.has("value"))
    counted = Unreadable("face", tr("only a future is counted in contracts; give its face in a column headed face"))
    return Sizes(sizes, written, first_problems(bare, problems, failing(is_counted, counted)))


def powers_of(body: Body) -> tuple[Indexes, Problems]:
    """The power of ten of each entry's size. A section's unit holds until the next section that states one."""
    power = power_of(body, body.size)
    powers = np.full(len(body.rows), power)
    if not body.has("unit"):
        return powers, {}
    if body.heading("unit") in (SECTION, SHEET):
        sheet = [body.page.sheet] if body.heading("unit") == SHEET else []
        for section in body.sections:
            if units := amount_units(stated_units([text] for text in (*section.texts, *sheet))):
                power = AMOUNT_UNITS[units[0]]
            powers[section.entries.start : section.entries.stop] = power
        return powers, {}
    cells, codes = factorize(body.cells("unit"))
    found = [0 if _IN_CONTRACTS.match(text) else AMOUNT_UNITS.get(unit_in(text), -1) for text in map(label_of, cells)]
    powers = np.array(found, dtype=np.intp)[codes]
    problem = Unreadable("face", tr("its unit is blank or unknown; use 원, 천원, 백만원 or 억원"))
    return np.maximum(powers, 0), failing(powers < 0, problem)


def _net(body: Body, options: FileOptions) -> Figures:
    """Longs less shorts, in the unit of the first."""
    longs, shorts = (figures_in(body.cells(role), "face", options) for role in ("long", "short"))
    scale = 10.0 ** np.where(shorts.in_won, 0, power_of(body, "short") - power_of(body, body.size))
    net = np.nan_to_num(longs.numbers) - np.abs(np.nan_to_num(shorts.numbers)) * scale
    net[np.isnan(longs.numbers) & np.isnan(shorts.numbers)] = np.nan
    is_mixed = (longs.in_won != shorts.in_won) & (np.abs(longs.numbers * shorts.numbers) > 0)
    mixed = failing(is_mixed, Unreadable("face", tr(_NO_UNIT)))
    return Figures(net, longs.in_won | shorts.in_won, mixed | shorts.problems | longs.problems)


def _contracts(
    body: Body, futures: Mask, figures: Figures, won: Floats, powers: Indexes, options: FileOptions
) -> tuple[Floats, Problems]:
    """Under a heading of faces 100 million won is a contract; under one of quantities the number is contracts."""
    size, raw, problems = body.size, figures.numbers, dict(figures.problems)
    is_face = size == "face" or (size != "contracts" and bool(body.amount_unit(body.index(size))))
    as_face = futures & (figures.in_won | is_face | ((np.abs(raw) > _MOST_CONTRACTS) & (won % CONTRACT_FACE == 0)))
    is_among_won = (powers == 0) & (np.abs(won[~futures]) >= CONTRACT_FACE).any()  # where 100 cannot be a face
    as_face &= ~(is_among_won & ~figures.in_won & (np.abs(raw) < _MOST_CONTRACTS) & (raw % 1 == 0))
    counts = np.where(as_face, won / CONTRACT_FACE, raw)
    is_either = futures & ~as_face & ~np.isin(powers, (0, 8)) & (size in ("balance", "long", "short"))
    counts[is_either] = np.nan
    for row, count in _written_as_contracts(body, futures, options):
        counts[row], as_face[row] = count, False
        problems.pop(row, None)
    for role in [role for role in ("quantity", "contracts") if body.has(role) and role != size]:
        given, _, failed = figures_in(body.cells(role), "contracts", options)
        stated = futures & ~np.isnan(given) & ((given != 0) | np.isnan(counts))
        differ = stated & (np.abs(counts) > 0) & (np.abs(np.abs(counts) - np.abs(given)) > 0.5 * np.abs(given))
        reason = tr("its contracts and its face disagree, at 100 million won a contract; correct one")
        problems |= {row: each for row, each in failed.items() if futures[row]}
        problems |= failing(differ, Unreadable("contracts", reason))
        counts[stated], as_face[stated] = np.where(counts < 0, -np.abs(given), given)[stated], False
    either = tr("its size could be contracts or a face; give their number in a column headed contracts")
    problems = failing(is_either & np.isnan(counts), Unreadable("contracts", either)) | problems
    is_few = as_face & (counts != 0) & (np.abs(counts) < np.where((powers > 0) & (powers < 8), 1, 0.01))
    is_odd = is_few | (futures & (np.abs(counts) > _MOST_CONTRACTS))
    odd = tr_later("its size comes to {count:.3g} contracts; give their number in a column headed contracts")
    problems = failing(is_odd, lambda row: Unreadable("contracts", tr(odd, count=counts[row]))) | problems
    return np.where(is_odd, np.nan, counts), problems


def _written_as_contracts(body: Body, futures: Mask, options: FileOptions) -> Iterator[tuple[int, float]]:
    """The row and the count of each future whose size says that it is in contracts, as 30계약 does."""
    units = body.cells("unit")
    for role in (body.size, "short"):
        cells = body.cells(role)
        for row in np.flatnonzero(futures).tolist():
            if cells[row] and (_IN_CONTRACTS.search(str(cells[row])) or _IN_CONTRACTS.match(str(units[row]))):
                [count] = numbers_in([_IN_CONTRACTS.sub("", str(cells[row]))], options)
                yield row, -abs(count) if role == "short" else count


def sides_of(body: Body, holdings: Holdings, sizes: Floats) -> tuple[Floats, Problems]:
    """1 or -1, 0 where the size's own sign stands, and NaN where the row fails. A purchase cannot be negative."""
    if not body.has("side"):
        return np.zeros(len(sizes)), {}
    (meanings, unlisted), cells = meanings_in(body, "side"), body.cells("side")
    signs = np.fromiter(map(_SIGNS.__getitem__, meanings), np.float64, len(sizes))
    is_titled = body.heading("side") in (SECTION, SHEET)
    signs[holdings.cash & (np.isnan(signs) | is_titled)] = 0
    signs[(signs > 0) & is_titled] = 0
    signs[[row for row in unlisted if cells[row] is None and sizes[row] < 0]] = 0
    unlisted = {row: problem for row, problem in unlisted.items() if np.isnan(signs[row])}
    contrary = (signs > 0) & (sizes < 0)
    problem = Unreadable("side", tr("it is a purchase, but the face is negative; correct one"))
    return np.where(contrary, np.nan, signs), unlisted | failing(contrary, problem)
