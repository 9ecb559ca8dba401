"""Editing a report's folder, and reading what the report gives."""

import csv
import io

import openpyxl


def limit(group, measure, most):
    return f'[[limit]]\ngroup = "{group}"\nmeasure = "{measure}"\nmax = {most}\n'


def by_group(out):
    rows = csv.DictReader(io.StringIO(out))
    return {
        row.pop("group"): {label: cell and (cell if cell == "#N/A" else float(cell)) for label, cell in row.items()}
        for row in rows
    }


def sheet_rows(path, name):
    rows = openpyxl.load_workbook(path)[name].iter_rows(values_only=True)
    return [cells for row in rows if (cells := [cell for cell in row if cell is not None])]


def edit(path, old, new):
    text = path.read_text(encoding="utf-8-sig")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
