"""Words for people in place of the labels that formulas and CSV files have, which are the same in every language."""

from pricing.messages import language, tr, tr_later
from pricing.messages.titles import title_of

_HEADINGS = (
    *(tr_later("Group"), tr_later("Subgroup"), tr_later("Instrument"), tr_later("Bond"), tr_later("Kind")),
    *(tr_later("Quantity"), tr_later("Face"), tr_later("Contracts"), tr_later("Yield"), tr_later("Price")),
    *(tr_later("Clean"), tr_later("Accrued"), tr_later("Source"), tr_later("Note"), tr_later("Error")),
    *(tr_later("Value"), tr_later("Duration"), tr_later("Convexity"), tr_later("DV01")),
    *(tr_later("VaR"), tr_later("ES"), tr_later("Worst"), tr_later("Worst date")),
    *(tr_later("Tenor"), tr_later("Trades"), tr_later("Before"), tr_later("After"), tr_later("Change")),
    *(tr_later("Date"), tr_later("Coupon"), tr_later("Principal"), tr_later("Total")),
    *(tr_later("Carry"), tr_later("Level"), tr_later("Curve"), tr_later("Spread")),
    *(tr_later("Trading"), tr_later("Funding")),
    *(tr_later("Strategy"), tr_later("Mean"), tr_later("Excess"), tr_later("Stdev")),
    *(tr_later("Sharpe"), tr_later("Turnover")),
    *(tr_later("Name"), tr_later("Issue"), tr_later("Maturity"), tr_later("Frequency"), tr_later("Contract")),
    *(tr_later("Product"), tr_later("Sector"), tr_later("Status"), tr_later("Origin"), tr_later("Market")),
)
KINDS = {
    "bond": tr_later("Cash bond"),
    "future": tr_later("Future"),
    "swap": tr_later("Swap"),
    "cash": tr_later("Cash"),
    "repo": tr_later("Repo"),
    "deposit": tr_later("Deposit"),
    "floater": tr_later("Floater"),
    "paper": tr_later("Paper"),
    "borrowed": tr_later("Borrowed bond"),
    "forward": tr_later("Forward"),
    "other": tr_later("Other"),
}
_CELLS = {
    "kind": KINDS,
    "source": {
        "market": tr_later("market quote"),
        "curve": tr_later("curve"),
        "sector": tr_later("sector's curve"),
        "yield": tr_later("own yield"),
        "price": tr_later("own price"),
        "irs": tr_later("IRS curve"),
        "ois": tr_later("OIS curve"),
        "cash": tr_later("cash"),
        "margin": tr_later("discount margin"),
        "accrued": tr_later("principal and interest"),
        "borrowed": tr_later("borrowed"),
        "stated": tr_later("stated valuation"),
        "maturing": tr_later("maturing"),
        "settled": tr_later("settled"),
        "closed": tr_later("closed out"),
    },
    "trades": {"before": tr_later("Before"), "change": tr_later("Change"), "after": tr_later("After")},
}
_TOTALS = {"total": tr_later("Total"), "total (incomplete)": tr_later("Total (incomplete)")}
_CELLS |= {"bond": _TOTALS, "group": _TOTALS, "subgroup": {"total": tr_later("Subtotal")}}
_NAMES = ("bond", "instrument")
_HEADING_OF = {word.lower().replace(" ", "_"): word for word in _HEADINGS}


def heading_caption(label: str) -> str | None:
    """A heading's translation, or None where the label needs none, as in English."""
    return _if_translated(_HEADING_OF.get(label))


def cell_caption(label: str, cell: str) -> str:
    """A cell's translation, an instrument's title, or else the cell itself."""
    return _if_translated(_CELLS.get(label, {}).get(cell)) or (title_of(cell) if label in _NAMES else cell)


def _if_translated(word: str | None) -> str | None:
    return tr(word) if word and language() != "en" else None
