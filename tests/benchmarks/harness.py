"""Times a job beside its peer, turn about, so that the machine's load falls on both alike."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple


class Job(NamedTuple):
    name: str
    peer_name: str
    target: float
    """The least ratio of the peer's time to ours."""
    ours: Callable[[], Any]
    peer: Callable[[], Any]
    check: Callable[[Any, Any], None]
    """Asserts that our result and the peer's agree."""


class Timing(NamedTuple):
    ours: float
    peer: float
    peak_bytes: int


def _seconds_a_call(function, calls):
    gc.collect()
    start = time.perf_counter()
    for _ in range(calls):
        function()
    return (time.perf_counter() - start) / calls


def _warm_up(function):
    start = time.perf_counter()
    result = function()
    return result, time.perf_counter() - start


def measure(job, rounds=15, slice_seconds=0.15, budget_seconds=20):
    """The round with the median ratio, after a first call whose answers are compared."""
    (ours, _), (peer, peer_seconds) = _warm_up(job.ours), _warm_up(job.peer)
    job.check(ours, peer)
    our_calls = max(1, int(slice_seconds / _seconds_a_call(job.ours, 1)))
    peer_calls = max(1, int(slice_seconds / peer_seconds))
    rounds = max(3, min(rounds, int(budget_seconds / peer_seconds)))
    pairs = [(_seconds_a_call(job.ours, our_calls), _seconds_a_call(job.peer, peer_calls)) for _ in range(rounds)]
    median = sorted(pairs, key=lambda pair: pair[1] / pair[0])[rounds // 2]
    tracemalloc.start()
    job.ours()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Timing(*median, peak)
