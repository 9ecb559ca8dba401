"""Korean treasury bond maths, free of Excel.

Units, everywhere in this package:

- Rates are decimals: 3.25% is 0.0325. A name that ends in `_bp` is in basis points.
- Bond prices are dirty, per 10,000 face: par on a coupon date is 10000.0. Futures prices are per 100: 105.36.
- Faces and values are won, negative when short. A DV01 is won per basis point, positive when long.
- Times and tenors are years. Dates are `datetime.date`, or arrays of `datetime64[D]`.

Each folder's `__init__` lists what is public:

>>> from datetime import date
>>> from pricing.bonds import dirty_price_from_yield, parse_bond
>>> round(dirty_price_from_yield(parse_bond("03-3"), date(2003, 7, 1), 0.0423), 2)
10361.61
"""

from pricing.errors import Impossible, Missing, PricingError, Unreadable

__all__ = ["Impossible", "Missing", "PricingError", "Unreadable"]
