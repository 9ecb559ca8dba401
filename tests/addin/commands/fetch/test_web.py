"""What both services share: failures, retries, keys, proxies and certificates."""

import shutil
import socket
import ssl
import subprocess

import pytest

from addin.commands.fetch import web
from tests.addin.commands.fetch.services import ECOS_3Y, KEY, KRX_DAY, bond, error, future, rate_of


def test_an_empty_day_writes_nothing(fetch, out):
    code, said = fetch("krx", "--date", "2024-01-01")
    assert (code, "holiday or is not published yet" in said, out.exists()) == (1, True, False)
    code, said = fetch("ecos", "--from", "2025-01-01")
    assert (code, "no rates from 2025-01-01" in said, out.exists()) == (1, True, False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "reply", "tries", "cause"),
    [
        (KRX_DAY, (401, {"respCode": "401", "respMsg": f"Unauthorized {KEY}"}), 1, "check KRX_API_KEY"),
        (KRX_DAY, (200, {"respCode": "401", "respMsg": "Unauthorized"}), 1, "check KRX_API_KEY"),
        (KRX_DAY, (404, {"respCode": "404", "respMsg": "Not found"}), 1, "no service bon/kts_bydd_trd"),
        (KRX_DAY, (200, {"OutBlock_1": [{"BAS_DD": "20240103", "ISU_NM": ""}]}), 1, "closes of 20240103"),
        (KRX_DAY, (200, {"OutBlock_1": [bond("23-10", "", "high", "")]}), 1, "CLSPRC_YD high"),
        *(
            (KRX_DAY, (200, {"OutBlock_1": [bond("23-10", "", *close)]}), 1, "leave dealer out with --only")
            for close in (("322.4", "10207.5"), ("-99", ""), ("3.2", "-10207.5"), ("3.2", "102.075"), ("", "1020750"))
        ),
        *(
            ((*KRX_DAY, "--only", "general"), (200, {"OutBlock_1": [bond(*close)]}), 1, "leave general out")
            for close in (("국고03875-2612(23-10)", "", "322.4", ""), ("가나전자1", "", "4.5", "-9990"))
        ),
        *(
            ((*KRX_DAY, "--only", "futures"), (200, {"OutBlock_1": [future("3년국채 F 202403", text, "")]}), 1, text)
            for text in ("10503", "-105.03", "1.05")
        ),
        (KRX_DAY, (200, {"OutBlock_1": ["row"]}), 1, "does not match its API documentation"),
        (KRX_DAY, (200, '{"OutBlock_1": [{"BAS'), 3, "is incomplete"),
        (KRX_DAY, (503, ""), 3, "HTTP 503"),
        (KRX_DAY, (407, ""), 1, "proxy"),
        (KRX_DAY, (302, "", ("Location", "/elsewhere")), 1, "the key is not sent there"),
        ((*KRX_DAY, "--timeout", "0.05"), "hang", None, "timed out after 0.05 seconds"),
        ((*KRX_DAY, "--timeout", "0.1"), "trickle", None, "timed out after 0.1 seconds"),
        (ECOS_3Y, (200, error("INFO-100")), 1, "check ECOS_API_KEY"),
        *((ECOS_3Y, (200, error(f"ERROR-{code}")), 1, "refuses the request") for code in (100, 101, 200, 300, 301)),
        *((ECOS_3Y, (200, error(f"ERROR-{code}")), 3, f"ERROR-{code}") for code in (400, 500, 600, 601)),
        (ECOS_3Y, (200, error("ERROR-602")), 1, "try again in 30 minutes"),
        *(
            (ECOS_3Y, (200, rate_of(text)), 1, f"{text} for 국고채(3년) 2024-01-02")
            for text in ("322.4", "-9.99", "1e999")
        ),
        (ECOS_3Y, (200, rate_of("high")), 1, "does not match its API documentation"),
        (ECOS_3Y, (200, f"<html>Blocked: /api/StatisticSearch/{KEY}</html>"), 3, "not JSON"),
        (ECOS_3Y, (404, f"<html>{KEY}</html>"), 1, "HTTP 404"),
        (ECOS_3Y, (307, "", ("Location", f"/elsewhere/{KEY}")), 1, "the key is not sent there"),
        (
            ECOS_3Y,
            (200, {"StatisticSearch": {"list_total_count": 5, "row": []}}),
            3,
            "reply is incomplete, and stops after",
        ),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_each_failure_says_why_and_leaves_the_old_file(fetch, server, out, command, reply, tries, cause):
    out.write_text(old := "date,3Y\n2023-12-28,3.154\n")
    server.always = reply
    code, said = fetch(*command)
    assert (code, said.count("\n"), out.read_text()) == (1, 1, old)
    assert cause in said
    assert len(server.pauses) + 1 == (tries or 3)
    assert tries in (None, len(server.asked))
    assert not hasattr(server, "has_trickled_to_the_end")


def test_a_passing_failure_is_tried_again_after_the_pause_asked_for(fetch, server):
    server.script = [(429, "", ("Retry-After", "7")), (200, error("ERROR-500"))]
    assert fetch(*ECOS_3Y)[0] == 0
    assert server.pauses == [7, 3]


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """A root as many proxies have it, with no key usage, and what it signs with no authority key identifier."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is absent")
    folder = tmp_path_factory.mktemp("certificates")
    (folder / "bare.cnf").write_text("[req]\ndistinguished_name=names\n[names]\n")
    for name, extension in (
        ("root", "basicConstraints=CA:TRUE"),
        ("stranger", "basicConstraints=CA:TRUE"),
        ("ours", "subjectAltName=IP:127.0.0.1"),
        ("other_host", "subjectAltName=DNS:other.invalid"),
    ):
        command = (
            "openssl req -x509 -config bare.cnf -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
            f" -subj /CN={name} -keyout {name}.key -out {name}.pem -addext {extension}"
        )
        signer = "" if "CA" in extension else " -CA root.pem -CAkey root.key -addext authorityKeyIdentifier=none"
        subprocess.run((command + signer).split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize(
    ("shown", "trusted", "refusal"),
    [("ours", "root", None), ("ours", "stranger", "local issuer"), ("other_host", "root", "mismatch")],
)
def test_a_proxys_certificate_needs_only_a_trusted_chain_and_the_right_host(
    fetch, server, out, certificates, monkeypatch, shown, trusted, refusal
):
    usual, serving = ssl.create_default_context, ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)

    def as_on_python_3_13():
        context = usual()
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    serving.load_cert_chain(certificates / f"{shown}.pem", certificates / f"{shown}.key")
    accept = server.get_request

    def accept_over_tls():
        connection, address = accept()
        return serving.wrap_socket(connection, server_side=True), address

    server.get_request, server.url = accept_over_tls, server.url.replace("http", "https")
    monkeypatch.setattr(ssl, "create_default_context", as_on_python_3_13)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates / f"{trusted}.pem"))
    code, said = fetch(*ECOS_3Y)
    if refusal:
        assert (code, refusal in said, out.exists(), server.asked) == (1, True, False, [])
    else:
        assert code == 0
        monkeypatch.setattr(web, "_verifying_context", as_on_python_3_13)
        assert "is not accepted" in fetch(*ECOS_3Y)[1]  # so this certificate is one that 3.13 would refuse


def test_a_refused_connection_is_one_line(fetch, monkeypatch):
    def refuse(*_):
        raise ConnectionRefusedError(f"refused: {KEY}")

    monkeypatch.setattr(socket, "create_connection", refuse)
    code, said = fetch(*ECOS_3Y)
    assert (code, "cannot be reached" in said) == (1, True)


@pytest.mark.parametrize("key", ["", f"{KEY} x", f"{KEY}\n키"])
def test_a_missing_or_spoilt_key_asks_nothing(fetch, server, monkeypatch, key):
    monkeypatch.setenv("KRX_API_KEY", key)
    code, said = fetch(*KRX_DAY)
    assert (code, "KRX_API_KEY" in said, server.asked) == (1, True, [])


def test_the_systems_proxy_is_used(fetch, server, monkeypatch):
    monkeypatch.delenv("no_proxy")
    monkeypatch.setenv("http_proxy", server.url)
    assert fetch(*KRX_DAY)[0] == 0
    assert all(path.startswith(server.url) for path, _ in server.asked)  # only a proxy is sent the whole address
