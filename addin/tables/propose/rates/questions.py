"""What only a person can say about a market or a history, each as a question whose answers change the layout."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain
from typing import Any

from addin.cells.labels import label_of
from addin.files.settings import FileOptions
from addin.tables.apply.body import Body
from addin.tables.apply.rates.parts import Part, figure_columns
from addin.tables.apply.rates.table import TOLERANCE, read_cells
from addin.tables.grouping import grouped
from addin.tables.layout.series import OF_NO_KNOWN_CURVE, Family, Purpose, Series
from addin.tables.layout.value import IGNORE, Block, Layout
from addin.tables.propose.draft import which_unit
from addin.tables.propose.proposal import Choice, Question, dismissing, editing, remedy_by, setting
from addin.tables.propose.rates.naming import by_part
from addin.tables.series.labels import Named, is_credit, titles_of, zero_rate_words
from addin.tables.series.words import said_by
from addin.tables.text.dates import readings_of
from addin.tables.text.figures import is_figure
from addin.tables.text.kinds import DATE, kind_of, quoted
from addin.tables.text.rates import UNIT_OF_POWER, has_decimal_commas
from pricing.findings import some
from pricing.messages import tr, tr_later

_YEAR_NOT_FIRST = re.compile(r"'?\d\d?\s*[-./]")
_SAMPLE = 50


def on_notation(bodies: Sequence[Body], options: FileOptions) -> tuple[FileOptions, list[Question]]:
    """Options under which the dates and the decimals can be read, and the questions on whatever those assume."""
    questions, first = [], bodies[0]
    if not options.dates and (short := _short_dates(bodies)) and (orders := readings_of(short)):
        options = options._replace(dates=next(iter(orders)))
        readings = (sorted(set(days)) for days in zip(*orders.values(), strict=True))
        if days := next((each for each in readings if len(each) > 1), None):
            text = tr_later("A date could be {one} or {other}. In which order are day, month and year?")
            flags = " / ".join(f"--dates {order}" for order in orders)
            remedy = remedy_by(options, flags, tr("Put the full year first."))
            choices = tuple(setting(order, dates=order) for order in orders)
            questions.append(Question(tr(text, one=days[0], other=days[1]), choices, first.page.name, remedy))
    cells = [cell for column in figure_columns(first)[:_SAMPLE] for cell in first.at(column)[:_SAMPLE]]
    with_points = (cell for cell in cells if is_figure(cell) and "." in label_of(cell))
    if not options.decimal_comma and has_decimal_commas(cells) and not any(with_points):
        options = options._replace(decimal_comma=True)
        text = tr("Its rates seem to have a decimal comma. Do they?")
        remedy = remedy_by(options, "--decimal-comma", tr("Write them with a point."))
        questions.append(Question(text, (setting(tr("Yes"), decimal_comma=True),), first.page.name, remedy))
    return options, questions


def _short_dates(bodies: Sequence[Body]) -> list[str]:
    """The dates that do not begin with a full year, such as 01/09/26."""
    columns = [body.at(column) for body in bodies for column in body.playing("date", "settle")]
    levels = [level.values() for body in bodies if body.block.has_dates_across for level in body.header.levels]
    texts = (cell for cell in dict.fromkeys(chain(*columns, *levels)) if isinstance(cell, str))
    return [text for text in texts if _YEAR_NOT_FIRST.match(text) and kind_of(text) == DATE]


def questions_on(named: Sequence[Named], purpose: Purpose, options: FileOptions, is_chosen: bool) -> Iterator[Question]:
    """`is_chosen` says that --series has named the series, which settles whose rates they are."""
    for tenors in grouped(_rival_quotes(named, purpose, options), _differences).values():
        yield _on_rivals(tenors, options)
    matters = purpose.wants if purpose is Purpose.MARKET else purpose.needs
    read = [each for each in named if not each.left_out and (matters(each.series) or each.instrument)]
    for doubt, alike in grouped((each for each in read if each.unit_doubt), lambda each: each.unit_doubt).items():
        choices = [_changing(unit, {each: {"unit": unit} for each in alike}) for unit in UNIT_OF_POWER.values()]
        yield which_unit(doubt, choices, f"{alike[0].page.name}, {some([each.heading for each in alike], 3)}", options)
    if not is_chosen:
        yield from (_on_other_curve(line, tenors, options) for line, tenors in doubted_tenors(named).items())
        if purpose is Purpose.MARKET:
            yield from _on_zero_rates(named, options)


def _changing(label: str, changes: Mapping[Named, Mapping[str, Any]], dismissed: str = "") -> Choice:
    """An answer that gives new values to some keys in the rule of each series, and perhaps dismisses a title."""

    def edit(own: Sequence[Named], block: Block) -> Block:
        keys = {each.raw.labels: changes[each] for each in own}
        rules = (rule if rule.name == IGNORE else replace(rule, **keys.get(rule.labels, {})) for rule in block.series)
        return replace(block, series=tuple(rules))

    def change(layout: Layout) -> Layout:
        for own in grouped(changes, lambda each: id(each.raw.body.block)).values():
            layout = editing(own[0].raw.body, partial(edit, own))(layout)
        return layout.dismissing(dismissed)

    return Choice(label, change)


def _ignoring(label: str, named: Sequence[Named]) -> Choice:
    return _changing(label, {each: {"name": IGNORE} for each in named})


def _rival_quotes(named: Sequence[Named], purpose: Purpose, options: FileOptions) -> Iterator[list[Named]]:
    """The quotes of each KTB tenor that has several, unless they are equal copies.

    But where a history repeats only some tenors within one table, a column may have been pasted under a wrong heading.
    """
    ktbs = (each for each in named if each.series.family is Family.KTB and not each.left_out)
    quotes = grouped(ktbs, lambda each: each.series.tenor).values()
    may_be_pasted = purpose is not Purpose.MARKET and not options.series and 1 in map(len, quotes)
    for rivals in quotes:
        is_in_one_table = all(each.raw.part is rivals[0].raw.part for each in rivals)
        if len(rivals) > 1 and ((may_be_pasted and is_in_one_table) or _disagree(rivals, options)):
            yield rivals


def _disagree(rivals: Sequence[Named], options: FileOptions) -> bool:
    """Whether two of them have different rates for some date. A zero does not count as a quote."""
    first: dict[date | None, float] = {}
    for each in rivals:
        rates = read_cells(each.raw, each.raw.cells, each.unit, options).values.tolist()
        for day, rate in dict(zip(each.raw.days, rates, strict=True)).items():
            if abs(rate) > 0 and abs(first.setdefault(day, rate) - rate) > TOLERANCE:
                return True
    return False


def _differences(rivals: Sequence[Named]) -> Hashable:
    """The words that tell a tenor's quotes apart. Tenors whose quotes differ in the same words are asked once."""
    words = [(*each.raw.labels[:-1], *each.raw.column.split()) for each in rivals]
    shared = set.intersection(*({*each.raw.labels, *each.raw.column.split()} for each in rivals))
    own = tuple(tuple(word for word in each if word not in shared) for each in words)
    return own if all(own) else rivals[0]


