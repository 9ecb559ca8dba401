"""What only a person can say about a market or a history, each as a question whose answers change the layout."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from addin.cells.labels import label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import figure_columns
from addin.tables.grouping import grouped, unique
from addin.tables.layout.series import OF_NO_KNOWN_CURVE, Family, Series
from addin.tables.layout.value import IGNORE, Block, Layout
from addin.tables.propose.draft import which_unit
from addin.tables.propose.proposal import Choice, Question, dismissing, editing, remedy_by, setting
from addin.tables.propose.rates.naming import Named
from addin.tables.series.labels import is_credit, titles_of, zero_rate_words
from addin.tables.series.words import said_by
from addin.tables.text.dates import readings_of
from addin.tables.text.figures import is_figure
from addin.tables.text.kinds import DATE, kind_of, quoted
from addin.tables.text.rates import UNIT_OF_POWER, has_decimal_commas
from pricing.findings import some
from pricing.messages import tr

_YEAR_NOT_FIRST = re.compile(r"'?\d\d?\s*[-./]")
_SAMPLE = 50


def on_notation(bodies: Sequence[Body], options: FileOptions) -> tuple[FileOptions, list[Question]]:
    """Options under which the dates and the decimals can be read, and the questions on whatever those assume."""
    questions, first = [], bodies[0]
    columns = [body.at(column) for body in bodies for column in body.playing("date", "settle")]
    levels = [level.values() for body in bodies if body.block.has_dates_across for level in body.header.levels]
    texts = (cell for cell in dict.fromkeys(chain(*columns, *levels)) if isinstance(cell, str))
    short = [text for text in texts if _YEAR_NOT_FIRST.match(text) and kind_of(text) == DATE]
    if short and not options.dates and (orders := readings_of(short)):
        options = options._replace(dates=next(iter(orders)))
        if days := next((sorted(set(days)) for days in zip(*orders.values(), strict=True) if len(set(days)) > 1), None):
            text = tr(
                "A date could be {one} or {other}. In which order are day, month and year?", one=days[0], other=days[1]
            )
            remedy = remedy_by(
                options, " / ".join(f"--dates {each}" for each in orders), tr("Put the full year first.")
            )
            questions.append(
                Question(text, tuple(setting(each, dates=each) for each in orders), first.page.name, remedy)
            )
    cells = [cell for column in figure_columns(first)[:_SAMPLE] for cell in first.at(column)[:_SAMPLE]]
    if (
        not options.decimal_comma
        and has_decimal_commas(cells)
        and not any("." in label_of(cell) for cell in cells if is_figure(cell))
    ):
        options, choice = options._replace(decimal_comma=True), setting(tr("Yes"), decimal_comma=True)
        remedy = remedy_by(options, "--decimal-comma", tr("Write them with a point."))
        questions.append(
            Question(tr("Its rates seem to have a decimal comma. Do they?"), (choice,), first.page.name, remedy)
        )
    return options, questions


def _changing(
    label: str, named: Sequence[Named], keys: Callable[[Named], Mapping[str, Any]], dismissed: str = ""
) -> Choice:
    """An answer that gives other values to some keys of these series, and perhaps dismisses a title."""

    def edit(own: Mapping[tuple[str, ...], Named], block: Block) -> Block:
        is_open = (rule.labels in own and rule.name != IGNORE for rule in block.series)
        rules = zip(block.series, is_open, strict=True)
        return replace(
            block, series=tuple(replace(rule, **keys(own[rule.labels])) if it else rule for rule, it in rules)
        )

    def change(layout: Layout) -> Layout:
        for group in grouped(named, lambda each: id(each.raw.body.block)).values():
            layout = editing(group[0].raw.body, partial(edit, {each.raw.labels: each for each in group}))(layout)
        return layout.dismissing(dismissed)

    return Choice(label, change)


def _ignoring(label: str, named: Sequence[Named]) -> Choice:
    return _changing(label, named, lambda _: {"name": IGNORE})


def on_unit(named: Sequence[Named], doubt: str, options: FileOptions) -> Question:
    def choice(unit: str) -> Choice:
        return _changing(unit, named, lambda _: {"unit": unit})

    where = f"{named[0].raw.body.page.name}, {some([each.heading for each in named], 3)}"
    return which_unit(doubt, map(choice, UNIT_OF_POWER.values()), where, options)


def on_rivals(tenors: Iterable[Sequence[Named]], options: FileOptions) -> Iterator[Question]:
    """`tenors` has the quotes of each that has several. Those that differ in the same words share a question."""

    def differences(rivals: Sequence[Named]) -> Hashable:
        shared = set.intersection(*(set(each.raw.labels[-1].split()) | set(each.raw.labels) for each in rivals))
        own = tuple(
            tuple(word for word in (*each.raw.labels[:-1], *each.raw.labels[-1].split()) if word not in shared)
            for each in rivals
        )
        return own if all(own) else id(rivals)

    return (_on_rivals(alike, options) for alike in grouped(tenors, differences).values())


def _on_rivals(tenors: Sequence[Sequence[Named]], options: FileOptions) -> Question:
    """Quotes that have the same heading are told apart by their places."""
    rivals, *others = tenors
    series, headings = rivals[0].series, [each.heading for each in rivals]
    remedy = remedy_by(
        options, f"--series {series}=HEADING / --series AGENCY", tr("Keep one, or name the other's issuer.")
    )
    if len(set(headings)) == 1:
        headings = [f"{each.heading} ({each.raw.place()})" for each in rivals]
        remedy = remedy_by(options, f"{options.prefix}range A1:F20", tr("Select one table alone."))
    losers = ([each for own in tenors for each in own if each is not own[at]] for at in range(len(rivals)))
    text = tr("{series} is quoted twice, as {headings}.", series=series, headings=quoted(headings, 12))
    also = tr("So are {tenors}.", tenors=some([own[0].series for own in others])) if others else ""
    return Question(
        " ".join(unique((text, also, tr("Which is meant?")))),
        tuple(map(_ignoring, headings, losers)),
        rivals[0].raw.body.page.name,
        remedy,
    )


def on_other_curve(line: str, named: Sequence[Named], options: FileOptions) -> Question:
    def choice(family: Family) -> Choice:
        return _changing(family, named, lambda each: {"name": Series(family, each.words.tenor).name}, line)

    text = tr(
        "Its tenors do not say whose they are, and '{words}' names another curve. Whose are they?", words=line[:60]
    )
    remedy = options.remedy(
        tr("If they are the KTB's, give --series KTB; otherwise put the curve's name in each heading."),
        tr("Put the curve's name in each heading, as in KTB 3Y or IRS 3Y."),
    )
    choices = list(map(choice, (Family.KTB, Family.IRS, Family.OIS, Family.MSB)))
    choices += [dismissing(named[0].series.curve, line)] * (named[0].series.family in OF_NO_KNOWN_CURVE)
    return Question(text, tuple(choices), named[0].raw.body.page.name, remedy)


def doubted_tenors(named: Sequence[Named]) -> dict[str, list[Named]]:
    """The bare tenors that stand beside the name of another curve, by the title or footer that has it."""
    bare = [each for each in named if each.words.is_bare and each.words.tenor and each.is_guessed]
    labelled = {each.series.family for each in named if not each.words.is_bare}
    doubted: dict[str, list[Named]] = {}
    for group in grouped(bare, lambda each: id(each.part)).values():
        titles = [text for text in group[0].words.context if said_by(text).families]
        if line := _unclear_title(group[0], titles[0]) if titles else _footer_of_another_curve(group[0], labelled):
            doubted.setdefault(line, []).extend(group)
    return doubted


def _unclear_title(named: Named, title: str) -> str:
    """The page's title, if it has other words besides another curve's name. With that name alone it decides."""
    said = said_by(title)
    is_unclear = said.families != {Family.KTB} and (not said.is_known or Family.KTB in said.families)
    return title if is_unclear and named.part.is_first and title in titles_of(named.part) else ""


def _footer_of_another_curve(named: Named, labelled: set[Family]) -> str:
    """A line at its foot that names neither the KTB nor a curve that has labelled series of its own."""
    footers = named.part.footers[:10]
    if named.series.family is not Family.KTB or any(Family.KTB in said_by(text).families for text in footers):
        return ""
    return next((text for text in footers if said_by(text).families - labelled and not is_credit(text)), "")


def on_zero_rates(named: Sequence[Named], options: FileOptions) -> Iterator[Question]:
    ktbs = [each for each in named if each.series.family is Family.KTB and each.is_guessed]
    for words, group in grouped(ktbs, lambda each: zero_rate_words(each.words)).items():
        if words:
            text = tr(
                "The rates under '{title}' may not be the market's KTB yields. Are they par yields?", title=words[:60]
            )
            remedy = options.remedy(tr("If they are, give --series KTB."), tr("If they are, leave those words out."))
            yield Question(
                text, (dismissing(tr("Yes"), words), _ignoring(tr("No"), group)), group[0].raw.body.page.name, remedy
            )
