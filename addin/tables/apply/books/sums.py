"""The sums that a total may stand for: of a run of rows above or below it, of all of them, or of a group it names."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from addin.cells.labels import is_missing, label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.entries import Entries
from addin.tables.apply.books.sizes import power_of
from addin.tables.apply.columns import Mask, figures_in
from addin.tables.grouping import grouped, unique
from addin.tables.layout.roles import KEYS
from addin.tables.text.figures import last_digit, numbers_in
from pricing.batches import Indexes, factorize
from pricing.errors import PricingError
from pricing.futures.contracts import CONTRACT_FACE
from pricing.numeric import Floats

SIGNED, GROSS, LONGS, SHORTS = range(4)
_MOST_GROUPS = 5000


class Total(NamedTuple):
    row: int
    role: str
    won: float
    digit: float
    """The worth of its last digit."""
    scale: float


class Sums:
    """The running sums of some entries of one page. `ways` is what `_ways` gives for them."""

    def __init__(self, entries: Entries, at: Indexes, ways: Floats) -> None:
        self.entries, self.at, self.ways = entries, at, ways
        self.bodies = [entries.bodies[each] for each in np.unique(entries.body[at]).tolist()]
        places = zip(entries.body[at].tolist(), entries.index[at].tolist(), strict=True)
        self.rows = np.array([entries.bodies[body].rows[index] for body, index in places])
        self.cuts = np.unique([0, len(at), *self.rows.searchsorted(list(self._breaks()))])
        runs = np.add.reduceat(self.ways, self.cuts[:-1], axis=2)
        self.running = np.insert(runs.cumsum(axis=2, dtype=np.longdouble), 0, 0, axis=2)  # the sums above each cut

    def _breaks(self) -> Iterator[int]:
        """The page's rows at which a run may begin or end."""
        for body in self.bodies:
            yield from (*body.totals, *(each.start for each in body.sections), *nameless_rows(body))
            days = body.cells("date") if body.has("date") else ()
            yield from (row for row, day, before in zip(body.rows[1:], days[1:], days, strict=False) if day != before)

    def _cut_at(self, total: Total) -> int:
        return int(self.cuts.searchsorted(self.rows.searchsorted(total.row)))

    def is_of_a_run(self, total: Total, ways: Sequence[int], is_labelled: bool = True) -> bool:
        """Whether it is the sum of the rows between itself and some break, above it or below it.

        A row with no label must cover two rows or more, and may cover those below only from the top of the table.
        """
        here, least_rows = self._cut_at(total), 1 if is_labelled else 2
        last_run, above = slice(max(here - 1, 0), here), slice(0, here)  # the last run is quick, and usually enough
        below = slice(here + 1, None) if is_labelled or not here else slice(0)
        for others, sign in ((last_run, 1), (above, 1), (below, -1)):
            counts = np.abs(self.cuts[others] - self.cuts[here])
            runs = sign * (self.running[:, :, here, None] - self.running[:, :, others])
            if (_is_near(runs, ways, total, counts) & (counts >= least_rows)).any():
                return True
        return False

    def holds(self, total: Total, ways: Sequence[int], words: Sequence[str]) -> bool:
        """Whether it is the sum of a run of rows beside it, of all of them, or of a group that one of `words` names."""
        if self.is_of_a_run(total, ways) or _is_near(self.running[:, :, -1], ways, total, len(self.at)).any():
            return True
        is_of_nothing = not total.won and not self._cut_at(total)  # an empty first group
        groups = (each for word in words for each in self._groups.get(word, ()))
        return is_of_nothing or any(_is_near(sums, ways, total, count).any() for sums, count in groups)

    def nearest(self, total: Total) -> float:
        """Of the sums that it is likeliest to stand for, the nearest."""
        here, net = self._cut_at(total), self.running[0, SIGNED]
        runs = [net[here] - net[here - 1], net[here]] if here else [net[1], net[-1]]
        return float(min(runs, key=lambda run: abs(run - total.won)))

    @cached_property
    def _groups(self) -> dict[str, list[tuple[Floats, int]]]:
        """The sums and count for each word of a column, such as a fund, and each family of names, such as 국고채."""
        entries, groups = self.entries, dict[str, list[tuple[Floats, int]]]()
        held, at = entries.holdings.at(self.at).each, self.at.tolist()
        families = {each: re.sub(r"채?[\d(].*", "", str(each)) for each in set(held)}
        columns: list[Sequence[object]] = [[families[each] + end for each in held] for end in ("", "채", "채권")]
        for heading in unique(body.header.names[column] for body in self.bodies for column in body.header.parts):
            columns.append(list(map(entries.columns[heading].__getitem__, at)))
        for names, codes in map(factorize, columns):
            if len(names) <= _MOST_GROUPS:
                sums = np.array([[np.bincount(codes, way) for way in kind] for kind in self.ways])
                for code, (name, count) in enumerate(zip(names, np.bincount(codes).tolist(), strict=True)):
                    groups.setdefault(str(name), []).append((sums[:, :, code], count))
        return groups


