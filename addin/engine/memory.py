"""Slow results, kept by what they came from. Excel's function wizard runs a formula again at every keystroke."""

import hashlib
import io
import pickle
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from time import perf_counter
from types import MappingProxyType
from typing import Any, TypeVar, cast

from addin.cells.results import Rows
from addin.cells.text import serial_zero
from addin.desk import in_force
from addin.engine.declaration import Formula
from addin.files.pages import Page
from pricing.caching import ByteCache
from pricing.messages import language

MAX_BYTES = 32_000_000

_WORTH_KEEPING = 2e-4  # seconds
_BYTES_A_KEY = 300

Table = TypeVar("Table")

results: ByteCache[bytes] = ByteCache(MAX_BYTES)
tables: ByteCache[object] = ByteCache(MAX_BYTES // 2)
_is_on = ContextVar("is_on", default=True)
_digests = ContextVar[Mapping[str, bytes]]("digests", default=MappingProxyType({}))
"""Of each argument of the formula that is running, by its label."""


def remembered(formula: Formula, given: Sequence[Any], work: Callable[[Formula, Sequence[Any]], Rows]) -> Rows:
    """What `work` gives. A result is kept as bytes, so that its size is known and no caller can change it."""
    if not _is_on.get():
        return work(formula, given)
    try:
        digests = tuple(map(_digest, given))
        key = formula, digests, _surroundings()
    except Exception:  # the call itself will say what is wrong
        return work(formula, given)
    if (kept := results.get(key)) is not None:
        return pickle.loads(kept)
    before = _digests.set({arg.label: digest for arg, digest in zip(formula.args, digests, strict=False)})
    start = perf_counter()
    try:
        rows = work(formula, given)
    finally:
        _digests.reset(before)
    if perf_counter() - start > _WORTH_KEEPING:
        kept = pickle.dumps(rows)
        results.put(key, kept, len(kept) + _BYTES_A_KEY)
    return rows


def read_once(read: Callable[..., Table], page: Page, *more: Hashable, bytes_a_cell: int = 300) -> Table:
    """What `read(page, *more)` gives, which no caller may change. `page` is the whole argument that it is named for.

    A sheet's formulas share their positions, market and history, and seldom does more than one of those change.
    """
    if (digest := _digests.get().get(page.name)) is None:
        return read(page, *more)
    key = read, page.name, digest, _digest(more), _surroundings()
    if (table := tables.get(key)) is None:
        table = read(page, *more)
        tables.put(key, table, bytes_a_cell * len(page.rows) * len(page.rows[0]) + _BYTES_A_KEY)
    return cast(Table, table)


@contextmanager
def forgetting(forgets: bool = True) -> Iterator[None]:
    """Work every call out afresh, as a benchmark must."""
    before = _is_on.set(not forgets)
    try:
        yield
    finally:
        _is_on.reset(before)


class _Writer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A date's own pickle is slow, and only its day is ever read."""
        return (int, (value.toordinal(),)) if isinstance(value, date) else NotImplemented


def _digest(value: Any) -> bytes:
    content = io.BytesIO()
    writer = _Writer(content, pickle.HIGHEST_PROTOCOL)
    writer.dump(int)  # into the memo, or each date would look it up by name
    writer.fast = True  # no more memos, so that equal cells give equal bytes whichever objects they are
    writer.dump(value)
    return hashlib.sha256(content.getbuffer()).digest()


def _surroundings() -> Hashable:
    """All that a result depends on, besides its arguments."""
    from addin.tables.layout.store import saved_stamps  # a bond's first call need not wait for it to load

    stored = in_force.issues(), in_force.baskets(), in_force.bond_calendar(), in_force.futures_calendar()
    return serial_zero.get(), language(), stored, in_force.meetings(), in_force.master(), saved_stamps()
