"""The frozen value. Each field is a key of the TOML, unless it says otherwise."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Self

from addin.files.settings import DateOrder
from addin.tables.grouping import unique
from addin.tables.text.kinds import ANY_DATE, folded, undated

FORMAT = 1
SECTION, SHEET = "section", "sheet"
"""Two columns that every table has without a heading: the title that a row stands under, and its sheet's name."""
IGNORE = "ignore"


class TableKind(StrEnum):
    POSITIONS = "positions"
    TRADES = "trades"
    MARKET = "market"
    HISTORY = "history"
    ISSUES = "issues"

    @property
    def is_of_rates(self) -> bool:
        return self in (TableKind.MARKET, TableKind.HISTORY)


@dataclass(frozen=True)
class Column:
    """The column that plays a role. In the TOML, `"액면"` is short for `{ column = "액면" }`."""

    column: str = ""
    """Its heading, or `section` or `sheet`. The second of two like headings is `액면 #2`."""
    unit: str = ""
    """For an amount 원, 백만, 억 and the like; for a rate `percent`, `decimal` or `bp`; for a price 100 or 10000."""
    each: tuple[str, ...] = ()
    """In place of `column`, for a size: several headings, such as one for each fund. Each filled cell is an entry."""
    group: str = ""
    """With `each`: the name of a new column that holds the heading that each entry came from."""
    codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict, metadata={"toml": "other keys"})
    """For `side` and `product`: the codes of each meaning, written as keys of their own, as in `short = ["02"]`.

    A side is `long`, `short`, or `signed` where the size's own sign stands. A product is `named` where the instrument's
    name says what it is. A code that is not listed fails its row, and `""` lists a blank.
    """

    @property
    def headings(self) -> tuple[str, ...]:
        return self.each or (self.column,)


@dataclass(frozen=True)
class Skip:
    """Rows that are left out, such as cancelled trades."""

    column: str
    """A heading, or `section` or `sheet`."""
    values: tuple[str, ...]


@dataclass(frozen=True)
class SeriesRule:
    """What the figures of a market or a history with some labels are, whether its table is wide, long or a matrix."""

    labels: tuple[str, ...]
    """The section's title if it is one of `sections`, the row's labels that are not blank, and the column's heading."""
    name: str = IGNORE
    """`KTB 3Y`, `IRS 3Y`, `OIS 3M`, `MSB 1Y`, `CD`, `CD 1M`, `call` or `KOFR`; a sector and its tenor, as in
    `회사채 / AA- 3Y`; a bond, for its yields; a future, for its prices; `other` for any other rate; or `ignore`."""
    unit: str = ""
    """`percent`, `decimal` or `bp`."""
    heading: str = ""
    """What `ktb history` and messages call it, if not by its labels."""

    def __str__(self) -> str:
        return self.heading or " ".join(self.labels)


@dataclass(frozen=True)
class Block:
    """One set of headings and its roles. It may stand any number of times in a file."""

    headings: tuple[str, ...] = ()
    """They find the table wherever it starts, in any order. A missing one is an error, and a new one a warning."""
    optional: tuple[str, ...] = ()
    """Headings that may be there or not. A column with no heading is `#1`, and the next such `#2`."""
    heading_rows: int = 1
    """How many rows the headings take. A column's heading is then its parts from top to bottom, with spaces between."""
    span: str = ""
    """For tables that stand side by side: this one's columns, such as `E:H`."""
    sheet: str = ""
    """The sheet that this table is on, where the layout reads several that differ."""
    labels: tuple[str, ...] = ()
    """For rates: the columns that tell one row's series from another's, besides `instrument` and `tenor`."""
    figures: tuple[str, ...] = ()
    """For rates: their columns, besides that with the role `yield`. With neither, it is every column that is left."""
    sections: tuple[str, ...] = ()
    """For rates: the titles that tell the series under them from others with the same labels, such as `IRS`."""
    columns: Mapping[str, Column] = field(default_factory=dict)
    """The column of each role. A column with no role is carried for grouping, and is never interpreted."""
    series: tuple[SeriesRule, ...] = ()
    """For rates. A series that is not listed gets a warning, and is not read. If a layout lists none at all, each is
    known by the market's own terms in its labels, such as `국고채 3년`."""

    @property
    def has_dates_across(self) -> bool:
        return any(ANY_DATE in heading.split() for heading in self.headings)

    @property
    def shape(self) -> Hashable:
        """What tells it from a layout's other blocks on one sheet."""
        return frozenset(map(folded, self.headings)), self.heading_rows, self.span

    def with_columns(self, **columns: Column | None) -> Self:
        """With each of these roles given to a column, or to none."""
        return replace(self, columns={role: each for role, each in {**self.columns, **columns}.items() if each})


@dataclass(frozen=True)
class Layout(Block):
    """Everything that is needed to read a table with no guessing. The keys of `Block` describe its main table."""

    table: TableKind = TableKind.POSITIONS
    file: str = ""
    """A pattern such as `잔고_*.csv`. A saved layout that has one applies only to such files, and to no range."""
    sheets: tuple[str, ...] = ()
    """The sheets to read, by name or by a pattern such as `펀드*`. With none, just one sheet may hold the headings."""
    range: str = ""
    """The cells to read, such as `A1:F20` or `B:F`."""
    encoding: str = ""
    decimal_comma: bool = False
    dates: DateOrder | None = None
    """The order of a date such as 01/09/26: `ymd`, `dmy` or `mdy`."""
    undated: bool = False
    """Whether to ignore the dates in titles, so that the positions under all of them are added."""
    totals: tuple[str, ...] = ()
    """Labels of totals, besides those such as 합계, 소계 and Total. Each total is checked against its rows."""
    remarks: tuple[str, ...] = ()
    """For rates: the words of each line that is not an entry and changes nothing, such as a footer or `최고`."""
    names: Mapping[str, str] = field(default_factory=dict)
    """The desk's own names for instruments, each with one that is understood, as in `"3선 3월물" = "KTB3F2703"`."""
    skip: tuple[Skip, ...] = ()
    skip_repeats: bool = False
    """Whether a row that repeats another, `ticket` and all, is left out. Otherwise it fails."""
    dismiss: tuple[str, ...] = ()
    """Words of a side or a status that mean nothing where they stand in a title, a section or a sheet's name, and the
    headings of new columns that do not matter."""
    blocks: tuple[Block, ...] = ()
    """Further tables of the same file that have other headings, such as futures under bonds."""
    name: str = field(default="", compare=False, metadata={"toml": "no key"})
    """What it is saved or shipped as, or its file's name. A proposal has none."""
    has_guessed_series: bool = field(default=False, compare=False, metadata={"toml": "no key"})
    """Whether the vocabulary named its series for this table, and not a person."""
    is_shipped: bool = field(default=False, compare=False, metadata={"toml": "no key"})

    @property
    def all_blocks(self) -> tuple[Block, ...]:
        return (self, *self.blocks)

    def with_blocks(self, blocks: Iterable[Block]) -> "Layout":
        """With these as its main table and its further ones."""
        first, *rest = ({key.name: getattr(block, key.name) for key in fields(Block)} for block in blocks)
        return replace(self, **first, blocks=tuple(Block(**keys) for keys in rest))

    def dismissing(self, *texts: str) -> "Layout":
        return replace(self, dismiss=unique((*self.dismiss, *map(undated, texts))))
