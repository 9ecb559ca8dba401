"""`ktb fetch` runs against a server of the test's own on the loopback address. No other address can be connected to."""

import os
import socket
import threading
from http.server import ThreadingHTTPServer

import pytest

from addin.commands.fetch import web
from tests.addin.commands.fetch.services import KEY, KRX, NAMES, Handler


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as own:
        vars(own).update(asked=[], script=[], always=None, krx=dict(KRX), names=dict(NAMES), blank=(), pauses=[])
        own.url, own.released, connect = (
            f"http://127.0.0.1:{own.server_port}",
            threading.Event(),
            socket.create_connection,
        )

        def only_to_this_server(address, *rest):
            assert address == own.server_address
            return connect(address, *rest)

        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(socket, "create_connection", only_to_this_server)
        monkeypatch.setattr(web.time, "sleep", own.pauses.append)
        monkeypatch.setenv("KRX_API_KEY", KEY)
        monkeypatch.setenv("ECOS_API_KEY", KEY)
        threading.Thread(target=own.serve_forever, args=(0.005,), daemon=True).start()
        yield own
        own.released.set()
        own.shutdown()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


@pytest.fixture
def fetch(ktb, server, out):
    """Gives the exit code and all that was printed, having looked for the key in it and in what was written."""

    def run(*args):
        code, printed, errors = ktb("fetch", *args, "-o", out, "--base-url", server.url)
        assert "internal error" not in errors
        assert KEY[:8] not in printed + errors + (out.read_bytes().decode(errors="replace") if out.exists() else "")
        assert [path.name for path in out.parent.iterdir()] in ([], [out.name])
        return code, printed + errors

    return run
