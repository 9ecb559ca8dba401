"""`ktb doctor` on a managed PC, against a stand-in for `winreg` that has no way to write."""

import contextlib
import subprocess
import sys
import zipfile
from pathlib import PureWindowsPath

import pytest

from addin.excel import installation
from addin.excel.doctor import office_policy, policy, trust_center, windows_registry
from tests.addin.excel.windows import line_of
from tests.support import ROOT

POLICY, OWN = r"HKCU\Software\Policies\Microsoft\Office\16.0", r"HKCU\Software\Microsoft\Office\16.0"
CLOUD = r"HKCU\Software\Policies\Microsoft\Cloud\Office\16.0"
POLICY_ONLY = {rf"{POLICY}\common\security\trusted locations\allow user locations": 0}
SIGNED_ONLY = {rf"{POLICY}\excel\security\vbawarnings": 3}
NO_LOCATIONS = {rf"{POLICY}\excel\security\trusted locations\alllocationsdisabled": 1}
NEEDS_SIGNATURE = {rf"{POLICY}\excel\security\requireaddinsig": 1}
APP_CONTROL = r"HKLM\SYSTEM\CurrentControlSet\Control\CI\Policy\VerifiedAndReputablePolicyState"
APPDATA = r"C:\Users\홍 길동\AppData\Roaming"


class Registry(dict):
    """Values by their whole paths. Names are the same in either case, as in Windows."""

    HKEY_LOCAL_MACHINE, HKEY_CURRENT_USER, HKEY_CLASSES_ROOT = "HKLM", "HKCU", "HKCR"
    KEY_READ, KEY_WOW64_64KEY = 0x20019, 0x100

    def OpenKey(self, hive, key, _reserved, access):
        assert access == self.KEY_READ | self.KEY_WOW64_64KEY
        start = f"{hive}\\{key}\\".lower()
        below = {path[len(start) :]: value for path, value in self.items() if path.lower().startswith(start)}
        if not below:
            raise FileNotFoundError
        keys = sorted({name.partition("\\")[0] for name in below if "\\" in name})
        return contextlib.nullcontext((keys, [(name, value, 0) for name, value in below.items() if "\\" not in name]))

    def QueryInfoKey(self, opened):
        return tuple(map(len, opened))

    def EnumKey(self, opened, index):
        return opened[0][index]

    def EnumValue(self, opened, index):
        return opened[1][index]


@pytest.fixture
def registry(monkeypatch):
    own = Registry()
    monkeypatch.setattr(windows_registry, "_winreg", lambda: own)
    monkeypatch.setattr(installation, "on_windows", lambda: True)
    monkeypatch.setenv("APPDATA", APPDATA)
    return own


def location(root, path, subfolders=0, parent=r"Excel\Security\Trusted Locations"):
    return {rf"{root}\{parent}\Location1\Path": path, rf"{root}\{parent}\Location1\AllowSubfolders": subfolders}


def disabled(path):
    return {rf"{OWN}\Excel\Resiliency\DisabledItems\1A2B": bytes(12) + f"{path}\0".encode("utf-16-le")}


XLSTART = "%APPDATA%\\Microsoft\\Excel\\XLSTART\\"
LOCKED = POLICY_ONLY | SIGNED_ONLY


@pytest.mark.parametrize(
    ("settings", "status", "said"),
    [
        ({}, "ok", "no Office setting"),
        ({rf"{POLICY}\excel\security\vbawarnings": 4} | location(OWN, XLSTART), "ok", "no Office setting"),
        (SIGNED_ONLY, "ok", "no Office setting"),
        (POLICY_ONLY, "warn", "asks about macros at every start"),
        (POLICY_ONLY | {rf"{OWN}\Excel\Security\VBAWarnings": 1}, "ok", "no Office setting"),
        (LOCKED, "FAIL", "XLSTART to Excel's trusted locations by policy; or else IT can sign"),
        (LOCKED | location(OWN, XLSTART) | {rf"{OWN}\Excel\Security\VBAWarnings": 1}, "FAIL", "Locations = 0"),
        (LOCKED | location(POLICY, XLSTART.upper()), "ok", "no Office setting"),
        (LOCKED | location(POLICY, "%APPDATA%"), "FAIL", "trusted locations by policy"),
        (LOCKED | location(CLOUD, "%APPDATA%", 1, r"Common\Security\Trusted Locations\All Applications"), "ok", "no"),
        (LOCKED | location(POLICY, APPDATA + r"\Micro", 1), "FAIL", "trusted locations by policy"),
        (LOCKED | {rf"{CLOUD}\excel\security\vbawarnings": 1}, "ok", "no Office setting"),
        (SIGNED_ONLY | location(OWN, r"D:\other"), "FAIL", "XLSTART is not a trusted location, and"),
        (
            SIGNED_ONLY | location(POLICY, XLSTART) | NO_LOCATIONS,
            "FAIL",
            "turn off 'Disable all trusted locations'",
        ),
        ({r"HKLM\Software\Policies\Microsoft\Office\16.0\Common\VBAOff": 1}, "FAIL", "'Disable VBA for Office"),
        ({rf"{POLICY}\common\vbaoff": 0, rf"{OWN}\Common\VBAOff": 1}, "ok", "no Office setting"),
        ({rf"{OWN}\Excel\Security\DisableAllAddins": 1}, "FAIL", "no policy sets this"),
        (NEEDS_SIGNATURE, "FAIL", "ask IT to sign"),
        (disabled(r"c:\users\홍\xlstart\KTB-addin.xlam"), "FAIL", "Disabled Items"),
        (disabled(r"c:\old-ktb-addin.xlam"), "ok", "no Office setting"),
        ({rf"{POLICY}\common\vbaoff": 1, "HKCR\\Excel.Application\\CurVer\\": "Excel.Application.15"}, "ok", "no"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)  # fmt: skip
def test_each_setting_that_blocks_the_add_in_is_named_with_what_it_must_allow(registry, settings, status, said):
    registry.update(settings)
    [found] = office_policy.obstacles()
    assert found.status == status
    assert said in f"{found.detail} {found.cure}"


def test_a_profile_on_a_server_needs_network_locations(registry):
    folder = PureWindowsPath(r"\\server\profiles\hong\XLSTART")
    assert not trust_center.trusts(folder)
    registry[rf"{POLICY}\excel\security\trusted locations\allownetworklocations"] = 1
    assert trust_center.trusts(folder)


def test_every_obstacle_is_listed_at_once_and_a_signature_clears_its_own(ktb, registry, pc):
    ktb("install")
    registry.update(LOCKED | NEEDS_SIGNATURE | {APP_CONTROL: 1})
    code, out, errors = ktb("doctor")
    assert (code, out.count("FAIL  Trust Center"), "failed: Trust Center, App control;" in errors) == (1, 2, True)
    assert "App Control policy that allows" in line_of(out, "App control")
    with zipfile.ZipFile(pc.addin, "a") as archive:
        archive.writestr("xl/vbaProjectSignatureV3.bin", b"")
    assert [found.status for found in office_policy.obstacles()] == ["ok"]


@pytest.mark.parametrize(("state", "status"), [(0, "ok"), (1, "FAIL"), (2, "warn")])
def test_smart_app_control(registry, state, status):
    registry[APP_CONTROL] = state
    assert policy.smart_app_control().status == status


def test_a_blocked_binary_that_stops_the_doctor_itself_is_explained(tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('DLL load failed while importing _multiarray_umath')")
    start = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import addin"
    assert b"Smart App Control" in subprocess.run([sys.executable, "-c", start], cwd=ROOT, capture_output=True).stderr