def _on_rivals(tenors: Sequence[Sequence[Named]], options: FileOptions) -> Question:
    """`tenors` has the rival quotes of each. Quotes that have the same heading are told apart by their places."""
    rivals, *others = tenors
    series, headings = rivals[0].series, [each.heading for each in rivals]
    flags, in_a_range = f"--series {series}=HEADING / --series AGENCY", tr("Keep one, or name the other's issuer.")
    if len(set(headings)) == 1:
        headings = [f"{each.heading} ({each.raw.place()})" for each in rivals]
        flags, in_a_range = f"{options.prefix}range A1:F20", tr("Select one table alone.")
    choices = []
    for winner, heading in enumerate(headings):
        choices.append(_ignoring(heading, [each for quotes in tenors for each in quotes if each is not quotes[winner]]))
    text = tr("{series} is quoted twice, as {headings}.", series=series, headings=quoted(headings, 12))
    if others:
        text += " " + tr("So are {tenors}.", tenors=some([quotes[0].series for quotes in others]))
    remedy = remedy_by(options, flags, in_a_range)
    return Question(text + " " + tr("Which is meant?"), tuple(choices), rivals[0].page.name, remedy)


def _on_other_curve(line: str, named: Sequence[Named], options: FileOptions) -> Question:
    choices = [
        _changing(family, {each: {"name": Series(family, each.tenor).name} for each in named}, line)
        for family in (Family.KTB, Family.IRS, Family.OIS, Family.MSB)
    ]
    if named[0].series.family in OF_NO_KNOWN_CURVE:
        choices.append(dismissing(named[0].series.curve, line))
    text = tr_later("Its tenors do not say whose they are, and '{words}' names another curve. Whose are they?")
    remedy = options.remedy(
        tr("If they are the KTB's, give --series KTB; otherwise put the curve's name in each heading."),
        tr("Put the curve's name in each heading, as in KTB 3Y or IRS 3Y."),
    )
    return Question(tr(text, words=line[:60]), tuple(choices), named[0].page.name, remedy)


def doubted_tenors(named: Sequence[Named]) -> dict[str, list[Named]]:
    """The bare tenors that stand beside the name of another curve, by the title or footer that has it."""
    bare = [each for each in named if each.is_bare and each.tenor and each.is_guessed]
    labelled = {each.series.family for each in named if not each.is_bare}
    doubted: dict[str, list[Named]] = {}
    for tenors in by_part(bare):
        title = next((text for text in tenors[0].context if said_by(text).families), "")
        line = _unclear_title(tenors[0].raw.part, title) if title else _footer_of_another_curve(tenors[0], labelled)
        if line:
            doubted.setdefault(line, []).extend(tenors)
    return doubted


def _unclear_title(part: Part, title: str) -> str:
    """The page's title, if it has other words besides another curve's name. With that name alone it decides."""
    said = said_by(title)
    is_unclear = said.families != {Family.KTB} and (not said.is_known or Family.KTB in said.families)
    return title if is_unclear and part.is_first and title in titles_of(part) else ""


def _footer_of_another_curve(named: Named, labelled: set[Family]) -> str:
    """A line at its foot that names neither the KTB nor a curve that has labelled series of its own."""
    footers = named.raw.part.footers[:10]
    if named.series.family is not Family.KTB or any(Family.KTB in said_by(text).families for text in footers):
        return ""
    return next((text for text in footers if said_by(text).families - labelled and not is_credit(text)), "")


def _on_zero_rates(named: Sequence[Named], options: FileOptions) -> Iterator[Question]:
    text = tr_later("The rates under '{title}' may not be the market's KTB yields. Are they par yields?")
    ktbs = [each for each in named if each.series.family is Family.KTB and each.is_guessed]
    for words, rates in grouped(ktbs, zero_rate_words).items():
        if words:
            remedy = options.remedy(tr("If they are, give --series KTB."), tr("If they are, leave those words out."))
            choices = (dismissing(tr("Yes"), words), _ignoring(tr("No"), rates))
            yield Question(tr(text, title=words[:60]), choices, rates[0].page.name, remedy)
