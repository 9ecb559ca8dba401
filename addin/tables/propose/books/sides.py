"""Which positions are short, which rows are not held, and what product each is. Only the vocabulary can say."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, product

from addin.cells.labels import is_missing, label_of
from addin.tables.apply.body import Section
from addin.tables.layout.roles import PRODUCTS
from addin.tables.layout.value import SECTION, SHEET, Block, Column
from addin.tables.propose.draft import Draft, coded, titles_of
from addin.tables.propose.proposal import Choice, dismissing, editing, skipping
from addin.tables.text.dates import is_date
from addin.tables.text.figures import is_figure
from addin.tables.text.instruments import instrument_in
from addin.tables.text.kinds import quoted
from addin.tables.text.units import squeeze
from addin.tables.vocabulary.terms import (
    has_term,
    meanings,
    product_named,
    sales_and_statuses,
    side_of,
    status_of,
    tokens,
)
from addin.tables.vocabulary.terms import section as vocabulary
from pricing.bonds import Bond
from pricing.book import Cash
from pricing.messages import tr, tr_later
from pricing.products.identity import is_told_by_words

_MOST_CODES = 40
_MOST_SCANNED = 2000
_NO = ("0", "n", "no", "false")
_UNCLEAR_TITLE = tr_later("'{title}' leaves it unclear whether its rows are long, short or not held. Which are they?")


def has_own_sides(draft: Draft) -> bool:
    """Whether a column or a bond's sign gives sides. A negative future, loan or cash balance does not."""
    if draft.chosen.get("side") == "" or draft.has("side") or draft.body.size in ("long", "short"):
        return True
    is_in_sample = any((draft.numbers(heading) < 0).any() for heading in draft.negatives)
    return is_in_sample or any(isinstance(instrument_in(name), Bond) for name in chain(*draft.negatives.values()))


def with_products(draft: Draft) -> Draft:
    """A column is of products if it is headed so, or if it names one that an instrument's name cannot tell."""
    usual = vocabulary("usual_products")["codes"].split()
    if heading := draft.heading("product"):
        found = {text: _product_of(text) or "named" for text in (*draft.texts(heading), *usual)}
        return draft.with_column("product", coded(heading, found))
    for heading in draft.ignored:
        if "product" in draft.chosen or has_term(heading, "groups") or len(draft.values(heading)) > _MOST_CODES:
            continue
        texts = draft.texts(heading)
        if any(map(product_named, texts)) and "long" not in map(side_of, texts):
            found = {text: product_named(text) or "named" for text in (*texts, *usual)}
            return draft.with_column("product", coded(heading, found))
    return draft


def _product_of(text: str) -> str:
    return product_named(text) or (text.lower() if text.lower() in PRODUCTS else "")


def with_side_column(draft: Draft) -> Draft:
    """The column that is headed so, or else one whose cells are sides."""
    if draft.chosen.get("side") == "":
        return draft
    if (heading := draft.heading("side")) and draft.texts(heading) != [""]:
        return _with_codes(draft, heading)
    draft = draft.without("side")
    found = [heading for heading in _ignored_or(draft, "note", "sector") if _is_of_sides(draft, heading)]
    with_sales = [heading for heading in found if "short" in _meanings(draft, heading).values()]
    if len(with_sales) > 1 and len({_short_rows(draft, heading) for heading in with_sales}) > 1:
        choices = [draft.choice(each, side=coded(each, _meanings(draft, each))) for each in with_sales]
        text = tr("{columns} could each be the {role}. Which is it?", columns=quoted(with_sales), role="side")
        return draft.asking(text, choices, draft.flag("side", with_sales[0]))
    if with_sales:
        return _with_codes(draft, with_sales[0])
    products = draft.heading("product")
    if sales := [text for text in draft.texts(products) if side_of(text) == "short"]:  # such as 차입매도
        return draft.with_column("side", _short_where(draft, products, sales))
    return _with_codes(draft, found[0]) if found else draft


def _ignored_or(draft: Draft, *roles: str) -> list[str]:
    """The ignored headings, and those of the roles."""
    return [*draft.ignored, *(draft.heading(role) for role in roles if draft.has(role))]


def _short_where(draft: Draft, heading: str, sales: Sequence[str]) -> Column:
    """Sides in which those texts are short, and the others leave the size's own sign."""
    return coded(heading, {text: "short" if text in sales else "signed" for text in draft.texts(heading)})


