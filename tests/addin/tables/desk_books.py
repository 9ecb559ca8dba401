"""The books of desk_books.txt, as the files that desks would have."""

import csv
import io
import re
from pathlib import Path

import openpyxl

from tests.addin.tables.book_cases import A, B, C

# The ISIN, face in 억, KRX's closing yield of 2024-01-04, and the dirty price and accrued interest for the next day
BONDS = {
    "A": (A, "KR103501GDC8", 300, 3.224, 10207.74584, 27.5273),
    "B": (B, "KR103501GD99", 150, 3.252, 10218.70109, 112.5),
    "C": (C, "KR103502GDC6", 100, 3.285, 10735.70253, 29.3033),
}
DEALT = {"A": 0.03234, "B": 0.03262}
_, *BOOKS = Path(__file__).with_name("desk_books.txt").read_text(encoding="utf-8").split("\n# ")
GUESSED = {book.split(": ")[1].partition(" =>")[0]: book for book in BOOKS if "=> guessed" in book}
BOOKS = [book for book in BOOKS if book not in GUESSED.values()]


def figure(match):
    name, isin, eok, ytm, dirty, accrued = BONDS[match[2]]
    prices = {"p": dirty, "c": dirty - accrued, "h": (dirty - accrued) / 100}
    amounts = {"f": 1e4, "v": dirty, "w": dirty - accrued, "a": accrued}
    return {
        "": name,
        "i": isin,
        "y": str(ytm),
        **{key: f"{price:.4f}" for key, price in prices.items()},
        **{key: f"{price * eok * 1e4:,.0f}" for key, price in amounts.items()},
    }[match[1]]


def content_of(text):
    title, text = re.fullmatch(r"(?:@([^\n]*)\n)?(.*)", re.sub(r"\$([a-z]?)([ABC])", figure, text), re.S).groups()
    rows = [line.split("|") for line in text.strip("\n").split("\n")]
    if not title and not any({"<", "^"} & set(row) for row in rows):
        csv.writer(lines := io.StringIO()).writerows(rows)
        return lines.getvalue()
    book, merged = openpyxl.Workbook(), {}
    sheet = book.active
    sheet.title = title or "Sheet"
    for line, row in enumerate(rows, start=1):
        for column, cell in enumerate(row, start=1):
            if cell in ("<", "^"):
                before = (line, column - 1) if cell == "<" else (line - 1, column)
                merged[next((first for first, last in merged.items() if last == before), before)] = line, column
            elif cell:
                value, _, code = cell.partition("~")
                number = re.fullmatch(r"[\d,]+(\.\d+)?", value)
                sheet.cell(line, column, float(value.replace(",", "")) if number else value).number_format = (
                    code or "General"
                )
    for (top, left), (bottom, right) in merged.items():
        sheet.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()
