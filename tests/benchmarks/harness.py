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


def measure(job, rounds=7, slice_seconds=0.1, budget_seconds=15):
    """The best of some rounds for each side, after a first call whose answers are compared."""
    (ours, _), (peer, peer_seconds) = _warm_up(job.ours), _warm_up(job.peer)
    job.check(ours, peer)
    our_calls = max(1, int(slice_seconds / _seconds_a_call(job.ours, 1)))
    peer_calls = max(1, int(slice_seconds / peer_seconds))
    our_times, peer_times = [], []
    for _ in range(rounds):
        our_times.append(_seconds_a_call(job.ours, our_calls))
        if len(peer_times) < 2 or sum(peer_times) < budget_seconds:
            peer_times.append(_seconds_a_call(job.peer, peer_calls))
    tracemalloc.start()
    job.ours()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Timing(min(our_times), min(peer_times), peak)
