"""One block of a proposal while it is being made. Each step takes a draft and returns one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import chain, compress
from typing import TypeAlias

import numpy as np

from addin.cells.grid import Cell
from addin.cells.labels import label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.books.context import Context
from addin.tables.apply.books.holdings import Holdings, holdings_of
from addin.tables.apply.columns import rate_unit
from addin.tables.grouping import grouped, unique
from addin.tables.layout.roles import KEYS
from addin.tables.layout.value import Block, Column
from addin.tables.propose.proposal import Choice, Question, editing, remedy_by
from addin.tables.text.figures import numbers_in
from addin.tables.text.kinds import quoted
from addin.tables.text.rates import Numbers, rate_unit_name, unit_remedy
from addin.tables.text.units import RATE_UNITS, rate_unit_in
from addin.tables.vocabulary.roles import Roles
from pricing.messages import tr
from pricing.numeric import Floats

_SAMPLE = 400
_NAMING = {*KEYS, "product"}

Candidates: TypeAlias = Mapping[str, Sequence[str]]
"""The headings that best fit each role of the vocabulary."""


@dataclass(frozen=True)
class Draft:
    bodies: Sequence[Body]
    """The rows as the block would read them now."""
    sample: Body
    """Rows from all along the first body, by which figures are judged."""
    context: Context
    roles: Roles
    chosen: Mapping[str, str]
    """What --column says."""
    candidates: Candidates
    questions: tuple[Question, ...] = ()
    assumptions: tuple[str, ...] = ()
    assumes_a_unit: bool = False
    _holdings: list[Holdings] = field(default_factory=list)

    @classmethod
    def of(
        cls, bodies: Sequence[Body], context: Context, roles: Roles, chosen: Mapping[str, str], candidates: Candidates
    ) -> "Draft":
        first, step = bodies[0], len(bodies[0].rows) // _SAMPLE + 1
        sample = first.only([entry % step == 0 for entry in range(len(first.rows))]) if step > 1 else first
        return cls(bodies, sample, context, roles, chosen, candidates)

    @property
    def body(self) -> Body:
        return self.bodies[0]

    @property
    def block(self) -> Block:
        return self.body.block

    @property
    def options(self) -> FileOptions:
        return self.context.options

    @property
    def size(self) -> str:
        """The role that gives the sizes. In a list that has none, the valuations stand in for them."""
        return self.body.size or "value"

    def has(self, role: str) -> bool:
        return self.body.has(role)

    def heading(self, role: str) -> str:
        return self.body.heading(role)

    @property
    def holdings(self) -> Holdings:
        """Of the sample. They are found again only when a role that names them has changed."""
        if not self._holdings:
            self._holdings.append(holdings_of(self.sample, self.context)[0])
        return self._holdings[0]

    @cached_property
    def ignored(self) -> tuple[str, ...]:
        """The headings that have no role and are not empty."""
        return unique(body.header.names[column] for body in self.bodies for column in body.others())

    @cached_property
    def negatives(self) -> dict[str, list[Cell]]:
        """Under the headings of the sizes and the valuations, the names on the rows where those are below zero."""
        roles = [self.body.size] if self.context.is_trades else [self.body.size, "value"]  # a trade's value is cash
        found: dict[str, list[Cell]] = {}
        for role in filter(self.has, roles):
            for body in self.bodies:
                if (rows := numbers_in(body.cells(role), self.options) < 0).any():
                    found.setdefault(body.heading(role), []).extend(compress(body.keys, rows.tolist()))
        return found

    def values(self, heading: str) -> list[Cell]:
        """The distinct cells under a heading."""
        return list(dict.fromkeys(chain.from_iterable(body.under(heading) for body in self.bodies)))

    def texts(self, heading: str) -> list[str]:
        return list(dict.fromkeys(map(label_of, self.values(heading))))

    def numbers(self, heading: str) -> Floats:
        """As they are written, on the sample's rows of bonds."""
        return np.where(self.holdings.bonds, numbers_in(self.sample.under(heading), self.options), np.nan)

    def with_column(self, role: str, column: Column | None) -> "Draft":
        block = self.block.with_columns(**{role: column})
        bodies, sample = [replace(body, block=block) for body in self.bodies], replace(self.sample, block=block)
        return replace(self, bodies=bodies, sample=sample, _holdings=[] if role in _NAMING else self._holdings)

    def with_unit(self, role: str, unit: str) -> "Draft":
        return self.with_column(role, replace(self.block.columns[role], unit=unit))

    def without(self, *roles: str) -> "Draft":
        return reduce(lambda draft, role: draft.with_column(role, None), roles, self)

    def assuming(self, sentence: str, is_of_a_unit: bool = False) -> "Draft":
        """An assumed unit comes first, since a formula's note may have no room for the rest."""
        assumptions = (sentence, *self.assumptions) if is_of_a_unit else (*self.assumptions, sentence)
        return replace(self, assumptions=assumptions, assumes_a_unit=self.assumes_a_unit or is_of_a_unit)

    def asking(self, text: str, choices: Iterable[Choice], flag: str = "", in_a_range: str = "") -> "Draft":
        """`flag` and `in_a_range` are the remedies that need no layout."""
        question = Question(text, tuple(choices), self.body.page.name, remedy_by(self.options, flag, in_a_range))
        return replace(self, questions=(*self.questions, question))

    def flag(self, role: str, heading: str = "") -> str:
        """The flag that gives a role to a column, or to none."""
        column = None if heading.isalnum() else self.body.header.index(heading)
        return f"{self.options.prefix}column {role}={heading if column is None else self.body.page.letter(column)}"

    def choice(self, label: str, **columns: Column | None) -> Choice:
        """An answer that gives roles to columns, or takes them away."""
        return Choice(label, editing(self.body, lambda block: block.with_columns(**columns)))

    def which_is(self, role: str, headings: Sequence[str], more: Iterable[Choice] = (), unit: str = "") -> "Draft":
        """Asks which of several columns has a role. `unit` is for one that states none."""
        choices = []
        for heading in headings:
            states_a_unit = self.body.own_unit(self.body.header.index(heading))
            choices.append(self.choice(heading, **{role: Column(heading, "" if states_a_unit else unit)}))
        if role in self.candidates:
            text = tr("{columns} could each be the {role}. Which is it?", columns=quoted(headings), role=role)
        else:
            text = tr("No heading is known as the {role}. Is it one of {columns}?", columns=quoted(headings), role=role)
        flags = " / ".join(self.flag(role, heading) for heading in headings[:4])
        in_a_range = tr("Head one of them {role}, and rename the rest.", role=role)
        return self.asking(text, [*choices, *more], flags, in_a_range)

    def with_rate_unit(self, role: str, cells: Sequence[Cell]) -> tuple["Draft", "Draft | None"]:
        """The draft with the unit of these cells of a role. If that is in doubt, also a draft that asks for it."""
        body, heading, typical = self.body, self.heading(role), Numbers.of(cells, self.options).typical
        stated = body.own_unit(body.index(role))
        if stated not in RATE_UNITS:
            stated = "" if role == "coupon" else rate_unit_in(titles_of(body))
        unit, doubt = rate_unit(self.with_unit(role, stated).body, role, typical, self.options._replace(rates=None))
        if self.options.rates and (doubt or role != "coupon"):  # a coupon's unit need not be the yields'
            return self.with_unit(role, str(self.options.rates)), None
        if doubt:
            choices = [self.choice(each, **{role: Column(heading, each)}) for each in ("percent", "decimal")]
            questions = (*self.questions, which_unit(doubt, choices, body.place(heading), self.options))
            return self.with_unit(role, stated), replace(self.with_unit(role, unit), questions=questions)
        if not typical:
            return self, None
        draft = self.with_unit(role, "percent" if RATE_UNITS.get(stated) == -2 else unit)
        sentence = tr("'{heading}' is read as {unit}.", heading=heading, unit=rate_unit_name(unit))
        return (draft.assuming(sentence) if role == "yield" else draft), None


def which_unit(doubt: str, choices: Iterable[Choice], where: str, options: FileOptions) -> Question:
    return Question(" ".join([doubt, tr("Which unit is it in?")]), tuple(choices), where, unit_remedy(options))


def coded(heading: str, meaning_of: Mapping[str, str]) -> Column:
    """A column whose texts have these meanings. One with no meaning is not listed."""
    codes = grouped(filter(meaning_of.get, meaning_of), meaning_of.__getitem__)
    return Column(heading, codes={meaning: tuple(texts) for meaning, texts in codes.items()})


def unheaded(body: Body) -> list[str]:
    """The columns that have cells but no heading."""
    header = body.header
    return [header.names[column] for column in header.span if column not in header.parts and any(body.at(column))]


def titles_of(*bodies: Body) -> list[str]:
    """The texts of their titles and footers."""
    return [text for body in bodies for section in body.sections for text in section.texts]
