"""A made-up fund of 5,000 rows in every product, read under one layout, beside a loop over QuantLib."""

import os
import tempfile
import time
import tracemalloc
from functools import cache
from unittest.mock import patch

import numpy as np
from pytest import approx

from addin import call
from addin.engine.memory import forgetting, results
from addin.tables.apply.books import holdings
from addin.tables.layout.store import save_layout
from addin.tables.text import instruments
from pricing.portfolio import KEY_TENORS
from tests.benchmarks.harness import Job
from tests.fund_peer import LAYOUT, TODAY, FundPeer, export, random_fund

ROWS, ISSUES, LIMIT_MB = 5_000, 1_200, 200


@cache
def fund(rows):
    held = random_fund(0, rows, ISSUES)
    return held, export(held)


def ours(rows=ROWS):
    with forgetting():
        return call("BOOK_RISK", fund(rows)[1], TODAY)[-1]


def first_sight():
    """As the first formula of a process finds it, with every name and every bond's terms still to be read."""
    holdings._remembered.cache_clear()
    instruments._reader.cache_clear()
    return ours()


def again():
    """As each of a sheet's formulas but the first finds it, and all of them when only the market has changed."""
    results.clear()
    with forgetting(False):
        return call("BOOK_RISK", fund(ROWS)[1], TODAY)[-1]


def with_the_layout(steps):
    """In a folder of desk data of its own."""

    def run():
        with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, KTB_DATA_DIR=folder):
            save_layout("fund", LAYOUT)
            yield from steps()

    return run


@with_the_layout
def jobs():
    peer = FundPeer(fund(ROWS)[0])

    def same_ladder(found, expected):
        assert found[3:14] == approx(expected, abs=0.003 * np.abs(expected).max())  # a bond's DV01 is the screens'

    def ladder():
        return peer.ladder(KEY_TENORS).sum(axis=0)

    yield Job("BOOK_RISK, a fund of 5,000 rows under a layout", "QuantLib, bumped", 20, ours, ladder, same_ladder)
    yield Job("The same, with none of its names seen before", "QuantLib, bumped", 0, first_sight, ladder, same_ladder)
    yield Job("The same, with the table read by an earlier formula", "QuantLib, bumped", 0, again, ladder, same_ladder)


def _seconds(rows):
    start = time.process_time()
    assert isinstance(ours(rows)[1], float)
    return time.process_time() - start


@with_the_layout
def limits():
    small, large = (min(_seconds(count) for _ in range(4)) for count in (ROWS, 10 * ROWS))
    tracemalloc.start()
    ours()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    line = f"The fund: {peak:.0f} MB (limit {LIMIT_MB}); ten times the rows take {large / small:.1f} times as long"
    yield line, peak < LIMIT_MB and large <= 10 * small
