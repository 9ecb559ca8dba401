import pytest

from tests.support import serial, value


@pytest.mark.parametrize(
    ("trade", "days", "settle"),
    [
        ("2024-01-04", None, "2024-01-05"),
        ("2025-06-02", 1, "2025-06-04"),
        ("2026-06-02", 1, "2026-06-04"),
        ("2026-07-16", 1, "2026-07-20"),
        ("2026-09-23", 1, "2026-09-28"),
        ("2026-04-30", 1, "2026-05-04"),
        ("2026-12-30", 1, "2026-12-31"),
        ("2026-01-09", 0, "2026-01-09"),
        ("2026-01-10", 0, "2026-01-12"),
        ("2026-01-12", -1, "2026-01-09"),
    ],
)
def test_settlement_dates(trade, days, settle):
    assert value("KTB_SETTLE", trade, days) == serial(settle)
