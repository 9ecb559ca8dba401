"""Asking a service for JSON: with a time limit, a few retries, the system's proxy, and the key kept out of sight."""

import json
import os
import re
import ssl
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import cached_property, partial
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from typing import Any, TypeVar
from urllib.error import HTTPError, URLError
from urllib.parse import quote, urlsplit
from urllib.request import HTTPRedirectHandler, HTTPSHandler, OpenerDirector, Request, build_opener

from addin.commands.fetch.pacing import Pace
from addin.version import __version__
from pricing.errors import Impossible, Missing, PricingError, Unreadable
from pricing.messages import tr

PAUSES = (1.0, 3.0)
"""Seconds before each further try."""
_LONGEST_PAUSE = 30.0
_MOST_BYTES = 50_000_000
_SHORTEST_REAL_KEY = 8

Found = TypeVar("Found")


class TransientError(Exception):
    """A temporary failure, which is worth a retry."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


class _NoRedirects(HTTPRedirectHandler):
    """A redirect would take the key to another address."""

    def http_error_302(self, *_: Any, **__: Any) -> None:
        return None

    http_error_301 = http_error_303 = http_error_307 = http_error_308 = http_error_302


def _verifying_context() -> ssl.SSLContext:
    """Verifies the chain and the host name, as Python did before 3.13.

    Python 3.13 also demands extensions that many corporate proxies leave out of a certificate that the PC trusts.
    """
    context = ssl.create_default_context()
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def _within(seconds: float, work: Callable[[], Found]) -> Found:
    """Runs `work` with an overall time limit. A socket's timeout is per read, so it misses slow lookups and headers."""
    outcome = Future[Found]()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as failure:
            outcome.set_exception(failure)

    threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
    return outcome.result(seconds)


