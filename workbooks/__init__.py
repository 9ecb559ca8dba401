"""What each sheet looks like: inputs, formulas as text, formats, charts and the sample market.

A `Book` is handed a function that evaluates formulas, so that every formula is saved with its value.
"""

from workbooks.book import Book, Evaluate
from workbooks.ranges import Call, Range
from workbooks.sheet import Sheet

__all__ = ["Book", "Call", "Evaluate", "Range", "Sheet"]
