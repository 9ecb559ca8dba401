from datetime import date

import pytest

from addin.desk import in_force


@pytest.fixture(autouse=True)
def no_file_is_old(monkeypatch):
    monkeypatch.setattr(in_force, "today", lambda: date(2020, 1, 6))
