"""The Bank of Korea's ECOS: daily market rates, a series at a time."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from addin.cells.labels import is_missing
from addin.cells.text import parse_date, parse_number
from addin.commands.fetch.pacing import Pace
from addin.commands.fetch.plausible import RATE
from addin.commands.fetch.web import Service, TransientError, records_in
from addin.commands.output import with_progress
from addin.log import log_path
from addin.tables.layout.series import Series
from addin.tables.ranges.histories import MAX_DATES
from addin.tables.series.identity import identify
from pricing.errors import Impossible, PricingError, Unreadable
from pricing.findings import some
from pricing.messages import tr

HOST = "https://ecos.bok.or.kr"
ITEMS = {
    "1Y": "010190000",
    "2Y": "010195000",
    "3Y": "010200000",
    "5Y": "010200001",
    "10Y": "010210000",
    "20Y": "010220000",
    "30Y": "010230000",
    "50Y": "010240000",
    "MSB 91D": "010400000",
    "MSB 1Y": "010400001",
    "MSB 2Y": "010400002",
    "CD": "010502000",
    "call": "010101000",
    "회사채 AA- 3Y": "010300000",
    "회사채 BBB- 3Y": "010320000",
    "산금채 1Y": "010260000",
    "CP 91D": "010503000",
    "KOFR": "010901000",
}
"""ECOS's item codes, keyed by each series' heading in the file."""
PAGE_ROWS = 1000
_SAMPLE_ROWS = 10
_DAILY_RATES = "817Y002/D"
_CALLS, _SECONDS = 250, 180.0
"""ECOS blocks a caller for 30 minutes after about 300 calls in three minutes."""


def pace() -> Pace:
    return Pace("ECOS", _CALLS, _SECONDS, log_path().with_name("ecos-calls.txt"))


def series_key(*labels: str) -> Series:
    """The same for each spelling of a series, as 회사채(3년, AA-) and 회사채 AA- 3Y are."""
    return loosely(identify(labels).series)


def loosely(series: Series) -> Series:
    words = set(re.findall(r"[\w+-]+", " ".join(series.sector))) - {"무보증"}
    return Series(series.family, series.tenor, tuple(sorted(words)))


def items_named(names: Sequence[str]) -> dict[str, str]:
    """The item codes to fetch. A bare name selects that series; NAME=CODE changes its code and keeps the
    other series.
    """
    headings, items, kept = {series_key(heading): heading for heading in ITEMS}, dict(ITEMS), set()
    for text in names:
        name, _, code = (part.strip() for part in text.partition("="))
        heading = headings.get(series_key(name))
        if not heading or not re.fullmatch(r"\w*", code, re.ASCII):
            raise Unreadable("--series", tr("'{name}' is unknown; use {known}", name=text, known=", ".join(ITEMS)))
        items[heading] = code or items[heading]
        kept.add(heading)
    return {heading: code for heading, code in items.items() if heading in kept or all("=" in text for text in names)}


def fetch_rates(
    service: Service, items: dict[str, str], first: date, last: date
) -> tuple[dict[str, dict[date, float]], list[str]]:
    """Decimals by heading and date, of the series that have any."""
    found = {}
    for heading in with_progress(list(items), tr("Fetching")):
        records = _all_records(service, f"{_DAILY_RATES}/{first:%Y%m%d}/{last:%Y%m%d}/{items[heading]}")
        quotes = [_quote(service, heading, items[heading], record) for record in records]
        if len(dict(quotes)) < len(quotes):
            raise Impossible(service.name, tr("it gave a date of {series} twice; try again later", series=heading))
        found[heading] = {day: rate for day, rate in quotes if rate is not None and first <= day <= last}
    empty = [heading for heading, rates in found.items() if not rates]
    notes = [tr("ECOS has nothing in that period for {series}.", series=some(empty, 20))] if empty else []
    return {heading: rates for heading, rates in found.items() if rates}, notes


def _all_records(service: Service, query: str) -> Iterator[dict[str, Any]]:
    size, count, total = _SAMPLE_ROWS if service.key == "sample" else PAGE_ROWS, 0, 1
    while count < total:
        path = f"/StatisticSearch/{quote(service.key, safe='')}/json/kr/{count + 1}/{count + size}/{query}"
        total, records = service.get("/api", path, partial(_page, service, count))
        count += len(records)
        yield from records


def _page(service: Service, count: int, status: int, reply: dict[str, Any]) -> tuple[int, list[dict[str, Any]]]:
    """The number of rows in all, and this page's. An error comes as HTTP 200."""
    result, body = reply.get("RESULT"), reply.get("StatisticSearch")
    code = str(result.get("CODE")) if isinstance(result, dict) else ""
    words = service.said(code, result.get("MESSAGE")) if isinstance(result, dict) else ""
    if code == "INFO-200":
        body = {"list_total_count": 0, "row": []}
    elif code == "INFO-100":
        raise Impossible(
            service.name, tr("it refuses the key ({words}); check {variable}", words=words, variable=service.variable)
        )
    elif code.endswith("602"):  # another try could only prolong the block
        reason = tr(
            "it has blocked this caller for making too many calls ({words}); nothing was written; "
            "try again in 30 minutes",
            words=words,
        )
        raise Impossible(service.name, reason)
    elif re.fullmatch(r"(?:ERROR-)?[456]\d\d", code):
        raise TransientError(tr("it is busy or unavailable ({words})", words=words))
    elif code and not body:
        raise Impossible(
            service.name, tr("it refuses the request ({words}); check the dates and --series", words=words)
        )
    records = records_in(body.get("row")) if isinstance(body, dict) else None
    total = str(body.get("list_total_count")) if isinstance(body, dict) else ""
    if status != HTTPStatus.OK or records is None or not re.fullmatch(r"\d{1,9}", total) or int(total) > MAX_DATES:
        raise service.unexpected(status)
    if not records and (count or int(total)):
        raise TransientError(tr("its reply is incomplete, and stops after {count:,} rows", count=count))
    return int(total), records


def _quote(service: Service, heading: str, code: str, record: dict[str, Any]) -> tuple[date, float | None]:
    name, unit, text = (str(record.get(field) or "").strip() for field in ("ITEM_NAME1", "UNIT_NAME", "DATA_VALUE"))
    if series_key(name) != series_key(heading) or (unit and "%" not in unit):
        reason = tr(
            "its item {code} is '{name}', and not {series} in percent; give the right code as --series"
            ' "{series}=CODE", or name the other series with --series',
            code=code,
            name=service.said(name, unit),
            series=heading,
        )
        raise Impossible(service.name, reason)
    rate = parse_number(text, -2)
    try:
        day = parse_date(str(record.get("TIME")))
    except PricingError:
        day = None
    if day is None or (rate is None and text and not is_missing(text)):
        raise service.unexpected(HTTPStatus.OK, service.said(name, record.get("TIME"), text))
    if rate is not None and not RATE.holds(100 * rate):
        remedy = tr("try again later, or leave that day or series out with --from, --to or --series")
        raise RATE.refusal(service, service.said(name, day), text, remedy)
    return day, rate
