"""What a proposal for a market or a history has assumed, in the sentences of its warnings."""

from collections.abc import Iterator, Sequence
from itertools import islice

from addin.tables.apply.rates.parts import Part, spare_columns
from addin.tables.apply.rates.raw_series import are_instruments
from addin.tables.grouping import grouped, unique
from addin.tables.layout.series import OF_NO_KNOWN_CURVE, OTHER, Family, Purpose
from addin.tables.propose.proposal import has_words, ignored_columns
from addin.tables.propose.rates.naming import Named
from addin.tables.series.labels import has_a_vague_yield, is_credit, is_telling
from addin.tables.series.words import said_by
from addin.tables.text.kinds import quoted
from addin.tables.text.rates import rate_unit_name
from pricing.findings import Finding, some, warning
from pricing.messages import tr, tr_later

_LEFT_OUT = {
    "change": tr_later("Left out, as changes and not levels: {headings}."),
    "rival": tr_later("Passed over, as another quote of a tenor that is read: {headings}."),
    "no rate": tr_later("Passed over, as no series of rates: {headings}."),
    "no quote": tr_later("Passed over, as no yield of a known bond: {headings}."),
    "undated": tr_later("Passed over, as figures with no date: {headings}."),
}
_FEW, _MANY = 3, 20


def on_series(named: Sequence[Named], purpose: Purpose) -> Iterator[str]:
    """The unit of what is read, and why the rest is not."""
    for reason, sentence in _LEFT_OUT.items():
        if headings := unique(e.heading or e.raw.place() for e in named if e.left_out == reason and not e.is_blank):
            yield tr(sentence, headings=some(headings))
    kept = [each for each in named if not each.left_out]
    if others := unique(each.heading for each in kept if not purpose.wants(each.series) and not each.instrument):
        sentence = tr_later("Ignored, as no rate that marks a book: {headings}.")
        sentence = tr_later("Ignored, as no KTB tenor: {headings}.") if purpose is Purpose.KTB_HISTORY else sentence
        yield tr(sentence, headings=some(others, _MANY))
    for unit, own in grouped((each for each in kept if purpose.wants(each.series)), lambda each: each.unit).items():
        yield tr(
            "Read as {unit}: {headings}.",
            unit=rate_unit_name(unit),
            headings=some(unique(each.heading for each in own)),
        )


def on_bare_tenors(named: Sequence[Named]) -> Iterator[str]:
    """Bare tenors are the KTB's only because no word of the vocabulary says otherwise."""
    bare = [each for each in named if each.series.family is Family.KTB and each.is_guessed and each.words.is_bare]
    words: list[str] = []
    for each in {id(each.part): each for each in bare}.values():
        context, sheet = each.words.context, each.raw.body.page.sheet
        if not any(said_by(text).families and said_by(text).is_plain for text in context):
            words += (*context, *each.part.footers[:_FEW], "" if sheet.isascii() else sheet)
    if words := [text for text in words if said_by(text).unexplained and not is_credit(text)]:
        yield tr(
            "The tenors name no issuer and are taken as the KTB's, though the table also says {words}.",
            words=quoted(words, _FEW),
        )


def on_vague_yields(parts: Sequence[Part]) -> Iterator[str]:
    """Such a column may hold whatever its title speaks of, such as lending fees."""
    for part in islice((part for part in parts if has_a_vague_yield(part.body) and any(are_instruments(part.body))), 1):
        said = ((title, said_by(title)) for title in part.titles if is_telling(title))
        if titles := [title for title, each in said if each.families != {Family.KTB} or not each.is_plain]:
            sentence = tr_later("'{heading}' is taken as the bonds' yields, though the table also says {words}.")
            yield tr(sentence, heading=part.body.heading("yield"), words=quoted(titles, _FEW))


def on_titles_and_columns(parts: Sequence[Part], said: Sequence[str]) -> Iterator[str]:
    """A title that the sentences in `said` have quoted is not repeated."""
    titles = unique(title for part in parts for title in part.titles if said_by(title).unexplained)
    if others := [title for title in titles if not any(quoted([title]) in each for each in said)]:
        yield tr("Its titles are {titles}.", titles=quoted(others, _FEW))
    spare = (
        (part.body.header.names[c], unique(part.body.at(c))) for part in parts[:_MANY] for c in spare_columns(part.body)
    )
    yield from ignored_columns({heading: cells for heading, cells in spare if has_words(cells)})


def on_unknown_rates(named: Sequence[Named], name: str) -> Iterator[Finding]:
    """A series that is no known rate may be a spread in basis points, or no rate at all."""
    message = tr_later(
        "'{heading}' is no known rate, and is read as {unit} only by the size of its figures; end its heading "
        "in (%) or (bp), or give its unit in a layout."
    )
    for each in islice((e for e in named if not (e.left_out or e.words.unit or _is_a_known_rate(e))), _MANY):
        yield warning(tr(message, heading=each.heading, unit=rate_unit_name(each.unit)), name)


def _is_a_known_rate(named: Named) -> bool:
    said = [said_by(text) for text in named.words.labels if text]
    is_a_spread = any("spread" in each.without_tenor or "스프레드" in each.without_tenor for each in said)
    is_named = any(each.families for each in said) or (named.series == OTHER and all(each.is_plain for each in said))
    return named.series.family not in OF_NO_KNOWN_CURVE or (is_named and not is_a_spread)
