"""The desk's security master as it is stored, and finding one issue in it without parsing the others."""

import codecs
import csv
import re
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from addin.files.protection import drm_reason, is_under_drm
from pricing.bonds import Bond, BondKind
from pricing.bonds.spelling import compact
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.messages import tr

if TYPE_CHECKING:
    from pricing.market.descriptions import Description

FORMAT = 1
TERMS = ("product", "kind", "coupon", "frequency", "issue", "maturity", "call", "index", "margin_bp", "sector")
HEADER = ("key", "name", *TERMS, "coupons", "isin")
"""Lines are sorted, so a name is found by bisection on its key. An ISIN is the last 12 bytes of its line."""

_FIRST_LINE = re.compile(rb"# ktb-addin master format (\d{1,6})(?: crc32 ([0-9a-f]{8})$)?")
_ISIN_LENGTH = 12


class Damaged(Unreadable):
    """The file was edited or damaged after it was imported."""


class Master:
    """One version of the file. It is read at the first look-up, so a formula on a KTB never opens it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.matches = lru_cache(maxsize=16384)(self._matches)

    def find(self, key: str) -> "Description | None":
        """The issue with that ISIN or compact name. A name that several issues share finds none."""
        found = self.matches(key)
        return found[0] if len(found) == 1 else None

    def bond(self, text: str) -> Bond | None:
        """The fixed-rate bond with that name or ISIN, to its maturity. Any other issue of the master is an error."""
        if len(found := self.matches(compact(text))) > 1:
            raise shared_name(text, found)
        return _plain_bond(found[0]) if found else None

    def count(self) -> int:
        return len(self._lines)

    def entries(self) -> Iterator["Description"]:
        return map(_entry, csv.reader(map(bytes.decode, self._lines)))

    def _matches(self, key: str) -> tuple["Description", ...]:
        lines, code = self._lines, key.encode(errors="replace")
        if len(code) == _ISIN_LENGTH and code.isalnum() and code in self._by_isin:
            found = [self._by_isin[code]]
        else:
            start = b'"' + code.replace(b'"', b'""') + b'"' if b"," in code or b'"' in code else code
            # "-" sorts directly after ",".
            found = lines[bisect_left(lines, start + b",") : bisect_left(lines, start + b"-")]
        return tuple(map(_entry, csv.reader(map(bytes.decode, found))))

    @cached_property
    def _by_isin(self) -> dict[bytes, bytes]:
        return {line[-_ISIN_LENGTH:]: line for line in self._lines}

    @property
    def _lines(self) -> list[bytes]:
        if isinstance(self._content, PricingError):
            raise self._content.about("")
        return self._content

    @cached_property
    def _content(self) -> list[bytes] | PricingError:
        """The file's lines, or its error. An unreadable file is tried again at the next lookup, but a damaged one is
        not.
        """
        try:
            content = self.path.read_bytes()
        except OSError as problem:
            reason = tr("it cannot be read ({cause}); close it, or copy it first", cause=problem.strerror)
            raise Missing("", f"{self.path}: {reason}") from None
        first_line, _, body = content.removeprefix(codecs.BOM_UTF8).partition(b"\n")
        found = _FIRST_LINE.match(first_line)
        if not found and is_under_drm(content):
            remedy = tr("import the whole master again with 'ktb data import FILE --prune'")
            return Damaged("", f"{self.path}: {drm_reason(content, remedy)}")
        if found and int(found[1]) != FORMAT:
            reason = tr(
                "format {found} is not this release's {format}; upgrade ktb-addin", found=int(found[1]), format=FORMAT
            )
            return Unreadable("", f"{self.path}: {reason}")
        if not found or not found[2] or int(found[2], 16) != zlib.crc32(body):
            reason = tr(
                "the security master {path} has been edited or damaged; "
                "import the whole master again with 'ktb data import FILE --prune'",
                path=self.path,
            )
            return Damaged("", reason)
        return body.split(b"\n")[1:-1]


def to_file(entries: Iterable["Description"]) -> bytes:
    from addin.files.csv_text import csv_lines

    lines = sorted(line.encode() for line in csv_lines(map(_row, entries)))
    body = b"".join([",".join(HEADER).encode(), b"\n", *lines])
    return codecs.BOM_UTF8 + f"# ktb-addin master format {FORMAT} crc32 {zlib.crc32(body):08x}\n".encode() + body


def listing(entries: Iterable["Description"]) -> list[list[Any]]:
    """The entries as rows under the standard headings, ready to import again. A floater shows its latest coupon."""
    rows: list[list[Any]] = [["name", "isin", *TERMS, "date"]]
    for entry in entries:
        day, coupon = entry.coupons[-1] if entry.coupons else (None, entry.coupon)
        terms = (coupon if term == "coupon" else getattr(entry, term) for term in TERMS)
        rows.append([entry.name, entry.isin, *terms, day])
    return rows


def shared_name(text: str, entries: Iterable["Description"]) -> PricingError:
    isins = ", ".join([entry.isin for entry in entries][:6])
    reason = tr(
        "several issues of the security master are named '{text}' ({isins}); give the ISIN", text=text, isins=isins
    )
    return Unreadable("bond", reason)


def _row(entry: "Description") -> list[Any]:
    coupons = " ".join(f"{day}={coupon!r}" for day, coupon in entry.coupons)
    return [compact(entry.name), entry.name, *(getattr(entry, term) for term in TERMS), coupons, entry.isin]


def _entry(row: list[str]) -> "Description":
    from pricing.market.descriptions import Description

    _, name, product, kind, coupon, frequency, issue, maturity, call, index, margin, sector, coupons, isin = row
    return Description(
        name,
        isin,
        product,
        kind=BondKind(kind) if kind else None,
        coupon=float(coupon) if coupon else None,
        frequency=int(frequency) if frequency else None,
        issue=date.fromisoformat(issue) if issue else None,
        maturity=date.fromisoformat(maturity),
        call=date.fromisoformat(call) if call else None,
        index=index,
        margin_bp=float(margin) if margin else None,
        sector=sector,
        coupons=tuple((date.fromisoformat(each[:10]), float(each[11:])) for each in coupons.split()),
    )


def _plain_bond(entry: "Description") -> Bond:
    if entry.product != "bond":
        reason = tr(
            "the security master has {name} as the product {product}, which is not a fixed-rate bond; "
            "value it with BOOK_VALUE or 'ktb blotter'",
            name=entry.name,
            product=entry.product,
        )
        raise Impossible("bond", reason)
    if entry.kind is None or entry.frequency is None:
        reason = tr(
            "the security master does not give the {term} of {name}; import it again with that column, or use KTB_BOND",
            term="frequency" if entry.kind else "kind",
            name=entry.name,
        )
        raise Missing("bond", reason)
    assert entry.coupon is not None and entry.maturity
    return Bond(entry.coupon, entry.maturity, entry.frequency, entry.issue, entry.kind, entry.name, entry.isin)
