"""What is known beside the table when positions or trades are read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date

from addin.desk import in_force
from addin.files.settings import FileOptions
from addin.tables.text.instruments import Namer, instrument_reader
from pricing.bonds import Bond
from pricing.book import StaticData


@dataclass(frozen=True)
class Context:
    options: FileOptions
    known_isins: Mapping[str, Bond] = field(default_factory=dict)
    is_trades: bool = False
    needs_marks: bool = True
    """Whether the table's own yields and prices are all that there is, so that a doubtful one fails its row."""
    settle: date | None = None
    today: date | None = None
    price_of: Callable[[Bond], float] | None = None
    """A market's dirty price, or NaN."""
    instrument: Namer = field(default_factory=instrument_reader)
    static: StaticData = field(default_factory=in_force.static_data)


def next_business_day(day: date) -> date:
    calendar = in_force.bond_calendar()
    return calendar.add_business_days(day, 1) if calendar.knows(day) else day
