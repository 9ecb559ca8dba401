"""Which days a report needs, and which of their files a folder has."""

import glob
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from pathlib import Path

from addin.desk import in_force
from addin.report.settings import STAMP, Settings, place_of, read_settings
from pricing.book.report import Group
from pricing.errors import Impossible, Missing
from pricing.market import Day, StaticData
from pricing.messages import tr
from pricing.products.positions import heading_key
from workbooks.captions import cell_caption


def named_for(pattern: str, day: date) -> str:
    return pattern.replace(STAMP, f"{day:%Y%m%d}")


def dates_of(folder: Path, pattern: str) -> list[date]:
    """The days for which there is a file, in order."""
    days = set[date]()
    for name in glob.glob(glob.escape(pattern).replace(STAMP, "[0-9]" * 8), root_dir=folder):
        for digits in re.findall(r"(?=(\d{8}))", name):
            with suppress(ValueError):
                days.add(datetime.strptime(digits, "%Y%m%d").date())
    return sorted(day for day in days if (folder / named_for(pattern, day)).is_file())


def is_open(static: StaticData, day: date) -> bool:
    """Whether the bond market is open. A day outside the calendar's years counts as closed."""
    return static.bond_calendar.knows(day) and static.bond_calendar.is_business_day(day)


@dataclass(frozen=True)
class Folder:
    """A report's folder, for the report of `today`."""

    path: Path
    settings: Settings
    static: StaticData
    filed: list[date]
    """The days that have a file of positions."""
    today: date
    is_latest: bool = False
    """Whether no date was given, so that `today` is that of the latest positions."""

    @classmethod
    def open(cls, path: Path, today: date | None = None) -> "Folder":
        """By default, for the latest business day that has positions."""
        settings, static = read_settings(path), in_force.static_data()
        filed = dates_of(path, settings.positions)
        if not (open_days := [day for day in filed if is_open(static, day)]):
            reason = tr(
                "no business day has a file named {pattern}, with its date as YYYYMMDD; add one, or correct the name",
                pattern=path / settings.positions,
            )
            raise Missing(place_of("positions"), reason)
        folder = cls(path, settings, static, filed, today or open_days[-1], today is None)
        folder._check_today()
        return folder

    def _check_today(self) -> None:
        today, start = self.today, self.settings.start
        if (last_open := Day.of(today, None, self.static).last_open) != today:
            raise Impossible("--date", tr("{day} is not a business day; use {last}", day=today, last=last_open))
        if start and start > today:
            reason = tr("{start} is after the report's date, {day}; check both", start=start, day=today)
            raise Impossible(place_of("start"), reason)
        if lacking := self.lacking(today):
            reason = tr("there is no such file for {day}; add it, or report on another date", day=today)
            raise Missing(str(self.path / lacking[0]), reason)

    @cached_property
    def days(self) -> list[date]:
        """The last close of the year before, or the book's first, and each business day from then to today.

        A day on which only the exchange is closed, as it is on the year's last, counts if it has positions.
        """
        days, day, static = list[date](), self.today, self.static
        while day >= (self.settings.start or date.min) and not (days and days[-1].year < self.today.year):
            if static.bond_calendar.is_business_day(day) and (
                day in self.filed or static.futures_calendar.is_business_day(day)
            ):
                days.append(day)
            day -= timedelta(days=1)
        return days[::-1]

    def file(self, pattern: str, day: date | None = None) -> Path:
        return self.path / named_for(pattern, day or self.today)

    def lacking(self, day: date) -> list[str]:
        """The files that the day's close needs but the folder lacks."""
        patterns = self.settings.positions, *self.settings.market
        return [named_for(each, day) for each in patterns if not self.file(each, day).exists()]

    def trade_files(self, after: date, until: date) -> dict[Path, date | None]:
        """The period's trade files, each with the date in its name. Holidays are included, as a trade may be booked on
        one.
        """
        pattern = self.settings.trades
        days = (after + timedelta(days=count + 1) for count in range((until - after).days))
        files = {self.file(pattern, day): day if STAMP in pattern else None for day in days if pattern}
        return {path: day for path, day in files.items() if path.exists()}

    def name_of(self, group: Group) -> str:
        """A group's display name."""
        labels = map(cell_caption, map(heading_key, self.settings.by), group)
        return " / ".join(labels) or tr("Total")

    @property
    def output(self) -> Path:
        return self.file(self.settings.output)

    @property
    def inputs(self) -> list[Path]:
        """The files that today's close is read from."""
        settings = self.settings
        patterns = settings.positions, *settings.market, settings.trades, settings.history
        return [self.file(each) for each in patterns if each]