def _short_rows(draft: Draft, heading: str) -> tuple[bool, ...]:
    meaning_of = _meanings(draft, heading)
    return tuple(meaning_of[label_of(cell)] == "short" for cell in draft.body.under(heading))


def _is_of_sides(draft: Draft, heading: str) -> bool:
    """By its cells, whatever its heading. Letters and signs count only outside a column of groups."""
    if len(draft.values(heading)) > _MOST_CODES or has_term(heading, "tenors"):
        return False
    texts = [text for text in draft.texts(heading) if text]
    words = {_side_among(text, texts, heading) for text in texts}
    if heading == draft.heading("note"):
        return "short" in words and "" not in words and "" not in draft.texts(heading) and not has_own_sides(draft)
    if "short" in words:
        return True
    if words == {"long"}:
        return not has_own_sides(draft)
    if has_term(heading, "groups"):
        return False
    letters = {meanings("letters").get(text.casefold(), "") for text in texts}
    may_be = has_term(heading, "may_be_sides") and not has_own_sides(draft)
    if letters == {"long", "short"} and set(texts) != {"1", "-"}:
        return not any(map(is_figure, texts)) or not (draft.numbers(draft.heading(draft.body.size)) < 0).any()
    if letters == {"short"} and not has_own_sides(draft):
        return may_be or any(text.isalpha() for text in texts)
    are_codes = len(texts) == 2 and {text.lstrip("0") for text in texts} == {"1", "2"}
    return may_be and (are_codes or "long" in words)


def _side_among(text: str, texts: Sequence[str], heading: str) -> str:
    """The side that a text gives. 특별매수 gives one only beside 특별매도, where the other word cannot matter."""
    for own, other in (("매수", "매도"), ("매도", "매수")):
        is_paired = text.endswith(own) and text.replace(own, other) in texts
        if is_paired and not has_term(heading, "groups") and not product_named(text):
            return side_of(text) or side_of(own)
    return side_of(text)


def _meanings(draft: Draft, heading: str) -> dict[str, str]:
    """What each distinct text of a column of sides means, and "" where the vocabulary cannot say."""
    texts, is_headed = draft.texts(heading), heading in draft.candidates.get("side", ())
    words = {text: _side_among(text, texts, heading) for text in texts}
    has_codes = any(text.isdigit() and text != "1" for text in texts)  # 1 is a sale in KRX's codes
    letters = {} if has_codes or has_term(heading, "groups") else meanings("letters")
    found = {text: words[text] or letters.get(text.casefold(), "") for text in texts}
    if "long" not in found.values() and not is_headed and "short" not in words.values():
        found = dict.fromkeys(texts, "")  # S alone may stand for anything
    if "-" in found and ("long" not in found.values() or any(words.values())):
        found["-"] = ""
    has_only_sales = not is_headed and set(found.values()) == {"short", ""}
    marks_only_sales = has_only_sales and is_missing(draft.body.under(heading)[0])  # and leaves the rest blank
    for text in texts:
        is_neutral = has_term(heading, "groups") or (len(text) < 6 and has_term(text, "held") and not status_of(text))
        if not found[text] and ((is_neutral and text) or (marks_only_sales and is_missing(text or None))):
            found[text] = "signed"
    return found


def _with_opposites(found: dict[str, str]) -> dict[str, str]:
    """Where only one side occurs, a word such as 장외매수 brings 장외매도 with it. A code such as B brings nothing."""
    if {"long", "short"} <= set(found.values()):
        return found
    pairs = [pair.split("/") for pair in vocabulary("opposite_sides")["pairs"].split()]
    pairs += [pair[::-1] for pair in pairs]
    swaps = product(filter(side_of, found), pairs, (str.lower, str.title, str.upper))
    others = [text.replace(case(own), case(other)) for text, (own, other), case in swaps]
    return found | {text: side_of(text) for text in others if side_of(text) and text not in found}


