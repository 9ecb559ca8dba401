"""The blotter sheet."""

from workbooks.book import Book


def add(book: Book) -> None:
    pass
