import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from addin.excel import client, installation
from addin.excel.doctor import defender
from addin.excel.installation import ADDIN_NAME
from addin.excel.launch import Launch
from tests.addin.excel import com
from tests.addin.excel.dll import AWKWARD_PYTHON, Dll
from tests.addin.excel.ribbon import Clicked


@pytest.fixture(scope="module", autouse=True)
def private_folders_for_shared_fixtures(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("KTB_DATA_DIR", "KTB_LOG_DIR", "APPDATA"):
            patch.setenv(name, str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The add-in, as `ktb install --to` writes it for a Python at an awkward path."""
    folder = tmp_path_factory.mktemp("built")
    installation.install(folder, Launch.elsewhere(AWKWARD_PYTHON))
    return folder / installation.ADDIN_NAME


@pytest.fixture
def excel(built):
    return Clicked(built, Dll())


@pytest.fixture
def pc(tmp_path, monkeypatch):
    """A Windows PC on which all is well but that the add-in is not installed."""
    home = tmp_path / "홍 길동 & Kim's"
    launch = Launch(sys.executable, str(tmp_path), "0.37.8")
    pc = SimpleNamespace(addin=home / "Microsoft" / "Excel" / "XLSTART" / ADDIN_NAME, launch=launch)
    pc.asked, pc.registry = [], {}
    for bits in (32, 64):
        (tmp_path / launch.dll_name(bits)).touch()

    def ask_once(launch, request):
        pc.asked.append(launch.command)
        return com.call_udf("relay", request)

    monkeypatch.setenv("APPDATA", str(home))
    monkeypatch.setattr(installation, "on_windows", lambda: True)
    monkeypatch.setattr(Launch, "here", lambda attach=False: replace(pc.launch, attach=attach))
    monkeypatch.setattr(client, "ask_once", ask_once)
    monkeypatch.setattr(defender, "values", lambda key: pc.registry.get(key, {}))
    return pc