def _ways(entries: Entries, at: Indexes, by_value: bool, nameless: Mask, owed: Mask) -> Floats:
    """What each entry adds to a total, under every convention that exports have for one.

    A total may show RP매도 as a debt or not, and may leave out borrowed bonds, futures or cash. It may count futures by
    their notional, or cover only the bonds, the debt securities or the futures. The result is indexed by those
    conventions, then by `SIGNED` to `SHORTS`, and then by entry.
    """
    holdings = entries.holdings.at(at)
    written, sizes = (entries.figure("value") if by_value else entries.written)[at], entries.sizes[at]
    net = np.nan_to_num(np.where((sizes < 0) | (entries.signs[at] < 0), -np.abs(written), written))
    net[nameless[at]] = 0
    kinds = [net]
    if not holdings.bonds.all():
        futures, unknown = holdings.futures, holdings.where(lambda held: held is None)
        is_own, is_debt = ~holdings.of_products("borrowed"), holdings.of_products("bond", "floater", "paper", "cd")
        nets = [net, np.where(owed[at], -np.abs(net), net)] if owed[at].any() else [net]
        if not is_own.all():
            nets += [each * is_own for each in nets]
        kinds = [each * counted for each in nets for counted in (True, ~futures, ~holdings.cash)]
        kinds += [np.where(futures & (not by_value), np.nan_to_num(sizes) * CONTRACT_FACE, each) for each in nets]
        kinds += [net * (holdings.bonds | unknown), net * (is_debt | unknown), net * futures]
    return np.array([[each, np.abs(each), np.maximum(each, 0), np.minimum(each, 0)] for each in kinds])


def _is_near(sums: Floats, ways: Sequence[int], total: Total, count: Indexes | int) -> Mask:
    """Each row may have been rounded as the total was, but that never excuses more than a percent."""
    rounding = np.minimum(total.digit * np.minimum(0.5 * (count + 1), np.sqrt(count) + 1), 0.01 * abs(total.won))
    gaps = np.array([np.abs(sums[:, way] - (-abs(total.won) if way == SHORTS else total.won)) for way in ways])
    is_near: Mask = gaps <= rounding + 1e-9 * abs(total.won) + 1e-3
    return is_near


def total_at(body: Body, row: int, role: str, power: int, options: FileOptions) -> Total | None:
    """The figure that a row has under a role. `power` is that of the entry before it, where units vary."""
    [number], [is_won], _ = figures_in([body.cell(row, role)], role, options)
    if math.isnan(number):
        return None
    scale = 1.0 if is_won else 10.0 ** (power if body.has("unit") and role != "value" else power_of(body, role))
    decimals = f"{number:.6f}".rstrip("0").partition(".")[2]
    return Total(row, role, number * scale, scale / 10 ** len(decimals), scale)


def nameless_rows(body: Body) -> list[int]:
    """Rows with no name, which may be totals. One with a side, or the yield of the row above, is a further lot."""
    keys = [body.cells(role) for role in KEYS if body.has(role)]
    blanks = {cell for cell in set(keys[0]) if is_missing(cell) and label_of(cell)[:1] != "#"} if keys else set()
    if not blanks:
        return []
    marks = [body.cells(role) for role in ("yield", "price") if body.has(role)]
    own = [body.cells(role) for role in ("side", "maturity", "date") if body.index(role) is not None]

    def is_a_lot(entry: int) -> bool:
        repeats_a_mark = any(cells[entry] is not None and cells[entry] == cells[entry - 1] for cells in marks)
        return repeats_a_mark or any(cells[entry] is not None for cells in own)

    nameless = [entry for entry, cell in enumerate(keys[0]) if cell in blanks and is_missing(keys[-1][entry])]
    return [body.rows[entry] for entry in nameless if not is_a_lot(entry)]


