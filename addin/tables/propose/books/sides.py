"""Which positions are short, which rows are not held, and what product each is. Only the vocabulary can say."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from addin.cells.labels import is_missing, label_of
from addin.tables.layout.roles import PRODUCTS
from addin.tables.layout.value import SECTION, SHEET, Block, Column
from addin.tables.propose.draft import Draft, coded
from addin.tables.propose.proposal import Choice, dismissing, editing, skipping
from addin.tables.text.dates import is_date
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import instrument_in
from addin.tables.text.kinds import quoted
from addin.tables.text.units import squeeze
from addin.tables.vocabulary.terms import has_term, meanings, product_named, side_of, status_of, tokens, words_of_weight
from addin.tables.vocabulary.terms import section as vocabulary
from pricing.bonds import Bond
from pricing.book import Cash
from pricing.messages import tr, tr_later

_MOST_CODES = 40
_MOST_SCANNED = 2000
_NO = ("0", "n", "no", "false")


def has_own_sides(draft: Draft) -> bool:
    """A negative future, loan or balance of cash says nothing of the bonds."""
    if draft.chosen.get("side") == "" or draft.body.has("side") or draft.body.size in ("long", "short"):
        return True
    is_in_sample = any((draft.numbers(heading) < 0).any() for heading in draft.negatives)
    return is_in_sample or any(isinstance(instrument_in(name), Bond) for name in chain(*draft.negatives.values()))


def with_products(draft: Draft) -> Draft:
    """A column is of products if it is headed so, or if it names one that an instrument's name cannot tell."""
    headed = draft.body.heading("product")
    for heading in [headed] if headed else [] if "product" in draft.chosen else draft.ignored:
        is_group = has_term(heading, "groups")
        texts = draft.texts(heading) if headed or (not is_group and len(draft.values(heading)) <= _MOST_CODES) else []
        found = {
            text: product_named(text) or (text.lower() if headed and text.lower() in PRODUCTS else "") for text in texts
        }
        if headed or (any(found.values()) and "long" not in map(side_of, texts)):
            return draft.with_column("product", coded(heading, {t: p or "named" for t, p in found.items()}))
    return draft.with_column("product", None) if headed else draft


def with_side_column(draft: Draft) -> Draft:
    if draft.chosen.get("side") == "":
        return draft
    if (heading := draft.body.heading("side")) and draft.texts(heading) != [""]:
        return _with_codes(draft, heading)
    draft = draft.with_column("side", None)
    headings = [*draft.ignored, *(draft.body.heading(role) for role in ("note", "sector") if draft.body.has(role))]
    found = [heading for heading in headings if _is_of_sides(draft, heading)]
    with_sales = [heading for heading in found if "short" in _meanings(draft, heading).values()]
    if len(with_sales) > 1 and len({_signs(draft, heading) for heading in with_sales}) > 1:
        choices = [draft.choice(each, side=coded(each, _meanings(draft, each))) for each in with_sales]
        text = tr("{columns} could each be the {role}. Which is it?", columns=quoted(with_sales), role="side")
        return draft.asking(text, choices, draft.flag("side", with_sales[0]))
    if with_sales or (found and not _sales_among_products(draft)):
        return _with_codes(draft, (with_sales or found)[0])
    return draft.with_column("side", _sales_among_products(draft))


def _sales_among_products(draft: Draft) -> Column | None:
    """A product's word may carry a side too, as 차입매도 does. The others leave the size's own sign."""
    heading = draft.body.heading("product")
    found = {text: "short" if side_of(text) == "short" else "signed" for text in draft.texts(heading)}
    return coded(heading, found) if "short" in found.values() else None


def _signs(draft: Draft, heading: str) -> tuple[bool, ...]:
    meaning_of = _meanings(draft, heading)
    return tuple(meaning_of[label_of(cell)] == "short" for cell in draft.body.under(heading))


