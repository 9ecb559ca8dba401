"""A file under document security (DRM) is called that wherever it is read, and one with a password is not."""

import random

import pytest

from addin.desk.folder import stored_file
from addin.excel.clicks import click
from addin.files.reading import read_pages
from addin.files.settings import FileOptions
from pricing.errors import Unreadable

NOISE = random.Random(1).randbytes(5000)
NASCA = b"<## NASCA DRM FILE - VER1.00 ##>" + NOISE
COMPOUND = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)
BOOK = "종목명,액면(억),수익률(%)\n국고03875-2612(23-10),300,3.224\n"


def refusal(folder, name, content, **options):
    (folder / name).write_bytes(content)
    with pytest.raises(Unreadable) as raised:
        read_pages(folder / name, FileOptions(**options))
    return str(raised.value)


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.xls"])
def test_binary_of_any_length_and_header_is_called_drm(tmp_path, name):
    chance = random.Random(2)
    for _ in range(60):
        header = chance.choice([b"", b"VENDOR002" + bytes(chance.randrange(3000)), NASCA[:32]])
        content, encoding = header + chance.randbytes(chance.randrange(1000, 20_000)), chance.choice([None, "latin-1"])
        said = refusal(tmp_path, name, content, encoding=encoding)
        assert ("document security (DRM)" in said, "KTB > Selection" in said, "--encoding" in said) == (
            True,
            True,
            False,
        )


@pytest.mark.parametrize(
    ("content", "said", "is_drm"),
    [
        (NASCA[:32] + b"\nplain,text\n", "it is encrypted by document security", True),
        (COMPOUND + "EncryptedPackage DRMEncryptedTransform".encode("utf-16-le"), "it is encrypted by document", True),
        (COMPOUND + "EncryptedPackage StrongEncryptionTransform".encode("utf-16-le"), "protected by a password", False),
        (COMPOUND + bytes.fromhex("0908100000060500") + bytes(12) + b"\x2f\x00", "protected by a password", False),
        (COMPOUND + NOISE, "it is damaged", False),
        (b"PK\x03\x04" + NOISE, "it is damaged", False),
        (b"%PDF-1.7\n" + NOISE, "it is a PDF file", False),
        (BOOK.encode("cp949") + b"\xff\xff", "give --encoding", False),
    ],
    ids=range(8),
)
def test_each_kind_of_unreadable_file_is_told_from_the_others(tmp_path, content, said, is_drm):
    reason = refusal(tmp_path, "a.xlsx", content)
    assert (said in reason, "DRM" in reason) == (True, is_drm)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "cp949", "utf-8-sig"])
def test_text_whose_bytes_look_like_controls_is_still_read(tmp_path, encoding):
    (tmp_path / "a.csv").write_text(BOOK + "각간갇갈,1234567,3.25\n" * 500, encoding)
    assert read_pages(tmp_path / "a.csv", FileOptions())[0].rows[2][0] == "각간갇갈"


@pytest.mark.parametrize("content", [NASCA, NOISE], ids=["marked", "plain"])
@pytest.mark.parametrize(
    "line",
    [
        "blotter locked.csv --date 2024-01-04",
        "blotter book.csv --market locked.csv --date 2024-01-04",
        "blotter book.csv --layout ktb.toml --date 2024-01-04",
        "pnl book.csv --from 2024-01-03 --to 2024-01-04 --market locked.csv",
        "history locked.csv -o out.csv",
        "backtest locked.csv",
        "layout locked.csv",
        "data import locked.csv",
        "report .",
        "fetch ecos -o locked.csv",
    ],
)
def test_every_command_calls_it_drm(ktb, tmp_path, monkeypatch, content, line):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ECOS_API_KEY", raising=False)
    (tmp_path / "book.csv").write_text(BOOK, "utf-8")
    for name in ("locked.csv", "ktb.toml"):
        (tmp_path / name).write_bytes(content)
    code, out, errors = ktb(*line.split())
    assert (code, "document security (DRM)" in out + errors) == (1, True)
    assert (tmp_path / "locked.csv").read_bytes() == content


def test_a_fetched_market_never_replaces_a_file_that_cannot_be_looked_into(ktb, tmp_path, monkeypatch):
    monkeypatch.delenv("KRX_API_KEY", raising=False)
    (tmp_path / "book.csv").write_bytes(NASCA)
    code, _, errors = ktb("fetch", "krx", "--date", "2024-01-04", "-o", tmp_path / "book.csv")
    assert (code, "document security (DRM)" in errors) == (1, True)


@pytest.mark.parametrize("subject", ["holidays", "issues", "master"])
def test_a_stored_file_that_was_saved_in_excel_is_called_drm(ktb, subject):
    stored_file(subject).write_bytes(NASCA)
    assert "document security (DRM)" in ktb("doctor")[1]


@pytest.mark.parametrize("kind", ["positions", "market", "history"])
def test_the_ribbons_imports_call_it_drm(tmp_path, kind):
    (tmp_path / "a.xlsx").write_bytes(NASCA)
    for request in (
        ("propose", kind, str(tmp_path / "a.xlsx"), "", ""),
        ("import", kind, str(tmp_path / "a.xlsx"), "", False),
    ):
        [[refused, reason]] = click(request, "en")
        assert (refused, "KTB > Selection" in reason) == (1, True)


def test_a_values_copy_that_excel_encrypted_is_called_drm(tmp_path):
    scratch = click(("plan_copy", str(tmp_path / "copy.xlsx"), "desk.xlsx"), "en")[0][1]
    with open(scratch, "wb") as file:
        file.write(NASCA)
    assert "document security (DRM)" in click(("save_values", str(tmp_path / "copy.xlsx")), "en")[0][1]