@dataclass(frozen=True)
class Service:
    name: str
    variable: str
    base: str = field(repr=False)
    timeout: float
    key: str = field(repr=False)
    pace: Pace | None = None

    @classmethod
    def of(cls, name: str, variable: str, base: str, timeout: float, pace: Pace | None = None) -> "Service":
        key = os.environ.get(variable, "").strip(" \t\r\n\"'")
        if not key:
            raise Missing(variable, tr("it is not set; set it to your key for {service}'s open API", service=name))
        if not re.fullmatch(r"[!-~]{1,500}", key):
            raise Unreadable(
                variable, tr("it holds a space or another character that a key cannot contain; copy the key again")
            )
        if not re.fullmatch(r"https?://(?:[\w.-]+|\[[\da-f:]+\])(?::\d{1,5})?(?:/[\w./~%-]*)?", base, re.ASCII | re.I):
            raise Unreadable("--base-url", tr("it is not a valid web address; give one such as https://host:8443"))
        return cls(name, variable, base.rstrip("/"), timeout, key, pace)

    def hidden(self, text: object) -> str:
        """The text with the key masked, since a reply or an error may repeat it."""
        spellings = {self.key, quote(self.key, safe=""), json.dumps(self.key)[1:-1].replace("/", "\\/")}
        return re.sub("|".join(map(re.escape, spellings)), "***", str(text), flags=re.IGNORECASE)

    def said(self, *parts: object) -> str:
        """The service's own words, for a message."""
        return self.hidden(" ".join(str(part) for part in parts if part))[:200]

    def get(
        self,
        root: str,
        path: str,
        read: Callable[[int, dict[str, Any]], Found],
        headers: Mapping[str, str] | None = None,
    ) -> Found:
        """What `read` makes of the status and the reply. It may raise `TransientError` for another try.

        `root` is the start of every path, which the address may end in already.
        """
        request = Request(
            self.base.removesuffix(root) + root + path, headers={"User-Agent": f"ktb-addin/{__version__}"}
        )
        for header, value in (headers or {}).items():
            request.add_unredirected_header(header, value)
        for pause in (*PAUSES, None):
            if self.pace:
                self.pace.wait_for_turn()
            try:
                return read(*self._reply(request))
            except TransientError as failure:
                cause, asked = self.hidden(failure), failure.pause
            if pause is not None:
                time.sleep(min(max(pause, asked), _LONGEST_PAUSE))
        reason = tr(
            "{cause}, on each of {count} tries; nothing was written; try again later",
            cause=cause,
            count=len(PAUSES) + 1,
        )
        raise Impossible(self.name, reason)

    def _reply(self, request: Request) -> tuple[int, dict[str, Any]]:
        status, pause, content = self._exchange(request)
        if status == HTTPStatus.TOO_MANY_REQUESTS or status == HTTPStatus.REQUEST_TIMEOUT or status >= 500:
            raise TransientError(
                tr("it answered HTTP {status}", status=status), float(pause) if pause.isdecimal() else 0
            )
        if 300 <= status < 400:
            raise Impossible(
                self.name,
                tr("it redirects to another address, and the key is not sent there; if it has moved, give --base-url"),
            )
        if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            raise Impossible(self.name, tr("the proxy requires a password; put it in HTTPS_PROXY, or ask for access"))
        text = content.decode("utf-8-sig", "replace")
        try:
            reply = json.loads(self.hidden(text) if len(self.key) >= _SHORTEST_REAL_KEY else text)
        except (ValueError, RecursionError):
            reply = None
        if not isinstance(reply, dict) and status == HTTPStatus.OK:
            raise TransientError(tr("its reply is incomplete or is not JSON, and may be a proxy's own page"))
        return status, reply if isinstance(reply, dict) else {}

    def _exchange(self, request: Request) -> tuple[int, str, bytes]:
        """Sends the request. Errors from the standard library are replaced, as they may contain the URL and
        so the key.
        """
        host = urlsplit(self.base).hostname
        try:
            return _within(self.timeout, partial(self._download, self._opener, request))
        except PricingError:
            raise
        except (OSError, HTTPException, ValueError, OverflowError) as failure:
            cause = failure.reason if isinstance(failure, URLError) else failure
        if isinstance(cause, ssl.SSLCertVerificationError):
            reason = tr(
                "the certificate of {host} is not accepted ({cause}); if a proxy signs it, ask IT for the proxy's"
                " root certificate and name that file in SSL_CERT_FILE",
                host=host,
                cause=self.said(cause.verify_message),
            )
            raise Impossible(self.name, reason)
        if isinstance(cause, TimeoutError):
            raise TransientError(tr("{host} timed out after {seconds:g} seconds", host=host, seconds=self.timeout))
        raise TransientError(tr("{host} cannot be reached ({cause})", host=host, cause=self.said(cause)))

    @cached_property
    def _opener(self) -> OpenerDirector:
        return build_opener(_NoRedirects, HTTPSHandler(context=_verifying_context()))

    def _download(self, opener: OpenerDirector, request: Request) -> tuple[int, str, bytes]:
        deadline = time.monotonic() + self.timeout
        try:
            response = opener.open(request, timeout=self.timeout)
        except HTTPError as refusal:
            response = refusal
        with response:
            return response.status, response.headers.get("Retry-After", ""), self._content(response, deadline)

    def _content(self, response: HTTPResponse, deadline: float) -> bytes:
        content = bytearray()
        while chunk := response.read1(65_536):
            content += chunk
            if time.monotonic() > deadline:  # nobody is waiting for it any more
                raise TimeoutError
            if len(content) > _MOST_BYTES:
                raise Impossible(
                    self.name, tr("its reply is larger than {limit} MB; check --base-url", limit=_MOST_BYTES // 10**6)
                )
        return bytes(content)

    def unexpected(self, status: int, words: str = "") -> Impossible:
        reason = tr(
            "its reply ({reply}) does not match its API documentation; check --base-url, or try again later",
            reply=f"HTTP {status:d} {words}".strip(),
        )
        return Impossible(self.name, reason)


def records_in(node: object) -> list[dict[str, Any]] | None:
    return node if isinstance(node, list) and all(isinstance(record, dict) for record in node) else None