def _with_codes(draft: Draft, heading: str) -> Draft:
    """A text that the vocabulary lacks is a question, unless only cash or rows that fail anyway have it."""
    found = _with_opposites(_meanings(draft, heading))
    draft = draft.with_column("side", coded(heading, found))
    needed = _beside_instruments(draft, heading) if "" in found.values() else set()
    for text, side in found.items():
        if text and not side and text in needed and not text.startswith("#"):
            question = tr("What does '{text}' under '{heading}' mean?", text=text, heading=heading)
            draft = _asking(draft, question, [*_each_side(draft, text), skipping(heading, [text])])
    if "side" in draft.chosen or not has_term(heading, "other_party"):
        return draft
    opposite = {text: {"long": "short", "short": "long"}.get(side, side) for text, side in found.items()}
    choices = [draft.choice(tr("Ours")), draft.choice(tr("The other party's"), side=coded(heading, opposite))]
    question = tr_later("'{heading}' may be the other party's side, and so the opposite of ours. Whose is it?")
    return _asking(draft, tr(question, heading=heading), choices, draft.flag("side", heading))


def _beside_instruments(draft: Draft, heading: str) -> set[str]:
    """The texts on the rows that hold anything but cash. Beyond the sample, only a name can show that."""
    pairs = list(zip(draft.sample.under(heading), draft.holdings.each, strict=True))
    named = set(zip(draft.body.under(heading), draft.body.keys, strict=True))
    pairs += [(cell, instrument_in(name)) for cell, name in named]
    return {label_of(cell) for cell, held in pairs if held is not None and not isinstance(held, Cash)}


def _asking(draft: Draft, text: str, choices: Sequence[Choice], flag: str = "") -> Draft:
    flag = flag or tr("{flag} if the sizes' signs are right", flag=draft.flag("side"))
    return draft.asking(text, choices, flag, tr("Write buy or sell in a column headed side, and leave the rest out."))


def _each_side(draft: Draft, code: str) -> list[Choice]:
    labels = {"long": tr("Long"), "short": tr("Short"), "signed": tr("The size's own sign stands")}
    return [_listing(draft, label, side, code) for side, label in labels.items()]


def _listing(draft: Draft, label: str, side: str, code: str, column: Column | None = None) -> Choice:
    """An answer that adds a code to the sides, which are `column` if there are none yet."""

    def edit(block: Block) -> Block:
        own = block.columns.get("side") or column or Column()
        codes = {each: tuple(text for text in texts if text != code) for each, texts in own.codes.items()}
        codes[side] = (*codes.get(side, ()), code)
        return block.with_columns(side=replace(own, codes={each: texts for each, texts in codes.items() if texts}))

    return Choice(label, editing(draft.body, edit))


def with_statuses_asked(draft: Draft) -> Draft:
    """Asks about a status in an ignored column, or a sale there that the table does not otherwise give."""
    text = tr_later("{cells} under '{heading}' may mean a short, a loan or no position. What are those rows?")
    for heading in _ignored_or(draft, "note", "product"):
        if "side" not in draft.chosen and (found := _statuses(draft, heading) or _ticks(draft, heading)):
            choices = [skipping(heading, found), dismissing(tr("Held as they stand"), heading)]
            if not draft.has("side"):
                choices.append(draft.choice(tr("Short"), side=_short_where(draft, heading, found)))
            draft = _asking(draft, tr(text, cells=quoted(found), heading=heading), choices)
    return draft


def _statuses(draft: Draft, heading: str) -> list[str]:
    values = draft.values(heading)
    if len(values) > _MOST_SCANNED or has_term(heading, "groups") or has_term(heading, "tenors"):
        return []
    texts = [cell for cell in values if isinstance(cell, str)]
    deals = []
    if heading == draft.heading("product"):
        texts = [text for text in texts if not _product_of(text)]
        deals = list(filter(is_told_by_words, texts))
    return deals + [
        text for text in texts if sales_and_statuses(text, False) and (status_of(text) or not has_own_sides(draft))
    ]


def _ticks(draft: Draft, heading: str) -> list[str]:
    """The cells of rows that are not long, where the heading is a side or a status, as 공매도여부 or is_long is."""
    name = re.sub("^is|(?:여부|일자?|date)$", "", squeeze(heading))
    side = side_of(name)
    if side and (draft.context.is_trades or has_own_sides(draft)):
        side = ""
    cells = [cell for cell in draft.values(heading) if not is_missing(cell)] if side or status_of(name) else []
    if any(is_figure(cell) and not is_date(cell) and label_of(cell) not in ("0", "1") for cell in cells):
        return []  # amounts, such as the day's sales
    return [text for text in map(label_of, cells) if (text.casefold() in _NO) == (side == "long")]


