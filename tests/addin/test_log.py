"""The log of faults stays small, and is never a fault itself."""

from addin import log


def test_the_log_is_limited_in_size_and_keeps_the_latest(monkeypatch):
    monkeypatch.setattr(log, "MAX_LOG_BYTES", 5000)
    for number in range(100):
        try:
            raise ValueError(f"국고 {number} " + "x" * (100_000 if number == 98 else 0))
        except ValueError:
            assert log.log_fault("a test") == f"see {log.log_path()}"
    assert sum(path.stat().st_size for path in log.log_path().parent.iterdir()) <= 2 * 5000
    assert "국고 99" in log.log_path().read_text(encoding="utf-8")


def test_a_log_that_cannot_be_written_is_no_second_failure(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("KTB_LOG_DIR", str(tmp_path / "file"))
    assert log.log_fault("a test") == "the log could not be written"
    assert capsys.readouterr() == ("", "")