def _nameless(entries: Entries) -> Mask:
    found = np.zeros(len(entries), dtype=bool)
    for number, failed in grouped(entries.problems, entries.body.__getitem__).items():
        rows = set(nameless_rows(entries.bodies[number]))
        found[failed] = [entries.row(entry) in rows for entry in failed]
    return found


class PageSums:
    """A total may be of its own body's entries, or of all on its page."""

    def __init__(self, entries: Entries, owed: Mask) -> None:
        """`owed` are the entries that their product makes negative, as it does RP매도."""
        self.entries, self._made = entries, dict[object, Sums]()
        self.nameless, self.owed = _nameless(entries), owed
        order = entries.body.argsort(kind="stable")
        self.of_body = np.split(order, entries.body[order].searchsorted(range(1, len(entries.bodies))))

    def scopes(self, number: int, by_value: bool) -> Iterator[Sums]:
        body = self.entries.bodies[number]
        for key in [number] if body.group else [number, body.page.name]:
            if (key, by_value) not in self._made:
                at = self.of_body[number] if key == number else self._on_page(body.page.name)
                if not len(at):
                    continue
                ways = _ways(self.entries, at, by_value, self.nameless, self.owed)
                self._made[key, by_value] = Sums(self.entries, at, ways)
            yield self._made[key, by_value]

    def _on_page(self, name: str) -> Indexes:
        return np.flatnonzero(np.array([body.page.name == name for body in self.entries.bodies])[self.entries.body])

    def power_before(self, number: int, row: int) -> int:
        at, index = self.of_body[number], bisect_left(self.entries.bodies[number].rows, row) - 1
        return int(self.entries.powers[at[min(max(index, 0), len(at) - 1)]]) if len(at) else 0


def nameless_totals(entries: Entries, options: FileOptions) -> list[int]:
    """The entries that have no name and equal the sum of two rows or more."""
    if not entries.problems:
        return []
    sums, found = PageSums(entries, entries.sizes < 0), []
    for entry in np.flatnonzero(sums.nameless).tolist():
        body, number = entries.body_of(entry), int(entries.body[entry])
        power = sums.power_before(number, entries.row(entry))
        total = total_at(body, entries.row(entry), body.size or "value", power, options)
        scopes = sums.scopes(number, not body.size)
        if total and any(each.is_of_a_run(total, (SIGNED, GROSS), is_labelled=False) for each in scopes):
            found.append(entry)
    return found


def group_totals(body: Body, context: Context) -> list[int]:
    """The entries that only name a group and give its sums, as a pivot table's do, above its rows or below them.

    Each would pass for a bond with a valuation and no terms. It is told by every row of the body being in such a group.
    """

    def may_be_a_group(entry: int) -> bool:
        is_bare = all(is_missing(body.cell(body.rows[entry], role)) for role in ("isin", "maturity", "yield", "price"))
        return is_bare and isinstance(context.instrument(body.keys[entry]), PricingError)

    if not body.has("value") or len(body.rows) < 3 or not (may_be_a_group(0) or may_be_a_group(-1)):
        return []
    figures = np.nan_to_num([numbers_in(body.cells(role), context.options) for role in ("value", body.size)])
    down = np.arange(len(body.rows))
    return _heads_of_groups(figures, down, may_be_a_group) or _heads_of_groups(figures, down[::-1], may_be_a_group)


def _heads_of_groups(figures: Floats, entries: Indexes, may_be_a_group: Callable[[int], bool]) -> list[int]:
    """`figures` are the valuations and the sizes. A valuation with few digits could be a sum by chance."""
    found, digits = list[int](), np.array([[last_digit(each)] for each in figures])
    while len(entries):
        first, rest = int(entries[0]), entries[1:]
        gaps = np.abs(figures[:, rest].cumsum(axis=1) - figures[:, [first]])
        is_its_sum = (gaps <= digits * (np.arange(len(rest)) / 2 + 1) + 1e-9 * np.abs(figures[:, [first]])).all(axis=0)
        if not may_be_a_group(first) or not is_its_sum.any() or abs(figures[0, first]) < 1000 * digits[0, 0]:
            return []
        found.append(first)
        entries = rest[is_its_sum.argmax() + 1 :]
    is_telling = figures.shape[1] > 2 * len(found) and (figures[0] != figures[1]).any()
    return found if is_telling else []
