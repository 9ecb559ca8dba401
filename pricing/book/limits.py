"""A desk's limits, and how much of each is used."""

import math
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from pricing.book.daily import TENORS

MEASURES = ("dv01", *TENORS, "credit", "var", "duration", "loss_mtd")
NEAR = 0.9
"""The share of a limit from which its status is near."""


class Status(StrEnum):
    """A limit's status, in order of urgency."""

    BREACHED = "breached"
    UNMEASURED = "unmeasured"
    NEAR = "near"
    KEPT = "kept"


class Limit(NamedTuple):
    group: str
    measure: str
    """One of `MEASURES`."""
    most: float
    """Won; for `duration`, years."""

    def use(self, figures: Mapping[str, float]) -> "LimitUse":
        """The limit's use, from its group's `Standing.figures`."""
        if self.measure != "loss_mtd":
            return LimitUse(self, figures[self.measure])
        return LimitUse(self, 0.0 if figures["mtd"] >= 0 else -figures["mtd"])


class LimitUse(NamedTuple):
    limit: Limit
    figure: float
    """The signed figure, or NaN if it cannot be measured."""

    @property
    def share(self) -> float:
        """The share of the limit that is used. A limit applies to the figure's absolute size."""
        if self.limit.most or math.isnan(self.figure):
            return abs(self.figure) / (self.limit.most or 1)
        return math.inf if self.figure else 0.0

    @property
    def room(self) -> float:
        return self.limit.most - abs(self.figure)

    @property
    def status(self) -> Status:
        if math.isnan(self.figure):
            return Status.UNMEASURED
        return Status.BREACHED if self.room < 0 else Status.NEAR if self.share >= NEAR else Status.KEPT