def _is_of_sides(draft: Draft, heading: str) -> bool:
    """By its cells, whatever its heading. Letters and signs count only outside a column of groups."""
    if len(draft.values(heading)) > _MOST_CODES or has_term(heading, "tenors"):
        return False
    texts = [text for text in draft.texts(heading) if text]
    words = {side_of(text) or _paired(text, texts, heading) for text in texts}
    if heading == draft.body.heading("note"):
        return "short" in words and "" not in words and "" not in draft.texts(heading) and not has_own_sides(draft)
    if "short" in words or ("long" in words and "" not in words):
        return "short" in words or not has_own_sides(draft)
    if has_term(heading, "groups"):
        return False
    letters = {meanings("letters").get(text.casefold(), "") for text in texts}
    may_be = has_term(heading, "may_be_sides") and not has_own_sides(draft)
    if letters == {"long", "short"} and set(texts) != {"1", "-"}:
        return not any(map(is_figure, texts)) or not (draft.numbers(draft.body.heading(draft.body.size)) < 0).any()
    if letters == {"short"} and not has_own_sides(draft):
        return may_be or any(text.isalpha() for text in texts)
    are_codes = len(texts) == 2 and {text.lstrip("0") for text in texts} == {"1", "2"}
    return may_be and (are_codes or "long" in words)


def _paired(text: str, texts: Sequence[str], heading: str) -> str:
    """Such as 특별매수 beside 특별매도, whose other words are the same and so cannot matter."""
    for own, other in (("매수", "매도"), ("매도", "매수")):
        is_paired = text.endswith(own) and text.replace(own, other) in texts
        if is_paired and not has_term(heading, "groups") and not product_named(text):
            return side_of(own)
    return ""


def _meanings(draft: Draft, heading: str) -> dict[str, str]:
    """What each distinct text of a column of sides means, and "" where the vocabulary cannot say."""
    texts, is_headed = draft.texts(heading), heading in draft.candidates.get("side", ())
    words = {text: side_of(text) or _paired(text, texts, heading) for text in texts}
    has_codes = any(text.isdigit() and text != "1" for text in texts)  # 1 is a sale in KRX's codes
    letters = {} if has_codes or has_term(heading, "groups") else meanings("letters")
    found = {text: words[text] or letters.get(text.casefold(), "") for text in texts}
    if "long" not in found.values() and not is_headed and "short" not in words.values():
        found = dict.fromkeys(texts, "")  # S alone may stand for anything
    if "-" in found and ("long" not in found.values() or any(words.values())):
        found["-"] = ""
    is_marked_alone = (
        not is_headed and set(found.values()) == {"short", ""} and is_missing(draft.body.under(heading)[0])
    )
    for text in (text for text in texts if not found[text]):
        is_neutral = has_term(heading, "groups") or (len(text) < 6 and has_term(text, "held") and not status_of(text))
        found[text] = "signed" if (is_neutral and text) or (is_marked_alone and is_missing(text or None)) else ""
    return found


def _with_opposites(found: dict[str, str]) -> dict[str, str]:
    """Where only one side occurs, a word such as 장외매수 brings 장외매도 with it. A code such as B brings nothing."""
    if {"long", "short"} <= set(found.values()):
        return found
    pairs = [pair.split("/") for pair in vocabulary("opposite_sides")["pairs"].split()]
    others = [
        text.replace(case(own), case(other))
        for text in filter(side_of, found)
        for own, other in (*pairs, *map(reversed, pairs))
        for case in (str.lower, str.title, str.upper)
    ]
    return found | {text: side_of(text) for text in others if side_of(text) and text not in found}


def _with_codes(draft: Draft, heading: str) -> Draft:
    """A text that the vocabulary lacks is a question, unless only cash or rows that fail anyway have it."""
    found = _with_opposites(_meanings(draft, heading))
    draft = draft.with_column("side", coded(heading, found))
    needed = _beside_instruments(draft, heading) if "" in found.values() else set()
    for text in (text for text in found if text in needed and text and not found[text] and not text.startswith("#")):
        choices = [_listing(draft, label, meaning, text) for meaning, label in _side_labels().items()]
        question = tr("What does '{text}' under '{heading}' mean?", text=text, heading=heading)
        draft = draft.asking(question, [*choices, skipping(heading, [text])], _signs_flag(draft), _write_sides())
    if "side" in draft.chosen or not has_term(heading, "other_party"):
        return draft
    opposite = {text: {"long": "short", "short": "long"}.get(each, each) for text, each in found.items()}
    choices = [draft.choice(tr("Ours")), draft.choice(tr("The other party's"), side=coded(heading, opposite))]
    question = tr_later("'{heading}' may be the other party's side, and so the opposite of ours. Whose is it?")
    return draft.asking(tr(question, heading=heading), choices, draft.flag("side", heading), _write_sides())


