"""The desk workbook that `ktb demo` writes."""

from workbooks.book import Book, Evaluate
from workbooks.sheets import blotter, bonds, butterfly, curve, futures, hedge, history, portfolio, start, swaps


def desk_book(evaluate: Evaluate) -> Book:
    book = Book(evaluate)
    for subject in (start, bonds, blotter, curve, history, butterfly, swaps, futures, hedge, portfolio):
        subject.add(book)
    start.fill(book)
    return book
