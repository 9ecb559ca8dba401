"""KRX's open API: a day's closes in the dealer market, the general market and futures."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple

from addin.cells.labels import is_missing, label_of
from addin.cells.text import parse_number
from addin.commands.fetch import plausible
from addin.commands.fetch.web import Service, records_in
from addin.commands.output import with_progress
from addin.desk import in_force
from addin.files.protection import UnderDrm
from addin.files.reading import read_pages
from addin.files.settings import FileOptions
from addin.tables.histories import read_rate_file
from pricing.bonds.spelling import compact, split_name
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.futures import parse_contract
from pricing.messages import tr

HOST = "https://data-dbg.krx.co.kr"
SERVICES = {"dealer": "bon/kts_bydd_trd", "general": "bon/bnd_bydd_trd", "futures": "drv/fut_bydd_trd"}
"""The dealers' market comes first, as its quote wins."""
HEADER = ("date", "instrument", "isin", "yield (%)", "price", "market")
_FIRST_DAY = date(2010, 1, 4)
_MOST_DAYS_IN_A_MARKET = 2  # the day's, and the day before's beside it
_SIZE = re.compile(r"face|notional|quantity|contracts|(?:보유)?(?:액면|수량)|잔고|계약수")


class Closes(NamedTuple):
    rows: list[Sequence[object]]
    names: list[tuple[str, str]]
    """Each bond's name and ISIN."""
    notes: list[str]

    def new_ktbs(self) -> list[str]:
        issues, names = in_force.issues(), (split_name(compact(name)) for name, _ in self.names)
        ktbs = (str(name) for name in names if name and name.family in ("국고", "물가") and name.coupon and name.serial)
        return [name for name in dict.fromkeys(ktbs) if not issues.find(name)]


def refuse_replacing_records(path: Path) -> None:
    """A market can be fetched again, but positions and a history that is kept by hand cannot."""
    try:
        top = read_pages(path, FileOptions())[0].rows[:10]
    except UnderDrm:
        reason = tr(
            "{output} is under document security (DRM) and may hold positions, so it is unchanged; choose another name",
            output=path,
        )
        raise Impossible("--output", reason) from None
    except PricingError:
        return
    if any(_SIZE.match(label_of(cell).casefold()) for row in top for cell in row):
        raise Impossible(
            "--output", tr("{output} holds positions or trades, and is unchanged; choose another name", output=path)
        )
    try:
        days = len(read_rate_file(path).dates)
    except PricingError:
        return
    if days > _MOST_DAYS_IN_A_MARKET:
        raise Impossible("--output", tr("{output} holds a history, and is unchanged; choose another name", output=path))


def markets_named(names: Sequence[str]) -> list[str]:
    for name in set(map(str.lower, names)) - SERVICES.keys():
        raise Unreadable("--only", tr("'{name}' is unknown; use {known}", name=name, known=", ".join(SERVICES)))
    return [market for market in SERVICES if market in map(str.lower, names) or not names]


def fetch_closes(service: Service, day: date, markets: Sequence[str]) -> Closes:
    if day < _FIRST_DAY:
        raise Impossible("--date", tr("KRX's data begins on {first}; give a later date", first=_FIRST_DAY))
    rows, names, notes = dict[str, Sequence[object]](), list[tuple[str, str]](), list[str]()
    for market in with_progress(markets, tr("Fetching")):
        path, before = f"/{SERVICES[market]}?basDd={day:%Y%m%d}", len(rows)
        records = service.get("/svc/apis", path, partial(_records, service, market, day), {"AUTH_KEY": service.key})
        for record in records:
            name, code = str(record["ISU_NM"]).strip(), str(record.get("ISU_CD") or "")
            figure = partial(_figure, service, market, record)
            if market != "futures":
                names.append((name, code))
                yields, prices = plausible.bounds_of_bond(name, market)
                ytm, price = figure("CLSPRC_YD", yields), figure("CLSPRC", prices)
                if ytm or price:
                    rows.setdefault(code or name, (str(day), name, code, ytm, price, f"{market} market"))
            elif (contract := _day_session_contract(record)) and (
                price := figure("SETL_PRC", plausible.FUTURE) or figure("TDD_CLSPRC", plausible.FUTURE)
            ):
                rows.setdefault(contract, (str(day), contract, None, None, price, market))
        notes.append(
            tr(
                "{market}: {count:,} closes are kept out of {rows:,} rows.",
                market=market,
                count=len(rows) - before,
                rows=len(records),
            )
            if records
            else tr("{market}: KRX has nothing for {day} yet, so the file lacks it.", market=market, day=day)
        )
    if not rows:
        reason = tr(
            "KRX has no closes for {day}, which is a holiday or is not published yet; give an earlier day", day=day
        )
        raise Missing("--date", reason)
    return Closes([HEADER, *rows.values()], names, notes)


def _records(service: Service, market: str, day: date, status: int, reply: dict[str, Any]) -> list[dict[str, Any]]:
    words, records = service.said(reply.get("respCode"), reply.get("respMsg")), records_in(reply.get("OutBlock_1"))
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN) or str(reply.get("respCode")) == "401":
        reason = tr(
            "it refuses the key for {service} ({words}); check {variable}, have the key approved for that service,"
            " or leave {market} out with --only",
            service=SERVICES[market],
            words=words or status,
            variable=service.variable,
            market=market,
        )
        raise Impossible(service.name, reason)
    if status == HTTPStatus.NOT_FOUND:
        reason = tr(
            "it has no service {service} ({words}); check --base-url", service=SERVICES[market], words=words or status
        )
        raise Impossible(service.name, reason)
    if status != HTTPStatus.OK or records is None or not all("ISU_NM" in record for record in records):
        raise service.unexpected(status, words)
    for other in {str(record.get("BAS_DD")) for record in records} - {f"{day:%Y%m%d}"}:
        reason = tr(
            "it gave closes of {other} when asked for {day}; try again later", other=service.said(other), day=day
        )
        raise Impossible(service.name, reason)
    return records


def _day_session_contract(record: dict[str, Any]) -> str | None:
    """None for a night session, a spread and any other product."""
    try:
        return None if "야간" in f"{record['ISU_NM']}{record.get('MKT_NM')}" else str(parse_contract(record["ISU_NM"]))
    except PricingError:
        return None


def _figure(
    service: Service, market: str, record: dict[str, Any], field: str, bounds: plausible.Bounds
) -> float | None:
    """A number from the record, or None where KRX gives a dash, a blank or a zero."""
    text = str(record.get(field) or "").strip()
    if not text or is_missing(text):
        return None
    if (number := parse_number(text)) is None:
        raise service.unexpected(HTTPStatus.OK, service.said(record["ISU_NM"], field, text))
    if number and not bounds.holds(number):
        remedy = tr("try again later, or leave {market} out with --only", market=market)
        raise bounds.refusal(service, service.said(record["ISU_NM"], field), text, remedy)
    return number or None
