"""`ktb install`, `uninstall` and `serve`, with Windows played by a folder and layer 1."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from addin import log
from addin.excel import installation
from addin.excel.installation import ADDIN_NAME
from addin.excel.project import build_addin, read_modules
from tests.addin.excel.windows import OFF_WINDOWS, line_of, refuse
from tests.support import ROOT


def test_install_writes_only_the_add_in_to_xlstart_and_twice_is_safe(ktb, pc):
    code, out, _ = ktb("install")
    assert (code, list(pc.addin.parent.iterdir())) == (0, [pc.addin])
    assert f"Wrote {pc.addin}" in out
    assert "Public Function KTB_DURATION(bond As Variant" in read_modules(pc.addin)["KtbFormulas"]
    before = pc.addin.stat().st_ino
    assert "already current" in ktb("install")[1]
    assert "already current" in ktb("install", "--to", pc.addin.parent)[1]
    assert (pc.addin.stat().st_ino, list(pc.addin.parent.iterdir())) == (before, [pc.addin])


def test_a_locked_add_in_stays_as_it_was(ktb, pc, monkeypatch):
    ktb("install")
    before = pc.addin.read_bytes()
    monkeypatch.setattr(os, "replace", refuse)
    code, _, err = ktb("install", "--attach")
    assert (code, pc.addin.read_bytes(), list(pc.addin.parent.iterdir())) == (1, before, [pc.addin])
    assert "is unchanged; close every Excel window" in err
    monkeypatch.setattr(Path, "unlink", refuse)
    assert ktb("uninstall") == (1, "", err)


def test_install_to_a_folder_adds_sources_and_uninstall_leaves_what_is_not_ours(ktb, tmp_path):
    folder = tmp_path / "공유 R&D's" / "add-in"
    assert ktb("install", "--to", folder, "--python", "D:/ktb/Scripts/python.exe")[0] == 0
    windows = (folder / "KtbWindows.cls").read_bytes()
    assert windows.startswith(b"VERSION 1.0 CLASS\r\n")
    assert b'path = "D:\\ktb" & ' in windows
    assert (folder / "KtbFormulas.bas").read_bytes().decode() == read_modules(folder / ADDIN_NAME)["KtbFormulas"]
    theirs = [folder / name for name in ("KtbMine.bas", "notes.txt", "other.xlam")]
    for path in theirs:
        path.write_text("theirs")
    assert ktb("uninstall", "--from", folder)[0] == 0
    assert sorted(folder.iterdir()) == theirs
    assert "Nothing in" in ktb("uninstall", "--from", folder)[1]


@pytest.mark.parametrize("name", [ADDIN_NAME, "KtbCells.bas"])
@pytest.mark.parametrize(
    "content", [b"", b"PK not a workbook", build_addin({"Mine.bas": "Sub A()\r\nEnd Sub\r\n"})], ids=len
)
def test_someone_elses_file_of_our_name_is_neither_replaced_nor_removed(ktb, tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    code, _, err = ktb("install", "--to", tmp_path)
    assert (code, "was not written by ktb-addin; move it away" in err) == (1, True)
    ktb("uninstall", "--from", tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {name: content}


def test_bad_options_are_named(ktb, tmp_path):
    (tmp_path / "file").touch()
    assert "cannot be made" in ktb("install", "--to", tmp_path / "file")[2]
    assert "--to DIR" in ktb("install", "--python", "C:\\ktb\\python.exe")[2]
    assert "'python' is not a full Windows path" in ktb("install", "--to", tmp_path, "--python", "python")[2]


def test_the_microsoft_stores_python_is_refused(ktb, pc, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", "C:\\Program Files\\WindowsApps\\PythonSoftwareFoundation.Python.3.12")
    assert "python.org" in ktb("install")[2]
    assert line_of(ktb("doctor")[1], "Python").startswith("FAIL")
    assert not pc.addin.exists()


@OFF_WINDOWS
def test_off_windows_each_command_says_what_it_cannot_do(ktb):
    for command, hint in (("install", "--to DIR"), ("uninstall", "--from DIR"), ("serve", "needs Windows")):
        code, _, err = ktb(command)
        assert (code, hint in err) == (1, True)
    code, out, _ = ktb("doctor")
    assert code == 0
    assert [line[:4].strip() for line in out.splitlines()[:9]] == ["ok", "ok", *["skip"] * 7]
    assert out.count("cannot be checked here") == 6 and "DLL can be checked only on Windows" in out
    assert str(log.log_path()) in out


def test_an_upgrade_keeps_attach_mode(ktb, pc):
    for before, attached in ((["--attach"], True), ([], False)):
        ktb("install", *before)
        pc.launch = replace(pc.launch, xlwings=pc.launch.xlwings + "1")
        assert "Wrote" in ktb("install", "--keep-mode")[1]
        assert installation.is_attached() == attached


@pytest.mark.slow
def test_a_server_that_cannot_start_leaves_its_reason_in_the_log():
    done = subprocess.run([sys.executable, "-m", "addin.excel.server", "not a class"], cwd=ROOT, capture_output=True)
    assert done.returncode == 1
    assert "Traceback" in log.log_path().read_text(encoding="utf-8")
    assert b"Traceback" not in done.stderr
