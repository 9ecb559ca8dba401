"""`ktb report` on the last day of a year, with 500 positions a day, beside one `ktb pnl`. Each is a new process."""

import csv
import os
import subprocess
import sys
import tempfile
from datetime import date
from itertools import pairwise
from pathlib import Path

from addin.report.closes import walk
from addin.report.folder import Folder
from pricing.book.report import Group
from tests.report_desk import Desk
from tests.support import ROOT

POSITIONS, DAYS, MOST_TIMES, LIMIT_MB = 500, 250, 30, 300


def _run(*args):
    """Its CPU seconds, its peak memory in MB, and its table."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as out:
        command = [sys.executable, "-m", "addin", *map(str, args), "--format", "csv", "--strict"]
        process = subprocess.Popen(command, cwd=ROOT, stdout=out, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        assert not process.returncode, command
        out.seek(0)
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3, list(csv.DictReader(out))


def limits():
    yield _speed()
    yield _every_day()


def _every_day():
    """Too long for the tests, which compare a fortnight."""
    desk = Desk(date(2024, 12, 31), date(2025, 12, 31))
    with tempfile.TemporaryDirectory() as name:
        folder = Folder.open(desk.write(Path(name)))
        days = [step.pnl for step in walk(folder, folder.days)][1:]
    gap = max(
        abs(day.of(Group([] if fund == "total" else [fund]))[-1] - won)
        for day, ends in zip(days, pairwise(desk.closes), strict=True)
        for fund, won in desk.book_pnl(*ends).items()
    )
    return f"ktb report, each fund on each of {len(days)} days: within {gap:.2f} won of BOOK_PNL", gap < 0.01


def _speed():
    desk = Desk(date(2024, 12, 31), date(2025, 12, 31), companies=POSITIONS + 45)  # some are sold out
    first, last = (f"{each.day:%Y%m%d}" for each in desk.closes[-2:])
    with tempfile.TemporaryDirectory() as name:
        files = desk.write(Path(name)) / "in"
        pnl = [
            *("pnl", files / f"positions_{first}.csv", "--from", first, "--to", last, "--by", "fund"),
            *("--market", files / f"market_{first}.csv", "--market", files / f"market_{last}.csv"),
            *("--trades", files / f"trades_{last}.csv", "--closing", files / f"positions_{last}.csv"),
            *("--funding", "2.7%"),
        ]
        before, (seconds, peak, report), *after = (
            _run(*pnl),
            _run("report", name, "--date", last),
            _run(*pnl),
            _run(*pnl),
        )
    one_day = sorted(each[0] for each in (before, *after))[1]
    assert abs(float(report[-1]["pnl"]) - float(before[2][-1]["total"])) < 0.01
    assert abs(float(report[-1]["ytd"]) - desk.ledger(date.min, date.max)["total"]) < 1
    days, rows = len(desk.closes), len(desk.positions(desk.closes[-1])) - 1
    times = seconds / one_day * DAYS / days  # no Korean year has quite that many business days
    line = (
        f"ktb report, {days} days of {rows} positions: {seconds:.1f} s, against {one_day:.2f} s for one ktb pnl. "
        f"For {DAYS} days that is {times:.1f} times as long (limit {MOST_TIMES}); {peak:.0f} MB (limit {LIMIT_MB})"
    )
    return line, times < MOST_TIMES and peak < LIMIT_MB
