"""`ktb.toml`: where a desk's files are, how its book is grouped, and its limits."""

import tomllib
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from addin.cells.kinds import AMOUNT, DATE, RATE, TENOR, Kind, number, option, whole
from addin.files.protection import refuse_protected_text
from addin.files.stored_format import check_format
from addin.tables.layout.toml_text import record_of
from pricing.book.limits import MEASURES, Limit
from pricing.book.pnl import CarryBasis
from pricing.book.var import VarMethod, VarSettings
from pricing.dates import format_tenor
from pricing.errors import Missing, PricingError, Unreadable
from pricing.messages import tr

FILE = "ktb.toml"
FORMAT = 1
STAMP = "{date}"
_LISTS = ("market", "by", "hedge")


@dataclass(frozen=True)
class _LimitKeys:
    group: str
    measure: str
    max: str


@dataclass(frozen=True)
class _VarKeys:
    confidence: str = "99%"
    days: str = "1"
    window: str = ""
    method: str = "plain"


@dataclass(frozen=True)
class _Keys:
    """The file as it is written. Numbers are text here, and are then read as a cell's are."""

    positions: str
    market: tuple[str, ...]
    trades: str = ""
    history: str = ""
    output: str = "out/report_{date}.xlsx"
    by: tuple[str, ...] = ()
    funding: str = "0"
    carry: str = "curve"
    start: str = ""
    title: str = ""
    hedge: tuple[str, ...] = ()
    var: _VarKeys = _VarKeys()
    limit: tuple[_LimitKeys, ...] = ()


class Settings(NamedTuple):
    """Paths are relative to the folder, and may hold `STAMP`. One that is left out is empty."""

    positions: str
    market: tuple[str, ...]
    trades: str
    history: str
    output: str
    by: tuple[str, ...]
    funding: float
    carry: CarryBasis
    start: date | None
    """The book's first close."""
    title: str
    hedge: tuple[str, ...]
    var: VarSettings
    allows_short_history: bool
    """Whether a history shorter than the window is accepted, which it is when no window was given."""
    limits: tuple[Limit, ...]


def read_settings(folder: Path) -> Settings:
    keys = _load(folder)
    try:
        if_missing = tr("the settings must begin with format = {format}; add that line", format=FORMAT)
        check_format(keys.pop("format", None), FORMAT, if_missing)
        keys |= {name: [keys[name]] for name in _LISTS if isinstance(keys.get(name), str)}
        keys |= {"start": keys["start"].isoformat()} if isinstance(keys.get("start"), date) else {}
        return _settings(record_of(_Keys, keys, ""))
    except PricingError as problem:
        raise problem.about(place_of(problem.argument)) from None


def place_of(key: str) -> str:
    return tr("{file}, key '{key}'", file=FILE, key=key)


def _load(folder: Path) -> dict[str, Any]:
    path = folder / FILE
    try:
        refuse_protected_text(str(path), content := path.read_bytes())
        return tomllib.loads(_text(content))
    except (FileNotFoundError, NotADirectoryError):
        reason = tr("there is no such file; give the report's folder, or make a sample with `ktb report FOLDER --init`")
        raise Missing(str(path), reason) from None
    except OSError as problem:
        reason = tr("it cannot be read ({cause}); check that it is a file that you may open", cause=problem.strerror)
        raise Unreadable(str(path), reason) from None
    except UnicodeError:
        raise Unreadable(str(path), tr("it is not text; save it as UTF-8")) from None
    except (tomllib.TOMLDecodeError, RecursionError) as problem:
        reason = tr("it is not valid TOML ({cause}); put text in quotes, and write paths with /", cause=problem)
        raise Unreadable(str(path), reason) from None


def _text(content: bytes) -> str:
    """Decodes text in any encoding that Notepad saves."""
    if content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp949")


def _settings(keys: _Keys) -> Settings:
    _check_paths(keys)
    var = VarSettings(
        _confidence(keys.var.confidence),
        _read(whole(1, 250), keys.var.days, "var.days"),
        _read(whole(1, 10_000), keys.var.window or str(VarSettings().window), "var.window"),
        _read(option(VarMethod), keys.var.method, "var.method"),
    )
    return Settings(
        keys.positions,
        keys.market,
        keys.trades,
        keys.history,
        keys.output,
        tuple(dict.fromkeys(keys.by)),
        _read(RATE, keys.funding, "funding"),
        _read(option(CarryBasis), keys.carry, "carry"),
        _read(DATE, keys.start, "start") if keys.start else None,
        keys.title,
        keys.hedge,
        var,
        not keys.var.window,
        tuple(_limit(each, f"limit {count}") for count, each in enumerate(keys.limit, start=1)),
    )


def _check_paths(keys: _Keys) -> None:
    paths = [(key, getattr(keys, key)) for key in ("positions", "trades", "history", "output")]
    for key, path in (*paths, *(("market", each) for each in keys.market)):
        if not path.replace(" ", "").isprintable():  # TOML reads the \t of "in\trades" as a tab
            raise Unreadable(key, tr("{path!r} has a backslash that was read as an escape; write it with /", path=path))
        if {"{", "}"} & set(path.replace(STAMP, "")):
            raise Unreadable(key, tr("'{path}' has braces other than {stamp}; remove them", path=path, stamp=STAMP))
    if STAMP not in keys.positions:
        reason = tr("'{path}' has no {stamp}; put that where the day's YYYYMMDD is", path=keys.positions, stamp=STAMP)
        raise Unreadable("positions", reason)
    if not keys.market or not all(keys.market):
        raise Missing("market", tr("it names no file; give at least one"))
    if not keys.output.lower().endswith(".xlsx"):
        raise Unreadable("output", tr("{path} does not end in .xlsx; choose a name that does", path=keys.output))


def _limit(keys: _LimitKeys, name: str) -> Limit:
    measure = _measure(keys.measure, f"{name}.measure")
    most = _read(number(0, 1000) if measure == "duration" else AMOUNT, keys.max, f"{name}.max")
    if most < 0:
        reason = tr("{value} is negative; a limit is on the absolute size, so leave the sign out", value=keys.max)
        raise Unreadable(f"{name}.max", reason)
    return Limit(keys.group.strip(), measure, most)


def _measure(text: str, key: str) -> str:
    try:
        measure = format_tenor(_read(TENOR, text, key))
    except PricingError:
        measure = text.strip().lower()
    if measure not in MEASURES:
        raise Unreadable(key, tr("'{value}' is unknown; use one of {known}", value=text, known=", ".join(MEASURES)))
    return measure


def _confidence(text: str) -> float:
    if text.strip().endswith("%"):
        return float(_read(number(50, 99.99, unit="%"), text, "var.confidence")) / 100
    return float(_read(number(0.5, 0.9999), text, "var.confidence"))


def _read(kind: Kind, text: str, key: str) -> Any:
    try:
        value = kind.read(text)
    except PricingError as problem:
        raise problem.about(key) from None
    if value is None:
        raise Missing(key, tr("it is empty; give a {name}", name=kind.name))
    return value
