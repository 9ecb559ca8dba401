import csv
import io
import re

import pytest

from tests.addin.commands.book.one_day import FILES, write


@pytest.fixture
def one_day(tmp_path, monkeypatch):
    """The current folder holds the files of the manual's day."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        write(name, text)


@pytest.fixture
def run(ktb):
    """Gives the CSV's columns, with numbers as numbers, and standard error."""

    def cell(text):
        return float(text) if re.fullmatch(r"-?[\d.]+(e-?\d+)?", text) else text

    def run(*args, code=0):
        found, out, err = ktb(*args, "--format", "csv")
        assert found == code and "internal error" not in err, err
        return {label: list(map(cell, cells)) for label, *cells in zip(*csv.reader(io.StringIO(out)), strict=True)}, err

    return run
