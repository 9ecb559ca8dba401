"""Moves in quoted yields: linear between tenors, and flat beyond them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pricing.errors import Impossible, Unreadable, require
from pricing.market.market import IRS, KOFR, KTB
from pricing.messages import tr
from pricing.numeric import BASIS_POINT, Floats, Numbers, Values, is_first

BUMP = 1e-6
"""The bump for finite differences: small enough to exclude convexity, and large enough to avoid rounding error."""
MAX_BUMPED = 2000  # tenors; memory grows with the square of their number


@dataclass(frozen=True, eq=False)
class Shifts:
    """Moves of a curve under several scenarios. `moves[tenor, scenario]` are decimals, at `tenors` in years, which
    rise. Between the tenors a move is interpolated, and beyond them it is flat.

    >>> Shifts.from_bp([10, 3], [[20], [6]]).at(np.array([1.0, 5.0])).round(6).tolist()
    [[0.0006], [0.001]]
    """

    tenors: Floats
    moves: Floats

    @classmethod
    def from_bp(cls, tenors: Values, shifts_bp: Values | Sequence[Numbers]) -> "Shifts":
        """From shifts in bp, with a row for each tenor, in any order, and a column for each scenario.

        A flat list is one scenario.
        """
        years, moves = checked_tenors(tenors), np.atleast_1d(np.asarray(shifts_bp, dtype=np.float64))
        if moves.ndim > 2 or len(moves) != len(years) or not moves.size:
            raise Unreadable(
                "shifts_bp",
                tr(
                    "{rows} rows for {tenors} tenors; give a row for each tenor and a column for each scenario",
                    rows=len(moves),
                    tenors=len(years),
                ),
            )
        if not np.isfinite(moves).all():
            raise Unreadable("shifts_bp", tr("a shift is not a number; give 0 for no move"))
        order = np.argsort(years)
        return cls(years[order], moves.reshape(len(years), -1)[order] * BASIS_POINT)

    @classmethod
    def parallel(cls, *moves: float) -> "Shifts":
        return cls(np.zeros(1), np.array([moves], dtype=np.float64))

    @classmethod
    def nudges(cls, tenors: Values) -> "Shifts":
        """A down bump of each tenor in turn, then an up bump of each. `slopes` turns the resulting values
        into DV01s.
        """
        count = len(checked_tenors(tenors))
        if count > MAX_BUMPED:
            reason = tr(
                "{count:,} is past the limit of {max_points:,} points; give fewer", count=count, max_points=MAX_BUMPED
            )
            raise Impossible("tenors", reason)
        step = np.eye(count) * BUMP / BASIS_POINT
        return cls.from_bp(tenors, np.hstack([-step, step]))

    def __len__(self) -> int:
        return self.moves.shape[1]

    def at(self, years: Floats) -> Floats:
        """The move at each maturity, as `[maturity, scenario]`."""
        place = np.interp(years, self.tenors, np.arange(len(self.tenors)))
        below = place.astype(np.intp)
        share = (place - below)[:, None]
        return self.moves[below] * (1 - share) + self.moves[np.minimum(below + 1, len(self.tenors) - 1)] * share


class Moving(StrEnum):
    """Which curve a shift moves. `KTB`, `IRS` and `KOFR` add up to `all`."""

    ALL = "all"
    KTB = KTB
    IRS = IRS
    KOFR = KOFR
    CREDIT = "credit"
    """The spread of whatever is not the government's or the central bank's."""

    @property
    def curves(self) -> tuple["Moving", ...]:
        return (Moving.KTB, Moving.IRS, Moving.KOFR) if self is Moving.ALL else (self,)


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The shifts of each curve, with the same number of scenarios in all. A curve that is absent does not move."""

    curves: Mapping[Moving, Shifts]
    spreads: Mapping[str, Shifts] = field(default_factory=dict)
    """Moves in a sector's spread over KTBs, by `sector_key`."""

    @classmethod
    def of(cls, shifts: "Shifts | Scenarios", moving: Moving = Moving.ALL) -> "Scenarios":
        return shifts if isinstance(shifts, Scenarios) else cls(dict.fromkeys(moving.curves, shifts))

    def __len__(self) -> int:
        return len(next(iter(self.curves.values())))

    def at(self, curve: Moving, years: Floats) -> Floats:
        """That curve's move at each maturity, as `[maturity, scenario]`."""
        return self.curves[curve].at(years) if curve in self.curves else np.zeros((len(years), len(self)))

    def spreads_at(self, years: Floats, is_credit: NDArray[np.bool_], sectors: NDArray[np.object_]) -> Floats | float:
        """The move in each instrument's spread over KTBs, from its sector's key; 0 if none moves."""
        if Moving.CREDIT not in self.curves and not self.spreads:
            return 0.0
        moves = self.at(Moving.CREDIT, years) * is_credit[:, None]
        for key in self.spreads.keys() & set(sectors.tolist()):
            moves[sectors == key] += self.spreads[key].at(years[sectors == key])
        return moves

    @cached_property
    def are_moves(self) -> NDArray[np.bool_]:
        """Whether anything moves in each scenario."""
        return np.any([each.moves.any(axis=0) for each in (*self.curves.values(), *self.spreads.values())], axis=0)


def slopes(values: Floats) -> Floats:
    """The DV01 at each tenor, in won for a fall of 1 bp, from `values[instrument, scenario]` under `Shifts.nudges`."""
    down, up = values[:, : values.shape[1] // 2], values[:, values.shape[1] // 2 :]
    return (down - up) * (BASIS_POINT / (2 * BUMP))


def checked_tenors(tenors: Values) -> Floats:
    years = np.atleast_1d(np.asarray(tenors, dtype=np.float64))
    if years.ndim != 1 or not years.size:
        raise Unreadable(
            "tenors", tr("an array of shape {shape} is not a list; give at least one tenor", shape=years.shape)
        )
    require(
        np.isfinite(years) & (years >= 0),
        "tenors",
        lambda tenor: tr("{tenor:g} is not a tenor; give years", tenor=tenor),
        years,
    )
    require(
        is_first(years),
        "tenors",
        lambda tenor: tr("{tenor:g} appears twice; give each tenor once", tenor=tenor),
        years,
        error=Unreadable,
    )
    return years
