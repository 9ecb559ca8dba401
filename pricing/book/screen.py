"""What a dealer's screen shows beside a book's values: clean prices, durations, and their averages."""

import math

import numpy as np

from pricing.book.marked import MarkedBook
from pricing.market.marks import RowNotes, Source
from pricing.numeric import BASIS_POINT
from pricing.portfolio.risk import weighted_totals
from pricing.products.priced import Screen
from pricing.products.registry import by_product


def screen_of(book: MarkedBook) -> Screen:
    screen, yields = Screen.blank(len(book.positions)), book.marks.yields
    for product, rows in by_product(book.positions, RowNotes(problems=dict(book.marks.problems))):
        if len(rows := rows[~np.isnan(yields[rows.at])]):
            for column, figures in zip(screen, product.screen(rows, yields[rows.at], book.day), strict=True):
                column[rows.at] = figures
    used = np.divide(
        book.dv01s, book.marks.values * BASIS_POINT, out=screen.duration.copy(), where=book.marks.values != 0
    )
    is_stated = (book.marks.sources == Source.STATED) | (np.abs(used - screen.duration) > 1e-6)
    screen.duration[is_stated], screen.convexity[is_stated] = used[is_stated], np.nan
    return screen


def screen_total(book: MarkedBook, screen: Screen) -> dict[str, float]:
    """The totals of the rows that did not fail, with NaN where a figure would be meaningless.

    A book of bonds has KTB_PORTFOLIO's averages. Any other has only a duration: its DV01, with hedges, over its value.
    """
    marks, rows = book.marks, ~np.isnan(screen.clean)
    total = {"face": math.fsum(book.positions.quantities[rows]) if rows.any() else math.nan}
    value, dv01 = float(np.nansum(marks.values)), math.nan if marks.unmeasured else float(np.nansum(book.dv01s))
    if (
        rows.any()
        and not np.nan_to_num(np.abs(marks.values))[~rows].any()
        and not np.nan_to_num(book.dv01s)[~rows].any()
    ):
        columns = marks.values, screen.duration, screen.convexity, book.dv01s, marks.yields
        totals = weighted_totals(*(each[rows] for each in columns), is_real=np.isnan(screen.nominal_yield[rows]))
        return total | dict(zip(("value", "duration", "convexity", "dv01", "yield"), totals, strict=True))
    is_funded = rows.any() and abs(value) > 0.1 * np.nansum(np.abs(marks.values))
    return total | {"value": value, "dv01": dv01, "duration": dv01 / value / BASIS_POINT if is_funded else math.nan}