def _beside_instruments(draft: Draft, heading: str) -> set[str]:
    """The texts on the rows that hold anything but cash. Beyond the sample, only a name can show that."""
    named = (
        (cell, instrument_in(name)) for cell, name in set(zip(draft.body.under(heading), draft.body.keys, strict=True))
    )
    pairs = chain(zip(draft.sample.under(heading), draft.holdings.each, strict=True), named)
    return {label_of(cell) for cell, held in pairs if held is not None and not isinstance(held, Cash)}


def _side_labels() -> dict[str, str]:
    return {"long": tr("Long"), "short": tr("Short"), "signed": tr("The size's own sign stands")}


def _signs_flag(draft: Draft) -> str:
    return tr("{flag} if the sizes' signs are right", flag=draft.flag("side"))


def _write_sides() -> str:
    return tr("Write buy or sell in a column headed side, and leave the rest out.")


def _listing(draft: Draft, label: str, meaning: str, code: str, column: Column | None = None) -> Choice:
    """An answer that adds a code to the sides, which are `column` if there are none yet."""

    def edit(block: Block) -> Block:
        own = block.columns.get("side") or column or Column()
        codes = {each: tuple(c for c in listed if c != code) for each, listed in own.codes.items()}
        codes[meaning] = (*codes.get(meaning, ()), code)
        return block.with_columns(side=replace(own, codes={each: texts for each, texts in codes.items() if texts}))

    return Choice(label, editing(draft.body, edit))


def with_statuses_asked(draft: Draft) -> Draft:
    """A status in an ignored column, or a sale there or in its heading that the table does not otherwise give."""
    if "side" in draft.chosen:
        return draft
    for heading in (*draft.ignored, *map(draft.body.heading, filter(draft.body.has, ("note", "product")))):
        values = draft.values(heading)
        texts = [cell for cell in values if isinstance(cell, str)] if len(values) <= _MOST_SCANNED else []
        if heading == draft.body.heading("product"):
            texts = [text for text in texts if not (product_named(text) or text.lower() in PRODUCTS)]
        is_group = has_term(heading, "groups") or has_term(heading, "tenors")
        found = [
            t
            for t in texts
            if not is_group and words_of_weight(t, False) and (status_of(t) or not has_own_sides(draft))
        ]
        if found := found or _ticks(draft, heading):
            text = tr(
                "{cells} under '{heading}' may mean a short, a loan or no position. What are those rows?",
                cells=quoted(found),
                heading=heading,
            )
            sides = coded(heading, {each: "short" if each in found else "signed" for each in draft.texts(heading)})
            choices = [skipping(heading, found), draft.choice(tr("Held as they stand"))]
            choices += [] if draft.body.has("side") else [draft.choice(tr("Short"), side=sides)]
            draft = draft.asking(text, choices, _signs_flag(draft), _write_sides())
    return draft


def _ticks(draft: Draft, heading: str) -> list[str]:
    """Under a heading that is itself a side or a status, as 공매도여부 or is_long is: the cells that mean no long."""
    name = re.sub("^is|(?:여부|일자?|date)$", "", squeeze(heading))
    side = "" if draft.context.is_trades or not side_of(name) or has_own_sides(draft) else side_of(name)
    cells = [cell for cell in draft.values(heading) if not is_missing(cell)] if side or status_of(name) else []
    if any(is_figure(cell) and not is_date(cell) and label_of(cell) not in ("0", "1") for cell in cells):
        return []  # amounts, such as the day's sales
    return [text for text in map(label_of, cells) if (text.casefold() in _NO) == (side == "long")]


def with_cash_flows_asked(draft: Draft) -> Draft:
    """Where nothing gives a side all trades are purchases, but not if cash goes both ways."""
    heading = draft.body.heading("value")
    if not draft.context.is_trades or not heading or has_own_sides(draft):
        return draft
    cash = draft.numbers(heading)
    if (cash > 0).any() and (cash < 0).any():
        text = tr("'{heading}' shows that some trades are sales, but no column says which.", heading=heading)
        return draft.asking(text, [], _signs_flag(draft), _write_sides())
    return draft


