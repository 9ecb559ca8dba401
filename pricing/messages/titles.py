"""An instrument's name for people, where the name that formulas and files have for it is made of English words."""

import re

from pricing.messages import language, tr, tr_later

_WORDS = {
    "cash": tr_later("cash"),
    "term deposit": tr_later("term deposit"),
    "call loan": tr_later("call loan"),
}
_DATED = re.compile(
    r"(cash|term deposit|call loan|RP|IRS|OIS)(?:(?: from)? ([\d-]{10}))?(?: to ([\d-]{10}))?(?: at (\S+%))?"
)
_ON_A_BOND = {
    re.compile(r"borrowed (?P<bond>.+)"): tr_later("borrowed {bond}"),
    re.compile(r"Forward (?P<bond>.+) for (?P<delivery>\S+) at (?P<strike>\S+%)"): tr_later(
        "Forward {bond} for {delivery} at {strike}"
    ),
}


def title_of(name: str) -> str:
    """In English it is the name itself."""
    if language() == "en":
        return name
    if found := _DATED.fullmatch(name):
        word, start, end, rate = found.groups("")
        return " ".join(filter(None, [tr(_WORDS.get(word, word)), (start or end) and f"{start}~{end}", rate]))
    titles = (tr(title, **found.groupdict()) for form, title in _ON_A_BOND.items() if (found := form.fullmatch(name)))
    return next(titles, name)
