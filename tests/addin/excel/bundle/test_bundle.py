"""The bundle, built from a made-up Python and wheels, and its installer with folders in place of Windows."""

import builtins
import hashlib
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from addin.excel.bundle import packages
from addin.excel.bundle.setup import folders, hashes, registration, steps, words
from addin.excel.doctor import bundle_files

SITE = "python/Lib/site-packages"
WHEEL = {
    "xlwings/__init__.py": "",
    "xlwings/pro/secret.py": "",
    "xlwings/xlwingslib.cp313-win_amd64.pyd": "",
    "xlwings/tests/test_it.py": "",
    "pywin32_system32/pythoncom313.dll": "",
    "xlwings-1.0.data/data/xlwings64-1.0.dll": "",
    "xlwings-1.0.dist-info/licenses/LICENSE.txt": "the BSD licence",
    "xlwings-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: xlwings\nVersion: 1.0\nLicense: BSD\n",
    "xlwings-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: cp313-cp313-win_amd64\n",
    "xlwings-1.0.dist-info/entry_points.txt": "[console_scripts]\nxlwings = xlwings:main\n",
    "xlwings-1.0.dist-info/RECORD": "",
}


def write_zip(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def python_zip(folder, minor=13, machine=b"\x64\x86", inside=""):
    program = bytes(0x3C) + (0x40).to_bytes(4, "little") + b"PE\0\0" + machine
    files = {"python.exe": program, "LICENSE.txt": "PSF", f"python3{minor}.zip": "", f"python3{minor}._pth": "."}
    return write_zip(folder / "python.zip", {inside + name: content for name, content in files.items()})


@pytest.fixture
def wheels(tmp_path, monkeypatch):
    """uv reads this folder, and no index."""
    (tmp_path / "wheels").mkdir()
    for name, setting in (("OFFLINE", 1), ("CACHE_DIR", tmp_path / "cache"), ("FIND_LINKS", tmp_path / "wheels")):
        monkeypatch.setenv(f"UV_{name}", str(setting))
    monkeypatch.setattr(packages, "requirements", lambda: ["xlwings; sys_platform == 'win32'"])
    return tmp_path / "wheels" / "xlwings-1.0-cp313-cp313-win_amd64.whl"


@pytest.mark.slow
def test_a_bundle_holds_what_windows_needs_and_lists_every_file(ktb, tmp_path, wheels):
    write_zip(wheels, WHEEL)
    output, again = tmp_path / "번들 & it's.zip", tmp_path / "again.zip"
    code, out, err = ktb("bundle", python_zip(tmp_path, inside="cp313/"), "-o", output)
    assert (code, err, hashlib.sha256(output.read_bytes()).hexdigest() in out) == (0, "", True)
    with zipfile.ZipFile(output) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
        archive.extractall(tmp_path / "unzipped")
    listed = dict(reversed(line.split("  ")) for line in files.pop("SHA256SUMS.txt").decode().splitlines())
    assert listed == {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    assert {"python/xlwings64-1.0.dll", "python/pythoncom313.dll", f"{SITE}/pricing/messages/ko.po"} <= files.keys()
    assert [name for name in files if name.startswith(f"{SITE}/xlwings/")] == [f"{SITE}/xlwings/__init__.py"]
    assert files["licences/xlwings/LICENSE.txt"] == b"the BSD licence"
    assert files["licences/INDEX.txt"].splitlines() == [b"Python 3.13: PSF-2.0", b"xlwings 1.0: BSD"]
    assert b"import site" not in files["python/python313._pth"]
    assert {"guides/trader.ko.html", "guides/trader.html", "guides/it.html"} <= files.keys()
    assert files["install.cmd"].startswith(b"@echo off\r\n")
    for path in (tmp_path, sys.prefix, Path(packages.__file__).parent):
        assert not [name for name, content in files.items() if os.fsencode(f"{path}{os.sep}") in content]

    ktb("bundle", python_zip(tmp_path), "-o", again, "--constraints", tmp_path / "unzipped" / "requirements.txt")
    assert again.read_bytes() == output.read_bytes()
    alone = [sys.executable, "-S", "-E", "-c", "import ktb_setup.steps"]  # with the standard library and no more
    assert subprocess.run(alone, cwd=tmp_path / "unzipped" / "python").returncode == 0


def test_what_cannot_be_bundled_is_named_and_nothing_is_written(ktb, tmp_path, wheels, monkeypatch):
    def refusal(source, *flags):
        code, _, err = ktb("bundle", source, "-o", tmp_path / "out.zip", *flags)
        assert (code, (tmp_path / "out.zip").exists()) == (1, False)
        return err

    assert "cannot be read" in refusal(tmp_path / "absent.zip")
    assert "is not a zip" in refusal(__file__)
    assert "holds no embeddable Python" in refusal(write_zip(tmp_path / "other.zip", {"python.exe": ""}))
    assert "Python 3.10, which is too old" in refusal(python_zip(tmp_path, minor=10))
    assert "not the amd64 build" in refusal(python_zip(tmp_path, machine=b"\x4c\x01"))
    good = python_zip(tmp_path)
    assert "never overwritten" in refusal(good, "-o", good)
    assert "end the name in .zip" in refusal(good, "-o", tmp_path / "out.7z")
    assert "there is no folder" in refusal(good, "-o", tmp_path / "absent" / "out.zip")
    assert "there is no file" in refusal(good, "--constraints", tmp_path / "absent.txt")
    assert "wheels for Python 3.13 could not be downloaded" in refusal(good)
    write_zip(wheels, {name: content for name, content in WHEEL.items() if "LICENSE" not in name})
    assert "xlwings 1.0 contains no licence" in refusal(good)
    monkeypatch.setattr(packages, "util", SimpleNamespace(find_spec=lambda _: None))
    monkeypatch.setenv("PATH", "")
    assert "pip install uv" in refusal(good)


def unzipped(folder, version):
    files = ("install.cmd", "python/python313._pth", f"python/xlwings64-{version}.dll", f"{SITE}/{version}.py", "ko.po")
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(version)
    hashes.write_list(folder, {name: hashes.digest(folder / name) for name in files})
    return folder


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def pc(tmp_path, monkeypatch, capsys):
    """Version 1 is installed, and version 2 unzipped. `failing` names the ktb command that fails."""
    local = tmp_path / "홍 길동 & Kim's"
    pc = SimpleNamespace(home=folders.Home(local / "Programs" / "ktb-addin"), local=local, failing=None, ran=[])
    monkeypatch.setenv("LOCALAPPDATA", str(local))
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(folders, "_RENAME_REST", 0)
    monkeypatch.setattr(steps, "ktb", lambda _, *args: pc.ran.append(args) or args[0] != pc.failing)
    monkeypatch.setattr(steps, "_tell_windows", lambda *_: None)
    (local / "ktb-addin").mkdir(parents=True)
    (local / "ktb-addin" / "issues.csv").write_text("the desk's")
    assert steps.main(["install"], unzipped(tmp_path / "1", "1")) == 0
    pc.newer, pc.before = unzipped(tmp_path / "2", "2"), contents(local)
    pc.run = lambda *args: (steps.main(args, pc.newer), capsys.readouterr().out)
    capsys.readouterr()
    return pc


def test_an_upgrade_replaces_all_but_the_dll_that_saved_workbooks_name(pc):
    (pc.newer / "holiday photo.jpg").touch()
    code, out = pc.run("install", "--attach")
    assert (code, words.INSTALLED.ko in out, words.INSTALLED.en in out) == (0, True, True)
    assert pc.ran[-2:] == [("install", "--keep-mode", "--attach"), ("doctor",)]
    assert set(contents(pc.home.current)) == {*hashes.read_list(pc.newer), "python/xlwings64-1.dll", hashes.LIST_NAME}
    assert list(pc.home.folder.iterdir()) == [pc.home.current]
    assert (pc.local / "ktb-addin" / "issues.csv").read_text() == "the desk's"
    assert bundle_files.check(pc.home.current).status == "ok"


@pytest.mark.parametrize(("command", "says"), [("--version", words.DOES_NOT_RUN), ("install", words.ADDIN_FAILED)])
def test_a_version_that_does_not_work_leaves_the_old_one(pc, command, says):
    pc.failing = command
    code, out = pc.run("install")
    assert (code, says.en in out, contents(pc.local)) == (steps.REFUSED, True, pc.before)


def test_a_failed_check_is_not_called_a_success(pc):
    pc.failing = "doctor"
    code, out = pc.run("install")
    assert (code, words.CHECK_FAILED.ko in out, words.INSTALLED.ko in out) == (steps.REFUSED, True, False)


@pytest.mark.parametrize("name", [f"{SITE}/2.py", hashes.LIST_NAME])
@pytest.mark.parametrize("spoil", [Path.unlink, lambda path: path.write_text("0" * 64 + "  ../outside\n")])
def test_a_damaged_download_changes_nothing(pc, name, spoil):
    spoil(pc.newer / name)
    code, out = pc.run("install")
    assert (code, f"{pc.newer / name} is missing or damaged" in out, contents(pc.local)) == (2, True, pc.before)


@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("trouble", [KeyboardInterrupt, OSError])
def test_a_stop_at_either_rename_leaves_the_old_one(pc, monkeypatch, step, trouble):
    rename, calls = folders._rename, []

    def stopping(*paths):
        calls.append(paths)
        if len(calls) == step:
            raise trouble
        rename(*paths)

    monkeypatch.setattr(folders, "_rename", stopping)
    assert (pc.run("install")[0], contents(pc.local)) == (steps.REFUSED, pc.before)


def test_the_run_after_a_power_cut_between_the_renames_restores_the_old_one_first(pc):
    pc.home.stage(pc.newer)
    pc.home.current.rename(pc.home.previous)
    (pc.home.folder / "setup.lock").touch()
    pc.failing = "--version"
    pc.run("install")
    assert contents(pc.local) == pc.before


@pytest.mark.parametrize("command", ["install", "uninstall"])
def test_nothing_changes_while_excel_holds_the_dll_or_the_desks_data_is_in_the_way(pc, monkeypatch, command):
    def opening(path, mode="r", *args, **options):
        if path.suffix == ".dll" and "+" in mode:
            raise PermissionError
        return builtins.open(path, mode, *args, **options)

    pc.ran.clear()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", opening)
        assert "xlwings64-1.dll is in use" in pc.run(command)[1]
    monkeypatch.setenv("KTB_DATA_DIR", str(pc.home.current / "data"))
    assert "would be lost" in pc.run(command)[1]
    assert (pc.ran, contents(pc.local)) == ([], pc.before)


def test_the_doctor_names_files_that_are_changed_missing_or_added(pc):
    current = pc.home.current
    assert (bundle_files.bundle_of(current / "python"), bundle_files.bundle_of(Path(sys.prefix))) == (current, None)
    for name, spoil, status in (
        ("python/added.py", Path.touch, "warn"),
        ("ko.po", lambda path: path.write_text("corrected"), "warn"),
        (f"{SITE}/1.py", lambda path: path.write_text("2"), "FAIL"),
        ("python/xlwings64-1.dll", Path.unlink, "FAIL"),
        (hashes.LIST_NAME, Path.unlink, "FAIL"),
    ):
        spoil(current / name)
        found = bundle_files.check(current)
        assert (found.status, name in found.detail) == (status, True)


@pytest.mark.parametrize("path", ["", r"C:\a", r"%USERPROFILE%\b;;C:\a;"])
def test_the_users_path_gets_our_folder_once_and_is_given_back_as_it_was(path):
    added = registration.edited_path(path, r"C:\홍 & Kim\bin", True)
    assert added.split(";")[-1] == r"C:\홍 & Kim\bin"
    assert registration.edited_path(added, r"c:\홍 & kim\BIN", True) == added
    assert registration.edited_path(added, r"C:\홍 & Kim\bin", False) == path
