"""The issues, baskets, calendars, meetings and security master in force: what we ship, with the desk's own on top.

Each function gives the same object until the desk's file changes, and raises if that file is broken.
"""

from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone
from pathlib import Path
from typing import TYPE_CHECKING, Any

from addin.desk.folder import Watched
from pricing.bonds import IssueTable, shipped_issues
from pricing.dates import KRW, KRX, Calendar

if TYPE_CHECKING:
    from addin.desk.master import Master
    from pricing.futures import BasketTable
    from pricing.market import StaticData


def today() -> date:
    """Today's date in Seoul, whatever this computer's time zone is."""
    return datetime.now(timezone(timedelta(hours=9))).date()


def _own(subject: str, path: Path) -> dict[Any, Any]:
    from addin.desk import store  # a desk with no files of its own never waits for the file reader to load

    return store.load(store.SUBJECTS[subject], path)


def _issues(path: Path | None) -> IssueTable:
    return shipped_issues().with_bonds(_own("issues", path).values()) if path else shipped_issues()


def _baskets(path: Path | None) -> "BasketTable":
    from pricing.futures import shipped_baskets

    return shipped_baskets().with_baskets(_own("baskets", path)) if path else shipped_baskets()


def _master(path: Path | None) -> "Master | None":
    if not path:
        return None
    from addin.desk.master import Master

    return Master(path)


def _corrected(calendar: Calendar) -> Callable[[Path | None], Calendar]:
    def build(path: Path | None) -> Calendar:
        if not path:
            return calendar
        from addin.desk.holidays import corrected

        return corrected(calendar, _own("holidays", path).values())

    return build


def _meetings(path: Path | None) -> tuple[date, ...] | None:
    """The meetings in force, or None if the desk has none of its own, which avoids loading the shipped list."""
    if not path:
        return None
    from addin.desk.meetings import corrected
    from pricing.swaps import shipped_meetings

    return corrected(shipped_meetings(), _own("meetings", path).values())


issues = Watched("issues", _issues).current
baskets = Watched("baskets", _baskets).current
meetings = Watched("meetings", _meetings).current
master = Watched("master", _master).current
bond_calendar = Watched("holidays", _corrected(KRW)).current
futures_calendar = Watched("holidays", _corrected(KRX)).current


def static_data() -> "StaticData":
    from pricing.market import StaticData

    return StaticData(issues(), baskets(), bond_calendar(), futures_calendar(), master())
