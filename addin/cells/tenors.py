"""A KTB's tenor in its plainest spellings."""

import re
from contextlib import suppress

from pricing.dates import parse_tenor
from pricing.errors import PricingError

_LONGEST = 50
_PLAIN_WORDS = re.compile(
    r"국고채권|국고채|국고|국채|ktbs?|korea(?:n)?(?: treasury| government)?(?: bonds?)?|treasury(?: bonds?)?"
    r"|한국|최종호가|유통|수익률|금리|평균|종가|민평|만기|연리|연%|%|원자료|일별|월별|시가평가|기준"
    r"|yields?|ytm|rates?|average|avg|close|last|mid|par|pct|percent|decimal|\bbps?\b|[\s_()\[\],:/-]"
)


def ktb_tenor(label: str) -> float | None:
    """The years, if the label is a tenor.

    No stored bond may have such a name, so a word added to `_PLAIN_WORDS` could make a desk's stored issues unreadable.
    """
    with suppress(PricingError):
        years = parse_tenor(_PLAIN_WORDS.sub("", label.casefold()))
        return years if 0 < years <= _LONGEST else None
    return None
