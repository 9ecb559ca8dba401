"""Cash and margin, which is worth its amount and earns nothing."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from pricing.bonds import IssueTable
from pricing.bonds.spelling import compact
from pricing.market import Day, StaticData
from pricing.market.descriptions import Description
from pricing.market.marks import Source
from pricing.products.priced import Priced
from pricing.products.product import Product
from pricing.products.rows import Dealt, Rows

_NAMES = re.compile(
    r"(?:KRW|원화)?(?:CASH|DEPOSITS?|현금|예금|보통예금|당좌예금|MMDA|현금성자산|현금및(?:기타|현금성자산)|미수(?:금|이자|수익)"
    r"|(?:선물|위탁|증권금융){0,2}(?:증거금|예수금|예치금)|(?:고유|은행)계정대|(?:FUTURES)?MARGIN)(?:\(?(?:KRW|원화?)\)?)?"
)


@dataclass(frozen=True)
class Cash:
    """Won that can be withdrawn at any time. It has no terms, earns nothing, and a row's quantity is its amount."""

    def __str__(self) -> str:
        return "cash"


CASH = Cash()


class CashProduct(Product[Cash]):
    name, terms, point_value = "cash", Cash, 0.0

    def parse(self, text: str, issues: IssueTable | None) -> Cash | None:
        return CASH if _NAMES.fullmatch(compact(text)) else None

    def from_row(self, row: Description, static: StaticData) -> Cash:
        return CASH

    def quantity(self, terms: Cash, row: Description, size: float, value: float, day: date | None) -> float:
        """Lists often give cash a valuation and no size."""
        return value if (size == 0 or math.isnan(size)) and not math.isnan(value) else size

    def mark(self, rows: Rows[Cash], day: Day) -> Priced:
        priced = Priced.blank(rows.quantities)
        priced.values[:], priced.sources[:] = rows.quantities, Source.CASH
        return priced

    def explains_change(self, terms: Cash, expected: float, found: float, start: Day, end: Day) -> bool:
        """Cash always reconciles, since every settlement, coupon and margin call moves it."""
        return True

    def trade_cost(
        self, trades: Rows[Cash], dates: Sequence[date], settles: Sequence[date | None], static: StaticData
    ) -> Dealt:
        return Dealt.blank(dates)._replace(costs=trades.quantities)
