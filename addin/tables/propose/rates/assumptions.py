"""What a proposal for a market or a history has assumed, in the sentences of its warnings."""

from collections.abc import Iterator, Sequence

from addin.files.settings import FileOptions
from addin.tables.apply.rates.parts import Part, spare_columns
from addin.tables.apply.rates.raw_series import Melted, are_instruments
from addin.tables.grouping import grouped, unique
from addin.tables.layout.series import OF_NO_KNOWN_CURVE, OTHER, Family, Purpose
from addin.tables.propose.proposal import has_words, ignored_columns
from addin.tables.propose.rates.naming import by_part, is_vouched_for
from addin.tables.series.labels import Named, has_a_vague_yield, is_credit, is_telling
from addin.tables.series.words import said_by
from addin.tables.text.kinds import quoted
from addin.tables.text.rates import rate_unit_name
from pricing.findings import Finding, detail, some, warning
from pricing.messages import tr, tr_later

_LEFT_OUT = {
    "change": tr_later("These are changes rather than levels, and are left out: {headings}."),
    "rival": tr_later("These are second quotes of a tenor that is read, and are left out: {headings}."),
    "no rate": tr_later("These are not series of rates, and are left out: {headings}."),
    "no quote": tr_later("These are not yields of a known bond, and are left out: {headings}."),
    "undated": tr_later("These figures have no date, and are left out: {headings}."),
}
_FEW, _MANY = 3, 20


def on_series(named: Sequence[Named], purpose: Purpose) -> Iterator[str]:
    """The unit of what is read, and why the rest is not."""
    for reason, sentence in _LEFT_OUT.items():
        if left_out := [each for each in named if each.left_out == reason and not each.is_blank]:
            yield tr(sentence, headings=some(unique(each.heading or each.raw.place() for each in left_out)))
    kept = [each for each in named if not each.left_out]
    if others := unique(each.heading for each in kept if not purpose.wants(each.series) and not each.instrument):
        if purpose is Purpose.KTB_HISTORY:
            yield tr("These are not KTB tenors, and are ignored: {headings}.", headings=some(others, _MANY))
        else:
            yield tr("These rates do not mark a book, and are ignored: {headings}.", headings=some(others, _MANY))
    for unit, alike in grouped((each for each in kept if purpose.wants(each.series)), lambda each: each.unit).items():
        headings = some(unique(each.heading for each in alike))
        yield tr("Read as {unit}: {headings}.", unit=rate_unit_name(unit), headings=headings)


def on_strange_titles(named: Sequence[Named], melted: Melted, purpose: Purpose, options: FileOptions) -> Iterator[str]:
    """Bare tenors are taken as the KTB's, and a column headed 금리 as yields, only for want of a word against it."""
    bare = [each for each in named if each.series.family is Family.KTB and each.is_guessed and each.is_bare]
    words: list[str] = []
    for *_, last in by_part(bare):
        if not any(said.families and said.is_plain for said in map(said_by, last.context)):
            sheet = "" if last.page.sheet.isascii() else last.page.sheet
            words += (*last.context, *last.raw.part.footers[:_FEW], sheet)
    words = [text for text in words if said_by(text).unexplained and not is_credit(text)]
    if words and not is_vouched_for(options):
        sentence = tr_later("The tenors name no issuer and are taken as the KTB's, though the table also says {words}.")
        yield tr(sentence, words=quoted(words, _FEW))
    vague = (part for part in melted.parts if has_a_vague_yield(part.body) and any(are_instruments(part.body)))
    if purpose is Purpose.MARKET and not options.column and (part := next(vague, None)):
        telling = {title: said_by(title) for title in part.titles if is_telling(title)}
        if titles := [title for title, said in telling.items() if said.families != {Family.KTB} or not said.is_plain]:
            sentence = tr_later("'{heading}' is taken as the bonds' yields, though the table also says {words}.")
            yield tr(sentence, heading=part.body.heading("yield"), words=quoted(titles, _FEW))


def on_titles_and_columns(parts: Sequence[Part], said: Sequence[str]) -> Iterator[str]:
    """A title that the sentences in `said` have quoted is not repeated."""
    titles = unique(title for part in parts for title in part.titles if said_by(title).unexplained)
    if others := [title for title in titles if not any(quoted([title]) in each for each in said)]:
        yield tr("Its titles are {titles}.", titles=quoted(others, _FEW))
    with_words = {}
    for part in parts[:_MANY]:
        for column in spare_columns(part.body):
            if has_words(cells := unique(part.body.at(column))):
                with_words[part.body.header.names[column]] = cells
    yield from ignored_columns(with_words)


def findings_on(named: Sequence[Named], purpose: Purpose, options: FileOptions) -> Iterator[Finding]:
    """The changes that were proved, and each unknown series, which may be a spread in basis points or not a rate."""
    for each in [each for each in named if each.change_in][:_FEW]:
        yield detail(tr("'{change}' is the change in '{level}'", change=each.heading, level=each.change_in))
    if purpose is Purpose.EVERY_SERIES and not options.rates:
        message = tr_later(
            "'{heading}' is not a known rate, and is read as {unit} only by the size of its figures; end its heading "
            "in (%) or (bp), or give its unit in a layout."
        )
        for each in [each for each in named if not (each.left_out or each.stated_unit or _is_known(each))][:_MANY]:
            yield warning(tr(message, heading=each.heading, unit=rate_unit_name(each.unit)), each.page.name)


def _is_known(named: Named) -> bool:
    said = [said_by(text) for text in named.labels if text]
    is_a_spread = any("spread" in each.without_tenor or "스프레드" in each.without_tenor for each in said)
    is_named = any(each.families for each in said) or (named.series == OTHER and all(each.is_plain for each in said))
    return named.series.family not in OF_NO_KNOWN_CURVE or (is_named and not is_a_spread)
