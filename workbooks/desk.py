"""The desk workbook that `ktb demo` writes."""

from workbooks.book import Book, Evaluate
from workbooks.sheets import blotter, bonds, portfolio


def desk_book(evaluate: Evaluate) -> Book:
    book = Book(evaluate)
    for subject in (bonds, blotter, portfolio):
        subject.add(book)
    return book