def with_titles_read(drafts: Sequence[Draft]) -> tuple[list[Draft], list[str]]:
    """Sides from the titles of sections or from a sheet's name, and the words there that mean nothing."""
    sections = [each for draft in drafts for body in draft.bodies for each in body.sections if each.entries]
    has_sales = any(_titled_side(each.texts)[0] == "short" for each in sections)
    read = [_with_sections(draft) if has_sales and not draft.body.has("side") else draft for draft in drafts]
    dismissed = [text for draft in read for text in _weighty_titles(draft) if _is_harmless(draft, text)]
    return list(map(_with_titles_asked, read)), dismissed


def _titled_side(texts: Sequence[str]) -> tuple[str, str]:
    """A section's side, and the title that gives it. Of several the last counts, as the others have no rows."""
    for text in reversed(texts):
        parts = [text, *(text.replace(mark, ":") for mark in "-/([|_" if len(text) <= 40)]
        sides = [side_of(part) for each in parts for part in each.split(":") if not text.startswith(("※", "*"))]
        is_of_tenors = re.search(r"\d ?(?:y|년)[^\d ]", text, re.IGNORECASE) and text.isascii()  # Short (0-3Y)
        if len(found := set(sides) - {""}) == 1 and not is_of_tenors and not any(map(status_of, tokens(text))):
            return found.pop(), text
        if len(text) < 12 and has_term(text, "held") and not words_of_weight(text):
            return "long", text
    return "", ""


def _with_sections(draft: Draft) -> Draft:
    """A title that gives no side, after one of sales, could be a part of those or their end."""
    if draft.chosen.get("side") == "":
        return draft
    found, unclear, is_short = dict[str, str](), [], False
    for section in (each for body in draft.bodies for each in body.sections if each.entries):
        side, title = _titled_side(section.texts)
        title = title or (section.texts[-1] if section.texts else "")
        unclear += [title] * (not side and is_short)
        found[title], is_short = side or ("" if is_short else "signed"), side == "short" or (not side and is_short)
    draft = draft.with_column("side", coded(SECTION, found))
    for title in dict.fromkeys(unclear):
        draft = _asking_about(
            draft, title, [_listing(draft, label, meaning, title) for meaning, label in _side_labels().items()]
        )
    return draft


def _asking_about(draft: Draft, title: str, choices: Sequence[Choice]) -> Draft:
    text = tr("'{title}' leaves it unclear whether its rows are long, short or not held. Which are they?", title=title)
    return draft.asking(text, choices, _signs_flag(draft), _write_sides())


def _weighty_titles(draft: Draft) -> dict[str, str]:
    """Each title or sheet's name that speaks of a sale or a status and is not read, with the column that it is of."""
    side = draft.block.columns.get("side", Column())
    declared = {code for codes in side.codes.values() for code in codes if side.column == SECTION}
    found = {text: SECTION for body in draft.bodies for each in body.sections for text in each.texts}
    found |= {body.page.sheet: SHEET for body in draft.bodies}
    return {
        text: column
        for text, column in found.items()
        if text not in declared and words_of_weight(text.replace("_", " "))
    }


def _is_harmless(draft: Draft, text: str) -> bool:
    """The table gives its own sides, or the title has no rows under it and says no more than a side."""
    is_empty = side_of(text) and not any(
        text in each.texts and each.entries for b in draft.bodies for each in b.sections
    )
    is_a_status = any(map(status_of, words_of_weight(text)))
    is_a_footer = bool(is_empty) and text != draft.body.page.sheet
    return "side" in draft.chosen or (not is_a_status and (has_own_sides(draft) or is_a_footer))


def _with_titles_asked(draft: Draft) -> Draft:
    for title, column in _weighty_titles(draft).items():
        if not _is_harmless(draft, title):
            rest = {each: "signed" for cell in draft.values(column) for each in str(cell or "").split("\n")[-1:]}
            choices = [dismissing(tr("Held as they stand"), title), skipping(column, [title])]
            choices += (
                [] if draft.body.has("side") else [_listing(draft, tr("Short"), "short", title, coded(column, rest))]
            )
            draft = _asking_about(draft, title, choices)
    return draft