def with_cash_flows_asked(draft: Draft) -> Draft:
    """Where nothing gives a side all trades are purchases, but not if cash goes both ways."""
    if draft.context.is_trades and (heading := draft.heading("value")) and not has_own_sides(draft):
        cash = draft.numbers(heading)
        if (cash > 0).any() and (cash < 0).any():
            text = tr("'{heading}' shows that some trades are sales, but no column says which.", heading=heading)
            return _asking(draft, text, [])
    return draft


def with_titles_read(drafts: Sequence[Draft]) -> tuple[list[Draft], list[str]]:
    """Takes sides from the titles of sections or from a sheet's name, and lists the titles that mean nothing."""
    if any(_titled_side(section.texts)[0] == "short" for draft in drafts for section in _sections(draft)):
        drafts = list(map(_with_sections, drafts))
    dismissed = [text for draft in drafts for text in _unread_titles(draft) if _is_harmless(draft, text)]
    return list(map(_with_titles_asked, drafts)), dismissed


def _sections(draft: Draft) -> list[Section]:
    return [section for body in draft.bodies for section in body.sections if section.entries]


def _titled_side(texts: Sequence[str]) -> tuple[str, str]:
    """A section's side, and the title that gives it. Of several the last counts, as the others have no rows."""
    for text in reversed(texts):
        marks = ":-/([|_" if len(text) <= 40 else ":"
        sides = {side_of(part) for mark in marks for part in text.replace(mark, ":").split(":")} - {""}
        is_of_tenors = re.search(r"\d ?y[^\d ]", text, re.IGNORECASE) and text.isascii()  # Short (0-3Y)
        is_a_remark = text.startswith(("※", "*")) or any(map(status_of, tokens(text)))
        if len(sides) == 1 and not is_of_tenors and not is_a_remark:
            return sides.pop(), text
        if len(text) < 12 and has_term(text, "held") and not sales_and_statuses(text):
            return "long", text
    return "", texts[-1] if texts else ""


def _with_sections(draft: Draft) -> Draft:
    """A title that gives no side, after one of sales, could be a part of those or their end, and so is a question."""
    if draft.has("side") or draft.chosen.get("side") == "":
        return draft
    found, unclear, follows_sales = dict[str, str](), [], False
    for section in _sections(draft):
        side, title = _titled_side(section.texts)
        if side or not follows_sales:
            found[title], follows_sales = side or "signed", side == "short"
        else:
            found[title] = ""
            unclear.append(title)
    draft = draft.with_column("side", coded(SECTION, found))
    for title in dict.fromkeys(unclear):
        draft = _asking(draft, tr(_UNCLEAR_TITLE, title=title), _each_side(draft, title))
    return draft


def titles_of_sides(draft: Draft) -> set[str]:
    """The titles that the draft reads as sides."""
    return set(chain(*draft.block.columns["side"].codes.values())) if draft.heading("side") == SECTION else set()


def _unread_titles(draft: Draft) -> dict[str, str]:
    """Each title or sheet's name that speaks of a sale or a status and is not read, with the column that it is of."""
    found = dict.fromkeys(titles_of(*draft.bodies), SECTION) | {body.page.sheet: SHEET for body in draft.bodies}
    read = titles_of_sides(draft)
    return {text: found[text] for text in found if text not in read and sales_and_statuses(text.replace("_", " "))}


def _is_harmless(draft: Draft, text: str) -> bool:
    """The table gives its own sides, or the title has no rows under it and says no more than a side."""
    has_rows = text == draft.body.page.sheet or any(text in section.texts for section in _sections(draft))
    is_a_status = any(map(status_of, sales_and_statuses(text)))
    is_a_footer = bool(side_of(text)) and not has_rows
    return "side" in draft.chosen or (not is_a_status and (has_own_sides(draft) or is_a_footer))


def _with_titles_asked(draft: Draft) -> Draft:
    for title, column in _unread_titles(draft).items():
        if not _is_harmless(draft, title):
            choices = [dismissing(tr("Held as they stand"), title), skipping(column, [title])]
            if not draft.has("side"):
                last_lines = {str(cell or "").split("\n")[-1]: "signed" for cell in draft.values(column)}
                choices.append(_listing(draft, tr("Short"), "short", title, coded(column, last_lines)))
            draft = _asking(draft, tr(_UNCLEAR_TITLE, title=title), choices)
    return draft
